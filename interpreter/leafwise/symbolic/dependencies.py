"""Which definitions of a plan read which."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from leafwise.books.model import Formula, ParsedFormula
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.terms import Billed, Choose, Constant, IsGiven, Ref, Site, Term, subterms
from leafwise.syntax.tree import Name


def reference(definition: Definition) -> Ref:
    name = Name(definition.key, end=len(definition.name))
    return Ref(definition.type, Site(ParsedFormula(name, definition.entry.key), name), definition.key)


def unrounded(charge: PlannedCharge) -> Term:
    """A charge's amount before rounding, or zero where the charge does not apply."""
    amount = charge.amount
    if charge.when is None:
        return amount
    nothing = Constant(amount.type, amount.site, Fraction())
    return Choose(amount.type, amount.site, ((charge.when, amount),), nothing)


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
    return [*lines, *(reference(formula) for formula in formulas if formula not in read)]
