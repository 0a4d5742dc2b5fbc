"""The files, or the frame, that hold many customers' intervals, opened so that they can be read a piece at a time."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import polars as pl

from leafwise import limits
from leafwise.batch.customers.table import CUSTOMER_HEADINGS
from leafwise.books.text_files import read_bytes
from leafwise.diagnostics import LeafwiseError, error
from leafwise.readers.archives import unpack
from leafwise.readers.column_headings import folded
from leafwise.readers.files import DataFile, DiskFiles
from leafwise.readers.tables.file_types import read_table
from leafwise.readers.tables.frames import frame_table, guarded, is_pandas, pandas_columns
from leafwise.readers.tables.table import Column, TextTable
from leafwise.readers.times.date_formats import is_time

# Columns that are added to the user's own.
LINE, FILE, OVERFULL, POSITION = "#line", "#file", "#overfull", "#position"

BATCH_ROWS = 1 << 20
_HEAD_LINES = 60
_STREAMED_BYTES = 1 << 20


@dataclass(frozen=True, eq=False)
class DataPart:
    """One file. Its rows have a LINE besides their own columns."""

    name: str
    rows: pl.LazyFrame
    count: int
    parquet: Path | None = None
    """Set where any stretch of rows can be read by itself."""
    owner: str | None = None
    """The customer that a folder such as `customer=007` names."""
    title: tuple[str, ...] = ()
    separator: str = ""

    def batches(self) -> Iterator[pl.DataFrame]:
        return self.slices(pl.all(), BATCH_ROWS) if self.parquet else self.rows.collect_batches(chunk_size=BATCH_ROWS)

    def slices(self, selection: pl.Expr, size: int) -> Iterator[pl.DataFrame]:
        for first in range(0, self.count, size):
            with guarded(self.name, "a Parquet file"):
                batch = self.rows.slice(first, size).select(selection).collect(engine="streaming")
            yield batch


def data_paths(patterns: tuple[str, ...], files: DiskFiles) -> list[Path]:
    """Each file once. A folder stands for the files below it, but for markers such as `_SUCCESS`."""
    paths: list[Path] = []
    for path in (path for pattern in patterns for path in files.paths(pattern)):
        if not path.is_dir():
            paths.append(path)
            continue
        below = sorted(file for file in path.rglob("*") if file.is_file())
        below = [file for file in below if not any(name[0] in "._" for name in file.relative_to(path).parts)]
        if not below:
            raise LeafwiseError(error("unreadable-file", f"the folder {path} has no data files", hint="check the path"))
        paths += below
    return list(dict.fromkeys(paths))


def folder_customer(path: Path) -> str | None:
    pairs = (part.partition("=") for part in reversed(path.parent.parts))
    return next(
        (unquote(value).strip() for key, equals, value in pairs if equals and folded(key) in CUSTOMER_HEADINGS), None
    )


def customer_column(names: list[str]) -> str | None:
    return next((name for name in names if folded(name) in CUSTOMER_HEADINGS), None)


def heading_time(heading: str) -> str | None:
    """The time that heads a column. The second of two alike, for the autumn's repeated hour, has been numbered."""
    text = re.sub(r" \(2\)$", "", heading)
    return text if re.search(r"[0-9][-/][0-9]", text) and is_time(text) else None


def first_rows(path: Path, sheet: str) -> TextTable:
    """The first rows of a file."""
    if _is_parquet(path):
        with guarded(str(path), "a Parquet file"):
            return frame_table(scan_parquet(path).drop(LINE).head(_HEAD_LINES).collect(), str(path))
    with path.open("rb") as file:
        data = b"".join(islice(file, _HEAD_LINES))
    if b"\0" in data or data.startswith(b"PK"):
        data = read_bytes(path, limits.DATA_FILE_BYTES)
    return _table(next(unpack(DataFile(str(path), data)), DataFile(str(path), b"")), sheet)


def scan_parquet(path: Path) -> pl.LazyFrame:
    return pl.scan_parquet(path, glob=False, hive_partitioning=False, row_index_name=LINE, row_index_offset=1)


def file_parts(path: Path, sheet: str) -> Iterator[DataPart]:
    """The file as a part, or a part for each file in a zip."""
    name, owner = str(path), folder_customer(path)
    if _is_parquet(path):
        with guarded(name, "a Parquet file"):
            rows = scan_parquet(path.absolute())
            part = DataPart(name, rows, rows.select(pl.len()).collect().item(), path.absolute(), owner)
        yield part
    elif path.stat().st_size > _STREAMED_BYTES and (streamed := _streamed(path, first_rows(path, sheet))):
        yield streamed
    else:
        for file in unpack(DataFile(name, read_bytes(path, limits.DATA_FILE_BYTES))):
            table = _table(file, sheet)
            columns = [_series(column) for column in table.columns]
            frame = pl.DataFrame([*columns, pl.Series(LINE, table.lines, pl.UInt32)])
            frame = frame.with_columns(pl.Series(OVERFULL, table.overfull)) if table.overfull.any() else frame
            yield DataPart(file.name, frame.lazy(), len(table), None, owner, table.title, table.separator)


def frame_part(frame: Any, name: str) -> DataPart:
    """A frame of Polars or pandas as a part."""
    if is_pandas(frame):
        frame = pl.DataFrame([_from_pandas(heading, cells) for heading, cells in pandas_columns(frame)])
    rows = frame.lazy().with_row_index(LINE, 1)
    return DataPart(name, rows, rows.select(pl.len()).collect().item())


def _is_parquet(path: Path) -> bool:
    if not os.access(path, os.R_OK) or not path.is_file():
        raise LeafwiseError(error("unreadable-file", f"{path} is not a file that can be read", hint="check the path"))
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def _table(file: DataFile, sheet: str) -> TextTable:
    """Headings that are times look like data, unless the customer's column marks their row."""
    table = read_table(file, sheet)
    if customer_column(list(table.header)) is None and any(
        folded(cell) in CUSTOMER_HEADINGS for column in table.columns for cell in column.texts[:3]
    ):
        keyed = read_table(file, sheet, CUSTOMER_HEADINGS)
        return keyed if any(map(heading_time, keyed.header)) else table
    return table


def _streamed(path: Path, head: TextTable) -> DataPart | None:
    """A CSV file to read in pieces. None unless it is UTF-8, with headings on its first line and no row too long."""
    if not head.separator or not len(head) or head.lines[0] != 2 or head.files[0] != str(path):
        return None
    try:
        rows = pl.scan_csv(path, separator=head.separator, infer_schema=False, glob=False)
        rows = rows.rename(dict(zip(rows.collect_schema(), head.header, strict=True)))
        count = rows.select(pl.all().count(), pl.len().alias(LINE)).collect(engine="streaming")[LINE].item()
    except (pl.exceptions.PolarsError, ValueError):
        return None
    return DataPart(str(path), rows.with_row_index(LINE, 2), count, None, folder_customer(path), (), head.separator)


def _series(column: Column) -> pl.Series:
    return pl.Series(column.heading, column.texts, pl.String).gather(column.codes)


def _from_pandas(name: str, cells: Any) -> pl.Series:
    """Polars' own conversion needs pyarrow."""
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "iuf":
        return pl.Series(name, cells.to_numpy())
    return _series(frame_table(cells.to_frame(name=name).reset_index(drop=True), name).columns[0])
