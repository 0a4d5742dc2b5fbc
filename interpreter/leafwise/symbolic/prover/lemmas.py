"""The facts that the prover knows. Each lemma gives the cases that replace a case, or None if it adds nothing."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import sympy
from sympy import Expr

from leafwise.symbolic.budget import OutOfSteps
from leafwise.symbolic.certificates import confirmed_limits, inside
from leafwise.symbolic.estimates import estimate
from leafwise.symbolic.operators import number
from leafwise.symbolic.polynomials import (
    ONE,
    TRUE,
    Atom,
    Condition,
    LinearAggregate,
    OpaqueCall,
    SelectedElement,
    Sign,
    Unknown,
    atoms,
    divisors,
    expanded,
    is_linear,
    is_rounded,
    powers,
    shape_in,
    terms,
)
from leafwise.symbolic.prover import nonlinear
from leafwise.symbolic.prover.cases import Case, both
from leafwise.symbolic.shapes import Reduction
from leafwise.symbolic.signs import AT_LEAST_ZERO, AT_MOST_ZERO, NEGATIVE, POSITIVE, ZERO, flipped

Refute = Callable[[Condition, Iterable[Condition]], bool]


def _is_new(case: Case, *lemma: object) -> bool:
    new = lemma not in case.applied_lemmas
    case.applied_lemmas.add(lemma)
    return new


def facts(case: Case, *, late: bool = False) -> list[Case] | None:
    """What was stated about each atom when it was built, such as the bounds on a rounding error."""
    stated = [fact for atom in case.atoms for fact in (atom.late_facts if late else atom.facts).values()]
    new = [condition for fact in stated if _is_new(case, fact) for condition in fact()]
    return [case.assuming(*new, from_goal=False)] if new else None


def whole_numbers(case: Case) -> list[Case] | None:
    """Rounded values are whole numbers of steps, so one that is above 2, or is at least 2.5, is at least 3."""
    tighter = []
    for expr, signs in case.signs.items():
        if not all(map(is_rounded, atoms(expr))) or not _is_new(case, "whole", expr, signs):
            continue
        constant, rest = expr.as_coeff_Add()
        scale, whole = rest.primitive()
        end = -constant / scale
        if end.is_Integer and signs & ZERO:
            continue
        tighter += [] if signs & NEGATIVE else [Sign(whole - end.floor() - 1, AT_LEAST_ZERO)]
        tighter += [] if signs & POSITIVE else [Sign(whole - end.ceiling() + 1, AT_MOST_ZERO)]
    return [case.assuming(*tighter)] if tighter else None


def congruence(case: Case) -> list[Case] | None:
    """A function gives equal results for equal arguments. Rounding and square roots keep their order."""
    calls = [(atom, atom.form) for atom in case.atoms if isinstance(atom.form, OpaqueCall)]
    case.budget.spend(len(calls) ** 2)
    for (a, first), (b, second) in combinations(calls, 2):
        if first.function == second.function and _is_new(case, a, b):
            gaps = [x - y for x, y in zip(first.arguments, second.arguments, strict=True)]
            if is_rounded(a) or first.function == "sqrt":
                apart = (case.assuming(Sign(a - b, side), Sign(gaps[0], side)) for side in (POSITIVE, NEGATIVE))
                return [case.assuming(Sign(a - b, ZERO)), *apart]
            same = both(*(Sign(difference, ZERO) for difference in gaps))
            return [case.assuming(same, Sign(a - b, ZERO)), case.assuming(~same)]
    return None


def aggregates(case: Case, refute: Refute, depth: int) -> list[Case] | None:
    """A sum has the sign that all its elements have, and a greatest value is that of some element.

    `refute` answers questions about one element, within which such questions nest to `depth`.
    """
    if _are_independent(case.atoms):
        return None
    for expr in (*case.signs, *_with_equations(case)):
        for over, total, body in _regrouped(expr):
            if not _is_new(case, over, total, depth, bool(case.premise_splits)):
                continue
            known, signs = _true_of_every_element(case, over), estimate(total, case.box).signs
            excluded = [side for side in (POSITIVE, NEGATIVE) if signs & side and refute(Sign(body, side), known)]
            if excluded:
                return [case.assuming(*(~Sign(total, side) for side in excluded))]
    for atom in case.atoms:
        form = atom.form
        if isinstance(form, SelectedElement) and _is_new(case, "attained", atom, depth, bool(case.premise_splits)):
            known = _true_of_every_element(case, form.over)
            if refute(both(form.where, Sign(atom - form.body, ZERO), *_at_element(known, atom, form.body)), known):
                return []
    return None


def _with_equations(case: Case) -> Iterator[Expr]:
    """The case's polynomials, each with a sum replaced by the other sums that an equation gives for it."""
    for equation in [expr for expr, signs in case.signs.items() if signs == ZERO and is_linear(expr)]:
        sums = [atom for atom in atoms(equation) if isinstance(atom.form, LinearAggregate)]
        for atom in sums if len(sums) > 1 else ():
            value = atom - equation / number(terms(equation)[atom])
            readers = [expr for expr in case.signs if expr is not equation and atom in terms(expr) and is_linear(expr)]
            yield from (expr.xreplace({atom: value}) for expr in readers)


def _at_element(known: list[Sign], atom: Atom, element: Expr) -> Iterator[Sign]:
    """The conditions on a selected value, as conditions on the sums in the element that gives it."""
    if any(isinstance(inner.form, LinearAggregate) for inner in atoms(element)):
        linear = (sign for sign in known if atom in atoms(sign.expr) and is_linear(sign.expr))
        yield from (Sign(expanded(sign.expr.xreplace({atom: element})), sign.signs) for sign in linear)


