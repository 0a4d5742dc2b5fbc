"""Exact interval arithmetic. Each operation gives an interval that holds every possible result."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from leafwise.symbolic.signs import AT_LEAST_ZERO, AT_MOST_ZERO, NEGATIVE, POSITIVE, RANGE_SIGNS, ZERO, Range

MOST_BITS = 2_000

_NOUGHT = Fraction(0)
_SIMPLEST = tuple(map(Fraction, ("1", "2", "0.5", "0", "-1")))


def bits(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


class Endpoint(NamedTuple):
    infinite: int
    """-1 for minus infinity, 1 for plus infinity, and 0 for a finite endpoint."""
    value: Fraction = _NOUGHT
    open: bool = True

    @property
    def sign(self) -> int:
        return self.infinite or (self.value.numerator > 0) - (self.value.numerator < 0)

    def times(self, other: "Endpoint") -> "Endpoint":
        if not self.sign or not other.sign:
            return Endpoint(0, _NOUGHT, all(end.open for end in (self, other) if not end.sign))
        if self.infinite or other.infinite:
            return Endpoint(self.sign * other.sign)
        return Endpoint(0, self.value * other.value, self.open or other.open)

    def plus(self, other: "Endpoint") -> "Endpoint":
        if self.infinite or other.infinite:
            return Endpoint(self.infinite or other.infinite)
        return Endpoint(0, self.value + other.value, self.open or other.open)


_MINUS_INFINITY, _INFINITY = Endpoint(-1), Endpoint(1)


def _upper_order(end: Endpoint) -> tuple[int, Fraction, bool]:
    return end.infinite, end.value, not end.open


def _widened(end: Endpoint, outward: int) -> Endpoint:
    """An end with too many digits keeps only its sign, or repeated squaring would never finish."""
    if bits(end.value) <= MOST_BITS:
        return end
    return Endpoint(outward) if end.sign == outward else Endpoint(0)


@dataclass(frozen=True, slots=True)
class Interval:
    low: Endpoint = _MINUS_INFINITY
    high: Endpoint = _INFINITY

    @staticmethod
    def at(value: Fraction) -> "Interval":
        return Interval(Endpoint(0, value, False), Endpoint(0, value, False))

    @staticmethod
    def beside(value: Fraction, signs: int) -> "Interval":
        """The smallest interval with every x for which x - value has one of the signs."""
        end = Endpoint(0, value, not signs & ZERO)
        return Interval(Endpoint(-1) if signs & NEGATIVE else end, Endpoint(1) if signs & POSITIVE else end)

    @staticmethod
    def around(parts: "Iterable[Interval]") -> "Interval":
        parts = list(parts) or [Interval()]
        return Interval(min(part.low for part in parts), max((part.high for part in parts), key=_upper_order))

    def __and__(self, other: "Interval") -> "Interval":
        return Interval(max(self.low, other.low), min(self.high, other.high, key=_upper_order))

    def __contains__(self, value: Fraction) -> bool:
        return self.low <= (0, value, False) and _upper_order(self.high) >= (0, value, True)

    @property
    def is_empty(self) -> bool:
        return self.low[:2] > self.high[:2] or (self.low[:2] == self.high[:2] and (self.low.open or self.high.open))

    @property
    def signs(self) -> int:
        low, high = self.low.sign, self.high.sign
        starts_by_zero = low < 0 or (low == 0 and not self.low.open)
        reaches_zero = high > 0 or (high == 0 and not self.high.open)
        return NEGATIVE * (low < 0) + ZERO * (starts_by_zero and reaches_zero) + POSITIVE * (high > 0)

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(_widened(self.low.plus(other.low), -1), _widened(self.high.plus(other.high), 1))

    def __mul__(self, other: "Interval") -> "Interval":
        if self.low.sign >= 0 and other.low.sign >= 0 and self.high.sign and other.high.sign:
            return Interval(_widened(self.low.times(other.low), -1), _widened(self.high.times(other.high), 1))
        ends = [a.times(b) for a in (self.low, self.high) for b in (other.low, other.high)]
        return Interval(_widened(min(ends), -1), _widened(max(ends, key=_upper_order), 1))

    def scaled(self, factor: Fraction) -> "Interval":
        """The interval times a factor that is not zero."""
        if factor == 1:
            return self
        sign = 1 if factor.numerator > 0 else -1
        low, high = (
            Endpoint(end.infinite * sign) if end.infinite else Endpoint(0, end.value * factor, end.open)
            for end in (self.low, self.high)
        )
        return Interval(low, high) if sign > 0 else Interval(high, low)

    def maximum(self, other: "Interval") -> "Interval":
        """The interval of the maximum of a member of each."""
        return Interval(max(self.low, other.low), max(self.high, other.high, key=_upper_order))

    def __pow__(self, exponent: int) -> "Interval":
        if exponent == 1:
            return self
        if exponent < 0:
            return (self**-exponent)._inverse()
        result = self
        for _ in range(exponent - 1):
            result *= self
        return result if exponent % 2 else result & NOT_NEGATIVE

    def _inverse(self) -> "Interval":
        if self.signs not in (POSITIVE, NEGATIVE, AT_LEAST_ZERO, AT_MOST_ZERO):
            return Interval()

        def reciprocal(end: Endpoint, outward: int) -> Endpoint:
            if end.infinite:
                return Endpoint(0)
            return Endpoint(0, 1 / end.value, end.open) if end.value else Endpoint(outward)

        return Interval(reciprocal(self.high, -1), reciprocal(self.low, 1))

    def simplest(self) -> Fraction:
        """A member with few digits, for a reader to check by hand. The interval must not be empty."""
        for value in _SIMPLEST:
            if value in self:
                return value
        if self.high.sign <= 0:
            return -self.scaled(Fraction(-1)).simplest()
        if self.low == self.high:
            return self.low.value
        largest = Fraction(10) ** (int(self.low.value).bit_length() * 3 // 10)
        steps = (largest / 10**places for places in count())
        multiples: Iterator[Fraction] = ((self.low.value // step + more) * step for step in steps for more in (0, 1))
        return next(value for value in multiples if value in self)


NOT_NEGATIVE = Interval.beside(_NOUGHT, AT_LEAST_ZERO)
ONE_OR_MORE = Interval.beside(Fraction(1), AT_LEAST_ZERO)


def declared(bounds: Range) -> Interval:
    result = Interval()
    for key, bound in bounds.items():
        result &= Interval.beside(bound, RANGE_SIGNS[key])
    return result
