"""A workbook as the bytes of an xlsx file. Text is always written as text, so none of it can run as a formula."""

import io
import re
import textwrap
from datetime import datetime
from fractions import Fraction
from typing import Any

import xlsxwriter

from leafwise.diagnostics import LeafwiseError, error
from leafwise.workpapers.cells import Cell, CellError
from leafwise.workpapers.formula_text import address, formula_text
from leafwise.workpapers.sheets import Sheet, Workbook

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_FORMULA, _LONGEST_TEXT = 1_048_576, 16_384, 8192, 32_767
_PORTRAIT_WIDTH, _LANDSCAPE_WIDTH, _PAGE_ROWS, _LINE_HEIGHT = 112, 190, 75, 13.5
_NAME = re.compile(r"[^\W\d]\w{0,254}")
_RESERVED = re.compile(r"[A-Z]{1,3}\d+|R\d*(C\d*)?|C\d*|[RC]\d+_.*|TRUE|FALSE|_xl.*", re.IGNORECASE)
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 14},
    "columns": {"bold": True, "bottom": 1, "bg_color": "#E7ECF0", "valign": "bottom"},
    "part": {"font_color": "#555555"},
    "heading": {"bold": True, "valign": "bottom", "bottom": 1, "bottom_color": "#AAB2BA"},
    "subtotal": {"bold": True},
    "total": {"bold": True, "top": 1, "bottom": 6},
    "note": {"font_color": "#555555", "font_size": 9},
    "alert": {"bold": True, "font_color": "#B00020"},
}
_GIVEN = {"font_color": "#0000FF", "bg_color": "#FFFBE6"}
_FIXED = {"italic": True}


def xlsx_bytes(workbook: Workbook) -> bytes:
    for sheet in workbook.sheets:
        if _first_row(sheet) + len(sheet.rows) > _MOST_ROWS or len(sheet.columns) > _MOST_COLUMNS:
            raise _too_large(f"the sheet {sheet.name} would be larger than a spreadsheet allows")
        for row_number, row in enumerate(sheet.rows, _first_row(sheet)):
            for column, cell in enumerate(row.cells):
                if isinstance(cell, Cell):
                    cell.place = sheet.name, row_number, column
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as file:
        # With a fixed date, the same figures give the same bytes.
        file.set_properties({"title": workbook.sheets[0].title[:255], "created": datetime(2000, 1, 1)})
        writer = _Writer(file, workbook)
        for sheet in workbook.sheets:
            writer.write(sheet)
        taken = set()
        for name, cell in workbook.names.items():
            if cell.place and _NAME.fullmatch(name) and not _RESERVED.fullmatch(name) and name.casefold() not in taken:
                taken.add(name.casefold())
                file.define_name(name, f"={address(cell, cell, absolute=True)}")
    return stream.getvalue()


def _first_row(sheet: Sheet) -> int:
    """Above it are the title, the subtitles, a gap and the columns' headings."""
    return len(sheet.subtitles) + 3


def _too_large(message: str) -> LeafwiseError:
    return LeafwiseError(error("limit", message, hint="write a workbook for fewer bills"))


