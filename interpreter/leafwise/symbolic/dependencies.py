"""Which definitions of a plan read which."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from leafwise.books.model import Formula
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.terms import Billed, Choose, Constant, IsGiven, Lookup, Ref, Term, subterms


def unrounded(charge: PlannedCharge) -> Term:
    """A charge's amount before rounding, or zero where the charge does not apply."""
    amount = charge.amount
    if charge.when is None:
        return amount
    nothing = Constant(amount.type, amount.site, Fraction())
    return Choose(amount.type, amount.site, ((charge.when, amount),), nothing)


def looked_up(plan: Plan, term: Lookup) -> tuple[Definition | None, list[Lookup]]:
    """The name that a lookup is made in, if it is a name; and each lookup on the way to it, as in `Fee[a, b]`."""
    lookups = [term]
    while isinstance(table := lookups[-1].table, Lookup):
        lookups.append(table)
    return plan.definitions.get(table.key) if isinstance(table, Ref) else None, lookups


def named_in(plan: Plan, root: Term) -> Iterator[Definition]:
    """The definitions that a term names or bills, once for each mention."""
    pending, billed = [root], set()
    for body in pending:
        for term in subterms(body):
            if isinstance(term, Ref | IsGiven) and term.key in plan.definitions:
                yield plan.definitions[term.key]
            elif isinstance(term, Billed) and term not in billed:
                billed.add(term)
                pending += map(unrounded, plan.selected(term.selectors))


def bodies_of(definitions: Iterable[Definition]) -> list[Term]:
    """The formula and the `opening` of each definition, where it has them."""
    return [body for definition in definitions for body in (definition.body, definition.opening) if body]


def carried_from(plan: Plan, balance: Definition) -> set[Definition]:
    """The definitions on which a balance's closing value rests. They include the `when` of each charge among them."""
    reached: set[Definition] = set()
    pending = bodies_of([balance])
    while new := set(plan.reached(pending)) - reached:
        reached |= new
        pending = [charge.when for charge in plan.charges.values() if charge.when and charge.definition in new]
    return reached


def all_terms(plan: Plan) -> list[Term]:
    """Every term within the plan's definitions and its charges' conditions."""
    conditions = (charge.when for charge in plan.charges.values() if charge.when)
    shown = (figure.when for figure in plan.information if figure.when)
    return [term for root in (*bodies_of(plan.definitions.values()), *conditions, *shown) for term in subterms(root)]


def asked_for(definitions: Iterable[Definition]) -> list[Definition]:
    return [definition for definition in definitions if definition.is_asked_for]


def top_level(plan: Plan) -> list[Definition]:
    """The definitions of the revision itself, without those of the leaves that it uses."""
    return [definition for definition in plan.definitions.values() if definition.scope is plan.top]


def outputs(plan: Plan) -> list[Term]:
    """The lines of a revision's bill, and each of its own formulas that nothing else reads."""
    lines = [unrounded(charge) for charge in plan.selected([""])]
    read = {named for line in lines for named in named_in(plan, line)}
    for reader in plan.definitions.values():
        read.update(named for body in bodies_of([reader]) for named in named_in(plan, body) if named is not reader)
    formulas = (definition for definition in top_level(plan) if isinstance(definition.entry, Formula))
    return [*lines, *(formula.reference for formula in formulas if formula not in read)]
