"""Drafting the revision that a filed page names, from the revision that it supersedes."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from leafwise.authoring.filings import Filing, filing_doubts, filing_keys, first_draft_text
from leafwise.authoring.new_figures import Carrying, carry
from leafwise.authoring.old_examples import without_failing_examples
from leafwise.authoring.superseding import refiled_text
from leafwise.authoring.text_edits import with_edits
from leafwise.books.model import Revision
from leafwise.books.registry import BookFolder, BookRegistry
from leafwise.check.tie_out import page_of
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, UsageError, error, has_errors, note
from leafwise.readers.pages.page import Page
from leafwise.readers.pages.written_numbers import written_numbers
from leafwise.results.page_drafts import CarriedFigure, PageDraft


class Drafter:
    """Drafts revisions of one book, in memory. Each draft joins the book, so that the next can be made from it."""

    def __init__(self, registry: BookRegistry, folder: BookFolder) -> None:
        self._registry, self._folder = registry, folder
        self._pages: dict[str, Page] = {}
        self.texts: dict[str, str] = {}
        """The drafts, by their paths in the book."""
        self.findings: list[Diagnostic] = []

    def draft(self, filings: list[Filing]) -> list[PageDraft]:
        """In order of number. The page of a revision that the book holds serves only to compare the next one with."""
        drafts = []
        for filing in sorted(filings, key=lambda filing: (filing.leaf, filing.number)):
            other = self._pages.setdefault(filing.file, filing.page)
            if (other.header, other.wording) != (filing.page.header, filing.page.wording):
                message = f"{other.file} and {filing.page.file} differ, and both are {filing.file}"
                raise UsageError(error("usage", message, Span(filing.page.file), "give only one of them"))
            if filing.file not in set(self._folder.files):
                drafts.append(self._draft(filing))
            elif filing.file not in self.texts:
                shown = self._folder.shown(filing.file)
                self.findings.append(note("already-exists", f"{shown} already exists, and is kept", Span(shown)))
        if not drafts:
            hint = "to draft it again, move the old one away first"
            raise LeafwiseError(*(replace(finding, severity="error", hint=hint) for finding in self.findings))
        return drafts

    def _draft(self, filing: Filing) -> PageDraft:
        before = self._predecessor(filing)
        carrying = self._carrying(before, filing.page) if before else Carrying()
        doubts = [*filing_doubts(filing, before), *carrying.doubts]
        review = [*doubts, *(f"wording: {change}" for change in carrying.redline)]
        keys, set_aside, carried = filing_keys(filing, before, review), list[str](), list[CarriedFigure]()
        if before:
            self._add(filing, refiled_text(before.root, with_edits(before.root.source.lines, carrying.edits), keys))
            registry = self._registry.including(self._folder)
            text, set_aside = without_failing_examples(registry, self._revision(filing), before.number)
            self._add(filing, text)
            carried += _carried(before, self._revision(filing), carrying)
        else:
            self._add(filing, first_draft_text(filing, keys))
        return PageDraft(
            file=Path(self._folder.shown(filing.file)),
            page=filing.page.file,
            leaf=filing.leaf,
            revision=filing.number,
            drafted_from=before.number if before else None,
            carried=tuple(carried),
            unused=tuple(carrying.unused),
            redline=tuple(carrying.redline),
            doubts=tuple(doubts),
            examples_set_aside=tuple(set_aside),
            needs_review=bool(review),
        )

    def _predecessor(self, filing: Filing) -> Revision | None:
        """The revision that the page supersedes, or else the nearest before it."""
        if filing.leaf not in self._folder.leaf_files:
            return None
        leaf = self._folder.leaf(filing.leaf)
        if leaf.unplaced:
            raise LeafwiseError(*leaf.unplaced)
        earlier = {revision.number: revision for revision in leaf.revisions if revision.number < filing.number}
        if not earlier:
            return None
        supersedes = filing.page.header.supersedes
        before = earlier[supersedes if supersedes is not None and supersedes in earlier else max(earlier)]
        if has_errors(before.problems):
            raise LeafwiseError(*before.problems)
        return before

    def _carrying(self, before: Revision, page: Page) -> Carrying:
        uncompared = f"every figure is still that of Revision {before.number}"
        try:
            old_page = self._pages.get(before.file) or page_of(self._folder, before)
        except LeafwiseError as problem:
            return Carrying(doubts=[f"{uncompared}: {problem.diagnostics[0].message}"])
        if old_page is None:
            return Carrying(doubts=[f"{uncompared}, whose page is not here to compare with; give both pages"])
        if not old_page.header.may_be(before.leaf, before.number):
            return Carrying(doubts=[f"{uncompared}, whose `page` is that of another revision"])
        return carry(before, old_page, page)

    def _add(self, filing: Filing, text: str) -> None:
        self.texts[filing.file] = text
        self._folder = self._folder.with_files({filing.file: text})

    def _revision(self, filing: Filing) -> Revision:
        return self._folder.leaf(filing.leaf).numbered(filing.number)


def _carried(before: Revision, draft: Revision, carrying: Carrying) -> Iterator[CarriedFigure]:
    old, new = written_numbers(before), written_numbers(draft)
    for position in carrying.carried:
        yield CarriedFigure(old[position].subject, new[position].span.line, old[position].text, new[position].text)
