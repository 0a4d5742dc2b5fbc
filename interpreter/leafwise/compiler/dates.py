"""Arithmetic on dates and times: `enrolled + 10 year`, `bill_read_date - 1 day`, `peak(kWh_h) + 1 h`."""

import operator
from collections.abc import Callable, Sequence
from datetime import date
from fractions import Fraction

import numpy as np

from leafwise.compiler import type_rules
from leafwise.compiler.functions import apply, call_of
from leafwise.compiler.terms import Constant, Domain, Function, Site, Term
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Diagnostic, LeafwiseError, error
from leafwise.values.exact import Exact
from leafwise.values.integers import Mask
from leafwise.values.periods import DAY, HOUR, YEARS, add_months
from leafwise.values.units import DAYS, HOURS, MONTHS

_FIRST_DAY, _LAST_DAY = date(YEARS[0], 1, 1).toordinal(), date(YEARS[-1], 12, 31).toordinal()
_EPOCH = date(1970, 1, 1).toordinal()


def date_sum(site: Site, terms: list[Term], operators: tuple[str, ...]) -> Term:
    """A sum that has a date or a time in it, worked from left to right."""
    total = terms[0]
    for sign, term in zip(operators, terms[1:], strict=True):
        if sign == "-" and total.type.kind == term.type.kind == "date":
            total = apply("days_between", site, term, total)
        elif total.type.kind in ("date", "time"):
            total = shifted(site, total, term, backward=sign == "-")
        elif sign == "+" and term.type.kind in ("date", "time"):
            total = shifted(site, term, total)
        else:
            total = apply("+", site, total, apply("negate", term.site, term) if sign == "-" else term)
    return total


def shifted(site: Site, moment: Term, length: Term, *, backward: bool = False) -> Term:
    type_rules.require(length, "number")
    function = _SHIFTS.get((moment.type.kind, length.type.dimension))
    if function is None:
        is_date = moment.type.kind == "date"
        hint = "add days, months or years, as in 30 day or 1 year" if is_date else "add hours or minutes, as in 1 h"
        message = f"{moment.site} is {moment.type}, and cannot be moved by {length.site}, which is {length.type}"
        raise LeafwiseError(error("unit-mismatch", message, type_rules.typed_span(length), hint))
    if backward:
        length = apply("negate", length.site, length)
    if moment.type.kind == "time":
        length = apply("*", length.site, length, Constant(Type(dimension=HOURS**-1), length.site, Fraction(HOUR)))
    if isinstance(length, Constant) and isinstance(length.value, Fraction) and length.value.denominator > 1:
        raise LeafwiseError(_explain([moment, length]))
    return call_of(function, site, moment, length)


def _months_later(ordinal: Fraction, months: Fraction) -> Fraction:
    """A day before the first that there can be, if the result is outside the years that a date can have."""
    day = date.fromordinal(min(max(int(ordinal), _FIRST_DAY), _LAST_DAY))
    if day.year + (day.month - 1 + int(months)) // 12 not in YEARS:
        return Fraction(_FIRST_DAY - 1)
    return Fraction(add_months(day, int(months)).toordinal())


def _rule(terms: Sequence[Term]) -> Type:
    return type_rules.with_shape_of(Type(terms[0].type.kind), terms)


def _explain(terms: Sequence[Term]) -> Diagnostic:
    moment, length = terms
    steps = "days or months" if moment.type.kind == "date" else "seconds"
    message = f"{length.site} must be whole {steps}, and keep {moment.site} in the years {YEARS[0]} to {YEARS[-1]}"
    return error("undefined", message, length.site.span, "check the length and its unit")


def _shift(name: str, move: Callable[[Exact, Exact], Exact], first: int, last: int) -> Function:
    def is_undefined(moment: Exact, length: Exact) -> Mask:
        result = move(moment, length)
        is_outside = result.compared(Exact.of(first), operator.lt) | result.compared(Exact.of(last), operator.gt)
        return np.asarray(is_outside | length.compared(length.rounded(), operator.ne))

    def evaluate(moment: Exact, length: Exact) -> Exact:
        return move(moment, length).rounded().maximum(Exact.of(first)).minimum(Exact.of(last))

    return Function(name, _rule, evaluate, (2, 2), domain=Domain(is_undefined, _explain))


# A date is its ordinal and a time its second, so to the provers and to a spreadsheet those shifts are plain sums.
_SHIFTS = {
    ("date", DAYS): _shift("+", operator.add, _FIRST_DAY, _LAST_DAY),
    ("date", MONTHS): _shift("add_months", lambda day, count: day.mapped(_months_later, count), _FIRST_DAY, _LAST_DAY),
    ("time", HOURS): _shift("+", operator.add, (_FIRST_DAY - _EPOCH) * DAY, (_LAST_DAY - _EPOCH) * DAY),
}
