"""A matrix with a row for each customer, as their series."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from leafwise.batch.intervals.customer_series import CustomerSeries, Group
from leafwise.batch.intervals.layouts import Binding
from leafwise.batch.intervals.timetables import Timetable
from leafwise.books.yaml_nodes import Opaque
from leafwise.readers.files import HeldFiles
from leafwise.readers.series.bindings import open_series
from leafwise.values.exact import Exact
from leafwise.values.floats import from_floats
from leafwise.values.integers import Array, Mask
from leafwise.values.series import Series, SeriesSpec


@dataclass(frozen=True, eq=False)
class MatrixReader:
    binding: Binding
    wanted: SeriesSpec
    width: int

    def crowd(self, matrix: Array, picks: Array, ids: list[str]) -> CustomerSeries:
        """Of the chunk's customers at `picks`, whose names are `ids`."""
        matrix = matrix if len(picks) == len(matrix) else matrix[picks]
        groups, plain = [], np.zeros(len(matrix), dtype=bool)
        if matrix.dtype.kind in "iuf" and not np.ma.is_masked(matrix) and (timetable := self._timetable):
            numbers, plain = plain_rows(np.asarray(matrix))
            if plain.any():
                groups.append(Group(np.flatnonzero(plain), partial(timetable.sample, numbers)))
        groups += [Group.of_one(row, partial(self._series, matrix[row])) for row in np.flatnonzero(~plain).tolist()]
        return CustomerSeries.of(self.binding.origin, ids, groups, bool(self.wanted.axis))

    @cached_property
    def _timetable(self) -> Timetable | None:
        return Timetable.of(self._series, self.width) if self.width else None

    def _series(self, values: Array) -> Series:
        spec = self.binding.spec
        entries = spec.entries | {"values": Opaque(spec.source, spec.line, spec.column, values)}
        return open_series(replace(spec, entries=entries), self.wanted, HeldFiles({}))


def plain_rows(matrix: Array) -> tuple[Exact, Mask]:
    """The exact numbers of the rows that have one in every place, and which rows those are."""
    plain = np.ones(len(matrix), dtype=bool)
    if matrix.dtype.kind != "f":
        return Exact.from_integers(matrix), plain
    numbers, blank = from_floats(matrix)
    if blank is not None:
        plain = np.asarray(~blank.any(axis=1))
        numbers = numbers.moved(lambda array: array[plain])
    return numbers, plain
