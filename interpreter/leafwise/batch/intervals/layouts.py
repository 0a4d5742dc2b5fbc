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
    DataPart,
    customer_column,
    data_paths,
    file_parts,
    first_rows,
    folder_customer,
    frame_part,
    heading_time,
)
from leafwise.books.yaml_nodes import Mapping, Node, Opaque, Scalar, Sequence
from leafwise.diagnostics import LeafwiseError, Span, error, listed, quoted
from leafwise.readers.binding_keys import KEYS, BindingKeys
from leafwise.readers.column_headings import exact_unit, unit_in
from leafwise.readers.files import DiskFiles, Files
from leafwise.readers.layouts.day_per_row import unpivot_days
from leafwise.readers.series.arrays import ORIGIN, as_values
from leafwise.readers.series.from_files import file_patterns
from leafwise.readers.tables.frames import frame_table, is_frame, is_pandas, python_values
from leafwise.readers.tables.table import TextTable
from leafwise.readers.times.time_columns import time_columns
from leafwise.readers.times.time_zones import zone_in
from leafwise.values.integers import Array

_MOST_TIME_COLUMNS = 50


@dataclass(frozen=True, eq=False)
class CustomerBinding:
    """All that reading one customer's rows takes besides the rows. It is small, and goes to every worker."""

    node: Mapping
    """The binding as it was written, without any values."""
    origin: str
    files: tuple[str, ...] = ()
    title: tuple[str, ...] = ()
    separator: str = ""
    as_text: tuple[str, ...] = ()
    """The columns that have different types in different files."""


@dataclass(frozen=True, eq=False)
class LongTable:
    """Each row is one customer's."""

    binding: CustomerBinding
    parts: list[DataPart]


@dataclass(frozen=True, eq=False)
class WideTable:
    """Each customer has a column."""

    binding: CustomerBinding
    parts: list[DataPart]
    times: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Matrix:
    """A row for each customer, in the order of the customers table."""

    binding: CustomerBinding
    values: Array


Layout = LongTable | WideTable | Matrix


def layout_of(node: Node, files: Files, customers: Collection[str]) -> Layout | None:
    """None for data that all customers share, or that cannot be opened: the ordinary readers deal with both."""
    if isinstance(node, Opaque | Sequence):
        node = as_values(node)
    if not isinstance(node, Mapping):
        return None
    if "file" in node.entries and isinstance(files, DiskFiles):
        return _in_files(node, files, customers)
    values = node.entries.get("values")
    data: Any = _matrix(values) if isinstance(values, Sequence) else python_values(node)
    other_keys = {key: entry for key, entry in node.entries.items() if key != "values"}
    binding = CustomerBinding(replace(node, entries=other_keys), ORIGIN)
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return Matrix(binding, data)
    if is_pandas(data) and data.ndim == 1 and customer_column(list(map(str, data.index.names))):
        data = data.to_frame("value" if data.name is None else data.name)
    if not is_frame(data):
        return None
    node.allow("values", *KEYS)
    part = frame_part(data, ORIGIN)
    head = frame_table(part.rows.drop(LINE).head(60).collect(), ORIGIN)
    if customer_column(list(head.header)):
        return _long(binding, [part])
    times = _wide_times(head, customers, BindingKeys.of(node))
    return WideTable(_with_file_details(binding, [part]), [part], times) if times else None


def owner_and_unit(heading: str, customers: Collection[str]) -> tuple[str, str]:
    """The customer and the unit that head a column of a wide table, such as `007 (kWh)`."""
    match = None if heading.strip() in customers else re.fullmatch(r"(.*?) ?[(\[]([^()\[\]]+)[)\]]", heading.strip())
    return (match[1], match[2]) if match and exact_unit(match[2]) else (heading.strip(), "")


def _matrix(values: Sequence) -> Array | None:
    """A list of lists, or of arrays, as a matrix. None for any other list."""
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
    if uneven := next((number for number, row in enumerate(rows) if len(row) != len(rows[0])), 0):
        message = (
            f"row {uneven + 1:,} of the matrix has {len(rows[uneven]):,} values, and the first has {len(rows[0]):,}"
        )
        raise LeafwiseError(error("bad-value", message, values.span, "give None for a reading that is missing"))
    kinds = {kind for row in rows for kind in ({row.dtype} if isinstance(row, np.ndarray) else set(map(type, row)))}
    if len(kinds) == 1 or kinds == {int, float}:
        matrix = np.array(rows)
        # Whole numbers that were made floats must not have lost digits.
        if matrix.dtype.kind in "iu" or (matrix.dtype.kind == "f" and not (abs(matrix) >= 2**53).any()):
            return matrix
    return np.array([list(row) for row in rows], dtype=object)


