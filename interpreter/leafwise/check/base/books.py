"""The books as they were at the base, in the repositories and submodules that hold the paths asked for."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from leafwise.books.registry import BookFolder
from leafwise.check.base.git import Commit
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, UsageError, counted, note, warning


@dataclass
class Base:
    """One repository, with its submodules."""

    commit: Commit
    books: dict[Path, BookFolder] = field(default_factory=dict)
    left_out: set[Path] = field(default_factory=set)
    """The files that git holds and has not checked out."""


def read_bases(paths: list[Path], ref: str, findings: list[Diagnostic]) -> Iterator[Base]:
    commits: dict[Path, Commit] = {}
    folders = (path if path.is_dir() else path.parent for path in paths)
    tops = (next((top for top in (folder, *folder.parents) if (top / ".git").exists()), folder) for folder in folders)
    for top in dict.fromkeys(tops):
        try:
            commit = Commit.find(top, ref)
            commits[commit.root] = commit
        except UsageError:
            raise
        except LeafwiseError as problem:
            findings += problem.diagnostics
    for commit in commits.values():
        base = Base(commit)
        try:
            findings += _read(base, commit, paths)
        except LeafwiseError as problem:
            findings += problem.diagnostics
        else:
            yield base


def _read(base: Base, commit: Commit, paths: list[Path]) -> Iterator[Diagnostic]:
    def is_wanted(path: Path) -> bool:
        return any(path.is_relative_to(other) or other.is_relative_to(path) for other in paths)

    books, left_out, changed = commit.books(), commit.left_out(), commit.changed()
    base.books |= books
    base.left_out |= left_out
    for home, book in books.items():
        unseen = [home / file for file in book.files if home / file in left_out and is_wanted(home / file)]
        for path in (path for path in unseen if path in changed):
            hint = f"add it with: git sparse-checkout add {home.relative_to(commit.root).as_posix()}"
            yield _unseen(path, f"has changed since {commit.name}, and is outside the sparse checkout", hint)
        if unseen:
            message = f"{book.name} has {counted(len(unseen), 'file')} outside the sparse checkout, and not checked"
            yield note("no-base", message, Span(os.path.relpath(unseen[0])))
    for submodule in (submodule for submodule in commit.submodules() if is_wanted(submodule.root)):
        if (submodule.root / ".git").exists():
            yield from _read(base, submodule, paths)
        elif submodule.root in changed:
            hint = "if it holds books, check it out: git submodule update --init --recursive"
            yield _unseen(submodule.root, f"is a submodule that has changed since {commit.name}, and is not here", hint)


def _unseen(path: Path, reason: str, hint: str) -> Diagnostic:
    shown = os.path.relpath(path)
    return warning("no-base", f"{shown} {reason}, so it is not compared", Span(shown), hint)
