"""Turns the stamps of one series into intervals: settles their length, which end is stamped, and the zone."""

from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, error, note, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.readings import Flag, Readings, flag_where
from leafwise.readers.times.bill_periods import closes_bills, periods_closed
from leafwise.readers.times.clock_changes import (
    BlanksAndZeros,
    Instants,
    to_instants,
    with_marked_passes,
    with_starts_on_new_clock,
)
from leafwise.readers.times.interval_lengths import (
    DISPATCH,
    LONGEST_DISPATCH,
    add_steps,
    dispatch_lengths,
    ends_given,
    even_runs,
    lengths_in_stretches,
    steady_stretches,
    usual_step,
)
from leafwise.readers.times.row_times import RowTimes
from leafwise.readers.times.stamped_sides import closing_midnights, rounded_up, snapped, stamped_side
from leafwise.readers.times.stamps import Stamps
from leafwise.readers.times.time_zones import daylight_saving, offsets, standard_offset_text
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import DAY, HOUR, MONTH, local_text, local_time, parse_zone, step_name

# With no zone at all, a file is laid on whichever of these clocks changes when it does.
_TRIAL_ZONES = ("UTC", "America/New_York", "Europe/Berlin")


@dataclass(frozen=True)
class TimeContext:
    name: str
    """The name of the file or files."""
    binding: BindingKeys
    zone: tzinfo | None
    """The book's zone."""
    dispatch: str = ""
    """The side that a market stamps its real-time intervals at."""


def with_times(untimed: Readings, times: RowTimes, context: TimeContext) -> Readings:
    """The readings of these rows, each with its interval. Rows that stand for no time at all are left out."""
    if not context.dispatch:
        times = replace(times, stamps=snapped(times.stamps), ends=times.ends and snapped(times.ends))
    if zone := context.binding.timezone or times.zone or context.zone:
        return replace(_in_zone(untimed, times, context, zone), zone=zone)
    if times.stamps.zoned.all():
        return _in_zone(untimed, times, context, UTC)

    def misfits(readings: Readings) -> int:
        starts, ends = np.sort(readings.starts), np.sort(readings.ends)
        return int((starts[1:] != ends[:-1]).sum() + readings.flagged(Flag.OFF_CLOCK).sum())

    zones = map(parse_zone, _TRIAL_ZONES)
    fixed, american, european = (replace(_in_zone(untimed, times, context, zone), assumed_zone=zone) for zone in zones)
    best = min(fixed, american, european, key=misfits)
    if best is not fixed or misfits(american) == misfits(fixed):
        return best
    message = f"{context.name} has 24 hours on a day when America's clocks change, so it may keep standard time"
    doubt = warning("ambiguous-time", message, hint="set timezone to its offset from UTC, or to the name of its zone")
    return replace(best, findings=(*best.findings, doubt.about(binding_key="timezone")))


def _in_zone(untimed: Readings, times: RowTimes, context: TimeContext, zone: tzinfo) -> Readings:
    stamps, findings = times.stamps, list(times.stamps.findings)
    cells, side = BlanksAndZeros.of(untimed.numbers, untimed.flags), context.binding.stamps or times.side
    if times.ends:
        stamps, side = with_starts_on_new_clock(stamps, times.ends, zone), ""
        resolved = to_instants(stamps, zone, cells)
        starts, ends = resolved.instants, ends_given(stamps, times.ends, resolved.instants, zone)
        resolved.flags[ends <= starts] |= Flag.OFF_CLOCK
        ends = np.where(ends <= starts, starts + 1, ends)
    elif closes_bills(times, context.binding):
        first_days, read_days, unopened, period_findings = periods_closed(times, context.binding, context.name)
        starts, ends = (days * DAY - offsets(days * DAY, zone)[0] for days in (first_days, read_days))
        resolved, side = Instants.of(starts, skipped=np.zeros_like(unopened)), "end"
        resolved.padding = unopened
        findings += period_findings
    elif (step := times.step or _step(stamps, context)) >= DAY:
        resolved, side = to_instants(stamps, zone, cells), side or "start"
        starts, ends = _whole_days(times, resolved.instants, step, context, zone)
    else:
        resolved, lengths, side, step_findings = _within_days(times, step, cells, context, zone)
        starts = resolved.instants - (lengths if side == "end" else 0)
        ends = starts + lengths
        findings += step_findings
    flags = resolved.flags & ~np.uint16(Flag.BY_ORDER if context.dispatch else 0)
    if not stamps.zoned.all() and not context.binding.timezone:
        within_days = int((ends - starts).min()) < DAY - HOUR
        doubted, zone_findings = _zone_doubts(times, resolved, context, zone, within_days)
        flags |= flag_where(doubted, Flag.OFF_CLOCK)
        findings += zone_findings
    elif stamps.zoned.all() and times.doubt and daylight_saving(stamps.wall_times, zone).any():
        message = f"{context.name} says {times.doubt} in summer too, and is read as keeping standard time all year"
        findings.append(warning("assumed-time", message, hint="if it follows the local clock, take the zone out"))
    timed = replace(untimed, starts=starts, ends=ends, flags=untimed.flags | flags, stamped_at_start=side == "start")
    return replace(timed, findings=(*untimed.findings, *findings)).where(~resolved.padding)


