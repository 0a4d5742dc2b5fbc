"""Where the values of inputs, tables and calendars come from."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np

from leafwise.books.entries import METER_READS
from leafwise.books.model import Labelled, Single, Stated
from leafwise.books.stated_values import parts
from leafwise.compiler.functions import data_of
from leafwise.compiler.terms import Type
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, note, warning
from leafwise.engine.selection import fault_of, void
from leafwise.values.calendars import Schedule, Window
from leafwise.values.dated import Dated
from leafwise.values.fields import Axis, Field, stack
from leafwise.values.periods import DAY, Grid, Period, grid
from leafwise.values.series import Fault, Label, Series
from leafwise.values.units import POWER


@dataclass(frozen=True, slots=True)
class InputContext:
    period: Period
    zone: tzinfo
    day: date
    """The day whose dated values apply."""
    history: bool
    """Whether the period comes before those being billed."""


@dataclass(frozen=True)
class InputValue:
    field: Field
    origin: str
    span: Span | None = None
    findings: tuple[Diagnostic, ...] = ()


class InputSource(Protocol):
    @property
    def changes(self) -> Collection[date]:
        """The days on which the value may change."""

    def fetch(self, occasion: InputContext) -> InputValue:
        """Never raises: what is wrong is among the field's faults."""


class BrokenSource:
    changes = ()

    def __init__(self, kind: Type, problem: LeafwiseError) -> None:
        self._supplied = InputValue(void(kind.kind, map(fault_of, problem.diagnostics)), "")

    def fetch(self, occasion: InputContext) -> InputValue:
        return self._supplied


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

    def fetch(self, occasion: InputContext) -> InputValue:
        stated, since = self.stated, ""
        if isinstance(stated, Dated) and (current := stated.on(occasion.day)):
            since = f", from {max(day for day in stated.starts if day <= occasion.day)}"
            span = self.span if isinstance(current, Dated) else current.node.span
        else:
            span = self.span
        try:
            field = self._field(stated, occasion, dated=False)
        except LeafwiseError as problem:
            return BrokenSource(self.type, problem.at(span)).fetch(occasion)
        findings = (*self.findings, *self._doubts(occasion))
        if errors := [found for found in findings if found.severity == "error"]:
            return BrokenSource(self.type, LeafwiseError(*errors)).fetch(occasion)
        return InputValue(field, (self.origin or str(replace(span, column=None))) + since, span, findings)

    def _doubts(self, occasion: InputContext) -> Iterator[Diagnostic]:
        """A bill has one peak and one amount of energy, which an average of two by days is not."""
        if not self.from_caller or self.type.kind != "number":
            return
        period = occasion.period
        if occasion.history and not self.changes and not is_measured(self.type):
            yield note("noted", f"{self.name} has one value, which is taken for earlier bills too", self.span)
        measured = is_measured(self.type) if occasion.history else self.type.dimension.accumulates
        if measured and any(period.start < day < period.end for day in self.changes):
            hint = f"date each value from its bill's first day, and list those days under {METER_READS}"
            if occasion.history:
                yield error(
                    "blended-input", f"{self.name} changes inside the earlier bill of {period}", self.span, hint
                )
            else:
                message = f"{self.name} changes inside the bill of {period}, so its values are averaged by days"
                yield warning("blended-input", message, self.span, hint)

    def _field(self, stated: Stated, occasion: InputContext, *, dated: bool) -> Field:
        match stated:
            case Dated():
                if current := stated.on(occasion.day):
                    return self._field(current, occasion, dated=True)
                message = f"{self.name} has no value for {occasion.day}: it covers {stated.coverage()}"
                return self._missing(message, f"add a value for {occasion.day:%Y-%m}")
            case Labelled():
                fields = [self._field(inner, occasion, dated=dated) for inner in stated.values.values()]
                axis = Axis.named(stated.axis, [Label(label) for label in stated.values], self.name)
                universal = axis.unlabelled and (not self.from_caller or holds_for_any(self.type, fields[0]))
                return stack(fields, replace(axis, universal=universal))
            case Single(value=Window() | Schedule() as timing):
                return timing_field(
                    self.name, timing, grid(occasion.period, occasion.zone, self.type.step or DAY), self.span
                )
        if occasion.history and self.from_caller and not dated and is_measured(self.type):
            return self._missing(*no_history(self.name, occasion))
        return Field(data_of(stated.value))  # type: ignore[arg-type]

    def _missing(self, message: str, hint: str) -> Field:
        return void(self.type.kind, [fault_of(error("missing-data", message, self.span, hint), missing=True)])


def holds_for_any(kind: Type, field: Field) -> bool:
    """One price or one zero holds for every label. One amount or count might instead be their total."""
    return kind.kind != "number" or kind.dimension.is_price or not field.data.signs().any()


def is_measured(kind: Type) -> bool:
    """Whether it is the sort of value that differs on every bill, so that one bill's says nothing of another's."""
    return kind.kind == "number" and (kind.dimension.accumulates or kind.dimension == POWER)


def no_history(name: str, occasion: InputContext) -> tuple[str, str]:
    message = f"{name} is needed for the earlier bill of {occasion.period}, and has only one value, with no date"
    return (
        message,
        f"give it by month, as in {{{occasion.day:%Y-%m}: ...}}, or from a date on, as in {{{occasion.day}: ...}}",
    )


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
    """Interval data, opened only if it is needed."""

    changes = ()

    def __init__(
        self, name: str, kind: Type, opener: Callable[[], Series], span: Span, findings: tuple[Diagnostic, ...] = ()
    ) -> None:
        self._name, self._type, self._open, self._span, self._findings = name, kind, opener, span, findings
        self._fetched: dict[Period, InputValue] = {}

    @cached_property
    def _series(self) -> Series | LeafwiseError:
        try:
            return self._open()
        except LeafwiseError as problem:
            return problem

    def fetch(self, occasion: InputContext) -> InputValue:
        if occasion.period not in self._fetched:
            try:
                self._fetched[occasion.period] = self._sample(
                    grid(occasion.period, occasion.zone, self._type.step or DAY)
                )
            except LeafwiseError as problem:
                self._fetched[occasion.period] = BrokenSource(self._type, problem.at(self._span)).fetch(occasion)
        return self._fetched[occasion.period]

    def _sample(self, intervals: Grid) -> InputValue:
        if isinstance(series := self._series, LeafwiseError):
            raise series
        sample = series.sample(intervals)
        named = [Axis.named(axis, series.labels or [Label("")], self._name) for axis in self._type.axes]
        field = Field(sample.numbers, (*named, Axis.of_time(intervals)), tuple(map(self._placed, sample.faults)))
        return InputValue(field, series.origin, self._span, (*self._findings, *sample.findings))

    def _placed(self, fault: Fault) -> Fault:
        return replace(fault, explain=lambda customer: fault.explain(customer).at(self._span))
