"""The symbolic meaning of each operator and function of single values. One that is not listed is opaque."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from leafwise.compiler.terms import Apply, Constant
from leafwise.limits import EXPONENT
from leafwise.symbolic.algebra import Algebra
from leafwise.symbolic.intervals import (
    ABOVE_ZERO,
    AT_LEAST_ZERO,
    AT_MOST_ZERO,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    declared,
)
from leafwise.symbolic.polynomials import FALSE, NIL, Condition, Poly, has_sign

_MONTHS = declared({"min": Fraction(1), "max": Fraction(12)})
_COMPARISONS = {"=": ZERO, "!=": NONZERO, "<": NEGATIVE, "<=": AT_MOST_ZERO, ">": POSITIVE, ">=": AT_LEAST_ZERO}


def _power(algebra: Algebra, base: Poly, exponent: Poly) -> Poly:
    number = exponent.constant
    if number is not None and number.denominator == 1 and abs(number) <= EXPONENT:
        return algebra.power(base, int(number))
    return algebra.call("^", base, exponent, interval=ABOVE_ZERO if base.interval.signs == POSITIVE else None)


_MEANINGS: dict[str, Callable[..., Poly]] = {
    "+": lambda algebra, *terms: Poly.total(terms),
    "negate": lambda algebra, x: -x,
    "*": lambda algebra, *factors: reduce(algebra.times, factors),
    "invert": Algebra.inverse,
    "^": _power,
    "not": lambda algebra, x: algebra.indicator(~algebra.is_true(x)),
    "max": lambda algebra, *values: reduce(algebra.maximum, values),
    "min": lambda algebra, *values: reduce(algebra.minimum, values),
    "abs": lambda algebra, x: algebra.maximum(x, -x),
    "block": lambda algebra, x, start, *end: algebra.maximum(reduce(algebra.minimum, end, x) - start, NIL),
    "sqrt": Algebra.sqrt,
    "days_between": lambda algebra, start, end: end - start,
    "month": lambda algebra, day: algebra.call("month", day, interval=_MONTHS),
}


def applied(algebra: Algebra, term: Apply, arguments: list[Poly]) -> Poly:
    match term.function.name, arguments:
        case name, [a, b] if name in _COMPARISONS:
            return algebra.indicator(has_sign(a - b, _COMPARISONS[name]))
        case "round", [x, step, *_]:
            mode = next((str(word.value) for word in term.arguments[2:] if isinstance(word, Constant)), "half-up")
            return algebra.times(algebra.rounded(algebra.times(x, algebra.inverse(step)), mode), step)
        case name, _ if name in _MEANINGS:
            return _MEANINGS[name](algebra, *arguments)
    return algebra.call(term.function.name, *arguments)


def divides_by_zero(algebra: Algebra, term: Apply, arguments: list[Poly]) -> Condition:
    match term.function.name, arguments:
        case "invert", [x]:
            return has_sign(x, ZERO)
        case "^", [x, n]:
            return algebra.all_of(has_sign(n, NEGATIVE), has_sign(x, ZERO))
    return FALSE


def in_domain(algebra: Algebra, term: Apply, arguments: list[Poly]) -> Condition:
    match term.function.name, arguments:
        case "sqrt", [x]:
            return has_sign(x, AT_LEAST_ZERO)
        case "round", [_, step, *_]:
            return has_sign(step, POSITIVE)
    return ~divides_by_zero(algebra, term, arguments)
