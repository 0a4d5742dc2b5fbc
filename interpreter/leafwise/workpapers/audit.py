"""The workbook of `audit`. Behind each computed amount is that bill, formula by formula."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from leafwise.batch.audit.auditing import BillOrigin
from leafwise.batch.audit.worked_bills import number_of
from leafwise.engine.run import Run
from leafwise.results.audit import Audit, AuditedBill, AuditedLine, Explanation, UnauditedLine
from leafwise.results.text_layout import one_line
from leafwise.values.currencies import CURRENCIES, Currency
from leafwise.values.periods import Period
from leafwise.workpapers.assembly import (
    FIXED_DATES,
    LEGEND,
    Backing,
    finding_notes,
    notes,
    source_note,
    sources_sheet,
    values_legend,
)
from leafwise.workpapers.cells import Cell, Inexpressible, Node, call, cell_range, minus, node, times, total
from leafwise.workpapers.formula_fields import only_node
from leafwise.workpapers.functions import compared
from leafwise.workpapers.lines import BillTracer
from leafwise.workpapers.named_values import Owner
from leafwise.workpapers.sheets import Row, Sheet, SheetColumn, Workbook, cells_in, money_format
from leafwise.workpapers.workings import Workings

_MOST_TRACED = 1_000
_AMOUNTS = [SheetColumn(heading, 15, True) for heading in ("Billed", "Computed", "Difference")]
_Computed = list[tuple[str, Node]]
"""A bill's titles and amounts: first of the lines that the table gives, and then of the others."""


@dataclass(frozen=True)
class _BillCells:
    rows: list[Row]
    billed: Cell | None
    computed: Cell
    difference: Cell
    line_differences: list[Cell]


def audit_workbook(audit: Audit, origins: Mapping[int, BillOrigin]) -> Workbook:
    currency, workings = CURRENCIES[audit.currency], Workings()
    money = money_format(currency)
    try:
        computed, legend = list(_traced(audit, origins, workings)), f"{LEGEND} {FIXED_DATES}"
    except Inexpressible as problem:
        every_line = (list[AuditedLine | UnauditedLine]([*bill.lines, *bill.other_lines]) for bill in audit.bills)
        computed = [[(line.title, node(Fraction(line.computed))) for line in lines] for lines in every_line]
        workings, legend = Workings(), values_legend(problem)
    bills = [_bill_cells(bill, lines, currency) for bill, lines in zip(audit.bills, computed, strict=True)]
    within = Cell(Fraction(audit.within), money, is_given=True)
    rows, differences = [], []
    for bill, cells in zip(audit.bills, bills, strict=True):
        figures = [cell and Cell(cell, money) for cell in (cells.billed, cells.computed, cells.difference)]
        largest = call("MAX", *(call("ABS", cell) for cell in (cells.difference, *cells.line_differences)))
        rows.append(Row([_heading(bill), *figures, Cell(call("IF", compared(">", largest, within), "Differs", ""))]))
        differences.append(figures[-1] or node(0))
    column = cell_range(differences) if differences else None
    net, over, under = node(0), Cell(0, money), Cell(0, money)
    if column:
        net, over = call("SUM", column), Cell(call("SUMIF", column, ">0"), money)
        under = Cell(times(call("SUMIF", column, "<0"), -1), money)
    names = {"Overcharged": over, "Undercharged": under, "Net_difference": Cell(net, money), "Within": within}
    rows += [Row(["Net", None, None, names["Net_difference"]], "total"), Row([])]
    rows += [Row([title, None, None, names[title]]) for title in ("Overcharged", "Undercharged")]
    rows.append(Row(["The largest difference that passes", None, None, within]))
    details = [row for cells in bills for row in cells.rows]
    backing = Backing(workings, cells_in([*rows, *details]), audit.ref)
    for cells in bills:
        backing.guard(cells.computed)
    rows += [
        Row([f"Not audited: customer {failure.customer}: {failure.diagnostics[0].message}"], "alert")
        for failure in audit.failures
    ]
    rows += [backing.alert, *notes(source_note(audit.revisions), f"A difference is billed less computed. {legend}")]
    rows += finding_notes(audit.diagnostics)
    summary = Sheet(
        "Audit",
        "Audit of bills",
        [audit.ref],
        [SheetColumn("Bill", 50), *_AMOUNTS, SheetColumn("", 10)],
        rows,
        is_exhibit=True,
    )
    columns = [
        SheetColumn("Charge", 36),
        *_AMOUNTS,
        SheetColumn("What would explain it, for the figures as they were written", 60),
    ]
    lines = Sheet("Lines", "Audit of bills, line by line", [audit.ref], columns, details, is_exhibit=True)
    return backing.workbook([summary, lines], sources_sheet(audit.revisions, audit.ref), names)


def _heading(bill: AuditedBill) -> str:
    whose = "" if bill.customer is None else f"{one_line(bill.customer)}, "
    return f"{whose}{Period(bill.start, bill.end)} (row {bill.row})"


def _traced(audit: Audit, origins: Mapping[int, BillOrigin], workings: Workings) -> Iterator[_Computed]:
    if len(audit.bills) > _MOST_TRACED:
        raise Inexpressible(f"more than {_MOST_TRACED:,} bills")
    tracers: dict[tuple[Run, int], BillTracer] = {}
    for bill in audit.bills:
        origin, customer = origins[bill.row], bill.customer or ""
        run = origin.run
        if (run, origin.member) not in tracers:
            tracers[run, origin.member] = BillTracer(run, workings, customer, Owner(customer, None, origin.member))
        tracer = tracers[run, origin.member]
        groups: dict[object, tuple[str, list[Node]]] = {
            keys: (line.title, []) for keys, line in zip(origin.keys, bill.lines, strict=True)
        }
        pairs = zip(tracer.lines(tracer.cycles[origin.number]), run.lines(run.cycles[origin.number]), strict=True)
        for line, expected in pairs:
            charge = line.charge
            amount = only_node(line.amount).agreeing_with(number_of(expected.amount, origin.member), charge.key)
            group = next((keys for keys in origin.keys if charge.key in keys), charge.key)
            groups.setdefault(group, (charge.definition.title, []))[1].append(amount)
        yield [(title, total(amounts)) for title, amounts in groups.values()]


def _bill_cells(bill: AuditedBill, computed: _Computed, currency: Currency) -> _BillCells:
    money = money_format(currency)

    def given(amount: Decimal) -> Cell:
        return Cell(Fraction(amount), money, is_given=True)

    def difference(billed: Cell, amount: Cell) -> Cell:
        return Cell(call("ROUND", minus(billed, amount), currency.places + 6), money)

    amounts = [Cell(amount, money) for _, amount in computed]
    rows, differences = [Row([_heading(bill)], "heading")], []
    for at, (title, _) in enumerate(computed):
        if at < len(bill.lines):
            billed = given(bill.lines[at].billed)
            differences.append(difference(billed, amounts[at]))
            rows.append(Row([title, billed, amounts[at], differences[-1], _leads(bill.lines[at].explanations)]))
        else:
            rows.append(Row([title, None, amounts[at]]))
    charged, whole = None if bill.billed is None else given(bill.billed), Cell(total(amounts), money)
    apart = difference(charged, whole) if charged else Cell(total(differences), money)
    rows.append(Row(["Total", charged, whole, apart, _leads(bill.explanations)], "subtotal"))
    return _BillCells(rows, charged, whole, apart, differences)


def _leads(explanations: tuple[Explanation, ...]) -> str:
    return "It " + "; or it ".join(lead.text for lead in explanations) + "." if explanations else ""
