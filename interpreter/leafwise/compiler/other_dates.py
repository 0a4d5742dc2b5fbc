"""Values that are worked for other dates than the bill's: as of one date, or by calendar periods."""

from collections.abc import Iterator
from dataclasses import replace

from leafwise.compiler import type_rules
from leafwise.compiler.plan import Definition
from leafwise.compiler.terms import AsOf, Billed, BillFact, Earlier, Periodic, Reduce, Ref, Site, Term, operands
from leafwise.diagnostics import LeafwiseError, error
from leafwise.values.periods import DAY

PERIOD_MONTHS = {"month": 1, "quarter": 3, "year": 12}


def as_of(site: Site, value: Term, date: Term, prefix: str, definitions: dict[str, Definition]) -> Term:
    if value.type.step not in (None, DAY):
        hint = "read it at a time; or gather it by the day first, as in any(... per day) or sum(... per day)"
        message = f"{value.site} is {value.type.shape}, so it has no one value on a date"
        raise type_rules.shape_error(value.site, message, hint)
    if date.type.step:
        raise type_rules.shape_error(date.site, f"{date.site} is {date.type.shape}", "pick one date with first(...)")
    for term in _terms_read(value, definitions):
        adds_up = isinstance(term, Reduce) and term.aggregate.adds_up and not term.type.step
        is_over_bill = adds_up and any(operand.type.step for operand in operands(term))
        looks_back = isinstance(term, Earlier) or (isinstance(term, Reduce) and term.bills)
        if is_over_bill or looks_back or isinstance(term, BillFact | Billed) or _is_balance(term, definitions):
            message = f"{term.site} belongs to a bill, so {value.site} has no value on a date"
            hint = "put `at` on the rate alone; or work the formula by calendar periods, with `every`"
            raise LeafwiseError(error("bad-call", message, value.site.span, hint))
    axes = tuple(dict.fromkeys((*value.type.axes, *date.type.axes)))
    return AsOf(replace(value.type, step=None, axes=axes, is_schedule=False, additive=False), site, value, date, prefix)


def periodic(value: Term, period: str, definitions: dict[str, Definition]) -> Term:
    """`period` is a key of PERIOD_MONTHS."""
    if value.type.step:
        message = f"{value.site} is {value.type.shape}, and not one value for each {period}"
        raise type_rules.shape_error(value.site, message, "gather it first, with sum(...), max(...) or mean(...)")
    for term in _terms_read(value, definitions):
        if isinstance(term, Billed) or _is_balance(term, definitions):
            message = f"{term.site} belongs to a bill, so it cannot be worked for each {period}"
            raise LeafwiseError(error("bad-call", message, value.site.span, "move it to a formula with no `every`"))
    return Periodic(replace(value.type, additive=False), value.site, value, PERIOD_MONTHS[period])


def _terms_read(root: Term, definitions: dict[str, Definition]) -> Iterator[Term]:
    """All that a term reads, through names too, but for what has dates of its own."""
    pending, seen = [root], set[str]()
    while pending:
        yield (term := pending.pop())
        if isinstance(term, AsOf):
            pending.append(term.date)
        elif isinstance(term, Ref) and term.key not in seen and term.key in definitions:
            seen.add(term.key)
            pending += filter(None, [definitions[term.key].body])
        elif not isinstance(term, Periodic):
            pending += operands(term)


def _is_balance(term: Term, definitions: dict[str, Definition]) -> bool:
    """Only a balance can be named before it is compiled."""
    return isinstance(term, Ref) and (term.key not in definitions or bool(definitions[term.key].opening))
