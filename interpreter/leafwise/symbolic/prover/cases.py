"""One case of a proof: the signs that are assumed in it, and the disjunctions that are still to be split."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from sympy import Expr

from leafwise.symbolic.budget import Budget
from leafwise.symbolic.certificates import Confirmer, signs_of
from leafwise.symbolic.elimination import LinearSystem, Product, terms_of
from leafwise.symbolic.estimates import estimate, monomial_limits
from leafwise.symbolic.intervals import Interval, bits
from leafwise.symbolic.polynomials import (
    ONE,
    And,
    Atom,
    Condition,
    Max,
    NotAnd,
    Sign,
    atoms,
    degree,
    divisors,
    expanded,
    is_gate,
    is_linear,
    powers,
    scaled,
    terms,
)
from leafwise.symbolic.signs import AT_LEAST_ZERO, NEGATIVE, NONZERO, POSITIVE, flipped

_COLLECTIONS = ("signs", "values", "goal_splits", "premise_splits", "assumed", "on_atoms", "box", "applied_lemmas")


def both(*parts: Condition) -> Condition:
    return And(parts)


def gates(value: Expr) -> list[Atom]:
    return list(filter(is_gate, atoms(value)))


@dataclass
class Case:
    budget: Budget
    signs: dict[Expr, int] = field(default_factory=dict)
    """The signs that each polynomial may have, with `values` substituted. Only one with a gate has negative powers."""
    values: dict[Atom, Expr] = field(default_factory=dict)
    goal_splits: list[NotAnd] = field(default_factory=list)
    premise_splits: list[NotAnd] = field(default_factory=list)
    """Disjunctions from the premises, which are split after those from the goal since they seldom matter."""
    assumed: dict[Condition, None] = field(default_factory=dict)
    on_atoms: dict[Atom, tuple[Sign, ...]] = field(default_factory=dict)
    """The conditions that bound a single atom."""
    box: dict[Atom, Interval] = field(default_factory=dict)
    applied_lemmas: set[object] = field(default_factory=set)
    """The lemmas that have been applied already."""
    closed: bool = False
    """Whether it assumes a condition and its opposite, or one that SymPy has confirmed to be impossible."""

    def assuming(
        self, *conditions: Condition, substitute: tuple[Atom, Expr] | None = None, from_goal: bool = True
    ) -> "Case":
        """A narrower case, in which the conditions hold too. `substitute` gives an atom a value."""
        self.budget.spend(5 + (len(self.assumed) + len(self.values)) // 20 + len(self.signs))
        case = replace(self, **{name: getattr(self, name).copy() for name in _COLLECTIONS})
        case._assume(conditions, from_goal=from_goal)
        if substitute:
            atom, value = substitute
            case.values[atom] = value
            for expr in [expr for expr in case.signs if atom in atoms(expr)]:
                if expr in case.signs and not case.closed:
                    case._assume(case._add_sign(Sign(expr, case.signs.pop(expr))), from_goal=True)
        return case

    @property
    def atoms(self) -> list[Atom]:
        return list(dict.fromkeys(atom for expr in self.signs for atom in atoms(expr)))

    @property
    def _confirmer(self) -> Confirmer:
        return Confirmer(self.on_atoms, self.box)

    def _assume(self, conditions: Iterable[Condition], *, from_goal: bool) -> None:
        pending = list(conditions)[::-1]
        while pending and not self.closed:
            self.budget.spend(1)
            if (condition := pending.pop()) in self.assumed:
                continue
            self.closed = ~condition in self.assumed
            self.assumed[condition] = None
            match condition:
                case And():
                    pending += reversed(condition.parts)
                case NotAnd():
                    (self.goal_splits if from_goal else self.premise_splits).append(condition)
                case Sign():
                    pending += self._add_sign(condition)

    def _add_sign(self, sign: Sign) -> list[Condition]:
        """Record a sign condition; or, if it has a divisor, return conditions to assume in its place."""
        expr, signs = sign.expr, sign.signs
        while True:
            self.budget.spend(3 * len(terms(expr)) + len(atoms(expr)))
            if gate_atoms := gates(expr):
                if substitutable := [atom for atom in gate_atoms if atom in self.values]:
                    expr = self._substituted(expr, substitutable[0])
                    continue
                break
            possible = estimate(expr, self.box).signs
            if not possible & signs and self._confirmer.rules_out(Sign(expr, signs)):
                self.closed = True
                return []
            if divisor := next(iter(divisors(expr)), None):
                return self._without_divisor(expr, signs, divisor)
            if not atoms(expr) or not estimate(expr).signs & ~signs:
                return []
            if not (substitutable := [atom for atom in atoms(expr) if atom in self.values]):
                signs &= signs_of(expr) if signs & ~estimate(expr).signs else signs
                break
            expr = self._substituted(expr, max(substitutable, key=lambda atom: atom.serial))
        self._record(expr, signs)
        return []

    def _record(self, expr: Expr, signs: int) -> None:
        scale = next(reversed(terms(expr).values()))
        expr, signs = scaled(expr, 1 / scale), signs if scale > 0 else flipped(signs)
        self.signs[expr] = signs = signs & self.signs.get(expr, signs)
        self.closed |= not signs
        if signs and is_linear(expr) and len(atoms(expr)) == 1:
            [atom] = atoms(expr)
            known = self.on_atoms[atom] = *self.on_atoms.get(atom, ()), Sign(expr, signs)
            self.box[atom] = self.box.get(atom, atom.estimate) & Interval.beside(
                -terms(expr).get(ONE, Fraction()), signs
            )
            if self.box[atom].is_empty:
                rows = self._confirmer.premises(atom)
                self.closed |= self._confirmer.accepts(LinearSystem(rows, self.budget).certificate(), known)

    def _without_divisor(self, expr: Expr, signs: int, divisor: Atom) -> list[Condition]:
        """The sign condition multiplied through by a divisor, which is not zero since the value was worked out."""
        power = -min(dict(powers(monomial)).get(divisor, 0) for monomial in terms(expr))
        numerator = expanded(expr * divisor**power)
        if power % 2 == 0 or signs == flipped(signs):
            return [Sign(divisor, NONZERO), Sign(numerator, signs)]
        by_side = {POSITIVE: signs, NEGATIVE: flipped(signs)}
        possible = (side for side in by_side if not self._confirmer.rules_out(Sign(divisor, side)))
        sides = [both(Sign(divisor, side), Sign(numerator, by_side[side])) for side in possible]
        return sides if len(sides) == 1 else [~both(*(~side for side in sides))]

    def _substituted(self, expr: Expr, atom: Atom) -> Expr:
        value = self.values[atom]
        size, digits = len(terms(value)), max(map(bits, terms(value).values()), default=0)
        for monomial, coefficient in terms(expr).items():
            if power := dict(powers(monomial)).get(atom, 0):
                count = math.comb(size + power - 1, power) if size else 0
                self.budget.spend(count * power * (2 + (bits(coefficient) + power * digits) // 100))
        return expanded(expr.xreplace({atom: value}))

    def inequalities(self) -> list[Sign]:
        rows = [Sign(expr, signs) for expr, signs in self.signs.items() if not gates(expr)]
        for atom in dict.fromkeys(atom for sign in rows for atom in atoms(sign.expr)):
            if isinstance(atom.form, Max):
                rows += [Sign(atom - part, AT_LEAST_ZERO) for part in (atom.form.a, atom.form.b)]
        return rows

    def system(self, signs: list[Sign], products: Iterable[Product] = ()) -> LinearSystem:
        rows = [*((sign,) for sign in signs), *products]
        monomials = dict.fromkeys(monomial for row in rows for monomial in terms_of(row) if monomial is not ONE)
        self.budget.spend(5 * sum(map(degree, monomials)))
        limits = ((limit,) for monomial in monomials for limit in monomial_limits(monomial, self.box))
        return LinearSystem([*rows, *limits], self.budget)

    def refutes(self, signs: list[Sign], products: Iterable[Product] = ()) -> bool:
        """Whether SymPy confirms that the conditions cannot hold. The products are of them and of limits."""
        return self._confirmer.accepts(self.system(signs, products).certificate(), set(signs))

    def is_possible(self) -> bool:
        """Whether the case may hold. False is certain, and True is not."""
        if self.closed:
            return False
        signs = self.inequalities()
        self.budget.spend(sum(len(terms(sign.expr)) for sign in signs))
        if any(sign.signs == NONZERO and self._confirmer.rules_out(sign) for sign in signs):
            return False
        joint = [sign for sign in signs if len(atoms(sign.expr)) > 1 or not is_linear(sign.expr)]
        return not joint or not self.refutes(joint)
