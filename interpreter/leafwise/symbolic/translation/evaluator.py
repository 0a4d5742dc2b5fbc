"""Translates a plan's terms to SymPy polynomials. It follows the engine's evaluator, term for term."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial

import sympy
from sympy import Expr

from leafwise.books.model import Formula, Input, Table
from leafwise.books.yaml_nodes import Node, as_written
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import Apply, Billed, BillFact, Choose, Constant, Fallback, IsGiven, Logic, Ref, Term
from leafwise.symbolic.certificates import is_safe
from leafwise.symbolic.dependencies import named_in
from leafwise.symbolic.polynomials import FALSE, NIL, ONE, TRUE, Condition
from leafwise.symbolic.shapes import SINGLE
from leafwise.symbolic.signs import Range
from leafwise.symbolic.translation import functions
from leafwise.symbolic.translation.lines import rounded_line
from leafwise.symbolic.translation.series import SeriesEvaluator, SeriesTerm
from leafwise.symbolic.translation.symbols import SymbolTable
from leafwise.symbolic.translation.values import SymbolicValue, chosen, derived_from, opaque, yes_no
from leafwise.values.units import PURE

_Terminal = Constant | Ref | IsGiven | Billed | BillFact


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

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each definition's place in the plan. A name that comes later than its reader is read on an earlier bill."""
        return {key: position for position, key in enumerate(self.plan.definitions)}

    @cached_property
    def closing(self) -> "_ClosingEvaluator":
        return _ClosingEvaluator(self)


