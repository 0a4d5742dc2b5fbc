"""Aggregates as spreadsheet formulas. A filter blanks what it leaves out, and SUM, MAX and the rest pass over that."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np

from leafwise.compiler.terms import Reduce
from leafwise.compiler.value_types import Type
from leafwise.values.fields import ASIDE, Axis, Field, align
from leafwise.values.integers import Array
from leafwise.values.periods import HOUR, Grid, Period
from leafwise.workpapers.cells import Cell, CellError, Inexpressible, Node, call, cell_range, node, times, total
from leafwise.workpapers.formula_fields import elementwise, field_of, nodes_of
from leafwise.workpapers.functions import settled
from leafwise.workpapers.workings import Caption, Workings

_BLANK = node("")
_Ranges = list[Node]


@dataclass(frozen=True)
class Gathering:
    """One aggregate on one bill."""

    workings: Workings
    caption: Caption
    term: Reduce
    axes: tuple[Axis, ...]
    filters: list[Field]
    days: Period | None
    """The stretch whose intervals it takes, if not the whole bill's."""
    coarser: Grid | None

    @property
    def kept(self) -> list[int]:
        return [at for at, axis in enumerate(self.axes) if axis.name in self.term.type.axes]

    @property
    def result_axes(self) -> tuple[Axis, ...]:
        return (*(self.axes[at] for at in self.kept), *([Axis.of_time(self.coarser)] if self.coarser else []))

    def groups(self, values: Field, name: str = "", *, filtered: bool = True) -> list[_Ranges]:
        """For each element of the result, the ranges that it gathers. `name` is for values other than the term's."""
        values = values.on(self.axes)
        for condition in reversed(self.filters if filtered else []):
            values = elementwise(_filtered, condition, values)
        nodes, grid = nodes_of(values), self.axes[-1].grid if self.axes else None
        if not (grid and all(map(_is_one_column, nodes.reshape(-1, len(grid))))):
            kind = Type() if name else self.term.value.type
            # Dates and times too are gathered as plain numbers, in base units.
            plain = (
                Type(dimension=kind.dimension, step=grid.step if grid else None)
                if kind.kind == "number"
                else Type("text")
            )
            caption = replace(self.caption, name=name or self.caption.name, type=plain)
            nodes = nodes_of(self.workings.cells(caption, values))
        gathered = [at for at in range(len(self.axes)) if at not in self.kept]
        length = self.axes[-1].size if grid or (gathered and self.axes[gathered[-1]].name == ASIDE) else 1
        by_group = nodes.transpose([*self.kept, *gathered])
        by_group = by_group.reshape(int(np.prod(by_group.shape[: len(self.kept)])), -1, length)
        return [
            [cell_range(cells) for row in rows if (cells := [cell for cell in row[span] if not _is_left_out(cell)])]
            for rows in by_group
            for span in self._spans(grid, length)
        ]

    def _spans(self, grid: Grid | None, length: int) -> Iterator[slice]:
        first, end = 0, length
        if grid and self.days:
            offsets = [(day - grid.period.start).days for day in (self.days.start, self.days.end)]
            first, end = np.searchsorted(grid.day_numbers, offsets).tolist()
        edges = np.searchsorted(grid.edges, self.coarser.edges).tolist() if grid and self.coarser else [0, length]
        return (slice(max(start, first), min(stop, end)) for start, stop in pairwise(edges))

    def along(self, values: list[Fraction]) -> Field:
        """A value for each interval, or else for each bill."""
        return field_of([node(value) for value in values], self.axes[-1:])

    @property
    def edges(self) -> list[int]:
        assert self.axes[-1].grid
        return list(self.axes[-1].grid.edges.tolist())


def _filtered(test: Node, value: Node) -> Node:
    return value if _is_left_out(value) else call("IF", test, value, _BLANK)


def _is_left_out(value: Node) -> bool:
    """Whether it is a rolling span that starts before the bill, whatever the inputs."""
    formula = value.content if isinstance(value, Cell) else value
    return formula.is_constant and formula.value is CellError.LEFT_OUT


def _is_one_column(nodes: Array) -> bool:
    columns = {cell.column if isinstance(cell, Cell) else None for cell in nodes}
    return len(columns) == 1 and None not in columns and len(set(nodes)) == len(nodes)


def _over(name: str, ranges: _Ranges) -> Node:
    return call(name, *ranges) if ranges else node(0)


def _unless_empty(ranges: _Ranges, result: Node) -> Node:
    if not ranges:
        return node(CellError.EMPTY)
    contents = (cell.content for cells in ranges for cell in cells.arguments if isinstance(cell, Cell))
    if all(content != _BLANK and _BLANK not in content.arguments for content in contents):
        return result
    # COUNT passes over errors, which must not be taken for an empty window.
    nothing = call("IF", call("=", _over("SUM", ranges), 0), CellError.EMPTY, CellError.EMPTY)
    return call("IF", call(">", _over("COUNT", ranges), 0), result, nothing)


def _only(ranges: _Ranges) -> Node:
    if len(ranges) != 1:
        raise Inexpressible("a sequence that is not one column")
    return ranges[0]


def _sum(gathering: Gathering, values: Field) -> list[Node]:
    return [_over("SUM", ranges) for ranges in gathering.groups(values)]


