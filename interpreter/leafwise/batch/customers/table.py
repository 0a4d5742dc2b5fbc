"""The table of customers: who is billed, and the inputs that each has of their own."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from leafwise.books.yaml_nodes import Node, Scalar, SourceFile
from leafwise.books.yaml_reader import read_yaml
from leafwise.diagnostics import Diagnostic, Span, listed, quoted
from leafwise.readers.column_headings import exact_unit
from leafwise.values.fields import CUSTOMER, Axis
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import Period

CUSTOMER_HEADINGS = ("customer", "customer id", "customerid")
"""The headings, once folded, of the column that names the customer."""

_HEADING = re.compile(r"(?P<name>\w+(?: \w+)*)(?P<keys>(?: ?\[[^\[\]]+\])*) ?(?:\((?P<unit>[^()]+)\))?")
_WHEN = re.compile(r"[0-9]{4}-[0-9]{2}(-[0-9]{2})?")


@dataclass(frozen=True)
class Heading:
    """`kWh[on_peak][2017-11] (MWh)`: an input, and then any labels, month or date, and unit."""

    text: str
    name: str
    labels: tuple[str, ...] = ()
    when: str = ""
    unit: str = ""

    @staticmethod
    def of(text: str) -> "Heading":
        if not (match := _HEADING.fullmatch(text)):
            return Heading(text, text)
        keys, unit = [key.strip() for key in re.findall(r"\[(.*?)\]", match["keys"])], match["unit"] or ""
        if keys and not unit and match["keys"].endswith(f" [{keys[-1]}]") and exact_unit(keys[-1]):
            unit = keys.pop()
        when = next(filter(_WHEN.fullmatch, keys), "")
        labels = tuple(key for key in keys if key != when)
        return Heading(text, match["name"], labels, when, str(exact_unit(unit) or unit.strip()))


@dataclass(frozen=True, eq=False)
class CustomerTable:
    file: str
    ids: list[str]
    lines: Array
    cells: dict[Heading, list[str]]
    """An empty text is a cell that was left blank."""
    row_errors: dict[int, tuple[Diagnostic, ...]]
    """By position, the customers who cannot be billed whatever the tariff."""
    findings: tuple[Diagnostic, ...] = ()
    _: KW_ONLY
    bill: Period | None = None
    """The one bill that the cells are for, where they are rows of a table of bills."""
    billed: dict[Heading, list[str]] = field(default_factory=dict)
    """The cells of a table of bills that say what the utility charged."""

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def headings(self) -> dict[str, list[Heading]]:
        """The columns of each input."""
        by_name: dict[str, list[Heading]] = {}
        for heading in self.cells:
            by_name.setdefault(heading.name, []).append(heading)
        return by_name

    @property
    def axes(self) -> tuple[Axis]:
        return (Axis(CUSTOMER, len(self)),)

    def filled(self, headings: list[Heading]) -> Mask:
        """The customers who have something in any of these columns."""
        if all(self.cells[headings[0]]):
            return np.ones(len(self.lines), dtype=bool)
        return np.asarray(np.any([list(map(bool, self.cells[heading])) for heading in headings], axis=0))

    def column_span(self, name: str) -> Span:
        """The place of an error about an input's columns, until it is known whose row it is about."""
        return Span(self.file, label=f"{name}, {self.bill}" if self.bill else name)

    def cell_source(self, name: str) -> SourceFile:
        """What a message calls the YAML in a cell of this input."""
        return SourceFile(f"{self.file}, column {name}")

    def cell_node(self, text: str, name: str) -> Node:
        source = self.cell_source(name)
        return read_yaml(text, source.file) if text[0] in "{[" else Scalar(source, None, 0, text)

    def holds(self, span: Span) -> bool:
        """Whether the place is in this table, or inside one of its cells."""
        return span.file == self.file or any(span.file == self.cell_source(name).file for name in self.headings)

    def span(self, position: int) -> Span:
        return Span(self.file, int(self.lines[position]))

    def taken(self, positions: Array) -> "CustomerTable":
        return self._of_customers(positions, positions)

    def cycles(self) -> Iterator[tuple[Array, list["CustomerTable"]]]:
        """The customers who have the same bills, which here is all who can be billed, with the table of their cells."""
        if len(positions := np.delete(np.arange(len(self)), list(self.row_errors))):
            yield positions, [self.taken(positions) if self.row_errors else self]

    def _of_customers(self, positions: Array, rows: Array) -> "CustomerTable":
        kept, kept_rows = positions.tolist(), rows.tolist()
        cells, billed = (
            {heading: [texts[at] for at in kept_rows] for heading, texts in columns.items()}
            for columns in (self.cells, self.billed)
        )
        errors = self.row_errors and {new: self.row_errors[at] for new, at in enumerate(kept) if at in self.row_errors}
        ids = [self.ids[at] for at in kept]
        return CustomerTable(self.file, ids, self.lines[rows], cells, errors, bill=self.bill, billed=billed)


def name_customers(customers: Iterable[str]) -> str:
    names = list(map(quoted, customers))
    return f"customer{'s' * (len(names) > 1)} {listed(names, most=3)}"
