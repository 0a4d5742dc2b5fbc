"""From a caller's inputs and customers to a job and its chunks. What is wrong for everyone is raised here."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from leafwise.batch.chunk_billing import declarations, lines_of, runs_of, spellings_in
from leafwise.batch.customers.column_inputs import filled, heading_errors
from leafwise.batch.customers.table import CustomerTable, Heading, read_customer_table
from leafwise.batch.intervals.chunk_sources import ChunkSource
from leafwise.batch.intervals.chunking import Division, values_each
from leafwise.batch.intervals.layouts import Layout, Matrix, layout_of
from leafwise.batch.intervals.shared_files import claims
from leafwise.batch.job import BatchJob, Chunk
from leafwise.books.entries import METER_READS
from leafwise.books.model import Declaration
from leafwise.books.yaml_nodes import Scalar, SourceFile
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, has_errors, listed, note, warning
from leafwise.engine.inputs import GivenInput, Inputs
from leafwise.engine.run import Run
from leafwise.readers import Files, HeldFiles, TextTable
from leafwise.readers.column_headings import folded
from leafwise.readers.readings import is_amount
from leafwise.values.numbers import places_needed
from leafwise.values.periods import HOUR, Period

_CHUNK_VALUES = 3_000_000
_CHUNK_CUSTOMERS = range(8, 10_001)
_MOST_PLACES = 9

Progress = Callable[[str, int, int], None]
"""Is told a stage's name, how much of it is done, and how much there is."""


