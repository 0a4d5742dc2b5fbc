"""A trial: inputs to run on the engine, as an inputs file has them and as a finding words them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from fractions import Fraction
from typing import Any

from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Diagnostic, counted, listed
from leafwise.values.numbers import full_text
from leafwise.values.periods import Period, add_months, grid, local_time, step_name

TrialValue = Fraction | bool | str


@dataclass(frozen=True)
class TrialSeries:
    """One value over time."""

    value: TrialValue
    lead: int = 0
    """How many intervals at the start have the value `first`; or how many bills, in a trial that looks back."""
    first: TrialValue = ""


@dataclass(frozen=True)
class TrialInput:
    kind: Type
    by_label: dict[tuple[str, ...], TrialSeries]
    """A series for each combination of labels. The value of a window, or of a schedule's label, is its hours."""


@dataclass(frozen=True)
class Trial:
    period: Period
    zone: tzinfo
    input_values: dict[str, TrialInput]
    bills_back: int = 0
    dated: bool = False
    """Whether the period can matter."""

    def inputs(self) -> dict[str, object]:
        """The trial's inputs, as an inputs file has them."""
        document: dict[str, Any] = {}
        for name, trial_input in self.input_values.items():
            for labels, series in trial_input.by_label.items():
                *path, last = name, *labels
                holder = document
                for key in path:
                    holder = holder.setdefault(key, {})
                holder[last] = self._written(series, trial_input.kind)
        return document

    def _written(self, series: TrialSeries, kind: Type) -> object:
        start, text = self.period.start, value_text(series.value, kind, self.zone)
        if kind.step and kind.kind != "number":
            return text if text == "otherwise" else {"hours": text}
        if self.bills_back:
            months = [add_months(start, index) for index in range(-self.bills_back, 1)]
            first = value_text(series.first, kind, self.zone)
            texts = [first if index < series.lead else text for index in range(len(months))]
            if kind.step:
                return {f"{month:%Y-%m}": {"each": written} for month, written in zip(months, texts, strict=True)}
            return {str(months[index]): texts[index] for index in (0, series.lead)}
        if not kind.step or not series.lead:
            return {"each": text} if kind.step else text
        rest = len(grid(self.period, self.zone, kind.step)) - series.lead
        values = [value_text(series.first, kind, self.zone)] * series.lead + [text] * rest
        begins = value_text(Fraction(int(grid(self.period, self.zone, kind.step).edges[0])), Type("time"), self.zone)
        return {"start": begins, "every": step_name(kind.step), "values": values}

    def input_text(self, name: str) -> str:
        trial_input = self.input_values[name]
        kind, by_label = trial_input.kind, trial_input.by_label
        parts = [" ".join((*labels, self._series_text(series, kind))) for labels, series in by_label.items()]
        return parts[0] if () in by_label else f"({', '.join(parts)})"

    def _series_text(self, series: TrialSeries, kind: Type) -> str:
        text = value_text(series.value, kind, self.zone)
        step = step_name(kind.step) if kind.step and kind.kind == "number" else ""
        per_step = step and f" in each {step}"
        if not series.lead:
            return text + per_step
        first = value_text(series.first, kind, self.zone)
        if self.bills_back:
            change = add_months(self.period.start, series.lead - self.bills_back)
            return f"{first}{per_step} until {change} and then {text}"
        span = step if series.lead == 1 else counted(series.lead, "interval" if " " in step else step)
        return f"{first} in the first {span} and then {text}"

    def __str__(self) -> str:
        """`with Load = 1 kW and Loss = 0.5`, and the days if they matter."""
        values = listed((f"{name} = {self.input_text(name)}" for name in self.input_values), most=12)
        days = f"{'on' if self.period.days == 1 else 'for'} {self.period}" if self.dated else ""
        return ", ".join(filter(None, (values and f"with {values}", days))) or "whatever the inputs"

    def raised(self, name: str, rise: Fraction) -> "Trial":
        """The trial with one input higher: on this bill, or in the leading intervals of a series."""

        def higher(series: TrialSeries) -> TrialSeries:
            if series.lead and not self.bills_back:
                return replace(series, first=Fraction(series.first) + rise)
            return replace(series, value=Fraction(series.value) + rise)

        trial_input = self.input_values[name]
        by_label = {labels: higher(series) for labels, series in trial_input.by_label.items()}
        return replace(self, input_values=self.input_values | {name: replace(trial_input, by_label=by_label)})


def value_text(value: TrialValue, kind: Type, zone: tzinfo) -> str:
    """A value written exactly, as it would be typed."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if kind.kind == "date":
        return str(date.fromordinal(int(value)))
    if kind.kind == "time":
        return local_time(int(value), zone).isoformat(timespec="seconds" if int(value) % 60 else "minutes")
    return kind.unit.around(full_text(value / kind.unit.factor))


@dataclass(frozen=True)
class TrialResult:
    values: dict[tuple[str, ...], TrialValue]
    """Each element by its labels, numbers being in base units. Empty if there is an error."""
    errors: tuple[Diagnostic, ...] = ()

    def paired_with(self, other: "TrialResult") -> Iterator[tuple[tuple[str, ...], TrialValue, TrialValue]]:
        """The elements that both results have. A single value is paired with every element of the other result."""
        for labels in self.values if len(self.values) >= len(other.values) else other.values:
            ours, theirs = (result.values.get(labels, result.values.get(())) for result in (self, other))
            if ours is not None and theirs is not None:
                yield labels, ours, theirs


def shown_pair(a: TrialValue, b: TrialValue, kinds: tuple[Type, Type], zone: tzinfo) -> tuple[str, str]:
    """Two results, rounded for reading unless that would hide the difference between them."""
    if isinstance(a, Fraction) and isinstance(b, Fraction) and kinds[0].kind == "number":
        are_close = 0 < abs(a - b) * 10_000 < max(abs(a), abs(b))
        if not are_close:
            return kinds[0].unit.show(a), kinds[1].unit.show(b)
    return value_text(a, kinds[0], zone), value_text(b, kinds[1], zone)
