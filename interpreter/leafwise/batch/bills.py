"""Many customers' bills."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from leafwise.batch.batch_run import BatchRun
from leafwise.batch.job import LineAmounts
from leafwise.batch.options import BatchOptions, CustomersLike
from leafwise.batch.output_tables import Coded
from leafwise.batch.part_totals import PartTotal
from leafwise.billing.arguments import InputsLike, PathLike
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import usage
from leafwise.results.batch import Batch, BatchLine, ChargeTotal
from leafwise.results.bills import Section
from leafwise.results.output_files import written_whole

_COLUMNS = {
    "customer": "text",
    "start": "date",
    "end": "date",
    "charge": "text",
    "leaf": "text",
    "revision": "whole",
    "amount": "money",
}


def bill_customers(
    planner: Planner,
    ref: str,
    inputs: InputsLike,
    customers: CustomersLike,
    options: BatchOptions,
    parts: PathLike | None,
    determinants: PathLike | None,
    tabulate: Callable[[list[PartTotal]], str],
) -> Batch:
    """The work of `Library.batch`. `tabulate` gives the text of the table of determinants."""
    with BatchRun(planner, [(ref, None)], inputs, customers, options, parts=parts, determinants=determinants) as run:
        [lines] = run.lines
        planned = [piece.charge for _, piece in lines]
        keys = [(charge.definition.name, charge.revision.leaf, charge.revision.number) for charge in planned]
        line_details = [(period.start, period.end, *key) for (period, _), key in zip(lines, keys, strict=True)]
        write, kept, totals = run.table(_COLUMNS), [], Counter[tuple[str, str, int]]()
        subtotals = Counter[str]()
        for ids, (chunk,) in run.billed_chunks():
            for key, charge, units in zip(keys, planned, chunk.sums(chunk.lines, len(keys)).tolist(), strict=True):
                totals[key] += units
                subtotals[charge.section] += units
            if write:
                detail_columns = (Coded([details[at] for details in line_details], chunk.lines) for at in range(5))
                write(Coded(ids, chunk.customers), *detail_columns, chunk.amounts)
            else:
                kept.append((ids, chunk))
        if run.determinants:
            scratch = run.enter_context(written_whole(run.determinants, overwrite=True))
            scratch.write_text(tabulate([*run.part_totals.totals.values()]), encoding="utf-8")
        money = run.money
        read_lines = (
            partial(_lines_on_disk, str(options.get("out"))) if write else partial(_lines, kept, line_details, money)
        )
        charges = tuple(ChargeTotal(*key, money(units)) for key, units in totals.items())
        sections = tuple(Section(title, money(units)) for title, units in subtotals.items() if title)
        total = money(sum(totals.values()))
        return Batch(total=total, charges=charges, sections=sections, _lines=read_lines, **run.conclude())


def _lines(
    kept: list[tuple[list[str], LineAmounts]],
    line_details: list[tuple[date, date, str, str, int]],
    money: Callable[[int], Decimal],
) -> Iterator[BatchLine]:
    for ids, chunk in kept:
        for customer, line, units in zip(chunk.customers, chunk.lines, chunk.amounts.tolist(), strict=True):
            start, end, charge, leaf, revision = line_details[line]
            yield BatchLine(ids[customer], start, end, charge, leaf, revision, money(units))


def _lines_on_disk(out: str) -> Iterator[BatchLine]:
    raise usage(f"the lines were written to {out}", "read that file, or leave `out` out to keep them")
