"""Values with axes. One field holds a lone number, a series, a table, or any of these for each of many customers."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import TypeVar, cast

import numpy as np

from leafwise import limits
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, listed
from leafwise.values.exact import Exact, concatenate
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import Grid
from leafwise.values.series import Fault, Label

Data = Exact | Array
"""Numbers, dates and times are exact; yes/no and text are NumPy arrays."""

D = TypeVar("D", bound=Data)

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
    @lru_cache(maxsize=512)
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


@dataclass(slots=True, eq=False)
class Field:
    """Each array in `data` and `faults` has no axes or has them all, at length 1 where it does not vary."""

    data: Data
    axes: tuple[Axis, ...] = ()
    faults: tuple[Fault, ...] = ()
    labels: tuple[str, ...] = ()
    """For a schedule, all of its labels, whether or not each occurs here."""

    @property
    def numbers(self) -> Exact:
        """The data of a field that the compiler has typed as a number, a date or a time."""
        assert isinstance(self.data, Exact)
        return self.data

    @property
    def array(self) -> Array:
        """The data of a field that the compiler has typed as yes/no or text."""
        assert not isinstance(self.data, Exact)
        return self.data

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
        data = self.data.fractions() if isinstance(self.data, Exact) else self.data
        values, faulty = (np.broadcast_to(array, self.shape).reshape(-1).tolist() for array in (data, self.faulty))
        sound = (None if is_faulty else value for value, is_faulty in zip(values, faulty, strict=True))
        return zip(np.ndindex(self.shape), sound, strict=True)

    def scaled(self, factor: Fraction) -> "Field":
        return Field(self.numbers.scaled(factor), self.axes, self.faults, self.labels)

    def moved(self, move: Callable[[Array], Array], axes: tuple[Axis, ...]) -> "Field":
        faults = tuple(replace(fault, mask=move(fault.mask)) if fault.mask.ndim else fault for fault in self.faults)
        data = moved(self.data, move)
        if not axes and isinstance(data, Exact) and not data.is_lone:
            data = Exact(data.item())
        return Field(data, axes, faults, self.labels)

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
        by_name = {axis.name: axis for axis in self.axes}
        widen = tuple(slice(None) if axis.name in by_name else None for axis in axes)
        picks = [
            (at, _picks(by_name[axis.name], axis))
            for at, axis in enumerate(axes)
            if by_name.get(axis.name, axis) != axis
        ]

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
        index = keys.array if keys.array.ndim else keys.array.reshape((1,) * len(axes))
        kept = (*axes[:at], *axes[at + 1 :])
        elements = table.moved(
            lambda array: (np.take_along_axis(array, index, at) if array.shape[at] > 1 else array).squeeze(at), kept
        )
        keys = keys.moved(lambda array: array.squeeze(at), kept)
        return Field(elements.data, kept, merged([*keys.faults, *within(elements.faults, ~keys.faulty)]))


def moved(data: D, move: Callable[[Array], Array]) -> D:
    if isinstance(data, Exact):
        return cast(D, data.moved(move))
    return cast(D, move(data)) if data.ndim else data


def chosen(mask: Mask, yes: Field, no: Field) -> Data:
    return yes.data.chosen(mask, no.numbers) if isinstance(yes.data, Exact) else np.where(mask, yes.data, no.array)


def merged(faults: Iterable[Fault]) -> tuple[Fault, ...]:
    """One fault for each cause."""
    causes: dict[object, Fault] = {}
    for fault in faults:
        earlier = causes.setdefault(fault.explain, fault)
        if earlier is not fault:
            causes[fault.explain] = replace(fault, mask=np.asarray(fault.mask | earlier.mask))
    return tuple(causes.values())


def within(faults: Iterable[Fault], mask: Mask) -> list[Fault]:
    """What is left of the faults where `mask` holds."""
    narrowed = (replace(fault, mask=np.asarray(fault.mask & mask)) for fault in faults)
    return [fault for fault in narrowed if fault.mask.any()]


def align(fields: Sequence[Field]) -> tuple[tuple[Axis, ...], Sequence[Field]]:
    """The fields along all of their axes together. Labels are matched by name, and time takes the finest step."""
    shapes = [operand.axes for operand in fields if operand.axes]
    if not shapes:
        return (), fields
    axes = shapes[0]
    if shapes.count(axes) < len(shapes):
        joint: dict[str, Axis] = {}
        for axis in (axis for shape in shapes for axis in shape):
            first = joint.setdefault(axis.name, axis)
            if first.unlabelled or (axis.grid and first.grid and axis.grid.step < first.grid.step):
                joint[axis.name] = axis
        axes = tuple(sorted(joint.values(), key=lambda axis: axis.rank))
        if math.prod(axis.size for axis in axes if axis.name != CUSTOMER) > limits.SERIES_VALUES:
            message = f"one value here would have more than {limits.SERIES_VALUES:,} elements"
            raise LeafwiseError(error("limit", message, hint="shorten the period, or add up over some axis first"))
    return axes, [operand.on(axes) for operand in fields]


def combine(function: Callable[..., Data], fields: Sequence[Field]) -> Field:
    """A function of the elements that correspond."""
    axes, data, faults = aligned_data(fields)
    return Field(function(*data), axes, faults)


def aligned_data(fields: Sequence[Field]) -> tuple[tuple[Axis, ...], list[Data], tuple[Fault, ...]]:
    """The fields' axes together, the data of each along those, and all their faults."""
    data = [operand.data for operand in fields if not operand.axes and not operand.faults]
    if len(data) == len(fields):
        return (), data, ()
    axes, fields = align(fields)
    faults = [fault for operand in fields for fault in operand.faults]
    return axes, [operand.data for operand in fields], merged(faults) if faults else ()


