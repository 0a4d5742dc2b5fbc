"""`leafwise new`."""

from pathlib import Path
from typing import Annotated

import typer

from leafwise.cli.output import Format, FormatOption, print_result, reporting


def new(
    ref: Annotated[
        Path,
        typer.Argument(
            metavar="BOOK/LEAF",
            help="The leaf's folder; with --page, the book's. The book and the leaf are started if they are new.",
        ),
    ],
    more_pages: Annotated[list[Path] | None, typer.Argument(metavar="FILE", hidden=True)] = None,
    page: Annotated[
        list[Path] | None,
        typer.Option("--page", metavar="FILE", help="Draft the revision that this PDF or text names. Takes several."),
    ] = None,
    effective: Annotated[
        str | None, typer.Option("--effective", metavar="DATE", help="The revision's first day.")
    ] = None,
    revision: Annotated[
        int | None, typer.Option("--revision", min=0, max=999_999_999, metavar="N", help="Its number, if not the next.")
    ] = None,
    timezone: Annotated[str | None, typer.Option("--timezone", metavar="ZONE", help="For a new book.")] = None,
    title: Annotated[str | None, typer.Option("--title", metavar="TEXT", help="For a new book.")] = None,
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

    Example: leafwise new town --page leaf-7-rev-1.pdf
    """
    from leafwise.api.library import load
    from leafwise.results.files_written import files_text, new_revision_text

    if more_pages and not page:
        raise typer.BadParameter("put --page before the filed pages")
    with reporting(form):
        written = load().new(
            ref,
            into=tariffs,
            effective=effective,
            revision=revision,
            timezone=timezone,
            title=title,
            schemas=schemas,
            page=page and [*page, *(more_pages or ())],
        )
    text = files_text(written) if schemas else new_revision_text(written)
    print_result(form, written, lambda: text, written.diagnostics)
