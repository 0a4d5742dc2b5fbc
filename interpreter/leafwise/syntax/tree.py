"""The tree of a formula. Two trees are equal when they say the same, wherever they were written."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, slots=True)
class _Expression:
    start: int = field(default=0, compare=False, kw_only=True)
    end: int = field(default=0, compare=False, kw_only=True)
    """Offsets in the formula's text."""


@dataclass(frozen=True, slots=True)
class Number(_Expression):
    digits: str
    unit: str = ""


@dataclass(frozen=True, slots=True)
class Text(_Expression):
    text: str


@dataclass(frozen=True, slots=True)
class Moment(_Expression):
    """A date, or a date and time."""

    text: str


@dataclass(frozen=True, slots=True)
class Truth(_Expression):
    holds: bool


@dataclass(frozen=True, slots=True)
class Name(_Expression):
    text: str


@dataclass(frozen=True, slots=True)
class Prefixed(_Expression):
    operator: str
    operand: "Expr"


@dataclass(frozen=True, slots=True)
class Chain(_Expression):
    """Operands joined by operators of one precedence. Being flat, a sum of any length needs no recursion."""

    operands: "tuple[Expr, ...]"
    operators: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Power(_Expression):
    base: "Expr"
    exponent: "Expr"


@dataclass(frozen=True, slots=True)
class If(_Expression):
    arms: "tuple[tuple[Expr, Expr], ...]"
    """The condition and result of `if`, and of each `else if`."""
    otherwise: "Expr"


@dataclass(frozen=True, slots=True)
class In(_Expression):
    value: "Expr"
    options: "tuple[Expr, ...]"
    negated: bool = False


@dataclass(frozen=True, slots=True)
class Index(_Expression):
    table: "Expr"
    keys: "tuple[Expr, ...]"


@dataclass(frozen=True, slots=True)
class At(_Expression):
    series: "Expr"
    time: "Expr"


@dataclass(frozen=True, slots=True)
class Call(_Expression):
    function: str
    arguments: "tuple[Expr, ...]"
    where: "Expr | None" = None
    weight: "Expr | None" = None
    per: tuple[Name | Number, ...] = ()
    over: tuple[Name | Number, ...] = ()
    bills: tuple[Literal["last", "previous"], str, str] | None = None
    """Which, how many, and of what: `bill`, `month`, `quarter` or `year`."""


@dataclass(frozen=True, slots=True)
class Tier(_Expression):
    word: str
    """`first`, `next`, `over` or `rest`."""
    size: "Expr | None"
    """After `over`, the limit at which the tier starts. `rest` has none."""
    price: "Expr | tuple[Tier, ...]"
    """Or the tiers into which this one is divided."""


@dataclass(frozen=True, slots=True)
class Tiers(_Expression):
    quantity: "Expr"
    tiers: tuple[Tier, ...]


Expr = Number | Text | Moment | Truth | Name | Prefixed | Chain | Power | If | In | Index | At | Call | Tiers


@dataclass(frozen=True, slots=True)
class Assertion:
    claim: Expr
    """A condition; or, with a trend, the amount that follows it."""
    trend: tuple[Literal["rises", "falls"], Name] | None = None
    where: Expr | None = None


def children(expr: Expr) -> tuple[Expr, ...]:
    match expr:
        case Prefixed():
            return (expr.operand,)
        case Chain():
            return expr.operands
        case Power():
            return expr.base, expr.exponent
        case If():
            return (*(part for arm in expr.arms for part in arm), expr.otherwise)
        case In():
            return (expr.value, *expr.options)
        case Index():
            return (expr.table, *expr.keys)
        case At():
            return expr.series, expr.time
        case Call():
            return (*expr.arguments, *filter(None, (expr.where, expr.weight)), *expr.per, *expr.over)
        case Tiers():
            return (expr.quantity, *_sizes_and_prices(expr.tiers))
    return ()


def _sizes_and_prices(tiers: tuple[Tier, ...]) -> Iterator[Expr]:
    for tier in tiers:
        yield from filter(None, [tier.size])
        yield from _sizes_and_prices(tier.price) if isinstance(tier.price, tuple) else [tier.price]


def walk(expr: Expr) -> Iterator[tuple[Expr, int]]:
    """Every node in reading order, with its depth."""
    pending = [(expr, 1)]
    while pending:
        node, depth = pending.pop()
        yield node, depth
        pending += [(child, depth + 1) for child in reversed(children(node))]