def _in_files(node: Mapping, files: DiskFiles, customers: Collection[str]) -> Layout | None:
    patterns, settings = file_patterns(node), BindingKeys.of(node)
    try:
        paths = data_paths(patterns, files)
        head = first_rows(paths[0], settings.sheet)
    except LeafwiseError:
        return None
    is_long = customer_column(list(head.header)) or folder_customer(paths[0]) is not None
    times = () if is_long else _wide_times(head, customers, settings)
    if not is_long and not times:
        return None
    node.allow("file", *KEYS)
    binding = CustomerBinding(node, listed(patterns, most=3))
    parts = [part for path in paths for part in file_parts(path, settings.sheet)]
    if is_long:
        return _long(binding, parts)
    for part in parts:
        if lacking := [name for name in times if name not in part.rows.collect_schema()]:
            raise _layout_differs(part, parts[0], f"has no column {quoted(lacking[0])}")
    return WideTable(_with_file_details(binding, parts), parts, times)


def _wide_times(head: TextTable, customers: Collection[str], settings: BindingKeys) -> tuple[str, ...]:
    """The columns of times, if the rest are headed by customers. A day's numbered hours are not customers."""
    others = [column for column in head.columns if owner_and_unit(column.heading, customers)[0] not in customers]
    if len(others) == len(head.columns) or settings.column or settings.locations or unpivot_days(head) is not head:
        return ()
    names = time_columns(replace(head, columns=tuple(others[:_MOST_TIME_COLUMNS]))).names
    return tuple(column.heading for column in others if column.name in names)


def _long(binding: CustomerBinding, parts: list[DataPart]) -> LongTable:
    parts = [_unpivoted(part) for part in parts if part.count] or parts
    headers = [set(part.rows.collect_schema()) - {OVERFULL} for part in parts]
    for part, header in zip(parts, headers, strict=True):
        if header != headers[0]:
            raise _layout_differs(part, parts[0], f"differs in the column {quoted(min(header ^ headers[0]))}")
        if part.owner is None and not customer_column(list(header)):
            raise _layout_differs(part, parts[0], "does not say which customer it is for")
    return LongTable(_with_file_details(binding, parts), parts)


def _unpivoted(part: DataPart) -> DataPart:
    """A row for each customer and a column for each time, as a row for each reading."""
    schema = part.rows.collect_schema()
    stamps = {name: stamp for name in schema if (stamp := heading_time(name))}
    if len(stamps) < 2:
        return part
    rows = part.rows
    if len({schema[name] for name in stamps}) > 1:
        rows = rows.with_columns(pl.selectors.by_name(stamps).cast(pl.String))
    kept = [name for name in schema if name not in stamps]
    rows = rows.select(*kept, value=pl.concat_list(pl.selectors.by_name(stamps)))
    rows = rows.with_columns(timestamp=pl.lit(list(stamps.values()))).explode("timestamp", "value")
    return replace(part, rows=rows, count=part.count * len(stamps), parquet=None)


def _with_file_details(binding: CustomerBinding, parts: list[DataPart]) -> CustomerBinding:
    def stated(part: DataPart) -> object:
        titled = {detail for line in part.title for detail in (unit_in(line), zone_in(line))}
        return part.separator in ("", ","), titled - {None}

    kinds: dict[str, set[pl.DataType]] = {}
    for part in parts:
        if stated(part) != stated(parts[0]):
            raise _layout_differs(part, parts[0], "has another separator, or states another unit or time zone")
        for name, kind in part.rows.collect_schema().items():
            kinds.setdefault(name, set()).add(kind)
    return replace(
        binding,
        files=tuple(part.name for part in parts),
        title=parts[0].title,
        separator=parts[0].separator,
        as_text=tuple(name for name, types in kinds.items() if len(types) > 1),
    )


def _layout_differs(part: DataPart, first: DataPart, how: str) -> LeafwiseError:
    message = f"{part.name} is not laid out like {first.name}: it {how}"
    return LeafwiseError(error("unknown-layout", message, Span(part.name), "give files of one layout, and no others"))
