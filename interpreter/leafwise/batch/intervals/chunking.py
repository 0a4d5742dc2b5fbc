"""Finding each chunk of customers' rows, in one pass and in little memory, whatever order the rows are in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import polars as pl

from leafwise.batch.intervals.chunk_sources import (
    ChunkSource,
    CustomerColumns,
    MatrixRows,
    ParquetRanges,
    ScratchFile,
    numbered_rows,
)
from leafwise.batch.intervals.data_files import BATCH_ROWS, LINE, OVERFULL, POSITION, DataPart, customer_column
from leafwise.batch.intervals.layouts import Layout, LongTable, Matrix, WideTable, owner_and_unit
from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, error, listed, quoted, warning
from leafwise.values.integers import Array

_ROW_GROUP = 1 << 17  # About what a read of Parquet decodes, however few rows it asks for.
_SHORTEST_RUN = 200  # The list of runs is held in memory, so it must be far smaller than the data.
_MOST_READ_OVER = 4


def readings_per_customer(layout: Layout, customers: int) -> int:
    """About how many readings a customer has."""
    if isinstance(layout, Matrix):
        return int(layout.values.shape[1])
    rows = sum(part.count for part in layout.parts)
    return rows if isinstance(layout, WideTable) else rows // customers


@dataclass
class Chunker:
    """Divides one input's data among chunks of `size` customers."""

    name: str
    ids: list[str]
    size: int
    scratch: Path
    """A folder that is made if it is needed."""
    advance: Callable[[int], None]
    """Called with how many more rows have been passed over."""
    _unlisted: dict[str, None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._positions = {customer: position for position, customer in enumerate(self.ids)}
        self._chunks = [
            range(index, min(index + self.size, len(self.ids))) for index in range(0, len(self.ids), self.size)
        ]

    def sources(self, layout: Layout) -> list[ChunkSource]:
        if isinstance(layout, WideTable):
            return list(self._columns(layout))
        if isinstance(layout, LongTable):
            return self._parquet_ranges(layout) or self._scratch_files(layout)
        if len(layout.values) != len(self.ids):
            message = f"{self.name} has {counted(len(layout.values), 'row')} for {counted(len(self.ids), 'customer')}"
            hint = "give a row for each customer, in the order of the customers table, and a column for each interval"
            raise LeafwiseError(error("bad-value", message, layout.binding.node.span, hint))
        return [MatrixRows(layout.values[chunk.start : chunk.stop]) for chunk in self._chunks]

    def findings(self, layout: Layout) -> Iterator[Diagnostic]:
        if self._unlisted:
            named = listed(map(quoted, self._unlisted), most=3)
            message = f"{layout.binding.origin} has readings for {named}, whom the customers table does not list"
            hint = "add any that should be billed; names must match exactly, so 007 is not 7"
            yield warning("unknown-customer", message, layout.binding.node.span, hint)

    def _positions_of(self, owners: pl.Series) -> Array:
        """The position of each owner in the customers table; -1 for one that is not there."""
        owners = owners.cast(pl.String).fill_null("")
        distinct = owners.unique(maintain_order=True)
        names = [name.strip() for name in distinct]
        positions = np.array([self._positions.get(name, -1) for name in names], dtype=np.int64)
        self._unlisted |= {name: None for name in names if name and name not in self._positions}
        return np.asarray(positions[owners.cast(pl.Enum(distinct)).to_physical().to_numpy()])

    def _runs(self, parts: list[DataPart]) -> Array | None:
        """Rows of the customer's position, the file, the first row and the length. None if runs are short."""
        pieces, runs_allowed = [np.zeros((0, 4), dtype=np.int64)], 4 * len(self.ids) + len(parts)
        for number, part in enumerate(parts):
            first = 0
            for owners, lengths in _owners(part):
                runs_allowed += int(lengths.sum()) // _SHORTEST_RUN - len(lengths)
                if runs_allowed < 0:
                    return None
                firsts = first + np.cumsum(lengths) - lengths
                pieces.append(
                    np.stack([self._positions_of(owners), np.full_like(firsts, number), firsts, lengths], axis=1)
                )
                first += int(lengths.sum())
                self.advance(int(lengths.sum()))
        runs = np.concatenate(pieces)
        return np.asarray(runs[runs[:, 0] >= 0])

    def _parquet_ranges(self, layout: LongTable) -> list[ChunkSource] | None:
        """None if reading the chunks where they lie would go over the files too many times."""
        parts = layout.parts
        if not all(part.parquet for part in parts) or (runs := self._runs(parts)) is None:
            return None
        runs = runs[np.argsort(runs[:, 0] // self.size, kind="stable")]
        cuts = np.searchsorted(runs[:, 0] // self.size, np.arange(1, len(self._chunks)))
        sources = [
            _merged_ranges(chunk_runs, chunk, parts)
            for chunk_runs, chunk in zip(np.split(runs, cuts), self._chunks, strict=True)
        ]
        reads = [[(count, parts[number].count) for number, _, _, count in source.reads] for source in sources]
        decoded = sum(min(count + _ROW_GROUP, whole) for chunk_reads in reads for count, whole in chunk_reads)
        held = max(sum(count for count, _ in chunk_reads) for chunk_reads in reads)
        needed = max(int(source.counts.sum()) for source in sources)
        too_much = decoded > _MOST_READ_OVER * sum(part.count for part in parts)
        return None if too_much or held > _MOST_READ_OVER * (needed + _ROW_GROUP) else list(sources)

    def _scratch_files(self, layout: LongTable) -> list[ChunkSource]:
        self.scratch.mkdir(parents=True)
        scratch_files = [
            ScratchFile(self.scratch / f"{index}.arrows", len(chunk)) for index, chunk in enumerate(self._chunks)
        ]
        for scratch_file in scratch_files:
            scratch_file.path.touch()
        for number, part in enumerate(layout.parts):
            for batch in part.batches():
                self.advance(batch.height)
                key = customer_column(batch.columns)
                owners = batch.drop_in_place(key) if key else pl.repeat(part.owner, batch.height, eager=True)
                chunks, within = np.divmod(self._positions_of(owners), self.size)
                batch = numbered_rows(batch, number, layout.binding).with_columns(
                    pl.Series(POSITION, within, pl.UInt32)
                )
                keyed = batch.with_columns(pl.Series("#chunk", chunks))
                for (chunk,), rows in keyed.partition_by("#chunk", as_dict=True, include_key=False).items():
                    if chunk >= 0:
                        scratch_files[chunk].add(rows)
        return list(scratch_files)

    def _columns(self, layout: WideTable) -> Iterator[CustomerColumns]:
        paths, owned = [], [list[tuple[int, str, str]]() for _ in self.ids]
        for number, part in enumerate(layout.parts):
            paths.append((part.parquet or self.scratch / f"{number}.parquet", not part.parquet))
            if not part.parquet:
                part.rows.sink_parquet(paths[-1][0], compression="lz4", statistics=False, mkdir=True)
            for name in (name for name in part.rows.collect_schema() if name not in (*layout.times, LINE, OVERFULL)):
                owner, unit = owner_and_unit(name, self._positions)
                if owner in self._positions:
                    owned[self._positions[owner]].append((number, name, unit))
                else:
                    self._unlisted[name] = None
            self.advance(part.count)
        has_units = any(unit for columns in owned for _, _, unit in columns)
        for chunk in self._chunks:
            columns = owned[chunk.start : chunk.stop]
            used = {number: paths[number] for columns in columns for number, _, _ in columns}
            yield CustomerColumns(layout.times, used, columns, has_units)


def _owners(part: DataPart) -> Iterator[tuple[pl.Series, Array]]:
    """Batches of the runs of one customer's rows: whose each is, and how long."""
    if (key := customer_column(part.rows.collect_schema().names())) is None:
        yield pl.Series([part.owner]), np.array([part.count])
        return
    for batch in part.slices(pl.col(key).rle(), 4 * BATCH_ROWS):
        runs = batch[key].struct.unnest()
        yield runs["value"], runs["len"].to_numpy().astype(np.int64)


def _merged_ranges(runs: Array, chunk: range, parts: list[DataPart]) -> ParquetRanges:
    """Runs that lie close together are read as one."""
    reads: list[tuple[int, Path, int, int]] = []
    places, before = np.zeros(len(runs), dtype=np.int64), 0
    for index, (_, number, first, length) in enumerate(runs.tolist()):
        if reads and reads[-1][0] == number and first - sum(reads[-1][2:]) < _ROW_GROUP:
            start = reads.pop()[2]
        else:
            start, before = first, before + (reads[-1][3] if reads else 0)
        reads.append((number, parts[number].parquet or Path(), start, first + length - start))
        places[index] = before + first - start
    order = np.argsort(runs[:, 0], kind="stable")
    counts = np.zeros(len(chunk), dtype=np.int64)
    np.add.at(counts, runs[:, 0] - chunk.start, runs[:, 3])
    return ParquetRanges(reads, places[order], runs[order, 3], counts)
