"""The shape of an aggregate's result, from its `where`, `weighted by`, `per` and `over` clauses."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from leafwise import limits
from leafwise.compiler import type_rules
from leafwise.compiler.aggregates import AGGREGATES, Aggregate
from leafwise.compiler.terms import Reduce, Site, Term
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import LeafwiseError, error, listed
from leafwise.syntax.printer import to_text
from leafwise.syntax.tree import Call, Name, Number
from leafwise.values.periods import MONTH, parse_step, step_name


@dataclass
class _KeptShape:
    """What is left of a value's shape in the aggregate's result."""

    step: int | None
    axes: list[str]
    schedules: list[Term]


def gather(
    site: Site, call: Call, value: Term, where: Term | None, weight: Term | None, named: Callable[[Name], Term | None]
) -> Term:
    """`named` gives the value that a name after `per` stands for, if there is one."""
    aggregate = _aggregate_of(site, call)
    if aggregate.takes:
        type_rules.require(value, *aggregate.takes)
    if where:
        type_rules.require(where, "yes/no")
    if weight:
        type_rules.require(weight, "number")
        if not aggregate.takes_weights:
            raise type_rules.call_error(
                weight.site, f"{aggregate.name} takes no weights", "multiply the value by them instead"
            )
    whole = type_rules.with_shape_of(Type(), [value, *filter(None, (where, weight))])
    if whole.starts_late and not aggregate.extreme:
        # It takes fewer intervals than others of its name, and the provers must not count them alike.
        aggregate = replace(aggregate, name=f"{aggregate.name} of whole spans")
    if call.bills:
        return _over_bills(site, call, Reduce(whole, site, aggregate, value, where, weight))
    return _within_bill(site, call, Reduce(whole, site, aggregate, value, where, weight), named)


def _aggregate_of(site: Site, call: Call) -> Aggregate:
    aggregate = AGGREGATES[call.function]
    if not aggregate.counted:
        return aggregate
    match call.arguments:
        case (_, Number(digits, "")) if re.fullmatch("[1-9][0-9]?", digits):
            # The count is part of the name, so that the provers never take two counts for one.
            return replace(aggregate, name=f"{aggregate.name} {digits}", count=int(digits))
    raise type_rules.call_error(
        site, f"{aggregate.name} takes a value and a count from 1 to 99", f"write {aggregate.name}(x, 3)"
    )


def bills_back(site: Site, digits: str, most: int = limits.EARLIER_BILLS) -> int:
    if not digits.isdigit() or not digits.strip("0"):
        raise type_rules.call_error(site, f"{digits} is not a count of bills", "write a whole number from 1")
    if len(digits) > 9 or int(digits) > most:
        message = f"a formula can look back at most {limits.EARLIER_BILLS} bills"
        raise LeafwiseError(error("limit", message, site.span, "carry the value forward with `opening` instead"))
    return int(digits)


def _within_bill(site: Site, call: Call, term: Reduce, named: Callable[[Name], Term | None]) -> Term:
    value, aggregate = term.value, term.aggregate
    kept = _left_by_over(site, call, term)
    for group in call.per:
        _keep_per(kept, site, group, term, named)
    finest = type_rules.with_shape_of(Type(), [term, *kept.schedules]).step
    _refuse_counting_again(term, finest, kept.schedules)
    gathers_time = kept.step != finest
    gathers_axes = not aggregate.along_time and not set(term.type.axes) <= set(kept.axes)
    if not gathers_time and not gathers_axes:
        shape = f"is {term.type.shape}" if term.type.shape else "is a single value"
        hint = "declare the input with `per`, as in {unit: kWh, per: hour}; or give min and max two values"
        raise type_rules.shape_error(site, f"{aggregate.name} has nothing to gather: {value.site} {shape}", hint)
    if finest:
        additive = aggregate.adds_up and finest != MONTH and kept.step is None
    else:
        additive = aggregate.is_sum and value.type.additive
    axes = tuple(dict.fromkeys(kept.axes))
    result = replace(aggregate.result(value.type), step=kept.step, axes=axes, additive=additive)
    return replace(term, type=result, groups=tuple(kept.schedules))


def _left_by_over(site: Site, call: Call, term: Reduce) -> _KeptShape:
    """Without `over`, everything is gathered. With it, only what it names is."""
    source, along_time = term.type, term.aggregate.along_time
    kept = _KeptShape(source.step if call.over else None, list(source.axes if call.over or along_time else ()), [])
    for group in call.over:
        word = to_text(group)
        if word in kept.axes and not along_time:
            kept.axes.remove(word)
        elif source.step and (word == "time" or parse_step(word) == source.step):
            kept.step = None
        else:
            raise _no_such_axis(site, group, term)
    return kept


def _keep_per(
    kept: _KeptShape, site: Site, group: Name | Number, term: Reduce, named: Callable[[Name], Term | None]
) -> None:
    """Adds to `kept` the step, the axis or the schedule that one word after `per` names."""
    source, word = term.type, to_text(group)
    if source.step and (coarser := parse_step(word)):
        if coarser % source.step:
            message = f"{term.value.site} is per {step_name(source.step)}, which does not divide {word}"
            raise type_rules.shape_error(Site(site.formula, group), message, "declare the input with a finer `per`")
        kept.step = coarser
    elif word in source.axes:
        kept.axes.append(word)
    elif source.step and isinstance(group, Name) and (schedule := named(group)) and schedule.type.is_schedule:
        kept.schedules.append(schedule)
        kept.axes.append(schedule.type.labels_of)
    else:
        raise _no_such_axis(site, group, term)


def _refuse_counting_again(term: Reduce, finest: int | None, schedules: list[Term]) -> None:
    """A filter with a finer step than the value's would repeat the value in each of its intervals."""
    value, is_sum = term.value, term.aggregate.is_sum
    if is_sum or value.type.dimension.accumulates:
        filters = [term.where, *schedules] if term.where else schedules
        type_rules.refuse_spreading(value, finest, filters or [term])
    if is_sum and finest and not value.type.step:
        message = f"{value.site} is one value for the bill, which would be counted again in each {step_name(finest)}"
        hint = "for the part of it that falls in the window, multiply it by share(...); or give it for each interval"
        raise type_rules.shape_error(value.site, message, hint)


