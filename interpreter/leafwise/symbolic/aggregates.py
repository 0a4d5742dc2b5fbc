"""The symbolic meaning of each aggregate. One that is not listed is opaque."""

from dataclasses import dataclass
from fractions import Fraction

from leafwise.compiler.terms import Reduce, operands
from leafwise.symbolic.algebra import Algebra
from leafwise.symbolic.forms import FALSE, ONE, TRUE, Condition, Gathering, Labels, Poly, Shape, has_sign
from leafwise.symbolic.intervals import ABOVE_ZERO, NEGATIVE, POSITIVE, ZERO
from leafwise.symbolic.values import SymbolicValue, shape_of
from leafwise.values.periods import DAY, HOUR


@dataclass(frozen=True)
class Operands:
    value: SymbolicValue
    filters: list[SymbolicValue]
    weight: SymbolicValue | None


def source_shape(term: Reduce) -> Shape:
    shape = shape_of(term.type)
    for operand in operands(term):
        shape |= shape_of(operand.type)
    return shape


def gathering(
    source: Shape, result: Shape, zone: str, labels: Labels = frozenset(), bills: range | None = None
) -> Gathering:
    size = Fraction(result.step or DAY, source.step) if source.step and source.step < DAY else Fraction(1)
    return Gathering((zone, bills), result, size * 2 ** len(source.axes - result.axes), source, labels)


def reduced(algebra: Algebra, term: Reduce, given: Operands, zone: str) -> SymbolicValue:
    value, weight, name = given.value, given.weight, term.aggregate.name
    parts = [value, *given.filters, *([weight] if weight else [])]
    labels = frozenset().union(*(part.labels for part in parts))
    source, shape = source_shape(term), shape_of(term.type)
    over = gathering(source, shape, zone, frozenset(pair for pair in labels if pair[0] not in shape.axes), term.bills)

    passed: Condition = TRUE
    valid = []
    for each in given.filters:
        valid.append(algebra.some(~passed, each.valid))
        passed = algebra.every(passed, algebra.holds(each.poly))
    if weight:
        valid.append(algebra.some(~passed, weight.valid))
        passed = algebra.every(passed, has_sign(weight.poly, POSITIVE | NEGATIVE))
    if name in ("min", "max") and value.may_be_empty:
        passed = algebra.every(passed, ~value.absent)
    valid.append(algebra.some(~passed, value.valid))

    poly, divisor = _result(algebra, name, over, source, value.poly, weight.poly if weight else ONE, passed)
    can_be_empty = term.aggregate.needs_values and passed is not TRUE
    causes = tuple(part.absent for part in parts)
    absent: Condition = FALSE
    if can_be_empty or any(cause != FALSE for cause in causes):
        absent = algebra.flag("absent", (over, passed, can_be_empty, name in ("min", "max"), causes), shape)
    return SymbolicValue(
        poly,
        algebra.every(*(~algebra.ever(over, shape, ~each) for each in valid), has_sign(divisor, POSITIVE | NEGATIVE)),
        absent,
        frozenset(pair for pair in labels if pair[0] in shape.axes),
        can_be_empty or any(part.may_be_empty for part in parts),
    )


def _result(
    algebra: Algebra, name: str, over: Gathering, source: Shape, value: Poly, weight: Poly, passed: Condition
) -> tuple[Poly, Poly]:
    """The aggregate's value, and what it divides by."""
    shape = over.kept
    assert shape

    def total(body: Poly, *also: Condition) -> Poly:
        return algebra.linear(over, shape, body, algebra.every(passed, *also))

    match name:
        case "sum":
            return total(value), ONE
        case "count":
            return total(ONE, algebra.holds(value)), ONE
        case "duration" if source.step:
            hours = algebra.unknown("hours", over, Shape(source.step), ABOVE_ZERO)
            length = Poly.of(Fraction(source.step, HOUR)) if source.step <= HOUR else hours
            return total(length, algebra.holds(value)), ONE
        case "mean":
            return algebra.times(total(algebra.times(value, weight)), algebra.inverse(total(weight))), total(weight)
        case "share":
            return algebra.times(total(ONE, algebra.holds(value)), algebra.inverse(total(ONE))), total(ONE)
        case "any":
            return algebra.truth(algebra.ever(over, shape, algebra.every(passed, algebra.holds(value)))), ONE
        case "all":
            return algebra.truth(~algebra.ever(over, shape, algebra.every(passed, ~algebra.holds(value)))), ONE
        case "min":
            return -algebra.element("max", over, shape, -value, passed), ONE
        case "max" | "first" | "last":
            return algebra.element(name, over, shape, value, passed), ONE
    return algebra.unknown(name, (over, value, passed), shape), ONE


def bounds_present(algebra: Algebra, term: Reduce, result: Poly, present: Poly, passes: Condition) -> Condition:
    """That the greatest or least over several bills takes in this bill's value."""
    side = {"max": POSITIVE, "min": NEGATIVE}.get(term.aggregate.name)
    return algebra.some(~passes, has_sign(result - present, side | ZERO)) if side else TRUE
