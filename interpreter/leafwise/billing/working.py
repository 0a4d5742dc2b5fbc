"""The working behind a figure: each formula, the values put in, and where each came from."""

import math
from collections.abc import Iterator
from dataclasses import replace

from leafwise.billing.display import shown, summary
from leafwise.compiler.terms import Term
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import counted
from leafwise.engine.evaluation_frames import Share, Step, follow
from leafwise.engine.run import WorkedLine
from leafwise.results.working import Working
from leafwise.syntax.printer import to_text
from leafwise.syntax.tree import Call, Name, walk
from leafwise.values.numbers import decimal_text
from leafwise.values.periods import DAY, Period
from leafwise.values.units import MONEY

_MOST_ITEMS = 150
_MONEY = Type(dimension=MONEY)


def line_working(line: WorkedLine, period: Period) -> tuple[Working, ...]:
    charge, dollars = line.charge.charge, _MONEY.unit.show
    how = f"{dollars(line.unrounded.numbers.item())}, rounded {charge.rounding} to ${decimal_text(charge.step)}"
    how += "; a credit, so negative" if charge.credit else ""
    how += f"; under the rule at the bill's {charge.rule}" if charge.rule else ""
    top = Working(
        0,
        line.charge.definition.name,
        dollars(line.amount.numbers.item()),
        substituted=how,
        source=str(line.charge.revision),
    )
    return (top, *shares_working(line.shares, period, _MONEY, 1))


def shares_working(shares: list[Share], period: Period, kind: Type, depth: int) -> tuple[Working, ...]:
    rows: list[Working] = []
    for share in shares:
        steps = [item for item in share.trail if isinstance(item, Step)]
        divided = share.period != period
        if divided and steps:
            zone = steps[0].definition.scope.revision.book.zone
            value, how = summary(share.field, kind, zone), f"the intervals of these {counted(share.period.days, 'day')}"
            if share.weight != 1 and share.is_number and not kind.step:
                how = f"{value} * {share.period.days}/{period.days} days"
                value = summary(share.field.scaled(share.weight), kind, zone)
            rows.append(Working(depth, str(share.period), value, substituted=how))
        rows += _steps(steps, period, depth + divided)
    return tuple(rows)


def _steps(trail: list[Step], period: Period, base: int) -> Iterator[Working]:
    for depth, step, repeated in follow(trail):
        if not isinstance(step, Step):
            continue
        definition, field = step.definition, step.field
        revision = definition.scope.revision
        name = definition.key if step.period in (None, period) else f"{definition.key} for {step.period}"
        row = Working(base + depth, name, summary(field, definition.type, revision.book.zone))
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
    scope = step.definition.scope
    prefix = scope.parent.prefix if scope.parent and scope.binding(step.definition.name) else scope.prefix
    used: dict[str, list[Step]] = {}
    for item in dict.fromkeys(step.trail):
        if isinstance(item, Step):
            used.setdefault(item.definition.key, []).append(item)

    def value_of(name: Name) -> str | None:
        match used.get(prefix + name.text):
            case [one] if (
                not one.field.axes and not one.field.faults and one.period in (None, step.period) and name not in asked
            ):
                text = summary(one.field, one.definition.type, scope.revision.book.zone)
                if one.definition.type.kind == "text":
                    return f'"{text}"'
                return f"({text})" if text.startswith("-") else text
        return None

    calls = (
        node
        for node, _ in walk(body.site.expr)
        if isinstance(node, Call) and (node.bills or node.function in ("given", "billed", "previous"))
    )
    asked = {node for call in calls for node, _ in walk(call) if isinstance(node, Name)}
    return to_text(body.site.expr, value_of)


def _items(step: Step) -> tuple[tuple[str, str], ...]:
    field, kind = step.field, step.definition.type
    if not 1 < math.prod(field.shape) <= _MOST_ITEMS or (kind.step and (kind.step < DAY or kind.kind != "number")):
        return ()
    zone = step.definition.scope.revision.book.zone
    return tuple(
        (" ".join(axis.label(at) for axis, at in zip(field.axes, index, strict=True)).strip(), shown(value, kind, zone))
        for index, value in field.cells()
        if value is not None
    )
