"""Compares the data in tables and calendars: whether two are the same, and on which days they differ."""

from datetime import date
from typing import NamedTuple

import numpy as np

from leafwise.books.model import Labelled, Single, Stated
from leafwise.books.stated_values import parts
from leafwise.values.calendars import Schedule, Window
from leafwise.values.dated import Dated
from leafwise.values.periods import ONE_DAY

FIRST_DAY, LAST_DAY = date(1900, 1, 1), date(2199, 12, 31)


class ContentIds:
    """Gives each stated value a number, which is the same for two values that are written alike."""

    def __init__(self) -> None:
        self._numbers: dict[object, int] = {}
        self._known: dict[Window | Schedule, int] = {}

    def of(self, stated: "Stated | None") -> int:
        key: object = None
        match stated:
            case Single(value=Window() | Schedule() as timing):
                return self.of_timing(timing)
            case Single():
                key = type(stated.value), stated.value
            case Labelled():
                key = stated.axis, frozenset((label, self.of(inner)) for label, inner in stated.values.items())
            case Dated():
                key = stated.starts, tuple(map(self.of, stated.values))
        return self._numbers.setdefault(key, len(self._numbers))

    def of_timing(self, timing: Window | Schedule) -> int:
        if timing not in self._known:
            key: object
            if isinstance(timing, Schedule):
                key = frozenset((label, window and self.of_timing(window)) for label, window in timing.windows.items())
            else:
                groups = (tuple(map(self.of_timing, group)) for group in (timing.excepting, *timing.during))
                key = timing.months, timing.weekdays, timing.dates, timing.hours, *groups
            self._known[timing] = self._numbers.setdefault(key, len(self._numbers))
        return self._known[timing]


def starts(stated: Stated) -> list[date]:
    return sorted({day for part in parts(stated) if isinstance(part, Dated) for day in part.starts})


def cells(stated: "Stated | None", day: date) -> dict[tuple[str, ...], Single]:
    """The values in force on a day, by their labels."""
    match stated:
        case Single():
            return {(): stated}
        case Labelled():
            rows = ((label, cells(inner, day)) for label, inner in stated.values.items())
            return {(label, *labels): cell for label, row in rows for labels, cell in row.items()}
        case Dated():
            return cells(stated.on(day), day)
    return {}


class CellChange(NamedTuple):
    since: date
    labels: tuple[str, ...]
    old: Single | None
    new: Single | None


def differences(old: Stated, new: Stated, first: date = FIRST_DAY, last: date = LAST_DAY) -> list[CellChange]:
    """The cells in which two values differ between those days, in order of date."""
    content_ids = ContentIds()
    if content_ids.of(old) == content_ids.of(new):
        return []
    days = sorted({first, *(day for day in (*starts(old), *starts(new)) if first < day <= last)})
    changes: dict[object, CellChange] = {}
    for day, end in zip(days, (*days[1:], last + ONE_DAY), strict=True):
        before, after = cells(old, day), cells(new, day)
        for labels in before | after:
            a, b = before.get(labels), after.get(labels)
            if content_ids.of(a) == content_ids.of(b) or (labels, a, b) in changes:
                continue
            since: date | None = day
            if a and b and isinstance(a.value, Window | Schedule) and isinstance(b.value, Window | Schedule):
                since = _first_difference(a.value, b.value, day, end)
            if since:
                changes[labels, a, b] = CellChange(since, labels, a, b)
    return list(changes.values())


def _first_difference(a: Window | Schedule, b: Window | Schedule, start: date, end: date) -> date | None:
    days = np.arange(np.datetime64(start), np.datetime64(end))[:, None]
    minutes = np.array(sorted(a.boundaries | b.boundaries))
    if isinstance(a, Window) and isinstance(b, Window):
        unlike = a.holds(days, minutes) != b.holds(days, minutes)
    elif isinstance(a, Schedule) and isinstance(b, Schedule) and a.windows.keys() == b.windows.keys():
        order = [list(b.windows).index(label) for label in a.windows]
        unlike = (a.members(days, minutes) != b.members(days, minutes)[order]).any(axis=0)
    else:
        return start
    return start + ONE_DAY * int(unlike.any(axis=1).argmax()) if unlike.any() else None
