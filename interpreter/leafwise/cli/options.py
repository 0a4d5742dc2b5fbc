"""The options that several commands take."""

from pathlib import Path
from typing import Annotated, Any

import typer

from leafwise.cli.option_groups import OptionGroup

RefArgument = Annotated[str, typer.Argument(metavar="REF", help="BOOK/LEAF, or BOOK/LEAF@REVISION to pin a revision.")]
TariffsOption = Annotated[
    list[Path] | None, typer.Option("--tariffs", metavar="DIR", help="A folder of your own books. May be repeated.")
]
InputsOption = Annotated[
    list[Path] | None,
    typer.Option("--inputs", metavar="FILE", help="A YAML or JSON file of inputs. A later one overrides an earlier."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="One input, overriding the file. May be repeated."),
]
ExplainOption = Annotated[bool, typer.Option("--explain", help="Show the working, down to each input and its source.")]


def period_flag(flag: str, metavar: str | None, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Period")


PeriodFlags = Annotated[
    dict[str, Any],
    OptionGroup(
        month=Annotated[str | None, period_flag("--month", "YYYY-MM", "One calendar month.")],
        start=Annotated[str | None, period_flag("--from", "DATE", "The first day.")],
        end=Annotated[
            str | None, period_flag("--to", "DATE", "The next meter read date: the period ends as this day begins.")
        ],
        through=Annotated[str | None, period_flag("--through", "DATE", "The last day, which is included.")],
        monthly=Annotated[bool, period_flag("--monthly", None, "Cut the period into calendar months.")],
    ),
]
WorkbookOption = Annotated[
    Path | None, typer.Option("--out", metavar="FILE.xlsx", help="Also write a workbook with live formulas.")
]
