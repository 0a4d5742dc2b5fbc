"""`leafwise new`."""

from pathlib import Path
from typing import Annotated

import typer

from leafwise.authoring import new_files
from leafwise.authoring.editor_schemas import copy_schemas
from leafwise.billing.arguments import day_of
from leafwise.books.registry import BOOK_FILE, BookRegistry
from leafwise.cli.output import Format, FormatOption, answer, reporting
from leafwise.diagnostics import usage


def new(
    ref: Annotated[
        Path,
        typer.Argument(
            metavar="BOOK/LEAF", help="The leaf's folder. The book and the leaf are started if they are new."
        ),
    ],
    effective: Annotated[
        str | None, typer.Option("--effective", metavar="DATE", help="The revision's first day.")
    ] = None,
    revision: Annotated[
        int | None, typer.Option("--revision", min=0, max=999_999_999, metavar="N", help="Its number, if not the next.")
    ] = None,
    timezone: Annotated[str | None, typer.Option("--timezone", metavar="ZONE", help="For a new book.")] = None,
    title: Annotated[str | None, typer.Option("--title", help="For a new book.")] = None,
    schemas: Annotated[
        bool, typer.Option("--schemas", help="Only refresh the editor schemas of the book named.")
    ] = False,
    tariffs: Annotated[
        Path, typer.Option("--tariffs", metavar="DIR", help="The folder that holds your books.")
    ] = Path(),
    form: FormatOption = Format.TEXT,
) -> None:
    """Start a book, a leaf, or a revision that supersedes the leaf's latest. Nothing is overwritten.

    Example: leafwise new town/7 --effective 2025-01-01 --timezone America/Chicago
    """
    path = tariffs / ref
    with reporting(form):
        if schemas:
            book = next((each for each in (path, path.parent) if (each / BOOK_FILE).is_file()), None)
            if book is None:
                raise usage(f"there is no book at {path}", f"name the folder that holds {BOOK_FILE}")
            files = copy_schemas(book)
        elif (len(path.parts) < 2 and not (path.parent / BOOK_FILE).exists()) or (path / BOOK_FILE).exists():
            raise usage(f"{ref} does not name a leaf", f"write BOOK/LEAF, as in {ref}/1")
        elif effective is None:
            raise usage("a revision needs its first day", "add --effective, as in --effective 2025-01-01")
        elif not path.parent.exists() and not timezone and path.parent.name in BookRegistry.open().folders:
            hint = f"copy {BookRegistry.open().folder(path.parent.name).path} to {path.parent}, and revise that"
            raise usage(f"{path.parent.name} is bundled, and bundled books are not edited", hint)
        else:
            files = new_files.start(path.parent, path.name, day_of(effective), revision, timezone, title)
    text = "\n".join(f"Wrote {file}" for file in files)
    text += "" if schemas else f"\nEdit {files[-1]}, then run: leafwise check {path.parent}"
    answer(form, lambda: {"files": list(map(str, files)), "diagnostics": []}, lambda: text, ())
