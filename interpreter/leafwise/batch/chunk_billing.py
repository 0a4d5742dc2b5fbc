"""Billing one chunk of customers. Each process has one biller, which keeps plans and shared inputs between chunks."""

import gc
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from threading import Lock

import numpy as np

from leafwise.batch.customers.column_inputs import is_zero
from leafwise.batch.customers.input_layer import CustomerLayer, SeriesOpeners, is_compound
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
from leafwise.books.registry import BookRegistry
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, error
from leafwise.engine.input_opening import InputOpener
from leafwise.engine.result_warnings import findings_of
from leafwise.engine.run import Run, WorkedLine
from leafwise.values.integers import Array
from leafwise.values.series import Series, SeriesSpec
from leafwise.values.units import Unit

_MOST_DIGITS = 18
_MOST_ERRORS = 12

_Failures = dict[int, list[Diagnostic]]


class Biller:
    def __init__(self, planner: Planner, job: BatchJob, runs: list[Run]) -> None:
        self._planner, self._job, self._runs = planner, job, runs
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
        shapes = [(len(table), len(lines_of(run))) for run in self._runs]
        results = tuple(LineAmounts(np.zeros(shape, dtype=np.int64), np.zeros(shape, dtype=bool)) for shape in shapes)
        failures: dict[int, tuple[Diagnostic, ...]] = {row: (finding,) for row, finding in table.row_errors.items()}
        findings: dict[Diagnostic, None] = {}
        pending = self._groups(table)[::-1]
        while pending:
            positions = pending.pop()
            group = table if len(positions) == len(table) else table.taken(positions)
            series: SeriesOpeners = {
                name: (binding.node.span, cache(partial(self._series, name, data[name], positions, group.ids)))
                for name, binding in self._job.bindings.items()
            }
            failed: _Failures = defaultdict(list)
            # Both sides of a comparison record their units here, so a bare number cannot mean one thing on each.
            units: dict[str, Unit] = {}
            for run, amounts in zip(self._runs, results, strict=True):
                opener = InputOpener(run.inputs.period, run.inputs.zone, units)
                layer = CustomerLayer(group, series, self._job.files, opener)
                findings |= dict.fromkeys(self._bill_group(run, layer, amounts, positions, failed))
            retried = [member for member in sorted(failed) if len(positions) > 1 and _is_contagious(failed[member])]
            pending += [half for half in np.array_split(positions[retried], 2) if len(half)]
            failures |= {int(positions[member]): _causes(failed[member]) for member in failed.keys() - set(retried)}
        for amounts in results:
            amounts.applies[list(failures)] = False
            amounts.amounts[~amounts.applies] = 0
        return ChunkResult(results, dict(sorted(failures.items())), tuple(findings))

    def _groups(self, table: CustomerTable) -> list[Array]:
        """Customers are billed together unless their cells differ in form: in their labels, say, or their schedules."""
        forms: list[list[object]] = []
        labelled = defaultdict(list)
        for heading, texts in table.cells.items():
            if declared := self._declared.get(heading.name):
                if compound := {text for text in set(texts) if is_compound(text, declared)}:
                    forms.append([text if text in compound else "" for text in texts])
                if declared.axes:
                    labelled[heading.name, heading.labels].append(heading)
                if declared.axes and not heading.labels and declared.kind == "number":
                    # A zero holds for any label, where another amount does not.
                    zeros = set(filter(is_zero, set(texts)))
                    forms.append([text in zeros for text in texts])
        forms += [table.filled(headings).tolist() for headings in labelled.values()]
        groups = defaultdict(list)
        for position, *form in zip(range(len(table)), *forms, strict=True):
            if position not in table.row_errors:
                groups[tuple(form)].append(position)
        return list(map(np.array, groups.values()))

    def _series(self, name: str, data: ChunkRows | Array, positions: Array, ids: list[str], spec: SeriesSpec) -> Series:
        binding = self._job.bindings[name]
        if not isinstance(data, ChunkRows):
            return MatrixReader(binding, spec).read(data, positions, ids)
        if (name, spec) not in self._table_readers:
            self._table_readers[name, spec] = TableReader(binding, spec)
        return self._table_readers[name, spec].read(data, positions, ids)

    def _bill_group(
        self, shared: Run, layer: CustomerLayer, amounts: LineAmounts, positions: Array, failed: _Failures
    ) -> list[Diagnostic]:
        """Fills in the amounts and the failures, and gives the warnings and notes. Raises for broken shared data."""
        run, lines = Run(self._planner, shared.reference, self._job.periods, shared.inputs.with_layer(layer)), []
        run.inputs.open_all(run.plans)
        errors = layer.errors()
        try:
            lines = [line for cycle in run.cycles for line in run.lines(cycle)]
            for column, line in enumerate(lines):
                amounts.amounts[positions, column] = self._units(line)
                amounts.applies[positions, column] = line.applies.array
                errors += _errors(line, len(positions))
        except LeafwiseError as problem:
            errors += [(member, finding) for member in range(len(positions)) for finding in problem.diagnostics]
        shared_errors = shared.inputs.opener.series_errors
        if shared_errors and (met := {finding for _, finding in errors}.intersection(shared_errors)):
            raise LeafwiseError(*(finding for finding in shared_errors if finding in met))
        for member, finding in errors:
            failed[member].append(layer.locate(finding, member, shared.inputs.given))
        if len(failed) == len(positions):
            return []
        return findings_of(item for line in lines for share in line.shares for item in share.trail)

    def _units(self, line: WorkedLine) -> Array:
        units = line.amount.numbers.scaled(10**self._job.places).rounded()
        array = (units.numerators().times(int(units.scale))).array
        if (large := np.asarray(abs(array) >= 10**_MOST_DIGITS)).any():
            if (large & ~line.amount.faulty).any():
                message = (
                    f"{line.charge.definition.name} has more than {_MOST_DIGITS} digits, which a batch cannot hold"
                )
                raise LeafwiseError(error("limit", message, line.charge.definition.entry.span, "check its inputs"))
            return np.where(large, 0, array)
        return np.asarray(array)


def _is_contagious(errors: list[Diagnostic]) -> bool:
    """Whether an error stops a whole term, so that one customer can bring it on all who are billed alongside."""
    return any(finding.code in ("limit", "label-mismatch") for finding in errors)


def _causes(errors: list[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Two revisions often say the same thing, each of its own line."""
    return tuple({finding.message: finding for finding in errors}.values())[:_MOST_ERRORS]


def _errors(line: WorkedLine, customers: int) -> Iterator[tuple[int, Diagnostic]]:
    for fault in line.amount.faults:
        for member in np.flatnonzero(np.broadcast_to(fault.mask, (customers,))).tolist():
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
