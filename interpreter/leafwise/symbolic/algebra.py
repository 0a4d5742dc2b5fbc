"""Making values in normal form. Whatever is made twice is the same atom, so formulas that are alike cancel."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from fractions import Fraction

from leafwise.symbolic.forms import (
    FALSE,
    NIL,
    ONE,
    SINGLE,
    TRUE,
    Atom,
    Bracket,
    Branch,
    Condition,
    Every,
    Form,
    Gathering,
    Greater,
    Linear,
    Monomial,
    OpaqueCall,
    Poly,
    Selection,
    Shape,
    Sign,
    Unknown,
    has_sign,
    is_safe,
    joined,
)
from leafwise.symbolic.intervals import (
    MOST_BITS,
    NEGATIVE,
    NOT_NEGATIVE,
    ONE_OR_MORE,
    POSITIVE,
    ZERO,
    ZERO_TO_ONE,
    End,
    Interval,
    bits,
)
from leafwise.values import numbers
from leafwise.values.exact import Exact

_MOST_TERMS = 64
_HIGHEST_DEGREE = 24
_ROOT_SHORTFALL = Fraction(1, 10 ** (numbers.ROOT_DIGITS - 5))
_HALF = Fraction(1, 2)


class Algebra:
    def __init__(self) -> None:
        self._atoms: dict[tuple[Form, Shape], Atom] = {}
        self._conjunctions: dict[tuple[Condition, ...], Every] = {}
        self.texts: dict[str, int] = {}

    def _atom(self, form: Form, interval: Interval, *parts: Poly | Condition, shape: Shape | None = None) -> Atom:
        key = form, shape or joined(parts)
        if key not in self._atoms:
            self._atoms[key] = Atom(len(self._atoms), *key, interval, all(part.safe for part in parts))
        return self._atoms[key]

    def unknown(self, role: str, name: Hashable, shape: Shape = SINGLE, interval: Interval | None = None) -> Poly:
        """The role and the name must settle the interval."""
        return Poly.of(self._atom(Unknown(role, name), interval or Interval(), shape=shape))

    def flag(self, role: str, name: Hashable, shape: Shape = SINGLE) -> Condition:
        return Sign(self.unknown(role, name, shape, ZERO_TO_ONE), POSITIVE)

    def text(self, text: str) -> Poly:
        return Poly.of(self.texts.setdefault(text, len(self.texts) + 1))

    def one_of(self, role: str, name: Hashable, shape: Shape, choices: Iterable[str]) -> Poly:
        value = self.unknown(role, name, shape)
        if options := [has_sign(value - self.text(choice), ZERO) for choice in choices]:
            value.atoms[0].facts = (self.some(*options),)
        return value

    def every(self, *parts: Condition) -> Condition:
        kept = tuple(dict.fromkeys(part for part in parts if part is not TRUE))
        if FALSE in kept:
            return FALSE
        if len(kept) < 2:
            return kept[0] if kept else TRUE
        if kept not in self._conjunctions:
            self._conjunctions[kept] = Every(kept, joined(kept), all(part.safe for part in kept))
        return self._conjunctions[kept]

    def some(self, *parts: Condition) -> Condition:
        return ~self.every(*(~part for part in parts))

    def either(self, test: Condition, yes: Condition, no: Condition) -> Condition:
        return yes if yes == no else self.every(self.some(~test, yes), self.some(test, no))

    def branch(self, test: Condition, yes: Poly, no: Poly, *, gate: bool = False) -> Poly:
        if test in (TRUE, FALSE) or yes == no:
            return yes if test is TRUE else no
        interval = Interval.around((yes.interval, no.interval))
        return Poly.of(self._atom(Branch(test, yes, no, gate), interval, test, yes, no))

    def truth(self, test: Condition) -> Poly:
        return self.branch(test, ONE, NIL)

    def holds(self, truth: Poly) -> Condition:
        if (atom := truth.lone) and isinstance(atom.form, Branch) and (atom.form.yes, atom.form.no) == (ONE, NIL):
            return atom.form.test
        return has_sign(truth, POSITIVE)

    def greater(self, a: Poly, b: Poly) -> Poly:
        signs = (a - b).interval.signs
        if not signs & NEGATIVE or not signs & POSITIVE:
            return b if signs & NEGATIVE else a
        if (Greater(b, a), joined((a, b))) in self._atoms:
            a, b = b, a
        interval = a.interval.greater(b.interval)
        return Poly.of(self._atom(Greater(a, b), interval & NOT_NEGATIVE if a == -b else interval, a, b))

    def lesser(self, a: Poly, b: Poly) -> Poly:
        return -self.greater(-a, -b)

    def bracket(self, inner: Poly) -> Poly:
        return Poly.of(self._atom(Bracket(inner), inner.interval, inner))

    def compact(self, value: Poly) -> Poly:
        """In brackets if it is large, so that no value grows without bound."""
        large = len(value) > _MOST_TERMS or any(
            bits(coefficient) > MOST_BITS or sum(abs(power) for _, power in monomial) > _HIGHEST_DEGREE
            for monomial, coefficient in value.terms.items()
        )
        return self.bracket(value) if large else value

    def times(self, a: Poly, b: Poly) -> Poly:
        if min(len(a), len(b)) > 1 and len(a) * len(b) > _MOST_TERMS:
            a, b = self.bracket(a), self.bracket(b)
        return self.compact(a) * self.compact(b)

    def inverse(self, value: Poly) -> Poly:
        if len(value) != 1:
            leading = value.leading if value else Fraction(1)
            value = self.bracket(value.scaled(1 / leading)).scaled(leading)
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

    def whole(self, value: Poly, mode: str) -> Poly:
        """Rounded to a whole number."""

        def rounded(end: End) -> End:
            return end if end.infinite else End(0, Exact.of(end.value).rounded(mode).item(), False)

        interval = Interval(rounded(value.interval.low), rounded(value.interval.high))
        if interval.low == interval.high:
            return Poly.of(interval.low.value)
        result = self.call(f"round {mode}", value, interval=interval)
        gain = result - value

        def between(low: Fraction | int, high: Fraction | int) -> Condition:
            above = has_sign(gain - Poly.of(low), POSITIVE if low == -1 else POSITIVE | ZERO)
            return self.every(above, has_sign(gain - Poly.of(high), NEGATIVE if high == 1 else NEGATIVE | ZERO))

        up, down, positive = between(0, 1), between(-1, 0), has_sign(value, POSITIVE)
        directed = {"up": self.either(positive, up, down), "down": self.either(positive, down, up)}
        result.atoms[0].facts = ((directed | {"ceiling": up, "floor": down}).get(mode, between(-_HALF, _HALF)),)
        return result

    def root(self, value: Poly) -> Poly:
        """The evaluator cuts a root short, so its square may be a little under the value."""
        if value.constant is not None:
            return Poly.of(numbers.square_root(abs(value.constant)))
        result = self.call("sqrt", value, interval=NOT_NEGATIVE)
        square = result * result
        result.atoms[0].facts = (
            has_sign(value - square, POSITIVE | ZERO),
            has_sign(square - value.scaled(1 - _ROOT_SHORTFALL), POSITIVE | ZERO),
        )
        return result

    def linear(self, over: Gathering, shape: Shape, body: Poly, where: Condition = TRUE) -> Poly:
        """Term by term, with the factors that do not vary brought outside."""
        terms = []
        for monomial, coefficient in (body * self.branch(where, ONE, NIL, gate=True)).terms.items():
            outside: Monomial = tuple(
                pair for pair in monomial if pair[0].shape.within(over.kept) and (where is TRUE or is_safe(*pair))
            )
            inside = tuple(pair for pair in monomial if pair not in outside)
            terms.append(Poly({outside: coefficient}) * self._gathered(over, shape, inside))
        return Poly.total(terms)

    def _gathered(self, over: Gathering, shape: Shape, monomial: Monomial) -> Poly:
        body = Poly({monomial: Fraction(1)})
        if over.size is None:
            return Poly.of(self._atom(Linear(over, body), body.interval, body, shape=shape)) if monomial else ONE
        for atom, power in monomial if over.source and body.safe else ():
            # A sum of daily sums is one sum.
            if not isinstance(atom.form, Linear) or power != 1:
                continue
            if (
                (inner := atom.form.over).size
                and (inner.key, inner.kept) == (over.key, over.source)
                and over.source != over.kept
            ):
                whole = replace(
                    over, size=over.size * inner.size, source=inner.source, labels=over.labels | inner.labels
                )
                return self.linear(whole, shape, body * self.inverse(Poly.of(atom)) * atom.form.body)
        total = self._atom(Linear(over, body), body.interval * ONE_OR_MORE, body, shape=shape)
        if over.source and monomial and not body.interval.signs & NEGATIVE:
            total.facts = (has_sign(Poly.of(total) - body, POSITIVE | ZERO),)
        return Poly.of(total)

    def element(self, which: str, over: Gathering, shape: Shape, body: Poly, where: Condition = TRUE) -> Poly:
        if body.shape.within(over.kept):
            return body
        scale = abs(body.leading)
        body = body.scaled(1 / scale)
        atom = self._atom(Selection(which, over, body, where), body.interval, body, where, shape=shape)
        if which == "max" and not atom.facts:
            atom.facts = (self.some(~where, has_sign(Poly.of(atom) - body, POSITIVE | ZERO)),)
        return Poly.of(atom).scaled(scale)

    def ever(self, over: Gathering, shape: Shape, test: Condition) -> Condition:
        return self.holds(self.element("max", over, shape, self.truth(test)))
