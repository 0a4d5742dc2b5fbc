"""Sorts readings by time, and finds their duplicates, overlaps and gaps."""

from dataclasses import replace

import numpy as np

from leafwise.readers.readings import Flag, Readings
from leafwise.values.integers import Array


def in_time_order(readings: Readings) -> Readings:
    """The readings sorted, with duplicates and conflicts flagged. Those with no UNUSED flag do not overlap."""
    if (readings.starts[1:] >= readings.ends[:-1]).all():
        return readings
    readings.require_one_customer()
    ordered = readings.taken(np.lexsort((readings.ends, readings.starts)))
    flags, numbers = ordered.flags.copy(), ordered.numbers.numerators().array

    usable = np.flatnonzero(flags & Flag.UNUSED == 0)
    repeats = np.ones(max(len(usable) - 1, 0), dtype=bool)
    for array in (ordered.starts, ordered.ends, numbers):
        repeats &= array[usable[1:]] == array[usable[:-1]]
    flags[usable[1:][repeats]] |= Flag.DUPLICATE

    usable = np.flatnonzero(flags & Flag.UNUSED == 0)
    starts, ends = ordered.starts[usable], ordered.ends[usable]
    flags[usable[:-1][ends[:-1] > starts[1:]]] |= Flag.CONFLICT
    flags[usable[1:][starts[1:] < np.maximum.accumulate(ends)[:-1]]] |= Flag.CONFLICT
    return replace(ordered, flags=flags)


def gaps(readings: Readings, start: int, end: int) -> tuple[Array, Array]:
    """The starts and ends of the gaps between two instants. The readings must be in time order."""
    present = ~readings.flagged(Flag.EMPTY)
    gap_starts = np.maximum.accumulate(np.append(start, readings.ends[present]))
    gap_ends = np.minimum(np.append(readings.starts[present], end), end)
    return gap_starts[gap_starts < gap_ends], gap_ends[gap_starts < gap_ends]
