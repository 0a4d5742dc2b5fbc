"""Spreadsheet formulas as trees. Each knows its exact value, which is stored for viewers that do not recalculate."""

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from enum import Enum
from fractions import Fraction
from typing import Any

from leafwise.values import numbers
from leafwise.values.exact import Exact
from leafwise.values.periods import add_months

DAY_ZERO = date(1899, 12, 30).toordinal()
"""A spreadsheet counts dates from here."""
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]")
_TOLERANCE = Fraction(1, 10**7)


class CellError(Enum):
    """The engine's faults. `otherwise` answers for those that a spreadsheet shows as #N/A."""

    MISSING = "missing"
    EMPTY = "empty"
    LEFT_OUT = "left out"
    INVALID = "invalid"

    @property
    def text(self) -> str:
        return "#VALUE!" if self is CellError.INVALID else "#N/A"


class Inexpressible(Exception):
    """Raised with what a spreadsheet cannot work out."""


class Node:
    """A constant, or an operator or function with its arguments. Two that are written alike are equal."""

    __slots__ = ("_hash", "arguments", "depth", "may_be_empty", "name", "size", "value")

    def __init__(self, name: str, arguments: "tuple[Node, ...]", value: Any) -> None:
        self.name, self.arguments, self.value = name, arguments, value
        self._hash = hash((name, arguments or value))
        self.may_be_empty: bool = value is CellError.EMPTY or any(part.may_be_empty for part in arguments)
        inline = () if name == ":" else arguments
        self.size: int = 1 + sum(part.size for part in inline)
        self.depth: int = 1 + max((part.depth for part in inline), default=0)

    @property
    def is_constant(self) -> bool:
        return not self.name

    @property
    def is_error(self) -> bool:
        """Whether it is an error whatever the inputs."""
        return not self.name and isinstance(self.value, CellError)

    def agreeing_with(self, expected: Fraction, name: str) -> "Node":
        """The formula, if it comes to the engine's figure. No workbook shows as live one that does not."""
        if not isinstance(self.value, Fraction) or abs(self.value - expected) > _TOLERANCE:
            raise Inexpressible(name)
        return self

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if self is other or not isinstance(other, Node) or self._hash != other._hash or isinstance(self, Cell):
            return self is other
        is_alike = (self.name, self.arguments, type(self.value)) == (other.name, other.arguments, type(other.value))
        return is_alike and self.value == other.value


class Cell(Node):
    """A formula or a value that has a place of its own, which other formulas refer to."""

    __slots__ = ("column", "content", "is_given", "number_format", "place")

    def __init__(self, content: "Operand", number_format: str = "General", *, is_given: bool = False) -> None:
        self.content, self.number_format, self.is_given = node(content), number_format, is_given
        super().__init__("cell", (), self.content.value)
        self._hash, self.may_be_empty = id(self), self.content.may_be_empty
        self.column: object = None
        """What it shares with the cells that make a range with it."""
        self.place: tuple[str, int, int] | None = None
        """Its sheet, row and column, once the workbook is laid out."""


Operand = Node | Fraction | int | bool | str | CellError | None


def node(operand: Operand) -> Node:
    if isinstance(operand, Node):
        return operand
    if isinstance(operand, str) and _CONTROL.search(operand):
        raise Inexpressible("text with a control character in it")
    return Node("", (), Fraction(operand) if type(operand) is int else operand)


def cell_range(cells: Sequence[Node]) -> Node:
    """Cells of one column, in order, with nothing but blanks between them."""
    return Node(":", tuple(cells), [cell.value for cell in cells])


def _flat(values: Iterable[Any]) -> Iterator[Any]:
    for value in values:
        yield from value if isinstance(value, list) else [value]


def _numbers(values: Iterable[Any]) -> list[Fraction]:
    return [value for value in _flat(values) if isinstance(value, Fraction)]


def _rounding(mode: str) -> Callable[[Fraction, Fraction], Fraction]:
    def rounded(number: Fraction, places: Fraction) -> Fraction:
        step = Fraction(10) ** -int(places)
        return number if (number / step).denominator == 1 else Exact(number / step).rounded(mode).item() * step

    return rounded


def _date(serial: Fraction) -> date:
    return date.fromordinal(int(serial) + DAY_ZERO)


def _match(wanted: Fraction, values: list[Any], is_sorted: Fraction) -> int:
    return sum(value <= wanted for value in values) if is_sorted else values.index(wanted) + 1


def _equal(left: Any, right: Any) -> bool:
    return bool(left.casefold() == str(right).casefold() if isinstance(left, str) else left == right)


