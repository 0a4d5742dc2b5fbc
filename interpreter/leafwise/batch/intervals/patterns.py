"""Recognising customers' rows, a column at a time: their times as a list already learnt, and their plain numbers."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import polars as pl

from leafwise.batch.intervals.timetables import Timetable
from leafwise.values.integers import Array

_FLOAT_DIGITS = 15
_RISING = 24


@dataclass(frozen=True, eq=False)
class TimePattern:
    """A timetable, and the key of each of the rows that it was learnt from."""

    keys: Array
    timetable: Timetable
    sorter: Array | None
    """What sorts the keys; None if some repeat, as the autumn's naive times do, since order alone then tells."""

    @staticmethod
    def of(keys: Array, timetable: Timetable) -> "TimePattern":
        sorter = np.argsort(keys)
        return TimePattern(keys.copy(), timetable, None if (np.diff(keys[sorter]) == 0).any() else sorter)

    def rows_of(self, keys: Array) -> Array | slice | None:
        """For each reading in order of time, a customer's row, or -1 for a gap. None if their times are others."""
        order = slice(None) if self.timetable.order is None else self.timetable.order
        if np.array_equal(keys, self.keys):
            return order
        # With a quarter of the rows gone, the usual step between them might no longer be the same.
        if self.sorter is None or not 3 * len(self.keys) < 4 * len(keys) <= 4 * len(self.keys):
            return None
        sorter, rows = np.argsort(keys), np.full(len(self.keys), -1)
        places = self.sorter[np.searchsorted(self.keys, keys[sorter], sorter=self.sorter) % len(self.keys)]
        rows[places] = sorter
        if not np.array_equal(self.keys[places], keys[sorter]) or (rows >= 0).sum() < len(keys):
            return None
        rows = rows[order]
        # What is assumed of the times rests on the first and the last of them.
        assumed = any(found.code == "assumed-time" for found in self.timetable.ones.readings.findings)
        return None if assumed and min(rows[0], rows[-1]) < 0 else rows


def keys_of(frame: pl.DataFrame, names: tuple[str, ...]) -> pl.Series:
    """A whole number for each row, which differs where the cells do."""
    first = frame[names[0]]
    if len(names) == 1 and (first.dtype.is_temporal() or first.dtype.is_integer()) and not first.has_nulls():
        return first.to_physical()
    return pl.DataFrame([frame[name] for name in names]).hash_rows()


def numbers_of(cells: pl.Series, decimal: str, separator: str) -> tuple[pl.Series, Fraction]:
    """As integers or floats, and their scale. Null is whatever those do not hold exactly."""
    if cells.dtype in (pl.Float64, pl.Float32):
        return cells, Fraction(1)
    if cells.dtype.is_integer() or isinstance(cells.dtype, pl.Decimal):
        return cells.to_physical().cast(pl.Int64, strict=False), Fraction(1, 10 ** getattr(cells.dtype, "scale", 0))
    if cells.dtype != pl.String or decimal == "comma":
        return pl.repeat(None, len(cells), dtype=pl.Float64, eager=True), Fraction(1)
    # A decimal of up to 15 digits is the shortest form of its float, and so is one that the float spells again.
    floats = cells.cast(pl.Float64, strict=False)
    exact = (cells.str.len_bytes() <= _FLOAT_DIGITS) & ~cells.str.contains("[eE]")
    if not exact.all():
        exact |= floats.cast(pl.String) == cells
    if separator not in ("", ",") and not decimal:
        # Where commas are free to be decimal marks, 1.234 may be a thousand and more.
        exact &= ~cells.str.contains(r"^[-+]?[1-9][0-9]{0,2}\.[0-9]{3}$")
    return floats if exact.all() else floats.set(~exact.fill_null(False), None), Fraction(1)


def rises(row: Array) -> bool:
    """Whether it never falls, like a register's running total, which the ordinary readers would warn of."""
    head = row[:_RISING]
    return bool(len(row) and row[-1] > row[0] and (head[1:] >= head[:-1]).all() and (row[1:] >= row[:-1]).all())
