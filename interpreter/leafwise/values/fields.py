"""Values with axes. One field holds a lone number, a series, a table, or any of these for each of many customers."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, cast

import numpy as np

from leafwise import limits
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, listed
from leafwise.values.exact import Exact, concatenate
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import Grid
from leafwise.values.series import Fault, Label

Data = Exact | Array
"""Numbers, dates and times are exact; yes/no and text are NumPy arrays."""

# The axes that no tariff names. Axes are always in the order of `Axis.rank`, with these last but for the customer.
CUSTOMER = "#customer"
ASIDE = "~aside"
TIME = "~time"

EVERYWHERE: Mask = np.array(True)
_NOWHERE: Mask = np.array(False)


@dataclass(frozen=True, slots=True)
class Axis:
    name: str
    size: int
    labels: tuple[Label, ...] = ()
    grid: Grid | None = None
    origin: str = field(default="", compare=False)
    """The name of the value that brought these labels."""
    universal: bool = field(default=False, compare=False)
    """Whether its one, unlabelled value holds for any label."""

    @staticmethod
    def of_time(grid: Grid) -> "Axis":
        return Axis(TIME, len(grid), grid=grid)

    @staticmethod
    def named(name: str, labels: Sequence[Label], origin: str) -> "Axis":
        return Axis(name, len(labels), tuple(labels), origin=origin)

    @property
    def rank(self) -> tuple[bool, str]:
        return self.name.startswith("~"), self.name

    def label(self, position: int) -> str:
        return self.grid.label(position) if self.grid else self.labels[position].name

    @property
    def unlabelled(self) -> bool:
        return self.labels == (Label(""),)


@dataclass(frozen=True, slots=True, eq=False)
class Field:
    """Each array in `data` and `faults` has no axes or has them all, at length 1 where it does not vary."""

    data: Any
    axes: tuple[Axis, ...] = ()
    faults: tuple[Fault, ...] = ()
    labels: tuple[str, ...] = ()
    """For a schedule, all of its labels, whether or not each occurs here."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    def axis(self, name: str) -> Axis | None:
        return next((axis for axis in self.axes if axis.name == name), None)

    @property
    def faulty(self) -> Mask:
        if not self.faults:
            return _NOWHERE
        mask = _NOWHERE
        for fault in self.faults:
            mask = mask | fault.mask
        return np.asarray(mask)

    @property
    def is_void(self) -> bool:
        """Whether no element holds a true value."""
        return bool(self.faults) and bool(self.faulty.all())

    def for_customer(self, mask: Mask, customer: int) -> Mask:
        """The part of a mask on these axes that is one customer's, still with every axis."""
        return mask[customer : customer + 1] if mask.ndim and self.axis(CUSTOMER) and len(mask) > 1 else mask

    def errors(self, customer: int = 0) -> list[Diagnostic]:
        return [fault.explain(customer) for fault in self.faults if self.for_customer(fault.mask, customer).any()]

    def cells(self) -> Iterator[tuple[tuple[int, ...], Fraction | bool | str | None]]:
        """Each element's position and value. The value is None where the element is at fault."""
        values = self.data.fractions() if isinstance(self.data, Exact) else self.data
        values, faulty = (np.broadcast_to(array, self.shape).reshape(-1).tolist() for array in (values, self.faulty))
        sound = (None if is_faulty else value for value, is_faulty in zip(values, faulty, strict=True))
        return zip(np.ndindex(self.shape), sound, strict=True)

    def moved(self, move: Callable[[Array], Array], axes: tuple[Axis, ...]) -> "Field":
        faults = tuple(replace(fault, mask=move(fault.mask)) if fault.mask.ndim else fault for fault in self.faults)
        return Field(moved(self.data, move), axes, faults, self.labels)

    def with_fault(self, fault: Fault) -> "Field":
        """Elements that are at fault already hold arbitrary numbers, so they draw no further fault."""
        mask = fault.mask & ~self.faulty if self.faults else fault.mask
        return (
            Field(self.data, self.axes, (*self.faults, replace(fault, mask=np.asarray(mask)))) if mask.any() else self
        )

    def on(self, axes: tuple[Axis, ...]) -> "Field":
        """The same values along `axes`, which include its own, or finer or reordered forms of them."""
        if self.axes == axes:
            return self
        if not self.axes:
            return Field(self.data, axes, self.faults)
        own = {axis.name: axis for axis in self.axes}
        widen = tuple(slice(None) if axis.name in own else None for axis in axes)
        picks = [(at, _picks(own[axis.name], axis)) for at, axis in enumerate(axes) if own.get(axis.name, axis) != axis]

        def move(array: Array) -> Array:
            array = array[widen]
            for at, positions in picks:
                array = array.take(positions, at) if array.shape[at] > 1 else array
            return array

        return self.moved(move, axes)

    def set_aside(self, name: str) -> "Field":
        """Rename an axis to ASIDE, so that it is not matched with another field's axis of the same name."""
        at = [axis.name for axis in self.axes].index(name)
        aside = replace(self.axes[at], name=ASIDE)
        axes = tuple(sorted((*self.axes[:at], aside, *self.axes[at + 1 :]), key=lambda axis: axis.rank))
        return self.moved(lambda array: np.moveaxis(array, at, axes.index(aside)), axes)

    def picked(self, positions: "Field") -> "Field":
        """The element at each of `positions` along ASIDE."""
        axes, (table, keys) = align([self, positions])
        at = [axis.name for axis in axes].index(ASIDE)
        index = keys.data if keys.data.ndim else keys.data.reshape((1,) * len(axes))
        kept = (*axes[:at], *axes[at + 1 :])
        found = table.moved(
            lambda array: (np.take_along_axis(array, index, at) if array.shape[at] > 1 else array).squeeze(at), kept
        )
        keys = keys.moved(lambda array: array.squeeze(at), kept)
        return Field(found.data, kept, merged([*keys.faults, *within(found.faults, ~keys.faulty)]))


