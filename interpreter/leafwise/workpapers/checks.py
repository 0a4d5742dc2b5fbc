"""The sheets of inputs and rates, where each cell that may be changed is checked as the engine would check it."""

from collections.abc import Iterator
from functools import partial

from leafwise.books.model import BOUNDS
from leafwise.workpapers.cells import Cell, Node, all_of, call, cell_range, node
from leafwise.workpapers.functions import compared
from leafwise.workpapers.sheets import Row, Sheet, SheetColumn
from leafwise.workpapers.workings import Caption, Entry

_SYMBOLS = {"min": ">=", "above": ">", "max": "<=", "below": "<"}
_KIND_TESTS = {"yes/no": "ISLOGICAL", "text": "ISTEXT"}
_TITLES = {"Inputs": "Inputs", "Rates": "Rates, tables and statements"}
_MOST_CHOICES = 50
assert _SYMBOLS.keys() == BOUNDS.keys()


def within(caption: Caption, least: Node, greatest: Node) -> Iterator[Node]:
    """The tests of a range, on figures in the caption's unit."""
    for key, bound in caption.bounds:
        yield compared(_SYMBOLS[key], least if key in ("min", "above") else greatest, caption.shown(node(bound)))


def _is_sound(entry: Entry) -> Node:
    caption, cell = entry.caption, entry.cell
    if not cell:
        readings = [cell for _, cell in sorted(entry.intervals.items())]
        column = cell_range(readings)
        tests = [call(">=", call("COUNT", column), call("COUNT", column).value)]
        # MIN and MAX have no value for a column with a gap in it.
        bounds = within(caption, call("MIN", column), call("MAX", column))
        return all_of([*tests, *(call("IFNA", test, True) for test in bounds)])
    tests = [call(_KIND_TESTS.get(caption.type.kind, "ISNUMBER"), cell), *within(caption, cell, cell)]
    if 0 < len(caption.type.choices) <= _MOST_CHOICES:
        tests.append(call("OR", *map(partial(call, "EXACT", cell), caption.type.choices)))
    is_sound = call("IFERROR", all_of(tests), False)
    if cell.content.is_error:
        return call("OR", call("ISNA", cell), is_sound)
    return call("OR", call("ISBLANK", cell), is_sound) if cell.value is None else is_sound


def given_sheets(entries: list[Entry], subtitle: str) -> tuple[list[Sheet], list[Cell]]:
    """The sheets, and for each a cell that says whether all its checks pass."""
    sheets, verdicts = [], []
    for name, title in _TITLES.items():
        listed = [entry for entry in entries if entry.caption.sheet == name]
        listed = [entry for entry in listed if entry.cell or entry.caption.type.kind == "number"]
        listed.sort(key=_rate_order if name == "Rates" else _input_order)
        if not listed:
            continue
        # The engine lets an invalid figure pass if no line needs it.
        tests = (_is_sound(entry) for entry in listed)
        checks = [Cell(test if test.value is True else "not checked") for test in tests]
        rows = []
        for entry, check in zip(listed, checks, strict=True):
            caption = entry.caption
            value = entry.cell or "by interval"
            rows.append(Row([entry.title, value, caption.unit, caption.dates, caption.source, caption.text, check]))
        verdicts.append(Cell(call("AND", cell_range(checks))))
        rows.append(Row(["All are valid", *[None] * 5, verdicts[-1]], "total"))
        columns = [
            SheetColumn("Name", 30),
            SheetColumn("Value", 17, True),
            SheetColumn("Unit", 13),
            SheetColumn("From", 13),
        ]
        columns += [SheetColumn("Source", 34), SheetColumn("Note", 44), SheetColumn("Valid", 8, True)]
        sheets.append(Sheet(name, title, [subtitle], columns, rows))
    return sheets, verdicts


def _rate_order(entry: Entry) -> tuple[str, ...]:
    return entry.caption.source, entry.caption.name, entry.caption.dates


def _input_order(entry: Entry) -> tuple[bool, str, str]:
    """Those that are not given come last."""
    return bool(entry.cell and entry.cell.value is None), entry.caption.name.casefold(), entry.caption.dates
