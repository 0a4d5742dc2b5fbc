"""Builds a table from rows of cells, whatever kind of file they came from."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from leafwise import limits
from leafwise.readers.files import check_count
from leafwise.readers.tables.blocks import with_block_headings
from leafwise.readers.tables.header_row import HEAD_ROWS, Row, find_header, trimmed
from leafwise.readers.tables.table import Column, TextEncoder, TextTable
from leafwise.values.integers import Array

RowBlock = tuple[Sequence[Row], Array]
"""Rows and their line numbers. A file's first block has at least HEAD_ROWS, unless the file is shorter."""


def table_from_rows(
    file: str, blocks: Iterator[RowBlock], max_rows: int, separator: str = "", keys: tuple[str, ...] = ()
) -> TextTable:
    """The table that the blocks make, without blank rows and rows that repeat the headings or the title."""
    rows, line_numbers = next(blocks, ([], np.zeros(0, np.int64)))
    check_count(max(map(len, rows), default=0), f"a row of {file}", limits.TABLE_COLUMNS)
    header = find_header(rows[:HEAD_ROWS], keys)
    width = len(header.names)
    check_count(width * max_rows, file)
    if not width:
        return TextTable.of(file, [])
    skipped = {_comparable_row(row) for row in rows[len(header.title) : header.rows]} | {()}
    skipped |= {_comparable_row(row) for row in header.title if not (row and row[0][:1].isdigit())}
    first_cells = {row[0] if row else "" for row in skipped}
    lengths = Counter(map(len, rows[header.rows :])).most_common(1)
    usual_width = max(width, lengths[0][0] if lengths else 0)

    encoders = [TextEncoder() for _ in range(width)]
    codes: list[list[Array]] = [[] for _ in range(width)]
    lines, overfull = [], []
    headings, repeats = _comparable_row(rows[len(header.title)]), list[int]()
    for block, block_lines in chain([(rows[header.rows :], line_numbers[header.rows :])], blocks):
        cells = list(zip(*block, strict=True)) if set(map(len, block)) == {width} else []
        spills = np.zeros(len(block), dtype=bool)
        if not cells or not first_cells.isdisjoint(map(_comparable_cell, set(cells[0]))):
            kept = [
                position
                for position, row in enumerate(block)
                if row and (_comparable_cell(row[0]) not in first_cells or _comparable_row(row) not in skipped)
            ]
            dropped = set(range(len(block))).difference(kept)
            repeats += [block_lines[position] for position in dropped if _comparable_row(block[position]) == headings]
            block, block_lines = [block[position] for position in kept], block_lines[kept]
            # Cells beside a sheet's table are notes, but in text they show that a separator has split a cell.
            spills = np.array([len(row) > usual_width or any(map(str.strip, row[width:])) for row in block], dtype=bool)
            spills &= separator != ""
            cells = list(zip(*([*row[:width], *[""] * (width - len(row))] for row in block), strict=True))
        for encoder, parts, column in zip(encoders, codes, cells or [()] * width, strict=True):
            parts.append(encoder.codes(column))
        lines.append(block_lines)
        overfull.append(spills)

    columns = tuple(
        Column(name, list(encoder), np.concatenate(parts), detail).stripped()
        for name, detail, encoder, parts in zip(header.names, header.details, encoders, codes, strict=True)
    )
    title = tuple(" ".join(filter(None, row)) for row in header.title if row)
    all_lines = np.concatenate(lines).astype(np.int32)
    table = TextTable(columns, (file,), np.zeros_like(all_lines), all_lines, np.concatenate(overfull), title, separator)
    return table if keys else with_block_headings(table, np.array(repeats, dtype=np.int64))


def _comparable_cell(cell: str) -> str:
    return cell.strip().lstrip("\ufeff").casefold()


def _comparable_row(row: Row) -> tuple[str, ...]:
    return tuple(map(str.casefold, trimmed(row)))
