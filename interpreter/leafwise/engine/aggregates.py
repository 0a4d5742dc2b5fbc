"""Applying an aggregate to a field: its filters, its weights and its faults."""

import operator
from dataclasses import replace

import numpy as np

from leafwise.compiler.aggregates import Aggregate, Gathered
from leafwise.compiler.terms import Reduce
from leafwise.diagnostics import error
from leafwise.engine.faults import void
from leafwise.values.exact import Exact
from leafwise.values.fields import CUSTOMER, Axis, Field, align, combine, merged, within
from leafwise.values.grouping import Grouping
from leafwise.values.integers import Mask
from leafwise.values.periods import Grid, Period
from leafwise.values.series import Fault, Label


def membership(name: str, schedule: Field) -> Field:
    """For each of a schedule's labels, when it holds."""
    if not schedule.labels:
        return void("yes/no", schedule.faults)
    labels = Field(np.array(schedule.labels), (Axis.named(name, list(map(Label, schedule.labels)), name),))
    return combine(np.equal, [labels, schedule])


def _included(
    aggregate: Aggregate, value: Field, filters: list[Field], weight: Field | None
) -> tuple[Mask | None, list[Fault]]:
    """Which elements count (None if all do), and the faults that bear on those."""
    included, faults = None, list[Fault]()
    for condition in filters:
        faults += condition.faults if included is None else within(condition.faults, included)
        # Where a filter is itself at fault, anything under it might be needed.
        passes = condition.array | condition.faulty
        included = passes if included is None else included & passes
    masks = []
    if weight:
        faults += weight.faults if included is None else within(weight.faults, included)
        masks.append((weight.numbers.signs() != 0) | weight.faulty)
    value_faults = value.faults
    if aggregate.extreme:
        # The greatest of several peaks is the peak of all their intervals, even if some had none.
        masks += [~fault.mask for fault in value_faults if fault.kind == "empty"]
        value_faults = tuple(fault for fault in value_faults if fault.kind != "empty")
    for mask in masks:
        included = np.asarray(mask if included is None else included & mask)
    faults += value_faults if included is None else within(value_faults, included)
    return included, faults


def reduce(
    term: Reduce, value: Field, filters: list[Field], weight: Field | None, coarser: Grid | None, period: Period
) -> Field:
    """Faults in the elements that the filters leave out, or that have no weight, are dropped."""
    aggregate = term.aggregate
    axes, (value, *filters) = align([value, *filters, *([weight] if weight else [])])
    weight = filters.pop() if weight else None
    included, faults = _included(aggregate, value, filters, weight)
    groups = Grouping.of(axes, (CUSTOMER, *term.type.axes), coarser)
    data = aggregate.evaluate(
        Gathered(groups, value.data, included, weight.numbers if weight else None, aggregate.count)
    )
    faults = [replace(fault, mask=groups.squeezed(groups.any(fault.mask))) for fault in faults]
    result = Field(groups.squeezed(data), groups.after, merged(faults))
    if aggregate.needs_values and included is not None:
        message = f"{term.site} has nothing to work on in {period}"
        empty = error("empty-window", message, term.site.span, "if that is expected, add `otherwise` and a value")
        result = result.with_fault(Fault("empty", np.asarray(~groups.squeezed(groups.any(included))), lambda _: empty))
    if aggregate.count > 1:
        few = groups.squeezed(groups.total(Exact.of(1), included)).compared(Exact.of(aggregate.count), operator.lt)
        short = f"{term.site} has fewer than {aggregate.count} values in {period}"
        hint = "guard it with if count(...) >= n"
        result = result.with_fault(Fault("invalid", few, lambda _: error("empty-window", short, term.site.span, hint)))
    if weight:
        cancels = np.asarray(groups.squeezed(groups.total(weight.numbers, included)).signs() == 0)
        message = f"the weights in {term.site} add up to zero"
        result = result.with_fault(
            Fault("invalid", cancels, lambda _: error("division-by-zero", message, term.site.span, "check the weights"))
        )
    return result
