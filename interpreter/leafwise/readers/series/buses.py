"""A zone's buses, by way of a table that gives the zone of each."""

from dataclasses import replace

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, error, listed, quoted, suggestion, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import folded, words
from leafwise.readers.files import Files
from leafwise.readers.layouts.detection import data_files, require_rows
from leafwise.readers.readings import DataSource
from leafwise.readers.tables.file_types import read_table
from leafwise.values.series import Label

_BUS_WORDS = frozenset({"name", "id", "ptid", "bus", "node", "generator", "location"})


def in_zone(
    sources: list[DataSource], settings: BindingKeys, files: Files
) -> tuple[list[DataSource], list[Diagnostic]]:
    """The sources with only the channels of the zone's buses. The zone's own price is not one of them."""
    members, known = _buses(settings, files)
    inside = frozenset().union(*members.values())
    offered = {channel.label for source in sources for channel in source.channels if channel.label}
    chosen = {label for label in offered if _keys(label) & inside}
    if not chosen:
        message = f"{sources[0].name} has no bus that {settings.zone_table} puts in {settings.in_zone}"
        raise LeafwiseError(error("unknown-location", message, hint="give a file of generator-bus prices"))

    findings = []
    priced = frozenset().union(*map(_keys, chosen))
    if absent := [name for name, keys in members.items() if not keys & priced]:
        message = (
            f"{sources[0].name} has no prices for {len(absent):,} of the {len(members):,} buses in {settings.in_zone}: "
            f"{listed(absent, most=5)}"
        )
        findings.append(warning("skipped-data", message, hint="add their prices, if they are still in service"))
    if unzoned := sorted(label.name for label in offered if not _keys(label) & known):
        message = (
            f"{settings.zone_table} gives no zone for {counted(len(unzoned), 'location')}, left out for that "
            f"reason: {listed(unzoned, most=5)}"
        )
        findings.append(warning("skipped-data", message, hint="use a newer table"))
    narrowed = [
        replace(source, channels=tuple(column for column in source.channels if column.label in chosen))
        for source in sources
    ]
    return [source for source in narrowed if source.channels], findings


def _keys(label: Label) -> frozenset[str]:
    return frozenset(text.casefold() for text in (label.name, *label.aliases))


def _buses(settings: BindingKeys, files: Files) -> tuple[dict[str, frozenset[str]], set[str]]:
    """The names and numbers of each bus in the zone, and those of every bus in the table."""
    members, known, zones = {}, set(), set()
    for file in data_files([settings.zone_table], files):
        table = require_rows(read_table(file))
        columns = [column.mapped(lambda text: text.removesuffix(".0")) for column in table.columns]
        zone_columns = [
            column for column in columns if "zone" in words(column.name) and "sub" not in words(column.name)
        ]
        bus_columns = [
            column
            for column in columns
            if words(column.name) & _BUS_WORDS and not words(column.name) & {"zone", "subzone"}
        ]
        if not zone_columns or not bus_columns:
            message = (
                f"{file.name} does not give buses and their zones; its columns are {listed(map(quoted, table.header))}"
            )
            raise LeafwiseError(error("unknown-layout", message, hint="give it columns such as Name, PTID and Zone"))
        bus_columns.sort(key=lambda column: column.mostly(str.isdigit))
        known |= {text.casefold() for column in bus_columns for text in column.texts}
        zones |= {text for column in zone_columns for text in column.texts if text}
        inside = np.any(
            [column.where(lambda text: folded(text) == folded(settings.in_zone)) for column in zone_columns], axis=0
        )
        for row in np.flatnonzero(inside).tolist():
            keys = frozenset(column[row].casefold() for column in bus_columns) - {""}
            if not keys & {column[row].casefold() for column in zone_columns}:
                members[bus_columns[0][row]] = keys
    if not members:
        message = f"{settings.zone_table} puts no bus in {quoted(settings.in_zone)}"
        raise LeafwiseError(
            error("unknown-location", message, hint=suggestion(settings.in_zone, sorted(zones), "zones"))
        )
    return members, known
