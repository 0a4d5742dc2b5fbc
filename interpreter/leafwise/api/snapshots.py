"""Copies in memory of the books on the disk. The server works against these, and never against the disk."""

import logging
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from leafwise import limits
from leafwise.api.served_library import ServedLibrary
from leafwise.books.registry import BOOK_FILE, BookFolder, BookRegistry, books_in, bundled_books, is_book_file
from leafwise.books.text_files import read_bytes
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error

_log = logging.getLogger("leafwise")
_SAMPLES = "samples/"


@dataclass(frozen=True)
class BookOnDisk:
    path: Path
    file_stats: dict[str, tuple[int, ...]]
    """For each file, figures that change whenever it does."""


@dataclass(frozen=True)
class BookCopy:
    name: str
    files: dict[str, bytes]
    samples: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Snapshot:
    """The books as they stood at one moment."""

    number: int = 0
    books: tuple[BookCopy, ...] = ()

    def opened(self) -> ServedLibrary:
        folders = (BookFolder(book.name, book.files, book.name, held=book.samples) for book in self.books)
        return ServedLibrary(BookRegistry(folders))


def scan_books(folders: Iterable[Path], last_scan: dict[str, BookOnDisk]) -> dict[str, BookOnDisk]:
    """The bundled books and those in the folders, by name."""
    books = [*bundled_books(), *(path for folder in folders for path in books_in(folder))]
    paths = {path.resolve().name: path for path in books}
    # A book that has lost its book.yaml is broken, and must not give way to a bundled one of the same name.
    for name, book in last_scan.items():
        if os.path.isdir(book.path) and not os.path.exists(book.path / BOOK_FILE):  # noqa: PTH110, PTH112
            paths[name] = book.path
    return {name: BookOnDisk(path, dict(_file_stats(str(path)))) for name, path in paths.items()}


def _file_stats(folder: str, prefix: str = "") -> Iterator[tuple[str, tuple[int, ...]]]:
    try:
        entries = [entry for entry in os.scandir(folder) if not entry.name.startswith(".")]
    except OSError:
        # Reading it will fail too, and so report it.
        yield prefix or BOOK_FILE, ()
        return
    for entry in entries:
        name = prefix + entry.name
        try:
            if is_book_file(name) or (prefix == _SAMPLES and entry.is_file()):
                status = entry.stat()
                yield name, (status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
            elif not prefix and entry.is_dir():
                yield from _file_stats(entry.path, f"{name}/")
        except OSError:
            yield name, ()


def copy_book(name: str, book: BookOnDisk, sample_bytes: int) -> tuple[BookCopy, tuple[Diagnostic, ...]]:
    """The copy, and an error for each file that could not be read. The errors name no folder above the book."""
    copy, errors, room = BookCopy(name, {}), [], sample_bytes
    for file in sorted(book.file_stats):
        is_sample = file.startswith(_SAMPLES) and not is_book_file(file)
        try:
            data = read_bytes(book.path / file, room if is_sample else limits.YAML_BYTES)
        except LeafwiseError as problem:
            shown = f"{name}/{file}"
            message = problem.diagnostics[0].message.replace(str(book.path / file), shown)
            if is_sample:
                _log.warning("a sample is left out: %s", message)
            else:
                errors.append(error("unreadable-file", message, Span(shown), "mend the file, or move it away"))
            continue
        (copy.samples if is_sample else copy.files)[file] = data
        room -= len(data) if is_sample else 0
    return copy, tuple(errors)
