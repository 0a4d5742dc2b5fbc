"""Inputs that formulas read, and that make no difference to them."""

from collections.abc import Iterator
from contextlib import suppress

from leafwise.books.model import Formula
from leafwise.compiler.plan import Definition
from leafwise.compiler.terms import IsGiven, Term, subterms
from leafwise.diagnostics import Diagnostic, warning
from leafwise.engine.evaluation_frames import View
from leafwise.symbolic.budget import LINT_STEPS, QUICK_STEPS, Budget, OutOfSteps
from leafwise.symbolic.certificates import has_sign
from leafwise.symbolic.checks.sensitivity import seems_to_matter
from leafwise.symbolic.dependencies import asked_for, named_in, outputs, top_level
from leafwise.symbolic.prover.solver import impossible
from leafwise.symbolic.shapes import shape_of
from leafwise.symbolic.signs import NONZERO
from leafwise.symbolic.translation.evaluator import SymbolicEvaluator, SymbolicPlan
from leafwise.symbolic.translation.straddles import StraddledPlan

_COST_OF_A_NAME = 50
_Reads = dict[Definition, list[Definition]]


def cancelling_inputs(symbolic: SymbolicPlan) -> Iterator[Diagnostic]:
    """One formula may take out what another put in, as a rate is a charge over its kWh. That alone is no finding."""
    plan, budget = symbolic.plan, Budget(LINT_STEPS)
    reads = {reader: list(named_in(plan, reader.body)) if reader.body else [] for reader in plan.definitions.values()}
    parts = [term for reader in reads if reader.body for term in subterms(reader.body)]
    tested = {term.key for term in parts if isinstance(term, IsGiven)}
    outcomes = outputs(plan)
    with suppress(OutOfSteps):
        for varied in asked_for(top_level(plan)):
            if varied.type.kind != "number" or varied.key in tested:
                continue
            budget.spend(len(parts))
            if formula := _where_it_cancels(symbolic, varied, reads, outcomes, budget):
                message = f"the input {varied.name} cancels out of {formula.name}, which is the same whatever its value"
                hint = "check the formula's signs and brackets against the leaf, or leave the input out of it"
                declared = varied.entry.span.labelled("declared here")
                yield warning("cancelling-input", message, formula.entry.span, hint, declared)


def _where_it_cancels(
    symbolic: SymbolicPlan, varied: Definition, reads: _Reads, outcomes: list[Term], budget: Budget
) -> Definition | None:
    plan, symbols = symbolic.plan, symbolic.symbols
    change = symbols.algebra.unknown("change", "", shape_of(varied.type))
    carried = {key: (key, varied.name) for key, named in plan.definitions.items() if named.opening}
    changed = SymbolicPlan(plan, symbols, {varied.name: change}, carried, fixed_figures=False)

    def cancels(term: Term) -> bool:
        """A series must also cancel on a bill that straddles a change, where it weights the rates of each stretch."""
        if not is_unmoved(term, symbolic.evaluator(), changed.evaluator()):
            return False
        straddled = (StraddledPlan(side).evaluator(View.WHOLE) for side in (symbolic, changed))
        return not varied.type.step or is_unmoved(term, *straddled)

    def is_unmoved(term: Term, as_given: SymbolicEvaluator, as_changed: SymbolicEvaluator) -> bool:
        before = as_given.of(term)
        if seems_to_matter(varied.name, before.expr, budget):
            return False
        budget.spend(_COST_OF_A_NAME * len(reads))
        after = as_changed.of(term)
        goal = has_sign(after.expr - before.expr, NONZERO)
        return impossible(goal, [before.valid, after.valid], budget.at_most(QUICK_STEPS // 4))

    readers = dict.fromkeys(symbols.declarations[varied.name])
    for definition, read in reads.items():
        if any(named in readers for named in read):
            readers[definition] = None
    formulas = [named for named in readers if named.scope is plan.top and isinstance(named.entry, Formula)]
    for formula in formulas:
        if all(named is varied for named in reads[formula] if named in readers) and cancels(formula.reference):
            return formula
    affected = [term for term in outcomes if any(named in readers for named in named_in(plan, term))]
    if affected and not plan.problems and all(map(cancels, affected)):
        return next((formula for formula in formulas if cancels(formula.reference)), None)
    return None
