"""Exact arrays against Python's own Fraction and Decimal."""

import decimal
import operator
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leafwise.values import reductions
from leafwise.values.exact import ROUNDINGS, Exact
from leafwise.values.floats import from_floats
from leafwise.values.integers import Integers
from leafwise.values.numbers import decimal_text, exact_text, square_root

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)
integers = st.one_of(st.integers(-9, 9), st.integers(-(2**33), 2**33), st.integers(-(2**63), 2**63))
scales = st.fractions(min_value=-1000, max_value=1000, max_denominator=1000)


@st.composite
def arrays(draw):
    """An Exact that broadcasts to (2, 5), beside the same numbers as Fractions."""
    scale = draw(scales)
    numbers, plain = Exact(scale), np.full((2, 5), scale, dtype=object)
    for divides in draw(st.lists(st.booleans(), max_size=3)):
        rows, columns = draw(st.sampled_from([(2, 5), (1, 5), (2, 1)]))
        cells = draw(st.lists(integers.filter(bool), min_size=rows * columns, max_size=rows * columns))
        part = np.array(cells, dtype=object).reshape(rows, columns)
        numbers = numbers * (Exact.from_integers(part).inverse() if divides else Exact.from_integers(part))
        plain = plain / part if divides else plain * part
    return numbers, plain


def spread(numbers, shape=(2, 5)):
    return np.broadcast_to(numbers.fractions(), shape).tolist()


@seeded
@given(arrays(), arrays())
def test_arithmetic_never_wraps(left, right):
    (a, plain_a), (b, plain_b) = left, right
    for operation in operator.add, operator.sub, operator.mul:
        assert spread(operation(a, b)) == operation(plain_a, plain_b).tolist()
    assert spread(a.maximum(b)) == np.maximum(plain_a, plain_b).tolist()
    assert spread(a.minimum(b)) == np.minimum(plain_a, plain_b).tolist()


@seeded
@given(arrays(), st.sampled_from([[0], [0, 2], [0, 1, 4]]))
def test_sums_and_peaks_by_group(pair, starts):
    numbers, plain = pair
    groups = [np.split(row, starts[1:]) for row in plain]
    shape = (2, len(starts))
    assert spread(reductions.total(numbers, 5, np.array(starts)), shape) == [list(map(sum, row)) for row in groups]
    peaks = reductions.greatest(numbers, 5, np.array(starts), None)
    assert spread(peaks, shape) == [list(map(max, row)) for row in groups]


@pytest.mark.parametrize("mode", ROUNDINGS)
def test_rounding_agrees_with_the_decimal_module(mode):
    quarters = [*range(-12, 13), 2**63 - 2, -(2**70) - 2]
    rounding = getattr(decimal, f"ROUND_{mode.upper().replace('-', '_')}")
    wanted = [int((Decimal(n) / 4).quantize(1, rounding)) for n in quarters]
    for count in 25, 26, 27:
        numbers = Exact.from_integers(np.array(quarters[:count], dtype=object), Fraction(1, 4))
        assert numbers.rounded(mode).fractions().tolist() == wanted[:count]
    assert [Exact(Fraction(n, 4)).rounded(mode).item() for n in quarters] == wanted


@seeded
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False) | st.decimals(-999, 999, places=4).map(float)))
def test_a_float_means_its_shortest_decimal(floats):
    numbers, blank = from_floats(np.array(floats, dtype=float))
    assert blank is None
    assert numbers.fractions().tolist() == [Fraction(repr(number)) for number in floats]


def test_finer_floats_late_in_a_long_array_and_blanks():
    floats = np.full(100_000, 1234.5)
    floats[-2:] = 0.000001, np.nan
    numbers, blank = from_floats(floats)
    assert numbers.fractions()[[0, -2]].tolist() == [Fraction("1234.5"), Fraction("0.000001")]
    assert np.flatnonzero(blank).tolist() == [99_999]


def test_float32_means_its_own_shortest_decimal():
    for texts in ["0.1", "2.675"], ["0.1", "1234.567"]:
        assert from_floats(np.array(texts, dtype=np.float32))[0].fractions().tolist() == list(map(Fraction, texts))


def test_roots_are_exact_or_good_to_forty_digits():
    assert square_root(Fraction(9, 49)) == Fraction(3, 7)
    for number in Fraction(2), Fraction(2, 10**30), Fraction(2 * 10**30):
        root = square_root(number)
        assert root**2 < number < (root * (1 + Fraction(1, 10**39))) ** 2


def test_texts():
    assert decimal_text(Fraction(3082750, 1169)) == "2637.0830"
    assert decimal_text(Fraction(117, 2500)) == "0.0468"
    assert decimal_text(Fraction(1, 30000)) == "0.0000333333"
    assert exact_text(Fraction(10**5000, 3)) == "1" + "0" * 5000 + "/3"


@pytest.mark.parametrize("run", [1, 50])
def test_many_rows_against_a_schedule_add_up_as_python_does(run):
    draw = np.random.default_rng(0)
    rows, pattern = (
        draw.integers(-(10**9), 10**9, (40, 1, 600)),
        draw.integers(-3, 4, (1, 3, 600 // run)).repeat(run, -1),
    )
    expected = (rows.astype(object) * pattern.astype(object)).sum(-1, keepdims=True)
    assert Integers.of(rows).dot(Integers.of(pattern)).array.tolist() == expected.tolist()


@pytest.mark.parametrize("position", [0, 40_000, 69_999])
def test_one_negative_float_among_many_is_known_of(position):
    floats = np.full(70_000, 1.5)
    assert from_floats(floats)[0].is_unsigned
    assert not (-from_floats(floats)[0]).is_unsigned
    floats[position] = -0.001
    assert not from_floats(floats)[0].is_unsigned
