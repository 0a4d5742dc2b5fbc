"""From a caller's inputs and customers to a job and its chunks. What is wrong for everyone is raised here."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product
from pathlib import Path

import numpy as np

from leafwise.batch.customers.bill_rows import DatedRows
from leafwise.batch.customers.bill_table import BillTable
from leafwise.batch.customers.customer_rows import read_customer_table
from leafwise.batch.customers.loading import load_table
from leafwise.batch.customers.read_dates import START_HEADINGS
from leafwise.batch.customers.table import CUSTOMER_HEADINGS, CustomerTable
from leafwise.batch.input_checks import check_inputs
from leafwise.batch.intervals.chunk_sources import ChunkSource
from leafwise.batch.intervals.chunking import Chunker, readings_per_customer
from leafwise.batch.intervals.layouts import Layout, Matrix, layout_of
from leafwise.batch.job import BatchJob, Chunk, declarations, lines_of
from leafwise.batch.options import CustomersLike
from leafwise.books.entries import METER_READS
from leafwise.books.model import Declaration, Input
from leafwise.books.yaml_nodes import Mapping
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, has_errors
from leafwise.engine.inputs import GivenInput
from leafwise.engine.run import Run
from leafwise.readers.column_headings import folded
from leafwise.values.numbers import places_needed
from leafwise.values.periods import DAY, Period

_CHUNK_VALUES = 9_000_000
_VALUES_PER_ROW = 3
"""A reading from a table takes more room than one from a matrix."""
_CHUNK_CUSTOMERS = range(8, 10_001)
_CHUNK_ROWS = 50_000
_MOST_PLACES = 9

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, how much of it is done, and how much there is."""


