"""The facts that the prover knows. Each lemma gives the cases that replace a case, or None if it adds nothing."""

from collections.abc import Callable, Iterable
from itertools import combinations

from leafwise.symbolic.intervals import AT_LEAST_ZERO, AT_MOST_ZERO, NEGATIVE, POSITIVE, ZERO, flipped
from leafwise.symbolic.polynomials import (
    TRUE,
    Condition,
    LinearAggregate,
    OpaqueCall,
    Poly,
    SelectedElement,
    Sign,
    Unknown,
    without,
)
from leafwise.symbolic.prover import nonlinear
from leafwise.symbolic.prover.cases import Case, both
from leafwise.symbolic.shapes import Reduction

Refute = Callable[[Condition, Iterable[Condition]], bool]


def _is_new(case: Case, *lemma: object) -> bool:
    new = lemma not in case.applied_lemmas
    case.applied_lemmas.add(lemma)
    return new


def facts(case: Case) -> list[Case] | None:
    """What `Algebra` recorded about each atom when it built it, such as the bounds on a rounding error."""
    new = [fact for atom in case.atoms if atom.facts and _is_new(case, "facts", atom) for fact in atom.facts]
    return [case.assuming(*new, from_goal=False)] if new else None


def congruence(case: Case) -> list[Case] | None:
    """A function gives equal results for equal arguments, and rounding keeps their order."""
    calls = [(atom, atom.form) for atom in case.atoms if isinstance(atom.form, OpaqueCall)]
    case.budget.spend(len(calls) ** 2)
    for (a, first), (b, second) in combinations(calls, 2):
        if first.function == second.function and _is_new(case, a, b):
            gaps = [x - y for x, y in zip(first.arguments, second.arguments, strict=True)]
            gap = Poly.of(a) - Poly.of(b)
            if first.function.startswith("round"):
                sides = (ZERO, ZERO), (POSITIVE, AT_LEAST_ZERO), (NEGATIVE, AT_MOST_ZERO)
                return [case.assuming(Sign(gaps[0], before), Sign(gap, after)) for before, after in sides]
            same = both(*(Sign(difference, ZERO) for difference in gaps))
            return [case.assuming(same, Sign(gap, ZERO)), case.assuming(~same)]
    return None


def aggregates(case: Case, refute: Refute) -> list[Case] | None:
    """A sum has the sign that all its elements have, and a greatest value is that of some element."""
    if _are_independent([atom.form for atom in case.atoms if isinstance(atom.form, LinearAggregate | SelectedElement)]):
        return None
    for poly in list(case.signs):
        for over, (total, body) in _regrouped(poly).items():
            if not _is_new(case, over, total, bool(case.premise_splits)):
                continue
            known, signs = _true_of_every_element(case, over), total.inside(case.box).signs
            excluded = [side for side in (POSITIVE, NEGATIVE) if signs & side and refute(Sign(body, side), known)]
            if excluded:
                return [case.assuming(*(~Sign(total, side) for side in excluded))]
    for atom in case.atoms:
        form = atom.form
        if isinstance(form, SelectedElement) and _is_new(case, "attained", atom, bool(case.premise_splits)):
            attained = both(form.where, Sign(Poly.of(atom) - form.body, ZERO))
            if refute(attained, _true_of_every_element(case, form.over)):
                return []
    return None


def _are_independent(forms: list[LinearAggregate | SelectedElement]) -> bool:
    """Whether each aggregate is of a different input, unfiltered, so that its interval says all that is known."""
    plain = all(len(form.body.atoms) == 1 and isinstance(form.body.atoms[0].form, Unknown) for form in forms)
    filtered = any(isinstance(form, SelectedElement) and form.where is not TRUE for form in forms)
    return plain and not filtered and len({form.body.atoms[0] for form in forms}) == len(forms)


def _true_of_every_element(case: Case, over: Reduction) -> list[Condition]:
    """The case's sign conditions, without those on one element, which say nothing of the others."""
    case.budget.spend(len(case.signs) + len(case.assumed))
    signs = [*(Sign(*pair) for pair in case.signs.items()), *case.assumed]
    return [sign for sign in signs if isinstance(sign, Sign) and sign.shape.within(over.kept)]


def _regrouped(poly: Poly) -> dict[Reduction, tuple[Poly, Poly]]:
    """For each reduction, the sum of the polynomial's terms that use it, and one element of that sum."""
    groups: dict[Reduction, tuple[list[Poly], list[Poly]]] = {}
    for monomial, coefficient in poly.terms.items():
        for atom, power in monomial:
            if power != 1 or not isinstance(form := atom.form, LinearAggregate):
                continue
            rest = Poly({without(atom, monomial): coefficient})
            if not rest.atoms or rest.shape.within(form.over.kept):
                totals, bodies = groups.setdefault(form.over, ([], []))
                totals.append(Poly({monomial: coefficient}))
                bodies.append(rest * form.body)
    return {over: (Poly.total(totals), Poly.total(bodies)) for over, (totals, bodies) in groups.items()}


def _solve_equation(case: Case) -> list[Case] | None:
    """A linear equation gives an atom its value, which matters only if the atom is in a product."""
    in_products = {atom for poly in case.signs if not poly.is_linear for atom in poly.atoms}
    equations = (poly for poly, signs in case.signs.items() if signs == ZERO and poly.is_linear)
    for poly in equations:
        if atom := next((atom for atom in poly.atoms if atom in in_products), None):
            value = Poly.of(atom) - poly.scaled(1 / poly.terms[((atom, 1),)])
            return [case.assuming(*nonlinear.limits(value, atom.interval), substitute=(atom, value))]
    return None


def _multiply_inequalities(case: Case) -> list[Case] | None:
    signs = case.inequalities()
    if all(sign.poly.is_linear for sign in signs):
        return None
    return None if case.system([*signs, *nonlinear.products(signs, case.box, case.budget)]).feasible else []


def split_factors(case: Case) -> list[Case] | None:
    for poly, signs in case.signs.items():
        if poly.is_linear or not _is_new(case, "factored", poly):
            continue
        if poly.inside(case.box).signs & ~signs and (factors := nonlinear.factors(poly, case.budget)):
            factor, power, rest = factors
            rest_signs = {POSITIVE: signs, NEGATIVE: flipped(signs) if power % 2 else signs}
            cases = [case.assuming(both(Sign(factor, side), Sign(rest, rest_signs[side]))) for side in rest_signs]
            return [*cases, case.assuming(Sign(factor, ZERO))] if signs & ZERO else cases
    return None


def _split_at_roots(case: Case) -> list[Case] | None:
    """A polynomial in one atom keeps its sign between its roots."""
    for poly, signs in case.signs.items():
        if poly.is_linear or len(poly.atoms) > 1 or not _is_new(case, "rooted", poly):
            continue
        if parts := nonlinear.sign_intervals(poly, case.budget):
            value = Poly.of(poly.atoms[0])
            return [case.assuming(*nonlinear.limits(value, part)) for part, possible in parts if possible & signs]
    return None


NONLINEAR = (_solve_equation, split_factors, _split_at_roots, _multiply_inequalities)