def by_label(fields: Sequence[Field]) -> Iterator[tuple[tuple[str, ...], list[Field]]]:
    """The fields at each combination of their axes' labels."""
    axes, aligned = align(fields)
    named = [axis for axis in axes if axis.name != CUSTOMER]
    if not named:
        yield (), list(aligned)
        return
    kept = tuple(axis for axis in axes if axis.name == CUSTOMER)

    def pick(positions: tuple[int, ...], array: Array) -> Array:
        sizes = array.shape[len(kept) :]
        return array[(..., *(min(position, size - 1) for position, size in zip(positions, sizes, strict=True)))]

    for positions in np.ndindex(*(axis.size for axis in named)):
        labels = tuple(axis.label(position) for axis, position in zip(named, positions, strict=True))
        yield labels, [field.moved(partial(pick, positions), kept) for field in aligned]


def stack(fields: Sequence[Field], axis: Axis) -> Field:
    """The fields side by side along a new axis."""
    axes, fields = align(fields)
    axes = tuple(sorted((*axes, axis), key=lambda other: other.rank))
    at = axes.index(axis)
    part_shape = tuple(1 if other is axis else other.size for other in axes)
    parts = [moved(operand.data, lambda array: np.expand_dims(array, at)) for operand in fields]
    if isinstance(parts[0], Exact):
        data: Data = concatenate(cast(list[Exact], parts), [part_shape] * len(parts), at)
    else:
        data = np.concatenate([np.broadcast_to(cast(Array, part), part_shape) for part in parts], at)
    positions = np.arange(axis.size).reshape([-1 if other is axis else 1 for other in axes])
    faults = []
    for position, operand in enumerate(fields):
        for fault in operand.faults:
            mask = np.expand_dims(fault.mask, at) if fault.mask.ndim else fault.mask
            faults.append(replace(fault, mask=(positions == position) & mask))
    return Field(data, axes, merged(faults))


def _picks(source: Axis, target: Axis) -> Array:
    """For each position along `target`, the position along `source` that holds its value."""
    if source.grid and target.grid:
        return target.grid.within(source.grid)
    if source.universal or (source.size == target.size == 1 and (source.unlabelled or target.unlabelled)):
        return np.zeros(target.size, dtype=int)
    positions = {label.name.casefold(): at for at, label in enumerate(source.labels)}
    if source.size == target.size and all(label.name.casefold() in positions for label in target.labels):
        return np.array([positions[label.name.casefold()] for label in target.labels])

    def describe(axis: Axis) -> str:
        return f"{axis.origin} has {'one value' if axis.unlabelled else listed(label.name for label in axis.labels)}"

    message = f"the labels of {source.name} differ: {describe(source)}, but {describe(target)}"
    raise LeafwiseError(error("label-mismatch", message, hint="give both with the same labels"))
