"""Inputs to try on the real evaluator, which has the last word on every counterexample."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from fractions import Fraction
from typing import Any

from leafwise.compiler.terms import Type
from leafwise.diagnostics import Diagnostic, counted, listed
from leafwise.values.numbers import full_text
from leafwise.values.periods import Period, add_months, grid, local_time, step_name

Plain = Fraction | bool | str


@dataclass(frozen=True)
class TrialSeries:
    """One value over time."""

    value: Plain
    lead: int = 0
    """How many intervals at the start have the value `first`; or how many bills, in a trial that looks back."""
    first: Plain = ""


@dataclass(frozen=True)
class Setting:
    kind: Type
    courses: dict[tuple[str, ...], TrialSeries]
    """By their labels. A schedule has one for each of its labels, and a window's value is its hours."""


@dataclass(frozen=True)
class Trial:
    period: Period
    zone: tzinfo
    settings: dict[str, Setting]
    bills_back: int = 0
    dated: bool = False
    """Whether the period can matter."""

    def inputs(self) -> dict[str, object]:
        """As an inputs file has them."""
        found: dict[str, Any] = {}
        for name, setting in self.settings.items():
            for labels, course in setting.courses.items():
                *path, last = name, *labels
                holder = found
                for key in path:
                    holder = holder.setdefault(key, {})
                holder[last] = self._written(course, setting.kind)
        return found

    def _written(self, course: TrialSeries, kind: Type) -> object:
        start, text = self.period.start, spelt(course.value, kind, self.zone)
        if kind.step and kind.kind != "number":
            return text if text == "otherwise" else {"hours": text}
        if self.bills_back:
            months = [add_months(start, at) for at in range(-self.bills_back, 1)]
            texts = [spelt(course.first, kind, self.zone) if at < course.lead else text for at in range(len(months))]
            if kind.step:
                return {f"{month:%Y-%m}": {"each": each} for month, each in zip(months, texts, strict=True)}
            return {str(months[at]): texts[at] for at in (0, course.lead)}
        if not kind.step or not course.lead:
            return {"each": text} if kind.step else text
        rest = len(grid(self.period, self.zone, kind.step)) - course.lead
        values = [spelt(course.first, kind, self.zone)] * course.lead + [text] * rest
        begins = spelt(Fraction(int(grid(self.period, self.zone, kind.step).edges[0])), Type("time"), self.zone)
        return {"start": begins, "every": step_name(kind.step), "values": values}

    def words(self, name: str) -> str:
        setting = self.settings[name]
        parts = [" ".join((*labels, self._told(course, setting.kind))) for labels, course in setting.courses.items()]
        return parts[0] if () in setting.courses else f"({', '.join(parts)})"

    def _told(self, course: TrialSeries, kind: Type) -> str:
        text = spelt(course.value, kind, self.zone)
        step = step_name(kind.step) if kind.step and kind.kind == "number" else ""
        each = step and f" in each {step}"
        if not course.lead:
            return text + each
        first = spelt(course.first, kind, self.zone)
        if self.bills_back:
            return f"{first}{each} until {add_months(self.period.start, course.lead - self.bills_back)} and then {text}"
        span = step if course.lead == 1 else counted(course.lead, "interval" if " " in step else step)
        return f"{first} in the first {span} and then {text}"

    def __str__(self) -> str:
        """`with Load = 1 kW and Loss = 0.5`, and the days if they matter."""
        values = listed((f"{name} = {self.words(name)}" for name in self.settings), most=12)
        days = f"{'on' if self.period.days == 1 else 'for'} {self.period}" if self.dated else ""
        return ", ".join(filter(None, (values and f"with {values}", days))) or "whatever the inputs"

    def raised(self, name: str, rise: Fraction) -> "Trial":
        """With an input higher: in this bill, or in the first stretch of a series."""

        def higher(course: TrialSeries) -> TrialSeries:
            if course.lead and not self.bills_back:
                return replace(course, first=Fraction(course.first) + rise)
            return replace(course, value=Fraction(course.value) + rise)

        setting = self.settings[name]
        courses = {labels: higher(course) for labels, course in setting.courses.items()}
        return replace(self, settings=self.settings | {name: replace(setting, courses=courses)})


def spelt(value: Plain, kind: Type, zone: tzinfo) -> str:
    """Exactly, and as it would be typed."""
    if not isinstance(value, Fraction):
        return value if isinstance(value, str) else "yes" if value else "no"
    if kind.kind == "date":
        return str(date.fromordinal(int(value)))
    if kind.kind == "time":
        return local_time(int(value), zone).isoformat(timespec="seconds" if int(value) % 60 else "minutes")
    number, unit = value / kind.unit.factor, kind.unit.text
    text = full_text(number)
    if unit == "$":
        return f"-${text[1:]}" if number < 0 else f"${text}"
    return f"{text}%" if unit == "%" else f"{text} {unit}".rstrip()


@dataclass(frozen=True)
class TrialResult:
    values: dict[tuple[str, ...], Plain]
    """Each element by its labels, numbers being in base units. Empty if there is an error."""
    errors: tuple[Diagnostic, ...] = ()

    def alongside(self, other: "TrialResult") -> Iterator[tuple[tuple[str, ...], Plain, Plain]]:
        """The elements that both have. A lone value goes with every element of the other."""
        for labels in self.values if len(self.values) >= len(other.values) else other.values:
            ours, theirs = (each.values.get(labels, each.values.get(())) for each in (self, other))
            if ours is not None and theirs is not None:
                yield labels, ours, theirs


def shown_pair(a: Plain, b: Plain, kinds: tuple[Type, Type], zone: tzinfo) -> tuple[str, str]:
    """Two results, rounded for reading unless that would hide the difference between them."""
    rounded = [
        kind.unit.show(value) if isinstance(value, Fraction) and kind.kind == "number" else spelt(value, kind, zone)
        for value, kind in zip((a, b), kinds, strict=True)
    ]
    if isinstance(a, Fraction) and isinstance(b, Fraction) and 0 < abs(a - b) * 10_000 < max(abs(a), abs(b)):
        return spelt(a, kinds[0], zone), spelt(b, kinds[1], zone)
    return rounded[0], rounded[1]
