"""The cells behind an exhibit: inputs, rates, formulas and intervals, and the sheets that list them."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby
from typing import Literal

import numpy as np

from leafwise import limits
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import LeafwiseError, error
from leafwise.values.fields import ASIDE, Field
from leafwise.values.periods import DAY, MONTH, Grid, step_name
from leafwise.workpapers import sheets
from leafwise.workpapers.cells import Cell, CellError, Node, call, minus, plus, reached, times
from leafwise.workpapers.formula_fields import field_of, nodes_of
from leafwise.workpapers.sheets import Row, Sheet, SheetColumn

_UNIX_DAY = 25569
"""1970-01-01, as a spreadsheet's date."""


@dataclass(frozen=True)
class Caption:
    """What a sheet says beside a value."""

    sheet: Literal["Inputs", "Rates", "Formulas"]
    name: str
    type: Type
    source: str = ""
    text: str = ""
    """The formula as the tariff writes it, or a description."""
    dates: str = field(default="", compare=False)
    group: str = field(default="", compare=False)
    """The bill that it is listed under."""
    bounds: tuple[tuple[str, Fraction], ...] = ()
    """Its range, in base units."""

    @property
    def unit(self) -> str:
        return self.type.unit.text if self.type.kind == "number" else "UTC" if self.type.kind == "time" else ""

    @property
    def number_format(self) -> str:
        if self.type.kind != "number":
            return {"date": sheets.DATE, "time": sheets.TIME}.get(self.type.kind, "General")
        return (
            sheets.PRICE if self.type.dimension.powers[0] else "#,##0.0#####" if self.sheet == "Formulas" else "General"
        )

    def shown(self, value: Node) -> Node:
        """A value in base units, as its cell shows it."""
        if self.type.kind == "time":
            return plus(times(value, Fraction(1, DAY)), _UNIX_DAY)
        return times(value, 1 / self.type.unit.factor) if self.type.kind == "number" and self.is_scaled else value

    def read(self, cell: Node) -> Node:
        if self.type.kind == "time":
            return call("ROUND", times(minus(cell, _UNIX_DAY), DAY), 0)
        return times(cell, self.type.unit.factor) if self.type.kind == "number" and self.is_scaled else cell

    @property
    def is_scaled(self) -> bool:
        return self.type.unit.factor != 1


@dataclass(eq=False)
class Entry:
    """A row of a sheet; or, with `intervals`, a column."""

    caption: Caption
    labels: tuple[str, ...]
    cell: Cell | None = None
    intervals: dict[tuple[int, ...], Cell] = field(default_factory=dict)
    """By keys that sort in the order of the rows."""

    @property
    def title(self) -> str:
        labels = ", ".join(filter(None, self.labels))
        return f"{self.caption.name} [{labels}]" if labels else self.caption.name


