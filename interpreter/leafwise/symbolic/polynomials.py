"""The normal form of every value, a polynomial in atoms whose powers may be negative, and conditions on polynomials.

Yes is 1 and no is 0, and each text has a number. A series stands for its element at one arbitrary time and label.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from leafwise.symbolic.intervals import ANY_SIGN, ZERO, Interval, flipped
from leafwise.symbolic.shapes import SINGLE, Reduction, Shape


@dataclass(frozen=True)
class Unknown:
    """An input, a table, or anything else of which only the range is known."""

    role: str
    name: Hashable

    @property
    def short_name(self) -> Hashable:
        """The name without the type that an input's name comes with."""
        return self.name[0] if isinstance(self.name, tuple) else self.name


@dataclass(frozen=True)
class Unexpanded:
    """A polynomial that is not multiplied out, because it is large or is a divisor."""

    inner: "Poly"


@dataclass(frozen=True)
class Branch:
    test: "Condition"
    yes: "Poly"
    no: "Poly"
    gate: bool = False
    """Whether the branch is a filter's 1 or 0. Where a gate is 0, the factors beside it may have no value."""


@dataclass(frozen=True)
class Max:
    a: "Poly"
    b: "Poly"


@dataclass(frozen=True)
class OpaqueCall:
    """A function of single values, of which little is known but that equal arguments give equal results."""

    function: str
    arguments: "tuple[Poly, ...]"


@dataclass(frozen=True)
class LinearAggregate:
    """A sum of elements, or an average, or one that is picked out."""

    over: Reduction
    body: "Poly"


@dataclass(frozen=True)
class SelectedElement:
    """The greatest, first or last of the elements that pass a test."""

    which: str
    over: Reduction
    body: "Poly"
    where: "Condition"


AtomForm = Unknown | Unexpanded | Branch | Max | OpaqueCall | LinearAggregate | SelectedElement


@dataclass(eq=False, slots=True)
class Atom:
    number: int
    """Its place in the order of creation, which is after every atom inside it."""
    form: AtomForm
    shape: Shape
    interval: Interval
    safe: bool
    """Whether nothing inside it can divide by zero."""
    facts: "tuple[Condition, ...]" = ()


Monomial: TypeAlias = tuple[tuple[Atom, int], ...]


def product(a: Monomial, b: Monomial) -> Monomial:
    if not a or not b:
        return a or b
    powers = dict(a)
    for atom, power in b:
        powers[atom] = powers.get(atom, 0) + power
    return tuple(sorted((pair for pair in powers.items() if pair[1]), key=lambda pair: pair[0].number))


def without(atom: Atom, monomial: Monomial) -> Monomial:
    return tuple(factor for factor in monomial if factor[0] is not atom)


def rank(monomial: Monomial) -> list[tuple[int, int]]:
    return [(atom.number, power) for atom, power in monomial]


def interval_of(monomial: Monomial, box: Mapping[Atom, Interval]) -> Interval:
    result = None
    for atom, power in monomial:
        factor = box.get(atom, atom.interval) ** power
        result = result * factor if result else factor
    return result or _UNIT