class _Writer:
    def __init__(self, file: Any, workbook: Workbook) -> None:
        self._file, self._choices = file, workbook.choices
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def _format(self, style: str, **more: Any) -> Any:
        properties = {"font_name": "Arial", "font_size": 10, "valign": "top"} | _STYLES[style] | more
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self._file.add_format(properties)
        return self._formats[key]

    def write(self, sheet: Sheet) -> None:
        page, first = self._file.add_worksheet(sheet.name), _first_row(sheet)
        for at, column in enumerate(sheet.columns):
            page.set_column(at, at, column.width)
        self._across(page, sheet, 0, sheet.title, "title")
        for at, subtitle in enumerate(sheet.subtitles, 1):
            self._across(page, sheet, at, subtitle, "plain")
        self._row(page, sheet, first - 1, [column.heading for column in sheet.columns], "columns")
        for at, row in enumerate(sheet.rows, first):
            if row.style in ("heading", "note", "alert"):
                self._across(page, sheet, at, row.cells[0] or "", row.style)
            else:
                self._row(page, sheet, at, row.cells, row.style)
            if row.is_folded:
                page.set_row(at, None, None, {"level": 1, "hidden": True})
        width = sum(column.width for column in sheet.columns)
        page.hide_gridlines(2)
        page.freeze_panes(first, 0)
        page.repeat_rows(first - 1)
        page.set_paper(1)
        if width > _PORTRAIT_WIDTH:
            page.set_landscape()
        page.set_margins(0.6, 0.6, 0.7, 0.8)
        page.fit_to_pages(-(-width // _LANDSCAPE_WIDTH), int(sheet.is_exhibit and len(sheet.rows) <= _PAGE_ROWS))
        page.set_footer("&L&8&A&R&8Page &P of &N")

    def _across(self, page: Any, sheet: Sheet, row: int, content: Cell | str, style: str) -> None:
        page.merge_range(row, 0, row, len(sheet.columns) - 1, "", self._format(style))
        self._cell(page, (row, 0), content, style, align="left", text_wrap=True)
        scale = _STYLES[style].get("font_size", 10) / 10
        width = sum(column.width for column in sheet.columns) / scale
        lines = _line_count(content, width) if isinstance(content, str) else 1
        page.set_row(row, (lines + 0.7 * (style == "heading")) * _LINE_HEIGHT * max(scale, 1))

    def _row(self, page: Any, sheet: Sheet, row: int, cells: Any, style: str) -> None:
        lines = 1
        for at, column in enumerate(sheet.columns):
            content = cells[at] if at < len(cells) else None
            if content is None and style == "plain":
                continue
            layout: dict[str, Any] = {"align": "right" if column.is_number else "left"}
            if at and not column.is_number:
                layout["indent"] = 1
            elif not at and style == "part":
                layout["indent"] = 2
            if isinstance(content, str) and len(content) > column.width - 3:
                layout["text_wrap"] = True
                lines = max(lines, _line_count(content, column.width - 2 * layout.get("indent", 0)))
            self._cell(page, (row, at), content, style, **layout)
        if lines > 1:
            page.set_row(row, min(lines * _LINE_HEIGHT, 400))

    def _cell(self, page: Any, at: tuple[int, int], content: Cell | str | None, style: str, **layout: Any) -> None:
        value: Any = content
        if isinstance(content, Cell):
            formula, value = content.content, content.value
            is_fixed = formula.is_constant and not formula.is_error
            layout |= {"num_format": content.number_format} | (
                _GIVEN if content.is_given else _FIXED if is_fixed else {}
            )
            if choices := self._choices.get(content):
                page.data_validation(*at, *at, {"validate": "list", "source": list(choices)})
            if not is_fixed:
                if len(text := formula_text(formula, page.name)) > _LONGEST_FORMULA:
                    raise _too_large(f"a formula on the sheet {page.name} would be longer than a spreadsheet allows")
                stored = value.text if isinstance(value, CellError) else _stored(value)
                page.write_formula(*at, text, self._format(style, **layout), stored)
                return
        cell_format = self._format(style, **layout)
        if isinstance(value, bool):
            page.write_boolean(*at, value, cell_format)
        elif isinstance(value, Fraction):
            page.write_number(*at, _stored(value), cell_format)
        elif value and value.startswith("<r>") and value.endswith("</r>"):
            # The library would take this for the XML of formatted text.
            page.write_rich_string(*at, value[:1], value[1:2], value[2:_LONGEST_TEXT], cell_format)
        elif value:
            page.write_string(*at, value[:_LONGEST_TEXT], cell_format)
        else:
            page.write_blank(*at, None, cell_format)


def _stored(value: Any) -> Any:
    try:
        return float(value) if isinstance(value, Fraction) else value
    except OverflowError:
        raise _too_large("a figure is larger than a spreadsheet can hold") from None


def _line_count(text: str, width: float) -> int:
    return len(textwrap.wrap(text, max(int(width), 1))) or 1
