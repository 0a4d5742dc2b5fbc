"""Tells each file's layout from its structure, and hands it to that layout's reader."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import tzinfo

import numpy as np

from leafwise.books.text_files import decode
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, quoted, warning
from leafwise.readers.archives import unpack
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import unit_in, words
from leafwise.readers.files import DataFile, Files, check_count
from leafwise.readers.layouts.class_profiles import day_type_column, profile_source
from leafwise.readers.layouts.day_per_row import day_summaries, unpivot_days
from leafwise.readers.layouts.interval_tables import interval_source
from leafwise.readers.layouts.nem12 import is_nem12, nem12_source
from leafwise.readers.readings import DataSource
from leafwise.readers.tables.file_types import read_table
from leafwise.readers.tables.plain_csv import plain_table
from leafwise.readers.tables.table import Column, TableStack, TextTable
from leafwise.readers.times.date_formats import is_day
from leafwise.readers.times.row_times import read_times
from leafwise.readers.times.time_columns import BOOKKEEPING_WORDS, time_columns
from leafwise.readers.times.time_zones import zone_in

_NOT_DATA = ("unknown-layout", "bad-encoding")
_FULL_DATE = re.compile(
    r"\b(?:[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2,4}"
    r"|(?:[0-9]{1,2}[- ][A-Za-z]{3,9}|[A-Za-z]{3,9}\.? [0-9]{1,2},?)[- ][0-9]{4})\b"
)


def data_files(patterns: Iterable[str], files: Files) -> Iterator[DataFile]:
    """Each file once, with zips unpacked."""
    seen = set()
    for pattern in patterns:
        for file in files.find(pattern):
            if file.name not in seen:
                seen.add(file.name)
                yield from unpack(file)


def read_sources(
    patterns: Iterable[str], files: Files, binding: BindingKeys, zone: tzinfo | None
) -> tuple[list[DataSource], list[Diagnostic]]:
    """A data source for each layout among the files. One with no data, such as a zip's read-me, draws a warning."""
    sources, skipped = [], []
    stacks: dict[object, TableStack] = defaultdict(TableStack)
    cells = 0

    def skip(problem: LeafwiseError) -> None:
        if problem.diagnostics[0].code not in _NOT_DATA:
            raise problem
        skipped.append(problem.diagnostics[0])

    for file in data_files(patterns, files):
        try:
            if source := untabled_source(file, binding):
                sources.append(source)
            else:
                table = plain_table(file) or _dated_by_title(require_rows(read_table(file, binding.sheet)))
                cells += len(table) * len(table.columns)
                check_count(cells, f"{file.name}, with the files before it,")
                title_facts = frozenset((unit_in(line), zone_in(line)) for line in table.title)
                stacks[table.header, table.separator, title_facts].add(table)
        except LeafwiseError as problem:
            skip(problem)
    for layout in list(stacks):
        try:
            sources.append(table_source(stacks.pop(layout).table(), binding, zone))
        except LeafwiseError as problem:
            skip(problem)
    if not sources:
        no_files = error("unknown-layout", f"there is no file in {listed(patterns)}", hint="download it again")
        raise LeafwiseError(*(skipped[:5] or [no_files]))
    findings = [
        warning("skipped-data", f"passed over: {finding.message}", finding.span, finding.hint) for finding in skipped
    ]
    return sources, findings[:20] + [finding for source in sources for finding in source.findings]


def untabled_source(file: DataFile, binding: BindingKeys, by_bill: bool = False) -> DataSource | None:
    """The channels of a file that is no table, or None if it may be one. `by_bill` asks for each bill's usage."""
    if is_nem12(file.data):
        return nem12_source(decode(file.data, file.name), file.name, binding)
    if not _is_xml(file):
        return None
    # The XML parser is imported only for a file that needs it.
    from leafwise.readers.layouts.green_button import green_button_source

    return green_button_source(decode(file.data, file.name), file.name, by_bill)


def _dated_by_title(table: TextTable) -> TextTable:
    """The table with a column of dates, if it has only times of day and its title has one date."""
    lines = (line[:300] for line in table.title if not words(line) & BOOKKEEPING_WORDS)
    dates = {text for line in lines for text in _FULL_DATE.findall(line) if is_day(text)}
    if len(dates) != 1:
        return table
    unpivoted = unpivot_days(table)
    columns = time_columns(unpivoted)
    is_profile = "month" in columns.parts or day_type_column(unpivoted)
    if not columns.clocks or columns.dates or columns.stamps or is_profile:
        return table
    day = Column("date in the title", list(dates), np.zeros(len(table), dtype=np.int32))
    return replace(table, columns=(day, *table.columns))


def require_rows(table: TextTable) -> TextTable:
    if not len(table):
        message = f"{table.name} has no rows of data" if table.columns else f"{table.name} is empty"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), "export or download it again"))
    return table


def table_source(table: TextTable, binding: BindingKeys, zone: tzinfo | None) -> DataSource:
    by_day, table = table, unpivot_days(table)
    columns = time_columns(table)
    times = read_times(table, columns, binding)
    source = interval_source(table, times, columns.names, binding, zone) if times else None
    source = source or profile_source(table, columns, binding)
    if source and source.channels:
        summaries = [] if by_day is table else day_summaries(by_day.columns)
        unread = ((column.name, "a summary of each day's readings") for column in summaries)
        return replace(source, passed_over=(*source.passed_over, *unread))
    lacking = "numbers" if source else "dates"
    message = f"{table.name} has no column of {lacking}; its columns are {listed(map(quoted, table.header), most=12)}"
    message += f", and row {table.lines[0]} has {quoted(', '.join(table.cells(0)))}"
    hint = "give it columns such as start and kWh, or month, day_type, hour and kW for a class profile"
    raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), hint))


def _is_xml(file: DataFile) -> bool:
    return file.data[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")
