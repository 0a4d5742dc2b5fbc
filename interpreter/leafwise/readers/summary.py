"""Summarises each channel of a file for `inspect`: its span, total, peak and gaps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time
from fractions import Fraction

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, error, quoted, warning
from leafwise.diagnostics.codes import Code
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import COMPONENT_WORDS, words
from leafwise.readers.overlaps import gaps, in_time_order
from leafwise.readers.readings import Channel, DataSource, Flag, Readings, is_amount
from leafwise.readers.series.channel_choice import at_location, in_column
from leafwise.readers.series.data_errors import length_text
from leafwise.readers.times.interval_lengths import commonest
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, HOUR, local_time
from leafwise.values.units import ENERGY, POWER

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


def summaries(sources: Sequence[DataSource], binding: BindingKeys) -> tuple[list[Summary], list[Diagnostic]]:
    """A summary of each channel, and the findings. A guess that would stop a bill is only a warning here."""
    results, findings = [], []
    for source in sources:
        channels = in_column(source, binding.column)
        channels = [channel for channel in channels if not words(channel.column) & COMPONENT_WORDS] or channels
        groups = [at_location(source, channels, location) for location in binding.locations] or [channels]
        for channel in (channel for group in groups for channel in group):
            content = channel.read()
            readings = in_time_order(content) if isinstance(content, Readings) else content.slots
            if readings.flagged(Flag.EMPTY).all():
                continue
            channel = replace(channel, unit=binding.unit or channel.unit)
            results.append(_summary(channel, readings, recurring=not isinstance(content, Readings)))
            for finding in readings.findings:
                findings.append(replace(finding, severity="warning") if finding.severity == "error" else finding)
            findings += _unused_reading_warnings(results[-1], readings)
    if not results:
        raise LeafwiseError(error("missing-data", f"{sources[0].name} has no readings", hint="export it again"))
    if len({summary.column for summary in results}) == 1 and len(results) > 1:
        results = [replace(summary, name=summary.location or summary.name) for summary in results]
    return results, findings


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
    usual = commonest(readings.ends - readings.starts)
    return Summary(
        name=channel.name,
        column=channel.column,
        location=channel.label.name if channel.label else "",
        aliases=channel.label.aliases if channel.label else (),
        file_unit=file_unit,
        unit=total_unit,
        step="1 month" if 28 * DAY - HOUR <= usual <= 31 * DAY + HOUR else length_text(usual),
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
    hint = "for standard time all year, set timezone to its offset"
    for finding in warn("ambiguous-time", Flag.OFF_CLOCK, "at times that do not follow the clock changes", hint):
        yield finding.about(binding_key="timezone")
