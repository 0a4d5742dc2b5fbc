"""A short cut for small, plain CSV files, of which a year of prices has 365."""

import numpy as np

from leafwise import limits
from leafwise.books.text_files import decode
from leafwise.readers.files import DataFile
from leafwise.readers.tables.header_row import HEAD_ROWS, plain_header
from leafwise.readers.tables.table import Column, TextTable

_MOST_BYTES = 1 << 17  # The longest cell that the ordinary reader takes.
_NOT_PLAIN = (b'"', b"\0", b"\t", b";", b"|")


def plain_table(file: DataFile) -> TextTable | None:
    """The file's cells as they are written, for a `TableStack`, which strips them and keeps each distinct text once.

    None unless the file has commas, no quotes, a line of headings, and then full rows that each start with a digit.
    """
    data = file.data
    if len(data) > _MOST_BYTES or not data.isascii() or any(mark in data for mark in _NOT_PLAIN):
        return None
    text = decode(data, file.name).removesuffix("\n")
    rows, width = text.count("\n"), text.partition("\n")[0].count(",") + 1
    # Each line break becomes a cell, so a row of another length puts the breaks out of step.
    cells, step = text.replace("\n", ",\n,").split(","), width + 1
    if len(cells) != rows * step + width or cells[width::step].count("\n") != rows or width > limits.TABLE_COLUMNS:
        return None
    header = plain_header(min(rows + 1, HEAD_ROWS), lambda row: cells[row * step : row * step + width])
    if not header or len(header.names) != width or header.names[0][0].isdigit():
        return None
    by_column = [cells[step + position :: step] for position in range(width)]
    # The ordinary reader passes over blank rows and repeated headings, and neither starts with a digit.
    if not all(cell[:1].isdigit() for cell in set(by_column[0])):
        return None
    codes = np.arange(rows, dtype=np.int32)
    columns = tuple(Column(name, texts, codes) for name, texts in zip(header.names, by_column, strict=True))
    return TextTable(columns, (file.name,), np.zeros_like(codes), codes + 2, np.zeros(rows, bool), separator=",")
