"""The axes along which a value varies, and the elements that an aggregate reduces."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeAlias

from sympy import Expr

from leafwise.compiler.value_types import Type


@dataclass(frozen=True, slots=True)
class Shape:
    step: int | None = None
    axes: frozenset[str] = frozenset()

    def __or__(self, other: "Shape") -> "Shape":
        if other is SINGLE or self is SINGLE:
            return self if other is SINGLE else other
        return Shape(math.gcd(self.step or 0, other.step or 0) or None, self.axes | other.axes)

    def within(self, other: "Shape | None") -> bool:
        """Whether a value of this shape is the same throughout each element of the other."""
        if other is None or not self.axes <= other.axes:
            return False
        return not self.step or bool(other.step and self.step % other.step == 0)


SINGLE = Shape()

Labels: TypeAlias = frozenset[tuple[str, Hashable]]
"""For each named axis, what its labels come from. Two inputs along one axis need not have the same labels."""


@dataclass(frozen=True)
class Reduction:
    """Which elements an aggregate works on."""

    key: Hashable
    kept: Shape | None
    """The shape that stays the same across the elements. None if they lie in other bills, where nothing does."""
    size: Fraction | None = None
    """About how many elements are added up in a bill of one day. None if one is picked, or they are averaged."""
    source: Shape | None = None
    """The shape of the elements, for an aggregate."""
    labels: Labels = frozenset()
    """The labels of the axes that are reduced away."""
    zone: str = ""
    bills: range | None = None
    count: Expr | None = field(default=None, compare=False)
    """The result if every element were 1, where that is known."""

    def at_step(self, step: int | None) -> "Reduction":
        """The reduction of the same labels in each interval of a finer step. One that reduces time stays as it is."""
        if self.bills or not self.source or not self.kept or self.source.step != self.kept.step:
            return self
        return replace(self, kept=replace(self.kept, step=step), source=replace(self.source, step=step))


def shape_of(kind: Type) -> Shape:
    return Shape(kind.step, frozenset(kind.axes)) if kind.step or kind.axes else SINGLE
