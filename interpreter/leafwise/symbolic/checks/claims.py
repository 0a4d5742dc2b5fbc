"""Assertions: proved, refuted by a counterexample that the evaluator confirms, or undecided."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from leafwise.compiler.aggregates import AGGREGATES
from leafwise.compiler.functions import apply
from leafwise.compiler.plan import Definition, Plan, PlannedClaim
from leafwise.compiler.terms import Apply, Constant, Reduce, Term, Type
from leafwise.compiler.translator import logic
from leafwise.diagnostics import Diagnostic, error, note, warning
from leafwise.symbolic import effort
from leafwise.symbolic.checks.trends import movement
from leafwise.symbolic.evaluator import SymbolicPlan
from leafwise.symbolic.forms import SINGLE, Condition, has_sign
from leafwise.symbolic.intervals import NEGATIVE, NOT_NEGATIVE, POSITIVE
from leafwise.symbolic.searching.confirmation import run_trial
from leafwise.symbolic.searching.trials import Trial, TrialResult, shown_pair
from leafwise.symbolic.searching.witnesses import Days, Search
from leafwise.symbolic.solving.solver import impossible
from leafwise.symbolic.values import shape_of

_RISES = tuple(map(Fraction, ("1", "0.01", "1000")))


def claim_findings(reading: SymbolicPlan, days: Days) -> Iterator[Diagnostic]:
    """One for each assertion, in order."""
    budget = effort.Effort(effort.REVISION)
    for claim in reading.plan.claims:
        yield _Trying(reading, claim, days, budget).finding()


@dataclass(frozen=True)
class _Trying:
    reading: SymbolicPlan
    claim: PlannedClaim
    days: Days
    budget: effort.Effort

    @property
    def plan(self) -> Plan:
        return self.reading.plan

    @cached_property
    def where(self) -> Term | None:
        """A condition that varies where the claim does not must hold throughout."""
        where, shape = self.claim.where, SINGLE if self.claim.trend else shape_of(self.claim.term.type)
        if where and not shape_of(where.type).within(shape):
            return Reduce(Type("yes/no"), where.site, AGGREGATES["all"], where)
        return where

    def finding(self) -> Diagnostic:
        node, meaning = self.claim.claim.node, self.reading.meaning()
        text, where = " ".join(node.text.split()), self.where
        if where and impossible(meaning.test(where), [meaning.of(where).valid], self.budget.part(effort.GLANCE)):
            message = f"the assertion {text} says nothing, since its `where` never holds"
            return warning("dead-branch", message, node.span, "correct the condition, or the ranges of its inputs")
        goal, given = self._question()
        if impossible(goal, given, self.budget.part(effort.QUESTION)):
            return note("proved", f"proved: {text}", node.span)
        asked = [(self.plan, term) for term in (self.claim.term, self.where) if term]
        search = Search(self.reading.sources, asked, self.days, self.budget.part(effort.QUESTION))
        for trial in search.trials(goal, given):
            rise = search.model.get(("rise", ""))
            if words := (self._against_trend(trial, rise) if self.claim.trend else self._against(trial)):
                hint = "correct the formula or the assertion; a `where`, or an input's range, can rule such values out"
                return error("refuted", f"the assertion {text} is false: {words}", node.span, hint)
        message = f"the assertion {text} is undecided: it was not proved, and no counterexample was found"
        hint = "it may be false; give the inputs ranges, split it into simpler assertions, or test it under `examples`"
        return warning("undecided", message, node.span, hint)

    def _question(self) -> tuple[Condition, list[Condition]]:
        """What a counterexample would meet, and what else is known of it."""
        term, meanings, given = self.claim.term, [self.reading.meaning()], list[Condition]()
        if self.claim.trend:
            meanings.append(self._raised(self.claim.trend[1]).meaning())
        for meaning in meanings:
            if where := self.where:
                given += meaning.of(where).valid, ~meaning.of(where).absent, meaning.test(where)
            given += meaning.of(term).valid, ~meaning.of(term).absent
        if not self.claim.trend:
            return ~meanings[0].test(term), given
        (direction, varied), (before, after) = self.claim.trend, meanings
        wrong = (NEGATIVE if direction == "rises" else POSITIVE) & movement(
            before, after, term, self.budget.part(effort.QUESTION)
        )
        return has_sign(after.of(term).poly - before.of(term).poly, wrong), [*given, self.reading.sources.given(varied)]

    def _raised(self, varied: Definition) -> SymbolicPlan:
        plan, sources = self.plan, self.reading.sources
        rise = sources.algebra.unknown("rise", "", shape_of(varied.type), NOT_NEGATIVE)
        carried = {
            key: (key, "raised", varied.name)
            for key, each in plan.definitions.items()
            if each.opening and any(read.name == varied.name for read in plan.reached([each.body, each.opening]))
        }
        return SymbolicPlan(plan, sources, {varied.name: rise}, {**carried})

    def _value(self, term: Term, trial: Trial) -> TrialResult:
        return run_trial(self.plan, term, trial.period, trial.inputs())

    def _against(self, trial: Trial) -> str:
        term, where = self.claim.term, self.where
        whole = logic("or", term.site, [apply("not", term.site, where), term]) if where else term
        failing = [labels for labels, holds in self._value(whole, trial).values.items() if not holds]
        if not failing:
            return ""
        if isinstance(term, Apply) and len(term.arguments) == 2 and not term.type.shape:
            a, b = term.arguments
            kinds = (a.type, replace(b.type, declared_unit=a.type.unit)) if not a.type.any_unit else (b.type, b.type)
            for _, x, y in self._value(a, trial).alongside(self._value(b, trial)):
                sides = zip((a, b), shown_pair(x, y, kinds, trial.zone), strict=True)
                told = [
                    f"{side.site} is {text}"
                    for side, text in sides
                    if not isinstance(side, Constant) and str(side.site) not in trial.settings
                ]
                return ", ".join(filter(None, (str(trial), " and ".join(told))))
        return f"it fails {trial}" + (f", at {place}" if (place := " ".join(failing[0])) else "")

    def _against_trend(self, trial: Trial, suggested: Fraction | None) -> str:
        assert self.claim.trend
        (direction, varied), term = self.claim.trend, self.claim.term
        if varied.name not in trial.settings or not self._meets_condition(trial):
            return ""
        before = self._value(term, trial)
        for rise in [suggested] if suggested else (size * varied.type.unit.factor for size in _RISES):
            higher = trial.raised(varied.name, rise)
            for _, a, b in before.alongside(self._value(term, higher)) if self._meets_condition(higher) else ():
                if a != b and (Fraction(b) < Fraction(a)) == (direction == "rises"):
                    first, second = shown_pair(a, b, (term.type, term.type), trial.zone)
                    return (
                        f"{term.site} is {first} {trial}, and {second} with {varied.name} = {higher.words(varied.name)}"
                    )
        return ""

    def _meets_condition(self, trial: Trial) -> bool:
        return not self.where or self._value(self.where, trial).values == {(): True}
