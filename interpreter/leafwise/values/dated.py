"""Values that change by date."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Generic, TypeVar

from leafwise.diagnostics import LeafwiseError, Span, error, listed
from leafwise.values.periods import Period, parse_date

T = TypeVar("T")


@dataclass(frozen=True)
class Dated(Generic[T]):
    """`values[i]` holds from `starts[i]` until the next start. None is a stretch with no value."""

    starts: tuple[date, ...]
    values: tuple[T | None, ...]
    by_bill: bool = False
    """Each value is one bill's reading, and the starts are the read dates."""

    @staticmethod
    def from_entries(entries: "Iterable[tuple[str, T | None, Span | None]]") -> "Dated[T]":
        """From keys that are a date (from that day on) or a month (for that month only), with their places."""
        starts: dict[date, T | None] = {}
        ends = []
        for key, value, span in entries:
            try:
                month = Period.of_month(key) if len(key) == len("2017-11") else None
                start = month.start if month else parse_date(key)
            except LeafwiseError as problem:
                raise problem.at(span) from None
            if start in starts:
                raise LeafwiseError(error("duplicate-key", f"two values start on {start}", span, "remove one of them"))
            starts[start] = value
            ends += [(month, span)] if month else []
        ordered = sorted(starts)
        for month, span in ends:
            following = bisect_right(ordered, month.start)
            if following < len(ordered) and ordered[following] < month.end:
                message = f"the value from {ordered[following]} starts inside the month {month.start:%Y-%m}"
                raise LeafwiseError(error("bad-value", message, span, f"date the month's value from {month.start}"))
            starts.setdefault(month.end, None)
        return Dated(tuple(sorted(starts)), tuple(starts[start] for start in sorted(starts)))

    def on(self, day: date) -> T | None:
        position = bisect_right(self.starts, day)
        return self.values[position - 1] if position else None

    def coverage(self) -> str:
        """The dates that have a value, in words."""
        stretches, since = [], None
        for start, value in zip(self.starts, self.values, strict=True):
            if value is not None:
                since = since or start
            elif since:
                stretches.append(str(Period(since, start)))
                since = None
        return listed([*stretches, *([f"{since} onward"] if since else [])], most=4) or "no date"
