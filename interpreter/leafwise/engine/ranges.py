"""Checking a value against its declared range, and an input against its plausible range."""

import operator
from fractions import Fraction
from functools import reduce

import numpy as np

from leafwise.books.model import BOUNDS, Formula, Input
from leafwise.compiler.plan import Definition
from leafwise.diagnostics import Diagnostic, Span, error, listed, warning
from leafwise.engine.evaluation_frames import Trail
from leafwise.engine.faults import NO
from leafwise.values.exact import Exact
from leafwise.values.fields import CUSTOMER, Field
from leafwise.values.integers import Mask, any_of
from leafwise.values.series import Fault
from leafwise.values.units import Unit


def in_range(definition: Definition, field: Field, given_at: Span | None, trail: Trail) -> Field:
    entry, checked = definition.entry, field
    if isinstance(entry, Input | Formula) and entry.range and any_of(outside := _outside(field, entry.range)):
        allowed = range_words(definition.type.unit, entry.range)

        def explain(customer: int) -> Diagnostic:
            message = f"{_describe_first(definition, field, outside, customer)}, but it must be {allowed}"
            mend = "check the value and its unit" if given_at else "check its inputs"
            hint = f"{mend}. {entry.details.text('description')}".rstrip(". ")
            return error("out-of-range", message, given_at or entry.span, hint)

        checked = field.with_fault(Fault("invalid", outside, explain))
    if isinstance(entry, Input) and entry.plausible and any_of(odd := _outside(checked, entry.plausible)):
        subject = (
            f"{entry.name} is odd for some customers"
            if field.axis(CUSTOMER)
            else _describe_first(definition, field, odd, 0)
        )
        reason = entry.details.section("plausible").text("reason")
        expected = range_words(definition.type.unit, entry.plausible)
        message = f"{subject}, where it is expected to be {expected}. {reason}".strip()
        trail.append(warning("implausible", message, given_at or entry.span))
    return checked


def range_words(unit: Unit, bounds: dict[str, Fraction]) -> str:
    return listed(f"{BOUNDS[key][1]} {unit.show(bound)}" for key, bound in bounds.items())


def _outside(field: Field, bounds: dict[str, Fraction]) -> Mask:
    if bounds == {"min": 0} and field.numbers.is_unsigned:
        return NO.array
    passes = (field.numbers.compared(Exact(bound), BOUNDS[key][0]) for key, bound in bounds.items())
    inside = reduce(operator.and_, passes)
    return np.asarray(~(inside | field.faulty if field.faults else inside))


def _describe_first(definition: Definition, field: Field, mask: Mask, customer: int) -> str:
    """`kWh_h is -3 kWh at 2017-03-20 04:00`, for the first element of the mask."""
    mask = field.for_customer(mask, customer)
    index = np.argwhere(mask)[0].tolist() if mask.ndim else [0] * len(field.axes)
    at = [customer if axis.name == CUSTOMER else position for axis, position in zip(field.axes, index, strict=True)]
    value = field.numbers.moved(lambda array: array[tuple(np.minimum(at, np.array(array.shape) - 1))]).item()
    places = [axis.label(position) for axis, position in zip(field.axes, at, strict=True) if axis.name != CUSTOMER]
    where = f" at {', '.join(places)}" if any(places) else ""
    return f"{definition.name} is {definition.type.unit.show(value)}{where}"
