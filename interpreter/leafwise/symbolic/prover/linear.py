"""Systems of linear inequalities, decided exactly by Fourier-Motzkin elimination. Each monomial is one unknown."""

import math
from collections.abc import Iterable
from fractions import Fraction

from leafwise.symbolic.budget import Budget
from leafwise.symbolic.intervals import NEGATIVE, POSITIVE, ZERO, Interval, bits
from leafwise.symbolic.polynomials import Monomial, Sign

_Terms = tuple[tuple[int, int], ...]
_Rows = dict[_Terms, tuple[Fraction, bool]]
"""The terms plus the constant are at least zero, or above it if the flag is set. Unknowns are numbered."""


class LinearSystem:
    def __init__(self, signs: Iterable[Sign], budget: Budget) -> None:
        """A condition that only excludes zero is ignored."""
        self._budget = budget
        self._unknowns: dict[Monomial, int] = {}
        self._rows: _Rows = {}
        self._eliminated: list[tuple[int, _Rows]] = []
        self.feasible = True
        for sign in signs:
            scale = math.lcm(*(factor.denominator for monomial, factor in sign.poly.terms.items() if monomial))
            terms, constant = {}, sign.poly.terms.get((), Fraction(0)) * scale
            for monomial, factor in sign.poly.terms.items():
                if monomial:
                    index = self._unknowns.setdefault(monomial, len(self._unknowns))
                    terms[index] = factor.numerator * scale // factor.denominator
            for side, excluded in (1, NEGATIVE), (-1, POSITIVE):
                if not sign.signs & excluded:
                    row = {index: side * factor for index, factor in terms.items()}
                    self._add(row, side * constant, strict=not sign.signs & ZERO)
        while self.feasible and self._rows:
            self._eliminate()

    def _add(self, terms: dict[int, int], constant: Fraction, strict: bool) -> None:
        self._budget.spend((2 + len(terms)) * (1 + bits(constant) // 200))
        common = math.gcd(*terms.values())
        if not common:
            self.feasible &= constant > 0 or (constant == 0 and not strict)
            return
        key = tuple(sorted((index, factor // common) for index, factor in terms.items() if factor))
        constant /= common
        known = self._rows.get(key)
        if known is None or (constant, not strict) < (known[0], not known[1]):
            self._rows[key] = constant, strict

    def _eliminate(self) -> None:
        """Eliminate the unknown that leaves the fewest rows."""
        self._budget.spend(1 + sum(map(len, self._rows)) // 8)
        counts: dict[int, list[int]] = {}
        for terms in self._rows:
            for index, factor in terms:
                counts.setdefault(index, [0, 0])[factor > 0] += 1
        chosen = min(counts, key=lambda index: counts[index][0] * counts[index][1] - sum(counts[index]))
        rows = {terms: self._rows.pop(terms) for terms in list(self._rows) if chosen in dict(terms)}
        self._eliminated.append((chosen, rows))
        sides = [(dict(terms), *rest) for terms, rest in rows.items()]
        for low, low_constant, low_strict in (row for row in sides if row[0][chosen] > 0):
            for high, high_constant, high_strict in (row for row in sides if row[0][chosen] < 0):
                a, b = -high[chosen], low[chosen]
                combined = {index: a * low.get(index, 0) + b * high.get(index, 0) for index in low | high}
                self._add(combined, a * low_constant + b * high_constant, low_strict or high_strict)

    def solution(self) -> dict[Monomial, Fraction]:
        """A solution of a feasible system, in the simplest numbers."""
        values = dict.fromkeys(self._unknowns.values(), Fraction(1))
        for chosen, rows in reversed(self._eliminated):
            allowed = Interval()
            for terms, (constant, strict) in rows.items():
                coefficient = dict(terms)[chosen]
                rest = constant + sum(factor * values[index] for index, factor in terms if index != chosen)
                side = POSITIVE if coefficient > 0 else NEGATIVE
                allowed &= Interval.beside(-rest / coefficient, side if strict else side | ZERO)
            values[chosen] = allowed.simplest()
        return {monomial: values[index] for monomial, index in self._unknowns.items()}
