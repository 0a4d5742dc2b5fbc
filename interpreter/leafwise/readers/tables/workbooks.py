"""Reads Excel workbooks."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from leafwise import limits
from leafwise.books.text_files import too_large
from leafwise.diagnostics import LeafwiseError, Span, error, listed, quoted, suggestion
from leafwise.readers.archives import members
from leafwise.readers.column_headings import folded
from leafwise.readers.files import DataFile, check_count, damaged
from leafwise.readers.tables.csv_files import table_from_cells
from leafwise.readers.tables.frames import guarded
from leafwise.readers.tables.header_row import HEAD_ROWS
from leafwise.readers.tables.rows import RowBlock
from leafwise.readers.tables.table import TextTable
from leafwise.readers.times.date_formats import is_time

# calamine sets aside 32 bytes for each cell of a sheet's rectangle, however few of them are filled.
_TAG = re.compile(rb"""<(?:\w{1,20}:)?(row|c)(?=[\s>/])((?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+)""")
_REFERENCE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{0,12})([0-9]{0,30})""")
_SHARED_TEXT = re.compile(rb"""\bt=["']s["'][^<>]{0,200}>\s*<(?:\w{1,20}:)?v>([0-9]{1,12})""")
_BLOCK_ROWS = 10 * HEAD_ROWS
# A time of day with no date is held as a time on a spreadsheet's day zero, which is in 1904 in some workbooks.
_DAY_ZERO = {"1899-12-30 ": 0, "1899-12-31 ": 0, "1900-01-01 ": 24, "1904-01-01 ": 0, "1904-01-02 ": 24}


def read_workbook(file: DataFile, sheet: str = "", keys: tuple[str, ...] = ()) -> TextTable:
    """The sheet of this name, or else the only one that holds a table."""
    import fastexcel

    from leafwise.readers.tables.workbook_percentages import with_percent_signs

    _check_extent(file)
    with guarded(file.name, "a workbook"):
        reader = fastexcel.read_excel(with_percent_signs(file.data))
        names = reader.sheet_names
        if sheet:
            if not (named := [name for name in names if folded(name) == folded(sheet)]):
                message, hint = f"{file.name} has no sheet {quoted(sheet)}", suggestion(sheet, names, "sheets")
                raise LeafwiseError(error("unknown-sheet", message, Span(file.name), hint))
            return _sheet_table(reader, named[0], file.name, keys)
        tables = {name: _sheet_table(reader, name, file.name, keys) for name in names}
    return _only_table(tables, file.name, keys)


def _only_table(tables: dict[str, TextTable], file: str, keys: tuple[str, ...]) -> TextTable:
    """The table on the one sheet that has a key column, or else times, or else any data."""
    filled = {name: table for name, table in tables.items() if len(table) and len(table.columns) > 1}
    timed = {name: table for name, table in filled.items() if any(c.mostly(is_time) for c in table.columns)}
    keyed = {name: table for name, table in tables.items() if any(folded(c.name) in keys for c in table.columns)}
    fitting = keyed or timed or filled
    if len(fitting) > 1:
        message = f"{file} has tables on the sheets {listed(map(quoted, fitting))}"
        raise LeafwiseError(error("ambiguous-sheet", message, Span(file), f"choose, as in sheet: {min(fitting)}"))
    return next(iter((fitting or tables).values()), TextTable.of(file, []))


def _check_extent(file: DataFile) -> None:
    """Refuses a small workbook that would take a great deal of memory, before calamine tries and aborts."""
    lengths: list[int] = []
    uses: Counter[bytes] = Counter()
    for member in members(file):
        if b"<!ENTITY" in member.data:
            raise damaged(file.name, "a workbook")
        if member.name.lower().endswith("sharedstrings.xml"):
            lengths = [len(part) for part in re.split(rb"<(?:\w{1,20}:)?si[\s>/]", member.data)[1:]]
            for declared in re.findall(rb"[cC]ount\s*=\s*.([0-9]{1,30})", member.data):
                check_count(int(declared), file.name, limits.SHEET_CELLS)
        if b"sheetData" in member.data:
            check_count(_sheet_area(member.data), f"a sheet of {file.name}, from corner to corner,", limits.SHEET_CELLS)
            uses.update(_SHARED_TEXT.findall(member.data))
    text_bytes = sum(lengths[int(text)] * count for text, count in uses.items() if int(text) < len(lengths))
    if text_bytes > limits.EXPANDED_BYTES // 4:
        raise too_large(f"the text in {file.name}", limits.EXPANDED_BYTES // 4)


def _sheet_area(sheet: bytes) -> int:
    """How many cells lie between A1 and the last. A row or a cell with no reference follows the one before."""
    row = column = rows = columns = 0
    for tag in _TAG.finditer(sheet):
        row, column = (row + 1, 0) if tag[1] == b"row" else (row, column + 1)
        for letters, digits in _REFERENCE.findall(tag[2]):
            row = max(row, int(digits or 0))
            column = _column_number(letters) or column
            columns = max(columns, column)
        rows, columns = max(rows, row), max(columns, column)
    return rows * columns


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _sheet_table(reader: Any, sheet: str, file: str, keys: tuple[str, ...]) -> TextTable:
    # Asked for text, fastexcel cuts numbers to nine places; asked for numbers, it drops the text.
    texts, numbers = (
        reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=kind).to_polars() for kind in ("string", "float")
    )

    def blocks() -> Iterator[RowBlock]:
        for first in range(0, texts.height, _BLOCK_ROWS):
            pairs = zip(texts.slice(first, _BLOCK_ROWS).rows(), numbers.slice(first, _BLOCK_ROWS).rows(), strict=True)
            rows = [list(map(_cell_text, *pair)) for pair in pairs]
            yield rows, np.arange(first + 1, first + 1 + len(rows))

    return table_from_cells(file, blocks(), texts.height, keys=keys)


def _cell_text(text: str | None, number: float | None) -> str:
    if text is None:
        return ""
    if number is None:
        hours = _DAY_ZERO.get(text[:11])
        if hours is None or not text[11:13].isdigit():
            return text
        return f"{int(text[11:13]) + hours:02}{text[13:]}"
    return text if text in ("true", "false") or float(text) == number else repr(number)
