"""Whether conditions can hold together: split into cases until each is impossible, or one can be split no more."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction

from leafwise.symbolic.effort import Effort, Exhausted
from leafwise.symbolic.forms import (
    FALSE,
    Atom,
    Bracket,
    Branch,
    Condition,
    Greater,
    Linear,
    NotEvery,
    Poly,
    Selection,
    Sign,
)
from leafwise.symbolic.intervals import NEGATIVE, POSITIVE, ZERO, Interval
from leafwise.symbolic.solving import lemmas
from leafwise.symbolic.solving.cases import Case, gates
from leafwise.symbolic.solving.nonlinear import stretches

_FIRST_TRY = 4_000
_INNER = (600, 3_000, 12_000)
"""The steps for a question about an aggregate's elements, at each depth to which such questions nest."""

_Split = Iterable[Case] | None
_Step = Callable[[Case], _Split]


def impossible(goal: Condition, given: Iterable[Condition], effort: Effort, depth: int = len(_INNER)) -> bool:
    """True is a proof that `goal` never holds along with `given`. False says nothing."""

    def aggregates(case: Case) -> _Split:
        def refute(goal: Condition, given: Iterable[Condition]) -> bool:
            return impossible(goal, given, case.effort.part(_INNER[depth - 1]), depth - 1)

        return lemmas.aggregates(case, refute) if depth else None

    if goal == FALSE:
        return True
    given = list(given)
    rest = (aggregates, lemmas.facts, _spare, lemmas.congruence, _unequal, *lemmas.NONLINEAR)
    # From the outside, a proof need not look into the names that it uses. From the inside, no case is wasted.
    for piecewise, steps in (_outermost, min(effort.left, _FIRST_TRY)), (_innermost, effort.left):
        with suppress(Exhausted):
            return next(_open_cases(goal, given, effort.part(steps), (_urgent, _gate, piecewise, *rest)), None) is None
    return False


def examples(goal: Condition, given: Iterable[Condition], effort: Effort) -> Iterator[dict[Atom, Fraction]]:
    """Values that may meet the conditions if each series is the same throughout. They are only worth trying."""
    steps = (_urgent, _gate, _innermost, _steady, lemmas.facts, _spare, _unequal, lemmas.factored, _guess)
    with suppress(Exhausted):
        for case in _open_cases(goal, given, effort, steps):
            solution = case.system(case.inequalities()).solution()
            found = {monomial[0][0]: value for monomial, value in solution.items()}
            yield found | {atom: poly.constant for atom, poly in case.values.items() if poly.constant is not None}


def _open_cases(goal: Condition, given: Iterable[Condition], effort: Effort, steps: Iterable[_Step]) -> Iterator[Case]:
    path = [iter([Case(effort).then(*given, urgent=False).then(goal)])]
    while path:
        if (case := next(path[-1], None)) is None:
            path.pop()
        elif case.is_possible():
            split = next((found for step in steps if (found := step(case)) is not None), None)
            if split is None:
                yield case
            else:
                path.append(iter(split))


def _alternatives(case: Case, choice: NotEvery, *, urgent: bool) -> Iterator[Case]:
    """The first part fails; or it holds and the second fails; and so on."""
    for part in choice.opposite.parts:
        yield case.then(~part, urgent=urgent)
        if (case := case.then(part, urgent=urgent)).closed:
            return


def _urgent(case: Case) -> _Split:
    return _alternatives(case, case.urgent.pop(), urgent=True) if case.urgent else None


def _spare(case: Case) -> _Split:
    return _alternatives(case, case.spare.pop(0), urgent=False) if case.spare else None


def _options(atom: Atom) -> list[tuple[tuple[Condition, ...], Poly]]:
    match atom.form:
        case Bracket(inner):
            return [((), inner)]
        case Branch(test, yes, no):
            return [((test,), yes), ((~test,), no)]
        case Greater(a, b):
            return [((Sign(a - b, POSITIVE),), a), ((Sign(a - b, NEGATIVE | ZERO),), b)]
    return []


def _split(case: Case, atom: Atom) -> Iterator[Case]:
    return (case.then(*tests, put=(atom, value)) for tests, value in _options(atom))


def _gate(case: Case) -> _Split:
    return next((_split(case, atom) for poly in case.signs for atom in gates(poly)), None)


def _unsplit(case: Case, atoms: Iterable[Atom]) -> list[Atom]:
    found = (atom for atom in atoms if isinstance(atom.form, Bracket | Branch | Greater) and atom not in case.values)
    return sorted(found, key=lambda atom: -atom.number)


def _outermost(case: Case) -> _Split:
    return next((_split(case, atom) for atom in _unsplit(case, case.atoms)), None)


def _innermost(case: Case) -> _Split:
    if not (found := _unsplit(case, case.atoms)):
        return None
    atom = next((atom for atom in found if isinstance(atom.form, Bracket)), found[0])
    while isinstance(atom.form, Greater) and (inner := _unsplit(case, (*atom.form.a.atoms, *atom.form.b.atoms))):
        case.effort.spend(len(inner))
        atom = inner[0]
    return _split(case, atom)


def _unequal(case: Case) -> _Split:
    for poly, signs in case.signs.items():
        if signs == POSITIVE | NEGATIVE and poly.inside(case.box).signs & ZERO:
            return (case.then(Sign(poly, side)) for side in (POSITIVE, NEGATIVE))
    return None


def _steady(case: Case) -> _Split:
    for atom in case.atoms:
        match atom.form:
            case Linear(over, body):
                return [case.then(put=(atom, body.scaled(over.size or Fraction(1))))]
            case Selection(_, _, body, where):
                return [case.then(where, put=(atom, body))]
    return None


def _guess(case: Case) -> _Split:
    """Fix one atom of a product, until what is left is linear."""
    for poly, signs in case.signs.items():
        if poly.is_linear:
            continue
        atom = next(monomial[0][0] for monomial in poly.terms if sum(power for _, power in monomial) > 1)
        room = case.box.get(atom, atom.interval)
        parts = [room, *(room & Interval.beside(Fraction(size), POSITIVE) for size in (1, 999))]
        parts += [room & Interval.at(end.value) for end in (room.low, room.high)]
        parts += [room & Interval.beside(Fraction(1, size), NEGATIVE) for size in (1, 999, -1)]
        if len(poly.atoms) == 1:
            parts = [
                room & part for part, possible in stretches(poly, case.effort) if possible == possible & signs
            ] + parts
        values = dict.fromkeys(part.plainest() for part in parts if not part.is_empty)
        return (case.then(put=(atom, Poly.of(value))) for value in values)
    return None
