"""Many customers' bills."""

from collections import Counter, abc
from collections.abc import Callable, Collection, Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from leafwise.billing.arguments import DateLike, InputsLike, PathLike, periods_of
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import usage
from leafwise.results.batch import Batch, BatchLine, ChargeTotal
from leafwise.values.integers import Array, Mask

CustomersLike: TypeAlias = "PathLike | abc.Mapping[str, Any] | abc.Sequence[Any] | Any"
"""A CSV, xlsx or Parquet file; a pandas or Polars frame; a mapping of columns; or a list of customers, or of rows."""

_COLUMNS = {
    "customer": "text",
    "start": "date",
    "end": "date",
    "charge": "text",
    "leaf": "text",
    "revision": "whole",
    "amount": "money",
}


class BillsClasses:
    """The part of Library that bills many customers."""

    _planner: Planner

    def batch(
        self,
        ref: str,
        inputs: InputsLike = None,
        *,
        customers: CustomersLike,
        month: str | None = None,
        start: DateLike = None,
        end: DateLike = None,
        through: DateLike = None,
        monthly: bool = False,
        out: PathLike | None = None,
        errors: PathLike | None = None,
        ignore: Collection[str] = (),
        workers: int | None = None,
        scheduler: str | None = None,
        chunk_size: int | None = None,
        progress: Callable[[str, int, int], None] | None = None,
    ) -> Batch:
        """Bill every customer, to a CSV or Parquet file `out`, or else into memory.

        A customer who cannot be billed is among the result's `failures`, and in the table `errors`. A fault in the
        call, the tariff or the layout of a file raises, and so does one that is the same for every customer.
        `ignore` names columns of `customers` that are no inputs.
        `workers` caps the processes used here; `scheduler` is the address of a Dask cluster to use instead.
        `progress` is told the name of a stage, how much of it is done, and how much there is.
        """
        # These import Polars, which no single bill should wait for.
        from leafwise.batch.batch_run import BatchRun, ExecutionOptions
        from leafwise.batch.output_tables import Coded

        periods = periods_of(month, start, end, through, monthly=monthly)
        means = ExecutionOptions(workers, scheduler, chunk_size, progress)
        with BatchRun(self._planner, [(ref, None)], periods, inputs, customers, ignore, means, out, errors) as run:
            [lines] = run.lines
            keys = [
                (each.charge.definition.name, each.charge.revision.leaf, each.charge.revision.number)
                for _, each in lines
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
