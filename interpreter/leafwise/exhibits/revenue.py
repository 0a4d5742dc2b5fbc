"""`revenue`: a class's determinants times present and proposed rates."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from leafwise.batch.options import CustomersLike
from leafwise.billing.arguments import Given
from leafwise.billing.shared_inputs import inputs_by_side
from leafwise.books.model import Table, require_one_currency
from leafwise.books.registry import LeafReference
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, listed, note
from leafwise.engine.evaluation_frames import Step, follow
from leafwise.engine.result_warnings import without_repeats
from leafwise.exhibits.determinants import read_determinants
from leafwise.exhibits.matching import PricedRow
from leafwise.exhibits.prices import Pricing
from leafwise.exhibits.proof import Proof, Revenue
from leafwise.results.figures import percent_change
from leafwise.results.revenue import BaseLine, RevenueLine, RevenueProof, RevenueTotal
from leafwise.results.revisions_used import revisions_used
from leafwise.symbolic.table_data import starts
from leafwise.values.numbers import to_decimal


def start_proof(
    planner: Planner, refs: Sequence[str], determinants: CustomersLike, given: Given, day: date | None
) -> Proof:
    references = [planner.registry.find(ref) for ref in refs]
    table = read_determinants(determinants, references[0].leaf.book.money)
    day = day or max((row.day for row in table.rows if row.day), default=latest_effective(references))
    return Proof(pricings(planner, references, given, day), table, day)


def latest_effective(references: list[LeafReference]) -> date:
    return max((reference.pinned or reference.leaf.latest).effective for reference in references)


def pricings(planner: Planner, references: list[LeafReference], given: Given, day: date) -> list[Pricing]:
    require_one_currency(reference.leaf.book for reference in references)
    if not given:
        return [Pricing(planner, reference, {}) for reference in references]
    runs = [Pricing(planner, reference, {}).on(day).run for reference in references]
    return [Pricing(planner, *side) for side in zip(references, inputs_by_side(given, runs), strict=True)]


def revenue_proof(proof: Proof) -> RevenueProof:
    plans = [[prices.plan for prices in side.lists.values()] or [side.on(proof.day).plan] for side in proof.sides]
    refs = [
        used[0].revision.ref if len({plan.revision for plan in used}) == 1 else str(side.reference)
        for side, used in zip(proof.sides, plans, strict=True)
    ]
    revision = plans[-1][-1].revision
    places, groups = revision.book.currency.places, _grouped(proof)
    positions = {row: position for position, group in enumerate(groups) for row in group}
    lines = [_line(proof, group, positions, places) for group in groups]
    repeats = Counter((line.charge, line.part, line.unit) for line in lines)
    lines = [line if repeats[line.charge, line.part, line.unit] > 1 else replace(line, date=None) for line in lines]
    sections = dict.fromkeys(line.section for line in lines if line.section)

    def total(title: str, summed: list[RevenueLine]) -> RevenueTotal:
        old, new = (sum((line.unrounded[side] or Fraction() for line in summed), Fraction()) for side in (0, 1))
        changes = _changes(old, new, places) if len(refs) > 1 else (None, None, None)
        return RevenueTotal(title, to_decimal(old, places), *changes)

    return RevenueProof(
        old=refs[0],
        new=refs[1] if len(refs) > 1 else None,
        title=revision.title,
        date=proof.day,
        lines=tuple(lines),
        sections=tuple(total(title, [line for line in lines if line.section == title]) for title in sections),
        total=total("Total", lines),
        revisions=revisions_used(plan for used in plans for plan in used),
        diagnostics=without_repeats([*proof.findings(), *_dated_values(proof)]),
        currency=revision.book.currency.code,
    )


def _grouped(proof: Proof) -> list[list[PricedRow]]:
    """The rows of each line, in the order of the bill. Rows that differ only in their dates and totals are one line."""
    lists = [prices for side in reversed(proof.sides) for prices in reversed(side.lists.values())]
    order = list(dict.fromkeys(charge.key for prices in lists for charge in prices.names))
    groups: dict[object, list[PricedRow]] = {}
    for row in sorted(proof.rows, key=lambda row: order.index(row.price.charge.key)):
        revenues = [side.get(row) for side in proof.revenues]
        rates = [revenue and (revenue.rate if revenue.basis == "rate" else row) for revenue in revenues]
        groups.setdefault((row.price.identity, _part(row), *rates), []).append(row)
    return list(groups.values())


def _part(row: PricedRow) -> str:
    return row.row.part if row.price.takes_labels or row.row.is_amount_only else row.price.key


def _line(proof: Proof, group: list[PricedRow], positions: dict[PricedRow, int], places: int) -> RevenueLine:
    price, part = group[0].price, _part(group[0])
    old, new = [*(_summed(group, revenues) for revenues in proof.revenues), None][:2]
    was, unit = group[0].prices[0], price.unit.text
    if old and was and old.quantity is not None and was.unit != price.unit and old.basis != "percentage":
        if price.unit.accepts(was.unit):
            scale = was.unit.factor / price.unit.factor
            old = replace(old, quantity=old.quantity * scale, rate=old.rate and old.rate / scale)
        elif new and new.quantity != old.quantity:
            unit = f"{was.unit.text} / {unit}"
    before, after = (revenue.amount if revenue else None for revenue in (old, new))
    amount, change, percent = _changes(before, after, places) if len(proof.sides) > 1 else (None, None, None)
    quantities = [revenue.quantity for revenue in (old, new) if revenue and revenue.quantity is not None]
    subtitle = price.title if part == price.key else part

    def base(revenue: Revenue | None) -> tuple[BaseLine, ...]:
        weights = {positions[row]: weight for row, weight in revenue.base.items()} if revenue else {}
        return tuple(BaseLine(*weight) for weight in sorted(weights.items()))

    return RevenueLine(
        charge=price.charge.definition.name,
        part=part,
        title=": ".join(filter(None, (price.charge.definition.title, subtitle))),
        section=price.charge.section,
        quantity=quantities[0] if quantities else None,
        new_quantity=new.quantity if new else None,
        unit=unit if quantities else "",
        old_rate=old.rate if old else None,
        old=None if before is None else to_decimal(before, places),
        new_rate=new.rate if new else None,
        new=amount,
        change=change,
        percent=percent,
        old_basis=old.basis if old else None,
        new_basis=new.basis if new else None,
        old_base=base(old),
        new_base=base(new),
        date=min((row.row.day for row in group if row.row.day), default=None),
        _unrounded=(before, after),
    )


def _summed(group: list[PricedRow], revenues: dict[PricedRow, Revenue]) -> Revenue | None:
    first = revenues.get(group[0])
    if not first or len(group) == 1:
        return first
    quantity, amount = sum(revenues[row].quantity for row in group), sum(revenues[row].amount for row in group)
    return replace(first, quantity=quantity, amount=amount)


def _changes(old: Fraction | None, new: Fraction | None, places: int) -> tuple[Decimal | None, Decimal, Decimal | None]:
    change = to_decimal((new or Fraction()) - (old or Fraction()), places)
    return None if new is None else to_decimal(new, places), change, percent_change(old, new)


def _dated_values(proof: Proof) -> Iterator[Diagnostic]:
    """A note of the day on which statements were taken, where the table did not choose it."""
    names: dict[date, dict[str, None]] = {}
    for price in (price for row in proof.rows if not row.row.day for price in row.prices if price):
        for _, step, _ in follow(price.trail):
            if isinstance(step, Step) and isinstance(table := step.definition.entry, Table) and starts(table.values):
                names.setdefault(step.frame.day, {})[table.name] = None
    for day, dated in names.items():
        yield note("assumed", f"{listed(dated)}: taken as on {day}", hint="choose another day with --date")
