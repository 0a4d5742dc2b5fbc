"""Single exact numbers, from text and back to it, without passing through a binary float."""

import math
import re
from collections.abc import Iterable
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from fractions import Fraction

from leafwise import limits
from leafwise.diagnostics import LeafwiseError, error, quoted

NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
ROOT_DIGITS = 40
MAX_BITS = math.ceil(limits.DIGITS * math.log2(10))

_SIGNED = re.compile(rf"[-+]?{NUMBER}")
_UNROUNDED = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)


def parse_number(text: str) -> Fraction:
    """The number that decimal `text` spells. `010` is ten."""
    if not _SIGNED.fullmatch(text):
        raise LeafwiseError(error("bad-value", f"{quoted(text)} is not a number", hint="write it like 1250 or 0.18"))
    exponent = text.lower().partition("e")[2].lstrip("+-0")
    if len(text) > limits.DIGITS or len(exponent) > 9 or int(exponent or 0) > limits.EXPONENT:
        message = f"{quoted(text)} has more than {limits.DIGITS:,} digits or an exponent beyond {limits.EXPONENT:,}"
        raise LeafwiseError(error("limit", message, hint="check the number for a slip"))
    return Fraction(Decimal(text))


def too_many_digits() -> LeafwiseError:
    message = f"the exact result would have more than {limits.DIGITS:,} digits"
    return LeafwiseError(error("limit", message, hint="round a value on the way, as in round(x, 0.000001)"))


def bounded(number: Fraction) -> Fraction:
    top, bottom = number.as_integer_ratio()
    if top.bit_length() > MAX_BITS or bottom.bit_length() > MAX_BITS:
        raise too_many_digits()
    return number


def sum_of(numbers: Iterable[Fraction]) -> Fraction:
    """Their sum, reduced to lowest terms only once."""
    top, bottom = 0, 1
    for number in numbers:
        other_top, other_bottom = number.as_integer_ratio()
        common = math.lcm(bottom, other_bottom)
        top, bottom = top * (common // bottom) + other_top * (common // other_bottom), common
    return Fraction(top, bottom)


def power(base: Fraction, exponent: int) -> Fraction:
    bits = max(base.numerator.bit_length(), base.denominator.bit_length()) - 1
    if bits * abs(exponent) > MAX_BITS:
        raise too_many_digits()
    return bounded(base**exponent)


def square_root(number: Fraction) -> Fraction:
    """Exact where the root is rational, and otherwise cut off after at least ROOT_DIGITS significant digits."""
    top, bottom = math.isqrt(number.numerator), math.isqrt(number.denominator)
    if top * top == number.numerator and bottom * bottom == number.denominator:
        return Fraction(top, bottom)
    leading_zeros = max(0, (bottom.bit_length() - top.bit_length()) // 3 + 1)
    shift = 10 ** (ROOT_DIGITS + leading_zeros)
    return Fraction(math.isqrt(number.numerator * shift * shift // number.denominator), shift)


def places_needed(number: Fraction) -> int | None:
    """How many decimal places spell `number` exactly; None if its decimals never end."""
    rest = number.denominator
    twos = (rest & -rest).bit_length() - 1
    rest >>= twos
    fives = round(math.log(rest, 5))
    return max(twos, fives) if 5**fives == rest else None


def to_decimal(number: Fraction, places: int) -> Decimal:
    """`number` to so many places, halves away from zero, whatever the caller's decimal context."""
    top, bottom = number.as_integer_ratio()
    units = (2 * abs(top) * 10**places + bottom) // (2 * bottom)
    return Decimal(-units if top < 0 else units).scaleb(-places, _UNROUNDED)


def to_money(amount: Fraction, places: int) -> Decimal:
    """A rounded amount, with at least the decimal places of its currency."""
    top, bottom = amount.as_integer_ratio()
    units, rest = divmod(top * 10**places, bottom)
    if rest:
        return to_decimal(amount, max(places, places_needed(amount) or 0))
    return _UNROUNDED.scaleb(units, -places)


def decimal_text(number: Fraction) -> str:
    """In full if that takes up to 12 places; otherwise to 4 places, or to 6 significant digits if those are more."""
    places = places_needed(number)
    if places is None or places > 12:
        magnitude = math.floor(math.log10(abs(number.numerator)) - math.log10(number.denominator))
        places = max(4, 5 - magnitude)
    return format(to_decimal(number, places), "f")


def full_text(number: Fraction) -> str:
    """Every decimal place; or, if they never end, the fraction."""
    places = places_needed(number)
    return exact_text(number) if places is None else format(to_decimal(number, places), "f")


def exact_text(number: Fraction) -> str:
    """`numerator/denominator`, or the whole number. Decimal is spared Python's cap on the digits of str(int)."""
    top = format(Decimal(number.numerator), "f")
    return top if number.denominator == 1 else f"{top}/{Decimal(number.denominator):f}"
