"""Which revision a filed page is, and the keys that its header and stamps give the draft."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from leafwise.authoring.editor_schemas import modeline
from leafwise.authoring.superseding import refiled_text
from leafwise.books.model import Revision, revision_file
from leafwise.books.yaml_nodes import Mapping
from leafwise.books.yaml_reader import read_yaml
from leafwise.books.yaml_writer import one_line, scalar_text
from leafwise.diagnostics import LeafwiseError, Span, UsageError, error
from leafwise.readers.pages.page import Page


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
        raise _unsaid("which leaf it is", "name the leaf, as BOOK/LEAF", page)
    if number is None:
        raise _unsaid("which revision it is", "give its number, with --revision", page)
    if not effective and not header.initial_effective:
        raise _unsaid("when it takes effect", "give the date, with --effective", page)
    return Filing(page, page.file, leaf, number, effective)


def _unsaid(what: str, hint: str, page: Page) -> LeafwiseError:
    return LeafwiseError(error("page-unclear", f"{page.file} does not say {what}", Span(page.file), hint))


def filing_doubts(filing: Filing, before: Revision | None) -> Iterator[str]:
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


def filing_keys(filing: Filing, before: Revision | None, review: list[str]) -> dict[str, str]:
    """The keys that describe this one filing, each with its value as YAML."""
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
    keys = {key: scalar_text(str(value)) for key, value in values.items() if value is not None}
    if review:
        keys["review"] = "".join(f"\n  - {scalar_text(item)}" for item in review)
    return keys


def first_draft_text(filing: Filing, header: dict[str, str]) -> str:
    lines = [f"{modeline('revision')}leaf: {filing.leaf}", "revision: 0", ""]
    lines += ["# The page's lines that have an amount or a percentage:"]
    priced = {figure.line for figure in filing.page.figures if figure.is_money or figure.text.endswith("%")}
    page_lines = filing.page.wording.split("\n")
    lines += [f"#   {one_line(page_lines[line])}" for line in sorted(priced)]
    root = read_yaml("\n".join([*lines, "", "inputs:", "", "formulas:", "", "charges:", ""]), "")
    assert isinstance(root, Mapping)
    return refiled_text(root, root.source.lines, header)
