"""Following the books on the disk, and holding to the last good version of one that breaks."""

import asyncio
import logging
import os
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path

from leafwise import limits as file_limits
from leafwise.books.registry import BOOK_FILE, BookRegistry, books_in, is_book_file
from leafwise.books.text_files import read_bytes
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, warning
from leafwise.resources import bundled
from leafwise.web import limits
from leafwise.web.pool import Pool
from leafwise.web.replies import Refusal
from leafwise.web.snapshots import SAMPLES, Copy, Snapshot, breakages

_log = logging.getLogger("leafwise")
_SECONDS_TO_COMPILE_A_BOOK = 120


@dataclass(frozen=True)
class _Sighting:
    """A book's place, and what would show that one of its files has changed."""

    path: Path
    stamps: dict[str, tuple[int, ...]]


@dataclass(frozen=True)
class Serving:
    snapshot: Snapshot
    warnings: tuple[Diagnostic, ...] = ()
    """For every answer: the books that are served from an earlier version than the disk has."""
    errors: tuple[Diagnostic, ...] = ()
    """All that is broken on the disk."""


class Watcher:
    def __init__(self, paths: Sequence[Path], pool: Pool) -> None:
        BookRegistry.open(paths)  # Refuses a path with no books, as every command does.
        self._paths, self._pool = [bundled("tariffs"), *paths], pool
        self._seen: dict[str, _Sighting] = {}
        self._served: dict[str, Copy] = {}
        self._good: set[str] = set()
        self._errors: dict[str, tuple[Diagnostic, ...]] = {}
        self._serving = Serving(Snapshot())
        self._numbers = count(1)
        self._fresh_until = float("-inf")
        self._lock = asyncio.Lock()

    async def current(self) -> Serving:
        """Requests that arrive together share one look at the disk."""
        asked = time.perf_counter()
        async with self._lock:
            if asked > self._fresh_until:
                began = time.perf_counter()
                seen = await asyncio.to_thread(self._look)
                if seen != self._seen:
                    await self._reload(seen)
                many = sum(len(book.stamps) for book in seen.values()) > limits.WATCHED_FILES
                self._fresh_until = began + (1 if many else 0)
        return self._serving

    def _look(self) -> dict[str, _Sighting]:
        found = {book.resolve().name: book for path in self._paths for book in books_in(path)}
        # A book that has lost its book.yaml is broken, and must not give way to a bundled one of the same name.
        for name, book in self._seen.items():
            if os.path.isdir(book.path) and not os.path.exists(book.path / BOOK_FILE):  # noqa: PTH110, PTH112
                found[name] = book.path
        return {name: _Sighting(path, dict(_stamps(str(path)))) for name, path in found.items()}

    async def _reload(self, seen: dict[str, _Sighting]) -> None:
        # A book that is broken may be mended by a change to another that it uses.
        changed = [name for name in seen if seen[name] != self._seen.get(name) or name in self._errors]
        served = {name: book for name, book in self._served.items() if name in seen}
        copies = {name: await asyncio.to_thread(_copy, name, seen[name]) for name in changed}
        snapshot = Snapshot(next(self._numbers), tuple((served | {name: copies[name][0] for name in changed}).values()))
        errors = {name: copies[name][1] or await self._breakages(snapshot, name) for name in changed}
        self._good = {name for name in seen if name in self._good or not errors[name]}
        stale = [name for name in changed if errors[name] and name in self._good]
        for name in (name for name in changed if name not in stale):
            served[name], unread = copies[name]
            if unread:
                # An older revision could apply in the place of the file, so the book is not served at all.
                del served[name]
        if stale or len(served) < len(snapshot.books):
            snapshot = Snapshot(next(self._numbers), tuple(served.values()))
        self._seen, self._served, self._errors = seen, served, {name: found for name, found in errors.items() if found}
        self._serving = Serving(
            snapshot,
            tuple(_stale(name, errors[name][0]) for name in stale),
            tuple(found for each in errors.values() for found in each),
        )
        for found in (*self._serving.errors, *self._serving.warnings):
            _log.warning("%s", found)

    async def _breakages(self, snapshot: Snapshot, name: str) -> tuple[Diagnostic, ...]:
        try:
            return await self._pool.run(snapshot, partial(breakages, book=name), _SECONDS_TO_COMPILE_A_BOOK)
        except Refusal as refusal:
            if refusal.reason.code != "limit":
                raise
            return (replace(refusal.reason, span=Span(name), hint="run `leafwise check` on the book"),)


def _stamps(folder: str, prefix: str = "") -> Iterator[tuple[str, tuple[int, ...]]]:
    try:
        entries = [entry for entry in os.scandir(folder) if not entry.name.startswith(".")]
    except OSError:
        # Reading it will fail too, and so report it.
        yield prefix or BOOK_FILE, ()
        return
    for entry in entries:
        name = prefix + entry.name
        try:
            if is_book_file(name) or (prefix == f"{SAMPLES}/" and entry.is_file()):
                status = entry.stat()
                yield name, (status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
            elif not prefix and entry.is_dir():
                yield from _stamps(entry.path, f"{name}/")
        except OSError:
            yield name, ()


def _copy(name: str, book: _Sighting) -> tuple[Copy, tuple[Diagnostic, ...]]:
    """With the errors of the files that could not be read. These name no folder above the book."""
    copy, unread, room = Copy(name, {}), [], limits.SAMPLE_BYTES
    for file in sorted(book.stamps):
        is_sample = file.startswith(f"{SAMPLES}/") and not is_book_file(file)
        try:
            data = read_bytes(book.path / file, room if is_sample else file_limits.YAML_BYTES)
        except LeafwiseError as problem:
            shown = f"{name}/{file}"
            message = problem.diagnostics[0].message.replace(str(book.path / file), shown)
            if is_sample:
                _log.warning("a sample is left out: %s", message)
            else:
                unread.append(error("unreadable-file", message, Span(shown), "mend the file, or move it away"))
            continue
        (copy.samples if is_sample else copy.files)[file] = data
        room -= len(data) if is_sample else 0
    return copy, tuple(unread)


def _stale(book: str, cause: Diagnostic) -> Diagnostic:
    message = f"{book} is served as it last was without errors, since a change has broken it: {cause.message}"
    return warning("stale-book", message, cause.span, "mend the file; `leafwise check` and /v1/health list every error")
