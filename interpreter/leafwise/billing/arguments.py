"""A caller's inputs and period, in the engine's terms."""

import os
from collections import abc
from datetime import date, datetime
from pathlib import Path
from typing import TypeAlias, TypedDict

from leafwise import limits
from leafwise.books.text_files import read_bytes
from leafwise.books.yaml_reader import from_python, read_yaml
from leafwise.diagnostics import LeafwiseError, UsageError, error, usage
from leafwise.engine.inputs import GivenInput, given_in
from leafwise.readers import DiskFiles
from leafwise.values.periods import ONE_DAY, Period, parse_date

PathLike: TypeAlias = str | os.PathLike[str]
InputsLike: TypeAlias = "PathLike | abc.Mapping[str, object] | abc.Sequence[PathLike | abc.Mapping[str, object]] | None"
"""An inputs file, a mapping of the same shape, or a list of these in which the later override the earlier."""
DateLike: TypeAlias = date | str | None
Given = dict[str, GivenInput]

_CURRENT_FOLDER = DiskFiles(Path())


def gather(inputs: InputsLike) -> Given:
    """The caller's inputs by name, each with the files that it may read."""
    if isinstance(inputs, str | os.PathLike):
        path = Path(inputs)
        return given_in(read_yaml(read_bytes(path, limits.YAML_BYTES), str(path)), DiskFiles(path.parent))
    if isinstance(inputs, abc.Mapping):
        ready = {name: value for name, value in inputs.items() if isinstance(value, GivenInput)}
        rest = {name: value for name, value in inputs.items() if name not in ready}
        return given_in(from_python(rest, "inputs"), _CURRENT_FOLDER) | ready
    if inputs is not None and not isinstance(inputs, abc.Sequence):
        raise usage("the inputs are neither a file nor a mapping", "pass a path, or a dict of names and values")
    return {name: value for part in inputs or () for name, value in gather(part).items()}


class PeriodOptions(TypedDict, total=False):
    """A `month`, or a `start` with either an `end` or `through`."""

    month: DateLike
    """One calendar month: `2017-11`, or any date in it."""
    start: DateLike
    """The first day."""
    end: DateLike
    """The next meter read date: the period ends as this day begins."""
    through: DateLike
    """The last day, which is included."""
    monthly: bool
    """Cut the period into calendar months."""


def has_dates(options: PeriodOptions) -> bool:
    """Whether any part of a period is given."""
    return any(options.get(name) is not None for name in ("month", "start", "end", "through"))


def requested_periods(options: PeriodOptions) -> list[Period]:
    """The period of each bill that is asked for."""
    month, start, end, through = options.get("month"), options.get("start"), options.get("end"), options.get("through")
    hint = "give a month (2017-11), or a first day with either the day it ends (to) or its last day (through)"
    try:
        if month is not None and start is None and end is None and through is None:
            return [Period.of_month(str(month) if isinstance(month, str) else str(month)[: len("2017-11")])]
        if month is not None or start is None or (end is None) == (through is None):
            raise usage("the period is missing, or is given in two ways", hint)
        period = Period(day_of(start), day_of(end) if through is None else day_of(through) + ONE_DAY)
    except LeafwiseError as problem:
        raise UsageError(*problem.diagnostics) from None
    if period.days < 1:
        raise usage(f"the period from {period.start} to {period.end} has no days", "it must end after it starts")
    if period.days > limits.PERIOD_DAYS:
        message = f"the period has {period.days:,} days, and at most {limits.PERIOD_DAYS:,} can be billed at once"
        raise LeafwiseError(error("limit", message, hint="check the years, or bill it in parts"))
    return period.months() if options.get("monthly") else [period]


def day_of(day: DateLike) -> date:
    if isinstance(day, datetime) and day.time() == datetime.min.time():
        day = day.date()
    try:
        return parse_date(str(day))
    except LeafwiseError as problem:
        raise UsageError(*problem.diagnostics) from None
