"""The unknowns of one or two plans: their inputs, tables and calendars."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from fractions import Fraction

from leafwise.books.model import CalendarEntry, Input, Labelled, Single, Stated, Table
from leafwise.books.stated_values import parts, read_stated
from leafwise.books.yaml_nodes import Node
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Type
from leafwise.symbolic.algebra import Algebra
from leafwise.symbolic.forms import FALSE, Condition, Poly, has_sign
from leafwise.symbolic.intervals import ZERO, Interval, declared
from leafwise.symbolic.stated import Contents
from leafwise.symbolic.values import SymbolicValue, shape_of
from leafwise.values.calendars import Schedule
from leafwise.values.dated import Dated

_MOST_ROWS = 50


def stated_by(definition: Definition) -> "Stated | None":
    """The values of a table or a calendar, or an input's default where that is plain data."""
    match entry := definition.entry:
        case Table():
            return entry.values
        case CalendarEntry():
            return Single(entry.value, entry.key)
        case Input() if isinstance(entry.default, Node) and definition.is_asked_for and not entry.declared.is_series:
            return read_stated(entry.default, entry.name, entry.declared, definition.scope.revision.calendar)
    return None


class Sources:
    def __init__(self, *plans: Plan, renamed: Mapping[Definition, str] | None = None) -> None:
        """`renamed` has the name under which an input goes in the other plan."""
        self.algebra = Algebra()
        self.renamed = renamed or {}
        self.stand_ins: dict[Definition, Stated] = {}
        """Data to read in place of a definition's own, because it says the same on the days that matter."""
        self.calendars_differ = False
        """If so, a caller's window may differ too, since it can name the leaf's windows and holidays."""
        self.declarations: dict[str, list[Definition]] = {}
        self._contents = Contents()
        for definition in (each for plan in plans for each in plan.definitions.values() if each.is_asked_for):
            self.declarations.setdefault(self.name(definition), []).append(definition)

    def name(self, definition: Definition) -> str:
        return self.renamed.get(definition, definition.name)

    def given(self, definition: Definition) -> Condition:
        return self.algebra.flag("given", self.name(definition))

    def supplied(self, definition: Definition) -> SymbolicValue:
        """An input as a caller gives it: anywhere in the ranges that are declared for its name."""
        name, kind = self.name(definition), definition.type
        shape, namesakes = shape_of(kind), self.declarations[name]
        key: tuple[Hashable, ...] = name, kind.kind, kind.dimension, kind.unit.power_kind
        if kind.step and kind.kind != "number" and self.calendars_differ:
            key += (definition.scope.revision,)
        if kind.kind == "yes/no":
            poly = self.algebra.truth(self.algebra.flag("input", key, shape))
        elif kind.kind == "text":
            known = all(each.type.choices for each in namesakes)
            choices = dict.fromkeys(choice for each in namesakes for choice in each.type.choices if known)
            poly = self.algebra.one_of("input", key, shape, choices)
        else:
            ranges = (declared(each.entry.range) for each in namesakes if isinstance(each.entry, Input))
            poly = self.algebra.unknown("input", key, shape, Interval.around(ranges))
        labels = frozenset((axis, key) for axis in kind.axes)
        return SymbolicValue(poly, absent=self.algebra.flag("lacking", key, shape), labels=labels)

    def stated(self, definition: Definition) -> "Stated | None":
        return self.stand_ins.get(definition) or stated_by(definition)

    def data(self, stated: Stated, kind: Type, zone: str, *, bounded: bool = True) -> SymbolicValue:
        """Known by its contents, so that no change to it goes unseen."""
        algebra, shape = self.algebra, shape_of(kind)
        if isinstance(stated, Single) and isinstance(stated.value, Fraction | bool | str) and bounded:
            return SymbolicValue(self.constant(stated.value))
        key = self._contents.of(stated), zone, bounded
        singles = [part.value for part in parts(stated) if isinstance(part, Single)]
        if kind.kind == "yes/no":
            poly = algebra.truth(algebra.flag("data", key, shape))
        elif kind.kind == "text":
            texts = [each for each in singles if isinstance(each, str)] if bounded else []
            schedules = (label for each in singles if isinstance(each, Schedule) for label in each.windows)
            poly = algebra.one_of("data", key, shape, dict.fromkeys((*texts, *schedules)))
        else:
            numbers = (Interval.at(each) for each in singles if isinstance(each, Fraction) and bounded)
            poly = algebra.unknown("data", key, shape, Interval.around(numbers))
        dated = any(isinstance(part, Dated) for part in parts(stated))
        return SymbolicValue(
            poly, absent=algebra.flag("absent", key, shape) if dated else FALSE, labels=_labels(stated, kind, key)
        )

    def constant(self, value: Fraction | bool | str) -> Poly:
        return self.algebra.text(value) if isinstance(value, str) else Poly.of(Fraction(value))

    def row(
        self, table: Stated, keys: list[tuple[str, Poly, tuple[str, ...]]], kind: Type, zone: str
    ) -> SymbolicValue | None:
        """A table looked up on all its axes, as a branch for each choice. None unless every choice has its row."""
        if not keys:
            return self.data(table, replace(kind, step=None, axes=()), zone)
        found = [key for key in keys if isinstance(table, Labelled) and key[0] == table.axis]
        if not found or not isinstance(table, Labelled) or math.prod(len(key[2]) for key in keys) > _MOST_ROWS:
            return None
        [(_, label, choices)], result = found, None
        for choice in sorted(choices):
            inner = table.values.get(choice)
            if not inner or not (row := self.row(inner, [key for key in keys if key is not found[0]], kind, zone)):
                return None
            if result:
                test = has_sign(label - self.algebra.text(choice), ZERO)
                absent = self.algebra.either(test, row.absent, result.absent)
                row = SymbolicValue(self.algebra.branch(test, row.poly, result.poly), absent=absent)
            result = row
        return result


def _labels(stated: Stated, kind: Type, key: Hashable) -> frozenset[tuple[str, Hashable]]:
    found = {(part.axis, frozenset(part.values)) for part in parts(stated) if isinstance(part, Labelled)}
    if len(found) > len(kind.axes):
        return frozenset((axis, key) for axis in kind.axes)
    return frozenset(found)
