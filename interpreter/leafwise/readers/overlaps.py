"""Readings put in order, with their repeats and overlaps marked."""

from dataclasses import replace

import numpy as np

from leafwise.readers.readings import Mark, Readings
from leafwise.values.integers import Array


def settled(readings: Readings) -> Readings:
    """In order of time. Afterwards, those with no UNUSED mark do not overlap."""
    if (readings.starts[1:] >= readings.ends[:-1]).all():
        return readings
    ordered = readings.taken(np.lexsort((readings.ends, readings.starts)))
    marks, numbers = ordered.marks.copy(), ordered.numbers.numerators().array

    live = np.flatnonzero(marks & Mark.UNUSED == 0)
    same = np.ones(max(len(live) - 1, 0), dtype=bool)
    for array in (ordered.starts, ordered.ends, numbers):
        same &= array[live[1:]] == array[live[:-1]]
    marks[live[1:][same]] |= Mark.DUPLICATE

    live = np.flatnonzero(marks & Mark.UNUSED == 0)
    starts, ends = ordered.starts[live], ordered.ends[live]
    marks[live[:-1][ends[:-1] > starts[1:]]] |= Mark.CONFLICT
    marks[live[1:][starts[1:] < np.maximum.accumulate(ends)[:-1]]] |= Mark.CONFLICT
    return replace(ordered, marks=marks)


def gaps(readings: Readings, start: int, end: int) -> tuple[Array, Array]:
    """The starts and ends of the stretches between two instants for which settled readings offer nothing at all."""
    present = ~readings.having(Mark.EMPTY)
    reached = np.maximum.accumulate(np.append(start, readings.ends[present]))
    resumed = np.minimum(np.append(readings.starts[present], end), end)
    return reached[reached < resumed], resumed[reached < resumed]
