"""Waiting for a save, for `check --watch`."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from time import sleep

from leafwise.books.current_folder import nearby_books, with_nearby_books
from leafwise.books.registry import BookRegistry, books_in
from leafwise.check.targets import find_targets

_SECONDS_BETWEEN_LOOKS = 0.25
_WATCHED_SUFFIXES = (".yaml", ".yml", ".csv", ".tsv", ".xlsx", ".xml", ".parquet", ".zip", ".pdf")
"""Not .txt or .json: a report that is piped into the book's folder would start a check, and that another."""


def books_here() -> list[Path]:
    """The books of the current folder, even any that has the name of a bundled one."""
    return nearby_books()


def saves(paths: Sequence[Path], tariffs: Sequence[Path]) -> Iterator[None]:
    """Yields at once, and then whenever the books at these paths, or any that they may use, have changed."""
    checked = _file_stats(paths, tariffs)
    yield
    # An editor may save in several steps, so a change counts once two looks agree.
    last_look = checked
    while True:
        sleep(_SECONDS_BETWEEN_LOOKS)
        look = _file_stats(paths, tariffs)
        if look == last_look != checked:
            checked = look
            yield
        last_look = look


def _file_stats(paths: Sequence[Path], tariffs: Sequence[Path]) -> dict[Path, tuple[int, ...]]:
    stats: dict[Path, tuple[int, ...]] = {}
    with suppress(OSError):
        books = {book for folder in tariffs for book in books_in(folder)}
        for target in find_targets(with_nearby_books(BookRegistry.open()), paths, []):
            books.update(folder.path for folder in target.registry.folders.values() if folder.path)
        for book in books:
            for folder, children, names in os.walk(book):
                children[:] = (child for child in children if not child.startswith("."))
                for file in (Path(folder, name) for name in names if name.lower().endswith(_WATCHED_SUFFIXES)):
                    with suppress(OSError):
                        status = file.stat()
                        stats[file] = status.st_size, status.st_mtime_ns, status.st_ino
    return stats
