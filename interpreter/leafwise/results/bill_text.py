"""Bills as text."""

from collections.abc import Iterator
from typing import NamedTuple

from leafwise.diagnostics import counted
from leafwise.results.bills import Bill, Billing, InformationLine, Line, Part
from leafwise.results.figures import figure, rate_text
from leafwise.results.text_layout import one_line, table, table_with_total
from leafwise.results.working import tree_lines
from leafwise.values.currencies import CURRENCIES, Currency, money_text
from leafwise.values.numbers import decimal_text, to_decimal
from leafwise.values.periods import Period

_RATE_PLACES = 8


class _BillRow(NamedTuple):
    title: str
    leaf: str = ""
    days: str = ""
    quantity: str = ""
    unit: str = ""
    rate: str = ""
    amount: str = ""


def billing_text(billing: Billing, ref: str) -> str:
    paragraphs = [_bill_text(bill, ref, CURRENCIES[billing.currency]) for bill in billing.bills]
    if len(billing.bills) > 1:
        paragraphs.append(f"Total for {len(billing.bills)} bills: {money_text(billing.total, billing.currency)}")
    return "\n\n".join(paragraphs)


def _bill_text(bill: Bill, ref: str, currency: Currency) -> str:
    period = Period(bill.start, bill.end)
    charges = _laid_out(
        [*_rows(bill, period, currency), _BillRow("Total", amount=money_text(bill.total, currency.code))]
    )
    paragraphs = [f"{ref}: {period} ({counted(bill.days, 'day')}, {decimal_text(bill.hours)} hours)", charges]
    if bill.information:
        values = [[one_line(line.title), _information_text(line, currency)] for line in bill.information]
        paragraphs.append("  For information\n" + table(values, "<>", "    "))
    workings = (*(line.working for line in bill.lines), *(line.working for line in bill.information))
    return "\n\n".join([*paragraphs, *("\n".join(tree_lines(working)) for working in workings if working)])


def _laid_out(rows: list[_BillRow]) -> str:
    """A part's title may run on under the leaves, and a column with nothing in it takes no room."""
    title_width = max((len(row.title) for row in rows if row.leaf), default=0)
    number_width = max(len(row.quantity) for row in rows)
    cells = [
        [
            f"{row.title:<{title_width}}  {row.leaf}".rstrip(),
            row.days,
            f"{row.quantity:>{number_width}} {row.unit}".rstrip(),
            row.rate,
            row.amount,
        ]
        for row in rows
    ]
    used = [position for position, column in enumerate(zip(*cells, strict=True)) if any(column)]
    return table_with_total([[row[at] for at in used] for row in cells], "".join("<><<>"[at] for at in used))


def _rows(bill: Bill, period: Period, currency: Currency) -> Iterator[_BillRow]:
    """A section stands where its first line does."""
    subtotals = {section.title: section.total for section in bill.sections}
    for line in bill.lines:
        if not line.section:
            yield from _line_rows(line, period, currency, "")
        elif line.section in subtotals:
            yield _BillRow(one_line(line.section))
            for member in (member for member in bill.lines if member.section == line.section):
                yield from _line_rows(member, period, currency, "  ")
            yield _BillRow("  Subtotal", amount=money_text(subtotals.pop(line.section), currency.code))
            if subtotals or not bill.lines[-1].section:
                yield _BillRow("")


def _line_rows(line: Line, period: Period, currency: Currency, indent: str) -> Iterator[_BillRow]:
    covered = Period(line.start, line.end)
    name, source = indent + one_line(line.title), (f"Leaf {line.leaf} Rev. {line.revision}", _days(covered, period))
    amount = money_text(line.amount, currency.code)
    if len(line.parts) == 1:
        [part] = line.parts
        is_titled_alike = line.title.endswith(part.title)
        if is_titled_alike or Period(part.start, part.end) == covered:
            name += "" if is_titled_alike else f": {one_line(part.title)}"
            yield _BillRow(name, *source, *_figures(part, currency), amount)
            return
    yield _BillRow(name, *source, amount=amount)
    for part in line.parts:
        days, title = Period(part.start, part.end), one_line(part.title)
        if days != covered:
            title = str(days) if part.title == line.title else f"{title}, {days}"
        quantity, unit, rate = _figures(part, currency)
        if len(line.parts) > 1:
            rate += f" = {money_text(to_decimal(part.amount, currency.places), currency.code)}"
        yield _BillRow(f"{indent}  {title}", "", _days(days, covered), quantity, unit, rate.strip())


def _days(covered: Period, whole: Period) -> str:
    return "" if covered == whole else counted(covered.days, "day")


def _figures(part: Part, currency: Currency) -> tuple[str, str, str]:
    """A part's quantity, its unit, and its rate with the sign for times."""
    if part.unit == "bill" and part.quantity == 1:
        return "", "", ""
    if part.unit == currency.sign:
        quantity, unit = currency.before(figure(part.quantity, currency.places)), ""
    else:
        quantity, unit = figure(part.quantity), part.unit
        unit += "s" if unit in ("day", "month") and part.quantity != 1 else ""
    if part.rate is None:
        return quantity, unit, "at varying prices"
    rate = rate_text(part.rate, currency, _RATE_PLACES, is_percentage=part.unit == currency.sign)
    return quantity, unit, f"x {rate} avg" if part.average else f"x {rate}"


def _information_text(line: InformationLine, currency: Currency) -> str:
    if isinstance(line.value, bool):
        return "yes" if line.value else "no"
    if isinstance(line.value, str):
        return one_line(line.value)
    if line.unit == currency.sign:
        return currency.before(figure(line.value, currency.places))
    return f"{figure(line.value)}{'' if line.unit == '%' else ' '}{line.unit}".rstrip()
