"""One pass over a class of customers, under one leaf or two: what `batch` and `impact` have in common."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from leafwise.batch import part_rows
from leafwise.batch.chunk_billing import Auditor, Biller
from leafwise.batch.customers.bill_table import BillTable
from leafwise.batch.failures import ERROR_COLUMNS, common_errors, failure_findings, first_few, write_errors
from leafwise.batch.intervals.layouts import Matrix
from leafwise.batch.job import LineAmounts, WorkerPayload, lines_of
from leafwise.batch.options import BatchOptions, CustomersLike, batch_periods, check_execution
from leafwise.batch.output_tables import SUFFIXES, table_file
from leafwise.batch.part_totals import PartTotals
from leafwise.batch.planning import plan_batch
from leafwise.batch.workers.dask_cluster import connected, on_cluster
from leafwise.batch.workers.processes import on_cores
from leafwise.billing.arguments import InputsLike, PathLike, gather
from leafwise.billing.bills import require_charges, run_warnings
from leafwise.billing.output_paths import guard_inputs, output_path
from leafwise.billing.shared_inputs import require_one_meaning
from leafwise.books.model import require_one_currency
from leafwise.books.yaml_nodes import Node
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError
from leafwise.engine.result_warnings import without_repeats
from leafwise.readers import Files
from leafwise.results.batch import Failure
from leafwise.results.output_files import scratch_folder
from leafwise.results.revisions_used import revisions_used


class BatchRun(ExitStack):
    """The outputs take their names only if the `with` block finishes, and `out` does so last."""

    def __init__(
        self,
        planner: Planner,
        sides: list[tuple[str, InputsLike]],
        inputs: InputsLike,
        customers: CustomersLike,
        options: BatchOptions,
        report: PathLike | None = None,
        *,
        parts: PathLike | None = None,
        determinants: PathLike | None = None,
    ) -> None:
        super().__init__()
        bills = options.get("bills")
        periods = batch_periods(customers, options)
        rows = customers if bills is None else bills
        check_execution(options)
        self._planner, self._options = planner, options
        self._out, self._errors = (
            output_path(options.get("out"), SUFFIXES),
            output_path(options.get("errors"), SUFFIXES),
        )
        self.report = output_path(report, (".html", ".htm"))
        self._parts = output_path(parts, SUFFIXES)
        self.determinants, self.part_totals = output_path(determinants, (".csv",)), PartTotals()
        self._errors_requested = self._errors is not None
        if not self._errors and (beside := self._out or (self.report and self.report.with_suffix(".csv"))):
            self._errors = beside.with_suffix(f".errors{beside.suffix}")
        ignore = options.get("ignore", ())
        given, ignored = gather(inputs), [ignore] if isinstance(ignore, str) else ignore
        overrides = [(ref, gather(overridden)) for ref, overridden in sides]
        plan = plan_batch(planner, overrides, periods, given, rows, ignored)
        job = replace(plan.job, with_parts=bool(self._parts), with_determinants=bool(self.determinants))
        self.plan = plan = replace(plan, job=job)
        self.period = plan.job.whole
        for run in plan.runs:
            require_charges(run)
        # A table of each customer's readings is judged as it is read, since its headings may state the unit.
        exempt = {name for name, layout in plan.layouts.items() if not isinstance(layout, Matrix)}
        exempt |= {name for _, overridden in overrides for name in overridden}
        require_one_meaning({name: given[name] for name in given if name not in exempt}, plan.runs)
        self._outputs = [
            path for path in (self._out, self._errors, self.report, self._parts, self.determinants) if path
        ]
        every_input = [*given.values(), *(value for _, overridden in overrides for value in overridden.values())]
        guard_inputs(self._outputs, rows, every_input, self.cells_naming_files())
        self.lines = [lines_of(run) for run in plan.runs]
        self.currency = require_one_currency(run.reference.leaf.book for run in plan.runs)
        self.money = partial(_money, places=plan.job.places, fewest=self.currency.places)
        self._findings: dict[Diagnostic, None] = {}
        self._failures: list[Failure] = []

    def cells_naming_files(self) -> Iterator[tuple[Node, Files | None]]:
        table = self.plan.customer_table
        for heading, texts in table.cells.items():
            for text in {text for text in texts if "file" in text and text.startswith("{")}:
                with suppress(LeafwiseError):
                    yield table.cell_node(text, heading.name), self.plan.job.files

    def table(self, columns: dict[str, str]) -> Callable[..., None] | None:
        """The function that adds rows to `out`, if there is one."""
        return self.enter_context(table_file(self._out, columns, self.plan.job.places)) if self._out else None

    def billed_chunks(self, auditor: Auditor | None = None) -> Iterator[tuple[list[str], tuple[LineAmounts, ...]]]:
        """Chunk by chunk, in the table's order: the customers who were billed, and their lines under each ref."""
        plan, options = self.plan, self._options
        progress = options.get("progress") or (lambda *_: None)
        client = self.enter_context(connected(address)) if (address := options.get("scheduler")) else None
        size = options.get("chunk_size") or plan.chunk_size()
        chunks, data_findings = plan.chunks(size, self._scratch(), progress)
        self._findings |= dict.fromkeys(data_findings)
        payload = partial(WorkerPayload.of, plan.job, self._planner.registry, plan.runs)
        if client:
            outcomes = on_cluster(client, payload(), chunks)
        else:
            biller = Biller(self._planner, plan.job, plan.runs, auditor)
            outcomes = on_cores(biller, payload, chunks, 1 if auditor else options.get("workers"))
        add_parts = self.enter_context(table_file(self._parts, part_rows.COLUMNS, 0)) if self._parts else None
        progress("Billing", done := 0, len(plan.customer_table))
        for outcome in self.enter_context(closing(outcomes)):
            ids = plan.customer_table.ids[done : done + size]
            self._failures += (Failure(ids[index], errors) for index, errors in outcome.failures.items())
            self._findings |= dict.fromkeys(outcome.findings)
            if add_parts:
                part_rows.write_parts(add_parts, ids, [block for block in outcome.parts if not block.priced])
            self.part_totals.add(outcome.parts)
            kept = np.delete(np.arange(len(ids)), list(outcome.failures))
            amounts = tuple(
                replace(side, customers=np.searchsorted(kept, side.customers)) if outcome.failures else side
                for side in outcome.line_amounts
            )
            yield [ids[index] for index in kept.tolist()], amounts
            progress("Billing", done := done + len(ids), len(plan.customer_table))
        if self._failures and isinstance(plan.customer_table, BillTable) and plan.customer_table.ids == [""]:
            raise LeafwiseError(*self._failures[0].diagnostics)
        if common := common_errors(self._failures, plan.customer_table):
            raise LeafwiseError(*common)

    def conclude(self) -> dict[str, Any]:
        """Writes the error table, and gives the fields that every result has."""
        plan, failures = self.plan, self._failures
        # One that is left from an earlier run would pass for this run's, so it is emptied.
        errors = (
            self._errors if self._errors and (failures or self._errors_requested or self._errors.exists()) else None
        )
        if errors:
            write_errors(self.enter_context(table_file(errors, ERROR_COLUMNS, 0)), failures)
        result_warnings = (finding for run in plan.runs for finding in run_warnings(run, billing=True))
        findings = [
            *failure_findings(failures, len(plan.customer_table), errors),
            *first_few(self._findings),
            *result_warnings,
        ]
        return {
            "billed": len(plan.customer_table) - len(failures),
            "failures": tuple(failures),
            "currency": self.currency.code,
            "out": self._out,
            "errors": errors,
            "revisions": revisions_used(compiled for run in plan.runs for compiled in run.plans),
            "diagnostics": without_repeats([*findings, *plan.findings]),
        }

    def _scratch(self) -> Path:
        """Beside the output, where there should be room, and where a cluster's workers can see it."""
        beside = next((path.absolute().parent for path in self._outputs if os.access(path.parent, os.W_OK)), None)
        if beside or self._options.get("scheduler"):
            return self.enter_context(scratch_folder(beside or Path(tempfile.gettempdir())))
        # Customers' data in the system's folder is kept from other users, when no worker needs it.
        return Path(self.enter_context(tempfile.TemporaryDirectory(prefix=".unfinished-")))


def _money(units: int, places: int, fewest: int) -> Decimal:
    while places > fewest and units % 10 == 0:
        units, places = units // 10, places - 1
    return Decimal(f"{units}e-{places}")
