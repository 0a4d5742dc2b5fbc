"""Writing results: whole or not at all, and with users' text kept as text."""

import csv
import io
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from uuid import uuid4

from leafwise.diagnostics import LeafwiseError, Span, error
from leafwise.values.numbers import full_text


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder that inherits as any new one does. `mkdtemp` would shut others out of all that is made in it."""
    folder = parent / f".unfinished-{uuid4().hex[:12]}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def written_whole(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """Yield a hidden place to write a file or folder in. It takes the name `path` only if the block finishes."""

    def refuse_to_overwrite() -> None:
        if not overwrite and os.path.lexists(path):
            hint = "choose another name, or move the old one away first"
            raise LeafwiseError(error("already-exists", f"{path} already exists", Span(str(path)), hint))

    refuse_to_overwrite()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(path.parent) as scratch:
            yield scratch / "part"
            refuse_to_overwrite()
            (scratch / "part").replace(path)
    except OSError as problem:
        message = f"cannot write {path}: {(problem.strerror or str(problem)).lower()}"
        hint = "choose a place that can be written to"
        raise LeafwiseError(error("unwritable-file", message, Span(str(path)), hint)) from None


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, behind an apostrophe if a spreadsheet would otherwise run it as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def csv_text(columns: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """Numbers are written in full, and every cell that is a `str` is kept as text."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in (columns, *rows))
    return text.getvalue()


def _csv_cell(value: object) -> object:
    match value:
        case str():
            return spreadsheet_text(value)
        case bool():
            return "yes" if value else "no"
        case Decimal():
            return f"{value:f}"
        case Fraction():
            return full_text(value)
    return value
