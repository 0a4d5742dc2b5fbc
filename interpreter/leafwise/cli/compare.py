"""`leafwise compare`."""

import re
from typing import Annotated

import typer

from leafwise.cli import options
from leafwise.cli.output import TableFormat, print_result, reporting
from leafwise.diagnostics import quoted, usage


def compare(
    refs: Annotated[
        list[str], typer.Argument(metavar="REF...", help="Leaves or revisions. Changes are from the first.")
    ],
    *,
    period: options.PeriodFlags,
    vary: Annotated[
        list[str] | None,
        typer.Option("--vary", metavar="NAME=A,B,...", help="An input's values, a row for each. Two give a grid."),
    ] = None,
    unrounded: Annotated[bool, typer.Option("--unrounded", help="Round no line, only the totals shown.")] = False,
    inputs: options.InputsOption = None,
    settings: options.SetOption = None,
    out: options.WorkbookOption = None,
    tariffs: options.TariffsOption = None,
    form: Annotated[TableFormat, typer.Option("--format", help="How to print the bills.")] = TableFormat.TEXT,
) -> None:
    """Bill the same inputs under several revisions or leaves: typical bills, the cheapest rate, and break-even points.

    Example: leafwise compare town/1@0 town/1@1 --month 2026-09 --vary kWh=250,500,1000
    """
    from leafwise.api.library import load
    from leafwise.api.text_inputs import command_line_inputs
    from leafwise.results.typical_bills import typical_bills_csv, typical_bills_text

    with reporting(form):
        library, given = load(*tariffs or ()), command_line_inputs(inputs, settings)
        result = library.compare(refs, given, vary=_varied(vary or []), unrounded=unrounded, out=out, **period)
    print_result(
        form, result, lambda: typical_bills_text(result), result.diagnostics, lambda: typical_bills_csv(result)
    )


def _varied(flags: list[str]) -> dict[str, list[str]]:
    varied = {}
    for flag in flags:
        name, equals, text = (part.strip() for part in flag.partition("="))
        if not equals or not name or name in varied:
            cause = "names its input a second time" if name in varied else "is not NAME=A,B,..."
            raise usage(f"--vary {quoted(flag)} {cause}", "write it once, like --vary kWh=250,500,1000")
        # A comma inside braces is part of its value.
        varied[name] = re.split(r",(?![^{]*\})", text)
    return varied
