"""Checking formulas, defaults and tables against their declared units, shapes and choices."""

from collections.abc import Iterator
from dataclasses import replace

from leafwise.books.model import BrokenEntry, CalendarEntry, Charge, Formula, Input, Labelled, Table
from leafwise.books.stated_values import parts
from leafwise.books.yaml_nodes import Mapping
from leafwise.compiler import type_rules
from leafwise.compiler.scopes import Scope
from leafwise.compiler.terms import Constant, Term
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, quoted, suggestion
from leafwise.values.calendars import Schedule


def formula_type(formula: Formula, body: Term, opening: Term | None) -> Type:
    result = _in_declared_unit(formula, body)
    if opening:
        type_rules.common_type([body, opening], "carry forward")
        if result.step or result.axes != opening.type.axes:
            message = f"{formula.name} is {result.shape or 'a single value'}, which its opening value cannot stand for"
            raise type_rules.shape_error(
                opening.site, message, "carry one value for each bill, and open it in the same shape"
            )
    return result


def opening_type(formula: Formula, opening: Term) -> Type:
    """The type that a balance is taken to have while its own formula is being compiled."""
    result = replace(_in_declared_unit(formula, opening), choices=(), additive=False)
    if result.any_unit:
        raise type_rules.call_error(
            opening.site,
            f"the opening value of {formula.name} needs a unit",
            "write the 0 with its unit, as in 0 kWh, or declare `unit`",
        )
    return result


def _in_declared_unit(formula: Formula, term: Term) -> Type:
    if formula.unit is None:
        return term.type
    return type_rules.in_unit(formula.name, term, formula.unit, formula.details.entries.get("unit", formula.key))


def input_type(entry: Input, body: Term | None, *, bound: bool) -> Type:
    declared_type = Type.of(entry.name, entry.declaration)
    if body is None:
        return declared_type
    type_rules.require(body, declared_type.kind)
    if declared_type.kind == "number":
        type_rules.in_unit(entry.name, body, entry.declaration.unit, entry.key)
    too_fine = body.type.step and (not declared_type.step or body.type.step % declared_type.step)
    if too_fine or not set(body.type.axes) <= set(declared_type.axes):
        message = f"{entry.name} is {declared_type.shape or 'a single value'}, but {body.site} is {body.type.shape}"
        raise type_rules.shape_error(body.site, message, "gather it first, with sum(...), max(...) or mean(...)")
    if declared_type.dimension.accumulates:
        type_rules.refuse_spreading(body, declared_type.step, [body])
        if declared_type.step and not body.type.step and not isinstance(body, Constant):
            message = f"{entry.name} is {declared_type.shape}, so {body.site} would be counted again in each interval"
            raise type_rules.shape_error(body.site, message, "give it a series")
    if declared_type.choices and body.type.choices and (unknown := set(body.type.choices) - set(declared_type.choices)):
        hint = suggestion(min(unknown), declared_type.choices, "choices")
        raise LeafwiseError(
            error("unknown-choice", f"{entry.name} cannot be {quoted(min(unknown))}", body.site.span, hint)
        )
    return replace(declared_type, additive=bound and body.type.additive)


def calendar_type(entry: CalendarEntry) -> Type:
    if isinstance(entry.value, Schedule):
        labels = tuple(entry.value.windows)
        return Type("text", step=entry.value.step, choices=labels, labels_of=entry.name, is_schedule=True)
    return Type("yes/no", step=entry.value.step)


def check_scope(scope: Scope) -> Iterator[Diagnostic]:
    """Mistakes outside formulas: in the names under `with`, the list of charges and the labels of tables."""
    revision = scope.revision
    for name, binding in scope.use.bindings.items() if scope.use else ():
        if not isinstance(revision.entry(name), Input | BrokenEntry):
            inputs = [entry.name for entry in revision.entries.values() if isinstance(entry, Input)]
            message = f"{revision}, in force from {revision.effective}, has no input {name}"
            yield error("unknown-name", message, binding.span, suggestion(name, inputs, "inputs"))
    first: dict[str, Charge] = {}
    for charge in revision.charges:
        if first.setdefault(charge.name, charge) is not charge:
            yield error("duplicate-key", f"{charge.name} would be billed twice", charge.span, "list it once")
    for table in (entry for entry in revision.entries.values() if isinstance(entry, Table)):
        for part in parts(table.values):
            if isinstance(part, Labelled) and isinstance(part.node, Mapping) and (known := _labels(scope, part.axis)):
                for label in (label for label in part.values if label not in known):
                    message = f"{quoted(label)} is not one of the labels of {part.axis}"
                    yield error(
                        "unknown-choice", message, part.node.keys[label].span, suggestion(label, known, "labels")
                    )


def _labels(scope: Scope, axis: str) -> tuple[str, ...]:
    entry = scope.revision.entry(axis)
    if isinstance(entry, CalendarEntry):
        return calendar_type(entry).choices
    return entry.declaration.choices if isinstance(entry, Input) else ()
