"""Following the books on the disk, and holding to the last good version of one that breaks."""

import asyncio
import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path

from leafwise.api.library import load
from leafwise.api.served_library import ServedLibrary
from leafwise.api.snapshots import BookCopy, BookOnDisk, Snapshot, copy_book, scan_books
from leafwise.diagnostics import Diagnostic, Span, warning
from leafwise.web import limits
from leafwise.web.pool import Pool
from leafwise.web.replies import Refusal

_log = logging.getLogger("leafwise")
_SECONDS_TO_COMPILE_A_BOOK = 120


@dataclass(frozen=True)
class Serving:
    snapshot: Snapshot
    warnings: tuple[Diagnostic, ...] = ()
    """For every answer: the books that are served from an earlier version than the disk has."""
    errors: tuple[Diagnostic, ...] = ()
    """All that is broken on the disk."""


class Watcher:
    def __init__(self, paths: Sequence[Path], pool: Pool) -> None:
        load(*paths)  # Refuses a path with no books, as every command does.
        self._paths, self._pool = paths, pool
        self._seen: dict[str, BookOnDisk] = {}
        self._served: dict[str, BookCopy] = {}
        self._once_sound: set[str] = set()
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
                seen = await asyncio.to_thread(scan_books, self._paths, self._seen)
                if seen != self._seen:
                    await self._reload(seen)
                is_large = sum(len(book.file_stats) for book in seen.values()) > limits.WATCHED_FILES
                self._fresh_until = began + (1 if is_large else 0)
        return self._serving

    async def _reload(self, seen: dict[str, BookOnDisk]) -> None:
        # A book that is broken may be mended by a change to another that it uses.
        changed = [name for name in seen if seen[name] != self._seen.get(name) or name in self._errors]
        served = {name: book for name, book in self._served.items() if name in seen}
        copies, read_errors = {}, {}
        for name in changed:
            copies[name], read_errors[name] = await asyncio.to_thread(copy_book, name, seen[name], limits.SAMPLE_BYTES)
        snapshot = Snapshot(next(self._numbers), tuple((served | copies).values()))
        errors = {name: read_errors[name] or await self._book_errors(snapshot, name) for name in changed}
        self._once_sound = {name for name in seen if name in self._once_sound or not errors[name]}
        stale = []
        for name in changed:
            if errors[name] and name in self._once_sound:
                stale.append(name)
            elif read_errors[name]:
                # An older revision could apply in the place of the file, so the book is not served at all.
                served.pop(name, None)
            else:
                served[name] = copies[name]
        if stale or len(served) < len(snapshot.books):
            snapshot = Snapshot(next(self._numbers), tuple(served.values()))
        self._seen, self._served = seen, served
        self._errors = {name: findings for name, findings in errors.items() if findings}
        self._serving = Serving(
            snapshot,
            tuple(_stale(name, errors[name][0]) for name in stale),
            tuple(finding for findings in errors.values() for finding in findings),
        )
        for finding in (*self._serving.errors, *self._serving.warnings):
            _log.warning("%s", finding)

    async def _book_errors(self, snapshot: Snapshot, name: str) -> tuple[Diagnostic, ...]:
        try:
            return await self._pool.run(
                snapshot, partial(ServedLibrary.book_errors, book=name), _SECONDS_TO_COMPILE_A_BOOK
            )
        except Refusal as refusal:
            if refusal.reason.code != "limit":
                raise
            return (replace(refusal.reason, span=Span(name), hint="run `leafwise check` on the book"),)


def _stale(book: str, cause: Diagnostic) -> Diagnostic:
    message = f"{book} is served as it last was without errors, since a change has broken it: {cause.message}"
    return warning("stale-book", message, cause.span, "mend the file; `leafwise check` and /v1/health list every error")