def _are_independent(present: list[Atom]) -> bool:
    """Whether each aggregate is of a different input, unfiltered, so that its facts say all that is known."""
    forms = [atom.form for atom in present if isinstance(atom.form, LinearAggregate | SelectedElement)]
    plain = all(len(atoms(form.body)) == 1 and isinstance(atoms(form.body)[0].form, Unknown) for form in forms)
    filtered = any(isinstance(form, SelectedElement) and form.where is not TRUE for form in forms)
    rolling = any(isinstance(form, LinearAggregate) and form.over.count is ONE for form in forms)
    return plain and not filtered and not rolling and len({atoms(form.body)[0] for form in forms}) == len(forms)


def _true_of_every_element(case: Case, over: Reduction) -> list[Sign]:
    """The case's sign conditions, without those on one element, which say nothing of the others."""
    case.budget.spend(len(case.signs) + len(case.assumed))
    signs = [*(Sign(*pair) for pair in case.signs.items()), *case.assumed]
    return [sign for sign in signs if isinstance(sign, Sign) and sign.shape.within(over.kept)]


def _regrouped(expr: Expr) -> Iterator[tuple[Reduction, Expr, Expr]]:
    """For each reduction, the sum of the polynomial's terms that use it, and one element of that sum."""
    groups: dict[Reduction, tuple[list[Expr], list[Expr]]] = {}
    step = shape_in(expr).step
    for monomial, coefficient in terms(expr).items():
        for atom, power in powers(monomial):
            if power != 1 or not isinstance(form := atom.form, LinearAggregate):
                continue
            over, rest = form.over.at_step(step), number(coefficient) * monomial / atom
            if not atoms(rest) or shape_in(rest).within(over.kept):
                totals, bodies = groups.setdefault(over, ([], []))
                totals.append(rest * atom)
                bodies.append(rest * form.body)
    for over, (totals, bodies) in groups.items():
        total, body = sympy.Add(*totals), sympy.Add(*bodies)
        yield over, total, body
        if shares := _shares(expr - total, over):
            yield over, total + expanded(shares * over.count), body + shares


def _shares(expr: Expr, over: Reduction) -> Expr | None:
    """Each element's share of the terms that are a multiple of the count of elements."""
    if over.count is None:
        return None
    shares = (term / over.count for term in sympy.Add.make_args(expr))
    return sympy.Add(*(share for share in shares if not divisors(share) and shape_in(share).within(over.kept)))


def _solve_equation(case: Case) -> list[Case] | None:
    """A linear equation gives an atom its value, which matters only if the atom is in a product."""
    in_products = {atom for expr in case.signs if not is_linear(expr) for atom in atoms(expr)}
    equations = (expr for expr, signs in case.signs.items() if signs == ZERO and is_linear(expr))
    for expr in equations:
        if atom := next((atom for atom in atoms(expr) if atom in in_products), None):
            value = atom - expr / number(terms(expr)[atom])
            limits = (Sign(limit.expr.xreplace({atom: value}), limit.signs) for limit in confirmed_limits(atom))
            return [case.assuming(*limits, substitute=(atom, value))]
    return None


def _products_refute(case: Case, *, of_limits: bool) -> bool:
    signs = case.inequalities()
    if all(is_linear(sign.expr) for sign in signs):
        return False
    return case.refutes(signs, nonlinear.products(signs, case.box, case.budget, of_limits=of_limits))


def _multiply_inequalities(case: Case) -> list[Case] | None:
    return [] if _products_refute(case, of_limits=False) else None


def multiply_limits(case: Case) -> list[Case] | None:
    """Products of limits alone, which are cheap to try before the many cases in which roundings can be ordered."""
    is_nonlinear = not all(is_linear(sign.expr) for sign in case.inequalities())
    return [] if is_nonlinear and _is_new(case, "multiplied") and _products_refute(case, of_limits=True) else None


def multiply_unsplit(case: Case, steps: int) -> list[Case] | None:
    """Products of limits, tried once before any `if` or `max` is split. They settle most bounds on a product."""
    with suppress(OutOfSteps):
        if _is_new(case, "unsplit") and _products_refute(
            replace(case, budget=case.budget.at_most(steps)), of_limits=True
        ):
            return []
    return None


def split_factors(case: Case) -> list[Case] | None:
    for expr, signs in case.signs.items():
        if is_linear(expr) or not _is_new(case, "factored", expr):
            continue
        if estimate(expr, case.box).signs & ~signs and (factors := nonlinear.factors(expr, case.budget)):
            factor, power, rest = factors
            rest_signs = {POSITIVE: signs, NEGATIVE: flipped(signs) if power % 2 else signs}
            cases = [case.assuming(both(Sign(factor, side), Sign(rest, rest_signs[side]))) for side in rest_signs]
            return [*cases, case.assuming(Sign(factor, ZERO))] if signs & ZERO else cases
    return None


def _split_at_roots(case: Case) -> list[Case] | None:
    """A polynomial in one atom keeps its sign between its roots."""
    for expr, signs in case.signs.items():
        if is_linear(expr) or len(atoms(expr)) > 1 or not _is_new(case, "rooted", expr):
            continue
        if parts := nonlinear.sign_ranges(expr, case.budget):
            return [case.assuming(*inside(atoms(expr)[0], part)) for part, possible in parts if possible & signs]
    return None


NONLINEAR = (_solve_equation, split_factors, _split_at_roots, _multiply_inequalities)
