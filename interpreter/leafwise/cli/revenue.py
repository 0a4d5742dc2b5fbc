"""`leafwise revenue`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from leafwise.cli import options
from leafwise.cli.option_groups import OptionGroup
from leafwise.cli.output import TableFormat, print_result, reporting
from leafwise.diagnostics import usage


def _design_flag(flag: str, metavar: str | None, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Rate design")


DesignFlags = Annotated[
    dict[str, Any],
    OptionGroup(
        solve=Annotated[
            list[str] | None,
            _design_flag("--solve", "NAME", "A rate to find. If repeated, all are scaled by one factor."),
        ],
        target=Annotated[str | None, _design_flag("--target", "AMOUNT", "The revenue to raise.")],
        over=Annotated[
            list[str] | None,
            _design_flag("--over", "CHARGE", "A charge that the target is for. May be repeated. By default, all."),
        ],
        step=Annotated[str | None, _design_flag("--step", "STEP", "What to round the rates to, such as 0.00001.")],
        write=Annotated[bool, _design_flag("--write", None, "Write a proposed revision with those rates.")],
        effective=Annotated[str | None, _design_flag("--effective", "DATE", "The first day of that revision.")],
    ),
]


def revenue(
    old: Annotated[str, typer.Argument(metavar="REF", help="The present rates: BOOK/LEAF or BOOK/LEAF@REVISION.")],
    new: Annotated[str | None, typer.Argument(metavar="[REF]", help="The proposed rates.")] = None,
    *,
    determinants: Annotated[
        Path | None,
        typer.Option(
            "--determinants", metavar="FILE", help="A table: `charge`, `quantity`, perhaps `part` and `unit`."
        ),
    ] = None,
    template: Annotated[bool, typer.Option("--template", help="Print an empty table of determinants.")] = False,
    date: Annotated[
        str | None, typer.Option("--date", metavar="DATE", help="The day whose statements and used leaves apply.")
    ] = None,
    design: DesignFlags,
    inputs: options.InputsOption = None,
    settings: options.SetOption = None,
    out: options.WorkbookOption = None,
    tariffs: options.TariffsOption = None,
    form: Annotated[TableFormat, typer.Option("--format", help="How to print the proof.")] = TableFormat.TEXT,
) -> None:
    """Prove a class's revenue: its determinants times present and proposed rates.

    Example: leafwise revenue town/1@0 town/1@1 --determinants determinants.csv
    """
    from leafwise.api.library import load
    from leafwise.api.text_inputs import command_line_inputs
    from leafwise.results.revenue import revenue_csv, revenue_text

    with reporting(form):
        library, given = load(*tariffs or ()), command_line_inputs(inputs, settings)
        if template == (determinants is not None) or (template and (out or any(design.values()))):
            raise usage(
                "a proof needs --determinants, or else --template alone", "--template prints a table to fill in"
            )
        if template:
            empty = library.determinants_template(old, new, given, date=date)
            print_result(form, empty, lambda: empty.template.removesuffix("\n"))
            return
        proof = library.revenue(old, new, given, determinants=determinants, date=date, out=out, **design)
    print_result(form, proof, lambda: revenue_text(proof), proof.diagnostics, lambda: revenue_csv(proof))
