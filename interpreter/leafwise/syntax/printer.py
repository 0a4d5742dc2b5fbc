"""A tree back to text that parses to the same tree."""

from collections.abc import Callable
from dataclasses import dataclass

from leafwise.syntax.tree import (
    At,
    Call,
    Chain,
    Expr,
    If,
    In,
    Index,
    Moment,
    Name,
    Number,
    Power,
    Prefixed,
    Text,
    Tier,
    Tiers,
    Truth,
    walk,
)
from leafwise.values.currencies import SIGNS

IF, OTHERWISE, OR, AND, NOT, COMPARE, SUM, PRODUCT, SIGNED, POWER, AT, ATOM = range(12)

_CHAINS = {"otherwise": OTHERWISE, "or": OR, "and": AND, "+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT}


def precedence(expr: Expr) -> int:
    match expr:
        case If():
            return IF
        case Chain():
            return _CHAINS.get(expr.operators[0], COMPARE)
        case In():
            return COMPARE
        case Prefixed():
            return NOT if expr.operator == "not" else SIGNED
        case Power():
            return POWER
        case At():
            return AT
    return ATOM


def to_text(expr: Expr, substitute: Callable[[Name], str | None] = lambda _: None) -> str:
    """`substitute` may give the text to print in place of a name."""
    return _Printer(substitute).show(expr)


@dataclass(frozen=True)
class _Printer:
    substitute: Callable[[Name], str | None]

    def show(self, node: Expr, tightest: int = IF) -> str:
        """The node's text, in brackets if it binds less tightly than `tightest`."""
        return f"({self._bare(node)})" if precedence(node) < tightest else self._bare(node)

    def _list(self, nodes: tuple[Expr, ...]) -> str:
        return ", ".join(map(self.show, nodes))

    def _bare(self, node: Expr) -> str:
        show = self.show
        match node:
            case Prefixed(operator, operand):
                return f"not {show(operand, NOT)}" if operator == "not" else f"{operator}{show(operand, SIGNED)}"
            case Chain(operands, operators):
                first, *rest = (show(operand, precedence(node) + 1) for operand in operands)
                return first + "".join(f" {operator} {text}" for operator, text in zip(operators, rest, strict=True))
            case Power(base, exponent):
                # Without the brackets, 5 kW^2 would be five square kilowatts.
                text = show(base, AT)
                in_unit = _ends_in_unit(base, text)
                return f"{f'({text})' if in_unit else text}^{show(exponent, SIGNED)}"
            case If(arms, otherwise):
                return "".join(f"if {show(test)} then {show(result)} else " for test, result in arms) + show(otherwise)
            case In(value, options, negated):
                return f"{show(value, SUM)} {'not in' if negated else 'in'} ({self._list(options)})"
        return self._operand(node)

    def _operand(self, node: Name | Index | At | Call | Tiers | Number | Text | Moment | Truth) -> str:
        show = self.show
        match node:
            case Name(text):
                return self.substitute(node) or text
            case Index(table, keys):
                return f"{show(table, ATOM)}[{self._list(keys)}]"
            case At(series, time):
                return f"{show(series, ATOM)} at {show(time, ATOM)}"
            case Call():
                return self._call(node)
            case Tiers(quantity, tiers):
                return f"tiers({show(quantity)}, {', '.join(map(self._tier, tiers))})"
        return _literal(node)

    def _tier(self, tier: Tier) -> str:
        head = tier.word
        if tier.size:
            is_plain = not any(isinstance(part, At | Power | Prefixed) for part, _ in walk(tier.size))
            head += f" {self.show(tier.size, SUM)}" if is_plain else f" ({self.show(tier.size)})"
        if isinstance(tier.price, tuple):
            return f"{head} of which ({', '.join(map(self._tier, tier.price))})"
        return f"{head} at {self.show(tier.price)}"

    def _call(self, call: Call) -> str:
        clauses = {
            "weighted by": call.weight and self.show(call.weight),
            "where": call.where and self.show(call.where),
            "per": ", ".join(map(to_text, call.per)),
            "over": ", ".join(map(to_text, call.over)),
        }
        tail = "".join(f" {keyword} {text}" for keyword, text in clauses.items() if text)
        tail += f" over {' '.join(call.bills)}s" if call.bills else ""
        return f"{call.function}({self._list(call.arguments)}{tail})"


def _ends_in_unit(node: Expr, text: str) -> bool:
    last = node.time if isinstance(node, At) else node
    return isinstance(last, Number) and last.unit not in ("", "%") and text.endswith(last.unit)


def _literal(node: Number | Text | Moment | Truth) -> str:
    match node:
        case Number(digits, unit) if len(unit) == 1 and unit in SIGNS:
            return f"{unit}{digits}"
        case Number(digits, unit):
            return f"{digits}{unit}" if unit in ("", "%") else f"{digits} {unit}"
        case Text(text):
            return f"'{text}'" if '"' in text else f'"{text}"'
        case Moment(text):
            return text
        case Truth(holds):
            return "yes" if holds else "no"
