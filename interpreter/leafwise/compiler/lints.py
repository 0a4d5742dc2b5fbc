"""Warnings about formulas that compile, but that seldom mean what their writer meant."""

from collections.abc import Iterator

from leafwise.books.model import Input, ParsedFormula
from leafwise.compiler.plan import Definition
from leafwise.compiler.terms import Apply, Choose, Fallback, Reduce, Ref, Term, subterms
from leafwise.diagnostics import Diagnostic, error, warning
from leafwise.syntax.tree import Call, Number, walk
from leafwise.values.periods import step_name
from leafwise.values.units import HOURS


def lint(formula: ParsedFormula, body: Term, definitions: dict[str, Definition]) -> tuple[Diagnostic, ...]:
    """The findings of every lint. `body` is the formula as compiled."""
    return *_rounds_to_places(formula), *_counted_again(body, definitions)


def _rounds_to_places(formula: ParsedFormula) -> Iterator[Diagnostic]:
    """`round(x, 2)` rounds to a multiple of 2, but in a spreadsheet it rounds to two places."""
    for node, _ in walk(formula.expr):
        match node:
            case Call("round", (_, Number(digits, "") as step, *_)) if digits in ("2", "3", "4", "6"):
                message = f"this rounds to a multiple of {digits}, and not to {digits} decimal places"
                hint = f"write 0.{'1'.zfill(int(digits))} for that many places, or {digits}.0 if a multiple is meant"
                yield warning("doubtful-formula", message, formula.span(step), hint)


def _counted_again(body: Term, definitions: dict[str, Definition]) -> Iterator[Diagnostic]:
    """`sum(kWh * rate)`, where kWh is the whole bill's, takes all of it once for each interval."""
    for term in subterms(body):
        if isinstance(term, Reduce) and term.aggregate.is_sum and (step := term.value.type.step):
            series, amounts = _sources(term.value, definitions)
            if amounts and all(source.type.dimension.is_price for source in series) and term.type.dimension.accumulates:
                message = (
                    f"{amounts[0].name} is one amount for the bill, and is counted again in each {step_name(step)}"
                )
                hint = f"write {amounts[0].name} * mean(...); or, for an amount in every interval, use kW times hours"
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
