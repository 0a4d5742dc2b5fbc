"""Where one bill ends and the next begins."""

from collections.abc import Callable, Iterable
from datetime import date

from leafwise.books.entries import METER_READS
from leafwise.books.yaml_nodes import Mapping, as_list, parsed
from leafwise.compiler.plan import Plan
from leafwise.diagnostics import UsageError, error
from leafwise.engine.input_sources import StatedSource
from leafwise.engine.inputs import GivenInput, Inputs
from leafwise.readers import open_read_dates
from leafwise.values.dated import Dated
from leafwise.values.periods import Period, add_months, parse_date


def read_dates(
    inputs: Inputs, periods: list[Period], stretches: Callable[[Period], Iterable[tuple[Period, Plan]]]
) -> list[date]:
    """The caller's read dates, in order, or else those of the inputs that a file gives by billing period."""
    if given := inputs.given.get(METER_READS):
        if isinstance(given.value, Mapping):
            return open_read_dates(given.value, inputs.zone, given.files)
        return meter_reads(inputs.given)
    values = (given.value for given in inputs.given.values())
    if len(periods) > 1 or not any(isinstance(value, Mapping) and "file" in value.entries for value in values):
        return []
    sources = (inputs.source(named) for _, plan in stretches(periods[0]) for named in plan.definitions.values())
    stated = (source.stated for source in sources if isinstance(source, StatedSource))
    return sorted({day for dated in stated if isinstance(dated, Dated) and dated.by_bill for day in dated.starts})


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
