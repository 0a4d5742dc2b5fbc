"""Readings brought to the grid that the engine asks for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from leafwise.diagnostics import Diagnostic
from leafwise.readers.files import check_count
from leafwise.readers.overlaps import in_time_order
from leafwise.readers.readings import Flag, Readings, RecurringReadings, is_amount
from leafwise.readers.series.data_errors import NearbyReadings
from leafwise.values.exact import Exact, concatenate
from leafwise.values.folding import total
from leafwise.values.integers import Array, Integers, Mask
from leafwise.values.periods import HOUR, Grid
from leafwise.values.series import Fault, Label, Sample, Series, SeriesSpec
from leafwise.values.units import POWER, Unit

_MOST_FAULTS = 20


@dataclass(frozen=True, eq=False)
class Recorded:
    """A series of settled readings in base units."""

    origin: str
    wanted: SeriesSpec
    readings: Readings
    labels: None = None

    @cached_property
    def _reach(self) -> Array:
        return np.maximum.accumulate(self.readings.ends)

    def sample(self, grid: Grid) -> Sample:
        edges = grid.edges
        first = int(np.searchsorted(self._reach, edges[0], side="right"))
        near = self.readings.taken(slice(first, max(first, int(np.searchsorted(self.readings.starts, edges[-1])))))
        amounts = is_amount(self.wanted.unit)
        each = len(near) // len(grid)
        if _tiles(near, edges, each):
            numbers = near.numbers if each == 1 else total(near.numbers, len(near), np.arange(0, len(near), each))
            sample = Sample(numbers if amounts else numbers.scaled(Fraction(1, each)), (), near.findings)
        else:
            sample = self._resampled(near, grid, amounts)
        if self.wanted.unit.dimension == POWER:
            return replace(sample, numbers=_per_second(sample.numbers, edges).scaled(HOUR))
        return sample

    def _resampled(self, near: Readings, grid: Grid, amounts: bool) -> Sample:
        edges = grid.edges
        near = near.taken(np.flatnonzero(near.ends > edges[0]))
        used = ~near.flagged(Flag.UNUSED)
        split = np.searchsorted(edges, near.starts, side="right") != np.searchsorted(edges, near.ends)
        # A price holds throughout its hour, but nothing says how an amount or a daily mean divides.
        longest_price = grid.step + HOUR if grid.step > HOUR else HOUR
        longest = 0 if amounts else longest_price
        coarse = used & split & (near.ends - near.starts > longest)
        good = near.taken(np.flatnonzero(used & ~coarse))

        numerators, lengths = good.numbers.numerators(), good.ends - good.starts
        if amounts:
            sums = _running(numerators).moved(lambda array: array[np.searchsorted(good.starts, edges)])
            numbers = Exact(good.numbers.scale, (_differences(sums),))
        else:
            numbers = _per_second(Exact(good.numbers.scale, (_integrals(numerators, good, edges),)), edges)
        covered = _integrals(Integers.of(np.ones_like(lengths)), good, edges).array

        window = NearbyReadings(self.wanted, self.origin, grid, self.readings, near)
        faults, invalid = [], np.zeros(len(grid), dtype=bool)
        causes = [(coarse, window.too_coarse), *((near.flagged(mark), tell) for mark, tell in window.flaws())]
        for which, tell in causes:
            if which.any():
                mask = _touched(near.starts[which], near.ends[which], edges)
                faults.append(Fault("invalid", mask, lambda _, w=which, t=tell: t(np.flatnonzero(w))))  # type: ignore[misc]
                invalid |= mask
        if (missing := (covered < np.diff(edges)) & ~invalid).any():
            faults.append(Fault("missing", missing, lambda _: window.missing(missing)))
        return Sample(numbers, tuple(faults), (*near.findings, *window.remarks(used & split & ~coarse)))


def _tiles(readings: Readings, edges: Array, each: int) -> bool:
    """The usual case, which is quick: sound readings of one length, with `each` of them in every interval."""
    if not each or readings.flags.any() or readings.ends[-1] != edges[-1]:
        return False
    lengths = readings.ends - readings.starts
    even = each == 1 or (lengths == lengths[0]).all()
    whole = len(readings) == each * (len(edges) - 1) and lengths.sum() == edges[-1] - edges[0]
    return bool(even and whole and np.array_equal(readings.starts[::each], edges[:-1]))


def _running(numbers: Integers) -> Integers:
    """The sum before each element, and then the sum of all."""
    return numbers.added(lambda array: np.cumsum(np.insert(array, 0, 0)), max(len(numbers.array), 1))


def _differences(running: Integers) -> Integers:
    return Integers.of((running.moved(lambda array: array[1:]) - running.moved(lambda array: array[:-1])).array)


def _integrals(levels: Integers, readings: Readings, edges: Array) -> Integers:
    """For each interval between `edges`, the sum of each level times the seconds for which it holds there."""
    ended = np.searchsorted(readings.ends, edges, side="right")
    whole = _running(levels * Integers.of(readings.ends - readings.starts)).moved(lambda array: array[ended])
    begun = np.maximum(edges - np.append(readings.starts, edges[-1])[ended], 0)
    return _differences(whole + levels.moved(lambda array: np.append(array, 0)[ended]) * Integers.of(begun))


def _per_second(numbers: Exact, edges: Array) -> Exact:
    seconds = np.diff(edges)
    if (seconds == seconds[0]).all():
        return numbers.scaled(Fraction(1, int(seconds[0])))
    return numbers * Exact.from_integers(np.maximum(seconds, 1)).inverse()


def _touched(starts: Array, ends: Array, edges: Array) -> Mask:
    """The intervals between `edges` that any of these stretches overlaps."""
    changes = np.zeros(len(edges) + 1, dtype=np.int64)
    np.add.at(changes, np.maximum(np.searchsorted(edges, starts, side="right") - 1, 0), 1)
    np.add.at(changes, np.searchsorted(edges, ends), -1)
    return np.cumsum(changes)[: len(edges) - 1] > 0


@dataclass(frozen=True, eq=False)
class Recurring:
    """A series that lays a pattern over whatever days are asked for."""

    origin: str
    wanted: SeriesSpec
    pattern: RecurringReadings
    unit: Unit
    findings: tuple[Diagnostic, ...]
    labels: None = None

    def sample(self, grid: Grid) -> Sample:
        readings = in_time_order(self.pattern.over(grid.period, grid.zone).in_base_units(self.unit))
        readings = replace(readings, findings=self.findings + readings.findings)
        return Recorded(self.origin, self.wanted, readings).sample(grid)


@dataclass(frozen=True, eq=False)
class Stacked:
    """Series side by side along a named axis."""

    origin: str
    labels: tuple[Label, ...]
    parts: Sequence[Series] = field(repr=False)

    def sample(self, grid: Grid) -> Sample:
        check_count(len(self.parts) * len(grid), self.origin)
        samples = [part.sample(grid) for part in self.parts]
        numbers = concatenate([sample.numbers for sample in samples], [(1, len(grid))] * len(samples), 0)
        # Each label's fault stands apart, so that an error names one that the result depends on. Past a few, a mask
        # apiece would cost too much, and the rest of each kind share one.
        faults: dict[object, Fault] = {}
        for position, sample in enumerate(samples):
            for fault in sample.faults:
                key = fault if len(faults) < _MOST_FAULTS else fault.kind
                if key not in faults:
                    faults[key] = replace(fault, mask=np.zeros((len(samples), len(grid)), dtype=bool))
                faults[key].mask[position] |= fault.mask
        findings = dict.fromkeys(found for sample in samples for found in sample.findings)
        return Sample(numbers, tuple(faults.values()), tuple(findings))


def with_axis(series: Series, origin: str, wanted: SeriesSpec) -> Series:
    """Where an input has a named axis and its data names nothing along it, the axis has one blank label."""
    return Stacked(origin, (Label(""),), [series]) if wanted.axis and series.labels is None else series
