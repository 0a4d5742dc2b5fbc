"""Columns and arrays to exact numbers, however a locale or a spreadsheet spells them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from leafwise import limits
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, note, quoted
from leafwise.readers.column_headings import exact_unit
from leafwise.readers.readings import Flag, ReadSeparately, flag_where
from leafwise.values.currencies import SIGNS
from leafwise.values.exact import Exact
from leafwise.values.floats import from_floats
from leafwise.values.integers import Array
from leafwise.values.numbers import MAX_BITS, parse_number
from leafwise.values.units import Unit, parse_unit

if TYPE_CHECKING:
    import polars as pl

_BLANKS = frozenset(
    {"", "-", "--", "—", "–", "na", "n/a", "n/e", "#n/a", "nan", "<na>", "null", "none", "missing", "no data"}
)
_PLAIN = re.compile(r"-?[0-9]{1,25}(?:\.[0-9]{1,25})?")
_FORMATTED = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])? ?(?P<currency>[{SIGNS}])? ?(?P<late>-)?"
    r"(?P<digits>[.,]?[0-9][0-9.,' ]*+)(?P<power>[eE][-+]?[0-9]+)?"
    rf"(?P<trailing>-)?(?(open)\)) ?(?P<unit>[A-Za-z%¢{SIGNS}][A-Za-z0-9/$-]{{0,20}})?"
)
_GRAMMARS = {
    "point": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([,' ])[0-9]{3}(?:\1[0-9]{3})*)(?:\.[0-9]*)?"),
    "comma": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([.' ])[0-9]{3}(?:\1[0-9]{3})*)(?:,[0-9]*)?"),
}
_TO_PLAIN = {"point": str.maketrans("", "", ",' "), "comma": str.maketrans(",", ".", ".' ")}
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019", "--'")
_MOST_BITS = 2**30
_FLOAT_DIGITS = 15


@dataclass(frozen=True, eq=False)
class Numerals:
    numbers: Exact
    flags: Array
    """EMPTY or UNREADABLE where there is no number."""
    findings: tuple[Diagnostic, ...] = ()


def is_blank(text: str) -> bool:
    return text.lower() in _BLANKS


def is_numeral(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _match_formatted(text))


def unit_after(texts: Sequence[str]) -> Unit | None:
    """The unit that most of these numbers carry, as in `1.5 kWh`."""
    # Only the few texts that end in a letter, or in the 3 of m3, need to be parsed.
    suffixed = [text for text in texts if not text[-1:].isdigit() or text[-2:-1].isalpha()]
    units = Counter(match["unit"] or "" for text in suffixed if (match := _match_formatted(text)))
    units[""] += len(texts) - len(suffixed)
    return exact_unit(units.most_common(1)[0][0])


def parse_numerals(
    texts: Sequence[str], where: str, decimal: str = "", separator: str = "", unit: Unit | None = None, uses: int = 0
) -> Numerals:
    """The numbers in the cells of one column, which share a decimal mark.

    `separator` is the file's own, `unit` is one that cells may carry, and `uses` is how many rows the texts stand for.
    """
    findings: tuple[Diagnostic, ...] = ()
    formatted = {text: _match_formatted(text) for text in texts if not _PLAIN.fullmatch(text) and not is_blank(text)}
    if not decimal and (
        separator not in ("", ",") or any(match and "," in match["digits"] for match in formatted.values())
    ):
        decimal, findings = _decimal_mark(texts, where, separator)
    if decimal == "comma":
        formatted |= {text: _match_formatted(text) for text in texts if "." in text}

    numerators, places, flags = [0] * len(texts), [0] * len(texts), np.zeros(len(texts), dtype=np.uint16)
    for position, text in enumerate(texts):
        if text in formatted:
            number = _number(formatted[text], decimal or "point", unit, where)
            if number is None:
                flags[position] = Flag.UNREADABLE
            else:
                numerators[position], places[position] = number
        elif text[-1:].isdigit():
            whole, _, part = text.partition(".")
            numerators[position], places[position] = int(whole + part), len(part)
        else:
            flags[position] = Flag.EMPTY
    most_places = max(places, default=0)
    _check_size(max(map(int.bit_length, numerators), default=0) + most_places * 10 // 3, max(uses, len(texts)))
    powers = {count: 10 ** (most_places - count) for count in set(places)}
    scaled = [numerator * powers[count] for numerator, count in zip(numerators, places, strict=True)]
    return Numerals(Exact.from_integers(np.array(scaled, dtype=object), Fraction(1, 10**most_places)), flags, findings)


def array_numbers(array: Array) -> tuple[Exact, Array]:
    """Integers or floats as exact numbers, and their flags. The array may have a row for each of several customers."""
    flags = np.zeros(array.shape[-1], dtype=np.uint16)
    if array.dtype.kind != "f":
        return Exact.from_integers(array), flags
    numbers, blank = from_floats(array)
    if blank is not None and array.ndim > 1:
        raise ReadSeparately(np.asarray(blank.any(axis=-1)))
    if numbers.divisor:
        numbers = on_one_scale(numbers.fractions().ravel().tolist()).moved(lambda flat: flat.reshape(array.shape))
    return numbers, flags if blank is None else flag_where(blank, Flag.EMPTY)


def plain_cells(cells: "pl.Series", decimal: str, separator: str) -> tuple["pl.Series", Fraction]:
    """A short cut for millions of cells: those that hold a plain number, as integers or floats, and their scale.

    Any other cell is null, and is left to `parse_numerals`, which gives the same number for every cell taken here.
    """
    import polars as pl

    if cells.dtype in (pl.Float64, pl.Float32):
        return cells, Fraction(1)
    if cells.dtype.is_integer() or isinstance(cells.dtype, pl.Decimal):
        return cells.to_physical().cast(pl.Int64, strict=False), Fraction(1, 10 ** getattr(cells.dtype, "scale", 0))
    if cells.dtype != pl.String or decimal == "comma":
        return pl.repeat(None, len(cells), dtype=pl.Float64, eager=True), Fraction(1)
    # A decimal of up to 15 digits is the shortest form of its float, and so is one that the float spells again.
    floats = cells.cast(pl.Float64, strict=False)
    exact = (cells.str.len_bytes() <= _FLOAT_DIGITS) & ~cells.str.contains("[eE]")
    if not exact.all():
        exact |= floats.cast(pl.String) == cells
    if separator not in ("", ",") and not decimal:
        # Where commas are free to be decimal marks, 1.234 may be a thousand and more.
        exact &= ~cells.str.contains(r"^[-+]?[1-9][0-9]{0,2}\.[0-9]{3}$")
    return floats if exact.all() else floats.set(~exact.fill_null(False), None), Fraction(1)


def on_one_scale(numbers: Sequence[Fraction], uses: int = 0) -> Exact:
    """An array with no divisor, whatever the denominators."""
    common, size = 1, max((number.numerator.bit_length() for number in numbers), default=0)
    for denominator in {number.denominator for number in numbers}:
        common = math.lcm(common, denominator)
        _check_size(size + common.bit_length(), max(uses, len(numbers)))
    numerators = [number.numerator * (common // number.denominator) for number in numbers]
    return Exact.from_integers(np.array(numerators, dtype=object), Fraction(1, common))


def _check_size(bits: int, count: int) -> None:
    """One number of many digits makes every number in its column as long."""
    if bits > MAX_BITS or (bits > 256 and bits * count > _MOST_BITS):
        message = f"holding these numbers exactly takes too many digits (the limit for one is {limits.DIGITS:,})"
        raise LeafwiseError(error("limit", message, hint="look for a number that is far too large, small or long"))


def _match_formatted(text: str) -> re.Match[str] | None:
    if not text.isascii():
        # Only spaces and full-width forms: the same normalisation would also turn 10² into 102.
        wide = (unicodedata.normalize("NFKC", c) if c.isspace() or "\uff00" < c < "\uff5f" else c for c in text)
        text = "".join(wide).translate(_LOOKALIKES)
    match = _FORMATTED.fullmatch(text)
    if not match or (match["unit"] and not exact_unit(match["unit"])):
        return None
    return match if any(grammar.fullmatch(match["digits"].rstrip()) for grammar in _GRAMMARS.values()) else None


def _number(match: re.Match[str] | None, decimal: str, unit: Unit | None, where: str) -> tuple[int, int] | None:
    """A numerator and its decimal places."""
    if not match or not _GRAMMARS[decimal].fullmatch(digits := match["digits"].rstrip()):
        return None
    signs = [sign for sign in match.group("open", "sign", "late", "trailing") if sign]
    if len(signs) > 1 or (match["unit"] and exact_unit(match["unit"]) != unit):
        return None
    if match["currency"] and not _is_sign_of(match["currency"], unit):
        return None
    plain = digits.translate(_TO_PLAIN[decimal])
    try:
        number = parse_number(plain + (match["power"] or ""))
    except LeafwiseError as problem:
        first = problem.diagnostics[0]
        raise LeafwiseError(error("limit", f"in {where}, {first.message}", hint=first.hint)) from None
    power = (match["power"] or "e0")[1:]
    exponent = int(power.lstrip("+-0") or 0) * (-1 if power.startswith("-") else 1)
    places = max(len(plain.partition(".")[2]) - exponent, 0)
    return int(number * 10**places) * (-1 if signs and signs != ["+"] else 1), places


def _is_sign_of(sign: str, unit: Unit | None) -> bool:
    """Whether a cell's currency sign suits its column. One that states no currency can only hold dollar signs."""
    return unit.shares_currency(parse_unit(sign)) if unit and unit.currencies else sign == "$"