def moved(data: Data, move: Callable[[Array], Array]) -> Data:
    return data.moved(move) if isinstance(data, Exact) else move(data) if data.ndim else data


def chosen(mask: Mask, a: Any, b: Any) -> Data:
    return a.chosen(mask, b) if isinstance(a, Exact) else np.where(mask, a, b)


def merged(faults: Iterable[Fault]) -> tuple[Fault, ...]:
    """One fault for each cause."""
    causes: dict[object, Fault] = {}
    for fault in faults:
        twin = causes.get(fault.explain)
        causes[fault.explain] = (
            replace(fault, mask=np.asarray(fault.mask | twin.mask)) if twin and twin is not fault else fault
        )
    return tuple(causes.values())


def within(faults: Iterable[Fault], mask: Mask) -> list[Fault]:
    """What is left of the faults where `mask` holds."""
    narrowed = (replace(fault, mask=np.asarray(fault.mask & mask)) for fault in faults)
    return [fault for fault in narrowed if fault.mask.any()]


def align(fields: Sequence[Field]) -> tuple[tuple[Axis, ...], Sequence[Field]]:
    """The fields along all of their axes together. Labels are matched by name, and time takes the finest step."""
    shapes = [each.axes for each in fields if each.axes]
    if not shapes:
        return (), fields
    axes = shapes[0]
    if any(other != axes for other in shapes):
        joint: dict[str, Axis] = {}
        for axis in (axis for shape in shapes for axis in shape):
            first = joint.setdefault(axis.name, axis)
            if first.unlabelled or (axis.grid and first.grid and axis.grid.step < first.grid.step):
                joint[axis.name] = axis
        axes = tuple(sorted(joint.values(), key=lambda axis: axis.rank))
        if math.prod(axis.size for axis in axes if axis.name != CUSTOMER) > limits.SERIES_VALUES:
            message = f"one value here would have more than {limits.SERIES_VALUES:,} elements"
            raise LeafwiseError(error("limit", message, hint="shorten the period, or add up over some axis first"))
    return axes, [each.on(axes) for each in fields]


def combine(function: Callable[..., Data], fields: Sequence[Field]) -> Field:
    """A function of the elements that correspond."""
    axes, fields = align(fields)
    faults = [fault for each in fields for fault in each.faults]
    return Field(function(*(each.data for each in fields)), axes, merged(faults) if faults else ())


def stack(fields: Sequence[Field], axis: Axis) -> Field:
    """The fields side by side along a new axis."""
    axes, fields = align(fields)
    axes = tuple(sorted((*axes, axis), key=lambda each: each.rank))
    at = axes.index(axis)
    one = tuple(1 if each is axis else each.size for each in axes)
    parts = [moved(each.data, lambda array: np.expand_dims(array, at)) for each in fields]
    if isinstance(parts[0], Exact):
        data: Data = concatenate(cast(list[Exact], parts), [one] * len(parts), at)
    else:
        data = np.concatenate([np.broadcast_to(cast(Array, part), one) for part in parts], at)
    positions = np.arange(axis.size).reshape([-1 if each is axis else 1 for each in axes])
    faults = (
        replace(
            fault, mask=(positions == position) & (np.expand_dims(fault.mask, at) if fault.mask.ndim else fault.mask)
        )
        for position, each in enumerate(fields)
        for fault in each.faults
    )
    return Field(data, axes, merged(faults))


def _picks(own: Axis, wanted: Axis) -> Array:
    if own.grid and wanted.grid:
        return wanted.grid.within(own.grid)
    if own.universal or (own.size == wanted.size == 1 and (own.unlabelled or wanted.unlabelled)):
        return np.zeros(wanted.size, dtype=int)
    positions = {label.name.casefold(): at for at, label in enumerate(own.labels)}
    if own.size == wanted.size and all(label.name.casefold() in positions for label in wanted.labels):
        return np.array([positions[label.name.casefold()] for label in wanted.labels])

    def told(axis: Axis) -> str:
        return f"{axis.origin} has {'one value' if axis.unlabelled else listed(label.name for label in axis.labels)}"

    message = f"the labels of {own.name} differ: {told(own)}, but {told(wanted)}"
    raise LeafwiseError(error("label-mismatch", message, hint="give both with the same labels"))
