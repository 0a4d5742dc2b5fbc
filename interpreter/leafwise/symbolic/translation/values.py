"""The symbolic value of a term: its polynomial, and the conditions under which it has one."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from sympy import Expr

from leafwise.compiler.value_types import Type
from leafwise.symbolic.algebra import Algebra
from leafwise.symbolic.polynomials import FALSE, TRUE, Condition
from leafwise.symbolic.shapes import Labels, shape_of
from leafwise.symbolic.signs import Range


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


def yes_no(algebra: Algebra, condition: Condition) -> SymbolicValue:
    return SymbolicValue(algebra.indicator(condition))


def opaque(algebra: Algebra, role: str, name: Hashable, kind: Type, *ranges: Range) -> SymbolicValue:
    """A value of which nothing is known but its range, not even whether its data is there."""
    shape = shape_of(kind)
    labels = frozenset((axis, (role, name)) for axis in shape.axes)
    absent = algebra.boolean("absent", (role, name), shape)
    return SymbolicValue(algebra.unknown(role, name, shape, *ranges), TRUE, absent, labels, may_be_empty=True)


def chosen(algebra: Algebra, test: SymbolicValue, yes: SymbolicValue, no: SymbolicValue) -> SymbolicValue:
    """The value of `if test then yes else no`. Only the branch that is taken need be valid."""
    holds = algebra.is_true(test.expr)
    return SymbolicValue(
        algebra.branch(holds, yes.expr, no.expr),
        algebra.all_of(test.valid, algebra.if_else(holds, yes.valid, no.valid)),
        algebra.any_of(test.absent, algebra.if_else(holds, yes.absent, no.absent)),
        test.labels | yes.labels | no.labels,
        test.may_be_empty or yes.may_be_empty or no.may_be_empty,
    )
