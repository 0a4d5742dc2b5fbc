"""Holidays, windows of time, and schedules that give every interval one label."""

from calendar import monthrange
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from math import gcd

import numpy as np

from leafwise.values.integers import Array, Mask
from leafwise.values.periods import DAY, HOUR, Grid

OBSERVED = {"nearest-weekday": {5: -1, 6: 1}, "sunday-to-monday": {6: 1}, "next-monday": {5: 2, 6: 1}}
"""How many days each rule moves a holiday that falls on a Saturday (5) or a Sunday (6)."""


@dataclass(frozen=True)
class DayRule:
    """One day in each year, or in one year."""

    month: int | None
    """None is Easter Sunday."""
    day: int = 1
    """With a weekday, which one of the month it is; -1 is the last."""
    weekday: int | None = None
    year: int | None = None
    offset: int = 0
    observed: str | None = None

    def in_year(self, year: int) -> date:
        if self.month is None:
            day = _easter(year)
        else:
            first_weekday, length = monthrange(year, self.month)
            if self.weekday is None:
                day = date(year, self.month, min(self.day, length))
            else:
                days = range(1 + (self.weekday - first_weekday) % 7, length + 1, 7)
                day = date(year, self.month, days[self.day - 1 if self.day > 0 else -1])
        day += timedelta(days=self.offset)
        return day + timedelta(days=OBSERVED[self.observed].get(day.weekday(), 0) if self.observed else 0)


def _easter(year: int) -> date:
    """Gauss's rule for the Gregorian calendar, with Lichtenberg's correction."""
    century = year // 100
    leap_shift = (3 * century + 3) // 4
    seed = (19 * (year % 19) + 15 + leap_shift - (8 * century + 13) // 25) % 30
    full_moon = 21 + seed - (seed + year % 19 // 11) // 29
    first_sunday = 7 - (year + year // 4 + 2 - leap_shift) % 7
    return date(year, 3, 1) + timedelta(days=full_moon + 6 - (full_moon - first_sunday) % 7)


@dataclass(frozen=True, eq=False)
class Window:
    """The times that meet every condition given. A condition tests an interval's own local date and clock time."""

    months: frozenset[int] | None = None
    weekdays: frozenset[int] | None = None
    dates: tuple[tuple[DayRule, DayRule], ...] | None = None
    """First and last days, both included."""
    hours: tuple[tuple[int, int], ...] | None = None
    """Minutes after midnight, the end excluded. An end that is not after its start lies past midnight."""
    during: "tuple[tuple[Window, ...], ...]" = ()
    """For each of these, at least one of its windows holds."""
    excepting: "tuple[Window, ...]" = ()

    @cached_property
    def boundaries(self) -> frozenset[int]:
        """The minutes after midnight at which the window may open or close."""
        edges = frozenset(minute % 1440 for pair in self.hours or () for minute in pair)
        return edges.union({0}, *(inner.boundaries for inner in self._inner()))

    def _inner(self) -> "list[Window]":
        return [*(inner for options in self.during for inner in options), *self.excepting]

    @property
    def step(self) -> int:
        return _step(self.boundaries)

    def holds(self, days: Array, minutes: Array, known: "dict[Window, Mask] | None" = None) -> Mask:
        """`days` (as datetime64) and `minutes` broadcast together."""
        known = {} if known is None else known
        if self in known:
            return known[self]
        mask = np.ones(np.broadcast_shapes(days.shape, minutes.shape), dtype=bool)
        if self.months is not None:
            mask &= np.isin(days.astype("datetime64[M]").astype(int) % 12 + 1, list(self.months))
        if self.weekdays is not None:
            mask &= np.isin((days.astype(int) + 3) % 7, list(self.weekdays))
        if self.dates is not None:
            mask &= _in_ranges(days, self.dates)
        if self.hours is not None:
            mask &= np.any([(minutes - start) % 1440 <= (end - start - 1) % 1440 for start, end in self.hours], axis=0)
        for options in self.during:
            mask &= np.any([inner.holds(days, minutes, known) for inner in options], axis=0)
        for inner in self.excepting:
            mask &= ~inner.holds(days, minutes, known)
        known[self] = mask
        return mask

    def on(self, grid: Grid) -> Mask:
        return self.holds(np.datetime64(grid.period.start) + grid.day_numbers, grid.minutes)


def _in_ranges(days: Array, ranges: tuple[tuple[DayRule, DayRule], ...]) -> Mask:
    origin = days.min().item()
    marked = np.zeros((days.max().item() - origin).days + 1, dtype=bool)
    for first, last in ranges:
        # A neighbouring year's rule can reach into this one: New Year's Day may be observed on December 31.
        for year in [first.year] if first.year else range(origin.year - 1, days.max().item().year + 2):
            start, end = first.in_year(year), last.in_year(last.year or year)
            if first.weekday is None and first.month == 2 and first.day > monthrange(year, 2)[1]:
                start += timedelta(days=1)  # February 29, in a year that has none.
            elif end < start:
                end = last.in_year(year + 1)
            marked[max(0, (start - origin).days) : max(0, (end - origin).days + 1)] = True
    inside: Mask = marked[(days - np.datetime64(origin)).astype(int)]
    return inside


def _step(boundaries: frozenset[int]) -> int:
    return DAY if boundaries == {0} else gcd(HOUR, *(60 * minute for minute in boundaries))


@dataclass(frozen=True, eq=False)
class Schedule:
    """Labels that are meant to share all of time between them."""

    windows: dict[str, Window | None] = field(default_factory=dict)
    """None takes whatever the others leave."""

    @cached_property
    def boundaries(self) -> frozenset[int]:
        return frozenset({0}).union(*(window.boundaries for window in self.windows.values() if window))

    @property
    def step(self) -> int:
        return _step(self.boundaries)

    def members(self, days: Array, minutes: Array) -> Mask:
        """For each label, when it holds."""
        known: dict[Window, Mask] = {}
        nothing = np.zeros(np.broadcast_shapes(days.shape, minutes.shape), dtype=bool)
        masks = np.array(
            [window.holds(days, minutes, known) if window else nothing for window in self.windows.values()]
        )
        masks[[window is None for window in self.windows.values()]] = ~masks.any(axis=0)
        return masks

    def on(self, grid: Grid) -> Mask:
        return self.members(np.datetime64(grid.period.start) + grid.day_numbers, grid.minutes)

    def flaws(self, since: date) -> list[tuple[date, int, list[str]]]:
        """The first day and minute of each gap or overlap, with the labels that hold then.

        Dates and weekdays repeat their pattern every 28 years, so that many are tried.
        """
        days = np.datetime64(since) + np.arange(28 * 366)
        minutes = np.array(sorted(self.boundaries))
        members = self.members(days[:, None], minutes).reshape(len(self.windows), -1)
        wrong = np.flatnonzero(members.sum(axis=0) != 1)
        _, firsts = np.unique(np.packbits(members[:, wrong], axis=0), axis=1, return_index=True)
        labels = np.array(list(self.windows))
        return [
            (days[at // len(minutes)].item(), int(minutes[at % len(minutes)]), labels[members[:, at]].tolist())
            for at in sorted(wrong[firsts])
        ]
