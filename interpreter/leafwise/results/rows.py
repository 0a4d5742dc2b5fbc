"""A result's tables, derived from its dataclass: a row for each item of a field, and a column for each plain value."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from leafwise.diagnostics import quoted, suggestion, usage
from leafwise.values.numbers import decimal_text

CELL_TYPES = {Decimal: "number", int: "count", datetime: "time", date: "date", time: "clock", bool: "yes", str: "text"}
"""The types of cell, each with the suffix of its column where a field holds values of several."""


@dataclass(frozen=True)
class FrameColumn:
    cell_type: type
    cells: list[Any]
    """Each is of `cell_type`, or None."""


def columns_of(result: Any, table: str | None) -> dict[str, FrameColumn]:
    """The table of this name. With no name, the result itself is the one row."""
    shape: type = type(result)
    paths = table_paths(shape)
    if table is not None and table not in paths:
        raise usage(f"{shape.__name__} has no table {quoted(str(table))}", suggestion(str(table), paths, "tables"))
    path = paths[table] if table else ()
    shapes = [shape]
    for name in path:
        shapes.append(_item_types(shapes[-1])[name])
    lineages = list(_lineages((result,), path))

    # A row takes only the keys of what holds it. A bill's total on each of its lines would be added up many times.
    sources = [(depth, name) for depth, holder in enumerate(shapes[:-1]) for name in getattr(holder, "_row_keys", ())]
    sources += ((len(path), name) for name in _field_types(shapes[-1]))
    named = [
        (depth, *column)
        for depth, name in sources
        for column in _columns(name, _field_types(shapes[depth])[name], [getattr(row[depth], name) for row in lineages])
    ]
    columns: dict[str, FrameColumn] = {}
    for depth, name, column in reversed(named):
        while name in columns:
            name = f"{path[depth - 1].removesuffix('s') if depth else 'result'}_{name}"
        columns[name] = column
    return dict(reversed(columns.items()))


@cache
def table_paths(shape: type) -> dict[str, tuple[str, ...]]:
    """The members that lead to each table. Of tables with one name, the deeper go by their paths, with dots."""
    paths: dict[str, tuple[str, ...]] = {}
    pending: list[tuple[tuple[str, ...], type]] = [((), shape)]
    for path, holder in pending:
        for name, item_type in _item_types(holder).items():
            paths[".".join((*path, name)) if name in paths else name] = (*path, name)
            pending.append(((*path, name), item_type))
    return paths


@cache
def _field_types(shape: type) -> dict[str, Any]:
    hints = get_type_hints(shape)
    return {field.name: hints[field.name] for field in fields(shape) if field.repr and not field.name.startswith("_")}


@cache
def _item_types(shape: type) -> dict[str, type]:
    """The fields that hold several dataclasses, and the methods that `_row_methods` says give them."""
    members = _field_types(shape) | {
        name: get_type_hints(getattr(shape, method))["return"]
        for name, method in getattr(shape, "_row_methods", {}).items()
    }
    return {
        name: get_args(hint)[0]
        for name, hint in members.items()
        if get_origin(hint) in (tuple, Iterator) and is_dataclass(get_args(hint)[0])
    }


def _lineages(lineage: tuple[Any, ...], path: tuple[str, ...]) -> Iterator[tuple[Any, ...]]:
    """Each row, after all that hold it."""
    if not path:
        yield lineage
        return
    holder = lineage[-1]
    method = getattr(holder, "_row_methods", {}).get(path[0])
    for item in getattr(holder, method)() if method else getattr(holder, path[0]):
        yield from _lineages((*lineage, item), path[1:])


def _columns(name: str, hint: Any, values: list[Any]) -> Iterator[tuple[str, FrameColumn]]:
    """One column for a plain field; one for each key or field of a dict or a dataclass; and none for a list of rows."""
    options = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    first = next(option for option in options if option is not NoneType)
    if get_origin(first) is dict and get_args(first)[1] is not Any and not is_dataclass(get_args(first)[1]):
        for key in dict.fromkeys(key for value in values for key in value):
            yield from _plain_columns(key, str, _numbers_if_all([value.get(key) for value in values]))
    elif isinstance(first, type) and is_dataclass(first):
        for inner, inner_hint in _field_types(first).items():
            yield from _columns(f"{name}_{inner}", inner_hint, [value and getattr(value, inner) for value in values])
    elif first in (tuple[str, ...], tuple[Path, ...], tuple[date, ...]):
        yield name, FrameColumn(str, ["; ".join(map(str, value)) if value else None for value in values])
    elif first is Path or get_origin(first) is Literal:
        yield name, FrameColumn(str, [value and str(value) for value in values])
    elif first is Fraction or first in CELL_TYPES:
        yield from _plain_columns(name, Decimal if first is Fraction else first, values)


def _plain_columns(name: str, declared: type, values: list[Any]) -> Iterator[tuple[str, FrameColumn]]:
    cells = [Decimal(decimal_text(value)) if isinstance(value, Fraction) else value for value in values]
    types = [next((kind for kind in type(cell).__mro__ if kind in CELL_TYPES), None) for cell in cells]
    present = sorted(filter(None, set(types)), key=list(CELL_TYPES).index)
    for position, cell_type in enumerate(present or [declared]):
        column = [cell if kind is cell_type else None for cell, kind in zip(cells, types, strict=True)]
        yield f"{name}_{CELL_TYPES[cell_type]}" if position else name, FrameColumn(cell_type, column)


def _numbers_if_all(labels: list[Any]) -> list[Any]:
    """Labels such as `250` and `500` as numbers, if every one is written as a number would be."""
    try:
        numbers = [Decimal(label) if isinstance(label, str) else label for label in labels]
    except ArithmeticError:
        return labels
    pairs = ((number, label) for number, label in zip(numbers, labels, strict=True) if isinstance(label, str))
    return numbers if all(number.is_finite() and str(number) == label for number, label in pairs) else labels
