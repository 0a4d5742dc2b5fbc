"""Columns of text to exact numbers, however a locale or a spreadsheet spells them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from leafwise import limits
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, note, quoted
from leafwise.readers.column_headings import exact_unit
from leafwise.readers.readings import Flag
from leafwise.values.exact import Exact
from leafwise.values.integers import Array
from leafwise.values.numbers import MAX_BITS, parse_number
from leafwise.values.units import Unit

_BLANKS = frozenset({"", "-", "--", "—", "–", "na", "n/a", "#n/a", "nan", "<na>", "null", "none", "missing", "no data"})
_PLAIN = re.compile(r"-?[0-9]{1,25}(?:\.[0-9]{1,25})?")
_DRESSED = re.compile(
    r"(?P<open>\()?(?P<sign>[-+])? ?\$? ?(?P<late>-)?(?P<digits>[.,]?[0-9][0-9.,' ]*+)(?P<power>[eE][-+]?[0-9]+)?"
    r"(?P<trailing>-)?(?(open)\)) ?(?P<unit>[A-Za-z%$¢][A-Za-z0-9/$-]{0,20})?"
)
_GRAMMARS = {
    "point": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([,' ])[0-9]{3}(?:\1[0-9]{3})*)(?:\.[0-9]*)?"),
    "comma": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([.' ])[0-9]{3}(?:\1[0-9]{3})*)(?:,[0-9]*)?"),
}
_TO_PLAIN = {"point": str.maketrans("", "", ",' "), "comma": str.maketrans(",", ".", ".' ")}
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019", "--'")
_MOST_BITS = 2**30


@dataclass(frozen=True, eq=False)
class Numerals:
    numbers: Exact
    flags: Array
    """EMPTY or UNREADABLE where there is no number."""
    findings: tuple[Diagnostic, ...] = ()


def is_blank(text: str) -> bool:
    return text.lower() in _BLANKS


def is_numeral(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _undressed(text))


def unit_after(texts: Sequence[str]) -> Unit | None:
    """The unit that most of these numbers carry, as in `1.5 kWh`."""
    units = Counter(found["unit"] or "" for text in texts if (found := _undressed(text)))
    return exact_unit(units.most_common(1)[0][0]) if units else None


def parse_numerals(
    texts: Sequence[str], where: str, decimal: str = "", separator: str = "", unit: Unit | None = None, uses: int = 0
) -> Numerals:
    """The numbers in the cells of one column, which share a decimal mark.

    `separator` is the file's own, `unit` is one that cells may carry, and `uses` is how many rows the texts stand for.
    """
    findings: tuple[Diagnostic, ...] = ()
    dressed = {text: _undressed(text) for text in texts if not _PLAIN.fullmatch(text) and not is_blank(text)}
    if not decimal and (
        separator not in ("", ",") or any(found and "," in found["digits"] for found in dressed.values())
    ):
        decimal, findings = _decimal_mark(texts, where, separator)
    if decimal == "comma":
        dressed |= {text: _undressed(text) for text in texts if "." in text}

    tops, places, marks = [0] * len(texts), [0] * len(texts), np.zeros(len(texts), dtype=np.uint16)
    for position, text in enumerate(texts):
        if text in dressed:
            number = _number(dressed[text], decimal or "point", unit, where)
            if number is None:
                marks[position] = Flag.UNREADABLE
            else:
                tops[position], places[position] = number
        elif text[-1:].isdigit():
            whole, _, part = text.partition(".")
            tops[position], places[position] = int(whole + part), len(part)
        else:
            marks[position] = Flag.EMPTY
    most = max(places, default=0)
    _check_size(max(map(int.bit_length, tops), default=0) + most * 10 // 3, max(uses, len(texts)))
    powers = {count: 10 ** (most - count) for count in set(places)}
    numerators = np.array([top * powers[count] for top, count in zip(tops, places, strict=True)], dtype=object)
    return Numerals(Exact.from_integers(numerators, Fraction(1, 10**most)), marks, findings)


def on_one_scale(numbers: Sequence[Fraction], uses: int = 0) -> Exact:
    """An array with no divisor, whatever the denominators."""
    common, size = 1, max((number.numerator.bit_length() for number in numbers), default=0)
    for denominator in {number.denominator for number in numbers}:
        common = math.lcm(common, denominator)
        _check_size(size + common.bit_length(), max(uses, len(numbers)))
    tops = [number.numerator * (common // number.denominator) for number in numbers]
    return Exact.from_integers(np.array(tops, dtype=object), Fraction(1, common))


def _check_size(bits: int, count: int) -> None:
    """One number of many digits makes every number in its column as long."""
    if bits > MAX_BITS or (bits > 256 and bits * count > _MOST_BITS):
        message = f"holding these numbers exactly takes too many digits (the limit for one is {limits.DIGITS:,})"
        raise LeafwiseError(error("limit", message, hint="look for a number that is far too large, small or long"))


def _undressed(text: str) -> re.Match[str] | None:
    if not text.isascii():
        # Only spaces and full-width forms: the same normalisation would also turn 10² into 102.
        wide = (unicodedata.normalize("NFKC", c) if c.isspace() or "\uff00" < c < "\uff5f" else c for c in text)
        text = "".join(wide).translate(_LOOKALIKES)
    found = _DRESSED.fullmatch(text)
    if not found or (found["unit"] and not exact_unit(found["unit"])):
        return None
    return found if any(grammar.fullmatch(found["digits"].rstrip()) for grammar in _GRAMMARS.values()) else None


def _number(found: re.Match[str] | None, decimal: str, unit: Unit | None, where: str) -> tuple[int, int] | None:
    """A numerator and its decimal places."""
    if not found or not _GRAMMARS[decimal].fullmatch(digits := found["digits"].rstrip()):
        return None
    signs = [sign for sign in found.group("open", "sign", "late", "trailing") if sign]
    if len(signs) > 1 or (found["unit"] and exact_unit(found["unit"]) != unit):
        return None
    plain = digits.translate(_TO_PLAIN[decimal])
    try:
        number = parse_number(plain + (found["power"] or ""))
    except LeafwiseError as problem:
        first = problem.diagnostics[0]
        raise LeafwiseError(error("limit", f"in {where}, {first.message}", hint=first.hint)) from None
    power = (found["power"] or "e0")[1:]
    exponent = int(power.lstrip("+-0") or 0) * (-1 if power.startswith("-") else 1)
    places = max(len(plain.partition(".")[2]) - exponent, 0)
    return int(number * 10**places) * (-1 if signs and signs != ["+"] else 1), places


def _decimal_mark(texts: Sequence[str], where: str, separator: str) -> tuple[str, tuple[Diagnostic, ...]]:
    votes: Counter[str] = Counter()
    either, whole = "", False
    for text in texts:
        if found := _undressed(text):
            digits = found["digits"].rstrip()
            fits = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(digits)]
            if len(fits) == 1:
                votes[fits[0]] += 1
            elif "," in digits or "." in digits:
                either = either if "," in either else digits
            else:
                whole = whole or bool(digits.strip("0"))
    if votes and (len(votes) == 1 or not either):
        return votes.most_common(1)[0][0], ()
    if not either or (not votes and "," not in either and not whole):
        return "point", ()
    # A writer of decimal commas separates with semicolons, and rarely leaves some numbers bare and none shorter.
    if not votes and "," in either and (separator, whole) in ((";", False), (",", True)):
        mark, other = ("point", "comma") if whole else ("comma", "point")
        message = f"in {where}, {quoted(either)} is read as {either.translate(_TO_PLAIN[mark])}"
        return mark, (note("assumed-decimal", message, hint=f"if that is wrong, set decimal: {other}"),)
    meanings = " or ".join(either.translate(table) for table in _TO_PLAIN.values())
    message = f"in {where}, {quoted(either)} could mean {meanings}"
    raise LeafwiseError(error("ambiguous-decimal", message, hint="set decimal: point or decimal: comma"))
