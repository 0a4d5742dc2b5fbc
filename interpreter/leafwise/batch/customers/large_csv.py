"""A short cut for a large, plain CSV file. It gives the table that the ordinary reader would, several times faster."""

from dataclasses import replace

import polars as pl

from leafwise.readers import DataFile, TextTable, read_table
from leafwise.readers.files import check_count
from leafwise.readers.tables.frames import frame_table

_FEWEST_BYTES = 500_000
_HEAD_BYTES = 50_000


def read_large_csv(file: DataFile, keys: tuple[str, ...]) -> TextTable | None:
    """None unless it is UTF-8 with no quotes, has its headings on the first line, and has data on every other."""
    data = file.data
    if len(data) < _FEWEST_BYTES or b'"' in data or b"\0" in data or data.count(b"\r") != data.count(b"\r\n"):
        return None
    head = read_table(DataFile(file.name, data[: data.rfind(b"\n", 0, _HEAD_BYTES) + 1]), keys=keys)
    if not head.separator or not len(head) or head.lines[0] != 2:
        return None
    rows = data.count(b"\n") - data.endswith(b"\n")
    check_count(rows * len(head.columns), file.name)
    try:
        frame = pl.read_csv(data, separator=head.separator, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    if [name.strip() for name in frame.columns] != list(head.header) or frame.height != rows:
        return None
    table = frame_table(frame, file.name)
    # The ordinary reader passes over blank rows, and rows that repeat the headings.
    if not {"", head.header[0].casefold()}.isdisjoint(
        text.lstrip("\ufeff").casefold() for text in table.columns[0].texts
    ):
        return None
    return replace(table, lines=table.lines + 1, separator=head.separator)
