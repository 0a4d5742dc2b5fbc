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
from leafwise.values.periods import DAY, local_text, local_time


def unit_of(kind: Type) -> str:
    return kind.unit.text if kind.kind == "number" else ""


def plain(value: Fraction | bool | str, kind: Type, zone: tzinfo) -> Fraction | bool | str:
    """A number in its own unit; a date or a time in ISO form."""
    if not isinstance(value, Fraction):
        return value
    if kind.kind == "number":
        return value / kind.unit.factor
    return str(date.fromordinal(int(value))) if kind.kind == "date" else local_time(int(value), zone).isoformat()


def shown(value: Fraction | bool | str, kind: Type, zone: tzinfo) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Fraction) and kind.kind != "date":
        return kind.unit.show(value) if kind.kind == "number" else local_text(int(value), zone)
    return str(plain(value, kind, zone))


def elements(field: Field, kind: Type, zone: tzinfo) -> Iterator[Element]:
    labels = [_labels(axis) for axis in field.axes]
    for index, value in field.cells():
        at = tuple(names[position] for names, position in zip(labels, index, strict=True))
        yield Element(at, None if value is None else plain(value, kind, zone))


def _labels(axis: Axis) -> list[str]:
    if axis.grid and axis.grid.step < DAY:
        return [local_time(instant, axis.grid.zone).isoformat() for instant in axis.grid.edges[:-1]]
    return [axis.label(position) for position in range(axis.size)]


def summary(field: Field, kind: Type, zone: tzinfo) -> str:
    """A single value; or how many there are, with their total or their range."""
    if field.is_void:
        return "nothing"
    if np.prod(field.shape) == 1:
        return shown(field.data.item(), kind, zone)
    sound = np.broadcast_to(~field.faulty, field.shape)
    count = f"{counted(int(sound.sum()), 'value')} {kind.shape}"
    if kind.kind == "yes/no":
        return f"{count}, yes for {int((sound & field.array).sum()):,}"
    if kind.kind == "text":
        return count
    groups = Grouping.of(field.axes, (), None)
    if kind.kind == "number" and kind.dimension.accumulates and len(field.axes) == 1:
        return f"{count}, {shown(groups.total(field.numbers, sound).item(), kind, zone)} in all"
    low, high = -groups.greatest(-field.numbers, sound).item(), groups.greatest(field.numbers, sound).item()
    return f"{count}, from {shown(low, kind, zone)} to {shown(high, kind, zone)}"
