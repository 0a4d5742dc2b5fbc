"""One case of a proof: the signs that are assumed in it, and the disjunctions that are still to be split."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction

from leafwise.symbolic.budget import Budget
from leafwise.symbolic.intervals import AT_LEAST_ZERO, NEGATIVE, NONZERO, POSITIVE, ZERO, Interval, bits, flipped
from leafwise.symbolic.polynomials import (
    And,
    Atom,
    Branch,
    Condition,
    Max,
    NotAnd,
    Poly,
    Sign,
    interval_of,
    rank,
    without,
)
from leafwise.symbolic.prover.linear import LinearSystem
from leafwise.symbolic.prover.nonlinear import limits

_COLLECTIONS = ("signs", "values", "goal_splits", "premise_splits", "assumed", "box", "applied_lemmas")


def both(*parts: Condition) -> Condition:
    return And(parts)


def gates(poly: Poly) -> list[Atom]:
    return [atom for atom in poly.atoms if isinstance(atom.form, Branch) and atom.form.gate]


@dataclass
class Case:
    budget: Budget
    signs: dict[Poly, int] = field(default_factory=dict)
    """The signs that each polynomial may have, with `values` substituted. Only one with a gate has negative powers."""
    values: dict[Atom, Poly] = field(default_factory=dict)
    goal_splits: list[NotAnd] = field(default_factory=list)
    premise_splits: list[NotAnd] = field(default_factory=list)
    """Disjunctions from the premises, which are split after those from the goal since they seldom matter."""
    assumed: dict[Condition, None] = field(default_factory=dict)
    box: dict[Atom, Interval] = field(default_factory=dict)
    applied_lemmas: set[object] = field(default_factory=set)
    """The lemmas that have been applied already."""
    closed: bool = False

    def assuming(
        self, *conditions: Condition, substitute: tuple[Atom, Poly] | None = None, from_goal: bool = True
    ) -> "Case":
        """A narrower case, in which the conditions hold too. `substitute` gives an atom a value."""
        self.budget.spend(5 + (len(self.assumed) + len(self.values)) // 20 + len(self.signs))
        case = replace(self, **{name: getattr(self, name).copy() for name in _COLLECTIONS})
        case._assume(conditions, from_goal=from_goal)
        if substitute:
            atom, value = substitute
            case.values[atom] = value
            for poly in [poly for poly in case.signs if atom in poly.atoms]:
                if poly in case.signs:
                    case._assume(case._add_sign(Sign(poly, case.signs.pop(poly))), from_goal=True)
        return case

    @property
    def atoms(self) -> list[Atom]:
        return list(dict.fromkeys(atom for poly in self.signs for atom in poly.atoms))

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
        poly, signs = sign.poly, sign.signs
        while True:
            self.budget.spend(3 * len(poly) + len(poly.atoms))
            if gate_atoms := gates(poly):
                if substitutable := [atom for atom in gate_atoms if atom in self.values]:
                    poly = self._substituted(poly, substitutable[0])
                    continue
                break
            possible = poly.inside(self.box).signs
            if not possible & signs:
                self.closed = True
                return []
            if divisor := next((atom for monomial in poly.terms for atom, power in monomial if power < 0), None):
                return self._without_divisor(poly, signs, divisor)
            if not possible & ~signs and (not poly.atoms or not poly.interval.signs & ~signs):
                return []
            if not (substitutable := [atom for atom in poly.atoms if atom in self.values]):
                signs &= poly.interval.signs
                break
            poly = self._substituted(poly, max(substitutable, key=lambda atom: atom.number))
        self._record(poly, signs)
        return []

    def _record(self, poly: Poly, signs: int) -> None:
        leading = poly.terms[max(poly.terms, key=rank)]
        poly, signs = poly.scaled(1 / leading), signs if leading > 0 else flipped(signs)
        self.signs[poly] = signs = signs & self.signs.get(poly, signs)
        self.closed |= not signs
        if poly.is_linear and len(poly.atoms) == 1:
            [atom] = poly.atoms
            self.box[atom] = self.box.get(atom, atom.interval) & Interval.beside(-poly.terms.get((), Fraction()), signs)
            self.closed |= self.box[atom].is_empty

    def _without_divisor(self, poly: Poly, signs: int, divisor: Atom) -> list[Condition]:
        """The sign condition multiplied through by a divisor, which is not zero since the value was worked out."""
        power = -min(dict(monomial).get(divisor, 0) for monomial in poly.terms)
        numerator, factor = poly * Poly.of(((divisor, power),)), Poly.of(divisor)
        if power % 2 == 0 or signs == flipped(signs):
            return [Sign(factor, NONZERO), Sign(numerator, signs)]
        possible = self.box.get(divisor, divisor.interval).signs
        by_side = {POSITIVE: signs, NEGATIVE: flipped(signs)}
        sides = [both(Sign(factor, side), Sign(numerator, by_side[side])) for side in by_side if side & possible]
        return sides if len(sides) == 1 else [~both(*(~side for side in sides))]

    def _substituted(self, poly: Poly, atom: Atom) -> Poly:
        value, terms = self.values[atom], []
        for monomial, coefficient in poly.terms.items():
            term = Poly({without(atom, monomial): coefficient})
            for _ in range(dict(monomial).get(atom, 0)):
                self.budget.spend(len(term) * len(value) * (2 + max(map(bits, term.terms.values()), default=0) // 100))
                term *= value
            terms.append(term)
        return Poly.total(terms)

    def inequalities(self) -> list[Sign]:
        rows = [Sign(poly, signs) for poly, signs in self.signs.items() if not gates(poly)]
        for atom in dict.fromkeys(atom for sign in rows for atom in sign.poly.atoms):
            if isinstance(atom.form, Max):
                rows += [Sign(Poly.of(atom) - part, AT_LEAST_ZERO) for part in (atom.form.a, atom.form.b)]
        return rows

    def system(self, signs: list[Sign]) -> LinearSystem:
        return LinearSystem([*signs, *self._bounds(signs)], self.budget)

    def _bounds(self, signs: list[Sign]) -> Iterator[Sign]:
        for monomial in dict.fromkeys(monomial for sign in signs for monomial in sign.poly.terms if monomial):
            self.budget.spend(5 * sum(abs(power) for _, power in monomial))
            yield from limits(Poly.of(monomial), interval_of(monomial, self.box))

    def is_possible(self) -> bool:
        """Whether the case may hold. False is certain, and True is not."""
        if self.closed:
            return False
        signs = self.inequalities()
        self.budget.spend(sum(len(sign.poly) for sign in signs))
        unequal = (sign for sign in signs if sign.signs == NONZERO)
        if any(sign.poly.inside(self.box).signs == ZERO for sign in unequal):
            return False
        joint = [sign for sign in signs if len(sign.poly.atoms) > 1 or not sign.poly.is_linear]
        return not joint or self.system(joint).feasible
