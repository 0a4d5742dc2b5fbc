"""The case splitter: it splits until every case is impossible, or one can be split no more."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial

from sympy import Expr

from leafwise.symbolic.budget import Budget, OutOfSteps
from leafwise.symbolic.certificates import is_contradiction
from leafwise.symbolic.elimination import Certificate
from leafwise.symbolic.estimates import estimate
from leafwise.symbolic.intervals import Interval, declared
from leafwise.symbolic.operators import fraction, number
from leafwise.symbolic.polynomials import (
    FALSE,
    NIL,
    Atom,
    Branch,
    Condition,
    LinearAggregate,
    Max,
    NotAnd,
    SelectedElement,
    Sign,
    Unexpanded,
    Unknown,
    atoms,
    expanded,
    is_linear,
    powers,
    terms,
)
from leafwise.symbolic.prover import lemmas
from leafwise.symbolic.prover.cases import Case, gates
from leafwise.symbolic.prover.nonlinear import sign_ranges
from leafwise.symbolic.signs import AT_MOST_ZERO, NEGATIVE, NONZERO, POSITIVE, ZERO

_FIRST_TRY_STEPS, _UNSPLIT_STEPS = 5_000, 1_000
_NESTED_STEPS = (600, 3_000, 12_000)
"""The steps for a question about an aggregate's elements, at each depth to which such questions nest."""
_ABSURDITY: Certificate = [(Fraction(1), (Sign(NIL, POSITIVE),))]
"""That zero is above zero. Each proof ends by asking SymPy this, so that not even a tautology passes without it."""

_Split = Iterable[Case] | None
_Rule = Callable[[Case], _Split]


def impossible(
    goal: Condition,
    given: Iterable[Condition],
    budget: Budget,
    depth: int = len(_NESTED_STEPS),
    unsplit: Collection[Atom] = (),
) -> bool:
    """True is a proof that `goal` never holds along with `given`. False says nothing.

    The atoms in `unsplit` are not looked into.
    """

    def aggregates(case: Case, inner: int) -> _Split:
        def refute(goal: Condition, given: Iterable[Condition]) -> bool:
            return impossible(goal, given, case.budget.at_most(_NESTED_STEPS[depth - 1]), inner, unsplit)

        return lemmas.aggregates(case, refute, inner) if depth else None

    if goal == FALSE:
        return is_contradiction(_ABSURDITY)
    given = list(given)
    # Most questions about one element need no further aggregate, so those that may are asked after the facts.
    of_sums = _split_unequal_sums, partial(aggregates, inner=0), lemmas.facts, partial(aggregates, inner=depth - 1)
    of_calls = lemmas.multiply_limits, lemmas.whole_numbers, lemmas.congruence
    rest = (*of_sums, _split_premise, *of_calls, _split_nonzero, *lemmas.NONLINEAR, partial(lemmas.facts, late=True))
    # From the outside, a proof need not look into the names that it uses. From the inside, no case is wasted.
    from_outside: list[_Rule] = [partial(_outermost, unsplit=unsplit), *rest]
    from_inside: list[_Rule] = [partial(_innermost, unsplit=unsplit), *rest]
    if budget.left >= _FIRST_TRY_STEPS:
        from_outside.insert(0, partial(lemmas.multiply_unsplit, steps=_UNSPLIT_STEPS))
    for rules, steps in (from_outside, _FIRST_TRY_STEPS), (from_inside, budget.left):
        with suppress(OutOfSteps):
            return not any(_open_cases(goal, given, budget.at_most(steps), rules)) and is_contradiction(_ABSURDITY)
    return False


def candidate_solutions(goal: Condition, given: Iterable[Condition], budget: Budget) -> Iterator[dict[Atom, Fraction]]:
    """Values that may meet the conditions if each series is constant. They are candidates for the engine to confirm."""
    rest = (_assume_constant_series, lemmas.facts, _split_premise, _split_nonzero, lemmas.split_factors, _guess)
    with suppress(OutOfSteps):
        for case in _open_cases(goal, given, budget, (_innermost, *rest)):
            solution = case.system(case.inequalities()).solution()
            values = {powers(monomial)[0][0]: value for monomial, value in solution.items()}
            yield values | {atom: fraction(value) for atom, value in case.values.items() if value.is_Rational}


def _open_cases(goal: Condition, given: Iterable[Condition], budget: Budget, rules: Iterable[_Rule]) -> Iterator[Case]:
    """The cases that may hold and that no rule splits further. On each case, the first rule that applies is used."""
    rules = _split_goal, _split_gate, *rules
    path = [iter([Case(budget).assuming(*given, from_goal=False).assuming(goal)])]
    while path:
        if (case := next(path[-1], None)) is None:
            path.pop()
        elif case.is_possible():
            split = next((cases for rule in rules if (cases := rule(case)) is not None), None)
            if split is None:
                yield case
            else:
                path.append(iter(split))


