"""Building values in normal form. An expression that is built twice is one atom, so formulas that are alike cancel."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from fractions import Fraction

from leafwise.symbolic.intervals import (
    AT_LEAST_ZERO,
    AT_MOST_ZERO,
    MOST_BITS,
    NEGATIVE,
    NOT_NEGATIVE,
    ONE_OR_MORE,
    POSITIVE,
    ZERO,
    ZERO_TO_ONE,
    Endpoint,
    Interval,
    bits,
)
from leafwise.symbolic.polynomials import (
    FALSE,
    NIL,
    ONE,
    TRUE,
    And,
    Atom,
    AtomForm,
    Branch,
    Condition,
    LinearAggregate,
    Max,
    Monomial,
    OpaqueCall,
    Poly,
    SelectedElement,
    Sign,
    Unexpanded,
    Unknown,
    has_sign,
    is_safe,
    joined,
    without,
)
from leafwise.symbolic.shapes import SINGLE, Reduction, Shape
from leafwise.values import numbers
from leafwise.values.exact import Exact

_MOST_TERMS = 64
_HIGHEST_DEGREE = 24
_ROOT_SHORTFALL = Fraction(1, 10 ** (numbers.ROOT_DIGITS - 5))
_HALF = Fraction(1, 2)


class Algebra:
    def __init__(self) -> None:
        self._atoms: dict[tuple[AtomForm, Shape], Atom] = {}
        self._conjunctions: dict[tuple[Condition, ...], And] = {}
        self.texts: dict[str, int] = {}

    def _atom(self, form: AtomForm, interval: Interval, *parts: Poly | Condition, shape: Shape | None = None) -> Atom:
        key = form, shape or joined(parts)
        if key not in self._atoms:
            self._atoms[key] = Atom(len(self._atoms), *key, interval, all(part.safe for part in parts))
        return self._atoms[key]

    def unknown(self, role: str, name: Hashable, shape: Shape = SINGLE, interval: Interval | None = None) -> Poly:
        """A variable. Two with the same role and name must be given the same interval."""
        return Poly.of(self._atom(Unknown(role, name), interval or Interval(), shape=shape))

    def boolean(self, role: str, name: Hashable, shape: Shape = SINGLE) -> Condition:
        return Sign(self.unknown(role, name, shape, ZERO_TO_ONE), POSITIVE)

    def text(self, text: str) -> Poly:
        return Poly.of(self.texts.setdefault(text, len(self.texts) + 1))

    def one_of(self, role: str, name: Hashable, shape: Shape, choices: Iterable[str]) -> Poly:
        value = self.unknown(role, name, shape)
        if options := [has_sign(value - self.text(choice), ZERO) for choice in choices]:
            value.atoms[0].facts = (self.any_of(*options),)
        return value

    def all_of(self, *parts: Condition) -> Condition:
        kept = tuple(dict.fromkeys(part for part in parts if part is not TRUE))
        if FALSE in kept:
            return FALSE
        if len(kept) < 2:
            return kept[0] if kept else TRUE
        if kept not in self._conjunctions:
            self._conjunctions[kept] = And(kept, joined(kept), all(part.safe for part in kept))
        return self._conjunctions[kept]

    def any_of(self, *parts: Condition) -> Condition:
        return ~self.all_of(*(~part for part in parts))

    def if_else(self, test: Condition, yes: Condition, no: Condition) -> Condition:
        return yes if yes == no else self.all_of(self.any_of(~test, yes), self.any_of(test, no))

    def branch(self, test: Condition, yes: Poly, no: Poly, *, gate: bool = False) -> Poly:
        if test in (TRUE, FALSE) or yes == no:
            return yes if test is TRUE else no
        interval = Interval.around((yes.interval, no.interval))
        return Poly.of(self._atom(Branch(test, yes, no, gate), interval, test, yes, no))

    def indicator(self, test: Condition) -> Poly:
        return self.branch(test, ONE, NIL)

    def is_true(self, indicator: Poly) -> Condition:
        atom = indicator.single_atom
        if atom and isinstance(atom.form, Branch) and (atom.form.yes, atom.form.no) == (ONE, NIL):
            return atom.form.test
        return has_sign(indicator, POSITIVE)

    def maximum(self, a: Poly, b: Poly) -> Poly:
        signs = (a - b).interval.signs
        if not signs & NEGATIVE or not signs & POSITIVE:
            return b if signs & NEGATIVE else a
        if (Max(b, a), joined((a, b))) in self._atoms:
            a, b = b, a
        interval = a.interval.maximum(b.interval)
        return Poly.of(self._atom(Max(a, b), interval & NOT_NEGATIVE if a == -b else interval, a, b))

    def minimum(self, a: Poly, b: Poly) -> Poly:
        return -self.maximum(-a, -b)

    def unexpanded(self, inner: Poly) -> Poly:
        return Poly.of(self._atom(Unexpanded(inner), inner.interval, inner))

    def compact(self, value: Poly) -> Poly:
        """The value, left unexpanded if it is large, so that no polynomial grows without bound."""
        large = len(value) > _MOST_TERMS or any(
            bits(coefficient) > MOST_BITS or sum(abs(power) for _, power in monomial) > _HIGHEST_DEGREE
            for monomial, coefficient in value.terms.items()
        )
        return self.unexpanded(value) if large else value

    def times(self, a: Poly, b: Poly) -> Poly:
        if min(len(a), len(b)) > 1 and len(a) * len(b) > _MOST_TERMS:
            a, b = self.unexpanded(a), self.unexpanded(b)
        return self.compact(a) * self.compact(b)

    def inverse(self, value: Poly) -> Poly:
        if len(value) != 1:
            leading = value.leading if value else Fraction(1)
            value = self.unexpanded(value.scaled(1 / leading)).scaled(leading)
        [(monomial, coefficient)] = value.terms.items()
        return Poly({tuple((atom, -power) for atom, power in monomial): 1 / coefficient})

    def power(self, base: Poly, exponent: int) -> Poly:
        base, result = self.inverse(base) if exponent < 0 else base, ONE
        for digit in f"{abs(exponent):b}":
            result = self.times(result, result)
            result = self.times(result, base) if digit == "1" else result
        return result

    def call(self, function: str, *arguments: Poly, interval: Interval | None = None) -> Poly:
        return Poly.of(self._atom(OpaqueCall(function, arguments), interval or Interval(), *arguments))

    def rounded(self, value: Poly, mode: str) -> Poly:
        """The value rounded to a whole number, with the bounds on the rounding error as its fact."""

        def rounded(end: Endpoint) -> Endpoint:
            return end if end.infinite else Endpoint(0, Exact.of(end.value).rounded(mode).item(), False)

        interval = Interval(rounded(value.interval.low), rounded(value.interval.high))
        if interval.low == interval.high:
            return Poly.of(interval.low.value)
        result = self.call(f"round {mode}", value, interval=interval)
        excess = result - value

        def between(low: Fraction | int, high: Fraction | int) -> Condition:
            above = has_sign(excess - Poly.of(low), POSITIVE if low == -1 else AT_LEAST_ZERO)
            return self.all_of(above, has_sign(excess - Poly.of(high), NEGATIVE if high == 1 else AT_MOST_ZERO))

        up, down, positive = between(0, 1), between(-1, 0), has_sign(value, POSITIVE)
        away, toward = self.if_else(positive, up, down), self.if_else(positive, down, up)
        bounds = {"up": away, "down": toward, "ceiling": up, "floor": down}
        result.atoms[0].facts = (bounds.get(mode, between(-_HALF, _HALF)),)
        return result

    def sqrt(self, value: Poly) -> Poly:
        """A square root. The engine truncates a root, so its square may be a little under the value."""
        if value.constant is not None:
            return Poly.of(numbers.square_root(abs(value.constant)))
        result = self.call("sqrt", value, interval=NOT_NEGATIVE)
        square = result * result
        least = value.scaled(1 - _ROOT_SHORTFALL)
        result.atoms[0].facts = has_sign(value - square, AT_LEAST_ZERO), has_sign(square - least, AT_LEAST_ZERO)
        return result

    def linear_aggregate(self, over: Reduction, shape: Shape, body: Poly, where: Condition = TRUE) -> Poly:
        """A sum, mean or lookup, taken term by term, with the factors that do not vary brought outside."""
        terms = []
        for monomial, coefficient in (body * self.branch(where, ONE, NIL, gate=True)).terms.items():
            constant = ((atom, power) for atom, power in monomial if atom.shape.within(over.kept))
            outside = tuple(factor for factor in constant if where is TRUE or is_safe(*factor))
            inside = tuple(factor for factor in monomial if factor not in outside)
            terms.append(Poly({outside: coefficient}) * self._reduced_monomial(over, shape, inside))
        return Poly.total(terms)

    def _reduced_monomial(self, over: Reduction, shape: Shape, monomial: Monomial) -> Poly:
        body = Poly.of(monomial)
        form = LinearAggregate(over, body)
        if over.size is None:
            return Poly.of(self._atom(form, body.interval, body, shape=shape)) if monomial else ONE
        may_merge = over.source and over.source != over.kept and body.safe
        for atom, power in monomial:
            if may_merge and power == 1 and isinstance(atom.form, LinearAggregate):
                inner = atom.form.over
                # A sum of daily sums is one sum.
                if inner.size and (inner.key, inner.kept) == (over.key, over.source):
                    size, labels = over.size * inner.size, over.labels | inner.labels
                    merged = replace(over, size=size, source=inner.source, labels=labels)
                    return self.linear_aggregate(merged, shape, Poly.of(without(atom, monomial)) * atom.form.body)
        total = self._atom(form, body.interval * ONE_OR_MORE, body, shape=shape)
        if over.source and monomial and not body.interval.signs & NEGATIVE:
            total.facts = (has_sign(Poly.of(total) - body, AT_LEAST_ZERO),)
        return Poly.of(total)

    def selected_element(self, which: str, over: Reduction, shape: Shape, body: Poly, where: Condition = TRUE) -> Poly:
        if body.shape.within(over.kept):
            return body
        scale = abs(body.leading)
        body = body.scaled(1 / scale)
        atom = self._atom(SelectedElement(which, over, body, where), body.interval, body, where, shape=shape)
        if which == "max" and not atom.facts:
            atom.facts = (self.any_of(~where, has_sign(Poly.of(atom) - body, AT_LEAST_ZERO)),)
        return Poly.of(atom).scaled(scale)

    def exists(self, over: Reduction, shape: Shape, test: Condition) -> Condition:
        return self.is_true(self.selected_element("max", over, shape, self.indicator(test)))
