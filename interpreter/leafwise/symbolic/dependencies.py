"""Which definitions of a plan read which."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from leafwise.books.model import Formula, ParsedFormula
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.terms import Billed, Choose, Constant, IsGiven, Ref, Site, Term, subterms
from leafwise.syntax.tree import Name


def reference(definition: Definition) -> Ref:
    name = Name(definition.key, end=len(definition.name))
    return Ref(definition.type, Site(ParsedFormula(name, definition.entry.key), name), definition.key)


def unrounded(charge: PlannedCharge) -> Term:
    """Its amount, or zero where it does not apply."""
    amount = charge.amount
    if charge.when is None:
        return amount
    nothing = Constant(replace(amount.type, additive=False), amount.site, Fraction())
    return Choose(amount.type, amount.site, ((charge.when, amount),), nothing)


def named_in(plan: Plan, root: Term) -> Iterator[Definition]:
    """Once for each time that the term names it, or bills it."""
    pending, billed = [root], set()
    for term in (term for each in pending for term in subterms(each)):
        if isinstance(term, Ref | IsGiven) and term.key in plan.definitions:
            yield plan.definitions[term.key]
        elif isinstance(term, Billed) and term not in billed:
            billed.add(term)
            pending += map(unrounded, plan.selected(term.selectors))


def terms_of(plan: Plan, root: Term) -> list[Term]:
    """The term, and the bodies of all that it may read."""
    return [root, *(body for each in plan.reached([root]) for body in (each.body, each.opening) if body)]


def results(plan: Plan) -> list[Term]:
    """What a revision is for: the lines of its bill, and each of its own formulas that nothing else reads."""
    lines = [unrounded(charge) for charge in plan.selected([""])]
    read = {each for line in lines for each in named_in(plan, line)}
    for definition in plan.definitions.values():
        for body in filter(None, (definition.body, definition.opening)):
            read.update(each for each in named_in(plan, body) if each is not definition)
    own = (each for each in plan.definitions.values() if each.scope is plan.top and isinstance(each.entry, Formula))
    return [*lines, *(reference(each) for each in own if each not in read)]
