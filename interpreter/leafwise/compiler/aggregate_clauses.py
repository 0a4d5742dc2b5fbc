"""The shape of an aggregate's result, from its `where`, `weighted by`, `per` and `over` clauses."""

import re
from collections.abc import Callable
from dataclasses import replace

from leafwise import limits
from leafwise.compiler import type_rules
from leafwise.compiler.aggregates import AGGREGATES, Aggregate
from leafwise.compiler.terms import Reduce, Site, Term, Type
from leafwise.diagnostics import LeafwiseError, error, listed
from leafwise.syntax.printer import to_text
from leafwise.syntax.tree import Call, Name, Number
from leafwise.values.periods import MONTH, parse_step, step_name


def gather(
    site: Site, call: Call, value: Term, where: Term | None, weight: Term | None, named: Callable[[Name], Term | None]
) -> Term:
    """`named` gives the value that a name after `per` stands for, if there is one."""
    aggregate = _called(site, call)
    if aggregate.takes:
        type_rules.require(value, *aggregate.takes)
    if where:
        type_rules.require(where, "yes/no")
    if weight:
        type_rules.require(weight, "number")
        if aggregate.name != "mean":
            raise type_rules.misuse(
                weight.site, f"{aggregate.name} takes no weights", "multiply the value by them instead"
            )
    whole = type_rules.shaped(Type(), [value, *filter(None, (where, weight))])
    if call.bills:
        return _over_bills(site, call, Reduce(whole, site, aggregate, value, where, weight))
    return _within_bill(site, call, Reduce(whole, site, aggregate, value, where, weight), named)


def _called(site: Site, call: Call) -> Aggregate:
    aggregate = AGGREGATES[call.function]
    if not aggregate.counted:
        return aggregate
    match call.arguments:
        case (_, Number(digits, "")) if re.fullmatch("[1-9][0-9]?", digits):
            # The count is part of the name, so that the provers never take two counts for one.
            return replace(aggregate, name=f"{aggregate.name} {digits}", count=int(digits))
    raise type_rules.misuse(
        site, f"{aggregate.name} takes a value and a count from 1 to 99", f"write {aggregate.name}(x, 3)"
    )


def bills_back(site: Site, digits: str, most: int = limits.EARLIER_BILLS) -> int:
    if not digits.isdigit() or not digits.strip("0"):
        raise type_rules.misuse(site, f"{digits} is not a count of bills", "write a whole number from 1")
    if len(digits) > 9 or int(digits) > most:
        message = f"a formula can look back at most {limits.EARLIER_BILLS} bills"
        raise LeafwiseError(error("limit", message, site.span, "carry the value forward with `opening` instead"))
    return int(digits)


def _within_bill(site: Site, call: Call, term: Reduce, named: Callable[[Name], Term | None]) -> Term:
    whole, value, aggregate = term.type, term.value, term.aggregate
    step = whole.step if call.over else None
    axes = list(whole.axes if call.over or aggregate.along_time else ())
    groups = []
    for group in call.over:
        word = to_text(group)
        if word in axes and not aggregate.along_time:
            axes.remove(word)
        elif whole.step and (word == "time" or parse_step(word) == whole.step):
            step = None
        else:
            raise _no_such_axis(site, group, term)
    for group in call.per:
        word = to_text(group)
        if whole.step and (coarser := parse_step(word)):
            if coarser % whole.step:
                message = f"{value.site} is per {step_name(whole.step)}, which does not divide {word}"
                raise type_rules.misshapen(Site(site.written, group), message, "declare the input with a finer `per`")
            step = coarser
        elif word in whole.axes:
            axes.append(word)
        elif whole.step and isinstance(group, Name) and (schedule := named(group)) and schedule.type.is_schedule:
            groups.append(schedule)
            axes.append(schedule.type.labels_of)
        else:
            raise _no_such_axis(site, group, term)
    filters = [*filter(None, [term.where]), *groups]
    finest = type_rules.shaped(Type(), [term, *groups]).step
    if aggregate.name == "sum" or value.type.dimension.accumulates:
        type_rules.refuse_spreading(value, finest, filters or [term])
    if aggregate.name == "sum" and finest and not value.type.step:
        message = f"{value.site} is one value for the bill, which would be counted again in each {step_name(finest)}"
        raise type_rules.misshapen(
            value.site, message, "multiply it by share(...), count(...) or duration(...) of the window"
        )
    gathers_time = step != finest
    if not gathers_time and (aggregate.along_time or set(whole.axes) <= set(axes)):
        shape = f"is {whole.shape}" if whole.shape else "is a single value"
        hint = "declare the input with `per`, as in {unit: kWh, per: hour}; or give min and max two values"
        raise type_rules.misshapen(site, f"{aggregate.name} has nothing to gather: {value.site} {shape}", hint)
    summed = aggregate.adds_up and finest is not None and finest != MONTH and step is None
    additive = summed or (aggregate.name == "sum" and value.type.additive and not finest)
    result = replace(aggregate.result(value.type), step=step, axes=tuple(dict.fromkeys(axes)), additive=additive)
    return replace(term, type=result, groups=tuple(groups))


def _over_bills(site: Site, call: Call, term: Reduce) -> Term:
    assert call.bills
    which, digits = call.bills
    if call.per or call.over:
        raise type_rules.misuse(
            site, "an aggregate over bills takes no `per` and no other `over`", "nest two aggregates"
        )
    count = bills_back(site, digits)
    bills = range(count - 1, -1, -1) if which == "last" else range(count, 0, -1)
    aggregate: Aggregate = term.aggregate
    result = replace(aggregate.result(term.value.type), axes=term.type.axes)
    if not term.type.step and aggregate.name not in ("peak", "duration"):
        return replace(term, type=result, bills=bills)
    if not term.value.type.step or not aggregate.then:
        message = f"{aggregate.name} over bills needs one value for each bill, and this is {term.type.shape or 'one'}"
        hint = "name each bill's value first; any(...), all(...) or last(...) turns a window into one yes or no"
        raise type_rules.misshapen(site, message, hint)
    each_bill = _within_bill(site, replace(call, over=(Name("time"),)), term, lambda _: None)
    return Reduce(result, site, AGGREGATES[aggregate.then], each_bill, bills=bills)


def _no_such_axis(site: Site, group: Name | Number, term: Reduce) -> LeafwiseError:
    options = [*(["hour", "day", "month", "a schedule"] if term.type.step else []), *term.type.axes]
    hint = f"it can be gathered by {listed(options, 'or')}" if options else "it is a single value"
    return type_rules.misshapen(
        Site(site.written, group), f"{term.value.site} cannot be gathered by {to_text(group)}", hint
    )
