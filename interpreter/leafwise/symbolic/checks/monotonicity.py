"""Monotonicity: which way a term moves when an input rises, worked out from the ways in which its parts move."""

from collections.abc import Iterable
from functools import reduce
from operator import or_

from leafwise.compiler.terms import Apply, Choose, Reduce, Ref, Term
from leafwise.symbolic.budget import QUICK_STEPS, Budget
from leafwise.symbolic.intervals import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, Interval, flipped
from leafwise.symbolic.polynomials import has_sign
from leafwise.symbolic.prover.solver import impossible
from leafwise.symbolic.translation.aggregates import MONOTONIC
from leafwise.symbolic.translation.evaluator import SymbolicEvaluator


def change_signs(before: SymbolicEvaluator, after: SymbolicEvaluator, root: Term, budget: Budget) -> int:
    """The signs that the change in a term may have. No cases are split, so it copes with any number of tiers."""
    trends, reached = _ChangeSigns(before, after), set(before.plan.reached([root]))
    for definition in before.plan.definitions.values():
        if definition not in reached:
            continue
        a, b = before.named(definition.key), after.named(definition.key)
        change = b.poly - a.poly
        signs = change.interval.signs
        if definition.body and not definition.is_asked_for:
            signs &= trends.of(definition.body)
        if signs & POSITIVE and signs & NEGATIVE and definition.type.kind == "number":
            for side in NEGATIVE, POSITIVE:
                if impossible(has_sign(change, side), [a.valid, b.valid], budget.at_most(QUICK_STEPS)):
                    signs -= side
                    break
        trends.named[definition.key] = signs | ZERO
    return trends.of(root)


class _ChangeSigns:
    def __init__(self, before: SymbolicEvaluator, after: SymbolicEvaluator) -> None:
        self._evaluators = before, after
        self.named: dict[str, int] = {}

    def of(self, term: Term) -> int:
        if self._is_unchanged(term):
            return ZERO
        match term:
            case Ref():
                return self.named.get(term.key, ANY_SIGN)
            case Apply():
                return self._applied(term.function.name, term.arguments)
            case Choose() if all(self._is_unchanged(test) for test, _ in term.arms):
                return self._union([*(result for _, result in term.arms), term.otherwise])
            case Reduce(bills=None, weight=None) if term.aggregate.name in MONOTONIC:
                a, b = (evaluator.of(term.value) for evaluator in self._evaluators)
                if a.absent == b.absent and all(map(self._is_unchanged, filter(None, (term.where, *term.groups)))):
                    return self.of(term.value)
        return ANY_SIGN

    def _applied(self, name: str, arguments: tuple[Term, ...]) -> int:
        match name, arguments:
            case "+" | "min" | "max", _:
                return self._union(arguments)
            case "negate", [x]:
                return flipped(self.of(x))
            case "invert", [x] if self._signs(x) in (POSITIVE, NEGATIVE):
                return flipped(self.of(x))
            case "block", [x, start, *end]:
                return self._union([x, *end]) | flipped(self.of(start))
            case "round", [x, step, *_] if self._is_unchanged(step):
                return self.of(x)
            case "*", [first, *rest]:
                moves, signs = self.of(first), self._signs(first)
                for factor in rest:
                    factor_signs = self._signs(factor)
                    moves = _times(moves, factor_signs) | _times(self.of(factor), signs)
                    signs = _times(signs, factor_signs)
                return moves
        return ANY_SIGN

    def _is_unchanged(self, term: Term) -> bool:
        a, b = (evaluator.of(term).poly for evaluator in self._evaluators)
        return a == b

    def _union(self, terms: Iterable[Term]) -> int:
        return reduce(or_, map(self.of, terms), ZERO)

    def _signs(self, term: Term) -> int:
        return Interval.around(evaluator.of(term).poly.interval for evaluator in self._evaluators).signs


def _times(a: int, b: int) -> int:
    return ZERO | (a if b & POSITIVE else 0) | (flipped(a) if b & NEGATIVE else 0)
