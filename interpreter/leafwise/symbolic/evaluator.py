"""Terms to values in normal form. This follows the evaluator, term for term."""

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
    Type,
)
from leafwise.symbolic import aggregates, functions
from leafwise.symbolic.forms import FALSE, NIL, ONE, SINGLE, TRUE, Condition, Gathering, Poly, Shape, has_sign
from leafwise.symbolic.intervals import ABOVE_ZERO, ONE_OR_MORE, RANGE_SIGNS
from leafwise.symbolic.sources import Sources
from leafwise.symbolic.stated import as_written
from leafwise.symbolic.values import SymbolicValue, drawn_from, shape_of
from leafwise.values.periods import DAY, HOUR
from leafwise.values.units import PURE


@dataclass(frozen=True, eq=False)
class SymbolicPlan:
    """A plan, and how it is to be read."""

    plan: Plan
    sources: Sources
    shifts: dict[str, Poly] = field(default_factory=dict)
    """What is added to the inputs of these names."""
    carried: dict[str, object] = field(default_factory=dict)
    """What identifies a value that is carried from bill to bill, where that is not its key."""
    figures: bool = True
    """If not, the figures in tables and rates of zero are left open, as things that a later filing may change."""
    _meanings: "dict[tuple[bool, bool], SymbolicEvaluator]" = field(default_factory=dict, init=False)

    def meaning(self, *, earlier: bool = False, part: bool = False) -> "SymbolicEvaluator":
        if (earlier, part) not in self._meanings:
            self._meanings[earlier, part] = SymbolicEvaluator(self, earlier, part)
        return self._meanings[earlier, part]