class Workings:
    """A value that is put here twice, by the same formula, has one cell."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self._blocks: dict[Hashable, tuple[Field, list[Entry]]] = {}
        self._columns: dict[tuple[int, Hashable], list[Entry]] = {}
        self._times: dict[int, dict[tuple[int, ...], str]] = {}
        self._count = 0

    def put(self, caption: Caption, values: Field, identity: Hashable = None) -> Field:
        """Gives the values their cells, and returns those. `identity` tells apart two that only happen to be equal."""
        return replace(self._read(caption, self.cells(caption, values, identity)), labels=values.labels)

    def cells(self, caption: Caption, values: Field, identity: Hashable = None) -> Field:
        """The cells themselves, which hold the values in the caption's unit."""
        nodes, grid = nodes_of(values), values.axes[-1].grid if values.axes else None
        named = values.axes[:-1] if grid else values.axes
        labels = [
            tuple(axis.labels[at].name if axis.labels else "" for axis, at in zip(named, position, strict=True))
            for position in np.ndindex(*(axis.size for axis in named))
        ]
        key = identity or caption
        if grid:
            series = zip(labels, nodes.reshape(-1, len(grid)), strict=True)
            columns = [self._column(caption, label, grid, list(row), key) for label, row in series]
            return field_of(np.array(columns, dtype=object), values.axes)
        block = key, values.axes, tuple(map(caption.shown, nodes.flat)) if not identity else tuple(nodes.flat)
        if block not in self._blocks:
            cells = [self._cell(caption, value) for value in nodes.flat]
            entries = [Entry(caption, label, cell) for label, cell in zip(labels, cells, strict=True)]
            self.entries += entries
            self._blocks[block] = field_of(cells, values.axes), entries
        placed, entries = self._blocks[block]
        for entry in entries:
            if entry.caption.dates != caption.dates and not any(axis.name == ASIDE for axis in named):
                entry.caption = replace(entry.caption, dates="")
        return placed

    def _read(self, caption: Caption, cells: Field) -> Field:
        nodes = [
            cell.content if cell.value is CellError.LEFT_OUT else caption.read(cell) for cell in nodes_of(cells).flat
        ]
        return field_of(nodes, cells.axes)

    def _cell(self, caption: Caption, value: Node) -> Cell:
        self._count += 1
        if self._count > limits.WORKBOOK_CELLS:
            message = f"the workbook would have more than {limits.WORKBOOK_CELLS:,} cells"
            raise LeafwiseError(error("limit", message, hint="write one for fewer bills"))
        content = value if value.value is None else caption.shown(value)
        if not caption.type.step or caption.type.kind != "number":
            return Cell(content, caption.number_format, is_given=caption.sheet != "Formulas" and not caption.type.step)
        return Cell(content, sheets.READING, is_given=caption.sheet != "Formulas")

    def _column(
        self, caption: Caption, labels: tuple[str, ...], grid: Grid, nodes: list[Node], key: Hashable
    ) -> list[Cell]:
        """Several bills share a column. The same intervals by another formula take another."""
        # Periods that overlap are cut into months differently, so each has rows of its own.
        days = (grid.period.start.toordinal(), grid.period.days) if grid.step == MONTH else ()
        starts, known = [(*days, edge) for edge in grid.edges[:-1].tolist()], self._times.setdefault(grid.step, {})
        known.update((start, grid.label(at)) for at, start in enumerate(starts) if start not in known)
        columns = self._columns.setdefault((grid.step, (key, labels)), [])
        for column in columns:
            shown, held = map(column.caption.shown, nodes), map(column.intervals.get, starts)
            if all(cell is None or cell.content == value for cell, value in zip(held, shown, strict=True)):
                break
        else:
            columns.append(column := Entry(caption, labels))
            self.entries.append(column)
        for start, value in zip(starts, nodes, strict=True):
            if start not in column.intervals:
                column.intervals[start] = self._cell(column.caption, value)
                column.intervals[start].column = column
        return [column.intervals[start] for start in starts]

    def in_use(self, roots: Sequence[Cell]) -> list[Entry]:
        """The inputs that are given, and the entries that the roots rest on but that are not themselves among them."""
        given = [entry.cell for entry in self.entries if entry.cell and entry.caption.sheet == "Inputs"]
        needed = (reached(roots) | {cell for cell in given if cell.value is not None}) - set(roots)
        return [
            entry for entry in self.entries if entry.cell in needed or not needed.isdisjoint(entry.intervals.values())
        ]

    def interval_sheets(self, entries: list[Entry], subtitle: str) -> Iterator[Sheet]:
        used = set(entries)
        count = 0
        for step, labels in sorted(self._times.items()):
            alike = (columns for (other, _), columns in self._columns.items() if other == step)
            listed = [(column, len(columns) > 1) for columns in alike for column in columns if column in used]
            if not listed:
                continue
            listed.sort(key=lambda pair: pair[0].caption.sheet == "Formulas")
            headings = [SheetColumn("Start", 21), *(_heading(*pair) for pair in listed)]
            rows = [
                Row([label, *(column.intervals.get(start) for column, _ in listed)])
                for start, label in sorted(labels.items())
                if any(start in column.intervals for column, _ in listed)
            ]
            sources = dict.fromkeys(
                f"{column.caption.name}: {column.caption.text or column.caption.source}"
                for column, _ in listed
                if column.caption.text or column.caption.sheet != "Formulas"
            )
            name = f"Intervals by {step_name(step)}" if count else "Intervals"
            count += 1
            notes = [Row([""], "note"), *(Row([source], "note") for source in sources)]
            yield Sheet(name, f"Intervals, by {step_name(step)}", [subtitle], headings, rows + notes)


def _heading(column: Entry, has_others: bool) -> SheetColumn:
    unit, dates = column.caption.unit, column.caption.dates
    text = column.title + (f" ({unit})" if unit else "") + (f", {dates}" if has_others and dates else "")
    return SheetColumn(
        text, min(max(14, *(len(word) + 3 for word in text.split()), len(text) // 4), 32), is_number=True
    )


def formulas_sheet(entries: list[Entry], subtitle: str) -> Iterator[Sheet]:
    listed = [entry for entry in entries if entry.cell and entry.caption.sheet == "Formulas"]
    order = {group: at for at, group in enumerate(dict.fromkeys(entry.caption.group for entry in listed))}
    listed.sort(key=lambda entry: order[entry.caption.group])
    rows = []
    for group, members in groupby(listed, lambda entry: entry.caption.group):
        rows += [Row([group], "heading")] if len(order) > 1 else []
        for entry in members:
            caption = entry.caption
            rows.append(Row([entry.title, entry.cell, caption.unit, caption.text, caption.source, caption.dates]))
    columns = [
        SheetColumn("Name", 44),
        SheetColumn("Value", 17, True),
        SheetColumn("Unit", 13),
        SheetColumn("As the tariff has it", 52),
    ]
    columns += [
        SheetColumn("Source", 24),
        *([SheetColumn("For", 40)] if any(entry.caption.dates for entry in listed) else []),
    ]
    if rows:
        yield Sheet("Formulas", "Formulas", [subtitle], columns, rows)
