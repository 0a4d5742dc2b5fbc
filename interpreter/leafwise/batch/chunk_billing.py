"""Billing one chunk of customers. Each process has one biller, which keeps plans and shared inputs between chunks."""

import gc
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from threading import Lock
from typing import Protocol

import numpy as np

from leafwise.batch.customers.group import GroupInputs, alike_in_form
from leafwise.batch.customers.input_layer import SeriesOpeners
from leafwise.batch.customers.table import CustomerTable
from leafwise.batch.intervals.chunk_sources import ChunkRows
from leafwise.batch.intervals.matrix_reader import MatrixReader
from leafwise.batch.intervals.table_reader import TableReader
from leafwise.batch.job import (
    BatchJob,
    Chunk,
    ChunkResult,
    LineAmounts,
    WorkerPayload,
    declarations,
    digests_of,
    lines_of,
)
from leafwise.batch.part_rows import PartRows, determinant_rows, in_last_place, information_rows, line_rows
from leafwise.billing.information import information
from leafwise.books.registry import BookRegistry
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, error
from leafwise.engine.evaluation_frames import Cycle
from leafwise.engine.line_parts import rounded
from leafwise.engine.result_warnings import findings_of
from leafwise.engine.run import Run, WorkedLine
from leafwise.values.fields import EVERYWHERE, Field
from leafwise.values.integers import Array, Mask
from leafwise.values.series import Series, SeriesSpec
from leafwise.values.units import Unit

_MOST_DIGITS = 18
_MOST_ERRORS = 12

_Failures = dict[int, list[Diagnostic]]


class Auditor(Protocol):
    """Looks at the working of each group, which is not kept."""

    def wanted(self, bills: CustomerTable) -> Mask:
        """The bills whose errors count. The others are only history."""

    def examine(self, run: Run, tables: list[CustomerTable], members: list[int]) -> None:
        """`tables` has the rows of each bill of the run, and `members` the customers who were billed."""


