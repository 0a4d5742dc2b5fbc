"""Turns the stamps of one series into intervals: settles their length, which end is stamped, and the zone."""

from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, error, note, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.publishers import DISPATCH, LONGEST_DISPATCH, dispatch_starts
from leafwise.readers.readings import Flag, Readings, flag_where
from leafwise.readers.times.clock_changes import BlanksAndZeros, Instants, to_instants
from leafwise.readers.times.interval_lengths import add_steps, ends_given, usual_step
from leafwise.readers.times.row_times import RowTimes
from leafwise.readers.times.stamps import Stamps
from leafwise.readers.times.time_zones import daylight_saving, offsets
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import DAY, HOUR, MONTH, parse_zone

_STAMPS_HINT = "set stamps: start or stamps: end"
_ZONE_HINT = 'set timezone: {} for the local clock, or an offset such as timezone: "-05:00" for standard time all year'
# With no zone at all, a file is laid on whichever of these clocks changes when it does.
_TRIAL_ZONES = ("UTC", "America/New_York", "Europe/Berlin")


@dataclass(frozen=True)
class TimeContext:
    name: str
    """The name of the file or files."""
    binding: BindingKeys
    zone: tzinfo | None
    """The book's zone."""
    nyiso: bool = False


@dataclass(frozen=True, eq=False)
class Intervals:
    starts: Array
    ends: Array
    flags: Array
    padding: Mask
    findings: tuple[Diagnostic, ...]
    zone: tzinfo | None = None
    assumed_zone: tzinfo | None = None

    def applied(self, untimed: Readings) -> Readings:
        """The readings of these rows, with their times."""
        flags, findings = untimed.flags | self.flags, untimed.findings + self.findings
        timed = replace(untimed, starts=self.starts, ends=self.ends, flags=flags, findings=findings)
        timed = replace(timed, zone=self.zone, assumed_zone=self.assumed_zone)
        return timed.taken(np.flatnonzero(~self.padding)) if self.padding.any() else timed


def to_intervals(times: RowTimes, cells: BlanksAndZeros, context: TimeContext) -> Intervals:
    if zone := context.binding.timezone or times.zone or context.zone:
        return replace(_in_zone(times, cells, context, zone), zone=zone)
    if times.stamps.zoned.all():
        return _in_zone(times, cells, context, UTC)

    def misfits(intervals: Intervals) -> int:
        starts, ends = np.sort(intervals.starts[~intervals.padding]), np.sort(intervals.ends[~intervals.padding])
        return int((starts[1:] != ends[:-1]).sum() + (intervals.flags & Flag.OFF_CLOCK != 0).sum())

    zones = map(parse_zone, _TRIAL_ZONES)
    return min((replace(_in_zone(times, cells, context, zone), assumed_zone=zone) for zone in zones), key=misfits)


def _in_zone(times: RowTimes, cells: BlanksAndZeros, context: TimeContext, zone: tzinfo) -> Intervals:
    stamps, findings = times.stamps, list(times.stamps.findings)
    if times.ends:
        resolved = to_instants(stamps, zone, cells)
        starts, ends = resolved.instants, ends_given(stamps, times.ends, resolved.instants, zone)
        resolved.flags[ends <= starts] |= Flag.OFF_CLOCK
        ends = np.where(ends <= starts, starts + 1, ends)
    elif (step := _step(stamps, context)) >= DAY:
        resolved = to_instants(stamps, zone, cells)
        starts, ends = _whole_days(times, resolved.instants, step, context, zone)
    else:
        stamps, inclusive = _rounded_up(stamps, step)
        stated_side = context.binding.stamps or times.side
        if stated_side != "start":
            stamps = _closing_midnights(stamps, step)
        rounded = replace(times, stamps=stamps, side=times.side or ("end" if inclusive else ""))
        side, side_findings = _stamped_side(rounded, step, context, zone)
        findings += side_findings
        lead = step if side == "end" else 0
        resolved = to_instants(stamps, zone, cells, lead, times.numbered)
        starts = resolved.instants - lead
        ends = starts + step
        if context.nyiso and side == "end" and step < HOUR and (step <= DISPATCH or not stated_side):
            starts = dispatch_starts(ends, stamps.wall_times)
            resolved.flags |= flag_where(ends - starts == LONGEST_DISPATCH, Flag.STRETCHED)
    flags = resolved.flags & ~np.uint16(Flag.BY_ORDER if context.nyiso else 0)
    if not stamps.zoned.all() and not context.binding.timezone:
        within_days = int((ends - starts).min()) < DAY - HOUR
        doubted, zone_findings = _zone_doubts(times, resolved, context, zone, within_days)
        flags |= flag_where(doubted, Flag.OFF_CLOCK)
        findings += zone_findings
    elif stamps.zoned.all() and times.doubt and daylight_saving(stamps.wall_times, zone).any():
        message = f"{context.name} says {times.doubt} in summer too, and is read as keeping standard time all year"
        findings.append(warning("assumed-time", message, hint="if it follows the local clock, take the zone out"))
    return Intervals(starts, ends, flags, resolved.padding, tuple(findings))


def _step(stamps: Stamps, context: TimeContext) -> int:
    step = context.binding.every or (MONTH if stamps.monthly else usual_step(stamps))
    if not step and (stamps.clocks < 0).all():
        return DAY
    if not step:
        message = f"{context.name} has only one time, so the length of its interval is not known"
        raise LeafwiseError(error("ambiguous-time", message, hint="give the length, as in every: 1 h"))
    return step


