"""The conditions under which each part of a formula is worked out."""

from collections.abc import Iterator

from leafwise.compiler.terms import Choose, Earlier, Fallback, Logic, Lookup, ReadAt, Reduce, Term, operands
from leafwise.symbolic.evaluator import SymbolicEvaluator
from leafwise.symbolic.forms import SINGLE, TRUE, Condition, Shape
from leafwise.symbolic.values import shape_of

Guards = tuple[Condition, ...]


def guarded(meaning: SymbolicEvaluator, root: Term, guards: Guards = ()) -> Iterator[tuple[Term, Guards]]:
    """The term and all inside it, each with conditions that hold wherever its value is needed."""
    pending = [(root, guards)]
    while pending:
        yield (found := pending.pop())
        pending += reversed(list(_inside(meaning, *found)))


def _inside(meaning: SymbolicEvaluator, term: Term, guards: Guards) -> Iterator[tuple[Term, Guards]]:
    every = meaning.algebra.every

    def passing(test: Term, *, holds: bool = True) -> Condition:
        return every(meaning.of(test).valid, meaning.test(test) if holds else ~meaning.test(test))

    def kept(shape: Shape | None) -> Guards:
        """A guard on one element says nothing of the others that go into it."""
        return tuple(guard for guard in guards if guard.shape.within(shape))

    before: Condition = TRUE
    match term:
        case Choose():
            for test, result in term.arms:
                yield test, (*guards, before)
                yield result, (*guards, before, passing(test))
                before = every(before, passing(test, holds=False))
            yield term.otherwise, (*guards, before)
        case Logic():
            for operand in term.operands:
                yield operand, (*guards, before)
                before = every(before, passing(operand, holds=term.operator == "and"))
        case Fallback():
            for option in term.options:
                yield option, (*guards, before)
                before = every(before, meaning.of(option).absent)
        case Reduce():
            outer = kept(None if term.bills else shape_of(term.type))
            for operand in operands(term):
                filtered = term.where and operand in (term.value, term.weight)
                yield operand, (*outer, passing(term.where)) if term.where and filtered else outer
        case Lookup():
            yield from ((term.table, kept(SINGLE)), (term.label, guards))
        case Earlier() | ReadAt():
            yield from ((operand, ()) for operand in operands(term))
        case _:
            yield from ((operand, guards) for operand in operands(term))
