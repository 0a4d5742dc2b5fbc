"""The workbook of `compare`. Behind each total is that bill, formula by formula."""

from collections.abc import Iterator
from fractions import Fraction

from leafwise.billing.arguments import Given, gather
from leafwise.billing.bills import start_run
from leafwise.compiler.planner import Planner
from leafwise.engine.run import Run
from leafwise.results.typical_bills import TypicalBills, TypicalRow, break_even_text
from leafwise.values.currencies import CURRENCIES
from leafwise.values.periods import Period
from leafwise.workpapers.assembly import (
    FIXED_DATES,
    LEGEND,
    Backing,
    change_cells,
    finding_notes,
    notes,
    source_note,
    sources_sheet,
    values_legend,
)
from leafwise.workpapers.cells import Cell, Inexpressible, Node, call, node, total
from leafwise.workpapers.formula_fields import only_node
from leafwise.workpapers.functions import rounded
from leafwise.workpapers.lines import BillTracer
from leafwise.workpapers.named_values import Owner
from leafwise.workpapers.sheets import Row, Sheet, SheetColumn, Workbook, cells_in, money_format
from leafwise.workpapers.workings import Workings

_MOST_RANKED = 12


def typical_bills_workbook(planner: Planner, periods: list[Period], given: Given, result: TypicalBills) -> Workbook:
    currency, workings = CURRENCIES[result.currency], Workings()
    money = money_format(currency)
    runs = [start_run(planner, planner.registry.find(ref), periods, given) for ref in result.refs]
    try:
        amounts = [list(_traced(runs, periods, row, result, workings)) for row in result.rows]
        legend = f"{LEGEND} {FIXED_DATES}"
    except Inexpressible as problem:
        amounts = [[node(bill.exact) for bill in row.bills] for row in result.rows]
        workings, legend = Workings(), values_legend(problem)
    totals = [[Cell(amount, money) for amount in row] for row in amounts]
    headings = result.headings
    names_cheapest = headings == result.refs and 1 < len(headings) <= _MOST_RANKED
    columns = [
        SheetColumn(name if unit in ("", name) else f"{name} ({unit})", 14, True) for name, unit in result.units.items()
    ]
    for at, heading in enumerate(headings):
        columns += [SheetColumn(heading, min(max(16, len(heading) + 3), 28), True)]
        columns += [SheetColumn("Change", 14, True), SheetColumn("Percent", 11, True)] if at else []
    columns += [SheetColumn("Cheapest", 26)] if names_cheapest else []
    columns += [SheetColumn("", max(80 - sum(column.width for column in columns), 1))]
    rows = []
    for row, bills in zip(result.rows, totals, strict=True):
        cells: list[Cell | str] = [_varied(workings, _owner(row), name) or text for name, text in row.varied.items()]
        cells += [bills[0], *(cell for bill in bills[1:] for cell in (bill, *change_cells(bills[0], bill, money)))]
        rows.append(Row([*cells, *([_cheapest(bills, headings, currency.step)] if names_cheapest else [])]))
    period = f"{Period(result.start, result.end)}{', with no line rounded' if result.unrounded else ''}"
    backing = Backing(workings, cells_in(rows), period)
    for bills in totals:
        for bill in bills:
            backing.guard(bill)
    points = [f"{break_even_text(point, result.currency)} This is a fixed value." for point in result.break_evens]
    rows += [backing.alert, *notes(*points, source_note(result.revisions), legend), *finding_notes(result.diagnostics)]
    keys = [
        ": ".join(filter(None, dict.fromkeys((heading, ref, title))))
        for heading, ref, title in zip(headings, result.refs, result.titles, strict=True)
    ]
    title = "Typical bills" if result.units else "Bills compared"
    exhibit = Sheet("Bills", title, [period, *keys], columns, rows, is_exhibit=True)
    return backing.workbook([exhibit], sources_sheet(result.revisions, period), {})


def _owner(row: TypicalRow) -> Owner:
    return Owner(", ".join(f"{name} {text}" for name, text in row.varied.items()), frozenset(row.varied))


def _traced(
    runs: list[Run], periods: list[Period], row: TypicalRow, result: TypicalBills, workings: Workings
) -> Iterator[Node]:
    owner = _owner(row)
    for run, bill in zip(runs, row.bills, strict=True):
        inputs = run.inputs.overridden(gather(row.varied))
        title = ", ".join(filter(None, (bill.ref, owner.title)))
        tracer = BillTracer(Run(run.planner, run.reference, periods, inputs), workings, title, owner)
        tracer.rounds_lines = not result.unrounded
        amount = total(only_node(line.amount) for cycle in tracer.cycles for line in tracer.lines(cycle))
        yield amount.agreeing_with(bill.exact, f"the bill under {bill.ref}")


def _varied(workings: Workings, owner: Owner, name: str) -> Cell | None:
    """The cell in which a row's value is typed. The sheet of inputs takes it from there, and checks it."""
    entries = [entry for entry in workings.entries if entry.caption.name == owner.name_of(name)]
    if len(entries) != 1 or not (listed := entries[0].cell):
        return None
    typed = Cell(listed.content, listed.number_format, is_given=True)
    listed.content, listed.is_given = call("IF", call("ISBLANK", typed), "", typed), False
    return typed


def _cheapest(bills: list[Cell], headings: tuple[str, ...], step: Fraction) -> Cell:
    lowest, names = rounded(call("MIN", *bills), step), node("")
    for bill, heading in zip(bills, headings, strict=True):
        names = call("&", names, call("IF", call("=", rounded(bill, step), lowest), f"{heading}  ", ""))
    return Cell(names)
