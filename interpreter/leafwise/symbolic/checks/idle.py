"""What a revision says to no effect: branches that are never taken, and inputs that are unused or cancel out."""

import re
from collections.abc import Iterator

from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Choose, Constant, Term, subterms
from leafwise.diagnostics import Diagnostic, listed, warning
from leafwise.symbolic import effort
from leafwise.symbolic.checks.cancelling import cancelling_inputs
from leafwise.symbolic.checks.guards import guarded
from leafwise.symbolic.dependencies import named_in
from leafwise.symbolic.evaluator import SymbolicPlan
from leafwise.symbolic.forms import Condition
from leafwise.symbolic.solving.solver import impossible
from leafwise.symbolic.sources import Sources
from leafwise.symbolic.stated import as_written


def idle_findings(plan: Plan) -> Iterator[Diagnostic]:
    reading = SymbolicPlan(plan, Sources(plan), figures=False)
    dead = list(_dead_branches(reading, effort.Effort(effort.SURVEY)))
    yield from (*dead, *_unused(plan))
    # A dead branch is often why an input makes no difference, and is the better thing to be told.
    if not dead:
        yield from cancelling_inputs(reading)


def _own(plan: Plan) -> list[Definition]:
    return [each for each in plan.definitions.values() if each.scope is plan.top]


def _dead_branches(reading: SymbolicPlan, budget: effort.Effort) -> Iterator[Diagnostic]:
    plan, meaning = reading.plan, reading.meaning()

    def never(*conditions: Condition) -> bool:
        return impossible(conditions[-1], conditions[:-1], budget.part(effort.GLANCE))

    def dead(message: str, test: Term, place: Term) -> Diagnostic:
        names = listed((each.name for each in plan.reached([test]) if each.is_asked_for), "or")
        hint = "check the order of the conditions, their units, and the ranges of the inputs"
        return warning("dead-branch", message + (names and f", whatever the value of {names}"), place.site.span, hint)

    for definition in _own(plan):
        if budget.left < 0:
            return
        if not definition.body or not any(isinstance(term, Choose) for term in subterms(definition.body)):
            continue
        guards, buried = dict(guarded(meaning, definition.body)), set[Term]()
        for term in (term for term in guards if isinstance(term, Choose) and term not in buried):
            has_switch = any(_is_switch(plan, test) for test, _ in term.arms)
            for test, result in (*term.arms, (None, term.otherwise)):
                if never(*guards[result]):
                    buried.update(subterms(result))
                    why = f"{test.site} never holds there" if test else "an earlier condition always holds"
                    message = f"in {definition.name}, the branch to {result.site} is never taken: {why}"
                    if not has_switch:
                        yield dead(message, test or term.arms[-1][0], test or result)
    for charge in (each for each in plan.selected([""]) if each.definition.scope is plan.top):
        if (when := charge.when) and not _is_switch(plan, when) and never(meaning.of(when).valid, meaning.test(when)):
            yield dead(f"{charge.key} is never billed: {when.site} never holds", when, when)


def _is_switch(plan: Plan, test: Term) -> bool:
    """Whether it only reads named constants, which an author sets on purpose."""
    reached = plan.reached([test])
    return bool(reached) and all(isinstance(each.body, Constant) and not each.is_asked_for for each in reached)


def _unused(plan: Plan) -> Iterator[Diagnostic]:
    roots = [body for each in plan.definitions.values() for body in (each.body, each.opening)]
    roots += [charge.when for charge in plan.charges.values()] + [charge.amount for charge in plan.charges.values()]
    roots += [term for claim in plan.claims for term in (claim.term, claim.where)]
    used = {each.name for root in roots if root for each in named_in(plan, root) if each.is_asked_for}
    used.update(axis for each in plan.definitions.values() for axis in each.type.axes)
    # What did not compile has no terms, so there a name counts as used if it is written at all.
    revision = plan.revision
    sections = ("formulas", "charges", "uses", "asserts") if plan.problems else ("uses",)
    unread = [revision.root.entries.get(key) for key in sections]
    unread += [each.details.entries.get("default") for each in revision.entries.values() if plan.problems]
    used.update(re.findall(r"\w+", " ".join(map(as_written, unread))))
    if any(found.code in ("unknown-key", "duplicate-key") for found in plan.problems):
        return
    for definition in _own(plan):
        if definition.is_asked_for and definition.name not in used:
            message = f"the input {definition.name} is not used by any formula or charge"
            yield warning("unused-input", message, definition.entry.span, "use it, or remove it")
