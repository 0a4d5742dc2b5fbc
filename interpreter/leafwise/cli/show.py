"""`leafwise show`."""

from typing import Annotated

import typer

from leafwise.cli import options
from leafwise.cli.output import Format, FormatOption, print_result, reporting


def show(
    ref: options.RefArgument,
    day: Annotated[
        str | None, typer.Option("--date", metavar="DATE", help="The revision in force then, not the latest.")
    ] = None,
    template: Annotated[bool, typer.Option("--template", help="Print an inputs file to fill in.")] = False,
    tariffs: options.TariffsOption = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Show one revision: its inputs, formulas, readings and charges.

    Example: leafwise show rge-psc19/204.6@1 --template
    """
    from leafwise.api.library import load
    from leafwise.results.revision_details import revision_text

    with reporting(form):
        revision = load(*tariffs or ()).show(ref, date=day or None, template=template)
    text = revision.template.rstrip("\n") if revision.template else revision_text(revision)
    print_result(form, revision, lambda: text)
