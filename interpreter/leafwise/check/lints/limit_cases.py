"""The values that blocks' limits take: one set for each label, date and branch that they depend on."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from copy import copy
from datetime import date
from fractions import Fraction
from typing import TypeVar

from leafwise.books.model import Labelled, Single, Stated, Table
from leafwise.books.stated_values import parts
from leafwise.compiler.lookups import table_labels
from leafwise.compiler.plan import Plan
from leafwise.compiler.polynomials import Expander, Polynomial
from leafwise.compiler.terms import Choose, Constant, Lookup, Ref, Term
from leafwise.values.dated import Dated

T = TypeVar("T")

_MOST_TRIES = 300
_BRANCH, _DAY = "#branch", "#day"


class _Undecided(Exception):
    def __init__(self, question: Hashable, answers: Sequence[Hashable]) -> None:
        self.question, self.answers = question, answers


class LimitCase(Expander):
    """Expands terms with their tables and one `if` settled. Two conditions might not hold together, so only one is."""

    def __init__(self, plan: Plan, tables: list[Table]) -> None:
        super().__init__(plan.definitions)
        self._tables = tables
        self._answers: dict[Hashable, Hashable] = {}

    def given(self, question: Hashable, answer: Hashable) -> "LimitCase":
        """The same case with one more thing settled. An axis that nothing looks up is asked for by its name."""
        case = copy(self)
        case._answers, case._expanded = self._answers | {question: answer}, {}
        return case

    def labels(self, axis: str) -> list[str]:
        return list(dict.fromkeys(label for table in self._tables for label in table_labels(table, axis)))

    @property
    def words(self) -> str:
        """Such as ` for summer`; empty if no label or date is settled."""
        settled = [str(answer) for answer in self._answers.values() if isinstance(answer, str | date)]
        return f" for {', '.join(settled)}" if settled else ""

    def _ask(self, question: Hashable, answers: Sequence[Hashable]) -> Hashable:
        if question not in self._answers:
            raise _Undecided(question, answers)
        return self._answers[question]

    def _expand(self, term: Term, depth: int) -> Polynomial:
        if isinstance(term, Choose):
            tests = tuple(self.expand(test, depth) for test, _ in term.arms)
            if self._ask(_BRANCH, [tests]) == tests:
                results = [*(result for _, result in term.arms), term.otherwise]
                position = self._ask(tests, range(len(results)))
                assert isinstance(position, int)
                return self.expand(results[position], depth)
        cell = self._cell(term, depth) if isinstance(term, Ref | Lookup) else None
        return super()._expand(term, depth) if cell is None else Polynomial.number(cell)

    def _cell(self, term: Term, depth: int) -> Fraction | None:
        keys: dict[str, Term] = {}
        while isinstance(term, Lookup):
            keys[term.axis], term = term.label, term.table
        definition = self.definitions.get(term.key) if isinstance(term, Ref) else None
        stated: Stated | None = definition.entry.values if definition and isinstance(definition.entry, Table) else None
        while isinstance(stated, Dated | Labelled):
            if isinstance(stated, Dated):
                day = self._ask(_DAY, self._days())
                assert isinstance(day, date)
                stated = stated.on(day)
            else:
                label = self._label(stated.axis, keys.get(stated.axis), depth)
                stated = stated.values.get(label) or stated.values.get("")
        return stated.value if isinstance(stated, Single) and isinstance(stated.value, Fraction) else None

    def _label(self, axis: str, key: Term | None, depth: int) -> str:
        if isinstance(key, Constant):
            return str(key.value)
        labels = [label for label in self.labels(axis) if not key or label in (key.type.choices or [label])]
        return str(self._ask(self.expand(key, depth) if key else axis, labels or [""]))

    def _days(self) -> list[date]:
        dated = (part for table in self._tables for part in parts(table.values) if isinstance(part, Dated))
        return sorted({day for part in dated for day in part.starts})


def in_each_case(plan: Plan, terms: Sequence[Term], work: Callable[[LimitCase], T]) -> Iterator[tuple[LimitCase, T]]:
    """`work` expands some of `terms`. It is started again each time that it meets something not yet settled."""
    tables = [named.entry for named in plan.reached(terms) if isinstance(named.entry, Table)]
    pending = [LimitCase(plan, tables)]
    for _ in range(_MOST_TRIES):
        if not pending:
            return
        case = pending.pop()
        try:
            yield case, work(case)
        except _Undecided as undecided:
            pending += [case.given(undecided.question, answer) for answer in reversed(undecided.answers)]
