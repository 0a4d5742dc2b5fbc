"""The books as they stood at one moment. Requests are worked against these copies, and never against the disk."""

from dataclasses import dataclass, field

from leafwise.api.library import Library
from leafwise.books.registry import BookFolder, BookRegistry, is_book_file
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, UsageError, distinct, error, quoted

SAMPLES = "samples"


@dataclass(frozen=True)
class Copy:
    """One book."""

    name: str
    files: dict[str, bytes]
    samples: dict[str, bytes] = field(default_factory=dict)

    def folder(self) -> BookFolder:
        return BookFolder(self.name, self.files, self.name, held=self.samples)


class Books:
    """What a request is answered from."""

    def __init__(self, registry: BookRegistry) -> None:
        self.registry, self.library, self.planner = registry, Library(registry), Planner(registry)


@dataclass(frozen=True)
class Snapshot:
    number: int = 0
    books: tuple[Copy, ...] = ()

    def opened(self) -> Books:
        return Books(BookRegistry(book.folder() for book in self.books))


def with_drafts(books: Books, drafts: dict[str, str]) -> Books:
    """A draft joins its book, or takes the place of the file of its name. Nothing of it outlasts the request."""
    if not drafts:
        return books
    posted: dict[str, dict[str, bytes]] = {}
    for path, text in drafts.items():
        book, _, file = path.partition("/")
        if not book or book.startswith(".") or not is_book_file(file):
            hint = "name it BOOK/LEAF/rev-N.yaml or BOOK/book.yaml"
            raise UsageError(error("misplaced-file", f"{quoted(path)} is not a file of a book", Span("drafts"), hint))
        posted.setdefault(book, {})[file] = text.encode()
    folders = []
    for name, files in posted.items():
        served = books.registry.folders.get(name) or BookFolder(name, {}, name)
        folders.append(BookFolder(name, {**served.files, **files}, name, held=served.held))
    return Books(books.registry.including(*folders))


def breakages(books: Books, book: str) -> tuple[Diagnostic, ...]:
    """The errors that would stop a bill: a file that cannot be read, placed on its timeline or compiled."""
    folder, found = books.registry.folder(book), list[Diagnostic]()
    try:
        folder.book  # noqa: B018 (a book with no leaves must be read too)
        for leaf in map(folder.leaf, folder.leaf_files):
            found += leaf.findings
            for revision, tenure in leaf.tenures.items():
                for _, plan in books.planner.plans(revision, revision.effective, tenure.end):
                    found += plan.problems
    except LeafwiseError as problem:
        found += problem.diagnostics
    return distinct(each for each in found if each.severity == "error")
