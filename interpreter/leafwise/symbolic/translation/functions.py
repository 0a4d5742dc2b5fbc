"""Reads a SymPy expression as a polynomial, by giving an atom to each part that is not one."""

from fractions import Fraction
from functools import reduce

import sympy
from sympy import Expr

from leafwise.compiler.terms import Apply
from leafwise.limits import EXPONENT
from leafwise.symbolic import operators
from leafwise.symbolic.algebra import Algebra, state
from leafwise.symbolic.certificates import has_sign, signs_of
from leafwise.symbolic.polynomials import FALSE, Condition
from leafwise.symbolic.signs import AT_LEAST_ZERO, AT_MOST_ZERO, NEGATIVE, NONZERO, POSITIVE, ZERO

_COMPARISONS = {"==": ZERO, "!=": NONZERO, "<": NEGATIVE, "<=": AT_MOST_ZERO, ">": POSITIVE, ">=": AT_LEAST_ZERO}
_DAYS_IN_A_MONTH = (28, 31)
_RANGES = {"month": {"min": Fraction(1), "max": Fraction(12)}}


def applied(algebra: Algebra, term: Apply, arguments: list[Expr]) -> Expr:
    if term.function.name == "not":
        return algebra.indicator(~algebra.is_true(arguments[0]))
    return _polynomial(algebra, operators.applied(term, arguments), set(arguments))


def _polynomial(algebra: Algebra, expr: Expr, polynomials: set[Expr]) -> Expr:
    """`polynomials` has the parts that need no reading."""
    if expr.is_Atom or expr in polynomials:
        return expr
    parts = [_polynomial(algebra, part, polynomials) for part in expr.args]
    if expr.is_Add:
        return sympy.Add(*parts)
    if expr.is_Mul:
        return reduce(algebra.times, parts)
    if expr.is_Pow:
        return _power(algebra, *parts)
    if expr.is_Relational:
        return algebra.indicator(has_sign(parts[0] - parts[1], _COMPARISONS[expr.rel_op]))
    return _function(algebra, expr.func, parts)


def _function(algebra: Algebra, function: type[Expr], parts: list[Expr]) -> Expr:
    match function:
        case sympy.Max:
            return reduce(algebra.maximum, parts)
        case sympy.Min:
            return reduce(algebra.minimum, parts)
        case sympy.Abs:
            return algebra.maximum(parts[0], -parts[0])
        case operators.Round:
            value, step, *mode = parts
            steps = algebra.times(value, algebra.inverse(step))
            return algebra.times(algebra.rounded(steps, mode[0].name if mode else operators.USUAL_ROUNDING), step)
    result = algebra.call(function.__name__, *parts, bounds=_RANGES.get(function.__name__))
    if function.__name__ == "add_months" and parts[1].is_Rational:
        least, most = sorted(days * operators.fraction(parts[1]) for days in _DAYS_IN_A_MONTH)
        state(result, "days", lambda: [algebra.within(result - parts[0], {"min": least, "max": most})])
    return result


def _power(algebra: Algebra, base: Expr, exponent: Expr) -> Expr:
    if exponent.is_Integer and abs(exponent) <= EXPONENT:
        return algebra.power(base, int(exponent))
    if exponent == sympy.S.Half:
        return algebra.sqrt(base)
    return algebra.call("^", base, exponent, bounds={"above": Fraction(0)} if signs_of(base) == POSITIVE else None)


def divides_by_zero(algebra: Algebra, term: Apply, arguments: list[Expr]) -> Condition:
    match term.function.name, arguments:
        case "invert", [x]:
            return has_sign(x, ZERO)
        case "^", [x, n]:
            return algebra.all_of(has_sign(n, NEGATIVE), has_sign(x, ZERO))
    return FALSE


def in_domain(algebra: Algebra, term: Apply, arguments: list[Expr]) -> Condition:
    match term.function.name, arguments:
        case "sqrt", [x]:
            return has_sign(x, AT_LEAST_ZERO)
        case "round", [_, step, *_]:
            return has_sign(step, POSITIVE)
    return ~divides_by_zero(algebra, term, arguments)
