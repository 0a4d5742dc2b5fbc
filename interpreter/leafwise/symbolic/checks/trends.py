"""Which way a term moves when an input rises, from the ways in which its parts move."""

from collections.abc import Iterable
from functools import reduce
from operator import or_

from leafwise.compiler.terms import Apply, Choose, Reduce, Ref, Term
from leafwise.symbolic.effort import GLANCE, Effort
from leafwise.symbolic.evaluator import SymbolicEvaluator
from leafwise.symbolic.forms import has_sign
from leafwise.symbolic.intervals import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, Interval, flipped
from leafwise.symbolic.solving.solver import impossible


def movement(before: SymbolicEvaluator, after: SymbolicEvaluator, root: Term, effort: Effort) -> int:
    """The signs that the change in a term may have. This takes no cases, so it copes with any number of tiers."""
    trends, reached = _Trends(before, after), set(before.plan.reached([root]))
    for definition in (each for each in before.plan.definitions.values() if each in reached):
        a, b = before.named(definition.key), after.named(definition.key)
        change = b.poly - a.poly
        signs = change.interval.signs
        if definition.body and not definition.is_asked_for:
            signs &= trends.of(definition.body)
        if signs & POSITIVE and signs & NEGATIVE and definition.type.kind == "number":
            for side in NEGATIVE, POSITIVE:
                if impossible(has_sign(change, side), [a.valid, b.valid], effort.part(GLANCE)):
                    signs -= side
                    break
        trends.named[definition.key] = signs | ZERO
    return trends.of(root)


class _Trends:
    def __init__(self, before: SymbolicEvaluator, after: SymbolicEvaluator) -> None:
        self._meanings = before, after
        self.named: dict[str, int] = {}

    def of(self, term: Term) -> int:
        if self._is_level(term):
            return ZERO
        match term:
            case Ref():
                return self.named.get(term.key, ANY_SIGN)
            case Apply():
                return self._applied(term.function.name, term.arguments)
            case Choose() if all(self._is_level(test) for test, _ in term.arms):
                return self._together([*(result for _, result in term.arms), term.otherwise])
            case Reduce(bills=None, weight=None) if term.aggregate.name in ("sum", "mean", "max", "min"):
                a, b = (meaning.of(term.value) for meaning in self._meanings)
                if a.absent == b.absent and all(map(self._is_level, filter(None, (term.where, *term.groups)))):
                    return self.of(term.value)
        return ANY_SIGN

    def _applied(self, name: str, arguments: tuple[Term, ...]) -> int:
        match name, arguments:
            case "+" | "min" | "max", _:
                return self._together(arguments)
            case "negate", [x]:
                return flipped(self.of(x))
            case "invert", [x] if self._signs(x) in (POSITIVE, NEGATIVE):
                return flipped(self.of(x))
            case "block", [x, start, *end]:
                return self._together([x, *end]) | flipped(self.of(start))
            case "round", [x, step, *_] if self._is_level(step):
                return self.of(x)
            case "*", [first, *rest]:
                moves, signs = self.of(first), self._signs(first)
                for factor in rest:
                    own = self._signs(factor)
                    moves, signs = _times(moves, own) | _times(self.of(factor), signs), _times(signs, own)
                return moves
        return ANY_SIGN

    def _is_level(self, term: Term) -> bool:
        a, b = (meaning.of(term).poly for meaning in self._meanings)
        return a == b

    def _together(self, terms: Iterable[Term]) -> int:
        return reduce(or_, map(self.of, terms), ZERO)

    def _signs(self, term: Term) -> int:
        return Interval.around(meaning.of(term).poly.interval for meaning in self._meanings).signs


def _times(a: int, b: int) -> int:
    return ZERO | (a if b & POSITIVE else 0) | (flipped(a) if b & NEGATIVE else 0)
