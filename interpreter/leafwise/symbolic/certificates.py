"""SymPy's confirmation of what `estimates` and `elimination` suggest. Every proof passes through here.

A certificate is accepted only if each condition in it is known, or is a limit that is confirmed in the same way, and
SymPy finds that their weighted sum is a number with an impossible sign.
"""

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import product

import sympy
from sympy import Expr

from leafwise.symbolic.budget import QUICK_STEPS, Budget
from leafwise.symbolic.elimination import Certificate, LinearSystem, Product, by_limits
from leafwise.symbolic.estimates import Box, estimate, limits, monomial_limits
from leafwise.symbolic.operators import fraction
from leafwise.symbolic.polynomials import (
    CACHED,
    FALSE,
    NIL,
    ONE,
    TRUE,
    Atom,
    Branch,
    Condition,
    LinearAggregate,
    Max,
    SelectedElement,
    Sign,
    Unexpanded,
    atoms,
    divisors,
    expanded,
    leading,
    less,
    powers,
    scaled,
    terms,
)
from leafwise.symbolic.signs import (
    ANY_SIGN,
    AT_LEAST_ZERO,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    RANGE_SIGNS,
    ZERO,
    Range,
    flipped,
    product_signs,
    sign_of,
)


def is_contradiction(certificate: Certificate) -> bool:
    """Whether the conditions cannot hold together: no weighted term is negative, and yet SymPy's sum is too small."""
    addends, is_strict = [], False
    for weight, factors in certificate:
        signs = sign_of(weight)
        for factor in factors:
            signs = product_signs(signs, factor.signs)
        if signs & NEGATIVE:
            return False
        is_strict |= signs == POSITIVE
        addends.append(scaled(_product_of(factors), weight))
    total = sympy.expand(sympy.Add(*addends))
    return bool(total.is_Rational and (total.p < 0 or (total.p == 0 and is_strict)))


def _product_of(factors: Product) -> Expr:
    return factors[0].expr if len(factors) == 1 else expanded(sympy.Mul(*(factor.expr for factor in factors)))


class Confirmer:
    def __init__(self, on_atoms: Mapping[Atom, Collection[Sign]], box: Box) -> None:
        """`on_atoms` has the conditions that are known of single atoms, and `box` is the estimate made from them."""
        self._on_atoms, self._box = on_atoms, box

    def accepts(self, certificate: Certificate | None, known: Collection[Sign]) -> bool:
        """Whether a certificate shows that the known conditions cannot hold together."""
        if not certificate:
            return False
        suggested = (factor for _, factors in certificate for factor in factors if factor not in known)
        return all(map(self._is_limit, suggested)) and is_contradiction(certificate)

    def rules_out(self, sign: Sign) -> bool:
        """Whether the limits of its monomials show that a condition cannot hold."""
        if sign.signs == NONZERO:
            return self.rules_out(Sign(sign.expr, POSITIVE)) and self.rules_out(Sign(sign.expr, NEGATIVE))
        return self.accepts(by_limits(sign, self._box), [sign])

    def _is_limit(self, limit: Sign) -> bool:
        """Whether a bound on one monomial holds."""
        monomials = [monomial for monomial in terms(limit.expr) if monomial is not ONE]
        if len(monomials) != 1 or limit.signs == ANY_SIGN:
            return limit.signs == ANY_SIGN
        if any(atom in self._on_atoms for atom in atoms(limit.expr)):
            return _follows(limit, self.premises(monomials[0]))
        return _always_holds(limit, monomials[0])

    def _limits(self, monomial: Expr) -> list[Sign]:
        return list(filter(self._is_limit, monomial_limits(monomial, self._box)))

    def premises(self, monomial: Expr) -> list[Product]:
        """What is known of a monomial's factors, and the products of that."""
        (atom, power), *others = powers(monomial)
        if monomial.is_Atom:
            return [(limit,) for limit in (*confirmed_limits(atom), *self._on_atoms.get(atom, ()))]
        known: list[Sign] = []
        if not others and power < 0:
            # A divisor is not zero, since the value was worked out, so its inverse has strictly its sign.
            first = self._limits(atom**-power)
            rows: list[Product] = [(limit,) for limit in first]
            sides = (side for side in (POSITIVE, NEGATIVE) if _follows(Sign(atom**-power, side | ZERO), rows))
            second = [Sign(monomial, side) for side in sides]
        else:
            factor = atom**power if others else atom
            first, second = self._limits(factor), self._limits(monomial / factor)
            known += [Sign(monomial, AT_LEAST_ZERO)] if not others and power % 2 == 0 else []
        return [*((sign,) for sign in (*known, *first, *second)), *product(first, second)]


