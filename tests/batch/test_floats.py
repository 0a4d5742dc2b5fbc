"""Floats that have all their digits, as computed ones do, against Python's own shortest form."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from leafwise.values.floats import from_floats


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_each_is_its_shortest_decimal(kind):
    draw = np.random.default_rng(0)
    marks = np.concatenate([2.0 ** np.arange(-30, 60), 10.0 ** np.arange(-16, 20), [0, 1e38]]).astype(kind)
    spread = draw.uniform(-1, 1, 6000) * 10.0 ** draw.integers(-9, 19, 6000)
    short = draw.integers(0, 10**7, 3000) / 10.0 ** draw.integers(0, 9, 3000)
    halves = draw.integers(0, 2**22, 3000) / 2.0 ** draw.integers(0, 30, 3000)
    floats = np.concatenate([marks, *(np.nextafter(marks, kind(side)) for side in (0, np.inf)), spread, short, halves])
    floats = floats.astype(kind)
    assert from_floats(floats)[0].fractions().tolist() == [Fraction(Decimal(str(each))) for each in floats]


@pytest.mark.parametrize("odd", [999_999_999_999_999.0, 1e15, 2.0**51, -(2.0**51), -3 * 2.0**51, -6 * 2.0**51, 1e300])
def test_a_large_float_among_short_ones_keeps_its_value(odd):
    floats = np.array([1.0, 2.0, 3.0, -4.0, odd])
    assert from_floats(floats)[0].fractions().tolist() == [1, 2, 3, -4, Fraction(Decimal(str(odd)))]
