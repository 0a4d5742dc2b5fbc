"""The options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

from leafwise.billing.arguments import Given, gather
from leafwise.books.yaml_nodes import Scalar, SourceFile
from leafwise.books.yaml_reader import read_yaml
from leafwise.diagnostics import quoted, usage
from leafwise.engine.inputs import GivenInput
from leafwise.readers import DiskFiles


def _period(flag: str, metavar: str, text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Period")
    return option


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
MonthOption = Annotated[str | None, _period("--month", "YYYY-MM", "One calendar month.")]
FromOption = Annotated[str | None, _period("--from", "DATE", "The first day.")]
ToOption = Annotated[
    str | None, _period("--to", "DATE", "The next meter read date: the period ends as this day begins.")
]
ThroughOption = Annotated[str | None, _period("--through", "DATE", "The last day, which is included.")]
MonthlyOption = Annotated[
    bool, typer.Option("--monthly", help="Cut the period into calendar months.", rich_help_panel="Period")
]
ExplainOption = Annotated[bool, typer.Option("--explain", help="Show the working, down to each input and its source.")]


def inputs_from(files: list[Path] | None, settings: list[str] | None) -> Given:
    given = gather(files)
    for setting in settings or ():
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not equals or not name:
            raise usage(f"--set {quoted(setting)} is not NAME=VALUE", "write it like --set service_voltage=480V")
        source = SourceFile(f"--set {name}")
        value = read_yaml(text, source.file) if text.startswith(("{", "[")) else Scalar(source, None, 0, text)
        given[name] = GivenInput(Scalar(source, None, 0, name), value, DiskFiles(Path()))
    return given