def _whole_days(times: RowTimes, instants: Array, step: int, context: TimeContext, zone: tzinfo) -> tuple[Array, Array]:
    """The starts and ends of whole days or months. A date alone names its own day, whatever its heading says."""
    stamps = times.stamps
    ending = (context.binding.stamps or times.side) == "end" and not stamps.monthly
    wall_times = stamps.wall_times
    if ending and (stamps.clocks < 0).all():
        wall_times = wall_times + DAY
        instants = wall_times - offsets(wall_times, zone)[0]
    other_walls = add_steps(wall_times, step, -1 if ending else 1)
    shift = wall_times - instants
    on_clock = shift == offsets(wall_times, zone)[0]
    other_ends = other_walls - np.where(on_clock, offsets(other_walls, zone)[0], shift)
    # Stamps with offsets of their own show where the clocks change only in the row that follows.
    order = np.argsort(wall_times)
    neighbours = order[np.minimum(np.searchsorted(wall_times[order], other_walls), len(wall_times) - 1)]
    other_ends = np.where(wall_times[neighbours] == other_walls, instants[neighbours], other_ends)
    other_ends = np.minimum(other_ends, instants - 1) if ending else np.maximum(other_ends, instants + 1)
    return (other_ends, instants) if ending else (instants, other_ends)


def _rounded_up(stamps: Stamps, step: int) -> tuple[Stamps, bool]:
    """Rounds up stamps such as 00:14 or 00:59:59, which end their intervals, and says whether it did."""
    for short in (1, 60):
        if step >= 300 and ((stamps.clocks + short) % step == 0).all():
            return replace(stamps, clocks=stamps.clocks + short), True
    return stamps, False


def _closing_midnights(stamps: Stamps, step: int) -> Stamps:
    """Reads 00:00 as 24:00 where it comes as the last row of its date, straight after 23:45."""
    rows = np.flatnonzero(stamps.clocks == 0)
    follows = (rows > 0) & (stamps.days[rows - 1] == stamps.days[rows]) & (stamps.clocks[rows - 1] == DAY - step)
    closes = np.append(stamps.days, 0)[rows + 1] != stamps.days[rows]
    if 2 * (follows & closes).sum() <= len(rows):
        return stamps
    return replace(stamps, clocks=np.where(stamps.clocks == 0, DAY, stamps.clocks))


def _stamped_side(times: RowTimes, step: int, context: TimeContext, zone: tzinfo) -> tuple[str, list[Diagnostic]]:
    """Whether the stamps are starts or ends: by the binding, the heading, or the way the rows fill whole days."""
    if context.binding.stamps:
        return context.binding.stamps, []
    stamps, subject = times.stamps, f"the times in {context.name}"
    if context.nyiso and not times.side:
        return "end" if step < HOUR else "start", []
    runs_to_24 = (stamps.clocks >= DAY).any() and not (stamps.clocks == 0).any()
    if runs_to_24 and times.side != "start":
        return "end", []

    for_start, for_end = _midnights_met(stamps, step, zone)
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
        return side, [note("assumed-time", f"{message}, which then meet midnight", hint=_STAMPS_HINT)]
    reason = "which then fill whole days" if side == "end" else "though nothing says so"
    return side, [warning("assumed-time", f"{message}, {reason}", hint=_STAMPS_HINT)]


def _ambiguous_side(message: str) -> Diagnostic:
    return error("ambiguous-time", message, hint=_STAMPS_HINT).about(binding_key="stamps")


def _midnights_met(stamps: Stamps, step: int, zone: tzinfo) -> tuple[int, int]:
    """How many of the series' two ends fall on midnight if the stamps are starts, and how many if they are ends."""

    def count(first: int, last: int) -> tuple[int, int]:
        as_starts, as_ends = (first, last + step), (first - step, last)
        return sum(time % DAY == 0 for time in as_starts), sum(time % DAY == 0 for time in as_ends)

    rows = np.array([stamps.wall_times.argmin(), stamps.wall_times.argmax()])
    as_written = stamps.wall_times[rows]
    if not stamps.zoned.all():
        return count(*as_written.tolist())
    instants = as_written - stamps.offsets[rows]
    in_zone = instants + offsets(instants + offsets(instants, zone)[0], zone)[0]
    return max(count(*in_zone.tolist()), count(*as_written.tolist()), key=max)


def _zone_doubts(
    times: RowTimes, resolved: Instants, context: TimeContext, zone: tzinfo, within_days: bool
) -> tuple[Mask, list[Diagnostic]]:
    """The rows that may be an hour out, and the findings, where the binding names no zone."""
    no_rows, hint = np.zeros(len(resolved.instants), dtype=bool), _ZONE_HINT.format(zone)
    if not times.zone and not context.zone:
        message = f"{context.name} names no time zone, so a bill will read it on the book's clock"
        return no_rows, [note("assumed-time", message, hint="if it keeps another, set timezone")]
    findings = []
    if not times.zone:
        message = f"{context.name} names no time zone, and is read on the clock of {zone}"
        findings.append(note("assumed-time", message, hint="if it keeps another, set timezone"))
    if not within_days or not (times.doubt or resolved.fixed_clock or resolved.hints_fixed_clock):
        return no_rows, findings
    summer = daylight_saving(times.stamps.wall_times, zone)
    if times.doubt and summer.any() and not (resolved.flags & Flag.BY_ORDER).any():
        message = f"{context.name} says {times.doubt} but has summer dates, so its times may be an hour out"
        return no_rows, [error("ambiguous-time", message, hint=hint).about(binding_key="timezone")]
    if resolved.hints_fixed_clock and not resolved.fixed_clock:
        message = f"{context.name} is read on the clock of {zone}, but has 24 hours on a day when that clock changes"
        findings = [warning("assumed-time", message, hint=hint)]
    return summer & resolved.fixed_clock, findings
