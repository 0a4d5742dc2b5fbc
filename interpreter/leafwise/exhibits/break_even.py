"""Where the cheapest of several bills changes along one input, found by billing in exact numbers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Literal

from leafwise.diagnostics import LeafwiseError

_HALVINGS = 36
_SLOPE_HALVINGS = 10

Totals = Callable[[Fraction], list[Fraction]]
"""Each ref's unrounded total, at a value of the input."""


@dataclass(frozen=True)
class Crossing:
    kind: Literal["exact", "approximate", "jump", "unknown"]
    """At a jump the two bills pass each other without meeting. It is unknown where a bill on the way fails."""
    value: Fraction
    below: int
    above: int
    """The position of the cheapest ref on each side."""
    total: Fraction = Fraction()


def crossings(totals_at: Totals, points: list[Fraction], step: Fraction) -> Iterator[Crossing]:
    """The changes between points at which different refs are cheapest. `step` is the currency's smallest amount."""
    totals_at = cache(totals_at)
    winners = [(point, _cheapest(totals_at(point))) for point in points]
    decided = [(point, cheapest[0]) for point, cheapest in winners if len(cheapest) == 1 or _is_twin(cheapest, winners)]
    for (low, below), (high, above) in pairwise(decided):
        if below != above:
            yield from _between(totals_at, low, high, below, above, step, len(totals_at(low)))


def _cheapest(totals: list[Fraction]) -> list[int]:
    return [position for position, total in enumerate(totals) if total == min(totals)]


def _is_twin(tied: list[int], winners: list[tuple[Fraction, list[int]]]) -> bool:
    """Whether refs that tie do so wherever one of them is cheapest, and so count as one."""
    return all(cheapest == tied or not set(cheapest) & set(tied) for _, cheapest in winners)


def _between(
    totals_at: Totals, low: Fraction, high: Fraction, below: int, above: int, step: Fraction, depth: int
) -> Iterator[Crossing]:
    """A third ref may be cheaper still where these two meet. Each of them then meets that one instead."""
    crossing = _crossing(totals_at, low, high, below, above, step)
    totals = totals_at(crossing.value) if crossing.kind != "unknown" else []
    if depth and totals and min(totals) < min(totals[below], totals[above]):
        [third, *_] = _cheapest(totals)
        yield from _between(totals_at, low, crossing.value, below, third, step, depth - 1)
        yield from _between(totals_at, crossing.value, high, third, above, step, depth - 1)
    else:
        yield crossing


def _crossing(totals_at: Totals, low: Fraction, high: Fraction, below: int, above: int, step: Fraction) -> Crossing:
    """Halves the span, and at each step tries the point where straight lines would meet, which is most often exact."""

    def gap(value: Fraction) -> Fraction:
        return totals_at(value)[below] - totals_at(value)[above]

    def at(kind: Literal["exact", "approximate", "jump"], value: Fraction) -> Crossing:
        return Crossing(kind, value, below, above, totals_at(value)[below])

    spreads = []
    try:
        for _ in range(_HALVINGS):
            spreads.append(gap(high) - gap(low))
            straight = low - gap(low) * (high - low) / spreads[-1] if spreads[-1] else low
            middle = (low + high) / 2
            for value in (straight, middle) if straight.denominator < 10**30 else (middle,):
                if not gap(value):
                    return at("exact", value)
            low, high = (middle, high) if gap(middle) < 0 else (low, middle)
        value = _shortest_decimal(low, high)
        if not gap(value):
            return at("exact", value)
    except LeafwiseError:
        return Crossing("unknown", (low + high) / 2, below, above)
    # Where the bills are continuous, the spread shrinks with the span. A formula's own rounding may leave a cent.
    spread = gap(high) - gap(low)
    is_jump = spread > 2 * step and 2 * spread > spreads[-_SLOPE_HALVINGS]
    return at("jump" if is_jump else "approximate", value)


def _shortest_decimal(low: Fraction, high: Fraction) -> Fraction:
    scale = 1
    while (value := Fraction(high * scale // 1, scale)) < low:
        scale *= 10
    return value
