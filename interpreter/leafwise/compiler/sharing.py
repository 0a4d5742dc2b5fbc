"""How each term of a plan is shared among the stretches of a bill that straddles a change.

A *metered* term is in proportion to a sum over intervals, so each stretch has a part of its own. An *amount* has one
value on a bill, which is what `min`, `block`, a comparison and the like see. All else is a figure that holds for a day.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.terms import (
    Apply,
    AsOf,
    BillFact,
    Choose,
    Constant,
    Earlier,
    Fallback,
    IsGiven,
    Logic,
    Lookup,
    Periodic,
    Reduce,
    Ref,
    Term,
    is_written_zero,
    operands,
    subterms,
)
from leafwise.values.periods import MONTH
from leafwise.values.units import MONEY, MONTHS


@dataclass(frozen=True, slots=True)
class Traits:
    is_metered: bool = False
    """Whether some of it is in proportion to a sum over intervals."""
    is_all_metered: bool = False
    """Whether all of it is, so that none of it is weighted by days."""
    has_charge: bool = False
    """Whether some of it is in proportion to a charge."""
    is_customers: bool = False
    """Whether it rests on the customer's quantities or charges, and not on the tariff's figures alone."""
    is_amount: bool = False
    shared: tuple[Term, ...] = ()
    """The operands of which it takes the stretch's own part."""
    factors: tuple[Term, ...] = ()
    """The operands that it takes as they stand on the stretch's days. It takes any other for the whole bill."""
    adjusted: Term | None = None
    """A sum that it rounds. Each stretch keeps its own part of that, and the adjustment goes by days."""


class Sharing:
    def __init__(self, plan: Plan) -> None:
        self._definitions, self._charges = plan.definitions, plan.charges
        self._traits: dict[Term, Traits] = {}
        self._in_force: dict[tuple[Term, ...], list[Definition]] = {}
        self._calendar_months: dict[tuple[Term | None, ...], set[int]] = {}
        self._per_month: dict[Reduce, Reduce | None] = {}
        self._unread = iter(plan.definitions.values())

    def of(self, term: Term) -> Traits:
        if term not in self._traits:
            # All names are read first, in the plan's order, so that a long chain of them needs no recursion.
            unread, self._unread = self._unread, iter(())
            for body in filter(None, (definition.body for definition in unread)):
                self.of(body)
            self._traits[term] = self._of_name(term) if isinstance(term, Ref) else self._of_operation(term)
        return self._traits[term]

    def in_force(self, *terms: Term | None) -> list[Definition]:
        """The definitions whose values on a bill's own days the terms may read."""
        roots = tuple(filter(None, terms))
        if roots not in self._in_force:
            reached: dict[str, Definition] = {}
            pending = list(roots)
            while pending:
                term = pending.pop()
                if not isinstance(term, Ref | IsGiven):
                    pending += _present_operands(term)
                elif term.key not in reached:
                    definition = reached[term.key] = self._definitions[term.key]
                    pending += filter(None, [definition.body])
            self._in_force[roots] = list(reached.values())
        return self._in_force[roots]

    def charge_conditions(self, balance: Definition) -> list[Term]:
        """The `when` of each charge that a balance reads. With any, it may close at another value than its formula."""
        charges = (self._charges.get(named.key) for named in self.in_force(balance.body))
        return [charge.when for charge in charges if charge and charge.when]

    def calendar_months(self, *terms: Term | None) -> set[int]:
        """The lengths of the calendar periods at whose starts the terms change."""
        if terms not in self._calendar_months:
            pending, lengths = list(filter(None, (*terms, *(named.body for named in self.in_force(*terms))))), set()
            while pending:
                if isinstance(term := pending.pop(), Periodic):
                    lengths.add(term.months)
                pending += _present_operands(term)
            self._calendar_months[terms] = lengths
        return self._calendar_months[terms]

    def per_month(self, term: Reduce) -> Reduce | None:
        """The same aggregate with `per month`, if that gives for each month what a bill for that month would."""
        if term not in self._per_month:
            roots = [*operands(term), *filter(None, (named.body for named in self.in_force(term)))]
            is_alike = _gathers_time(term) and not term.type.step and _finest_step(term) != MONTH
            is_alike &= all(_is_blind_to_bills(part) for root in roots for part in subterms(root))
            is_alike &= not any(named.opening for named in self.in_force(term))
            self._per_month[term] = replace(term, type=replace(term.type, step=MONTH)) if is_alike else None
        return self._per_month[term]

    @cached_property
    def read_across_bills(self) -> set[Definition]:
        """The definitions that some formula reads on earlier bills."""
        roots = [definition.body for definition in self._definitions.values()]
        roots += (charge.when for charge in self._charges.values())
        terms = (term for root in filter(None, roots) for term in subterms(root))
        looking_back = (
            term for term in terms if isinstance(term, Earlier) or (isinstance(term, Reduce) and term.bills)
        )
        return set(self.in_force(*(operand for term in looking_back for operand in operands(term))))

    def _of_name(self, term: Ref) -> Traits:
        definition, kind = self._definitions[term.key], term.type
        body = self.of(definition.body) if definition.body else Traits()
        is_charge = term.key in self._charges
        is_quantity = definition.is_asked_for and kind.kind == "number" and kind.dimension.powers[0] == 0
        is_customers = body.is_customers or is_charge or is_quantity
        if kind.step:
            return Traits(is_customers=is_customers)
        if definition.is_asked_for:
            return Traits(is_metered=body.is_metered, is_customers=is_customers)
        has_charge = body.has_charge or is_charge
        return Traits(body.is_metered, body.is_all_metered, has_charge, is_customers, body.is_amount or is_charge)

    def _of_operation(self, term: Term) -> Traits:
        present = _present_operands(term)
        is_sum_over_time = _adds_up_intervals(term)
        is_customers = is_sum_over_time or any(self.of(operand).is_customers for operand in present)
        shared, factors = self._routes(term)
        if isinstance(term, Apply) and term.function.name == "round" and not term.type.step:
            exact = self.of(term.arguments[0])
            if exact.is_metered:
                return replace(exact, shared=(), factors=(), adjusted=term.arguments[0])
        if term.type.kind != "number" or term.type.step:
            levels = tuple(operand for operand in (*shared, *factors) if not self.of(operand).is_metered)
            return Traits(is_customers=is_customers, factors=levels)
        parts = [self.of(operand) for operand in shared if not is_written_zero(operand)]
        is_metered = is_sum_over_time or any(part.is_metered for part in parts)
        is_all_metered = is_metered and all(part.is_all_metered for part in parts)
        has_charge = any(self.of(operand).has_charge for operand in (*shared, *factors))
        is_money = term.type.dimension in (MONEY, MONEY / MONTHS)
        is_amount = is_all_metered or has_charge or (is_money and is_customers)
        return Traits(is_metered, is_all_metered, has_charge, is_customers, is_amount, shared, factors)

    def _routes(self, term: Term) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
        """The term's `shared` operands, and its `factors`."""
        match term:
            case Apply() if term.function.name in ("+", "negate"):
                return term.arguments, ()
            case Apply() if term.function.name == "*":
                carrier = self._carrier(term)
                factors = (part for part in term.arguments if not self.of(part).is_metered or _is_weighted_cost(part))
                return carrier, tuple(factor for factor in factors if factor not in carrier)
            case Choose():
                return (*(result for _, result in term.arms), term.otherwise), ()
            case Fallback():
                return term.options, ()
            case Lookup():
                return (term.table,), ()
            case Reduce() if term.aggregate.is_sum and term.bills is None and not _finest_step(term):
                return (term.value,), ()
        return (), ()

    def _carrier(self, product: Apply) -> tuple[Term, ...]:
        """The one metered factor of a product, if there is one. A ratio of two sums is one figure for the bill."""
        metered: list[Term] = []
        divisors: list[tuple[Term, int]] = []
        for factor in product.arguments:
            if self.of(factor).is_metered:
                metered.append(factor)
            elif isinstance(factor, Apply) and factor.function.name == "invert":
                divisor = factor.arguments[0]
                if self.of(divisor).is_metered and not isinstance(divisor, BillFact):
                    divisors.append((divisor, len(metered) - 1))
        left = dict(enumerate(metered))
        for divisor, before in divisors[: len(metered)]:
            distances = {at: (left[at].type.unit != divisor.type.unit, abs(at - before)) for at in left}
            del left[min(distances, key=distances.__getitem__)]
        sums = tuple(factor for factor in left.values() if len(left) == 1 or not isinstance(factor, BillFact))
        return sums if len(sums) == 1 else ()


