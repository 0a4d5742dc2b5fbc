"""Divisions by zero that the ranges and guards allow."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Apply, Billed, Ref, Term
from leafwise.diagnostics import Code, Diagnostic, listed, note, warning
from leafwise.symbolic.budget import LINT_STEPS, PROOF_STEPS, QUICK_STEPS, Budget
from leafwise.symbolic.checks.guards import Guards, guarded
from leafwise.symbolic.counterexamples.confirmation import run_trial
from leafwise.symbolic.counterexamples.search import TrialDays, TrialSearch
from leafwise.symbolic.counterexamples.trials import Trial
from leafwise.symbolic.dependencies import all_terms, asked_for, outputs, unrounded
from leafwise.symbolic.polynomials import FALSE, Condition
from leafwise.symbolic.prover.solver import impossible
from leafwise.symbolic.translation.evaluator import SymbolicEvaluator, SymbolicPlan
from leafwise.symbolic.translation.functions import divides_by_zero

_MOST_OUTPUTS, _MOST_GUARDS = 3, 20
_ZERO_DIVISOR_CODES: tuple[Code, ...] = ("division-by-zero", "undefined")
_Division = tuple[str, Apply, Guards, list[Term]]
"""The name of the formula that divides, the division, its guards, and some outputs that need it."""


def division_findings(symbolic: SymbolicPlan, days: TrialDays) -> Iterator[Diagnostic]:
    plan, evaluator, budget = symbolic.plan, symbolic.evaluator(), Budget(LINT_STEPS)
    for name, term, guards, roots in _divisions(evaluator) if _may_divide_by_zero(evaluator) else ():
        divisor = term.arguments[0]
        goal = _at_zero(evaluator, term)
        given = [*guards, *(evaluator.of(argument).valid for argument in term.arguments)]
        if impossible(goal, given, budget.at_most(QUICK_STEPS)):
            continue
        if budget.left < 0:
            message = f"the effort ran out, so this division in {name} is undecided, and no more are checked"
            yield note("undecided", message, divisor.site.span, "ranges on the divisors' formulas settle it at once")
            return
        trial = None
        for root in roots:
            search = TrialSearch(symbolic.symbols, [(plan, root)], days, budget.at_most(PROOF_STEPS // 4))
            if trial := next(filter(partial(_fails, plan, root, divisor), search.trials(goal, given)), None):
                break
        if trial:
            hint = "rule that out with a range such as `above` or `below`, or guard it with if ... then ... else ..."
            message = f"{name} divides by {divisor.site}, which is zero {_narrowed(trial, plan, divisor)}"
            yield warning("division-by-zero", message, divisor.site.span, hint)
        else:
            inputs = listed(definition.name for definition in asked_for(plan.reached([divisor])))
            message = f"{name} divides by {divisor.site}, and whether that can be zero is undecided"
            yield note("undecided", message, divisor.site.span, inputs and f"a range for {inputs} may settle it")


def _at_zero(evaluator: SymbolicEvaluator, term: Apply) -> Condition:
    if term.function.name not in ("invert", "^"):
        return FALSE
    return divides_by_zero(evaluator.algebra, term, [evaluator.of(argument).expr for argument in term.arguments])


def _fails(plan: Plan, root: Term, divisor: Term, trial: Trial) -> bool:
    errors = run_trial(plan, root, trial.period, trial.inputs()).errors
    if any(error.code == "out-of-range" for error in errors):
        return False
    return any(error.code in _ZERO_DIVISOR_CODES and error.span == divisor.site.span for error in errors)


def _narrowed(trial: Trial, plan: Plan, divisor: Term) -> Trial:
    """The trial without the inputs that the divisor does not read, and without its days if they cannot matter."""
    reached = plan.reached([divisor])
    names = {definition.name for definition in reached}
    kept = {name: trial_input for name, trial_input in trial.input_values.items() if name in names}
    is_timeless = all((named.body or named.is_asked_for) and not named.type.step for named in reached)
    return replace(trial, input_values=kept, dated=trial.dated and not (kept and is_timeless))


def _may_divide_by_zero(evaluator: SymbolicEvaluator) -> bool:
    return any(isinstance(term, Apply) and _at_zero(evaluator, term) != FALSE for term in all_terms(evaluator.plan))


def _divisions(evaluator: SymbolicEvaluator) -> Iterator[_Division]:
    """The divisions whose divisors' intervals do not rule out zero."""
    plan = evaluator.plan
    uses: dict[Definition, list[Guards]] = {}
    needed_by: dict[Definition, list[Term]] = {}
    billed: set[Billed] = set()

    def visit(name: str, body: Term, guards: Guards, roots: list[Term]) -> Iterator[_Division]:
        pending = [(body, guards)]
        for term, inner in (pair for start in pending for pair in guarded(evaluator, *start)):
            if isinstance(term, Ref) and (named := plan.definitions.get(term.key)):
                uses.setdefault(named, []).append(inner)
                needed_by[named] = list(dict.fromkeys([*needed_by.get(named, []), *roots]))[:_MOST_OUTPUTS]
            elif isinstance(term, Billed) and term not in billed:
                billed.add(term)
                unlisted = (charge for charge in plan.selected(term.selectors) if charge.key not in plan.listed[""])
                pending += ((unrounded(charge), ()) for charge in unlisted)
            elif isinstance(term, Apply) and name and _at_zero(evaluator, term) != FALSE:
                yield name, term, inner, roots

    for root in outputs(plan):
        yield from visit(f"the charge {root.site}", root, (), [root])
    for definition in reversed(plan.definitions.values()):
        if not definition.body or (definition not in uses and definition.scope is not plan.top):
            continue
        roots = needed_by.get(definition, [definition.reference])
        for name, body, guards in _bodies(evaluator, definition, uses.get(definition, [()])):
            needing = [body] if body is definition.opening else roots
            yield from visit(name if _is_checked_here(definition) else "", body, guards, needing)


def _bodies(
    evaluator: SymbolicEvaluator, definition: Definition, uses: list[Guards]
) -> Iterator[tuple[str, Term, Guards]]:
    """A definition's formula and its `opening`, each with the words that name it and its guards."""
    if definition.opening:
        yield f"the opening of {definition.key}", definition.opening, ()
    if definition.body:
        name = f"the default of {definition.key}" if definition.is_asked_for else definition.key
        yield name, definition.body, _when_needed(evaluator, definition, uses)


def _when_needed(evaluator: SymbolicEvaluator, definition: Definition, uses: list[Guards]) -> Guards:
    """The guards on a definition's body, from the guards on each use of its name."""
    # A value carried forward is worked out on every bill, wherever it is read.
    guards, algebra = () if definition.opening else uses[0], evaluator.algebra
    if not definition.opening and (len(uses) > 1 or len(guards) >= _MOST_GUARDS):
        guards = (algebra.any_of(*(algebra.all_of(*use) for use in uses)),)
    return (*guards, ~evaluator.symbols.given(definition)) if definition.is_asked_for else guards


def _is_checked_here(definition: Definition) -> bool:
    """Whether a definition is checked with this revision. A used leaf's is not, unless `with` gives it values."""
    scope = definition.scope
    while scope.parent and scope.use:
        if scope.use.bindings:
            return True
        scope = scope.parent
    return scope is definition.scope
