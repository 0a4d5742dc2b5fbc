"""Finds the columns that tell a table's series apart, and groups the rows by them."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from leafwise.readers.column_headings import folded, words
from leafwise.readers.layouts.column_roles import OWNER_WORDS, PLACE_WORDS
from leafwise.readers.publishers import Publisher, is_headed
from leafwise.readers.readings import WHOLE_METER
from leafwise.readers.tables.table import Column, distinct_rows
from leafwise.values.integers import Array
from leafwise.values.series import Label

_FLOWS = frozenset({"channel", "direction", "flow", "register"})
_TIME_OF_USE = re.compile(r"(?i)\b((on|off|mid|part)[-_ ]?peak|shoulder)\b|^(peak|on|off)$")
_TIME_BAND = re.compile(r"(?i)\(?\b(day|night|((on|off|mid|part)[-_ ]?)?peak|shoulder)\b\)?")


@dataclass(frozen=True, eq=False)
class RowGroup:
    """The rows of one series, whatever columns of readings they have."""

    rows: Array
    label: Label | None
    names: tuple[str, ...]
    """Its cell in each naming column."""
    kind: tuple[str, ...]
    """Its cell in each column that says what its numbers are."""
    part_of: str = ""


def naming_columns(
    columns: list[Column], kinds: list[Column], slots: Array, publisher: Publisher, wanted: Sequence[str]
) -> tuple[list[Column], list[Column]]:
    """The columns that name a series, its location first; and the one that numbers its location, if any.

    `wanted` are the locations that the binding names.
    """
    size = len(slots)
    identifiers = [
        column for column in columns if "ptid" in words(column.name) or is_headed(column.name, publisher.identifier)
    ][:1]
    places = PLACE_WORDS | {"name"} if identifiers else PLACE_WORDS
    rest = [column for column in columns if column not in identifiers]
    # On-peak and off-peak rows are one series, whatever their column is called.
    plain = [column for column in rest if not column.mostly(_TIME_OF_USE.search)]
    located = [column for column in rest if is_headed(column.name, publisher.location)]
    located = located or [column for column in plain if words(column.name) & places]
    located = located or [column for column in plain if words(column.name) & OWNER_WORDS and _has_any(column, wanted)]
    names = sorted(located, key=lambda column: (-len(column.texts), not column.mostly(str.isupper)))[:1]
    if identifiers and not names:
        names = identifiers
    names += [column for column in plain if words(column.name) & _FLOWS and len(column.texts) > 1]

    # Any other column names a series if it tells apart rows that have the same time.
    candidates = [column for column in rest if column not in names and 1 < len(column.texts) <= size // 2]
    if not candidates:
        return names, identifiers
    time_column = Column("", [""] * size, np.unique(slots, return_inverse=True)[1])
    known = [time_column, *identifiers, *kinds]

    def count_distinct(columns: list[Column]) -> int:
        return len(distinct_rows([*known, *columns], size)[0])

    distinct = count_distinct(names)
    for column in sorted(candidates, key=lambda column: (not words(column.name) & OWNER_WORDS, len(column.texts))):
        if distinct < size and (with_column := count_distinct([*names, column])) > 1.1 * distinct:
            names, distinct = [*names, column], with_column
    return names, identifiers


def _has_any(column: Column, names: Sequence[str]) -> bool:
    return len(column.texts) > 1 and not set(map(folded, names)).isdisjoint(map(folded, column.texts))


def row_groups(names: list[Column], identifiers: list[Column], kinds: list[Column], slots: Array) -> list[RowGroup]:
    """A group for each series. Rows of the same time share their number in `slots`."""
    _, codes = distinct_rows([*(identifiers or names[:1]), *names[1:], *kinds], len(slots))
    groups = [
        RowGroup(rows, _label(names, identifiers, rows), _cells(names, rows[0]), _cells(kinds, rows[0]))
        for rows in np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    ]
    return _numbered_apart(groups, identifiers[0]) if identifiers else _with_bands_joined(groups, slots)


def _cells(columns: list[Column], row: int) -> tuple[str, ...]:
    return tuple(column[row] for column in columns)


def _label(names: list[Column], identifiers: list[Column], rows: Array) -> Label | None:
    if not names:
        return None
    # A bus that was renamed keeps its PTID, and goes by its latest name.
    spellings = [names[0].texts[code] for code in np.unique(names[0].codes[rows]).tolist()]
    numbers = [column[rows[0]].removesuffix(".0") for column in identifiers]
    name = " / ".join(column[rows[-1]] for column in names) or "".join(numbers)
    aliases = (*numbers, *spellings) if len(names) == 1 else ()
    return Label(name, tuple(alias for alias in aliases if alias not in (name, "")))


def _numbered_apart(groups: list[RowGroup], numbers: Column) -> list[RowGroup]:
    """The groups, with its number added to the name of each location whose name another has too."""
    uses = Counter((group.label.name, group.kind) for group in groups if group.label)
    for position, group in enumerate(groups):
        if (label := group.label) and uses[label.name, group.kind] > 1:
            numbered = Label(f"{label.name} / {numbers[group.rows[0]]}", (label.name, *label.aliases))
            groups[position] = replace(group, label=numbered)
    return groups


def _with_bands_joined(groups: list[RowGroup], slots: Array) -> list[RowGroup]:
    """Adds the whole of groups such as `Offtake Day` and `Offtake Night`, which take turns, and marks them as parts."""
    by_meter: dict[tuple[tuple[str, ...], tuple[str, ...]], list[RowGroup]] = defaultdict(list)
    for group in groups:
        by_meter[tuple(_TIME_BAND.sub("", name).strip(" -_") for name in group.names), group.kind].append(group)
    joined = []
    for (names, kind), bands in by_meter.items():
        times = np.concatenate([np.unique(slots[band.rows]) for band in bands]) if len(bands) > 1 else slots[:0]
        if len(times) and len(np.unique(times)) == len(times):
            name = " / ".join(filter(None, names))
            rows = np.sort(np.concatenate([band.rows for band in bands]))
            joined.append(RowGroup(rows, Label(name) if name else None, names, kind))
            joined += [replace(band, part_of=name or WHOLE_METER) for band in bands]
        else:
            joined += bands
    return joined
