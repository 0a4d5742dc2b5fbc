"""Settles whether lone stamps start or end their intervals, and mends stamps that are a little off."""

from dataclasses import replace
from datetime import tzinfo

import numpy as np

from leafwise.diagnostics import Diagnostic, error, note, quoted, warning
from leafwise.readers.times.row_times import RowTimes
from leafwise.readers.times.stamps import ABSENT, Stamps, at_midnights
from leafwise.readers.times.time_zones import offsets
from leafwise.values.periods import DAY

_STAMPS_HINT = "set stamps: start or stamps: end"
_GRAIN = 300


def snapped(stamps: Stamps) -> Stamps:
    """Moves stamps onto the five minutes that each is within a minute of, unless all are out by the same.

    Times that a spreadsheet fills down drift by seconds, and so does a logger's clock.
    """
    timed = stamps.clocks != ABSENT
    drifts = np.where(timed, (stamps.clocks + _GRAIN // 2) % _GRAIN - _GRAIN // 2, 0)
    if not drifts.any() or np.abs(drifts).max() >= 60 or np.ptp(drifts[timed]) == 0:
        return stamps
    return at_midnights(replace(stamps, clocks=stamps.clocks - drifts), (stamps.clocks - drifts == DAY) & (drifts < 0))


def rounded_up(stamps: Stamps, step: int) -> tuple[Stamps, bool]:
    """Rounds up stamps such as 00:14 or 00:59:59, which end their intervals, and says whether it did."""
    for short in (1, 60):
        if step >= 300 and ((stamps.clocks + short) % step == 0).all():
            return replace(stamps, clocks=stamps.clocks + short), True
    return stamps, False


def closing_midnights(stamps: Stamps, step: int) -> Stamps:
    """Reads 00:00 as 24:00 where it comes as the last row of its date, straight after 23:45."""
    rows = np.flatnonzero(stamps.clocks == 0)
    follows = (rows > 0) & (stamps.days[rows - 1] == stamps.days[rows]) & (stamps.clocks[rows - 1] == DAY - step)
    closes = np.append(stamps.days, 0)[rows + 1] != stamps.days[rows]
    if 2 * (follows & closes).sum() <= len(rows):
        return stamps
    return replace(stamps, clocks=np.where(stamps.clocks == 0, DAY, stamps.clocks))


def stamped_side(times: RowTimes, steps: tuple[int, int], name: str, zone: tzinfo) -> tuple[str, list[Diagnostic]]:
    """Whether the stamps are starts or ends: by the heading, or the way the rows fill whole days.

    `steps` are the lengths of the first interval and the last.
    """
    stamps, subject = times.stamps, f"the times in {name}"
    runs_to_24 = (stamps.clocks >= DAY).any() and not (stamps.clocks == 0).any()
    if runs_to_24 and times.side != "start":
        return "end", []

    for_start, for_end = _midnights_met(stamps, steps, zone)
    if (times.side == "end" and for_start == 2 and not stamps.zoned.any()) or (times.side == "start" and runs_to_24):
        shown = "run to 24:00, as ends do" if runs_to_24 else "run from 00:00 to just before midnight, as starts do"
        message = (
            f"the heading {quoted(times.heading)} says that {subject} {times.side} their intervals, yet they {shown}"
        )
        return "end" if runs_to_24 else "start", [_ambiguous_side(message)]
    if times.side:
        return times.side, []
    if for_end == 1 and not for_start:
        message = f"nothing says whether {subject} start or end their intervals"
        return "start", [_ambiguous_side(message)]
    side = "end" if for_end > for_start else "start"
    message = f"{subject} are taken to {side} their intervals"
    if for_start > for_end:
        finding = note("assumed-time", f"{message}, which then meet midnight", hint=_STAMPS_HINT)
    else:
        reason = "which then fill whole days" if side == "end" else "though nothing says so"
        finding = warning("assumed-time", f"{message}, {reason}", hint=_STAMPS_HINT)
    return side, [finding.about(binding_key="stamps")]


def _ambiguous_side(message: str) -> Diagnostic:
    return error("ambiguous-time", message, hint=_STAMPS_HINT).about(binding_key="stamps")


def _midnights_met(stamps: Stamps, steps: tuple[int, int], zone: tzinfo) -> tuple[int, int]:
    """How many of the series' two ends fall on midnight if the stamps are starts, and how many if they are ends."""

    def count(first: int, last: int) -> tuple[int, int]:
        as_starts, as_ends = (first, last + steps[1]), (first - steps[0], last)
        return sum(time % DAY == 0 for time in as_starts), sum(time % DAY == 0 for time in as_ends)

    rows = np.array([stamps.wall_times.argmin(), stamps.wall_times.argmax()])
    as_written = stamps.wall_times[rows]
    if not stamps.zoned.all():
        return count(*as_written.tolist())
    instants = as_written - stamps.offsets[rows]
    in_zone = instants + offsets(instants + offsets(instants, zone)[0], zone)[0]
    return max(count(*in_zone.tolist()), count(*as_written.tolist()), key=max)
