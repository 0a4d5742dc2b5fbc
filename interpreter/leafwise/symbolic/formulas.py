"""A formula as one SymPy expression in the tariff's own names: for a notebook, for solving and for differences."""

from collections.abc import Collection
from datetime import date
from fractions import Fraction

import sympy
from sympy import Expr

from leafwise.books.model import Single, Table
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.terms import (
    Apply,
    Billed,
    BillFact,
    Choose,
    Constant,
    Earlier,
    Fallback,
    Logic,
    Lookup,
    Periodic,
    ReadAt,
    Reduce,
    Ref,
    Term,
    operands,
)
from leafwise.diagnostics import LeafwiseError, error, quoted, suggestion
from leafwise.limits import SYMBOLIC_TERMS
from leafwise.symbolic.dependencies import looked_up, unrounded
from leafwise.symbolic.operators import applied, number, rounded
from leafwise.symbolic.table_data import cells, starts
from leafwise.syntax.printer import to_text
from leafwise.syntax.tree import Call


class TextAtom(sympy.AtomicExpr):  # type: ignore[misc]
    """A text, such as one of an input's choices. A symbol that is named as one of the choices stands for that text."""

    def __new__(cls, text: str, choices: tuple[str, ...] = ()) -> "TextAtom":
        instance: TextAtom = super().__new__(cls)
        instance.text, instance.choices = text, choices
        return instance

    def __getnewargs__(self) -> tuple[str, tuple[str, ...]]:
        return self._hashable_content()

    def _hashable_content(self) -> tuple[str, tuple[str, ...]]:
        return self.text, self.choices

    def _eval_Eq(self, other: Expr) -> bool | None:
        if isinstance(other, TextAtom):
            return bool(other.text == self.text)
        return other.name == self.text if other.is_Symbol and other.name in self.choices else None

    def _sympystr(self, _: object) -> str:
        return f'"{self.text}"'

    def _latex(self, printer: Expr) -> str:
        return str(printer.doprint(self.text))


def expression_of(plan: Plan, name: str, keep: Collection[str] = (), day: date | None = None) -> Expr:
    """A definition's value, in its own unit. See `Translation` for `keep` and `day`."""
    if name not in plan.definitions:
        hint = suggestion(name, plan.definitions, "names")
        message = f"{plan.revision} has no {quoted(name)}"
        raise LeafwiseError(error("unknown-name", message, plan.revision.root.span, hint))
    definition = plan.definitions[name]
    try:
        value = Translation(plan, keep, day).of(definition.reference)
    except RecursionError:
        raise _too_large(definition.key) from None
    return value / number(definition.type.unit.factor) if definition.type.kind == "number" else value


def _too_large(subject: object) -> LeafwiseError:
    message = f"{subject} is too large to write out as one expression"
    return LeafwiseError(error("limit", message, hint="keep some of the names in it as symbols, with `keep`"))


