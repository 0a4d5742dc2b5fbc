"""What every layout is read into: channels, each a run of readings between instants."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from fractions import Fraction
from typing import Protocol

import numpy as np

from leafwise.diagnostics import Diagnostic, Span
from leafwise.values.exact import Exact, concatenate
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import HOUR, Period
from leafwise.values.series import Label
from leafwise.values.units import ENERGY, POWER, Unit


class Mark:
    """What is known about a reading besides its number, as bits."""

    EMPTY = 1
    UNREADABLE = 2
    OVERFULL = 4
    """Its row has more cells than there are headings, so the number may have been cut in two."""
    OFF_CLOCK = 8
    """Its time cannot be placed on the clock that the file was taken to keep."""
    CONFLICT = 16
    DUPLICATE = 32
    ESTIMATED = 64
    FILLED = 128
    BY_ORDER = 256
    """It is in the repeated autumn hour, and only the order of the rows says in which pass."""
    COUNTED = 512
    """Its hour was counted on from midnight, on a day of 23 or 25 hours."""
    MOVED = 1024
    """Its stamp is in the skipped spring hour, and stands for the hour after."""
    STRETCHED = 2048
    """A real-time price that holds twice as long as usual, as it also would if the row before were lost."""

    INVALID = UNREADABLE | OVERFULL | OFF_CLOCK | CONFLICT
    UNUSED = INVALID | EMPTY | DUPLICATE


def marked(mask: Mask, mark: int) -> Array:
    return mask.astype(np.uint16) * np.uint16(mark)


@dataclass(frozen=True, slots=True)
class ReadingOrigin:
    """Where a reading came from."""

    where: str
    span: Span | None = None
    text: str = ""


@dataclass(frozen=True, eq=False)
class Readings:
    starts: Array
    ends: Array
    numbers: Exact
    """One for each reading, with no divisor."""
    marks: Array
    place: Callable[[int], ReadingOrigin]
    findings: tuple[Diagnostic, ...] = ()
    """What was assumed. An error here is a question that was answered by a guess, which only `inspect` may show."""
    zone: tzinfo | None = None
    """The clock that the file is known to keep."""
    stand_in: tzinfo | None = None
    """Where no zone is known: one whose clock changes fit the file, by which its stamps were made instants."""

    def __len__(self) -> int:
        return len(self.starts)

    def having(self, marks: int) -> Mask:
        mask: Mask = self.marks & marks != 0
        return mask

    def taken(self, picks: Array | slice) -> "Readings":
        positions = range(len(self))[picks] if isinstance(picks, slice) else picks
        return replace(
            self,
            starts=self.starts[picks],
            ends=self.ends[picks],
            numbers=self.numbers.moved(lambda array: array[picks]),
            marks=self.marks[picks],
            place=lambda position: self.place(int(positions[position])),
        )

    def usable(self) -> "Readings":
        return self.taken(np.flatnonzero(~self.having(Mark.UNUSED)))

    def in_base_units(self, unit: Unit) -> "Readings":
        """Power becomes energy, so that it adds up like any other amount."""
        numbers = self.numbers.scaled(unit.factor)
        if unit.dimension == POWER and len(self):
            seconds = self.ends - self.starts
            common = int(np.gcd.reduce(seconds)) or 1
            numbers = (numbers * Exact.from_integers(seconds // common, Fraction(common, HOUR))).multiplied_out()
        return replace(self, numbers=numbers)


def is_amount(unit: Unit) -> bool:
    """Whether readings in this unit add up, once in base units. Others, such as prices, hold for a time."""
    return unit.dimension == POWER or unit.dimension.accumulates


def converts(given: Unit, wanted: Unit) -> bool:
    both_electric = {given.dimension, wanted.dimension} <= {POWER, ENERGY}
    return wanted.accepts(given) or (both_electric and given.power_kind == wanted.power_kind)


def joined(parts: Sequence[Readings]) -> Readings:
    if len(parts) == 1:
        return parts[0]
    firsts = np.cumsum([0, *map(len, parts)])

    def place(position: int) -> ReadingOrigin:
        part = int(np.searchsorted(firsts, position, side="right")) - 1
        return parts[part].place(position - int(firsts[part]))

    return replace(
        parts[0],
        starts=np.concatenate([part.starts for part in parts]),
        ends=np.concatenate([part.ends for part in parts]),
        numbers=concatenate([part.numbers for part in parts], [(len(part),) for part in parts], 0),
        marks=np.concatenate([part.marks for part in parts]),
        place=place,
        findings=tuple(dict.fromkeys(found for part in parts for found in part.findings)),
    )


class RecurringReadings(Protocol):
    """Readings that recur, as a class profile's do."""

    @property
    def slots(self) -> Readings:
        """Each row once, at its time of day."""

    def over(self, period: Period, zone: tzinfo) -> Readings: ...


@dataclass(frozen=True, eq=False)
class Channel:
    """One series that a file offers. It is read only if it is chosen."""

    column: str
    unit: Unit | None
    read: Callable[[], Readings | RecurringReadings]
    label: Label | None = None
    """Its location, meter or class, where the file says."""
    tags: tuple[str, ...] = ()
    """Other words in the file that pick it out."""

    @property
    def name(self) -> str:
        return f"{self.label.name}: {self.column}" if self.label else self.column


@dataclass(frozen=True)
class DataSource:
    """Files of one layout, and what they offer."""

    name: str
    layout: str
    channels: tuple[Channel, ...]
    findings: tuple[Diagnostic, ...] = ()
