"""Readings brought to the grid that the engine asks for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Literal

import numpy as np

from leafwise.diagnostics import Diagnostic
from leafwise.readers.files import check_count
from leafwise.readers.overlaps import in_time_order
from leafwise.readers.readings import Flag, Readings, RecurringReadings, is_amount
from leafwise.readers.series.data_errors import NearbyReadings
from leafwise.values.exact import Exact, concatenate
from leafwise.values.integers import Array, Integers, Mask
from leafwise.values.periods import HOUR, Grid
from leafwise.values.reductions import total
from leafwise.values.series import Fault, Label, Sample, Series, SeriesSpec
from leafwise.values.units import POWER, Unit

_MOST_FAULTS = 20


@dataclass(eq=False)
class MeasuredSeries:
    """Readings in time order and in base units. Time is their last axis, so any customer axis is carried along."""

    origin: str
    spec: SeriesSpec
    readings: Readings
    labels: None = None

    @cached_property
    def _latest_ends(self) -> Array:
        return np.maximum.accumulate(self.readings.ends)

    @cached_property
    def _even_length(self) -> int:
        """The length of every reading, if they have one, follow on without a gap, and have no flags. Otherwise 0."""
        starts, ends = self.readings.starts, self.readings.ends
        if not len(starts) or np.count_nonzero(self.readings.flags) or np.count_nonzero(starts[1:] != ends[:-1]):
            return 0
        lengths = ends - starts
        return 0 if np.count_nonzero(lengths != lengths[0]) else int(lengths[0])

    def sample(self, grid: Grid) -> Sample:
        sample = self._sliced(grid) or self._gathered(grid)
        if self.spec.unit.dimension == POWER:
            return replace(sample, numbers=_per_second(sample.numbers, grid.edges).scaled(HOUR))
        return sample

    def _sliced(self, grid: Grid) -> Sample | None:
        """The quickest case: the readings are the grid's own intervals."""
        if grid.step > HOUR or grid.step != self._even_length:
            return None
        first, offset = divmod(int(grid.edges[0] - self.readings.starts[0]), grid.step)
        end = first + len(grid)
        if offset or first < 0 or end > len(self.readings):
            return None
        return Sample(self.readings.numbers.moved(lambda array: array[..., first:end]), (), self.readings.findings)

    def _gathered(self, grid: Grid) -> Sample:
        edges = grid.edges
        first = int(np.searchsorted(self._latest_ends, edges[0], side="right"))
        near = self.readings.taken(slice(first, max(first, int(np.searchsorted(self.readings.starts, edges[-1])))))
        per_interval = len(near) // len(grid)
        if _tiles(near, edges, per_interval):
            return self._tiled(near, grid, per_interval)
        return self._resampled(near.where(near.ends > edges[0]), grid)

    def _tiled(self, near: Readings, grid: Grid, per_interval: int) -> Sample:
        numbers, findings = near.numbers, near.findings
        if per_interval > 1:
            numbers = total(numbers, len(near), np.arange(0, len(near), per_interval))
            numbers = numbers if is_amount(self.spec.unit) else numbers.scaled(Fraction(1, per_interval))
        if near.flags.any():
            findings += tuple(NearbyReadings(self.spec, self.origin, grid, self.readings, near).flag_warnings())
        return Sample(numbers, (), findings)

    def _resampled(self, near: Readings, grid: Grid) -> Sample:
        edges, adds_up = grid.edges, is_amount(self.spec.unit)
        usable = ~near.flagged(Flag.UNUSED)
        split = np.searchsorted(edges, near.starts, side="right") != np.searchsorted(edges, near.ends)
        # A price holds throughout its hour, but nothing says how an amount or a daily mean divides.
        longest_price = grid.step + HOUR if grid.step > HOUR else HOUR
        coarse = usable & split & (near.ends - near.starts > (0 if adds_up else longest_price))
        used = near.where(usable & ~coarse)
        if adds_up:
            numbers = _totals(used, edges)
        else:
            integrals = _integrals(used.numbers.numerators(), used, edges)
            numbers = _per_second(Exact(used.numbers.scale, (integrals,)), edges)
        seconds_covered = _integrals(Integers.of(np.ones_like(used.starts)), used, edges).array

        nearby = NearbyReadings(self.spec, self.origin, grid, self.readings, near)
        faults, invalid = [], np.zeros(len(grid), dtype=bool)
        for at_fault, explain in [(coarse, nearby.too_coarse), *nearby.flag_errors()]:
            if at_fault.any():
                mask = _touched(near.starts[at_fault], near.ends[at_fault], edges)
                faults.append(_fault("invalid", mask, partial(explain, np.flatnonzero(at_fault))))
                invalid |= mask
        missing = (seconds_covered < np.diff(edges)) & ~invalid
        if missing.any():
            faults.append(_fault("missing", missing, partial(nearby.missing, missing)))
        findings = (*near.findings, *nearby.flag_warnings(), *nearby.spread_notes(usable & split & ~coarse))
        return Sample(numbers, tuple(faults), findings)


