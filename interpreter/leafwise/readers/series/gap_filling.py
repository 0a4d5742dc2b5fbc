"""Estimates for gaps, made only where the binding asks for them."""

from datetime import tzinfo
from fractions import Fraction

import numpy as np

from leafwise import limits
from leafwise.readers.files import check_count
from leafwise.readers.numbers import on_one_scale
from leafwise.readers.overlaps import gaps, in_time_order
from leafwise.readers.readings import Flag, ReadingOrigin, Readings, join_readings
from leafwise.values.periods import DAY, HOUR, MONTH, ONE_DAY, Period, grid, local_time

_LONGEST_GAP = MONTH + DAY


def fill_gaps(readings: Readings, method: str, amounts: bool, zone: tzinfo) -> Readings:
    """Readings in time order, with their gaps filled, within the days that they touch. What is invalid stays so."""
    usable = readings.usable()
    if not len(usable):
        return readings
    lengths = usable.ends - usable.starts
    step = int(np.median(lengths))
    days = Period(local_time(readings.starts[0], zone).date(), local_time(readings.ends.max() - 1, zone).date())
    first = grid(Period.of_day(days.start), zone, DAY).edges[0]
    last = grid(Period.of_day(days.end + ONE_DAY), zone, DAY).edges[0]
    starts, ends = gaps(readings, first, last)
    short = ends - starts <= _LONGEST_GAP
    starts, ends = starts[short], ends[short]
    counts = np.maximum((ends - starts + step // 2) // step, 1)
    check_count(int(counts.sum()), "what fill would add", limits.FILLED_INTERVALS)
    if not len(counts):
        return readings

    readings.require_one_customer()
    numerators = usable.numbers.numerators().array
    # Days differ in length, but a day's estimate follows the days beside it and not their hours.
    by_time = amounts and step < DAY - HOUR

    def level(position: int) -> Fraction:
        return Fraction(int(numerators[position]), int(lengths[position]) if by_time else 1)

    edges, numbers = [], []
    for start, end, count in zip(starts.tolist(), ends.tolist(), counts.tolist(), strict=True):
        following = int(np.searchsorted(usable.starts, end))
        if (method != "zero" and following == 0) or (method == "linear" and following == len(usable)):
            continue
        before = Fraction(0) if method == "zero" else level(following - 1)
        rise = (level(following) - before) / (count + 1) if method == "linear" else 0
        for piece in range(count):
            edges.append((start + piece * step, end if piece == count - 1 else start + (piece + 1) * step))
            numbers.append((before + rise * (piece + 1)) * (edges[-1][1] - edges[-1][0] if by_time else 1))
    if not edges:
        return readings
    bounds = np.array(edges, dtype=np.int64)
    exact = on_one_scale(numbers, len(readings) + len(numbers)).scaled(usable.numbers.scale)
    flags = np.full(len(edges), Flag.FILLED, dtype=np.uint16)
    estimates = Readings(bounds[:, 0], bounds[:, 1], exact, flags, lambda _: ReadingOrigin(f"fill: {method}"))
    return in_time_order(join_readings([readings, estimates]))
