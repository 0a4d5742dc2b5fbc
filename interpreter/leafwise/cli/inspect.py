"""The `inspect` command."""

from datetime import datetime, time
from typing import Annotated

import typer

from leafwise.cli.output import Format, FormatOption, answer, reporting, table
from leafwise.diagnostics import counted, listed
from leafwise.readers.summary import Summary
from leafwise.results import inspection
from leafwise.values.numbers import decimal_text

_MOST_IN_FULL = 6


def inspect(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A data file, a zip, or a glob in quotes.")],
    column: Annotated[str | None, typer.Option(help="Only this column or channel.")] = None,
    location: Annotated[list[str] | None, typer.Option(help="Only this zone, bus or meter. Repeatable.")] = None,
    unit: Annotated[str | None, typer.Option(help="The unit, where the file does not state it.")] = None,
    stamps: Annotated[str | None, typer.Option(metavar="start|end", help="Which end of an interval a time is.")] = None,
    every: Annotated[str | None, typer.Option(help="The length of an interval, such as '15 min'.")] = None,
    timezone: Annotated[str | None, typer.Option(help="The file's clock: America/New_York, or -05:00.")] = None,
    year: Annotated[str | None, typer.Option(help="The year, for dates that have none.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    date_order: Annotated[str | None, typer.Option(metavar="mdy|dmy|ymd", help="How to read 01/02/03.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="point|comma", help="The decimal mark.")] = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Show how a meter or price file is understood, and the binding to paste into an inputs file.

    Example: leafwise inspect usage.csv --timezone America/New_York
    """
    with reporting(form):
        found = inspection.inspect(
            file,
            column=column,
            locations=location,
            unit=unit,
            stamps=stamps,
            every=every,
            timezone=timezone,
            year=year,
            sheet=sheet,
            date_order=date_order,
            decimal=decimal,
        )
    answer(form, found.to_json, lambda: _text(found), found.diagnostics)


def _text(found: inspection.Inspection) -> str:
    heading = f"{found.file}: {found.layout}, {len(found.series):,} series"
    if len(found.series) <= _MOST_IN_FULL:
        return "\n\n".join([heading, *map(_in_full, found.series, found.bindings)])
    rows = [["Series", "Unit", "Step", "Intervals", "From", "To", "Total or mean", "Peak", "Flaws"]]
    for one in found.series:
        figure, peak = one.total if one.mean is None else one.mean, one.peak
        rows.append(
            [
                *(one.name, one.unit or "?", one.step, f"{one.intervals:,}", _time(one.start), _time(one.end)),
                *(decimal_text(figure), "" if peak is None else decimal_text(peak), _flaws(one)),
            ]
        )
    return f"{heading}\n\n{table(rows, '<<<><<>><')}\n\nBinding for the first: {found.bindings[0]}"


def _in_full(one: Summary, binding: str) -> str:
    rows = [
        ["Unit", one.file_unit or "not stated"],
        ["Intervals", f"{one.intervals:,} of {one.step}"],
        ["Span", f"{_time(one.start)} to {'24:00' if one.end == time() else _time(one.end)}"],
        ["Total", f"{decimal_text(one.total)} {one.unit or ''}"]
        if one.mean is None
        else ["Mean", f"{decimal_text(one.mean)} {one.unit}"],
    ]
    if one.peak is not None and one.peak_at is not None:
        rows.append(["Peak", f"{decimal_text(one.peak)} {one.peak_unit or ''}".rstrip() + f" at {_time(one.peak_at)}"])
    rows.append(["Flaws", _flaws(one) or "no gaps or duplicates"])
    rows += [["Gap", f"{_time(start)} to {_time(end)}"] for start, end in one.gaps[:5]]
    rows.append(["Binding", binding])
    also = f" (also {listed(one.aliases)})" if one.aliases else ""
    return f"{one.name}{also}\n{table(rows, '<<', '  ')}"


def _flaws(one: Summary) -> str:
    counts = {
        "gap": one.gap_count,
        "duplicate": one.duplicates,
        "conflicting reading": one.conflicts,
        "unusable reading": one.unreadable,
        "estimated reading": one.estimated,
    }
    return ", ".join(counted(count, noun) for noun, count in counts.items() if count)


def _time(moment: datetime | time) -> str:
    if isinstance(moment, time):
        return f"{moment:%H:%M}"
    return f"{moment:%Y-%m-%d %H:%M %Z}".rstrip()
