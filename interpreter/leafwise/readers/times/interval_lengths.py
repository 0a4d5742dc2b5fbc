"""Works out how long the intervals are, from the steps between stamps or from a column of ends."""

from datetime import tzinfo

import numpy as np

from leafwise.readers.times.stamps import ABSENT, Stamps
from leafwise.readers.times.time_zones import offsets
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, HOUR, MONTH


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
    shift = wall_times - instants
    on_clock = ~zoned & np.equal(shift, offsets(wall_times, zone)).any(axis=0)
    whole_days = on_clock & (lengths >= DAY - HOUR) & (usual >= DAY - HOUR)
    end_offsets = offsets(wall_times + lengths * whole_days, zone)[0]
    end_instants = np.where(whole_days, wall_times + lengths - end_offsets, instants + lengths)
    # Across a change of the clocks, the two times of a row are an hour more or less apart than those of the others.
    hour_out = np.flatnonzero(~zoned & ~whole_days & np.isin((lengths - usual) % DAY, (HOUR, DAY - HOUR)))
    near_change = offsets(wall_times[hour_out] - 3 * HOUR, zone)[0] != offsets(wall_times[hour_out] + 3 * HOUR, zone)[0]
    crossing = hour_out[near_change | (lengths[hour_out] <= 0)]
    end_instants[crossing] = instants[crossing] + usual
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
