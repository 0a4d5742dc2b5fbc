"""Writes a small SymPy expression as a formula, factored and with units."""

import math
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Expr

from leafwise.symbolic.shapes import SINGLE, Shape
from leafwise.syntax.printer import to_text
from leafwise.syntax.tree import Number
from leafwise.values.numbers import exact_text, full_text, places_needed
from leafwise.values.units import PURE, Dimension, Unit

# SymPy's work cannot be counted, so it is given only what is small.
_MOST_TERMS, _MOST_SYMBOLS, HIGHEST_DEGREE = 200, 14, 8


class TooLarge(Exception):
    """The expression is more than SymPy is asked to simplify."""


@dataclass(frozen=True)
class _SymbolInfo:
    text: str
    unit: Unit
    shape: Shape


class FormulaWriter:
    """Makes a symbol for each part of a formula that stays as it is written, and writes expressions in them."""

    def __init__(self) -> None:
        self._symbols: dict[Expr, _SymbolInfo] = {}

    def symbol(self, text: str, unit: Unit, shape: Shape = SINGLE) -> Expr:
        symbol = sympy.Symbol(text)
        self._symbols.setdefault(symbol, _SymbolInfo(text, unit, shape))
        return symbol

    def sum_of(self, body: Expr, shape: Shape) -> Expr | None:
        """A sum, taken term by term; None if some term alone would be added up over other elements."""
        _check_size(body)
        series = [symbol for symbol, info in self._symbols.items() if info.shape != SINGLE]
        total = sympy.Integer(0)
        for part in sympy.Add.make_args(sympy.expand(body, deep=False)):
            outside, inside = part.as_independent(*series, as_Add=False)
            if not any(self._symbols[symbol].shape == shape for symbol in inside.free_symbols):
                return None
            unit = Unit.natural(self._dimension(inside))
            total += outside * self.symbol(f"sum({self._text(inside, unit)})", unit)
        return total

    def written(self, value: Expr, unit: Unit) -> str:
        if value == 0:
            return ""
        _check_size(value)
        if len(value.free_symbols) > _MOST_SYMBOLS:
            return self._text(value, unit)
        factored = sympy.factor(value)
        if factored.has(sympy.zoo, sympy.nan):
            raise TooLarge
        if factored == 0:
            return ""
        # Taking out a factor can leave fractions that neither formula has.
        text, plain = self._text(factored, unit), self._text(value, unit)
        return plain if text.count(" / ") > plain.count(" / ") else text

    def _sort_key(self, value: Expr) -> list[int]:
        """A key that keeps names in the order in which they were written, and puts a number first."""
        return [position for position, symbol in enumerate(self._symbols) if symbol in value.free_symbols]

    def _dimension(self, value: Expr) -> Dimension:
        """A sum is taken to have the unit of its last term, which gives each number in it a unit."""
        if value.is_Add:
            return self._dimension(max(value.args, key=self._sort_key))
        if value.is_Pow:
            return self._dimension(value.base) ** int(value.exp)
        result = self._symbols[value].unit.dimension if value.is_Symbol else PURE
        for factor in value.args:
            result *= self._dimension(factor)
        return result

    def _text(self, value: Expr, unit: Unit) -> str:
        if value.is_Add:
            terms = sorted(value.args, key=lambda term: (term.could_extract_minus_sign(), self._sort_key(term)))
            texts = [self._text(term, unit) for term in terms]
            return texts[0] + "".join(f" - {text[1:]}" if text.startswith("-") else f" + {text}" for text in texts[1:])
        return self._product_text(value, unit)

    def _product_text(self, value: Expr, unit: Unit) -> str:
        coefficient, numerator, denominator, dimension = sympy.Integer(1), list[str](), list[str](), PURE
        for factor in sorted(sympy.Mul.make_args(value), key=self._sort_key):
            if factor.is_Rational:
                coefficient *= factor
                continue
            base, power = factor.as_base_exp()
            measure = self._dimension(base)
            if base.is_Add:
                lead = min(base.args, key=lambda term: (measure != PURE and term.is_number, self._sort_key(term)))
                scale = lead.as_coeff_Mul()[0]
                coefficient, base = coefficient * scale**power, sympy.Add(*(term / scale for term in base.args))
            text = f"({self._text(base, Unit.natural(measure))})" if base.is_Add else self._symbols[base].text
            side = numerator if power > 0 else denominator
            side.append(text if abs(power) == 1 else f"{text}^{abs(power)}")
            dimension *= measure ** int(power)
        rest = unit if dimension == PURE and not numerator else Unit.natural(unit.dimension / dimension)
        size = abs(Fraction(coefficient.p, coefficient.q)) / rest.factor
        if places_needed(size) is None:
            size, denominator = Fraction(size.numerator), [*denominator, exact_text(Fraction(size.denominator))]
        if size != 1 or rest.text or not numerator:
            numerator.insert(0, _literal(full_text(size), rest))
        return ("-" if coefficient < 0 else "") + " / ".join([" * ".join(numerator), *denominator])


def _literal(digits: str, unit: Unit) -> str:
    if unit.text.startswith("1/"):
        return f"{digits} / (1 {unit.text[2:]})"
    return to_text(Number(digits, unit.text))


def _check_size(value: Expr) -> tuple[int, int]:
    """Bounds on the number of terms and the degree of an expression, multiplied out. Raises if either is too large."""
    sizes = [_check_size(part) for part in value.args]
    counts, degrees = [count for count, _ in sizes], [degree for _, degree in sizes]
    if value.is_Pow:
        terms, degree = counts[0] ** min(abs(int(value.exp)), 9), degrees[0] * abs(int(value.exp))
    elif value.is_Mul:
        terms, degree = math.prod(counts), sum(degrees)
    elif value.is_Add:
        divisor_counts = [_check_size(divisor)[0] for divisor in dict.fromkeys(map(sympy.denom, value.args))]
        terms, degree = sum(counts) * math.prod(divisor_counts[1:]), max(degrees)
    else:
        terms, degree = 1, int(value.is_Symbol)
    if terms > _MOST_TERMS or degree > HIGHEST_DEGREE:
        raise TooLarge
    return terms, degree
