"""A workbook as rows of cells, before it is a file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from leafwise.values.currencies import Currency
from leafwise.workpapers.cells import Cell

DATE = "yyyy-mm-dd"
TIME = "yyyy-mm-dd hh:mm"
QUANTITY = "#,##0.00#"
READING = "#,##0.0000"
PRICE = "#,##0.00######"
PERCENT = "0.00%"
SHARE = "0.00#####%"


@dataclass(frozen=True)
class SheetColumn:
    heading: str
    width: int
    is_number: bool = False


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell | str | None]
    style: Literal["plain", "part", "heading", "subtotal", "total", "note", "alert"] = "plain"
    """A heading, a note and an alert have one cell, which spans the sheet."""
    is_folded: bool = False
    """Whether it is out of sight, and off the printed page, until the reader opens its group."""


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    subtitles: Sequence[str]
    columns: Sequence[SheetColumn]
    rows: Sequence[Row]
    is_exhibit: bool = False
    """Whether it is set to print on one page, if it is not too long to be read so."""


@dataclass(frozen=True)
class Workbook:
    sheets: Sequence[Sheet]
    names: dict[str, Cell] = field(default_factory=dict)
    choices: dict[Cell, Sequence[str]] = field(default_factory=dict)


def cells_in(rows: Iterable[Row]) -> list[Cell]:
    return [cell for row in rows for cell in row.cells if isinstance(cell, Cell)]


def count_format(quantity: Fraction) -> str:
    return "#,##0" if quantity.denominator == 1 else QUANTITY


def money_format(currency: Currency, more_places: int = 0) -> str:
    decimals = "0" * currency.places + "#" * more_places
    amount = f'"{currency.before("")}"#,##0' + (f".{decimals}" if decimals else "")
    return f"{amount};-{amount}"
