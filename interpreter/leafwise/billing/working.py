"""The working behind a figure: each formula, the values put in, and where each came from."""

import math
from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any, cast

from leafwise.billing.value_texts import amount_text, field_text, value_text
from leafwise.billing.working_details import Detail, Details, Items, labelled_items
from leafwise.books.model import Table
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import BillFact, Ref, Term, subterms
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import counted
from leafwise.engine.evaluation_frames import Share, Step
from leafwise.engine.run import Run, WorkedLine
from leafwise.results.working import Working
from leafwise.syntax.printer import to_text
from leafwise.syntax.tree import At, Call, Expr, Index, Name
from leafwise.values.periods import DAY, Period

_MOST_ITEMS = 150
_RULES = {
    "start": "; under the rule at the bill's start",
    "end": "; under the rule at the bill's end",
    "blend": "; blended by days",
}


def line_working(run: Run, line: WorkedLine, period: Period) -> tuple[Working, ...]:
    charge, money = line.charge.charge, line.charge.revision.book.money
    unrounded = amount_text(line.unrounded.numbers.item(), money)
    explanation = f"{unrounded}, rounded {charge.rounding} to {money.show(charge.step)}"
    explanation += ", part by part" if charge.split else ""
    explanation += "; a credit, so negative" if charge.credit else ""
    explanation += _RULES.get(line.shares[0].frame.rule, "")
    top = Working(
        0,
        line.charge.definition.name,
        amount_text(line.amount.numbers.item(), money),
        substituted=explanation,
        source=str(line.charge.revision),
    )
    rows = shares_working(run, line.shares, period, Type(dimension=money.dimension), 1)
    return (top, *rows, *_proration(run, line))


def _proration(run: Run, line: WorkedLine) -> Iterator[Working]:
    """The months by which a charge in money a month is multiplied, if the bill is not one month."""
    facts = (term for term in subterms(line.charge.amount) if isinstance(term, BillFact))
    frame = line.shares[-1].frame.on_day
    for detail in (detail for fact in facts for detail in Details(run, frame).of(fact) if detail.note):
        yield Working(1, "bill_months", detail.value, note=detail.note)


def shares_working(run: Run, shares: list[Share], period: Period, value_type: Type, depth: int) -> tuple[Working, ...]:
    rows: list[Working] = []
    for share in shares:
        steps = [item for item in share.trail if isinstance(item, Step)]
        is_part_of_bill = share.period != period
        if is_part_of_bill and steps:
            zone = steps[0].definition.scope.revision.book.zone
            value = field_text(share.field, value_type, zone)
            if share.weight != 1 and share.is_number and not value_type.step:
                explanation = f"{value} * {share.period.days}/{period.days} days"
                if (figures_share := share.weight * period.days / share.period.days) != 1:
                    explanation += f" * {figures_share}, for the days on which these figures hold"
                value = field_text(share.field.scaled(share.weight), value_type, zone)
                rows.append(Working(depth, str(share.period), value, substituted=explanation))
            else:
                note = f"the intervals of these {counted(share.period.days, 'day')}"
                note += "" if _is_all_metered(share) else f", and {share.period.days}/{period.days} of the rest"
                rows.append(Working(depth, str(share.period), value, note=note))
        rows += _steps(run, steps, period, share.period, depth + 1 if is_part_of_bill else depth)
    return tuple(rows)


def _is_all_metered(share: Share) -> bool:
    sharing, steps = (
        sharing_of(share.frame.plan),
        (item for item in share.trail if isinstance(item, Step) and item.frame.part),
    )
    return all(sharing.of(step.definition.reference).is_all_metered for step in steps)


def _steps(run: Run, trail: list[Step], period: Period, stretch: Period, base_depth: int) -> Iterator[Working]:
    seen: set[Step | Working] = set()
    pending = [(base_depth, step) for step in reversed(dict.fromkeys(trail))]
    while pending:
        depth, step = pending.pop()
        definition = step.definition
        name = definition.key if step.period in (None, period) else f"{definition.key} for {step.period}"
        if step.frame.part and step.frame.part != stretch:
            name = f"{definition.key} for {step.frame.part}"
        row = Working(depth, name, field_text(step.field, definition.type, run.zone))
        # A series that is read for the stretch and for the whole bill is two steps, with the same readings.
        identity = replace(row, depth=0, source=step.origin) if step.origin and definition.type.step else step
        if identity in seen:
            yield replace(row, source="as above")
            continue
        seen.add(identity)
        if step.origin or not definition.body:
            yield replace(row, source=step.origin, items=_items(step))
        else:
            yield from _formula_rows(run, step, definition.body, replace(row, items=_items(step)))
        pending += [(depth + 1, used) for used in reversed(_used_by(step, is_on_bill=base_depth > 0))]


