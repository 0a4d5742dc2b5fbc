"""The types that every layout is read into: a data source has channels, and a channel has readings."""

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

WHOLE_PRICE = "the price"
WHOLE_METER = "the meter's readings"
"""What the day's and the night's readings are parts of, where nothing else names their meter."""


class Flag:
    """What is known about a reading besides its number, as bits."""

    EMPTY = 1
    UNREADABLE = 2
    OVERFULL = 4
    """The row has more cells than there are headings, so the number may have been cut in two."""
    OFF_CLOCK = 8
    """The time cannot be placed on the clock that the file was taken to keep."""
    CONFLICT = 16
    DUPLICATE = 32
    ESTIMATED = 64
    FILLED = 128
    BY_ORDER = 256
    """The time is in the repeated autumn hour, and only the order of the rows says in which pass."""
    COUNTED = 512
    """The hour was counted on from midnight, on a day of 23 or 25 hours."""
    MOVED = 1024
    """The stamp is in the skipped spring hour, and stands for the hour after."""
    STRETCHED = 2048
    """A real-time price that holds twice as long as usual, as it also would if the row before were lost."""
    FALLEN = 4096
    """A running total fell in this interval, so what was used in it is not known."""

    INVALID = UNREADABLE | OVERFULL | OFF_CLOCK | CONFLICT | FALLEN
    UNUSED = INVALID | EMPTY | DUPLICATE


def flag_where(mask: Mask, flag: int) -> Array:
    return mask.astype(np.uint16) * np.uint16(flag)


@dataclass(frozen=True, slots=True)
class ReadingOrigin:
    """Where a reading came from."""

    where: str
    span: Span | None = None
    text: str = ""


class ReadSeparately(Exception):
    """Some of the customers who are being read together need flags or findings of their own.

    A batch catches this, reads those customers one at a time by the same code, and tries the rest again.
    """

    def __init__(self, customers: Mask | bool = True) -> None:
        self.customers = customers


