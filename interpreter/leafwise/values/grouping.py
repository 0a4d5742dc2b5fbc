"""Gathering a field's elements into groups: the machinery under every aggregate."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np

from leafwise.values import reductions
from leafwise.values.exact import Exact
from leafwise.values.fields import TIME, Axis, D, moved
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import Grid

_WHOLE = np.zeros(1, dtype=int)


@dataclass(slots=True, eq=False)
class Grouping:
    """Collapses some axes, and may coarsen time. Results keep collapsed axes, at length 1, until `squeezed`."""

    before: tuple[Axis, ...]
    after: tuple[Axis, ...]
    starts: dict[int, Array]
    """For the position of each axis that is folded, where its groups begin. The last axis comes first."""

    @staticmethod
    def of(axes: tuple[Axis, ...], keep: Collection[str], coarser: Grid | None) -> "Grouping":
        after, starts = [], {}
        for at, axis in reversed(list(enumerate(axes))):
            if axis.grid and coarser and axis.name == TIME:
                after.append(Axis.of_time(coarser))
                if coarser != axis.grid:
                    starts[at] = axis.grid.edges.searchsorted(coarser.edges[:-1])
            elif axis.name in keep:
                after.append(axis)
            else:
                starts[at] = _WHOLE
        return Grouping(axes, tuple(reversed(after)), starts)

    def squeezed(self, data: D) -> D:
        names = {axis.name for axis in self.after}
        gone = tuple(at for at, axis in enumerate(self.before) if axis.name not in names)
        data = moved(data, lambda array: array.squeeze(gone))
        return cast(D, Exact(data.item())) if isinstance(data, Exact) and not self.after else data

    def total(self, numbers: Exact, included: Mask | None = None) -> Exact:
        if included is not None:
            numbers = numbers * Exact.from_integers(self._full(included))
        for at, starts in self.starts.items():
            if len(starts) > 1 and not numbers.shape:
                numbers = numbers * Exact.from_integers(self._full(np.array(1)))
            numbers = self._along(at, numbers, partial(reductions.total, length=self.before[at].size, starts=starts))
        return numbers

    def greatest(self, numbers: Exact, included: Mask | None = None) -> Exact:
        for at, starts in self.starts.items():
            mask = None if included is None else np.moveaxis(self._full(included), at, -1)
            fold = partial(reductions.greatest, length=self.before[at].size, starts=starts, included=mask)
            numbers = self._along(at, numbers, fold)
            included = None if included is None else self._any_along(at, included)
        return numbers

    def any(self, mask: Mask) -> Mask:
        for at in self.starts:
            mask = self._any_along(at, mask)
        return mask

    @property
    def positions(self) -> Array:
        """0, 1, 2 and so on, along the one folded axis."""
        [at] = self.starts
        return np.arange(self.before[at].size).reshape([-1 if axis == at else 1 for axis in range(len(self.before))])

    def position(self, mask: Mask, *, last: bool = False) -> Array:
        """Where along the one folded axis `mask` first, or last, holds in each group; 0 if it never does."""
        [(at, starts)] = self.starts.items()
        size, positions = self.before[at].size, self.positions
        if last:
            return np.maximum.reduceat(np.where(mask, positions, 0), starts, axis=at)
        firsts: Array = np.minimum.reduceat(np.where(mask, positions, size), starts, axis=at)
        return firsts % size

    def taken(self, data: D, positions: Array) -> D:
        [at] = self.starts
        return moved(data, lambda array: np.take_along_axis(array, positions, at) if array.shape[at] > 1 else array)

    def spread(self, data: D) -> D:
        """Each group's value, back at every element of the group."""
        [(at, starts)] = self.starts.items()
        sizes = np.diff(starts, append=self.before[at].size)
        return moved(data, lambda array: array.repeat(sizes, at) if array.shape[at] > 1 else array)

    def _full(self, array: Array) -> Array:
        return array if array.ndim else array.reshape((1,) * len(self.before))

    def _any_along(self, at: int, mask: Mask) -> Mask:
        return np.logical_or.reduceat(mask, self.starts[at], axis=at) if mask.ndim and mask.shape[at] > 1 else mask

    def _along(self, at: int, numbers: Exact, fold: Callable[[Exact], Exact]) -> Exact:
        if at == len(self.before) - 1:
            return fold(numbers)
        folded = fold(numbers.moved(lambda array: np.moveaxis(array, at, -1)))
        return folded.moved(lambda array: np.moveaxis(array, -1, at))
