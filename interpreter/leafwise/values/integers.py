"""Integer arrays that never wrap.

Each array carries a bound on its magnitudes. An operation stays in int64 when the bounds show that it fits, and
otherwise widens: to limbs in a dot product, and to Python integers elsewhere.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leafwise.values.numbers import MAX_BITS, too_many_digits

Array = NDArray[Any]
Mask = NDArray[np.bool_]

_INT64 = 2**63
_NARROWEST_LIMB = 8
_MANY_ROWS = 8
_MOST_BITS_IN_ARRAY = 2**32


def any_of(mask: Mask) -> bool:
    """`mask.any()`, which for a lone truth is many times slower than this."""
    return bool(mask.any() if mask.ndim else mask)


def all_of(mask: Mask) -> bool:
    return bool(mask.all() if mask.ndim else mask)


@dataclass(slots=True, eq=False)
class Integers:
    array: Array
    bound: int
    """No magnitude in the array is above this."""
    is_unsigned: bool = False
    """True if it is known that nothing in the array is negative."""

    @staticmethod
    def of(values: Array | int) -> "Integers":
        """Measure `values`, and hold them as int64 if they fit."""
        if isinstance(values, int):
            return Integers(np.array(values, dtype=np.int64 if abs(values) < _INT64 else object), abs(values))
        # Read as unsigned, a negative number is larger than any other, so one pass measures an array that has none.
        if values.dtype == np.int64 and (most := int(values.view(np.uint64).max(initial=0))) < _INT64:
            return Integers(values, most, True)
        least = int(values.min(initial=0))
        bound = max(int(values.max(initial=0)), -least)
        return Integers(values.astype(np.int64 if bound < _INT64 else object, copy=False), bound, not least)

    def moved(self, move: Callable[[Array], Array]) -> "Integers":
        """The result of a function that only picks or rearranges elements."""
        return Integers(np.asarray(move(self.array), dtype=self.array.dtype), self.bound, self.is_unsigned)

    def __add__(self, other: "Integers") -> "Integers":
        return _combine(np.add, self, other, lambda a, b: a + b)

    def __sub__(self, other: "Integers") -> "Integers":
        return _combine(np.subtract, self, other, lambda a, b: a + b)

    def __mul__(self, other: "Integers") -> "Integers":
        return _combine(np.multiply, self, other, lambda a, b: a * b)

    def __floordiv__(self, other: "Integers") -> "Integers":
        return _combine(np.floor_divide, self, other, lambda a, _: a)

    def gcd(self, other: "Integers") -> "Integers":
        return _combine(np.gcd, self, other, max)

    def times(self, factor: int) -> "Integers":
        return self if factor == 1 else self * Integers.of(factor)

    def chosen(self, mask: Mask, other: "Integers") -> "Integers":
        """These where `mask` holds, and the others elsewhere."""
        return _combine(lambda a, b: np.where(mask, a, b), self, other, max)

    def added(self, add: Callable[[Array], Array], terms: int) -> "Integers":
        """The result of a function that adds up to `terms` elements into each of its own."""
        return _combine(lambda a, _: add(a), self, Integers.of(terms), lambda a, b: a * b)

    def dot(self, other: "Integers") -> "Integers":
        """The sums of products along the last axis, which stays, with length 1."""
        terms = self.array.shape[-1]
        a, b = self, other
        if a.bound * b.bound * terms >= _INT64:
            a, b = sorted((Integers.of(a.array), Integers.of(b.array)), key=lambda side: -side.bound)
        bound = a.bound * b.bound * terms
        if a.array.dtype == object or b.array.dtype == object:
            return (a * b).added(lambda products: products.sum(-1, keepdims=True), terms)
        if bound < _INT64:
            return Integers(_dot(a.array, b.array)[..., None], bound)
        bits = max((a.bound.bit_length() + 1) // 2, _NARROWEST_LIMB)
        low = Integers(a.array & ((1 << bits) - 1), 1 << bits)
        high = Integers(a.array >> bits, (a.bound >> bits) + 1)
        return high.dot(b).times(1 << bits) + low.dot(b)


def _dot(a: Array, b: Array) -> Array:
    """Where many rows meet a pattern that seldom changes, such as a schedule, each run of it is added up first."""
    rows, pattern = (a, b) if a.size >= b.size else (b, a)
    if rows.size >= _MANY_ROWS * pattern.size and pattern.size > pattern.shape[-1]:
        changes = (pattern[..., 1:] != pattern[..., :-1]).reshape(-1, pattern.shape[-1] - 1).any(axis=0)
        starts = np.flatnonzero(np.append(True, changes))
        if 4 * len(starts) < len(changes):
            rows, pattern = np.add.reduceat(rows, starts, axis=-1), pattern[..., starts]
    return np.asarray(np.vecdot(rows, pattern))


def _combine(
    operation: Callable[[Array, Array], Any], a: Integers, b: Integers, bound_of: Callable[[int, int], int]
) -> Integers:
    bound = bound_of(a.bound, b.bound)
    if bound >= _INT64:
        # Bounds handed down from earlier operations are loose, so measure before giving up on int64.
        a, b = Integers.of(a.array), Integers.of(b.array)
        bound = bound_of(a.bound, b.bound)
    if bound < _INT64 and a.array.dtype != object and b.array.dtype != object:
        return Integers(np.asarray(operation(a.array, b.array)), bound)
    bits = bound.bit_length()
    if bits > MAX_BITS or (bits > 1000 and bits * np.broadcast(a.array, b.array).size > _MOST_BITS_IN_ARRAY):
        raise too_many_digits()
    wide = np.asarray(operation(a.array.astype(object, copy=False), b.array.astype(object, copy=False)), dtype=object)
    return Integers(wide.astype(np.int64) if bound < _INT64 else wide, bound)
