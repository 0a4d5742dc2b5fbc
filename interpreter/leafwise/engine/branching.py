"""`if`, `and`, `or` and `otherwise`: each evaluates a part only if some element needs it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

from leafwise.compiler.terms import Choose, Fallback, Logic, Term
from leafwise.diagnostics import Diagnostic, warning
from leafwise.engine.evaluation_frames import Trail
from leafwise.engine.faults import NO, YES, absences, alongside, only, reasons, reworded, select, void
from leafwise.values.fields import CUSTOMER, EVERYWHERE, Field
from leafwise.values.integers import all_of, any_of

Evaluate = Callable[[Term, Trail], Field]


def choose(term: Choose, evaluate: Evaluate, trail: Trail) -> Field:
    arms: list[tuple[Field, Field | None]] = []
    for position, (test, result) in enumerate(term.arms):
        condition = evaluate(test, trail)
        if condition.is_void or all_of(condition.array):
            later = [*(outcome for _, outcome in term.arms[position:]), term.otherwise]
            rest = _lacked_by_all(later, evaluate) if condition.is_void else evaluate(result, trail)
            arms.append((condition, None))
            break
        arms.append((condition, evaluate(result, trail) if any_of(condition.array) else None))
    else:
        rest = evaluate(term.otherwise, trail)
    for condition, taken in reversed(arms):
        rest = select(condition, taken, rest) if taken else alongside(rest, condition)
    return rest


def _lacked_by_all(results: list[Term], evaluate: Evaluate) -> Field:
    """Whichever way an unknown condition goes, what every result lacks will be needed."""
    faults = [{fault.explain: fault for fault in evaluate(term, []).faults if fault.mask.all()} for term in results]
    shared = (fault for cause, fault in faults[0].items() if all(cause in others for others in faults))
    return void(results[0].type.kind, (replace(fault, mask=EVERYWHERE) for fault in shared))


def logic(term: Logic, evaluate: Evaluate, trail: Trail) -> Field:
    either = term.operator == "or"
    result = evaluate(term.operands[0], trail)
    for operand in term.operands[1:]:
        if all_of((result.array == either) | result.faulty):
            break
        other = evaluate(operand, trail)
        result = select(result, YES, other) if either else select(result, other, NO)
    return result


def fall_back(term: Fallback, evaluate: Evaluate, trail: Trail) -> Field:
    mark = len(trail)
    result = evaluate(term.options[0], trail)
    for tried, option in pairwise(term.options):
        absent = absences(result)
        if not absent.array.any():
            break
        if absent.array.all():
            del trail[mark:]
        missing = only(absent, "missing")
        if missing.faults:
            why = "for customers who lack that" if absent.axis(CUSTOMER) else f"since {reasons(missing.errors())}"
            trail.append(
                warning("fallback-used", f"{option.site} is used in place of {tried.site}, {why}", option.site.span)
            )
        other = reworded(evaluate(option, trail), partial(_neither, absent))
        result = select(replace(absent, faults=()), other, result)
    return result


def _neither(first: Field, errors: list[Diagnostic], customer: int) -> Diagnostic:
    return replace(errors[0], message=f"{reasons(first.errors(customer))}; and, in its place, {reasons(errors)}")
