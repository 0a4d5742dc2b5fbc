"""Many customers' bills."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import partial

import numpy as np

from leafwise.batch.batch_run import BatchRun, ExecutionOptions
from leafwise.batch.options import BatchOptions, CustomersLike
from leafwise.batch.output_tables import Coded
from leafwise.billing.arguments import InputsLike, requested_periods
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import usage
from leafwise.results.batch import Batch, BatchLine, ChargeTotal
from leafwise.values.integers import Array, Mask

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
    planner: Planner, ref: str, inputs: InputsLike, customers: CustomersLike, options: BatchOptions
) -> Batch:
    """The work of `Library.batch`."""
    periods = requested_periods(options)
    means = ExecutionOptions(
        options.get("workers"), options.get("scheduler"), options.get("chunk_size"), options.get("progress")
    )
    ignore, out, errors = options.get("ignore", ()), options.get("out"), options.get("errors")
    with BatchRun(planner, [(ref, None)], periods, inputs, customers, ignore, means, out, errors) as run:
        [lines] = run.lines
        keys = [
            (each.charge.definition.name, each.charge.revision.leaf, each.charge.revision.number) for _, each in lines
        ]
        facts = [(period.start, period.end, *key) for (period, _), key in zip(lines, keys, strict=True)]
        write, kept, totals = run.table(_COLUMNS), [], Counter[tuple[str, str, int]]()
        for ids, (tally,) in run.tallies():
            for key, units in zip(keys, run.sums(tally.amounts, axis=0).tolist(), strict=True):
                totals[key] += units
            if write:
                rows, columns = np.nonzero(tally.applies)
                about = (Coded([fact[at] for fact in facts], columns) for at in range(5))
                write(Coded(ids, rows), *about, tally.amounts[tally.applies])
            else:
                kept.append((ids, tally.amounts, tally.applies))
        money = run.money
        each_line = partial(_elsewhere, str(out)) if write else partial(_lines, kept, facts, money)
        charges = tuple(ChargeTotal(*key, money(units)) for key, units in totals.items())
        return Batch(total=money(sum(totals.values())), charges=charges, _lines=each_line, **run.concluded())


def _lines(
    kept: list[tuple[list[str], Array, Mask]],
    facts: list[tuple[date, date, str, str, int]],
    money: Callable[[int], Decimal],
) -> Iterator[BatchLine]:
    for ids, amounts, applies in kept:
        for row, column in np.argwhere(applies).tolist():
            yield BatchLine(ids[row], *facts[column], money(int(amounts[row, column])))


def _elsewhere(out: str) -> Iterator[BatchLine]:
    raise usage(f"the lines were written to {out}", "read that file, or leave `out` out to keep them")
