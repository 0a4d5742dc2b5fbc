"""Drafting the revision that a filed page names, from the revision that it supersedes."""

import json
import re
from collections import ChainMap
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from leafwise.authoring.carrying import Carrying, carry
from leafwise.authoring.editor_schemas import modeline
from leafwise.authoring.old_examples import without_examples
from leafwise.authoring.superseding import refiled_text
from leafwise.books.model import Revision, revision_file
from leafwise.books.registry import BookFolder, BookRegistry
from leafwise.books.revision_loader import load_revision
from leafwise.books.yaml_nodes import Mapping
from leafwise.books.yaml_reader import read_yaml
from leafwise.check.examples import example_findings
from leafwise.check.tie_out import page_of
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, UsageError, error, has_errors, note
from leafwise.readers.pages.page import Page
from leafwise.readers.pages.written_numbers import written_numbers
from leafwise.results.page_drafts import CarriedFigure, PageDraft


@dataclass(frozen=True)
class Filing:
    """A page, with what it leaves unsaid supplied by whoever gave it."""

    page: Page
    path: str
    """What the draft's `page` key will say."""
    leaf: str
    number: int
    effective: date | None
    """None if the page has no stamp, and no date was given."""

    @property
    def file(self) -> str:
        return revision_file(self.leaf, self.number)


def filing_of(page: Page, leaf: str | None, number: int | None, effective: date | None) -> Filing:
    """`leaf`, `number` and `effective` are what the caller says, which the page must not contradict."""
    header, span = page.header, Span(page.file)
    if header.statement:
        message = f"{page.file} is a statement ({header.statement}), and not a leaf"
        raise LeafwiseError(error("not-a-page", message, span, "add its values under `statements`, by date"))
    for what, printed, given in [
        ("leaf", header.leaf, leaf),
        ("revision", header.revision, number),
        ("effective date", header.effective, effective),
    ]:
        if None not in (printed, given) and printed != given:
            message = f"the page's {what} is {printed}, and not {given}"
            raise UsageError(error("usage", message, span, "leave it to the page, or give the right page"))
    leaf, effective = header.leaf or leaf, header.effective or effective
    number = number if header.revision is None else header.revision
    if leaf is None:
        raise _asking("which leaf it is", "name the leaf, as BOOK/LEAF", page)
    if number is None:
        raise _asking("which revision it is", "give its number, with --revision", page)
    if not effective and not header.initial_effective:
        raise _asking("when it takes effect", "give the date, with --effective", page)
    return Filing(page, page.file, leaf, number, effective)


def _asking(what: str, hint: str, page: Page) -> LeafwiseError:
    return LeafwiseError(error("page-unclear", f"{page.file} does not say {what}", Span(page.file), hint))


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
        doubts = [*_filing_doubts(filing, before), *carrying.doubts]
        review = [*doubts, *(f"wording: {change}" for change in carrying.redline)]
        header = _header(filing, before, review)
        if before:
            text = refiled_text(before.root, carrying.edited(before.root.source.lines), header)
        else:
            text = _first_text(filing, header)
        draft = self._join(filing, text)
        set_aside = []
        if before and (failing := self._failing_examples(draft)):
            names = [_example_name(example, position) for position, example in enumerate(draft.examples)]
            draft = self._join(filing, without_examples(draft, failing, before.number))
            set_aside = [names[position] for position in failing] if draft.examples else names
        return PageDraft(
            file=Path(self._folder.shown(filing.file)),
            page=filing.page.file,
            leaf=filing.leaf,
            revision=filing.number,
            drafted_from=before.number if before else None,
            carried=tuple(_carried(before, draft, carrying)) if before else (),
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
        if old_page.header.leaf not in (None, before.leaf) or old_page.header.revision not in (None, before.number):
            return Carrying(doubts=[f"{uncompared}, whose `page` is that of another revision"])
        return carry(before, old_page, page)

    def _join(self, filing: Filing, text: str) -> Revision:
        self.texts[filing.file] = text
        self._folder = replace(self._folder, files=ChainMap({filing.file: text.encode()}, self._folder.files))  # type: ignore[arg-type]
        return load_revision(self._folder.book, text.encode(), self._folder.shown(filing.file))

    def _failing_examples(self, draft: Revision) -> list[int]:
        planner = Planner(self._registry.including(self._folder))
        held = self._folder.leaf(draft.leaf).numbered(draft.number)
        return [
            position
            for position, example in enumerate(held.examples)
            if any(example_findings(planner, held, [example]))
        ]


def _filing_doubts(filing: Filing, before: Revision | None) -> Iterator[str]:
    header = filing.page.header
    yield from (finding.message for finding in filing.page.findings if finding.severity == "warning")
    if not filing.effective:
        yield "the page has no effective stamp: confirm that it took effect on its initial date, or give it a `status`"
    if before is None:
        yield "the book has no earlier revision to copy: write the inputs, formulas and charges from the page"
        return
    if header.supersedes is None:
        yield f"the page does not say what it supersedes: add `supersedes`. This is a copy of Revision {before.number}"
    elif header.supersedes != before.number:
        yield f"the book lacks Revision {header.supersedes}, so this is a copy of Revision {before.number}"
    if "review" in before.root.entries:
        yield f"this is a copy of Revision {before.number}, which had not been reviewed: make its mends here too"


def _header(filing: Filing, before: Revision | None, review: list[str]) -> dict[str, str]:
    """The draft's own keys, as YAML."""
    header = filing.page.header
    effective = filing.effective or header.initial_effective
    values = {
        "revision": filing.number,
        "supersedes": header.supersedes,
        "status": header.status,
        "effective": effective,
        "cancelled": header.cancelled or ("unknown" if header.stamped_status == "cancelled" else None),
        "received": header.received,
        "initial_effective": header.initial_effective if header.initial_effective != effective else None,
        "order": header.order,
        "issuer": header.issuer if before and "issuer" in before.root.entries else None,
        "page": filing.path,
    }
    keys = {key: _yaml_text(str(value)) for key, value in values.items() if value is not None}
    if review:
        keys["review"] = "".join(f"\n  - {_yaml_text(item)}" for item in review)
    return keys


def _first_text(filing: Filing, header: dict[str, str]) -> str:
    lines = [f"{modeline('revision')}leaf: {filing.leaf}", "revision: 0", ""]
    lines += ["# The page's lines that have an amount or a percentage:"]
    priced = {figure.line for figure in filing.page.figures if figure.is_money or figure.text.endswith("%")}
    page_lines = filing.page.wording.split("\n")
    lines += [f"#   {''.join(filter(str.isprintable, page_lines[line]))}" for line in sorted(priced)]
    root = read_yaml("\n".join([*lines, "", "inputs:", "", "formulas:", "", "charges:", ""]), "")
    assert isinstance(root, Mapping)
    return refiled_text(root, root.source.lines, header)


def _yaml_text(text: str) -> str:
    """A page's words stay text, whatever signs they hold."""
    if re.fullmatch(r"[\w.][\w./,$%'() -]*(?<! )", text, re.ASCII) and text.lower() != "null":
        return text
    return json.dumps("".join(sign if sign.isprintable() else "\ufffd" for sign in text), ensure_ascii=False)


def _carried(before: Revision, draft: Revision, carrying: Carrying) -> Iterator[CarriedFigure]:
    old, new = written_numbers(before), written_numbers(draft)
    for position in carrying.carried:
        yield CarriedFigure(old[position].subject, new[position].span.line, old[position].text, new[position].text)


def _example_name(example: Mapping, position: int) -> str:
    return example.text("name") or f"example {position + 1}"
