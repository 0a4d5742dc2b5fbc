"""Guards: the conditions under which each part of a formula is worked out."""

from collections.abc import Iterator

from leafwise.compiler.terms import (
    AsOf,
    Choose,
    Earlier,
    Fallback,
    Logic,
    Lookup,
    Periodic,
    ReadAt,
    Reduce,
    Term,
    operands,
)
from leafwise.symbolic.polynomials import TRUE, Condition
from leafwise.symbolic.shapes import SINGLE, Shape, shape_of
from leafwise.symbolic.translation.evaluator import SymbolicEvaluator

Guards = tuple[Condition, ...]


def guarded(evaluator: SymbolicEvaluator, root: Term, guards: Guards = ()) -> Iterator[tuple[Term, Guards]]:
    """The term and every term inside it, each with conditions that hold wherever its value is needed."""
    pending = [(root, guards)]
    while pending:
        term, guards = pending.pop()
        yield term, guards
        pending += reversed(list(_guarded_operands(evaluator, term, guards)))


def _guarded_operands(evaluator: SymbolicEvaluator, term: Term, guards: Guards) -> Iterator[tuple[Term, Guards]]:
    match term:
        case Choose() | Logic() | Fallback():
            yield from _tried_in_turn(evaluator, term, guards)
        case Reduce():
            outer = _uniform(guards, None if term.bills else shape_of(term.type))
            for operand in operands(term):
                if term.where and operand in (term.value, term.weight):
                    yield operand, (*outer, _comes_to(evaluator, term.where, holds=True))
                else:
                    yield operand, outer
        case Lookup():
            yield from ((term.table, _uniform(guards, SINGLE)), (term.label, guards))
        case _:
            reads_other_dates = isinstance(term, Earlier | ReadAt | AsOf | Periodic)
            yield from ((operand, () if reads_other_dates else guards) for operand in operands(term))


def _tried_in_turn(
    evaluator: SymbolicEvaluator, term: Choose | Logic | Fallback, guards: Guards
) -> Iterator[tuple[Term, Guards]]:
    all_of = evaluator.algebra.all_of
    reached: Condition = TRUE
    if isinstance(term, Choose):
        for test, result in term.arms:
            yield test, (*guards, reached)
            yield result, (*guards, reached, _comes_to(evaluator, test, holds=True))
            reached = all_of(reached, _comes_to(evaluator, test, holds=False))
        yield term.otherwise, (*guards, reached)
        return
    for operand in operands(term):
        yield operand, (*guards, reached)
        if isinstance(term, Logic):
            reached = all_of(reached, _comes_to(evaluator, operand, holds=term.operator == "and"))
        else:
            reached = all_of(reached, evaluator.of(operand).absent)


def _comes_to(evaluator: SymbolicEvaluator, test: Term, *, holds: bool) -> Condition:
    return evaluator.algebra.all_of(evaluator.of(test).valid, evaluator.test(test) if holds else ~evaluator.test(test))


def _uniform(guards: Guards, shape: Shape | None) -> Guards:
    """The guards that are the same throughout a shape. A guard on one element says nothing of the others."""
    return tuple(guard for guard in guards if guard.shape.within(shape))
