"""What a bill's own dates give: its days, hours and months."""

from collections.abc import Iterator
from datetime import tzinfo
from fractions import Fraction
from functools import lru_cache

import numpy as np

from leafwise.books.model import Book
from leafwise.compiler.terms import BillFact
from leafwise.diagnostics import Diagnostic, counted, note, warning
from leafwise.engine.evaluation_frames import Frame, Trail
from leafwise.values.fields import Axis, Field
from leafwise.values.periods import DAY, HOUR, Period, grid

_USUAL_DAYS = range(25, 36)


def bill_fact(fact: BillFact, frame: Frame, trail: Trail) -> Fraction | int:
    period, book = frame.part or frame.cycle.period, frame.plan.revision.book
    match fact.name:
        case "bill_days":
            return period.days
        case "bill_hours":
            return hours_in(period, book.zone)
        case "bill_first_day":
            return period.start.toordinal()
        case "bill_last_day":
            return period.last.toordinal()
    rule = fact.billing_month
    if not rule or not rule.prorates(period.days):
        return 1
    proration = f"a bill of {counted(period.days, 'day')} counts as {period.days}/{rule.days} of a month"
    trail.append(
        warning("assumed", f"assumed: {proration}. {rule.assumed}", rule.span)
        if rule.assumed
        else note("prorated", proration, rule.span)
    )
    return Fraction(period.days, rule.days)


@lru_cache(maxsize=512)
def hours_in(period: Period, zone: tzinfo) -> Fraction:
    edges = grid(period, zone, DAY).edges
    return Fraction(int(edges[-1] - edges[0]), HOUR)


def days_within(part: Period, period: Period, zone: tzinfo) -> Field:
    days = grid(period, zone, DAY)
    return Field(np.array([day in part for day in days.dates]), (Axis.of_time(days),))


def odd_length(book: Book, period: Period) -> Iterator[Diagnostic]:
    if book.billing_month is None and period.days not in _USUAL_DAYS:
        message = f"the bill for {period} has {counted(period.days, 'day')}, yet counts as one whole month"
        yield warning(
            "odd-period", message, hint="--monthly cuts a range into months; `billing_month` in book.yaml prorates"
        )
