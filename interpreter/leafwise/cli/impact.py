"""`leafwise impact`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from leafwise.api.library import load
from leafwise.cli import batch_options, options
from leafwise.cli.output import Format, FormatOption, reporting, table
from leafwise.diagnostics import counted, listed
from leafwise.results.batch import Impact
from leafwise.results.impact_report import change_cells, percentage
from leafwise.values.numbers import dollars
from leafwise.values.periods import Period

_MOST_SHOWN = 5


def impact(
    old: Annotated[str, typer.Argument(metavar="OLD", help="BOOK/LEAF, or BOOK/LEAF@REVISION to pin a revision.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The leaf or revision to compare with it.")],
    customers: batch_options.CustomersOption,
    month: options.MonthOption = None,
    start: options.FromOption = None,
    end: options.ToOption = None,
    through: options.ThroughOption = None,
    monthly: options.MonthlyOption = False,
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
    errors: batch_options.ErrorsOption = None,
    ignore: batch_options.IgnoreOption = None,
    workers: batch_options.WorkersOption = None,
    scheduler: batch_options.SchedulerOption = None,
    chunk_size: batch_options.ChunkOption = None,
    tariffs: options.TariffsOption = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Bill the same customers under two revisions or leaves, and show who pays more and who less.

    Example: leafwise impact town/1@0 town/1@1 --month 2017-11 --customers customers.csv --report impact.html
    """
    with reporting(form), batch_options.watched() as progress:
        result = load(*tariffs or ()).impact(
            old,
            new,
            options.inputs_from(inputs, settings),
            customers=customers,
            old_inputs=options.inputs_from(None, old_settings),
            new_inputs=options.inputs_from(None, new_settings),
            month=month,
            start=start,
            end=end,
            through=through,
            monthly=monthly,
            out=out,
            report=report,
            errors=errors,
            ignore=ignore or (),
            workers=workers,
            scheduler=scheduler,
            chunk_size=chunk_size,
            progress=progress,
        )
    batch_options.conclude(form, result, lambda: "\n\n".join(_paragraphs(result)))


def _paragraphs(result: Impact) -> Iterator[str]:
    amounts = ["Old", "New", "Change", ""]
    yield f"{result.old} to {result.new}: {Period(result.start, result.end)}, {counted(result.billed, 'customer')}"
    yield table([["Revenue", *amounts], *map(change_cells, (*result.charges, result.revenue))], "<>>>>", "  ")
    yield f"Pay more: {result.pay_more:,}    Pay less: {result.pay_less:,}    No change: {result.unchanged:,}"
    if result.percentiles:
        rows = [[str(p.percentile), dollars(p.change, signed=True), percentage(p.percent)] for p in result.percentiles]
        yield table([["Percentile", "Change", ""], *rows], "<>>", "  ")
    for title, changes in ("Largest increases", result.increases), ("Largest decreases", result.decreases):
        if changes:
            yield table([[title, *amounts], *map(change_cells, changes[:_MOST_SHOWN])], "<>>>>", "  ")
    if written := [path for path in (result.report, result.out) if path]:
        yield f"Written: {listed(written)}"
