"""`leafwise list`."""

from typing import Annotated

import typer

from leafwise.cli import options
from leafwise.cli.output import Format, FormatOption, print_findings, print_result, reporting
from leafwise.diagnostics import has_errors


def list_books(
    book: Annotated[str | None, typer.Argument(metavar="[BOOK]", help="Only this book.")] = None,
    tariffs: options.TariffsOption = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """List the books, their leaves, and when each revision is in force.

    Example: leafwise list rge-psc19
    """
    from leafwise.api.library import load
    from leafwise.results.listing import listing_text

    with reporting(form):
        listing = load(*tariffs or ()).list(book)
    print_result(form, listing, lambda: listing_text(listing))
    if form == Format.TEXT:
        print_findings(listing.diagnostics)
    if has_errors(listing.diagnostics):
        raise typer.Exit(1)
