"""Parquet files, and the frames and arrays of Polars, pandas and NumPy, known without importing their libraries."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from leafwise import limits
from leafwise.books.yaml_nodes import Mapping, Opaque
from leafwise.diagnostics import LeafwiseError
from leafwise.readers.files import DataFile, check_count, damaged
from leafwise.readers.tables.table import Column, TextTable
from leafwise.values.integers import Array


def is_frame(data: object) -> bool:
    """Whether it is a table of Polars or pandas. Its type is asked, as a pandas series has its labels as attributes."""
    return hasattr(type(data), "columns")


def is_pandas(data: object) -> bool:
    """Whether it is a frame or a series of pandas."""
    return hasattr(type(data), "iloc")


def is_array(data: object) -> bool:
    """Whether it is an array of NumPy, a series of Polars or pandas, or a range."""
    return isinstance(data, np.ndarray | range) or hasattr(type(data), "to_numpy")


def collected(data: Any) -> Any:
    """A lazy frame's rows. Anything else is given back as it is."""
    return data.collect() if is_frame(data) and hasattr(type(data), "collect") else data


def series_name(data: object) -> str:
    name = None if is_frame(data) else getattr(data, "name", None)
    return "" if name is None else str(name)


def python_values(binding: Mapping) -> Any:
    """The list, array or frame that a program gave under `values`, or None."""
    values = binding.entries.get("values")
    return values.value if isinstance(values, Opaque) else None


def to_numpy(data: Any) -> Array:
    """From whatever `is_array` accepts, with no digit lost."""
    if isinstance(data, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(data), "", data.data.astype(str))
    if isinstance(data, np.ndarray | range):
        return np.asarray(data)
    array: Array = data.to_numpy()
    # Whole numbers with a null among them come out as floats, which hold only 53 bits.
    if array.dtype.kind == "f" and "int" in str(getattr(data, "dtype", "")).lower():
        return np.array(data.to_list(), dtype=object)
    return array


@contextmanager
def guarded(file: str, kind: str) -> Iterator[None]:
    """Readers in Rust report a broken file by many kinds of exception, and by panics, which are not Exceptions."""
    try:
        yield
    except (LeafwiseError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        raise damaged(file, kind) from None


def read_parquet(file: DataFile) -> TextTable:
    import polars as pl

    with guarded(file.name, "a Parquet file"):
        scan = pl.scan_parquet(io.BytesIO(file.data))
        schema = scan.collect_schema()
        flat = [name for name, kind in schema.items() if not kind.is_nested() and kind != pl.Binary]
        check_count(len(flat), f"a row of {file.name}", limits.TABLE_COLUMNS)
        rows = scan.select(pl.len()).collect().item()
        # A run of one value takes a few bytes in the file, and about 50 a cell on the way to a table.
        check_count(rows * len(flat), file.name, limits.PARQUET_CELLS)
        return frame_table(scan.select(pl.selectors.by_name(flat)).collect(), file.name)


def frame_table(frame: Any, name: str) -> TextTable:
    """A Polars or pandas frame as text. A float becomes its shortest decimal, and a pandas index a column."""
    check_count(len(frame) * len(frame.columns), name)
    if not is_pandas(frame):
        return TextTable.of(name, [_polars_column(series) for series in frame.iter_columns()])
    return TextTable.of(name, [_pandas_column(heading, cells) for heading, cells in pandas_columns(frame)])


def pandas_columns(frame: Any) -> list[tuple[str, Any]]:
    """The frame's columns, each with its heading. The index comes first, unless it only numbers the rows."""
    levels = (frame.index.get_level_values(level) for level in range(frame.index.nlevels))
    kept = (level for level in levels if level.name is not None or level.dtype.kind not in "iu")
    index = [(str(level.name or "timestamp"), level) for level in kept]
    return index + [(str(heading), cells) for heading, cells in frame.items()]


def _polars_column(series: Any) -> Column:
    import polars as pl

    if series.dtype.is_nested() or series.dtype in (pl.Object, pl.Binary, pl.Duration):
        return Column(series.name, [""], np.zeros(len(series), dtype=np.int32))
    if series.dtype in (pl.Date, pl.Datetime):
        # Polars panics on spelling a time that is far outside the calendar.
        seconds = series.to_physical() * 86400.0 if series.dtype == pl.Date else series.dt.epoch("s")
        series = pl.select(pl.when(seconds.abs() < 3e11).then(series).alias(series.name)).to_series()
    cells = series.cast(pl.String).fill_null("").str.strip_chars()
    distinct = cells.unique(maintain_order=True)
    return Column(
        series.name.strip(), distinct.to_list(), cells.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.int32)
    )


def _pandas_column(name: str, cells: Any) -> Column:
    codes, distinct = cells.factorize()
    # Iterating would widen a float32, whose shortest decimal is not that of the float64.
    items = distinct.to_numpy() if cells.dtype.kind == "f" else distinct
    if cells.dtype.kind == "f":
        items = items.astype(f"f{cells.dtype.itemsize}")
    texts = [*map(str, items), *([""] if not len(codes) or codes.min() < 0 else [])]
    return Column(name.strip(), texts, codes % len(texts)).mapped(str.strip)
