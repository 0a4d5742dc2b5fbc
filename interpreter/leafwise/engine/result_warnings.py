"""What a result must tell its reader: the assumptions, defaults and lints that it rests on."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

from leafwise.books.model import Revision
from leafwise.books.registry import LeafReference
from leafwise.books.yaml_nodes import Mapping
from leafwise.compiler.plan import Definition
from leafwise.diagnostics import Diagnostic, counted, distinct, note, warning
from leafwise.engine.evaluation_frames import Step, reached
from leafwise.values.periods import Period

_RECURRING = ("fallback-used", "missing-data", "blended-input", "weighted-by-days", "averaged-statement", "runs-on")


def findings_of(trail: Iterable[Step | Diagnostic]) -> list[Diagnostic]:
    """The findings of every value that was really used, each once."""
    findings, definitions = [], set()
    for item in reached(trail):
        if isinstance(item, Diagnostic):
            findings.append(item)
        elif item.definition not in definitions:
            definitions.add(item.definition)
            findings += _written_findings(item.definition)
    return list(dict.fromkeys(findings))


@lru_cache(maxsize=1024)
def _written_findings(definition: Definition) -> tuple[Diagnostic, ...]:
    return (*_assumptions_and_notes(definition.name, definition.entry.details), *definition.lints)


def _assumptions_and_notes(subject: str, details: Mapping) -> Iterator[Diagnostic]:
    if "assumed" in details.entries:
        yield warning("assumed", f"{subject} is assumed: {details.text('assumed')}", details.keys["assumed"].span)
    if "note" in details.entries:
        yield note("noted", details.text("note"), details.keys["note"].span)


@lru_cache(maxsize=256)
def revision_findings(reference: LeafReference, revision: Revision, days: Period) -> tuple[Diagnostic, ...]:
    """Findings on how sure it is that the revision applied on those days."""
    return tuple(_revision_findings(reference, revision, days))


def _revision_findings(reference: LeafReference, revision: Revision, days: Period) -> Iterator[Diagnostic]:
    yield from _assumptions_and_notes(str(revision), revision.root)
    if "review" in revision.root.entries:
        message = f"{revision} is a draft that has not been reviewed, so its figures may not be those of its page"
        yield warning("unreviewed", message, revision.root.keys["review"].span, "run `leafwise check` to see why")
    leaf = reference.leaf
    tenure = leaf.tenures.get(revision)
    if tenure and tenure.status:
        span = revision.span("status" if "status" in revision.root.entries else "effective")
        yield warning("never-applied", f"{revision} {tenure.why_not_in_force}", span)
    elif reference.pinned and {leaf.in_force.on(days.start), leaf.in_force.on(days.last)} != {revision}:
        yield note("pinned", f"{revision} is pinned, and is applied outside its own dates", revision.span("effective"))
    elif not reference.pinned and (reason := leaf.tenures[revision].why_end_unknown):
        message = f"{revision} {reason}, so it may no longer have applied"
        yield warning("end-unknown", message, revision.span("cancelled"), "look for a later revision of the leaf")


def without_repeats(findings: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """The findings, with any that recurs at one place for bill after bill given once."""
    groups: dict[object, list[Diagnostic]] = {}
    for finding in distinct(findings):
        groups.setdefault((finding.code, finding.span) if finding.code in _RECURRING else finding, []).append(finding)
    kept = []
    for first, *rest in groups.values():
        if len(rest) > 2:
            kept.append(replace(first, message=f"{first.message} (and likewise {counted(len(rest), 'more time')})"))
        else:
            kept += [first, *rest]
    return tuple(kept)
