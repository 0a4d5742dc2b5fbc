"""Rows of cells, from any kind of file, gathered into a table."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from leafwise import limits
from leafwise.readers.files import check_count
from leafwise.readers.tables.header_row import HEAD_ROWS, Row, find_header
from leafwise.readers.tables.table import Column, TextEncoder, TextTable
from leafwise.values.integers import Array

Block = tuple[Sequence[Row], Array]
"""Some rows, and their numbers. The first block has at least HEAD_ROWS, if the file has."""


def gathered(
    file: str, blocks: Iterator[Block], most_rows: int, separator: str = "", keys: tuple[str, ...] = ()
) -> TextTable:
    """Blank rows are left out, and so are rows that repeat the headings or the title."""
    rows, numbers = next(blocks, ([], np.zeros(0, np.int64)))
    check_count(max(map(len, rows), default=0), f"a row of {file}", limits.TABLE_COLUMNS)
    header = find_header(rows[:HEAD_ROWS], keys)
    width = len(header.names)
    check_count(width * most_rows, file)
    if not width:
        return TextTable.of(file, [])
    repeated = {_essence(row) for row in rows[len(header.title) : header.rows]} | {()}
    repeated |= {_essence(row) for row in header.title if not any(cell[:1].isdigit() for cell in row[:1])}
    openings = {essence[0] if essence else "" for essence in repeated}
    lengths = Counter(map(len, rows[header.rows :])).most_common(1)
    usual = max(width, lengths[0][0] if lengths else 0)

    coders = [TextEncoder() for _ in range(width)]
    codes: list[list[Array]] = [[] for _ in range(width)]
    lines, overfull = [], []
    for block, block_lines in chain([(rows[header.rows :], numbers[header.rows :])], blocks):
        cells = list(zip(*block, strict=True)) if set(map(len, block)) == {width} else []
        spills = np.zeros(len(block), dtype=bool)
        if not cells or not openings.isdisjoint(map(_folded, set(cells[0]))):
            kept = [
                position
                for position, row in enumerate(block)
                if row and (_folded(row[0]) not in openings or _essence(row) not in repeated)
            ]
            block, block_lines = [block[position] for position in kept], block_lines[kept]
            # Cells beside a sheet's table are notes, but in text they show that a separator has split a cell.
            spills = np.array([len(row) > usual or any(map(str.strip, row[width:])) for row in block], dtype=bool)
            spills &= bool(separator)
            cells = list(zip(*([*row[:width], *[""] * (width - len(row))] for row in block), strict=True))
        for coder, parts, column in zip(coders, codes, cells or [()] * width, strict=True):
            parts.append(coder.codes(column))
        lines.append(block_lines)
        overfull.append(spills)

    columns = tuple(
        _stripped(Column(name, list(coder), np.concatenate(parts), detail))
        for name, detail, coder, parts in zip(header.names, header.details, coders, codes, strict=True)
    )
    title = tuple(" ".join(filter(None, row)) for row in header.title if row)
    all_lines = np.concatenate(lines).astype(np.int32)
    return TextTable(columns, (file,), np.zeros_like(all_lines), all_lines, np.concatenate(overfull), title, separator)


def _stripped(column: Column) -> Column:
    return column if list(map(str.strip, column.texts)) == column.texts else column.mapped(str.strip)


def _folded(cell: str) -> str:
    return cell.strip().lstrip("\ufeff").casefold()


def _essence(row: Row) -> tuple[str, ...]:
    cells = list(map(_folded, row))
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)
