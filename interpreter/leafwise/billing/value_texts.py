"""The engine's values as people and programs read them."""

from collections.abc import Iterator
from datetime import date, tzinfo
from fractions import Fraction

import numpy as np

from leafwise.compiler.value_types import Type
from leafwise.diagnostics import counted
from leafwise.results.evaluation import Element
from leafwise.values.fields import Axis, Field
from leafwise.values.grouping import Grouping
from leafwise.values.numbers import places_needed, to_decimal
from leafwise.values.periods import DAY, local_text, local_time
from leafwise.values.units import MONEY, Unit


def unit_of(value_type: Type) -> str:
    return value_type.unit.text if value_type.kind == "number" else ""


def plain_value(value: Fraction | bool | str, value_type: Type, zone: tzinfo) -> Fraction | bool | str:
    """A number in its own unit; a date or a time in ISO form."""
    if not isinstance(value, Fraction):
        return value
    if value_type.kind == "number":
        return value / value_type.unit.factor
    return str(date.fromordinal(int(value))) if value_type.kind == "date" else local_time(int(value), zone).isoformat()


def value_text(value: Fraction | bool | str, value_type: Type, zone: tzinfo) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Fraction) and value_type.dimension == MONEY:
        return amount_text(value, value_type.unit)
    if isinstance(value, Fraction) and value_type.kind != "date":
        return value_type.unit.show(value) if value_type.kind == "number" else local_text(int(value), zone)
    return str(plain_value(value, value_type, zone))


def amount_text(amount: Fraction, unit: Unit) -> str:
    """Money that is not whole has all the places of its currency: `$6.50`, and never `$6.5`."""
    places = unit.dimension.currency.places
    if unit.factor == 1 and 0 < (places_needed(amount) or 0) < places:
        return unit.around(f"{to_decimal(amount, places):f}")
    return unit.show(amount)


def elements(field: Field, value_type: Type, zone: tzinfo) -> Iterator[Element]:
    labels = [_labels(axis) for axis in field.axes]
    for index, value in field.cells():
        at = tuple(names[position] for names, position in zip(labels, index, strict=True))
        yield Element(at, None if value is None else plain_value(value, value_type, zone))


def _labels(axis: Axis) -> list[str]:
    if axis.grid and axis.grid.step < DAY:
        return [local_time(instant, axis.grid.zone).isoformat() for instant in axis.grid.edges[:-1]]
    return [axis.label(position) for position in range(axis.size)]


def field_text(field: Field, value_type: Type, zone: tzinfo) -> str:
    """A field's single value; or how many there are, with their total or their range."""
    if field.is_void:
        return "nothing"
    if np.prod(field.shape) == 1:
        return value_text(field.data.item(), value_type, zone)
    sound = np.broadcast_to(~field.faulty, field.shape)
    count = f"{counted(int(sound.sum()), 'value')} {value_type.shape}"
    if value_type.kind == "yes/no":
        return f"{count}, yes for {int((sound & field.array).sum()):,}"
    if value_type.kind == "text":
        return count
    groups = Grouping.of(field.axes, (), None)
    if value_type.kind == "number" and value_type.dimension.accumulates and len(field.axes) == 1:
        return f"{count}, {value_text(groups.total(field.numbers, sound).item(), value_type, zone)} in all"
    low, high = -groups.greatest(-field.numbers, sound).item(), groups.greatest(field.numbers, sound).item()
    return f"{count}, from {value_text(low, value_type, zone)} to {value_text(high, value_type, zone)}"
