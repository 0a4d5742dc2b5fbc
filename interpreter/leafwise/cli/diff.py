"""`leafwise diff`."""

from enum import StrEnum
from typing import Annotated

import typer

from leafwise.cli import options
from leafwise.cli.output import print_result, print_text, reporting

_REF = "BOOK/LEAF@REVISION. Without @, the leaf's latest revision."


class DiffFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    MARKDOWN = "markdown"


def diff(
    old: Annotated[str, typer.Argument(metavar="OLD", help=_REF)],
    new: Annotated[str, typer.Argument(metavar="NEW", help=_REF)],
    *,
    period: options.PeriodFlags,
    inputs: options.InputsOption = None,
    settings: options.SetOption = None,
    tariffs: options.TariffsOption = None,
    form: Annotated[DiffFormat, typer.Option("--format", help="How to print the changes.")] = DiffFormat.TEXT,
) -> None:
    """Say what changed between two revisions, by algebra. With inputs and a period, say it in money too.

    Example: leafwise diff rge-psc19/204.6@0 rge-psc19/204.6@1
    """
    from leafwise.api.library import load
    from leafwise.api.text_inputs import command_line_inputs
    from leafwise.results.diff_text import markdown_lines, text_lines

    with reporting(form):
        given = command_line_inputs(inputs, settings)
        comparison = load(*tariffs or ()).diff(old, new, given, **period)
    if form == DiffFormat.MARKDOWN:
        print_text("\n".join(markdown_lines(comparison)))
    else:
        print_result(form, comparison, lambda: "\n".join(text_lines(comparison)), comparison.diagnostics)
