"""`leafwise batch`."""

from pathlib import Path
from typing import Annotated

import typer

from leafwise.api.library import load
from leafwise.cli import batch_options, options
from leafwise.cli.output import Format, FormatOption, reporting, table_with_total
from leafwise.diagnostics import counted
from leafwise.results.batch import Batch
from leafwise.values.numbers import dollars


def batch(
    ref: options.RefArgument,
    customers: batch_options.CustomersOption,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The lines of every bill: .csv or .parquet.")],
    month: options.MonthOption = None,
    start: options.FromOption = None,
    end: options.ToOption = None,
    through: options.ThroughOption = None,
    monthly: options.MonthlyOption = False,
    inputs: options.InputsOption = None,
    settings: options.SetOption = None,
    errors: batch_options.ErrorsOption = None,
    ignore: batch_options.IgnoreOption = None,
    workers: batch_options.WorkersOption = None,
    scheduler: batch_options.SchedulerOption = None,
    chunk_size: batch_options.ChunkOption = None,
    tariffs: options.TariffsOption = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Bill many customers. Any who cannot be billed go to an error table, and the exit status is then 1.

    Example: leafwise batch rge-psc19/204.6 --month 2017-11 --customers customers.csv --inputs all.yaml --out bills.csv
    """
    with reporting(form), batch_options.watched() as progress:
        result = load(*tariffs or ()).batch(
            ref,
            options.inputs_from(inputs, settings),
            customers=customers,
            month=month,
            start=start,
            end=end,
            through=through,
            monthly=monthly,
            out=out,
            errors=errors,
            ignore=ignore or (),
            workers=workers,
            scheduler=scheduler,
            chunk_size=chunk_size,
            progress=progress,
        )
    batch_options.conclude(form, result, lambda: _text(ref, result))


def _text(ref: str, result: Batch) -> str:
    rows = [[each.charge, f"Leaf {each.leaf} Rev. {each.revision}", dollars(each.amount)] for each in result.charges]
    rows.append(["Total", "", dollars(result.total)])
    heading = f"{ref}: {counted(result.billed, 'customer')} billed, in {result.out}"
    return "\n".join([heading, "", table_with_total(rows, "<<>")])
