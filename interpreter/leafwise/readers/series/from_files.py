"""The series that a binding with `file` stands for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from leafwise.books.yaml_nodes import Mapping
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, has_errors, listed, note, warning
from leafwise.readers.binding_keys import KEYS, BindingKeys, texts
from leafwise.readers.files import Files
from leafwise.readers.layouts.detection import read_sources
from leafwise.readers.overlaps import in_time_order
from leafwise.readers.readings import Channel, DataSource, Flag, Readings, is_amount, join_readings
from leafwise.readers.series.buses import in_zone
from leafwise.readers.series.channel_choice import ChannelChooser
from leafwise.readers.series.gap_filling import filled
from leafwise.readers.series.resampling import Recorded, Recurring, Stacked
from leafwise.values.series import Label, Series, SeriesSpec
from leafwise.values.units import Unit


def file_patterns(spec: Mapping) -> tuple[str, ...]:
    patterns = texts(spec.entries.get("file"))
    if not patterns or not all(patterns):
        raise LeafwiseError(error("bad-value", "no file is named", spec.span, "write it like {file: usage.csv}"))
    return patterns


def file_series(spec: Mapping, wanted: SeriesSpec, files: Files) -> Series:
    spec.allow("file", *KEYS)
    settings, patterns = BindingKeys.of(spec), file_patterns(spec)
    sources, findings = read_sources(patterns, files, settings, wanted.zone)
    if settings.in_zone:
        sources, said = in_zone(sources, settings, files)
        findings += said
    return source_series(sources, listed(patterns, most=3), settings, wanted, findings)


def source_series(
    sources: Sequence[DataSource],
    name: str,
    settings: BindingKeys,
    wanted: SeriesSpec,
    findings: Sequence[Diagnostic] = (),
    assumed_unit: Unit | None = None,
) -> Series:
    """Files of different layouts add to the same series, location by location."""
    choices = [ChannelChooser(source, settings, wanted, assumed_unit) for source in sources]
    by_name: dict[str, list[Channel]] = {}
    for choice in choices:
        for channel in choice.channels():
            by_name.setdefault(channel.label.name.casefold() if channel.label else "", []).append(channel)
    if not wanted.axis:
        named = [group[0].label.name for group in by_name.values() if group[0].label]
        if len(named) > 1 and not settings.locations:
            message = f"{wanted.name} is one series, but {name} has {listed(named)}"
            raise LeafwiseError(error("ambiguous-location", message, hint="name only the files of one of them"))
        by_name = {"": [channel for group in by_name.values() for channel in group]}
    findings = [*findings, *(found for choice in choices for found in choice.findings)]
    if wanted.axis and len(by_name) > 1 and not settings.locations and not settings.in_zone:
        message = f"{wanted.name} takes all {len(by_name):,} locations in {name}"
        findings.append(note("assumed-column", message, hint="to take fewer, set locations or in_zone"))
    parts = [_series(group, name, settings, wanted, findings) for group in by_name.values()]
    if not wanted.axis:
        return parts[0]
    labels = tuple(group[0].label or Label("") for group in by_name.values())
    places = listed((label.name for label in labels), most=4)
    return Stacked(f"{name}, {places}" if places else name, labels, parts)


def _series(
    channels: list[Channel], name: str, settings: BindingKeys, wanted: SeriesSpec, findings: list[Diagnostic]
) -> Series:
    first = channels[0]
    origin = f"{name}, {first.name}"
    if wanted.axis and first.label:
        wanted = replace(wanted, name=f"{wanted.name} at {first.label.name}")
    parts = []
    for channel in channels:
        found, unit = channel.read(), channel.unit or wanted.unit
        if isinstance(found, Readings):
            parts.append(found.in_base_units(unit))
        elif len(channels) == 1:
            return Recurring(origin, wanted, found, unit, tuple(findings))
        else:
            message = f"{name} has a class profile among files of other layouts"
            raise LeafwiseError(error("unknown-layout", message, hint="give the profile alone"))
    readings = join_readings(parts)
    series = recorded(replace(readings, findings=(*findings, *readings.findings)), origin, settings, wanted)
    if first.unit and first.unit.dimension.accumulates and (doubts := tuple(_running_total(series.readings, origin))):
        return replace(series, readings=replace(series.readings, findings=series.readings.findings + doubts))
    return series


def recorded(readings: Readings, origin: str, settings: BindingKeys, wanted: SeriesSpec) -> Recorded:
    """The series of these readings, which are in base units."""
    if has_errors(readings.findings):
        raise LeafwiseError(*(found for found in readings.findings if found.severity == "error"))
    readings = in_time_order(readings)
    if settings.fill:
        readings = filled(readings, settings.fill, is_amount(wanted.unit), wanted.zone)
    return Recorded(origin, wanted, readings)


def _running_total(readings: Readings, origin: str) -> Iterator[Diagnostic]:
    numbers = readings.numbers.numerators().array[~readings.flagged(Flag.UNUSED)]
    if len(numbers) >= 24 and (numbers[1:] >= numbers[:-1]).all() and np.mean(numbers[1:] > numbers[:-1]) > 0.25:
        message = f"the readings in {origin} never fall, like a register's running total, but each is billed in full"
        yield warning("assumed-column", message, hint="if they are a running total, give the use in each interval")
