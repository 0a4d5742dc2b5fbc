"""The read dates in a table of bills: their columns, their spellings, and whether each bill follows on."""

import numpy as np

from leafwise import limits
from leafwise.batch.customers.cells import DATE_HINT, date_of, parse_days
from leafwise.batch.customers.customer_rows import RowErrors, require_one_column
from leafwise.batch.customers.table import Heading
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, counted, error, note, quoted
from leafwise.readers.column_headings import folded
from leafwise.readers.tables.table import TextTable
from leafwise.readers.times.stamps import ABSENT
from leafwise.values.integers import Array
from leafwise.values.periods import Period

START_HEADINGS = (
    "start", "start date", "from", "from date", "period start", "bill start", "service from", "read from"
)  # fmt: skip
_END_HEADINGS = ("end", "end date", "to", "to date", "period end", "bill end", "service to", "read to", "through")
_LIKELY_DAYS = range(15, 100)
_THROUGH_HINT = "`end` is the closing read, and the next bill's start; head a column of last days `through`"


def date_columns(table: TextTable) -> tuple[int, int]:
    """The positions of the columns of starts and of ends."""
    names = [folded(Heading.of(column.name).name) for column in table.columns]
    positions = []
    for headings in START_HEADINGS, _END_HEADINGS:
        matching = [position for position, name in enumerate(names) if name in headings]
        matching = [position for position in matching if names[position] == headings[0]] or matching
        hint = "head the columns of each bill's two read dates with start and end"
        require_one_column(table, matching, headings[0], hint)
        positions += matching
    return positions[0], positions[1]


def read_dates(table: TextTable) -> tuple[Array, Array, list[Diagnostic]]:
    """Each row's start and end in days since 1970, or ABSENT; and what was assumed."""
    first, second = (table.columns[position] for position in date_columns(table))
    is_inclusive = folded(Heading.of(second.name).name) == "through"

    def in_order(order: str) -> tuple[Array, Array]:
        days = parse_days([*first.texts, *second.texts], table, order)
        ends = days[len(first.texts) :][second.codes]
        return days[first.codes], ends + (is_inclusive & (ends != ABSENT))

    try:
        return *in_order(""), []
    except LeafwiseError as problem:
        refusal = problem
    try:
        candidates = {"month": in_order("mdy"), "day": in_order("dmy")}
    except LeafwiseError:
        raise refusal from None
    likely = [part for part, (starts, ends) in candidates.items() if np.isin(ends - starts, _LIKELY_DAYS).all()]
    if len(likely) != 1:
        raise refusal
    message = f"the dates in {table.name} are read with the {likely[0]} first, which gives bills of a usual length"
    assumption = note("assumed-time", message, Span(table.files[0]), f"if that is wrong, {DATE_HINT}")
    return *candidates[likely[0]], [assumption]


def date_errors(table: TextTable, starts: Array, ends: Array) -> RowErrors:
    """The rows whose two dates make no bill."""
    for position, days in zip(date_columns(table), (starts, ends), strict=True):
        column = table.columns[position]
        for row in np.flatnonzero(days == ABSENT).tolist():
            fault = f"has {quoted(column[row])} for" if column[row] else "has no"
            message = f"{table.where(row)} {fault} {column.name}, where a date is needed"
            yield row, error("bad-date", message, table.span(row), "write a day with no time, as in 2017-11-01")
    dated = (starts != ABSENT) & (ends != ABSENT)
    for row in np.flatnonzero(dated & ((ends <= starts) | (ends - starts > limits.PERIOD_DAYS))).tolist():
        fault = "has no days" if ends[row] <= starts[row] else f"has more than {limits.PERIOD_DAYS:,} days"
        message = f"the bill at {table.where(row)}, from {date_of(starts[row])} to {date_of(ends[row])}, {fault}"
        yield row, error("bad-date", message, table.span(row), "check its two dates")


def sequence_errors(table: TextTable, rows: Array, owners: Array, starts: Array, ends: Array) -> RowErrors:
    """Each gap, overlap and repeated bill. `rows` are in order of customer and date."""
    owners, starts, ends = owners[rows], starts[rows], ends[rows]
    # A long bill may take in several that follow it, so each is held against the latest end so far.
    ranks = owners.astype(np.int64) * 2**20 + ends
    latest = np.maximum.accumulate(np.where(ranks == np.maximum.accumulate(ranks), np.arange(len(rows)), 0))[:-1]
    follows, steps = owners[1:] == owners[:-1], starts[1:] - ends[latest]
    faulty = np.flatnonzero(follows & (steps != 0))
    if len(faulty) > 1 and (steps[follows] == 1).all():
        message = f"in {table.name}, each bill starts a day after the one before it ends"
        raise LeafwiseError(error("bill-gap", message, table.span(rows[faulty[0] + 1]), _THROUGH_HINT))
    for before, position in zip(latest[faulty].tolist(), (faulty + 1).tolist(), strict=True):
        earlier, bill = (Period(date_of(starts[at]), date_of(ends[at])) for at in (before, position))
        row = int(rows[position])
        yield row, _sequence_error(table, row, bill, int(table.lines[rows[before]]), earlier)


def _sequence_error(table: TextTable, row: int, bill: Period, earlier_line: int, earlier: Period) -> Diagnostic:
    where, span = table.where(row), table.span(row)
    if bill == earlier:
        message = f"{where} repeats the bill for {bill}, which is in row {earlier_line}"
        return error("duplicate-bill", message, span, "keep one row for each bill, and name its customer")
    if bill.start < earlier.end:
        shared = counted(bill.shared_days(earlier), "day")
        message = f"the bill at {where} overlaps that in row {earlier_line} by {shared}, from {bill.start}"
        return error("bill-overlap", message, span, "start each bill on the date on which the one before it ends")
    gap = Period(earlier.end, bill.start)
    message = f"there is a gap before {where}: after row {earlier_line}, no bill covers {gap}"
    hint = "add the missing bill, or put the later bills under a customer of their own, with no history"
    return error("bill-gap", message, span, _THROUGH_HINT if gap.days == 1 else hint)