def _decimal_mark(texts: Sequence[str], where: str, separator: str) -> tuple[str, tuple[Diagnostic, ...]]:
    votes: Counter[str] = Counter()
    ambiguous, whole = "", False
    for text in texts:
        if match := _match_formatted(text):
            digits = match["digits"].rstrip()
            fits = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(digits)]
            if len(fits) == 1:
                votes[fits[0]] += 1
            elif "," in digits or "." in digits:
                ambiguous = ambiguous if "," in ambiguous else digits
            else:
                whole = whole or bool(digits.strip("0"))
    if votes and (len(votes) == 1 or not ambiguous):
        return votes.most_common(1)[0][0], ()
    if not ambiguous or (not votes and "," not in ambiguous and not whole):
        return "point", ()
    # A writer of decimal commas separates with semicolons, and rarely leaves some numbers bare and none shorter.
    if not votes and "," in ambiguous and (separator, whole) in ((";", False), (",", True)):
        mark, other = ("point", "comma") if whole else ("comma", "point")
        message = f"in {where}, {quoted(ambiguous)} is read as {ambiguous.translate(_TO_PLAIN[mark])}"
        return mark, (note("assumed-decimal", message, hint=f"if that is wrong, set decimal: {other}"),)
    meanings = " or ".join(ambiguous.translate(table) for table in _TO_PLAIN.values())
    message = f"in {where}, {quoted(ambiguous)} could mean {meanings}"
    raise LeafwiseError(error("ambiguous-decimal", message, hint="set decimal: point or decimal: comma"))
