"""`leafwise inspect`."""

from typing import Annotated, Any

import typer

from leafwise.cli.option_groups import OptionGroup
from leafwise.cli.output import Format, FormatOption, print_result, reporting

_BindingFlags = Annotated[
    dict[str, Any],
    OptionGroup(
        column=Annotated[str | None, typer.Option(metavar="NAME", help="Only this column or channel.")],
        location=Annotated[
            list[str] | None, typer.Option(metavar="NAME", help="Only this zone, bus or meter. Repeatable.")
        ],
        unit=Annotated[str | None, typer.Option(metavar="UNIT", help="The unit, where the file does not state it.")],
        stamps=Annotated[str | None, typer.Option(metavar="start|end", help="Which end of an interval a time is.")],
        every=Annotated[
            str | None, typer.Option(metavar="LENGTH", help="The length of an interval, such as '15 min'.")
        ],
        timezone=Annotated[
            str | None, typer.Option(metavar="ZONE", help="The file's clock: America/New_York, or -05:00.")
        ],
        year=Annotated[str | None, typer.Option(metavar="YEAR", help="The year, for dates that have none.")],
        sheet=Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")],
        date_order=Annotated[str | None, typer.Option(metavar="mdy|dmy|ymd", help="How to read 01/02/03.")],
        decimal=Annotated[str | None, typer.Option(metavar="point|comma", help="The decimal mark.")],
        running_total=Annotated[
            str | None, typer.Option(metavar="yes|no|net", help="Whether the numbers are a register's running total.")
        ],
    ),
]


def inspect(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A data file, a zip, a glob in quotes, or a filed page.")],
    *,
    binding_keys: _BindingFlags,
    form: FormatOption = Format.TEXT,
) -> None:
    """Show how a meter file, a price file or a filed page is understood.

    For a data file, also give the binding to paste into an inputs file.
    For a filed page, as PDF or text, show what its header and stamps say.

    Example: leafwise inspect usage.csv --timezone America/New_York
    """
    from leafwise.api.library import load
    from leafwise.results.inspection import inspection_text

    with reporting(form):
        inspection = load().inspect(file, **binding_keys)
    print_result(form, inspection, lambda: inspection_text(inspection), inspection.diagnostics)
