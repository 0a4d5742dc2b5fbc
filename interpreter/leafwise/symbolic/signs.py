"""Sets of signs, and ranges."""

from collections.abc import Mapping
from fractions import Fraction

NEGATIVE, ZERO, POSITIVE = 1, 2, 4
"""A set of signs is a sum of these."""
AT_MOST_ZERO, NONZERO, AT_LEAST_ZERO, ANY_SIGN = 3, 5, 6, 7

Range = Mapping[str, Fraction]
"""Bounds as a book declares them: under `min`, `above`, `max` and `below`."""
RANGE_SIGNS = {"min": AT_LEAST_ZERO, "above": POSITIVE, "max": AT_MOST_ZERO, "below": NEGATIVE}
"""For each key of a range, the signs of a value less that bound."""


def sign_of(number: Fraction) -> int:
    return POSITIVE if number > 0 else NEGATIVE if number < 0 else ZERO


def flipped(signs: int) -> int:
    return (signs & ZERO) | (POSITIVE if signs & NEGATIVE else 0) | (NEGATIVE if signs & POSITIVE else 0)


def product_signs(a: int, b: int) -> int:
    return (b & ZERO) | (a if b & POSITIVE else 0) | (flipped(a) if b & NEGATIVE else 0)
