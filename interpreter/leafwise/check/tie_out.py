"""Tying a revision out against its filed page: finding the page, and holding the file to its header and stamps."""

import os
import posixpath
from collections.abc import Iterator
from datetime import date

from leafwise.books.model import Revision
from leafwise.books.registry import BookFolder
from leafwise.books.timeline import Leaf, Tenure
from leafwise.books.yaml_nodes import as_list
from leafwise.check.tie_out_figures import figure_findings
from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, error, note, warning
from leafwise.readers.files import DataFile
from leafwise.readers.pages.page import Page, open_page, read_page
from leafwise.readers.pages.wording import words_of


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
        yield from _tie_out(leaf, revision, page.read_in(revision.book.currency))


def _tie_out(leaf: Leaf, revision: Revision, page: Page) -> Iterator[Diagnostic]:
    header = page.header
    if not header.may_be(revision.leaf, revision.number):
        # Whatever else differs on the wrong page is beside the point.
        subject = f"Statement {header.statement}" if header.statement else f"Leaf {header.leaf or revision.leaf}"
        number = "" if header.revision is None else f" Revision {header.revision}"
        message = f"the file holds {revision}, and its page is {subject}{number}"
        yield error("page-mismatch", message, revision.span("page"), "name this revision's own page")
        return
    yield from (note(finding.code, finding.message, revision.span("page")) for finding in page.findings)
    yield from _header_findings(revision, page)
    yield from _status_findings(leaf.tenures[revision], page)
    yield from figure_findings(revision, page, next(leaf.superseded_by(revision), None))


def _header_findings(revision: Revision, page: Page) -> Iterator[Diagnostic]:
    for key in "supersedes", "received", "initial_effective", "effective", "cancelled":
        printed, written = getattr(page.header, key), revision.root.text(key)
        if printed is None or not written or str(printed).lstrip("0") == written.lstrip("0"):
            continue
        message = f"`{key}` is {written}, and the page has {printed}"
        if _interpretation_quotes(revision, key, printed):
            yield note("page-mismatch", f"{message}; the reading says why", revision.span(key))
        else:
            hint = f"write {printed}; if the page is wrong, add a `reading` that quotes its {printed}"
            severity = warning if written == "unknown" else error
            yield severity("page-mismatch", message, revision.span(key), hint)


def _interpretation_quotes(revision: Revision, key: str, printed: date | int) -> bool:
    text = revision.root.text("reading")
    if isinstance(printed, date):
        return str(printed) in text or f"{printed:%m/%d/%Y}" in text
    return key[:-2] in text.lower() and any(word.text == str(printed) for word in words_of(text))


def _status_findings(tenure: Tenure, page: Page) -> Iterator[Diagnostic]:
    """What the page says of whether and when the revision applied, where the file has no key to hold to it."""
    revision, header = tenure.revision, page.header
    cancelled, initial = header.cancelled, header.initial_effective
    if cancelled and revision.cancelled is None and tenure.end != cancelled and not tenure.status:
        if not _interpretation_quotes(revision, "cancelled", cancelled):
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
