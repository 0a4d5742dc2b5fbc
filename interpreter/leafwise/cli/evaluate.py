"""`leafwise eval`."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Annotated

import typer

from leafwise.api.library import load
from leafwise.cli import options
from leafwise.cli.output import Format, FormatOption, answer, reporting, table
from leafwise.cli.working import tree_lines
from leafwise.results.bills import Evaluation
from leafwise.values.numbers import decimal_text


def evaluate(
    ref: options.RefArgument,
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="Formulas, inputs or statements.")],
    date: Annotated[
        str | None, typer.Option("--date", metavar="DATE", help="One day.", rich_help_panel="Period")
    ] = None,
    month: options.MonthOption = None,
    start: options.FromOption = None,
    end: options.ToOption = None,
    through: options.ThroughOption = None,
    monthly: options.MonthlyOption = False,
    inputs: options.InputsOption = None,
    settings: options.SetOption = None,
    explain: options.ExplainOption = False,
    tariffs: options.TariffsOption = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Work out named values, unrounded. With --monthly, they are the last bill's.

    Example: leafwise eval rge-psc19/204.6 L_d --date 2010-01-01 --set service_voltage=13.2kV
    """
    with reporting(form):
        given = options.inputs_from(inputs, settings)
        result = load(*tariffs or ()).evaluate(
            ref,
            names,
            given,
            date=date,
            month=month,
            start=start,
            end=end,
            through=through,
            monthly=monthly,
            explain=explain,
        )
    answer(form, result.to_json, lambda: "\n".join(_value_lines(result)), result.diagnostics)


def _value_lines(result: Evaluation) -> Iterator[str]:
    def shown(exact: object, unit: str) -> str:
        if isinstance(exact, Fraction):
            return f"{decimal_text(exact)} {unit}".rstrip()
        if isinstance(exact, bool):
            return "yes" if exact else "no"
        return "nothing" if exact is None else str(exact)

    for name, value in result.values.items():
        if value.per:
            yield f"{name}, per {' and '.join(value.per)}  (Rev. {value.revision})"
            rows = [[*each.at, shown(each.exact, value.unit)] for each in value.elements]
            yield table(rows, "<" * len(value.per) + ">", "  ")
        else:
            yield f"{name} = {shown(value.exact, value.unit)}  (Rev. {value.revision})"
        if value.working:
            yield from ("", *tree_lines(value.working), "")
