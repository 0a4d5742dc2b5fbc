"""A table of text. A column holds each distinct text once, so that each is parsed once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, count

import numpy as np

from leafwise.diagnostics import Span, counted
from leafwise.readers.publishers import Publisher, is_headed, publisher_of
from leafwise.values.integers import Array, Mask

_TRIED = 12
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")


class TextEncoder(defaultdict[str, int]):
    """Gives each distinct text a code, counting from 0 in order of first appearance."""

    def __init__(self) -> None:
        super().__init__(count().__next__)

    def codes(self, texts: Iterable[str]) -> Array:
        return np.fromiter(map(self.__getitem__, texts), dtype=np.int32)

    def recode(self, column: "Column") -> Array:
        return np.fromiter(map(self.__getitem__, column.texts), np.int32, len(column.texts)).take(column.codes)


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    texts: list[str]
    codes: Array
    """For each row, the position of its cell in `texts`."""
    detail: str = ""
    """The column's cell in the row of units, if there is one."""

    @staticmethod
    def of(name: str, cells: Iterable[str]) -> "Column":
        encoder = TextEncoder()
        codes = encoder.codes(cells)
        return Column(name, list(encoder), codes)

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.detail})" if self.detail else self.name

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def mapped(self, change: Callable[[str], str]) -> "Column":
        changed = Column.of(self.name, map(change, self.texts))
        return replace(self, texts=changed.texts, codes=changed.codes[self.codes])

    def stripped(self) -> "Column":
        return self if list(map(str.strip, self.texts)) == self.texts else self.mapped(str.strip)

    def where(self, test: Callable[[str], object]) -> Mask:
        mask: Mask = np.array([bool(test(text)) for text in self.texts], dtype=bool)[self.codes]
        return mask

    def integers(self, parse: Callable[[str], int]) -> Array:
        numbers: Array = np.array([parse(text) for text in self.texts], dtype=np.int64)[self.codes]
        return numbers

    def taken(self, rows: Array) -> "Column":
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return replace(self, texts=[self.texts[code] for code in used.tolist()], codes=codes)

    def filled_down(self) -> "Column":
        """The column with each empty cell taking the one above, or else the first that is filled."""
        filled = self.where(bool)
        return self.taken(np.maximum.accumulate(np.where(filled, np.arange(len(filled)), filled.argmax())))

    def mostly(self, test: Callable[[str], object], among: Callable[[str], object] = bool) -> bool:
        """Whether at least half of the rows pass the test, of those that are not empty and that `among` accepts.

        Every row counts. Cells that differ only in their digits get one answer, if those that are tried all agree.
        """

        def vote(position: int) -> int:
            text = self.texts[position]
            return (1 if test(text) else -1) if text and among(text) else 0

        lead, uncounted, has_cells = 0, len(self.codes), False
        for rows, positions in self._shapes:
            # Neighbours are tried too, since an even stride can keep step with a pattern of rows.
            votes = set(map(vote, {*positions[:_TRIED], *positions[:: len(positions) // _TRIED + 1]}))
            has_cells |= any(votes)
            if len(votes) == 1:
                lead += votes.pop() * rows
            else:
                lead += sum(vote(position) * self._counts[position] for position in positions)
            uncounted -= rows
            if abs(lead) > uncounted:
                break
        return has_cells and lead >= 0

    @cached_property
    def _counts(self) -> list[int]:
        """How many rows have each text."""
        return list(np.bincount(self.codes, minlength=len(self.texts)).tolist())

    @cached_property
    def _shapes(self) -> list[tuple[int, list[int]]]:
        """Each group of texts that differ only in their digits: its count of rows, and its positions in `texts`."""
        groups = defaultdict(list)
        for position, text in compress(enumerate(self.texts), self._counts):
            groups[text.encode("utf-8", "replace").translate(_DIGITS_AS_ZEROS)].append(position)
        return sorted(((sum(map(self._counts.__getitem__, group)), group) for group in groups.values()), reverse=True)


def distinct_rows(columns: Sequence[Column], size: int) -> tuple[Array, Array]:
    """The first row of each distinct combination of cells, and for each row the position of its combination."""
    first_rows, codes = np.zeros(min(size, 1), dtype=np.int64), np.zeros(size, dtype=np.int64)
    for column in columns:
        pairs = codes * len(column.texts) + column.codes
        _, first_rows, codes = np.unique(pairs, return_index=True, return_inverse=True)
    return first_rows, codes


@dataclass(frozen=True, eq=False)
class TextTable:
    columns: tuple[Column, ...]
    files: tuple[str, ...]
    file_numbers: Array
    """For each row, the position of its file in `files`."""
    lines: Array
    """For each row, its number as an editor or a spreadsheet shows it."""
    overfull: Mask
    """The rows that have more cells than there are headings."""
    title: tuple[str, ...] = ()
    """The rows above the headings."""
    separator: str = ""

    @staticmethod
    def of(file: str, columns: Sequence[Column]) -> "TextTable":
        size = len(columns[0].codes) if columns else 0
        return TextTable(
            tuple(columns), (file,), np.zeros(size, np.int32), np.arange(1, size + 1), np.zeros(size, bool)
        )

    @property
    def name(self) -> str:
        more = len(self.files) - 1
        return f"{self.files[0]} and {counted(more, 'more file')}" if more else self.files[0]

    @property
    def header(self) -> tuple[str, ...]:
        return tuple(column.heading for column in self.columns)

    @property
    def publisher(self) -> Publisher:
        return publisher_of(tuple(column.name for column in self.columns))

    def headed(self, pattern: str) -> Column | None:
        """The first column whose heading matches one of a publisher's patterns."""
        return next((column for column in self.columns if is_headed(column.name, pattern)), None)

    def __len__(self) -> int:
        return len(self.lines)

    def cells(self, row: int) -> list[str]:
        return [column[row] for column in self.columns]

    def span(self, row: int) -> Span:
        return Span(self.files[self.file_numbers[row]], int(self.lines[row]))

    def where(self, row: int) -> str:
        return f"row {self.lines[row]} of {self.files[self.file_numbers[row]]}"

    def taken(self, rows: Array) -> "TextTable":
        columns = tuple(column.taken(rows) for column in self.columns)
        row_fields = {
            "file_numbers": self.file_numbers[rows],
            "lines": self.lines[rows],
            "overfull": self.overfull[rows],
        }
        return TextTable(columns, self.files, title=self.title, separator=self.separator, **row_fields)


class TableStack:
    """Joins the tables of several files that have the same headings. Each distinct text is stripped, and kept once."""

    def __init__(self) -> None:
        self._encoders: list[TextEncoder] = []
        self._tables: list[TextTable] = []

    def add(self, table: TextTable) -> None:
        self._encoders = self._encoders or [TextEncoder() for _ in table.columns]
        pairs = zip(table.columns, self._encoders, strict=True)
        columns = (Column(column.name, [], encoder.recode(column), column.detail) for column, encoder in pairs)
        self._tables.append(replace(table, columns=tuple(columns)))

    def table(self) -> TextTable:
        tables = self._tables
        columns = (
            replace(parts[0], texts=list(encoder), codes=np.concatenate([part.codes for part in parts])).stripped()
            for encoder, *parts in zip(self._encoders, *(table.columns for table in tables), strict=True)
        )
        return replace(
            tables[0],
            columns=tuple(columns),
            files=tuple(table.files[0] for table in tables),
            file_numbers=np.repeat(np.arange(len(tables), dtype=np.int32), [len(table) for table in tables]),
            lines=np.concatenate([table.lines for table in tables]),
            overfull=np.concatenate([table.overfull for table in tables]),
        )
