"""Where the values of inputs, tables and calendars come from."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np

from leafwise.books.entries import METER_READS
from leafwise.books.model import Labelled, Single, Stated
from leafwise.books.stated_values import parts
from leafwise.compiler.functions import data_of
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, note, warning
from leafwise.engine.faults import fault_of, select, void
from leafwise.engine.standing_values import InputUse, is_measured, verdict
from leafwise.readers import MeasuredSeries
from leafwise.values.calendars import Schedule, Window
from leafwise.values.dated import Dated
from leafwise.values.fields import Axis, Field, stack
from leafwise.values.periods import DAY, Grid, Period, grid
from leafwise.values.series import Fault, Label, Series


@dataclass(slots=True, eq=False)
class InputContext:
    period: Period
    zone: tzinfo
    day: date
    """The day whose dated values apply."""
    history: bool
    """Whether the period comes before those being billed."""
    use: InputUse


@dataclass(slots=True, eq=False)
class InputValue:
    field: Field
    origin: str
    span: Span | None = None
    findings: tuple[Diagnostic, ...] = ()


class InputSource(Protocol):
    @property
    def changes(self) -> Collection[date]:
        """The days on which the value may change."""

    def fetch(self, context: InputContext) -> InputValue:
        """Never raises: what is wrong is among the field's faults."""


class BrokenSource:
    changes = ()

    def __init__(self, kind: Type, problem: LeafwiseError) -> None:
        self._value = InputValue(void(kind.kind, map(fault_of, problem.diagnostics)), "")

    def fetch(self, context: InputContext) -> InputValue:
        return self._value


@dataclass(frozen=True, eq=False)
class LayeredSource:
    """For each customer, the first of several sources that has a value for them."""

    layers: list[tuple[Field, InputSource]]
    """Each source, after the customers whom it has a value for."""
    changes: set[date]

    def fetch(self, context: InputContext) -> InputValue:
        values = [source.fetch(context) for _, source in self.layers]
        field = values[-1].field
        for position in reversed(range(len(values) - 1)):
            customers, _ = self.layers[position]
            field = select(customers, values[position].field, field)
        findings = tuple(finding for value in values for finding in value.findings)
        return replace(values[0], field=field, findings=findings)


@dataclass(frozen=True, eq=False)
class CustomerValues(Single):
    """In place of one stated value, a value for each customer of a batch."""

    field: Field


@dataclass(frozen=True, eq=False)
class StatedSource:
    """Values by date and by label, from a book or from a caller."""

    name: str
    type: Type
    stated: Stated
    span: Span
    from_caller: bool = False
    findings: tuple[Diagnostic, ...] = ()
    origin: str = ""

    @cached_property
    def changes(self) -> set[date]:
        return {day for part in parts(self.stated) if isinstance(part, Dated) for day in part.starts}

    @cached_property
    def _one_number(self) -> InputValue | None:
        """The value, if it is a number with no dates or labels."""
        if type(self.stated) is not Single or not isinstance(self.stated.value, Fraction) or self.findings:
            return None
        return InputValue(Field(data_of(self.stated.value)), *self._origin_on(date.min))

    def fetch(self, context: InputContext) -> InputValue:
        if self._one_number and not context.history and context.use.standing is not False:
            return self._one_number
        origin, span = self._origin_on(context.day)
        doubts: list[Diagnostic] = []
        try:
            field = self._field(self.stated, context, doubts, dated=False)
        except LeafwiseError as problem:
            return BrokenSource(self.type, problem.at(span)).fetch(context)
        findings = (*self.findings, *doubts, *self._blending_findings(context))
        if errors := [finding for finding in findings if finding.severity == "error"]:
            return BrokenSource(self.type, LeafwiseError(*errors)).fetch(context)
        return InputValue(field, origin, span, findings)

    def _origin_on(self, day: date) -> tuple[str, Span]:
        span, since = self.span, ""
        if isinstance(self.stated, Dated) and (current := self.stated.on(day)):
            since = f", from {max(start for start in self.stated.starts if start <= day)}"
            span = self.span if isinstance(current, Dated) else current.node.span
        return (self.origin or str(Span(span.file, span.line))) + since, span

    def _blending_findings(self, context: InputContext) -> Iterator[Diagnostic]:
        """A bill has one peak and one amount of energy, which an average of two by days is not."""
        standing, period = context.use.standing, context.period
        if not self.from_caller or self.type.kind != "number" or standing:
            return
        if context.history and not self.changes and not self._is_reading(context):
            yield note("noted", f"{self.name} has one value, which is taken for earlier bills too", self.span)
        measured = (
            self._is_reading(context) if context.history else self.type.dimension.accumulates or standing is False
        )
        if measured and any(period.start < day < period.end for day in self.changes):
            hint = f"date each value from its bill's first day, and list those days under {METER_READS}"
            if context.history:
                yield error(
                    "blended-input", f"{self.name} changes inside the earlier bill of {period}", self.span, hint
                )
            else:
                message = f"{self.name} changes inside the bill of {period}, so its values are averaged by days"
                yield warning("blended-input", message, self.span, hint)

    def _is_reading(self, context: InputContext) -> bool:
        standing = context.use.standing
        return is_measured(self.type) if standing is None else not standing

    def _dated_field(self, dated: Dated[Stated], context: InputContext, doubts: list[Diagnostic]) -> Field:
        current, bill = dated.on(context.day), context.period
        if not current:
            return self._missing(f"has no value for {context.day}: {self._coverage(dated)}", context, dated=True)
        outcome = verdict(dated, self.type, bill, context.use) if self.from_caller else "holds"
        if outcome != "holds":
            since = max(start for start in dated.starts if start <= context.day)
            hint = f"give this bill's value from {bill.start}; or, if it holds until changed, declare `standing: yes`"
            if outcome == "missing":
                message = f"{self.name} has no value for the bill of {bill}: that from {since} is another bill's"
                hint = "bill from one of its read dates to the next" if dated.by_bill else hint
                finding = error("missing-data", message, self.span, hint).about(self.name)
                return void(self.type.kind, [fault_of(finding, missing=True)])
            message = f"{self.name} has no value of its own for the bill of {bill}, so that from {since} is used"
            doubts.append(warning("runs-on", message, self.span, hint).about(self.name))
        return self._field(current, context, doubts, dated=True)

    def _field(self, stated: Stated, context: InputContext, doubts: list[Diagnostic], *, dated: bool) -> Field:
        match stated:
            case Dated():
                return self._dated_field(stated, context, doubts)
            case Labelled():
                fields = [self._field(inner, context, doubts, dated=dated) for inner in stated.values.values()]
                axis = Axis.named(stated.axis, [Label(label) for label in stated.values], self.name)
                universal = axis.unlabelled and (not self.from_caller or _holds_for_any_label(self.type, fields[0]))
                return stack(fields, replace(axis, universal=universal))
            case Single(value=Window() | Schedule() as timing):
                return timing_field(
                    self.name, timing, grid(context.period, context.zone, self.type.step or DAY), self.span
                )
        if context.history and self.from_caller and not dated and self._is_reading(context):
            lack = f"is needed for the earlier bill of {context.period}, and has only one value, with no date"
            return self._missing(lack, context, dated=False)
        if context.use.standing is False and context.use.has_other_bills and self.from_caller:
            return self._missing("is a reading of one bill, and has only one value for several", context, dated=False)
        if isinstance(stated, CustomerValues):
            return stated.field
        return Field(data_of(stated.value))  # type: ignore[arg-type]

    def _missing(self, lack: str, context: InputContext, *, dated: bool) -> Field:
        finding = error("missing-data", f"{self.name} {lack}", self.span, self._how_to_add(context.day, dated=dated))
        return void(self.type.kind, [fault_of(finding.about(self.name), missing=True)])

    def _coverage(self, dated: Dated[Stated]) -> str:
        return f"it covers {dated.coverage()}"

    def _how_to_add(self, day: date, *, dated: bool) -> str:
        if dated:
            return f"add a value for {day:%Y-%m}"
        return f"give it by month, as in {{{day:%Y-%m}: ...}}, or from a date on, as in {{{day}: ...}}"


