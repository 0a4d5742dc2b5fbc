"""Dead code: branches that are never taken, charges that are never billed, and inputs that are never used."""

import re
from collections.abc import Iterator

from leafwise.books.yaml_nodes import as_written
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import Choose, Constant, Term, subterms
from leafwise.diagnostics import Code, Diagnostic, listed, warning
from leafwise.symbolic.budget import LINT_STEPS, QUICK_STEPS, Budget
from leafwise.symbolic.checks.cancelling_inputs import cancelling_inputs
from leafwise.symbolic.checks.guards import Guards, guarded
from leafwise.symbolic.dependencies import asked_for, bodies_of, named_in, top_level
from leafwise.symbolic.prover.solver import impossible
from leafwise.symbolic.translation.evaluator import SymbolicEvaluator, SymbolicPlan
from leafwise.symbolic.translation.symbols import SymbolTable

_LOST_ENTRY_CODES: tuple[Code, ...] = ("unknown-key", "duplicate-key")


def dead_code_findings(plan: Plan, symbols: SymbolTable) -> Iterator[Diagnostic]:
    symbolic = SymbolicPlan(plan, symbols, fixed_figures=False)
    dead = list(_dead_branches(symbolic.evaluator(), Budget(LINT_STEPS)))
    yield from (*dead, *_unused(plan))
    # A dead branch is often why an input makes no difference, and is the better thing to be told.
    if not dead:
        yield from cancelling_inputs(symbolic)


def _dead_branches(evaluator: SymbolicEvaluator, budget: Budget) -> Iterator[Diagnostic]:
    plan = evaluator.plan
    for definition in top_level(plan):
        if budget.left < 0:
            return
        if definition.body and any(isinstance(term, Choose) for term in subterms(definition.body)):
            yield from _untaken(plan, definition.name, dict(guarded(evaluator, definition.body)), budget)
    for charge in plan.selected([""]):
        if charge.definition.scope is plan.top and (when := charge.when) and not _is_switch(plan, when):
            valid = evaluator.of(when).valid
            if impossible(evaluator.test(when), [valid], budget.at_most(QUICK_STEPS)):
                yield _dead(plan, f"{charge.key} is never billed: {when.site} never holds", when, when)


def _untaken(plan: Plan, name: str, guards: dict[Term, Guards], budget: Budget) -> Iterator[Diagnostic]:
    unreachable = set[Term]()
    for term in guards:
        if not isinstance(term, Choose) or term in unreachable:
            continue
        has_switch = any(_is_switch(plan, test) for test, _ in term.arms)
        for test, result in (*term.arms, (None, term.otherwise)):
            if impossible(guards[result][-1], guards[result][:-1], budget.at_most(QUICK_STEPS)):
                unreachable.update(subterms(result))
                why = f"{test.site} never holds there" if test else "an earlier condition always holds"
                message = f"in {name}, the branch to {result.site} is never taken: {why}"
                if not has_switch:
                    yield _dead(plan, message, test or term.arms[-1][0], test or result)


def _dead(plan: Plan, message: str, test: Term, place: Term) -> Diagnostic:
    names = listed((definition.name for definition in asked_for(plan.reached([test]))), "or")
    hint = "check the order of the conditions, their units, and the ranges of the inputs"
    return warning("dead-branch", message + (names and f", whatever the value of {names}"), place.site.span, hint)


def _is_switch(plan: Plan, test: Term) -> bool:
    """Whether a test reads only named constants, which an author sets on purpose."""
    reached = plan.reached([test])
    return bool(reached) and all(isinstance(named.body, Constant) and not named.is_asked_for for named in reached)


def _unused(plan: Plan) -> Iterator[Diagnostic]:
    if any(problem.code in _LOST_ENTRY_CODES for problem in plan.problems):
        return
    roots = bodies_of(plan.definitions.values())
    roots += [term for charge in plan.charges.values() for term in (charge.when, charge.amount) if term]
    roots += [term for figure in plan.information for term in (figure.when, figure.value) if term]
    roots += [term for claim in plan.claims for term in (claim.term, claim.where) if term]
    used = {definition.name for root in roots for definition in asked_for(named_in(plan, root))}
    used.update(axis for definition in plan.definitions.values() for axis in definition.type.axes)
    # What did not compile has no terms, so there a name counts as used if it is written at all.
    sections = ("formulas", "charges", "uses", "asserts") if plan.problems else ("uses",)
    unread = [plan.revision.root.entries.get(key) for key in sections]
    unread += [entry.details.entries.get("default") for entry in plan.revision.entries.values() if plan.problems]
    used.update(re.findall(r"\w+", " ".join(map(as_written, unread))))
    for definition in asked_for(top_level(plan)):
        if definition.name not in used:
            message = f"the input {definition.name} is not used by any formula or charge"
            yield warning("unused-input", message, definition.entry.span, "use it, or remove it")
