"""Turns wall times into instants, through the hours that daylight saving skips and repeats."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np

from leafwise.readers.readings import Flag
from leafwise.readers.times.stamps import ABSENT, Stamps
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
    fixed_clock: bool = False
    """The file has readings both in the skipped hour and after it, so its clock did not change."""
    hints_fixed_clock: bool = False
    """The file hints that its clock does not change: it lacks the repeated hour, or has zeros in the skipped one."""

    @staticmethod
    def of(instants: Array, skipped: Mask) -> "Instants":
        return Instants(instants, np.zeros(len(instants), np.uint16), skipped, np.zeros(len(instants), bool))


def to_instants(
    stamps: Stamps, zone: tzinfo, cells: BlanksAndZeros, ending: Array | int = 0, numbered: bool = False
) -> Instants:
    """The instant of each stamp. `ending` is the length of the intervals if the stamps are their ends, and else 0.

    `numbered` hours may count on from midnight, and so run to 23 or 25 on the day of a change.
    """
    stamps = _extra_hour_in_place(stamps, ending)
    wall_times = stamps.wall_times
    if stamps.zoned.all():
        return Instants.of(wall_times - stamps.offsets, skipped=np.zeros(len(wall_times), bool))
    resolved = _by_wall_clock(wall_times, zone, cells.blank)
    suspect = resolved.skipped
    if np.any(ending):
        # An interval that ends as the clocks change is stamped by the new clock in some files, and the old in others.
        other = _by_wall_clock(wall_times - 1, zone, cells.blank)
        other.instants += 1
        suspect = resolved.skipped | other.skipped
        sound = ~suspect & ~cells.blank
        if len(np.unique(other.instants[sound])) > len(np.unique(resolved.instants[sound])):
            resolved, other = other, resolved
        resolved.instants = np.where(resolved.skipped, other.instants, resolved.instants)
        resolved.skipped = resolved.skipped & other.skipped
    resolved.instants = np.where(stamps.zoned, wall_times - stamps.offsets, resolved.instants)
    resolved.flags[stamps.zoned] = 0
    counted = _count_hours(resolved, stamps, zone, cells, ending, numbered)
    _resolve_skipped_hour(resolved, np.flatnonzero(suspect & ~counted & ~stamps.zoned), wall_times, cells)
    return resolved


def with_marked_passes(stamps: Stamps, second_pass: Mask, zone: tzinfo, ending: Array | int) -> Stamps:
    """The stamps with offsets in the repeated hour, for a file that marks that hour's second pass."""
    before, after = offsets(stamps.wall_times - ending, zone)
    marked = (before > after) & ~stamps.zoned & second_pass.any()
    return replace(stamps, offsets=np.where(marked, np.where(second_pass, after, before), stamps.offsets))


def with_starts_on_new_clock(starts: Stamps, ends: Stamps, zone: tzinfo) -> Stamps:
    """Reads `02:00 to 01:15`, whose start is on the clock that has just gone back, as `01:00 to 01:15`."""
    backward = (ends.clocks != ABSENT) & (ends.clocks <= starts.clocks) & (starts.clocks - ends.clocks < HOUR)
    rows = np.flatnonzero(backward & ~starts.zoned)
    wall_times, clocks = starts.wall_times[rows], starts.clocks.copy()
    at_change = np.greater(*offsets(wall_times - 1, zone)) & np.equal(*offsets(wall_times, zone))
    clocks[rows[at_change]] -= HOUR
    return replace(starts, clocks=clocks)


def _extra_hour_in_place(stamps: Stamps, ending: Array | int) -> Stamps:
    """Reads an hour 25 that comes between hours 2 and 3 as the repeated hour."""
    clocks = stamps.clocks
    extra = np.flatnonzero(clocks[1:-1] == 25 * HOUR) + 1
    extra = extra[(clocks[extra - 1] + clocks[extra + 1] == 5 * HOUR) & np.all(ending == HOUR)]
    if not len(extra):
        return stamps
    clocks = clocks.copy()
    clocks[extra] = 2 * HOUR
    return Stamps(stamps.days, clocks, stamps.offsets)


