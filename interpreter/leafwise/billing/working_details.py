"""The steps inside one formula that a customer might dispute: its sums, peaks, readings, lookups and subtotals."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from fractions import Fraction
from functools import partial

import numpy as np

from leafwise.billing.value_texts import field_text, value_text
from leafwise.compiler.aggregates import AGGREGATES
from leafwise.compiler.functions import apply
from leafwise.compiler.parts.conditions import label_term
from leafwise.compiler.sharing import Traits, sharing_of
from leafwise.compiler.terms import (
    AsOf,
    Billed,
    BillFact,
    Choose,
    Constant,
    Earlier,
    Lookup,
    Periodic,
    ReadAt,
    Reduce,
    Ref,
    Term,
    is_call,
    operands,
    subterms,
)
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import counted
from leafwise.engine.evaluation_frames import Frame
from leafwise.engine.evaluator import Evaluator
from leafwise.values.fields import TIME, Field, align, by_label
from leafwise.values.periods import DAY, HOUR, MONTH, step_name

_MOST_READINGS = 24
Items = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Detail:
    term: Term
    value: str
    is_single: bool
    """Whether `value` can stand in the formula, in place of the term."""
    note: str = ""
    items: Items = ()


class Details:
    """Works the terms out again, so that a bill that is not explained keeps no record of them."""

    def __init__(self, evaluator: Evaluator, frame: Frame) -> None:
        self._evaluator, self._frame, self._zone = evaluator, frame, evaluator.zone

    def of(self, term: Term) -> Iterator[Detail]:
        """The details of a formula, from the inside out, in the branches that it took."""
        traits = sharing_of(self._frame.plan).of(term)
        for operand in self._operands_used(term):
            yield from Details(self._evaluator, self._frame_of(operand, traits)).of(operand)
        is_notable = isinstance(term, Reduce | ReadAt | AsOf | Lookup | Billed | BillFact) or is_call(
            term, "round", "block"
        )
        if not is_notable or (term.type.step and not isinstance(term, Lookup)):
            return
        field = self._value(term)
        if not field.is_void:
            text = field_text(field, term.type, self._zone)
            yield Detail(term, text, not field.axes, *self._about(term, field))

    def _frame_of(self, operand: Term, traits: Traits) -> Frame:
        """The view in which a term with those traits takes its operand, on a bill that straddles a change."""
        if operand in traits.factors:
            return self._frame.on_day if self._frame.part else self._frame
        return self._frame if operand in traits.shared else self._frame.whole

    def _value(self, term: Term) -> Field:
        """Only a number that is not a series has a part for a stretch."""
        frame = self._frame if term.type.kind == "number" and not term.type.step else self._frame.on_day
        return self._evaluator.settled(partial(self._evaluator.term, term, frame, []))

    def _text(self, term: Term) -> str:
        return field_text(self._value(term), term.type, self._zone)

    def _operands_used(self, term: Term) -> Iterator[Term]:
        """What is read on other bills or at other times is left to the rows of its names."""
        match term:
            case Choose() if not any(test.type.shape for test, _ in term.arms):
                for test, result in term.arms:
                    yield test
                    if self._value(test).array.all():
                        yield result
                        return
                yield term.otherwise
            case ReadAt():
                yield term.time
            case AsOf():
                yield term.date
            case Earlier() | Periodic() | Reduce(bills=range()):
                return
            case _:
                yield from operands(term)

    def _about(self, term: Term, field: Field) -> tuple[str, Items]:
        match term:
            case Reduce(bills=None) if step := _step_of(term):
                return self._over_time(term, step, field)
            case Reduce(bills=None):
                return "", self._summands(term)
            case ReadAt() if term.time.type.kind == "time":
                return self._readings_at(term, field)
            case AsOf() if not field.axes:
                return f"as it stood on {self._text(term.date)}", ()
            case Lookup() if term.label.type.step:
                return "", self._cells_used(term)
            case Billed():
                return "the lines as rounded", self._lines(term)
            case BillFact(name="bill_months") if rule := term.billing_month:
                days = self._frame.cycle.period.days
                return f"{days}/{rule.days} of a month" if rule.prorates(days) else "", ()
        return "", labelled_items(field, term.type, self._zone)

    def _over_time(self, term: Reduce, step: int, field: Field) -> tuple[str, Items]:
        name = term.aggregate.name
        if field.axes:
            return "", self._by_label(term, field)
        if term.value.type.kind != "number" or any(operand.type.axes for operand in operands(term)):
            return "", ()
        everywhere = Constant(Type("yes/no", step=step), term.site, True)
        count = self._value(_like(term, "count", everywhere, Type())).numbers.item()
        span = _intervals(int(count), step)
        if term.aggregate.extreme:
            which = "highest" if term.aggregate.extreme > 0 else "lowest"
            return f"the {which} of {span}, at {self._text(_time_of_extreme(term))}", ()
        series = {ref.key: ref for ref in subterms(term.value) if isinstance(ref, Ref) and _is_usage(ref, step)}
        usage = [f"{ref.site} adds up to {self._text(_like(term, 'sum', ref, ref.type))}" for ref in series.values()]
        note = f"over {span}" + (
            f", in which {' and '.join(usage)}" if usage and not isinstance(term.value, Ref) else ""
        )
        is_listed = term.aggregate.counted or (term.where and count <= _MOST_READINGS and name in ("sum", "mean"))
        return note, self._readings(term) if is_listed else ()

    def _by_label(self, term: Reduce, field: Field) -> Items:
        """Each label's value, with the time of a peak."""
        items = labelled_items(field, term.type, self._zone)
        if not term.aggregate.extreme or not set(term.value.type.axes) <= set(term.type.axes):
            return items
        peaks = _time_of_extreme(term)
        times = dict(labelled_items(self._value(peaks), peaks.type, self._zone))
        return tuple((label, f"{text} at {times[label]}" if label in times else text) for label, text in items)

    def _readings(self, term: Reduce) -> Items:
        """The readings that the filter lets through; for the mean of the highest, just those."""
        axes, (values, *filters) = align([self._value(operand) for operand in (term.value, term.where) if operand])
        passes = np.broadcast_to(filters[0].array if filters else True, values.shape)
        readings = [(at, value) for (at,), value in values.cells() if passes[at] and isinstance(value, Fraction)]
        if term.aggregate.counted:
            readings = sorted(readings, key=lambda reading: -reading[1])[: term.aggregate.count]
        return tuple((axes[0].label(at), value_text(value, term.value.type, self._zone)) for at, value in readings)

    def _readings_at(self, term: ReadAt, field: Field) -> tuple[str, Items]:
        if not field.axes:
            return f"read at {self._text(term.time)}", ()
        times = dict(labelled_items(self._value(term.time), term.time.type, self._zone))
        readings = labelled_items(field, term.type, self._zone, with_zeros=True)
        return "", tuple((times.get(label, label), text) for label, text in readings)

    def _summands(self, term: Reduce) -> Items:
        """For a sum of products over labels, each label's factors."""
        if not term.aggregate.is_sum or term.where or not is_call(term.value, "*"):
            return ()
        factors, items = operands(term.value), []
        for labels, (amount, *values) in by_label([self._value(operand) for operand in (term.value, *factors)]):
            if not amount.faulty.any() and amount.numbers.item():
                texts = (field_text(value, part.type, self._zone) for value, part in zip(values, factors, strict=True))
                items.append((" ".join(labels), " * ".join(texts)))
        return tuple(items)

    def _cells_used(self, term: Lookup) -> Items:
        """The table's value for each label that the bill has intervals of."""
        key, step = self._value(term.label), term.label.type.step or DAY
        if term.table.type.step or term.type.axes:
            return ()
        counts = dict(zip(*np.unique(np.broadcast_to(key.array, key.shape), return_counts=True), strict=True))
        cell_type = replace(term.type, step=None)
        return tuple(
            (
                f"{label}, {_intervals(int(counts[label]), step)}",
                self._text(replace(term, type=cell_type, label=label_term(term.label, str(label)))),
            )
            for label in dict.fromkeys((*key.labels, *counts))
            if label in counts
        )

    def _lines(self, term: Billed) -> Items:
        charges = self._frame.plan.selected(term.selectors)
        lines = ((charge.key, replace(term, selectors=(charge.key,))) for charge in charges)
        return tuple((key, self._text(line)) for key, line in lines) if len(charges) > 1 else ()


