"""Formula text to a tree."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput, v_args

from leafwise import limits
from leafwise.diagnostics import LeafwiseError, Span, error
from leafwise.syntax.parse_table import parser_for
from leafwise.syntax.syntax_errors import Mistake, explain
from leafwise.syntax.tree import (
    Assertion,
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
from leafwise.values.vocabulary import ANY_BOOK, Vocabulary, unit_names

Locate = Callable[[int, int], Span | None]

RESERVED = frozenset({"if", "not", "yes", "no", "true", "false"})

# What a PDF gives for the plain signs. One character for one, so that positions hold.
_PASTED = str.maketrans("×·∗⋅÷∕−–—‐‑“”„‘’\u200b\u00ad\ufeff", '****//-----"""\'\'   ')
_QUOTED_OR_NOT = re.compile("""(["“”„][^"“”\n]*["“”]|['‘’][^'‘’\n]*['‘’])|.""", re.DOTALL)
_OPERATORS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}


def parse_formula(text: str, locate: Locate = lambda *_: None, vocabulary: Vocabulary = ANY_BOOK) -> Expr:
    """`locate` gives the place in a file of a stretch of `text`, for errors."""
    expr: Expr = _parse(text, "formula", locate, vocabulary)
    return expr


def parse_assertion(text: str, locate: Locate = lambda *_: None, vocabulary: Vocabulary = ANY_BOOK) -> Assertion:
    assertion: Assertion = _parse(text, "assertion", locate, vocabulary)
    return assertion


def _parse(text: str, start: str, locate: Locate, vocabulary: Vocabulary) -> Any:
    try:
        if len(text) > limits.FORMULA_CHARACTERS:
            message = f"the formula is longer than {limits.FORMULA_CHARACTERS:,} characters"
            raise Mistake(message, 0, 1, "split it into named formulas", "limit")
        return _tree(text, start, vocabulary)
    except Mistake as mistake:
        span = locate(mistake.start, mistake.end)
        if mistake.code == "limit":
            raise LeafwiseError(error("limit", mistake.message, span, mistake.hint)) from None
        raise LeafwiseError(error("formula-syntax", mistake.message, span, mistake.hint)) from None


@lru_cache(maxsize=4096)
def _tree(text: str, start: str, vocabulary: Vocabulary) -> Any:
    if not text.isascii():
        text = _QUOTED_OR_NOT.sub(
            lambda m: f'"{m[0][1:-1]}"' if m[1] and '"' not in m[0][1:-1] else m[0].translate(_PASTED), text
        )
    try:
        tree: Any = _parser(frozenset(vocabulary.added_names()), vocabulary.hidden).parse(text, start)
    except UnexpectedInput as problem:
        token = getattr(problem, "token", None)
        at_end = token is not None and token.type == "$END"
        raise explain(text, len(text) if at_end else problem.pos_in_stream or 0) from None
    for root in (tree.claim, tree.where) if isinstance(tree, Assertion) else (tree,):
        for node, depth in walk(root) if root else ():
            if depth > limits.FORMULA_DEPTH:
                message = f"the formula is nested more than {limits.FORMULA_DEPTH} deep"
                raise Mistake(message, node.start, node.end, "give its inner parts names of their own", "limit")
    return tree


@lru_cache(maxsize=32)
def _parser(added_names: frozenset[str], hidden_names: frozenset[str]) -> Lark:
    names = added_names | set(unit_names())
    patterns = {"UNIT_NAME": _any_of(names), "NEXT_NAME": _any_of(names - hidden_names), "CURRENCY_SIGN": f"[{SIGNS}]"}
    return parser_for(patterns, _Build())


def _any_of(names: Iterable[str]) -> str:
    return rf"({'|'.join(map(re.escape, sorted(names, key=len, reverse=True)))})(?![\w(])"


def _between(first: Token | Expr, last: Token | Expr) -> dict[str, Any]:
    start = first.start_pos if isinstance(first, Token) else first.start
    return {"start": start, "end": last.end_pos if isinstance(last, Token) else last.end}


def _depth_of(tiers: tuple[Tier, ...]) -> int:
    return 1 + max(_depth_of(tier.price) if isinstance(tier.price, tuple) else 0 for tier in tiers)


def _digits(token: Token) -> str:
    digits = token.lstrip(f"{SIGNS} ")
    if "," in digits:
        one = digits.replace(",", "" if re.search(r"^[1-9].*,[0-9]{3}\b", digits) else ".", 99)
        hint = f"type {one} for one number, or put a space after the comma for two"
        raise Mistake(f"{digits} could be one number or two", token.start_pos or 0, token.end_pos or 0, hint)
    return digits


