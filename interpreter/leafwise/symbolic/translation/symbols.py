"""The symbols that stand for the inputs, tables and calendars of one plan, or of two that are compared."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain

from sympy import Expr

from leafwise.books.model import CalendarEntry, Input, Labelled, Single, Stated, Table
from leafwise.books.stated_values import parts, read_stated
from leafwise.books.yaml_nodes import Node
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.value_types import Type
from leafwise.symbolic.algebra import Algebra, state
from leafwise.symbolic.dependencies import asked_for
from leafwise.symbolic.operators import number
from leafwise.symbolic.polynomials import FALSE, NIL, Condition
from leafwise.symbolic.shapes import shape_of
from leafwise.symbolic.table_data import ContentIds
from leafwise.symbolic.translation.calendars import CalendarFacts
from leafwise.symbolic.translation.values import SymbolicValue
from leafwise.values.calendars import Schedule, Window
from leafwise.values.dated import Dated

_MOST_ROWS = 50
_RowKey = tuple[str, Expr, tuple[str, ...]]
"""An axis, the label that is looked up on it, and the texts that the label can be."""


def stated_by(definition: Definition) -> "Stated | None":
    """The values of a table or a calendar, or an input's default where that is plain data."""
    match entry := definition.entry:
        case Table():
            return entry.values
        case CalendarEntry():
            return Single(entry.value, entry.key)
        case Input() if isinstance(entry.default, Node) and definition.is_asked_for and not entry.declaration.is_series:
            return read_stated(entry.default, entry.name, entry.declaration, definition.scope.revision.calendar)
    return None


class SymbolTable:
    def __init__(self, *plans: Plan, renamed: Mapping[Definition, str] | None = None) -> None:
        """`renamed` has the name that an input has in the other plan."""
        self.algebra = Algebra()
        self.renamed = renamed or {}
        self.equal_data: dict[Definition, Stated] = {}
        """Data to read in place of a definition's own, because it says the same on the days that matter."""
        self.calendars_differ = False
        """If the plans' calendars differ, so may a window that a caller gives, since it can name them."""
        self.declarations: dict[str, list[Definition]] = {}
        self._content_ids = ContentIds()
        for definition in asked_for(definition for plan in plans for definition in plan.definitions.values()):
            self.declarations.setdefault(self.name(definition), []).append(definition)

    def name(self, definition: Definition) -> str:
        return self.renamed.get(definition, definition.name)

    def given(self, definition: Definition) -> Condition:
        return self.algebra.boolean("given", self.name(definition))

    def supplied(self, definition: Definition) -> SymbolicValue:
        """An input as a caller gives it: anywhere in the ranges that are declared for its name."""
        name, kind = self.name(definition), definition.type
        shape, namesakes = shape_of(kind), self.declarations[name]
        key: tuple[Hashable, ...] = name, kind.kind, kind.dimension, kind.unit.power_kind
        if kind.step and kind.kind != "number" and self.calendars_differ:
            key += (definition.scope.revision,)
        if kind.kind == "yes/no":
            expr = self.algebra.indicator(self.algebra.boolean("input", key, shape))
        elif kind.kind == "text":
            lists = [namesake.type.choices for namesake in namesakes]
            choices = dict.fromkeys(chain.from_iterable(lists) if all(lists) else ())
            expr = self.algebra.one_of("input", key, shape, choices)
        else:
            ranges = (namesake.entry.range for namesake in namesakes if isinstance(namesake.entry, Input))
            expr = self.algebra.unknown("input", key, shape, *ranges)
        labels = frozenset((axis, key) for axis in kind.axes)
        return SymbolicValue(expr, absent=self.algebra.boolean("lacking", key, shape), labels=labels)

    def stated(self, definition: Definition) -> "Stated | None":
        return self.equal_data.get(definition) or stated_by(definition)

    def data(
        self, stated: Stated, kind: Type, zone: str, *, bounded: bool = True, with_times: bool = False
    ) -> SymbolicValue:
        """A table or a calendar. Its symbol is named by its contents, so that no change to it goes unseen.

        Without `bounded`, nothing is known of a table's figures. With `with_times`, it is known when a calendar holds.
        """
        algebra, shape = self.algebra, shape_of(kind)
        if isinstance(stated, Single) and isinstance(stated.value, Fraction | bool | str) and bounded:
            return SymbolicValue(self.constant(stated.value))
        key = self._content_ids.of(stated), zone, bounded, with_times
        singles = [part.value for part in parts(stated) if isinstance(part, Single)]
        timing = stated.value if with_times and isinstance(stated, Single) else None
        calendar = CalendarFacts(algebra, self._content_ids, zone)
        if kind.kind == "yes/no":
            holds = algebra.boolean("data", key, shape)
            expr = algebra.indicator(holds)
            if isinstance(timing, Window):
                state(holds.expr, "calendar", partial(calendar.of_window, holds, timing))
        elif kind.kind == "text":
            texts = [value for value in singles if isinstance(value, str)] if bounded else []
            schedules = (label for value in singles if isinstance(value, Schedule) for label in value.windows)
            expr = algebra.one_of("data", key, shape, dict.fromkeys((*texts, *schedules)))
            if isinstance(timing, Schedule):
                state(expr, "calendar", partial(calendar.of_schedule, expr, timing))
        else:
            figures = [value for value in singles if isinstance(value, Fraction) and bounded]
            expr = algebra.unknown("data", key, shape, {"min": min(figures), "max": max(figures)} if figures else {})
        dated = any(isinstance(part, Dated) for part in parts(stated))
        absent = algebra.boolean("absent", key, shape) if dated else FALSE
        return SymbolicValue(expr, absent=absent, labels=_labels(stated, kind, key))

    def constant(self, value: Fraction | bool | str) -> Expr:
        return self.algebra.text(value) if isinstance(value, str) else number(Fraction(value))

    def row(self, table: Stated, keys: list[_RowKey], kind: Type, zone: str) -> SymbolicValue | None:
        """A table looked up on all its axes, as a branch for each choice. None unless every choice has its row."""
        if not keys:
            return self.data(table, replace(kind, step=None, axes=()), zone, with_times=True)
        if not isinstance(table, Labelled) or math.prod(len(choices) for _, _, choices in keys) > _MOST_ROWS:
            return None
        inner_keys = [key for key in keys if key[0] != table.axis]
        label, choices = next((key[1:] for key in keys if key[0] == table.axis), (NIL, ()))
        result = None
        for choice in sorted(choices):
            inner = table.values.get(choice)
            if not inner or not (row := self.row(inner, inner_keys, kind, zone)):
                return None
            if result:
                test = self.algebra.is_text(label, choice)
                absent = self.algebra.if_else(test, row.absent, result.absent)
                row = SymbolicValue(self.algebra.branch(test, row.expr, result.expr), absent=absent)
            result = row
        return result


def _labels(stated: Stated, kind: Type, key: Hashable) -> frozenset[tuple[str, Hashable]]:
    label_sets = {(part.axis, frozenset(part.values)) for part in parts(stated) if isinstance(part, Labelled)}
    if len(label_sets) > len(kind.axes):
        return frozenset((axis, key) for axis in kind.axes)
    return frozenset(label_sets)
