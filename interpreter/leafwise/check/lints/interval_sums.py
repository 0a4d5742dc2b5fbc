"""A rate that is added up over intervals that it is not per, or multiplied by the length of the bill twice."""

import math
from collections.abc import Iterator
from fractions import Fraction

from leafwise.compiler.factors import Factor, Factoring, Product, interval_sum
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import BillFact, Constant, Reduce, Ref, Term, operands, subterms
from leafwise.diagnostics import Diagnostic, warning
from leafwise.values.periods import DAY, MONTH, step_name
from leafwise.values.units import DAYS, HOURS, MONTHS, POWER, PURE, Dimension

_ONE_HOUR_OF_A_DAY = Fraction(1, 24)


def interval_sum_warnings(plan: Plan) -> Iterator[Diagnostic]:
    """Each product is judged whole, where it is finally used, since a later formula may divide by the count."""
    factoring, pending = Factoring(plan.definitions), _final_terms(plan)
    seen = set(pending)
    while pending:
        for product in factoring.products(pending.pop()):
            yield from _rates_added_up(product)
            yield from _days_twice(product)
            leaves = (factor.term for factor in product if not interval_sum(factor.term))
            for inner in (inner for leaf in leaves for inner in operands(leaf) if inner not in seen):
                seen.add(inner)
                pending.append(inner)


def _final_terms(plan: Plan) -> list[Term]:
    """The charges, and the formulas that no other reads."""
    terms = [charge.amount for charge in plan.charges.values()]
    bodies = [named.body for named in plan.definitions.values() if named.body]
    read = {term.key for root in (*terms, *bodies) for term in subterms(root) if isinstance(term, Ref)}
    unread = (named for named in plan.definitions.values() if named.key not in read or named.is_asked_for)
    return terms + [named.body for named in unread if named.body]


def _rates_added_up(product: Product) -> Iterator[Diagnostic]:
    if _is_scaled_back(product):
        return
    for total in filter(None, (interval_sum(factor.term) for factor in product if factor.power > 0)):
        step = total.value.type.step
        if not step or step == MONTH or not _counts_intervals(total, product):
            continue
        inside = [factor for factor in product if factor.summed_by is total and factor.power > 0]
        for rate in (factor.term for factor in inside):
            period = _period_of(rate.type.dimension)
            if period == "month" or (period == "day" and step != DAY):
                message = f"{_named(rate, total)} is per {period}, and is counted again in each {step_name(step)}"
                hint = f"write mean(...) for sum(...), times {'bill_days' if period == 'day' else 'bill_months'}"
                if period == "day":
                    hint += " in place of 1 day; or look it up by a schedule that has no hours"
                yield warning("doubtful-formula", message, total.site.span, hint)
        if _is_price_added_up(total, product):
            message = f"{total.value.site} is a price, and is counted again in each {step_name(step)}"
            hint = "multiply it by each interval's quantity inside the sum; for an average price, write mean(...)"
            yield warning("doubtful-formula", message, total.site.span, hint)


def _named(rate: Term, total: Reduce) -> str:
    is_in_sum = rate.site.formula is total.site.formula
    return str(rate.site) if is_in_sum else f"{rate.site}, in {total.value.site},"


def _period_of(dimension: Dimension) -> str | None:
    """`day` or `month`, for an amount or a price that is so much a day or a month."""
    if _is_of_time(dimension):
        return None
    return "day" if dimension.power_of("day") < 0 else "month" if dimension.power_of("month") < 0 else None


def _is_of_time(dimension: Dimension) -> bool:
    """Whether it has nothing in it but hours, days and months."""
    hours, days, months = map(dimension.power_of, ("time", "day", "month"))
    return dimension == HOURS**hours * DAYS**days * MONTHS**months


def _counts_intervals(total: Reduce, product: Product) -> bool:
    """Whether a sum grows with the number of intervals alone: no amount or weight of each interval is in it."""
    inside = (factor.term for factor in product if factor.summed_by is total and factor.term.type.step)
    return not any(
        interval_sum(term) or term.type.dimension.accumulates or term.type.dimension == PURE for term in inside
    )


def _is_price_added_up(total: Reduce, product: Product) -> bool:
    """A sum of hourly prices is right for a load that is the same in every hour, and of daily ones for each day's."""
    dimension = total.type.dimension
    is_per_quantity = dimension.is_price and not _is_of_time(dimension / Dimension.of(money=1))
    if not is_per_quantity or _period_of(dimension):
        return False
    if dimension * POWER == Dimension.of(money=1):
        return total.value.type.step != DAY
    outside = [factor.term for factor in product if not factor.summed_by and factor.term is not total]
    measured = [term for term in outside if term.type.dimension != PURE]
    return not measured or any(_is_amount_for_bill(term) for term in measured)


def _is_amount_for_bill(term: Term) -> bool:
    return term.type.dimension.accumulates and term.type.dimension != HOURS and not isinstance(term, Constant)


def _is_scaled_back(product: Product) -> bool:
    """Whether it is divided by a number of intervals, which is counted, given, or fixed as in `/ 24`."""
    if any(factor.power < 0 and _is_length(factor, product) for factor in product):
        return True
    constants = (factor for factor in product if _is_of_time(factor.term.type.dimension))
    values = [
        abs(factor.term.value) ** factor.power
        for factor in constants
        if isinstance(factor.term, Constant) and isinstance(factor.term.value, Fraction)
        if "%" not in str(factor.term.site)
    ]
    return math.prod(values) <= _ONE_HOUR_OF_A_DAY


def _is_length(factor: Factor, product: Product) -> bool:
    """Whether it is in proportion to the length of the bill. A divisor that is given may be."""
    term = factor.term
    if isinstance(term, BillFact):
        return term.name != "bill_months" or term.billing_month is not None
    if total := interval_sum(term):
        return _counts_intervals(total, product)
    if isinstance(term, Reduce):
        return term.aggregate.adds_up and bool(term.value.type.step)
    dimension = term.type.dimension
    return factor.power < 0 and not isinstance(term, Constant) and dimension != PURE and _is_of_time(dimension)


def _days_twice(product: Product) -> Iterator[Diagnostic]:
    lengths = [factor for factor in product if factor.term.type.kind == "number" and _is_length(factor, product)]
    # Counting the hours of each day, and then adding the days up, is one count.
    lengths = [factor for factor in lengths if not factor.term.type.step]
    if sum(factor.power for factor in lengths) > 1:
        first, second = [factor.term for factor in lengths if factor.power > 0][:2]
        message = f"the length of the bill is counted twice: in {_length_text(first)}, and in {_length_text(second)}"
        hint = "keep one of them; a sum over the bill's days needs only `* 1 day`, to mend its unit"
        yield warning("doubtful-formula", message, second.site.span, hint, first.site.span.labelled("first here"))


def _length_text(term: Term) -> str:
    is_months = isinstance(term, BillFact) and term.name == "bill_months"
    return "bill_months, by which the book prorates all that is per month" if is_months else str(term.site)
