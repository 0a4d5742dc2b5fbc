"""Applying an aggregate to a field: its filters, its weights and its faults."""

import functools
import operator
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from leafwise.compiler.aggregates import Aggregate, Gathered
from leafwise.compiler.terms import Reduce
from leafwise.diagnostics import error
from leafwise.engine.faults import void
from leafwise.values.exact import Exact
from leafwise.values.fields import CUSTOMER, EVERYWHERE, Axis, D, Field, align, combine, merged, moved, within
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


def _not_left_out(fields: list[Field]) -> Mask | None:
    masks = [~fault.mask for field in fields for fault in field.faults if fault.is_left_out]
    return np.asarray(functools.reduce(operator.and_, masks)) if masks else None


def _included(
    aggregate: Aggregate, value: Field, filters: list[Field], weight: Field | None
) -> tuple[Mask | None, list[Fault]]:
    """Which elements count (None if all do), and the faults that bear on those."""
    included, faults = _not_left_out([value, *filters, *([weight] if weight else [])]), list[Fault]()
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
    if aggregate.span:
        return _rolling_mean(term, value, period)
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


def _rolling_mean(term: Reduce, series: Field, period: Period) -> Field:
    """Time is the last axis. A fault in any interval of a span is a fault of its mean."""
    span, intervals = term.aggregate.span, series.axes[-1].size
    is_early = (np.arange(intervals) < min(span - 1, intervals)).reshape((1,) * (len(series.axes) - 1) + (-1,))
    totals = _over_spans(series.numbers, min(span, intervals), operator.add)
    faults = (
        replace(fault, mask=_over_spans(fault.mask, min(span, intervals), operator.or_)) for fault in series.faults
    )
    message = f"{term.site} has no value for a span that starts before {period.start}"
    early = error("empty-window", message, term.site.span, "gather it over the bill, as in max(rolling_mean(...))")
    faults_kept = within([*within(faults, ~is_early), Fault("empty", is_early, lambda _: early, True)], EVERYWHERE)
    return Field(totals.scaled(Fraction(1, span)), series.axes, tuple(faults_kept))


def _over_spans(data: D, span: int, join: Callable[[D, D], D]) -> D:
    """Each element joined with the `span - 1` before it, by doubling. The first few wrap round, and mean nothing."""

    def delayed(values: D, steps: int) -> D:
        return moved(values, lambda array: np.roll(array, steps, -1))

    if span == 1:
        return data
    half = _over_spans(data, span // 2, join)
    doubled = join(half, delayed(half, span // 2))
    return join(data, delayed(doubled, 1)) if span % 2 else doubled
