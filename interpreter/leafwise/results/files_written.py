"""What `new` and `import-urdb` give back, with their text."""

import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from leafwise.diagnostics import Diagnostic
from leafwise.results.json_forms import InJson, Result
from leafwise.results.page_drafts import PageDraft, draft_text


@dataclass(frozen=True)
class FilesWritten(Result):
    files: tuple[Path, ...]
    diagnostics: tuple[Diagnostic, ...] = ()
    drafts: Annotated[tuple[PageDraft, ...], InJson(only_with="drafts")] = ()
    """One for each revision that was drafted from a page."""


@dataclass(frozen=True)
class ImportedBook(Result):
    ref: str
    """The leaf that holds the rate, as BOOK/LEAF."""
    files: tuple[Path, ...]
    diagnostics: tuple[Diagnostic, ...]


def files_text(written: FilesWritten | ImportedBook) -> str:
    return "\n".join(f"Wrote {file}" for file in written.files)


def new_revision_text(written: FilesWritten) -> str:
    book = written.files[-1].parent.parent
    if written.drafts:
        started = [f"Wrote {file}" for file in written.files[: -len(written.drafts)]]
        return "\n".join([*started, *map(draft_text, written.drafts), f"Next, run: leafwise check {book}"])
    return f"{files_text(written)}\nEdit {written.files[-1]}, then run: leafwise check {book}"


def imported_text(imported: ImportedBook, into: Path) -> str:
    last = f"{imported.ref}@{imported.files[-1].stem.removeprefix('rev-')}"
    return f"{files_text(imported)}\nRead it with: leafwise show {last} --tariffs {shlex.quote(str(into))}"
