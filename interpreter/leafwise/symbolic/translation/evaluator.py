"""Translates a plan's terms to SymPy polynomials. It follows the engine's evaluator, term for term."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

import sympy
from sympy import Expr

from leafwise.books.model import Formula, Input, Table
from leafwise.books.yaml_nodes import Node
from leafwise.compiler.parts.planned import parts_of
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.terms import (
    Apply,
    Billed,
    BillFact,
    Choose,
    Constant,
    Earlier,
    Fallback,
    IsGiven,
    Logic,
    Lookup,
    ReadAt,
    Reduce,
    Ref,
    Term,
)
from leafwise.compiler.value_types import Type
from leafwise.symbolic.certificates import is_safe
from leafwise.symbolic.polynomials import (
    FALSE,
    NIL,
    ONE,
    TRUE,
    Condition,
)
from leafwise.symbolic.shapes import SINGLE, Reduction, Shape, shape_of
from leafwise.symbolic.signs import (
    Range,
)
from leafwise.symbolic.table_data import as_written
from leafwise.symbolic.translation import aggregates, functions
from leafwise.symbolic.translation.expressions import number
from leafwise.symbolic.translation.labels import at_label
from leafwise.symbolic.translation.symbols import SymbolTable
from leafwise.symbolic.translation.values import SymbolicValue, derived_from
from leafwise.values.periods import DAY, HOUR
from leafwise.values.units import PURE

_Terminal = Constant | Ref | IsGiven | Billed | BillFact
_MOST_LABELS = 24


@dataclass(frozen=True, eq=False)
class SymbolicPlan:
    """A plan, with the options for translating it."""

    plan: Plan
    symbols: SymbolTable
    shifts: dict[str, Expr] = field(default_factory=dict)
    """The amount to add to each of these inputs, by name."""
    carried: Mapping[str, object] = field(default_factory=dict)
    """The name of the unknown for a value carried from bill to bill, where that is not the value's key."""
    fixed_figures: bool = True
    """If False, figures in tables and rates of zero become unknowns, since a later filing may change them."""
    balance_ranges: Mapping[str, Range] = field(default_factory=dict)
    """The range that each of these balances, by key, is taken to have been in on earlier bills."""
    _evaluators: "dict[tuple[bool, bool], SymbolicEvaluator]" = field(default_factory=dict, init=False)

    def evaluator(self, *, earlier: bool = False, part: bool = False) -> "SymbolicEvaluator":
        if (earlier, part) not in self._evaluators:
            self._evaluators[earlier, part] = SymbolicEvaluator(self, earlier, part)
        return self._evaluators[earlier, part]


