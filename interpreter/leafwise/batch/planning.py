"""From a caller's inputs and customers to a job and its chunks. What is wrong for everyone is raised here."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from leafwise.batch.customers.table import CustomerTable, read_customer_table
from leafwise.batch.input_checks import check_inputs
from leafwise.batch.intervals.chunking import Chunker, readings_per_customer
from leafwise.batch.intervals.layouts import Layout, Matrix, layout_of
from leafwise.batch.job import BatchJob, Chunk, declarations, lines_of
from leafwise.books.entries import METER_READS
from leafwise.books.model import Declaration
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, has_errors
from leafwise.engine.inputs import GivenInput
from leafwise.engine.run import Run
from leafwise.readers import Files, TextTable
from leafwise.readers.column_headings import folded
from leafwise.values.numbers import places_needed
from leafwise.values.periods import DAY, Period

_CHUNK_VALUES = 3_000_000
_CHUNK_CUSTOMERS = range(8, 10_001)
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
        readings = sum(readings_per_customer(layout, len(self.customer_table)) for layout in self.layouts.values())
        return min(max(_CHUNK_VALUES // max(intervals, readings), _CHUNK_CUSTOMERS[0]), _CHUNK_CUSTOMERS[-1])

    def chunks(self, size: int, scratch: Path, progress: Progress) -> tuple[list[Chunk], list[Diagnostic]]:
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
        chunks = [
            Chunk(table.taken(positions), {name: sources[name][number] for name in sources})
            for number, positions in enumerate(np.split(np.arange(len(table)), range(size, len(table), size)))
        ]
        return chunks, findings


def plan_batch(
    planner: Planner,
    sides: list[tuple[str, dict[str, GivenInput]]],
    periods: list[Period],
    given: dict[str, GivenInput],
    customers: tuple[TextTable, Files],
    ignored: Collection[str],
) -> BatchPlan:
    """Each side is a ref, with any shared inputs that it has in place of those `given` to all."""
    text_table, files = customers
    job = BatchJob(tuple(ref for ref, _ in sides), periods, [{} for _ in sides], {}, files, 2)
    declared = declarations(job.runs(planner))
    table = read_customer_table(text_table, {name: declared[name][0].kind for name in declared}, ignored)
    if any(folded(name) == folded(METER_READS) for name in table.headings):
        message = f"{table.file} has a column for {METER_READS}, but all customers of a batch have the same bills"
        hint = f"give {METER_READS} as a shared input, and run a batch for each cycle of reads"
        raise LeafwiseError(error("bad-value", message, Span(table.file), hint))
    layouts = _layouts(given, declared, frozenset(table.ids))
    shared = {name: given[name] for name in given if name not in layouts}
    overrides = [overridden for _, overridden in sides]
    bindings = {name: layout.binding for name, layout in layouts.items()}
    job = replace(job, shared=[shared | overridden for overridden in overrides], bindings=bindings)
    runs = job.runs(planner)
    findings = (*table.findings, *check_inputs(runs, overrides, [given[name].key for name in layouts], table))
    if has_errors(findings):
        raise LeafwiseError(*findings)
    return BatchPlan(replace(job, places=_decimal_places(runs)), runs, table, layouts, findings)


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


def _decimal_places(runs: list[Run]) -> int:
    """Enough decimal places for the finest step to which a charge is rounded."""
    most = 2
    for charge in {piece.charge for run in runs for _, piece in lines_of(run)}:
        if (places := places_needed(charge.charge.step)) is None or places > _MOST_PLACES:
            message = f"{charge.definition.name} is rounded to more than the {_MOST_PLACES} places that a batch writes"
            raise LeafwiseError(error("limit", message, charge.definition.entry.span, "round it to a coarser step"))
        most = max(most, places)
    return most
