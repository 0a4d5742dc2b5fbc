"""`rolling_mean`: an aggregate that gives a value for each interval, from the span that ends with it."""

from dataclasses import replace
from fractions import Fraction

from leafwise.compiler import type_rules
from leafwise.compiler.aggregates import AGGREGATES
from leafwise.compiler.terms import Constant, Reduce, Site, Term
from leafwise.values.periods import DAY, HOUR, step_name
from leafwise.values.units import DAYS, HOURS


def rolling_mean(site: Site, series: Term, span: Term) -> Term:
    type_rules.require(series, "number")
    step = series.type.step
    if not step or step > DAY:
        message = f"rolling_mean needs a series, and {series.site} is {series.type.shape or 'a single value'}"
        raise type_rules.shape_error(series.site, message, "give it one such as {unit: kWh, per: 15 min}")
    dimension, seconds = (DAYS, DAY) if step == DAY else (HOURS, HOUR)
    count = Fraction()
    if isinstance(span, Constant) and isinstance(span.value, Fraction) and span.type.dimension == dimension:
        count = span.value * seconds / step
    if count < 1 or count.denominator > 1:
        message = f"the span must be a fixed length that is a whole number of steps, and {series.site} is per "
        example = "7 day" if step == DAY else "60 min"
        raise type_rules.call_error(span.site, message + step_name(step), f"write the length itself, such as {example}")
    # The count is part of the name, so that the provers never take two spans for one.
    aggregate = replace(AGGREGATES["mean"], name=f"rolling_mean {count}", span=int(count))
    result = replace(aggregate.result(series.type), step=step, axes=series.type.axes, starts_late=True)
    return Reduce(result, site, aggregate, series)