def _fault(kind: Literal["invalid", "missing"], mask: Mask, explain: Callable[[], Diagnostic]) -> Fault:
    return Fault(kind, mask, lambda _customer: explain())


def _tiles(readings: Readings, edges: Array, per_interval: int) -> bool:
    """The usual case, which is quick: usable readings of one length, and equally many in every interval."""
    if not per_interval or (readings.flags & Flag.UNUSED).any() or readings.ends[-1] != edges[-1]:
        return False
    lengths = readings.ends - readings.starts
    even = per_interval == 1 or (lengths == lengths[0]).all()
    whole = len(readings) == per_interval * (len(edges) - 1) and lengths.sum() == edges[-1] - edges[0]
    return bool(even and whole and np.array_equal(readings.starts[::per_interval], edges[:-1]))


def _totals(readings: Readings, edges: Array) -> Exact:
    """For each interval between `edges`, the sum of the readings that start in it."""
    if not len(readings):
        return Exact.from_integers(np.zeros(len(edges) - 1, dtype=np.int64))
    firsts = np.searchsorted(readings.starts, edges)
    has_readings = np.diff(firsts) > 0
    sums = total(readings.numbers, len(readings), firsts[:-1][has_readings])
    if has_readings.all():
        return sums
    return sums.moved(lambda array: array[..., np.cumsum(has_readings) - 1]).chosen(has_readings, Exact.of(0))


def _integrals(levels: Integers, readings: Readings, edges: Array) -> Integers:
    """For each interval between `edges`, the sum of each level times the seconds for which it holds there."""
    # Up to each edge, some readings have ended, and the next one may have begun.
    ended = np.searchsorted(readings.ends, edges, side="right")
    seconds_begun = np.maximum(edges - np.append(readings.starts, edges[-1])[ended], 0)
    areas = levels * Integers.of(readings.ends - readings.starts)
    running = areas.added(lambda array: np.cumsum(np.insert(array, 0, 0, axis=-1), axis=-1), max(len(readings), 1))
    next_levels = levels.moved(lambda array: np.insert(array, len(readings), 0, axis=-1)[..., ended])
    to_edge = running.moved(lambda array: array[..., ended]) + next_levels * Integers.of(seconds_begun)
    differences = to_edge.moved(lambda array: array[..., 1:]) - to_edge.moved(lambda array: array[..., :-1])
    return Integers.of(differences.array)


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
class ProfileSeries:
    """A series that lays a pattern over whatever days are asked for."""

    origin: str
    spec: SeriesSpec
    pattern: RecurringReadings
    unit: Unit
    findings: tuple[Diagnostic, ...]
    labels: None = None

    def sample(self, grid: Grid) -> Sample:
        readings = in_time_order(self.pattern.over(grid.period, grid.zone).in_base_units(self.unit))
        readings = replace(readings, findings=self.findings + readings.findings)
        return MeasuredSeries(self.origin, self.spec, readings).sample(grid)


@dataclass(frozen=True, eq=False)
class LabelledSeries:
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
        findings = dict.fromkeys(finding for sample in samples for finding in sample.findings)
        return Sample(numbers, tuple(faults.values()), tuple(findings))


def with_axis(series: Series, origin: str, spec: SeriesSpec) -> Series:
    """Where an input has a named axis and its data names nothing along it, the axis has one blank label."""
    return LabelledSeries(origin, (Label(""),), [series]) if spec.axis and series.labels is None else series
