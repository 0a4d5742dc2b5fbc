"""Puts several records on one timeline. Their own dates often overlap, or are missing."""

from dataclasses import replace
from datetime import date

from leafwise.urdb.metadata import RecordDates, read_dates
from leafwise.urdb.revision_builder import RevisionBuilder
from leafwise.urdb.selection import ChosenRecord
from leafwise.values.periods import ONE_DAY

_MEND = "compare the dates with the utility's own tariff"


def oldest_first(records: list[ChosenRecord]) -> list[ChosenRecord]:
    """The records of one chain keep their order. Chains, and records that nothing links, go by their start dates."""
    chains: list[list[ChosenRecord]] = []
    for chosen in records:
        if chains and chosen.supersedes == chains[-1][-1].label:
            chains[-1].append(chosen)
        else:
            chains.append([chosen])
    if len(chains) > 1:
        chains.sort(key=lambda chain: read_dates(chain[0].record, RevisionBuilder()).effective)
    return [chosen for chain in chains for chosen in chain]


def dates_in_chain(records: list[ChosenRecord], builders: list[RevisionBuilder]) -> list[RecordDates]:
    """Each record's dates. A record ends, at the latest, when any later one in the chain starts."""
    dates: list[RecordDates] = []
    for chosen, builder in zip(records, builders, strict=True):
        predecessor_end = dates[-1].last + ONE_DAY if dates and dates[-1].last else None
        dates.append(read_dates(chosen.record, builder, predecessor_end))
    successor_start = dates[-1].effective
    for number in reversed(range(len(dates) - 1)):
        dates[number] = _ended_by(dates[number], successor_start, records[number], builders[number])
        successor_start = min(successor_start, dates[number].effective)
    return dates


def _ended_by(dates: RecordDates, day: date, chosen: ChosenRecord, builder: RevisionBuilder) -> RecordDates:
    if dates.last and dates.last < day:
        return dates
    reading = dates.keys["reading"]
    # A last day that is the successor's first is too common to remark on.
    if day <= dates.effective or (dates.last and dates.last > day):
        outcome = "never to have applied" if day <= dates.effective else f"to end then, and not after {dates.last}"
        assumption = f"a record that supersedes {chosen.label} applies from {day}, so this one is taken {outcome}"
        reading = f"{reading} {builder.assume(chosen.record.root, assumption, _MEND).capitalize()}".strip()
    keys = {"effective": str(dates.effective), "cancelled": str(day), "reading": reading}
    return replace(dates, last=day - ONE_DAY, keys=keys)
