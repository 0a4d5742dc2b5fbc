"""`leafwise eval`."""

from typing import Annotated

import typer

from leafwise.cli import options
from leafwise.cli.output import Format, FormatOption, print_result, reporting


def evaluate(
    ref: options.RefArgument,
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="Formulas, inputs or statements.")],
    date: Annotated[str | None, options.period_flag("--date", "DATE", "One day.")] = None,
    *,
    period: options.PeriodFlags,
    inputs: options.InputsOption = None,
    settings: options.SetOption = None,
    explain: options.ExplainOption = False,
    tariffs: options.TariffsOption = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Work out named values, unrounded. With --monthly, they are the last bill's.

    Example: leafwise eval rge-psc19/204.6 L_d --date 2010-01-01 --set service_voltage=13.2kV
    """
    from leafwise.api.library import load
    from leafwise.api.text_inputs import command_line_inputs
    from leafwise.results.evaluation import evaluation_text

    with reporting(form):
        given = command_line_inputs(inputs, settings)
        evaluation = load(*tariffs or ()).evaluate(ref, names, given, date=date, explain=explain, **period)
    print_result(form, evaluation, lambda: evaluation_text(evaluation), evaluation.diagnostics)
