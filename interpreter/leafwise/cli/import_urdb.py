"""`leafwise import-urdb`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from leafwise.cli.output import Format, FormatOption, answer, reporting
from leafwise.urdb import import_record


def import_urdb(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A URDB record as JSON, bare or in a reply of the API.")],
    into: Annotated[Path, typer.Option("--into", metavar="DIR", help="The folder that holds your books.")],
    book: Annotated[str, typer.Option("--book", metavar="NAME", help="The new book's name.")],
    timezone: Annotated[
        str, typer.Option("--timezone", metavar="ZONE", help="The zone of the rate's hours. A record does not say.")
    ],
    label: Annotated[
        str | None, typer.Option("--label", metavar="LABEL", help="Which record, if the file holds several.")
    ] = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Turn a rate from OpenEI's Utility Rate Database into a book, with leaf `rate` and input kWh_h.

    Example: leafwise import-urdb rate.json --into books --book town --timezone America/Chicago
    """
    with reporting(form):
        imported = import_record(file, into, book, timezone, label)
    files = list(map(str, imported.files))
    text = "".join(f"Wrote {each}\n" for each in files)
    text += f"Read it with: leafwise show {imported.ref}@0 --tariffs {shlex.quote(str(into))}"
    findings = [found.to_json() for found in imported.diagnostics]
    answer(
        form, lambda: {"ref": imported.ref, "files": files, "diagnostics": findings}, lambda: text, imported.diagnostics
    )
