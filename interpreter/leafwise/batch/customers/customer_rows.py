"""Reading a table with a row for each customer, and the checks of rows and columns that other tables share."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from leafwise.batch.customers.cells import cells_of, plain_dates, plain_numbers, with_unit
from leafwise.batch.customers.table import CUSTOMER_HEADINGS, CustomerTable, Heading
from leafwise.batch.customers.unit_and_total_rows import without_margins
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, quoted
from leafwise.readers.column_headings import folded
from leafwise.readers.tables.table import Column, TextTable

RowErrors = Iterator[tuple[int, Diagnostic]]


def read_customer_table(text: TextTable, kinds: dict[str, str], ignored: Collection[str]) -> CustomerTable:
    """`kinds` has the kind of each input."""
    keys = [position for position, column in enumerate(text.columns) if folded(column.name) in CUSTOMER_HEADINGS]
    require_one_column(text, keys, "customer", "head the column of account numbers with customer")
    table, findings = without_margins(text, keys)
    require_rows(table, "customers")
    names = table.columns[keys[0]]
    ids = cells_of(names)
    columns, cell_errors, assumptions = read_cells(table, [names], kinds, ignored)
    errors = cell_errors | dict(unnamed_rows(table, names)) | dict(_repeated_rows(table, ids))
    cells = {heading: cells_of(column) for heading, column in columns.items()}
    row_errors: dict[int, tuple[Diagnostic, ...]] = {row: (finding,) for row, finding in errors.items()}
    return CustomerTable(table.files[0], ids, table.lines, cells, row_errors, (*findings, *assumptions))


def read_cells(
    table: TextTable, not_inputs: Sequence[Column], kinds: dict[str, str], ignored: Collection[str]
) -> tuple[dict[Heading, Column], dict[int, Diagnostic], list[Diagnostic]]:
    """The columns as an inputs file would spell their names and values; the rows at fault; and what was assumed."""
    columns, row_errors, findings, seen = {}, dict(overfull_rows(table)), list[Diagnostic](), set()
    left_out = {folded(name) for name in ignored}
    for column in (column for column in table.columns if column not in not_inputs):
        heading = Heading.of(column.heading)
        if not left_out.isdisjoint(map(folded, (heading.name, heading.text))):
            continue
        if len(alike := [name for name in kinds if folded(name) == folded(heading.name)]) == 1:
            heading = replace(heading, name=alike[0])
        if heading.name not in kinds and not any(column.texts):
            continue
        identity = heading.name, tuple(map(str.casefold, heading.labels)), heading.when
        if identity in seen:
            message = f"{table.name} has two columns for {quoted(column.name.partition(' (')[0])}"
            raise LeafwiseError(error("duplicate-key", message, Span(table.files[0]), "remove one of them"))
        seen.add(identity)
        if kinds.get(heading.name) == "number":
            column, ambiguous, assumptions = plain_numbers(column, table)
            column = column.mapped(partial(with_unit, unit=heading.unit)) if heading.unit else column
            row_errors = ambiguous | row_errors
            findings += assumptions
        columns[heading] = plain_dates(column, table) if kinds.get(heading.name) == "date" else column
    return columns, row_errors, findings


def require_one_column(table: TextTable, positions: list[int], name: str, hint: str) -> None:
    """`positions` are those of the columns that could be the one called `name`."""
    if len(positions) != 1:
        has = f"its columns are {listed(map(quoted, table.header), most=12)}" if table.columns else "it is empty"
        message = f"{table.name} needs one column named {name}, and {has}"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), hint))


def require_rows(table: TextTable, subject: str) -> None:
    if not len(table):
        message = f"{table.name} lists no {subject}"
        raise LeafwiseError(error("unknown-layout", message, Span(table.files[0]), "add a row for each"))


def overfull_rows(table: TextTable) -> RowErrors:
    for row in np.flatnonzero(table.overfull).tolist():
        message = f"{table.where(row)} has more cells than there are headings"
        yield row, error("bad-cell", message, table.span(row), "put quotes around a cell that has a separator in it")


def unnamed_rows(table: TextTable, names: Column) -> RowErrors:
    for row in np.flatnonzero(~names.where(bool)).tolist():
        yield row, error("bad-cell", f"{table.where(row)} names no customer", table.span(row), "fill in the customer")


def _repeated_rows(table: TextTable, ids: list[str]) -> RowErrors:
    if len(set(ids)) == len(ids):
        return
    rows = defaultdict(list)
    for row, customer in enumerate(ids):
        rows[customer].append(row)
    for customer, repeated in rows.items():
        if customer and len(repeated) > 1:
            message = f"customer {quoted(customer)} is in rows {listed(table.lines[repeated], most=5)} of {table.name}"
            for row in repeated:
                yield row, error("duplicate-customer", message, table.span(row), "keep one row for each customer")
