"""`leafwise bill`."""

from typing import Annotated

import typer

from leafwise.cli import options
from leafwise.cli.output import TableFormat, print_result, reporting
from leafwise.diagnostics import usage


def bill(
    ref: options.RefArgument,
    *,
    period: options.PeriodFlags,
    inputs: options.InputsOption = None,
    settings: options.SetOption = None,
    explain: options.ExplainOption = False,
    parts: Annotated[bool, typer.Option("--parts", help="In CSV, a row for each quantity and rate.")] = False,
    out: options.WorkbookOption = None,
    tariffs: options.TariffsOption = None,
    form: Annotated[TableFormat, typer.Option("--format", help="How to print the bills.")] = TableFormat.TEXT,
) -> None:
    """Work out itemised bills.

    Example: leafwise bill rge-psc19/204.6 --month 2010-01 --inputs tariffs/rge-psc19/samples/204.6.yaml
    """
    from leafwise.api.library import load
    from leafwise.api.text_inputs import command_line_inputs
    from leafwise.results.bill_csv import billing_csv, parts_csv
    from leafwise.results.bill_text import billing_text

    with reporting(form):
        if explain and form == TableFormat.CSV:
            raise usage("CSV has no room for the working", "use --explain with text or JSON")
        if parts and form != TableFormat.CSV:
            raise usage("--parts is for CSV, since text and JSON always have the parts", "add --format csv")
        given = command_line_inputs(inputs, settings)
        billing = load(*tariffs or ()).bill(ref, given, explain=explain, out=out, **period)
    as_csv = parts_csv if parts else billing_csv
    print_result(form, billing, lambda: billing_text(billing, ref), billing.diagnostics, lambda: as_csv(billing))
