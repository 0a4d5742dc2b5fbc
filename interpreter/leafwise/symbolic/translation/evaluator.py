"""Translates a plan's terms to values in normal form. It follows the engine's evaluator, term for term."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from leafwise.books.model import Formula, Input, Table
from leafwise.books.yaml_nodes import Node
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
from leafwise.symbolic.intervals import ABOVE_ZERO, ONE_OR_MORE, RANGE_SIGNS
from leafwise.symbolic.polynomials import FALSE, NIL, ONE, TRUE, Condition, Poly, has_sign
from leafwise.symbolic.shapes import SINGLE, Reduction, Shape, shape_of
from leafwise.symbolic.table_data import as_written
from leafwise.symbolic.translation import aggregates, functions
from leafwise.symbolic.translation.symbols import SymbolTable
from leafwise.symbolic.translation.values import SymbolicValue, derived_from
from leafwise.values.periods import DAY, HOUR
from leafwise.values.units import PURE

_Terminal = Constant | Ref | IsGiven | Billed | BillFact


@dataclass(frozen=True, eq=False)
class SymbolicPlan:
    """A plan, with the options for translating it."""

    plan: Plan
    symbols: SymbolTable
    shifts: dict[str, Poly] = field(default_factory=dict)
    """The amount to add to each of these inputs, by name."""
    carried: Mapping[str, object] = field(default_factory=dict)
    """The name of the unknown for a value carried from bill to bill, where that is not the value's key."""
    fixed_figures: bool = True
    """If False, figures in tables and rates of zero become unknowns, since a later filing may change them."""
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
                self._named[definition.key] = replace(value, poly=self.algebra.compact(value.poly))
        return self._named[key]

    def substitute(self, key: str, poly: Poly) -> None:
        """Replace a definition's value with one proved equal to it, unless either may divide by zero."""
        if poly.safe and self.named(key).poly.safe:
            self._named[key] = replace(self._named[key], poly=poly)

    def of(self, term: Term) -> SymbolicValue:
        if self._part and not term.type.additive:
            return self.symbolic.evaluator(earlier=self._earlier).of(term)
        if term not in self._terms:
            self._terms[term] = self._terminal(term) if isinstance(term, _Terminal) else self._compound(term)
        return self._terms[term]

    def test(self, term: Term) -> Condition:
        return self.algebra.is_true(self.of(term).poly)

    def _line(self, charge: PlannedCharge) -> SymbolicValue:
        """A charge's amount as the bill shows it: rounded, and zero where it does not apply."""
        amount, step = self.of(charge.amount), charge.charge.step
        rounded = self.algebra.rounded(amount.poly.scaled(1 / step), charge.charge.rounding).scaled(step)
        line = replace(amount, poly=rounded)
        return self._choice(self.of(charge.when), line, SymbolicValue(NIL)) if charge.when else line

    def _terminal(self, term: _Terminal) -> SymbolicValue:
        match term:
            case Constant():
                return SymbolicValue(self.symbols.constant(term.value))
            case Ref():
                definition = self.plan.definitions.get(term.key)
                if not definition or (self._earlier and definition.opening):
                    return self._opaque("carried", self.symbolic.carried.get(term.key, term.key), term.type)
                return self.named(term.key)
            case IsGiven():
                definition = self.plan.definitions[term.key]
                return self._boolean(self.symbols.given(definition) if definition.is_asked_for else TRUE)
            case Billed() if self.plan.problems:
                return self._opaque("billed", term.selectors, term.type)
            case Billed():
                lines = [self._line(charge) for charge in self.plan.selected(term.selectors)]
                return derived_from(self.algebra, Poly.total(line.poly for line in lines), lines)
            case BillFact():
                return SymbolicValue(self._fact(term.name))

    def _compound(self, term: Apply | Logic | Choose | Fallback | Reduce | Earlier | Lookup | ReadAt) -> SymbolicValue:
        match term:
            case Apply():
                parts = list(map(self._factor if term.function.name == "*" else self.of, term.arguments))
                polys = [part.poly for part in parts]
                domain = functions.in_domain(self.algebra, term, polys)
                return derived_from(self.algebra, functions.applied(self.algebra, term, polys), parts, domain)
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
                return self._reduce(term)
            case Earlier():
                return self._past(term.value, term.bills_back, shape_of(term.type))
            case Lookup():
                return self._row(term) or self._picked(term, term.table, term.label, term.axis, SINGLE)
            case ReadAt():
                return self._picked(term, term.series, term.time, (self._zone, term.series.type.step), None)

    def _fallback(self, term: Fallback) -> SymbolicValue:
        result = self.of(term.options[-1])
        for option in map(self.of, reversed(term.options[:-1])):
            result = self._choice(self._boolean(option.absent), result, replace(option, absent=FALSE))
        return result

    def _boolean(self, condition: Condition) -> SymbolicValue:
        return SymbolicValue(self.algebra.indicator(condition))

    def _opaque(self, role: str, name: object, kind: Type) -> SymbolicValue:
        shape = shape_of(kind)
        labels = frozenset((axis, (role, name)) for axis in shape.axes)
        absent = self.algebra.boolean("absent", (role, name), shape)
        return SymbolicValue(self.algebra.unknown(role, name, shape), TRUE, absent, labels, may_be_empty=True)

    def _factor(self, term: Term) -> SymbolicValue:
        value = self.of(term)
        body = named.body if isinstance(term, Ref) and (named := self.plan.definitions.get(term.key)) else None
        is_rate = isinstance(body, Constant) or (isinstance(term, Constant) and term.type.dimension != PURE)
        if is_rate and not value.poly and not self.symbolic.fixed_figures:
            return SymbolicValue(self.algebra.unknown("rate", term))
        return value

    def _defined(self, definition: Definition) -> SymbolicValue:
        entry, symbols, kind = definition.entry, self.symbols, definition.type
        value = self.of(definition.body) if definition.body else None
        if stated := symbols.stated(definition):
            bounded = self.symbolic.fixed_figures or not isinstance(entry, Table)
            value = symbols.data(stated, kind, self._zone, bounded=bounded)
        elif value is None and isinstance(entry, Input) and isinstance(entry.default, Node):
            value = self._opaque("default", (as_written(entry.default), kind.unit, self._zone), kind)
        if definition.is_asked_for:
            supplied = symbols.supplied(definition)
            supplied = replace(supplied, poly=supplied.poly + self.symbolic.shifts.get(symbols.name(definition), NIL))
            value = self._choice(self._boolean(symbols.given(definition)), supplied, value) if value else supplied
        assert value
        bounds = entry.range.items() if isinstance(entry, Input | Formula) else ()
        inside = (has_sign(value.poly - Poly.of(bound), RANGE_SIGNS[key]) for key, bound in bounds)
        return replace(value, valid=self.algebra.all_of(value.valid, *inside))

    def _choice(self, test: SymbolicValue, yes: SymbolicValue, no: SymbolicValue) -> SymbolicValue:
        algebra, holds = self.algebra, self.algebra.is_true(test.poly)
        return SymbolicValue(
            algebra.branch(holds, yes.poly, no.poly),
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
        return replace(result, poly=self.algebra.indicator(join(*(self.algebra.is_true(part.poly) for part in parts))))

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
            member = algebra.boolean("member", schedule.poly, Shape(group.type.step, frozenset([axis])))
            origin = frozenset(group.type.choices) or schedule.poly
            filters.append(replace(schedule, poly=algebra.indicator(member), labels=frozenset([(axis, origin)])))
        value, weight = operand(term.value), operand(term.weight) if term.weight else None
        result = aggregates.reduced(algebra, term, value, filters, weight, self._zone)
        if bills and 0 in bills and not value.may_be_empty:
            passes = self.test(term.where) if term.where else TRUE
            fact = aggregates.bounds_present(algebra, term, result.poly, self.of(term.value).poly, passes)
            result = replace(result, valid=algebra.all_of(result.valid, fact))
        return result

    def _past(self, term: Term, back: int | range, shape: Shape) -> SymbolicValue:
        """An earlier bill's value is a sum over its parts, or else an average weighted by their days."""
        additive = term.type.additive
        value = self.symbolic.evaluator(earlier=True, part=additive).of(term)
        over = Reduction(("earlier", back, term.type.kind), None, Fraction(1) if additive else None)
        return self._moved(value, over, shape)

    def _moved(self, value: SymbolicValue, over: Reduction, shape: Shape, *keys: SymbolicValue) -> SymbolicValue:
        causes = value.absent, *(key.absent for key in keys)
        absent = self.algebra.boolean("absent", (over, causes, value.labels), shape)
        moved = derived_from(self.algebra, self.algebra.linear_aggregate(over, shape, value.poly), keys)
        labels = frozenset(pair for pair in value.labels | moved.labels if pair[0] in shape.axes)
        return replace(moved, absent=absent, labels=labels, may_be_empty=moved.may_be_empty or value.may_be_empty)

    def _picked(self, term: Term, source: Term, key: Term, along: object, kept: Shape | None) -> SymbolicValue:
        at = self.of(key)
        return self._moved(self.of(source), Reduction((along, at.poly), kept), shape_of(term.type), at)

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
        keys = [(lookup.axis, self.of(lookup.label).poly, lookup.label.type.choices) for lookup in lookups]
        row = self.symbols.row(stated, keys, term.type, self._zone) if stated and self.symbolic.fixed_figures else None
        return row and derived_from(self.algebra, row.poly, [*labels, row])

    def _in_part(self) -> Condition:
        return self.algebra.boolean("part", "", Shape(DAY))

    def _fact(self, name: str) -> Poly:
        algebra, rule = self.algebra, self.plan.revision.book.billing_month
        match name:
            case "bill_days" | "bill_hours" if self._part:
                days = Shape(DAY if name == "bill_days" else HOUR)
                over = aggregates.reduction_of(days, SINGLE, self._zone)
                return algebra.linear_aggregate(over, SINGLE, ONE, self._in_part())
            case "bill_days":
                return algebra.unknown(name, "", SINGLE, ONE_OR_MORE)
            case "bill_hours":
                return algebra.unknown(name, self._zone, SINGLE, ONE_OR_MORE)
            case "bill_months":
                return algebra.unknown(name, replace(rule, assumed=""), SINGLE, ABOVE_ZERO) if rule else ONE
            case "bill_last_day":
                return self._fact("bill_first_day") + self._fact("bill_days") - ONE
        return algebra.unknown(name, "")
