"""Where one chunk of customers' rows are. A source is small, so that the worker it is sent to does the reading."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import polars as pl

from leafwise.batch.intervals.data_files import FILE, LINE, OVERFULL, POSITION, customer_column, scan_parquet
from leafwise.batch.intervals.layouts import CustomerBinding
from leafwise.diagnostics import LeafwiseError, Span, error
from leafwise.readers.tables.frames import guarded
from leafwise.values.integers import Array

_LENGTH_BYTES = 8


@dataclass(frozen=True, eq=False)
class ChunkRows:
    """Each customer's rows together, in the order in which the files have them."""

    frame: pl.DataFrame
    bounds: Array
    """Where each customer's rows begin, and then where the last customer's end."""

    @staticmethod
    def of(frames: list[pl.DataFrame], counts: Array) -> "ChunkRows":
        return ChunkRows(_joined(frames), np.concatenate([[0], np.cumsum(counts, dtype=np.int64)]))


@dataclass(frozen=True, eq=False)
class ParquetRanges:
    """Ranges of Parquet files in which customers' rows lie in long runs."""

    reads: list[tuple[int, Path, int, int]]
    """The file's number, its path, the first row and how many."""
    firsts: Array
    lengths: Array
    """The runs, customer by customer, as places in all that is read."""
    counts: Array

    def read(self, binding: CustomerBinding) -> ChunkRows:
        frames = []
        for number, path, first, count in self.reads:
            with guarded(_existing(path), "a Parquet file"):
                rows = scan_parquet(path)
                rows = rows.drop(key) if (key := customer_column(rows.collect_schema().names())) else rows
                frames.append(numbered_rows(rows.slice(first, count).collect(), number, binding))
        frame, places = _joined(frames), np.cumsum(self.lengths) - self.lengths
        if not np.array_equal(places, self.firsts):
            frame = frame[np.repeat(self.firsts - places, self.lengths) + np.arange(self.lengths.sum())]
        return ChunkRows.of([frame], self.counts)


@dataclass(frozen=True, eq=False)
class ScratchFile:
    """A scratch file, into which the chunk's rows were sorted out from among everyone's."""

    path: Path
    size: int

    def add(self, frame: pl.DataFrame) -> None:
        data = frame.write_ipc(None, compression="lz4").getbuffer()
        with self.path.open("ab") as file:
            file.write(len(data).to_bytes(_LENGTH_BYTES))
            file.write(data)

    def read(self, binding: CustomerBinding) -> ChunkRows:
        if not (frames := list(self._frames())):
            return ChunkRows.of([], np.zeros(self.size, dtype=np.int64))
        frame = _joined(frames)
        if not frame[POSITION].is_sorted():
            frame = frame.sort(POSITION, maintain_order=True)
        bounds = frame[POSITION].search_sorted(pl.Series(np.arange(self.size + 1), dtype=pl.UInt32), "left")
        return ChunkRows(frame.drop(POSITION), bounds.to_numpy().astype(np.int64))

    def _frames(self) -> Iterator[pl.DataFrame]:
        with Path(_existing(self.path)).open("rb") as file:
            while length := int.from_bytes(file.read(_LENGTH_BYTES)):
                yield pl.read_ipc(io.BytesIO(file.read(length)))


@dataclass(frozen=True, eq=False)
class CustomerColumns:
    """Columns of Parquet files that have one for each customer."""

    times: tuple[str, ...]
    paths: dict[int, tuple[Path, bool]]
    """By the file's number. A copy that was made of a text file has the LINE of the original."""
    owned: list[list[tuple[int, str, str]]]
    """For each customer: the file's number, the column, and any unit in its heading."""
    has_units: bool

    def read(self, binding: CustomerBinding) -> ChunkRows:
        frames = {}
        for number, (path, is_copy) in self.paths.items():
            names = [name for customer_columns in self.owned for file, name, _ in customer_columns if file == number]
            with guarded(_existing(path), "a Parquet file"):
                rows = pl.scan_parquet(path, glob=False) if is_copy else scan_parquet(path)
                kept = pl.selectors.by_name(*self.times, LINE, OVERFULL, *names, require_all=False)
                frame = numbered_rows(rows.select(kept).collect(), number, binding)
            frames[number] = frame.drop(names), {name: frame[name] for name in names}
        # A float32 that was widened to match its neighbours would have another shortest decimal.
        mixed = len({cells.dtype for _, columns in frames.values() for cells in columns.values()}) > 1
        parts = []
        for number, name, unit in chain.from_iterable(self.owned):
            times, columns = frames[number]
            cells = columns[name].cast(pl.String) if mixed else columns[name]
            units = [pl.repeat(unit, len(cells), eager=True).alias("unit")] if self.has_units else []
            parts.append(times.hstack([cells.alias("value"), *units]))
        counts = [sum(frames[number][0].height for number, _, _ in customer_columns) for customer_columns in self.owned]
        return ChunkRows.of(parts, np.array(counts))


@dataclass(frozen=True, eq=False)
class MatrixRows:
    """Rows of a matrix in memory."""

    values: Array

    def read(self, binding: CustomerBinding) -> Array:
        return self.values


ChunkSource = ParquetRanges | ScratchFile | CustomerColumns | MatrixRows


def numbered_rows(frame: pl.DataFrame, number: int, binding: CustomerBinding) -> pl.DataFrame:
    """One file's rows, fit to be joined to another's."""
    texts = [pl.selectors.by_name(name).cast(pl.String) for name in binding.as_text if name in frame.columns]
    return frame.with_columns(*texts, pl.lit(number, pl.UInt32).alias(FILE))


def _joined(frames: list[pl.DataFrame]) -> pl.DataFrame:
    if not frames:
        return pl.DataFrame()
    return frames[0] if len(frames) == 1 else pl.concat(frames, how="diagonal")


def _existing(path: Path) -> str:
    if not path.is_file():
        hint = "every worker must see the data, and the folder of the output, at the same paths as this machine"
        raise LeafwiseError(error("unreadable-file", f"a worker cannot find {path}", Span(str(path)), hint))
    return str(path)
