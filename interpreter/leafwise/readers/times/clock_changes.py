"""Clock times to instants, through the hours that the clocks skip and repeat."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from leafwise.readers.readings import Flag
from leafwise.readers.times.stamps import Stamps
from leafwise.readers.times.time_zones import day_offsets, offsets
from leafwise.values.exact import Exact
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import DAY, HOUR


@dataclass(frozen=True, eq=False)
class BlanksAndZeros:
    """Which rows hold nothing, and which hold zero. Files pad an hour that does not exist with either."""

    blank: Mask
    zero: Mask

    @staticmethod
    def of(numbers: Exact, flags: Array) -> "BlanksAndZeros":
        return BlanksAndZeros(flags & Flag.EMPTY != 0, (numbers.signs() == 0) & (flags & Flag.UNUSED == 0))


@dataclass(eq=False)
class Instants:
    instants: Array
    flags: Array
    skipped: Mask
    """The rows whose time the clocks skip."""
    padding: Mask
    """The rows that stand for no time at all."""
    steady: bool = False
    """The file has readings both in the skipped hour and after it, so its clock did not change."""
    unrepeated: bool = False
    """The file hints that its clock does not change: it lacks the repeated hour, or has zeros in the skipped one."""


def to_instants(
    stamps: Stamps, zone: tzinfo, cells: BlanksAndZeros, ending: int = 0, numbered: bool = False
) -> Instants:
    """`ending` is the length of the intervals, if the stamps are their ends. `numbered` hours may be a count."""
    stamps = _extra_hour_in_place(stamps, ending)
    wall_times = stamps.wall_times
    if stamps.zoned.all():
        none = np.zeros(len(wall_times), dtype=bool)
        return Instants(wall_times - stamps.offsets, np.zeros(len(wall_times), dtype=np.uint16), none, none.copy())
    placed = _by_clock(wall_times, zone, cells.blank)
    suspect = placed.skipped
    if ending:
        # An interval that ends as the clocks change is stamped by the new clock in some files, and the old in others.
        other = _by_clock(wall_times - 1, zone, cells.blank)
        other.instants += 1
        suspect = placed.skipped | other.skipped
        if _distinct(other, ~suspect & ~cells.blank) > _distinct(placed, ~suspect & ~cells.blank):
            placed, other = other, placed
        placed.instants = np.where(placed.skipped, other.instants, placed.instants)
        placed.skipped = placed.skipped & other.skipped
    placed.instants = np.where(stamps.zoned, wall_times - stamps.offsets, placed.instants)
    placed.flags[stamps.zoned] = 0
    counted = _count_hours(placed, stamps, zone, cells, ending, numbered)
    _settle_spring(placed, np.flatnonzero(suspect & ~counted & ~stamps.zoned), wall_times, cells)
    return placed


def _distinct(placed: Instants, rows: Mask) -> int:
    return len(np.unique(placed.instants[rows]))


def _extra_hour_in_place(stamps: Stamps, ending: int) -> Stamps:
    """An hour 25 that comes between hours 2 and 3 is the repeated hour."""
    clocks = stamps.clocks
    extra = np.flatnonzero(clocks[1:-1] == 25 * HOUR) + 1
    extra = extra[(clocks[extra - 1] + clocks[extra + 1] == 5 * HOUR) & (ending == HOUR)]
    if not len(extra):
        return stamps
    clocks = clocks.copy()
    clocks[extra] = 2 * HOUR
    return Stamps(stamps.days, clocks, stamps.offsets)


def _by_clock(wall_times: Array, zone: tzinfo, blank: Mask) -> Instants:
    before, after = offsets(wall_times, zone)
    placed = Instants(
        wall_times - before, np.zeros(len(wall_times), np.uint16), before < after, np.zeros(len(wall_times), bool)
    )
    twice = np.flatnonzero(before > after)
    for run in np.split(twice, np.flatnonzero(np.diff(twice) > 1) + 1) if len(twice) else ():
        times = wall_times[run].tolist()
        if len(set(times)) == len(times) and times in (sorted(times), sorted(times, reverse=True)):
            placed.unrepeated = True
            continue
        # The rows on either side show whether the file runs forward or backward.
        sides = [(run[0] - 1, 1), (run[-1] + 1, -1)]
        steps = [sign * int(times[0] - wall_times[row]) for row, sign in sides if 0 <= row < len(wall_times)]
        directions = {step > 0 for step in steps if abs(step) <= 3 * HOUR}
        if len(directions) != 1:
            placed.flags[run] |= Flag.OFF_CLOCK
            continue
        run = run if directions.pop() else run[::-1]
        second = run[_second_pass(wall_times[run].tolist())]
        placed.instants[second] = wall_times[second] - after[second]
        placed.flags[run[~blank[run]]] |= Flag.BY_ORDER
    return placed


def _second_pass(times: list[int]) -> Mask:
    """Those after the clock steps back; or, where the rows were sorted by the clock, the later of each pair."""
    back = np.diff(times, prepend=times[0]) < 0
    if back.any():
        return np.cumsum(back) > 0
    counts, seen = Counter(times), Counter[int]()
    second = []
    for time in times:
        second.append(2 * seen[time] >= counts[time])
        seen[time] += 1
    return np.array(second)


def _count_hours(
    placed: Instants, stamps: Stamps, zone: tzinfo, cells: BlanksAndZeros, ending: int, numbered: bool
) -> Mask:
    """Places the days whose hours run 1 to 25 or 1 to 23, and returns their rows."""
    since = stamps.clocks - ending
    beyond = (since >= DAY) & ~stamps.zoned
    counted = np.zeros(len(since), dtype=bool)
    for day in np.unique(stamps.days).tolist() if numbered or beyond.any() else ():
        opens, closes = day_offsets(day, zone)
        if opens == closes:
            continue
        rows = (stamps.days == day) & ~stamps.zoned
        given = set(since[rows & ~cells.blank].tolist())
        short = numbered and {HOUR, 2 * HOUR, 3 * HOUR} <= given and max(given) // HOUR == 22
        if max(given, default=0) >= DAY if opens > closes else short:
            placed.instants[rows] = stamps.wall_times[rows] - opens
            placed.flags[rows] = Flag.COUNTED
            placed.unrepeated = False
            counted |= rows
    beyond &= ~counted
    placed.padding |= beyond & (cells.blank | cells.zero)
    placed.flags[beyond] |= Flag.OFF_CLOCK
    return counted


def _settle_spring(placed: Instants, suspects: Array, wall_times: Array, cells: BlanksAndZeros) -> None:
    """A row in the skipped hour is padding, or the next hour under another name, or proof of a clock that is steady."""
    if not len(suspects):
        return
    placed.padding[suspects[cells.blank[suspects] & placed.skipped[suspects]]] = True
    sharing = defaultdict(list)
    for row in np.flatnonzero(np.isin(placed.instants, placed.instants[suspects]) & ~cells.blank).tolist():
        sharing[placed.instants[row]].append(row)
    suspected = set(suspects.tolist())
    for rows in sharing.values():
        if len({wall_times[row] for row in rows}) == 1:
            placed.flags[[row for row in rows if placed.skipped[row]]] |= Flag.MOVED
        elif zeros := [row for row in rows if row in suspected and cells.zero[row]]:
            placed.padding[[row for row in zeros if wall_times[row] == wall_times[zeros[-1]]]] = True
            placed.unrepeated = True
        else:
            placed.flags[rows] |= Flag.OFF_CLOCK
            placed.steady = True