class Poly:
    def __init__(self, terms: dict[Monomial, Fraction]) -> None:
        """`terms` has the coefficient of each monomial, and none may be zero."""
        self.terms = terms

    @staticmethod
    def of(value: Fraction | int | Atom | Monomial) -> "Poly":
        if isinstance(value, Atom):
            value = ((value, 1),)
        if isinstance(value, tuple):
            return Poly({value: Fraction(1)})
        return Poly({(): Fraction(value)} if value else {})

    @staticmethod
    def collect(terms: Iterable[tuple[Monomial, Fraction]]) -> "Poly":
        sums: dict[Monomial, Fraction] = {}
        for monomial, coefficient in terms:
            sums[monomial] = sums[monomial] + coefficient if monomial in sums else coefficient
        return Poly({monomial: coefficient for monomial, coefficient in sums.items() if coefficient})

    @staticmethod
    def total(parts: "Iterable[Poly]") -> "Poly":
        return Poly.collect(term for part in parts for term in part.terms.items())

    def __len__(self) -> int:
        return len(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly) and self.terms == other.terms

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset((monomial, n.numerator, n.denominator) for monomial, n in self.terms.items()))

    def __add__(self, other: "Poly") -> "Poly":
        return Poly.total((self, other))

    def __neg__(self) -> "Poly":
        return Poly({monomial: -coefficient for monomial, coefficient in self.terms.items()})

    def __sub__(self, other: "Poly") -> "Poly":
        return self + -other

    def __mul__(self, other: "Poly") -> "Poly":
        return Poly.collect((product(a, b), x * y) for a, x in self.terms.items() for b, y in other.terms.items())

    def scaled(self, factor: Fraction) -> "Poly":
        if factor == 1:
            return self
        return Poly({monomial: coefficient * factor for monomial, coefficient in self.terms.items() if factor})

    @property
    def constant(self) -> Fraction | None:
        return self.terms.get((), None if self.terms else Fraction(0)) if len(self) < 2 else None

    @property
    def single_atom(self) -> Atom | None:
        """The atom, if the polynomial is exactly one atom."""
        return self.atoms[0] if len(self.atoms) == 1 and self.terms == {((self.atoms[0], 1),): 1} else None

    @property
    def leading(self) -> Fraction:
        return self.terms[min(self.terms, key=rank)]

    @cached_property
    def atoms(self) -> list[Atom]:
        return list(dict.fromkeys(atom for monomial in self.terms for atom, _ in monomial))

    @cached_property
    def is_linear(self) -> bool:
        return all(len(monomial) == 1 and monomial[0][1] == 1 for monomial in self.terms if monomial)

    @cached_property
    def shape(self) -> Shape:
        return joined(self.atoms)

    @cached_property
    def safe(self) -> bool:
        return all(is_safe(atom, power) for monomial in self.terms for atom, power in monomial)

    @cached_property
    def interval(self) -> Interval:
        return self.inside({})

    def inside(self, box: Mapping[Atom, Interval]) -> Interval:
        result = None
        for monomial, coefficient in self.terms.items():
            term = interval_of(monomial, box).scaled(coefficient) if monomial else Interval.at(coefficient)
            result = result + term if result else term
        return result or Interval.at(Fraction(0))


def is_safe(atom: Atom, power: int) -> bool:
    return atom.safe and (power > 0 or not atom.interval.signs & ZERO)


def joined(parts: "Iterable[Atom | Poly | Condition]") -> Shape:
    shape = SINGLE
    for part in parts:
        shape |= part.shape
    return shape


@dataclass(frozen=True)
class Sign:
    """The condition that a polynomial has one of the signs."""

    poly: Poly
    signs: int

    @property
    def shape(self) -> Shape:
        return self.poly.shape

    @property
    def safe(self) -> bool:
        return self.poly.safe

    def __invert__(self) -> "Sign":
        return Sign(self.poly, ANY_SIGN ^ self.signs)


@dataclass(frozen=True, eq=False)
class And:
    """A conjunction. As in a formula, a part need have a value only if the parts before it hold."""

    parts: "tuple[Condition, ...]"
    shape: Shape = SINGLE
    safe: bool = True

    def __invert__(self) -> "NotAnd":
        return NotAnd(self, self.shape, self.safe)


@dataclass(frozen=True)
class NotAnd:
    opposite: And
    shape: Shape
    safe: bool

    def __invert__(self) -> And:
        return self.opposite


Condition = Sign | And | NotAnd

_UNIT = Interval.at(Fraction(1))
NIL, ONE = Poly.of(0), Poly.of(1)
TRUE = And(())
FALSE = ~TRUE


def has_sign(poly: Poly, signs: int) -> Condition:
    """A sign condition: TRUE or FALSE if intervals settle it, or else scaled so that equal conditions are identical."""
    possible = poly.interval.signs
    if not possible & signs or not possible & ~signs:
        return TRUE if possible & signs else FALSE
    leading = poly.leading
    return Sign(poly.scaled(1 / leading), signs if leading > 0 else flipped(signs))
