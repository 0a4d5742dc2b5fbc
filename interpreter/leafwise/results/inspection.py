"""What `inspect` gives back, with its text."""

from dataclasses import dataclass
from datetime import datetime, time
from typing import Annotated

from leafwise.diagnostics import Diagnostic, counted, listed
from leafwise.readers.pages.header import PageHeader
from leafwise.readers.summary import Summary
from leafwise.results.json_forms import InJson, Result
from leafwise.results.text_layout import table
from leafwise.values.numbers import decimal_text

_MOST_IN_FULL = 6
_MOST_GAPS = 5


@dataclass(frozen=True)
class SeriesDetails(Summary, Result):
    """One channel or location of a data file."""

    binding: str
    """What to write after an input's name to read this series. `...` stands where the user must answer."""


@dataclass(frozen=True)
class PageDetails(PageHeader, Result):
    """A filed page."""

    amounts: tuple[str, ...]
    """Its amounts of money, as printed."""


@dataclass(frozen=True)
class Inspection(Result):
    file: str
    layout: str
    series: tuple[SeriesDetails, ...]
    diagnostics: tuple[Diagnostic, ...]
    page: Annotated[PageDetails | None, InJson(only_with="page")] = None

    _tables = ("series",)

    def _main_table(self) -> str | None:
        return None if self.page else "series"


def inspection_text(inspection: Inspection) -> str:
    if inspection.page:
        return f"{inspection.file}: {inspection.layout}\n\n{_page_text(inspection.page)}"
    heading = f"{inspection.file}: {inspection.layout}, {len(inspection.series):,} series"
    if len(inspection.series) <= _MOST_IN_FULL:
        return "\n\n".join([heading, *map(_series_text, inspection.series)])
    rows = [["Series", "Unit", "Step", "Intervals", "From", "To", "Total or mean", "Peak", "Flaws"]]
    rows += map(_series_row, inspection.series)
    return f"{heading}\n\n{table(rows, '<<<><<>><')}\n\nBinding for the first: {inspection.series[0].binding}"


def _page_text(page: PageDetails) -> str:
    fields: dict[str, object] = {"Statement": page.statement} if page.statement else {"Leaf": page.leaf}
    fields |= {
        "Revision": page.revision,
        "Supersedes": page.supersedes,
        "Received": page.received,
        "Initial effective": page.initial_effective,
        "Effective": page.effective,
        "Cancelled": page.cancelled,
    }
    others = {
        "Status stamp": page.stamped_status,
        "Suspended to": listed(page.suspended_to),
        "Postponed to": listed(page.postponed_to),
        "Order": page.order,
        "Issuer": page.issuer,
        "Amounts": listed(page.amounts, most=8),
    }
    fields |= {label: value for label, value in others.items() if value}
    rows = [[label, "not on the page" if value is None else str(value)] for label, value in fields.items()]
    return table(rows, "<<", "  ")


def _series_row(series: SeriesDetails) -> list[str]:
    figure = decimal_text(series.total if series.mean is None else series.mean)
    peak = "" if series.peak is None else decimal_text(series.peak)
    span = _time_text(series.start), _time_text(series.end)
    return [series.name, series.unit or "?", series.step, f"{series.intervals:,}", *span, figure, peak, _flaws(series)]


def _series_text(series: SeriesDetails) -> str:
    end = "24:00" if series.end == time() else _time_text(series.end)
    rows = [
        ["Unit", series.file_unit or "not stated"],
        ["Intervals", f"{series.intervals:,} of {series.step}"],
        ["Span", f"{_time_text(series.start)} to {end}"],
    ]
    if series.mean is None:
        rows.append(["Total", f"{decimal_text(series.total)} {series.unit or ''}"])
    else:
        rows.append(["Mean", f"{decimal_text(series.mean)} {series.unit}"])
    if series.peak is not None and series.peak_at is not None:
        peak = f"{decimal_text(series.peak)} {series.peak_unit or ''}".rstrip()
        rows.append(["Peak", f"{peak} at {_time_text(series.peak_at)}"])
    rows.append(["Flaws", _flaws(series) or "no gaps or duplicates"])
    rows += [["Gap", f"{_time_text(first)} to {_time_text(last)}"] for first, last in series.gaps[:_MOST_GAPS]]
    rows.append(["Binding", series.binding])
    aliases = f" (also {listed(series.aliases)})" if series.aliases else ""
    return f"{series.name}{aliases}\n{table(rows, '<<', '  ')}"


def _flaws(series: SeriesDetails) -> str:
    counts = {
        "gap": series.gap_count,
        "duplicate": series.duplicates,
        "conflicting reading": series.conflicts,
        "unusable reading": series.unreadable,
        "estimated reading": series.estimated,
    }
    return ", ".join(counted(count, noun) for noun, count in counts.items() if count)


def _time_text(moment: datetime | time) -> str:
    if isinstance(moment, time):
        return f"{moment:%H:%M}"
    return f"{moment:%Y-%m-%d %H:%M %Z}".rstrip()
