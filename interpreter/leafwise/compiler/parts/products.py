"""A product of quantities and rates: what a formula is multiplied out into, on the way to a line's parts."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product as combinations

from leafwise.compiler.functions import apply
from leafwise.compiler.operators import logic
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import Periodic, Ref, Term, is_written_zero
from leafwise.limits import PARTS


class NoParts(Exception):
    """The formula is not a sum of quantities times rates, or is too large to be worked into one."""


@dataclass(frozen=True, eq=False)
class Condition:
    """One outcome of an `if`, or one label of a lookup."""

    term: Term
    subject: Hashable
    """What is tested. Two outcomes of one subject never hold together."""
    outcome: str | bool
    words: str = ""
    """Names it in a part's key; empty if there is no other outcome to tell it from."""
    title: str = ""
    """Names it on a bill; empty if a customer has no need of it."""


@dataclass(frozen=True, eq=False)
class Product:
    quantities: tuple[Term, ...] = ()
    rates: tuple[Term, ...] = ()
    cost: Term | None = None
    """The amount, once a price that changes with time has been summed. `rates` then has no meaning."""
    conditions: tuple[Condition, ...] = ()
    """Those that are still to be tested."""
    outcomes: tuple[Condition, ...] = ()
    """Those that a sum or a weight in `quantities` has taken in."""
    schedules: tuple[Term, ...] = ()
    """Schedules whose labels only the inputs give. The sum over time is to be taken for each label."""
    summed_axes: frozenset[str] = frozenset()
    """Axes that the formula has added up, and that are kept here to give a part for each label."""
    names: tuple[str, ...] = ()
    """The titles of the named formulas that it came from, where those are terms of a sum."""
    measures: tuple[Term, ...] = ()
    """The quantities as they were written, which say what the part is."""

    @property
    def open_axes(self) -> set[str]:
        terms = (*self.quantities, *self.rates, *(condition.term for condition in self.conditions))
        return {axis for term in terms for axis in term.type.axes} - self.summed_axes

    def under(self, *conditions: Condition) -> "Product":
        return replace(self, conditions=(*conditions, *self.conditions))

    def times(self, other: "Product") -> "Product":
        """Only this one may have a cost or summed axes."""
        if self.summed_axes & other.open_axes:
            raise NoParts
        return replace(
            self,
            quantities=self.quantities + other.quantities,
            rates=self.rates + other.rates,
            cost=multiplied([self.cost, *other.quantities, *other.rates]) if self.cost else None,
            conditions=other.conditions + self.conditions,
            outcomes=other.outcomes + self.outcomes,
            schedules=self.schedules + other.schedules,
            measures=self.measures + other.measures,
        )


def possible(products: Iterable[Product]) -> list[Product]:
    """The products whose conditions can hold together, with each condition once."""
    kept = []
    for product in products:
        by_outcome: dict[tuple[Hashable, str | bool], Condition] = {}
        for condition in product.conditions:
            by_outcome.setdefault((condition.subject, condition.outcome), condition)
        if len(by_outcome) == len({subject for subject, _ in by_outcome}):
            kept.append(replace(product, conditions=tuple(by_outcome.values())))
        if len(kept) > PARTS:
            raise NoParts
    return kept


def multiplied_out(products: list[Product], factors: list[Product]) -> list[Product]:
    return possible(product.times(factor) for product, factor in combinations(products, factors))


def multiplied(factors: Sequence[Term]) -> Term:
    return factors[0] if len(factors) == 1 else apply("*", factors[0].site, *factors)


def all_of(conditions: Sequence[Condition]) -> Term | None:
    return logic("and", conditions[0].term.site, [condition.term for condition in conditions]) if conditions else None


def body_of(term: Term, plan: Plan) -> Term | None:
    """The formula that a name stands for on every bill. An input, a balance and a formula with `every` have none."""
    definition = plan.definitions.get(term.key) if isinstance(term, Ref) else None
    if not definition or definition.opening or definition.is_asked_for:
        return None
    return None if isinstance(definition.body, Periodic) else definition.body


def resolved(term: Term, plan: Plan) -> Term:
    """The first term behind a name, or a chain of names, that is not one itself."""
    while body := body_of(term, plan):
        term = body
    return term


def is_zero(term: Term, plan: Plan) -> bool:
    return is_written_zero(resolved(term, plan))
