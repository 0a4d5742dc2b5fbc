"""Monotonicity: which way a term moves when an input rises, worked out from the ways in which its parts move."""

from collections.abc import Iterable
from functools import reduce
from operator import or_

from leafwise.compiler.plan import Definition
from leafwise.compiler.terms import Apply, Billed, Choose, Earlier, Fallback, Reduce, Ref, Term, operands, subterms
from leafwise.symbolic.budget import PROOF_STEPS, QUICK_STEPS, Budget
from leafwise.symbolic.certificates import has_sign, signs_of
from leafwise.symbolic.dependencies import named_in, unrounded
from leafwise.symbolic.polynomials import Atom, Condition, atoms
from leafwise.symbolic.prover.solver import impossible
from leafwise.symbolic.signs import ANY_SIGN, AT_MOST_ZERO, NEGATIVE, NONZERO, POSITIVE, ZERO, flipped, product_signs
from leafwise.symbolic.translation.evaluator import SymbolicEvaluator


class ChangeSigns:
    """The signs that the change in a term may have. Few cases are split, so it copes with any number of tiers."""

    def __init__(self, before: SymbolicEvaluator, after: SymbolicEvaluator, root: Term, budget: Budget) -> None:
        self._evaluators, self._plan, self._budget = (before, after), before.plan, budget
        self._named: dict[str, int] = {}
        self._terms: dict[Term, int] = {}
        reached = set(self._plan.reached([root]))
        for definition in self._plan.definitions.values():
            if definition in reached:
                self._named[definition.key] = self._of_definition(definition) | ZERO

    def _of_definition(self, definition: Definition) -> int:
        """The signs that the rules allow, less one that the prover then rules out."""
        a, b = (evaluator.named(definition.key) for evaluator in self._evaluators)
        change, body = b.expr - a.expr, definition.body
        signs = signs_of(change)
        if body and not definition.is_asked_for and not definition.opening:
            signs &= self.of(body)
        if signs & NONZERO != NONZERO or definition.type.kind != "number":
            return signs
        # A failed proof costs the most, and a value usually moves as the names in it do.
        reads_a_fall = body and any(self._named.get(named.key) == AT_MOST_ZERO for named in named_in(self._plan, body))
        for side in (POSITIVE, NEGATIVE) if reads_a_fall else (NEGATIVE, POSITIVE):
            goal, given = has_sign(change, side), [a.valid, b.valid, ~a.absent, ~b.absent]
            follows = body and self.rules_out(goal, given, body, QUICK_STEPS)
            if follows or impossible(goal, given, self._budget.at_most(QUICK_STEPS)):
                return signs - side
        return signs

    def rules_out(self, goal: Condition, given: list[Condition], term: Term, steps: int = PROOF_STEPS // 3) -> bool:
        """Whether a goal is impossible, given only which way the names and aggregates in a term move."""
        moves, whole = list[Condition](), set[Atom]()
        for part in subterms(term):
            if part is term or not isinstance(part, Ref | Reduce | Earlier | Billed) or part.type.kind != "number":
                continue
            a, b = (evaluator.of(part) for evaluator in self._evaluators)
            if (signs := self.of(part) | ZERO) != ANY_SIGN:
                has_no_value = ~a.valid, ~b.valid, a.absent, b.absent
                moves.append(self._evaluators[0].algebra.any_of(*has_no_value, has_sign(b.expr - a.expr, signs)))
                whole.update(atoms(a.expr), atoms(b.expr))
        return bool(moves) and impossible(goal, [*given, *moves], self._budget.at_most(steps), unsplit=whole)

    def of(self, term: Term) -> int:
        if term not in self._terms:
            self._terms[term] = ZERO if self._is_unchanged(term) else self._changed(term)
        return self._terms[term]

    def _changed(self, term: Term) -> int:
        match term:
            case Ref():
                return self._named.get(term.key, ANY_SIGN)
            case Apply():
                return self._applied(term.function.name, term.arguments)
            case Choose() if all(self._is_unchanged(test) for test, _ in term.arms):
                return self._union([*(result for _, result in term.arms), term.otherwise])
            case Fallback() if all(map(self._is_as_absent, term.options)):
                return self._union(term.options)
            case Billed() if not self._plan.problems:
                charges = self._plan.selected(term.selectors)
                return ANY_SIGN if any(line.charge.split for line in charges) else self._union(map(unrounded, charges))
            case Earlier() if self._is_as_on_earlier_bills(term):
                return self.of(term.value)
            case Reduce(weight=None) if _keeps_order(term) and self._is_as_absent(term.value):
                is_alike = not term.bills or self._is_as_on_earlier_bills(term)
                if is_alike and all(map(self._is_unchanged, filter(None, (term.where, *term.groups)))):
                    return self.of(term.value)
        return ANY_SIGN

    def _applied(self, name: str, arguments: tuple[Term, ...]) -> int:
        match name, arguments:
            case "+" | "min" | "max" | "sqrt", _:
                return self._union(arguments)
            case "negate", [x]:
                return flipped(self.of(x))
            case "invert", [x] if self._signs(x) & NONZERO != NONZERO:
                return flipped(self.of(x))
            case "^", [x, n] if self._is_unchanged(n) and self._signs(n) == POSITIVE and not self._signs(x) & NEGATIVE:
                return self.of(x)
            case "block", [x, start, *end]:
                return self._union([x, *end]) | flipped(self.of(start))
            case "round", [x, step, *_] if self._is_unchanged(step):
                return self.of(x)
            case "*", [first, *rest]:
                moves, signs = self.of(first), self._signs(first)
                for factor in rest:
                    factor_signs = self._signs(factor)
                    moves = ZERO | product_signs(moves, factor_signs) | product_signs(self.of(factor), signs)
                    signs = product_signs(signs, factor_signs)
                return moves
        return ANY_SIGN

    def _is_unchanged(self, term: Term) -> bool:
        a, b = (evaluator.of(term).expr for evaluator in self._evaluators)
        return bool(a == b)

    def _is_as_absent(self, term: Term) -> bool:
        a, b = (evaluator.of(term).absent for evaluator in self._evaluators)
        return a == b

    def _is_as_on_earlier_bills(self, term: Term) -> bool:
        """Whether what a term reads moves on earlier bills as it does on this one. A balance need not."""
        return not any(named.opening for named in self._plan.reached(operands(term)))

    def _union(self, terms: Iterable[Term]) -> int:
        return reduce(or_, map(self.of, terms), ZERO)

    def _signs(self, term: Term) -> int:
        return reduce(or_, (signs_of(evaluator.of(term).expr) for evaluator in self._evaluators))


def _keeps_order(term: Reduce) -> bool:
    """Whether an aggregate never falls when one of its elements rises."""
    aggregate = term.aggregate
    is_plain = aggregate.name in ("sum", "mean", "max", "min", "first", "last")
    return term.type.kind == "number" and (is_plain or aggregate.counted or bool(aggregate.span))
