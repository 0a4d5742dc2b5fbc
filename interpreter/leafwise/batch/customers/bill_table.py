"""A table of bills: a row for each bill, with each customer on their own read dates."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from leafwise.batch.customers.cells import date_of
from leafwise.batch.customers.table import CustomerTable
from leafwise.values.integers import Array
from leafwise.values.periods import Period


@dataclass(frozen=True, eq=False, kw_only=True)
class BillTable(CustomerTable):
    """`ids` and `row_errors` go by customer. `lines` and the cells go by bill: each customer's together, in order.

    A table with no column of customers has one customer, whose name is empty.
    """

    bounds: Array
    """Where each customer's bills begin, and then where the last customer's end."""
    listed: Array
    """For each customer, their place in the order in which the user's table first names them."""
    starts: Array
    ends: Array
    """In days since 1970."""

    def taken(self, positions: Array) -> "BillTable":
        counts = np.diff(self.bounds)[positions]
        bounds = np.concatenate([[0], np.cumsum(counts)])
        rows = np.repeat(self.bounds[positions] - bounds[:-1], counts) + np.arange(bounds[-1])
        customers = self._of_customers(positions, rows)
        parts = customers.file, customers.ids, customers.lines, customers.cells, customers.row_errors
        return BillTable(
            *parts,
            billed=customers.billed,
            bounds=bounds,
            listed=self.listed[positions],
            starts=self.starts[rows],
            ends=self.ends[rows],
        )

    def with_standing(self, names: Collection[str]) -> "BillTable":
        """The table in which a blank cell of these inputs has the value of the customer's bill before."""
        cells = dict(self.cells)
        for heading in (heading for heading in cells if heading.name in names):
            has_value = self.filled([heading])
            has_value[self.bounds[:-1]] = True
            latest = np.maximum.accumulate(np.where(has_value, np.arange(len(has_value)), 0))
            cells[heading] = [self.cells[heading][row] for row in latest.tolist()]
        return replace(self, cells=cells)

    def cycles(self) -> Iterator[tuple[Array, list[CustomerTable]]]:
        """The customers who have the same read dates, with a table for each of their bills."""
        alike = defaultdict(list)
        for position, (first, end) in enumerate(pairwise(self.bounds.tolist())):
            if position not in self.row_errors:
                alike[self.starts[first], self.ends[first:end].tobytes()].append(position)
        for positions in map(np.array, alike.values()):
            first, end = self.bounds[positions[0] : positions[0] + 2]
            bills = [Period(date_of(self.starts[row]), date_of(self.ends[row])) for row in range(first, end)]
            firsts = self.bounds[positions]
            yield (
                positions,
                [replace(self._of_customers(positions, firsts + n), bill=bills[n]) for n in range(len(bills))],
            )
