"""Operators and functions that work element by element. Each has one entry: its type rule, evaluation and docs."""

import operator
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from leafwise import limits
from leafwise.compiler import type_rules
from leafwise.compiler.terms import Apply, Constant, Domain, Function, Site, Term
from leafwise.compiler.value_types import ORDERED, Kind, Type
from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, error, listed
from leafwise.values import numbers
from leafwise.values.exact import ROUNDINGS, Exact
from leafwise.values.fields import Data
from leafwise.values.integers import Array, Mask
from leafwise.values.units import DAYS, PURE, Dimension

_ZERO, _ONE = Exact.of(0), Exact.of(1)


def apply(name: str, site: Site, *arguments: Term) -> Term:
    """The checked term for a call. A call on constants alone is worked out at once."""
    return call_of(FUNCTIONS[name], site, *arguments)


def call_of(function: Function, site: Site, *arguments: Term) -> Term:
    if not function.arity[0] <= len(arguments) <= function.arity[1]:
        raise type_rules.call_error(
            site, f"{function.name} does not take {counted(len(arguments), 'value')}", f"write {function.signature}"
        )
    result = function.rule(arguments)
    if max(map(abs, result.dimension.exponents)) > limits.EXPONENT:
        message = f"the unit of {site} has an exponent beyond {limits.EXPONENT:,}"
        raise LeafwiseError(error("limit", message, site.span, "check the formula for a slip"))
    values = [data_of(argument.value) for argument in arguments if isinstance(argument, Constant)]
    if len(values) < len(arguments):
        return Apply(result, site, function, arguments)
    if function.domain and function.domain.excludes(*values):
        raise LeafwiseError(function.domain.explain(arguments))
    return Constant(result, site, function.evaluate(*values).item())


def data_of(value: Fraction | bool | str) -> Data:
    return Exact(value) if isinstance(value, Fraction) else np.array(value)


def _same_unit(verb: str, *kinds: Kind) -> Callable[[Sequence[Term]], Type]:
    return lambda terms: type_rules.with_shape_of(type_rules.common_type(terms, verb, *kinds), terms, spreads=terms)


def _sum_rule(terms: Sequence[Term]) -> Type:
    return replace(_same_unit("add or subtract", "number")(terms), additive=type_rules.all_additive(terms))


def _product_rule(terms: Sequence[Term]) -> Type:
    for term in terms:
        type_rules.require(term, "number")
    measured = [term.type for term in terms if term.type.dimension != PURE]
    base = Type(
        dimension=reduce(operator.mul, (factor.dimension for factor in measured), PURE),
        declared_unit=measured[0].declared_unit if len(measured) == 1 else None,
    )
    result = type_rules.with_shape_of(base, terms, spreads=terms)
    return replace(result, additive=not result.step and sum(term.type.additive for term in terms) == 1)


def _raised(term: Term, exponent: int) -> Type:
    type_rules.require(term, "number")
    return type_rules.with_shape_of(Type(dimension=term.type.dimension**exponent), [term])


def _power_rule(terms: Sequence[Term]) -> Type:
    base, exponent = terms
    type_rules.require(exponent, "number")
    if exponent.type.dimension != PURE:
        message = f"the exponent {exponent.site} is {exponent.type}"
        raise LeafwiseError(error("unit-mismatch", message, type_rules.typed_span(exponent), "divide its unit out"))
    if isinstance(exponent, Constant) and isinstance(exponent.value, Fraction):
        if _bad_exponent(Exact(exponent.value)):
            raise LeafwiseError(_explain_power(terms))
        return _raised(base, int(exponent.value))
    if base.type.dimension != PURE:
        raise type_rules.call_error(
            exponent.site, f"{base.site} has a unit, so its exponent must be fixed", "write a number"
        )
    return type_rules.with_shape_of(_raised(base, 1), terms)


