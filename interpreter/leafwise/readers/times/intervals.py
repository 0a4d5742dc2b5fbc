"""The stamps of one series to intervals: how long each is, which end is stamped, and on whose clock."""

from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, error, note, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.readings import Flag, Readings, flag_where
from leafwise.readers.times.clock_changes import BlanksAndZeros, Instants, to_instants
from leafwise.readers.times.interval_lengths import (
    DISPATCH,
    LONGEST_DISPATCH,
    add_steps,
    dispatch_starts,
    ends_given,
    usual_step,
)
from leafwise.readers.times.row_times import RowTimes
from leafwise.readers.times.stamps import Stamps
from leafwise.readers.times.time_zones import daylight_saving, offsets
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import DAY, HOUR, MONTH, parse_zone

_STAMPS_HINT = "set stamps: start or stamps: end"
_ZONE_HINT = 'set timezone: {} for the local clock, or an offset such as timezone: "-05:00" for standard time all year'
# With no zone at all, a file is laid on whichever of these clocks changes when it does.
_STAND_INS = ("UTC", "America/New_York", "Europe/Berlin")


@dataclass(frozen=True)
class TimeContext:
    name: str
    """Of the file or files."""
    settings: BindingKeys
    zone: tzinfo | None
    """The book's."""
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
        timed = Readings(
            self.starts, self.ends, untimed.numbers, flags, untimed.origin, findings, self.zone, self.assumed_zone
        )
        return timed.taken(np.flatnonzero(~self.padding)) if self.padding.any() else timed


def to_intervals(times: RowTimes, cells: BlanksAndZeros, context: TimeContext) -> Intervals:
    stated = context.settings.timezone or times.zone
    zone = stated or context.zone
    if zone:
        return replace(_on_clock(times, cells, context, zone), zone=zone)
    if times.stamps.zoned.all():
        return _on_clock(times, cells, context, UTC)

    def roughness(found: Intervals) -> int:
        starts, ends = np.sort(found.starts[~found.padding]), np.sort(found.ends[~found.padding])
        return int((starts[1:] != ends[:-1]).sum() + (found.flags & Flag.OFF_CLOCK != 0).sum())

    clocks = map(parse_zone, _STAND_INS)
    return min(
        (replace(_on_clock(times, cells, context, clock), assumed_zone=clock) for clock in clocks), key=roughness
    )


def _on_clock(times: RowTimes, cells: BlanksAndZeros, context: TimeContext, zone: tzinfo) -> Intervals:
    stamps, findings = times.stamps, list(times.stamps.findings)
    if times.ends:
        placed = to_instants(stamps, zone, cells)
        starts, ends = placed.instants, ends_given(stamps, times.ends, placed.instants, zone)
        placed.flags[ends <= starts] |= Flag.OFF_CLOCK
        ends = np.where(ends <= starts, starts + 1, ends)
    elif (step := _step(stamps, context)) >= DAY:
        placed = to_instants(stamps, zone, cells)
        starts, ends = _calendar(times, placed.instants, step, context, zone)
    else:
        stamps, inclusive = _rounded_up(stamps, step)
        if (context.settings.stamps or times.side) != "start":
            stamps = _closing_midnights(stamps, step)
        side, said = _side(replace(times, stamps=stamps, side=times.side or "end" * inclusive), step, context, zone)
        findings += said
        placed = to_instants(stamps, zone, cells, step * (side == "end"), times.numbered)
        starts = placed.instants - step * (side == "end")
        ends = starts + step
        side_is_stated = times.side or context.settings.stamps
        if context.nyiso and side == "end" and step < HOUR and (step <= DISPATCH or not side_is_stated):
            starts = dispatch_starts(ends, stamps.wall_times)
            placed.flags |= flag_where(ends - starts == LONGEST_DISPATCH, Flag.STRETCHED)
    flags = placed.flags & ~np.uint16(Flag.BY_ORDER if context.nyiso else 0)
    if not stamps.zoned.all() and not context.settings.timezone:
        doubted, said = _clock_doubts(times, placed, context, zone, int((ends - starts).min()) < DAY - HOUR)
        flags, findings = flags | flag_where(doubted, Flag.OFF_CLOCK), findings + said
    elif stamps.zoned.all() and times.doubt and daylight_saving(stamps.wall_times, zone).any():
        message = f"{context.name} says {times.doubt} in summer too, and is read as keeping standard time all year"
        findings.append(warning("assumed-time", message, hint="if it follows the local clock, take the zone out"))
    return Intervals(starts, ends, flags, placed.padding, tuple(findings))


def _step(stamps: Stamps, context: TimeContext) -> int:
    step = context.settings.every or (MONTH if stamps.monthly else usual_step(stamps))
    if not step and (stamps.clocks < 0).all():
        return DAY
    if not step:
        message = f"{context.name} has only one time, so the length of its interval is not known"
        raise LeafwiseError(error("ambiguous-time", message, hint="give the length, as in every: 1 h"))
    return step


