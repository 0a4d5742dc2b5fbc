"""Steps of a proof that add what must be true in a case. Each gives the cases that replace it, or None."""

from collections.abc import Callable, Iterable
from itertools import combinations

from leafwise.symbolic.forms import TRUE, Condition, Gathering, Linear, OpaqueCall, Poly, Selection, Sign, Unknown
from leafwise.symbolic.intervals import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, flipped
from leafwise.symbolic.solving import nonlinear
from leafwise.symbolic.solving.cases import Case, both

Refute = Callable[[Condition, Iterable[Condition]], bool]

_AT_LEAST, _AT_MOST = POSITIVE | ZERO, NEGATIVE | ZERO


def _is_new(case: Case, *lemma: object) -> bool:
    new = lemma not in case.tried
    case.tried.add(lemma)
    return new


def facts(case: Case) -> list[Case] | None:
    found = [fact for atom in case.atoms if atom.facts and _is_new(case, "facts", atom) for fact in atom.facts]
    return [case.then(*found, urgent=False)] if found else None


def congruence(case: Case) -> list[Case] | None:
    """A function gives equal results for equal arguments, and rounding keeps their order."""
    calls = [(atom, atom.form) for atom in case.atoms if isinstance(atom.form, OpaqueCall)]
    case.effort.spend(len(calls) ** 2)
    for (a, first), (b, second) in combinations(calls, 2):
        if first.function == second.function and _is_new(case, a, b):
            gaps = [x - y for x, y in zip(first.arguments, second.arguments, strict=True)]
            gap = Poly.of(a) - Poly.of(b)
            if first.function.startswith("round"):
                sides = (ZERO, ZERO), (POSITIVE, _AT_LEAST), (NEGATIVE, _AT_MOST)
                return [case.then(Sign(gaps[0], before), Sign(gap, after)) for before, after in sides]
            same = both(*(Sign(each, ZERO) for each in gaps))
            return [case.then(same, Sign(gap, ZERO)), case.then(~same)]
    return None


def aggregates(case: Case, refute: Refute) -> list[Case] | None:
    """A sum has the sign that all its elements have, and a greatest value is that of some element."""

    def context(over: Gathering) -> list[Condition]:
        """What is supposed of one element says nothing of the others."""
        case.effort.spend(len(case.signs) + len(case.supposed))
        signs = [*(Sign(*pair) for pair in case.signs.items()), *case.supposed]
        return [sign for sign in signs if isinstance(sign, Sign) and sign.shape.within(over.kept)]

    gathered = [atom.form for atom in case.atoms if isinstance(atom.form, Linear | Selection)]
    plain = all(len(form.body.atoms) == 1 and isinstance(form.body.atoms[0].form, Unknown) for form in gathered)
    if (
        plain
        and len({form.body.atoms[0] for form in gathered}) == len(gathered)
        and not any(isinstance(form, Selection) and form.where is not TRUE for form in gathered)
    ):
        return None  # Each is of a different input, so its range says all that there is to say.
    for poly in list(case.signs):
        for over, (total, body) in _regrouped(poly).items():
            if not _is_new(case, over, total, bool(case.spare)):
                continue
            known, signs = context(over), total.inside(case.box).signs
            found: list[Condition] = [
                Sign(total, ANY_SIGN - side)
                for side in (POSITIVE, NEGATIVE)
                if signs & side and refute(Sign(body, side), known)
            ]
            if found:
                return [case.then(*found)]
    for atom in case.atoms:
        if isinstance(form := atom.form, Selection) and _is_new(case, "attained", atom, bool(case.spare)):
            attained = both(form.where, Sign(Poly.of(atom) - form.body, ZERO))
            if refute(attained, context(form.over)):
                return []
    return None


def _regrouped(poly: Poly) -> dict[Gathering, tuple[Poly, Poly]]:
    """For each way of gathering, the terms that are gathered so, and what they come to in one element."""
    found: dict[Gathering, tuple[list[Poly], list[Poly]]] = {}
    for monomial, coefficient in poly.terms.items():
        for atom, power in monomial:
            rest = Poly({tuple(pair for pair in monomial if pair[0] is not atom): coefficient})
            form = atom.form
            if isinstance(form, Linear) and power == 1 and (not rest.atoms or rest.shape.within(form.over.kept)):
                totals, bodies = found.setdefault(form.over, ([], []))
                totals.append(Poly({monomial: coefficient}))
                bodies.append(rest * form.body)
    return {over: (Poly.total(totals), Poly.total(bodies)) for over, (totals, bodies) in found.items()}


def _solved(case: Case) -> list[Case] | None:
    """An equation gives an atom its value, which matters only if the atom is in a product."""
    curved = {atom for poly in case.signs if not poly.is_linear for atom in poly.atoms}
    for poly, signs in case.signs.items():
        for atom in poly.atoms if signs == ZERO and poly.is_linear else ():
            if atom in curved:
                value = Poly.of(atom) - poly.scaled(1 / poly.terms[((atom, 1),)])
                return [case.then(*nonlinear.limits(value, atom.interval), put=(atom, value))]
    return None


def _multiplied(case: Case) -> list[Case] | None:
    signs = case.inequalities()
    if all(sign.poly.is_linear for sign in signs):
        return None
    return None if case.system([*signs, *nonlinear.products(signs, case.box, case.effort)]).feasible else []


def factored(case: Case) -> list[Case] | None:
    for poly, signs in case.signs.items():
        if poly.is_linear or not _is_new(case, "factored", poly):
            continue
        if poly.inside(case.box).signs & ~signs and (found := nonlinear.factors(poly, case.effort)):
            factor, power, rest = found
            options = [
                both(Sign(factor, POSITIVE), Sign(rest, signs)),
                both(Sign(factor, NEGATIVE), Sign(rest, flipped(signs) if power % 2 else signs)),
                *([Sign(factor, ZERO)] if signs & ZERO else []),
            ]
            return [case.then(option) for option in options]
    return None


def _rooted(case: Case) -> list[Case] | None:
    """A polynomial in one atom keeps its sign between its roots."""
    for poly, signs in case.signs.items():
        if poly.is_linear or len(poly.atoms) > 1 or not _is_new(case, "rooted", poly):
            continue
        if parts := nonlinear.stretches(poly, case.effort):
            value = Poly.of(poly.atoms[0])
            return [case.then(*nonlinear.limits(value, part)) for part, possible in parts if possible & signs]
    return None


NONLINEAR = (_solved, factored, _rooted, _multiplied)
