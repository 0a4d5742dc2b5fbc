"""What each operator and function of a formula is in SymPy. Proofs, differences and solving all read this table.

Numbers are in base units. A function that is not listed becomes an undefined SymPy function of its name.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial

import sympy
from sympy import Expr

from leafwise.compiler.terms import Apply, Constant
from leafwise.limits import EXPONENT
from leafwise.values.exact import Exact

USUAL_ROUNDING = "half-up"

# A proof meets the same few numbers thousands of times.
_rational, _fraction = lru_cache(4_096)(sympy.Rational), lru_cache(4_096)(Fraction)


def number(value: Fraction | int) -> Expr:
    return _rational(value.numerator, value.denominator)


def fraction(value: Expr) -> Fraction:
    return _fraction(value.p, value.q)


class Round(sympy.Function):  # type: ignore[misc]
    """`round(x, step)` or `round(x, step, mode)`. It is worked out once `x` and `step` are numbers."""

    @classmethod
    def eval(cls, value: Expr, step: Expr, mode: object = USUAL_ROUNDING) -> Expr | None:
        if not (value.is_Number and step.is_Number and value.is_finite and step > 0):
            return None
        # A float means its shortest decimal form, as it does in the inputs.
        value, step = (sympy.Rational(str(part)) if part.is_Float else part for part in (value, step))
        return number(Exact.of(fraction(value / step)).rounded(str(mode)).item()) * step


def rounded(value: Expr, step: Expr, mode: str) -> Expr:
    return Round(value, step) if mode == USUAL_ROUNDING else Round(value, step, sympy.Symbol(mode))


def _power(base: Expr, exponent: Expr) -> Expr:
    """A power that has no value is left as it is written, since it may lie in a branch that is not taken."""
    has_value = exponent.is_Integer and abs(exponent) <= EXPONENT and base != 0
    return sympy.Pow(base, exponent, evaluate=has_value)


def _extreme(function: type[Expr], *values: Expr) -> Expr:
    """SymPy takes long to compare values that are not numbers, so it is asked only about numbers."""
    return function(*values, evaluate=all(value.is_Rational for value in values))


def _relation(operator: str, a: Expr, b: Expr) -> Expr:
    return sympy.Rel(a, b, operator, evaluate=False)


_MEANINGS: dict[str, Callable[..., Expr]] = {
    "+": sympy.Add,
    "negate": lambda x: -x,
    "*": sympy.Mul,
    "invert": lambda x: _power(x, number(-1)),
    "^": _power,
    "=": partial(_relation, "=="),
    **{operator: partial(_relation, operator) for operator in ("!=", "<", "<=", ">", ">=")},
    "not": sympy.Not,
    "max": partial(_extreme, sympy.Max),
    "min": partial(_extreme, sympy.Min),
    "abs": lambda x: sympy.Abs(x, evaluate=x.is_Rational),
    "block": lambda x, start, *end: _extreme(sympy.Max, _extreme(sympy.Min, x, *end) - start, number(0)),
    "sqrt": lambda x: sympy.sqrt(x, evaluate=False),
    "days_between": lambda start, end: end - start,
}


def applied(term: Apply, operands: Sequence[Expr]) -> Expr:
    """The term as a SymPy expression, given its operands as SymPy expressions."""
    name = term.function.name
    if name == "round":
        modes = (str(word.value) for word in term.arguments[2:] if isinstance(word, Constant))
        return rounded(operands[0], operands[1], next(modes, USUAL_ROUNDING))
    return _MEANINGS[name](*operands) if name in _MEANINGS else sympy.Function(name)(*operands)