class SymbolicEvaluator(SeriesEvaluator):
    """Terms on a bill within which nothing changes. With `earlier`, it is a bill that is looked back at."""

    def __init__(self, symbolic: SymbolicPlan, earlier: bool, *, with_closings: bool = True) -> None:
        super().__init__(symbolic.plan, symbolic.symbols, symbolic.fixed_figures)
        self.symbolic, self._earlier = symbolic, earlier
        self._with_closings = with_closings and not earlier and not self.plan.problems
        self._named: dict[str, SymbolicValue] = {}
        self._terms: dict[Term, SymbolicValue] = {}

    def named(self, key: str) -> SymbolicValue:
        """A definition's value. Those that it names are read first, so that a long chain needs no recursion."""
        pending, position = [key], self.symbolic.positions
        while key not in self._named:
            definition = self.plan.definitions[pending[-1]]
            if definition.key in self._named:
                pending.pop()
                continue
            names = (named.key for named in named_in(self.plan, definition.body)) if definition.body else ()
            unread = [name for name in names if name not in self._named and position[name] < position[definition.key]]
            pending += reversed(unread)
            if not unread:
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
        return self._terminal(term) if isinstance(term, _Terminal) else self._compound(term)

    def _looked_back_at(self, term: Term) -> SymbolicValue:
        return self.symbolic.evaluator(earlier=True).of(term)

    def test(self, term: Term) -> Condition:
        return self.algebra.is_true(self.of(term).expr)

    def _line(self, charge: PlannedCharge) -> SymbolicValue:
        """A charge's amount as the bill shows it: rounded, and zero where it does not apply."""
        line = replace(self.of(charge.amount), expr=rounded_line(self, charge))
        return self.where_billed(charge, line)

    def where_billed(self, charge: PlannedCharge, value: SymbolicValue) -> SymbolicValue:
        return chosen(self.algebra, self.of(charge.when), value, SymbolicValue(NIL)) if charge.when else value

    def _terminal(self, term: _Terminal) -> SymbolicValue:
        match term:
            case Constant():
                return SymbolicValue(self.symbols.constant(term.value))
            case Ref():
                definition = self.plan.definitions.get(term.key)
                if not definition or (self._earlier and definition.opening):
                    bounds = self.symbolic.balance_ranges.get(term.key, {})
                    name = self.symbolic.carried.get(term.key, term.key), tuple(bounds.items())
                    return opaque(self.algebra, "carried", name, term.type, bounds)
                return self.named(term.key)
            case IsGiven():
                definition = self.plan.definitions[term.key]
                return yes_no(self.algebra, self.symbols.given(definition) if definition.is_asked_for else TRUE)
            case Billed() if self.plan.problems:
                return opaque(self.algebra, "billed", term.selectors, term.type)
            case Billed():
                lines = [self._line(charge) for charge in self.plan.selected(term.selectors)]
                return derived_from(self.algebra, sympy.Add(*(line.expr for line in lines)), lines)
            case BillFact():
                return SymbolicValue(self._fact(term))

    def _compound(self, term: Apply | Logic | Choose | Fallback | SeriesTerm) -> SymbolicValue:
        read = partial(self._operand, term)
        match term:
            case Apply():
                return self._applied(term)
            case Logic():
                return self._logic(term)
            case Choose():
                result = read(term.otherwise)
                for test, arm in reversed(term.arms):
                    result = chosen(self.algebra, read(test), read(arm), result)
                return result
            case Fallback():
                return self._fallback(term)
        return self._series_value(term)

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
            result = chosen(self.algebra, yes_no(self.algebra, option.absent), result, replace(option, absent=FALSE))
        return result

    def _factor(self, term: Term, value: SymbolicValue) -> SymbolicValue:
        body = named.body if isinstance(term, Ref) and (named := self.plan.definitions.get(term.key)) else None
        is_rate = isinstance(body, Constant) or (isinstance(term, Constant) and term.type.dimension != PURE)
        if is_rate and value.expr == 0 and not self._fixed_figures:
            return SymbolicValue(self.algebra.unknown("rate", term))
        return value

    def _defined(self, definition: Definition) -> SymbolicValue:
        entry, symbols, kind = definition.entry, self.symbols, definition.type
        value = self.of(definition.body) if definition.body else None
        if stated := symbols.stated(definition):
            bounded = self._fixed_figures or not isinstance(entry, Table)
            value = symbols.data(stated, kind, self._zone, bounded=bounded, with_times=self._fixed_figures)
        elif value is None and isinstance(entry, Input) and isinstance(entry.default, Node):
            value = opaque(self.algebra, "default", (as_written(entry.default), kind.unit, self._zone), kind)
        if definition.is_asked_for:
            supplied = symbols.supplied(definition)
            supplied = replace(supplied, expr=supplied.expr + self.symbolic.shifts.get(symbols.name(definition), NIL))
            value = (
                chosen(self.algebra, yes_no(self.algebra, symbols.given(definition)), supplied, value)
                if value
                else supplied
            )
        assert value
        if definition.opening and self._with_closings and sharing_of(self.plan).charge_conditions(definition):
            # A balance is read as it closes, or as it is written if a `when` reads it. A proof covers both.
            is_closed = yes_no(self.algebra, self.algebra.boolean("closed", ""))
            value = chosen(self.algebra, is_closed, self.symbolic.closing.of(definition.reference), value)
        inside = self.algebra.within(value.expr, entry.range if isinstance(entry, Input | Formula) else {})
        return replace(value, valid=self.algebra.all_of(value.valid, inside))

    def _logic(self, term: Logic) -> SymbolicValue:
        parts = [self._operand(term, operand) for operand in term.operands]
        result, settled = parts[-1], SymbolicValue(ONE if term.operator == "or" else NIL)
        for part in reversed(parts[:-1]):
            result = chosen(self.algebra, part, *((settled, result) if term.operator == "or" else (result, settled)))
        join = self.algebra.any_of if term.operator == "or" else self.algebra.all_of
        return replace(result, expr=self.algebra.indicator(join(*(self.algebra.is_true(part.expr) for part in parts))))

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


class _ClosingEvaluator(SymbolicEvaluator):
    """Terms as they count towards a closing balance, from which a charge takes nothing unless its `when` holds."""

    def __init__(self, symbolic: SymbolicPlan) -> None:
        super().__init__(symbolic, earlier=False, with_closings=False)
        self._bill = SymbolicEvaluator(symbolic, earlier=False, with_closings=False)

    def _terminal(self, term: _Terminal) -> SymbolicValue:
        if isinstance(term, Ref) and term.key in self.plan.charges:
            return self._bill.where_billed(self.plan.charges[term.key], self._bill.of(term))
        return self._bill.of(term) if isinstance(term, Billed) else super()._terminal(term)
