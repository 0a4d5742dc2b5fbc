"""Where one bill ends and the next begins."""

from datetime import date

from leafwise.books.entries import METER_READS
from leafwise.books.yaml_nodes import as_list, parsed
from leafwise.diagnostics import UsageError, error
from leafwise.engine.inputs import GivenInput
from leafwise.values.periods import Period, add_months, parse_date


def meter_reads(given: dict[str, GivenInput]) -> list[date]:
    """The read dates that the caller has listed, in order."""
    listed = as_list(given[METER_READS].value) if METER_READS in given else []
    return sorted({parsed(node, parse_date) for node in listed})


def billing_cycles(periods: list[Period], reads: list[date]) -> list[Period]:
    if reads and len(periods) > 1:
        message = f"the period is to be cut both into calendar months and at {METER_READS}"
        raise UsageError(error("usage", message, hint="leave `monthly` out"))
    return periods[0].cut(reads) if reads else periods


def earlier_cycle(start: date, bills_back: int, reads: list[date]) -> Period:
    """Bills run from read to read as far back as those are listed, and before that from the same day of each month."""
    known = [start, *(read for read in reversed(reads) if read < start)]

    def edge(back: int) -> date:
        return known[back] if back < len(known) else add_months(known[-1], len(known) - 1 - back)

    return Period(edge(bills_back), edge(bills_back - 1))
