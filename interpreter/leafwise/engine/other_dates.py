"""Values for other dates than the bill's: at a time, as of a date, or for a calendar month, quarter or year."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from leafwise.books.model import Input
from leafwise.compiler.other_dates import PERIOD_MONTHS
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.planner import Planner
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import AsOf, Periodic, ReadAt, Ref, Term, subterms
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, warning
from leafwise.engine import lookups
from leafwise.engine.counterparts import counterparts
from leafwise.engine.evaluation_frames import Cycle, Frame, Trail
from leafwise.engine.faults import alongside, fault_of, select, void
from leafwise.engine.inputs import Inputs
from leafwise.engine.standing_values import is_measured
from leafwise.engine.totals import BillEvaluator
from leafwise.values.fields import TIME, Field
from leafwise.values.periods import Period, add_months

_PERIOD_NAMES = {months: name for name, months in PERIOD_MONTHS.items()}


class DateEvaluator(BillEvaluator):
    """Works terms out for dates that need not be in any bill."""

    def __init__(self, planner: Planner, inputs: Inputs) -> None:
        super().__init__(planner, inputs)
        self._other_cycles: dict[tuple[Plan, Period], Cycle] = {}

    def on_other_dates(self, term: ReadAt | AsOf | Periodic, frame: Frame, trail: Trail) -> Field:
        match term:
            case ReadAt():
                return self._read_at(term, frame, trail)
            case AsOf():
                return self._as_of(term, frame, trail)
            case Periodic():
                start = date(frame.day.year, frame.day.month - (frame.day.month - 1) % term.months, 1)
                return self.for_period(term.value, frame.plan, start, term.months, trail)

    def _frame(self, plan: Plan, period: Period, months: int = 0) -> Frame:
        """A frame for a calendar period, which counts as history; or for one day."""
        if (plan, period) not in self._other_cycles:
            cycle = Cycle(-1 if months else 0, period, [(period, plan)], months=months, is_one_date=not months)
            self._other_cycles[plan, period] = cycle
        return self._other_cycles[plan, period].frame(plan, period.start)

    def for_period(self, term: Term, plan: Plan, start: date, months: int, trail: Trail) -> Field:
        """A term for one calendar period, at the dated values of its first day."""
        period = Period(start, add_months(start, months))
        findings = list(self._changes_within(term, plan, period, _PERIOD_NAMES[months]))
        if errors := [finding for finding in findings if finding.severity == "error"]:
            raise LeafwiseError(*errors)
        trail += findings
        return self.term(term, self._frame(plan, period, months), trail)

    def _changes_within(self, term: Term, plan: Plan, period: Period, word: str) -> Iterator[Diagnostic]:
        """One month's total is not its quarter's. The first of two rates may be what is meant."""
        for definition in sharing_of(plan).in_force(term):
            is_dated = not definition.body or isinstance(definition.body, Periodic) or definition.is_asked_for
            if is_dated and len(self.cut(period, plan, definition.reference)) > 1:
                message = f"{definition.name} changes within the {word} of {period}"
                by_bills = "to look back over the customer's bills, count bills, as in `over previous 11 bills`"
                if definition.type.dimension.accumulates:
                    hint = f"give it one value for each {word}; or add its months up, with `over previous 3 months`"
                    hint += f"; or, {by_bills}" if definition.is_asked_for else ""
                    yield error("blended-input", message, term.site.span, hint)
                elif _is_reading(definition):
                    hint = f"{by_bills}; or if it is no reading, give the input `standing: yes`"
                    yield error("blended-input", f"{message}, so that {word} has no one value", term.site.span, hint)
                else:
                    hint = f"to say that this is meant, write {definition.name} at bill_first_day"
                    yield warning("blended-input", f"{message}, and its first value is used", term.site.span, hint)

    def _read_at(self, term: ReadAt, frame: Frame, trail: Trail) -> Field:
        times, period = self.term(term.time, frame.whole, trail), frame.cycle.period
        stretches = [period] if frame.rule in ("start", "end") else self.cut(period, frame.plan, term.series)
        return lookups.read_at(term, times, stretches, self.zone, partial(self._series_on, term.series, frame, trail))

    def _series_on(self, series: Term, frame: Frame, trail: Trail, days: Period) -> Field:
        """A series at the dated values of some days: over the bill, if they are in it, and else over themselves."""
        cycle, plan = frame.cycle, frame.plan
        if days.start not in cycle.period:
            return self.term(series, self._frame(plan, days), trail)
        day = frame.day if frame.day in days else days.start
        return self.term(series, cycle.frame(plan, day, frame.on_day.view, frame.rule), trail)

    def _as_of(self, term: AsOf, frame: Frame, trail: Trail) -> Field:
        """Dates that have the same plan and dated values are worked together, since a batch may have thousands."""
        dates = self.term(term.date, frame.whole, trail)
        ordinals, faulty = np.broadcast_arrays(dates.numbers.fractions().astype(np.int64), dates.faulty)
        days = [date.fromordinal(ordinal) for ordinal in np.unique(ordinals[~faulty]).tolist()]
        result = alongside(void(term.type.kind, ()), dates)
        pending = list(self._alike(term, frame.plan, days))
        for plan, group in pending:
            used = Trail()
            value = self._on_date(term, frame.plan, self._frame(plan, Period.of_day(group[0])), used)
            if value.faults and len(group) > 1:
                # Each customer's error names that customer's own date.
                pending += ((plan, [day]) for day in group)
                continue
            trail += used
            here = np.asarray(np.isin(ordinals, [day.toordinal() for day in group]))
            result = replace(select(Field(here, dates.axes, dates.faults), value, result), labels=value.labels)
        return result

    def _alike(self, term: AsOf, plan: Plan, days: list[date]) -> Iterator[tuple[Plan, list[date]]]:
        """The days in groups on which the value is the same, each after the plan that was in force."""
        kept = [prefix for prefix in plan.scopes if term.prefix.startswith(prefix)]
        keeps_plan = all(named.scope.prefix in kept for named in plan.reached([term.value]))
        by_plan: dict[Plan, list[date]] = {}
        for day in days:
            by_plan.setdefault(plan if keeps_plan else self.planner.relinked(plan, day, kept), []).append(day)
        for then, group in by_plan.items():
            twins = [_twin(ref, plan, then) for ref in _names_in(term.value)]
            roots = [twin.reference for twin in twins if twin]
            if any(named.type.step for named in then.reached(roots)) or len(group) == 1:
                yield from ((then, [day]) for day in group)
                continue
            span = Period(group[0], Period.of_day(group[-1]).end)
            cuts = [(plan, term.value), *((then, root) for root in roots)]
            for stretch in span.cut({part.start for where, root in cuts for part in self.cut(span, where, root)}):
                if within := [day for day in group if day in stretch]:
                    yield then, within

    def _on_date(self, term: AsOf, plan: Plan, frame: Frame, trail: Trail) -> Field:
        """The value in a frame whose plan may be another, in which a used leaf calls its values by other names."""
        if frame.plan is plan:
            return _first_day(self.term(term.value, frame, trail))
        renamed = replace(frame)
        for ref in _names_in(term.value):
            twin = _twin(ref, plan, frame.plan)
            if twin is None:
                return void(term.type.kind, [fault_of(_not_then(ref, frame), missing=True)])
            renamed.steps[ref.key] = self.step(twin.key, frame)
        return _first_day(self.term(term.value, renamed, trail))


def _is_reading(definition: Definition) -> bool:
    """Whether it is an input like a bill's demand, of which a month's first value would miss the later bill's peak."""
    entry = definition.entry
    return isinstance(entry, Input) and not entry.standing and is_measured(definition.type)


def _names_in(term: Term) -> list[Ref]:
    return [part for part in subterms(term) if isinstance(part, Ref)]


def _twin(ref: Ref, plan: Plan, then: Plan) -> Definition | None:
    return plan.definitions[ref.key] if then is plan else counterparts(plan, then).definition(ref.key)


def _not_then(ref: Ref, frame: Frame) -> Diagnostic:
    reason = frame.plan.problems[0].message if frame.plan.problems else "the revision in force then has no such value"
    message = f"{ref.site} has no value on {frame.day}: {reason}"
    return error("missing-data", message, ref.site.span, "check the date, or add the revision that applied then")


def _first_day(field: Field) -> Field:
    """A series over one day, as its one value."""
    if not field.axis(TIME):
        return field
    return replace(field.set_aside(TIME).picked(Field(np.array(0))), labels=field.labels)
