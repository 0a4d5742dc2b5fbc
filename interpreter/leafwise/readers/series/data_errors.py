"""What is said about the readings that a bill draws on."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, error, note, quoted, warning
from leafwise.readers.overlaps import gaps
from leafwise.readers.readings import Flag, Readings
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import DAY, HOUR, Grid, local_text, local_time, step_name
from leafwise.values.series import SeriesSpec

_CLOCK_HINT = (
    'if the file keeps standard time all year, give its offset, as in timezone: "-05:00"; '
    "otherwise mend the rows around the clock change"
)
_FILL_HINT = "add the readings, or ask for estimates with fill: linear, previous or zero"


def naming(problem: LeafwiseError, name: str) -> LeafwiseError:
    """The same error, with each message saying which input it is about."""
    said = re.compile(rf"(?<![\w'/]){re.escape(name)}(?![\w'])")
    return LeafwiseError(
        *(f if said.search(f.message) else replace(f, message=f"{name}: {f.message}") for f in problem.diagnostics)
    )


def length_text(seconds: int) -> str:
    if seconds >= DAY - HOUR:
        return counted(round(seconds / DAY), "day")
    if seconds % HOUR == 0:
        return counted(seconds // HOUR, "hour")
    return f"{seconds // 60} min" if seconds % 60 == 0 else counted(seconds, "second")


@dataclass(frozen=True, eq=False)
class NearbyReadings:
    """The readings `near` a grid, out of `every` reading of an input. Methods take positions among the near ones."""

    wanted: SeriesSpec
    origin: str
    grid: Grid
    every: Readings
    near: Readings

    def flaws(self) -> list[tuple[int, Callable[[Array], Diagnostic]]]:
        return [
            (Flag.UNREADABLE, self._unreadable),
            (Flag.OVERFULL, self._overfull),
            (Flag.OFF_CLOCK, self._off_clock),
            (Flag.CONFLICT, self._conflict),
        ]

    def missing(self, mask: Mask) -> Diagnostic:
        name, edges, first = self.wanted.name, self.grid.edges, int(mask.argmax())
        starts, ends = gaps(self.near, edges[first], edges[-1])
        start, end = (starts[0], ends[0]) if len(starts) else edges[first : first + 2]
        lacking = f"; {int(mask.sum()):,} of the {len(mask):,} intervals of {self.grid.period} lack data"
        lacking = lacking if mask.sum() > 1 else ""
        empty = np.flatnonzero(self.near.flagged(Flag.EMPTY) & (self.near.starts <= start) & (self.near.ends > start))
        if len(empty):
            place = self.near.origin(empty[0])
            holds = f"holds {quoted(place.text)}" if place.text else "is empty"
            message = f"{name} has no value for {self._time(start)}: {place.where} {holds}{lacking}"
            return error("missing-data", message, place.span, _FILL_HINT)

        message = f"{name} has no value from {self._time(start)} to {self._time(end)}"
        if not len(self.every):
            return error("missing-data", f"{message} in {self.origin}", hint="add the readings")
        opens, closes = self.every.starts[0], self.every.ends.max()
        if start < opens or start >= closes:
            place = self.every.origin(0 if start < opens else len(self.every) - 1)
            message += f": the data in {self.origin} runs from {self._time(opens)} to {self._time(closes)}{lacking}"
            hint = "give data for the whole period"
            if end - start < DAY:
                hint += "; if it is all there, check the stamps and timezone keys"
            return error("missing-data", message, place.span, hint)
        place = self.every.origin(max(int(np.searchsorted(self.every.starts, start)) - 1, 0))
        repeated = end - start <= HOUR and local_time(start, self.grid.zone).fold
        hint = f"the clocks go back, so this hour comes twice: {_CLOCK_HINT}" if repeated else _FILL_HINT
        return error("missing-data", f"{message}: there is a gap next to {place.where}{lacking}", place.span, hint)

    def too_coarse(self, positions: Array) -> Diagnostic:
        first, step = positions[0], step_name(self.grid.step)
        place, start, end = self.near.origin(first), self.near.starts[first], self.near.ends[first]
        message = (
            f"{self.wanted.name} is needed for each {step}, but {place.where} covers {length_text(int(end - start))} "
            f"from {self._time(start)}, and cannot be divided"
        )
        hint = f"give data by the {step} or finer, whose intervals begin and end with those of the bill"
        return error("too-coarse", message, place.span, hint)

    def _unreadable(self, positions: Array) -> Diagnostic:
        place = self.near.origin(positions[0])
        message = f"{self._opening(positions)} holds {quoted(place.text)}, which is not a number like the others"
        return error("bad-cell", message + _more(positions), place.span, "mend the cell")

    def _overfull(self, positions: Array) -> Diagnostic:
        message = f"{self._opening(positions)} has more cells than there are headings{_more(positions)}"
        hint = "put quotes around a number that holds a comma, or give each column a heading"
        return error("bad-cell", message, self.near.origin(positions[0]).span, hint)

    def _off_clock(self, positions: Array) -> Diagnostic:
        message = (
            f"{self._opening(positions)} cannot be placed, since the rows do not follow the clock changes "
            f"of {self.near.zone or self.grid.zone}{_more(positions)}"
        )
        return error("ambiguous-time", message, self.near.origin(positions[0]).span, _CLOCK_HINT)

    def _conflict(self, positions: Array) -> Diagnostic:
        # The other party to a conflict may lie outside the grid.
        start, end = self.near.starts[positions[0]], self.near.ends[positions[0]]
        rivals = self.every.flagged(Flag.CONFLICT) & (self.every.starts < end) & (self.every.ends > start)
        pair = np.flatnonzero(rivals)[:2]
        one, other = self.every.origin(pair[0]), self.every.origin(pair[-1])
        message = (
            f"{self.wanted.name} has two readings for {self._time(self.every.starts[pair[-1]])}: "
            f"{quoted(one.text)} at {one.where} and {quoted(other.text)} at {other.where}"
        )
        if len(positions) > 2:
            message += f"; {len(positions):,} readings overlap in all"
        related = [replace(one.span, label="the other reading")] if one.span else []
        hint = "remove the wrong one; if they belong to different meters or markets, keep those apart"
        return error("conflicting-data", message, other.span, hint, *related)

    def remarks(self, held: Mask) -> Iterator[Diagnostic]:
        """`held` picks the prices that were spread over more than one interval of the grid."""
        name, used = self.wanted.name, ~self.near.flagged(Flag.UNUSED)

        def first(mask: Mask) -> tuple[int, str, str]:
            position = int(mask.argmax())
            return int(mask.sum()), self._time(self.near.starts[position]), self.near.origin(position).where

        if (mask := self.near.flagged(Flag.FILLED)).any():
            count, time, how = first(mask)
            yield warning("filled-data", f"{name}: {counted(count, 'interval')} estimated by {how}, first at {time}")
        if (mask := used & self.near.flagged(Flag.ESTIMATED)).any():
            count, time, where = first(mask)
            message = f"{name}: the file marks {counted(count, 'reading')} as estimated, first at {time} ({where})"
            yield warning("estimated-data", message)
        if (mask := self.near.flagged(Flag.DUPLICATE)).any():
            count, time, where = first(mask)
            message = f"{name}: {counted(count, 'exact duplicate')} left out, first at {time} ({where})"
            yield warning("duplicate-data", message)
        if (mask := used & self.near.flagged(Flag.COUNTED)).any():
            message = f"{name}: the hours of {first(mask)[1][:10]}, when the clocks change, are counted from midnight"
            yield warning("assumed-time", message, hint="if hour 25 is the repeated hour, move it to follow hour 2")
        if (mask := used & self.near.flagged(Flag.MOVED)).any():
            _, time, where = first(mask)
            yield warning("assumed-time", f"{name}: {where} has a time that the clocks skip, and is read as {time}")
        if (mask := used & self.near.flagged(Flag.STRETCHED)).any():
            _, time, where = first(mask)
            message = f"{name}: the price at {where} is taken to hold for the ten minutes from {time}"
            yield warning("assumed-time", message, hint="NYISO skips a run now and then; check that no row was lost")
        if (mask := used & self.near.flagged(Flag.BY_ORDER)).any():
            message = f"{name}: the hour that comes twice on {first(mask)[1][:10]} is told apart by the order of rows"
            yield note("assumed-time", message)
        if (held & (self.near.ends - self.near.starts > self.grid.step)).any() and self.grid.step < HOUR:
            yield note("assumed-time", f"{name}: each value holds for every {step_name(self.grid.step)} that it covers")

    def _opening(self, positions: Array) -> str:
        time, where = self._time(self.near.starts[positions[0]]), self.near.origin(positions[0]).where
        return f"{self.wanted.name} has no value for {time}: {where}"

    def _time(self, instant: int) -> str:
        return local_text(instant, self.grid.zone)


def _more(positions: Array) -> str:
    return f"; so it is with {counted(len(positions) - 1, 'more reading')}" if len(positions) > 1 else ""
