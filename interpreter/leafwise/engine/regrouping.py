"""Refilings that take a `min`, a `max` or tiers apart, or put them together.

A sum goes by its intervals, and a `max` of that sum by days. Where one revision bills the sum and the other the `max`,
their shares would cover some usage twice or not at all. And a minimum charge that is split off would see a line that
has the minimum in it already. Such charges are worked for the whole bill under each revision.
"""

from collections import Counter
from collections.abc import Iterator
from enum import Enum, auto
from functools import lru_cache
from itertools import permutations

from leafwise.compiler.plan import Plan, PlannedCharge
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import Apply, Billed, Choose, Ref, Term, operands
from leafwise.engine.counterparts import counterparts

WHOLE_BILLS = "whole bills"
"""The rule of those charges. No tariff can state it."""


class _SumUse(Enum):
    """How a charge's formula uses a sum over intervals."""

    SUM = auto()
    """In proportion."""
    LIMIT = auto()
    """Inside a `min`, a `max` or a block."""
    READING_LIMIT = auto()
    """It has no sum, but such a limit on one of the bill's readings."""
    BRANCH = auto()
    """Inside a `min` or a `max` that is spelt with `if`."""
    CHARGE_TOTAL = auto()
    """By way of another charge, inside `billed`, a `min`, a `max` or a block."""
    CHARGE_GAP = auto()
    """By way of another charge, which it takes from a flat amount."""


@lru_cache(maxsize=256)
def regrouped(plans: tuple[Plan, ...]) -> set[PlannedCharge]:
    """The charges, of all of a bill's plans, that go by whole bills."""
    charges: set[PlannedCharge] = set()
    for plan, other in permutations(plans, 2):
        for leaf in {scope.revision.leaf for scope in plan.scopes.values()}:
            mine, theirs = _changed(plan, other, leaf), _changed(other, plan, leaf)
            if _moves_usage(sum(mine.values(), Counter()), sum(theirs.values(), Counter())):
                charges.update(mine, theirs)
    for plan, other in permutations(plans, 2):
        twins = (_twin(charge, plan, other) for charge in plan.charges.values() if charge in charges)
        charges.update(list(filter(None, twins)))
    return charges


def _twin(charge: PlannedCharge, plan: Plan, other: Plan) -> PlannedCharge | None:
    return other.charges.get(counterparts(plan, other).key(charge.key) or "")


def _refiled_in(charge: PlannedCharge, plan: Plan, other: Plan) -> str:
    """The charge's leaf; or the top one, if its refiling may be what brought that leaf in."""
    is_in_both = any(scope.revision.leaf == charge.revision.leaf for scope in other.scopes.values())
    return charge.revision.leaf if is_in_both or plan.revision is other.revision else plan.revision.leaf


def _changed(plan: Plan, other: Plan, leaf: str) -> dict[PlannedCharge, Counter[_SumUse]]:
    """A leaf's charges that the other plan lacks, or that use sums otherwise there."""
    changed = {}
    for charge in plan.charges.values():
        twin = _twin(charge, plan, other)
        if _refiled_in(charge, plan, other) == leaf and not (twin and twin.revision is charge.revision):
            uses = Counter(_uses(charge, plan))
            if not twin or uses != Counter(_uses(twin, other)):
                changed[charge] = uses
    return changed


def _moves_usage(mine: Counter[_SumUse], theirs: Counter[_SumUse]) -> bool:
    """Whether a limit in the first charges is taken apart in the second."""
    limits = _SumUse.LIMIT, _SumUse.READING_LIMIT
    if theirs[_SumUse.CHARGE_TOTAL] > mine[_SumUse.CHARGE_TOTAL] and any(mine[use] > theirs[use] for use in limits):
        return True
    if theirs[_SumUse.SUM] > mine[_SumUse.SUM] and mine[_SumUse.LIMIT]:
        return not mine[_SumUse.SUM] or mine[_SumUse.LIMIT] > theirs[_SumUse.LIMIT]
    if mine[_SumUse.BRANCH] > theirs[_SumUse.BRANCH]:
        return bool(theirs[_SumUse.SUM] or theirs[_SumUse.LIMIT])
    return (
        mine[_SumUse.CHARGE_TOTAL] > theirs[_SumUse.CHARGE_TOTAL]
        and theirs[_SumUse.CHARGE_GAP] > mine[_SumUse.CHARGE_GAP]
    )


def _uses(charge: PlannedCharge, plan: Plan) -> Iterator[_SumUse]:
    """One for each place at which the charge's own formula, with those behind its names, uses a sum."""
    traits_of = sharing_of(plan).of
    pending: list[Term] = list(filter(None, [charge.definition.body]))
    seen: set[Term] = set()
    while pending:
        term = pending.pop()
        if term in seen or term.type.step or (isinstance(term, Ref) and term.key in plan.charges):
            continue
        seen.add(term)
        use, traits = _use_at(term, plan), traits_of(term)
        if use:
            yield use
        if isinstance(term, Ref):
            pending += filter(None, [plan.definitions[term.key].body])
        elif traits.is_metered:
            pending += [traits.adjusted] if traits.adjusted else traits.shared
        elif use not in (_SumUse.LIMIT, _SumUse.CHARGE_TOTAL):
            pending += operands(term) if isinstance(term, Apply) else traits.shared


def _use_at(term: Term, plan: Plan) -> _SumUse | None:
    traits_of = sharing_of(plan).of
    traits, limited = traits_of(term), list(map(traits_of, operands(term))) if _is_limit(term) else []
    is_spelt_limit = isinstance(term, Choose) and _spells_limit(term, plan)
    if isinstance(term, Billed) or any(operand.has_charge for operand in limited):
        return _SumUse.CHARGE_TOTAL
    if any(operand.is_metered for operand in limited):
        return _SumUse.LIMIT
    if isinstance(term, Ref) or not traits.is_metered:
        return _SumUse.READING_LIMIT if traits.is_customers and (limited or is_spelt_limit) else None
    if not traits.shared and not traits.adjusted:
        return _SumUse.SUM
    if traits.has_charge and not traits.is_all_metered:
        return _SumUse.CHARGE_GAP
    return _SumUse.BRANCH if is_spelt_limit else None


def _is_limit(term: Term) -> bool:
    return isinstance(term, Apply) and term.function.name in ("min", "max", "block", "abs")


def _spells_limit(choice: Choose, plan: Plan) -> bool:
    """Whether a flat result is also what a test compares with, as in `if Cost < $50 then $50 else Cost`."""
    compared = {str(part.site) for test, _ in choice.arms for part in operands(test)}
    traits_of = sharing_of(plan).of
    flat = (result for result in traits_of(choice).shared if not traits_of(result).is_metered)
    return any(str(result.site) in compared - {"0"} for result in flat)
