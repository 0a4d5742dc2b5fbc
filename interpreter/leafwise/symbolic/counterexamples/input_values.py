"""Chooses each input's value for a trial: what the solver suggests, or a likely value from a seeded sequence."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo
from fractions import Fraction
from itertools import chain, islice, product
from random import Random

from leafwise.books.model import Input, Labelled, Single, Stated
from leafwise.books.stated_values import parts
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Constant, IsGiven, Term
from leafwise.compiler.value_types import Type
from leafwise.symbolic.counterexamples.trials import TrialInput, TrialSeries, TrialValue
from leafwise.symbolic.intervals import Interval, declared
from leafwise.symbolic.translation.symbols import SymbolTable
from leafwise.values.periods import DAY, Period, grid

Assignment = dict[tuple[str, object], Fraction]
"""The values that the solver suggests, by the role and the name of each unknown."""

_SIZES = ("1", "0", "-1", "2", "0.5", "0.1", "1.6", "1.2345", "10", "100", "-100", "1e3", "1e4", "1e6")
_MOST_CELLS, _MOST_FIGURES = 100, 12


@dataclass(frozen=True)
class TrialContext:
    period: Period
    bills_back: int
    model: Assignment
    randomness: int
    """From 0 to 3: in how many cases out of three a value is drawn at random."""
    turn: int = 0


class InputSampler:
    def __init__(
        self, symbols: SymbolTable, plans: list[Plan], terms: list[Term], stated: list[Stated], random: Random
    ) -> None:
        self._symbols, self._random = symbols, random
        self._zone: tzinfo = plans[-1].revision.book.zone
        self._constants = [term for term in terms if isinstance(term, Constant)]
        self._tested = {term.key for term in terms if isinstance(term, IsGiven)}
        stated_parts = [part for value in stated for part in parts(value)]
        self._figures = [part.value for part in stated_parts if isinstance(part, Single)]
        tables = (part for part in stated_parts if isinstance(part, Labelled))
        self._labels = {part.axis: list(part.values) for part in tables if "" not in part.values}
        kinds = (definition.type for plan in plans for definition in plan.definitions.values())
        self._labels |= {kind.labels_of: list(kind.choices) for kind in kinds if kind.labels_of and kind.choices}
        self._pools: dict[str, list[Fraction]] = {}

    def choose(self, definition: Definition, context: TrialContext) -> TrialInput | None:
        """A value for one input, or None to leave the input out."""
        name, model = self._symbols.name(definition), context.model
        namesakes = self._symbols.declarations[name]
        optional = definition.key in self._tested or any(entry.default for entry in _entries(namesakes))
        if context.randomness:
            if self._random.randrange(3 if optional else 8 + 2 * len(self._symbols.declarations)) == 0:
                return None
        elif model.get(("given", name)) == 0 or model.get(("lacking", name)):
            return None
        kind = min(reversed(namesakes), key=lambda namesake: namesake.type.step or 0).type
        if kind.step and kind.kind != "number":
            labels = self._labels_of(name) if kind.is_schedule else []
            if not labels:
                return TrialInput(kind, {(): TrialSeries("00:00-12:00")})
            hours = [*(f"{hour % 24:02}:00-{hour % 24 + 1:02}:00" for hour in range(len(labels) - 1)), "otherwise"]
            return TrialInput(kind, {(label,): TrialSeries(text) for label, text in zip(labels, hours, strict=True)})
        cells = islice(product(*map(self._labels_of, kind.axes)), _MOST_CELLS)
        return TrialInput(kind, {cell: self._series(name, kind, context) for cell in cells})

    def _labels_of(self, axis: str) -> list[str]:
        return self._labels.get(axis, ["A", "B"])

    def _series(self, name: str, kind: Type, context: TrialContext) -> TrialSeries:
        random, pool = self._random, self._pool(name, kind, context.period)
        suggested = self._suggested(name, kind, context)
        if context.randomness == 1 and not context.model:
            # Every input alike, which is what shows up most slips of rounding.
            return TrialSeries(pool[context.turn % len(pool)])
        if random.randrange(3) < context.randomness:
            value = random.choice(pool)
        else:
            value = pool[0] if suggested is None else suggested
        count = len(grid(context.period, self._zone, kind.step)) if kind.step else 0
        count = context.bills_back + 1 if context.bills_back else count
        lead = 0
        if count > 1 and context.randomness:
            lead = random.choice((0, 1, count // 2, count - 1, random.randrange(count)))
        first = random.choice(pool)
        return TrialSeries(value, lead, first) if lead and first != value else TrialSeries(value)

    def _suggested(self, name: str, kind: Type, context: TrialContext) -> TrialValue | None:
        if (number := context.model.get(("input", name))) is None:
            return None
        match kind.kind:
            case "yes/no":
                return number > 0
            case "text":
                return next((text for text, code in self._symbols.algebra.texts.items() if code == number), None)
            case "date" | "time":
                start, day = self._start(kind, context.period)
                return Fraction(math.floor(number)) if abs(number - start) < 20_000 * day else None
        return number

    def _start(self, kind: Type, period: Period) -> tuple[int, int]:
        """The period's first moment, and the length of a day, as a date or a time counts them."""
        if kind.kind == "date":
            return period.start.toordinal(), 1
        return int(grid(period, self._zone, DAY).edges[0]), DAY

    def _pool(self, name: str, kind: Type, period: Period) -> list[TrialValue]:
        """The values that are worth trying for an input."""
        measure = kind.kind, kind.dimension
        written = (term.value for term in self._constants if (term.type.kind, term.type.dimension) == measure)
        match kind.kind:
            case "yes/no":
                return [True, False]
            case "text":
                return [*kind.choices] or [*chain.from_iterable(self._labels.values()), *written, "A", "B"]
            case "date" | "time":
                start, day = self._start(kind, period)
                return [Fraction(moment) + days * day for moment in (start, *written) for days in (0, 1, -1, -400)]
        if name not in self._pools:
            allowed = Interval()
            for entry in _entries(self._symbols.declarations[name]):
                allowed &= declared(entry.range)
            figures = (value for value in dict.fromkeys((*written, *self._figures)) if isinstance(value, Fraction))
            numbers = _numbers(allowed, kind.unit.factor, islice(figures, _MOST_FIGURES))
            self._pools[name] = [number for number in numbers if number in allowed] or [Fraction()]
        return [*self._pools[name]]


def _entries(definitions: list[Definition]) -> list[Input]:
    return [definition.entry for definition in definitions if isinstance(definition.entry, Input)]


def _numbers(allowed: Interval, unit: Fraction, figures: Iterator[Fraction]) -> Iterator[Fraction]:
    yield from (Fraction(size) * unit for size in _SIZES)
    yield from () if allowed.is_empty else (allowed.simplest(), allowed.low.value, allowed.high.value)
    yield from ((allowed.low.value * share + allowed.high.value * (100 - share)) / 100 for share in (1, 50, 99))
    yield from (figure + more for figure in figures for more in (0, unit))
