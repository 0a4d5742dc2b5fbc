"""Holidays, windows and schedules, as analysts write them."""

import re
from calendar import monthrange
from collections import abc
from dataclasses import replace
from datetime import tzinfo
from typing import TypeVar

from leafwise import limits
from leafwise.books.yaml_nodes import Mapping, Node, Scalar, Sequence, as_list, parsed
from leafwise.diagnostics import LeafwiseError, error, listed, quoted, suggestion
from leafwise.values.calendars import DayRule, Schedule, Window
from leafwise.values.periods import parse_date

T = TypeVar("T")

_MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "1st": 1, "2nd": 2, "3rd": 3, "4th": 4, "last": -1}
_DAY_TYPES = {"weekdays": "mon-fri", "weekday": "mon-fri", "weekends": "sat-sun", "weekend": "sat-sun"}
_RANGE = r"\s*[-–—]\s*|\s+(?:to|through)\s+"
_DATE_RANGE = r"\s+[-–—]\s+|\s+(?:to|through)\s+|\s*[-–—]\s*(?=[a-z])"


def _bad(what: str, text: str, hint: str) -> LeafwiseError:
    return LeafwiseError(error("bad-calendar", f"{quoted(text)} is not {what}", hint=hint))


class Calendar:
    """A book's time zone, and the named holidays and windows that other windows may refer to."""

    def __init__(self, zone: tzinfo, holidays: Mapping | None, windows: dict[str, Node]) -> None:
        self.zone = zone
        self._holidays = holidays
        self._nodes = windows
        self._read: dict[str, Window] = {}
        self._reading: list[str] = []

    def named(self, name: str) -> Window:
        if name in self._reading or len(self._reading) > limits.YAML_DEPTH:
            message = f"the window {name} is defined through itself, or through more than {limits.YAML_DEPTH} others"
            raise LeafwiseError(error("cycle", message, hint="give its days and hours directly"))
        if name not in self._read:
            self._reading.append(name)
            try:
                self._read[name] = self._first_reading(name)
            finally:
                self._reading.pop()
        return self._read[name]

    def _first_reading(self, name: str) -> Window:
        if name in self._nodes:
            return self.window(self._nodes[name])
        if name == "holidays" and self._holidays is not None:
            return Window(dates=tuple((rule, rule) for rule in map(_holiday, self._holidays.entries.values())))
        hint = "list them under `holidays`" if name == "holidays" else suggestion(name, self._nodes, "windows")
        raise LeafwiseError(error("unknown-name", f"there is no window named {quoted(name)}", hint=hint))

    def window(self, node: Node) -> Window:
        """A mapping of conditions, a window's name, a date, or a list of these, any of which will do."""
        if isinstance(node, Sequence):
            return Window(during=(tuple(map(self.window, node.items)),)) if node.items else Window(dates=())
        if not isinstance(node, Mapping):
            return parsed(node, lambda text: Window(dates=(_dates(text),)) if text[:1].isdigit() else self.named(text))
        for key, value in node.entries.items():
            if not as_list(value):
                hint = "give it a value or remove it; inside { }, put several values in [ ], as in {days: [Sat, Sun]}"
                raise LeafwiseError(error("bad-calendar", f"{quoted(key)} has no value", node.keys[key].span, hint))
        node.allow("months", "dates", "days", "hours", "during", "except")

        def read(key: str, parse: abc.Callable[[str], T]) -> tuple[T, ...] | None:
            lists = (
                parsed(item, lambda text: [parse(part.strip()) for part in text.split(",")])
                for item in as_list(node.entries.get(key))
            )
            return tuple(value for values in lists for value in values) or None

        months = read("months", lambda text: _cycle(text, _MONTHS, "a month", "Jun or Jun-Sep"))
        during = [read("days", self._days), tuple(map(self.window, as_list(node.entries.get("during"))))]
        return Window(
            months=frozenset(month + 1 for group in months for month in group) if months else None,
            dates=read("dates", _dates),
            hours=read("hours", _hours),
            during=tuple(options for options in during if options),
            excepting=tuple(map(self.window, as_list(node.entries.get("except")))),
        )

    def _days(self, text: str) -> Window:
        if text.lower() == "holidays":
            return self.named("holidays")
        days = _cycle(_DAY_TYPES.get(text.lower(), text), _WEEKDAYS, "a day", "Sat, Mon-Fri, weekends or holidays")
        return Window(weekdays=frozenset(days))

    def schedule(self, node: Node) -> Schedule:
        if not isinstance(node, Mapping) or not node.entries:
            hint = "write it like {on_peak: {days: Mon-Fri, hours: 07:00-21:00}, off_peak: otherwise}"
            raise LeafwiseError(error("bad-calendar", "a schedule gives each label its window", node.span, hint))
        rest = [
            label for label, value in node.entries.items() if isinstance(value, Scalar) and value.text == "otherwise"
        ]
        if len(rest) > 1:
            message = f"{listed(rest)} cannot all be `otherwise`"
            raise LeafwiseError(error("bad-calendar", message, node.keys[rest[1]].span, "give all but one a window"))
        return Schedule({label: None if label in rest else self.window(value) for label, value in node.entries.items()})


