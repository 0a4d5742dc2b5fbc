"""What can be said of polynomials that are not linear: their factors, their roots, and products of inequalities."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

import sympy

from leafwise.symbolic.budget import Budget
from leafwise.symbolic.intervals import ANY_SIGN, NEGATIVE, NONZERO, POSITIVE, ZERO, Interval, bits
from leafwise.symbolic.polynomials import Atom, Monomial, Poly, Sign, interval_of, product

# SymPy's work cannot be counted, so it is given only what is small.
_MOST_TERMS, _MOST_ATOMS, _HIGHEST_DEGREE, _MOST_BITS = 24, 8, 8, 200
_COST = 1_500


def _to_sympy(poly: Poly, budget: Budget) -> Any:
    """The polynomial as SymPy's, with a variable for each atom; None if it is too large."""
    if len(poly) > _MOST_TERMS or len(poly.atoms) > _MOST_ATOMS or max(map(bits, poly.terms.values())) > _MOST_BITS:
        return None
    if any(sum(power for _, power in monomial) > _HIGHEST_DEGREE for monomial in poly.terms):
        return None
    budget.spend(_COST)
    terms = {
        tuple(dict(monomial).get(atom, 0) for atom in poly.atoms): sympy.QQ(number.numerator, number.denominator)
        for monomial, number in poly.terms.items()
    }
    return sympy.Poly.from_dict(terms, sympy.symbols(f"x:{len(poly.atoms)}"), domain=sympy.QQ)


def factors(poly: Poly, budget: Budget) -> tuple[Poly, int, Poly] | None:
    """One factor, its power, and the rest; None if there is no proper factor, or none is found."""
    for atom in poly.atoms:
        if (power := min(dict(monomial).get(atom, 0) for monomial in poly.terms)) > 0:
            return Poly.of(atom), power, poly * Poly.of(((atom, -power),))
    if (converted := _to_sympy(poly, budget)) is None:
        return None
    irreducible = converted.factor_list()[1]
    if len(irreducible) == 1 and irreducible[0][1] == 1:
        return None

    def from_sympy(part: Any) -> Poly:
        return Poly.collect((_monomial(poly.atoms, powers), Fraction(n.p, n.q)) for powers, n in part.terms())

    first, power = irreducible[0]
    return from_sympy(first), power, from_sympy(converted.exquo(first**power))


def _monomial(atoms: list[Atom], powers: tuple[int, ...]) -> Monomial:
    return tuple(sorted((pair for pair in zip(atoms, powers, strict=True) if pair[1]), key=lambda pair: pair[0].number))


def sign_intervals(poly: Poly, budget: Budget) -> list[tuple[Interval, int]]:
    """For a polynomial in one atom, intervals that cover every number, each with the signs that it may have there."""
    if (converted := _to_sympy(poly, budget)) is None:
        return []
    isolated = converted.intervals(eps=sympy.Rational(1, 10**12))
    roots = [tuple(Fraction(end.p, end.q) for end in ends) for ends, _ in isolated]
    pieces = [(Interval.around(map(Interval.at, ends)), ANY_SIGN) for ends in roots]
    for before, after in pairwise([None, *roots, None]):
        gap = Interval.beside(before[1], POSITIVE) if before else Interval()
        gap &= Interval.beside(after[0], NEGATIVE) if after else Interval()
        if not gap.is_empty:
            pieces.append((gap, poly.inside({poly.atoms[0]: Interval.at(gap.simplest())}).signs))
    return pieces


def limits(value: Poly, interval: Interval) -> Iterator[Sign]:
    """The conditions that a value lies in an interval."""
    for end, side in (interval.low, POSITIVE), (interval.high, NEGATIVE):
        if not end.infinite:
            yield Sign(value - Poly.of(end.value), side if end.open else side | ZERO)


def products(signs: list[Sign], box: Mapping[Atom, Interval], budget: Budget) -> Iterator[Sign]:
    """Inequalities multiplied by bounds, wherever that relates monomials which are already there."""
    present = dict.fromkeys(monomial for sign in signs for monomial in sign.poly.terms if monomial)
    atoms = dict.fromkeys(atom for monomial in present for atom, _ in monomial)
    bounds = [sign for atom in atoms for sign in limits(Poly.of(atom), box.get(atom, atom.interval))]
    for sign in (*signs, *bounds):
        if sign.signs == NONZERO:
            continue
        budget.spend(len(present) * len(sign.poly))
        inverses = (tuple((atom, -power) for atom, power in part) for part in sign.poly.terms if part)
        for monomial in dict.fromkeys(product(multiple, inverse) for inverse in inverses for multiple in present):
            if not monomial or any(power < 0 for _, power in monomial):
                continue
            factor = Poly.of(monomial)
            if sign.signs == ZERO:
                yield Sign(sign.poly * factor, ZERO)
                continue
            for bound in limits(factor, interval_of(monomial, box)):
                side = POSITIVE if bool(bound.signs & POSITIVE) == bool(sign.signs & POSITIVE) else NEGATIVE
                yield Sign(sign.poly * bound.poly, side | ((sign.signs | bound.signs) & ZERO))
