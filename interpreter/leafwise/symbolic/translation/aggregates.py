"""The symbolic meaning of each aggregate. One that is not listed is opaque."""

from fractions import Fraction
from functools import partial

from leafwise.compiler.terms import Reduce, operands
from leafwise.symbolic.algebra import Algebra
from leafwise.symbolic.intervals import ABOVE_ZERO, AT_LEAST_ZERO, AT_MOST_ZERO, NONZERO
from leafwise.symbolic.polynomials import FALSE, ONE, TRUE, Condition, Poly, has_sign
from leafwise.symbolic.shapes import Labels, Reduction, Shape, shape_of
from leafwise.symbolic.translation.values import SymbolicValue
from leafwise.values.periods import DAY, HOUR

MONOTONIC = ("sum", "mean", "max", "min")
"""The aggregates that never fall when one of their elements rises."""


def source_shape(term: Reduce) -> Shape:
    shape = shape_of(term.type)
    for operand in operands(term):
        shape |= shape_of(operand.type)
    return shape


def reduction_of(
    source: Shape, result: Shape, zone: str, labels: Labels = frozenset(), bills: range | None = None
) -> Reduction:
    size = Fraction(result.step or DAY, source.step) if source.step and source.step < DAY else Fraction(1)
    return Reduction((zone, bills), result, size * 2 ** len(source.axes - result.axes), source, labels)


def reduced(
    algebra: Algebra,
    term: Reduce,
    value: SymbolicValue,
    filters: list[SymbolicValue],
    weight: SymbolicValue | None,
    zone: str,
) -> SymbolicValue:
    aggregate = term.aggregate
    parts = [value, *filters, *([weight] if weight else [])]
    labels = frozenset().union(*(part.labels for part in parts))
    source, shape = source_shape(term), shape_of(term.type)
    kept_labels = frozenset((axis, origin) for axis, origin in labels if axis in shape.axes)
    over = reduction_of(source, shape, zone, labels - kept_labels, term.bills)

    passed: Condition = TRUE
    valid = []
    for condition in filters:
        valid.append(algebra.any_of(~passed, condition.valid))
        passed = algebra.all_of(passed, algebra.is_true(condition.poly))
    if weight:
        valid.append(algebra.any_of(~passed, weight.valid))
        passed = algebra.all_of(passed, has_sign(weight.poly, NONZERO))
    if aggregate.extreme and value.may_be_empty:
        passed = algebra.all_of(passed, ~value.absent)
    valid.append(algebra.any_of(~passed, value.valid))

    weights = weight.poly if weight else ONE
    poly, divisor = _value_and_divisor(algebra, aggregate.name, over, source, value.poly, weights, passed)
    can_be_empty = aggregate.needs_values and passed is not TRUE
    causes = tuple(part.absent for part in parts)
    absent: Condition = FALSE
    if can_be_empty or any(cause != FALSE for cause in causes):
        absent = algebra.boolean("absent", (over, passed, can_be_empty, bool(aggregate.extreme), causes), shape)
    always_valid = (~algebra.exists(over, shape, ~condition) for condition in valid)
    empty = can_be_empty or any(part.may_be_empty for part in parts)
    return SymbolicValue(poly, algebra.all_of(*always_valid, has_sign(divisor, NONZERO)), absent, kept_labels, empty)


def _value_and_divisor(
    algebra: Algebra, name: str, over: Reduction, source: Shape, value: Poly, weight: Poly, passed: Condition
) -> tuple[Poly, Poly]:
    """The table of meanings: an aggregate's value, and what it divides by."""
    shape = over.kept
    assert shape
    total = partial(algebra.linear_aggregate, over, shape, where=passed)

    match name:
        case "sum":
            return total(value), ONE
        case "count":
            return total(ONE, where=algebra.all_of(passed, algebra.is_true(value))), ONE
        case "duration" if source.step:
            hours = algebra.unknown("hours", over, Shape(source.step), ABOVE_ZERO)
            length = Poly.of(Fraction(source.step, HOUR)) if source.step <= HOUR else hours
            return total(length, where=algebra.all_of(passed, algebra.is_true(value))), ONE
        case "mean":
            return algebra.times(total(algebra.times(value, weight)), algebra.inverse(total(weight))), total(weight)
        case "share":
            count = total(ONE, where=algebra.all_of(passed, algebra.is_true(value)))
            return algebra.times(count, algebra.inverse(total(ONE))), total(ONE)
        case "any":
            return algebra.indicator(algebra.exists(over, shape, algebra.all_of(passed, algebra.is_true(value)))), ONE
        case "all":
            return algebra.indicator(~algebra.exists(over, shape, algebra.all_of(passed, ~algebra.is_true(value)))), ONE
        case "min":
            return -algebra.selected_element("max", over, shape, -value, passed), ONE
        case "max" | "first" | "last":
            return algebra.selected_element(name, over, shape, value, passed), ONE
    return algebra.unknown(name, (over, value, passed), shape), ONE


def bounds_present(algebra: Algebra, term: Reduce, result: Poly, present: Poly, passes: Condition) -> Condition:
    """The fact that a maximum or a minimum over several bills takes in this bill's value."""
    side = {1: AT_LEAST_ZERO, -1: AT_MOST_ZERO}.get(term.aggregate.extreme)
    return algebra.any_of(~passes, has_sign(result - present, side)) if side else TRUE
