"""One written formula to a term, with every mistake in it found in one pass."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Protocol

from leafwise.books.model import Book, Input, ParsedFormula
from leafwise.compiler import type_rules
from leafwise.compiler.aggregate_clauses import bills_back, gather
from leafwise.compiler.aggregates import AGGREGATES
from leafwise.compiler.bill_facts import BILL_FACTS
from leafwise.compiler.dates import shifted
from leafwise.compiler.functions import FUNCTIONS, apply
from leafwise.compiler.lookups import look_up, read_at
from leafwise.compiler.names import Unavailable, locate
from leafwise.compiler.operators import chained, choice, compared, logic, raised
from leafwise.compiler.other_dates import as_of, periodic
from leafwise.compiler.plan import Definition, behind_names
from leafwise.compiler.polynomials import Expander
from leafwise.compiler.rolling import rolling_mean
from leafwise.compiler.scopes import Scope
from leafwise.compiler.terms import (
    Billed,
    BillFact,
    Constant,
    Earlier,
    IsGiven,
    Ref,
    Site,
    Term,
)
from leafwise.compiler.tiers import TierTranslator
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, suggestion
from leafwise.syntax.tree import (
    At,
    Call,
    Chain,
    Expr,
    If,
    In,
    Index,
    Moment,
    Name,
    Number,
    Power,
    Prefixed,
    Text,
    Tiers,
    Truth,
)
from leafwise.values.numbers import parse_number
from leafwise.values.periods import HOUR, parse_date, parse_instant
from leafwise.values.units import DAYS, ENERGY, HOURS, parse_unit

_Operand = Name | Tiers | Index | At | Call | Number | Text | Truth | Moment

_HINTS_FOR_FOREIGN_FUNCTIONS = {
    "tier": "write tiers(x, first ... at ..., rest at ...)",
    "floor": 'write round(x, 1, "floor")',
    "ceil": 'write round(x, 1, "ceiling")',
    "ceiling": 'write round(x, 1, "ceiling")',
    "trunc": 'write round(x, 1, "down")',
    "avg": "write mean",
    "average": "write mean",
}


class PlanContext(Protocol):
    """What the rest of the plan offers. Each method raises Unavailable until its answer has been compiled."""

    problems: list[Diagnostic]
    definitions: dict[str, Definition]

    def type_of(self, scope: Scope, name: str, *, earlier: bool) -> Type: ...

    def selector(self, scope: Scope, name: str) -> str: ...


@dataclass(frozen=True)
class Translator:
    context: PlanContext
    scope: Scope
    formula: ParsedFormula
    earlier: bool = False
    """Whether this part is worked out only for earlier bills."""

    def term(self, expr: Expr) -> Term:
        """Raises Unavailable once any mistakes have been recorded."""
        site = Site(self.formula, expr)
        try:
            return self._term(expr, site)
        except LeafwiseError as problem:
            self.context.problems += problem.at(site.span).diagnostics
            raise Unavailable from None

    def terms(self, *exprs: Expr) -> list[Term]:
        terms = []
        for expr in exprs:
            with suppress(Unavailable):
                terms.append(self.term(expr))
        if len(terms) < len(exprs):
            raise Unavailable
        return terms

    def _term(self, expr: Expr, site: Site) -> Term:
        match expr:
            case Prefixed(operator, operand):
                return apply("negate" if operator == "-" else operator, site, self.term(operand))
            case Chain(operands, operators):
                return chained(site, self.terms(*operands), operators)
            case Power():
                return raised(site, *self.terms(expr.base, expr.exponent))
            case If(arms, otherwise):
                return choice(site, self.terms(*(part for arm in arms for part in arm), otherwise))
            case In(value, options, negated):
                subject, *others = self.terms(value, *options)
                is_among = logic("or", site, [compared("=", site, subject, other) for other in others])
                return apply("not", site, is_among) if negated else is_among
        return self._operand(expr, site)

    def _operand(self, expr: _Operand, site: Site) -> Term:
        match expr:
            case Name(text):
                return self._name(text, site)
            case Tiers():
                return TierTranslator(site, self.term, Expander(self.context.definitions)).total(expr)
            case Index(table, keys):
                first, *labels = self.terms(table, *keys)
                return look_up(site, first, labels, self.context.definitions)
            case At(series, time):
                return self._at(site, *self.terms(series, time))
            case Call():
                return self._call(expr, site)
        return self._literal(expr, site)

    def _at(self, site: Site, value: Term, moment: Term) -> Term:
        if moment.type.kind == "date":
            return as_of(site, value, moment, self.scope.prefix, self.context.definitions)
        return read_at(site, value, moment)

    def _literal(self, expr: Number | Text | Truth | Moment, site: Site) -> Constant:
        match expr:
            case Number(digits, unit_text):
                unit, number = parse_unit(unit_text, self.scope.revision.book.vocabulary), parse_number(digits)
                shown = unit if unit.power_kind != "real" else None
                number_type = Type(dimension=unit.dimension, declared_unit=shown, any_unit=not number and not unit_text)
                return Constant(number_type, site, number * unit.factor)
            case Text(text):
                return Constant(Type("text", choices=(text,)), site, text)
            case Truth(holds):
                return Constant(Type("yes/no"), site, holds)
            case Moment(text) if "T" in text:
                return Constant(Type("time"), site, Fraction(parse_instant(text, self.scope.revision.book.zone)))
            case Moment(text):
                return Constant(Type("date"), site, Fraction(parse_date(text).toordinal()))

    def _name(self, text: str, site: Site) -> Term:
        if text in BILL_FACTS and not self.scope.revision.entry(text):
            return _fact(text, site, self.scope.revision.book)
        scope, name = locate(self.scope, text)
        return Ref(self.context.type_of(scope, name, earlier=self.earlier), site, scope.prefix + name)

    def _call(self, call: Call, site: Site) -> Term:
        name = call.function
        if name in AGGREGATES and (len(call.arguments) == 1 or AGGREGATES[name].counted):
            return self._aggregate(call, site)
        functions = [name for name, function in FUNCTIONS.items() if function.signature]
        if name not in (*FORMS, *functions, *AGGREGATES):
            hint = _HINTS_FOR_FOREIGN_FUNCTIONS.get(name.lower()) or suggestion(
                name, [*AGGREGATES, *functions, *FORMS], "functions"
            )
            if self.scope.revision.entry(name):
                hint = f"write {name} * (...) to multiply, or {name}[...] to look a value up"
            span = self.formula.node.span_of(call.start, call.start + len(name))
            raise LeafwiseError(error("unknown-name", f"there is no function named {name}", span, hint))
        if name not in (*FORMS, *functions):
            raise type_rules.call_error(
                site, f"{name} takes one value", "join the values with an operator, as in a + b"
            )
        if call != Call(name, call.arguments):
            hint = "where, per and over belong to an aggregate of one value, as in max(x where y)"
            raise type_rules.call_error(site, f"{name} with these values takes no clauses", hint)
        if name in FORMS:
            if (term := FORMS[name].translate(self, site, call.arguments)) is None:
                raise type_rules.call_error(site, f"{name} cannot be used like this", f"write {FORMS[name].signature}")
            return term
        return apply(name, site, *self.terms(*call.arguments))

    def _aggregate(self, call: Call, site: Site) -> Term:
        which, _, period = call.bills or ("", "", "bill")
        inner = replace(self, earlier=True) if which == "previous" else self
        value, *rest = inner.terms(call.arguments[0], *filter(None, (call.where, call.weight)))
        term = gather(
            site, call, value, rest[0] if call.where else None, rest[-1] if call.weight else None, self._named
        )
        return term if period == "bill" else periodic(term, period, self.context.definitions)

    def _named(self, name: Name) -> Term | None:
        return self.term(name) if "." in name.text or self.scope.revision.entry(name.text) else None


def _fact(name: str, site: Site, book: Book) -> Term:
    if name == "bill_read_date":
        return shifted(site, _fact("bill_last_day", site, book), Constant(Type(dimension=DAYS), site, Fraction(1)))
    return BillFact(BILL_FACTS[name][0], site, name, book.billing_month)


@dataclass(frozen=True)
class Form:
    """A function that does more than compute on its arguments' values. None from `translate` is a wrong call."""

    signature: str
    doc: str
    translate: Callable[[Translator, Site, tuple[Expr, ...]], Term | None]


