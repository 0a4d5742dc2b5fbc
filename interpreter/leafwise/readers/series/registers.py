"""Readings that are a meter register's running total: how they are recognised, and turned into use."""

from dataclasses import dataclass, replace
from fractions import Fraction
from operator import itemgetter

import numpy as np

from leafwise.diagnostics import Diagnostic, LeafwiseError, error, note, warning
from leafwise.readers.column_headings import words
from leafwise.readers.overlaps import in_time_order
from leafwise.readers.readings import Channel, Flag, Readings, flag_where
from leafwise.values.exact import Exact
from leafwise.values.integers import Array, Mask
from leafwise.values.units import Unit

_FEWEST_READINGS = 24
_FEWEST_IF_DECLARED = 7
_FEWEST_IF_HEADED = 3
_REGISTER_WORDS = frozenset({"register", "cumulative", "accumulated", "running", "odometer", "read", "reading"})
_STEPS_TRIED = 59
_HIGH = 100
"""A level of this many times the usual change is far above what ordinary use shows."""


@dataclass(frozen=True)
class Register:
    """What shows that readings are a running total."""

    kind: str
    """The value of `running_total` that takes their differences."""
    is_certain: bool
    is_high: bool = True
    """Whether the readings are far greater than their changes."""

    def finding(self, readings: Readings, origin: str) -> Diagnostic:
        hint = f"set running_total: {self.kind} to take their differences, or running_total: no"
        sign = "never fall" if self.kind == "yes" else "are large and hardly change"
        if self.is_certain:
            message = f"the readings in {origin} {sign}: they are a register's running total, and not the use"
            return error("unknown-layout", message, readings.origin(0).span, hint)
        message = f"the readings in {origin} {sign}, like a register's running total, but each is taken in full"
        return warning("assumed-column", message, hint=hint)


def register_findings(readings: Readings, origin: str, channel: Channel) -> tuple[Diagnostic, ...]:
    """The warning for readings, in time order, that may be a running total. Raises if they surely are."""
    if not (register := register_in(readings, channel)):
        return ()
    if register.is_certain:
        raise LeafwiseError(register.finding(readings, origin))
    return (register.finding(readings, origin),)


def register_in(readings: Readings, channel: Channel) -> Register | None:
    """The signs of a running total in readings that are in time order, if there are any."""
    usable = np.flatnonzero(~readings.flagged(Flag.UNUSED))
    if len(usable) < _fewest_readings(channel):
        return None
    by_customer = readings.numbers.moved(np.atleast_2d)
    # A few steps from all along the series clear nearly every customer, at little cost.
    places = np.unique(np.linspace(0, len(usable) - 2, _STEPS_TRIED).astype(int))
    earlier, later = (_levels(by_customer.moved(itemgetter((..., usable[places + step])))) for step in (0, 1))
    suspects = (later < earlier).sum(axis=1) <= 2
    suspects |= _HIGH * np.median(np.abs(later - earlier), axis=1) < earlier.max(axis=1)
    if not suspects.any():
        return None
    levels = _over_zeros(_levels(by_customer.moved(lambda array: array[suspects][:, usable])))
    only_rises, is_high = _signs(levels, channel)
    suspects[suspects] = only_rises | is_high
    if not suspects.any():
        return None
    readings.require_one_customer(suspects)
    # A ramp or a staircase may be a made-up load, so it must start higher still than a climb by uneven steps.
    changes = np.diff(levels[0])
    height = _HIGH if len(np.unique(changes)) > 3 else 20 * _HIGH
    climbs = is_high[0] and levels[0, 0] > height * np.median(np.abs(changes[changes != 0]))
    is_headed = bool(words(channel.column) & _REGISTER_WORDS) and len(usable) >= _FEWEST_IF_DECLARED
    is_certain = channel.is_register or (only_rises[0] and (is_headed or (climbs and len(usable) >= _FEWEST_READINGS)))
    return Register("yes" if only_rises[0] else "net", bool(is_certain), bool(is_high[0]))


def _fewest_readings(channel: Channel) -> int:
    if channel.is_register:
        return _FEWEST_IF_DECLARED
    return _FEWEST_IF_HEADED if words(channel.column) & _REGISTER_WORDS else _FEWEST_READINGS


def _levels(numbers: Exact) -> Array:
    """The numbers' rough sizes, which serve only to recognise a register."""
    numerators = numbers.numerators().array
    return (np.clip(numerators, -(10**150), 10**150) if numerators.dtype == object else numerators).astype(float)


def _over_zeros(levels: Array) -> Array:
    """The levels with each zero taking the one before. A logger writes zero when it cannot reach the meter."""
    latest = np.maximum.accumulate(np.where(levels != 0, np.arange(levels.shape[-1]), 0), axis=-1)
    return np.take_along_axis(levels, latest, axis=-1)


