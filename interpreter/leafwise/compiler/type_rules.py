"""The rules by which kinds, units and shapes fit together, and the errors for when they do not."""

import math
from collections.abc import Sequence
from dataclasses import replace

from leafwise.books.yaml_nodes import Node
from leafwise.compiler.terms import Apply, Constant, Ref, Site, Term
from leafwise.compiler.value_types import Kind, Type
from leafwise.diagnostics import LeafwiseError, Span, error, listed, suggestion
from leafwise.syntax.tree import Number
from leafwise.values.periods import DAY, step_name
from leafwise.values.units import DAYS, HOURS, MONEY, MONTHS, PURE, Dimension, Unit


def typed_span(term: Term) -> Span:
    """The term's place, labelled with its unit or kind."""
    return term.site.span.labelled(str(term.type).removeprefix("in "))


def require(term: Term, *kinds: Kind) -> None:
    if term.type.kind not in kinds:
        expected = listed(("a number" if kind == "number" else str(Type(kind)) for kind in kinds), "or")
        hints = {
            "yes/no": "turn it into a number with if ... then ... else ...",
            "text": "compare it with =, or look a table up by it",
        }
        hint = (
            "compare it with something, as in x > 0"
            if kinds == ("yes/no",)
            else hints.get(term.type.kind, f"use {expected} here")
        )
        message = f"{term.site} is {term.type}, where {expected} is needed"
        raise LeafwiseError(error("kind-mismatch", message, typed_span(term), hint))


def as_label(term: Term) -> Term:
    """A bare number beside a choice is that choice: `service_class = 3`."""
    expr = term.site.expr
    if isinstance(term, Constant) and isinstance(expr, Number) and not expr.unit:
        return Constant(Type("text", choices=(expr.digits,)), term.site, expr.digits)
    return term


def common_type(terms: Sequence[Term], verb: str, *kinds: Kind) -> Type:
    """The kind and unit that all the terms must share, as a single value."""
    first = next((term for term in terms if not term.type.any_unit), terms[0])
    for term in terms:
        if kinds:
            require(term, *kinds)
        same = term.type.kind == first.type.kind
        if not same or not (term.type.any_unit or term.type.dimension == first.type.dimension):
            message = f"cannot {verb} {first.site}, which is {first.type}, and {term.site}, which is {term.type}"
            if not same:
                hint = "make them the same kind of value"
                raise LeafwiseError(error("kind-mismatch", message, typed_span(term), hint, typed_span(first)))
            raise LeafwiseError(
                error("unit-mismatch", message, typed_span(term), _unit_hint(first, term), typed_span(first))
            )
    choices_known = all(term.type.choices for term in terms)
    return Type(
        first.type.kind,
        first.type.dimension,
        declared_unit=next((term.type.declared_unit for term in terms if term.type.declared_unit), None),
        choices=tuple(dict.fromkeys(choice for term in terms for choice in term.type.choices)) if choices_known else (),
        any_unit=first.type.any_unit,
    )


def _unit_hint(a: Term, b: Term) -> str:
    for bare, other in (a, b), (b, a):
        if isinstance(bare, Constant) and bare.type.dimension == PURE:
            return _bare_number_hint(other.type.unit)
    ratio = a.type.dimension / b.type.dimension
    if {a.type.dimension, b.type.dimension} == {MONEY, MONEY / MONTHS} and not (a.type.step or b.type.step):
        monthly = a if b.type.dimension == MONEY else b
        if isinstance(monthly, Ref) and not monthly.type.additive:
            name = monthly.site
            return f"write billed({name}) for that charge's line on the bill; or else multiply {name} by bill_months"
    if ratio in (HOURS, HOURS**-1):
        return "check whether the page means energy or power here; energy is power times hours, as in 200 h * Demand"
    return (
        time_factor_hint(ratio, b.type)
        or time_factor_hint(ratio**-1, a.type)
        or f"they differ by a factor in {ratio}: is a term missing a rate?"
    )


def _bare_number_hint(unit: Unit) -> str:
    """It does not put the unit after the number, since the page may have that figure in cents, or in MWh."""
    return f"give the number the unit in which the page prints it: {unit}, or another that converts to that"