def _calendar(times: RowTimes, instants: Array, step: int, context: TimeContext, zone: tzinfo) -> tuple[Array, Array]:
    """Whole days or months. A date alone names its own day, whichever side its heading gives."""
    stamps = times.stamps
    ending = (context.settings.stamps or times.side) == "end" and not stamps.monthly
    wall_times = stamps.wall_times
    if ending and (stamps.clocks < 0).all():
        wall_times = wall_times + DAY
        instants = wall_times - offsets(wall_times, zone)[0]
    others = add_steps(wall_times, step, -1 if ending else 1)
    shift = wall_times - instants
    on_clock = shift == offsets(wall_times, zone)[0]
    far = others - np.where(on_clock, offsets(others, zone)[0], shift)
    # Stamps with offsets of their own show where the clocks change only in the row that follows.
    order = np.argsort(wall_times)
    neighbours = order[np.minimum(np.searchsorted(wall_times[order], others), len(wall_times) - 1)]
    far = np.where(wall_times[neighbours] == others, instants[neighbours], far)
    far = np.minimum(far, instants - 1) if ending else np.maximum(far, instants + 1)
    return (far, instants) if ending else (instants, far)


def _rounded_up(stamps: Stamps, step: int) -> tuple[Stamps, bool]:
    """Stamps such as 00:14 or 00:59:59 are the last moments of their intervals."""
    for short in (1, 60):
        if step >= 300 and ((stamps.clocks + short) % step == 0).all():
            return replace(stamps, clocks=stamps.clocks + short), True
    return stamps, False


def _closing_midnights(stamps: Stamps, step: int) -> Stamps:
    """Where 00:00 comes as the last row of its date, straight after 23:45, it is 24:00."""
    rows = np.flatnonzero(stamps.clocks == 0)
    follows = (rows > 0) & (stamps.days[rows - 1] == stamps.days[rows]) & (stamps.clocks[rows - 1] == DAY - step)
    closes = np.append(stamps.days, 0)[rows + 1] != stamps.days[rows]
    if 2 * (follows & closes).sum() <= len(rows):
        return stamps
    return replace(stamps, clocks=np.where(stamps.clocks == 0, DAY, stamps.clocks))


def _side(times: RowTimes, step: int, context: TimeContext, zone: tzinfo) -> tuple[str, list[Diagnostic]]:
    """Whether the stamps are starts or ends: by the binding, the heading, or the way the rows fill whole days."""
    if context.settings.stamps:
        return context.settings.stamps, []
    stamps, subject = times.stamps, f"the times in {context.name}"
    if context.nyiso and not times.side:
        return "end" if step < HOUR else "start", []
    late = (stamps.clocks >= DAY).any() and not (stamps.clocks == 0).any()
    if late and times.side != "start":
        return "end", []

    bounds = np.array([stamps.wall_times.argmin(), stamps.wall_times.argmax()])
    views = [stamps.wall_times[bounds]]
    if stamps.zoned.all():
        instants = views[0] - stamps.offsets[bounds]
        views.insert(0, instants + offsets(instants + offsets(instants, zone)[0], zone)[0])
    votes = [
        (int(first % DAY == 0) + int((last + step) % DAY == 0), int((first - step) % DAY == 0) + int(last % DAY == 0))
        for first, last in views
    ]
    for_start, for_end = max(votes, key=max)
    if (times.side == "end" and for_start == 2 and not stamps.zoned.any()) or (times.side == "start" and late):
        seen = "run to 24:00, as ends do" if late else "run from 00:00 to just before midnight, as starts do"
        message = (
            f"the heading {quoted(times.heading)} says that {subject} {times.side} their intervals, yet they {seen}"
        )
        return "end" if late else "start", [error("ambiguous-time", message, hint=_STAMPS_HINT)]
    if times.side:
        return times.side, []
    if for_end == 1 and not for_start:
        message = f"nothing says whether {subject} start or end their intervals"
        return "start", [error("ambiguous-time", message, hint=_STAMPS_HINT)]
    side = "end" if for_end > for_start else "start"
    message = f"{subject} are taken to {side} their intervals"
    if for_start > for_end:
        return side, [note("assumed-time", f"{message}, which then meet midnight", hint=_STAMPS_HINT)]
    reason = "which then fill whole days" if side == "end" else "though nothing says so"
    return side, [warning("assumed-time", f"{message}, {reason}", hint=_STAMPS_HINT)]


def _clock_doubts(
    times: RowTimes, placed: Instants, context: TimeContext, zone: tzinfo, within_days: bool
) -> tuple[Mask, list[Diagnostic]]:
    """What to say where no binding names the clock, and which rows may be an hour out."""
    none, hint = np.zeros(len(placed.instants), dtype=bool), _ZONE_HINT.format(zone)
    if not times.zone and not context.zone:
        message = f"{context.name} names no time zone, so a bill will read it on the book's clock"
        return none, [note("assumed-time", message, hint="if it keeps another, set timezone")]
    findings = []
    if not times.zone:
        message = f"{context.name} names no time zone, and is read on the clock of {zone}"
        findings.append(note("assumed-time", message, hint="if it keeps another, set timezone"))
    if not within_days or not (times.doubt or placed.steady or placed.unrepeated):
        return none, findings
    summer = daylight_saving(times.stamps.wall_times, zone)
    if times.doubt and summer.any() and not (placed.flags & Flag.BY_ORDER).any():
        message = f"{context.name} says {times.doubt} but has summer dates, so its times may be an hour out"
        return none, [error("ambiguous-time", message, hint=hint)]
    if placed.unrepeated and not placed.steady:
        message = f"{context.name} is read on the clock of {zone}, but has 24 hours on a day when that clock changes"
        findings = [warning("assumed-time", message, hint=hint)]
    return summer & placed.steady, findings
