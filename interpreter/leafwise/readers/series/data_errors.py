"""The errors and warnings about the readings that a bill uses: gaps, bad cells, conflicts and estimates."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from leafwise.diagnostics import Code, Diagnostic, LeafwiseError, counted, error, note, quoted, warning
from leafwise.readers.overlaps import gaps
from leafwise.readers.readings import Flag, ReadingOrigin, Readings
from leafwise.readers.times.time_zones import standard_offset_text
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import DAY, HOUR, Grid, local_text, local_time, step_name
from leafwise.values.series import SeriesSpec

_FILL_HINT = "add the readings, or ask for estimates with fill: linear, previous or zero"


def with_input_name(problem: LeafwiseError, name: str) -> LeafwiseError:
    """The same error, about this input. A message that does not have the name already starts with it."""
    has_name = re.compile(rf"(?<![\w'/]){re.escape(name)}(?![\w'])").search
    findings = []
    for finding in problem.diagnostics:
        message = finding.message if has_name(finding.message) else f"{name}: {finding.message}"
        findings.append(replace(finding, message=message, inputs=(name,)))
    return LeafwiseError(*findings)


def length_text(seconds: int) -> str:
    if seconds >= DAY - HOUR:
        return counted(round(seconds / DAY), "day")
    if seconds % HOUR == 0:
        return counted(seconds // HOUR, "hour")
    return f"{seconds // 60} min" if seconds % 60 == 0 else counted(seconds, "second")


@dataclass(frozen=True, eq=False)
class NearbyReadings:
    """The readings `near` a grid, out of `every` reading of an input. Methods take positions among the near ones."""

    spec: SeriesSpec
    origin: str
    grid: Grid
    every: Readings
    near: Readings

    def flag_errors(self) -> list[tuple[Mask, Callable[[Array], Diagnostic]]]:
        """For each flag that makes a reading invalid, which readings have it, and the method that gives the error."""
        return [
            (self.near.flagged(Flag.UNREADABLE), self._unreadable),
            (self.near.flagged(Flag.OVERFULL), self._overfull),
            (self.near.flagged(Flag.OFF_CLOCK), self._off_clock),
            (self.near.flagged(Flag.CONFLICT), self._conflict),
            (self.near.flagged(Flag.FALLEN), self._fallen),
        ]

    def missing(self, mask: Mask) -> Diagnostic:
        """The error for the intervals of the grid that lack data."""
        name, edges, first = self.spec.name, self.grid.edges, int(mask.argmax())
        starts, ends = gaps(self.near, edges[first], edges[-1])
        start, end = (starts[0], ends[0]) if len(starts) else edges[first : first + 2]
        lacking = f"; {int(mask.sum()):,} of the {len(mask):,} intervals of {self.grid.period} lack data"
        lacking = lacking if mask.sum() > 1 else ""
        empty = np.flatnonzero(self.near.flagged(Flag.EMPTY) & (self.near.starts <= start) & (self.near.ends > start))
        if len(empty):
            row = self.near.origin(empty[0])
            holds = f"holds {quoted(row.text)}" if row.text else "is empty"
            return self._row_error("missing-data", self._no_value(start), row, f" {holds}{lacking}", _FILL_HINT)

        gap = f"{name} has no value from {self._time(start)} to {self._time(end)}"
        if not len(self.every):
            finding = error("missing-data", f"{gap} in {self.origin}", hint="add the readings")
            return finding.about(name, customer=self.spec.customer, cause=gap)
        opens, closes = self.every.starts[0], self.every.ends.max()
        if start < opens or start >= closes:
            row = self.every.origin(0 if start < opens else len(self.every) - 1)
            extent = f"runs from {self._time(opens)} to {self._time(closes)}{lacking}"
            hint = "give data for the whole period"
            if end - start < DAY:
                hint += "; if it is all there, check the stamps and timezone keys"
            finding = error("missing-data", f"{gap}: the data in {self.origin} {extent}", row.span, hint)
            return finding.about(name, customer=self.spec.customer, cause=f"{gap}: the data {extent}")
        row = self.every.origin(max(int(np.searchsorted(self.every.starts, start)) - 1, 0))
        repeated = end - start <= HOUR and local_time(start, self.grid.zone).fold
        hint = f"the clocks go back, so this hour comes twice: {self._clock_hint()}" if repeated else _FILL_HINT
        return self._row_error("missing-data", f"{gap}: there is a gap next to ", row, lacking, hint)

    def too_coarse(self, positions: Array) -> Diagnostic:
        first, step = positions[0], step_name(self.grid.step)
        row, start, end = self.near.origin(first), self.near.starts[first], self.near.ends[first]
        covers = f" covers {length_text(int(end - start))} from {self._time(start)}, and cannot be divided"
        hint = f"give data by the {step} or finer, whose intervals begin and end with those of the bill"
        needed = f"{self.spec.name} is needed for each {step}, but"
        finding = error("too-coarse", f"{needed} {row.where}{covers}", row.span, hint)
        return finding.about(self.spec.name, cause=f"{needed} a row{covers}")

    def _unreadable(self, positions: Array) -> Diagnostic:
        fault = f"holds {quoted(self.near.origin(positions[0]).text)}, which is not a number like the others"
        return self._invalid("bad-cell", positions, fault, "mend the cell")

    def _overfull(self, positions: Array) -> Diagnostic:
        hint = "put quotes around a number that holds a comma, or give each column a heading"
        return self._invalid("bad-cell", positions, "has more cells than there are headings", hint)

    def _off_clock(self, positions: Array) -> Diagnostic:
        zone = self.near.zone or self.grid.zone
        fault = f"cannot be placed, since the rows do not follow the clock changes of {zone}"
        return self._invalid("ambiguous-time", positions, fault, self._clock_hint())

    def _clock_hint(self) -> str:
        offset = standard_offset_text(self.near.zone or self.grid.zone, self.grid.period.start.year)
        return (
            f"if the file keeps standard time all year, give its offset, as in timezone: {offset}; "
            "otherwise mend the rows around the clock change"
        )

    def _fallen(self, positions: Array) -> Diagnostic:
        fault = f"holds {quoted(self.near.origin(positions[0]).text)}, which does not run on from the total before"
        hint = "if the meter runs backward, set running_total: net; if it was changed, add its last total to the rest"
        return self._invalid("bad-cell", positions, fault, hint)

    def _conflict(self, positions: Array) -> Diagnostic:
        # The other party to a conflict may lie outside the grid.
        start, end = self.near.starts[positions[0]], self.near.ends[positions[0]]
        rivals = self.every.flagged(Flag.CONFLICT) & (self.every.starts < end) & (self.every.ends > start)
        pair = np.flatnonzero(rivals)[:2]
        one, other = self.every.origin(pair[0]), self.every.origin(pair[-1])
        conflict = f"{self.spec.name} has two readings for {self._time(self.every.starts[pair[-1]])}"
        count = f"; {len(positions):,} readings overlap in all" if len(positions) > 2 else ""
        message = f"{conflict}: {quoted(one.text)} at {one.where} and {quoted(other.text)} at {other.where}{count}"
        related = [replace(one.span, label="the other reading")] if one.span else []
        hint = "remove the wrong one; if they belong to different meters or markets, keep those apart"
        cause = f"{conflict}: {quoted(one.text)} and {quoted(other.text)}{count}"
        return error("conflicting-data", message, other.span, hint, *related).about(self.spec.name, cause=cause)

    def flag_warnings(self) -> Iterator[Diagnostic]:
        name, used = self.spec.name, ~self.near.flagged(Flag.UNUSED)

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
            cause = f"{name}: {counted(count, 'exact duplicate')} left out, first at {time}"
            yield warning("duplicate-data", f"{cause} ({where})").about(name, cause=cause)
        if (mask := used & self.near.flagged(Flag.COUNTED)).any():
            message = f"{name}: the hours of {first(mask)[1][:10]}, when the clocks change, are counted from midnight"
            yield warning("assumed-time", message, hint="if hour 25 is the repeated hour, move it to follow hour 2")
        if (mask := used & self.near.flagged(Flag.MOVED)).any():
            _, time, where = first(mask)
            yield warning("assumed-time", f"{name}: {where} has a time that the clocks skip, and is read as {time}")
        if (mask := used & self.near.flagged(Flag.STRETCHED)).any():
            _, time, where = first(mask)
            message = f"{name}: the value at {where} is taken to hold for the ten minutes from {time}"
            yield warning("assumed-time", message, hint="markets skip a run now and then; check that no row was lost")
        if (mask := used & self.near.flagged(Flag.BY_ORDER)).any():
            message = f"{name}: the hour that comes twice on {first(mask)[1][:10]} is told apart by the order of rows"
            yield note("assumed-time", message)

    def spread_notes(self, spread: Mask) -> Iterator[Diagnostic]:
        """`spread` picks the prices that hold over more than one interval of the grid."""
        step = self.grid.step
        if step < HOUR and (spread & (self.near.ends - self.near.starts > step)).any():
            yield note("assumed-time", f"{self.spec.name}: each value holds for every {step_name(step)} that it covers")

    def _invalid(self, code: Code, positions: Array, fault: str, hint: str) -> Diagnostic:
        more = f"; so it is with {counted(len(positions) - 1, 'more reading')}" if len(positions) > 1 else ""
        opening, row = self._no_value(self.near.starts[positions[0]]), self.near.origin(positions[0])
        return self._row_error(code, opening, row, f" {fault}{more}", hint)

    def _row_error(self, code: Code, before: str, row: ReadingOrigin, after: str, hint: str) -> Diagnostic:
        finding = error(code, f"{before}{row.where}{after}", row.span, hint)
        return finding.about(self.spec.name, cause=f"{before}a row{after}")

    def _no_value(self, instant: int) -> str:
        return f"{self.spec.name} has no value for {self._time(instant)}: "

    def _time(self, instant: int) -> str:
        return local_text(instant, self.grid.zone)