def _bad_exponent(exponent: Exact) -> Mask:
    fractional = exponent.compared(exponent.rounded(), operator.ne)
    return np.asarray(fractional | _absolute(exponent).compared(Exact.of(limits.EXPONENT), operator.gt))


def _outside_power(base: Exact, exponent: Exact) -> Mask:
    return np.asarray(_bad_exponent(exponent) | ((base.signs() == 0) & (exponent.signs() < 0)))


def _explain_power(terms: Sequence[Term]) -> Diagnostic:
    base, exponent = terms
    if isinstance(exponent, Constant) and isinstance(exponent.value, Fraction):
        if abs(exponent.value) > limits.EXPONENT:
            message = f"the exponent {exponent.site} is beyond {limits.EXPONENT:,}"
            return error("limit", message, exponent.site.span, "check it for a slip")
        if exponent.value.denominator == 1:
            return _explain_division([base])
    message = f"the exponent {exponent.site} must be a whole number up to {limits.EXPONENT:,}, and not negative on zero"
    return error("undefined", message, exponent.site.span, "use sqrt(...) for a square root")


def _power(base: Exact, exponent: Exact) -> Exact:
    exponent = _ONE.chosen(_outside_power(base, exponent), exponent)
    if exponent.is_lone and exponent.scale == 2:
        return base * base
    return base.mapped(lambda number, times: numbers.power(number, int(times)), exponent)


def _explain_division(terms: Sequence[Term]) -> Diagnostic:
    hint = "guard the division with if ... then ... else ..., or correct the inputs"
    return error("division-by-zero", f"division by {terms[0].site}, which is zero", terms[0].site.span, hint)


def _comparison(name: str, test: Callable[[Any, Any], Any]) -> Function:
    def rule(terms: Sequence[Term]) -> Type:
        type_rules.common_type(terms, "compare", *(() if name in ("=", "!=") else ORDERED))
        type_rules.check_choices(*terms)
        return type_rules.with_shape_of(Type("yes/no"), terms)

    return Function(
        name, rule, lambda a, b: a.compared(b, test) if isinstance(a, Exact) else np.asarray(test(a, b)), (2, 2)
    )


def _absolute(number: Exact) -> Exact:
    return number.maximum(-number)


def _round_rule(terms: Sequence[Term]) -> Type:
    for mode in terms[2:]:
        if not isinstance(mode, Constant) or mode.value not in ROUNDINGS:
            modes = listed((f'"{name}"' for name in ROUNDINGS), "or")
            raise type_rules.call_error(mode.site, f"{mode.site} is not a way of rounding", f"write {modes}")
    value, step = terms[:2]
    if isinstance(step, Constant) and step.type.dimension == PURE != value.type.dimension:
        unit, digits = value.type.unit, str(step.site)
        hint = f"give the step with its unit: {digits} {unit} rounds to a multiple of that"
        if digits.isdigit() and len(digits) == 1:
            by_places = f"{numbers.full_text(Fraction(1, 10 ** int(digits)))} {unit}"
            hint = f"give the step with its unit: {by_places} rounds to {counted(int(digits), 'place')} of {unit}"
            hint += f", and {digits} {unit} to a multiple of that" if int(digits) else ""
        raise LeafwiseError(
            error(
                "unit-mismatch",
                f"{value.site} is {value.type}, so the step must be too",
                type_rules.typed_span(step),
                hint,
            )
        )
    return _same_unit("round", "number")(terms[:2])


def _round(number: Exact, step: Exact, mode: Array | str = "half-up") -> Exact:
    return (number * step.inverse()).rounded(str(mode)) * step


def _root_rule(terms: Sequence[Term]) -> Type:
    [term] = terms
    type_rules.require(term, "number")
    if any(power % 2 for power in term.type.dimension.exponents):
        message = f"{term.site} is {term.type}, which has no square root"
        raise LeafwiseError(
            error("unit-mismatch", message, type_rules.typed_span(term), "square its terms, as in kW^2")
        )
    return type_rules.with_shape_of(Type(dimension=term.type.dimension ** Fraction(1, 2)), terms)