class Translation:
    """Terms as expressions in base units. Each symbol stands for a number in the unit that its name is declared in.

    Inputs are symbols, and so are the names and the cells (`Rate[peak]`) in `keep`. Dated values are symbols, unless
    `day` says which to take.
    """

    def __init__(self, plan: Plan, keep: Collection[str] = (), day: date | None = None) -> None:
        self._plan, self._keep, self._day = plan, keep, day
        self._series: set[Expr] = set()
        self._terms = 0
        self._looks_back = False
        known = [name for definition in plan.definitions.values() if keep for name in self._names_of(definition)]
        for name in keep:
            if name not in known:
                message = f"{plan.revision} has no {quoted(name)} to keep"
                raise LeafwiseError(error("unknown-name", message, hint=suggestion(name, known, "names")))

    def _names_of(self, definition: Definition) -> list[str]:
        return [definition.key, *(_cell_name(definition, labels) for labels in self._cells(definition) if labels)]

    def of(self, term: Term) -> Expr:
        self._terms += 1
        if self._terms > SYMBOLIC_TERMS:
            raise _too_large("the formula")
        match term:
            case Constant(value=str() as text):
                return TextAtom(text, term.type.choices)
            case Constant(value=Fraction() as value):
                return number(value)
            case Constant():
                return sympy.true if term.value else sympy.false
            case Ref():
                return self._named(self._plan.definitions[term.key])
            case Apply():
                return applied(term, self._operands(term))
            case Logic():
                return (sympy.And if term.operator == "and" else sympy.Or)(*self._operands(term))
            case Choose():
                return self._choice(term)
        value = self._from_data(term)
        # SymPy takes a symbol as a condition, but not a call of an undefined function.
        if term.type.kind != "yes/no" or not value.is_Function:
            return value
        condition = sympy.Symbol(str(value))
        self._series.update([condition] if term.type.shape else [])
        return condition

    def _choice(self, term: Choose) -> Expr:
        arms, result = [(self.of(arm), self.of(test)) for test, arm in term.arms], self.of(term.otherwise)
        if term.type.kind != "yes/no":
            return sympy.Piecewise(*arms, (result, True))
        for arm, test in reversed(arms):
            result = sympy.ITE(test, arm, result)
        return result

    def _operands(self, term: Term) -> list[Expr]:
        """A text that is compared with a choice takes that choice's options."""
        choices = tuple(choice for operand in operands(term) for choice in operand.type.choices)
        values = map(self.of, operands(term))
        return [TextAtom(value.text, choices) if isinstance(value, TextAtom) else value for value in values]

    def _from_data(self, term: Term) -> Expr:
        match term:
            case Reduce():
                return self._aggregate(term)
            case Lookup():
                return self._lookup(term)
            case Billed():
                return sympy.Add(*map(self._line, self._plan.selected(term.selectors)))
            case Earlier():
                return _call("previous", self._earlier(term.value), number(term.bills_back))
            case Periodic():
                return _call("every", self._earlier(term.value), number(term.months))
            case Fallback() | ReadAt():
                return _call("otherwise" if isinstance(term, Fallback) else "at", *self._operands(term))
            case BillFact():
                return sympy.Symbol(term.name)
        symbol = sympy.Symbol(to_text(term.site.expr))
        self._series.update([symbol] if term.type.shape else [])
        return symbol

    def _earlier(self, term: Term) -> Expr:
        """A term on an earlier bill, where a balance stays a name."""
        looked_back, self._looks_back = self._looks_back, True
        value = self.of(term)
        self._looks_back = looked_back
        return value

    def _symbol(self, name: str, definition: Definition) -> Expr:
        symbol, kind = sympy.Symbol(name), definition.type
        if kind.step or (name == definition.key and kind.shape):
            self._series.add(symbol)
        return symbol * number(kind.unit.factor) if kind.kind == "number" else symbol

    def _named(self, definition: Definition) -> Expr:
        if definition.key in self._keep:
            return self._symbol(definition.key, definition)
        if definition.is_asked_for:
            # Inputs of one name share a value, whatever their scope.
            asked = (named for named in self._plan.definitions.values() if named.is_asked_for)
            namesakes = [named for named in asked if named.name == definition.name]
            first = min(namesakes, key=lambda named: len(named.key))
            is_alike = first.type.dimension == definition.type.dimension
            symbol = self._symbol(first.name, first if is_alike else definition)
            self._series.update(symbol.free_symbols if definition.type.shape else ())
            return symbol
        if definition.body and not (definition.opening and self._looks_back):
            return self.of(definition.body)
        if list(self._cells(definition)) == [()]:
            return self._cell(definition, ())
        return self._symbol(definition.key, definition)

    def _cells(self, definition: Definition) -> dict[tuple[str, ...], Single]:
        if not isinstance(table := definition.entry, Table):
            return {}
        return cells(table.values, self._day or self._plan.revision.effective)

    def _cell(self, definition: Definition, labels: tuple[str, ...]) -> Expr:
        assert isinstance(definition.entry, Table)
        name, value = _cell_name(definition, labels), self._cells(definition)[labels].value
        is_dated = bool(starts(definition.entry.values)) and not self._day
        if name in self._keep or definition.key in self._keep or is_dated or not isinstance(value, Fraction):
            return self._symbol(name, definition)
        return number(value)

    def _lookup(self, term: Lookup) -> Expr:
        """A table that is looked up on all its axes gives a piece for each cell."""
        definition, lookups = looked_up(self._plan, term)
        keys = {lookup.axis: lookup.label for lookup in lookups}
        rows = list(self._cells(definition)) if definition else []
        if not definition or not rows or any(len(labels) != len(keys) or "" in labels for labels in rows):
            return _call("lookup", *self._operands(term))
        values = [self.of(keys[axis]) for axis in definition.type.axes]
        choices = tuple(dict.fromkeys(label for labels in rows for label in labels))
        pieces = []
        for labels in rows:
            tests = (sympy.Eq(value, TextAtom(label, choices)) for value, label in zip(values, labels, strict=True))
            pieces.append((self._cell(definition, labels), sympy.And(*tests)))
        return sympy.Piecewise(*pieces)

    def _aggregate(self, term: Reduce) -> Expr:
        """An undefined function, with an argument for each clause. A sum's single-valued factors stand outside it."""
        operand = self._earlier if term.bills else self.of
        value, name = operand(term.value), term.aggregate.name.replace(" ", "_")
        clauses = [_call("where", operand(term.where))] if term.where else []
        clauses += [_call("weighted_by", operand(term.weight))] if term.weight else []
        if term.bills:
            clauses.append(_call("over_last" if 0 in term.bills else "over_previous", number(len(term.bills))))
        elif isinstance(call := term.site.expr, Call):
            words = [("per", group) for group in call.per] + [("over", group) for group in call.over]
            clauses += (_call(clause, TextAtom(to_text(group))) for clause, group in words)
        factor = number(1)
        if term.aggregate.is_sum and not term.bills:
            factor, value = value.as_independent(*self._series, as_Add=False)
        return factor * _call(name, value, *clauses)

    def _line(self, charge: PlannedCharge) -> Expr:
        return rounded(self.of(unrounded(charge)), number(charge.charge.step), charge.charge.rounding)


def _call(name: str, *arguments: Expr) -> Expr:
    """A call of an undefined function. Its derivative is left unworked, since an argument may be a condition."""
    return sympy.Function(name, __dict__={"_eval_derivative": lambda call, symbol: None})(*arguments)


def _cell_name(definition: Definition, labels: tuple[str, ...]) -> str:
    return f"{definition.key}[{', '.join(labels)}]" if labels else definition.key