class Biller:
    def __init__(self, planner: Planner, job: BatchJob, runs: list[Run], auditor: Auditor | None = None) -> None:
        self._planner, self._job, self._runs, self._auditor = planner, job, runs, auditor
        self._positions = [
            {(period, piece.charge): position for position, (period, piece) in enumerate(lines_of(run))} for run in runs
        ]
        self._turn = Lock()
        self._table_readers: dict[tuple[str, SeriesSpec], TableReader] = {}
        self._declared = {name: declared[-1] for name, declared in declarations(runs).items()}

    @staticmethod
    def of(payload: WorkerPayload) -> "Biller":
        planner = Planner(BookRegistry(payload.folders))
        runs = payload.job.runs(planner)
        if digests_of(runs) != payload.digests:
            message = "a tariff file has changed since it was loaded"
            raise LeafwiseError(error("unreadable-file", message, hint="load the books again, and run the batch again"))
        return Biller(planner, payload.job, runs)

    def bill(self, chunk: Chunk) -> ChunkResult:
        """Threads may read at once, but take turns to bill."""
        data = {name: source.read(self._job.bindings[name]) for name, source in chunk.sources.items()}
        with self._turn, _collected_after():
            return self._bill(chunk.customer_table, data)

    def _bill(self, table: CustomerTable, data: dict[str, ChunkRows | Array]) -> ChunkResult:
        results: list[list[LineAmounts]] = [[] for _ in self._runs]
        failures = dict(table.row_errors)
        findings: dict[Diagnostic, None] = {}
        part_rows: list[PartRows] = []
        pending = [
            (positions, tables, members)
            for positions, tables in table.cycles()
            for members in alike_in_form(tables, self._declared)
        ][::-1]
        while pending:
            positions, tables, members = pending.pop()
            if len(members) < len(positions):
                positions, tables = positions[members], [table.taken(members) for table in tables]
            series: SeriesOpeners = {
                name: (binding.node.span, cache(partial(self._series, name, data[name], positions, tables[0].ids)))
                for name, binding in self._job.bindings.items()
            }
            failed: _Failures = defaultdict(list)
            # Both sides of a comparison record their units here, so a bare number cannot mean one thing on each.
            units: dict[str, Unit] = {}
            sides = [
                self._bill_group(
                    side, GroupInputs(run.inputs, tables, series, self._job.files, units), failed, findings
                )
                for side, run in enumerate(self._runs)
            ]
            for parts, (amounts, rows) in zip(results, sides, strict=True):
                part_rows += (block.of_chunk(positions, list(failed)) for block in rows)
                kept = LineAmounts.joined([amounts], list(failed)) if failed else amounts
                parts.append(replace(kept, customers=positions[kept.customers]))
            retried = [member for member in sorted(failed) if len(positions) > 1 and _is_contagious(failed[member])]
            pending += [(positions, tables, half) for half in np.array_split(np.array(retried), 2) if len(half)]
            failures |= {
                int(positions[member]): _causes(failed[member], table.file) for member in failed.keys() - set(retried)
            }
        line_amounts = tuple(LineAmounts.joined(parts) for parts in results)
        return ChunkResult(line_amounts, dict(sorted(failures.items())), tuple(findings), tuple(part_rows))

    def _series(self, name: str, data: ChunkRows | Array, positions: Array, ids: list[str], spec: SeriesSpec) -> Series:
        binding = self._job.bindings[name]
        if not isinstance(data, ChunkRows):
            return MatrixReader(binding, spec).read(data, positions, ids)
        if (name, spec) not in self._table_readers:
            self._table_readers[name, spec] = TableReader(binding, spec)
        return self._table_readers[name, spec].read(data, positions, ids)

    def _bill_group(
        self, side: int, group: GroupInputs, failed: _Failures, findings: dict[Diagnostic, None]
    ) -> tuple[LineAmounts, list[PartRows]]:
        """The lines and parts under one ref. Adds to the failures and the findings. Raises for broken shared data."""
        shared, size = self._runs[side], len(group.tables[0])
        run = Run(self._planner, shared.reference, group.bills or self._job.periods, group.inputs)
        run.inputs.open_all(run.plans)
        errors: list[tuple[int, Diagnostic, int | None]] = [(*fault, None) for fault in group.errors()]
        lines: list[tuple[Cycle, WorkedLine]] = []
        amounts, rows = LineAmounts.joined([]), list[PartRows]()
        try:
            lines = [(cycle, line) for cycle in run.cycles for line in run.lines(cycle)]
            amounts = self._amounts(side, run, lines, size)
            for cycle, line in lines:
                wanted = self._auditor.wanted(group.tables[cycle.number]) if self._auditor else EVERYWHERE
                errors += [(*fault, cycle.number) for fault in _errors(line.amount, size, wanted)]
            for cycle in run.cycles if self._job.with_parts else ():
                rows += (block for line in run.lines(cycle) for block in line_rows(run, cycle.period, line, size))
                for worked in information(run, cycle):
                    rows += information_rows(cycle.period, worked, size)
                    errors += [(*fault, cycle.number) for fault in _errors(worked.value, size, EVERYWHERE)]
            for _, line in lines if self._job.with_determinants else ():
                rows += determinant_rows(run, line, size)
        except LeafwiseError as problem:
            errors += [(member, finding, None) for member in range(size) for finding in problem.diagnostics]
        shared_errors = shared.inputs.opener.series_errors
        if shared_errors and (met := {finding for _, finding, _ in errors}.intersection(shared_errors)):
            raise LeafwiseError(*(finding for finding in shared_errors if finding in met))
        for member, finding, bill in errors:
            failed[member].append(group.locate(finding, member, bill))
        if len(failed) < size:
            trails = (item for _, line in lines for share in line.shares for item in share.trail)
            findings |= dict.fromkeys(map(group.for_all, findings_of(trails)))
            if self._auditor:
                self._auditor.examine(run, group.tables, [member for member in range(size) if member not in failed])
        return amounts, rows

    def _amounts(self, side: int, run: Run, lines: list[tuple[Cycle, WorkedLine]], size: int) -> LineAmounts:
        columns = [
            (self._positions[side][cycle.period, line.charge], self._units(line, amount), applies)
            for cycle, line in lines
            for amount, applies in _as_billed(run, line)
        ]
        units, applying = np.zeros((size, len(columns)), dtype=np.int64), np.zeros((size, len(columns)), dtype=bool)
        for column, (_, amounts, applies) in enumerate(columns):
            units[:, column], applying[:, column] = amounts, applies
        positions = np.array([position for position, _, _ in columns], np.int64)
        members, kept = np.nonzero(applying)
        return LineAmounts(members, positions[kept], units[applying])

    def _units(self, line: WorkedLine, amount: Field) -> Array:
        array = in_last_place(amount, self._job.places)
        if (large := np.asarray(abs(array) >= 10**_MOST_DIGITS)).any():
            if (large & ~line.amount.faulty).any():
                message = (
                    f"{line.charge.definition.name} has more than {_MOST_DIGITS} digits, which a batch cannot hold"
                )
                raise LeafwiseError(error("limit", message, line.charge.definition.entry.span, "check its inputs"))
            return np.where(large, 0, array)
        return np.asarray(array)


def _as_billed(run: Run, line: WorkedLine) -> Iterator[tuple[Field, Mask]]:
    """A line's amount, and who has it. With `split`, each part is a line."""
    whole = line.applies.array
    for part in run.parts(line) if line.charge.charge.split else ():
        yield rounded(part.amount, line.charge.charge), part.applies.array
        whole = whole & ~part.applies.array
    yield line.amount, whole


def _is_contagious(errors: list[Diagnostic]) -> bool:
    """Whether an error stops a whole term, so that one customer can bring it on all who are billed alongside."""
    return any(finding.code in ("limit", "label-mismatch") for finding in errors)


def _causes(errors: list[Diagnostic], table: str) -> tuple[Diagnostic, ...]:
    """Two revisions often say the same thing, each of its own line. Two rows of the table are two causes."""
    causes: dict[object, Diagnostic] = {}
    for finding in errors:
        causes.setdefault(
            (finding.message, finding.span if finding.span and finding.span.file == table else None), finding
        )
    return tuple(causes.values())[:_MOST_ERRORS]


def _errors(field: Field, customers: int, wanted: Mask) -> Iterator[tuple[int, Diagnostic]]:
    for fault in field.faults:
        for member in np.flatnonzero(np.broadcast_to(fault.mask, (customers,)) & wanted).tolist():
            yield member, fault.explain(member)


@contextmanager
def _collected_after() -> Iterator[None]:
    """A run's frames refer to one another, and hold large arrays.

    Left to the collector, they would grow old during the chunk and then linger. Kept young, they go at little cost.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.collect(0)
        if was_enabled:
            gc.enable()
