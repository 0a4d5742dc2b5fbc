"""From the paths given to `check`, to the books and files that they stand for."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from leafwise.books.registry import BOOK_FILE, BookFolder, BookRegistry, books_in, is_book_file
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error


@dataclass(frozen=True, eq=False)
class Target:
    registry: BookRegistry
    """A registry with the folder, and the books that it may use."""
    folder: BookFolder
    within: tuple[str, ...] = ("",)
    """Prefixes of the paths to check: a file, a leaf with its slash, or an empty text for the whole book."""

    def wants(self, file: str) -> bool:
        return file.startswith(self.within)


def find_targets(registry: BookRegistry, paths: Iterable[Path], problems: list[Diagnostic]) -> list[Target]:
    """A path is a file, a leaf, a book, or any folder with books below it. Failing that, it names a book or leaf."""
    wanted: dict[Path, list[str]] = {}
    named = []
    for path in paths:
        try:
            if path.exists():
                for book, within in _on_disk(path):
                    wanted.setdefault(book, []).append(within)
            else:
                named.append(_by_name(registry, path))
        except LeafwiseError as problem:
            problems += problem.diagnostics
    registries: dict[Path, BookRegistry] = {}
    for book in wanted:
        if (parent := _parent(book)) not in registries:
            registries[parent] = registry.including(*map(BookFolder.on_disk, books_in(parent)))
    on_disk = []
    for book, starts in wanted.items():
        neighbours, folder = registries[_parent(book)], BookFolder.on_disk(book)
        on_disk.append(Target(neighbours.including(folder), folder, tuple(starts)))
    return [*on_disk, *named]


def _parent(path: Path) -> Path:
    return Path(os.path.normpath(path / os.pardir))


def _on_disk(path: Path) -> Iterator[tuple[Path, str]]:
    name, parent = path.resolve().name, _parent(path)
    if path.is_file():
        relative = f"{parent.resolve().name}/{path.name}"
        if path.name == BOOK_FILE or (is_book_file(path.name) and (parent / BOOK_FILE).exists()):
            yield parent, ""
        elif is_book_file(relative):
            yield _parent(parent), relative
        else:
            hint = f"a book is a folder with {BOOK_FILE} and files named LEAF/rev-N.yaml"
            raise LeafwiseError(error("misplaced-file", f"{path} is not a file of a book", Span(str(path)), hint))
    elif books := list(_books_below(path)):
        yield from ((book, "") for book in books)
    elif any(is_book_file(f"{name}/{file.name}") for file in path.iterdir()):
        yield parent, f"{name}/"
    else:
        hint = "name a book, a leaf or a revision file; `leafwise new` starts a book"
        raise LeafwiseError(error("no-book", f"there is no book in {path}", Span(str(path)), hint))


def _books_below(path: Path) -> Iterator[Path]:
    """The books below a path. A folder of leaves that has lost its book.yaml counts, so that it is reported."""
    walked: set[Path] = set()
    for folder, children, files in os.walk(path, followlinks=True):
        here = Path(folder)
        if here.resolve() in walked:
            children.clear()
            continue
        walked.add(here.resolve())
        children[:] = sorted(child for child in children if _may_hold_books(here / child))
        leaves = (here / child for child in children if not (here / child / BOOK_FILE).exists())
        if BOOK_FILE in files or any(next(leaf.glob("rev-[0-9]*.yaml"), None) for leaf in leaves):
            children.clear()
            yield here


def _may_hold_books(folder: Path) -> bool:
    """A link may lead anywhere, so it is followed only to what `--tariffs` would take: a book, or a folder of books."""
    if folder.name.startswith(".") or (folder / "pyvenv.cfg").exists():
        return False
    return not folder.is_symlink() or bool(books_in(folder))


def _by_name(registry: BookRegistry, path: Path) -> Target:
    book, _, rest = path.as_posix().partition("/")
    if book not in registry.folders:
        hint = "name a book, a leaf or a revision file"
        raise LeafwiseError(error("unreadable-file", f"there is no file or folder {path}", Span(str(path)), hint))
    folder = registry.folder(book)
    leaf, _, number = rest.partition("@")
    if number:
        registry.find(path.as_posix())
    if not rest:
        return Target(registry, folder)
    file = f"rev-{int(number)}." if number else ""
    return Target(registry, folder, (f"{folder.leaf(leaf).name}/{file}",))
