"""The terms that read more than one element: aggregates, lookups, and values from other bills and dates."""

from abc import ABC, abstractmethod
from dataclasses import replace

import sympy

from leafwise.books.model import Table
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import AsOf, Constant, Earlier, Lookup, Periodic, ReadAt, Reduce, Term
from leafwise.symbolic.certificates import range_of
from leafwise.symbolic.dependencies import looked_up
from leafwise.symbolic.polynomials import ONE, TRUE, Condition
from leafwise.symbolic.shapes import SINGLE, Reduction, Shape, shape_of
from leafwise.symbolic.translation import aggregates
from leafwise.symbolic.translation.aggregate_facts import BillsFacts, restated
from leafwise.symbolic.translation.labels import at_label
from leafwise.symbolic.translation.symbols import SymbolTable
from leafwise.symbolic.translation.values import SymbolicValue, chosen, derived_from, opaque, yes_no

SeriesTerm = Reduce | Earlier | Lookup | ReadAt | AsOf | Periodic
_MOST_LABELS = 24


class SeriesEvaluator(ABC):
    """The lower layer of `SymbolicEvaluator`, which gives it the operands of its terms."""

    def __init__(self, plan: Plan, symbols: SymbolTable, fixed_figures: bool) -> None:
        self.plan, self.symbols, self.algebra = plan, symbols, symbols.algebra
        self._fixed_figures = fixed_figures
        self._zone = str(plan.revision.book.zone)

    @abstractmethod
    def of(self, term: Term) -> SymbolicValue:
        """A term's value on this bill."""

    @abstractmethod
    def _looked_back_at(self, term: Term) -> SymbolicValue:
        """A term's value on another bill, where a balance is what that bill left."""

    def _series_value(self, term: SeriesTerm) -> SymbolicValue:
        match term:
            case Reduce():
                return self._rolling_mean(term) if term.aggregate.span else self._reduce(term)
            case Earlier():
                return self._past(term.value, term.bills_back, shape_of(term.type))
            case Lookup():
                return self._row(term) or self._labelled(term)
            case ReadAt():
                return self._picked(term, term.series, term.time, (self._zone, term.series.type.step), None)
            case AsOf() | Periodic():
                return self._on_other_dates(term)

    def _operand(self, term: Term, operand: Term) -> SymbolicValue:
        return self.of(operand)

    def _elements(self, term: Reduce, operand: Term) -> SymbolicValue:
        return self._operand(term, operand)

    def _on_days(self) -> Condition | None:
        """The days to which a sum over intervals is held, if they are not all the bill's."""
        return None

    def _reduce(self, term: Reduce) -> SymbolicValue:
        algebra, bills = self.algebra, term.bills

        def operand(part: Term) -> SymbolicValue:
            if bills is None:
                return self._elements(term, part)
            axis = Shape(axes=frozenset([f"bills {bills}"]))
            past = self._past(part, bills, shape_of(part.type) | axis)
            present = yes_no(self.algebra, algebra.boolean("present", bills, axis))
            return chosen(self.algebra, present, self._operand(term, part), past) if 0 in bills else past

        filters = [operand(term.where)] if term.where else []
        if (on_days := self._on_days()) and aggregates.source_shape(term).step:
            filters.insert(0, yes_no(self.algebra, on_days))
        for group in term.groups:
            schedule, axis = self._operand(term, group), group.type.labels_of
            member = algebra.boolean("member", schedule.expr, Shape(group.type.step, frozenset([axis])))
            origin = frozenset(group.type.choices) or schedule.expr
            filters.append(replace(schedule, expr=algebra.indicator(member), labels=frozenset([(axis, origin)])))
        value, weight = operand(term.value), operand(term.weight) if term.weight else None
        result = aggregates.reduced(algebra, term, value, filters, weight, self._zone)
        if bills:
            BillsFacts(algebra, term, result.expr, lambda: [self._on_bill(term, back) for back in bills]).state()
        elif term.aggregate.name == "sum" and not filters:
            return self._by_label(term, value, result)
        return result

    def _on_bill(self, term: Reduce, back: int) -> tuple[SymbolicValue, Condition]:
        """An aggregate's value on one of its bills, and whether that bill passes its `where`."""

        def read(part: Term) -> SymbolicValue:
            return self._past(part, back, shape_of(part.type)) if back else self._operand(term, part)

        return read(term.value), self.algebra.is_true(read(term.where).expr) if term.where else TRUE

    def _by_label(self, term: Reduce, value: SymbolicValue, total: SymbolicValue) -> SymbolicValue:
        """A sum over one axis, whose labels are known, is the sum of its value for each label."""
        axes = set(term.value.type.axes) - set(term.type.axes)
        origins = [pair for pair in value.labels if pair[0] in axes]
        if len(axes) != 1 or len(origins) != 1 or term.type.step != term.value.type.step:
            return total
        [(axis, labels)] = origins
        if not isinstance(labels, frozenset) or "" in labels or len(labels) > _MOST_LABELS:
            return total
        addends = (self.of(at_label(self.plan, term.value, axis, label)) for label in sorted(labels))
        return restated(total, sympy.Add(*(addend.expr for addend in addends)))

    def _labelled(self, term: Lookup) -> SymbolicValue:
        value = self._picked(term, term.table, term.label, term.axis, SINGLE)
        known = (labels for axis, labels in self.of(term.table).labels if axis == term.axis)
        label = term.label.value if isinstance(term.label, Constant) else None
        if isinstance(label, str) and any(isinstance(labels, frozenset) and label in labels for labels in known):
            rewritten = at_label(self.plan, term.table, term.axis, label)
            if not isinstance(rewritten, Lookup):
                return restated(value, self.of(rewritten).expr)
        return value

    def _row(self, term: Lookup) -> SymbolicValue | None:
        definition, lookups = looked_up(self.plan, term)
        if not definition or not isinstance(definition.entry, Table) or len(lookups) < len(definition.type.axes):
            return None
        stated, labels = self.symbols.stated(definition), [self.of(lookup.label) for lookup in lookups]
        keys = [(lookup.axis, self.of(lookup.label).expr, lookup.label.type.choices) for lookup in lookups]
        row = self.symbols.row(stated, keys, term.type, self._zone) if stated and self._fixed_figures else None
        return row and derived_from(self.algebra, row.expr, [*labels, row])

    def _picked(self, term: Term, source: Term, key: Term, along: object, kept: Shape | None) -> SymbolicValue:
        at = self._operand(term, key)
        return self._moved(self._operand(term, source), Reduction((along, at.expr), kept), shape_of(term.type), at)

    def _rolling_mean(self, term: Reduce) -> SymbolicValue:
        """An average of other intervals, which has no value for the bill's first few."""
        shape = shape_of(term.type)
        over = Reduction((term.aggregate.name, shape.step, self._zone), replace(shape, step=None), count=ONE)
        return replace(self._moved(self._operand(term, term.value), over, shape), may_be_empty=True)

    def _past(self, term: Term, back: int | range, shape: Shape) -> SymbolicValue:
        return self._moved(self._looked_back_at(term), Reduction(("earlier", back, term.type.kind), None), shape)

    def _on_other_dates(self, term: AsOf | Periodic) -> SymbolicValue:
        """A value on some date, or for a calendar period. Nothing in it need be as it is on this bill."""
        value = self._looked_back_at(term.value)
        if isinstance(term, Periodic):
            period = value.expr, value.absent, term.months, self._zone
            return opaque(self.algebra, "periodic", period, term.type, range_of(value.expr))
        # A used leaf is taken under the revision then in force, so its formulas here do not tell its names apart.
        used = [named for named in self.plan.reached([term.value]) if named.scope.prefix != term.prefix]
        names = frozenset((named.scope.revision.book.name, named.scope.revision.leaf, named.name) for named in used)
        name = value.expr, value.absent, self._operand(term, term.date).expr, names and (names, str(term.value.site))
        return opaque(self.algebra, "as of", name, term.type, {} if names else range_of(value.expr))

    def _moved(self, value: SymbolicValue, over: Reduction, shape: Shape, *keys: SymbolicValue) -> SymbolicValue:
        causes = value.absent, *(key.absent for key in keys)
        absent = self.algebra.boolean("absent", (over, causes, value.labels), shape)
        moved = derived_from(self.algebra, self.algebra.linear_aggregate(over, shape, value.expr), keys)
        labels = frozenset(pair for pair in value.labels | moved.labels if pair[0] in shape.axes)
        return replace(moved, absent=absent, labels=labels, may_be_empty=moved.may_be_empty or value.may_be_empty)
