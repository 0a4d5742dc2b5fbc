"""`leafwise bill`."""

import csv
import sys
from enum import StrEnum
from typing import Annotated

import typer

from leafwise.api.library import load
from leafwise.cli import options
from leafwise.cli.output import answer, print_findings, reporting, table_with_total
from leafwise.cli.working import tree_lines
from leafwise.diagnostics import counted, usage
from leafwise.results.bills import Bill, Billing
from leafwise.results.output_files import spreadsheet_text
from leafwise.values.numbers import decimal_text, dollars
from leafwise.values.periods import Period


class BillFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"


def bill(
    ref: options.RefArgument,
    month: options.MonthOption = None,
    start: options.FromOption = None,
    end: options.ToOption = None,
    through: options.ThroughOption = None,
    monthly: options.MonthlyOption = False,
    inputs: options.InputsOption = None,
    settings: options.SetOption = None,
    explain: options.ExplainOption = False,
    tariffs: options.TariffsOption = None,
    form: Annotated[BillFormat, typer.Option("--format", help="How to print the bills.")] = BillFormat.TEXT,
) -> None:
    """Work out itemised bills.

    Example: leafwise bill rge-psc19/204.6 --month 2010-01 --inputs tariffs/rge-psc19/samples/204.6.yaml
    """
    with reporting(form):
        if explain and form == BillFormat.CSV:
            raise usage("CSV has no room for the working", "use --explain with text or JSON")
        given = options.inputs_from(inputs, settings)
        result = load(*tariffs or ()).bill(
            ref, given, month=month, start=start, end=end, through=through, monthly=monthly, explain=explain
        )
    if form == BillFormat.CSV:
        _write_csv(result)
    else:
        answer(form, result.to_json, lambda: _bills_text(ref, result), result.diagnostics)


def _bills_text(ref: str, result: Billing) -> str:
    parts = [_bill_text(ref, each) for each in result.bills]
    if len(result.bills) > 1:
        parts.append(f"Total for {len(result.bills)} bills: {dollars(result.total)}")
    return "\n\n".join(parts)


def _bill_text(ref: str, bill: Bill) -> str:
    period = Period(bill.start, bill.end)
    rows = []
    for line in bill.lines:
        days = Period(line.start, line.end)
        rows.append(
            [
                " ".join(line.title.split()),
                f"Leaf {line.leaf} Rev. {line.revision}",
                "" if days == period else counted(days.days, "day"),
                dollars(line.amount),
            ]
        )
    rows.append(["Total", "", "", dollars(bill.total)])
    heading = f"{ref}: {period} ({counted(bill.days, 'day')}, {decimal_text(bill.hours)} hours)"
    trees = ("\n" + "\n".join(tree_lines(line.working)) for line in bill.lines if line.working)
    return "\n".join([heading, "", table_with_total(rows, "<<>>"), *trees])


def _write_csv(result: Billing) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["start", "end", "charge", "leaf", "revision", "amount"])
    for each in result.bills:
        for line in each.lines:
            writer.writerow(
                [each.start, each.end, line.charge, spreadsheet_text(line.leaf), line.revision, f"{line.amount:f}"]
            )
    print_findings(result.diagnostics)
