"""Tables written a piece at a time, as CSV or Parquet."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl

from leafwise.results.output_files import spreadsheet_text, written_whole
from leafwise.values.integers import Array

SUFFIXES = (".csv", ".parquet")
_TYPES = {"text": pl.String, "date": pl.Date, "whole": pl.Int64}


@dataclass(frozen=True, eq=False)
class Coded:
    """A column whose cells are these values, at these positions."""

    values: Sequence[Any]
    positions: Array


@contextmanager
def table_file(path: Path, columns: dict[str, str], places: int) -> Iterator[Callable[..., None]]:
    """Yields a function that adds rows, given column by column. Money comes as whole numbers of the last place."""
    is_csv = path.suffix.lower() == ".csv"
    pieces: list[Path] = []

    def column(name: str, cells: Any) -> pl.Series:
        if isinstance(cells, Coded):
            return column(name, cells.values).gather(cells.positions)
        if columns[name] == "money":
            whole = pl.Series(name, cells.tolist() if cells.dtype == object else cells, pl.Int128)
            step = pl.Series([Decimal(f"1e-{places}")], dtype=pl.Decimal(38, places))
            return whole.cast(pl.Decimal(38, 0)) * step
        if columns[name] == "text" and is_csv:
            cells = [spreadsheet_text(text) if text else None for text in cells]
        return pl.Series(name, cells, _TYPES[columns[name]])

    with written_whole(path, overwrite=True) as hidden:

        def write(frame: pl.DataFrame) -> None:
            if is_csv:
                with hidden.open("ab") as file:
                    frame.write_csv(file, include_header=not file.tell())
            else:
                pieces.append(hidden.with_name(f"{len(pieces)}.arrow"))
                frame.write_ipc(pieces[-1], compression="lz4")

        write(pl.DataFrame(schema={name: _TYPES.get(kind) or pl.Decimal(38, places) for name, kind in columns.items()}))
        yield lambda *cells: write(
            pl.DataFrame([column(*named_cells) for named_cells in zip(columns, cells, strict=True)])
        )
        if not is_csv:
            pl.scan_ipc(pieces, glob=False, hive_partitioning=False).sink_parquet(hidden)