_SHARINGS: WeakKeyDictionary[Plan, Sharing] = WeakKeyDictionary()


def sharing_of(plan: Plan) -> Sharing:
    """Worked out when a bill first needs it, and kept as long as the plan."""
    return _SHARINGS.get(plan) or _SHARINGS.setdefault(plan, Sharing(plan))


def is_subtotal(term: Term, charges: dict[str, PlannedCharge]) -> bool:
    """Whether a term is a charge, or a sum of charges."""
    if isinstance(term, Apply) and term.function.name == "+":
        return all(is_subtotal(operand, charges) for operand in term.arguments)
    return isinstance(term, Ref) and term.key in charges


def _is_weighted_cost(term: Term) -> bool:
    """Whether it is money times a quantity, as in `sum(kWh_by_period * Cost) / kWh`, whose costs go by days."""
    money, *others = term.type.dimension.exponents
    return money > 0 and max(others) > 0


def _adds_up_intervals(term: Term) -> bool:
    if isinstance(term, BillFact):
        return term.name == "bill_hours"
    if not isinstance(term, Reduce) or term.bills is not None or term.type.step:
        return False
    return term.aggregate.adds_up and _finest_step(term) not in (None, MONTH)


def _gathers_time(term: Reduce) -> bool:
    return term.bills is None and not term.aggregate.span and _finest_step(term) is not None


def _is_blind_to_bills(term: Term) -> bool:
    """Whether a term gives each interval the same value, from the same names, wherever bills start and end."""
    match term:
        case Reduce():
            return bool(term.type.step) if _gathers_time(term) else term.bills is None and not term.aggregate.span
        case Choose():
            return not any(test.type.step for test, _ in term.arms)
        case Logic():
            return not term.type.step
    return isinstance(term, Constant | Ref | Apply | Lookup)


def _finest_step(term: Reduce) -> int | None:
    return min((operand.type.step for operand in operands(term) if operand.type.step), default=None)


def _present_operands(term: Term) -> tuple[Term, ...]:
    """The operands that are worked out for the bill itself, and not only for other dates."""
    if isinstance(term, AsOf):
        return (term.date,)
    if isinstance(term, Earlier | Periodic) or (isinstance(term, Reduce) and term.bills and 0 not in term.bills):
        return ()
    return operands(term)
