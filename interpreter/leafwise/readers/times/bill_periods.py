"""Tables with a row for each bill, which is dated by the meter read that closes it."""

import numpy as np

from leafwise.diagnostics import Diagnostic, note, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import BILL_WORDS, READ_WORDS, words
from leafwise.readers.times.row_times import RowTimes
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import DAY

SHORTEST_CYCLE = 20
"""Dates that are usually closer than this many days are those of days or weeks, and not of bills."""


def closes_bills(times: RowTimes, binding: BindingKeys) -> bool:
    """Whether each row has only the date that ends its bill, perhaps with the time at which the meter was read."""
    stamps = times.stamps
    if times.ends or stamps.monthly or binding.every == DAY:
        return False
    spacing = np.diff(np.unique(stamps.days))
    has_day_counts = times.day_counts is not None
    if not (np.median(spacing) >= SHORTEST_CYCLE if len(spacing) else has_day_counts):
        return False
    side = binding.stamps or times.side
    if side:
        return side == "end"
    is_read_time = bool(words(times.heading) & READ_WORDS) and bool((stamps.clocks > 0).any())
    return is_read_time or _is_bill_date(times) or (has_day_counts and _counts_look_back(times))


def periods_closed(times: RowTimes, binding: BindingKeys, name: str) -> tuple[Array, Array, Mask, list[Diagnostic]]:
    """Each row's first day and read date, as days since 1970; the rows whose first day is unknown; and the findings."""
    # The last minute of a day stands for the midnight that ends it.
    reads, findings = times.stamps.days + (times.stamps.clocks >= DAY - 60), []
    month_ends = are_firsts(reads + 1)
    if month_ends or words(times.heading) & {"through", "thru"}:
        reads = reads + 1
    distinct = np.unique(reads)
    positions = np.searchsorted(distinct, reads)
    unopened = positions == 0
    first_days = np.where(unopened, reads - 1, distinct[positions - 1])
    counted = np.zeros_like(unopened)
    if times.day_counts is not None:
        counted = times.day_counts > 0
        # Some utilities count both read dates among a bill's days.
        stated = reads - times.day_counts
        first_days = np.where(counted & (unopened | (np.abs(stated - first_days) > 1)), stated, first_days)
    elif are_firsts(reads):
        month_before = (_dates(reads).astype("datetime64[M]") - 1).astype("datetime64[D]").astype(np.int64)
        is_monthly = (first_days == month_before)[~unopened].any() or unopened.all()
        first_days, counted = (month_before, ~counted) if is_monthly else (first_days, counted)
    unopened &= ~counted

    lengths = np.where(unopened | counted, 0, reads - first_days)
    if lengths.any() and (longest := lengths.max()) > 1.6 * np.median(lengths[lengths > 0]):
        message = f"the bill that ends on {_dates(reads)[lengths.argmax()]} in {name} is taken to cover {longest} days"
        findings.append(warning("assumed-time", message, hint="if a bill is missing, add it or a column of days"))
    if not binding.stamps and not times.side:
        message = f"column {quoted(times.heading)} of {name} is taken for the read date that closes each bill"
        findings.append(warning("assumed-time", message, hint="confirm it with stamps: end, or give the read dates"))
    if binding.running_total in ("yes", "net"):
        return first_days, reads, np.zeros_like(unopened), findings
    if unopened.any():
        message = f"the bill that ends on {_dates(distinct)[0]} is left out, since {name} does not say when it starts"
        findings.append(note("assumed-time", message, hint="add a row for the read before it, or a column of days"))
    return first_days, reads, unopened, findings


def _is_bill_date(times: RowTimes) -> bool:
    """A bill is dated after its usage. Firsts of months, though, are how a spreadsheet spells the billing month."""
    heading = words(times.heading)
    return bool(heading & BILL_WORDS) and "date" in heading and not are_firsts(times.stamps.days)


def _counts_look_back(times: RowTimes) -> bool:
    """Whether the counts of days are those since the date before, more often than those until the next."""
    assert times.day_counts is not None
    days, counts = times.stamps.days, times.day_counts
    return bool(np.isin(days - counts, days).sum() > np.isin(days + counts, days).sum())


def _dates(days: Array) -> Array:
    return days.astype("datetime64[D]")


def are_firsts(days: Array) -> bool:
    return bool((_dates(days) == _dates(days).astype("datetime64[M]")).all())
