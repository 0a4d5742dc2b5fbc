"""`leafwise audit`."""

from pathlib import Path
from typing import Annotated

import typer

from leafwise.cli import batch_options, options
from leafwise.cli.output import TableFormat, print_findings, reporting


def audit(
    ref: options.RefArgument,
    bills: Annotated[
        Path,
        typer.Option(
            "--bills",
            metavar="FILE",
            help="A table of bills: `start`, `end`, the inputs, `billed` and any `billed\\[Charge]`.",
        ),
    ],
    *,
    within: Annotated[
        str, typer.Option("--within", metavar="AMOUNT", help="The largest difference that passes, such as 0.02.")
    ] = "0",
    inputs: options.InputsOption = None,
    settings: options.SetOption = None,
    ignore: batch_options.IgnoreOption = None,
    out: options.WorkbookOption = None,
    tariffs: options.TariffsOption = None,
    form: Annotated[TableFormat, typer.Option("--format", help="How to print the audit.")] = TableFormat.TEXT,
) -> None:
    """Hold what a utility charged against its tariff. The exit status is 1 if a bill or a line differs.

    Example: leafwise audit town/1 --bills bills.csv --within 0.02
    """
    from leafwise.api.library import load
    from leafwise.api.text_inputs import command_line_inputs
    from leafwise.results.audit import audit_csv, audit_text

    with reporting(form):
        given = command_line_inputs(inputs, settings)
        result = load(*tariffs or ()).audit(ref, given, bills=bills, within=within, ignore=ignore or (), out=out)
    if form == TableFormat.CSV:
        print(audit_csv(result), end="")
        print_findings(result.diagnostics)
        raise typer.Exit(0 if result.passed else 1)
    batch_options.print_and_exit(form, result, lambda: audit_text(result))
