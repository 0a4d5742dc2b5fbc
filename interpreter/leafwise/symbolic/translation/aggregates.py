"""The symbolic meaning of each aggregate. One that is not listed is opaque."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import sympy
from sympy import Expr

from leafwise.compiler.terms import Reduce, operands
from leafwise.symbolic.algebra import Algebra, state
from leafwise.symbolic.certificates import has_sign, is_safe
from leafwise.symbolic.polynomials import (
    FALSE,
    ONE,
    TRUE,
    Condition,
    LinearAggregate,
    SelectedElement,
    atoms,
)
from leafwise.symbolic.shapes import Labels, Reduction, Shape, shape_of
from leafwise.symbolic.signs import (
    AT_LEAST_ZERO,
    AT_MOST_ZERO,
    NONZERO,
    ZERO,
)
from leafwise.symbolic.translation.expressions import number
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

    passed: Condition = TRUE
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
    if aggregate.counted and not term.value.type.starts_late and not (term.where and term.where.type.starts_late):
        state(expr, "average", partial(_among_the_highest, algebra, expr, over, value.expr, passed))
    can_be_empty = aggregate.needs_values and passed is not TRUE
    causes = tuple(part.absent for part in parts)
    absent: Condition = FALSE
    if can_be_empty or any(cause != FALSE for cause in causes):
        absent = algebra.boolean("absent", (over, passed, can_be_empty, bool(aggregate.extreme), causes), shape)
    always_valid = (~algebra.exists(over, shape, ~condition) for condition in valid)
    empty = can_be_empty or any(part.may_be_empty for part in parts)
    return SymbolicValue(expr, algebra.all_of(*always_valid, has_sign(divisor, NONZERO)), absent, kept_labels, empty)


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


def _among_the_highest(
    algebra: Algebra, mean: Expr, over: Reduction, value: Expr, passed: Condition
) -> Iterator[Condition]:
    """The mean of the highest values is at most the greatest, and at least the least and the mean of them all."""
    if is_safe(value) and (shape := over.kept):
        total = partial(algebra.linear_aggregate, over, shape, where=passed)
        yield has_sign(algebra.selected_element("max", over, shape, value, passed) - mean, AT_LEAST_ZERO)
        yield has_sign(algebra.selected_element("max", over, shape, -value, passed) + mean, AT_LEAST_ZERO)
        yield has_sign(algebra.times(mean, total(ONE)) - total(value), AT_LEAST_ZERO)


def _state_of(value: Expr, name: Hashable, facts: Callable[[], Iterable[Condition]], *, late: bool = False) -> None:
    """Record facts about a value on the aggregates in it, unless it may divide by zero."""
    for atom in atoms(value) if is_safe(value) else ():
        if isinstance(atom.form, LinearAggregate | SelectedElement):
            state(atom, (name, value), facts, late=late)


def _equal(a: Expr, b: Expr) -> Condition:
    """The fact that two values are equal wherever both are worked out. It says nothing if either may not be."""
    return has_sign(a - b, ZERO) if is_safe(a) and is_safe(b) else TRUE


def restated(value: SymbolicValue, expr: Expr) -> SymbolicValue:
    """A value in a form that says more. That it equals its first form is kept as a fact."""
    if value.valid is TRUE and not value.may_be_empty:
        _state_of(expr, ("restates", value.expr), lambda: [_equal(expr, value.expr)], late=True)
    return replace(value, expr=expr)


def state_bills(
    algebra: Algebra, term: Reduce, result: Expr, bills: Callable[[], list[tuple[SymbolicValue, Condition]]]
) -> None:
    """Relate an aggregate over bills to each bill. `bills` gives each one's value, and whether it passes `where`."""

    def counts(value: SymbolicValue, passes: Condition) -> Condition:
        """A fact must not speak of a value that was left out, since the prover takes it to have been worked out."""
        return algebra.all_of(passes, ~value.absent if value.may_be_empty else TRUE)

    def bounds() -> Iterator[Condition]:
        side = AT_LEAST_ZERO if term.aggregate.extreme > 0 else AT_MOST_ZERO
        for value, passes in bills():
            if is_safe(value.expr):
                yield algebra.any_of(~counts(value, passes), has_sign(result - value.expr, side))

    def is_one_of_them() -> Iterator[Condition]:
        yield algebra.any_of(*(algebra.all_of(counts(*bill), _equal(result, bill[0].expr)) for bill in bills()))

    def is_their_total() -> Iterator[Condition]:
        count = len(bills()) if term.aggregate.name == "mean" else 1
        is_missing = (value.absent for value, _ in bills() if value.may_be_empty)
        yield algebra.any_of(*is_missing, _equal(result * count, sympy.Add(*(value.expr for value, _ in bills()))))

    if term.aggregate.extreme:
        _state_of(result, "bounds each bill", bounds)
        _state_of(result, "is one bill's", is_one_of_them, late=True)
    elif term.aggregate.name in ("sum", "mean") and not term.where and not term.weight:
        _state_of(result, "adds the bills", is_their_total)
