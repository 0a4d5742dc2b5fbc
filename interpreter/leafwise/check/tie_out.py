"""Tying a revision out against its filed page."""

import os
import posixpath
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from leafwise.books.model import Revision
from leafwise.books.registry import BookFolder
from leafwise.books.timeline import Leaf, Tenure
from leafwise.books.yaml_nodes import as_list
from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, error, listed, note, warning
from leafwise.readers.files import DataFile
from leafwise.readers.pages.page import Page, open_page, read_page
from leafwise.readers.pages.wording import Figure, words_of
from leafwise.readers.pages.written_numbers import WrittenNumber, amounts_quoted, written_numbers
from leafwise.values.currencies import Currency


def page_of(folder: BookFolder, revision: Revision) -> Page | None:
    """None if the revision names no page, or it is absent. A folder that has no `path` never looks at the disk."""
    name = revision.root.text("page").replace("\\", "/")
    if not name:
        return None
    if folder.path:
        path = folder.path / revision.leaf / name
        return open_page(path) if os.path.exists(path) else None  # noqa: PTH110 (Path.exists raises on a long name)
    for held in posixpath.normpath(posixpath.join(revision.leaf, name)), name, posixpath.basename(name):
        if held in folder.held:
            return read_page(DataFile(posixpath.basename(name), folder.held[held]))
    return None


def page_findings(folder: BookFolder, leaf: Leaf, revision: Revision) -> Iterator[Diagnostic]:
    if "review" in revision.root.entries:
        points = as_list(revision.root.entries["review"])
        message = f"{revision} is a draft with {counted(len(points), 'point')} to review"
        hint = "read each point against the page, mend the file where it needs it, then delete `review`"
        yield error("unreviewed", message, revision.root.keys["review"].span, hint, *(point.span for point in points))
    if not revision.root.text("page"):
        return
    span = revision.span("page")
    try:
        page = page_of(folder, revision)
    except LeafwiseError as problem:
        cause = problem.diagnostics[0]
        yield warning(cause.code, f"{revision} is not tied out: {cause.message}", span, cause.hint)
        return
    if page is None:
        reason = "is not there" if folder.path else "was not uploaded"
        yield note("page-absent", f"{revision} is not tied out: its page {reason}", span)
    else:
        before = next(leaf.superseded_by(revision), None)
        yield from tie_out(leaf.tenures[revision], page, before)


def tie_out(tenure: Tenure, page: Page, before: Revision | None = None) -> Iterator[Diagnostic]:
    """`before` is the revision that this one supersedes."""
    revision, header = tenure.revision, page.header
    page = replace(page, currency=revision.book.currency)
    if header.statement or header.leaf not in (None, revision.leaf) or header.revision not in (None, revision.number):
        # Whatever else differs on the wrong page is beside the point.
        subject = f"Statement {header.statement}" if header.statement else f"Leaf {header.leaf or revision.leaf}"
        number = "" if header.revision is None else f" Revision {header.revision}"
        message = f"the file holds {revision}, and its page is {subject}{number}"
        yield error("page-mismatch", message, revision.span("page"), "name this revision's own page")
        return
    yield from (note(finding.code, finding.message, revision.span("page")) for finding in page.findings)
    yield from _header_findings(revision, page)
    yield from _standing_findings(tenure, page)
    yield from _figure_findings(revision, page, before)


def _header_findings(revision: Revision, page: Page) -> Iterator[Diagnostic]:
    for key in "supersedes", "received", "initial_effective", "effective", "cancelled":
        printed, written = getattr(page.header, key), revision.root.text(key)
        if printed is None or not written or str(printed).lstrip("0") == written.lstrip("0"):
            continue
        message = f"`{key}` is {written}, and the page has {printed}"
        if _reading_quotes(revision, key, printed):
            yield note("page-mismatch", f"{message}; the reading says why", revision.span(key))
        else:
            hint = f"write {printed}; if the page is wrong, add a `reading` that quotes its {printed}"
            severity = warning if written == "unknown" else error
            yield severity("page-mismatch", message, revision.span(key), hint)


def _reading_quotes(revision: Revision, key: str, printed: date | int) -> bool:
    reading = revision.root.text("reading")
    if isinstance(printed, date):
        return str(printed) in reading or f"{printed:%m/%d/%Y}" in reading
    return key[:-2] in reading.lower() and any(word.text == str(printed) for word in words_of(reading))


