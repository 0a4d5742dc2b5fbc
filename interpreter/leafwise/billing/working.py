"""The working behind a figure: each formula, the values put in, and where each came from."""

import math
from collections.abc import Iterator
from dataclasses import replace

from leafwise.billing.value_texts import field_text, value_text
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import Term
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import counted
from leafwise.engine.evaluation_frames import Share, Step, follow
from leafwise.engine.run import WorkedLine
from leafwise.results.working import Working
from leafwise.syntax.printer import to_text
from leafwise.syntax.tree import Call, Name, walk
from leafwise.values.periods import DAY, Period

_MOST_ITEMS = 150
_RULES = {
    "start": "; under the rule at the bill's start",
    "end": "; under the rule at the bill's end",
    "blend": "; blended by days",
}


def line_working(line: WorkedLine, period: Period) -> tuple[Working, ...]:
    charge, money = line.charge.charge, line.charge.revision.book.money
    explanation = f"{money.show(line.unrounded.numbers.item())}, rounded {charge.rounding} to {money.show(charge.step)}"
    explanation += "; a credit, so negative" if charge.credit else ""
    explanation += _RULES.get(line.shares[0].frame.rule, "")
    top = Working(
        0,
        line.charge.definition.name,
        money.show(line.amount.numbers.item()),
        substituted=explanation,
        source=str(line.charge.revision),
    )
    return (top, *shares_working(line.shares, period, Type(dimension=money.dimension), 1))


def shares_working(shares: list[Share], period: Period, value_type: Type, depth: int) -> tuple[Working, ...]:
    rows: list[Working] = []
    for share in shares:
        steps = [item for item in share.trail if isinstance(item, Step)]
        is_part_of_bill = share.period != period
        if is_part_of_bill and steps:
            zone = steps[0].definition.scope.revision.book.zone
            value, explanation = (
                field_text(share.field, value_type, zone),
                f"the intervals of these {counted(share.period.days, 'day')}"
                + ("" if _is_all_metered(share) else f", and {share.period.days}/{period.days} of the rest"),
            )
            if share.weight != 1 and share.is_number and not value_type.step:
                explanation = f"{value} * {share.period.days}/{period.days} days"
                value = field_text(share.field.scaled(share.weight), value_type, zone)
            rows.append(Working(depth, str(share.period), value, substituted=explanation))
        rows += _steps(steps, period, share.period, depth + 1 if is_part_of_bill else depth)
    return tuple(rows)


def _is_all_metered(share: Share) -> bool:
    sharing, steps = (
        sharing_of(share.frame.plan),
        (item for item in share.trail if isinstance(item, Step) and item.frame.part),
    )
    return all(sharing.of(step.definition.reference).is_all_metered for step in steps)


def _steps(trail: list[Step], period: Period, stretch: Period, base_depth: int) -> Iterator[Working]:
    for depth, step, repeated in follow(trail):
        if not isinstance(step, Step):
            continue
        definition, field = step.definition, step.field
        revision = definition.scope.revision
        name = definition.key if step.period in (None, period) else f"{definition.key} for {step.period}"
        if step.frame.part and step.frame.part != stretch:
            name = f"{definition.key} for {step.frame.part}"
        row = Working(base_depth + depth, name, field_text(field, definition.type, revision.book.zone))
        if repeated:
            yield replace(row, source="as above")
        elif step.origin or not definition.body:
            yield replace(row, source=step.origin, items=_items(step))
        else:
            formula, substituted = to_text(definition.body.site.expr), _substituted(definition.body, step)
            place = definition.body.site.formula.node
            source = f"{'its default, ' if definition.is_asked_for else ''}{place.source.file}:{(place.line or 0) + 1}"
            yield replace(
                row,
                formula=formula,
                substituted=substituted if substituted != formula else "",
                source=source,
                items=_items(step),
            )


def _substituted(body: Term, step: Step) -> str:
    """The formula with each single value put in place of its name."""
    scope = step.definition.scope
    prefix = scope.parent.prefix if scope.parent and scope.binding(step.definition.name) else scope.prefix
    used: dict[str, list[Step]] = {}
    for item in dict.fromkeys(step.trail):
        if isinstance(item, Step):
            used.setdefault(item.definition.key, []).append(item)

    # These calls read a name on other bills, or ask about it, so its value on this bill would mislead.
    calls = (node for node, _ in walk(body.site.expr) if isinstance(node, Call))
    indirect_calls = (call for call in calls if call.bills or call.function in ("given", "billed", "previous"))
    kept_names = {node for call in indirect_calls for node, _ in walk(call) if isinstance(node, Name)}

    def value_of(name: Name) -> str | None:
        """The text to put in place of a name, if it has one sound value."""
        steps = used.get(prefix + name.text, [])
        if len(steps) != 1 or name in kept_names:
            return None
        field, value_type = steps[0].field, steps[0].definition.type
        if field.axes or field.faults or steps[0].period not in (None, step.period):
            return None
        text = field_text(field, value_type, scope.revision.book.zone)
        if value_type.kind == "text":
            return f'"{text}"'
        return f"({text})" if text.startswith("-") else text

    return to_text(body.site.expr, value_of)


def _items(step: Step) -> tuple[tuple[str, str], ...]:
    """The labels and values of a table, or of a short series of numbers by the day or longer."""
    field, value_type = step.field, step.definition.type
    has_few_values = 1 < math.prod(field.shape) <= _MOST_ITEMS
    is_unlisted_series = value_type.step and (value_type.step < DAY or value_type.kind != "number")
    if not has_few_values or is_unlisted_series:
        return ()
    zone = step.definition.scope.revision.book.zone
    return tuple(
        (
            " ".join(axis.label(at) for axis, at in zip(field.axes, index, strict=True)).strip(),
            value_text(value, value_type, zone),
        )
        for index, value in field.cells()
        if value is not None
    )
