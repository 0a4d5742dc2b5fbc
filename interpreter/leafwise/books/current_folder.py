"""The books in the current folder, which need no `--tariffs`."""

import os
from dataclasses import replace
from pathlib import Path

from leafwise.books.registry import BOOK_FILE, BookFolder, BookRegistry


def nearby_books() -> list[Path]:
    """The books in the current folder. From inside a book or one of its leaves: that book, and those beside it."""
    here, above = Path(), Path(os.pardir)
    if not _is_book(here) and (books := _books_in(here)):
        return books
    for book in here, above:
        if _is_book(book):
            return [book, *(other for other in _books_in(book / os.pardir) if other.resolve() != book.resolve())]
    return []


def _books_in(folder: Path) -> list[Path]:
    try:
        with os.scandir(folder) as entries:
            names = sorted(entry.name for entry in entries if not entry.name.startswith(".") and entry.is_dir())
    except OSError:
        return []  # A folder that is gone, or may not be listed
    return [folder / name for name in names if _is_book(folder / name)]


def _is_book(folder: Path) -> bool:
    return os.path.isfile(folder / BOOK_FILE)  # noqa: PTH113 (Path.is_file raises if the folder may not be read)


def with_nearby_books(registry: BookRegistry) -> BookRegistry:
    """The registry, and each nearby book whose name it does not have already."""
    folders = dict(registry.folders)
    for path in nearby_books():
        # The path is absolute because a notebook may change its folder before the book is read.
        nearby = replace(BookFolder.on_disk(path.absolute(), str(path)), is_nearby=True)
        bundled = registry.folders.get(nearby.name)
        if bundled:
            folders[nearby.name] = replace(bundled, namesake=nearby)
        else:
            folders.setdefault(nearby.name, nearby)
    return BookRegistry(folders.values())
