"""How long the intervals of a series are."""

from datetime import tzinfo

import numpy as np

from leafwise.readers.times.stamps import ABSENT, Stamps
from leafwise.readers.times.time_zones import offsets
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, HOUR, MONTH

# NYISO dispatches every five minutes, and an interval lasts up to ten when a run is missed.
DISPATCH = 300
LONGEST_DISPATCH = 600


def commonest(numbers: Array) -> int:
    """The least of those that come most often; 0 if there are none."""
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
    dated = ends.days != ABSENT
    lengths = np.where(dated, ends.wall_times - wall_times, (ends.clocks - wall_times) % DAY)
    lengths = lengths + DAY * (dated & (ends.clocks == 0) & (ends.days == starts.days) & (starts.clocks > 0))
    both = starts.zoned & ends.zoned
    lengths = lengths + np.where(both, starts.offsets - ends.offsets, 0)
    if (starts.clocks <= 0).all() and (ends.clocks <= 0).all() and dated.any():
        lengths = lengths + DAY * includes_last_day(starts.days[dated], ends.days[dated])
    elif not dated.any() and not lengths.any():
        lengths = lengths + DAY
    lengths = lengths + np.where(lengths % 60 == 59, 1, np.where(lengths % 300 == 240, 60, 0))

    usual = commonest(lengths)
    shift = wall_times - instants
    on_clock = ~both & np.equal(shift, offsets(wall_times, zone)).any(axis=0)
    whole_days = on_clock & (lengths >= DAY - HOUR) & (usual >= DAY - HOUR)
    found = np.where(
        whole_days, wall_times + lengths - offsets(wall_times + lengths * whole_days, zone)[0], instants + lengths
    )
    # Across a change of the clocks, the two times of a row are an hour more or less apart than those of the others.
    odd = np.flatnonzero(~both & ~whole_days & np.isin((lengths - usual) % DAY, (HOUR, DAY - HOUR)))
    around = offsets(wall_times[odd] - 3 * HOUR, zone)[0] != offsets(wall_times[odd] + 3 * HOUR, zone)[0]
    crossing = odd[around | (lengths[odd] <= 0)]
    found[crossing] = instants[crossing] + usual
    return np.where(dated | (ends.clocks != ABSENT), found, instants + usual)


def includes_last_day(first_days: Array, last_days: Array) -> bool:
    """Whether each range of dates takes in its last, as it does if the next starts on the day after."""
    following = np.isin(last_days + 1, first_days).sum() + (last_days == first_days).sum()
    meeting = np.isin(last_days[last_days != first_days], first_days).sum()
    if following != meeting:
        return bool(following > meeting)
    after = (last_days + 1).astype("datetime64[D]")
    return bool((after == after.astype("datetime64[M]")).all())


def dispatch_starts(ends: Array, wall_times: Array) -> Array:
    """Each real-time price holds from the stamp before. After a gap it holds for five minutes, and no longer."""
    distinct = np.unique(ends)
    before = np.append(distinct[0] - DAY, distinct)[np.searchsorted(distinct, ends)]
    since = np.minimum(ends - before, (wall_times - 1) % DAY + 1)
    return np.asarray(ends - np.where(since <= LONGEST_DISPATCH, since, DISPATCH))
