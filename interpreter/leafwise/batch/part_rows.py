"""The table of parts that a batch writes on request: every customer's quantities and rates."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from leafwise.batch.output_tables import Coded
from leafwise.billing.information import WorkedInformation
from leafwise.billing.value_texts import unit_of, value_text
from leafwise.compiler.plan import Definition
from leafwise.engine.counterparts import key_in_plan
from leafwise.engine.line_parts import line_parts
from leafwise.engine.run import Run, WorkedLine, weighted
from leafwise.results.bill_csv import EXACT_PLACES, PART_COLUMNS
from leafwise.values.fields import Field, by_label
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import Period

_KINDS = {"start": "date", "end": "date", "revision": "whole"} | dict.fromkeys(("quantity", "rate", "amount"), "figure")
COLUMNS = {name: _KINDS.get(name, "text") for name in ("customer", *PART_COLUMNS)}


@dataclass(frozen=True, eq=False)
class PartRows:
    """One part of one line, for the customers of a group who have it."""

    shared: dict[str, object]
    """The cells that are the same for all of them."""
    customers: Array
    cells: dict[str, Array]
    """The other cells. A figure is a whole number of its last place."""
    priced: tuple[str, date] | None = None
    """On rows that are only for a class's totals: the charge's key, and the day whose figures priced it."""

    def of_chunk(self, positions: Array, failed: Sequence[int]) -> "PartRows":
        """Without the members who failed, and with the others numbered as in their chunk."""
        kept = ~np.isin(self.customers, failed)
        cells = {name: column[kept] for name, column in self.cells.items()}
        return replace(self, customers=positions[self.customers[kept]], cells=cells)


def line_rows(run: Run, period: Period, line: WorkedLine, size: int) -> Iterator[PartRows]:
    shared = _shared(period, line.charge.definition) | {"section": line.charge.section or None}
    without_parts = line.applies.array
    for part in run.parts(line):
        kind, unit = "average" if part.is_average else "rate", part.planned.unit.text
        cells = {"quantity": _figures(part.quantity), "rate": _figures(part.rate), "amount": _figures(part.amount)}
        if part.planned.rate is None:
            cells["rate"] = np.where(part.quantity.numbers.signs() == 0, np.array(None), cells["rate"])
        yield _rows(shared | {"kind": kind, "part": part.key or None, "unit": unit}, part.applies.array, cells, size)
        without_parts = without_parts & ~part.applies.array
    yield _rows(shared | {"kind": "amount"}, without_parts, {"amount": _figures(line.amount)}, size)


def determinant_rows(run: Run, line: WorkedLine, size: int) -> Iterator[PartRows]:
    """A line's parts stretch by stretch, so that each has one revision's rate, even on a line that is blended."""
    for share in line.shares:
        plan = share.frame.plan
        charge = plan.charges[key_in_plan(line.charge.definition, line.shares[-1].frame.plan, plan) or line.charge.key]
        unrounded, without_parts, priced = weighted([share]), share.applies.array, (charge.key, share.frame.day)
        for part in line_parts(run, charge, [share], unrounded):
            cells = {"quantity": _figures(part.quantity), "amount": _figures(part.amount)}
            rows = _rows({"part": part.key, "unit": part.planned.unit.text}, part.applies.array, cells, size)
            yield replace(rows, priced=priced)
            without_parts = without_parts & ~part.applies.array
        amount = line.amount if len(line.shares) == 1 else unrounded
        yield replace(_rows({"part": "", "unit": ""}, without_parts, {"amount": _figures(amount)}, size), priced=priced)


def information_rows(period: Period, worked: WorkedInformation, size: int) -> Iterator[PartRows]:
    value_type, zone = worked.definition.type, worked.definition.scope.revision.book.zone
    for labels, [value] in by_label([worked.value]):
        about = {"kind": "information", "part": ", ".join(filter(None, labels)) or None, "unit": unit_of(value_type)}
        if value_type.kind == "number":
            cells = {"quantity": _figures(value.scaled(1 / value_type.unit.factor))}
        else:
            texts = [None if cell is None else value_text(cell, value_type, zone) for _, cell in value.cells()]
            cells = {"text": np.array(texts, dtype=object)}
        yield _rows(_shared(period, worked.definition) | about, worked.applies.array, cells, size)


def write_parts(write: Callable[..., None], ids: list[str], blocks: Sequence[PartRows]) -> None:
    """Adds a chunk's rows to the table, customer by customer."""
    if not blocks:
        return
    customers = np.concatenate([block.customers for block in blocks])
    order = np.argsort(customers, kind="stable")
    block_of = np.repeat(np.arange(len(blocks)), [len(block.customers) for block in blocks])[order]

    def column(name: str) -> object:
        if COLUMNS[name] != "figure" and name != "text":
            return Coded([block.shared.get(name) for block in blocks], block_of)
        cells = np.concatenate([block.cells.get(name, np.full(len(block.customers), None)) for block in blocks])
        return cells[order].tolist() if name == "text" else cells[order]

    write(Coded(ids, customers[order]), *map(column, PART_COLUMNS))


def _shared(period: Period, definition: Definition) -> dict[str, object]:
    revision = definition.scope.revision
    dates = {"start": period.start, "end": period.end}
    return {**dates, "charge": definition.name, "leaf": revision.leaf, "revision": revision.number}


def _rows(shared: dict[str, object], applies: Mask, cells: dict[str, Array], size: int) -> PartRows:
    customers = np.flatnonzero(np.broadcast_to(applies, size))
    return PartRows(shared, customers, {name: np.broadcast_to(cells[name], size)[customers] for name in cells})


def in_last_place(field: Field, places: int) -> Array:
    """The numbers rounded to so many decimal places, each as a whole number of the last of them."""
    units = field.numbers.scaled(10**places).rounded()
    return units.numerators().times(int(units.scale)).array


def _figures(field: Field) -> Array:
    return np.asarray(in_last_place(field, EXACT_PLACES), dtype=object)
