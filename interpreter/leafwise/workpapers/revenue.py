"""The workbook of `revenue`."""

from fractions import Fraction
from functools import cache

from leafwise.results.revenue import RevenueLine, RevenueProof
from leafwise.values.currencies import CURRENCIES
from leafwise.workpapers import sheets
from leafwise.workpapers.assembly import LEGEND, change_cells, finding_notes, notes, source_note, sources_sheet
from leafwise.workpapers.cells import Cell, minus, times, total
from leafwise.workpapers.sheets import Row, Sheet, SheetColumn, Workbook, money_format

_UNROUNDED = (
    "Amounts are shown rounded and added up unrounded, so a total can differ slightly from the sum of its lines."
)
_SOLVED = "These are fixed values. The proposed rates above are those to file, and are not solved for again."
_Figures = tuple[Cell | None, Cell | str | None, Cell | None]
"""A line's quantity, rate and amount under one revision."""


class _Lines:
    """The cells of a proof's lines. Side 0 is the present rates, and side 1 the proposed."""

    def __init__(self, proof: RevenueProof) -> None:
        self._lines, self._currency = proof.lines, CURRENCIES[proof.currency]
        self.figures = cache(self._figures)

    def amounts(self, positions: list[int], side: int) -> Cell:
        amounts = (self.figures(position, side)[2] for position in positions)
        return Cell(total(filter(None, amounts)), money_format(self._currency))

    def _figures(self, position: int, side: int) -> _Figures:
        line, money = self._lines[position], money_format(self._currency)
        basis, rate = (line.new_basis, line.new_rate) if side else (line.old_basis, line.old_rate)
        quantity, amount = self._quantity(position, side), line.unrounded[side]
        if amount is None:
            return quantity, None, None
        if basis == "carried" or not quantity or rate is None or quantity.value * rate != amount:
            return quantity, "carried value", Cell(amount, money, is_given=True)
        is_share = line.unit == self._currency.sign
        price = Cell(rate, sheets.SHARE if is_share else money_format(self._currency, 7), is_given=True)
        return quantity, price, Cell(times(quantity, price), money)

    def _quantity(self, position: int, side: int) -> Cell | None:
        line = self._lines[position]
        value, base = (line.new_quantity, line.new_base) if side else (line.quantity, line.old_base)
        if value is None:
            return None
        number_format = money_format(self._currency) if line.unit == self._currency.sign else sheets.count_format(value)
        if base:
            amounts = (times(self.figures(part.line, side)[2] or 0, part.weight) for part in base)
            return Cell(total(amounts), number_format)
        if side and value == line.quantity and not line.old_base:
            return self.figures(position, 0)[0]
        return Cell(value, number_format, is_given=True)


def revenue_workbook(proof: RevenueProof) -> Workbook:
    lines, currency, everything = _Lines(proof), CURRENCIES[proof.currency], list(range(len(proof.lines)))
    money = money_format(currency)
    has_two_quantities = any(lines.figures(at, 1)[0] not in (None, lines.figures(at, 0)[0]) for at in everything)
    columns = [SheetColumn("Charge", 38), SheetColumn("Quantity", 17, True), SheetColumn("Unit", 11)]
    if proof.new:
        columns += [SheetColumn("Present rate", 14, True), SheetColumn("Present revenue", 18, True)]
        columns += [SheetColumn("Proposed quantity", 17, True)] if has_two_quantities else []
        columns += [SheetColumn("Proposed rate", 14, True), SheetColumn("Proposed revenue", 18, True)]
        columns += [SheetColumn("Change", 17, True), SheetColumn("Percent", 10, True)]
    else:
        columns += [SheetColumn("Rate", 14, True), SheetColumn("Revenue", 18, True)]

    def cells(title: str, unit: str, old: _Figures, new: _Figures) -> list[Cell | str | None]:
        row: list[Cell | str | None] = [title, old[0], unit, *old[1:]]
        if proof.new:
            quantity = Cell(new[0], new[0].number_format) if new[0] and new[0] is old[0] else new[0]
            row += [*([quantity] if has_two_quantities else []), *new[1:], *change_cells(old[2], new[2], money)]
        return row

    def sums(title: str, positions: list[int]) -> tuple[list[Cell | str | None], Cell, Cell]:
        old, new = (lines.amounts(positions, side) for side in (0, 1))
        return cells(title, "", (None, None, old), (None, None, new)), old, new

    rows = []
    for at, line in enumerate(proof.lines):
        unit = "" if line.unit == currency.sign else line.unit
        rows.append(Row(cells(_title(line), unit, lines.figures(at, 0), lines.figures(at, 1))))
    for section in proof.sections:
        members = [at for at in everything if proof.lines[at].section == section.title]
        rows.append(Row(sums(f"{section.title} subtotal", members)[0], "subtotal"))
    last, old, new = sums("Total", everything)
    rows += [Row(last, "total"), *_solved(proof, lines), Row([])]
    rows += [*notes(source_note(proof.revisions), f"{LEGEND} {_UNROUNDED}"), *finding_notes(proof.diagnostics)]
    refs = f"Present: {proof.old}. Proposed: {proof.new}" if proof.new else proof.old
    subtitle = f"{refs}{', at the rates solved for' if proof.solved else ''}. Priced as of {proof.date}."
    exhibit = Sheet("Revenue", f"Revenue proof: {proof.title}", [subtitle], columns, rows, is_exhibit=True)
    names = {"Present_total": old, "Proposed_total": new} if proof.new else {"Revenue_total": old}
    return Workbook([exhibit, sources_sheet(proof.revisions, subtitle)], names)


def _title(line: RevenueLine) -> str:
    return f"{line.title}, from {line.date}" if line.date else line.title


def _solved(proof: RevenueProof, lines: _Lines) -> list[Row]:
    if proof.target is None or proof.residual is None:
        return []
    currency = CURRENCIES[proof.currency]
    money = money_format(currency)
    covered = [at for at, line in enumerate(proof.lines) if not proof.over or line.charge in proof.over]
    target, raised = Cell(Fraction(proof.target), money, is_given=True), lines.amounts(covered, 1)
    residual = Cell(minus(raised, target), money)
    rows = [Row(["Rate design"], "heading"), Row([f"Target, from {', '.join(proof.over) or 'all charges'}", target])]
    if abs(residual.value - Fraction(proof.residual)) <= currency.step:
        rows += [Row(["Revenue at the proposed rates", raised]), Row(["Over or under the target", residual])]
    else:
        rows.append(Row(["Over or under the target", Cell(Fraction(proof.residual), money), "a value"]))
    for rate in proof.solved:
        rows.append(Row([f"{rate.name}, exactly", Cell(rate.exact), rate.unit]))
        rows.append(Row([f"{rate.name}, to file", Cell(Fraction(rate.value)), rate.unit]))
    return [*rows, *notes(_SOLVED)]
