"""Binary floats from a caller, taken at their shortest decimal form."""

from decimal import Decimal
from fractions import Fraction

import numpy as np

from leafwise.values.exact import Exact
from leafwise.values.integers import Array, Integers, Mask

_BLOCK = 1 << 15  # Small enough for each pass over a block to find it in the cache.
_MOST_PLACES = 22  # The last power of ten that a float64 holds exactly.
_POWERS = np.array([float(10**places) for places in range(_MOST_PLACES + 1)])
_MOST_DIGITS = {4: 9, 8: 17}  # In the shortest form of a float of so many bytes.
_TOO_CLOSE = 1e-6
_ROUNDER = np.float64(3 * 2**51)
"""The floats near this are the whole numbers, and their bits count up one by one. So adding it rounds a number of up
to 15 digits, and the bits of the sum give the integer. Anything larger, or NaN, gives an integer of more digits."""


def from_floats(floats: Array) -> tuple[Exact, Mask | None]:
    """The exact numbers, and where there were none (NaN or infinity, which become 0), if anywhere."""
    flat = floats.reshape(-1)
    blank = None
    numbers = _whole_multiples(flat)
    if numbers is None and not (finite := np.isfinite(flat)).all():
        blank, flat = ~finite.reshape(floats.shape), np.where(finite, flat, 0)
        numbers = _whole_multiples(flat)
    if numbers is None and flat.dtype.itemsize not in _MOST_DIGITS:
        return Exact.from_fractions((Fraction(Decimal(str(number))) for number in flat), floats.shape), blank
    numbers = numbers or _each_at_its_own_places(flat)
    return numbers.moved(lambda array: array.reshape(floats.shape)), blank


def _whole_multiples(flat: Array) -> Exact | None:
    """The floats as whole multiples of one power of ten, if there is one that leaves them few enough digits.

    No two decimals of up to 15 digits (6 for float32) share a float. So such a decimal that converts back to the
    float is its shortest form, and a division checks that for a whole block at once.
    """
    largest = 10 ** np.finfo(flat.dtype).precision if flat.dtype.itemsize <= 8 else 0
    numerators = np.empty(flat.size, np.int64)
    scratch = np.empty(min(_BLOCK, flat.size))
    places, bound, is_unsigned, start = _fewest_places(flat), 0, True, 0
    with np.errstate(invalid="ignore", over="ignore"):
        while start < flat.size:
            block, whole = flat[start : start + _BLOCK], numerators[start : start + _BLOCK]
            scaled = np.multiply(block, 10.0**places, out=scratch[: block.size], dtype=np.float64)
            scaled += _ROUNDER
            np.subtract(scaled.view(np.int64), _ROUNDER.view(np.int64), out=whole)
            measured = Integers.of(whole)
            if measured.bound >= largest:
                return None
            scaled -= _ROUNDER
            scaled /= 10.0**places
            if (scaled.astype(flat.dtype, copy=False) == block).all():
                bound, is_unsigned = max(bound, measured.bound), is_unsigned and measured.is_unsigned
                start += block.size
            elif places == _MOST_PLACES or bound >= 10**17:
                return None
            else:
                numerators[:start] *= 10
                places, bound = places + 1, bound * 10
    return Exact(Fraction(1, 10**places), (Integers(numerators, bound, is_unsigned),))


def _fewest_places(flat: Array) -> int:
    """The decimal places that the first few floats need, which spares a pass for each."""
    texts = (text.rstrip("0") for text in map(str, flat[:4]) if "e" not in text)
    return min(max((len(text.partition(".")[2]) for text in texts), default=0), _MOST_PLACES)


def _each_at_its_own_places(flat: Array) -> Exact:
    """Digits times powers of ten, which stay apart: together they would seldom fit in int64."""
    digits, places = np.empty(flat.size, np.int64), np.empty(flat.size, np.int16)
    for start in range(0, flat.size, _BLOCK // 4):
        block = slice(start, start + _BLOCK // 4)
        digits[block], places[block], sure = _shortest(flat[block])
        for at in (start + np.flatnonzero(~sure)).tolist():
            number = Decimal(str(flat[at]))
            places[at] = -int(number.as_tuple().exponent)
            digits[at] = int(Fraction(number) * Fraction(10) ** int(places[at]))
    most = int(places.max(initial=0, where=digits != 0))
    shifts = np.where(digits == 0, 0, most - places)
    powers = Integers.of(np.array([10**shift for shift in range(int(shifts.max()) + 1)], dtype=object))
    return Exact(Fraction(1, 10**most), (powers.moved(lambda array: array[shifts]), Integers.of(digits)))


def _shortest(block: Array) -> tuple[Array, Array, Mask]:
    """Each float's shortest form as digits and decimal places, and where that is beyond doubt.

    The float is scaled, without error, to a whole number of as many digits as any float needs, and a remainder. The
    shortest form is then the roundest whole number that is nearer than half the way to the next float.
    """
    most, size = _MOST_DIGITS[block.dtype.itemsize], np.abs(block, dtype=np.float64)
    usual = (size >= 10.0 ** (most - _MOST_PLACES)) & (size < 10.0 ** (most - 2))
    size = np.where(usual, size, 1.0)
    places = np.clip(most - 1 - np.floor(np.log10(size)).astype(np.int64), 0, _MOST_PLACES)
    power = _POWERS[places]
    high, low = _exact_product(size, power)
    low += high - (whole := np.rint(high))
    nearest, rest = whole.astype(np.int64) + np.rint(low).astype(np.int64), low - np.rint(low)
    reach = np.spacing(size.astype(block.dtype)) * power / 2
    digits, sure = nearest, np.abs(rest) < 0.5 - _TOO_CLOSE
    for dropped in range(1, most - np.finfo(block.dtype).precision + 1):
        step = 10**dropped
        floor = nearest // step * step
        above = nearest - floor + rest
        distance = np.minimum(np.abs(above), step - above)
        fits = distance < reach
        digits = np.where(fits, floor + step * (above > step / 2), digits)
        sure = np.where(fits, np.abs(above - step / 2) > _TOO_CLOSE, sure) & (np.abs(distance - reach) > _TOO_CLOSE)
    # The float below a power of two is only half as far away.
    sure &= (
        usual & (nearest >= 10 ** (most - 1)) & (nearest < 10**most) & ((np.frexp(size)[0] != 0.5) | (distance == 0))
    )
    return digits * np.sign(block).astype(np.int64), places, sure | (block == 0)


def _exact_product(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded product, and its error. This is Dekker's algorithm."""

    def halves(number: Array) -> tuple[Array, Array]:
        spread = number * (2.0**27 + 1)
        return (upper := spread - (spread - number)), number - upper

    (a_high, a_low), (b_high, b_low), product = halves(a), halves(b), a * b
    return product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low
