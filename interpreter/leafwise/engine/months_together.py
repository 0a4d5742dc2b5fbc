"""A short cut for a run of monthly bills: `sum(x)` on each is one element of `sum(x per month)` on them all."""

from functools import partial

from leafwise.compiler.plan import Plan
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import Reduce
from leafwise.diagnostics import Diagnostic
from leafwise.engine.evaluation_frames import Cycle, Frame, Step, Trail, reached
from leafwise.engine.input_sources import SeriesSource
from leafwise.engine.stretches import StretchEvaluator
from leafwise.values.exact import Exact
from leafwise.values.fields import Field
from leafwise.values.integers import Array
from leafwise.values.periods import Period

_FEWEST_MONTHS = 3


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
