"""Why a formula does not parse, in words that say what to type."""

import re
import unicodedata
from dataclasses import dataclass

from leafwise.diagnostics import Code, quoted
from leafwise.values.currencies import MONEY_WORDS, SIGNS
from leafwise.values.vocabulary import respelt_unit, unit_names

KEYWORDS = frozenset({"if", "then", "else", "and", "or", "not", "in", "at", "where", "per", "over", "otherwise"})
_WORD = r"[^\W\d]\w*"
_SIGNS = {
    "**": "write ^ for a power",
    "&&": "write and",
    "||": "write or",
    "!": "write not, or != for `is not`",
    "∑": "write sum(...)",
    "Σ": "write sum(...)",
    "√": "write sqrt(...)",
    "²": "write ^2",
    "{": "use round brackets",
    "[": "use round brackets; square ones look a value up in a table",
    "\\": "write the formula in plain text, not LaTeX",
    "?": "write if ... then ... else ...",
    "#": "put comments on a line of their own, outside the formula",
    ":": "times of day belong in a window, as in {hours: 07:00-21:00}",
    ";": "separate arguments with commas",
    "%": "% goes straight after a number, as in 4.68%",
    **{
        sign: f"write {sign}21, or 2.09 {sign}/kW-month with no spaces in the unit"
        + ("" if sign == "$" else "; and name the `currency` in book.yaml")
        for sign in SIGNS
    },
    ",": "use a point for decimals; a comma only separates a function's arguments",
}


@dataclass
class Mistake(Exception):
    message: str
    start: int
    end: int
    hint: str
    code: Code = "formula-syntax"


def explain(text: str, at: int) -> Mistake:
    """The likeliest cause of the parser stopping at offset `at`."""
    if not text.strip():
        return Mistake("the formula is empty", 0, 0, "write a formula, such as kWh * 5 cents/kWh")
    return (
        _in_tiers(text, at)
        or _stray_word(text, at)
        or _brackets(text, at)
        or _unfinished(text, at)
        or _stray_sign(text, at)
    )


def _in_tiers(text: str, at: int) -> Mistake | None:
    """The parser stopped directly inside `tiers(...)` or `of which (...)`, and not at a word that follows a number."""
    opened: list[bool] = []
    for match in re.finditer(r"(\btiers\s*|\bwhich\s*)?\(|\)", text[:at]):
        opened = opened[:-1] if match[0] == ")" else [*opened, bool(match[1])]
    is_unit_meant = re.search(r"[0-9]\s*$", text[max(0, at - 20) : at]) and text[at : at + 1].isalpha()
    if not opened or not opened[-1] or at == len(text) or is_unit_meant:
        return None
    hint = "write tiers(kWh, first 500 kWh at 9 cents/kWh, next 500 kWh at 8 cents/kWh, over 1000 kWh at 7 cents/kWh)"
    return Mistake("this is not how tiers are written", at, at + 1, hint)


def _brackets(text: str, at: int) -> Mistake | None:
    opened: list[int] = []
    for match in re.finditer(r"""\"[^"]*"|'[^']*'|[()]""", text):
        if match[0] == "(":
            opened.append(match.start())
        elif match[0] == ")" and opened:
            opened.pop()
        elif match[0] == ")" and match.start() == at:
            return Mistake("this ) has no ( to close", at, at + 1, "remove it, or add the ( that is missing")
    if opened and at == len(text):
        return Mistake("this ( is never closed", opened[-1], opened[-1] + 1, "remove it, or add the ) that is missing")
    return None


def _unfinished(text: str, at: int) -> Mistake | None:
    if at < len(text) and text[at] not in "),":
        return None
    words = re.findall(_WORD, text[:at])
    for word in "then", "else":
        if words.count("if") > words.count(word):
            return Mistake(f"this `if` has no `{word}`", at, at + 1, "write if ... then ... else ..., with all three")
    if at == len(text) or text[at] == ")":
        return Mistake("a value is missing here", at, at + 1, "finish the formula, or remove the sign before this")
    return None


def _stray_word(text: str, at: int) -> Mistake | None:
    after = re.compile(r"[\w.]+|\(").match(text, at)
    before = re.search(r"([\w.]+|[)\]%$])\s*$", text[max(0, at - 200) : at])
    if not after or not before:
        return None
    word, end, last = after[0], after.end(), before[1]
    start = at - len(before[0])
    if last == "if" or word == "if":
        return Mistake("an `if` inside a calculation needs brackets", start, end, "write (if ... then ... else ...)")
    for typed in last, word:
        if typed.lower() in KEYWORDS and typed not in KEYWORDS:
            return Mistake(f"{typed} is not understood", start, end, f"write {typed.lower()} in small letters")
    if word in (*KEYWORDS, "by", "weighted"):
        return _stray_keyword(word, at, end)
    if word in ("x", "X"):
        return Mistake("x does not multiply", at, end, "write *")
    if re.fullmatch(_WORD, last) and re.fullmatch(_WORD, word) and last not in unit_names():
        phrase = re.compile(rf"{_WORD}(\s+(?!(?:{'|'.join(KEYWORDS)})\b){_WORD})*").match(text, start)
        words = phrase[0] if phrase else f"{last} {word}"
        hint = f"write {'_'.join(words.split())} for one name, or put * between two"
        return Mistake(f"a name cannot have spaces, as {quoted(words)} does", start, start + len(words), hint)
    if last[0].isdigit() and word[0].isalpha():
        return Mistake(f"{word} is not a unit", at, end, _unit_hint(last, word))
    return Mistake(f"an operator is missing before {quoted(word)}", at, end, "put * between values to multiply them")


def _unit_hint(digits: str, word: str) -> str:
    if near := respelt_unit(word):
        return f"write {digits} * {word} to multiply, or {digits} {near} for the unit"
    if word in MONEY_WORDS:
        return f"write {digits} * {word} to multiply; for money, name the `currency` in book.yaml"
    return f"write {digits} * {word} to multiply; a thing that is counted is listed under `units` in book.yaml"


def _stray_keyword(word: str, at: int, end: int) -> Mistake:
    if word == "per":
        return Mistake("`per` only groups inside an aggregate", at, end, "write a unit with /, as in 5 cents/kWh")
    if word in ("by", "weighted"):
        return Mistake(f"`{word}` is not understood here", at, end, "group with `per day`; weight with `weighted by`")
    hint = "write if ... then ... else ...; and put where, per and over inside an aggregate, as in sum(x where y)"
    return Mistake(f"`{word}` cannot come here", at, end, hint)


def _stray_sign(text: str, at: int) -> Mistake:
    if at > 0 and text.startswith("**", at - 1):
        at -= 1
    if re.compile(r"if\b").match(text, at):
        return Mistake("an `if` inside a calculation needs brackets", at, at + 2, "write (if ... then ... else ...)")
    if text[at] in "\"'":
        return Mistake("this quote is out of place, or never closed", at, at + 1, 'write text like "primary"')
    sign = next((sign for sign in _SIGNS if text.startswith(sign, at)), text[at])
    shown = f"`{sign}`" if sign.isascii() else f"`{sign}` ({unicodedata.name(sign, 'unnamed').lower()})"
    hint = _SIGNS.get(sign, "a formula has numbers, names and functions, joined by + - * / ^ and comparisons")
    return Mistake(f"{shown} cannot come here", at, at + len(sign), hint)
