"""Series whose values are given in place: in an inputs file, or as a program's list, array or frame."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from leafwise.books.yaml_nodes import Mapping, Node, Scalar, Sequence, parsed
from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, error, note, quoted
from leafwise.readers.binding_keys import KEYS, BindingKeys
from leafwise.readers.column_headings import folded, unit_in
from leafwise.readers.files import check_count
from leafwise.readers.layouts.detection import require_rows, table_source
from leafwise.readers.numbers import array_numbers, is_blank, on_one_scale
from leafwise.readers.readings import Flag, ReadingOrigin, Readings, flag_where, is_convertible
from leafwise.readers.series.channel_choice import assume_unit
from leafwise.readers.series.from_files import measured_series, source_series
from leafwise.readers.tables.frames import (
    collected,
    frame_table,
    is_array,
    is_frame,
    is_pandas,
    python_values,
    series_name,
    to_numpy,
)
from leafwise.readers.times.interval_lengths import add_steps
from leafwise.readers.times.intervals import TimeContext, with_times
from leafwise.readers.times.row_times import RowTimes
from leafwise.readers.times.stamps import ABSENT, INSTANTS, Stamps
from leafwise.readers.times.time_zones import offsets
from leafwise.values.exact import Exact
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, MONTH, Period, grid, local_time, parse_instant, step_name
from leafwise.values.series import Series, SeriesSpec
from leafwise.values.units import Unit, parse_amount

ORIGIN = "the values given"


@dataclass(frozen=True)
class CustomerMatrix:
    """In place of one customer's values: several customers' integers or floats, with a row for each."""

    rows: Array


def as_values(node: Node) -> Mapping:
    """The binding `{values: ...}`, for which a bare list, array or frame stands."""
    key = Scalar(node.source, node.line, node.column, "values")
    return Mapping(node.source, node.line, node.column, {"values": node}, {"values": key})


def given_series(binding: Mapping, spec: SeriesSpec) -> Series:
    """The series of a binding with `values`."""
    values, settings = binding.entries["values"], BindingKeys.of(binding)
    data = collected(python_values(binding))
    has_index = is_pandas(data) and data.index.dtype.kind not in "iuf"
    name = series_name(data)
    is_unnamed = not is_frame(data) and (not name or folded(name) in ("", folded(spec.name)))
    if is_frame(data) or (has_index and not _has_plain_times(data.index)):
        binding.allow("values", *(key for key in KEYS if key not in ("sheet", "in_zone", "zone_table")))
        frame = data if is_frame(data) else data.to_frame(name or spec.name)
        source = table_source(require_rows(frame_table(frame, ORIGIN)), settings, spec.zone)
        if is_unnamed and not settings.unit:
            channels = tuple(replace(channel, unit=channel.unit or spec.unit) for channel in source.channels)
            source = replace(source, channels=channels)
        return source_series([source], ORIGIN, settings, spec, source.findings, spec.unit)

    binding.allow("values", "every", "unit", "timezone", "fill", "stamps" if has_index else "start")
    stated_unit = settings.unit or unit_in(name)
    assumptions = [] if stated_unit or is_unnamed else assume_unit(f"the series {quoted(name)}", spec)
    unit = stated_unit or spec.unit
    if stated_unit and not is_convertible(unit, spec.unit):
        message = f"{spec.name} is in {spec.unit}, but its values are in {unit}"
        raise LeafwiseError(error("unit-mismatch", message, hint=f"give them in {spec.unit}, or a unit that converts"))
    numbers, flags = _numbers(values, data, unit, spec.name)

    def origin(position: int) -> ReadingOrigin:
        item = values.items[position] if isinstance(values, Sequence) else values
        number = numbers.moved(lambda array: array.flat[position]).item()
        text = "" if flags[position] else unit.show(number * unit.factor)
        return ReadingOrigin(f"value {position + 1:,} of those given", item.span, text)

    untimed = Readings.untimed(numbers, flags, origin)
    if has_index:
        readings = _timed_by_index(untimed, data.index, settings, spec)
    else:
        readings = _timed_by_position(untimed, binding, settings, spec)
    if assumptions:
        readings = replace(readings, findings=(*assumptions, *readings.findings))
    return measured_series(readings.in_base_units(unit), ORIGIN, settings, spec)


def _has_plain_times(index: Any) -> bool:
    return bool(index.dtype.kind == "M" and hasattr(index, "tz"))


def _numbers(values: Node, data: Any, unit: Unit, name: str) -> tuple[Exact, Array]:
    """The numbers in `unit`, and a flag on those that are missing."""

    def read(text: str) -> Fraction | None:
        return None if is_blank(text) else parse_amount(text, unit, name) / unit.factor

    if isinstance(values, Sequence):
        return _exact([parsed(item, read) for item in values.items])
    if isinstance(data, CustomerMatrix):
        check_count(data.rows.shape[1], name)
        return array_numbers(data.rows)
    if isinstance(data, list | tuple):
        array = np.array(data) if set(map(type, data)) == {float} else np.fromiter(data, dtype=object, count=len(data))
    else:
        array = to_numpy(data) if is_array(data) else np.zeros(())
    if array.ndim != 1 or array.dtype.kind not in "iufOU":
        hint = "give a list or an array of numbers with one axis, a pandas series, or a frame with a column of times"
        raise LeafwiseError(error("bad-value", f"the values of {name} are not a series of numbers", values.span, hint))
    check_count(len(array), name)
    if array.dtype.kind in "iuf":
        # The caller may change the array while a result still refers to it. Floats are copied as they are converted.
        return array_numbers(array if array.dtype.kind == "f" else array.copy())
    return _exact([_item(item, read) for item in array])


def _item(item: object, read: Callable[[str], Fraction | None]) -> Fraction | None:
    if isinstance(item, int | Fraction) and not isinstance(item, bool):
        return Fraction(item)
    # A longer one goes by way of its text, where the limits on digits are checked.
    if isinstance(item, Decimal) and item.is_finite() and abs(item.adjusted()) < 100 and len(str(item)) < 100:
        return Fraction(*item.as_integer_ratio())
    if isinstance(item, float | np.floating | Decimal) and str(item).lower().lstrip("-") in ("inf", "infinity"):
        return None
    return read(str(item).strip())


def _exact(numbers: list[Fraction | None]) -> tuple[Exact, Array]:
    blank = np.array([number is None for number in numbers], dtype=bool)
    return on_one_scale([number or Fraction(0) for number in numbers]), flag_where(blank, Flag.EMPTY)


def _timed_by_position(readings: Readings, binding: Mapping, settings: BindingKeys, spec: SeriesSpec) -> Readings:
    count, zone = len(readings), settings.timezone or spec.zone
    step = settings.every or spec.step
    start = binding.read("start", lambda text: parse_instant(text, zone))
    if start is None:
        edges = grid(spec.period, spec.zone, step).edges if spec.period and step else None
        if edges is None or len(edges) != count + 1 or settings.timezone:
            message = f"{spec.name} has {counted(count, 'value')} with no times"
            if edges is not None and step:
                message += f", and {spec.period} has {len(edges) - 1:,} intervals of one {step_name(step)}"
            hint = "say when they are, as in {start: 2024-11-01T00:00, every: 1 h, values: [...]}"
            raise LeafwiseError(error("ambiguous-time", message, hint=hint))
        findings = (_assumed_times(spec.name, count, spec.period),)
        return Readings(edges[:-1], edges[1:], readings.numbers, readings.flags, readings.origin, findings)
    if not settings.every:
        message = f"{spec.name} does not say how far apart its values are"
        raise LeafwiseError(error("ambiguous-time", message, hint="add it, as in every: 1 h"))
    if start + count * settings.every not in INSTANTS:
        raise LeafwiseError(error("bad-date", f"the values of {spec.name} run past 2199", hint="check every"))
    if settings.every < DAY:
        edges = start + settings.every * np.arange(count + 1)
    else:
        moment = local_time(start, zone)
        if settings.every == MONTH and moment.day > 28:
            message = f"not every month has a day like {quoted(binding.text('start'))}"
            raise LeafwiseError(error("bad-date", message, hint="start on the first of a month"))
        wall_time = start + int((moment.utcoffset() or moment - moment).total_seconds())
        wall_times = add_steps(np.full(count + 1, wall_time), settings.every, np.arange(count + 1))
        edges = wall_times - offsets(wall_times, zone)[0]
    return replace(readings, starts=edges[:-1], ends=edges[1:])


@lru_cache(maxsize=64)
def _assumed_times(name: str, count: int, period: Period | None) -> Diagnostic:
    message = f"{name} has no times, so its {counted(count, 'value')} are taken to fill {period} in order"
    return note("assumed-time", message)


def _timed_by_index(readings: Readings, index: Any, settings: BindingKeys, spec: SeriesSpec) -> Readings:
    """pandas holds instants already, so they need not pass through text."""

    def seconds(times: Any) -> Array:
        milliseconds = times.tz_localize(None).to_numpy().astype("datetime64[ms]").astype(np.int64)
        return np.asarray((milliseconds + 500) // 1000)

    wall_times = seconds(index)
    if (
        not len(wall_times)
        or index.hasnans
        or int(wall_times.min()) not in INSTANTS
        or int(wall_times.max()) not in INSTANTS
    ):
        message = f"the index of {spec.name} is empty, or has a time that is missing or not from 1900 to 2199"
        raise LeafwiseError(error("bad-date", message, hint="drop those rows"))
    shifts = np.full_like(wall_times, ABSENT) if index.tz is None else wall_times - seconds(index.tz_convert("UTC"))
    heading = str(index.name or "")
    times = RowTimes.of(Stamps(wall_times // DAY, wall_times % DAY, shifts), heading)
    return with_times(readings, times, TimeContext(f"the index of {spec.name}", settings, spec.zone))
