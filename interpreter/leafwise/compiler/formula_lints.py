"""Warnings about one formula that compiles, but that seldom means what its writer meant.

They go on every result that uses the formula. Those that need a whole revision are in `check.lints`.
"""

from collections.abc import Iterator
from itertools import pairwise

from leafwise.books.model import Formula, Input, ParsedFormula
from leafwise.compiler.factors import Factoring
from leafwise.compiler.plan import Definition
from leafwise.compiler.terms import Apply, Choose, Constant, Fallback, Reduce, Ref, Site, Term, subterms
from leafwise.diagnostics import Diagnostic, error, warning
from leafwise.syntax.tree import Call, Chain, Name, Number, Prefixed, walk
from leafwise.values.periods import step_name
from leafwise.values.units import DAYS, HOURS, MONTHS, PURE
from leafwise.values.vocabulary import YIELDING, unit_names


def lint(formula: ParsedFormula, body: Term, definitions: dict[str, Definition]) -> tuple[Diagnostic, ...]:
    """The findings of every lint. `body` is the formula as compiled."""
    return *_rounds_to_places(formula), *_counted_again(body, definitions), *_divides_by_unit(body, definitions)


def _rounds_to_places(formula: ParsedFormula) -> Iterator[Diagnostic]:
    """`round(x, 2)` rounds to a multiple of 2, but in a spreadsheet it rounds to two places."""
    for node, _ in walk(formula.expr):
        match node:
            case Call("round", (_, Number(digits, "") as step, *_)) if digits in ("2", "3", "4", "6"):
                message = f"this rounds to a multiple of {digits}, and not to {digits} decimal places"
                hint = f"write 0.{'1'.zfill(int(digits))} for that many places, or {digits}.0 if a multiple is meant"
                yield warning("doubtful-formula", message, formula.span(step), hint)


def _divides_by_unit(body: Term, definitions: dict[str, Definition]) -> Iterator[Diagnostic]:
    """`9.5 cents / kWh` divides by the value named kWh. If a quantity multiplies it, a price was meant."""
    if all(_brings_no_product(term, definitions) for term in subterms(body)):
        return
    divisors: dict[Term, None] = {}
    for product in Factoring(definitions).products(body):
        varying = (factor.term for factor in product if not factor.divisor and not isinstance(factor.term, Constant))
        dimensions = {term.type.dimension for term in varying}
        for divisor in filter(None, (factor.divisor for factor in product)):
            if divisor.type.dimension in dimensions or dimensions - {PURE, DAYS, MONTHS}:
                divisors[divisor] = None
    for divisor in divisors:
        definition = definitions.get(divisor.key) if isinstance(divisor, Ref) else None
        if definition and _spells_unit(definition) and (amount := _amount_over(divisor.site)):
            price = f"{amount.digits} {amount.unit}/{definition.name}"
            message = f"this divides by the value named {definition.name}, and is not the price {price}"
            hint = f"write {price} with no spaces; or, to divide on purpose, put {definition.name} in brackets"
            if definition.name in YIELDING and definition.type.unit.text not in YIELDING:
                hint = f"for a price, declare {definition.name} with `unit: {definition.name}`, or rename it"
            span = divisor.site.formula.node.span_of(amount.start, divisor.site.expr.end)
            yield warning("doubtful-formula", message, span, hint)


def _brings_no_product(term: Term, definitions: dict[str, Definition]) -> bool:
    """Whether a term only adds, or names a plain value or a formula that has had its own lints."""
    if isinstance(term, Ref):
        named = definitions.get(term.key)
        return not named or not named.body or isinstance(named.entry, Formula)
    return isinstance(term, Constant) or (isinstance(term, Apply) and term.function.name in ("+", "negate"))


def _spells_unit(definition: Definition) -> bool:
    return definition.name in (*unit_names(), *definition.scope.revision.book.vocabulary.added_names())


def _amount_over(divisor: Site) -> Number | None:
    """The number with a unit that stands just before the slash, if a bare name stands after it."""
    name = divisor.expr
    if not isinstance(name, Name) or name.end - name.start != len(name.text) or "." in name.text:
        return None
    for chain in (node for node, _ in walk(divisor.formula.expr) if isinstance(node, Chain)):
        for before, after in pairwise(chain.operands):
            amount = before.operand if isinstance(before, Prefixed) else before
            if after is name and isinstance(amount, Number) and amount.unit not in ("", "%"):
                return amount
    return None


def _counted_again(body: Term, definitions: dict[str, Definition]) -> Iterator[Diagnostic]:
    """`sum(kWh * rate)`, where kWh is the whole bill's, takes all of it once for each interval."""
    for term in subterms(body):
        if isinstance(term, Reduce) and term.aggregate.is_sum and (step := term.value.type.step):
            series, amounts = _sources(term.value, definitions)
            if amounts and all(source.type.dimension.is_price for source in series) and term.type.dimension.accumulates:
                message = (
                    f"{amounts[0].name} is one amount for the bill, and is counted again in each {step_name(step)}"
                )
                hint = f"give {amounts[0].name} by interval; or, to weight prices by time, use mean(...)"
                # Against a price series it may be a fixed block. Against a calendar alone it never is.
                if series:
                    yield warning("doubtful-formula", message, term.site.span, hint)
                else:
                    yield error("shape-mismatch", message, term.site.span, hint)


def _sources(value: Term, definitions: dict[str, Definition]) -> tuple[list[Definition], list[Definition]]:
    """The series, and the inputs that are amounts for a bill, of which a value is made. Conditions do not count."""
    series, amounts, seen, pending = [], [], set(), [value]
    while pending:
        match pending.pop():
            case Ref(key=key) if key not in seen and key in definitions:
                seen.add(key)
                definition = definitions[key]
                dimension = definition.type.dimension
                if definition.body and not definition.is_asked_for:
                    pending.append(definition.body)
                elif definition.type.step:
                    series.append(definition)
                elif isinstance(definition.entry, Input) and dimension.accumulates and dimension != HOURS:
                    amounts.append(definition)
            case Apply(arguments=parts) | Fallback(options=parts):
                pending += parts
            case Choose(arms=arms, otherwise=otherwise):
                pending += (otherwise, *(result for _, result in arms))
            case Reduce() as inner if inner.type.step:
                pending.append(inner.value)
    return series, amounts
