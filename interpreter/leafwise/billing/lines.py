"""The engine's lines as a bill shows them: with their parts, and under their sections."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import cast

from leafwise.billing.working import line_working
from leafwise.compiler.parts.naming import Block
from leafwise.compiler.parts.planned import PlannedPart
from leafwise.compiler.terms import Term
from leafwise.engine.evaluation_frames import Frame
from leafwise.engine.faults import YES, is_everywhere
from leafwise.engine.line_parts import WorkedPart, rounded
from leafwise.engine.run import Run, WorkedLine
from leafwise.results.bills import Billing, Line, Part, Section
from leafwise.results.figures import figure
from leafwise.values.fields import TIME, by_label
from leafwise.values.numbers import to_money
from leafwise.values.periods import Period


def bill_lines(run: Run, line: WorkedLine, period: Period, *, explain: bool) -> Iterator[Line]:
    """One line; or none, if it does not apply; or, with `split`, one for each part."""
    if line.applies is not YES and not is_everywhere(line.applies):
        return
    planned, revision = line.charge, line.charge.revision
    places = revision.book.currency.places
    split_parts = run.parts(line) if planned.charge.split else []
    row = Line(
        planned.definition.name,
        planned.definition.title,
        revision.leaf,
        revision.number,
        to_money(line.amount.numbers.item(), places),
        line.shares[0].period.start,
        line.shares[-1].period.end,
        line_working(run, line, period) if explain else (),
        () if split_parts else cast("tuple[Part, ...]", partial(_parts, run, line)),
        planned.section,
    )
    if not split_parts:
        yield row
    for position, worked in enumerate(split_parts):
        part = _part(run, line, worked)
        yield replace(
            row,
            title=row.title if part.title == row.title else f"{row.title}: {part.title}",
            amount=to_money(rounded(worked.amount, planned.charge).numbers.item(), places),
            start=part.start,
            end=part.end,
            working=() if position else row.working,
            parts=(part,),
        )


def sections_of(lines: Iterable[Line], places: int) -> tuple[Section, ...]:
    totals = _section_totals(lines)
    return tuple(Section(title, to_money(total, places)) for title, total in totals.items()) if totals else ()


def subtotals_of(billing: Billing) -> dict[str, Fraction]:
    """Each section's total over all the bills."""
    return _section_totals(line for bill in billing.bills for line in bill.lines)


def _section_totals(lines: Iterable[Line]) -> dict[str, Fraction]:
    totals: dict[str, Fraction] = {}
    for line in lines:
        if line.section:
            totals[line.section] = totals.get(line.section, Fraction()) + Fraction(line.amount)
    return totals


def _parts(run: Run, line: WorkedLine) -> tuple[Part, ...]:
    return tuple(_part(run, line, part) for part in run.parts(line))


def _part(run: Run, line: WorkedLine, part: WorkedPart) -> Part:
    quantity, rate, amount = (field.numbers.item() for field in (part.quantity, part.rate, part.amount))
    return Part(
        part_title(run, part.planned, part.labels, part.frame) or line.charge.definition.title,
        quantity,
        part.planned.unit.text,
        None if part.planned.rate is None and not quantity else rate,
        amount,
        part.key,
        part.is_average,
        part.period.start,
        part.period.end,
    )


def part_title(run: Run, planned: PlannedPart, labels: tuple[str, ...], frame: Frame) -> str:
    """Empty for a charge's only part."""
    name = planned.name
    words = [*(label.replace("_", " ") for label in labels), *name.title_words]
    words += (_limits(run, labels, frame, block) for block in name.blocks)
    title = ", ".join(filter(None, words))
    # A capital would spoil a word such as kWh.
    return title[0].upper() + title[1:] if title.partition(" ")[0].islower() else title


def _limits(run: Run, labels: tuple[str, ...], frame: Frame, block: Block) -> str:
    """A block's limits on this bill, as in `first 500 kWh`."""
    unit = block.whole.type.unit

    def digits(limit: Term | None) -> str:
        if not limit:
            return ""
        field = run.settled(partial(run.term, limit, frame, []))
        if not field.axis(TIME):
            field = next((cell for at, [cell] in by_label([field]) if set(at) <= {"", *labels}), field)
        return str(limit.site) if field.axes or field.faults else figure(field.numbers.item() / unit.factor)

    start, end = digits(block.start), digits(block.end)
    if start and end:
        return f"{unit.around(start) if unit.dimension.powers[0] else start} to {unit.around(end)}"
    return f"first {unit.around(end)}" if end else f"over {unit.around(start or '0')}"
