"""`inspect`: how a data file is understood, and the binding that reads each of its series."""

from collections import Counter, abc
from pathlib import Path

from leafwise.books.yaml_nodes import Mapping
from leafwise.books.yaml_reader import from_python
from leafwise.books.yaml_writer import scalar_text
from leafwise.diagnostics import Diagnostic, LeafwiseError, UsageError, distinct, listed
from leafwise.readers import DiskFiles
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.layouts.detection import read_sources
from leafwise.readers.readings import without_parts
from leafwise.readers.summary import UNANSWERED, summaries
from leafwise.results.inspection import Inspection, SeriesDetails


def inspect_file(file: str, settings: abc.Mapping[str, object]) -> Inspection:
    """Read a file, glob or zip as a bill would. `settings` are the keys of a binding, such as `column` and `year`."""
    binding = from_python({key: value for key, value in settings.items() if value is not None}, "the settings")
    assert isinstance(binding, Mapping)
    try:
        keys = BindingKeys.of(binding)
    except LeafwiseError as problem:
        raise UsageError(*problem.diagnostics) from None
    sources, file_findings = read_sources([file], DiskFiles(Path()), keys, None)
    shown_channels, series_findings = summaries(sources, keys)
    all_series = [shown.summary for shown in shown_channels]

    common_keys = {"file": file}
    common_keys |= {key: binding.text(key) for key in binding.entries if key not in ("column", "locations")}
    for key in _keys_to_answer(series_findings):
        common_keys.setdefault(key, UNANSWERED)
    # A column that is empty is not shown, but a bill must still be told to pass it by.
    channels = [channel for source in sources for channel in source.channels]
    columns = {summary.column for summary in all_series} | {channel.column for channel in without_parts(channels)}
    needs_column = bool(keys.column) or len(columns) > 1 or any(channel.holds for channel in channels)
    needs_location = len({channel.label for channel in channels}) > 1

    name_counts = Counter(summary.name for summary in all_series)
    details = []
    for shown in shown_channels:
        summary, series_keys = shown.summary, dict(common_keys)
        if needs_location and summary.location:
            series_keys["location"] = summary.location
        if needs_column:
            series_keys["column"] = summary.column
        if summary.file_unit is None or name_counts[summary.name] > 1:
            series_keys["unit"] = summary.file_unit or UNANSWERED
        if shown.running_total:
            series_keys["running_total"] = shown.running_total
        details.append(SeriesDetails(**vars(summary), binding=_binding_text(series_keys)))
    layout = listed(dict.fromkeys(source.layout for source in sources))
    return Inspection(file, layout, tuple(details), distinct([*file_findings, *series_findings]))


def _keys_to_answer(findings: list[Diagnostic]) -> list[str]:
    """The keys that would settle what the file leaves in doubt about its times."""
    asked = {finding.binding_key for finding in findings if finding.code == "ambiguous-time"}
    return [key for key in ("stamps", "timezone") if key in asked]


def _binding_text(keys: dict[str, str]) -> str:
    return "{" + ", ".join(f"{key}: {scalar_text(text, in_brackets=True)}" for key, text in keys.items()) + "}"
