"""Short cuts for a run of monthly bills.

`sum(x)` on each is one element of `sum(x per month)` on them all, and a fixed charge is the same on each.
"""

from fractions import Fraction
from functools import partial

from leafwise.compiler.plan import Plan, PlannedCharge
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import Apply, BillFact, Constant, Reduce, Ref, Term, subterms
from leafwise.diagnostics import Diagnostic
from leafwise.engine.evaluation_frames import Cycle, Frame, Share, Step, Trail, reached
from leafwise.engine.faults import YES
from leafwise.engine.input_sources import SeriesSource
from leafwise.engine.line_parts import rounded
from leafwise.engine.straddles import line_of, rule_of
from leafwise.engine.stretches import StretchEvaluator, WorkedLine
from leafwise.values.exact import Exact
from leafwise.values.fields import Field
from leafwise.values.integers import Array
from leafwise.values.periods import Period

_FEWEST_MONTHS = 3
_WHOLE = Fraction(1)


class MonthsTogether:
    """Works an aggregate once for all the months that one plan covers, where that can make no difference.

    The bills get the same values and findings as they would one by one, but a working that covers all the months.
    Wherever something is at fault, or is said of one month alone, each bill is left to work the aggregate itself.
    """

    def __init__(self, cycles: list[Cycle]) -> None:
        self._frames: dict[Plan, list[Frame]] = {}
        for cycle in cycles:
            if len(cycle.stretches) == 1:
                [(period, plan)] = cycle.stretches
                self._frames.setdefault(plan, []).append(cycle.frame(plan, period.start))
        self._spans: dict[Plan, Frame | None] = {plan: self._span(frames) for plan, frames in self._frames.items()}
        self._worked: dict[tuple[Reduce, Plan], tuple[dict[Frame, Field], Trail]] = {}
        self._months = {
            frame.cycle: frame for plan, frames in self._frames.items() if self._spans[plan] for frame in frames
        }
        self._plain: dict[PlannedCharge, bool] = {}
        self._fixed: dict[PlannedCharge, WorkedLine | None] = {}

    def lines(self, evaluator: StretchEvaluator, cycle: Cycle) -> list[WorkedLine] | None:
        """None if the bill is not one of the months."""
        if not (frame := self._months.get(cycle)):
            return None
        plan = frame.plan
        return evaluator.settled(lambda: [self._line(evaluator, plan.charges[key], frame) for key in plan.listed[""]])

    def _line(self, evaluator: StretchEvaluator, charge: PlannedCharge, frame: Frame) -> WorkedLine:
        cycle, plan = frame.cycle, frame.plan
        if charge not in self._plain:
            self._plain[charge] = self._is_plain(evaluator, charge, frame)
        if not self._plain[charge]:
            return evaluator.line(cycle, line_of(cycle, cycle.period, plan, charge))
        if fixed := self._fixed.get(charge):
            field, amount, trail = fixed.unrounded, fixed.amount, fixed.shares[0].trail
        else:
            field = evaluator.term(charge.amount, frame, trail := [])
            amount = rounded(field, charge.charge)
        line = WorkedLine(charge, [Share(cycle.period, _WHOLE, field, trail, YES, True, frame)], field, amount, YES)
        if charge not in self._fixed:
            is_steady = not field.faults and all(isinstance(item, Step) and not item.period for item in trail)
            self._fixed[charge] = line if is_steady and self._ignores_dates(charge.amount, plan) else None
        return line

    def _is_plain(self, evaluator: StretchEvaluator, charge: PlannedCharge, frame: Frame) -> bool:
        """Whether a charge always applies, and has one stretch and one rounding on each of the months' bills."""
        plan, span = frame.plan, self._spans[frame.plan]
        if not span or charge.when or charge.charge.split or rule_of(frame.cycle, plan, charge):
            return False
        return all(days.start.day == 1 for days in evaluator.cut(span.cycle.period, plan, charge.amount)[1:])

    def _ignores_dates(self, amount: Term, plan: Plan) -> bool:
        """Whether an amount only computes on the names in it, given that no bill is prorated."""
        for term in subterms(amount):
            if isinstance(term, BillFact) and term.name == "bill_months":
                rule = term.billing_month
                if rule and any(rule.prorates(frame.cycle.period.days) for frame in self._frames[plan]):
                    return False
            elif not isinstance(term, Constant | Ref | Apply):
                return False
        return True

    def value(self, evaluator: StretchEvaluator, term: Reduce, frame: Frame, trail: Trail) -> Field | None:
        """None if the frame must work it out for itself."""
        key = term, frame.plan
        if key not in self._worked:
            self._worked[key] = self._work(evaluator, term, frame.plan)
        fields, used = self._worked[key]
        if field := fields.get(frame):
            trail += used
        return field

    def _span(self, frames: list[Frame]) -> Frame | None:
        """One frame for the bills' whole span, if they are its calendar months."""
        plan, periods = frames[0].plan, [frame.cycle.period for frame in frames]
        span = Period(periods[0].start, periods[-1].end)
        if len(periods) < _FEWEST_MONTHS or span.months() != periods:
            return None
        return Cycle(frames[0].cycle.number, span, [(span, plan)]).frame(plan, span.start)

    def _work(self, evaluator: StretchEvaluator, term: Reduce, plan: Plan) -> tuple[dict[Frame, Field], Trail]:
        span, per_month, trail = self._spans.get(plan), sharing_of(plan).per_month(term), Trail()
        if not span or not per_month or evaluator.changes(plan, term):
            return {}, []
        by_month = evaluator.term(per_month, span, trail)
        frames = self._frames[plan]
        if by_month.faults or not _holds_for_each(evaluator, trail, frames[0], frames[-1]):
            return {}, []
        return dict(zip(frames, _months_of(by_month), strict=True)), trail


def _holds_for_each(evaluator: StretchEvaluator, trail: Trail, *ends: Frame) -> bool:
    """Whether every finding is also that of the first month and of the last, and so names no time of its own."""
    for step in (item for item in reached(trail) if isinstance(item, Step) and item.trail):
        findings, source = _findings(step), evaluator.inputs.source(step.definition)
        if not findings or (isinstance(source, SeriesSource) and findings == source.findings_throughout()):
            continue
        if any(_findings(evaluator.step(step.definition.key, end)) != findings for end in ends):
            return False
    return True


def _findings(step: Step) -> list[Diagnostic]:
    return [item for item in step.trail if isinstance(item, Diagnostic)]


def _months_of(field: Field) -> list[Field]:
    *axes, time = field.axes
    if not axes and isinstance(field.data, Exact):
        return [Field(Exact(number)) for number in field.data.listed(time.size)]
    return [field.moved(partial(_month_of, month), tuple(axes)) for month in range(time.size)]


def _month_of(month: int, array: Array) -> Array:
    return array[..., min(month, array.shape[-1] - 1)]