def time_factor_hint(missing: Dimension, value: Type) -> str:
    """A hint on how to supply a factor of time that a value lacks. What suits one bill's rate would repeat a sum."""
    if missing == HOURS**-1:
        return "for a charge on demand, price the highest interval, as in max(demand(kWh_h)), or an input in kW"
    if missing == HOURS and (value.step or value.additive):
        return "multiply each interval's power by the interval's length, such as 15 min; or use a series of kWh"
    if missing == HOURS:
        return "energy is power times hours: check whether the page prices kWh or kW, and for how many hours"
    if missing == DAYS and value.step == DAY:
        return "multiply each day's amount by 1 day"
    if missing == DAYS and value.additive:
        return "it is a sum over the bill already: multiply it by 1 day, and see that it adds up days and not hours"
    if missing not in (DAYS, MONTHS):
        return ""
    period, length = ("day", "bill_days") if missing == DAYS else ("month", "bill_months")
    if value.step or value.additive:
        return f"take the mean(...) of an amount per {period}, never its sum, and multiply that by {length}"
    return f"multiply an amount per {period} by {length}, unless it has been added up over the bill already"


def with_shape_of(base: Type, terms: Sequence[Term], *, spreads: Sequence[Term] = ()) -> Type:
    """`base` along every axis of the terms. An amount in `spreads` is refused if finer intervals would repeat it."""
    step = min((term.type.step for term in terms if term.type.step), default=None)
    for term in terms:
        if step and term.type.step and term.type.step % step:
            step = math.gcd(step, term.type.step)
    for term in spreads:
        if term.type.dimension.accumulates:
            refuse_spreading(term, step, terms)
    axes = tuple(dict.fromkeys(axis for term in terms for axis in term.type.axes))
    starts_late = any(term.type.starts_late for term in terms)
    return replace(base, step=step, axes=axes, starts_late=starts_late) if step or axes else base


def refuse_spreading(term: Term, step: int | None, among: Sequence[Term]) -> None:
    if step and term.type.step and term.type.step != step:
        finer = min(among, key=lambda other: other.type.step or math.inf)
        coarse_step = step_name(term.type.step)
        message = f"{term.site} is an amount per {coarse_step}, which would be counted again in each {step_name(step)}"
        hint = f"declare the input per {step_name(step)}, or keep {finer.site} to a step of one {coarse_step}"
        span, finer_span = term.site.span.labelled(term.type.shape), finer.site.span.labelled(finer.type.shape)
        raise LeafwiseError(error("shape-mismatch", message, span, hint, finer_span))


def all_additive(terms: Sequence[Term]) -> bool:
    """Whether each term is a sum over intervals, or else zero."""
    others = [term for term in terms if not (isinstance(term, Constant) and term.value == 0)]
    return bool(others) and all(term.type.additive for term in others)


def check_choices(a: Term, b: Term) -> None:
    if a.type.choices and b.type.choices and not set(a.type.choices) & set(b.type.choices):
        known, given = (b, a) if isinstance(a, Constant) else (a, b)
        hint = suggestion(given.type.choices[0], known.type.choices, "choices")
        raise LeafwiseError(error("unknown-choice", f"{known.site} is never {given.site}", given.site.span, hint))


def in_unit(name: str, term: Term, unit: Unit, declaration: Node) -> Type:
    """The type of a formula that is declared in `unit`."""
    require(term, "number")
    if term.type.dimension == unit.dimension or term.type.any_unit:
        return replace(term.type, dimension=unit.dimension, declared_unit=unit, any_unit=False)
    missing = unit.dimension / term.type.dimension
    span, hint = (
        typed_span(term),
        time_factor_hint(missing, term.type) or f"a factor in {missing} is missing, or the declared unit is wrong",
    )
    prices = [factor for factor in _factors(term) if factor.type.dimension.powers[0] == MONEY.powers[0]]
    if term.type.dimension == PURE and isinstance(term, Constant):
        hint = _bare_number_hint(unit)
    elif len(prices) == 1 and isinstance(prices[0], Ref) and prices[0] is not term:
        span = typed_span(prices[0])
        alternative = f"; or {hint}" if time_factor_hint(missing, term.type) else ""
        hint = f"{prices[0].site} in {prices[0].type.dimension * missing} would fit, if the page has it so{alternative}"
    actual = term.type.unit if term.type.dimension != PURE else "a pure number"
    message = f"{name} is declared {f'in {unit}' if unit.text else 'with no unit'} but works out to {actual}"
    raise LeafwiseError(error("unit-mismatch", message, span, hint, declaration.span.labelled("declared here")))


def _factors(term: Term) -> list[Term]:
    if isinstance(term, Apply) and term.function.name == "*":
        return [factor for argument in term.arguments for factor in _factors(argument)]
    return [term]


def call_error(site: Site, message: str, hint: str) -> LeafwiseError:
    return LeafwiseError(error("bad-call", message, site.span, hint))


def shape_error(site: Site, message: str, hint: str) -> LeafwiseError:
    return LeafwiseError(error("shape-mismatch", message, site.span, hint))
