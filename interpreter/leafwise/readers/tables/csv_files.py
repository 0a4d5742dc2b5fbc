"""Reads CSV files, and others whose cells are separated by semicolons, tabs or bars."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from leafwise import limits
from leafwise.diagnostics import LeafwiseError, Span, error
from leafwise.readers.files import check_count
from leafwise.readers.numbers import is_numeral
from leafwise.readers.tables.header_row import HEAD_ROWS, Row
from leafwise.readers.tables.rows import RowBlock, table_from_rows
from leafwise.readers.tables.table import TextTable
from leafwise.readers.times.date_formats import is_time

_SEPARATORS = "\t;|,"
_BLOCK_ROWS = 2 * HEAD_ROWS
_HEAD_CHARACTERS = 20_000
_CHUNK = 1 << 18


def read_csv(text: str, file: str, keys: tuple[str, ...] = ()) -> TextTable:
    separator = _separator(text[:_HEAD_CHARACTERS])
    max_rows = text.count("\n") + 1
    check_count(max_rows + text.count(separator), file)
    return table_from_cells(file, _blocks(text, separator, file), max_rows, separator, keys)


def table_from_cells(
    file: str, blocks: Iterator[RowBlock], max_rows: int, separator: str = "", keys: tuple[str, ...] = ()
) -> TextTable:
    """The table of these rows. If each was saved as one cell, as a spreadsheet does to a CSV file, they are split."""
    head = list(islice(blocks, 1))
    if not head or not _are_whole_lines(head[0][0]):
        return table_from_rows(file, chain(head, blocks), max_rows, separator, keys)
    lines = (" ".join(filter(None, row)).replace("\n", " ") for rows, _ in chain(head, blocks) for row in rows)
    text = "\n".join(lines)
    inner = _separator(text[:_HEAD_CHARACTERS])
    check_count(max_rows + text.count(inner), file)
    return table_from_rows(file, _blocks(text, inner, file), max_rows, inner, keys)


def _are_whole_lines(rows: Sequence[Row]) -> bool:
    """Whether no row has a second cell, and most hold a time among cells of their own."""
    if any(any(row[1:]) for row in rows):
        return False
    lines = [row[0] for row in rows if row and row[0]]
    parted = (re.split(f"[{_SEPARATORS}]", line) for line in lines if not is_time(line))
    return 2 * sum(any(is_time(cell.strip('" ')) for cell in cells) for cells in parted) > len(lines)


def _separator(head: str) -> str:
    """The separator that leaves most cells that are numbers or times, and then most rows of one length."""
    present = [separator for separator in _SEPARATORS if separator in head]
    if len(present) < 2:
        return present[0] if present else ","

    def score(separator: str) -> tuple[int, int]:
        try:
            rows = [row for row in csv.reader(head.split("\n")[:60], delimiter=separator) if len(row) > 1]
        except csv.Error:
            return 0, 0
        clean = sum(is_numeral(cell.strip()) or is_time(cell.strip()) for row in rows for cell in row)
        return clean, max(Counter(map(len, rows)).values(), default=0)

    return max(present, key=score)


def _lines(text: str, separator: str, file: str) -> Iterator[Iterable[str]]:
    """The lines, a stretch of the text at a time."""
    start, last = 0, len(text) - 1 if text.endswith("\n") else len(text)
    while start < last:
        end = text.find("\n", start + _CHUNK)
        end = last if end < 0 else end
        chunk = text[start:end]
        if len(chunk) > 2 * _CHUNK:
            check_count(chunk.count(separator, _CHUNK), f"a row of {file}", limits.TABLE_COLUMNS)
        # A quoted cell may hold line breaks, which must be kept.
        yield io.StringIO(f"{chunk}\n") if '"' in chunk else chunk.split("\n")
        start = end + 1


def _blocks(text: str, separator: str, file: str) -> Iterator[RowBlock]:
    reader = csv.reader(chain.from_iterable(_lines(text, separator, file)), delimiter=separator, skipinitialspace=True)
    while True:
        before = reader.line_num
        try:
            rows = list(islice(reader, _BLOCK_ROWS))
        except csv.Error:
            message = f"{file} has a cell that runs on to line {reader.line_num:,}, and is too long to be data"
            hint = "look for a quote that is never closed"
            raise LeafwiseError(error("unknown-layout", message, Span(file, reader.line_num), hint)) from None
        if not rows:
            return
        if reader.line_num - before == len(rows):
            yield rows, np.arange(before + 1, reader.line_num + 1)
        else:
            heights = np.array([1 + sum(cell.count("\n") for cell in row) for row in rows])
            yield rows, before + 1 + np.cumsum(heights) - heights
