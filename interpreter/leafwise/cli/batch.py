"""`leafwise batch`."""

from pathlib import Path
from typing import Annotated

import typer

from leafwise.cli import batch_options, options
from leafwise.cli.output import Format, FormatOption, reporting


def batch(
    ref: options.RefArgument,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The lines of every bill: .csv or .parquet.")],
    *,
    customers: batch_options.CustomersOption = None,
    bills: batch_options.BillsOption = None,
    parts: Annotated[
        Path | None, typer.Option("--parts", metavar="FILE", help="Also write every quantity and rate to this table.")
    ] = None,
    determinants: Annotated[
        Path | None,
        typer.Option(
            "--determinants", metavar="FILE", help="Also write the class's totals to this CSV, for `revenue`."
        ),
    ] = None,
    period: options.PeriodFlags,
    inputs: options.InputsOption = None,
    settings: options.SetOption = None,
    batch_flags: batch_options.BatchFlags,
    tariffs: options.TariffsOption = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Bill many customers. Any who cannot be billed go to an error table, and the exit status is then 1.

    Example: leafwise batch rge-psc19/204.6 --month 2017-11 --customers customers.csv --inputs all.yaml --out bills.csv
    """
    from leafwise.api.library import load
    from leafwise.api.text_inputs import command_line_inputs
    from leafwise.results.batch import batch_text

    with reporting(form), batch_options.progress_bar() as progress:
        library, given = load(*tariffs or ()), command_line_inputs(inputs, settings)
        result = library.batch(
            ref,
            given,
            customers=customers,
            bills=bills,
            out=out,
            parts=parts,
            determinants=determinants,
            progress=progress,
            **period,
            **batch_flags,
        )
    batch_options.print_and_exit(form, result, lambda: batch_text(result, ref))
