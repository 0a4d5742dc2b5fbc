"""Works out how long the intervals are, from the steps between stamps or from a column of ends."""

from datetime import tzinfo

import numpy as np

from leafwise.readers.times.stamps import ABSENT, Stamps
from leafwise.readers.times.time_zones import offsets
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, HOUR, MONTH

# Markets dispatch every five minutes, and an interval lasts up to ten when a run is missed.
DISPATCH = 300
LONGEST_DISPATCH = 600
_SHORTEST_RUN = 3
_SHORTEST_COARSE_STRETCH = DAY - 3 * HOUR


def commonest(numbers: Array) -> int:
    """The most frequent number, the smallest on a tie, or 0 if there are none."""
    distinct, counts = np.unique(numbers, return_counts=True)
    return int(distinct[counts.argmax()]) if len(distinct) else 0


def usual_step(stamps: Stamps) -> int:
    """The commonest time from one stamp to the next; 0 if there is only one."""
    steps = np.diff(np.unique(stamps.wall_times))
    step = commonest(steps)
    if step >= 28 * DAY:
        return MONTH
    return round(step / DAY) * DAY if step >= DAY - HOUR else step


def even_runs(wall_times: Array) -> tuple[Array, Array, Array]:
    """The first time, the last time and the step of each run of times that are evenly spaced, by part of an hour."""
    times = np.unique(wall_times)
    steps = np.diff(times)
    firsts = np.flatnonzero(np.diff(steps, prepend=0))
    lasts = np.append(firsts[1:], len(steps))[: len(firsts)]
    is_run = (lasts - firsts >= _SHORTEST_RUN) & (HOUR % steps[firsts] == 0) & (steps[firsts] % 60 == 0)
    return times[firsts[is_run]], times[lasts[is_run]], steps[firsts[is_run]]


def steady_stretches(wall_times: Array) -> list[tuple[int, int, int]]:
    """The first time, the last time and the step of each stretch of a series that keeps to one step.

    Rows that are further apart than the finest must be so for most of a day, or else rows may only have been lost.
    """
    firsts, lasts, steps = even_runs(wall_times)
    groups = np.split(np.arange(len(steps)), np.flatnonzero(np.diff(steps)) + 1) if len(steps) else []
    return [
        (int(firsts[runs[0]]), int(lasts[runs[-1]]), int(steps[runs[0]]))
        for runs in groups
        if steps[runs[0]] == steps.min() or (lasts[runs] - firsts[runs]).sum() >= _SHORTEST_COARSE_STRETCH
    ]


def lengths_in_stretches(wall_times: Array, stretches: list[tuple[int, int, int]], side: str) -> Array:
    """Each row's length. A row between two stretches has the finer of their steps."""
    firsts, lasts, steps = np.array(stretches, dtype=np.int64).T
    # The stamp that two stretches share starts an interval of the later, or ends one of the earlier.
    inside = wall_times + (1 if side == "start" else -1)
    before = np.maximum(np.searchsorted(firsts, inside) - 1, 0)
    after = np.minimum(np.searchsorted(lasts, inside), len(steps) - 1)
    return np.asarray(np.minimum(steps[before], steps[after]))


def dispatch_lengths(instants: Array, wall_times: Array, side: str) -> Array:
    """The lengths of a market's real-time intervals: to the stamp beside, or five minutes where there is a gap."""
    distinct = np.unique(instants)
    positions = np.searchsorted(distinct, instants)
    if side == "end":
        lengths = np.minimum(np.diff(distinct, prepend=distinct[0] - DAY)[positions], (wall_times - 1) % DAY + 1)
        return np.where(lengths <= LONGEST_DISPATCH, lengths, DISPATCH)
    lengths = np.diff(distinct, append=distinct[-1] + DAY)[positions]
    return np.where(lengths <= LONGEST_DISPATCH, lengths, np.minimum(DISPATCH, DAY - wall_times % DAY))


def add_steps(wall_times: Array, step: int, count: int | Array) -> Array:
    """Clock times a number of steps on, where a step is whole days or a calendar month."""
    if step != MONTH:
        return np.asarray(wall_times + count * step)
    months = wall_times.astype("datetime64[s]").astype("datetime64[M]")
    reached = months + np.asarray(count).astype("timedelta64[M]")
    lengths = reached.astype("datetime64[s]") - months.astype("datetime64[s]")
    return np.asarray(wall_times + lengths.astype(np.int64))


def ends_given(starts: Stamps, ends: Stamps, instants: Array, zone: tzinfo) -> Array:
    """The instants at which intervals end, from a second column, which may give their last minute or day instead."""
    wall_times = starts.wall_times
    lengths, zoned = _stated_lengths(starts, ends), starts.zoned & ends.zoned
    usual = commonest(lengths)
    # Where the step changes within a file, a row's neighbours show the length that it should have.
    beside = np.where(np.roll(lengths, 2) == np.roll(lengths, -2), np.roll(lengths, 2), usual)
    expected = np.where((beside > 0) & (beside <= HOUR), beside, usual)
    shift = wall_times - instants
    on_clock = ~zoned & np.equal(shift, offsets(wall_times, zone)).any(axis=0)
    whole_days = on_clock & (lengths >= DAY - HOUR) & (usual >= DAY - HOUR)
    end_offsets = offsets(wall_times + lengths * whole_days, zone)[0]
    end_instants = np.where(whole_days, wall_times + lengths - end_offsets, instants + lengths)
    # Across a change of the clocks, the two times of a row are an hour more or less apart than those of the others.
    hour_out = np.flatnonzero(~zoned & ~whole_days & np.isin((lengths - expected) % DAY, (HOUR, DAY - HOUR)))
    near_change = offsets(wall_times[hour_out] - 3 * HOUR, zone)[0] != offsets(wall_times[hour_out] + 3 * HOUR, zone)[0]
    crossing = hour_out[near_change | (lengths[hour_out] <= 0)]
    end_instants[crossing] = instants[crossing] + expected[crossing]
    return np.where((ends.days != ABSENT) | (ends.clocks != ABSENT), end_instants, instants + usual)


def _stated_lengths(starts: Stamps, ends: Stamps) -> Array:
    """The seconds from each start to its end, taking no account of clock changes that the stamps do not show."""
    dated = ends.days != ABSENT
    lengths = np.where(dated, ends.wall_times - starts.wall_times, (ends.clocks - starts.wall_times) % DAY)
    closing_midnight = dated & (ends.clocks == 0) & (ends.days == starts.days) & (starts.clocks > 0)
    lengths[closing_midnight] += DAY
    lengths += np.where(starts.zoned & ends.zoned, starts.offsets - ends.offsets, 0)
    if (starts.clocks <= 0).all() and (ends.clocks <= 0).all() and dated.any():
        if includes_last_day(starts.days[dated], ends.days[dated]):
            lengths += DAY
    elif not dated.any() and not lengths.any():
        lengths += DAY
    # An end such as 00:59:59 or 00:14 is the interval's last second or minute.
    lengths[lengths % 300 == 240] += 60
    lengths[lengths % 60 == 59] += 1
    return lengths


def includes_last_day(first_days: Array, last_days: Array) -> bool:
    """Whether each range of dates takes in its last, as it does if the next starts on the day after."""
    following = np.isin(last_days + 1, first_days).sum() + (last_days == first_days).sum()
    meeting = np.isin(last_days[last_days != first_days], first_days).sum()
    if following != meeting:
        return bool(following > meeting)
    after = (last_days + 1).astype("datetime64[D]")
    return bool((after == after.astype("datetime64[M]")).all())