@v_args(inline=True)
class _Build(Transformer[Token, Any]):
    """One method for each rule or alias of the grammar."""

    def formula(self, expr: Expr) -> Expr:
        return expr

    def assertion(self, claim: Expr, trend: Any, name: Token | None, where: Expr | None) -> Assertion:
        return Assertion(claim, (trend.value, self.name(name)) if name else None, where)

    def choice(self, keyword: Token, condition: Expr, result: Expr, rest: Expr) -> Expr:
        arms, otherwise = (rest.arms, rest.otherwise) if isinstance(rest, If) else ((), rest)
        return If(((condition, result), *arms), otherwise, **_between(keyword, rest))

    def _chain(self, *parts: Any) -> Expr:
        operators = tuple(_OPERATORS.get(token, token.value) for token in parts[1::2])
        return Chain(parts[::2], operators, **_between(parts[0], parts[-1]))

    def __default__(self, data: str, children: list[Any], meta: Any) -> Any:
        if data in ("fallback", "either", "both", "comparison", "sum", "product", "size", "size_product"):
            return self._chain(*children)
        return super().__default__(data, children, meta)  # type: ignore[no-untyped-call]

    def prefixed(self, operator: Token, operand: Expr) -> Expr:
        return Prefixed(operator.value, operand, **_between(operator, operand))

    def membership(self, value: Expr, negated: Token | None, *rest: Any) -> Expr:
        options = tuple(part for part in rest if not isinstance(part, Token))
        return In(value, options, negated is not None, **_between(value, rest[-1]))

    def power(self, base: Expr, exponent: Expr) -> Expr:
        return Power(base, exponent, **_between(base, exponent))

    def timed(self, series: Expr, time: Expr) -> Expr:
        return At(series, time, **_between(series, time))

    def lookup(self, table: Expr, *rest: Any) -> Expr:
        return Index(table, rest[:-1], **_between(table, rest[-1]))

    def number(self, digits: Token, unit: Token | None) -> Number:
        return Number(_digits(digits), str(unit or ""), **_between(digits, unit or digits))

    def money(self, digits: Token, per: Token | None) -> Expr:
        return Number(_digits(digits), f"{digits[0]}{per or ''}", **_between(digits, per or digits))

    def moment(self, token: Token) -> Expr:
        return Moment(token.value, **_between(token, token))

    def text(self, token: Token) -> Expr:
        return Text(token[1:-1], **_between(token, token))

    def truth(self, token: Token) -> Expr:
        return Truth(token in ("yes", "true"), **_between(token, token))

    def name(self, token: Token) -> Name:
        return Name(token.value, **_between(token, token))

    def bracketed(self, opening: Token, inner: Expr, closing: Token) -> Expr:
        return replace(inner, **_between(opening, closing))

    def call(self, function: Token, _: Token, *rest: Any) -> Expr:
        place = _between(function, rest[-1])
        pairs = [part for part in rest[:-1] if isinstance(part, tuple)]
        clauses: dict[str, Any] = dict(pairs)
        if len(clauses) < len(pairs):
            hint = "join conditions with `and`, and list groups with commas"
            raise Mistake(f"{function}(...) has the same clause twice", place["start"], place["end"], hint)
        return Call(function.value, rest[: len(rest) - 1 - len(pairs)], **clauses, **place)

    def tiers(self, keyword: Token, _: Token, quantity: Expr, tiers: tuple[Tier, ...], closing: Token) -> Expr:
        return Tiers(quantity, tiers, **_between(keyword, closing))

    def inner_tiers(self, _: Token, tiers: tuple[Tier, ...], __: Token) -> tuple[Tier, ...]:
        if _depth_of(tiers) >= limits.FORMULA_DEPTH:
            message = f"the formula is nested more than {limits.FORMULA_DEPTH} deep"
            raise Mistake(message, tiers[0].start, tiers[0].end, "give its inner parts names of their own", "limit")
        return tiers

    def tier(self, word: Token, *rest: Any) -> Tier:
        *size, price = rest
        last = price[-1] if isinstance(price, tuple) else price
        return Tier(word.value, size[0] if size else None, price, **_between(word, last))

    def tier_list(self, *tiers: Tier) -> tuple[Tier, ...]:
        for tier in tiers:
            words = ("first",) if tier is tiers[0] else ("over", "rest") if tier is tiers[-1] else ("next",)
            if tier.word not in words or len(tiers) == 1:
                message = "tiers run `first`, then any number of `next`, and end with `over` or `rest`"
                hint = "give all that is left a price, even if it is 0, as in `rest at 0`"
                raise Mistake(message, tier.start, tier.end, hint if tier is tiers[-1] else f"write `{words[0]}` here")
        return tiers

    def where(self, condition: Expr) -> tuple[str, object]:
        return "where", condition

    def weight(self, weight: Expr) -> tuple[str, object]:
        return "weight", weight

    def per(self, *groups: Expr) -> tuple[str, object]:
        return "per", groups

    def over(self, *groups: Expr) -> tuple[str, object]:
        return "over", groups

    def bills(self, which: Token, count: Token, periods: Token) -> tuple[str, object]:
        return "bills", (which.value, count.value, periods.value.removesuffix("s"))
