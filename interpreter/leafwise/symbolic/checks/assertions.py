"""Assertions: each is proved, refuted by a counterexample that the engine confirms, or left undecided."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from leafwise.compiler.aggregates import AGGREGATES
from leafwise.compiler.functions import apply
from leafwise.compiler.operators import logic
from leafwise.compiler.plan import Definition, Plan, PlannedClaim
from leafwise.compiler.terms import Apply, Constant, Earlier, Periodic, Reduce, Term, subterms
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Diagnostic, error, listed, note, warning
from leafwise.symbolic.budget import PROOF_STEPS, QUICK_STEPS, REVISION_STEPS, Budget
from leafwise.symbolic.certificates import has_sign
from leafwise.symbolic.checks.balances import with_balance_ranges
from leafwise.symbolic.checks.monotonicity import ChangeSigns
from leafwise.symbolic.counterexamples.confirmation import run_trial
from leafwise.symbolic.counterexamples.search import TrialDays, TrialSearch
from leafwise.symbolic.counterexamples.trials import Trial, TrialResult, shown_pair
from leafwise.symbolic.dependencies import bodies_of, carried_from
from leafwise.symbolic.polynomials import FALSE, Condition
from leafwise.symbolic.prover.solver import impossible
from leafwise.symbolic.shapes import SINGLE, shape_of
from leafwise.symbolic.signs import NEGATIVE, POSITIVE
from leafwise.symbolic.table_data import starts
from leafwise.symbolic.translation.evaluator import SymbolicPlan
from leafwise.symbolic.translation.symbols import stated_by

_RISES = tuple(map(Fraction, ("1", "0.01", "1000")))
_SCOPE = "it holds where a bill, and each that it looks back at, is under this revision with no dated value changing"


def assertion_findings(symbolic: SymbolicPlan, days: TrialDays) -> Iterator[Diagnostic]:
    """One finding for each assertion, in order."""
    budget = Budget(REVISION_STEPS)
    if symbolic.plan.claims:
        symbolic = with_balance_ranges(symbolic, budget.at_most(PROOF_STEPS))
    for claim in symbolic.plan.claims:
        yield _AssertionCheck(symbolic, claim, days, budget).finding()


def _changes_by_date(definition: Definition) -> bool:
    stated = stated_by(definition)
    return len(starts(stated)) > 1 if stated else isinstance(definition.body, Periodic)


@dataclass(frozen=True)
class _AssertionCheck:
    symbolic: SymbolicPlan
    claim: PlannedClaim
    days: TrialDays
    budget: Budget

    @property
    def plan(self) -> Plan:
        return self.symbolic.plan

    @cached_property
    def where(self) -> Term | None:
        """The assertion's `where`. If that varies where the assertion does not, it must hold throughout."""
        where, shape = self.claim.where, SINGLE if self.claim.trend else shape_of(self.claim.term.type)
        if where and not shape_of(where.type).within(shape):
            return Reduce(Type("yes/no"), where.site, AGGREGATES["all"], where)
        return where

    def finding(self) -> Diagnostic:
        node, evaluator = self.claim.claim.node, self.symbolic.evaluator()
        text, where = " ".join(node.text.split()), self.where
        if where and impossible(evaluator.test(where), [evaluator.of(where).valid], self.budget.at_most(QUICK_STEPS)):
            message = f"the assertion {text} says nothing, since its `where` never holds"
            return warning("dead-branch", message, node.span, "correct the condition, or the ranges of its inputs")
        goal, given = self._goal_and_premises()
        if impossible(goal, given, self.budget.at_most(PROOF_STEPS)):
            return note("proved", f"proved: {text}{self._scope()}", node.span, _SCOPE)
        asked = [(self.plan, term) for term in (self.claim.term, self.where) if term]
        search = TrialSearch(self.symbolic.symbols, asked, self.days, self.budget.at_most(PROOF_STEPS))
        for trial in search.trials(goal, given):
            rise = search.model.get(("rise", ""))
            if refutation := (self._trend_refutation(trial, rise) if self.claim.trend else self._refutation(trial)):
                hint = "correct the formula or the assertion; a `where`, or an input's range, can rule such values out"
                return error("refuted", f"the assertion {text} is false: {refutation}", node.span, hint)
        message = f"the assertion {text} is undecided: it was not proved, and no counterexample was found"
        hint = "it may be false; give the inputs ranges, split it into simpler assertions, or test it under `examples`"
        return warning("undecided", message, node.span, hint)

    def _scope(self) -> str:
        """The bills that a proof speaks of, in words, where the book itself shows that there are others."""
        roots = [self.claim.term, *filter(None, [self.where])]
        reached = self.plan.reached(roots)
        parts = (part for root in (*roots, *bodies_of(reached)) for part in subterms(root))
        looks_back = any(isinstance(part, Earlier) or (isinstance(part, Reduce) and part.bills) for part in parts)
        dated = [named.name for named in reached if _changes_by_date(named)]
        limits = [f"within which {listed(dict.fromkeys(dated), 'or')} does not change"] if dated else []
        limits += ["whose earlier bills are under this revision too"] if looks_back else []
        return f" (on bills {', and '.join(limits)})" if limits else ""

    def _goal_and_premises(self) -> tuple[Condition, list[Condition]]:
        """The condition that a counterexample would meet, and the premises."""
        term, evaluators, given = self.claim.term, [self.symbolic.evaluator()], list[Condition]()
        if self.claim.trend:
            evaluators.append(self._raised(self.claim.trend[1]).evaluator())
        for evaluator in evaluators:
            if where := self.where:
                given += evaluator.of(where).valid, ~evaluator.of(where).absent, evaluator.test(where)
            given += evaluator.of(term).valid, ~evaluator.of(term).absent
        if not self.claim.trend:
            return ~evaluators[0].test(term), given
        (direction, varied), (before, after) = self.claim.trend, evaluators
        changes = ChangeSigns(before, after, term, self.budget.at_most(PROOF_STEPS))
        wrong = changes.of(term) & (NEGATIVE if direction == "rises" else POSITIVE)
        goal = has_sign(after.of(term).expr - before.of(term).expr, wrong)
        given.append(self.symbolic.symbols.given(varied))
        return FALSE if goal == FALSE or changes.rules_out(goal, given, term) else goal, given

    def _raised(self, varied: Definition) -> SymbolicPlan:
        """The plan with an unknown rise added to one input, and so with new unknowns for the balances that read it."""
        plan, symbols, carried = self.plan, self.symbolic.symbols, {}
        rise = symbols.algebra.unknown("rise", "", shape_of(varied.type), {"min": Fraction(0)})
        for key, balance in plan.definitions.items():
            if balance.opening and any(read.name == varied.name for read in carried_from(plan, balance)):
                carried[key] = key, "raised", varied.name
        return replace(self.symbolic, shifts={varied.name: rise}, carried=carried)

    def _value(self, term: Term, trial: Trial) -> TrialResult:
        return run_trial(self.plan, term, trial.period, trial.inputs())

    def _refutation(self, trial: Trial) -> str:
        """How the assertion fails in a trial, in words; empty if it holds."""
        term, where = self.claim.term, self.where
        implication = logic("or", term.site, [apply("not", term.site, where), term]) if where else term
        failing = [labels for labels, holds in self._value(implication, trial).values.items() if not holds]
        if not failing:
            return ""
        if isinstance(term, Apply) and len(term.arguments) == 2 and not term.type.shape:
            a, b = term.arguments
            kinds = (a.type, replace(b.type, declared_unit=a.type.unit)) if not a.type.any_unit else (b.type, b.type)
            for _, x, y in self._value(a, trial).paired_with(self._value(b, trial)):
                sides = zip((a, b), shown_pair(x, y, kinds, trial.zone), strict=True)
                variable = ((str(side.site), text) for side, text in sides if not isinstance(side, Constant))
                values = [f"{side} is {text}" for side, text in variable if side not in trial.input_values]
                return ", ".join(filter(None, (str(trial), " and ".join(values))))
        return f"it fails {trial}" + (f", at {place}" if (place := " ".join(failing[0])) else "")

    def _trend_refutation(self, trial: Trial, suggested: Fraction | None) -> str:
        assert self.claim.trend
        (direction, varied), term = self.claim.trend, self.claim.term
        if varied.name not in trial.input_values or not self._meets_condition(trial):
            return ""
        before = self._value(term, trial)
        rises = [suggested] if suggested else [size * varied.type.unit.factor for size in _RISES]
        for higher in filter(self._meets_condition, (trial.raised(varied.name, rise) for rise in rises)):
            for _, a, b in before.paired_with(self._value(term, higher)):
                if a != b and (Fraction(b) < Fraction(a)) == (direction == "rises"):
                    first, second = shown_pair(a, b, (term.type, term.type), trial.zone)
                    raised = f"{varied.name} = {higher.input_text(varied.name)}"
                    return f"{term.site} is {first} {trial}, and {second} with {raised}"
        return ""

    def _meets_condition(self, trial: Trial) -> bool:
        return not self.where or self._value(self.where, trial).values == {(): True}