def _previous(translator: Translator, site: Site, arguments: tuple[Expr, ...]) -> Term | None:
    count = arguments[-1] if len(arguments) == 2 else Number("1")
    if len(arguments) > 2 or not isinstance(count, Number) or count.unit:
        return None
    value = replace(translator, earlier=True).term(arguments[0])
    if value.type.step:
        message = f"previous needs one value for each bill, and {value.site} is {value.type.shape}"
        raise type_rules.shape_error(value.site, message, "gather it first, as in previous(sum(...))")
    return Earlier(replace(value.type, additive=False), site, value, bills_back(site, count.digits))


def _given(translator: Translator, site: Site, arguments: tuple[Expr, ...]) -> Term | None:
    if len(arguments) > 1 or not isinstance(arguments[0], Name):
        return None
    term = translator.term(arguments[0])
    definition = translator.context.definitions.get(term.key) if isinstance(term, Ref) else None
    return IsGiven(Type("yes/no"), site, definition.key) if definition and isinstance(definition.entry, Input) else None


def _billed(translator: Translator, site: Site, arguments: tuple[Expr, ...]) -> Term | None:
    names = [argument.text for argument in arguments if isinstance(argument, Name)]
    if len(names) < len(arguments):
        return None
    selectors = tuple(translator.context.selector(translator.scope, name) for name in names)
    return Billed(
        Type(dimension=translator.scope.revision.book.money.dimension), site, selectors, translator.scope.prefix
    )