class SymbolicEvaluator:
    """As in the engine's frames, `earlier` is a bill looked back at, and with `part` sums take only some days."""

    def __init__(self, reading: SymbolicPlan, earlier: bool, part: bool) -> None:
        self.reading, self.plan, self.sources = reading, reading.plan, reading.sources
        self.algebra = reading.sources.algebra
        self._earlier, self._part = earlier, part
        self._zone = str(self.plan.revision.book.zone)
        self._named: dict[str, SymbolicValue] = {}
        self._terms: dict[Term, SymbolicValue] = {}
        self._unread = iter(self.plan.definitions.values())

    def named(self, key: str) -> SymbolicValue:
        """Definitions are read in the plan's order, so that a chain of any length needs no recursion."""
        while key not in self._named:
            definition = next(self._unread)
            if definition.type.additive or not self._part:
                value = self._defined(definition)
                self._named[definition.key] = replace(value, poly=self.algebra.compact(value.poly))
        return self._named[key]

    def respell(self, key: str, poly: Poly) -> None:
        """Write a name's value in another way that is proved equal, unless that may lack a value where this has one."""
        if poly.safe and self.named(key).poly.safe:
            self._named[key] = replace(self._named[key], poly=poly)

    def of(self, term: Term) -> SymbolicValue:
        if self._part and not term.type.additive:
            return self.reading.meaning(earlier=self._earlier).of(term)
        if term not in self._terms:
            self._terms[term] = self._of(term)
        return self._terms[term]

    def test(self, term: Term) -> Condition:
        return self.algebra.holds(self.of(term).poly)

    def line(self, charge: PlannedCharge) -> SymbolicValue:
        """As the bill shows it."""
        amount, step = self.of(charge.amount), charge.charge.step
        rounded = self.algebra.whole(amount.poly.scaled(1 / step), charge.charge.rounding).scaled(step)
        line = replace(amount, poly=rounded)
        return self._choice(self.of(charge.when), line, SymbolicValue(NIL)) if charge.when else line

    def _of(self, term: Term) -> SymbolicValue:
        algebra = self.algebra
        match term:
            case Constant():
                return SymbolicValue(self.sources.constant(term.value))
            case Ref():
                known = self.plan.definitions.get(term.key)
                if not known or (self._earlier and known.opening):
                    return self._opaque("carried", self.reading.carried.get(term.key, term.key), term.type)
                return self.named(term.key)
            case Apply():
                parts = [self._factor(each) if term.function.name == "*" else self.of(each) for each in term.arguments]
                polys = [part.poly for part in parts]
                domain = functions.in_domain(algebra, term, polys)
                return drawn_from(algebra, functions.applied(algebra, term, polys), parts, domain)
            case Logic():
                return self._logic(term)
            case Choose():
                result = self.of(term.otherwise)
                for test, arm in reversed(term.arms):
                    result = self._choice(self.of(test), self.of(arm), result)
                return result
            case Fallback():
                result = self.of(term.options[-1])
                for option in map(self.of, reversed(term.options[:-1])):
                    result = self._choice(
                        SymbolicValue(algebra.truth(option.absent)), result, replace(option, absent=FALSE)
                    )
                return result
            case Reduce():
                return self._reduce(term)
            case Earlier():
                return self._past(term.value, term.bills_back, shape_of(term.type))
            case Lookup():
                return self._row(term) or self._picked(term, term.table, term.label, term.axis, SINGLE)
            case ReadAt():
                return self._picked(term, term.series, term.time, (self._zone, term.series.type.step), None)
            case IsGiven():
                definition = self.plan.definitions[term.key]
                return SymbolicValue(algebra.truth(self.sources.given(definition)) if definition.is_asked_for else ONE)
            case Billed() if self.plan.problems:
                return self._opaque("billed", term.selectors, term.type)
            case Billed():
                lines = [self.line(charge) for charge in self.plan.selected(term.selectors)]
                return drawn_from(algebra, Poly.total(line.poly for line in lines), lines)
            case BillFact():
                return SymbolicValue(self._fact(term.name))

    def _opaque(self, role: str, name: object, kind: Type) -> SymbolicValue:
        shape = shape_of(kind)
        labels = frozenset((axis, (role, name)) for axis in shape.axes)
        absent = self.algebra.flag("absent", (role, name), shape)
        return SymbolicValue(self.algebra.unknown(role, name, shape), TRUE, absent, labels, may_be_empty=True)

    def _factor(self, term: Term) -> SymbolicValue:
        value = self.of(term)
        body = known.body if isinstance(term, Ref) and (known := self.plan.definitions.get(term.key)) else None
        is_rate = isinstance(body, Constant) or (isinstance(term, Constant) and term.type.dimension != PURE)
        if is_rate and not value.poly and not self.reading.figures:
            return SymbolicValue(self.algebra.unknown("rate", term))
        return value

    def _defined(self, definition: Definition) -> SymbolicValue:
        entry, sources, kind = definition.entry, self.sources, definition.type
        value = self.of(definition.body) if definition.body else None
        if stated := sources.stated(definition):
            value = sources.data(stated, kind, self._zone, bounded=self.reading.figures or not isinstance(entry, Table))
        elif value is None and isinstance(entry, Input) and isinstance(entry.default, Node):
            value = self._opaque("default", (as_written(entry.default), kind.unit, self._zone), kind)
        if definition.is_asked_for:
            supplied = sources.supplied(definition)
            supplied = replace(supplied, poly=supplied.poly + self.reading.shifts.get(sources.name(definition), NIL))
            value = (
                self._choice(SymbolicValue(self.algebra.truth(sources.given(definition))), supplied, value)
                if value
                else supplied
            )
        assert value
        bounds = entry.range.items() if isinstance(entry, Input | Formula) else ()
        inside = (has_sign(value.poly - Poly.of(bound), RANGE_SIGNS[key]) for key, bound in bounds)
        return replace(value, valid=self.algebra.every(value.valid, *inside))

    def _choice(self, test: SymbolicValue, yes: SymbolicValue, no: SymbolicValue) -> SymbolicValue:
        algebra, holds = self.algebra, self.algebra.holds(test.poly)
        return SymbolicValue(
            algebra.branch(holds, yes.poly, no.poly),
            algebra.every(test.valid, algebra.either(holds, yes.valid, no.valid)),
            algebra.some(test.absent, algebra.either(holds, yes.absent, no.absent)),
            test.labels | yes.labels | no.labels,
            test.may_be_empty or yes.may_be_empty or no.may_be_empty,
        )

    def _logic(self, term: Logic) -> SymbolicValue:
        parts = [self.of(operand) for operand in term.operands]
        result, settled = parts[-1], SymbolicValue(ONE if term.operator == "or" else NIL)
        for part in reversed(parts[:-1]):
            result = self._choice(part, *((settled, result) if term.operator == "or" else (result, settled)))
        join = self.algebra.some if term.operator == "or" else self.algebra.every
        return replace(result, poly=self.algebra.truth(join(*(self.algebra.holds(part.poly) for part in parts))))

    def _reduce(self, term: Reduce) -> SymbolicValue:
        algebra, bills = self.algebra, term.bills

        def each(part: Term) -> SymbolicValue:
            if bills is None:
                return self.of(part)
            axis = Shape(axes=frozenset([f"bills {bills}"]))
            past = self._past(part, bills, shape_of(part.type) | axis)
            present = SymbolicValue(algebra.truth(algebra.flag("present", bills, axis)))
            return self._choice(present, self.of(part), past) if 0 in bills else past

        filters = [each(term.where)] if term.where else []
        if self._part and aggregates.source_shape(term).step:
            filters.insert(0, SymbolicValue(algebra.truth(self._in_part())))
        for group in term.groups:
            schedule, axis = self.of(group), group.type.labels_of
            member = algebra.flag("member", schedule.poly, Shape(group.type.step, frozenset([axis])))
            origin = frozenset(group.type.choices) or schedule.poly
            filters.append(replace(schedule, poly=algebra.truth(member), labels=frozenset([(axis, origin)])))
        given = aggregates.Operands(each(term.value), filters, each(term.weight) if term.weight else None)
        result = aggregates.reduced(algebra, term, given, self._zone)
        if bills and 0 in bills and not given.value.may_be_empty:
            passes = self.test(term.where) if term.where else TRUE
            fact = aggregates.bounds_present(algebra, term, result.poly, self.of(term.value).poly, passes)
            result = replace(result, valid=algebra.every(result.valid, fact))
        return result

    def _past(self, term: Term, back: int | range, shape: Shape) -> SymbolicValue:
        """An earlier bill's value is a sum over its parts, or else an average weighted by their days."""
        additive = term.type.additive
        value = self.reading.meaning(earlier=True, part=additive).of(term)
        over = Gathering(("earlier", back, term.type.kind), None, Fraction(1) if additive else None)
        return self._moved(value, over, shape)

    def _moved(self, value: SymbolicValue, over: Gathering, shape: Shape, *keys: SymbolicValue) -> SymbolicValue:
        causes = value.absent, *(key.absent for key in keys)
        absent = self.algebra.flag("absent", (over, causes, value.labels), shape)
        moved = drawn_from(self.algebra, self.algebra.linear(over, shape, value.poly), keys)
        labels = frozenset(pair for pair in value.labels | moved.labels if pair[0] in shape.axes)
        return replace(moved, absent=absent, labels=labels, may_be_empty=moved.may_be_empty or value.may_be_empty)

    def _picked(self, term: Term, source: Term, key: Term, along: object, kept: Shape | None) -> SymbolicValue:
        at = self.of(key)
        return self._moved(self.of(source), Gathering((along, at.poly), kept), shape_of(term.type), at)

    def _row(self, term: Lookup) -> SymbolicValue | None:
        lookups: list[Lookup] = []
        table: Term = term
        while isinstance(table, Lookup):
            lookups.append(table)
            table = table.table
        known = self.plan.definitions.get(table.key) if isinstance(table, Ref) else None
        if not known or not isinstance(known.entry, Table) or len(lookups) < len(known.type.axes):
            return None
        stated, labels = self.sources.stated(known), [self.of(each.label) for each in lookups]
        keys = [(each.axis, self.of(each.label).poly, each.label.type.choices) for each in lookups]
        row = self.sources.row(stated, keys, term.type, self._zone) if stated and self.reading.figures else None
        return row and drawn_from(self.algebra, row.poly, [*labels, row])

    def _in_part(self) -> Condition:
        return self.algebra.flag("part", "", Shape(DAY))

    def _fact(self, name: str) -> Poly:
        algebra, rule = self.algebra, self.plan.revision.book.billing_month
        match name:
            case "bill_days" | "bill_hours" if self._part:
                days = Shape(DAY if name == "bill_days" else HOUR)
                over = aggregates.gathering(days, SINGLE, self._zone)
                return algebra.linear(over, SINGLE, ONE, self._in_part())
            case "bill_days":
                return algebra.unknown(name, "", SINGLE, ONE_OR_MORE)
            case "bill_hours":
                return algebra.unknown(name, self._zone, SINGLE, ONE_OR_MORE)
            case "bill_months":
                return algebra.unknown(name, replace(rule, assumed=""), SINGLE, ABOVE_ZERO) if rule else ONE
            case "bill_last_day":
                return self._fact("bill_first_day") + self._fact("bill_days") - ONE
        return algebra.unknown(name, "")
