"""The symbolic meaning of each aggregate. One that is not listed is opaque."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

from sympy import Expr

from leafwise.compiler.terms import Reduce, operands
from leafwise.symbolic.algebra import Algebra, state
from leafwise.symbolic.certificates import has_sign
from leafwise.symbolic.operators import number
from leafwise.symbolic.polynomials import FALSE, ONE, TRUE, Condition, shape_in
from leafwise.symbolic.shapes import SINGLE, Labels, Reduction, Shape, shape_of
from leafwise.symbolic.signs import NONZERO
from leafwise.symbolic.translation.aggregate_facts import among_the_highest, state_part
from leafwise.symbolic.translation.values import SymbolicValue
from leafwise.values.periods import DAY, HOUR


def source_shape(term: Reduce) -> Shape:
    shape = shape_of(term.type)
    for operand in operands(term):
        shape |= shape_of(operand.type)
    return shape


def reduction_of(
    algebra: Algebra, source: Shape, result: Shape, zone: str, labels: Labels = frozenset(), bills: range | None = None
) -> Reduction:
    size = Fraction(result.step or DAY, source.step) if source.step and source.step < DAY else Fraction(1)
    size *= 2 ** len(source.axes - result.axes)
    return algebra.counted(Reduction("aggregate", result, size, source, labels, zone, bills))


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
    over = reduction_of(algebra, source, shape, zone, labels - kept_labels, term.bills)

    # Every aggregate leaves out the intervals in which a rolling mean has no value, even if only its `where` reads one.
    starts_late = any(operand.type.starts_late for operand in operands(term))
    passed = algebra.all_of(*(~part.absent for part in parts if starts_late and part.may_be_empty))
    valid = []
    for condition in filters:
        valid.append(algebra.any_of(~passed, condition.valid))
        passed = algebra.all_of(passed, algebra.is_true(condition.expr))
    if weight:
        valid.append(algebra.any_of(~passed, weight.valid))
        passed = algebra.all_of(passed, has_sign(weight.expr, NONZERO))
    if aggregate.extreme and value.may_be_empty:
        passed = algebra.all_of(passed, ~value.absent)
    valid.append(algebra.any_of(~passed, value.valid))

    weights = weight.expr if weight else ONE
    expr, divisor = _value_and_divisor(algebra, aggregate.name, over, source, value.expr, weights, passed)
    if aggregate.counted and not starts_late:
        state(expr, "average", partial(among_the_highest, algebra, expr, over, value.expr, passed))
    if _is_part_of_a_whole(term, value):
        whole = replace(term, type=replace(term.type, step=None, axes=()), groups=())
        ungrouped = filters[: len(filters) - len(term.groups)]
        state_part(term, expr, value, lambda: reduced(algebra, whole, value, ungrouped, None, zone))
    can_be_empty = aggregate.needs_values and passed is not TRUE
    causes = tuple(part.absent for part in parts)
    absent: Condition = FALSE
    if can_be_empty or any(cause != FALSE for cause in causes):
        absent = algebra.boolean("absent", (over, passed, can_be_empty, bool(aggregate.extreme), causes), shape)
    always_valid = (~algebra.exists(over, shape, ~condition) for condition in valid)
    empty = can_be_empty or any(part.may_be_empty for part in parts)
    return SymbolicValue(expr, algebra.all_of(*always_valid, has_sign(divisor, NONZERO)), absent, kept_labels, empty)


def _is_part_of_a_whole(term: Reduce, value: SymbolicValue) -> bool:
    """Whether a sum or an extreme is taken for each day or label, of a value that varies within them."""
    shape = shape_of(term.type)
    is_grouped = shape != SINGLE and not term.bills and not shape_in(value.expr).within(shape)
    return is_grouped and term.aggregate.name in ("sum", "max", "min") and not value.may_be_empty


def _value_and_divisor(
    algebra: Algebra, name: str, over: Reduction, source: Shape, value: Expr, weight: Expr, passed: Condition
) -> tuple[Expr, Expr]:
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
            hours = algebra.unknown("hours", over, Shape(source.step), {"above": Fraction(0)})
            length = number(Fraction(source.step, HOUR)) if source.step <= HOUR else hours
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
    return algebra.unknown(name, (over, value, weight, passed), shape), ONE
