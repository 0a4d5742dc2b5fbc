"""What `new` and `import-urdb` give back, with their text."""

import shlex
from dataclasses import dataclass
from pathlib import Path

from leafwise.diagnostics import Diagnostic
from leafwise.results.json_forms import Result


@dataclass(frozen=True)
class FilesWritten(Result):
    files: tuple[Path, ...]
    diagnostics: tuple[Diagnostic, ...] = ()


@dataclass(frozen=True)
class ImportedBook(Result):
    ref: str
    """The leaf that holds the rate, as BOOK/LEAF."""
    files: tuple[Path, ...]
    diagnostics: tuple[Diagnostic, ...]


def files_text(written: FilesWritten | ImportedBook) -> str:
    return "\n".join(f"Wrote {file}" for file in written.files)


def new_revision_text(written: FilesWritten, book: Path) -> str:
    return f"{files_text(written)}\nEdit {written.files[-1]}, then run: leafwise check {book}"


def imported_text(imported: ImportedBook, into: Path) -> str:
    last = f"{imported.ref}@{imported.files[-1].stem.removeprefix('rev-')}"
    return f"{files_text(imported)}\nRead it with: leafwise show {last} --tariffs {shlex.quote(str(into))}"
