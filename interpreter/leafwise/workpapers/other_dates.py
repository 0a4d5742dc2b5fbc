"""`x at time` and `x at date`, as cell formulas. A date whose figures the workbook does not hold gives an error."""

from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import partial

import numpy as np

from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import AsOf, ReadAt
from leafwise.compiler.value_types import Type
from leafwise.engine.evaluation_frames import Frame, Trail
from leafwise.values.fields import Axis, Field
from leafwise.values.periods import DAY, YEARS, Period, grid, local_time
from leafwise.workpapers.aggregates import START_NAME
from leafwise.workpapers.cells import DAY_ZERO, CellError, Node, call, cell_range, node
from leafwise.workpapers.formula_fields import constants, elementwise, field_of, is_void, nodes_of
from leafwise.workpapers.named_values import NameTracer

_ALL_TIME = Period(date(YEARS[0], 3, 1), date(YEARS[-1], 12, 31))


class DateTracer(NameTracer):
    def _read_at(self, term: ReadAt, frame: Frame, trail: Trail) -> Field:
        times, bill = self.term(term.time, frame.whole, trail), frame.cycle.period
        stretches = [bill] if frame.rule in ("start", "end") else self.cut(bill, frame.plan, term.series)
        days = {local_time(instant, self.zone).date() for instant in _present(times)}
        outside = [Period.of_day(day) for day in sorted(days) if day not in bill]
        arms = []
        for period in [*(stretches if not outside or len(outside) < len(days) else []), *outside]:
            series = self._series_on(term.series, frame, trail, period)
            start, end = grid(period, self.zone, DAY).edges[[0, -1]].tolist()
            arms.append(
                (elementwise(partial(_is_between, start, end), times), self._at_times(term, frame, series, times))
            )
        return self.first_that_holds(arms, field_of(CellError.INVALID), term, frame)

    def _at_times(self, term: ReadAt, frame: Frame, series: Field, times: Field) -> Field:
        intervals = series.axes[-1].grid if series.axes else None
        if not intervals or is_void(series):
            return field_of(nodes_of(series).flat[0])
        caption = self.caption(str(term.series.site), term.series.type, frame)
        seconds = field_of([node(edge) for edge in intervals.edges[:-1].tolist()], (Axis.of_time(intervals),))
        starts = self.workings.cells(self.caption(START_NAME, Type(), frame), seconds)
        rows = nodes_of(self.workings.cells(caption, series)).reshape(-1, len(intervals))
        columns = field_of([cell_range(list(row)) for row in rows], series.axes[:-1])
        positions = elementwise(lambda time: call("MATCH", time, cell_range(list(nodes_of(starts))), 1), times)
        return elementwise(lambda column, at: caption.read(call("INDEX", column, at)), columns, positions)

    def _as_of(self, term: AsOf, frame: Frame, trail: Trail) -> Field:
        dates, plan = self.term(term.date, frame.whole, trail), frame.plan
        reached = plan.reached([term.value])
        is_fixed = all(part.is_constant for part in nodes_of(dates).flat)
        has_few_values = not sharing_of(plan).calendar_months(term.value) and all(
            term.prefix.startswith(named.scope.prefix) and not named.type.step for named in reached
        )
        if has_few_values and not is_fixed:
            periods = self.cut(_ALL_TIME, plan, term.value)
        else:
            periods = [Period.of_day(date.fromordinal(serial + DAY_ZERO)) for serial in _present(dates)]
        arms, labels = [], tuple[str, ...]()
        for period in periods:
            [(then, _)] = self._alike(term, plan, [period.start])
            value = self._on_date(term, plan, self._frame(then, Period.of_day(period.start)), trail)
            value, labels = constants(value, term.type.kind) if value.faults else value, value.labels
            start, end = (day.toordinal() - DAY_ZERO for day in (period.start, period.end))
            arms.append((elementwise(partial(_is_between, start, end), dates), value))
        rest = elementwise(lambda day: day if day.is_error else node(CellError.INVALID), dates)
        return replace(self.first_that_holds(arms, rest, term, frame), labels=labels)


def _present(moments: Field) -> list[int]:
    values = (part.value for part in np.ravel(nodes_of(moments)))
    return sorted({int(value) for value in values if isinstance(value, Fraction)})


def _is_between(start: int, end: int, moment: Node) -> Node:
    return call("AND", call(">=", moment, start), call("<", moment, end))
