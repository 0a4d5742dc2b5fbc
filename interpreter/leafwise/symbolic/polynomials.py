"""Values as SymPy polynomials in atoms, whose powers may be negative, and conditions on their signs.

Yes is 1 and no is 0, and each text has a number. A series stands for its element at one arbitrary time and label.
SymPy does all the arithmetic. The functions here only read its results.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import count

import sympy
from sympy import Expr

from leafwise.symbolic.intervals import Interval
from leafwise.symbolic.operators import fraction, number
from leafwise.symbolic.shapes import SINGLE, Reduction, Shape
from leafwise.symbolic.signs import ANY_SIGN, Range

NIL, ONE = sympy.S.Zero, sympy.S.One
CACHED = 4_096
"""How many results each function of an expression remembers."""

_IDENTITIES = count()
_ONLY_PRODUCTS = {"power_base": False, "power_exp": False, "log": False, "basic": False}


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

    inner: Expr


@dataclass(frozen=True)
class Branch:
    test: "Condition"
    yes: Expr
    no: Expr
    gate: bool = False
    """Whether the branch is a filter's 1 or 0. Where a gate is 0, the factors beside it may have no value."""


@dataclass(frozen=True)
class Max:
    a: Expr
    b: Expr


@dataclass(frozen=True)
class OpaqueCall:
    """A function of single values, of which little is known but that equal arguments give equal results."""

    function: str
    arguments: tuple[Expr, ...]


@dataclass(frozen=True)
class LinearAggregate:
    """A sum of elements, or an average, or one that is picked out."""

    over: Reduction
    body: Expr


@dataclass(frozen=True)
class SelectedElement:
    """The greatest, first or last of the elements that pass a test."""

    which: str
    over: Reduction
    body: Expr
    where: "Condition"


AtomForm = Unknown | Unexpanded | Branch | Max | OpaqueCall | LinearAggregate | SelectedElement


class Atom(sympy.Dummy):  # type: ignore[misc]
    """A SymPy symbol that stands for a value which is not a polynomial in other values."""

    serial: int
    """Its place in the order of creation, which is after every atom inside it."""
    form: AtomForm
    shape: Shape
    safe: bool
    """Whether nothing inside it can divide by zero."""
    ranges: tuple[Range, ...]
    """For an unknown or a call, ranges of which it lies in at least one."""
    estimate: Interval
    """Where interval arithmetic puts it. No proof relies on this until it is confirmed."""
    confirmed: "tuple[Sign, ...] | None"
    """The limits of `estimate` that SymPy has confirmed; None if it has not been asked."""
    facts: "dict[Hashable, Callable[[], Iterable[Condition]]]"
    """What else is true of it. Each is stated only if a proof comes to need it."""
    late_facts: "dict[Hashable, Callable[[], Iterable[Condition]]]"
    """Facts that split into many cases and seldom help, and so are tried last."""

    @staticmethod
    def of(
        serial: int, form: AtomForm, shape: Shape, estimate: Interval, ranges: tuple[Range, ...], safe: bool
    ) -> "Atom":
        atom = Atom(f"x{serial:07}", dummy_index=next(_IDENTITIES))
        atom.serial, atom.form, atom.shape, atom.safe = serial, form, shape, safe
        atom.estimate, atom.ranges, atom.confirmed = estimate, ranges, None
        atom.facts, atom.late_facts = {}, {}
        return atom


def is_gate(atom: Atom) -> bool:
    return isinstance(atom.form, Branch) and atom.form.gate


def is_rounded(atom: Atom) -> bool:
    """Whether the atom is a value rounded to a whole number."""
    return isinstance(atom.form, OpaqueCall) and atom.form.function.startswith("round ")


@lru_cache(CACHED)
def expanded(value: Expr) -> Expr:
    """The value multiplied out. SymPy is asked only about the terms that need it, which is far quicker."""
    addends = sympy.Add.make_args(value)
    return value if all(map(_is_monomial, addends)) else sympy.Add(*map(_expanded_term, addends))


def _is_monomial(term: Expr) -> bool:
    return all(factor.is_Atom or (factor.is_Pow and factor.base.is_Symbol) for factor in sympy.Mul.make_args(term))


def _expanded_term(term: Expr) -> Expr:
    if _is_monomial(term):
        return term
    has_power = any(factor.is_Pow and not factor.base.is_Symbol for factor in sympy.Mul.make_args(term))
    return sympy.expand(term, deep=has_power, multinomial=has_power, **_ONLY_PRODUCTS)


def less(value: Expr, amount: Fraction) -> Expr:
    return value + number(-amount) if amount else value


def scaled(value: Expr, factor: Fraction) -> Expr:
    return value if factor == 1 else value * number(factor)


@lru_cache(CACHED)
def powers(monomial: Expr) -> tuple[tuple[Atom, int], ...]:
    factors = (factor.as_base_exp() for factor in sympy.Mul.make_args(monomial) if not factor.is_Rational)
    return tuple(sorted(((atom, int(power)) for atom, power in factors), key=lambda pair: pair[0].serial))


def rank(monomial: Expr) -> list[tuple[int, int]]:
    return [(atom.serial, power) for atom, power in powers(monomial)]


@lru_cache(CACHED)
def terms(value: Expr) -> dict[Expr, Fraction]:
    """The coefficient of each monomial, the oldest atoms first. The constant's monomial is 1."""
    pairs = [term.as_coeff_Mul() for term in sympy.Add.make_args(value) if term is not NIL]
    return {monomial: fraction(factor) for factor, monomial in sorted(pairs, key=lambda pair: rank(pair[1]))}


@lru_cache(CACHED)
def atoms(value: Expr) -> tuple[Atom, ...]:
    return tuple(dict.fromkeys(atom for monomial in terms(value) for atom, _ in powers(monomial)))


def leading(value: Expr) -> Fraction:
    """The first coefficient of a value that is not zero."""
    return next(iter(terms(value).values()))


def degree(monomial: Expr) -> int:
    return sum(abs(power) for _, power in powers(monomial))


def is_linear(value: Expr) -> bool:
    return all(monomial.is_Atom for monomial in terms(value))


def divisors(value: Expr) -> list[Atom]:
    return [atom for monomial in terms(value) for atom, power in powers(monomial) if power < 0]


@lru_cache(CACHED)
def shape_in(value: Expr) -> Shape:
    return joined(atom.shape for atom in atoms(value))


def joined(shapes: Iterable[Shape]) -> Shape:
    result = SINGLE
    for shape in shapes:
        result |= shape
    return result


@dataclass(frozen=True)
class Sign:
    """The condition that a polynomial has one of the signs."""

    expr: Expr
    signs: int

    @property
    def shape(self) -> Shape:
        return shape_in(self.expr)

    def __invert__(self) -> "Sign":
        return Sign(self.expr, ANY_SIGN ^ self.signs)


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
    shape: Shape = field(compare=False)
    safe: bool = field(compare=False)

    def __invert__(self) -> And:
        return self.opposite


Condition = Sign | And | NotAnd

TRUE = And(())
FALSE = ~TRUE
