"""What a term means: its value, and when it has one."""

from collections.abc import Iterable
from dataclasses import dataclass

from leafwise.compiler.terms import Type
from leafwise.symbolic.algebra import Algebra
from leafwise.symbolic.forms import FALSE, SINGLE, TRUE, Condition, Labels, Poly, Shape


@dataclass(frozen=True)
class SymbolicValue:
    poly: Poly
    valid: Condition = TRUE
    """Holds if it is worked out without error: no divisor is zero, and each declared range is met."""
    absent: Condition = FALSE
    """When `otherwise` would pass it over."""
    labels: Labels = frozenset()
    may_be_empty: bool = False


def drawn_from(algebra: Algebra, poly: Poly, parts: Iterable[SymbolicValue], *also: Condition) -> SymbolicValue:
    """A value that needs all of the parts, and is valid only if the further conditions hold."""
    parts = list(parts)
    return SymbolicValue(
        poly,
        algebra.every(*(part.valid for part in parts), *also),
        algebra.some(*(part.absent for part in parts)),
        frozenset().union(*(part.labels for part in parts)),
        any(part.may_be_empty for part in parts),
    )


def shape_of(kind: Type) -> Shape:
    return Shape(kind.step, frozenset(kind.axes)) if kind.step or kind.axes else SINGLE
