"""`leafwise impact`."""

from pathlib import Path
from typing import Annotated

import typer

from leafwise.cli import batch_options, options
from leafwise.cli.output import Format, FormatOption, reporting


def impact(
    old: Annotated[str, typer.Argument(metavar="OLD", help="BOOK/LEAF, or BOOK/LEAF@REVISION to pin a revision.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The leaf or revision to compare with it.")],
    *,
    customers: batch_options.CustomersOption = None,
    bills: batch_options.BillsOption = None,
    period: options.PeriodFlags,
    inputs: options.InputsOption = None,
    settings: options.SetOption = None,
    old_settings: Annotated[
        list[str] | None, typer.Option("--set-old", metavar="NAME=VALUE", help="As --set, for OLD alone.")
    ] = None,
    new_settings: Annotated[
        list[str] | None, typer.Option("--set-new", metavar="NAME=VALUE", help="As --set, for NEW alone.")
    ] = None,
    report: Annotated[Path | None, typer.Option("--report", metavar="FILE", help="Write a page of HTML.")] = None,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="Each customer's two totals: .csv or .parquet.")
    ] = None,
    batch_flags: batch_options.BatchFlags,
    tariffs: options.TariffsOption = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Bill the same customers under two revisions or leaves, and show who pays more and who less.

    Example: leafwise impact town/1@0 town/1@1 --month 2017-11 --customers customers.csv --report impact.html
    """
    from leafwise.api.library import load
    from leafwise.api.text_inputs import command_line_inputs
    from leafwise.results.impact import impact_text

    with reporting(form), batch_options.progress_bar() as progress:
        result = load(*tariffs or ()).impact(
            old,
            new,
            command_line_inputs(inputs, settings),
            customers=customers,
            bills=bills,
            old_inputs=command_line_inputs(None, old_settings),
            new_inputs=command_line_inputs(None, new_settings),
            out=out,
            report=report,
            progress=progress,
            **period,
            **batch_flags,
        )
    batch_options.print_and_exit(form, result, lambda: impact_text(result))
