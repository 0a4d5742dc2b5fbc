"""Facts that relate one aggregate to another. Each is recorded on an atom, and holds wherever that has a value."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import sympy
from sympy import Expr

from leafwise.compiler.terms import Reduce
from leafwise.symbolic.algebra import Algebra, state
from leafwise.symbolic.certificates import has_sign, is_safe, signs_of
from leafwise.symbolic.polynomials import ONE, TRUE, Condition, LinearAggregate, SelectedElement, atoms
from leafwise.symbolic.shapes import Reduction
from leafwise.symbolic.signs import AT_LEAST_ZERO, AT_MOST_ZERO, NEGATIVE, ZERO
from leafwise.symbolic.translation.values import SymbolicValue


def among_the_highest(
    algebra: Algebra, mean: Expr, over: Reduction, value: Expr, passed: Condition
) -> Iterator[Condition]:
    """The mean of the highest values is at most the greatest, and at least the least and the mean of them all."""
    if is_safe(value) and (shape := over.kept):
        total = partial(algebra.linear_aggregate, over, shape, where=passed)
        yield has_sign(algebra.selected_element("max", over, shape, value, passed) - mean, AT_LEAST_ZERO)
        yield has_sign(algebra.selected_element("max", over, shape, -value, passed) + mean, AT_LEAST_ZERO)
        yield has_sign(algebra.times(mean, total(ONE)) - total(value), AT_LEAST_ZERO)


def _state_of(value: Expr, name: Hashable, facts: Callable[[], Iterable[Condition]], *, late: bool = False) -> None:
    """Record facts about a value on the aggregates in it, unless it may divide by zero."""
    for atom in atoms(value) if is_safe(value) else ():
        if isinstance(atom.form, LinearAggregate | SelectedElement):
            state(atom, (name, value), facts, late=late)


def _equal(a: Expr, b: Expr) -> Condition:
    """The fact that two values are equal wherever both are worked out. It says nothing if either may not be."""
    return has_sign(a - b, ZERO) if is_safe(a) and is_safe(b) else TRUE


def state_part(term: Reduce, part: Expr, value: SymbolicValue, whole: Callable[[], SymbolicValue]) -> None:
    """One day's or one label's maximum is at most that of them all. So is its sum, if no element is negative."""

    def facts() -> Iterator[Condition]:
        may_be_negative = term.aggregate.is_sum and signs_of(value.expr) & NEGATIVE
        if not may_be_negative and whole().valid is TRUE:
            yield has_sign(whole().expr - part, AT_MOST_ZERO if term.aggregate.extreme < 0 else AT_LEAST_ZERO)

    _state_of(part, "part of a whole", facts)


def restated(value: SymbolicValue, expr: Expr) -> SymbolicValue:
    """A value in a form that says more. That it equals its first form is kept as a fact."""
    if value.valid is TRUE and not value.may_be_empty:
        _state_of(expr, ("restates", value.expr), lambda: [_equal(expr, value.expr)], late=True)
    return replace(value, expr=expr)


@dataclass(frozen=True)
class BillsFacts:
    """How an aggregate over bills is related to each of them."""

    algebra: Algebra
    term: Reduce
    result: Expr
    bills: Callable[[], list[tuple[SymbolicValue, Condition]]]
    """Gives each bill's value, and whether the bill passes `where`."""

    def state(self) -> None:
        term = self.term
        if term.aggregate.extreme:
            _state_of(self.result, "bounds each bill", self._bounds)
            _state_of(self.result, "bounds fewer bills", self._against_others)
            _state_of(self.result, "is one bill's", self._is_one_of_them, late=True)
        elif term.aggregate.name in ("sum", "mean") and not term.where and not term.weight:
            _state_of(self.result, "adds the bills", self._is_their_total)

    def _counts(self, value: SymbolicValue, passes: Condition) -> Condition:
        """A fact must not speak of a value that was left out, since the prover takes it to have been worked out."""
        return self.algebra.all_of(passes, ~value.absent if value.may_be_empty else TRUE)

    def _bounds(self) -> Iterator[Condition]:
        side = AT_LEAST_ZERO if self.term.aggregate.extreme > 0 else AT_MOST_ZERO
        for value, passes in self.bills():
            if is_safe(value.expr):
                yield self.algebra.any_of(~self._counts(value, passes), has_sign(self.result - value.expr, side))

    def _against_others(self) -> Iterator[Condition]:
        """The maximum over some bills is at most that over more."""
        if self.term.where or any(value.may_be_empty or value.valid is not TRUE for value, _ in self.bills()):
            return
        extreme, values = self.term.aggregate.extreme, frozenset(value.expr for value, _ in self.bills())
        for (other_extreme, other), others in self.algebra.extremes_of_bills.items():
            if other_extreme == extreme and (others < values or values < others):
                yield has_sign((self.result - other) * extreme, AT_LEAST_ZERO if others < values else AT_MOST_ZERO)
        self.algebra.extremes_of_bills[extreme, self.result] = values

    def _is_one_of_them(self) -> Iterator[Condition]:
        options = ((self._counts(value, passes), _equal(self.result, value.expr)) for value, passes in self.bills())
        yield self.algebra.any_of(*(self.algebra.all_of(*option) for option in options))

    def _is_their_total(self) -> Iterator[Condition]:
        values = [value for value, _ in self.bills()]
        count = len(values) if self.term.aggregate.name == "mean" else 1
        is_missing = (value.absent for value in values if value.may_be_empty)
        yield self.algebra.any_of(
            *is_missing, _equal(self.result * count, sympy.Add(*(value.expr for value in values)))
        )
