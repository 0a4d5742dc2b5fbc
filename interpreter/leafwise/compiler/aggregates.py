"""Functions that gather many values into few. One entry holds all that there is to each."""

import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from leafwise.compiler import type_rules
from leafwise.compiler.terms import Kind, Type
from leafwise.values.exact import Exact
from leafwise.values.fields import EVERYWHERE
from leafwise.values.grouping import Grouping
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import HOUR
from leafwise.values.units import HOURS

_ONE = Exact.of(1)


@dataclass(frozen=True)
class Gathered:
    """What an aggregate works on, all aligned."""

    groups: Grouping
    values: Any
    included: Mask | None
    weights: Exact | None
    count: int

    def among(self, mask: Mask) -> Mask:
        return mask if self.included is None else mask & self.included

    @property
    def edges(self) -> Array:
        grid = self.groups.before[-1].grid
        assert grid, "the compiler lets only series reach the aggregates that ask this"
        return grid.edges


@dataclass(frozen=True, eq=False)
class Aggregate:
    name: str
    takes: tuple[Kind, ...]
    evaluate: Callable[[Gathered], Any]
    doc: str
    gives: Type | None = None
    """None if the result is of the same kind and unit as the values."""
    needs_values: bool = False
    """Whether it has no answer for a group with nothing in it."""
    adds_up: bool = False
    along_time: bool = False
    """Whether it works along one sequence, of intervals or of bills, and leaves every other axis."""
    then: str | None = None
    """The aggregate that combines its results for several bills into its result for them all."""
    counted: bool = False
    """Whether a call says how many values it takes, as a second argument. That goes in `count`."""
    count: int = 1

    def result(self, value: Type) -> Type:
        return self.gives or Type(value.kind, value.dimension, declared_unit=value.declared_unit, choices=value.choices)


def _mean(of: Gathered) -> Exact:
    weights = of.weights or _ONE
    return of.groups.total(of.values * weights, of.included) * of.groups.total(weights, of.included).inverse()


def _duration(of: Gathered) -> Exact:
    seconds = np.diff(of.edges).reshape((1,) * (len(of.groups.before) - 1) + (-1,))
    return of.groups.total(Exact.from_integers(seconds, Fraction(1, HOUR)), of.among(of.values))


def _peak(of: Gathered) -> Exact:
    highest = of.groups.spread(of.groups.greatest(of.values, of.included))
    return Exact.from_integers(of.edges[of.groups.position(of.among(of.values.compared(highest, operator.eq)))])


def _mean_of_highest(of: Gathered) -> Exact:
    [at] = of.groups.starts
    shape = [-1 if each == at else 1 for each in range(len(of.groups.before))]
    positions = np.arange(of.groups.before[at].size).reshape(shape)
    left, total = of.among(positions >= 0), Exact.of(0)
    for _ in range(min(of.count, positions.size)):
        highest = of.groups.greatest(of.values, left)
        taken = of.groups.position(left & of.values.compared(of.groups.spread(highest), operator.eq))
        left = left & (positions != of.groups.spread(taken))
        total += highest
    return total.scaled(Fraction(1, of.count))


def _end(*, last: bool) -> Callable[[Gathered], Any]:
    return lambda of: of.groups.taken(of.values, of.groups.position(of.among(EVERYWHERE), last=last))


_ENTRIES = (
    Aggregate(
        "sum",
        ("number",),
        lambda of: of.groups.total(of.values, of.included),
        "The total; zero if there is nothing to add.",
        adds_up=True,
        then="sum",
    ),
    Aggregate(
        "max",
        type_rules.ORDERED,
        lambda of: of.groups.greatest(of.values, of.included),
        "The greatest value.",
        needs_values=True,
        then="max",
    ),
    Aggregate(
        "min",
        type_rules.ORDERED,
        lambda of: -of.groups.greatest(-of.values, of.included),
        "The least value.",
        needs_values=True,
        then="min",
    ),
    Aggregate("mean", ("number",), _mean, "The average, which may be `weighted by` another value.", needs_values=True),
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
        lambda of: of.groups.total(_ONE, of.among(of.values)),
        "For how many intervals, labels or bills the condition holds.",
        Type(),
        adds_up=True,
        then="sum",
    ),
    Aggregate(
        "share",
        ("yes/no",),
        lambda of: _mean(replace(of, values=Exact.from_integers(of.values))),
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
        then="sum",
    ),
    Aggregate("any", ("yes/no",), lambda of: of.groups.any(of.among(of.values)), "Whether it ever holds.", then="any"),
    Aggregate(
        "all", ("yes/no",), lambda of: ~of.groups.any(of.among(~of.values)), "Whether it always holds.", then="all"
    ),
    Aggregate("first", (), _end(last=False), "The earliest value.", needs_values=True, along_time=True, then="first"),
    Aggregate("last", (), _end(last=True), "The latest value.", needs_values=True, along_time=True, then="last"),
    Aggregate(
        "peak",
        ("number",),
        _peak,
        "The time at which the greatest value's interval starts; the earliest, in a tie.",
        Type("time"),
        needs_values=True,
        along_time=True,
    ),
)
AGGREGATES = {aggregate.name: aggregate for aggregate in _ENTRIES}
