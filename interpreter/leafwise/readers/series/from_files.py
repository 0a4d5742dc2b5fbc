"""The series that a binding with `file` stands for."""

from collections.abc import Sequence
from dataclasses import replace

from leafwise.books.yaml_nodes import Mapping
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, has_errors, listed, note, warning
from leafwise.readers.binding_keys import KEYS, BindingKeys, texts
from leafwise.readers.files import Files
from leafwise.readers.layouts.detection import read_sources
from leafwise.readers.overlaps import in_time_order
from leafwise.readers.readings import Channel, DataSource, Flag, Readings, is_amount, join_readings
from leafwise.readers.series.buses import in_zone
from leafwise.readers.series.channel_choice import ChannelChooser
from leafwise.readers.series.gap_filling import fill_gaps
from leafwise.readers.series.net import NetSeries, sides_of_net
from leafwise.readers.series.registers import differences, register_findings
from leafwise.readers.series.resampling import LabelledSeries, MeasuredSeries, ProfileSeries
from leafwise.values.series import Label, Series, SeriesSpec
from leafwise.values.units import Unit


def file_patterns(binding: Mapping) -> tuple[str, ...]:
    patterns = texts(binding.entries.get("file"))
    if not patterns or not all(patterns):
        raise LeafwiseError(error("bad-value", "no file is named", binding.span, "write it like {file: usage.csv}"))
    return patterns


def file_series(binding: Mapping, spec: SeriesSpec, files: Files) -> Series:
    binding.allow("file", *KEYS)
    settings, patterns = BindingKeys.of(binding), file_patterns(binding)
    sources, findings = read_sources(patterns, files, settings, spec.zone)
    if settings.in_zone:
        sources, zone_findings = in_zone(sources, settings, files)
        findings += zone_findings
    return source_series(sources, listed(patterns, most=3), settings, spec, findings)


def source_series(
    sources: Sequence[DataSource],
    name: str,
    settings: BindingKeys,
    spec: SeriesSpec,
    findings: Sequence[Diagnostic] = (),
    assumed_unit: Unit | None = None,
) -> Series:
    """Files of different layouts add to the same series, location by location."""
    if settings.less:
        if spec.axis:
            message = f"{spec.name} has a series for each {spec.axis}, and less gives only one"
            raise LeafwiseError(error("bad-value", message, hint="write a binding under each label"))
        sides = sides_of_net(sources, settings)
        gross, less = (source_series(side, name, keys, spec, findings, assumed_unit) for side, keys in sides)
        return NetSeries(gross, less)
    choosers = [ChannelChooser(source, settings, spec, assumed_unit) for source in sources]
    by_location: dict[str, list[Channel]] = {}
    for chooser in choosers:
        for channel in chooser.channels():
            by_location.setdefault(channel.label.name.casefold() if channel.label else "", []).append(channel)
    groups, name = list(by_location.values()), spec.name_data(name)
    findings = [*findings, *(finding for chooser in choosers for finding in chooser.findings)]
    for group in groups:
        if len(customers := sorted({channel.customer for channel in group} - {""})) > 1:
            message = f"{name} has usage points of the customers {listed(customers, most=4)}, which are read as one"
            findings.append(warning("assumed-column", message, hint="if they differ, name only one's files"))
    labels = tuple(group[0].label or Label("") for group in groups)
    if not spec.axis:
        locations = [group[0].label.name for group in groups if group[0].label]
        if len(locations) > 1 and not settings.locations:
            message = f"{spec.name} is one series, but {name} has {listed(locations)}"
            raise LeafwiseError(error("ambiguous-location", message, hint="name only the files of one of them"))
        return channel_series([channel for group in groups for channel in group], name, settings, spec, findings)
    if len(groups) > 1 and not settings.locations and not settings.in_zone:
        message = f"{spec.name} takes all {len(groups):,} locations in {name}"
        findings.append(note("assumed-column", message, hint="to take fewer, set locations or in_zone"))
    parts = [channel_series(group, name, settings, spec, findings) for group in groups]
    label_names = listed((label.name for label in labels), most=4)
    return LabelledSeries(f"{name}, {label_names}" if label_names else name, labels, parts)


def channel_series(
    channels: list[Channel], name: str, settings: BindingKeys, spec: SeriesSpec, findings: Sequence[Diagnostic]
) -> MeasuredSeries | ProfileSeries:
    """The chosen channels, read and checked. A batch comes this way too, with a row of numbers for each customer."""
    first = channels[0]
    origin = f"{name}, {first.name}"
    if spec.axis and first.label:
        spec = replace(spec, name=f"{spec.name} at {first.label.name}")
    parts = []
    for channel in channels:
        part, unit = channel.read(), channel.unit or spec.unit
        if isinstance(part, Readings):
            parts.append(part.in_base_units(unit))
        elif len(channels) == 1:
            return ProfileSeries(origin, spec, part, unit, tuple(findings))
        else:
            message = f"{name} has a class profile among files of other layouts"
            raise LeafwiseError(error("unknown-layout", message, hint="give the profile alone"))
    readings = join_readings(parts)
    if len(settings.locations) > 1 and not spec.axis:
        _require_turns(readings, parts, settings, spec)
        origin = f"{name}, {listed(dict.fromkeys(channel.name for channel in channels))}"
    unit = first.unit or spec.unit
    if settings.running_total in ("yes", "net"):
        readings = differences(readings, unit, settings.running_total, origin)
    series = measured_series(replace(readings, findings=(*findings, *readings.findings)), origin, settings, spec)
    is_in_doubt = unit.dimension.accumulates and not settings.running_total
    if is_in_doubt and (doubts := register_findings(series.readings, origin, first)):
        return replace(series, readings=replace(series.readings, findings=(*series.readings.findings, *doubts)))
    return series


def _require_turns(joined: Readings, parts: list[Readings], settings: BindingKeys, spec: SeriesSpec) -> None:
    """Several locations make one series only if they take turns, as a meter's day and night registers do."""

    def count_overlaps(readings: Readings) -> int:
        return int(in_time_order(readings).flagged(Flag.CONFLICT | Flag.DUPLICATE).sum())

    if count_overlaps(joined) > sum(map(count_overlaps, parts)):
        message = f"{spec.name} is one series, but {listed(settings.locations)} have readings for the same times"
        raise LeafwiseError(error("ambiguous-location", message, hint="choose one, or give each an input of its own"))


def measured_series(readings: Readings, origin: str, settings: BindingKeys, spec: SeriesSpec) -> MeasuredSeries:
    """The series of these readings, which are in base units."""
    if has_errors(readings.findings):
        raise LeafwiseError(*(finding for finding in readings.findings if finding.severity == "error"))
    readings = in_time_order(readings)
    if settings.fill:
        readings = fill_gaps(readings, settings.fill, is_amount(spec.unit), spec.zone)
    return MeasuredSeries(origin, spec, readings)
