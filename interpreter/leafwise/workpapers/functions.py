"""The language's operators and functions as spreadsheet formulas, guarded against binary floats."""

from collections.abc import Callable
from datetime import date
from fractions import Fraction
from functools import partial, reduce

from leafwise.values.periods import YEARS
from leafwise.workpapers.cells import DAY_ZERO, Cell, CellError, Node, Operand, call, minus, node, plus, times

_GUARD_PLACES = 6
"""A number is first rounded this far beyond the step, so that 1.1049999999999998 counts as the 1.105 that it is."""
_COMPARED_PLACES = 9
_LAST_DATE = date(YEARS[-1], 12, 31).toordinal() - DAY_ZERO
_DIRECT = {"half-up": "ROUND", "up": "ROUNDUP", "down": "ROUNDDOWN"}
_PLACES = {Fraction(10) ** -places: places for places in range(-9, 10)}


def rounded(number: Node, step: Operand, mode: Operand = "half-up") -> Node:
    step, mode = node(step), node(mode).value
    if step.is_constant and step.value in _PLACES and mode in _DIRECT:
        places = _PLACES[step.value]
        return call(_DIRECT[mode], call("ROUND", number, places + _GUARD_PLACES), places)
    steps = call("ROUND", times(number, call("/", 1, step)), _GUARD_PLACES)
    if mode in _DIRECT:
        whole = call(_DIRECT[mode], steps, 0)
    elif mode == "floor":
        whole = call("INT", steps)
    elif mode == "ceiling":
        whole = times(call("INT", times(steps, -1)), -1)
    else:
        is_taken_down = call("=", call("MOD", call("ABS", steps), 2 if mode == "half-even" else 1), Fraction(1, 2))
        whole = call("IF", is_taken_down, call("ROUNDDOWN", steps, 0), call("ROUND", steps, 0))
    return call("IF", call(">", step, 0), times(whole, step), CellError.INVALID)


def settled(number: Node) -> Node:
    """A number without the dust that binary arithmetic leaves, for comparing."""
    return number if _is_as_typed(number) else call("ROUND", number, _COMPARED_PLACES)


def compared(symbol: str, left: Operand, right: Operand) -> Node:
    left, right = node(left), node(right)
    if _is_as_typed(left) and _is_as_typed(right):
        return call(symbol, left, right)
    return call(symbol, call("ROUND", minus(left, right), _COMPARED_PLACES), 0)


def _is_as_typed(number: Node) -> bool:
    return number.is_constant or (isinstance(number, Cell) and number.content.is_constant)


def _block(amount: Node, start: Node, end: Node | None = None) -> Node:
    return call("MAX", minus(call("MIN", amount, end) if end else amount, start), 0)


def _if_whole(number: Node, result: Node) -> Node:
    return call("IF", compared("=", number, call("ROUND", number, 0)), result, CellError.INVALID)


def _if_a_date(serial: Node) -> Node:
    is_known = call("AND", call(">", serial, 0), call("<=", serial, _LAST_DATE))
    return call("IF", is_known, serial, CellError.INVALID)


def _power(base: Node, exponent: Node) -> Node:
    # Excel has no value for 0^0.
    return _if_whole(exponent, call("IF", call("=", exponent, 0), 1, call("^", base, exponent)))


FORMULAS: dict[str, Callable[..., Node]] = {
    "+": lambda *terms: reduce(plus, terms),
    "negate": lambda number: times(number, -1),
    "*": lambda *factors: reduce(times, factors),
    "invert": partial(call, "/", 1),
    "^": _power,
    "!=": partial(compared, "<>"),
    **{symbol: partial(compared, symbol) for symbol in ("=", "<", "<=", ">", ">=")},
    **{name: partial(call, name.upper()) for name in ("not", "min", "max", "abs", "sqrt", "month", "year")},
    "block": _block,
    "round": rounded,
    "days_between": lambda start, end: minus(end, start),
    "add_months": lambda day, months: _if_whole(months, call("EDATE", day, settled(months))),
}
"""By the name of the compiler's function. A date is a spreadsheet's own, and a time is its second."""

BY_KIND: dict[tuple[str, str], Callable[..., Node]] = {
    ("text", "="): partial(call, "EXACT"),
    ("text", "!="): lambda left, right: call("NOT", call("EXACT", left, right)),
    ("yes/no", "="): partial(call, "="),
    ("yes/no", "!="): partial(call, "<>"),
    ("date", "+"): lambda day, days: _if_whole(days, _if_a_date(plus(day, days))),
}
"""The functions that are written otherwise when their first argument is of this kind."""
