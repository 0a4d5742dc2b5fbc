"""What a file holds, in figures, for a reader who has no tariff in mind yet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time
from fractions import Fraction

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, counted, error, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import COMPONENT_WORDS, words
from leafwise.readers.overlaps import gaps, in_time_order
from leafwise.readers.readings import Channel, DataSource, Flag, Readings, is_amount
from leafwise.readers.series.channel_choice import at_location, in_column
from leafwise.readers.series.data_errors import length_text
from leafwise.readers.times.interval_lengths import commonest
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
    """Of `total`: kWh for energy and power, and otherwise the file's own."""
    step: str
    intervals: int
    start: datetime | time
    end: datetime | time
    total: Fraction
    """The plain sum, where the readings are not amounts."""
    mean: Fraction | None
    """Weighted by time, for readings such as prices that are not amounts."""
    peak: Fraction | None
    peak_unit: str | None
    peak_at: datetime | time | None
    gap_count: int
    gaps: tuple[tuple[datetime, datetime], ...]
    """The first hundred."""
    duplicates: int
    conflicts: int
    unreadable: int
    estimated: int


def summaries(sources: Sequence[DataSource], settings: BindingKeys) -> tuple[list[Summary], list[Diagnostic]]:
    """A question that a bill would stop at is a warning here, if the figures do not turn on its answer."""
    found, findings = [], []
    for source in sources:
        channels = in_column(source, settings.column)
        channels = [channel for channel in channels if not words(channel.column) & COMPONENT_WORDS] or channels
        groups = [at_location(source, channels, location) for location in settings.locations] or [channels]
        for channel in (channel for group in groups for channel in group):
            content = channel.read()
            readings = in_time_order(content) if isinstance(content, Readings) else content.slots
            if readings.flagged(Flag.EMPTY).all():
                continue
            channel = replace(channel, unit=settings.unit or channel.unit)
            found.append(_summary(channel, readings, recurring=not isinstance(content, Readings)))
            findings += [replace(f, severity="warning") if f.severity == "error" else f for f in readings.findings]
            findings += _flaws(found[-1], readings)
    if not found:
        raise LeafwiseError(error("missing-data", f"{sources[0].name} has no readings", hint="export it again"))
    if len({summary.column for summary in found}) == 1 and len(found) > 1:
        found = [replace(summary, name=summary.location or summary.name) for summary in found]
    return found, findings


def _summary(channel: Channel, readings: Readings, recurring: bool) -> Summary:
    def shown(instant: int) -> datetime:
        moment = local_time(instant, readings.zone or readings.assumed_zone or UTC)
        return moment.replace(tzinfo=None) if readings.assumed_zone else moment

    def told(instant: int) -> datetime | time:
        return shown(instant).time() if recurring else shown(instant)

    unit = channel.unit
    electric = unit is not None and unit.dimension in (ENERGY, POWER)
    file_unit = unit.text if unit else None
    total_unit, peak_unit = _ENERGIES[unit.power_kind] if unit and electric else (file_unit, file_unit)
    good = readings.usable()
    good = good.in_base_units(unit) if unit and electric else good
    numerators, seconds = good.numbers.numerators().array.astype(object), good.ends - good.starts
    scale = good.numbers.scale

    mean = peak = peak_at = None
    if len(good):
        weights = seconds if electric else np.full(len(good), HOUR)
        # The greatest of each length, and then the greatest of those as exact rates.
        order = np.argsort(weights, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(weights[order])) + 1)
        rates = {
            int(row): Fraction(numerators[row] * HOUR, int(weights[row]))
            for row in (g[numerators[g].argmax()] for g in groups)
        }
        highest = max(rates, key=rates.__getitem__)
        peak, peak_at = rates[highest] * scale, told(good.starts[highest])
        if unit and not is_amount(unit):
            mean = scale * Fraction((numerators * seconds).sum(), int(seconds.sum()))

    first, last = int(readings.starts.min()), int(readings.ends.max())
    lacking = [] if recurring else list(zip(*gaps(readings, first, last), strict=True))
    usual = commonest(readings.ends - readings.starts)
    return Summary(
        name=channel.name,
        column=channel.column,
        location=channel.label.name if channel.label else "",
        aliases=channel.label.aliases if channel.label else (),
        file_unit=file_unit,
        unit=total_unit,
        step="1 month" if 28 * DAY - HOUR <= usual <= 31 * DAY + HOUR else length_text(usual),
        intervals=len(good),
        start=told(first),
        end=told(last),
        total=scale * int(numerators.sum()),
        mean=mean,
        peak=peak,
        peak_unit=peak_unit,
        peak_at=peak_at,
        gap_count=len(lacking),
        gaps=tuple((shown(start), shown(end)) for start, end in lacking[:_MOST_GAPS]),
        duplicates=int(readings.flagged(Flag.DUPLICATE).sum()),
        conflicts=int(readings.flagged(Flag.CONFLICT).sum()),
        unreadable=int(readings.flagged(Flag.INVALID & ~Flag.CONFLICT).sum()),
        estimated=int(good.flagged(Flag.ESTIMATED).sum()),
    )


def _flaws(summary: Summary, readings: Readings) -> list[Diagnostic]:
    """The first row of each kind that the figures leave out."""

    def first(flags: int, what: str) -> tuple[str, Span | None] | None:
        if not (mask := readings.flagged(flags)).any():
            return None
        origin = readings.origin(int(mask.argmax()))
        count = counted(int(mask.sum()), "reading")
        return f"{summary.name}: {count} {what}, the first at {origin.where} ({quoted(origin.text)})", origin.span

    findings = []
    if said := first(Flag.EMPTY, "with no value"):
        findings.append(warning("missing-data", *said))
    if said := first(Flag.UNREADABLE | Flag.OVERFULL, "that cannot be read as numbers"):
        findings.append(warning("bad-cell", *said))
    if said := first(Flag.CONFLICT, "in conflict over the same time"):
        findings.append(warning("conflicting-data", *said))
    if said := first(Flag.OFF_CLOCK, "at times that do not follow the clock changes"):
        findings.append(warning("ambiguous-time", *said, "for standard time all year, set timezone to its offset"))
    return findings