@dataclass(frozen=True, eq=False)
class Planned:
    job: BatchJob
    runs: list[Run]
    customer_table: CustomerTable
    layouts: dict[str, Layout]
    findings: tuple[Diagnostic, ...]

    def chunk_size(self) -> int:
        """As many customers as have a few million values between them, so that memory does not grow with the class."""
        steps = [each.type.step for run in self.runs for plan in run.plans for each in plan.definitions.values()]
        intervals = self.runs[0].inputs.period.days * 24 * HOUR // min(filter(None, steps), default=24 * HOUR)
        values = max(intervals, sum(values_each(layout, len(self.customer_table)) for layout in self.layouts.values()))
        return min(max(_CHUNK_VALUES // values, _CHUNK_CUSTOMERS[0]), _CHUNK_CUSTOMERS[-1])

    def divided(self, size: int, scratch: Path, progress: Progress) -> tuple[list[Chunk], list[Diagnostic]]:
        portions: dict[str, list[ChunkSource]] = {}
        findings: list[Diagnostic] = []
        for number, (name, layout) in enumerate(self.layouts.items()):
            total, done = 0 if isinstance(layout, Matrix) else sum(part.count for part in layout.parts), 0

            def advance(rows: int, name: str = name, total: int = total) -> None:
                nonlocal done
                done += rows
                # Rows that turn out to be scattered are passed over again.
                progress(f"Reading {name}", (done - 1) % max(total, 1) + 1, total)

            division = Division(name, self.customer_table.ids, size, scratch / str(number), advance)
            portions[name] = division.portions(layout)
            findings += division.findings(layout)
        picks = np.split(np.arange(len(self.customer_table)), range(size, len(self.customer_table), size))
        own = ({name: each[at] for name, each in portions.items()} for at in range(len(picks)))
        return list(map(Chunk, map(self.customer_table.taken, picks), own)), findings


def plan_batch(
    planner: Planner,
    sides: list[tuple[str, dict[str, GivenInput]]],
    periods: list[Period],
    given: dict[str, GivenInput],
    customers: tuple[TextTable, Files],
    ignored: Collection[str],
) -> Planned:
    """Each side is a ref, with any shared inputs that it has in place of those `given` to all."""
    table, files = customers
    job = BatchJob(tuple(ref for ref, _ in sides), periods, [{} for _ in sides], {}, files, 2)
    declared = declarations(runs_of(planner, job))
    customer_table = read_customer_table(table, {name: each[0].kind for name, each in declared.items()}, ignored)
    if any(folded(heading.name) == folded(METER_READS) for heading in customer_table.cells):
        message = (
            f"{customer_table.file} has a column for {METER_READS}, but all customers of a batch have the same bills"
        )
        hint = f"give {METER_READS} as a shared input, and run a batch for each cycle of reads"
        raise LeafwiseError(error("bad-value", message, Span(customer_table.file), hint))
    findings, layouts, ids = [*customer_table.findings], {}, frozenset(customer_table.ids)
    for name, each in given.items():
        if name not in declared:
            continue
        try:
            layout = layout_of(each.value, each.files, ids)
        except LeafwiseError as problem:
            raise problem.at(each.key.span) from None
        if layout and all(one.is_series for one in declared[name]):
            layouts[name] = layout
        elif layout:
            message = f"{name} has no intervals, so it cannot be read from a file that has each customer's"
            hint = f"give it in the customers table, as a column {name}, or one for each month as in {name}[2017-11]"
            raise LeafwiseError(error("bad-value", message, each.key.span, hint))

    shared = [{name: each for name, each in given.items() if name not in layouts} | own for _, own in sides]
    job = replace(job, shared=shared, bindings={name: layout.binding for name, layout in layouts.items()})
    runs = runs_of(planner, job)
    columns: dict[str, list[Heading]] = defaultdict(list)
    for heading in customer_table.cells:
        columns[heading.name].append(heading)
    for run, (_, own) in zip(runs, sides, strict=True):
        if overruled := list(_overruled(run, own, {*layouts, *columns})):
            raise LeafwiseError(*overruled)
    findings += _examined(runs, [given[name].key for name in layouts], columns, customer_table.file)
    for name, headings in columns.items():
        findings += (
            found for each in declared.get(name, ()) for found in heading_errors(headings, each, customer_table.file)
        )
    for run, (_, own) in zip(runs, sides, strict=True):
        findings += list(_idle(run, own, findings))
    findings += _sharing(runs, customer_table, columns)
    if has_errors(findings):
        raise LeafwiseError(*findings)
    return Planned(replace(job, places=_places(runs)), runs, customer_table, layouts, tuple(findings))


def _overruled(run: Run, own: Collection[str], personal: Collection[str]) -> Iterator[Diagnostic]:
    """An input that is set for one side must be the one that is read there, under any of its names."""
    given = run.inputs.given
    for names in ([name for name, _ in spellings] for spellings in spellings_in(run)):
        if name := next((name for name in names if name in own), None):
            first = next(each for each in names if each in personal or each in given)
            if first in personal:
                message = f"each customer has their own {first}, so {name} cannot be set for one side"
                hint = "run a batch for each side instead, or leave the customers' column out with --ignore"
                yield error("bad-value", message, given[name].key.span, hint)
            elif first != name:
                message = f"{name} is set for one side, which would read the shared {first} instead"
                yield error("bad-value", message, given[name].key.span, f"set {first}")


def _idle(run: Run, own: dict[str, GivenInput], said: list[Diagnostic]) -> Iterator[Diagnostic]:
    """A shared input may be meant for another revision, but one that is set for a side is meant for that side."""
    read = {METER_READS, *declarations([run])}
    for name, each in own.items():
        told = (found for found in said if found.code == "unknown-input" and name in found.message)
        if name not in read and not any(told):
            message = f"{name} is set for the side of {run.plans[0].revision}, which does not read it"
            yield warning("unknown-input", message, each.key.span, "set it for the other side, or leave it out")


def _sharing(runs: list[Run], customer_table: CustomerTable, columns: dict[str, list[Heading]]) -> Iterator[Diagnostic]:
    """One customer's usage is easily given to all by mistake."""
    ids, usages = frozenset(customer_table.ids), dict[str, None]()
    for each, declared in _shared_numbers(runs).items() if len(ids) > 1 else ():
        name = each.key.text
        if name in columns and filled(customer_table, columns[name]).all():
            continue
        if is_usage := declared.is_series and is_amount(declared.unit):
            usages[f"{name} (where its cell is blank)" if name in columns else name] = None
        yield from claims(name, each.value, each.files, ids, is_usage=is_usage)
    if usages:
        hint = "for each customer's own, give the data a column headed customer"
        yield note("noted", f"all {len(ids):,} customers share the same {listed(usages)}", hint=hint)


def _shared_numbers(runs: list[Run]) -> dict[GivenInput, Declaration]:
    return {
        run.inputs.given[name]: declared[0]
        for run in runs
        for name, declared in declarations([run]).items()
        if name in run.inputs.given and declared[0].kind == "number"
    }


def _examined(runs: list[Run], series: list[Scalar], columns: Collection[str], file: str) -> Iterator[Diagnostic]:
    """Where two leaves are compared, a name is unknown only if neither has it."""
    keys = [*series, *(Scalar(SourceFile(file), None, 0, name) for name in columns)]
    verdicts: dict[Scalar, list[Diagnostic | None]] = defaultdict(list)
    for run in runs:
        inputs, revisions = run.inputs, [scope.revision for plan in run.plans for scope in plan.scopes.values()]
        yield from (found for found in inputs.examine(run.plans) if found.code != "unknown-input")
        for key in (*(each.key for each in inputs.given.values()), *keys):
            alone = Inputs(inputs.registry, {key.text: GivenInput(key, key, HeldFiles({}))}, inputs.period, inputs.zone)
            verdicts[key].append(next(alone.strangers(revisions), None))
    for said in filter(all, verdicts.values()):
        found = max(filter(None, said), key=lambda each: each.severity == "warning")
        if found.span == Span(file) and found.severity == "error":
            hint = f"{found.hint.removesuffix('?')}; or leave the column out with --ignore"
            found = error("unknown-column", f"{found.message}, which {file} has a column for", found.span, hint)
        yield found


def _places(runs: list[Run]) -> int:
    """Enough for the finest step to which a charge is rounded."""
    most = 2
    for charge in {piece.charge for run in runs for _, piece in lines_of(run)}:
        if (places := places_needed(charge.charge.step)) is None or places > _MOST_PLACES:
            message = f"{charge.definition.name} is rounded to more than the {_MOST_PLACES} places that a batch writes"
            raise LeafwiseError(error("limit", message, charge.definition.entry.span, "round it to a coarser step"))
        most = max(most, places)
    return most
