"""The range that each balance keeps to from bill to bill, found by induction."""

from dataclasses import replace
from fractions import Fraction

from leafwise.books.model import Formula
from leafwise.compiler.plan import Definition
from leafwise.symbolic.budget import QUICK_STEPS, Budget
from leafwise.symbolic.certificates import range_of
from leafwise.symbolic.prover.solver import impossible
from leafwise.symbolic.translation.evaluator import SymbolicPlan

_Bound = tuple[str, Fraction]
_MOST_BOUNDS = 8
_LOWER = ("min", "above")


def with_balance_ranges(symbolic: SymbolicPlan, budget: Budget) -> SymbolicPlan:
    """The plan, with the bounds that hold of each opening, and of each bill's balance if they held of the last's.

    All the likely bounds are assumed. Those that then fail are dropped, until the rest prove one another.
    """
    balances = (named for named in symbolic.plan.definitions.values() if named.opening and named.type.kind == "number")
    bounds = {balance: _likely_bounds(symbolic, balance) for balance in balances}
    while any(bounds.values()):
        assumed = replace(symbolic, balance_ranges={named.key: _tightest(bounds[named]) for named in bounds})
        kept = {
            named: [bound for bound in bounds[named] if _is_kept(assumed, named, bound, budget)] for named in bounds
        }
        if kept == bounds:
            return assumed
        bounds = kept
    return symbolic


def _likely_bounds(symbolic: SymbolicPlan, balance: Definition) -> list[_Bound]:
    """Its declared range, zero, and the limits of its opening and of its formula."""
    assert isinstance(balance.entry, Formula) and balance.opening and balance.body
    evaluator = symbolic.evaluator()
    limits = (bound for term in (balance.opening, balance.body) for bound in range_of(evaluator.of(term).expr).items())
    bounds = [*balance.entry.range.items(), ("min", Fraction(0)), ("max", Fraction(0)), *limits]
    return list(dict.fromkeys(bounds))[:_MOST_BOUNDS]


def _tightest(bounds: list[_Bound]) -> dict[str, Fraction]:
    return dict(sorted(bounds, key=lambda bound: bound[1] if bound[0] in _LOWER else -bound[1]))


def _is_kept(symbolic: SymbolicPlan, balance: Definition, bound: _Bound, budget: Budget) -> bool:
    assert balance.opening
    evaluator = symbolic.evaluator()
    for value in evaluator.of(balance.opening), evaluator.of(balance.reference):
        outside = ~evaluator.algebra.within(value.expr, dict([bound]))
        if not impossible(outside, [value.valid], budget.at_most(QUICK_STEPS)):
            return False
    return True