def _within_days(
    times: RowTimes, step: int, cells: BlanksAndZeros, context: TimeContext, zone: tzinfo
) -> tuple[Instants, Array | int, str, list[Diagnostic]]:
    """The instants of stamps that are less than a day apart, their intervals' lengths, and the side that they mark."""
    stamps, inclusive = rounded_up(times.stamps, step)
    stated_side = "end" if times.step else context.binding.stamps or times.side
    if stated_side != "start":
        stamps = closing_midnights(stamps, step)
    # A real-time price file of a few rows may be mostly look-ahead, whose rows are further apart.
    is_look_ahead = context.dispatch == "end" and step < HOUR and not stated_side
    is_dispatch = is_look_ahead or (bool(context.dispatch) and step <= DISPATCH)
    is_fixed = is_dispatch or times.step or context.binding.every
    stretches = [] if is_fixed else steady_stretches(stamps.wall_times)
    varies = len({length for _, _, length in stretches}) > 1
    findings = [] if varies or is_fixed else _fill_doubts(stamps, step, context)

    if times.step or context.binding.stamps:
        side = stated_side
    elif context.dispatch and not times.side:
        side = context.dispatch if step < HOUR else "start"
    else:
        rounded = replace(times, stamps=stamps, side=times.side or ("end" if inclusive else ""))
        outer_steps = (stretches[0][2], stretches[-1][2]) if varies else (step, step)
        side, side_findings = stamped_side(rounded, outer_steps, context.name, zone)
        findings += side_findings

    lengths: Array | int = step
    if varies:
        lengths = lengths_in_stretches(stamps.wall_times, stretches, side)
        findings.append(_step_change_note(stretches, context.name))
    lead = lengths if side == "end" else 0
    if times.second_pass is not None:
        stamps = with_marked_passes(stamps, times.second_pass, zone, lead)
    resolved = to_instants(stamps, zone, cells, lead, times.numbered)
    if is_dispatch and side == context.dispatch:
        lengths = dispatch_lengths(resolved.instants, stamps.wall_times, side)
        resolved.flags |= flag_where(lengths == LONGEST_DISPATCH, Flag.STRETCHED)
    return resolved, lengths, side, findings


def _step_change_note(stretches: list[tuple[int, int, int]], name: str) -> Diagnostic:
    before = stretches[0][2]
    since, _, after = next(stretch for stretch in stretches if stretch[2] != before)
    when = local_text(since, UTC)
    message = f"the step of {name} changes from one {step_name(before)} to one {step_name(after)} at {when}"
    return note("assumed-time", message, hint="if rows were lost instead, give the true step with every")


def _fill_doubts(stamps: Stamps, step: int, context: TimeContext) -> list[Diagnostic]:
    """Gaps that recur evenly may be a short stretch of longer intervals, to which estimates would add."""
    if not context.binding.fill:
        return []
    firsts, lasts, steps = even_runs(stamps.wall_times)
    if not len(runs := np.flatnonzero((steps > step) & (lasts - firsts >= 6 * steps))):
        return []
    when = local_text(int(firsts[runs[0]]), UTC)
    message = f"from {when}, the rows of {context.name} are one {step_name(int(steps[runs[0]]))} apart for a while"
    hint = f"if rows were lost, set every: {step // 60} min; if those intervals are longer, add a column of ends"
    return [error("ambiguous-time", f"{message}, so they may have no gaps to fill", hint=hint)]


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
    if step == MONTH and not ending:
        # Bills start some days either side of a month apart.
        following = order[np.minimum(np.searchsorted(wall_times[order], wall_times, "right"), len(wall_times) - 1)]
        other_ends = np.where(np.abs(wall_times[following] - other_walls) <= 7 * DAY, instants[following], other_ends)
    other_ends = np.minimum(other_ends, instants - 1) if ending else np.maximum(other_ends, instants + 1)
    return (other_ends, instants) if ending else (instants, other_ends)


def _zone_doubts(
    times: RowTimes, resolved: Instants, context: TimeContext, zone: tzinfo, within_days: bool
) -> tuple[Mask, list[Diagnostic]]:
    """The rows that may be an hour out, and the findings, where the binding names no zone."""
    no_rows = np.zeros(len(resolved.instants), dtype=bool)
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
    offset = standard_offset_text(zone, local_time(resolved.instants[0], zone).year)
    hint = f"set timezone: {zone} for the local clock, or timezone: {offset} for standard time all year"
    if times.doubt and summer.any() and not (resolved.flags & Flag.BY_ORDER).any():
        message = f"{context.name} says {times.doubt} but has summer dates, so its times may be an hour out"
        return no_rows, [error("ambiguous-time", message, hint=hint).about(binding_key="timezone")]
    if resolved.hints_fixed_clock and not resolved.fixed_clock:
        message = f"{context.name} is read on the clock of {zone}, but has 24 hours on a day when that clock changes"
        findings = [warning("assumed-time", message, hint=hint)]
    return summer & resolved.fixed_clock, findings
