"""Finds the row of headings among a table's first rows, past any title and above any row of units."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from leafwise.readers.column_headings import TIME_WORDS, exact_unit, folded, words
from leafwise.readers.numbers import is_numeral
from leafwise.readers.times.date_formats import hour_heading, is_time

HEAD_ROWS = 200
FEWEST_HOUR_COLUMNS = 23

Row = Sequence[str]


@dataclass(frozen=True)
class Header:
    names: list[str]
    details: list[str]
    """The cell under each name, if there is a row of units."""
    title: list[Row]
    rows: int
    """How many rows come before the data."""


def find_header(head: Sequence[Row], keys: tuple[str, ...] = ()) -> Header:
    """The header of the table that begins with these rows. A row with one of the folded `keys` is always taken."""
    if keys and (header := _header_with_key(head, keys)):
        return header
    if header := plain_header(len(head), head.__getitem__):
        return header
    rows = [trimmed(row) for row in head]
    filled = [number for number, row in enumerate(rows) if row]
    wide = [number for number in filled if _cell_count(rows[number]) > 1] or filled
    data = _data_rows(rows, wide)
    if not data:
        fullest = max(wide, key=lambda number: _cell_count(rows[number]), default=0)
        return _header(rows or [[]], fullest)
    best = _row_over_most_data(rows, wide, data)
    if best is None:
        width = max(len(rows[number]) for number in data)
        return Header([f"column {n + 1}" for n in range(width)], [""] * width, list(rows[: min(data)]), min(data))
    above, below = best - 1, best + 1
    # Where each row starts with a letter for its kind, the names and the units are both marked H.
    if (
        above in wide
        and above not in data
        and (rows[best][0] == rows[above][0] == "H" or _gives_units(rows[best], rows[above]))
    ):
        return _header(rows, above, has_units=True)
    # A row of units may have a single cell, and so not be among the wide rows.
    has_units = below in filled and below not in wide and _gives_units(rows[below], rows[best])
    return _header(rows, best, has_units)


def _header_with_key(head: Sequence[Row], keys: tuple[str, ...]) -> Header | None:
    keyed = [number for number, row in enumerate(head) if any(folded(cell) in keys for cell in row)]
    if not keyed:
        return None
    rows = [trimmed(row) for row in head]
    longest = max(keyed, key=lambda number: len(rows[number]))
    below = rows[longest + 1] if longest + 1 < len(rows) else []
    key_is_filled = any(cell and folded(name) in keys for name, cell in zip(rows[longest], below, strict=False))
    has_units = any(below) and not key_is_filled and all(exact_unit(cell) for cell in below if cell)
    return _header(rows, longest, has_units)


def _data_rows(rows: Sequence[Row], candidates: list[int]) -> set[int]:
    """The rows that hold data: those with a time, or those with a number if fewer than half have a time."""
    data = [number for number in candidates if any(map(is_time, rows[number]))]
    if 2 * len(data) < len(candidates):
        data = [number for number in candidates if any(map(is_numeral, rows[number]))]
    return {number for number in data if not _lists_hours(rows[number])}


def _row_over_most_data(rows: Sequence[Row], candidates: list[int], data: set[int]) -> int | None:
    """The row of words with most cells of data under it, or None if most of the data comes before any."""
    cells_under: Counter[int | None] = Counter()
    first_seen: dict[tuple[str, ...], int] = {}
    above = None
    for number in candidates:
        if number not in data:
            above = first_seen.setdefault(tuple(rows[number]), number)
        elif above is None:
            cells_under[None] += len(rows[number])
        else:
            cells_under[above] += min(len(rows[number]), len(rows[above]))
    return cells_under.most_common(1)[0][0]


def _cell_count(row: Row) -> int:
    return sum(map(bool, row))


def plain_header(head_rows: int, row_at: Callable[[int], Row]) -> Header | None:
    """The first row, if a look at a few of the `head_rows` shows it plainly to be the headings."""
    if head_rows < 10:
        return None
    first, *rest = (trimmed(row_at(number)) for number in (0, 1, 2, head_rows - 1))
    if all(len(row) == len(first) > 1 and any(map(is_time, row)) and any(map(is_numeral, row[::-1])) for row in rest):
        return _header_of_words(tuple(first))
    return None


@lru_cache(maxsize=8)
def _header_of_words(row: tuple[str, ...]) -> Header | None:
    return None if any(is_time(cell) or is_numeral(cell) for cell in row) else _header([row], 0)


def trimmed(row: Row) -> list[str]:
    cells = [cell.strip().lstrip("\ufeff") for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _lists_hours(row: Row) -> bool:
    if len(row) <= FEWEST_HOUR_COLUMNS or is_numeral(row[0]) or is_time(row[0]):
        return False
    return len({hour_heading(cell) for cell in row} - {None}) >= FEWEST_HOUR_COLUMNS


def _gives_units(row: Row, names: Row) -> bool:
    if any(map(is_time, row)) or len(row) > len(names) or _cell_count(row) > _cell_count(names):
        return False
    row_names_time = any(words(cell) & TIME_WORDS for cell in row)
    names_have_time = any(words(cell) & TIME_WORDS for cell in names)
    has_formats = any(exact_unit(cell) or re.search(r"(?i)yy|hh:mm", cell) for cell in row)
    bracketed = all(cell[0] in "([" for cell in row if cell)
    return bracketed or (names_have_time and not row_names_time) or (has_formats and not all(row) and all(names))


def _header(rows: Sequence[Row], number: int, has_units: bool = False) -> Header:
    names = _unique_names(rows[number], rows[number - 1] if number else [])
    details = [cell.strip("()[] ") for cell in rows[number + 1]] if has_units else []
    details += [""] * (len(names) - len(details))
    return Header(names, details, list(rows[:number]), number + (2 if has_units else 1))


def _unique_names(row: Row, groups: Row) -> list[str]:
    """A name for each column. Names that repeat are told apart by `groups`, the row above, or else by a number."""
    names = [" ".join(name.split()) for name in row]
    counts, seen, group = Counter(names), Counter[str](), ""
    for position, name in enumerate(names):
        # A merged cell fills only its first column.
        if position < len(groups) and groups[position]:
            group = groups[position]
        if name and counts[name] > 1 and len(groups) > 1:
            name = f"{group} {name}".strip()
        seen[name] += 1
        if not name:
            name = f"column {position + 1}"
        elif seen[name] > 1:
            name = f"{name} ({seen[name]})"
        names[position] = name
    return names
