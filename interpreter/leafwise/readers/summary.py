"""Summarises each channel of a file for `inspect`: its span, total, peak and gaps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time
from fractions import Fraction
from itertools import chain

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, error, listed, note, quoted, warning
from leafwise.diagnostics.codes import Code
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.overlaps import gaps, in_time_order
from leafwise.readers.readings import WHOLE_PRICE, Channel, DataSource, Flag, Readings, is_amount, without_parts
from leafwise.readers.series.channel_choice import at_location, in_column
from leafwise.readers.series.data_errors import length_text
from leafwise.readers.series.registers import Register, differences, register_in
from leafwise.readers.times.bill_periods import SHORTEST_CYCLE
from leafwise.readers.times.interval_lengths import commonest
from leafwise.readers.times.time_zones import standard_offset_text
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, HOUR, local_time
from leafwise.values.units import ENERGY, POWER, parse_unit

UNANSWERED = "..."
"""The value of a key, in a printed binding, that only the user can give."""
_MOST_GAPS = 100
_ENERGIES = {"real": ("kWh", "kW"), "reactive": ("kVARh", "kVAR"), "apparent": ("kVAh", "kVA")}


@dataclass(frozen=True)
class Summary:
    """One channel. Figures cover its usable readings; a time has no offset if the file names no zone."""

    name: str
    column: str
    location: str
    aliases: tuple[str, ...]
    file_unit: str | None
    unit: str | None
    """The unit of `total`: kWh for energy and power, and otherwise the file's own."""
    step: str
    intervals: int
    start: datetime | time
    end: datetime | time
    total: Fraction
    """The sum of the readings, even where they are not amounts."""
    mean: Fraction | None
    """The mean weighted by time, for readings such as prices that are not amounts."""
    peak: Fraction | None
    peak_unit: str | None
    peak_at: datetime | time | None
    gap_count: int
    gaps: tuple[tuple[datetime, datetime], ...]
    """The first hundred gaps."""
    duplicates: int
    conflicts: int
    unreadable: int
    estimated: int


@dataclass(frozen=True)
class ShownChannel:
    summary: Summary
    running_total: str
    """The value of that key with which the channel was read."""


def summaries(sources: Sequence[DataSource], binding: BindingKeys) -> tuple[list[ShownChannel], list[Diagnostic]]:
    """A summary of each channel, and the findings. A guess that would stop a bill is only a warning here."""
    results, findings = [], []
    for source in sources:
        channels = in_column(source, binding.column)
        groups = [at_location(source, channels, location) for location in binding.locations] or [channels]
        wholes = [channel for group in groups for channel in without_parts(group)]
        unshown = list(source.passed_over) if not binding.column else []
        for channel in set(chain(*groups)).difference(wholes):
            name = channel.label.name if channel.label and channel.part_of != WHOLE_PRICE else channel.column
            unshown.append((name, f"part of {channel.part_of}"))
        has_register = False
        for channel in wholes:
            content, channel = channel.read(), replace(channel, unit=binding.unit or channel.unit)
            readings = in_time_order(content) if isinstance(content, Readings) else content.slots
            if readings.flagged(Flag.EMPTY).all():
                unshown.append((channel.name, "empty"))
                continue
            running_total = binding.running_total
            if isinstance(content, Readings):
                readings, running_total = _as_use(readings, channel, running_total, has_register)
                has_register |= running_total == "yes"
            summary = _summary(channel, readings, recurring=not isinstance(content, Readings))
            results.append(ShownChannel(summary, running_total))
            for finding in readings.findings:
                findings.append(replace(finding, severity="warning") if finding.severity == "error" else finding)
            findings += _unused_reading_warnings(summary, readings)
        findings += _unshown_notes(unshown, source.name)
    if not results:
        raise LeafwiseError(error("missing-data", f"{sources[0].name} has no readings", hint="export it again"))
    if len({shown.summary.column for shown in results}) == 1 and len(results) > 1:
        named = (replace(shown.summary, name=shown.summary.location or shown.summary.name) for shown in results)
        results = [replace(shown, summary=summary) for shown, summary in zip(results, named, strict=True)]
    return results, findings


def _as_use(readings: Readings, channel: Channel, running_total: str, after_register: bool) -> tuple[Readings, str]:
    """The use in each interval, and the value of `running_total` that gives it. Only a plain register is assumed."""
    # The differences are taken in the file's own unit, whatever that is.
    unit = replace(channel.unit or parse_unit("kWh"), factor=Fraction(1))
    findings = []
    if not running_total and unit.dimension.accumulates:
        levels = readings.usable().numbers.numerators().array
        stands_still = after_register and len(levels) > 1 and levels[0] and (levels == levels[0]).all()
        register = Register("yes", is_certain=True) if stands_still else register_in(readings, channel)
        # A table of bills is read without its first row, unless the key is set: that row would open the register.
        lacks_opening = np.median(readings.ends - readings.starts) >= SHORTEST_CYCLE * DAY and not channel.is_register
        is_plain = register and (register.is_certain or (register.is_high and register.kind == "yes"))
        if register and is_plain and channel.unit and not lacks_opening:
            running_total = register.kind
            message = f"{channel.name} looks like a register's running total, so its differences are shown"
            hint = "if it is the use in each interval, set running_total: no"
            findings.append(warning("assumed-column", message, hint=hint))
        elif register:
            running_total = UNANSWERED if register.is_certain else ""
            findings.append(register.finding(readings, channel.name))
    if running_total in ("yes", "net"):
        readings = differences(readings, unit, running_total, channel.name)
    return replace(readings, findings=(*readings.findings, *findings)), running_total


