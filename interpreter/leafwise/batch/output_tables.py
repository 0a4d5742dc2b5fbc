"""Tables written a piece at a time, as CSV or Parquet."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl

from leafwise.results.bill_csv import EXACT_PLACES
from leafwise.results.output_files import spreadsheet_text, written_whole
from leafwise.values.integers import Array

SUFFIXES = (".csv", ".parquet")
_TYPES: dict[str, Any] = {"text": pl.String, "date": pl.Date, "whole": pl.Int64, "figure": pl.Decimal(38, EXACT_PLACES)}


@dataclass(frozen=True, eq=False)
class Coded:
    """A column whose cells are these values, at these positions."""

    values: Sequence[Any]
    positions: Array


@contextmanager
def table_file(path: Path, columns: dict[str, str], places: int) -> Iterator[Callable[..., None]]:
    """Yields a function that adds rows, given column by column. Numbers come as whole numbers of the last place."""
    is_csv = path.suffix.lower() == ".csv"
    pieces: list[Path] = []

    def column(name: str, cells: Any) -> pl.Series:
        if isinstance(cells, Coded):
            return column(name, cells.values).gather(cells.positions)
        if columns[name] == "money":
            return _decimals(name, cells, places)
        if columns[name] == "figure":
            figures = _decimals(name, cells, EXACT_PLACES)
            return figures.cast(pl.String).str.strip_chars_end("0").str.strip_chars_end(".") if is_csv else figures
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


def _decimals(name: str, units: Array, places: int) -> pl.Series:
    whole = pl.Series(name, units.tolist() if units.dtype == object else units, pl.Int128)
    return whole.cast(pl.Decimal(38, 0)) * pl.Series([Decimal(f"1e-{places}")], dtype=pl.Decimal(38, places))