_EVERYWHERE = Confirmer({}, {})


def _follows(sign: Sign, premises: list[Product]) -> bool:
    if (sign,) in premises:
        return True
    rows = [(~sign,), *premises]
    certificate = LinearSystem(rows, Budget(QUICK_STEPS)).certificate()
    return bool(certificate and all(row in rows for _, row in certificate) and is_contradiction(certificate))


@lru_cache(CACHED)
def _always_holds(limit: Sign, monomial: Expr) -> bool:
    return _follows(limit, _EVERYWHERE.premises(monomial))


def confirmed_limits(atom: Atom) -> tuple[Sign, ...]:
    """The limits of an atom's estimate that are confirmed. The atoms inside it go first, so that nothing recurses."""
    pending, unasked = [atom], set[Atom]()
    while pending:
        if (inner := pending.pop()).confirmed is None and inner not in unasked:
            unasked.add(inner)
            pending += (part for value in _values_in(inner) for part in atoms(value))
    for inner in sorted(unasked, key=lambda inner: inner.serial):
        inner.confirmed = tuple(limit for limit in limits(inner, inner.estimate) if _keeps_to(inner, limit))
    return atom.confirmed or ()


def _values_in(atom: Atom) -> tuple[Expr, ...]:
    match atom.form:
        case Max(a, b) | Branch(_, a, b):
            return a, b
        case Unexpanded(inner) | LinearAggregate(_, inner) | SelectedElement(_, _, inner):
            return (inner,)
    return ()


def _keeps_to(atom: Atom, limit: Sign) -> bool:
    """Whether a limit on an atom follows from what the atom stands for."""
    constant, rest = limit.expr.as_coeff_Add()
    if rest is not atom or limit.signs not in RANGE_SIGNS.values():
        return False

    def is_within(value: Expr) -> bool:
        return _EVERYWHERE.rules_out(~Sign(less(value, -fraction(constant)), limit.signs))

    match atom.form:
        case Max(a, b) if limit.signs & POSITIVE:
            return is_within(a) or is_within(b) or (a == -b and is_within(NIL))
        case LinearAggregate(over, body) if over.size:
            # A sum has at least one element, so it is as far from zero as any is, if all are on one side.
            return is_within(body) and _EVERYWHERE.rules_out(~Sign(body, limit.signs | ZERO))
    if values := _values_in(atom):
        return all(map(is_within, values))
    return bool(atom.ranges) and all(
        _follows(limit, [(sign,) for sign in inside(atom, bounds)]) for bounds in atom.ranges
    )


def inside(value: Expr, bounds: Range) -> Iterator[Sign]:
    """The conditions that a value lies in a range."""
    return (Sign(less(value, bound), RANGE_SIGNS[key]) for key, bound in bounds.items())


@lru_cache(CACHED)
def _never(sign: Sign) -> bool:
    return _EVERYWHERE.rules_out(sign)


@lru_cache(CACHED)
def signs_of(value: Expr) -> int:
    """The signs that a value may have."""
    if value.is_Rational:
        return sign_of(fraction(value))
    excluded = ANY_SIGN ^ estimate(value).signs
    return ANY_SIGN ^ excluded if excluded and _never(Sign(value, excluded)) else ANY_SIGN


def range_of(value: Expr) -> dict[str, Fraction]:
    """A least and a greatest value, as far as they are confirmed."""
    interval = estimate(value)
    ends = {key: end.value for key, end in (("min", interval.low), ("max", interval.high)) if not end.infinite}
    return {key: end for key, end in ends.items() if _never(~Sign(less(value, end), RANGE_SIGNS[key]))}


@lru_cache(CACHED)
def has_sign(value: Expr, signs: int) -> Condition:
    """A sign condition: TRUE or FALSE if limits settle it, or else scaled so that equal conditions are identical."""
    suggested = estimate(value).signs
    if value.is_Rational or not suggested & signs or not suggested & ~signs:
        possible = signs_of(value)
        if not possible & signs or not possible & ~signs:
            return TRUE if possible & signs else FALSE
    scale = leading(value)
    return Sign(scaled(value, 1 / scale), signs if scale > 0 else flipped(signs))


@lru_cache(CACHED)
def is_safe(value: Expr) -> bool:
    """Whether nothing in a value can divide by zero."""
    return all(atom.safe for atom in atoms(value)) and not any(signs_of(atom) & ZERO for atom in divisors(value))
