"""Sums and extremes of exact arrays along their last axis."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from leafwise.values.exact import Exact, concatenate
from leafwise.values.integers import Array, Integers, Mask

# Each function takes arrays that are lone or have all their axes, `length` as the true length of the last axis, and
# `starts` as the positions at which its groups begin. The result has one element for each group.


def total(numbers: Exact, length: int, starts: Array) -> Exact:
    if _varies(numbers.divisor):
        return _by_halves(numbers, length, starts, Exact.__add__)
    outside = tuple(factor for factor in numbers.factors if not _varies(factor))
    inside = sorted((factor for factor in numbers.factors if _varies(factor)), key=lambda factor: factor.array.size)
    if not inside:
        sizes = np.diff(starts, append=length)
        if len(starts) == 1:
            return numbers.scaled(length)
        return numbers * Exact.from_integers(sizes.reshape((1,) * (max(len(numbers.shape), 1) - 1) + (-1,)))
    if len(starts) == 1 and len(inside) > 1:
        sums = inside[-1].dot(Exact(numbers.scale, tuple(inside[:-1])).numerators())
    elif len(starts) == 1:
        sums = inside[0].added(lambda array: array.sum(-1, keepdims=True), length)
    else:
        products = Exact(numbers.scale, tuple(inside)).numerators()
        sums = products.added(lambda array: np.add.reduceat(array, starts, axis=-1), length)
    return Exact(numbers.scale, (*outside, sums), numbers.divisor)


def greatest(numbers: Exact, length: int, starts: Array, included: Mask | None) -> Exact:
    """A group with nothing included gives an arbitrary number."""
    if numbers.is_lone:
        return numbers
    tops = numbers.numerators()
    if numbers.scale < 0:
        tops = tops.times(-1)
    if _varies(numbers.divisor):
        plain = Exact(abs(numbers.scale), (tops,), numbers.divisor)
        if included is not None:
            plain = plain.chosen(included, Exact(-abs(numbers.scale) * tops.bound))
        return _by_halves(plain, length, starts, Exact.maximum)
    if not _varies(tops):
        return numbers
    array = tops.array
    if included is not None:
        array = np.where(included, array, np.array(-tops.bound, dtype=array.dtype))
    peaks = array.max(-1, keepdims=True) if len(starts) == 1 else np.maximum.reduceat(array, starts, axis=-1)
    return Exact(abs(numbers.scale), (Integers(peaks, tops.bound),), numbers.divisor)


def _varies(part: Integers | None) -> bool:
    return part is not None and part.array.ndim > 0 and part.array.shape[-1] > 1


def _by_halves(numbers: Exact, length: int, starts: Array, combine: Callable[[Exact, Exact], Exact]) -> Exact:
    """For numbers with no common denominator: pairing them off keeps the denominators small for longest."""

    def cut(whole: Exact, start: int, stop: int) -> Exact:
        return whole.moved(lambda array: array[..., start:stop] if array.shape[-1] > 1 else array)

    def fold(group: Exact, size: int) -> Exact:
        if size == 1:
            return group
        half = size // 2
        paired = fold(combine(cut(group, 0, half), cut(group, half, 2 * half)), half)
        return combine(paired, cut(group, size - 1, size)) if size % 2 else paired

    groups = [fold(cut(numbers, start, stop), stop - start) for start, stop in pairwise([*starts.tolist(), length])]
    return concatenate(groups, [(*numbers.shape[:-1], 1)] * len(groups), -1)