@dataclass(frozen=True, eq=False)
class BatchPlan:
    job: BatchJob
    runs: list[Run]
    customer_table: CustomerTable
    layouts: dict[str, Layout]
    findings: tuple[Diagnostic, ...]

    def chunk_size(self) -> int:
        """As many customers as have a few million values between them, so that memory does not grow with the class."""
        definitions = (
            definition for run in self.runs for plan in run.plans for definition in plan.definitions.values()
        )
        finest_step = min(filter(None, (definition.type.step for definition in definitions)), default=DAY)
        intervals = self.runs[0].inputs.period.days * DAY // finest_step
        table = self.customer_table
        readings = sum(
            readings_per_customer(layout, len(table)) * (1 if isinstance(layout, Matrix) else _VALUES_PER_ROW)
            for layout in self.layouts.values()
        )
        size = min(_CHUNK_VALUES // max(intervals, readings), _CHUNK_ROWS * len(table) // len(table.lines))
        return min(max(size, _CHUNK_CUSTOMERS[0]), _CHUNK_CUSTOMERS[-1])

    def chunks(self, size: int, scratch: Path, progress: Progress) -> tuple[Sequence[Chunk], list[Diagnostic]]:
        table, sources, findings = self.customer_table, {}, list[Diagnostic]()
        for number, (name, layout) in enumerate(self.layouts.items()):
            total, done = 0 if isinstance(layout, Matrix) else sum(part.count for part in layout.parts), 0

            def advance(rows: int, name: str = name, total: int = total) -> None:
                nonlocal done
                done += rows
                # Rows that turn out to be scattered are passed over again.
                progress(f"Reading {name}", (done - 1) % max(total, 1) + 1, total)

            chunker = Chunker(name, table.ids, size, scratch / str(number), advance)
            sources[name] = chunker.sources(layout)
            findings += chunker.findings(layout)
        return _Chunks(table, size, sources), findings


@dataclass(frozen=True, eq=False)
class _Chunks(Sequence[Chunk]):
    """Each chunk's cells are copied out of the table only when the chunk is asked for."""

    table: CustomerTable
    size: int
    sources: dict[str, list[ChunkSource]]

    def __len__(self) -> int:
        return -(-len(self.table) // self.size)

    def __getitem__(self, number: int) -> Chunk:  # type: ignore[override]
        first = range(0, len(self.table), self.size)[number]
        table = self.table.taken(np.arange(first, min(first + self.size, len(self.table))))
        return Chunk(table, {name: sources[number] for name, sources in self.sources.items()})


def plan_batch(
    planner: Planner,
    sides: list[tuple[str, dict[str, GivenInput]]],
    periods: list[Period] | None,
    given: dict[str, GivenInput],
    rows: CustomersLike,
    ignored: Collection[str],
) -> BatchPlan:
    """Each side is a ref, with any shared inputs that it has in place of those `given` to all.

    `rows` is a table of customers; or, with no `periods`, a table of bills.
    """
    overrides = [overridden for _, overridden in sides]
    text, files = load_table(rows, *(("customers", CUSTOMER_HEADINGS) if periods else ("bills", START_HEADINGS)))
    job = BatchJob(tuple(ref for ref, _ in sides), periods or [], [{} for _ in sides], {}, files, 2)
    table: CustomerTable
    if periods:
        table = read_customer_table(text, _kinds(planner, job), ignored)
    else:
        dated = DatedRows(text)
        dated.refuse(_uncovered(planner, job.refs, dated.periods()))
        job = replace(job, periods=dated.periods())
        _check_shared_over_bills(given, overrides, job.periods)
        table = dated.with_cells(_kinds(planner, job), ignored).with_standing(_standing_names(job.runs(planner)))
    declared = declarations(job.runs(planner))
    if any(folded(name) == folded(METER_READS) for name in table.headings):
        message = f"{table.file} has a column for {METER_READS}, but all customers of a batch have the same bills"
        hint = "for each customer's own read dates, give a table of bills, with start and end, as --bills"
        raise LeafwiseError(error("bad-value", message, Span(table.file), hint))
    layouts = _layouts(given, declared, frozenset(table.ids))
    if isinstance(table, BillTable):
        layouts = {name: _in_billing_order(layout, table) for name, layout in layouts.items()}
    shared = {name: given[name] for name in given if name not in layouts}
    bindings = {name: layout.binding for name, layout in layouts.items()}
    job = replace(job, shared=[shared | overridden for overridden in overrides], bindings=bindings)
    runs = job.runs(planner)
    findings = (*table.findings, *check_inputs(runs, overrides, [given[name].key for name in layouts], table))
    if has_errors(findings):
        raise LeafwiseError(*findings)
    return BatchPlan(replace(job, places=_decimal_places(runs)), runs, table, layouts, findings)


def _kinds(planner: Planner, job: BatchJob) -> dict[str, str]:
    return {name: declared[0].kind for name, declared in declarations(job.runs(planner)).items()}


def _standing_names(runs: list[Run]) -> set[str]:
    """The inputs that say that a value holds until it is changed, unless another revision says otherwise."""
    entries = [definition.entry for run in runs for plan in run.plans for definition in plan.definitions.values()]
    inputs = [entry for entry in entries if isinstance(entry, Input)]
    return {entry.name for entry in inputs if entry.standing} - {
        entry.name for entry in inputs if entry.standing is False
    }


def _uncovered(planner: Planner, refs: tuple[str, ...], periods: list[Period]) -> dict[Period, Diagnostic]:
    """The periods on some day of which a leaf has no revision. Raises for any other fault of the tariff."""
    errors = {}
    for reference, period in product(map(planner.registry.find, refs), periods):
        try:
            planner.stretches(reference, period)
        except LeafwiseError as problem:
            if problem.diagnostics[0].code != "no-revision":
                raise
            errors[period] = problem.diagnostics[0]
    return errors


def _check_shared_over_bills(
    given: dict[str, GivenInput], overrides: list[dict[str, GivenInput]], periods: list[Period]
) -> None:
    """Refuses the shared inputs whose meaning rests on there being one period for all."""
    for name, shared in chain(given.items(), *(overridden.items() for overridden in overrides)):
        if name == METER_READS:
            message = f"{METER_READS} is given, but a table of bills has its own read dates"
            raise LeafwiseError(error("bad-value", message, shared.key.span, "remove it from the inputs"))
        if len(periods) > 1 and isinstance(shared.value, Mapping) and "total" in shared.value.entries:
            message = f"{name} has one total, and the table has several bills over which to spread it"
            hint = f"give the table a column {name}, with each bill's own, as in {{total: 125}}"
            raise LeafwiseError(error("bad-value", message, shared.key.span, hint))


def _layouts(
    given: dict[str, GivenInput], declared: dict[str, list[Declaration]], ids: frozenset[str]
) -> dict[str, Layout]:
    """The layout of each input whose data is each customer's own."""
    layouts = {}
    for name in (name for name in given if name in declared):
        span = given[name].key.span
        try:
            layout = layout_of(given[name].value, given[name].files, ids)
        except LeafwiseError as problem:
            raise problem.at(span) from None
        if layout is None:
            continue
        if not all(declaration.is_series for declaration in declared[name]):
            message = f"{name} has no intervals, so it cannot be read from a file that has each customer's"
            hint = f"give it in the customers table, as a column {name}, or one for each month as in {name}[2017-11]"
            raise LeafwiseError(error("bad-value", message, span, hint))
        layouts[name] = layout
    return layouts


def _in_billing_order(layout: Layout, table: BillTable) -> Layout:
    """A matrix has its rows in the order of the user's table."""
    if isinstance(layout, Matrix) and len(layout.values) == len(table) and (np.diff(table.listed) < 0).any():
        return replace(layout, values=layout.values[table.listed])
    return layout


def _decimal_places(runs: list[Run]) -> int:
    """Enough decimal places for the finest step to which a charge is rounded."""
    most = max(run.reference.leaf.book.currency.places for run in runs)
    for charge in {piece.charge for run in runs for _, piece in lines_of(run)}:
        if (places := places_needed(charge.charge.step)) is None or places > _MOST_PLACES:
            message = f"{charge.definition.name} is rounded to more than the {_MOST_PLACES} places that a batch writes"
            raise LeafwiseError(error("limit", message, charge.definition.entry.span, "round it to a coarser step"))
        most = max(most, places)
    return most
