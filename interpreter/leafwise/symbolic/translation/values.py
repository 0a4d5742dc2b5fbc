"""The symbolic value of a term: its polynomial, and the conditions under which it has one."""

from collections.abc import Iterable
from dataclasses import dataclass

from sympy import Expr

from leafwise.symbolic.algebra import Algebra
from leafwise.symbolic.polynomials import (
    FALSE,
    TRUE,
    Condition,
)
from leafwise.symbolic.shapes import Labels


@dataclass(frozen=True)
class SymbolicValue:
    expr: Expr
    valid: Condition = TRUE
    """The condition that it is worked out without error: no divisor is zero, and each declared range is met."""
    absent: Condition = FALSE
    """The condition that its data is missing, so that `otherwise` would pass it over."""
    labels: Labels = frozenset()
    may_be_empty: bool = False


def derived_from(algebra: Algebra, expr: Expr, parts: Iterable[SymbolicValue], *also: Condition) -> SymbolicValue:
    """A value that needs all of the parts, and is valid only if the further conditions hold."""
    parts = list(parts)
    return SymbolicValue(
        expr,
        algebra.all_of(*(part.valid for part in parts), *also),
        algebra.any_of(*(part.absent for part in parts)),
        frozenset().union(*(part.labels for part in parts)),
        any(part.may_be_empty for part in parts),
    )
