"""Tells each file's layout from its structure, and hands it to that layout's reader."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import tzinfo

from leafwise.books.text_files import decode
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, quoted, warning
from leafwise.readers.archives import unpack
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import unit_in
from leafwise.readers.files import DataFile, Files, check_count
from leafwise.readers.layouts.class_profiles import profile_source
from leafwise.readers.layouts.day_per_row import unpivot_days
from leafwise.readers.layouts.interval_tables import interval_source
from leafwise.readers.readings import DataSource
from leafwise.readers.tables.file_types import read_table
from leafwise.readers.tables.table import TableStack, TextTable
from leafwise.readers.times.row_times import read_times
from leafwise.readers.times.time_columns import time_columns
from leafwise.readers.times.time_zones import zone_in

_NOT_DATA = ("unknown-layout", "bad-encoding")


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
            if _is_xml(file):
                # The XML parser is imported only for a file that needs it.
                from leafwise.readers.layouts.green_button import green_button_source

                sources.append(green_button_source(decode(file.data, file.name), file.name))
            else:
                table = require_rows(read_table(file, binding.sheet))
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


def require_rows(table: TextTable) -> TextTable:
    if not len(table):
        message = f"{table.name} has no rows of data" if table.columns else f"{table.name} is empty"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), "export or download it again"))
    return table


def table_source(table: TextTable, binding: BindingKeys, zone: tzinfo | None) -> DataSource:
    table = unpivot_days(table)
    columns = time_columns(table)
    times = read_times(table, columns, binding)
    source = interval_source(table, times, columns.names, binding, zone) if times else None
    source = source or profile_source(table, columns, binding)
    if source and source.channels:
        return source
    lacking = "numbers" if source else "dates"
    message = f"{table.name} has no column of {lacking}; its columns are {listed(map(quoted, table.header), most=12)}"
    message += f", and row {table.lines[0]} has {quoted(', '.join(table.cells(0)))}"
    hint = "give it columns such as start and kWh, or month, day_type, hour and kW for a class profile"
    raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), hint))


def _is_xml(file: DataFile) -> bool:
    return file.data[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")