def _plain(name: str, gathering: Gathering, values: Field) -> list[Node]:
    return [_unless_empty(ranges, _over(name, ranges)) for ranges in gathering.groups(values)]


def _extreme(name: str, gathering: Gathering, values: Field) -> list[Node]:
    """The greatest of several peaks is the peak of all their intervals, even if some had none."""

    def unless_empty(value: Node) -> Node:
        return call("IFNA", value, _BLANK) if value.may_be_empty and value.value is not CellError.MISSING else value

    return _plain(name, gathering, elementwise(unless_empty, values))


def _weighted_mean(gathering: Gathering, values: Field, weights: Field) -> list[Node]:
    products = elementwise(
        lambda x, weight: call("IF", call("=", weight, 0), _BLANK, times(x, weight)), values, weights
    )
    name = gathering.caption.name
    pairs = zip(
        gathering.groups(products, f"{name}, weighted"), gathering.groups(weights, f"Weight of {name}"), strict=True
    )
    return [_unless_empty(top, call("/", _over("SUM", top), _over("SUM", bottom))) for top, bottom in pairs]


def _ones(truths: Field, yes: int = 1) -> Field:
    return elementwise(lambda truth: call("IF", truth, yes, 1 - yes), truths)


def _duration(gathering: Gathering, truths: Field) -> list[Node]:
    hours = gathering.along([Fraction(end - start, HOUR) for start, end in pairwise(gathering.edges)])
    return _sum(gathering, elementwise(lambda truth, length: call("IF", truth, length, 0), truths, hours))


def _mean_of_highest(gathering: Gathering, values: Field) -> list[Node]:
    count = gathering.term.aggregate.count

    def mean(cells: Node) -> Node:
        return times(total(call("LARGE", cells, rank + 1) for rank in range(count)), Fraction(1, count))

    return [_unless_empty(ranges, mean(_only(ranges))) for ranges in gathering.groups(values)]


def _end(name: str, gathering: Gathering, values: Field) -> list[Node]:
    """The value at the least or the greatest of the positions that the filters leave."""
    numbers = gathering.along([Fraction(at) for at in range(gathering.axes[-1].size)])
    positions = elementwise(lambda x, at: x if x.is_error else call("IF", call("ISNA", x), x, at), values, numbers)
    groups = zip(gathering.groups(values, filtered=False), gathering.groups(positions, "Position"), strict=True)
    return [
        _unless_empty(at, call("INDEX", _only(ranges), call("MATCH", _over(name, at), _only(at), 0)))
        for ranges, at in groups
    ]


def _peak(gathering: Gathering, values: Field) -> list[Node]:
    seconds = gathering.along([Fraction(edge) for edge in gathering.edges[:-1]])
    starts = elementwise(lambda value, start: value if _is_left_out(value) else start, values, seconds)
    groups = gathering.groups(elementwise(settled, values)), gathering.groups(starts, START_NAME, filtered=False)
    return [
        _unless_empty(ranges, call("INDEX", _only(when), call("MATCH", _over("MAX", ranges), _only(ranges), 0)))
        for ranges, when in zip(*groups, strict=True)
    ]


START_NAME = "Start, in seconds since 1970"
_FORMULAS: dict[str, Callable[[Gathering, Field], list[Node]]] = {
    "sum": _sum,
    "max": partial(_extreme, "MAX"),
    "min": partial(_extreme, "MIN"),
    "mean": partial(_plain, "AVERAGE"),
    "mean_of_highest": _mean_of_highest,
    "count": lambda gathering, truths: _sum(gathering, _ones(truths)),
    "share": lambda gathering, truths: _plain("AVERAGE", gathering, _ones(truths)),
    "duration": _duration,
    "any": lambda gathering, truths: [call(">", count, 0) for count in _sum(gathering, _ones(truths))],
    "all": lambda gathering, truths: [call("=", count, 0) for count in _sum(gathering, _ones(truths, 0))],
    "first": partial(_end, "MIN"),
    "last": partial(_end, "MAX"),
    "peak": _peak,
}


def gather(gathering: Gathering, values: Field, weights: Field | None) -> Field:
    aggregate = gathering.term.aggregate
    if aggregate.span:
        return _rolling_mean(gathering, values)
    if weights:
        return field_of(_weighted_mean(gathering, values, weights), gathering.result_axes)
    # For the provers' sake, a name may go on to say how many values it takes.
    name = aggregate.name.partition(" ")[0]
    if name not in _FORMULAS:
        raise Inexpressible(name)
    return field_of(_FORMULAS[name](gathering, values), gathering.result_axes)


def _rolling_mean(gathering: Gathering, values: Field) -> Field:
    span, means = gathering.term.aggregate.span, list[Node]()
    for ranges in replace(gathering, coarser=None, days=None).groups(values):
        cells = ranges[0].arguments if ranges else ()
        whole = [call("AVERAGE", cell_range(cells[end - span : end])) for end in range(span, len(cells) + 1)]
        means += [node(CellError.LEFT_OUT)] * (gathering.axes[-1].size - len(whole)) + whole
    return field_of(means, gathering.axes)


def stacked(fields: list[Field], axis: Axis) -> Field:
    """The fields side by side along a new axis."""
    axes, aligned = align(fields)
    axes = tuple(sorted((*axes, axis), key=lambda other: other.rank))
    return field_of(np.stack([nodes_of(field) for field in aligned], axes.index(axis)), axes)