def labelled_items(field: Field, value_type: Type, zone: tzinfo, *, with_zeros: bool = False) -> Items:
    """The labels and values of a field that has a few, and no time."""
    if not field.axes or field.axis(TIME):
        return ()
    items = tuple(
        (
            " ".join(axis.label(at) for axis, at in zip(field.axes, index, strict=True)),
            value_text(value, value_type, zone),
        )
        for index, value in field.cells()
        if value is not None and (with_zeros or value != 0)
    )
    return items if len(items) <= _MOST_READINGS else ()


def _step_of(term: Reduce) -> int | None:
    return min((operand.type.step for operand in operands(term) if operand.type.step), default=None)


def _like(term: Reduce, aggregate: str, value: Term, result: Type) -> Reduce:
    """Another aggregate, over the same intervals and labels."""
    result = replace(result, step=None, axes=term.type.axes, additive=term.type.additive)
    return replace(term, type=result, aggregate=AGGREGATES[aggregate], value=value, weight=None)


def _time_of_extreme(term: Reduce) -> Reduce:
    value = term.value if term.aggregate.extreme > 0 else apply("negate", term.site, term.value)
    return _like(term, "peak", value, Type("time"))


def _is_usage(series: Ref, step: int) -> bool:
    dimension = series.type.dimension
    return series.type.step == step and not series.type.axes and dimension.accumulates and not dimension.powers[0]


def _intervals(count: int, step: int) -> str:
    if step in (HOUR, DAY, MONTH):
        return counted(count, step_name(step))
    return f"{counted(count, 'interval')} of {step_name(step)}"
