"""Inputs that formulas read, and that make no difference to them."""

from collections.abc import Iterator
from contextlib import suppress

from leafwise.books.model import Formula
from leafwise.compiler.plan import Definition
from leafwise.compiler.terms import IsGiven, Term, subterms
from leafwise.diagnostics import Diagnostic, warning
from leafwise.symbolic import effort
from leafwise.symbolic.checks.probing import seems_to_matter
from leafwise.symbolic.dependencies import named_in, reference, results
from leafwise.symbolic.evaluator import SymbolicPlan
from leafwise.symbolic.forms import has_sign
from leafwise.symbolic.intervals import NEGATIVE, POSITIVE
from leafwise.symbolic.solving.solver import impossible
from leafwise.symbolic.values import shape_of

_COST_OF_A_NAME = 50


def cancelling_inputs(reading: SymbolicPlan) -> Iterator[Diagnostic]:
    """A formula may take out what another put in, as a rate is a charge over its kWh. That alone is no finding."""
    plan, budget = reading.plan, effort.Effort(effort.SURVEY)
    reads = {each: list(named_in(plan, each.body)) if each.body else [] for each in plan.definitions.values()}
    terms = [term for each in reads if each.body for term in subterms(each.body)]
    tested = {term.key for term in terms if isinstance(term, IsGiven)}
    outcomes = results(plan)
    with suppress(effort.Exhausted):
        for varied in reads:
            if (
                varied.is_asked_for
                and varied.scope is plan.top
                and varied.type.kind == "number"
                and varied.key not in tested
            ):
                budget.spend(len(terms))
                if formula := _where_it_cancels(reading, varied, reads, outcomes, budget):
                    message = (
                        f"the input {varied.name} cancels out of {formula.name}, which is the same whatever its value"
                    )
                    hint = "check the formula's signs and brackets against the leaf, or leave the input out of it"
                    yield warning(
                        "cancelling-input",
                        message,
                        formula.entry.span,
                        hint,
                        varied.entry.span.labelled("declared here"),
                    )


def _where_it_cancels(
    reading: SymbolicPlan,
    varied: Definition,
    reads: dict[Definition, list[Definition]],
    outcomes: list[Term],
    budget: effort.Effort,
) -> Definition | None:
    plan, sources = reading.plan, reading.sources
    change = sources.algebra.unknown("change", "", shape_of(varied.type))
    carried = {key: (key, varied.name) for key, each in plan.definitions.items() if each.opening}
    changed = SymbolicPlan(plan, sources, {varied.name: change}, {**carried}, figures=False)

    def cancels(term: Term) -> bool:
        before = reading.meaning().of(term)
        if seems_to_matter(varied.name, before.poly, budget):
            return False
        budget.spend(_COST_OF_A_NAME * len(reads))
        after = changed.meaning().of(term)
        goal = has_sign(after.poly - before.poly, NEGATIVE | POSITIVE)
        return impossible(goal, [before.valid, after.valid], budget.part(effort.GLANCE // 4))

    namesakes = dict.fromkeys(sources.declarations[varied.name])
    readers = dict(namesakes)
    for definition, read in reads.items():
        if any(each in readers for each in read):
            readers[definition] = None
    formulas = [each for each in readers if each.scope is plan.top and isinstance(each.entry, Formula)]
    for formula in formulas:
        if all(each is varied for each in reads[formula] if each in readers) and cancels(reference(formula)):
            return formula
    affected = [term for term in outcomes if any(each in readers for each in named_in(plan, term))]
    if affected and not plan.problems and all(map(cancels, affected)):
        return next((formula for formula in formulas if cancels(reference(formula))), None)
    return None
