"""Terms multiplied out, through named formulas, so that two spellings of one limit can be compared."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from leafwise.compiler.plan import Definition, formula_behind
from leafwise.compiler.terms import Apply, Constant, Ref, Term, operands
from leafwise.syntax.printer import to_text

Monomial = frozenset[tuple[int, int]]
"""The number and the power of each unknown in a product."""

_DEEPEST = 80
_MOST_PRODUCTS = 200


@dataclass(frozen=True)
class Polynomial:
    coefficients: frozenset[tuple[Monomial, Fraction]] = frozenset()

    @staticmethod
    def of(products: Iterable[tuple[Monomial, Fraction]]) -> "Polynomial":
        totals: dict[Monomial, Fraction] = {}
        for monomial, coefficient in products:
            totals[monomial] = totals.get(monomial, Fraction()) + coefficient
        return Polynomial(frozenset(pair for pair in totals.items() if pair[1]))

    @staticmethod
    def number(value: Fraction) -> "Polynomial":
        return Polynomial.of([(frozenset(), value)])

    def __bool__(self) -> bool:
        return bool(self.coefficients)

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial.of([*self.coefficients, *other.coefficients])

    def __neg__(self) -> "Polynomial":
        return Polynomial.of((monomial, -coefficient) for monomial, coefficient in self.coefficients)

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self + -other

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial.of((_times(a, b), x * y) for a, x in self.coefficients for b, y in other.coefficients)

    @property
    def unknowns(self) -> set[int]:
        return {unknown for monomial, _ in self.coefficients for unknown, _ in monomial}

    @property
    def is_positive(self) -> bool:
        """Whether it is above zero when its unknowns are, as the days, demands and allowances in a limit are."""
        return bool(self) and all(coefficient > 0 for _, coefficient in self.coefficients)


def _times(a: Monomial, b: Monomial) -> Monomial:
    powers = Counter(dict(a))
    powers.update(dict(b))
    return frozenset(pair for pair in powers.items() if pair[1])


class Expander:
    """Whatever is not a sum, a product or a number is an unknown, which is the same wherever it is written alike."""

    def __init__(self, definitions: dict[str, Definition]) -> None:
        self.definitions = definitions
        self._unknowns: dict[Hashable, int] = {}
        self._expanded: dict[Term, Polynomial] = {}

    def expand(self, term: Term, depth: int = 0) -> Polynomial:
        if term not in self._expanded:
            self._expanded[term] = self._expand(term, depth + 1) if depth < _DEEPEST else self.unknown(term)
        return self._expanded[term]

    def unknown(self, identity: Hashable) -> Polynomial:
        number = self._unknowns.setdefault(identity, len(self._unknowns))
        return Polynomial.of([(frozenset({(number, 1)}), Fraction(1))])

    def _expand(self, term: Term, depth: int) -> Polynomial:
        if body := formula_behind(term, self.definitions):
            return self.expand(body, depth)
        if isinstance(term, Constant):
            return Polynomial.number(term.value) if isinstance(term.value, Fraction) else self.unknown(term.value)
        if isinstance(term, Ref):
            return self.unknown((Ref, term.key))
        parts = tuple(self.expand(operand, depth) for operand in operands(term))
        if isinstance(term, Apply):
            result = _arithmetic(term.function.name, parts)
            return self.unknown((term.function.name, parts)) if result is None else result
        return self.unknown((type(term).__name__, to_text(term.site.expr), parts))


def _arithmetic(function: str, parts: tuple[Polynomial, ...]) -> Polynomial | None:
    sizes = [len(part.coefficients) for part in parts]
    if function == "+":
        return reduce(Polynomial.__add__, parts)
    if function == "negate":
        return -parts[0]
    if function == "*" and reduce(int.__mul__, sizes) <= _MOST_PRODUCTS and _has_few_digits(parts):
        return reduce(Polynomial.__mul__, parts)
    if function == "invert" and sizes == [1]:
        [(monomial, coefficient)] = parts[0].coefficients
        return Polynomial.of([(frozenset((unknown, -power) for unknown, power in monomial), 1 / coefficient)])
    return None


def _has_few_digits(parts: tuple[Polynomial, ...]) -> bool:
    """A chain of formulas that each square the last would otherwise fill the memory."""
    numbers = (coefficient for part in parts for _, coefficient in part.coefficients)
    return sum((number.numerator * number.denominator).bit_length() for number in numbers) < 10_000
