"""What a result must tell its reader: the assumptions, defaults and doubts that it rests on."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from leafwise.books.model import Revision
from leafwise.books.registry import LeafReference
from leafwise.books.yaml_nodes import Mapping
from leafwise.diagnostics import Diagnostic, counted, distinct, note, warning
from leafwise.engine.frames import Step, follow
from leafwise.values.periods import Period

_RECURRING = ("fallback-used", "missing-data", "blended-input")


def findings_of(trail: Iterable[Step | Diagnostic]) -> list[Diagnostic]:
    """Those of every value that was really used, each once."""
    found: dict[Diagnostic, None] = {}
    definitions = set()
    for _, item, _ in follow(trail):
        if isinstance(item, Diagnostic):
            found[item] = None
        elif item.definition not in definitions:
            definitions.add(item.definition)
            found |= dict.fromkeys(_declared(item.definition.name, item.definition.entry.details))
            found |= dict.fromkeys(item.definition.cautions)
    return list(found)


def _declared(subject: str, details: Mapping) -> Iterator[Diagnostic]:
    if "assumed" in details.entries:
        yield warning("assumed", f"{subject} is assumed: {details.text('assumed')}", details.keys["assumed"].span)
    if "note" in details.entries:
        yield note("noted", details.text("note"), details.keys["note"].span)


def standing(reference: LeafReference, revision: Revision, days: Period) -> Iterator[Diagnostic]:
    """How sure it is that the revision applied on those days."""
    yield from _declared(str(revision), revision.root)
    leaf = reference.leaf
    if reference.pinned and {leaf.in_force.on(days.start), leaf.in_force.on(days.last)} != {revision}:
        yield note("pinned", f"{revision} is pinned, and is applied outside its own dates", revision.span("effective"))
    elif not reference.pinned and (doubt := leaf.tenures[revision].doubt):
        message = f"{revision} {doubt}, so it may no longer have applied"
        yield warning("end-unknown", message, revision.span("cancelled"), "look for a later revision of the leaf")


def briefly(findings: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """What recurs at one place for bill after bill is told once."""
    groups: dict[object, list[Diagnostic]] = {}
    for found in distinct(findings):
        groups.setdefault((found.code, found.span) if found.code in _RECURRING else found, []).append(found)
    told = []
    for first, *rest in groups.values():
        if len(rest) > 2:
            told.append(replace(first, message=f"{first.message} (and likewise {counted(len(rest), 'more time')})"))
        else:
            told += [first, *rest]
    return tuple(told)
