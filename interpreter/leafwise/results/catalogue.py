"""Books, timelines and revisions, described as `list` and `show` print them."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from leafwise.books.model import CalendarEntry, Formula, Input, Revision, Table, Use
from leafwise.books.registry import BookFolder, LeafReference
from leafwise.books.timeline import Leaf
from leafwise.books.yaml_nodes import Mapping, Node, Scalar, Sequence
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, distinct
from leafwise.engine.ranges import range_words
from leafwise.syntax.printer import to_text
from leafwise.values.periods import step_name

Json = dict[str, Any]

_FILING = ("description", "received", "initial_effective", "order", "issuer", "source", "reading", "assumed")
_DETAILS = ("title", "description", "was")


def books_json(folders: Iterable[BookFolder]) -> tuple[Json, list[Diagnostic]]:
    """All that can be listed, and the errors that kept anything off the list."""
    books, problems = [], list[Diagnostic]()
    for folder in folders:
        try:
            book, leaves = folder.book, list(map(folder.leaf, folder.leaf_files))
        except LeafwiseError as problem:
            problems += problem.diagnostics
            continue
        problems += (found for leaf in leaves for found in leaf.findings if found.severity == "error")
        about = _texts(book.root, ("title", "timezone", "utility", "description"))
        books.append({"book": folder.name, **about, "leaves": list(map(leaf_json, leaves))})
    return {"books": books, "diagnostics": [found.to_json() for found in distinct(problems)]}, problems


def leaf_json(leaf: Leaf) -> Json:
    title = leaf.revisions[-1].title if leaf.revisions else ""
    return {"leaf": leaf.name, "title": title or None, "revisions": [_dates(leaf, each) for each in leaf.revisions]}


def _dates(leaf: Leaf, revision: Revision) -> Json:
    tenure = leaf.tenures[revision]
    return {
        "ref": revision.ref,
        "revision": revision.number,
        "supersedes": revision.supersedes,
        "effective": str(revision.effective),
        "end": tenure.end and str(tenure.end),
        "end_unknown": bool(tenure.doubt),
        "sha256": revision.sha256,
    }


def plan_of(planner: Planner, reference: LeafReference, day: date | None = None) -> Plan:
    """That of the pinned revision, of the one in force on `day`, or else of the latest. Raises unless it is sound."""
    revision = reference.pinned or (reference.leaf.on(day) if day else reference.leaf.revisions[-1])
    plan = planner.plan(revision, day)
    if plan.problems:
        raise LeafwiseError(*plan.problems)
    return plan


def asked_for(plans: Iterable[Plan]) -> list[Definition]:
    """The inputs that a caller may give, those of used leaves included, each once and in the order written."""
    found: dict[str, Definition] = {}
    for plan in plans:
        for scope in plan.scopes.values():
            for name in scope.revision.entries:
                if (definition := plan.definitions.get(scope.prefix + name)) and definition.is_asked_for:
                    found.setdefault(name, definition)
    return list(found.values())


def revision_json(leaf: Leaf, plan: Plan) -> Json:
    revision = plan.revision
    entries = list(revision.entries.values())
    read = plan.reached(each.body for each in plan.definitions.values())
    shared = [each.entry for each in read if each.scope is plan.top and each.name not in revision.entries]
    return {
        "book": revision.book.name,
        "leaf": revision.leaf,
        **_dates(leaf, revision),
        **_texts(revision.root, ("title", *_FILING)),
        "uses": [
            {"name": use.name, "leaf": use.leaf.text, "optional": use.optional}
            for use in entries
            if isinstance(use, Use)
        ],
        "inputs": list(map(input_json, asked_for([plan]))),
        "tables": [_table(each) for each in (*entries, *shared) if isinstance(each, Table)],
        "calendars": [_timing(revision, each) for each in (*entries, *shared) if isinstance(each, CalendarEntry)],
        "formulas": [_formula(each, plan.definitions[each.name]) for each in entries if isinstance(each, Formula)],
        "charges": [
            {
                "charge": each.definition.name,
                "leaf": each.revision.leaf,
                "credit": each.charge.credit,
                "when": each.when and to_text(each.when.site.expr),
            }
            for each in plan.selected([""])
        ],
        "asserts": [" ".join(claim.node.text.split()) for claim in revision.claims],
        "examples": [as_written(example) for example in revision.examples],
        "diagnostics": [],
    }


def input_json(definition: Definition) -> Json:
    entry = definition.entry
    assert isinstance(entry, Input)
    declared = entry.declared
    return {
        "name": entry.name,
        **_texts(entry.details, _DETAILS),
        "type": declared.kind,
        "unit": declared.unit.text,
        "per": [*([step_name(declared.step)] if declared.step and declared.is_series else []), *declared.axes],
        "series": declared.is_series,
        "choices": list(declared.choices),
        "range": range_words(declared.unit, entry.range) or None,
        "default": as_written(entry.details.entries["default"]) if entry.default else None,
    }


def _formula(entry: Formula, definition: Definition) -> Json:
    kind = definition.type
    return {
        "name": entry.name,
        **_texts(entry.details, (*_DETAILS, "printed", "reading", "assumed", "note", "opening")),
        "formula": " ".join(entry.written.node.text.split()),
        "type": kind.kind,
        "unit": kind.unit.text,
        "range": range_words(kind.unit, entry.range) or None,
        "per": [*([step_name(kind.step)] if kind.step else []), *kind.axes],
    }


def _table(table: Table) -> Json:
    about = _texts(table.details, ("title", "description", "source"))
    return {
        "name": table.name,
        **about,
        "unit": table.declared.unit.text,
        "values": as_written(table.details.entries["values"]),
    }


def _timing(revision: Revision, timing: CalendarEntry) -> Json:
    root = revision.root if timing.name in revision.entries else revision.book.root
    holder = next(
        part for part in (root.section("windows"), root.section("schedules"), root) if timing.name in part.entries
    )
    return {"name": timing.name, "values": as_written(holder.entries[timing.name])}


def _texts(details: Mapping, keys: Iterable[str]) -> Json:
    return {key: details.text(key) or None for key in keys}


def as_written(node: Node) -> Any:
    """With every single value as text."""
    if isinstance(node, Mapping):
        return {key: as_written(value) for key, value in node.entries.items()}
    if isinstance(node, Sequence):
        return list(map(as_written, node.items))
    return node.text.strip() if isinstance(node, Scalar) else None
