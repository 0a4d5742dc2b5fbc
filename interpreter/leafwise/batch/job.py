"""What is sent to a worker, and what comes back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from leafwise.batch.customers.table import CustomerTable
from leafwise.batch.intervals.chunk_sources import ChunkSource
from leafwise.batch.intervals.layouts import CustomerBinding
from leafwise.batch.part_rows import PartRows
from leafwise.books.model import Declaration, Input
from leafwise.books.registry import BookFolder, BookRegistry
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic
from leafwise.engine.inputs import GivenInput, Inputs
from leafwise.engine.run import Run
from leafwise.engine.straddles import Piece, pieces
from leafwise.readers import DataFile, DiskFiles, Files
from leafwise.values.integers import Array, Integers
from leafwise.values.periods import Period


@dataclass(frozen=True, eq=False)
class BatchJob:
    """What all chunks have in common."""

    refs: tuple[str, ...]
    """Each customer is billed under every one of these, or else under none."""
    periods: list[Period]
    """Everyone's bills; or, for a table of bills, each period that anyone has. They are in order."""
    shared: list[dict[str, GivenInput]]
    """For each ref, the inputs that all customers have."""
    bindings: dict[str, CustomerBinding]
    """The series that each customer has of their own."""
    files: Files
    """Where a `file` in a cell of the customers table is looked for."""
    places: int
    """Amounts are whole numbers of this decimal place."""
    with_parts: bool = False
    with_determinants: bool = False

    @property
    def whole(self) -> Period:
        return Period(self.periods[0].start, max(period.end for period in self.periods))

    def runs(self, planner: Planner) -> list[Run]:
        """For each ref, a run on the shared inputs alone."""
        whole, registry = self.whole, planner.registry
        return [
            Run(planner, reference, self.periods, Inputs(registry, shared, whole, reference.leaf.book.zone))
            for reference, shared in zip(map(registry.find, self.refs), self.shared, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class Chunk:
    customer_table: CustomerTable
    sources: dict[str, ChunkSource]


@dataclass(frozen=True, eq=False)
class LineAmounts:
    """The lines that apply, customer by customer and bill by bill. A customer who failed has none."""

    customers: Array
    """For each line, its customer's position in the chunk."""
    lines: Array
    """For each line, its position in `lines_of` the run."""
    amounts: Array

    @staticmethod
    def joined(parts: "list[LineAmounts]", failed: Sequence[int] = ()) -> "LineAmounts":
        """The lines of all groups, in the order of the customers."""
        if len(parts) == 1 and not failed and (np.diff(parts[0].customers) >= 0).all():
            return parts[0]
        nothing = np.zeros(0, dtype=np.int64)
        columns = [np.concatenate([nothing, *(vars(part)[key.name] for part in parts)]) for key in fields(LineAmounts)]
        order = np.argsort(columns[0], kind="stable")
        order = order[~np.isin(columns[0][order], failed)] if failed else order
        return LineAmounts(*(column[order] for column in columns))

    def sums(self, keys: Array, count: int) -> Array:
        """The total for each of `count` customers or lines, where `keys` is `customers` or `lines`."""

        def add(amounts: Array) -> Array:
            totals = np.zeros(count, dtype=amounts.dtype)
            np.add.at(totals, keys, amounts)
            return totals

        return Integers.of(self.amounts).added(add, max(len(keys), 1)).array


@dataclass(frozen=True, eq=False)
class ChunkResult:
    line_amounts: tuple[LineAmounts, ...]
    """One for each of the job's refs."""
    failures: dict[int, tuple[Diagnostic, ...]]
    findings: tuple[Diagnostic, ...]
    parts: tuple[PartRows, ...] = ()


@dataclass(frozen=True, eq=False)
class WorkerPayload:
    """A job with the books that it uses, for a process that has neither the library nor the same working folder."""

    job: BatchJob
    folders: tuple[BookFolder, ...]
    digests: frozenset[str]

    @staticmethod
    def of(job: BatchJob, registry: BookRegistry, runs: list[Run]) -> "WorkerPayload":
        opened = (folder for folder in registry.folders.values() if "book" in vars(folder))
        folders = tuple(BookFolder(folder.name, dict(folder.files), folder.location) for folder in opened)
        shared = [
            {name: replace(given, files=_anchored(given.files)) for name, given in inputs.items()}
            for inputs in job.shared
        ]
        return WorkerPayload(replace(job, shared=shared, files=_anchored(job.files)), folders, digests_of(runs))


@dataclass(frozen=True)
class _FilesFrom:
    """Files as they are found, and named, from another working folder."""

    folder: Path
    files: DiskFiles

    def find(self, pattern: str) -> Iterator[DataFile]:
        here = self.files if Path.cwd() == self.folder else DiskFiles(self.folder / self.files.base)
        for file in here.find(pattern):
            path = Path(file.name)
            moved = here is not self.files and not self.files.base.is_absolute() and path.is_relative_to(self.folder)
            yield replace(file, name=str(path.relative_to(self.folder))) if moved else file


def spellings_in(run: Run) -> Iterator[list[tuple[str, Declaration]]]:
    """For each input, the names under which it may be given, the one that prevails first."""
    for plan in run.plans:
        for definition in plan.definitions.values():
            if isinstance(definition.entry, Input) and definition.is_asked_for:
                yield list(run.inputs.spellings(definition))


def declarations(runs: list[Run]) -> dict[str, list[Declaration]]:
    """Each name under which an input may be given, with the different ways in which it is declared."""
    by_name: dict[str, list[Declaration]] = {}
    for name, declared in (spelling for run in runs for spellings in spellings_in(run) for spelling in spellings):
        if declared not in by_name.setdefault(name, []):
            by_name[name].append(declared)
    return by_name


def lines_of(run: Run) -> list[tuple[Period, Piece]]:
    """The bill and the charge of each line that a customer may have."""
    return [(cycle.period, line[-1]) for cycle in run.cycles for line in pieces(cycle)]


def digests_of(runs: list[Run]) -> frozenset[str]:
    revisions = {scope.revision for run in runs for plan in run.plans for scope in plan.scopes.values()}
    return frozenset(digest for revision in revisions for digest in (revision.sha256, revision.book.sha256))


def _anchored(files: Files) -> Files:
    return _FilesFrom(Path.cwd(), files) if isinstance(files, DiskFiles) else files
