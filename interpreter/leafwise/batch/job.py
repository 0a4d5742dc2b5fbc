"""What is sent to a worker, and what comes back."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from leafwise.batch.customers.table import CustomerTable
from leafwise.batch.intervals.chunk_sources import ChunkSource
from leafwise.batch.intervals.layouts import Binding
from leafwise.books.registry import BookFolder, BookRegistry
from leafwise.diagnostics import Diagnostic
from leafwise.engine.inputs import GivenInput
from leafwise.engine.run import Run
from leafwise.readers import DataFile, DiskFiles, Files
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import Period


@dataclass(frozen=True, eq=False)
class BatchJob:
    """What all chunks have in common."""

    refs: tuple[str, ...]
    """Each customer is billed under every one of these, or else under none."""
    periods: list[Period]
    shared: list[dict[str, GivenInput]]
    """For each ref, the inputs that all customers have."""
    bindings: dict[str, Binding]
    """The series that each customer has of their own."""
    files: Files
    """Where a `file` in a cell of the customers table is looked for."""
    places: int
    """Amounts are whole numbers of this decimal place."""


@dataclass(frozen=True, eq=False)
class Chunk:
    customer_table: CustomerTable
    portions: dict[str, ChunkSource]


@dataclass(frozen=True, eq=False)
class LineAmounts:
    """A row for each customer, and a column for each line of each bill. One who failed has no lines."""

    amounts: Array
    applies: Mask


@dataclass(frozen=True, eq=False)
class ChunkResult:
    tallies: tuple[LineAmounts, ...]
    """One for each of the job's refs."""
    failures: dict[int, tuple[Diagnostic, ...]]
    findings: tuple[Diagnostic, ...]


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
            {name: replace(each, files=_anchored(each.files)) for name, each in own.items()} for own in job.shared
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


def digests_of(runs: list[Run]) -> frozenset[str]:
    revisions = {scope.revision for run in runs for plan in run.plans for scope in plan.scopes.values()}
    return frozenset(digest for revision in revisions for digest in (revision.sha256, revision.book.sha256))


def _anchored(files: Files) -> Files:
    return _FilesFrom(Path.cwd(), files) if isinstance(files, DiskFiles) else files
