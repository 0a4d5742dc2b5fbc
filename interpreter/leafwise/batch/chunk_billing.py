"""Billing one chunk of customers. Each process has one biller, which keeps plans and shared inputs between chunks."""

import gc
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from threading import Lock

import numpy as np

from leafwise.batch.customers.column_inputs import filled, is_zero
from leafwise.batch.customers.inputs import GroupInputs, OwnSeries, is_written_out
from leafwise.batch.customers.table import CustomerTable
from leafwise.batch.intervals.chunk_sources import Rows
from leafwise.batch.intervals.matrices import MatrixReader
from leafwise.batch.intervals.tables import TableReader
from leafwise.batch.job import BatchJob, Chunk, ChunkResult, LineAmounts, WorkerPayload, digests_of
from leafwise.books.model import Declaration, Input
from leafwise.books.registry import BookRegistry
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, error
from leafwise.engine.inputs import Inputs
from leafwise.engine.result_warnings import findings_of
from leafwise.engine.run import Run, WorkedLine
from leafwise.engine.straddles import Piece, pieces
from leafwise.values.integers import Array
from leafwise.values.periods import Period
from leafwise.values.series import Series, SeriesSpec
from leafwise.values.units import Unit

_MOST_DIGITS = 18
_MOST_ERRORS = 12
# The errors that stop a whole term, so that one customer can bring them on all who are billed alongside.
_CONTAGIOUS = ("limit", "label-mismatch")

_Failures = dict[int, list[Diagnostic]]


def runs_of(planner: Planner, job: BatchJob) -> list[Run]:
    """For each ref, a run on the shared inputs alone."""
    whole, registry = Period(job.periods[0].start, job.periods[-1].end), planner.registry
    return [
        Run(planner, reference, job.periods, Inputs(registry, shared, whole, reference.leaf.book.zone))
        for reference, shared in zip(map(registry.find, job.refs), job.shared, strict=True)
    ]


def spellings_in(run: Run) -> Iterator[list[tuple[str, Declaration]]]:
    """For each input, the names under which it may be given, the one that prevails first."""
    for definition in (each for plan in run.plans for each in plan.definitions.values()):
        if isinstance(definition.entry, Input) and definition.is_asked_for:
            yield list(run.inputs.spellings(definition))


def declarations(runs: list[Run]) -> dict[str, list[Declaration]]:
    """Each name under which an input may be given."""
    found: dict[str, list[Declaration]] = defaultdict(list)
    for name, declared in (each for run in runs for spellings in spellings_in(run) for each in spellings):
        found[name] += [] if declared in found[name] else [declared]
    return dict(found)


def lines_of(run: Run) -> list[tuple[Period, Piece]]:
    """The bill and the charge of each column of a tally."""
    return [(cycle.period, line[0]) for cycle in run.cycles for line in pieces(cycle, ("",))]


