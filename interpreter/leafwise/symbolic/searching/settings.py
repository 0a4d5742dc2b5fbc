"""Choosing one input's value for a trial: what the solver suggests, or a telling value drawn from a fixed sequence."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo
from fractions import Fraction
from itertools import islice, product
from random import Random

from leafwise.books.model import Input, Labelled, Single, Stated
from leafwise.books.stated_values import parts
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Constant, IsGiven, Term, Type
from leafwise.symbolic.intervals import Interval, declared
from leafwise.symbolic.searching.trials import Plain, Setting, TrialSeries
from leafwise.symbolic.sources import Sources
from leafwise.values.periods import DAY, Period, grid

Model = dict[tuple[str, object], Fraction]
"""What the solver suggests, by the role and the name of each unknown."""

_SIZES = tuple(
    map(Fraction, ("1", "0", "-1", "2", "0.5", "0.1", "1.6", "1.2345", "10", "100", "-100", "1e3", "1e4", "1e6"))
)
_MOST_CELLS, _MOST_FIGURES = 100, 12


@dataclass(frozen=True)
class TrialContext:
    period: Period
    bills_back: int
    model: Model
    boldness: int
    """From 0 to 3: in how many cases out of three a value is drawn at random."""
    turn: int = 0


class Chooser:
    def __init__(
        self, sources: Sources, plans: list[Plan], terms: list[Term], stated: list[Stated], random: Random
    ) -> None:
        self._sources, self._random = sources, random
        self._zone: tzinfo = plans[-1].revision.book.zone
        self._constants = [term for term in terms if isinstance(term, Constant)]
        self._tested = {term.key for term in terms if isinstance(term, IsGiven)}
        self._figures = [part.value for each in stated for part in parts(each) if isinstance(part, Single)]
        tables = (part for each in stated for part in parts(each) if isinstance(part, Labelled))
        self._labels = {part.axis: list(part.values) for part in tables if "" not in part.values}
        kinds = (each.type for plan in plans for each in plan.definitions.values())
        self._labels |= {kind.labels_of: list(kind.choices) for kind in kinds if kind.labels_of and kind.choices}
        self._pools: dict[str, list[Fraction]] = {}

    def setting(self, definition: Definition, occasion: TrialContext) -> Setting | None:
        """None leaves the input out."""
        name, model = self._sources.name(definition), occasion.model
        namesakes = self._sources.declarations[name]
        optional = definition.key in self._tested or any(entry.default for entry in _entries(namesakes))
        if occasion.boldness:
            if self._random.randrange(3 if optional else 8 + 2 * len(self._sources.declarations)) == 0:
                return None
        elif model.get(("given", name)) == 0 or model.get(("lacking", name)):
            return None
        kind = min((each.type for each in reversed(namesakes)), key=lambda each: each.step or 0)
        if kind.step and kind.kind != "number":
            labels = self._along(name) if kind.is_schedule else []
            hours = [*(f"{at % 24:02}:00-{at % 24 + 1:02}:00" for at in range(len(labels) - 1)), "otherwise"]
            courses: dict[tuple[str, ...], TrialSeries] = {
                (label,): TrialSeries(hours[at]) for at, label in enumerate(labels)
            }
            return Setting(kind, courses or {(): TrialSeries("00:00-12:00")})
        cells = islice(product(*map(self._along, kind.axes)), _MOST_CELLS)
        return Setting(kind, {cell: self._course(name, kind, occasion) for cell in cells})

    def _along(self, axis: str) -> list[str]:
        return self._labels.get(axis, ["A", "B"])

    def _course(self, name: str, kind: Type, occasion: TrialContext) -> TrialSeries:
        draw, pool = self._random, self._pool(name, kind, occasion.period)
        suggested = self._suggested(name, kind, occasion)
        if occasion.boldness == 1 and not occasion.model:
            # Every input alike, which is what shows up most slips of rounding.
            return TrialSeries(pool[occasion.turn % len(pool)])
        if draw.randrange(3) < occasion.boldness:
            value = draw.choice(pool)
        else:
            value = pool[0] if suggested is None else suggested
        count = len(grid(occasion.period, self._zone, kind.step)) if kind.step else 0
        count = occasion.bills_back + 1 if occasion.bills_back else count
        lead = (
            draw.choice((0, 1, count // 2, count - 1, draw.randrange(count))) if count > 1 and occasion.boldness else 0
        )
        first = draw.choice(pool)
        return TrialSeries(value, lead, first) if lead and first != value else TrialSeries(value)

    def _suggested(self, name: str, kind: Type, occasion: TrialContext) -> Plain | None:
        if (number := occasion.model.get(("input", name))) is None:
            return None
        match kind.kind:
            case "yes/no":
                return number > 0
            case "text":
                return next((text for text, code in self._sources.algebra.texts.items() if code == number), None)
            case "date" | "time":
                start, day = self._start(kind, occasion.period)
                return Fraction(math.floor(number)) if abs(number - start) < 20_000 * day else None
        return number

    def _start(self, kind: Type, period: Period) -> tuple[int, int]:
        """The period's first moment, and the length of a day, as a date or a time counts them."""
        return (
            (period.start.toordinal(), 1) if kind.kind == "date" else (int(grid(period, self._zone, DAY).edges[0]), DAY)
        )

    def _pool(self, name: str, kind: Type, period: Period) -> list[Plain]:
        written = (
            each.value
            for each in self._constants
            if (each.type.kind, each.type.dimension) == (kind.kind, kind.dimension)
        )
        match kind.kind:
            case "yes/no":
                return [True, False]
            case "text":
                return [*kind.choices] or [
                    *(label for each in self._labels.values() for label in each),
                    *written,
                    "A",
                    "B",
                ]
            case "date" | "time":
                start, day = self._start(kind, period)
                return [Fraction(each) + more * day for each in (start, *written) for more in (0, 1, -1, -400)]
        if name not in self._pools:
            room = Interval()
            for entry in _entries(self._sources.declarations[name]):
                room &= declared(entry.range)
            figures = (each for each in dict.fromkeys((*written, *self._figures)) if isinstance(each, Fraction))
            numbers = _numbers(room, kind.unit.factor, islice(figures, _MOST_FIGURES))
            self._pools[name] = [each for each in numbers if each in room] or [Fraction()]
        return [*self._pools[name]]


def _entries(definitions: list[Definition]) -> list[Input]:
    return [each.entry for each in definitions if isinstance(each.entry, Input)]


def _numbers(room: Interval, unit: Fraction, figures: Iterator[Fraction]) -> Iterator[Fraction]:
    yield from (size * unit for size in _SIZES)
    yield from () if room.is_empty else (room.plainest(), room.low.value, room.high.value)
    yield from ((room.low.value * share + room.high.value * (100 - share)) / 100 for share in (1, 50, 99))
    yield from (figure + more for figure in figures for more in (0, unit))
