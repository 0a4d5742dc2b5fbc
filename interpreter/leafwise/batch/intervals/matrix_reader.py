"""A matrix with a row for each customer, as their series."""

from dataclasses import dataclass, replace

import numpy as np

from leafwise.batch.intervals.customer_series import CustomerSeries, Group, read_together
from leafwise.batch.intervals.layouts import CustomerBinding
from leafwise.books.yaml_nodes import Opaque
from leafwise.readers import HeldFiles, open_series
from leafwise.readers.series.arrays import CustomerMatrix
from leafwise.values.integers import Array
from leafwise.values.series import Series, SeriesSpec


@dataclass(frozen=True, eq=False)
class MatrixReader:
    binding: CustomerBinding
    spec: SeriesSpec

    def read(self, matrix: Array, positions: Array, ids: list[str]) -> CustomerSeries:
        """The series of the chunk's customers at `positions`, whose names are `ids`."""

        def read_one(customer: int) -> Series:
            return self._open(matrix[positions[customer]])

        def read_several(customers: list[int]) -> Series:
            rows = matrix if len(customers) == len(matrix) else matrix[positions[customers]]
            return self._open(CustomerMatrix(np.asarray(rows)))

        everyone = list(range(len(ids)))
        if matrix.dtype.kind in "iuf" and not np.ma.is_masked(matrix) and not self.spec.axis:
            groups = read_together(everyone, read_several, read_one)
        else:
            groups = [Group.of_one(customer, read_one) for customer in everyone]
        return CustomerSeries.of(self.binding.origin, ids, groups, bool(self.spec.axis))

    def _open(self, values: object) -> Series:
        node = self.binding.node
        entries = node.entries | {"values": Opaque(node.source, node.line, node.column, values)}
        return open_series(replace(node, entries=entries), self.spec, HeldFiles({}))
