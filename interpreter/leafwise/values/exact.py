"""Arrays of exact rationals."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from leafwise.values.integers import Array, Integers, Mask
from leafwise.values.numbers import bounded

ROUNDINGS = ("half-up", "half-even", "half-down", "up", "down", "ceiling", "floor")
"""As in Python's decimal module: `up` is away from zero, and `down` is toward it."""

_ONE = Integers.of(1)
_FRACTION_ONE = Fraction(1)
_MOST_FACTORS = 6
_REDUCE_ABOVE = 2**256


@dataclass(slots=True, eq=False)
class Exact:
    """`scale` times the product of `factors`, over `divisor`; the arrays broadcast together, as in NumPy.

    A lone number has no arrays, so multiplying by one only touches the scale. Products stay unmultiplied until they
    are needed, so that the sum of readings times prices is one dot product, whatever each customer's own factors.
    """

    scale: Fraction
    factors: tuple[Integers, ...] = ()
    divisor: Integers | None = None
    """Always positive."""

    @staticmethod
    def of(number: Fraction | int) -> "Exact":
        return Exact(_FRACTION_ONE if number == 1 else Fraction(number))

    @staticmethod
    def from_integers(numerators: Array, scale: Fraction = Fraction(1)) -> "Exact":
        """From an array of any integer or boolean type, or of Python integers."""
        return Exact(scale, (Integers.of(numerators),))

    @staticmethod
    def from_fractions(numbers: Iterable[Fraction], shape: tuple[int, ...] = (-1,)) -> "Exact":
        numbers = list(numbers)
        common = 1
        for denominator in {number.denominator for number in numbers}:
            common = math.lcm(common, denominator)
            if common > _REDUCE_ABOVE:
                tops = np.array([number.numerator for number in numbers], dtype=object).reshape(shape)
                bottoms = np.array([number.denominator for number in numbers], dtype=object).reshape(shape)
                return Exact(Fraction(1), (Integers.of(tops),), Integers.of(bottoms))
        tops = np.array([number.numerator * (common // number.denominator) for number in numbers], dtype=object)
        return Exact.from_integers(tops.reshape(shape), Fraction(1, common))

    @property
    def is_lone(self) -> bool:
        return not self.factors and self.divisor is None

    @property
    def shape(self) -> tuple[int, ...]:
        parts = (*self.factors, self.divisor) if self.divisor else self.factors
        return parts[0].array.shape if len(parts) == 1 else np.broadcast_shapes(*(p.array.shape for p in parts))

    @property
    def is_unsigned(self) -> bool:
        """True if it is known, without a look at the arrays, that no number is negative."""
        return self.scale.numerator >= 0 and all(factor.is_unsigned for factor in self.factors)

    def numerators(self) -> Integers:
        """The factors multiplied out, the smallest first."""
        if len(self.factors) < 2:
            return self.factors[0] if self.factors else _ONE
        return reduce(operator.mul, sorted(self.factors, key=lambda f: f.array.size))

    def multiplied_out(self) -> "Exact":
        return self if len(self.factors) < 2 else Exact(self.scale, (self.numerators(),), self.divisor)

    def fractions(self) -> Array:
        """The numbers, as an array of Fraction."""
        tops, bottoms = self.numerators().array.astype(object), (self.divisor or _ONE).array.astype(object)
        exact: Callable[[int, int], Fraction] = lambda top, bottom: self.scale * Fraction(top, bottom)  # noqa: E731
        return np.asarray(np.frompyfunc(exact, 2, 1)(tops, bottoms), dtype=object)

    def listed(self, count: int) -> list[Fraction]:
        """The numbers along the only axis, which has this length."""
        top, bottom = self.scale.as_integer_ratio()
        tops, bottoms = (
            part.array.tolist() if part.array.size > 1 else [part.array.item()] * count
            for part in (self.numerators(), self.divisor or _ONE)
        )
        return [Fraction(top * a, bottom * b) for a, b in zip(tops, bottoms, strict=True)]

    def item(self) -> Fraction:
        """The only number."""
        if not self.factors and self.divisor is None:
            return self.scale
        top, bottom = self.scale.as_integer_ratio()
        return Fraction(top * self.numerators().array.item(), bottom * (self.divisor or _ONE).array.item())

    def moved(self, move: Callable[[Array], Array]) -> "Exact":
        """Pick or rearrange elements. `move` is given each array apart, and those may have axes of length 1."""
        if self.is_lone:
            return self
        factors = tuple(factor.moved(move) if factor.array.ndim else factor for factor in self.factors)
        divisor = self.divisor.moved(move) if self.divisor and self.divisor.array.ndim else self.divisor
        return Exact(self.scale, factors, divisor)

    def scaled(self, factor: Fraction | int) -> "Exact":
        return Exact(_product(self.scale, factor), self.factors, self.divisor)

    def __neg__(self) -> "Exact":
        return Exact(-self.scale, self.factors, self.divisor)

    def __mul__(self, other: "Exact") -> "Exact":
        divisor = self.divisor * other.divisor if self.divisor and other.divisor else self.divisor or other.divisor
        product = Exact(_product(self.scale, other.scale), self.factors + other.factors, divisor)
        if len(product.factors) > _MOST_FACTORS:
            return product.multiplied_out()
        return product._lowest_terms() if divisor else product

    def __add__(self, other: "Exact") -> "Exact":
        if self.is_lone and other.is_lone:
            return Exact(bounded(self.scale + other.scale))
        scale, (a, b), divisor = _on_common_scale((self, other))
        return Exact(scale, (a + b,), divisor)._lowest_terms()

    def __sub__(self, other: "Exact") -> "Exact":
        return self + -other

    def signs(self) -> Array:
        """-1, 0 or 1 for each number."""
        sign: Any = np.int8((self.scale.numerator > 0) - (self.scale.numerator < 0))
        for factor in self.factors:
            sign = sign * ((factor.array > 0).astype(np.int8) - (factor.array < 0))
        return np.asarray(sign)

    def compared(self, other: "Exact", test: Callable[[Any, Any], Any]) -> Mask:
        """Where `test`, such as `operator.lt`, holds."""
        if self.is_lone and other.is_lone:
            (a, b), (c, d) = self.scale.as_integer_ratio(), other.scale.as_integer_ratio()
            return np.asarray(test(a * d, c * b))
        if other.is_lone and not other.scale and len(self.factors) > 1:
            return np.asarray(np.broadcast_to(test(self.signs(), 0), self.shape))
        _, (left, right), _ = _on_common_scale((self, other))
        return np.asarray(test(left.array, right.array), dtype=bool)

    def inverse(self) -> "Exact":
        """One over each number. A zero gives an arbitrary number: the caller looks for zeros in `signs`."""
        scale = Fraction(self.scale.denominator, self.scale.numerator) if self.scale else _FRACTION_ONE
        if self.is_lone:
            return Exact(scale)
        tops = self.numerators()
        sign = Integers(np.where(tops.array < 0, -1, 1), 1)
        return Exact(scale, (sign * (self.divisor or _ONE),), (tops * sign).chosen(tops.array != 0, _ONE))

    def chosen(self, mask: Mask, other: "Exact") -> "Exact":
        """These numbers where `mask` holds, and those of `other` elsewhere."""
        if mask.ndim == 0:
            return self if mask else other
        scale, (a, b) = _scaled_alike((self, other))
        if self.divisor is None and other.divisor is None:
            return Exact(scale, (a.chosen(mask, b),))
        return Exact(scale, (a.chosen(mask, b),), (self.divisor or _ONE).chosen(mask, other.divisor or _ONE))

    def maximum(self, other: "Exact") -> "Exact":
        return self.chosen(self.compared(other, operator.ge), other)

    def minimum(self, other: "Exact") -> "Exact":
        return self.chosen(self.compared(other, operator.le), other)

    def rounded(self, mode: str = "half-up", step: Fraction = _FRACTION_ONE) -> "Exact":
        """To multiples of a positive step, in one of ROUNDINGS."""
        (top, bottom), (step_top, step_bottom) = self.scale.as_integer_ratio(), step.as_integer_ratio()
        if self.is_lone:
            return Exact(bounded(Fraction(_round(top * step_bottom, bottom * step_top, mode) * step_top, step_bottom)))
        steps = bounded(Fraction(top * step_bottom, bottom * step_top))
        tops = self.numerators().times(steps.numerator)
        if steps.denominator == 1 and self.divisor is None:
            return Exact(step, (tops,))
        bottoms = (self.divisor or _ONE).times(steps.denominator)
        # `_round` doubles and adds its operands.
        room = object if tops.array.dtype == object else (tops + bottoms).times(4).array.dtype
        whole = _round(tops.array.astype(room, copy=False), bottoms.array.astype(room, copy=False), mode)
        return Exact.from_integers(np.asarray(whole, dtype=room), step)

    def mapped(self, function: Callable[..., Fraction], *others: "Exact") -> "Exact":
        """A function of single numbers, applied one element at a time."""
        if self.is_lone and all(other.is_lone for other in others):
            return Exact(function(self.scale, *(other.scale for other in others)))
        arrays = np.broadcast_arrays(*(operand.fractions() for operand in (self, *others)))
        return Exact.from_fractions(map(function, *(array.flat for array in arrays)), arrays[0].shape)

    def _lowest_terms(self) -> "Exact":
        if self.divisor is None or self.divisor.bound < _REDUCE_ABOVE:
            return self
        tops = self.numerators()
        common = tops.gcd(self.divisor)
        return Exact(self.scale, (Integers.of((tops // common).array),), Integers.of((self.divisor // common).array))


def concatenate(parts: Sequence[Exact], shapes: Sequence[tuple[int, ...]], axis: int) -> Exact:
    """Join arrays along `axis`, after broadcasting each to its shape."""

    def joined(arrays: Sequence[Integers]) -> Integers:
        spread = [np.broadcast_to(part.array, shape) for part, shape in zip(arrays, shapes, strict=True)]
        return Integers(np.concatenate(spread, axis), max(part.bound for part in arrays))

    scale, tops = _scaled_alike(parts)
    divisor = joined([part.divisor or _ONE for part in parts]) if any(part.divisor for part in parts) else None
    return Exact(scale, (joined(tops),), divisor)


def _product(a: Fraction, b: Fraction | int) -> Fraction:
    """`a * b`, in half the time for the short numbers of a bill."""
    (a_top, a_bottom), (b_top, b_bottom) = a.as_integer_ratio(), b.as_integer_ratio()
    return a if b_top == b_bottom else bounded(Fraction(a_top * b_top, a_bottom * b_bottom))


def _scaled_alike(numbers: Sequence[Exact]) -> tuple[Fraction, list[Integers]]:
    """The greatest positive scale that all can be put on, and their numerators on it."""
    ratios = [number.scale.as_integer_ratio() for number in numbers]
    top, bottom = math.gcd(*(a for a, _ in ratios)) or 1, math.lcm(*(b for _, b in ratios))
    multiples = (a // top * (bottom // b) for a, b in ratios)
    tops = [number.numerators().times(multiple) for number, multiple in zip(numbers, multiples, strict=True)]
    return bounded(Fraction(top, bottom)), tops


def _on_common_scale(pair: tuple[Exact, Exact]) -> tuple[Fraction, tuple[Integers, Integers], Integers | None]:
    scale, (a, b) = _scaled_alike(pair)
    left, right = pair[0].divisor, pair[1].divisor
    if left is right:
        return scale, (a, b), left
    if left is None or right is None:
        return scale, (a * right if right else a, b * left if left else b), left or right
    shared = left.gcd(right)
    left_only, right_only = left // shared, right // shared
    return scale, (a * right_only, b * left_only), left * right_only


def _round(top: Any, bottom: Any, mode: str) -> Any:
    """`top / bottom` as whole numbers. Written in plain arithmetic, so it serves integers and arrays alike."""
    if mode in ("floor", "ceiling"):
        return top // bottom if mode == "floor" else -(-top // bottom)
    size = abs(top)
    match mode:
        case "down":
            whole = size // bottom
        case "up":
            whole = (size + bottom - 1) // bottom
        case "half-down":
            whole = (2 * size + bottom - 1) // (2 * bottom)
        case "half-even":
            whole = (2 * size + bottom - 1 + size // bottom % 2) // (2 * bottom)
        case _:
            whole = (2 * size + bottom) // (2 * bottom)
    return whole * (1 - 2 * (top < 0))