def _unshown_notes(unshown: list[tuple[str, str]], file: str) -> Iterator[Diagnostic]:
    """A note for each reason why numbers in the file are in no series that is shown."""
    for reason in sorted({reason for _, reason in unshown}):
        names = sorted({name for name, why in unshown if why == reason})
        yield note("noted", f"not shown from {file}, as {reason}: {listed(map(quoted, names), most=12)}")


def _summary(channel: Channel, readings: Readings, recurring: bool) -> Summary:
    def shown(instant: int) -> datetime:
        moment = local_time(instant, readings.zone or readings.assumed_zone or UTC)
        return moment.replace(tzinfo=None) if readings.assumed_zone else moment

    def time_shown(instant: int) -> datetime | time:
        return shown(instant).time() if recurring else shown(instant)

    unit = channel.unit
    electric = unit is not None and unit.dimension in (ENERGY, POWER)
    file_unit = unit.text if unit else None
    total_unit, peak_unit = _ENERGIES[unit.power_kind] if unit and electric else (file_unit, file_unit)
    usable = readings.usable()
    usable = usable.in_base_units(unit) if unit and electric else usable
    numerators, seconds = usable.numbers.numerators().array.astype(object), usable.ends - usable.starts
    scale = usable.numbers.scale

    mean = peak = peak_at = None
    if len(usable):
        row, rate = _peak(numerators, seconds if electric else np.full(len(usable), HOUR))
        peak, peak_at = rate * scale, time_shown(usable.starts[row])
        if unit and not is_amount(unit):
            mean = scale * Fraction((numerators * seconds).sum(), int(seconds.sum()))

    first, last = int(readings.starts.min()), int(readings.ends.max())
    missing = [] if recurring else list(zip(*gaps(readings, first, last), strict=True))
    return Summary(
        name=channel.name,
        column=channel.column,
        location=channel.label.name if channel.label else "",
        aliases=channel.label.aliases if channel.label else (),
        file_unit=file_unit,
        unit=total_unit,
        step=_step_text(readings.ends - readings.starts),
        intervals=len(usable),
        start=time_shown(first),
        end=time_shown(last),
        total=scale * int(numerators.sum()),
        mean=mean,
        peak=peak,
        peak_unit=peak_unit,
        peak_at=peak_at,
        gap_count=len(missing),
        gaps=tuple((shown(start), shown(end)) for start, end in missing[:_MOST_GAPS]),
        duplicates=int(readings.flagged(Flag.DUPLICATE).sum()),
        conflicts=int(readings.flagged(Flag.CONFLICT).sum()),
        unreadable=int(readings.flagged(Flag.INVALID & ~Flag.CONFLICT).sum()),
        estimated=int(usable.flagged(Flag.ESTIMATED).sum()),
    )


def _step_text(lengths: Array) -> str:
    usual = commonest(lengths)
    if 28 * DAY - HOUR <= usual <= 31 * DAY + HOUR:
        return "1 month"
    return "1 bill" if np.median(lengths) >= SHORTEST_CYCLE * DAY and np.ptp(lengths) > HOUR else length_text(usual)


def _peak(numerators: Array, seconds: Array) -> tuple[int, Fraction]:
    """The row with the greatest amount per hour, and that rate."""
    order = np.argsort(seconds, kind="stable")
    rates = {}
    # Only the greatest reading of each length needs an exact rate.
    for same_length in np.split(order, np.flatnonzero(np.diff(seconds[order])) + 1):
        row = int(same_length[numerators[same_length].argmax()])
        rates[row] = Fraction(numerators[row] * HOUR, int(seconds[row]))
    return max(rates.items(), key=lambda item: item[1])


def _unused_reading_warnings(summary: Summary, readings: Readings) -> Iterator[Diagnostic]:
    """A warning for each kind of reading that the figures leave out, which points at the first."""

    def warn(code: Code, flags: int, what: str, hint: str = "") -> Iterator[Diagnostic]:
        if (mask := readings.flagged(flags)).any():
            origin, count = readings.origin(int(mask.argmax())), counted(int(mask.sum()), "reading")
            message = f"{summary.name}: {count} {what}, the first at {origin.where} ({quoted(origin.text)})"
            yield warning(code, message, origin.span, hint)

    yield from warn("missing-data", Flag.EMPTY, "with no value")
    yield from warn("bad-cell", Flag.UNREADABLE | Flag.OVERFULL, "that cannot be read as numbers")
    yield from warn("conflicting-data", Flag.CONFLICT, "in conflict over the same time")
    hint = "if the meter runs backward, set running_total: net"
    yield from warn("bad-cell", Flag.FALLEN, "at which the running total does not run on", hint)
    zone = readings.zone or readings.assumed_zone or UTC
    offset = standard_offset_text(zone, local_time(readings.starts[0], zone).year) if readings.zone else "its offset"
    hint = f"for standard time all year, set timezone to {offset}"
    for finding in warn("ambiguous-time", Flag.OFF_CLOCK, "at times that do not follow the clock changes", hint):
        yield finding.about(binding_key="timezone")