def _used_by(step: Step, *, is_on_bill: bool) -> list[Step]:
    """The steps under a step. The lines that `billed` adds up have their own working on the same bill."""
    used = [item for item in dict.fromkeys(step.trail) if isinstance(item, Step)]
    body, plan = step.definition.body, step.frame.plan
    if not is_on_bill or not body or step.origin:
        return used
    named = {term.key for term in subterms(body) if isinstance(term, Ref)}
    explained = set(plan.listed[""]) - named
    return [item for item in used if item.definition.key not in explained or item.period not in (None, step.period)]


def _formula_rows(run: Run, step: Step, body: Term, row: Working) -> Iterator[Working]:
    """A formula's row, and under it one for each of its details."""
    details = list(Details(run, step.frame).of(body))
    formula, substituted = to_text(body.site.expr), _substituted(body, step, details)
    place = body.site.formula.node
    source = f"{'its default, ' if step.definition.is_asked_for else ''}{place.source.file}:{(place.line or 0) + 1}"
    row = replace(row, formula=formula, substituted=substituted if substituted != formula else "", source=source)
    if details and details[-1].term is body:
        whole = details.pop()
        substituted = "" if whole.note else row.substituted
        row = replace(row, substituted=substituted, note=whole.note, items=whole.items or row.items)
    yield row
    notable = (detail for detail in details if detail.note or detail.items)
    shown = {(to_text(detail.term.site.expr), detail.value): detail for detail in notable}
    for (text, _), detail in shown.items():
        yield Working(row.depth + 1, text, detail.value, note=detail.note, items=detail.items)


def _substituted(body: Term, step: Step, details: list[Detail]) -> str:
    """The formula with single values put in place of its names, and of the calls that are worked out under it."""
    scope = step.definition.scope
    prefix = scope.parent.prefix if scope.parent and scope.binding(step.definition.name) else scope.prefix
    used: dict[str, list[Step]] = {}
    for item in dict.fromkeys(step.trail):
        if isinstance(item, Step):
            used.setdefault(item.definition.key, []).append(item)
    singles = [detail for detail in details if detail.is_single and detail.term is not body]
    worked = {detail.term.site.expr: detail.value for detail in singles}
    # On a stretch, a condition sees the whole bill's sum, and a product that stretch's part of the same sum.
    worked_in_place = {id(detail.term.site.expr): detail.value for detail in singles}

    def value_of(expr: Expr) -> str | None:
        if isinstance(expr, Call | At | Index | Name) and expr in worked:
            return worked_in_place.get(id(expr), worked[expr])
        steps = used.get(prefix + expr.text, []) if isinstance(expr, Name) else []
        if len(steps) != 1:
            return None
        field, value_type = steps[0].field, steps[0].definition.type
        if field.axes or field.faults or steps[0].period not in (None, step.period):
            return None
        text = field_text(field, value_type, scope.revision.book.zone)
        return f'"{text}"' if value_type.kind == "text" else text

    return to_text(_with_values(body.site.expr, value_of))


def _with_values(node: Any, value_of: Callable[[Expr], str | None]) -> Any:
    """A tree with each text that `value_of` gives in place of its node."""
    if isinstance(node, tuple):
        return tuple(_with_values(item, value_of) for item in node)
    if not is_dataclass(node) or isinstance(node, type):
        return node
    if text := value_of(cast(Expr, node)):
        return Name(f"({text})" if text.startswith("-") else text)
    # These calls read a name on other bills, or ask about it, so its value on this bill would mislead.
    if isinstance(node, Call) and (node.bills or node.function in ("given", "billed", "previous")):
        return node
    return replace(node, **{key.name: _with_values(getattr(node, key.name), value_of) for key in fields(node)})


def _items(step: Step) -> Items:
    """The labels and values of a short series by the day or longer, or of a customer's value by label.

    A table of the tariff's is not listed: the formulas that read it show the values that they used.
    """
    field, value_type = step.field, step.definition.type
    zone = step.definition.scope.revision.book.zone
    if isinstance(step.definition.entry, Table):
        return ()
    if not value_type.step:
        return labelled_items(field, value_type, zone)
    if value_type.step < DAY or value_type.kind != "number" or not 1 < math.prod(field.shape) <= _MOST_ITEMS:
        return ()
    return tuple(
        (
            " ".join(axis.label(at) for axis, at in zip(field.axes, index, strict=True)).strip(),
            value_text(value, value_type, zone),
        )
        for index, value in field.cells()
        if value is not None
    )