@dataclass(eq=False)
class Readings:
    """One series, or the series of several customers who have the same times, flags and findings."""

    starts: Array
    ends: Array
    numbers: Exact
    """A number for each reading. The array has no divisor. For several customers, it has a row for each."""
    flags: Array
    origin: Callable[[int], ReadingOrigin]
    findings: tuple[Diagnostic, ...] = ()
    """The assumptions made in reading. An error marks a guess: a bill stops at it, and `inspect` warns of it."""
    zone: tzinfo | None = None
    """The clock that the file is known to keep."""
    assumed_zone: tzinfo | None = None
    """If no zone is known, the one that the stamps were read in because its clock changes fit the file."""
    rows: Array | None = None
    """The row of its table that each reading came from, if it came from a table."""
    stamped_at_start: bool = False
    """The file gives only the start of each interval, so that is when a running total was read."""

    @staticmethod
    def untimed(
        numbers: Exact, flags: Array, origin: Callable[[int], ReadingOrigin], findings: tuple[Diagnostic, ...] = ()
    ) -> "Readings":
        """Readings whose starts and ends are still to be worked out."""
        unknown = np.zeros(len(flags), dtype=np.int64)
        return Readings(unknown, unknown, numbers, flags, origin, findings)

    def __len__(self) -> int:
        return len(self.starts)

    def require_one_customer(self, affected: Mask | bool = True) -> None:
        """Call this before a step whose outcome depends on a customer's own numbers."""
        if len(self.numbers.shape) > 1:
            raise ReadSeparately(affected)

    def flagged(self, flags: int) -> Mask:
        mask: Mask = self.flags & flags != 0
        return mask

    def taken(self, rows: Array | slice) -> "Readings":
        positions = range(len(self))[rows] if isinstance(rows, slice) else rows
        return replace(
            self,
            starts=self.starts[rows],
            ends=self.ends[rows],
            numbers=self.numbers.moved(lambda array: array[..., rows]),
            flags=self.flags[rows],
            rows=None if self.rows is None else self.rows[rows],
            origin=lambda position: self.origin(int(positions[position])),
        )

    def where(self, mask: Mask) -> "Readings":
        return self if mask.all() else self.taken(np.flatnonzero(mask))

    def usable(self) -> "Readings":
        return self.where(~self.flagged(Flag.UNUSED))

    def in_base_units(self, unit: Unit) -> "Readings":
        """The readings in base units. Power becomes energy, so that it adds up like any other amount."""
        if unit.factor == 1 and unit.dimension != POWER:
            return self
        numbers = self.numbers.scaled(unit.factor)
        if unit.dimension == POWER and len(self):
            seconds = self.ends - self.starts
            common = int(np.gcd.reduce(seconds)) or 1
            numbers = numbers.scaled(Fraction(common, HOUR))
            if (seconds != common).any():
                numbers = (numbers * Exact.from_integers(seconds // common)).multiplied_out()
        return replace(self, numbers=numbers)


def is_amount(unit: Unit) -> bool:
    """Whether readings in this unit add up, once in base units. Others, such as prices, hold for a time."""
    return unit.dimension == POWER or unit.dimension.accumulates


def is_convertible(given: Unit, needed: Unit) -> bool:
    both_electric = {given.dimension, needed.dimension} <= {POWER, ENERGY}
    return needed.accepts(given) or (both_electric and given.power_kind == needed.power_kind)


def join_readings(parts: Sequence[Readings]) -> Readings:
    if len(parts) == 1:
        return parts[0]
    part_starts = np.cumsum([0, *map(len, parts)])

    def origin(position: int) -> ReadingOrigin:
        part = int(np.searchsorted(part_starts, position, side="right")) - 1
        return parts[part].origin(position - int(part_starts[part]))

    rows = [part.rows for part in parts if part.rows is not None]
    return replace(
        parts[0],
        rows=np.concatenate(rows) if len(rows) == len(parts) else None,
        starts=np.concatenate([part.starts for part in parts]),
        ends=np.concatenate([part.ends for part in parts]),
        numbers=concatenate([part.numbers for part in parts], [(len(part),) for part in parts], 0),
        flags=np.concatenate([part.flags for part in parts]),
        origin=origin,
        findings=tuple(dict.fromkeys(finding for part in parts for finding in part.findings)),
    )


class RecurringReadings(Protocol):
    """Readings that recur, as a class profile's do."""

    @property
    def slots(self) -> Readings:
        """The file's rows, each at its time of day."""

    def over(self, period: Period, zone: tzinfo) -> Readings: ...


@dataclass(frozen=True, eq=False)
class Channel:
    """One series that a file offers. Its cells are parsed only when `read` is called."""

    column: str
    unit: Unit | None
    read: Callable[[], Readings | RecurringReadings]
    label: Label | None = None
    """The channel's location, meter or class, where the file says."""
    tags: tuple[str, ...] = ()
    """Other words in the file by which a binding can choose the channel."""
    part_of: str = ""
    """The whole that it is only a part of: a price, or a location's readings. A part is read only where it is named."""
    holds: str = ""
    """What the readings are, if they would pass for the electricity used and are not that."""
    is_register: bool = False
    """The file says that the readings are a running total. Many that say so are not."""
    customer: str = ""
    """Whose readings they are, where the file says so apart from the label."""

    @property
    def name(self) -> str:
        return f"{self.label.name}: {self.column}" if self.label else self.column


def without_parts(channels: Sequence[Channel]) -> list[Channel]:
    """The channels that are not parts of others, or else all of them."""
    return [channel for channel in channels if not channel.part_of] or list(channels)


@dataclass(frozen=True)
class DataSource:
    """One or more files of the same layout, and their channels."""

    name: str
    layout: str
    channels: tuple[Channel, ...]
    findings: tuple[Diagnostic, ...] = ()
    passed_over: tuple[tuple[str, str], ...] = ()
    """Each column of numbers that gives no channel, and the reason."""