def _standing_findings(tenure: Tenure, page: Page) -> Iterator[Diagnostic]:
    """What the page says of whether and when the revision applied, where the file has no key to hold to it."""
    revision, header = tenure.revision, page.header
    cancelled, initial = header.cancelled, header.initial_effective
    if cancelled and revision.cancelled is None and tenure.end != cancelled and not tenure.status:
        if not _reading_quotes(revision, "cancelled", cancelled):
            message = f"the page was cancelled on {cancelled}, and the file does not end then"
            severity = error if cancelled <= revision.effective else warning
            yield severity("page-mismatch", message, revision.span("effective"), f"add cancelled: {cancelled}")
    elif header.status and not tenure.status:
        message = f"the page shows the revision as {header.status}, and the file has it in force"
        hint = f"add status: {header.status}; if it has since taken effect, download the page again"
        yield warning("page-mismatch", message, revision.span("effective"), hint)
    never_applied = header.status or (cancelled and cancelled <= revision.effective)
    if revision.root.text("status") and header.stamped_status in ("effective", "cancelled") and not never_applied:
        message = f"the file has the revision as {revision.status}, and the page's stamps show that it took effect"
        yield warning("page-mismatch", message, revision.span("status"), "remove `status`")
    is_postponed = "initial_effective" in revision.root.entries
    if initial and not header.effective and initial != revision.effective and not is_postponed:
        message = f"`effective` is {revision.effective}, and the page has only an initial date of {initial}"
        hint = f"correct it; or if it was postponed, add initial_effective: {initial}"
        yield warning("page-mismatch", message, revision.span("effective"), hint)


def _figure_findings(revision: Revision, page: Page, before: Revision | None) -> Iterator[Diagnostic]:
    numbers = written_numbers(revision)
    matches = {number: number.figures_on(page) for number in numbers}
    # A page may spell a share out, as one-half, so a percentage is held only to a page that prints some.
    has_percentages = any(figure.unit and figure.unit.text == "%" for figure in page.figures)
    strays = [
        number
        for number in numbers
        if number.is_price or (number.unit.text == "%" and has_percentages)
        if number.is_filed and number.number and not number.is_arithmetic and not matches[number]
    ]
    for number in strays:
        nearest = _nearest(number, page)
        message = f"{number.text} is not on the page" + (f": the nearest figure there is {nearest}" if nearest else "")
        is_alone = all(other.name != number.name or other.amount == number.amount for other in strays)
        if _is_quoted(revision, number) or (is_alone and _is_explained(number, nearest, before, page.currency)):
            yield note("not-on-page", f"{message}; the reading says why", number.span)
        else:
            hint = f"correct it; or if it is right, give {number.name} a `reading` that quotes it and says why"
            yield warning("not-on-page", message, number.span, hint)

    used = {figure for figures in matches.values() for figure in figures}
    readings = [revision.root, *(entry.details for entry in revision.entries.values())]
    explained = {key for details in readings for key in amounts_quoted(details.text("reading"), page.currency)}
    unused = [
        str(figure)
        for figure in page.figures
        if figure.is_money and figure.number != 0 and figure not in used and figure.key not in explained
    ]
    if unused:
        message = f"the page has amounts that the file does not use: {listed(dict.fromkeys(unused))}"
        yield note("unused-amount", message, revision.span("page"))


def _nearest(number: WrittenNumber, page: Page) -> Figure | None:
    """The figure that the number is likeliest to be a slip for: the same digits in any order, or else the closest."""
    slips = {}
    for figure in page.figures:
        for scale in number.scales(figure, page):
            amount = (figure.number or 0) * scale
            has_same_digits = _significant_digits(figure.digits) == _significant_digits(number.text)
            distance = abs(amount - number.amount) / (amount + number.amount)
            slips[figure.unit is None, not has_same_digits, distance] = figure
    return slips[min(slips)] if slips else None


def _significant_digits(text: str) -> list[str]:
    return sorted(_digits_only(text).strip("0"))


def _is_quoted(revision: Revision, number: WrittenNumber) -> bool:
    """Whether the reading of its entry, or of the revision, quotes the number or a misprint of it."""
    for word in words_of(f"{number.details.text('reading')}\n{revision.root.text('reading')}", revision.book.currency):
        if isinstance(word, Figure) and (word.unit or "." in word.digits):
            is_misprint = word.number is None and _differs_by_a_digit(word.digits, number)
            if is_misprint or word.number == number.number or word.amount == number.amount:
                return True
    return False


def _is_explained(number: WrittenNumber, nearest: Figure | None, before: Revision | None, currency: Currency) -> bool:
    """Whether its entry has a reading that can be about it, without quoting it."""
    reading = number.details.text("reading")
    if not reading or not amounts_quoted(reading, currency) <= ({nearest.key} if nearest else set()):
        return False
    # A reading that was copied from the revision before says nothing of a figure that has changed since.
    copied = [old for old in written_numbers(before) if old.details.text("reading") == reading] if before else []
    return not copied or any(old.amount == number.amount for old in copied)


def _differs_by_a_digit(misprint: str, number: WrittenNumber) -> bool:
    digits, meant = (_digits_only(text) for text in (misprint, number.text))
    return any((digits[:at] + digits[at + 1 :]).strip("0") == meant.strip("0") for at in range(len(digits[:30]) + 1))


def _digits_only(text: str) -> str:
    return "".join(filter(str.isdigit, text))
