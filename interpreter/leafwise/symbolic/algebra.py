"""Making atoms. An expression that is built twice is one atom, so formulas that are alike cancel."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

import sympy
from sympy import Expr

from leafwise.symbolic.certificates import has_sign, is_safe, range_of, signs_of
from leafwise.symbolic.estimates import estimate
from leafwise.symbolic.intervals import MOST_BITS, NOT_NEGATIVE, ONE_OR_MORE, Interval, bits, declared
from leafwise.symbolic.operators import fraction, number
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
    NotAnd,
    OpaqueCall,
    SelectedElement,
    Sign,
    Unexpanded,
    Unknown,
    atoms,
    degree,
    expanded,
    is_gate,
    joined,
    leading,
    less,
    powers,
    shape_in,
    terms,
)
from leafwise.symbolic.shapes import SINGLE, Reduction, Shape
from leafwise.symbolic.signs import AT_LEAST_ZERO, NEGATIVE, POSITIVE, RANGE_SIGNS, ZERO, Range
from leafwise.values import numbers
from leafwise.values.exact import Exact
from leafwise.values.periods import DAY, HOUR

_MOST_TERMS = 64
_HIGHEST_DEGREE = 24
_MOST_FACTORS = 4
_ROOT_SHORTFALL = Fraction(1, 10 ** (numbers.ROOT_DIGITS - 5))
_HALF = Fraction(1, 2)


def state(atom: Atom, name: Hashable, facts: Callable[[], Iterable[Condition]], *, late: bool = False) -> None:
    """Record facts that bear on an atom. They must hold for every input, and are not worked out until needed."""
    stated = atom.late_facts if late else atom.facts
    if name not in stated:
        stated[name] = cache(lambda: tuple(facts()))


def _is_safe_part(part: Expr | Condition) -> bool:
    """Whether nothing in a value or a condition can divide by zero."""
    if isinstance(part, And | NotAnd):
        return part.safe
    return is_safe(part.expr if isinstance(part, Sign) else part)


def _shape(parts: Iterable[Expr | Condition]) -> Shape:
    return joined(part.shape if isinstance(part, Condition) else shape_in(part) for part in parts)


class Algebra:
    def __init__(self) -> None:
        self._atoms: dict[tuple[AtomForm, Shape], Atom] = {}
        self._conjunctions: dict[tuple[Condition, ...], And] = {}
        self.texts: dict[str, int] = {}
        self.extremes_of_bills: dict[tuple[int, Expr], frozenset[Expr]] = {}
        """For each maximum (1) or minimum (-1) over bills that a proof has come to, the values that it takes in."""

    def _atom(
        self,
        form: AtomForm,
        bounds: Interval | tuple[Range, ...],
        *parts: Expr | Condition,
        shape: Shape | None = None,
    ) -> Atom:
        """`bounds` is an estimate for a form that has values inside it, and otherwise the atom's ranges."""
        key = form, shape or _shape(parts)
        if key not in self._atoms:
            ranges = () if isinstance(bounds, Interval) else bounds
            interval = bounds if isinstance(bounds, Interval) else Interval.around(map(declared, bounds))
            self._atoms[key] = Atom.of(len(self._atoms), *key, interval, ranges, all(map(_is_safe_part, parts)))
        return self._atoms[key]

    def unknown(self, role: str, name: Hashable, shape: Shape = SINGLE, *ranges: Range) -> Atom:
        """A variable that lies in one of the ranges. Two with the same role and name must be given the same ranges."""
        return self._atom(Unknown(role, name), ranges, shape=shape)

    def boolean(self, role: str, name: Hashable, shape: Shape = SINGLE) -> Sign:
        return Sign(self.unknown(role, name, shape, {"min": Fraction(0), "max": Fraction(1)}), POSITIVE)

    def text(self, text: str) -> Expr:
        return number(self.texts.setdefault(text, len(self.texts) + 1))

    def is_text(self, value: Expr, text: str) -> Condition:
        return has_sign(value - self.text(text), ZERO)

    def one_of(self, role: str, name: Hashable, shape: Shape, choices: Iterable[str]) -> Atom:
        value = self.unknown(role, name, shape)
        if options := [self.is_text(value, choice) for choice in choices]:
            state(value, "choices", lambda: [self.any_of(*options)])
        return value

    def all_of(self, *parts: Condition) -> Condition:
        kept = tuple(dict.fromkeys(part for part in parts if part is not TRUE))
        if FALSE in kept:
            return FALSE
        if len(kept) < 2:
            return kept[0] if kept else TRUE
        if kept not in self._conjunctions:
            self._conjunctions[kept] = And(kept, _shape(kept), all(map(_is_safe_part, kept)))
        return self._conjunctions[kept]

    def any_of(self, *parts: Condition) -> Condition:
        return ~self.all_of(*(~part for part in parts))

    def if_else(self, test: Condition, yes: Condition, no: Condition) -> Condition:
        return yes if yes == no else self.all_of(self.any_of(~test, yes), self.any_of(test, no))

    def within(self, value: Expr, bounds: Range) -> Condition:
        return self.all_of(*(has_sign(less(value, bound), RANGE_SIGNS[key]) for key, bound in bounds.items()))

    def branch(self, test: Condition, yes: Expr, no: Expr, *, gate: bool = False) -> Expr:
        if test in (TRUE, FALSE) or yes == no:
            return yes if test is TRUE else no
        return self._atom(Branch(test, yes, no, gate), Interval.around((estimate(yes), estimate(no))), test, yes, no)

    def indicator(self, test: Condition) -> Expr:
        return self.branch(test, ONE, NIL)

    def is_true(self, indicator: Expr) -> Condition:
        if (
            isinstance(indicator, Atom)
            and isinstance(form := indicator.form, Branch)
            and (form.yes, form.no) == (ONE, NIL)
        ):
            return form.test
        return has_sign(indicator, POSITIVE)

    def maximum(self, a: Expr, b: Expr) -> Expr:
        signs = signs_of(a - b)
        if not signs & NEGATIVE or not signs & POSITIVE:
            return b if signs & NEGATIVE else a
        if (Max(b, a), _shape((a, b))) in self._atoms:
            a, b = b, a
        interval = estimate(a).maximum(estimate(b))
        return self._atom(Max(a, b), interval & NOT_NEGATIVE if a == -b else interval, a, b)

    def minimum(self, a: Expr, b: Expr) -> Expr:
        return -self.maximum(-a, -b)

    def unexpanded(self, inner: Expr) -> Atom:
        return self._atom(Unexpanded(inner), estimate(inner), inner)

    def compact(self, value: Expr) -> Expr:
        """The value, left unexpanded if it is large, so that no polynomial grows without bound."""
        large = len(terms(value)) > _MOST_TERMS or any(
            bits(coefficient) > MOST_BITS or degree(monomial) > _HIGHEST_DEGREE
            for monomial, coefficient in terms(value).items()
        )
        return self.unexpanded(value) if large else value

    def times(self, a: Expr, b: Expr) -> Expr:
        sizes = len(terms(a)), len(terms(b))
        if min(sizes) > 1 and sizes[0] * sizes[1] > _MOST_TERMS:
            a, b = self.unexpanded(a), self.unexpanded(b)
        return expanded(self.compact(a) * self.compact(b))

    def inverse(self, value: Expr) -> Expr:
        if len(terms(value)) != 1:
            scale = number(leading(value)) if terms(value) else ONE
            value = self.unexpanded(value / scale) * scale
        return 1 / value

    def power(self, base: Expr, exponent: int) -> Expr:
        base, result = self.inverse(base) if exponent < 0 else base, ONE
        for digit in f"{abs(exponent):b}":
            result = self.times(result, result)
            result = self.times(result, base) if digit == "1" else result
        return result

    def call(self, function: str, *arguments: Expr, bounds: Range | None = None) -> Atom:
        return self._atom(OpaqueCall(function, arguments), (bounds or {},), *arguments)

    def rounded(self, value: Expr, mode: str) -> Expr:
        """The value rounded to a whole number. Rounding keeps order, so its range is the value's range, rounded."""
        bounds = {key: Exact.of(end).rounded(mode).item() for key, end in range_of(value).items()}
        if len(bounds) == 2 and bounds["min"] == bounds["max"]:
            return number(bounds["min"])
        result = self.call(f"round {mode}", value, bounds=bounds)
        state(result, "error", lambda: [self._rounding_error(result - value, value, mode)])
        return result

    def _rounding_error(self, excess: Expr, value: Expr, mode: str) -> Condition:
        if mode.startswith("half"):
            return self.within(excess, {"min": -_HALF, "max": _HALF})
        up = self.within(excess, {"min": Fraction(0), "below": Fraction(1)})
        down = self.within(excess, {"above": Fraction(-1), "max": Fraction(0)})
        if_positive, if_not = {"up": (up, down), "down": (down, up), "ceiling": (up, up), "floor": (down, down)}[mode]
        return self.if_else(has_sign(value, POSITIVE), if_positive, if_not)

    def sqrt(self, value: Expr) -> Expr:
        """A square root. The engine truncates a root, so its square may be a little under the value."""
        if value.is_Rational:
            return number(numbers.square_root(abs(fraction(value))))
        result = self.call("sqrt", value, bounds={"min": Fraction(0)})
        gaps = value - result**2, result**2 - value * number(1 - _ROOT_SHORTFALL)
        state(result, "square", lambda: (has_sign(gap, AT_LEAST_ZERO) for gap in gaps))
        state(result, "order", partial(self._root_order, result, value))
        return result

    def _root_order(self, root: Atom, value: Expr) -> Iterator[Condition]:
        """A root keeps order, so that of a sum of squares is at least each value that is squared."""
        for side in (atom for atom in atoms(value) if terms(value).get(atom**2) == 1):
            if not signs_of(value - side**2) & NEGATIVE:
                yield from (has_sign(root - side, AT_LEAST_ZERO), has_sign(root + side, AT_LEAST_ZERO))

    def linear_aggregate(self, over: Reduction, shape: Shape, body: Expr, where: Condition = TRUE) -> Expr:
        """A sum, mean or lookup, taken term by term, with the factors that do not vary brought outside."""
        addends = []
        for monomial, coefficient in terms(expanded(body * self.branch(where, ONE, NIL, gate=True))).items():
            constant = (atom**power for atom, power in powers(monomial) if atom.shape.within(over.kept))
            outside = sympy.Mul(*(factor for factor in constant if where is TRUE or is_safe(factor)))
            addends.append(number(coefficient) * outside * self._reduced_monomial(over, shape, monomial / outside))
        return expanded(sympy.Add(*addends))

    def _reduced_monomial(self, over: Reduction, shape: Shape, body: Expr) -> Expr:
        form = LinearAggregate(over, body)
        if over.size is None:
            return ONE if body is ONE else self._atom(form, estimate(body), body, shape=shape)
        if body is ONE and over.count is not None:
            return over.count
        may_merge = over.source and over.source != over.kept and is_safe(body)
        for atom, power in powers(body):
            if may_merge and power == 1 and isinstance(atom.form, LinearAggregate):
                inner = atom.form.over
                # A sum of daily sums is one sum.
                if (
                    inner.size
                    and inner.source
                    and not inner.bills
                    and (inner.zone, inner.kept) == (over.zone, over.source)
                ):
                    size, labels = over.size * inner.size, over.labels | inner.labels
                    merged = self.counted(replace(over, size=size, source=inner.source, labels=labels))
                    return self.linear_aggregate(merged, shape, body / atom * atom.form.body)
        total = self._atom(form, estimate(body) * ONE_OR_MORE, body, shape=shape)
        if over.source and body is not ONE:
            state(total, "elements", partial(self._sum_facts, total, over, body))
        return total

    def _sum_facts(self, total: Atom, over: Reduction, body: Expr) -> Iterator[Condition]:
        """A sum of elements that are not negative is at least each, and a bound on a factor is a bound on the sum."""
        if not signs_of(body) & NEGATIVE:
            yield has_sign(total - body, AT_LEAST_ZERO)
        if len(powers(body)) > _MOST_FACTORS or not is_safe(body):
            return
        for atom, power in powers(body):
            rest = body / atom
            if power != 1 or is_gate(atom) or signs_of(rest) & NEGATIVE:
                continue
            for key, end in range_of(atom).items():
                if end:
                    bound = number(end) * self.linear_aggregate(over, total.shape, rest)
                    yield has_sign(total - bound, RANGE_SIGNS[key])

    def bill_length(self, name: str, zone: str) -> Atom:
        """The unknown for `bill_days` or `bill_hours`."""
        return self.unknown(name, zone if name == "bill_hours" else "", SINGLE, {"min": Fraction(1)})

    def counted(self, over: Reduction) -> Reduction:
        """The reduction with its count, if its elements are some number of bills or all this bill's intervals."""
        step = over.source.step if over.kept == SINGLE and over.source and not over.source.axes else None
        count = None
        if over.bills:
            count = number(len(over.bills))
        elif step == DAY:
            count = self.bill_length("bill_days", over.zone)
        elif step and HOUR % step == 0:
            count = self.bill_length("bill_hours", over.zone) * number(HOUR // step)
        return replace(over, count=count)

    def selected_element(self, which: str, over: Reduction, shape: Shape, body: Expr, where: Condition = TRUE) -> Expr:
        if shape_in(body).within(over.kept):
            return body
        scale = number(abs(leading(body)))
        body /= scale
        atom = self._atom(SelectedElement(which, over, body, where), estimate(body), body, where, shape=shape)
        if which == "max":
            state(atom, "greatest", lambda: [self.any_of(~where, has_sign(atom - body, AT_LEAST_ZERO))])
        return atom * scale

    def exists(self, over: Reduction, shape: Shape, test: Condition) -> Condition:
        return self.is_true(self.selected_element("max", over, shape, self.indicator(test)))