def _holds_for_any_label(kind: Type, field: Field) -> bool:
    """One price or one zero holds for every label. One amount or count might instead be their total."""
    return kind.kind != "number" or kind.dimension.is_price or not field.numbers.signs().any()


@lru_cache(maxsize=1024)
def timing_field(name: str, timing: Window | Schedule, intervals: Grid, span: Span) -> Field:
    axes = (Axis.of_time(intervals),)
    if isinstance(timing, Window):
        return Field(timing.on(intervals), axes)
    members, labels = timing.on(intervals), np.array(list(timing.windows))
    wrong = members.sum(axis=0) != 1

    def explain(_: int) -> Diagnostic:
        at = int(wrong.argmax())
        return schedule_flaw(name, intervals.label(at), labels[members[:, at]].tolist(), span)

    faults = (Fault("invalid", wrong, explain),) if wrong.any() else ()
    return Field(labels[members.argmax(axis=0)], axes, faults, tuple(timing.windows))


def schedule_flaw(name: str, when: str, labels: list[str], span: Span) -> Diagnostic:
    if labels:
        hint = "narrow one of them, or leave the other out of it with `except`"
        return error("schedule-overlap", f"in {name}, {listed(labels)} overlap at {when}", span, hint)
    return error(
        "schedule-gap", f"{name} has no label for {when}", span, "widen a window, or make one label `otherwise`"
    )


class SeriesSource:
    """Interval data, opened only if it is needed. `leading_axes` has the customer's axis, if its samples do."""

    changes = ()

    def __init__(
        self,
        name: str,
        kind: Type,
        opener: Callable[[], Series],
        span: Span,
        findings: tuple[Diagnostic, ...],
        leading_axes: tuple[Axis, ...] = (),
    ) -> None:
        self._name, self._type, self._open, self._span, self._findings = name, kind, opener, span, findings
        self._leading_axes = leading_axes
        self._fetched: dict[Period, InputValue] = {}

    @cached_property
    def _series(self) -> Series | LeafwiseError:
        try:
            return self._open()
        except LeafwiseError as problem:
            return problem

    def fetch(self, context: InputContext) -> InputValue:
        if context.period not in self._fetched:
            try:
                self._fetched[context.period] = self._sample(grid(context.period, context.zone, self._type.step or DAY))
            except LeafwiseError as problem:
                self._fetched[context.period] = BrokenSource(self._type, problem.at(self._span)).fetch(context)
        return self._fetched[context.period]

    def findings_throughout(self) -> list[Diagnostic]:
        """Findings that the values of any period carry."""
        series = self._series
        return [*self._findings, *(series.readings.findings if isinstance(series, MeasuredSeries) else ())]

    def _sample(self, intervals: Grid) -> InputValue:
        if isinstance(series := self._series, LeafwiseError):
            raise series
        sample = series.sample(intervals)
        named = [Axis.named(axis, series.labels or [Label("")], self._name) for axis in self._type.axes]
        axes = (*self._leading_axes, *named, Axis.of_time(intervals))
        field = Field(sample.numbers, axes, tuple(map(self._with_span, sample.faults)))
        return InputValue(field, series.origin, self._span, (*self._findings, *sample.findings))

    def _with_span(self, fault: Fault) -> Fault:
        return replace(fault, explain=lambda customer: fault.explain(customer).at(self._span))