def _position(word: str, names: abc.Sequence[str]) -> int | None:
    word = word.lower().rstrip(".")
    return next((at for at, name in enumerate(names) if len(word) >= 3 and f"{name}s".startswith(word)), None)


def _cycle(text: str, names: abc.Sequence[str], what: str, example: str) -> list[int]:
    """The positions in `Jun`, `Oct-May` or `Mon-Fri`. Months may be numbers as well."""
    ends = [
        int(word) - 1 if names is _MONTHS and re.fullmatch(r"0?[1-9]|1[0-2]", word) else _position(word, names)
        for word in re.split(_RANGE, text)
    ]
    first, last = ends[0], ends[-1]
    if first is None or last is None or len(ends) > 2:
        raise _bad(what, text, f"write it like {example}")
    return [(first + count) % len(names) for count in range((last - first) % len(names) + 1)]


def _hours(text: str) -> tuple[int, int]:
    minutes, lower = [], text.lower()
    # Tariffs print 4:00-9:00 PM and 9:00-5:00, which a 24-hour clock would read as far longer than they mean.
    doubtful = [int(hour) for hour in re.findall(r"(?<![0-9:])([1-9]|1[0-2]):[0-9]{2}(?!\s*[ap])", lower)]
    if (doubtful and re.search(r"[ap]\.?m", lower)) or (len(doubtful) == 2 and doubtful[1] < min(doubtful[0], 10)):
        raise _bad(
            "plainly morning or afternoon", text, "write 16:00-21:00 or 09:00-05:00, or put am or pm on both ends"
        )
    for word in re.split(_RANGE, lower.replace("noon", "12 pm").replace("midnight", "12 am")):
        if match := re.fullmatch(r"(0?[1-9]|1[0-2])(?::([0-5][0-9]))?\s*([ap])\.?m\.?", word):
            minutes.append((int(match[1]) % 12 + 12 * (match[3] == "p")) * 60 + int(match[2] or 0))
        elif match := re.fullmatch(r"([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])", word):
            minutes.append(int(match[1]) * 60 + int(match[2]))
        else:
            raise _bad("a span of hours", text, "write it like 07:00-21:00, or 22:00-06:00 to cross midnight")
    if len(minutes) != 2 or minutes[0] == minutes[1] or minutes[1] % 60 == 59:
        raise _bad("a span of hours", text, "give the start, then the first minute that is left out: 07:00-21:00")
    return minutes[0], minutes[1]


def _dates(text: str) -> tuple[DayRule, DayRule]:
    first, *rest = (_day(part) for part in re.split(_DATE_RANGE, text.lower(), maxsplit=1))
    last = rest[0] if rest else first
    if bool(first.year) != bool(last.year) or (
        first.year and last.year and last.in_year(last.year) < first.in_year(first.year)
    ):
        raise _bad("a span of dates", text, "write it like Jun 24 - Sep 15, or 2024-06-24 through 2024-09-15")
    return first, last


def _day(text: str) -> DayRule:
    words = text.lower().strip()
    if match := re.fullmatch(r"(?:the\s+)?(?:([0-9]{1,3})\s+)?days?\s+(after|before)\s+(?!.*\bdays?\s)(.*)", words):
        return replace(_day(match[3]), offset=int(match[1] or 1) * (1 if match[2] == "after" else -1))
    if re.fullmatch(r"[0-9]{4}-.*", words):
        day = parse_date(words)
        return DayRule(day.month, day.day, year=day.year)
    match words.removeprefix("the ").split():
        case ["easter"] | ["easter", "sunday"]:
            return DayRule(None)
        case [ordinal, weekday, "of" | "in", month] if ordinal in _ORDINALS:
            month_at, weekday_at = _position(month, _MONTHS), _position(weekday, _WEEKDAYS)
            if month_at is not None and weekday_at is not None:
                return DayRule(month_at + 1, _ORDINALS[ordinal], weekday_at)
        case [month, number] if (
            re.fullmatch("[0-9]{1,2}", number) and (month_at := _position(month, _MONTHS)) is not None
        ):
            if 1 <= int(number) <= monthrange(2000, month_at + 1)[1]:
                return DayRule(month_at + 1, int(number))
    hint = "write it like July 4, last Monday of May, 2 days before Easter, or 2024-12-24"
    raise _bad("a day of the year", text, hint)


def _holiday(node: Node) -> DayRule:
    if not isinstance(node, Mapping):
        return parsed(node, _day)
    return replace(parsed(node.entries["date"], _day), observed=node.text("observed") or None)
