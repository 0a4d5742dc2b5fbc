"""How a change is spread over customers. Amounts come as whole numbers of their last place."""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import count, pairwise

import numpy as np

from leafwise.results.figures import percent_change
from leafwise.results.impact import AmountChange, Bin, Percentile
from leafwise.values.exact import Exact
from leafwise.values.integers import Array

_PERCENTILES = (0, 1, 5, 10, 25, 50, 75, 90, 95, 99, 100)
_MOST_BINS = 24
_Money = Callable[[int], Decimal]


def change_of(name: str, old: int, new: int, money: _Money) -> AmountChange:
    percent = percent_change(Fraction(old), Fraction(new)) if old > 0 else None
    return AmountChange(name, money(old), money(new), money(new - old), percent)


def percentiles(before: Array, changes: Array, money: _Money) -> Iterator[Percentile]:
    amounts, shares = np.sort(changes), np.sort(_hundredths(changes[before > 0], before[before > 0]))
    for percentile in _PERCENTILES if len(amounts) else ():
        percent = _percent(_ranked(shares, percentile)) if len(shares) else None
        yield Percentile(percentile, money(_ranked(amounts, percentile)), percent)


def histogram(ordered: Array, money: _Money) -> Iterator[Bin]:
    """Bins of a round width, with an edge at zero. The outermost hundredth at each end may share an open one."""
    if not len(ordered):
        return
    low, high = _ranked(ordered, 1), _ranked(ordered, 99)
    widths = (digit * 10**power for power in count() for digit in (1, 2, 5))
    width = next(width for width in widths if high // width - low // width < _MOST_BINS)
    edges = [step * width for step in range(low // width, high // width + 2)]
    below = [int((ordered < edge).sum()) for edge in edges]
    if below[0]:
        yield Bin(None, money(edges[0]), below[0])
    for (start, end), (first, last) in zip(pairwise(edges), pairwise(below), strict=True):
        yield Bin(money(start), money(end), last - first)
    if below[-1] < len(ordered):
        yield Bin(money(edges[-1]), None, len(ordered) - below[-1])


def _hundredths(changes: Array, bases: Array) -> Array:
    """Of a percent."""
    shares = Exact.from_integers(changes, Fraction(10_000)) * Exact.from_integers(bases).inverse()
    return shares.rounded().numerators().array


def _percent(hundredths: int) -> Decimal:
    return Decimal(f"{hundredths}e-2")


def _ranked(ordered: Array, percentile: int) -> int:
    rank = math.ceil(Fraction(percentile * len(ordered), 100))
    return int(ordered[max(rank, 1) - 1])