def _over_bills(site: Site, call: Call, term: Reduce) -> Term:
    assert call.bills
    which, digits, _ = call.bills
    if call.per or call.over:
        raise type_rules.call_error(
            site, "an aggregate over bills takes no `per` and no other `over`", "nest two aggregates"
        )
    count = bills_back(site, digits)
    bills = range(count - 1, -1, -1) if which == "last" else range(count, 0, -1)
    aggregate = term.aggregate
    result = replace(aggregate.result(term.value.type), axes=term.type.axes)
    if not term.type.step and not aggregate.needs_intervals:
        return replace(term, type=result, bills=bills)
    if not term.value.type.step or not aggregate.then:
        message = f"{aggregate.name} over bills needs one value for each bill, and this is {term.type.shape or 'one'}"
        hint = "name each bill's value first; any(...), all(...) or last(...) turns a window into one yes or no"
        raise type_rules.shape_error(site, message, hint)
    each_bill = _within_bill(site, replace(call, over=(Name("time"),)), term, lambda _: None)
    return Reduce(result, site, AGGREGATES[aggregate.then], each_bill, bills=bills)


def _no_such_axis(site: Site, group: Name | Number, term: Reduce) -> LeafwiseError:
    options = [*(["hour", "day", "month", "a schedule"] if term.type.step else []), *term.type.axes]
    hint = f"it can be gathered by {listed(options, 'or')}" if options else "it is a single value"
    return type_rules.shape_error(
        Site(site.formula, group), f"{term.value.site} cannot be gathered by {to_text(group)}", hint
    )
