"""One case of a proof: the signs that are supposed in it, and what is still to be split."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction

from leafwise.symbolic.effort import Effort
from leafwise.symbolic.forms import Atom, Branch, Condition, Every, Greater, NotEvery, Poly, Sign, rank, span_of
from leafwise.symbolic.intervals import NEGATIVE, POSITIVE, ZERO, Interval, bits, flipped
from leafwise.symbolic.solving.linear import System
from leafwise.symbolic.solving.nonlinear import limits


def both(*parts: Condition) -> Condition:
    return Every(parts)


def one_or_other(*parts: Condition) -> Condition:
    return ~Every(tuple(~part for part in parts))


def gates(poly: Poly) -> list[Atom]:
    return [atom for atom in poly.atoms if isinstance(atom.form, Branch) and atom.form.gate]


@dataclass
class Case:
    effort: Effort
    signs: dict[Poly, int] = field(default_factory=dict)
    """With `values` put in. Only a polynomial that still has a gate has negative powers."""
    values: dict[Atom, Poly] = field(default_factory=dict)
    urgent: list[NotEvery] = field(default_factory=list)
    spare: list[NotEvery] = field(default_factory=list)
    """Alternatives in the background, which are split last since they seldom matter."""
    supposed: dict[Condition, None] = field(default_factory=dict)
    box: dict[Atom, Interval] = field(default_factory=dict)
    tried: set[object] = field(default_factory=set)
    """The lemmas that have been drawn already."""
    closed: bool = False

    def then(self, *conditions: Condition, put: tuple[Atom, Poly] | None = None, urgent: bool = True) -> "Case":
        """A narrower case. `put` gives an atom its value."""
        self.effort.spend(5 + (len(self.supposed) + len(self.values)) // 20 + len(self.signs))
        copies = {
            name: getattr(self, name).copy() for name in ("signs", "values", "urgent", "spare", "supposed", "box")
        }
        case = replace(self, tried=set(self.tried), **copies)
        case._suppose(conditions, urgent=urgent)
        if put:
            atom, case.values[atom] = put
            for poly in [poly for poly in case.signs if atom in poly.atoms]:
                if poly in case.signs:
                    case._suppose(case._admit(Sign(poly, case.signs.pop(poly))), urgent=True)
        return case

    @property
    def atoms(self) -> list[Atom]:
        return list(dict.fromkeys(atom for poly in self.signs for atom in poly.atoms))

    def _suppose(self, conditions: Iterable[Condition], *, urgent: bool) -> None:
        pending = list(conditions)[::-1]
        while pending and not self.closed:
            self.effort.spend(1)
            if (condition := pending.pop()) in self.supposed:
                continue
            self.closed = ~condition in self.supposed
            self.supposed[condition] = None
            match condition:
                case Every():
                    pending += reversed(condition.parts)
                case NotEvery():
                    (self.urgent if urgent else self.spare).append(condition)
                case Sign():
                    pending += self._admit(condition)

    def _admit(self, sign: Sign) -> list[Condition]:
        """Record a sign, or give the conditions that stand for it."""
        poly, signs = sign.poly, sign.signs
        while True:
            self.effort.spend(3 * len(poly) + len(poly.atoms))
            if waiting := gates(poly):
                if known := [atom for atom in waiting if atom in self.values]:
                    poly = self._put(poly, known[0])
                    continue
                break
            possible = poly.inside(self.box).signs
            if not possible & signs:
                self.closed = True
                return []
            if divisor := next((pair[0] for monomial in poly.terms for pair in monomial if pair[1] < 0), None):
                return self._cleared(poly, signs, divisor)
            if not possible & ~signs and (not poly.atoms or not poly.interval.signs & ~signs):
                return []
            if not (known := [atom for atom in poly.atoms if atom in self.values]):
                signs &= poly.interval.signs
                break
            poly = self._put(poly, max(known, key=lambda atom: atom.number))
        leading = poly.terms[max(poly.terms, key=rank)]
        poly, signs = poly.scaled(1 / leading), signs if leading > 0 else flipped(signs)
        self.signs[poly] = signs = signs & self.signs.get(poly, signs)
        self.closed |= not signs
        if poly.is_linear and len(poly.atoms) == 1:
            [atom] = poly.atoms
            self.box[atom] = self.box.get(atom, atom.interval) & Interval.beside(-poly.terms.get((), Fraction()), signs)
            self.closed |= self.box[atom].is_empty
        return []

    def _cleared(self, poly: Poly, signs: int, divisor: Atom) -> list[Condition]:
        """The value has been worked out, so its divisor is not zero."""
        power = -min(dict(monomial).get(divisor, 0) for monomial in poly.terms)
        whole, factor = poly * Poly({((divisor, power),): Fraction(1)}), Poly.of(divisor)
        if power % 2 == 0 or signs == flipped(signs):
            return [Sign(factor, POSITIVE | NEGATIVE), Sign(whole, signs)]
        sides = [
            both(Sign(factor, side), Sign(whole, turned))
            for side, turned in ((POSITIVE, signs), (NEGATIVE, flipped(signs)))
            if side & self.box.get(divisor, divisor.interval).signs
        ]
        return sides if len(sides) == 1 else [one_or_other(*sides)]

    def _put(self, poly: Poly, atom: Atom) -> Poly:
        value, terms = self.values[atom], []
        for monomial, coefficient in poly.terms.items():
            term = Poly({tuple(pair for pair in monomial if pair[0] is not atom): coefficient})
            for _ in range(dict(monomial).get(atom, 0)):
                self.effort.spend(len(term) * len(value) * (2 + max(map(bits, term.terms.values()), default=0) // 100))
                term *= value
            terms.append(term)
        return Poly.total(terms)

    def inequalities(self) -> list[Sign]:
        found = [Sign(poly, signs) for poly, signs in self.signs.items() if not gates(poly)]
        for atom in dict.fromkeys(atom for sign in list(found) for atom in sign.poly.atoms):
            if isinstance(atom.form, Greater):
                found += [Sign(Poly.of(atom) - part, POSITIVE | ZERO) for part in (atom.form.a, atom.form.b)]
        return found

    def system(self, signs: list[Sign]) -> System:
        return System([*signs, *self._bounds(signs)], self.effort)

    def _bounds(self, signs: list[Sign]) -> Iterator[Sign]:
        for monomial in dict.fromkeys(monomial for sign in signs for monomial in sign.poly.terms if monomial):
            self.effort.spend(5 * sum(abs(power) for _, power in monomial))
            yield from limits(Poly({monomial: Fraction(1)}), span_of(monomial, self.box))

    def is_possible(self) -> bool:
        """False only if it is certainly not."""
        if self.closed:
            return False
        signs = self.inequalities()
        self.effort.spend(sum(len(sign.poly) for sign in signs))
        unequal = (sign for sign in signs if sign.signs == POSITIVE | NEGATIVE)
        if any(sign.poly.inside(self.box).signs == ZERO for sign in unequal):
            return False
        joint = [sign for sign in signs if len(sign.poly.atoms) > 1 or not sign.poly.is_linear]
        return not joint or self.system(joint).feasible
