"""What can be said of polynomials that are not linear: their factors, their roots, and products of inequalities."""

from collections.abc import Iterator
from itertools import pairwise

import sympy
from sympy import Expr

from leafwise.symbolic.budget import Budget
from leafwise.symbolic.elimination import Product
from leafwise.symbolic.estimates import Box, monomial_limits
from leafwise.symbolic.intervals import bits
from leafwise.symbolic.operators import fraction, number
from leafwise.symbolic.polynomials import ONE, Sign, atoms, degree, divisors, expanded, powers, terms
from leafwise.symbolic.signs import ANY_SIGN, NONZERO, ZERO, Range, sign_of

# SymPy's work on these cannot be counted, so it is given only what is small.
_MOST_TERMS, _MOST_ATOMS, _HIGHEST_DEGREE, _MOST_BITS = 24, 8, 8, 200
_COST = 1_500


def _small_polynomial(expr: Expr, budget: Budget) -> sympy.Poly | None:
    coefficients = terms(expr)
    if len(coefficients) > _MOST_TERMS or len(atoms(expr)) > _MOST_ATOMS:
        return None
    if max(map(bits, coefficients.values())) > _MOST_BITS or max(map(degree, coefficients)) > _HIGHEST_DEGREE:
        return None
    budget.spend(_COST)
    return sympy.Poly(expr, *atoms(expr), domain=sympy.QQ)


def factors(expr: Expr, budget: Budget) -> tuple[Expr, int, Expr] | None:
    """One factor, its power, and the rest; None if there is no proper factor, or none is found."""
    for atom in atoms(expr):
        if (power := min(dict(powers(monomial)).get(atom, 0) for monomial in terms(expr))) > 0:
            return atom, power, expanded(expr / atom**power)
    if (polynomial := _small_polynomial(expr, budget)) is None:
        return None
    irreducible = polynomial.factor_list()[1]
    if len(irreducible) == 1 and irreducible[0][1] == 1:
        return None
    first, power = irreducible[0]
    return first.as_expr(), power, polynomial.exquo(first**power).as_expr()


def sign_ranges(expr: Expr, budget: Budget) -> list[tuple[Range, int]]:
    """For a polynomial in one atom, ranges that cover every number, each with the signs that it may have there."""
    if (polynomial := _small_polynomial(expr, budget)) is None:
        return []
    roots = [tuple(map(fraction, ends)) for ends, _ in polynomial.intervals(eps=sympy.Rational(1, 10**12))]
    pieces: list[tuple[Range, int]] = [({"min": low, "max": high}, ANY_SIGN) for low, high in roots]
    for before, after in pairwise([None, *roots, None]):
        gap = ({"above": before[1]} if before else {}) | ({"below": after[0]} if after else {})
        low = gap.get("above", gap.get("below", 1) - 1)
        high = gap.get("below", low + 1)
        if low < high:
            pieces.append((gap, sign_of(fraction(polynomial.eval(number(low + high) / 2)))))
    return pieces


def products(signs: list[Sign], box: Box, budget: Budget, *, of_limits: bool = False) -> Iterator[Product]:
    """Inequalities, or only limits, multiplied by limits, wherever that relates monomials which are already there."""
    present = dict.fromkeys(monomial for sign in signs for monomial in terms(sign.expr) if monomial is not ONE)
    unknowns = dict.fromkeys(atom for monomial in present for atom, _ in powers(monomial))
    limits = [limit for atom in unknowns for limit in monomial_limits(atom, box)]
    for sign in limits if of_limits else (*signs, *limits):
        if sign.signs == NONZERO:
            continue
        budget.spend(len(present) * len(terms(sign.expr)))
        parts = [part for part in terms(sign.expr) if part is not ONE]
        for factor in dict.fromkeys(whole / part for part in parts for whole in present if _divides(part, whole)):
            if sign.signs == ZERO:
                yield sign, Sign(factor, ANY_SIGN)
            else:
                yield from ((sign, limit) for limit in monomial_limits(factor, box))


def _divides(part: Expr, whole: Expr) -> bool:
    """Whether one monomial is a proper factor of another."""
    available = dict(powers(whole))
    is_factor = all(available.get(atom, 0) >= power for atom, power in powers(part))
    return is_factor and part != whole and not divisors(whole)
