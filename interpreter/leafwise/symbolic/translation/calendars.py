"""Windows and schedules as conditions on one arbitrary moment: its place in the year, its weekday and its minute."""

from calendar import monthrange
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction

from leafwise.symbolic.algebra import Algebra, state
from leafwise.symbolic.polynomials import Atom, Condition, Sign
from leafwise.symbolic.shapes import Shape
from leafwise.symbolic.table_data import ContentIds
from leafwise.values.calendars import DayRule, Schedule, Window
from leafwise.values.periods import DAY

_MINUTE, _MINUTES_IN_A_DAY = 60, 1440
_LEAP_YEAR = 2000
_Span = tuple[Fraction | int, Fraction | int]
"""A start, and an end that is left out. If the end is not after the start, the span wraps round."""


class CalendarFacts:
    def __init__(self, algebra: Algebra, content_ids: ContentIds, zone: str) -> None:
        self._algebra, self._content_ids, self._zone = algebra, content_ids, zone

    def of_window(self, holds: Condition, window: Window) -> Iterator[Condition]:
        """`holds` is true just when the window's conditions are."""
        meets = self._algebra.all_of(*self._conditions(window))
        yield self._algebra.if_else(holds, meets, ~meets)

    def of_schedule(self, label: Atom, schedule: Schedule) -> Iterator[Condition]:
        """A label is taken only in its own window, and `otherwise` only outside them all."""
        algebra = self._algebra
        windows = {text: self._window(window) for text, window in schedule.windows.items() if window}
        outside = ~algebra.any_of(*windows.values())
        for text in schedule.windows:
            # Without `otherwise`, a moment outside every window is an error, and may have any label.
            allowed = windows.get(text, outside)
            if len(windows) == len(schedule.windows):
                allowed = algebra.any_of(allowed, outside)
            yield algebra.any_of(~algebra.is_text(label, text), allowed)

    def _window(self, window: Window) -> Sign:
        key = self._content_ids.of_timing(window), self._zone, True, True
        holds = self._algebra.boolean("data", key, Shape(window.step))
        state(holds.expr, "calendar", lambda: self.of_window(holds, window))
        return holds

    def _conditions(self, window: Window) -> Iterator[Condition]:
        if window.hours is not None:
            hours = ((start % _MINUTES_IN_A_DAY, end % _MINUTES_IN_A_DAY) for start, end in window.hours)
            yield self._in_spans("minute", _MINUTE, (0, _MINUTES_IN_A_DAY), hours)
        if window.weekdays is not None:
            yield self._in_spans("weekday", DAY, (0, 7), _runs(window.weekdays))
        if window.months is not None:
            yield self._in_spans("month", DAY, (1, 13), _runs(window.months))
        if window.dates is not None:
            yield self._on_dates(window.dates)
        for options in window.during:
            yield self._algebra.any_of(*map(self._window, options))
        for inner in window.excepting:
            yield ~self._window(inner)

    def _on_dates(self, dates: tuple[tuple[DayRule, DayRule], ...]) -> Condition:
        """Days that move from year to year, as holidays do, may fall anywhere."""
        if not all(
            _is_fixed(first) and _is_fixed(last) and (first.month, first.day) != (2, 29) for first, last in dates
        ):
            return self._algebra.boolean("dates", (dates, self._zone), Shape(DAY))
        return self._in_spans("month", DAY, (1, 13), ((_place(first, 0), _place(last, 1)) for first, last in dates))

    def _in_spans(self, role: str, step: int, whole: _Span, spans: Iterable[_Span]) -> Condition:
        algebra = self._algebra
        name: Hashable = self._zone
        moment = algebra.unknown(role, name, Shape(step), {"min": Fraction(whole[0]), "below": Fraction(whole[1])})
        options = []
        for start, end in spans:
            sides = algebra.within(moment, {"min": Fraction(start)}), algebra.within(moment, {"below": Fraction(end)})
            options.append(algebra.all_of(*sides) if start < end else algebra.any_of(*sides))
        return algebra.any_of(*options)


def _runs(members: frozenset[int]) -> Iterator[_Span]:
    starts = sorted(member for member in members if member - 1 not in members)
    return zip(starts, sorted(member + 1 for member in members if member + 1 not in members), strict=True)


def _is_fixed(rule: DayRule) -> bool:
    is_plain = bool(rule.month) and rule == DayRule(rule.month, rule.day)
    return is_plain and rule.day <= monthrange(_LEAP_YEAR, rule.month or 1)[1]


def _place(rule: DayRule, days_after: int) -> Fraction:
    """Where a day starts in the year, in months: June 16 is 6.5."""
    assert rule.month
    return rule.month + Fraction(rule.day - 1 + days_after, monthrange(_LEAP_YEAR, rule.month)[1])
