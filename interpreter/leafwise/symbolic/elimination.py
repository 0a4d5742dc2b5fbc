"""Finds the weights that add conditions up to a contradiction. No proof relies on them until SymPy has done the sum.

The method is Fourier-Motzkin elimination, in which each monomial is one unknown.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce

from sympy import Expr

from leafwise.symbolic.budget import Budget
from leafwise.symbolic.estimates import Box, estimate, monomial_limits
from leafwise.symbolic.intervals import Interval, bits
from leafwise.symbolic.polynomials import CACHED, ONE, Sign, terms
from leafwise.symbolic.signs import NEGATIVE, POSITIVE, ZERO, product_signs

Product = tuple[Sign, ...]
"""One condition, or several that are multiplied together."""
Certificate = list[tuple[Fraction, Product]]
"""Weighted conditions, none of them negative, whose sum is a number that it cannot be."""

_Terms = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False, slots=True)
class _Inequality:
    """Some terms plus the constant are at least zero, or above it if the row is strict."""

    constant: Fraction
    strict: bool
    origin: "Product | tuple[tuple[int, _Inequality], ...]"
    """What was given, or else the rows that were added up, with their weights."""
    scale: tuple[int, int]
    """The numerator and denominator of the factor by which its origin was multiplied."""


def by_limits(sign: Sign, box: Box) -> Certificate | None:
    """The certificate that the limits of its monomials rule out a condition, if they seem to."""
    possible = estimate(sign.expr, box).signs
    if possible & sign.signs:
        return None
    is_above = (
        not sign.signs & POSITIVE and not possible & NEGATIVE and (sign.signs == NEGATIVE or possible == POSITIVE)
    )
    side = 1 if is_above else -1
    certificate: Certificate = [(Fraction(-side), (sign,))]
    for monomial, coefficient in terms(sign.expr).items():
        if monomial is not ONE:
            wanted = POSITIVE if side * coefficient > 0 else NEGATIVE
            certificate += (
                (side * coefficient, (end,)) for end in monomial_limits(monomial, box) if end.signs & wanted
            )
    return certificate


@lru_cache(CACHED)
def terms_of(product: Product) -> dict[Expr, Fraction]:
    result = terms(product[0].expr)
    for factor in product[1:]:
        sums: dict[Expr, Fraction] = {}
        for a, x in result.items():
            for b, y in terms(factor.expr).items():
                monomial = a * b
                sums[monomial] = sums.get(monomial, 0) + x * y
        result = {monomial: coefficient for monomial, coefficient in sums.items() if coefficient}
    return result


@lru_cache(CACHED)
def _in_whole_numbers(product: Product) -> tuple[dict[Expr, int], Fraction, int, int]:
    """A product scaled so that its monomials have whole factors: those factors, its constant, its signs, the scale."""
    coefficients = dict(terms_of(product))
    constant = coefficients.pop(ONE, Fraction(0))
    scale = math.lcm(*(factor.denominator for factor in coefficients.values()))
    factors = {monomial: factor.numerator * scale // factor.denominator for monomial, factor in coefficients.items()}
    return factors, constant * scale, reduce(product_signs, (factor.signs for factor in product)), scale


class LinearSystem:
    def __init__(self, products: Iterable[Product], budget: Budget) -> None:
        """A condition that only excludes zero is ignored."""
        self._budget = budget
        self._unknowns: dict[Expr, int] = {}
        self._rows: dict[_Terms, _Inequality] = {}
        self._eliminated: list[tuple[int, dict[_Terms, _Inequality]]] = []
        self._absurd: _Inequality | None = None
        for product in products:
            self._add_given(product)
        while not self._absurd and self._rows:
            self._eliminate()

    def _add_given(self, product: Product) -> None:
        factors, constant, signs, scale = _in_whole_numbers(product)
        row = {self._unknowns.setdefault(monomial, len(self._unknowns)): factor for monomial, factor in factors.items()}
        if not signs & NEGATIVE:
            self._add(row, constant, not signs & ZERO, product, scale)
        if not signs & POSITIVE:
            self._add({index: -factor for index, factor in row.items()}, -constant, not signs & ZERO, product, -scale)

    def _add(
        self,
        factors: dict[int, int],
        constant: Fraction,
        strict: bool,
        origin: Product | tuple[tuple[int, _Inequality], ...],
        scale: int = 1,
    ) -> None:
        self._budget.spend((2 + len(factors)) * (1 + bits(constant) // 200))
        common = math.gcd(*factors.values())
        if not common:
            if constant < 0 or (constant == 0 and strict):
                self._absurd = self._absurd or _Inequality(constant, strict, origin, (scale, 1))
            return
        key = tuple(sorted((index, factor // common) for index, factor in factors.items() if factor))
        if common != 1:
            constant /= common
        known = self._rows.get(key)
        if known is None or (constant, not strict) < (known.constant, not known.strict):
            self._rows[key] = _Inequality(constant, strict, origin, (scale, common))

    def _eliminate(self) -> None:
        """Eliminate the unknown that leaves the fewest rows."""
        self._budget.spend(1 + sum(map(len, self._rows)) // 8)
        counts: dict[int, list[int]] = {}
        for key in self._rows:
            for index, factor in key:
                counts.setdefault(index, [0, 0])[factor > 0] += 1
        chosen = min(counts, key=lambda index: counts[index][0] * counts[index][1] - sum(counts[index]))
        rows = {key: self._rows.pop(key) for key in list(self._rows) if chosen in dict(key)}
        self._eliminated.append((chosen, rows))
        sides = [(dict(key), row) for key, row in rows.items()]
        for low, low_row in (side for side in sides if side[0][chosen] > 0):
            for high, high_row in (side for side in sides if side[0][chosen] < 0):
                a, b = -high[chosen], low[chosen]
                combined = {index: a * low.get(index, 0) + b * high.get(index, 0) for index in low | high}
                constant = a * low_row.constant + b * high_row.constant
                self._add(combined, constant, low_row.strict or high_row.strict, ((a, low_row), (b, high_row)))

    def certificate(self) -> Certificate | None:
        """None if the conditions seem to hold together."""
        if not self._absurd:
            return None
        certificate: Certificate = []
        weights = {self._absurd: Fraction(1)}
        # A row is made only from rows that were eliminated before it was.
        for row in (self._absurd, *(row for _, rows in reversed(self._eliminated) for row in rows.values())):
            if row not in weights:
                continue
            weight = weights[row] * Fraction(*row.scale)
            if given := tuple(part for part in row.origin if isinstance(part, Sign)):
                certificate.append((weight, given))
            for factor, parent in (part for part in row.origin if not isinstance(part, Sign)):
                weights[parent] = weights.get(parent, 0) + weight * factor
        return certificate

    def solution(self) -> dict[Expr, Fraction]:
        """A solution of a system that has one, in the simplest numbers."""
        values = dict.fromkeys(self._unknowns.values(), Fraction(1))
        for chosen, rows in reversed(self._eliminated):
            allowed = Interval()
            for key, row in rows.items():
                coefficient = dict(key)[chosen]
                rest = row.constant + sum(factor * values[index] for index, factor in key if index != chosen)
                side = POSITIVE if coefficient > 0 else NEGATIVE
                allowed &= Interval.beside(-rest / coefficient, side if row.strict else side | ZERO)
            values[chosen] = allowed.simplest()
        return {monomial: values[index] for monomial, index in self._unknowns.items()}
