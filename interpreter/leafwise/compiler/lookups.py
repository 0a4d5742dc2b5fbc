"""Picking one element out of many: by its label, or by its time."""

from dataclasses import replace

from leafwise.books.model import Labelled, Table
from leafwise.books.stated_values import parts
from leafwise.compiler import type_rules
from leafwise.compiler.plan import Definition
from leafwise.compiler.terms import Lookup, ReadAt, Ref, Site, Term
from leafwise.diagnostics import LeafwiseError, error, suggestion


def look_up(site: Site, table: Term, keys: list[Term], definitions: dict[str, Definition]) -> Term:
    """A key that is a choice or a schedule goes to the axis of its own name; the others go to the rest, in order."""
    definition = definitions.get(table.key) if isinstance(table, Ref) else None
    if len(keys) > len(table.type.axes):
        shape = f"is only {table.type.shape}" if table.type.shape else "is a single value"
        hint = "use `at` to read a series at a time" if table.type.step else "declare what it varies by with `per`"
        raise type_rules.shape_error(site, f"{table.site} {shape}, so it cannot be looked up like this", hint)
    unclaimed = [axis for axis in table.type.axes if axis not in {key.type.labels_of for key in keys}]
    for key in map(type_rules.as_label, keys):
        type_rules.require(key, "text")
        if key.type.labels_of in table.type.axes:
            axis = key.type.labels_of
        else:
            axis = unclaimed.pop(0) if unclaimed else table.type.axes[0]
        if definition and isinstance(definition.entry, Table):
            _require_label(table, table_labels(definition.entry, axis), key)
        rest = replace(table, type=replace(table.type, axes=tuple(name for name in table.type.axes if name != axis)))
        result = type_rules.with_shape_of(rest.type, [rest, key], spreads=[rest])
        if key.type.step and not table.type.step and table.type.dimension.accumulates:
            message = f"{table.site} is an amount for the bill, which would be counted again in each interval"
            raise type_rules.shape_error(site, message, f"leave the lookup out: {table.site} already varies by {axis}")
        table = Lookup(replace(result, additive=result.additive and not result.step), site, table, axis, key)
    return table


def _require_label(table: Term, labels: list[str], key: Term) -> None:
    choices = {choice.casefold() for choice in key.type.choices}
    if labels and choices and not any(label.casefold() in choices for label in labels):
        hint = suggestion(key.type.choices[0], labels, "labels")
        raise LeafwiseError(error("unknown-choice", f"{table.site} has no value for {key.site}", key.site.span, hint))


def table_labels(table: Table, axis: str) -> list[str]:
    by_label = (part.values for part in parts(table.values) if isinstance(part, Labelled) and part.axis == axis)
    return [label for label in dict.fromkeys(label for values in by_label for label in values) if label]


def read_at(site: Site, series: Term, time: Term) -> Term:
    type_rules.require(time, "time", "date")
    if not series.type.step:
        hint = "`at` binds tightly: put brackets around all that is to be read at that time; a dated value takes a date"
        raise type_rules.shape_error(series.site, f"{series.site} is not a series, so it has no value at a time", hint)
    axes = tuple(dict.fromkeys((*series.type.axes, *time.type.axes)))
    return ReadAt(replace(series.type, step=time.type.step, axes=axes, is_schedule=False), site, series, time)
