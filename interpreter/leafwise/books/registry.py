"""The books that are available, each read only when it is first needed."""

import re
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from leafwise import limits
from leafwise.books.book_loader import load_book
from leafwise.books.model import Book, Revision
from leafwise.books.revision_loader import load_revision
from leafwise.books.text_files import read_bytes
from leafwise.books.timeline import Leaf
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, UsageError, error, has_errors, quoted, suggestion
from leafwise.diagnostics.terminal import printable
from leafwise.resources import bundled

BOOK_FILE = "book.yaml"


class _OnDisk(Mapping[str, bytes]):
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @cached_property
    def _paths(self) -> dict[str, Path]:
        paths = [*self.folder.glob("*"), *self.folder.glob("*/*")]
        relative = {path.relative_to(self.folder).as_posix(): path for path in sorted(paths)}
        return {name: path for name, path in relative.items() if is_book_file(name)}

    def __getitem__(self, name: str) -> bytes:
        return read_bytes(self._paths[name], limits.YAML_BYTES)

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)


def is_book_file(name: str) -> bool:
    """Near misses such as `Rev1.yml` count, so that they are reported instead of being passed over."""
    return name == BOOK_FILE or bool(re.fullmatch(r"([^./][^/]*/)?(?i:rev(?:ision)?[-_ .]?[0-9][^/]*\.ya?ml)", name))


@dataclass(frozen=True, eq=False)
class BookFolder:
    """A book's files, which need not be on a disk: a draft and an earlier commit are folders too."""

    name: str
    files: Mapping[str, bytes]
    """The files' contents, by paths such as `book.yaml` and `204.6/rev-1.yaml`."""
    location: str
    """What messages put before those paths."""
    path: Path | None = None
    """Where the data files of its examples are; None if the disk may not be read."""
    held: Mapping[str, bytes] = field(default_factory=dict)
    """Those data files, by paths such as `samples/usage.csv`, where it has no `path`."""
    is_nearby: bool = False
    """Whether it was found in the current folder, without being asked for."""
    namesake: "BookFolder | None" = None
    """Of a bundled book: the book of the same name in the current folder, which is not used."""
    _leaves: dict[str, Leaf] = field(default_factory=dict, init=False, repr=False)

    @staticmethod
    def on_disk(path: Path, location: str | None = None) -> "BookFolder":
        return BookFolder(path.resolve().name, _OnDisk(path), location or str(path), path)

    @cached_property
    def namesake_warning(self) -> str:
        """What to tell someone who may believe that their own copy is in use. Empty if it has the same files."""
        with suppress(LeafwiseError):
            if not self.namesake or dict(self.namesake.files) == dict(self.files):
                return ""
        location = self.namesake and self.namesake.location
        return f"the bundled {self.name} is used, and yours differs; for yours, add --tariffs {location}"

    def with_files(self, texts: Mapping[str, str]) -> "BookFolder":
        """The book as it would be with these files in it. Nothing is written."""
        added = {name: text.encode() for name, text in texts.items()}
        return replace(self, files=ChainMap(added, self.files))  # type: ignore[arg-type]

    def shown(self, name: str) -> str:
        return (Path(self.location) / name).as_posix()

    @cached_property
    def book(self) -> Book:
        if BOOK_FILE not in self.files:
            hint = f"add {BOOK_FILE}, with a title and a timezone"
            raise LeafwiseError(error("no-book", f"{self.location} has no {BOOK_FILE}", Span(self.location), hint))
        for stray in (name for name in self.files if name != BOOK_FILE and "/" not in name):
            message, hint = f"{stray} is in no leaf's folder", "move it to LEAF/rev-N.yaml"
            raise LeafwiseError(error("misplaced-file", message, Span(self.shown(stray)), hint))
        return load_book(self.name, self.files[BOOK_FILE], self.shown(BOOK_FILE))

    @cached_property
    def leaf_files(self) -> dict[str, list[str]]:
        """Each leaf's files, with the leaves in the order of their numbers."""
        files: dict[str, list[str]] = {}
        for name in sorted(self.files, key=_numeric_order):
            if "/" in name:
                files.setdefault(name.partition("/")[0], []).append(name)
        return files

    def leaf(self, name: str) -> Leaf:
        """The leaf as its files have it, errors and all."""
        if name not in self._leaves:
            book = self.book
            if name not in self.leaf_files:
                hint = suggestion(name, self.leaf_files, "leaves")
                raise LeafwiseError(error("no-leaf", f"{self.name} has no leaf {quoted(name)}", hint=hint))
            revisions, problems = [], list[Diagnostic]()
            for file in self.leaf_files[name]:
                try:
                    revisions.append(self._revision(book, file))
                except LeafwiseError as problem:
                    problems += problem.diagnostics
            revisions.sort(key=lambda revision: (revision.effective, revision.number))
            self._leaves[name] = Leaf(book, name, tuple(revisions), tuple(problems))
        return self._leaves[name]

    def _revision(self, book: Book, file: str) -> Revision:
        revision = load_revision(book, self.files[file], self.shown(file))
        if file != revision.file:
            key = "revision" if file.startswith(f"{revision.leaf}/") else "leaf"
            message = f"{file} holds {revision}"
            hint = f"correct `{key}`, or move the file to {revision.file}"
            raise LeafwiseError(error("misplaced-file", message, revision.span(key), hint), *revision.problems)
        return revision


