"""The days whose data can reach a past bill."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction

from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import (
    Apply,
    AsOf,
    Billed,
    Constant,
    Earlier,
    Periodic,
    ReadAt,
    Reduce,
    Ref,
    Term,
    subterms,
)
from leafwise.symbolic.dependencies import all_terms, bodies_of
from leafwise.symbolic.table_data import FIRST_DAY, LAST_DAY
from leafwise.values.periods import Period

LONGEST_BILL = timedelta(366)


@dataclass(frozen=True)
class PastDays:
    in_force: Period
    """The days on which a plan applied."""
    billed: Period
    """Those, and the days under other plans that could be on one bill with them."""
    today: date

    def read_by(self, plan: Plan) -> dict[Definition, tuple[date, date]]:
        """For each definition, the first and last day on which a past bill may read it."""
        terms = all_terms(plan)
        reads_earlier = any(map(looks_back, terms))
        # A charge that a refiling lacks may be estimated for that refiling's days.
        reads_charges = any(
            isinstance(term, Billed) or (isinstance(term, Ref) and term.key in plan.charges) for term in terms
        )
        spans = {}
        for definition in plan.definitions.values():
            # A peak or a tier is worked for the whole bill, under each revision's own calendars.
            days = self.billed if definition.type.step or reads_charges else self.in_force
            spans[definition] = FIRST_DAY if reads_earlier or definition.type.step else days.start, days.last
        for definition, last in self._read_later(plan, terms):
            spans[definition] = FIRST_DAY, max(spans[definition][1], last)
        return spans

    def _read_later(self, plan: Plan, terms: list[Term]) -> Iterator[tuple[Definition, date]]:
        for term in terms:
            if isinstance(term, AsOf | ReadAt):
                value, moment = (term.value, term.date) if isinstance(term, AsOf) else (term.series, term.time)
                last = LAST_DAY if _moves_forward(plan, moment) else self.today
                yield from ((definition, last) for definition in plan.reached([value]))
            elif isinstance(term, Periodic):
                series = (definition for definition in plan.reached([term.value]) if definition.type.step)
                yield from ((definition, self.billed.last + timedelta(31 * term.months)) for definition in series)


def looks_back(term: Term) -> bool:
    return isinstance(term, Earlier | Periodic) or (isinstance(term, Reduce) and bool(term.bills))


def _moves_forward(plan: Plan, moment: Term) -> bool:
    """Whether a date may lie after the bill, as `bill_read_date + 1 month` does."""
    terms = (term for body in (moment, *bodies_of(plan.reached([moment]))) for term in subterms(body))
    shifts = (term for term in terms if isinstance(term, Apply) and term.type.kind in ("date", "time"))
    lengths = (length for shift in shifts for length in shift.arguments if length.type.kind == "number")
    return not all(map(_is_backward, lengths))


def _is_backward(length: Term) -> bool:
    if isinstance(length, Constant):
        return isinstance(length.value, Fraction) and length.value <= 0
    return isinstance(length, Apply) and length.function.name == "negate"
