"""Reading a table with a row for each bill: first its dates, and then its other cells."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from leafwise.batch.customers.bill_table import BillTable
from leafwise.batch.customers.cells import cells_of, date_of
from leafwise.batch.customers.customer_rows import read_cells, require_rows, unnamed_rows
from leafwise.batch.customers.read_dates import date_columns, date_errors, read_dates, sequence_errors
from leafwise.batch.customers.table import CUSTOMER_HEADINGS
from leafwise.batch.customers.unit_and_total_rows import without_margins
from leafwise.diagnostics import Diagnostic, LeafwiseError
from leafwise.readers.column_headings import folded
from leafwise.readers.tables.table import Column, TextTable
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import Period

BILLED = "billed"
"""The heading of what the utility charged: `billed` for the total, and `billed[Charge]` for a line."""
_ACCOUNT_HEADINGS = ("account", "account id", "account number", "account no", "account no.", "account #")
_MOST_ERRORS = 50
_MOST_IN_TABLE_ORDER = 1_000


class DatedRows:
    """A table of bills whose dates are read. Those dates decide the revisions, and so the inputs that it may have."""

    def __init__(self, text: TextTable) -> None:
        table, findings = without_margins(text, date_columns(text))
        require_rows(table, "bills")
        self._table = table
        by_heading = {folded(column.name): column for column in table.columns}
        name_headings = (heading for heading in (*CUSTOMER_HEADINGS, *_ACCOUNT_HEADINGS) if heading in by_heading)
        names = next(map(by_heading.get, name_headings), None)
        self._names = names or Column("", [""], np.zeros(len(table), dtype=np.int32))
        self._starts, self._ends, assumptions = read_dates(table)
        places = _in_order_of_appearance(self._names)
        self._listed = _by_cycle(places, _period_keys(self._starts, self._ends))
        self._owners = owners = np.argsort(self._listed).astype(np.int32)[places]
        self._findings = [*findings, *assumptions]
        self._order = order = np.lexsort((self._ends, self._starts, owners))
        self._errors: dict[int, tuple[Diagnostic, ...]] = {}
        self._fail(chain(unnamed_rows(table, names) if names else (), date_errors(table, self._starts, self._ends)))
        self._fail(sequence_errors(table, order[self._is_sound()[order]], owners, self._starts, self._ends))

    def periods(self) -> list[Period]:
        """The different periods of the bills that can be billed, in order. Raises if there are none."""
        is_sound = self._is_sound()
        if not is_sound.any():
            raise LeafwiseError(*islice(chain.from_iterable(self._errors.values()), _MOST_ERRORS))
        starts, lengths = np.divmod(np.unique(_period_keys(self._starts[is_sound], self._ends[is_sound])), 2**20)
        return [Period(date_of(start), date_of(end)) for start, end in zip(starts, starts + lengths, strict=True)]

    def refuse(self, errors: dict[Period, Diagnostic]) -> None:
        """Fails each customer who has a bill for one of these periods."""
        if not errors:
            return
        starts, ends = np.array([(period.start, period.end) for period in errors], "datetime64[D]").astype(np.int64).T
        by_key = dict(zip(_period_keys(starts, ends).tolist(), errors.values(), strict=True))
        keys = _period_keys(self._starts, self._ends)
        rows = np.flatnonzero(np.isin(keys, list(by_key))).tolist()
        self._fail((row, replace(by_key[keys[row]], span=self._table.span(row))) for row in rows)

    def with_cells(self, kinds: dict[str, str], ignored: Collection[str]) -> BillTable:
        """`kinds` has the kind of each input."""
        table, order = self._table, self._order
        not_inputs = [self._names, *(table.columns[position] for position in date_columns(table))]
        columns, cell_errors, assumptions = read_cells(table, not_inputs, {BILLED: "number"} | kinds, ignored)
        self._fail(cell_errors.items())
        cells = {heading: cells_of(column, order) for heading, column in columns.items()}
        billed = {heading: cells.pop(heading) for heading in columns if heading.name == BILLED and BILLED not in kinds}
        bounds = np.searchsorted(self._owners[order], np.arange(self._owners.max() + 2))
        return BillTable(
            table.files[0],
            cells_of(self._names, order[bounds[:-1]]),
            table.lines[order],
            cells,
            self._errors,
            (*self._findings, *assumptions),
            billed=billed,
            bounds=bounds,
            listed=self._listed,
            starts=self._starts[order],
            ends=self._ends[order],
        )

    def _fail(self, errors: Iterable[tuple[int, Diagnostic]]) -> None:
        for row, finding in errors:
            owner = int(self._owners[row])
            self._errors[owner] = (*self._errors.get(owner, ()), finding)

    def _is_sound(self) -> Mask:
        return ~np.isin(self._owners, list(self._errors))


def _period_keys(starts: Array, ends: Array) -> Array:
    """One number for each period, in the order of the periods."""
    return np.asarray(starts.astype(np.int64) * 2**20 + (ends - starts))


def _in_order_of_appearance(names: Column) -> Array:
    """For each row, its customer's position among the customers."""
    _, first_rows, codes = np.unique(names.codes, return_index=True, return_inverse=True)
    return np.asarray(np.argsort(np.argsort(first_rows)).astype(np.int32)[codes])


def _by_cycle(owners: Array, period_keys: Array) -> Array:
    """The customers in the order in which they are billed. In a large table, those of one cycle are put together.

    Each chunk then has few cycles, and the work on a cycle is done for many customers at once.
    """
    count = int(owners.max()) + 1
    if count <= _MOST_IN_TABLE_ORDER:
        return np.arange(count)
    # Should two cycles have the same sum, they only end up side by side.
    sums = np.zeros(count, dtype=np.int64)
    np.add.at(sums, owners, period_keys)
    return np.argsort(sums, kind="stable")