class SymbolicEvaluator:
    """With `earlier` it reads a bill that is looked back at. With `part`, sums take only some of the bill's days."""

    def __init__(self, symbolic: SymbolicPlan, earlier: bool, part: bool) -> None:
        self.symbolic, self.plan, self.symbols = symbolic, symbolic.plan, symbolic.symbols
        self.algebra = symbolic.symbols.algebra
        self._earlier, self._part = earlier, part
        self._zone = str(self.plan.revision.book.zone)
        self._named: dict[str, SymbolicValue] = {}
        self._terms: dict[Term, SymbolicValue] = {}
        self._unread = iter(self.plan.definitions.values())

    def named(self, key: str) -> SymbolicValue:
        """A definition's value. Definitions are read in the plan's order, so that a long chain needs no recursion."""
        while key not in self._named:
            definition = next(self._unread)
            if definition.type.additive or not self._part:
                value = self._defined(definition)
                self._named[definition.key] = replace(value, expr=self.algebra.compact(value.expr))
        return self._named[key]

    def substitute(self, key: str, expr: Expr) -> None:
        """Replace a definition's value with one proved equal to it, unless either may divide by zero."""
        if is_safe(expr) and is_safe(self.named(key).expr):
            self._named[key] = replace(self._named[key], expr=expr)

    def of(self, term: Term) -> SymbolicValue:
        if self._part and not term.type.additive:
            return self.symbolic.evaluator(earlier=self._earlier).of(term)
        if term not in self._terms:
            self._terms[term] = self._terminal(term) if isinstance(term, _Terminal) else self._compound(term)
        return self._terms[term]

    def test(self, term: Term) -> Condition:
        return self.algebra.is_true(self.of(term).expr)

    def _line(self, charge: PlannedCharge) -> SymbolicValue:
        """A charge's amount as the bill shows it: rounded, and zero where it does not apply."""
        amount, step = self.of(charge.amount), charge.charge.step
        if charge.charge.split:
            # Each part is rounded by itself, so the line is known only to follow from its parts.
            parts = [(part.quantity, part.rate, part.cost, part.when) for part in parts_of(self.plan, charge).parts]
            values = tuple(term and (self.of(term).expr, self.of(term).labels) for part in parts for term in part)
            rounded = self.algebra.unknown("split line", (amount.expr, values, step, charge.charge.rounding))
        else:
            rounded = self.algebra.rounded(amount.expr / number(step), charge.charge.rounding) * number(step)
        line = replace(amount, expr=rounded)
        return self._choice(self.of(charge.when), line, SymbolicValue(NIL)) if charge.when else line

    def _terminal(self, term: _Terminal) -> SymbolicValue:
        match term:
            case Constant():
                return SymbolicValue(self.symbols.constant(term.value))
            case Ref():
                definition = self.plan.definitions.get(term.key)
                if not definition or (self._earlier and definition.opening):
                    bounds = self.symbolic.balance_ranges.get(term.key, {})
                    name = self.symbolic.carried.get(term.key, term.key), tuple(bounds.items())
                    return self._opaque("carried", name, term.type, bounds)
                return self.named(term.key)
            case IsGiven():
                definition = self.plan.definitions[term.key]
                return self._boolean(self.symbols.given(definition) if definition.is_asked_for else TRUE)
            case Billed() if self.plan.problems:
                return self._opaque("billed", term.selectors, term.type)
            case Billed():
                lines = [self._line(charge) for charge in self.plan.selected(term.selectors)]
                return derived_from(self.algebra, sympy.Add(*(line.expr for line in lines)), lines)
            case BillFact():
                return SymbolicValue(self._fact(term.name))

    def _compound(self, term: Apply | Logic | Choose | Fallback | Reduce | Earlier | Lookup | ReadAt) -> SymbolicValue:
        match term:
            case Apply():
                parts = list(map(self._factor if term.function.name == "*" else self.of, term.arguments))
                exprs = [part.expr for part in parts]
                domain = functions.in_domain(self.algebra, term, exprs)
                return derived_from(self.algebra, functions.applied(self.algebra, term, exprs), parts, domain)
            case Logic():
                return self._logic(term)
            case Choose():
                result = self.of(term.otherwise)
                for test, arm in reversed(term.arms):
                    result = self._choice(self.of(test), self.of(arm), result)
                return result
            case Fallback():
                return self._fallback(term)
            case Reduce():
                return self._rolling_mean(term) if term.aggregate.span else self._reduce(term)
            case Earlier():
                return self._past(term.value, term.bills_back, shape_of(term.type))
            case Lookup():
                return self._row(term) or self._labelled(term)
            case ReadAt():
                return self._picked(term, term.series, term.time, (self._zone, term.series.type.step), None)

    def _fallback(self, term: Fallback) -> SymbolicValue:
        result = self.of(term.options[-1])
        for option in map(self.of, reversed(term.options[:-1])):
            result = self._choice(self._boolean(option.absent), result, replace(option, absent=FALSE))
        return result

    def _boolean(self, condition: Condition) -> SymbolicValue:
        return SymbolicValue(self.algebra.indicator(condition))

    def _opaque(self, role: str, name: object, kind: Type, *ranges: Range) -> SymbolicValue:
        shape = shape_of(kind)
        labels = frozenset((axis, (role, name)) for axis in shape.axes)
        absent = self.algebra.boolean("absent", (role, name), shape)
        return SymbolicValue(self.algebra.unknown(role, name, shape, *ranges), TRUE, absent, labels, may_be_empty=True)

    def _factor(self, term: Term) -> SymbolicValue:
        value = self.of(term)
        body = named.body if isinstance(term, Ref) and (named := self.plan.definitions.get(term.key)) else None
        is_rate = isinstance(body, Constant) or (isinstance(term, Constant) and term.type.dimension != PURE)
        if is_rate and value.expr == 0 and not self.symbolic.fixed_figures:
            return SymbolicValue(self.algebra.unknown("rate", term))
        return value

    def _defined(self, definition: Definition) -> SymbolicValue:
        entry, symbols, kind = definition.entry, self.symbols, definition.type
        value = self.of(definition.body) if definition.body else None
        if stated := symbols.stated(definition):
            bounded = self.symbolic.fixed_figures or not isinstance(entry, Table)
            value = symbols.data(stated, kind, self._zone, bounded=bounded, with_times=self.symbolic.fixed_figures)
        elif value is None and isinstance(entry, Input) and isinstance(entry.default, Node):
            value = self._opaque("default", (as_written(entry.default), kind.unit, self._zone), kind)
        if definition.is_asked_for:
            supplied = symbols.supplied(definition)
            supplied = replace(supplied, expr=supplied.expr + self.symbolic.shifts.get(symbols.name(definition), NIL))
            value = self._choice(self._boolean(symbols.given(definition)), supplied, value) if value else supplied
        assert value
        inside = self.algebra.within(value.expr, entry.range if isinstance(entry, Input | Formula) else {})
        return replace(value, valid=self.algebra.all_of(value.valid, inside))

    def _choice(self, test: SymbolicValue, yes: SymbolicValue, no: SymbolicValue) -> SymbolicValue:
        algebra, holds = self.algebra, self.algebra.is_true(test.expr)
        return SymbolicValue(
            algebra.branch(holds, yes.expr, no.expr),
            algebra.all_of(test.valid, algebra.if_else(holds, yes.valid, no.valid)),
            algebra.any_of(test.absent, algebra.if_else(holds, yes.absent, no.absent)),
            test.labels | yes.labels | no.labels,
            test.may_be_empty or yes.may_be_empty or no.may_be_empty,
        )

    def _logic(self, term: Logic) -> SymbolicValue:
        parts = [self.of(operand) for operand in term.operands]
        result, settled = parts[-1], SymbolicValue(ONE if term.operator == "or" else NIL)
        for part in reversed(parts[:-1]):
            result = self._choice(part, *((settled, result) if term.operator == "or" else (result, settled)))
        join = self.algebra.any_of if term.operator == "or" else self.algebra.all_of
        return replace(result, expr=self.algebra.indicator(join(*(self.algebra.is_true(part.expr) for part in parts))))

    def _reduce(self, term: Reduce) -> SymbolicValue:
        algebra, bills = self.algebra, term.bills

        def operand(part: Term) -> SymbolicValue:
            if bills is None:
                return self.of(part)
            axis = Shape(axes=frozenset([f"bills {bills}"]))
            past = self._past(part, bills, shape_of(part.type) | axis)
            present = self._boolean(algebra.boolean("present", bills, axis))
            return self._choice(present, self.of(part), past) if 0 in bills else past

        filters = [operand(term.where)] if term.where else []
        if self._part and aggregates.source_shape(term).step:
            filters.insert(0, self._boolean(self._in_part()))
        for group in term.groups:
            schedule, axis = self.of(group), group.type.labels_of
            member = algebra.boolean("member", schedule.expr, Shape(group.type.step, frozenset([axis])))
            origin = frozenset(group.type.choices) or schedule.expr
            filters.append(replace(schedule, expr=algebra.indicator(member), labels=frozenset([(axis, origin)])))
        value, weight = operand(term.value), operand(term.weight) if term.weight else None
        result = aggregates.reduced(algebra, term, value, filters, weight, self._zone)
        if bills:
            aggregates.state_bills(algebra, term, result.expr, lambda: [self._on_bill(term, back) for back in bills])
        elif term.aggregate.name == "sum" and not filters:
            self._state_addends(term, value, result.expr)
        return result

    def _on_bill(self, term: Reduce, back: int) -> tuple[SymbolicValue, Condition]:
        """An aggregate's value on one of its bills, and whether that bill passes its `where`."""

        def read(part: Term) -> SymbolicValue:
            return self._past(part, back, shape_of(part.type)) if back else self.of(part)

        return read(term.value), self.algebra.is_true(read(term.where).expr) if term.where else TRUE

    def _state_addends(self, term: Reduce, value: SymbolicValue, total: Expr) -> None:
        """A sum over one axis, whose labels are known, is the sum of its value for each label."""
        axes = set(term.value.type.axes) - set(term.type.axes)
        origins = [pair for pair in value.labels if pair[0] in axes]
        if len(axes) != 1 or len(origins) != 1 or term.type.step != term.value.type.step:
            return
        [(axis, labels)] = origins
        if isinstance(labels, frozenset) and "" not in labels and len(labels) <= _MOST_LABELS:
            addends = (self.of(at_label(self.plan, term.value, axis, label)).expr for label in sorted(labels))
            aggregates.state_of(total, "adds the labels", lambda: [aggregates.equal(total, sympy.Add(*addends))])

    def _labelled(self, term: Lookup) -> SymbolicValue:
        value = self._picked(term, term.table, term.label, term.axis, SINGLE)
        known = (labels for axis, labels in self.of(term.table).labels if axis == term.axis)
        label = term.label.value if isinstance(term.label, Constant) else None
        if isinstance(label, str) and any(isinstance(labels, frozenset) and label in labels for labels in known):
            rewritten = at_label(self.plan, term.table, term.axis, label)
            if not isinstance(rewritten, Lookup):
                aggregates.state_of(
                    value.expr, "label", lambda: [aggregates.equal(value.expr, self.of(rewritten).expr)]
                )
        return value

    def _rolling_mean(self, term: Reduce) -> SymbolicValue:
        """An average of other intervals, which has no value for the bill's first few."""
        shape = shape_of(term.type)
        over = Reduction((term.aggregate.name, shape.step, self._zone), replace(shape, step=None), count=ONE)
        return replace(self._moved(self.of(term.value), over, shape), may_be_empty=True)

    def _past(self, term: Term, back: int | range, shape: Shape) -> SymbolicValue:
        """An earlier bill's value is a sum over its parts, or else an average weighted by their days."""
        additive = term.type.additive
        value = self.symbolic.evaluator(earlier=True, part=additive).of(term)
        over = Reduction(("earlier", back, term.type.kind), None, Fraction(1) if additive else None)
        return self._moved(value, over, shape)

    def _moved(self, value: SymbolicValue, over: Reduction, shape: Shape, *keys: SymbolicValue) -> SymbolicValue:
        causes = value.absent, *(key.absent for key in keys)
        absent = self.algebra.boolean("absent", (over, causes, value.labels), shape)
        moved = derived_from(self.algebra, self.algebra.linear_aggregate(over, shape, value.expr), keys)
        labels = frozenset(pair for pair in value.labels | moved.labels if pair[0] in shape.axes)
        return replace(moved, absent=absent, labels=labels, may_be_empty=moved.may_be_empty or value.may_be_empty)

    def _picked(self, term: Term, source: Term, key: Term, along: object, kept: Shape | None) -> SymbolicValue:
        at = self.of(key)
        return self._moved(self.of(source), Reduction((along, at.expr), kept), shape_of(term.type), at)

    def _row(self, term: Lookup) -> SymbolicValue | None:
        lookups: list[Lookup] = []
        table: Term = term
        while isinstance(table, Lookup):
            lookups.append(table)
            table = table.table
        definition = self.plan.definitions.get(table.key) if isinstance(table, Ref) else None
        if not definition or not isinstance(definition.entry, Table) or len(lookups) < len(definition.type.axes):
            return None
        stated, labels = self.symbols.stated(definition), [self.of(lookup.label) for lookup in lookups]
        keys = [(lookup.axis, self.of(lookup.label).expr, lookup.label.type.choices) for lookup in lookups]
        row = self.symbols.row(stated, keys, term.type, self._zone) if stated and self.symbolic.fixed_figures else None
        return row and derived_from(self.algebra, row.expr, [*labels, row])

    def _in_part(self) -> Condition:
        return self.algebra.boolean("part", "", Shape(DAY))

    def _fact(self, name: str) -> Expr:
        algebra, rule = self.algebra, self.plan.revision.book.billing_month
        match name:
            case "bill_days" | "bill_hours" if self._part:
                days = Shape(DAY if name == "bill_days" else HOUR)
                over = aggregates.reduction_of(algebra, days, SINGLE, self._zone)
                return algebra.linear_aggregate(over, SINGLE, ONE, self._in_part())
            case "bill_days" | "bill_hours":
                return algebra.bill_length(name, self._zone)
            case "bill_months":
                return algebra.unknown(name, replace(rule, assumed=""), SINGLE, {"above": Fraction(0)}) if rule else ONE
            case "bill_last_day":
                return self._fact("bill_first_day") + self._fact("bill_days") - ONE
        return algebra.unknown(name, "")