class Biller:
    def __init__(self, planner: Planner, job: BatchJob, runs: list[Run]) -> None:
        self._planner, self._job, self._runs = planner, job, runs
        self._turn = Lock()
        self._readers: dict[tuple[str, SeriesSpec], TableReader | MatrixReader] = {}
        self._declared = {name: each[-1] for name, each in declarations(runs).items()}

    @staticmethod
    def of(payload: WorkerPayload) -> "Biller":
        planner = Planner(BookRegistry(payload.folders))
        runs = runs_of(planner, payload.job)
        if digests_of(runs) != payload.digests:
            message = "a tariff file has changed since it was loaded"
            raise LeafwiseError(error("unreadable-file", message, hint="load the books again, and run the batch again"))
        return Biller(planner, payload.job, runs)

    def bill(self, chunk: Chunk) -> ChunkResult:
        """Threads may read at once, but take turns to bill."""
        data = {name: portion.read(self._job.bindings[name]) for name, portion in chunk.portions.items()}
        with self._turn, _collected_after():
            return self._bill(chunk.customer_table, data)

    def _bill(self, customer_table: CustomerTable, data: dict[str, Rows | Array]) -> ChunkResult:
        shapes = [(len(customer_table), len(lines_of(run))) for run in self._runs]
        tallies = tuple(LineAmounts(np.zeros(shape, dtype=np.int64), np.zeros(shape, dtype=bool)) for shape in shapes)
        failures: dict[int, tuple[Diagnostic, ...]] = {at: (found,) for at, found in customer_table.flaws.items()}
        findings: dict[Diagnostic, None] = {}
        pending = self._groups(customer_table)[::-1]
        while pending:
            picks = pending.pop()
            group = customer_table if len(picks) == len(customer_table) else customer_table.taken(picks)
            series: OwnSeries = {
                name: (binding.spec.span, cache(partial(self._series, name, data[name], picks, group.ids)))
                for name, binding in self._job.bindings.items()
            }
            failed: _Failures = defaultdict(list)
            units: dict[str, Unit] = {}
            for run, tally in zip(self._runs, tallies, strict=True):
                inputs = GroupInputs(run.inputs, group, series, self._job.files, units)
                findings |= dict.fromkeys(self._work(run, inputs, tally, picks, failed))
            doubted = [at for at in sorted(failed) if any(found.code in _CONTAGIOUS for found in failed[at])]
            doubted = doubted if len(picks) > 1 else []
            pending += [half for half in np.array_split(picks[doubted], 2) if len(half)]
            failures |= {int(picks[at]): _causes(failed[at]) for at in failed.keys() - set(doubted)}
        for tally in tallies:
            tally.applies[list(failures)] = False
            tally.amounts[~tally.applies] = 0
        return ChunkResult(tallies, dict(sorted(failures.items())), tuple(findings))

    def _groups(self, customer_table: CustomerTable) -> list[Array]:
        """Customers are billed together unless their cells differ in form: in their labels, say, or their schedules."""
        forms: list[list[object]] = []
        labelled = defaultdict(list)
        for heading, texts in customer_table.cells.items():
            if declared := self._declared.get(heading.name):
                if written := {text for text in set(texts) if is_written_out(text, declared)}:
                    forms.append([text if text in written else "" for text in texts])
                if declared.axes:
                    labelled[heading.name, heading.labels].append(heading)
                if declared.axes and not heading.labels and declared.kind == "number":
                    # A zero holds for any label, where another amount does not.
                    zeros = set(filter(is_zero, set(texts)))
                    forms.append([text in zeros for text in texts])
        forms += [filled(customer_table, headings).tolist() for headings in labelled.values()]
        groups = defaultdict(list)
        for at, *form in zip(range(len(customer_table)), *forms, strict=True):
            if at not in customer_table.flaws:
                groups[tuple(form)].append(at)
        return list(map(np.array, groups.values()))

    def _series(self, name: str, data: Rows | Array, picks: Array, ids: list[str], wanted: SeriesSpec) -> Series:
        binding = self._job.bindings[name]
        if (name, wanted) not in self._readers:
            self._readers[name, wanted] = (
                TableReader(binding, wanted) if isinstance(data, Rows) else MatrixReader(binding, wanted, data.shape[1])
            )
        return self._readers[name, wanted].crowd(data, picks, ids)  # type: ignore[arg-type]

    def _work(
        self, base: Run, inputs: GroupInputs, tally: LineAmounts, picks: Array, failed: _Failures
    ) -> list[Diagnostic]:
        """Fills in the tally and the failures, and gives the warnings and notes. Raises for broken shared data."""
        run, lines = Run(self._planner, base.reference, self._job.periods, inputs), []
        errors = inputs.flaws(run.plans)
        try:
            lines = [line for cycle in run.cycles for line in run.lines(cycle)]
            for column, line in enumerate(lines):
                tally.amounts[picks, column], tally.applies[picks, column] = self._units(line), line.applies.data
                errors += _errors(line, len(picks))
        except LeafwiseError as problem:
            errors += [(at, found) for at in range(len(picks)) for found in problem.diagnostics]
        if base.inputs.unopened and (met := {found for _, found in errors}.intersection(base.inputs.unopened)):
            raise LeafwiseError(*(found for found in base.inputs.unopened if found in met))
        for at, found in errors:
            failed[at].append(inputs.placed(found, at))
        if len(failed) == len(picks):
            return []
        return findings_of(item for line in lines for share in line.shares for item in share.trail)

    def _units(self, line: WorkedLine) -> Array:
        units = line.amount.data.scaled(10**self._job.places).rounded()
        array = (units.numerators().times(int(units.scale))).array
        if (large := np.asarray(abs(array) >= 10**_MOST_DIGITS)).any():
            if (large & ~line.amount.faulty).any():
                message = (
                    f"{line.charge.definition.name} has more than {_MOST_DIGITS} digits, which a batch cannot hold"
                )
                raise LeafwiseError(error("limit", message, line.charge.definition.entry.span, "check its inputs"))
            return np.where(large, 0, array)
        return np.asarray(array)


def _causes(errors: list[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Two revisions often say the same thing, each of its own line."""
    return tuple({found.message: found for found in errors}.values())[:_MOST_ERRORS]


def _errors(line: WorkedLine, customers: int) -> Iterator[tuple[int, Diagnostic]]:
    for fault in line.amount.faults:
        for at in np.flatnonzero(np.broadcast_to(fault.mask, (customers,))).tolist():
            yield at, fault.explain(at)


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