@dataclass(frozen=True)
class LeafReference:
    """A leaf with a sound timeline, and the revision that is pinned, if one is."""

    leaf: Leaf
    pinned: Revision | None = None

    def __str__(self) -> str:
        return self.pinned.ref if self.pinned else self.leaf.ref


class BookRegistry:
    def __init__(self, folders: Iterable[BookFolder]) -> None:
        """A later book hides an earlier one of the same name."""
        self.folders = {folder.name: folder for folder in folders}
        self._warned: set[str] = set()

    @staticmethod
    def open(paths: Iterable[Path] = ()) -> "BookRegistry":
        """The bundled books, and those at `paths`, each of which is a book or a folder of books."""
        folders = [BookFolder.on_disk(path, path.name) for path in bundled_books()]
        for path in paths:
            if not (books := books_in(path)):
                reason = f"holds no folder with a {BOOK_FILE}" if path.is_dir() else "is not a folder"
                hint = "name a book, or the folder that holds your books; `leafwise new` starts one"
                raise LeafwiseError(error("no-book", f"{path} {reason}", Span(str(path)), hint))
            folders += map(BookFolder.on_disk, books)
        return BookRegistry(folders)

    def including(self, *folders: BookFolder) -> "BookRegistry":
        return BookRegistry([*self.folders.values(), *folders])

    def folder(self, name: str) -> BookFolder:
        if name not in self.folders:
            hint = f"{suggestion(name, self.folders, 'books')} (--tariffs adds a folder of your own)"
            raise LeafwiseError(error("no-book", f"there is no book named {quoted(name)}", hint=hint))
        folder = self.folders[name]
        if folder.namesake and name not in self._warned and folder.namesake_warning:
            import logging  # Slow to import, and seldom needed.

            self._warned.add(name)
            logging.getLogger("leafwise").warning("warning: %s", printable(folder.namesake_warning))
        return folder

    def without_nearby(self) -> "BookRegistry":
        """The books that were asked for, or are bundled."""
        asked_for = (folder for folder in self.folders.values() if not folder.is_nearby)
        return BookRegistry(replace(folder, namesake=None) if folder.namesake else folder for folder in asked_for)

    def find(self, ref: str) -> LeafReference:
        match = re.fullmatch(r"([^/]+)/([^/@]+)(?:@([0-9]{1,9}))?", ref)
        if not match:
            hint = "write BOOK/LEAF or BOOK/LEAF@REVISION; `leafwise list` shows them"
            raise UsageError(error("usage", f"{quoted(ref)} does not name a leaf", hint=hint))
        leaf = self.folder(match[1]).leaf(match[2])
        if has_errors(leaf.findings):
            raise LeafwiseError(*(finding for finding in leaf.findings if finding.severity == "error"))
        return LeafReference(leaf, leaf.numbered(int(match[3])) if match[3] else None)


def _numeric_order(file: str) -> str:
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(12), file.replace("/", " "))


def bundled_books() -> list[Path]:
    """In this order, a program that reads the first book of a listing finds the one that the first release had."""
    return books_in(bundled("tariffs"))[::-1]


def books_in(path: Path) -> list[Path]:
    return [path] if (path / BOOK_FILE).is_file() else sorted(file.parent for file in path.glob(f"[!.]*/{BOOK_FILE}"))