def _by_wall_clock(wall_times: Array, zone: tzinfo, blank: Mask) -> Instants:
    before, after = offsets(wall_times, zone)
    resolved = Instants.of(wall_times - before, skipped=before < after)
    repeated = np.flatnonzero(before > after)
    if not len(repeated):
        return resolved
    for run in np.split(repeated, np.flatnonzero(np.diff(repeated) > 1) + 1):
        times = wall_times[run].tolist()
        if len(set(times)) == len(times) and times in (sorted(times), sorted(times, reverse=True)):
            resolved.hints_fixed_clock = True
            continue
        # The rows on either side show whether the file runs forward or backward.
        sides = [(run[0] - 1, 1), (run[-1] + 1, -1)]
        steps = [sign * int(times[0] - wall_times[row]) for row, sign in sides if 0 <= row < len(wall_times)]
        directions = {step > 0 for step in steps if abs(step) <= 3 * HOUR}
        if len(directions) != 1:
            resolved.flags[run] |= Flag.OFF_CLOCK
            continue
        run = run if directions.pop() else run[::-1]
        second = run[_second_pass(wall_times[run].tolist())]
        resolved.instants[second] = wall_times[second] - after[second]
        resolved.flags[run[~blank[run]]] |= Flag.BY_ORDER
    return resolved


def _second_pass(times: list[int]) -> Mask:
    """The rows in the second pass of the repeated hour: after the clock steps back, or else the later of each pair."""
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
    resolved: Instants, stamps: Stamps, zone: tzinfo, cells: BlanksAndZeros, ending: Array | int, numbered: bool
) -> Mask:
    """Places the days whose hours run 1 to 25 or 1 to 23, and returns their rows."""
    since_midnight = stamps.clocks - ending
    past_midnight = (since_midnight >= DAY) & ~stamps.zoned
    counted = np.zeros(len(since_midnight), dtype=bool)
    if not numbered and not past_midnight.any():
        return counted
    for day in np.unique(stamps.days).tolist():
        first_offset, last_offset = day_offsets(day, zone)
        if first_offset == last_offset:
            continue
        rows = (stamps.days == day) & ~stamps.zoned
        present = set(since_midnight[rows & ~cells.blank].tolist())
        short = numbered and {HOUR, 2 * HOUR, 3 * HOUR} <= present and max(present) // HOUR == 22
        long = max(present, default=0) >= DAY
        if (first_offset > last_offset and long) or (first_offset < last_offset and short):
            resolved.instants[rows] = stamps.wall_times[rows] - first_offset
            resolved.flags[rows] = Flag.COUNTED
            resolved.hints_fixed_clock = False
            counted |= rows
    past_midnight &= ~counted
    resolved.padding |= past_midnight & (cells.blank | cells.zero)
    resolved.flags[past_midnight] |= Flag.OFF_CLOCK
    return counted


def _resolve_skipped_hour(resolved: Instants, suspects: Array, wall_times: Array, cells: BlanksAndZeros) -> None:
    """Treats each row in the skipped hour as padding, as the next hour, or as proof of a clock that never changes."""
    if not len(suspects):
        return
    resolved.padding[suspects[cells.blank[suspects] & resolved.skipped[suspects]]] = True
    rows_by_instant = defaultdict(list)
    for row in np.flatnonzero(np.isin(resolved.instants, resolved.instants[suspects]) & ~cells.blank).tolist():
        rows_by_instant[resolved.instants[row]].append(row)
    suspected = set(suspects.tolist())
    for rows in rows_by_instant.values():
        if len({wall_times[row] for row in rows}) == 1:
            resolved.flags[[row for row in rows if resolved.skipped[row]]] |= Flag.MOVED
        elif zeros := [row for row in rows if row in suspected and cells.zero[row]]:
            resolved.padding[[row for row in zeros if wall_times[row] == wall_times[zeros[-1]]]] = True
            resolved.hints_fixed_clock = True
        else:
            resolved.flags[rows] |= Flag.OFF_CLOCK
            resolved.fixed_clock = True
