"""The workbook of `bill`."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import chain

from leafwise.billing.information import information
from leafwise.engine.evaluation_frames import Cycle
from leafwise.engine.run import Run
from leafwise.engine.stretches import WorkedLine
from leafwise.results.bills import Billing
from leafwise.values.currencies import Currency
from leafwise.values.fields import by_label
from leafwise.values.periods import Period
from leafwise.workpapers import sheets
from leafwise.workpapers.assembly import (
    FIXED_DATES,
    LEGEND,
    Backing,
    alert,
    finding_notes,
    notes,
    source_note,
    sources_sheet,
    values_legend,
)
from leafwise.workpapers.cells import Cell, Inexpressible, Node, all_of, total
from leafwise.workpapers.formula_fields import constants, only_node
from leafwise.workpapers.lines import BillTracer, PartCells, adds_up, shown
from leafwise.workpapers.sheets import Row, Sheet, SheetColumn, Workbook, cells_in, money_format
from leafwise.workpapers.tracing import source_of
from leafwise.workpapers.workings import Caption, Workings

_COLUMNS = (
    SheetColumn("Charge", 44),
    SheetColumn("Source", 25),
    SheetColumn("Quantity", 14, True),
    SheetColumn("Unit", 11),
    SheetColumn("Rate", 13, True),
    SheetColumn("Unrounded", 14, True),
    SheetColumn("Amount", 15, True),
)
_NO_PARTS = "With these inputs, a charge is not the sum of its parts. Its amount follows the tariff's formula."
_FOLDED = "Parts that were empty are folded away. After changing an input, open them with the + in the margin."
_MOST_EMPTY_PARTS = 4
_Lines = list[tuple[str, Cell, list[Row]]]
"""For each line: its section, its amount and its rows."""


def bill_workbook(run: Run, billing: Billing) -> Workbook:
    workings, currency = Workings(), run.reference.leaf.book.currency
    parts_add_up: list[Node] = []
    try:
        tracer = BillTracer(run, workings)
        traced = [tracer.lines(cycle) for cycle in tracer.cycles]
        for line, expected in zip(chain(*traced), chain(*map(run.lines, run.cycles)), strict=True):
            only_node(line.amount).agreeing_with(expected.amount.numbers.item(), line.charge.key)
        bills = [[_live_line(tracer, line, currency, parts_add_up) for line in lines] for lines in traced]
        facts = [list(_information(tracer, run, cycle)) for cycle in run.cycles]
        tracer.place_inputs()
        legend = f"{LEGEND} {FIXED_DATES}"
    except Inexpressible as problem:
        bills, workings = list(_fixed_lines(billing, currency)), Workings()
        facts, parts_add_up = [[] for _ in bills], []
        legend = values_legend(problem)
    rows, totals = list[Row](), list[Cell]()
    for cycle, lines in zip(run.cycles, bills, strict=True):
        rows += [Row([_dates(cycle.period)], "heading")] if len(bills) > 1 else []
        totals.append(Cell(total(amount for _, amount, _ in lines), money_format(currency)))
        rows += [*_in_sections(lines, currency), _sum_row("Total", totals[-1], "total"), *facts[cycle.number]]
    names = {"Bill_total": totals[0]}
    if len(totals) > 1:
        names = {"Total_of_bills": Cell(total(totals), money_format(currency))}
        names |= {f"Bill_total_{number}": cell for number, cell in enumerate(totals, 1)}
        rows += [Row([]), _sum_row(f"Total of {len(totals)} bills", names["Total_of_bills"], "total")]
    rows.append(alert(all_of(parts_add_up), _NO_PARTS))
    revision, whole = run.plans[-1].revision, Period(run.cycles[0].period.start, run.cycles[-1].period.end)
    subtitle = f"{revision.book.name}/{revision.leaf}, {_dates(whole)}"
    backing = Backing(workings, cells_in(rows), subtitle)
    for cell in totals:
        backing.guard(cell)
    legend += f" {_FOLDED}" if any(row.is_folded for row in rows) else ""
    rows += [backing.alert, *notes(source_note(billing.revisions), legend), *finding_notes(billing.diagnostics)]
    title = f"{'Bills' if len(bills) > 1 else 'Bill'}: {revision.title or f'Leaf {revision.leaf}'}"
    exhibit = Sheet("Bill", title, [*filter(None, [revision.book.title]), subtitle], _COLUMNS, rows, is_exhibit=True)
    return backing.workbook([exhibit], sources_sheet(billing.revisions, subtitle), names)


def _dates(period: Period) -> str:
    return f"{period} ({period.days} days)" if period.days > 1 else str(period)


def _sum_row(title: str, amount: Cell, style: str) -> Row:
    return Row([title, *[None] * (len(_COLUMNS) - 2), amount], style)  # type: ignore[arg-type]


def _in_sections(lines: _Lines, currency: Currency) -> Iterator[Row]:
    for section in dict.fromkeys(section for section, _, _ in lines if section) | {"": None}:
        members = [(amount, rows) for other, amount, rows in lines if other == section]
        if section:
            yield Row([section], "heading")
        yield from (row for _, rows in members for row in rows)
        if section:
            subtotal = Cell(total(amount for amount, _ in members), money_format(currency))
            yield _sum_row(f"{section} subtotal", subtotal, "subtotal")


def _live_line(
    tracer: BillTracer, line: WorkedLine, currency: Currency, parts_add_up: list[Node]
) -> tuple[str, Cell, list[Row]]:
    planned, days = line.charge, Period(line.shares[0].period.start, line.shares[-1].period.end)
    amount = shown(only_node(line.amount), money_format(currency))
    title = planned.definition.title + ("" if days == line.shares[0].frame.cycle.period else f", {days.days} days")
    source = source_of(planned.revision)
    parts = tracer.parts_of(line)
    if parts and (is_sum := adds_up(parts, line)).value is True:
        parts_add_up.append(is_sum)
    else:
        parts = []

    def figures(part: PartCells) -> list[Cell | str]:
        is_share = part.unit == currency.sign
        quantity = shown(part.quantity, money_format(currency) if is_share else sheets.QUANTITY)
        rate = shown(part.rate, sheets.SHARE if is_share else money_format(currency, 5))
        return [quantity, "" if is_share else part.unit, rate, shown(part.amount, money_format(currency, 2))]

    if len(parts) == 1:
        return planned.section, amount, [Row([title, source, *figures(parts[0]), amount])]
    rows = [Row([title, source, None, None, None, None, amount])]
    has_many_empty = sum(not part.quantity.value for part in parts) > _MOST_EMPTY_PARTS
    for part in parts:
        is_folded = has_many_empty and not (part.quantity.value or part.amount.value)
        name = part.key.replace("_", " ") or planned.definition.title
        dates = "" if part.period == days else f"{part.period.days} days from {part.period.start}"
        rows.append(
            Row([name + (", at its average rate" if part.is_average else ""), dates, *figures(part)], "part", is_folded)
        )
    return planned.section, amount, rows


def _information(tracer: BillTracer, run: Run, cycle: Cycle) -> Iterator[Row]:
    for worked in information(run, cycle):
        if not worked.applies.array.all():
            continue
        definition = worked.definition
        caption = Caption("Formulas", definition.title, definition.type, source_of(definition.scope.revision))
        value = tracer.settled(partial(tracer.information, worked, tracer.cycles[cycle.number]))
        for labels, [formula, expected] in by_label([value, constants(worked.value, definition.type.kind)]):
            live, figure = only_node(formula), only_node(expected).value
            if isinstance(figure, Fraction):
                live.agreeing_with(figure, definition.name)
            title = ": ".join(filter(None, (f"For information: {caption.name}", ", ".join(filter(None, labels)))))
            yield Row([title, caption.source, Cell(caption.shown(live), caption.number_format), caption.unit], "part")


def _fixed_lines(billing: Billing, currency: Currency) -> Iterator[_Lines]:
    for bill in billing.bills:
        lines: _Lines = []
        for line in bill.lines:
            amount = Cell(Fraction(line.amount), money_format(currency))
            row = Row([line.title, f"Leaf {line.leaf} Rev. {line.revision}", None, None, None, "a value", amount])
            lines.append((line.section, amount, [row]))
        yield lines