def _demand(translator: Translator, site: Site, arguments: tuple[Expr, ...]) -> Term | None:
    energy, *rest = translator.terms(*arguments)
    if rest:
        return None
    if energy.type.dimension != ENERGY or not energy.type.step or energy.type.step > HOUR:
        message = (
            f"demand needs energy per hour or less, and {energy.site} is {energy.type} {energy.type.shape}".rstrip()
        )
        raise type_rules.shape_error(energy.site, message, "give it a series such as {unit: kWh, per: 15 min}")
    unit = parse_unit({"real": "kW", "reactive": "kVAR", "apparent": "kVA"}[energy.type.unit.power_kind])
    term = apply("*", site, energy, Constant(Type(dimension=HOURS**-1), site, Fraction(HOUR, energy.type.step)))
    return replace(term, type=replace(term.type, declared_unit=unit))


def _rolling_mean(translator: Translator, site: Site, arguments: tuple[Expr, ...]) -> Term | None:
    if len(arguments) != 2:
        return None
    series, span = translator.terms(*arguments)
    return rolling_mean(site, series, behind_names(span, translator.context.definitions))


FORMS = {
    "rolling_mean": Form(
        "rolling_mean(x, span)", "For each interval, the mean of `x` over the span that ends with it.", _rolling_mean
    ),
    "demand": Form("demand(energy)", "Each interval's energy over its length, in kW.", _demand),
    "given": Form("given(input)", "Whether the input was supplied.", _given),
    "billed": Form(
        "billed(charge, ...)",
        "The sum of those charges' rounded lines, credits being negative. A used leaf stands for all its charges.",
        _billed,
    ),
    "previous": Form("previous(x, n)", "`x` as it was `n` bills ago; without `n`, on the bill before.", _previous),
}