_READ_ERRORS: dict[str, Callable[..., Any]] = {
    "IF": lambda test, yes, no: test if isinstance(test, CellError) else yes if test else no,
    "IFNA": lambda value, other: other if isinstance(value, CellError) and value.text == "#N/A" else value,
    "IFERROR": lambda value, other: other if isinstance(value, CellError) else value,
    "ISNA": lambda value: isinstance(value, CellError) and value.text == "#N/A",
    "ISBLANK": lambda value: value is None,
    "ISNUMBER": lambda value: isinstance(value, Fraction),
    "ISLOGICAL": lambda value: isinstance(value, bool),
    "ISTEXT": lambda value: isinstance(value, str),
    "COUNT": lambda *values: len(_numbers(values)),
    "INDEX": lambda values, at: at if isinstance(at, CellError) else values[int(at) - 1],
}
_PASS_ERRORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": lambda base, exponent: numbers.power(base, int(exponent)),
    "&": operator.add,
    "negate": operator.neg,
    "=": _equal,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "EXACT": operator.eq,
    "NOT": operator.not_,
    "AND": lambda *values: all(_flat(values)),
    "OR": lambda *values: any(_flat(values)),
    "ABS": abs,
    "SIGN": lambda number: (number > 0) - (number < 0),
    "MOD": operator.mod,
    "INT": lambda number: number // 1,
    "SQRT": lambda number: numbers.square_root(number) if number >= 0 else CellError.INVALID,
    "ROUND": _rounding("half-up"),
    "ROUNDUP": _rounding("up"),
    "ROUNDDOWN": _rounding("down"),
    "SUM": lambda *values: sum(_numbers(values)),
    "SUMIF": lambda values, test: sum(value for value in values if (value > 0) == (test == ">0")),
    "MAX": lambda *values: max(_numbers(values), default=0),
    "MIN": lambda *values: min(_numbers(values), default=0),
    "AVERAGE": lambda *values: sum(_numbers(values), Fraction()) / len(_numbers(values)),
    "LARGE": lambda values, rank: sorted(_numbers(values))[-int(rank)],
    "MATCH": _match,
    "MONTH": lambda serial: _date(serial).month,
    "YEAR": lambda serial: _date(serial).year,
    "EDATE": lambda serial, months: add_months(_date(serial), int(months)).toordinal() - DAY_ZERO,
}


def call(name: str, *operands: Operand) -> Node:
    """A function that both Excel and LibreOffice have. What no cell can change is worked out at once."""
    arguments = tuple(map(node, operands))
    values = [argument.value for argument in arguments]
    first = arguments[0]
    if name == "IF" and first.is_constant:
        return first if first.is_error else arguments[1 if first.value else 2]
    if name in ("IFNA", "IFERROR") and first.is_constant:
        return arguments[1] if first.is_error and (name == "IFERROR" or first.value.text == "#N/A") else first
    if name in _READ_ERRORS:
        value = _READ_ERRORS[name](*values)
    elif error := next((argument for argument in arguments if argument.is_error), None):
        return error
    elif not (value := next((value for value in _flat(values) if isinstance(value, CellError)), None)):
        try:
            value = _PASS_ERRORS[name](*values)
        except (ArithmeticError, ValueError, IndexError, TypeError):
            # A TypeError is a blank cell, in a branch that is not taken while it is blank.
            value = CellError.INVALID
    value = Fraction(value) if type(value) is int else value
    return node(value) if all(argument.is_constant for argument in arguments) else Node(name, arguments, value)


def plus(left: Operand, right: Operand) -> Node:
    left, right = node(left), node(right)
    if left.is_constant and left.value == 0:
        return right
    if right.is_constant and right.value == 0:
        return left
    if right.name == "negate":
        return call("-", left, right.arguments[0])
    if right.is_constant and not right.is_error and right.value < 0:
        return call("-", left, -right.value)
    return call("+", left, right)


def minus(left: Operand, right: Operand) -> Node:
    return plus(left, times(right, -1))


def times(left: Operand, right: Operand) -> Node:
    """Constant factors are gathered at the end, so that the conversions of units cancel."""
    factor, factors = Fraction(1), []
    for part in (node(left), node(right)):
        if part.name == "*" and part.arguments[1].is_constant:
            factor, part = factor * part.arguments[1].value, part.arguments[0]
        if part.name == "negate":
            factor, part = -factor, part.arguments[0]
        if part.is_constant and not part.is_error:
            factor *= part.value
        else:
            factors.append(part)
    if not factors:
        return node(factor)
    product = factors[0]
    if len(factors) == 2:
        is_divisor = factors[1].name == "/" and factors[1].arguments[0] == node(1)
        product = call("/", product, factors[1].arguments[1]) if is_divisor else call("*", *factors)
    return product if factor == 1 else call("negate", product) if factor == -1 else call("*", product, factor)


def total(operands: Iterable[Operand]) -> Node:
    return _joined("SUM", [node(operand) for operand in operands] or [node(0)])


def all_of(operands: Iterable[Operand]) -> Node:
    return _joined("AND", [node(operand) for operand in operands] or [node(True)])


def _joined(name: str, nodes: list[Node]) -> Node:
    """A function takes at most 255 arguments."""
    while len(nodes) > 1:
        nodes = [call(name, *nodes[start : start + 250]) for start in range(0, len(nodes), 250)]
    return nodes[0]


def reached(roots: Iterable[Node]) -> set[Cell]:
    """The cells that the formulas read, directly or through other cells."""
    cells: set[Cell] = set()
    pending = list(roots)
    while pending:
        part = pending.pop()
        if not isinstance(part, Cell):
            pending += part.arguments
        elif part not in cells:
            cells.add(part)
            pending.append(part.content)
    return cells
