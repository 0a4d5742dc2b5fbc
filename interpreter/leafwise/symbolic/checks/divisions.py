"""Divisions by zero that the ranges and guards allow."""

from collections.abc import Iterator
from dataclasses import replace

from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Apply, Billed, Ref, Term, subterms
from leafwise.diagnostics import Diagnostic, listed, note, warning
from leafwise.symbolic import effort
from leafwise.symbolic.checks.guards import Guards, guarded
from leafwise.symbolic.dependencies import reference, results, unrounded
from leafwise.symbolic.evaluator import SymbolicEvaluator, SymbolicPlan
from leafwise.symbolic.forms import FALSE, Condition
from leafwise.symbolic.functions import divides_by_zero
from leafwise.symbolic.searching.confirmation import run_trial
from leafwise.symbolic.searching.trials import Trial
from leafwise.symbolic.searching.witnesses import Days, Search
from leafwise.symbolic.solving.solver import impossible

_MOST_RESULTS = 3


def division_findings(reading: SymbolicPlan, days: Days) -> Iterator[Diagnostic]:
    plan, meaning, budget = reading.plan, reading.meaning(), effort.Effort(effort.SURVEY)
    for name, term, guards, roots in _divisions(meaning):
        divisor = term.arguments[0]
        goal = _at_zero(meaning, term)
        given = [*guards, *(meaning.of(each).valid for each in term.arguments)]
        if impossible(goal, given, budget.part(effort.GLANCE)):
            continue
        if budget.left < 0:
            message = f"the effort ran out, so this division in {name} is undecided, and no more are checked"
            yield note("undecided", message, divisor.site.span, "ranges on the divisors' formulas settle it at once")
            return
        trials = (
            (root, trial)
            for root in roots
            for trial in Search(reading.sources, [(plan, root)], days, budget.part(effort.QUESTION // 4)).trials(
                goal, given
            )
        )
        trial = next((trial for root, trial in trials if _fails(plan, root, divisor, trial)), None)
        if trial:
            hint = "rule that out with a range such as `above` or `below`, or guard it with if ... then ... else ..."
            message = f"{name} divides by {divisor.site}, which is zero {_only(trial, plan, divisor)}"
            yield warning("division-by-zero", message, divisor.site.span, hint)
        else:
            inputs = listed(each.name for each in plan.reached([divisor]) if each.is_asked_for)
            message = f"{name} divides by {divisor.site}, and whether that can be zero is undecided"
            yield note("undecided", message, divisor.site.span, inputs and f"a range for {inputs} may settle it")


def _at_zero(meaning: SymbolicEvaluator, term: Apply) -> Condition:
    return divides_by_zero(meaning.algebra, term, [meaning.of(each).poly for each in term.arguments])


def _fails(plan: Plan, root: Term, divisor: Term, trial: Trial) -> bool:
    errors = run_trial(plan, root, trial.period, trial.inputs()).errors
    in_range = not any(found.code == "out-of-range" for found in errors)
    return in_range and any(
        found.code in ("division-by-zero", "undefined") and found.span == divisor.site.span for found in errors
    )


def _only(trial: Trial, plan: Plan, divisor: Term) -> Trial:
    """Without the inputs that the divisor does not read."""
    reached = plan.reached([divisor])
    names = {each.name for each in reached}
    settings = {name: each for name, each in trial.settings.items() if name in names}
    by_inputs_alone = (
        settings
        and all(each.body or each.is_asked_for for each in reached)
        and not any(each.type.step for each in reached)
    )
    return replace(trial, settings=settings, dated=trial.dated and not by_inputs_alone)


def _divisions(meaning: SymbolicEvaluator) -> Iterator[tuple[str, Apply, Guards, list[Term]]]:
    """Each with the name of its formula, when it is worked out, and some results that need it."""
    plan, algebra = meaning.plan, meaning.algebra
    bodies = [each.body for each in plan.definitions.values()] + [each.when for each in plan.charges.values()]
    terms = (term for body in bodies if body for term in subterms(body))
    if not any(isinstance(term, Apply) and _at_zero(meaning, term) != FALSE for term in terms):
        return
    uses: dict[Definition, list[Guards]] = {}
    needed_by: dict[Definition, list[Term]] = {}
    billed: set[Billed] = set()

    def visit(
        name: str, body: Term, guards: Guards, roots: list[Term]
    ) -> Iterator[tuple[str, Apply, Guards, list[Term]]]:
        pending = [(body, guards)]
        for term, inner in (found for each in pending for found in guarded(meaning, *each)):
            if isinstance(term, Ref) and (known := plan.definitions.get(term.key)):
                uses.setdefault(known, []).append(inner)
                needed_by[known] = list(dict.fromkeys([*needed_by.get(known, []), *roots]))[:_MOST_RESULTS]
            elif isinstance(term, Billed) and term not in billed:
                billed.add(term)
                pending += (
                    (unrounded(charge), ())
                    for charge in plan.selected(term.selectors)
                    if charge.key not in plan.listed[""]
                )
            elif isinstance(term, Apply) and name and _at_zero(meaning, term) != FALSE:
                yield name, term, inner, roots

    for root in results(plan):
        yield from visit(f"the charge {root.site}", root, (), [root])
    for definition in reversed(plan.definitions.values()):
        if not definition.body or (definition not in uses and definition.scope is not plan.top):
            continue
        # A value carried forward is worked out on every bill, wherever it is read.
        ways = uses.get(definition, [()]) if not definition.opening else [()]
        guards = (
            ways[0] if len(ways) == 1 and len(ways[0]) < 20 else (algebra.some(*(algebra.every(*way) for way in ways)),)
        )
        guards += (~meaning.sources.given(definition),) if definition.is_asked_for else ()
        name = f"the default of {definition.key}" if definition.is_asked_for else definition.key
        roots = needed_by.get(definition, [reference(definition)])
        yield from visit(name if _is_ours(definition) else "", definition.body, guards, roots)


def _is_ours(definition: Definition) -> bool:
    """A used leaf is checked on its own, unless `with` gives it values."""
    scope = definition.scope
    while scope.parent and scope.use:
        if scope.use.bindings:
            return True
        scope = scope.parent
    return scope is definition.scope
