"""What `list` gives back, with its text."""

from dataclasses import dataclass
from datetime import date

from leafwise.diagnostics import Diagnostic
from leafwise.results.json_forms import EndDate, Result
from leafwise.results.text_layout import table
from leafwise.values.periods import ONE_DAY


@dataclass(frozen=True)
class TenureDetails(Result):
    """A revision, and the days on which it is in force."""

    ref: str
    revision: int
    supersedes: int | None
    effective: date
    end: EndDate | None
    end_unknown: bool
    sha256: str
    status: str | None = None
    """Why it has no day in force: proposed, suspended, withdrawn, cancelled, or superseded on its first day."""
    cancelled: str | None = None
    """A date, or `unknown`, as the file has it."""
    postponed_from: str | None = None
    """The initial effective date, if it was put off."""


@dataclass(frozen=True)
class LeafDetails(Result):
    leaf: str
    title: str | None
    revisions: tuple[TenureDetails, ...]

    _tables = ("revisions",)
    _row_keys = "leaf", "title"


@dataclass(frozen=True)
class BookDetails(Result):
    book: str
    title: str
    timezone: str
    utility: str | None
    description: str | None
    leaves: tuple[LeafDetails, ...]

    _tables = ("revisions",)
    _row_keys = ("book",)


@dataclass(frozen=True)
class Listing(Result):
    books: tuple[BookDetails, ...]
    diagnostics: tuple[Diagnostic, ...]
    """The errors that kept a book or a revision off the list."""

    _tables = ("revisions",)


def listing_text(listing: Listing) -> str:
    return "\n\n".join(map(_book_text, listing.books))


def _book_text(book: BookDetails) -> str:
    rows = []
    for leaf in book.leaves:
        name, title = leaf.leaf, leaf.title or ""
        for tenure in leaf.revisions:
            rows.append([name, f"Rev. {tenure.revision}", tenure_text(tenure), title])
            name = title = ""
    return f"{book.book}: {book.title} ({book.timezone})\n{table(rows, '<<<<', '  ')}"


def tenure_text(tenure: TenureDetails) -> str:
    if tenure.status:
        return _status_text(tenure)
    postponed = f", postponed from {tenure.postponed_from}" if tenure.postponed_from else ""
    if tenure.end_unknown:
        return f"from {tenure.effective}, end unknown{postponed}"
    if tenure.end is None:
        return f"from {tenure.effective}{postponed}"
    return f"{tenure.effective} through {tenure.end - ONE_DAY}{postponed}"


def _status_text(tenure: TenureDetails) -> str:
    if tenure.status == "superseded":
        return f"never in force: superseded {tenure.effective}"
    if tenure.status == "cancelled":
        return f"never in force: cancelled {tenure.cancelled}"
    if tenure.status == "withdrawn":
        return "never in force: withdrawn"
    if tenure.cancelled:
        day = "" if tenure.cancelled == "unknown" else f" {tenure.cancelled}"
        return f"never in force: {tenure.status}, cancelled{day}"
    return f"not in force: {tenure.status} {'for' if tenure.status == 'proposed' else 'to'} {tenure.effective}"
