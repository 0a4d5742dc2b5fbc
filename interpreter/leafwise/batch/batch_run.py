"""One pass over a class of customers, under one leaf or two: what `batch` and `impact` have in common."""

import os
import tempfile
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from leafwise.batch.chunk_billing import Biller, lines_of
from leafwise.batch.common_faults import common_faults
from leafwise.batch.customers.opening import customers_table
from leafwise.batch.customers.table import whose
from leafwise.batch.intervals.layouts import Matrix
from leafwise.batch.job import LineAmounts, WorkerPayload
from leafwise.batch.output_paths import guard_inputs, output_path
from leafwise.batch.output_tables import SUFFIXES, table_file
from leafwise.batch.preparation import Progress, plan_batch
from leafwise.batch.workers.dask_cluster import connected, on_cluster
from leafwise.batch.workers.processes import on_cores
from leafwise.billing.arguments import InputsLike, PathLike, gather
from leafwise.billing.bills import require_charges, run_warnings
from leafwise.billing.shared_inputs import require_one_meaning
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, error, usage
from leafwise.engine.result_warnings import briefly
from leafwise.results.batch import Failure
from leafwise.results.bills import revisions_used
from leafwise.values.integers import Array, Integers
from leafwise.values.periods import Period

_ERROR_COLUMNS = {
    "customer": "text",
    "code": "text",
    "message": "text",
    "file": "text",
    "line": "whole",
    "hint": "text",
}
_MOST_ALIKE = 10


@dataclass(frozen=True)
class ExecutionOptions:
    """How the work is done. None of it changes a result."""

    workers: int | None
    scheduler: str | None
    chunk_size: int | None
    progress: Progress | None

    def __post_init__(self) -> None:
        if any(count is not None and count < 1 for count in (self.workers, self.chunk_size)):
            raise usage("the workers and the chunk size must each be at least 1", "leave them out to have them chosen")
        if self.scheduler is not None and (not self.scheduler or self.workers):
            raise usage("a scheduler needs an address, and has its own workers", "give it alone, like tcp://HOST:8786")


