"""Whether a binding's data is each customer's own, and how it says whose each reading is."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from leafwise.batch.intervals.data_files import (
    LINE,
    OVERFULL,
    Part,
    file_parts,
    frame_part,
    head_of,
    key_of,
    owner_of,
    paths_of,
    stamp_of,
)
from leafwise.books.yaml_nodes import Mapping, Node, Opaque, Scalar, Sequence
from leafwise.diagnostics import LeafwiseError, Span, error, listed, quoted
from leafwise.readers.binding_keys import KEYS, BindingKeys
from leafwise.readers.column_headings import exact_unit, unit_in
from leafwise.readers.files import DiskFiles, Files
from leafwise.readers.layouts.day_per_row import unpivot_days
from leafwise.readers.series.arrays import ORIGIN, as_values
from leafwise.readers.series.from_files import file_patterns
from leafwise.readers.tables.frames import frame_table
from leafwise.readers.tables.table import TextTable
from leafwise.readers.times.time_columns import time_columns
from leafwise.readers.times.time_zones import zone_in
from leafwise.values.integers import Array

_MOST_TIME_COLUMNS = 50


@dataclass(frozen=True, eq=False)
class Binding:
    """All that reading one customer's rows takes besides the rows. It is small, and goes to every worker."""

    spec: Mapping
    """Without any values."""
    origin: str
    files: tuple[str, ...] = ()
    title: tuple[str, ...] = ()
    separator: str = ""
    as_text: tuple[str, ...] = ()
    """The columns that have different types in different files."""


@dataclass(frozen=True, eq=False)
class Long:
    """Each row is one customer's."""

    binding: Binding
    parts: list[Part]


@dataclass(frozen=True, eq=False)
class Wide:
    """Each customer has a column."""

    binding: Binding
    parts: list[Part]
    times: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Matrix:
    """A row for each customer, in the order of the customers table."""

    binding: Binding
    values: Array


Layout = Long | Wide | Matrix


def layout_of(node: Node, files: Files, customers: Collection[str]) -> Layout | None:
    """None for what all customers share, which the ordinary readers open, or say what is wrong with."""
    if isinstance(node, Opaque | Sequence):
        node = as_values(node)
    if not isinstance(node, Mapping):
        return None
    if "file" in node.entries and isinstance(files, DiskFiles):
        return _in_files(node, files, customers)
    values = node.entries.get("values")
    data: Any = values.value if isinstance(values, Opaque) else None
    binding = Binding(replace(node, entries={k: v for k, v in node.entries.items() if k != "values"}), ORIGIN)
    if isinstance(values, Sequence):
        data = _matrix(values)
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return Matrix(binding, data)
    if hasattr(data, "iloc") and data.ndim == 1 and key_of(list(map(str, data.index.names))):
        data = data.to_frame("value" if data.name is None else data.name)
    if not isinstance(data, pl.DataFrame | pl.LazyFrame) and not hasattr(data, "columns"):
        return None
    node.allow("values", *KEYS)
    part = frame_part(data, ORIGIN)
    head = frame_table(part.rows.drop(LINE).head(60).collect(), ORIGIN)
    if key_of(list(head.header)):
        return _long(binding, [part])
    times = _wide_times(head, customers, BindingKeys.of(node))
    return Wide(_described(binding, [part]), [part], times) if times else None


def owner_and_unit(heading: str, customers: Collection[str]) -> tuple[str, str]:
    """Of a column in a wide table, such as `007 (kWh)`."""
    found = None if heading.strip() in customers else re.fullmatch(r"(.*?) ?[(\[]([^()\[\]]+)[)\]]", heading.strip())
    return (found[1], found[2]) if found and exact_unit(found[2]) else (heading.strip(), "")


def _matrix(values: Sequence) -> Array | None:
    """From a list of lists, or of arrays. None for any other list."""
    rows: list[Any] = []
    for item in values.items:
        row: Any = item.value if isinstance(item, Opaque) else None
        if isinstance(item, Sequence) and all(isinstance(cell, Scalar) for cell in item.items):
            row = [cell.text for cell in item.items if isinstance(cell, Scalar)]
        if not isinstance(row, list | tuple) and not (type(row) is np.ndarray and row.ndim == 1):
            return None
        rows.append(row)
    if not rows:
        return None
    if odd := next((number for number, row in enumerate(rows) if len(row) != len(rows[0])), 0):
        message = f"row {odd + 1:,} of the matrix has {len(rows[odd]):,} values, and the first has {len(rows[0]):,}"
        raise LeafwiseError(error("bad-value", message, values.span, "give None for a reading that is missing"))
    kinds = {kind for row in rows for kind in ({row.dtype} if isinstance(row, np.ndarray) else set(map(type, row)))}
    if len(kinds) == 1 or kinds == {int, float}:
        matrix = np.array(rows)
        # Whole numbers that were made floats must not have lost digits.
        if matrix.dtype.kind in "iu" or (matrix.dtype.kind == "f" and not (abs(matrix) >= 2**53).any()):
            return matrix
    return np.array([list(row) for row in rows], dtype=object)


