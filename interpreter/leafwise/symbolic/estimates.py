"""Quick estimates by interval arithmetic. They steer the search for a proof, and no proof relies on them."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

from sympy import Expr

from leafwise.symbolic.intervals import Interval
from leafwise.symbolic.polynomials import CACHED, ONE, Atom, Sign, atoms, less, powers, terms
from leafwise.symbolic.signs import NEGATIVE, POSITIVE, ZERO

Box = Mapping[Atom, Interval]
"""Narrower intervals for some atoms, which hold in one case of a proof."""

_UNIT = Interval.at(Fraction(1))


def monomial_estimate(monomial: Expr, box: Box) -> Interval:
    result = None
    for atom, power in powers(monomial):
        factor = box.get(atom, atom.estimate) ** power
        result = result * factor if result else factor
    return result or _UNIT


def estimate(value: Expr, box: Box | None = None) -> Interval:
    if box and any(atom in box for atom in atoms(value)):
        return _estimate_in(value, box)
    return _estimate(value)


@lru_cache(CACHED)
def _estimate(value: Expr) -> Interval:
    return _estimate_in(value, {})


def _estimate_in(value: Expr, box: Box) -> Interval:
    result = None
    for monomial, coefficient in terms(value).items():
        term = Interval.at(coefficient) if monomial is ONE else monomial_estimate(monomial, box).scaled(coefficient)
        result = result + term if result else term
    return result or Interval.at(Fraction(0))


@lru_cache(CACHED)
def limits(value: Expr, interval: Interval) -> tuple[Sign, ...]:
    """The conditions that a value lies in an interval."""
    ends = (interval.low, POSITIVE), (interval.high, NEGATIVE)
    return tuple(
        Sign(less(value, end.value), side if end.open else side | ZERO) for end, side in ends if not end.infinite
    )


def monomial_limits(monomial: Expr, box: Box) -> tuple[Sign, ...]:
    if box and any(atom in box for atom in atoms(monomial)):
        return limits(monomial, monomial_estimate(monomial, box))
    return _monomial_limits(monomial)


@lru_cache(CACHED)
def _monomial_limits(monomial: Expr) -> tuple[Sign, ...]:
    return limits(monomial, monomial_estimate(monomial, {}))