class BatchRun(ExitStack):
    """The outputs take their names only if the `with` block finishes, and `out` does so last."""

    def __init__(
        self,
        planner: Planner,
        sides: list[tuple[str, InputsLike]],
        periods: list[Period],
        inputs: InputsLike,
        customers: Any,
        ignore: Collection[str],
        means: ExecutionOptions,
        out: PathLike | None,
        errors: PathLike | None,
        report: PathLike | None = None,
    ) -> None:
        super().__init__()
        self._planner, self._means = planner, means
        self._out, self._errors = output_path(out, SUFFIXES), output_path(errors, SUFFIXES)
        self.report = output_path(report, (".html", ".htm"))
        self._errors_wanted = self._errors is not None
        if not self._errors and (beside := self._out or (self.report and self.report.with_suffix(".csv"))):
            self._errors = beside.with_suffix(f".errors{beside.suffix}")
        given, ignored = gather(inputs), [ignore] if isinstance(ignore, str) else ignore
        own = [(ref, gather(overrides)) for ref, overrides in sides]
        self._planned = planned = plan_batch(planner, own, periods, given, customers_table(customers), ignored)
        for run in planned.runs:
            require_charges(run)
        # A table of each customer's readings is judged as it is read, since its headings may state the unit.
        exempt = {name for name, layout in planned.layouts.items() if not isinstance(layout, Matrix)}
        exempt |= {name for _, named in own for name in named}
        require_one_meaning({name: each for name, each in given.items() if name not in exempt}, planned.runs)
        self._outputs = [path for path in (self._out, self._errors, self.report) if path]
        every = [each for named in (given, *(named for _, named in own)) for each in named.values()]
        guard_inputs(self._outputs, customers, every, planned.customer_table, planned.job.files)
        self.lines = [lines_of(run) for run in planned.runs]
        self.money = partial(_money, places=planned.job.places)
        self._findings: dict[Diagnostic, None] = {}
        self._failures: list[Failure] = []

    def table(self, columns: dict[str, str]) -> Callable[..., None] | None:
        """The function that adds rows to `out`, if there is one."""
        return self.enter_context(table_file(self._out, columns, self._planned.job.places)) if self._out else None

    def tallies(self) -> Iterator[tuple[list[str], tuple[LineAmounts, ...]]]:
        """Chunk by chunk, in the table's order: the customers who were billed, and their lines under each ref."""
        planned, means = self._planned, self._means
        progress = means.progress or (lambda *_: None)
        client = self.enter_context(connected(means.scheduler)) if means.scheduler else None
        chunks, said = planned.divided(means.chunk_size or planned.chunk_size(), self._scratch(), progress)
        self._findings |= dict.fromkeys(said)
        payload = partial(WorkerPayload.of, planned.job, self._planner.registry, planned.runs)
        if client:
            outcomes = on_cluster(client, payload(), chunks)
        else:
            biller = Biller(self._planner, planned.job, planned.runs)
            outcomes = on_cores(biller, payload, chunks, means.workers)
        progress("Billing", done := 0, len(planned.customer_table))
        for chunk, outcome in zip(chunks, self.enter_context(closing(outcomes)), strict=True):
            ids = chunk.customer_table.ids
            self._failures += (Failure(ids[at], found) for at, found in outcome.failures.items())
            self._findings |= dict.fromkeys(outcome.findings)
            kept = [at for at in range(len(ids)) if at not in outcome.failures]
            yield (
                [ids[at] for at in kept],
                tuple(LineAmounts(t.amounts[kept], t.applies[kept]) for t in outcome.tallies),
            )
            progress("Billing", done := done + len(ids), len(planned.customer_table))
        if common := common_faults(self._failures, planned.customer_table):
            raise LeafwiseError(*common)

    @staticmethod
    def sums(amounts: Array, axis: int) -> Array:
        return Integers.of(amounts).added(lambda array: array.sum(axis), amounts.shape[axis]).array

    def concluded(self) -> dict[str, Any]:
        """Writes the error table, and gives the fields that every result has."""
        planned, failures = self._planned, self._failures
        # One that is left from an earlier run would pass for this run's, so it is emptied.
        errors = self._errors if self._errors and (failures or self._errors_wanted or self._errors.exists()) else None
        if errors:
            write = self.enter_context(table_file(errors, _ERROR_COLUMNS, 0))
            rows = [_row(failure.customer, found) for failure in failures for found in failure.diagnostics]
            write(*([row[at] for row in rows] for at in range(len(_ERROR_COLUMNS))))
        caveats = (found for run in planned.runs for found in run_warnings(run, billing=True))
        findings = [*_failed(failures, len(planned.customer_table), errors), *_thinned(self._findings), *caveats]
        return {
            "billed": len(planned.customer_table) - len(failures),
            "failures": tuple(failures),
            "out": self._out,
            "errors": errors,
            "revisions": revisions_used(plan for run in planned.runs for plan in run.plans),
            "diagnostics": briefly([*findings, *planned.findings]),
        }

    def _scratch(self) -> Path:
        """Beside the output, where there should be room, and where a cluster's workers can see it."""
        beside = next((path.absolute().parent for path in self._outputs if os.access(path.parent, os.W_OK)), None)
        return Path(self.enter_context(tempfile.TemporaryDirectory(prefix=".unfinished-", dir=beside)))


def _money(units: int, places: int) -> Decimal:
    while places > 2 and units % 10 == 0:
        units, places = units // 10, places - 1
    return Decimal(f"{units}e-{places}")


def _row(customer: str, found: Diagnostic) -> tuple[object, ...]:
    span = found.span
    return customer, found.code, found.message, span and span.file, span and span.line, found.hint


def _failed(failures: list[Failure], customers: int, errors: Path | None) -> Iterator[Diagnostic]:
    """How many failed, and then the commonest causes."""
    if not failures:
        return
    message = f"{len(failures):,} of {counted(customers, 'customer')} could not be billed, and no total includes them"
    yield error("customers-failed", message, hint=f"{errors} has every cause" if errors else "")
    causes: dict[Diagnostic, dict[str, None]] = defaultdict(dict)
    for failure in failures:
        for found in failure.diagnostics:
            causes[found][failure.customer] = None
    for found in sorted(causes, key=lambda each: -len(causes[each]))[:_MOST_ALIKE]:
        yield replace(found, message=f"{whose(causes[found])}: {found.message}")


def _thinned(findings: Iterable[Diagnostic]) -> Iterator[Diagnostic]:
    """What is said of customer after customer is told for the first few, and counted for the rest."""
    alike: dict[object, list[Diagnostic]] = defaultdict(list)
    for found in findings:
        alike[found if found.code in ("assumed", "noted", "default-used") else (found.code, found.hint)].append(found)
    for own in alike.values():
        yield from own[:_MOST_ALIKE]
        if rest := own[_MOST_ALIKE:]:
            yield replace(rest[0], message=f"{rest[0].message} ({len(own):,} findings are of this sort)")
