"""A formula's tree as the text of a cell."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from xlsxwriter.utility import xl_rowcol_to_cell

from leafwise.values.numbers import places_needed
from leafwise.workpapers.cells import Cell, CellError, Node

_PRECEDENCE = {"^": 5, "*": 4, "/": 4, "+": 3, "-": 3, "&": 2} | dict.fromkeys(("=", "<>", "<", "<=", ">", ">="), 1)
_SIGNED, _ATOM = 3, 9
_STORED_NAMES = {"IFNA": "_xlfn.IFNA"}
_TAKE_RANGES = ("SUM", "MIN", "MAX", "AND", "COUNT", "AVERAGE")
_LONGEST_TEXT = 250


def formula_text(formula: Node, sheet: str) -> str:
    return f"={_text(formula, sheet)[0]}"


def address(first: Node, last: Node, sheet: str = "", *, absolute: bool = False) -> str:
    assert isinstance(first, Cell) and isinstance(last, Cell) and first.place and last.place
    corners = dict.fromkeys(xl_rowcol_to_cell(*place[1:], absolute, absolute) for place in (first.place, last.place))
    name = first.place[0]
    return ("" if name == sheet else f"{name}!" if name.isalpha() else f"'{name}'!") + ":".join(corners)


def _text(part: Node, sheet: str) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    if isinstance(part, Cell):
        return address(part, part, sheet), _ATOM
    if part.is_constant:
        return _constant(part.value)
    if part.name == ":":
        return address(part.arguments[0], part.arguments[-1], sheet), _ATOM
    if part.name == "negate":
        # A spreadsheet reads -a^2 as (-a)^2.
        return f"-{_bracketed(part.arguments[0], sheet, _ATOM)}", _SIGNED
    if precedence := _PRECEDENCE.get(part.name):
        left, right = part.arguments
        is_factor = part.name == "*" and right.is_constant and right.value > 0
        left_text = _bracketed(left, sheet, precedence + (precedence in (1, 5)))
        return f"{left_text}{part.name}{_bracketed(right, sheet, precedence + (not is_factor))}", precedence
    if part.name in _TAKE_RANGES:
        texts = list(_arguments(part.arguments, sheet))
    else:
        texts = [_text(argument, sheet)[0] for argument in part.arguments]
    return f"{_STORED_NAMES.get(part.name, part.name)}({','.join(texts)})", _ATOM


def _bracketed(part: Node, sheet: str, least: int) -> str:
    text, precedence = _text(part, sheet)
    return text if precedence >= least else f"({text})"


def _arguments(arguments: Sequence[Node], sheet: str) -> Iterator[str]:
    """Cells that lie one below another are written as a range."""
    start = 0
    for at, argument in enumerate(arguments):
        if at + 1 < len(arguments) and _is_above(argument, arguments[at + 1]):
            continue
        yield address(arguments[start], argument, sheet) if start < at else _text(argument, sheet)[0]
        start = at + 1


def _is_above(upper: Node, lower: Node) -> bool:
    if not (isinstance(upper, Cell) and isinstance(lower, Cell) and upper.place):
        return False
    sheet, row, column = upper.place
    return lower.place == (sheet, row + 1, column)


def _constant(value: Fraction | bool | str | CellError) -> tuple[str, int]:
    if isinstance(value, CellError):
        return "#VALUE!" if value is CellError.INVALID else "NA()", _ATOM
    if isinstance(value, bool):
        return str(value).upper(), _ATOM
    if isinstance(value, str):
        pieces = [value[start : start + _LONGEST_TEXT] for start in range(0, len(value) or 1, _LONGEST_TEXT)]
        quoted = "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)
        return quoted, _ATOM if len(pieces) == 1 else _PRECEDENCE["&"]
    if places_needed(value) is None and max(abs(value.numerator), value.denominator) < 10**15:
        return f"{value.numerator}/{value.denominator}", _SIGNED if value < 0 else _PRECEDENCE["/"]
    return repr(float(value)).removesuffix(".0").upper(), _SIGNED if value < 0 else _ATOM
