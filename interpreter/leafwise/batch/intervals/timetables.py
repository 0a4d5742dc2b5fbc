"""What the ordinary readers make of a list of times, learnt once for all the customers who share it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from leafwise.diagnostics import LeafwiseError
from leafwise.readers.readings import Flag, is_amount
from leafwise.readers.series.resampling import Recorded
from leafwise.values import folding
from leafwise.values.exact import Exact, concatenate
from leafwise.values.integers import Array
from leafwise.values.periods import HOUR, Grid
from leafwise.values.series import Sample, Series
from leafwise.values.units import POWER

_HARMLESS = Flag.BY_ORDER | Flag.COUNTED | Flag.MOVED | Flag.ESTIMATED


@dataclass(frozen=True, eq=False)
class Timetable:
    ones: Recorded
    """The series that has 1 in every row. Its gaps and findings are those of any customer with these times."""
    order: Array | None
    """The row of each reading, in order of time; None if the rows are in that order."""
    weights: Exact
    """What 1 in each reading comes to, in base units."""
    _samples: dict[Grid, Sample] = field(default_factory=dict, init=False, repr=False)

    @staticmethod
    def of(read: Callable[[Array], Series], count: int) -> "Timetable | None":
        """`read` reads the rows with these numbers in them. None unless each row is plainly one reading."""
        try:
            ones, numbered = read(np.ones(count, dtype=np.int64)), read(np.arange(1, count + 1))
        except LeafwiseError:
            return None
        if not isinstance(ones, Recorded) or not isinstance(numbered, Recorded):
            return None
        if any(
            len(each.readings) != count or (each.readings.flags | _HARMLESS).max() > _HARMLESS
            for each in (ones, numbered)
        ):
            return None
        weights = ones.readings.numbers.multiplied_out()
        order = (numbered.readings.numbers * weights.inverse()).rounded().numerators().array - 1
        if not np.array_equal(np.sort(order), np.arange(count)):
            return None
        if ((tops := weights.numerators().array) == tops[0]).all():
            weights = Exact(weights.scale * int(tops[0]))
        return Timetable(ones, None if (np.diff(order) == 1).all() else order, weights)

    def sample(self, numbers: Exact, grid: Grid) -> Sample:
        """`numbers` has a row for each customer, in order of time. The faults have only the axis of time."""
        if grid not in self._samples:
            self._samples[grid] = self.ones.sample(grid)
        return replace(self._samples[grid], numbers=self._on(numbers, grid))

    def _on(self, numbers: Exact, grid: Grid) -> Exact:
        readings, unit, edges = self.ones.readings, self.ones.wanted.unit, grid.edges
        cuts, seconds = np.searchsorted(readings.starts, edges), np.diff(edges)
        near, filled = slice(cuts[0], cuts[-1]), np.diff(cuts) > 0
        numbers = numbers * self.weights.moved(lambda array: array[None])
        fits = np.array_equal(readings.starts[near], edges[:-1]) and np.array_equal(readings.ends[near], edges[1:])
        if not (fits or is_amount(unit)) or (unit.dimension == POWER and (seconds != seconds[0]).any()):
            return self._one_by_one(numbers.multiplied_out(), grid)
        if not filled.any():
            return Exact.of(0)
        sums = numbers.moved(lambda array: array[:, near] if array.shape[1] > 1 else array)
        if not fits:
            # An interval in which no reading starts is at fault, so any number will do for it.
            sums = folding.total(sums, near.stop - near.start, cuts[:-1][filled] - near.start)
        if not filled.all():
            sums = sums.moved(lambda array: array[:, np.cumsum(filled) - 1] if array.shape[1] > 1 else array)
        return sums.scaled(Fraction(HOUR, int(seconds[0]))) if unit.dimension == POWER else sums

    def _one_by_one(self, numbers: Exact, grid: Grid) -> Exact:
        rows = (Exact.from_integers(row, numbers.scale) for row in numbers.numerators().array)
        series = (replace(self.ones, readings=replace(self.ones.readings, numbers=row)) for row in rows)
        samples = [each.sample(grid).numbers for each in series]
        return concatenate(samples, [(1, len(grid))] * len(samples), 0)
