"""`leafwise import-urdb`."""

from pathlib import Path
from typing import Annotated

import typer

from leafwise.cli.output import Format, FormatOption, print_result, reporting


def import_urdb(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="URDB records as JSON, or OpenEI's whole download as JSON or CSV, gzipped or not."
        ),
    ],
    into: Annotated[Path, typer.Option("--into", metavar="DIR", help="The folder that holds your books.")],
    book: Annotated[str, typer.Option("--book", metavar="NAME", help="The new book's name.")],
    timezone: Annotated[
        str, typer.Option("--timezone", metavar="ZONE", help="The zone of the rate's hours. A record does not say.")
    ],
    label: Annotated[
        list[str] | None,
        typer.Option("--label", metavar="LABEL", help="Which record, if the file holds several. May be repeated."),
    ] = None,
    history: Annotated[
        bool | None,
        typer.Option(
            "--history/--no-history",
            help="Add the records that it supersedes, and that supersede it. The default for a download.",
            show_default=False,
        ),
    ] = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Turn a rate from OpenEI's Utility Rate Database into a book, with leaf `rate` and input kWh_h.

    Example: leafwise import-urdb rate.json --into books --book town --timezone America/Chicago
    """
    from leafwise.api.library import load
    from leafwise.results.files_written import imported_text

    with reporting(form):
        imported = load().import_urdb(file, into=into, book=book, timezone=timezone, label=label, history=history)
    print_result(form, imported, lambda: imported_text(imported, into), imported.diagnostics)
