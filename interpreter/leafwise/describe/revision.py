"""`show`: one revision's inputs, tables, formulas and charges."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from leafwise.books.model import CalendarEntry, Formula, Input, Revision, Table, Use
from leafwise.books.registry import LeafReference
from leafwise.books.timeline import Leaf
from leafwise.books.yaml_nodes import Mapping, Node, Scalar, Sequence
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.planner import Planner
from leafwise.describe.listing import tenure_details
from leafwise.diagnostics import LeafwiseError
from leafwise.engine.ranges import range_words
from leafwise.results.revision_details import (
    CalendarDetails,
    ChargeDetails,
    FormulaDetails,
    InputDetails,
    RevisionDetails,
    TableDetails,
    UseDetails,
)
from leafwise.results.text_layout import one_line
from leafwise.syntax.printer import to_text
from leafwise.values.periods import step_name


def plan_of(planner: Planner, reference: LeafReference, day: date | None = None) -> Plan:
    """The plan of the pinned revision, of the one in force on `day`, or else of the latest. Raises if it has errors."""
    revision = reference.pinned or (reference.leaf.on(day) if day else reference.leaf.latest)
    plan = planner.plan(revision, day)
    if plan.problems:
        raise LeafwiseError(*plan.problems)
    return plan


def revision_details(leaf: Leaf, plan: Plan) -> RevisionDetails:
    revision = plan.revision
    entries = list(revision.entries.values())
    # Of the tables and calendars in book.yaml, only those that the revision reads.
    for definition in plan.reached(definition.body for definition in plan.definitions.values()):
        if definition.scope is plan.top and definition.name not in revision.entries:
            entries.append(definition.entry)
    return RevisionDetails(
        book=revision.book.name,
        leaf=revision.leaf,
        tenure=tenure_details(leaf, revision),
        **_texts(revision.root, "title", "description", "received", "initial_effective", "order", "issuer"),
        **_texts(revision.root, "source", "reading", "assumed"),
        uses=tuple(UseDetails(use.name, use.leaf.text, use.optional) for use in entries if isinstance(use, Use)),
        inputs=input_details([plan]),
        tables=tuple(_table(entry) for entry in entries if isinstance(entry, Table)),
        calendars=tuple(_calendar(entry, revision) for entry in entries if isinstance(entry, CalendarEntry)),
        formulas=tuple(_formula(entry, plan) for entry in revision.entries.values() if isinstance(entry, Formula)),
        charges=tuple(map(_charge, plan.selected([""]))),
        information=tuple(planned.definition.key for planned in plan.information),
        asserts=tuple(one_line(claim.node.text) for claim in revision.claims),
        examples=tuple(map(as_written, revision.examples)),
    )


def input_details(plans: Iterable[Plan]) -> tuple[InputDetails, ...]:
    """The inputs that a caller may give, those of used leaves included, each once and in the order written."""
    by_name: dict[str, Definition] = {}
    for plan in plans:
        for scope in plan.scopes.values():
            for name in scope.revision.entries:
                definition = plan.definitions.get(scope.prefix + name)
                if definition and definition.is_asked_for:
                    by_name.setdefault(name, definition)
    return tuple(map(_input, by_name.values()))


def _input(definition: Definition) -> InputDetails:
    entry = definition.entry
    assert isinstance(entry, Input)
    declared = entry.declaration
    return InputDetails(
        name=entry.name,
        **_texts(entry.details, "title", "description", "was"),
        type=declared.kind,
        unit=declared.unit.text,
        per=_axis_names(declared.step if declared.is_series else None, declared.axes),
        series=declared.is_series,
        choices=tuple(declared.choices),
        range=range_words(declared.unit, entry.range) or None,
        default=as_written(entry.details.entries["default"]) if entry.default else None,
    )


def _formula(formula: Formula, plan: Plan) -> FormulaDetails:
    value_type = plan.definitions[formula.name].type
    return FormulaDetails(
        name=formula.name,
        **_texts(formula.details, "title", "description", "was", "printed", "reading", "assumed", "note"),
        **_texts(formula.details, "opening", "every"),
        formula=one_line(formula.parsed.node.text),
        type=value_type.kind,
        unit=value_type.unit.text,
        range=range_words(value_type.unit, formula.range) or None,
        per=_axis_names(value_type.step, value_type.axes),
    )


def _table(table: Table) -> TableDetails:
    return TableDetails(
        name=table.name,
        **_texts(table.details, "title", "description", "source"),
        unit=table.declaration.unit.text,
        values=as_written(table.details.entries["values"]),
    )


def _calendar(calendar: CalendarEntry, revision: Revision) -> CalendarDetails:
    return CalendarDetails(calendar.name, as_written(revision.calendar_node(calendar.name)))


def _charge(planned: PlannedCharge) -> ChargeDetails:
    condition = to_text(planned.when.site.expr) if planned.when else None
    name, leaf, charge = planned.definition.name, planned.revision.leaf, planned.charge
    return ChargeDetails(name, leaf, charge.credit, condition, charge.split, planned.section or None)


def _axis_names(step: int | None, axes: Iterable[str]) -> tuple[str, ...]:
    return (step_name(step), *axes) if step else tuple(axes)


def _texts(mapping: Mapping, *keys: str) -> dict[str, Any]:
    return {key: mapping.text(key) or None for key in keys}


def as_written(node: Node | None) -> Any:
    """A YAML node as dicts and lists, with every single value as text."""
    if isinstance(node, Mapping):
        return {key: as_written(value) for key, value in node.entries.items()}
    if isinstance(node, Sequence):
        return list(map(as_written, node.items))
    return node.text.strip() if isinstance(node, Scalar) else None
