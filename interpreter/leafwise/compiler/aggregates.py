"""Functions that gather many values into few. Each has one entry: its traits, evaluation and docs."""

import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

import numpy as np

from leafwise.compiler.value_types import ORDERED, Kind, Type
from leafwise.values.exact import Exact
from leafwise.values.fields import EVERYWHERE, Data
from leafwise.values.grouping import Grouping
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import HOUR
from leafwise.values.units import HOURS

_ONE = Exact.of(1)


@dataclass(frozen=True)
class Gathered:
    """What an aggregate works on, all aligned."""

    grouping: Grouping
    values: Data
    included: Mask | None
    weights: Exact | None
    count: int

    @property
    def numbers(self) -> Exact:
        assert isinstance(self.values, Exact)
        return self.values

    @property
    def truths(self) -> Mask:
        assert not isinstance(self.values, Exact)
        return self.values

    def among(self, mask: Mask) -> Mask:
        return mask if self.included is None else mask & self.included

    @property
    def edges(self) -> Array:
        grid = self.grouping.before[-1].grid
        assert grid, "the compiler lets only series reach the aggregates that ask this"
        return grid.edges


@dataclass(frozen=True, eq=False)
class Aggregate:
    name: str
    takes: tuple[Kind, ...]
    evaluate: Callable[[Gathered], Data]
    doc: str
    gives: Type | None = None
    """None if the result is of the same kind and unit as the values."""
    needs_values: bool = False
    """Whether it has no answer for a group with nothing in it."""
    adds_up: bool = False
    """Whether its result for a bill is the sum of its results for the bill's parts."""
    is_sum: bool = False
    """Whether it adds the values themselves, so that a value which is repeated is counted again."""
    extreme: Literal[-1, 0, 1] = 0
    """1 if it gives the greatest value, and -1 if the least."""
    takes_weights: bool = False
    needs_intervals: bool = False
    """Whether it reads the intervals' times, and so cannot work on one value for each bill."""
    along_time: bool = False
    """Whether it works along one sequence, of intervals or of bills, and leaves every other axis."""
    then: str | None = None
    """The aggregate that combines its results for several bills into its result for them all."""
    counted: bool = False
    """Whether a call says how many values it takes, as a second argument. That goes in `count`."""
    count: int = 1
    span: int = 0
    """If it rolls along a series: how many intervals, ending with each, it gathers."""

    def result(self, value: Type) -> Type:
        return self.gives or Type(value.kind, value.dimension, declared_unit=value.declared_unit, choices=value.choices)


def _mean(data: Gathered) -> Exact:
    weights = data.weights or _ONE
    return (
        data.grouping.total(data.numbers * weights, data.included)
        * data.grouping.total(weights, data.included).inverse()
    )


def _duration(data: Gathered) -> Exact:
    seconds = np.diff(data.edges).reshape((1,) * (len(data.grouping.before) - 1) + (-1,))
    return data.grouping.total(Exact.from_integers(seconds, Fraction(1, HOUR)), data.among(data.truths))


def _peak(data: Gathered) -> Exact:
    highest = data.grouping.spread(data.grouping.greatest(data.numbers, data.included))
    return Exact.from_integers(
        data.edges[data.grouping.position(data.among(data.numbers.compared(highest, operator.eq)))]
    )


def _mean_of_highest(data: Gathered) -> Exact:
    positions = data.grouping.positions
    remaining, total = data.among(positions >= 0), Exact.of(0)
    for _ in range(min(data.count, positions.size)):
        highest = data.grouping.greatest(data.numbers, remaining)
        taken = data.grouping.position(remaining & data.numbers.compared(data.grouping.spread(highest), operator.eq))
        remaining = remaining & (positions != data.grouping.spread(taken))
        total += highest
    return total.scaled(Fraction(1, data.count))


def _end(*, last: bool) -> Callable[[Gathered], Data]:
    return lambda data: data.grouping.taken(data.values, data.grouping.position(data.among(EVERYWHERE), last=last))


_ENTRIES = (
    Aggregate(
        "sum",
        ("number",),
        lambda data: data.grouping.total(data.numbers, data.included),
        "The total; zero if there is nothing to add.",
        adds_up=True,
        is_sum=True,
        then="sum",
    ),
    Aggregate(
        "max",
        ORDERED,
        lambda data: data.grouping.greatest(data.numbers, data.included),
        "The greatest value.",
        needs_values=True,
        extreme=1,
        then="max",
    ),
    Aggregate(
        "min",
        ORDERED,
        lambda data: -data.grouping.greatest(-data.numbers, data.included),
        "The least value.",
        needs_values=True,
        extreme=-1,
        then="min",
    ),
    Aggregate(
        "mean",
        ("number",),
        _mean,
        "The average, which may be `weighted by` another value.",
        needs_values=True,
        takes_weights=True,
    ),
    Aggregate(
        "mean_of_highest",
        ("number",),
        _mean_of_highest,
        "The average of the `n` greatest values in time, ties included. Fewer than `n` values is an error.",
        needs_values=True,
        along_time=True,
        counted=True,
    ),
    Aggregate(
        "count",
        ("yes/no",),
        lambda data: data.grouping.total(_ONE, data.among(data.truths)),
        "For how many intervals, labels or bills the condition holds.",
        Type(),
        adds_up=True,
        then="sum",
    ),
    Aggregate(
        "share",
        ("yes/no",),
        lambda data: _mean(replace(data, values=Exact.from_integers(data.truths))),
        "For what fraction of them it holds.",
        Type(),
        needs_values=True,
    ),
    Aggregate(
        "duration",
        ("yes/no",),
        _duration,
        "For how many hours it holds.",
        Type(dimension=HOURS),
        adds_up=True,
        along_time=True,
        needs_intervals=True,
        then="sum",
    ),
    Aggregate(
        "any",
        ("yes/no",),
        lambda data: data.grouping.any(data.among(data.truths)),
        "Whether it ever holds.",
        then="any",
    ),
    Aggregate(
        "all",
        ("yes/no",),
        lambda data: ~data.grouping.any(data.among(~data.truths)),
        "Whether it always holds.",
        then="all",
    ),
    Aggregate("first", (), _end(last=False), "The earliest value.", needs_values=True, along_time=True, then="first"),
    Aggregate("last", (), _end(last=True), "The latest value.", needs_values=True, along_time=True, then="last"),
    Aggregate(
        "peak",
        ("number",),
        _peak,
        "The time at which the greatest value's interval starts; the earliest, in a tie.",
        Type("time"),
        needs_intervals=True,
        needs_values=True,
        along_time=True,
    ),
)
AGGREGATES = {aggregate.name: aggregate for aggregate in _ENTRIES}
