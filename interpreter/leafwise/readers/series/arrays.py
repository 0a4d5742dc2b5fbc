"""Series whose values are given in place: in an inputs file, or as a program's list, array or frame."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from leafwise.books.yaml_nodes import Mapping, Node, Opaque, Scalar, Sequence, parsed
from leafwise.diagnostics import LeafwiseError, counted, error, note, quoted
from leafwise.readers.binding_keys import KEYS, BindingKeys
from leafwise.readers.column_headings import folded, unit_in
from leafwise.readers.files import check_count
from leafwise.readers.layouts.detection import require_rows, table_source
from leafwise.readers.numbers import is_blank, on_one_scale
from leafwise.readers.readings import Flag, ReadingOrigin, Readings, flag_where, is_convertible
from leafwise.readers.series.channel_choice import unit_taken
from leafwise.readers.series.from_files import recorded, source_series
from leafwise.readers.tables.frames import frame_table
from leafwise.readers.times.clock_changes import BlanksAndZeros
from leafwise.readers.times.interval_lengths import add_steps
from leafwise.readers.times.intervals import TimeContext, to_intervals
from leafwise.readers.times.row_times import RowTimes
from leafwise.readers.times.stamps import ABSENT, INSTANTS, Stamps
from leafwise.readers.times.time_zones import offsets
from leafwise.values.exact import Exact
from leafwise.values.floats import from_floats
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, MONTH, grid, local_time, parse_instant, step_name
from leafwise.values.series import Series, SeriesSpec
from leafwise.values.units import Unit, parse_amount

ORIGIN = "the values given"


def as_values(node: Node) -> Mapping:
    """The binding `{values: ...}`, for which a bare list, array or frame stands."""
    key = Scalar(node.source, node.line, node.column, "values")
    return Mapping(node.source, node.line, node.column, {"values": node}, {"values": key})


def given_series(spec: Mapping, wanted: SeriesSpec) -> Series:
    """For a binding with `values`."""
    values, settings = spec.entries["values"], BindingKeys.of(spec)
    data: Any = values.value if isinstance(values, Opaque) else None
    if hasattr(data, "collect") and hasattr(data, "collect_schema"):
        data = data.collect()
    index = None if isinstance(data, list | tuple) else getattr(data, "index", None)
    indexed = index is not None and not callable(index) and index.dtype.kind not in "iuf"
    label = None if hasattr(data, "columns") else getattr(data, "name", None)
    name = "" if label is None else str(label)
    is_bare = not hasattr(data, "columns") and folded(name) in ("", folded(wanted.name))
    if hasattr(data, "columns") or (indexed and not _has_plain_times(index)):
        spec.allow("values", *(key for key in KEYS if key not in ("sheet", "in_zone", "zone_table")))
        frame = data if hasattr(data, "columns") else data.to_frame(name or wanted.name)
        source = table_source(require_rows(frame_table(frame, ORIGIN)), settings, wanted.zone)
        if is_bare and not settings.unit:
            source = replace(source, channels=tuple(replace(c, unit=c.unit or wanted.unit) for c in source.channels))
        return source_series([source], ORIGIN, settings, wanted, source.findings, wanted.unit)

    spec.allow("values", "every", "unit", "timezone", "fill", "stamps" if indexed else "start")
    stated = settings.unit or unit_in(name)
    unit, said = stated or wanted.unit, [] if stated or is_bare else unit_taken(f"the series {quoted(name)}", wanted)
    if not is_convertible(unit, wanted.unit):
        message = f"{wanted.name} is in {wanted.unit}, but its values are in {unit}"
        raise LeafwiseError(
            error("unit-mismatch", message, hint=f"give them in {wanted.unit}, or a unit that converts")
        )
    numbers, flags = _numbers(values, data, unit, wanted.name)

    def place(position: int) -> ReadingOrigin:
        item = values.items[position] if isinstance(values, Sequence) else values
        number = numbers.moved(lambda array: array[position]).item()
        return ReadingOrigin(
            f"value {position + 1:,} of those given",
            item.span,
            "" if flags[position] else unit.show(number * unit.factor),
        )

    untimed = Readings(flags, flags, numbers, flags, place)
    readings = _at_index(untimed, index, settings, wanted) if indexed else _in_a_row(untimed, spec, settings, wanted)
    readings = replace(readings, findings=(*said, *readings.findings))
    return recorded(readings.in_base_units(unit), ORIGIN, settings, wanted)


def _has_plain_times(index: Any) -> bool:
    return bool(index.dtype.kind == "M" and hasattr(index, "tz"))


def _numbers(values: Node, data: Any, unit: Unit, name: str) -> tuple[Exact, Array]:
    """In `unit`, with a mark on those that are missing."""

    def read(text: str) -> Fraction | None:
        return None if is_blank(text) else parse_amount(text, unit, name) / unit.factor

    if isinstance(values, Sequence):
        return _exact([parsed(item, read) for item in values.items])
    if isinstance(data, list | tuple):
        array = np.array(data) if set(map(type, data)) == {float} else np.fromiter(data, dtype=object, count=len(data))
    elif isinstance(data, np.ndarray | range) or hasattr(data, "to_numpy"):
        array = _to_numpy(data)
    else:
        array = np.zeros(())
    if array.ndim != 1 or array.dtype.kind not in "iufOU":
        hint = "give a list or an array of numbers with one axis, a pandas series, or a frame with a column of times"
        raise LeafwiseError(error("bad-value", f"the values of {name} are not a series of numbers", values.span, hint))
    check_count(len(array), name)
    if array.dtype.kind in "iu":
        return Exact.from_integers(array.copy()), np.zeros(len(array), dtype=np.uint16)
    if array.dtype.kind == "f":
        exact, blank = from_floats(array)
        exact = on_one_scale(exact.fractions().tolist()) if exact.divisor else exact
        return exact, np.zeros(len(array), dtype=np.uint16) if blank is None else flag_where(blank, Flag.EMPTY)
    return _exact([_item(item, read) for item in array])


def _to_numpy(data: Any) -> Array:
    if isinstance(data, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(data), "", data.data.astype(str))
    array: Array = data.to_numpy() if hasattr(data, "to_numpy") else np.asarray(data)
    # Whole numbers with a null among them come out as floats, which hold only 53 bits.
    if array.dtype.kind == "f" and "int" in str(getattr(data, "dtype", "")).lower():
        return np.array(data.to_list(), dtype=object)
    return array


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


def _in_a_row(readings: Readings, spec: Mapping, settings: BindingKeys, wanted: SeriesSpec) -> Readings:
    count, zone = len(readings), settings.timezone or wanted.zone
    step = settings.every or wanted.step
    start = spec.read("start", lambda text: parse_instant(text, zone))
    if start is None:
        edges = grid(wanted.period, wanted.zone, step).edges if wanted.period and step else None
        if edges is None or len(edges) != count + 1 or settings.timezone:
            message = f"{wanted.name} has {counted(count, 'value')} with no times"
            if edges is not None and step:
                message += f", and {wanted.period} has {len(edges) - 1:,} intervals of one {step_name(step)}"
            hint = "say when they are, as in {start: 2024-11-01T00:00, every: 1 h, values: [...]}"
            raise LeafwiseError(error("ambiguous-time", message, hint=hint))
        message = (
            f"{wanted.name} has no times, so its {counted(count, 'value')} are taken to fill {wanted.period} in order"
        )
        return replace(readings, starts=edges[:-1], ends=edges[1:], findings=(note("assumed-time", message),))
    if not settings.every:
        message = f"{wanted.name} does not say how far apart its values are"
        raise LeafwiseError(error("ambiguous-time", message, hint="add it, as in every: 1 h"))
    if start + count * settings.every not in INSTANTS:
        raise LeafwiseError(error("bad-date", f"the values of {wanted.name} run past 2199", hint="check every"))
    if settings.every < DAY:
        edges = start + settings.every * np.arange(count + 1)
    else:
        moment = local_time(start, zone)
        if settings.every == MONTH and moment.day > 28:
            message = f"not every month has a day like {quoted(spec.text('start'))}"
            raise LeafwiseError(error("bad-date", message, hint="start on the first of a month"))
        wall = start + int((moment.utcoffset() or moment - moment).total_seconds())
        walls = add_steps(np.full(count + 1, wall), settings.every, np.arange(count + 1))
        edges = walls - offsets(walls, zone)[0]
    return replace(readings, starts=edges[:-1], ends=edges[1:])


def _at_index(readings: Readings, index: Any, settings: BindingKeys, wanted: SeriesSpec) -> Readings:
    """pandas holds instants already, so they need not pass through text."""

    def seconds(times: Any) -> Array:
        return np.asarray(times.tz_localize(None).to_numpy().astype("datetime64[s]").astype(np.int64))

    walls = seconds(index)
    if not len(walls) or index.hasnans or int(walls.min()) not in INSTANTS or int(walls.max()) not in INSTANTS:
        message = f"the index of {wanted.name} is empty, or has a time that is missing or not from 1900 to 2199"
        raise LeafwiseError(error("bad-date", message, hint="drop those rows"))
    shifts = np.full_like(walls, ABSENT) if index.tz is None else walls - seconds(index.tz_convert("UTC"))
    heading = str(index.name or "")
    times = RowTimes.of(Stamps(walls // DAY, walls % DAY, shifts), heading)
    cells = BlanksAndZeros.of(readings.numbers, readings.flags)
    return to_intervals(times, cells, TimeContext(f"the index of {wanted.name}", settings, wanted.zone)).applied(
        readings
    )
