"""Finding the headings among a table's first rows, past any title and above any row of units."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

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
    title: list[Row]
    rows: int
    """How many rows come before the data."""


def find_header(head: Sequence[Row], keys: tuple[str, ...] = ()) -> Header:
    """A row that has one of `keys`, which are folded, is the headings, whatever the rows below look like."""
    if keyed := [number for number, row in enumerate(head) if keys and any(folded(cell) in keys for cell in row)]:
        rows = [_trimmed(row) for row in head]
        first = max(keyed, key=lambda number: len(rows[number]))
        below = rows[first + 1] if first + 1 < len(rows) else []
        named = any(cell and folded(name) in keys for name, cell in zip(rows[first], below, strict=False))
        units = any(below) and not named and all(exact_unit(cell) for cell in below if cell)
        return _header(rows, first, below if units else None, first + 1 + units)
    if len(head) > 9 and _is_plain(head):
        return _header([_trimmed(head[0])], 0, None, 1)
    rows = [_trimmed(row) for row in head]
    filled = [number for number, row in enumerate(rows) if row]
    wide = [number for number in filled if sum(map(bool, rows[number])) > 1] or filled
    timed = [number for number in wide if any(map(is_time, rows[number]))]
    found = timed if 2 * len(timed) >= len(wide) else [n for n in wide if any(map(is_numeral, rows[n]))]
    data = {number for number in found if not _lists_hours(rows[number])}
    if not data:
        first = max(wide, key=lambda number: sum(map(bool, rows[number])), default=0)
        return _header(rows or [[]], first, None, first + 1)

    # The headings are the row of words with most data under it, which an account's details never have.
    under: Counter[int] = Counter()
    above, repeats = -1, dict[tuple[str, ...], int]()
    for number in wide:
        if number not in data:
            above = repeats.setdefault(tuple(rows[number]), number)
        else:
            under[above] += min(len(rows[number]), len(rows[above])) if above >= 0 else len(rows[number])
    last = under.most_common(1)[0][0]
    if last < 0:
        width = max(len(rows[number]) for number in data)
        return Header([f"column {n + 1}" for n in range(width)], [""] * width, list(rows[: min(data)]), min(data))
    if last - 1 in wide and last - 1 not in data and _gives_units(rows[last], rows[last - 1]):
        return _header(rows, last - 1, rows[last], last + 1)
    # A row of units may have a single cell, and so not be among the wide rows.
    if last + 1 in filled and last + 1 not in wide and _gives_units(rows[last + 1], rows[last]):
        return _header(rows, last, rows[last + 1], last + 2)
    return _header(rows, last, None, last + 1)


def _is_plain(head: Sequence[Row]) -> bool:
    """A quick test for the usual table, since a year of prices is 365 of them."""
    first, *rest = (_trimmed(row) for row in (*head[:3], head[-1]))
    if len(first) < 2 or any(is_time(cell) or is_numeral(cell) for cell in first):
        return False
    return all(len(row) == len(first) and any(map(is_time, row)) and any(map(is_numeral, row[::-1])) for row in rest)


def _trimmed(row: Row) -> list[str]:
    cells = [cell.strip().lstrip("\ufeff") for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _lists_hours(row: Row) -> bool:
    if len(row) <= FEWEST_HOUR_COLUMNS or is_numeral(row[0]) or is_time(row[0]):
        return False
    return len({hour_heading(cell) for cell in row} - {None}) >= FEWEST_HOUR_COLUMNS


def _gives_units(row: Row, names: Row) -> bool:
    if any(map(is_time, row)) or len(row) > len(names) or sum(map(bool, row)) > sum(map(bool, names)):
        return False
    naming = any(words(cell) & TIME_WORDS for cell in row)
    named = any(words(cell) & TIME_WORDS for cell in names)
    formats = any(exact_unit(cell) or re.search(r"(?i)yy|hh:mm", cell) for cell in row)
    bracketed = all(cell[0] in "([" for cell in row if cell)
    return bracketed or (named and not naming) or (formats and not all(row) and all(names))


def _header(rows: Sequence[Row], number: int, units: Row | None, data_row: int) -> Header:
    names = [" ".join(name.split()) for name in rows[number]]
    counts, groups, group = Counter(names), rows[number - 1] if number else [], ""
    seen: Counter[str] = Counter()
    for position, name in enumerate(names):
        # Names that repeat are told apart by the row above, in which a merged cell fills only its first column.
        group = groups[position] if position < len(groups) and groups[position] else group
        name = f"{group} {name}".strip() if name and counts[name] > 1 and len(groups) > 1 else name
        seen[name] += 1
        names[position] = f"column {position + 1}" if not name else f"{name} ({seen[name]})" if seen[name] > 1 else name
    details = [cell.strip("()[] ") for cell in units or ()]
    return Header(names, details + [""] * (len(names) - len(details)), list(rows[:number]), data_row)
