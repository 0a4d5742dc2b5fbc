"""Fields that hold a formula in each element, where the engine's hold a number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from leafwise.compiler.value_types import Kind
from leafwise.values.exact import Exact
from leafwise.values.fields import Axis, Field, align
from leafwise.values.integers import Array, Mask
from leafwise.workpapers.cells import DAY_ZERO, CellError, Node, Operand, call, minus, node, plus, times
from leafwise.workpapers.functions import rounded


@dataclass(slots=True, eq=False)
class Formulas(Exact):
    """Stands in for numbers in the engine's rules for straddles, history and balances, which only add and weight."""

    nodes: Array = field(kw_only=True)

    def moved(self, move: Callable[[Array], Array]) -> "Formulas":
        return _held(move(self.nodes)) if self.nodes.ndim else self

    def scaled(self, factor: Fraction | int) -> "Formulas":
        return _mapped(lambda number: times(number, factor), self)

    def rounded(self, mode: str = "half-up", step: Fraction = Fraction(1)) -> "Formulas":
        return _mapped(lambda number: times(rounded(times(number, 1 / step), 1, mode), step), self)

    def chosen(self, mask: Mask, other: Exact) -> "Formulas":
        return _held(np.where(mask, self.nodes, _nodes(other)))

    def compared(self, other: Exact, test: Callable[[Any, Any], Any]) -> Mask:
        """The engine's check of a range passes, since the workbook makes its own."""
        return np.array(True)

    def __add__(self, other: Exact) -> "Formulas":
        return _mapped(plus, self, other)

    def __radd__(self, other: Exact) -> "Formulas":
        return _mapped(plus, other, self)

    def __sub__(self, other: Exact) -> "Formulas":
        return _mapped(minus, self, other)


def _held(nodes: Any) -> Formulas:
    return Formulas(Fraction(0), nodes=np.asarray(nodes, dtype=object))


def _nodes(data: Exact | Array) -> Array:
    if isinstance(data, Formulas):
        return data.nodes
    values = data.fractions() if isinstance(data, Exact) else data.astype(object)
    return np.asarray(np.frompyfunc(node, 1, 1)(values), dtype=object)


def _mapped(function: Callable[..., Node], *operands: Exact | Array) -> Formulas:
    return _held(np.frompyfunc(function, len(operands), 1)(*map(_nodes, operands)))


def field_of(nodes: Operand | Array | Sequence[Node], axes: tuple[Axis, ...] = ()) -> Field:
    if not isinstance(nodes, np.ndarray | list | tuple):
        return Field(_held(node(nodes)), axes)  # type: ignore[arg-type]
    return Field(_held(np.asarray(nodes, dtype=object).reshape([axis.size for axis in axes])), axes)


def nodes_of(formulas: Field) -> Array:
    """At the full size of every axis."""
    return np.broadcast_to(_nodes(formulas.data), formulas.shape)


def only_node(formulas: Field) -> Node:
    only: Node = nodes_of(formulas).item()
    return only


def elementwise(function: Callable[..., Node], *fields: Field) -> Field:
    axes, aligned = align(fields)
    # NumPy's own loop takes no more than 32 operands.
    arrays = [_nodes(operand.data) for operand in aligned]
    shape = max(((1,) * array.ndim for array in arrays), key=len)
    for array in arrays:
        shape = np.broadcast_shapes(shape, array.shape)
    columns = (np.broadcast_to(array, shape).flat for array in arrays)
    return Field(_held(np.array(list(map(function, *columns)), dtype=object).reshape(shape)), axes)


def where(condition: Field, yes: Field, no: Field) -> Field:
    return elementwise(lambda *parts: call("IF", *parts), condition, yes, no)


def constant(value: Fraction | bool | str, kind: Kind) -> Node:
    return node(value - DAY_ZERO if kind == "date" and isinstance(value, Fraction) else value)


def constants(values: Field, kind: Kind) -> Field:
    """One of the engine's fields, with an error in place of each fault."""
    is_missing = all(fault.kind in ("missing", "empty") for fault in values.faults)
    error = node(CellError.MISSING if is_missing else CellError.INVALID)
    nodes = [error if value is None else constant(value, kind) for _, value in values.cells()]
    return replace(field_of(nodes, values.axes), labels=values.labels)


def is_void(formulas: Field) -> bool:
    return all(part.is_error for part in _nodes(formulas.data).flat)