def _in_files(spec: Mapping, files: DiskFiles, customers: Collection[str]) -> Layout | None:
    patterns, settings = file_patterns(spec), BindingKeys.of(spec)
    try:
        paths = paths_of(patterns, files)
        head = head_of(paths[0], settings.sheet)
    except LeafwiseError:
        return None
    is_long = key_of(list(head.header)) or owner_of(paths[0]) is not None
    times = () if is_long else _wide_times(head, customers, settings)
    if not is_long and not times:
        return None
    spec.allow("file", *KEYS)
    binding = Binding(spec, listed(patterns, most=3))
    parts = [part for path in paths for part in file_parts(path, settings.sheet)]
    if is_long:
        return _long(binding, parts)
    for part in parts:
        if lacking := [name for name in times if name not in part.rows.collect_schema()]:
            raise _unlike(part, parts[0], f"has no column {quoted(lacking[0])}")
    return Wide(_described(binding, parts), parts, times)


def _wide_times(head: TextTable, customers: Collection[str], settings: BindingKeys) -> tuple[str, ...]:
    """The columns of times, if the rest are headed by customers. A day's numbered hours are not customers."""
    others = [column for column in head.columns if owner_and_unit(column.heading, customers)[0] not in customers]
    if len(others) == len(head.columns) or settings.column or settings.locations or unpivot_days(head) is not head:
        return ()
    names = time_columns(replace(head, columns=tuple(others[:_MOST_TIME_COLUMNS]))).names
    return tuple(column.heading for column in others if column.name in names)


def _long(binding: Binding, parts: list[Part]) -> Long:
    parts = [_unpivoted(part) for part in parts if part.count] or parts
    headers = [set(part.rows.collect_schema()) - {OVERFULL} for part in parts]
    for part, header in zip(parts, headers, strict=True):
        if header != headers[0]:
            raise _unlike(part, parts[0], f"differs in the column {quoted(min(header ^ headers[0]))}")
        if part.owner is None and not key_of(list(header)):
            raise _unlike(part, parts[0], "does not say which customer it is for")
    return Long(_described(binding, parts), parts)


def _unpivoted(part: Part) -> Part:
    """A row for each customer and a column for each time, as a row for each reading."""
    schema = part.rows.collect_schema()
    stamps = {name: stamp for name in schema if (stamp := stamp_of(name))}
    if len(stamps) < 2:
        return part
    rows = part.rows
    if len({schema[name] for name in stamps}) > 1:
        rows = rows.with_columns(pl.selectors.by_name(stamps).cast(pl.String))
    kept = [name for name in schema if name not in stamps]
    rows = rows.select(*kept, value=pl.concat_list(pl.selectors.by_name(stamps)))
    rows = rows.with_columns(timestamp=pl.lit(list(stamps.values()))).explode("timestamp", "value")
    return replace(part, rows=rows, count=part.count * len(stamps), parquet=None)


def _described(binding: Binding, parts: list[Part]) -> Binding:
    def stated(part: Part) -> object:
        titled = {each for line in part.title for each in (unit_in(line), zone_in(line))}
        return part.separator in ("", ","), titled - {None}

    kinds: dict[str, set[pl.DataType]] = {}
    for part in parts:
        if stated(part) != stated(parts[0]):
            raise _unlike(part, parts[0], "has another separator, or states another unit or time zone")
        for name, kind in part.rows.collect_schema().items():
            kinds.setdefault(name, set()).add(kind)
    return replace(
        binding,
        files=tuple(part.name for part in parts),
        title=parts[0].title,
        separator=parts[0].separator,
        as_text=tuple(name for name, found in kinds.items() if len(found) > 1),
    )


def _unlike(part: Part, first: Part, how: str) -> LeafwiseError:
    message = f"{part.name} is not laid out like {first.name}: it {how}"
    return LeafwiseError(error("unknown-layout", message, Span(part.name), "give files of one layout, and no others"))