def _signs(levels: Array, channel: Channel) -> tuple[Mask, Mask]:
    """The rows that only rise, apart from a roll-over or a reset; and those that drift slowly at a high level."""
    earlier, changes = levels[:, :-1], np.diff(levels)
    drops = (changes < 0) & (-2 * changes > earlier)
    moves = np.where(drops, 0, changes)
    rises, falls = (moves > 0).sum(axis=1), (moves < 0).sum(axis=1)
    usual = np.abs(moves).sum(axis=1) / np.maximum(rises + falls, 1)
    are_resets = (~drops | (earlier > _HIGH * usual[:, None])).all(axis=1) & (drops.sum(axis=1) <= 1 + rises // _HIGH)
    turns = (moves[:, 1:] * moves[:, :-1] < 0).sum(axis=1)
    is_high = are_resets & (rises + falls >= 6) & (4 * turns < rises + falls)
    is_high &= levels.max(axis=1) > usual * np.where(falls > 0, 3 * _HIGH, _HIGH)
    often_rises = 4 * rises > (0 if channel.is_register else changes.shape[1])
    return are_resets & (falls == 0) & (often_rises | is_high), is_high


def differences(readings: Readings, unit: Unit, kind: str, origin: str) -> Readings:
    """The use from each reading of a register to the next. The readings are in base units, and were given in `unit`.

    `kind` is `net` for a register that runs backward, and otherwise `yes`.
    """
    if not unit.dimension.accumulates:
        message = f"the readings in {origin} are in {unit}, which does not add up to a running total"
        raise LeafwiseError(error("bad-value", message, hint="remove running_total, or choose another column"))
    totals = in_time_order(readings).usable()
    if len(totals) < 2:
        message = f"{origin} has fewer than two readings of its running total"
        raise LeafwiseError(error("missing-data", message, hint="add the reading that opens the period"))
    if kind == "yes" and (lapses := _lapses(_levels(totals.numbers))).any():
        totals.require_one_customer(np.asarray(lapses.any(axis=-1)))
        totals = totals.where(~lapses)
    instants = totals.starts if totals.stamped_at_start else totals.ends
    earlier, later = totals.taken(slice(None, -1)), totals.taken(slice(1, None))
    # Which side of an interval a time marks does not matter to a total that was read at that time.
    findings = tuple(finding for finding in totals.findings if finding.binding_key != "stamps")
    used = replace(
        later,
        starts=instants[:-1],
        ends=instants[1:],
        numbers=(later.numbers - earlier.numbers).multiplied_out(),
        flags=later.flags | (earlier.flags & Flag.ESTIMATED),
        findings=findings,
        rows=None,
    )
    levels = _levels(totals.numbers)
    changes = np.diff(levels)
    jumps = 2 * np.abs(changes) > np.maximum(np.abs(levels[..., 1:]), np.abs(levels[..., :-1]))
    jumps &= np.abs(changes) > 10 * np.where(jumps, 0, np.abs(changes)).max(axis=-1, keepdims=True)
    doubtful = jumps if kind == "net" else used.numbers.signs() < 0
    if not doubtful.any():
        return used
    used.require_one_customer(np.asarray(doubtful.any(axis=-1)))
    return _with_roll_overs(used, earlier.numbers, np.flatnonzero(doubtful), unit)


def _lapses(levels: Array) -> Mask:
    """The zeros after which the total runs on from where it was."""
    before, after = _over_zeros(levels), _over_zeros(levels[..., ::-1])[..., ::-1]
    return np.asarray((levels == 0) & (before > 0) & (after >= before))


def _with_roll_overs(used: Readings, openings: Exact, doubtful: Array, unit: Unit) -> Readings:
    """Adds a turn of the dials where they went from near a power of ten to near zero. Any other fall is flagged."""
    turns, fallen = np.zeros(len(used), dtype=object), np.zeros(len(used), dtype=bool)
    befores = openings.moved(lambda array: array[doubtful]).scaled(1 / unit.factor).fractions()
    changes = used.numbers.moved(lambda array: array[doubtful]).scaled(1 / unit.factor).fractions()
    for position, before, change in zip(doubtful.tolist(), befores, changes, strict=True):
        low, high = sorted((before, before + change))
        dials = 10 ** len(str(int(high)))
        if dials >= 1000 and low >= 0 and dials - high + low <= Fraction(dials, 10):
            turns[position] = dials if change < 0 else -dials
        else:
            fallen[position] = True
    findings = used.findings
    if len(rolled := np.flatnonzero(turns)):
        message = (
            f"the running total is taken to roll over at {abs(turns[rolled[0]]):,}, at {used.origin(rolled[0]).where}"
        )
        findings += (note("assumed-column", message),)
    numbers = (used.numbers + Exact.from_integers(turns, unit.factor)).multiplied_out()
    return replace(used, numbers=numbers, flags=used.flags | flag_where(fallen, Flag.FALLEN), findings=findings)
