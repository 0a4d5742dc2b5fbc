"""`new --page`: drafts from filed pages, written into a book on the disk. Nothing is ever overwritten."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from leafwise.authoring.filings import filing_of
from leafwise.authoring.new_files import add_to_book, check_folder_name, check_number, new_book_text, write_book
from leafwise.authoring.page_drafts import Drafter
from leafwise.billing.arguments import DateLike, day_of
from leafwise.books.registry import BOOK_FILE, BookFolder, BookRegistry, books_in
from leafwise.diagnostics import Diagnostic, LeafwiseError, usage
from leafwise.readers.pages.page import Page, open_page
from leafwise.results.files_written import FilesWritten


def draft_from_pages(
    ref: Path,
    into: Path,
    paths: Sequence[Path],
    effective: DateLike,
    number: int | None,
    timezone: str | None,
    title: str | None,
) -> FilesWritten:
    """Write the revision that each page names: all of them, or none. `into/ref` is the book, or one of its leaves."""
    book, leaf = _book_and_leaf(ref, into)
    check_number(number)
    if len(paths) > 1 and (number is not None or effective is not None):
        raise usage("--revision and --effective are for one page", "give the page that needs them by itself")
    book_text = new_book_text(book, timezone, title)
    day = None if effective is None else day_of(effective)
    filings = []
    for page in _open_all(paths):
        filing = filing_of(page, leaf, number, day)
        leaf_folder = book / check_folder_name(filing.leaf)
        filings.append(replace(filing, path=_relative_path(Path(page.file), leaf_folder)))

    folder = BookFolder.on_disk(book)
    if book_text:
        folder = BookFolder(folder.name, {BOOK_FILE: book_text.encode()}, folder.location, book)
    neighbours = map(BookFolder.on_disk, books_in(book.resolve().parent))
    drafter = Drafter(BookRegistry.open().including(*neighbours), folder)
    drafts = drafter.draft(filings)
    texts = drafter.texts
    files = write_book(book, {BOOK_FILE: book_text, **texts}) if book_text else add_to_book(book, texts)
    return FilesWritten(tuple(files), tuple(drafter.findings), tuple(drafts))


def _book_and_leaf(ref: Path, into: Path) -> tuple[Path, str | None]:
    path = into / ref
    if (path / BOOK_FILE).exists():
        return path, None
    is_leaf = (path.parent / BOOK_FILE).exists() or (len(ref.parts) > 1 and path.name[:1].isdigit())
    return (path.parent, path.name) if is_leaf else (path, None)


def _open_all(paths: Sequence[Path]) -> list[Page]:
    pages, problems = [], list[Diagnostic]()
    for path in paths:
        try:
            pages.append(open_page(path))
        except LeafwiseError as problem:
            problems += problem.diagnostics
    if problems:
        raise LeafwiseError(*problems)
    return pages


def _relative_path(page: Path, folder: Path) -> str:
    place = page.parent.resolve() / page.name
    try:
        return Path(os.path.relpath(place, folder.resolve())).as_posix()
    except ValueError:  # On Windows, the page is on another drive.
        return place.as_posix()