def _block(amount: Exact, start: Exact, end: Exact | None = None) -> Exact:
    return ((amount if end is None else amount.minimum(end)) - start).maximum(_ZERO)


def _on_dates(dimension: Dimension) -> Callable[[Sequence[Term]], Type]:
    return lambda terms: replace(_same_unit("use", "date")(terms), kind="number", dimension=dimension)


def _date_part(name: str, doc: str) -> Function:
    def part(ordinal: Fraction) -> Fraction:
        return Fraction(getattr(date.fromordinal(max(1, int(ordinal))), name))

    return Function(name, _on_dates(PURE), lambda dates: dates.mapped(part), (1, 1), f"{name}(date)", doc)


_MANY = sys.maxsize
_ENTRIES = (
    Function("+", _sum_rule, lambda *terms: reduce(operator.add, terms), (1, _MANY)),
    Function("negate", _sum_rule, operator.neg),
    Function("*", _product_rule, lambda *factors: reduce(operator.mul, factors), (1, _MANY)),
    Function(
        "invert",
        lambda terms: _raised(terms[0], -1),
        Exact.inverse,
        domain=Domain(lambda divisor: np.asarray(divisor.signs() == 0), _explain_division),
    ),
    Function("^", _power_rule, _power, (2, 2), domain=Domain(_outside_power, _explain_power)),
    _comparison("=", operator.eq),
    _comparison("!=", operator.ne),
    _comparison("<", operator.lt),
    _comparison("<=", operator.le),
    _comparison(">", operator.gt),
    _comparison(">=", operator.ge),
    Function("not", _same_unit("negate", "yes/no"), lambda truth: np.asarray(~truth)),
    Function(
        "min",
        _same_unit("compare", *ORDERED),
        lambda *values: reduce(Exact.minimum, values),
        (2, _MANY),
        "min(a, b, ...)",
        "The least of the values.",
    ),
    Function(
        "max",
        _same_unit("compare", *ORDERED),
        lambda *values: reduce(Exact.maximum, values),
        (2, _MANY),
        "max(a, b, ...)",
        "The greatest of the values.",
    ),
    Function("abs", _same_unit("use", "number"), _absolute, (1, 1), "abs(x)", "`x` without its sign."),
    Function(
        "block",
        _same_unit("compare", "number"),
        _block,
        (2, 3),
        "block(x, from, to)",
        "The part of `x` that lies between the two limits, and never less than zero. Without `to`, all above `from`.",
    ),
    Function(
        "round",
        _round_rule,
        _round,
        (2, 3),
        'round(x, step, "mode")',
        "`x` to a multiple of `step`. Without a mode, halves go away from zero.",
        Domain(
            lambda _, step, *mode: np.asarray(step.signs() <= 0),
            lambda terms: error(
                "undefined",
                f"the step {terms[1].site} is not above zero",
                terms[1].site.span,
                "round to a positive step",
            ),
        ),
    ),
    Function(
        "sqrt",
        _root_rule,
        lambda number: number.mapped(lambda element: numbers.square_root(abs(element))),
        (1, 1),
        "sqrt(x)",
        f"The square root: exact if rational, or else cut off after at least {numbers.ROOT_DIGITS} significant digits.",
        Domain(
            lambda number: np.asarray(number.signs() < 0),
            lambda terms: error(
                "undefined",
                f"{terms[0].site} is negative, so it has no square root",
                terms[0].site.span,
                "guard it with max(..., 0)",
            ),
        ),
    ),
    Function(
        "days_between",
        _on_dates(DAYS),
        lambda start, end: end - start,
        (2, 2),
        "days_between(from, to)",
        "The days from one date to another.",
    ),
    _date_part("month", "The month of a date, from 1 to 12."),
    _date_part("year", "The year of a date."),
)
FUNCTIONS = {function.name: function for function in _ENTRIES}
