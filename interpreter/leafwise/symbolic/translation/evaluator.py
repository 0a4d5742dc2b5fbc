"""Translates a plan's terms to SymPy polynomials. It follows the engine's evaluator, term for term."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

import sympy
from sympy import Expr

from leafwise.books.model import Formula, Input, Table
from leafwise.books.yaml_nodes import Node
from leafwise.compiler.parts.planned import parts_of
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.terms import (
    Apply,
    AsOf,
    Billed,
    BillFact,
    Choose,
    Constant,
    Earlier,
    Fallback,
    IsGiven,
    Logic,
    Lookup,
    Periodic,
    ReadAt,
    Reduce,
    Ref,
    Term,
)
from leafwise.compiler.value_types import Type
from leafwise.symbolic.certificates import is_safe, range_of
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
from leafwise.symbolic.translation.aggregate_facts import BillsFacts, restated
from leafwise.symbolic.translation.expressions import number
from leafwise.symbolic.translation.labels import at_label
from leafwise.symbolic.translation.symbols import SymbolTable
from leafwise.symbolic.translation.values import SymbolicValue, derived_from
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
    _evaluators: "dict[bool, SymbolicEvaluator]" = field(default_factory=dict, init=False)

    def evaluator(self, *, earlier: bool = False) -> "SymbolicEvaluator":
        if earlier not in self._evaluators:
            self._evaluators[earlier] = SymbolicEvaluator(self, earlier)
        return self._evaluators[earlier]


class SymbolicEvaluator:
    """Terms on a bill within which nothing changes. With `earlier`, it is a bill that is looked back at."""

    def __init__(self, symbolic: SymbolicPlan, earlier: bool) -> None:
        self.symbolic, self.plan, self.symbols = symbolic, symbolic.plan, symbolic.symbols
        self.algebra = symbolic.symbols.algebra
        self._earlier = earlier
        self._zone = str(self.plan.revision.book.zone)
        self._named: dict[str, SymbolicValue] = {}
        self._terms: dict[Term, SymbolicValue] = {}
        self._unread = iter(self.plan.definitions.values())

    def named(self, key: str) -> SymbolicValue:
        """A definition's value. Definitions are read in the plan's order, so that a long chain needs no recursion."""
        while key not in self._named:
            definition = next(self._unread)
            value = self._defined(definition)
            self._named[definition.key] = replace(value, expr=self.algebra.compact(value.expr))
        return self._named[key]

    def substitute(self, key: str, expr: Expr) -> None:
        """Replace a definition's value with one proved equal to it, unless either may divide by zero."""
        if is_safe(expr) and is_safe(self.named(key).expr):
            self._named[key] = replace(self._named[key], expr=expr)

    def of(self, term: Term) -> SymbolicValue:
        if term not in self._terms:
            self._terms[term] = self._worked(term)
        return self._terms[term]

    def _worked(self, term: Term) -> SymbolicValue:
        if isinstance(term, AsOf | Periodic):
            return self._on_other_dates(term)
        return self._terminal(term) if isinstance(term, _Terminal) else self._compound(term)

    def _operand(self, term: Term, operand: Term) -> SymbolicValue:
        return self.of(operand)

    def _elements(self, term: Reduce, operand: Term) -> SymbolicValue:
        return self._operand(term, operand)

    def _on_days(self) -> Condition | None:
        """The days to which a sum over intervals is held, if they are not all the bill's."""
        return None

    def _looked_back_at(self, term: Term) -> SymbolicValue:
        return self.symbolic.evaluator(earlier=True).of(term)

    def test(self, term: Term) -> Condition:
        return self.algebra.is_true(self.of(term).expr)

    def _line(self, charge: PlannedCharge) -> SymbolicValue:
        """A charge's amount as the bill shows it: rounded, and zero where it does not apply."""
        amount, step = self.of(charge.amount), charge.charge.step
        if charge.charge.split:
            # Each part is rounded by itself, so the line is known only to follow from its parts.
            rounded = self.algebra.unknown(
                "split line", (amount.expr, self._parts(charge), step, charge.charge.rounding)
            )
        else:
            rounded = self.algebra.rounded(amount.expr / number(step), charge.charge.rounding) * number(step)
        line = replace(amount, expr=rounded)
        return self._choice(self.of(charge.when), line, SymbolicValue(NIL)) if charge.when else line

    def _parts(self, charge: PlannedCharge) -> Hashable:
        parts = ((part.quantity, part.rate, part.cost, part.when) for part in parts_of(self.plan, charge).parts)
        return tuple(term and (self.of(term).expr, self.of(term).labels) for part in parts for term in part)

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
                return SymbolicValue(self._fact(term))

    def _compound(self, term: Apply | Logic | Choose | Fallback | Reduce | Earlier | Lookup | ReadAt) -> SymbolicValue:
        read = partial(self._operand, term)
        match term:
            case Apply():
                return self._applied(term)
            case Logic():
                return self._logic(term)
            case Choose():
                result = read(term.otherwise)
                for test, arm in reversed(term.arms):
                    result = self._choice(read(test), read(arm), result)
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

    def _applied(self, term: Apply) -> SymbolicValue:
        parts = [self._operand(term, argument) for argument in term.arguments]
        if term.function.name == "*":
            parts = list(map(self._factor, term.arguments, parts))
        exprs = [part.expr for part in parts]
        domain = functions.in_domain(self.algebra, term, exprs)
        return derived_from(self.algebra, functions.applied(self.algebra, term, exprs), parts, domain)

    def _fallback(self, term: Fallback) -> SymbolicValue:
        *options, result = (self._operand(term, option) for option in term.options)
        for option in reversed(options):
            result = self._choice(self._boolean(option.absent), result, replace(option, absent=FALSE))
        return result

    def _boolean(self, condition: Condition) -> SymbolicValue:
        return SymbolicValue(self.algebra.indicator(condition))

    def _opaque(self, role: str, name: object, kind: Type, *ranges: Range) -> SymbolicValue:
        shape = shape_of(kind)
        labels = frozenset((axis, (role, name)) for axis in shape.axes)
        absent = self.algebra.boolean("absent", (role, name), shape)
        return SymbolicValue(self.algebra.unknown(role, name, shape, *ranges), TRUE, absent, labels, may_be_empty=True)

    def _factor(self, term: Term, value: SymbolicValue) -> SymbolicValue:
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
        parts = [self._operand(term, operand) for operand in term.operands]
        result, settled = parts[-1], SymbolicValue(ONE if term.operator == "or" else NIL)
        for part in reversed(parts[:-1]):
            result = self._choice(part, *((settled, result) if term.operator == "or" else (result, settled)))
        join = self.algebra.any_of if term.operator == "or" else self.algebra.all_of
        return replace(result, expr=self.algebra.indicator(join(*(self.algebra.is_true(part.expr) for part in parts))))

    def _reduce(self, term: Reduce) -> SymbolicValue:
        algebra, bills = self.algebra, term.bills

        def operand(part: Term) -> SymbolicValue:
            if bills is None:
                return self._elements(term, part)
            axis = Shape(axes=frozenset([f"bills {bills}"]))
            past = self._past(part, bills, shape_of(part.type) | axis)
            present = self._boolean(algebra.boolean("present", bills, axis))
            return self._choice(present, self._operand(term, part), past) if 0 in bills else past

        filters = [operand(term.where)] if term.where else []
        if (on_days := self._on_days()) and aggregates.source_shape(term).step:
            filters.insert(0, self._boolean(on_days))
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
            return self._opaque(
                "periodic", (value.expr, value.absent, term.months, self._zone), term.type, range_of(value.expr)
            )
        # A used leaf is taken under the revision then in force, so its formulas here do not tell its names apart.
        used = [named for named in self.plan.reached([term.value]) if named.scope.prefix != term.prefix]
        names = frozenset((named.scope.revision.book.name, named.scope.revision.leaf, named.name) for named in used)
        date = self._operand(term, term.date).expr
        return self._opaque(
            "as of", (value.expr, value.absent, date, names and (names, str(term.value.site))), term.type
        )

    def _moved(self, value: SymbolicValue, over: Reduction, shape: Shape, *keys: SymbolicValue) -> SymbolicValue:
        causes = value.absent, *(key.absent for key in keys)
        absent = self.algebra.boolean("absent", (over, causes, value.labels), shape)
        moved = derived_from(self.algebra, self.algebra.linear_aggregate(over, shape, value.expr), keys)
        labels = frozenset(pair for pair in value.labels | moved.labels if pair[0] in shape.axes)
        return replace(moved, absent=absent, labels=labels, may_be_empty=moved.may_be_empty or value.may_be_empty)

    def _picked(self, term: Term, source: Term, key: Term, along: object, kept: Shape | None) -> SymbolicValue:
        at = self._operand(term, key)
        return self._moved(self._operand(term, source), Reduction((along, at.expr), kept), shape_of(term.type), at)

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

    def _fact(self, term: BillFact) -> Expr:
        algebra, name, rule = self.algebra, term.name, term.billing_month
        match name:
            case "bill_days" | "bill_hours":
                return algebra.bill_length(name, self._zone)
            case "bill_months":
                return algebra.unknown(name, replace(rule, assumed=""), SINGLE, {"above": Fraction(0)}) if rule else ONE
            case "bill_last_day":
                return algebra.unknown("bill_first_day", "") + algebra.bill_length("bill_days", self._zone) - ONE
        return algebra.unknown(name, "")
