"""A line's parts on one bill: the quantities and rates that the compiler found, worked out."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from leafwise.books.model import Charge
from leafwise.compiler.parts.planned import PlannedPart, parts_of
from leafwise.compiler.plan import PlannedCharge
from leafwise.compiler.terms import Term
from leafwise.diagnostics import LeafwiseError, warning
from leafwise.engine.counterparts import key_in_plan
from leafwise.engine.evaluation_frames import Frame, Share
from leafwise.engine.evaluator import Evaluator
from leafwise.engine.faults import NO, YES, is_everywhere, select
from leafwise.values.exact import Exact
from leafwise.values.fields import Field, by_label, combine
from leafwise.values.integers import Mask, any_of
from leafwise.values.periods import Period

_ZERO = Field(Exact.of(0))


@dataclass(slots=True, eq=False)
class WorkedPart:
    """Its fields have no faults, and no axis but the customer. Numbers are zero where it does not apply."""

    planned: PlannedPart
    labels: tuple[str, ...]
    period: Period
    """From the first to the last day on which it was priced so."""
    frame: Frame
    applies: Field
    quantity: Field
    """In the planned part's unit."""
    rate: Field
    """Money for each of that unit. Zero if it is an average over a quantity of zero."""
    amount: Field
    """Unrounded."""
    is_average: bool

    @property
    def key(self) -> str:
        return self.planned.key(self.labels)

    def where(self, condition: Field) -> "WorkedPart":
        if is_everywhere(condition) and not condition.axes:
            return self
        quantity, amount = (select(condition, field, _ZERO) for field in (self.quantity, self.amount))
        return replace(self, applies=_both(self.applies, condition), quantity=quantity, amount=amount)


def line_parts(evaluator: Evaluator, charge: PlannedCharge, shares: list[Share], unrounded: Field) -> list[WorkedPart]:
    """Parts that add up exactly to `unrounded`. A customer for whom they would not has none.

    A part whose rate changes within the bill comes once for each rate, unless the line is blended. One with nothing
    in it is left out, unless the line would then have none.
    """
    by_key: dict[tuple[str, str], list[WorkedPart]] = {}
    try:
        for share in shares:
            plan = share.frame.plan
            key = key_in_plan(charge.definition, shares[-1].frame.plan, plan)
            for planned in parts_of(plan, plan.charges[key or charge.key]).parts:
                for part in _on_share(evaluator, planned, share):
                    _merge(by_key.setdefault((part.key, planned.unit.text), []), part)
    except LeafwiseError:
        return []
    parts = [part for at_each_rate in by_key.values() for part in at_each_rate]
    total = reduce(_plus, (part.amount for part in parts), _ZERO)
    adds_up = _sound(_equal(total, unrounded))
    if charge.charge.split and parts and not (adds_up.array | unrounded.faulty).all():
        message = f"assumed: {charge.charge.name} is rounded as one line, where a bill has no parts for it"
        shares[-1].trail.append(warning("assumed", message, charge.charge.span))
    return list(_without_empty([part.where(adds_up) for part in parts]))


def _on_share(evaluator: Evaluator, planned: PlannedPart, share: Share) -> Iterator[WorkedPart]:
    def value_of(term: Term, frame: Frame = share.frame) -> Field:
        return evaluator.settled(partial(evaluator.term, term, frame, []))

    applies = _sound(_both(share.applies, value_of(planned.when, share.frame.whole)) if planned.when else share.applies)
    if not any_of(applies.array):
        return
    quantity = value_of(planned.quantity).scaled(share.weight / planned.unit.factor)
    if planned.rate:
        rate = value_of(planned.rate, share.frame.on_day).scaled(planned.unit.factor)
        amount = combine(operator.mul, [quantity, rate])
    else:
        assert planned.cost
        amount = value_of(planned.cost).scaled(share.weight)
        rate = _average(amount, quantity, _ZERO)
    # A table need not price a period that the bill has none of.
    applies = _both(applies, Field(np.asarray(~amount.faulty), amount.axes))
    numbers = [Field(field.data, field.axes) for field in (quantity, rate, amount)]
    if not is_everywhere(applies):
        numbers = [select(applies, field, _ZERO) for field in numbers]
    for labels, (applies_here, quantity, rate, amount) in by_label([applies, *numbers]):
        yield WorkedPart(
            planned, labels, share.period, share.frame.whole, applies_here, quantity, rate, amount, planned.is_average
        )


def _merge(earlier_parts: list[WorkedPart], part: WorkedPart) -> None:
    """Adds a part to the earlier days' parts of the same key: into one that has its rate, or else after them."""
    for position, earlier in enumerate(earlier_parts):
        is_average = (earlier.is_average and part.is_average) or part.frame.rule == "blend"
        joins = _both(part.applies, YES if is_average else _both(earlier.applies, _equal(earlier.rate, part.rate)))
        if not any_of(joins.array):
            continue
        joining, part = part.where(joins), part.where(_not(joins))
        quantity, amount = _plus(earlier.quantity, joining.quantity), _plus(earlier.amount, joining.amount)
        earlier_parts[position] = replace(
            earlier,
            period=Period(earlier.period.start, part.period.end),
            applies=_either(earlier.applies, joins),
            quantity=quantity,
            rate=_average(amount, quantity, earlier.rate) if is_average else earlier.rate,
            amount=amount,
        )
    if any_of(part.applies.array):
        earlier_parts.append(part)


def _without_empty(parts: list[WorkedPart]) -> Iterator[WorkedPart]:
    filled = [combine(_has_any, [part.quantity, part.amount]) for part in parts]
    has_one = reduce(_either, filled, NO)
    for part, is_filled in zip(parts, filled, strict=True):
        applies = combine(
            lambda applies, filled, one: np.asarray(applies & (filled | ~one)), [part.applies, is_filled, has_one]
        )
        has_one = _either(has_one, applies)
        if any_of(applies.array):
            yield replace(part, applies=applies)


def _has_any(quantity: Exact, amount: Exact) -> Mask:
    return np.asarray((quantity.signs() != 0) | (amount.signs() != 0))


def rounded(amount: Field, charge: Charge) -> Field:
    return Field(amount.numbers.rounded(charge.rounding, charge.step), amount.axes, amount.faults)


def rounded_apart(parts: list[WorkedPart], whole: Field, charge: Charge) -> Field:
    """The sum of the parts, each rounded by itself; or `whole`, for a customer who has none."""
    has_parts = reduce(_either, (part.applies for part in parts), NO)
    return select(has_parts, reduce(_plus, (rounded(part.amount, charge) for part in parts), _ZERO), whole)


def _average(amount: Field, quantity: Field, if_no_quantity: Field) -> Field:
    quotient = combine(lambda money, units: money * units.inverse(), [amount, quantity])
    return select(_equal(quantity, _ZERO), if_no_quantity, quotient)


def _sound(condition: Field) -> Field:
    return Field(np.asarray(condition.array & ~condition.faulty), condition.axes)


def _equal(a: Field, b: Field) -> Field:
    return combine(lambda left, right: left.compared(right, operator.eq), [a, b])


def _plus(a: Field, b: Field) -> Field:
    return combine(operator.add, [a, b])


def _both(a: Field, b: Field) -> Field:
    return combine(lambda left, right: np.asarray(left & right), [a, b])


def _either(a: Field, b: Field) -> Field:
    return combine(lambda left, right: np.asarray(left | right), [a, b])


def _not(condition: Field) -> Field:
    return Field(np.asarray(~condition.array), condition.axes, condition.faults)
