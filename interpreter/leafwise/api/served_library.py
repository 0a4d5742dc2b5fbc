"""The library as the server uses it: held in memory, with drafts laid over it. None of this is public."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Unpack

from leafwise.api.library import Library
from leafwise.billing.arguments import PeriodOptions, has_dates, requested_periods
from leafwise.books.registry import BOOK_FILE, BookFolder, is_book_file
from leafwise.check import checking
from leafwise.check.targets import Target
from leafwise.compiler.planner import Planner
from leafwise.describe.revision import input_details, plan_of
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, UsageError, distinct, error, quoted, usage
from leafwise.results.check import Report
from leafwise.results.revision_details import InputList


class ServedLibrary(Library):
    @property
    def planner(self) -> Planner:
        return self._planner

    def with_drafts(self, drafts: dict[str, str]) -> "ServedLibrary":
        """A library in which each draft joins its book, or takes the place of the file of its name."""
        if not drafts:
            return self
        files_by_book: dict[str, dict[str, bytes]] = {}
        for path, text in drafts.items():
            book, _, file = path.partition("/")
            if not book or book.startswith(".") or not is_book_file(file):
                hint = "name it BOOK/LEAF/rev-N.yaml or BOOK/book.yaml"
                message = f"{quoted(path)} is not a file of a book"
                raise UsageError(error("misplaced-file", message, Span("drafts"), hint))
            files_by_book.setdefault(book, {})[file] = text.encode()
        registry, folders = self.planner.registry, []
        for book, files in files_by_book.items():
            served = registry.folders.get(book) or BookFolder(book, {}, book)
            folders.append(BookFolder(book, {**served.files, **files}, book, held=served.held))
        return ServedLibrary(registry.including(*folders))

    def with_pages(self, pages: dict[str, bytes]) -> "ServedLibrary":
        """A library in which a revision's `page` may be one of these uploads, by its file's name."""
        if not pages:
            return self
        registry = self.planner.registry
        folders = (replace(folder, held={**folder.held, **pages}) for folder in registry.folders.values())
        return ServedLibrary(registry.including(*folders))

    def inputs(self, ref: str, **period: Unpack[PeriodOptions]) -> InputList:
        """The inputs of the revisions in force in a period, or else of the latest."""
        reference = self.planner.registry.find(ref)
        if not has_dates(period):
            return InputList(input_details([plan_of(self.planner, reference)]))
        (whole,) = requested_periods(period)
        return InputList(input_details(plan for _, plan in reversed(self.planner.stretches(reference, whole))))

    def check_by_name(self, files: Iterable[str], refs: Iterable[str], *, strict: bool) -> Report:
        """Check files, named as drafts are, and leaves or revisions. Unlike `check`, this never looks at the disk."""
        registry = self.planner.registry
        prefixes_by_book: dict[str, list[str]] = {}
        for path in files:
            book, _, file = path.partition("/")
            prefixes_by_book.setdefault(book, []).append("" if file == BOOK_FILE else file)
        for reference in map(registry.find, refs):
            file = f"rev-{reference.pinned.number}." if reference.pinned else ""
            prefixes_by_book.setdefault(reference.leaf.book.name, []).append(f"{reference.leaf.name}/{file}")
        if not prefixes_by_book:
            raise usage("there is nothing to check", "give `drafts`, `leaves` or both")
        targets = [
            Target(registry, registry.folder(book), tuple(prefixes)) for book, prefixes in prefixes_by_book.items()
        ]
        return checking.check(targets, strict=strict)

    def book_errors(self, book: str) -> tuple[Diagnostic, ...]:
        """The errors that would stop a bill: a file that cannot be read, placed on its timeline or compiled."""
        folder, findings = self.planner.registry.folder(book), list[Diagnostic]()
        try:
            folder.book  # noqa: B018 (a book with no leaves must be read too)
            for leaf in map(folder.leaf, folder.leaf_files):
                findings += leaf.findings
                for revision, tenure in leaf.tenures.items():
                    for _, plan in self.planner.plans(revision, revision.effective, tenure.checked_until):
                        findings += plan.problems
        except LeafwiseError as problem:
            findings += problem.diagnostics
        return distinct(finding for finding in findings if finding.severity == "error")