def _alternatives(case: Case, choice: NotAnd, *, from_goal: bool) -> Iterator[Case]:
    """The cases in which a conjunction fails: its first part fails; or that holds and the second fails; and so on."""
    for part in choice.opposite.parts:
        yield case.assuming(~part, from_goal=from_goal)
        if (case := case.assuming(part, from_goal=from_goal)).closed:
            return


def _split_goal(case: Case) -> _Split:
    return _alternatives(case, case.goal_splits.pop(), from_goal=True) if case.goal_splits else None


def _split_premise(case: Case) -> _Split:
    return _alternatives(case, case.premise_splits.pop(0), from_goal=False) if case.premise_splits else None


def _pieces(atom: Atom) -> list[tuple[tuple[Condition, ...], Expr]]:
    match atom.form:
        case Unexpanded(inner):
            return [((), inner)]
        case Branch(test, yes, no):
            return [((test,), yes), ((~test,), no)]
        case Max(a, b):
            return [((Sign(a - b, POSITIVE),), a), ((Sign(a - b, AT_MOST_ZERO),), b)]
    return []


def _split(case: Case, atom: Atom) -> Iterator[Case]:
    return (case.assuming(*tests, substitute=(atom, value)) for tests, value in _pieces(atom))


def _split_gate(case: Case) -> _Split:
    return next((_split(case, atom) for expr in case.signs for atom in gates(expr)), None)


def _piecewise(case: Case, among: Iterable[Atom], unsplit: Collection[Atom]) -> list[Atom]:
    piecewise = (atom for atom in among if isinstance(atom.form, Unexpanded | Branch | Max))
    return sorted(
        (atom for atom in piecewise if atom not in case.values and atom not in unsplit), key=lambda atom: -atom.serial
    )


def _outermost(case: Case, unsplit: Collection[Atom] = ()) -> _Split:
    return next((_split(case, atom) for atom in _piecewise(case, case.atoms, unsplit)), None)


def _innermost(case: Case, unsplit: Collection[Atom] = ()) -> _Split:
    if not (piecewise := _piecewise(case, case.atoms, unsplit)):
        return None
    atom = next((atom for atom in piecewise if isinstance(atom.form, Unexpanded)), piecewise[0])
    while isinstance(form := atom.form, Max) and (inner := _piecewise(case, (*atoms(form.a), *atoms(form.b)), unsplit)):
        case.budget.spend(len(inner))
        atom = inner[0]
    return _split(case, atom)


def _split_unequal_sums(case: Case) -> _Split:
    return _split_nonzero(case, lambda expr: any(isinstance(atom.form, LinearAggregate) for atom in atoms(expr)))


def _split_nonzero(case: Case, is_wanted: Callable[[Expr], bool] = lambda _: True) -> _Split:
    for expr, signs in case.signs.items():
        if signs == NONZERO and is_wanted(expr) and estimate(expr, case.box).signs & ZERO:
            return (case.assuming(Sign(expr, side)) for side in (POSITIVE, NEGATIVE))
    return None


def _assume_constant_series(case: Case) -> _Split:
    for atom in case.atoms:
        match atom.form:
            case LinearAggregate(over, body):
                return [case.assuming(substitute=(atom, expanded(body * (over.count or number(over.size or 1)))))]
            case Unknown("bill_hours"):
                return [case.assuming(substitute=(atom, number(24)))]
            case SelectedElement(_, _, body, where):
                return [case.assuming(where, substitute=(atom, body))]
    return None


def _guess(case: Case) -> _Split:
    """Fix one atom of a product, until what is left is linear."""
    for expr, signs in case.signs.items():
        if is_linear(expr):
            continue
        atom = next(powers(monomial)[0][0] for monomial in terms(expr) if not monomial.is_Atom)
        allowed = case.box.get(atom, atom.estimate)
        parts = [allowed, *(allowed & Interval.beside(Fraction(size), POSITIVE) for size in (1, 999))]
        parts += [allowed & Interval.at(end.value) for end in (allowed.low, allowed.high)]
        parts += [allowed & Interval.beside(Fraction(1, size), NEGATIVE) for size in (1, 999, -1)]
        if len(atoms(expr)) == 1:
            satisfying = (declared(part) for part, possible in sign_ranges(expr, case.budget) if not possible & ~signs)
            parts = [*(allowed & part for part in satisfying), *parts]
        values = dict.fromkeys(part.simplest() for part in parts if not part.is_empty)
        return (case.assuming(substitute=(atom, number(value))) for value in values)
    return None
