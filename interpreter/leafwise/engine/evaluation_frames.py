"""The bills, plans and days under which terms are evaluated, and the record of how each value came about."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from fractions import Fraction
from itertools import repeat

from leafwise.compiler.plan import Definition, Plan
from leafwise.diagnostics import Diagnostic
from leafwise.values.fields import Field
from leafwise.values.periods import Period


class View(Enum):
    """How a frame takes a bill within which something changes."""

    PLAIN = auto()
    """As if nothing changed."""
    DAY = auto()
    """As a whole bill at one day's figures, to be weighted by days."""
    PART = auto()
    """As the share of one stretch: sums take its intervals, and what is added to them is weighted by its days."""
    WHOLE = auto()
    """As the total of all the stretches' shares."""

    __hash__ = object.__hash__  # Enum's own is written in Python, and every frame is looked up by its view.


@dataclass(slots=True, eq=False)
class Cycle:
    """One bill's period, and the plans in force over it."""

    number: int
    """0 is the first bill asked for. Those before it are history."""
    period: Period
    stretches: list[tuple[Period, Plan]]
    is_looked_back_at: bool = False
    """Whether a later bill is reading this one, under the later bill's plan."""
    months: int = 0
    """If it is a calendar month, quarter or year and no customer's bill, its length."""
    is_one_date: bool = False
    """Whether it is no bill, but the day on which `at` reads a value."""
    bill: "Cycle | None" = None
    """If it is for closing a balance, the bill itself. Here a charge counts only where its line applies."""
    _frames: "dict[object, Frame]" = field(default_factory=dict, init=False, repr=False)

    def frame(
        self, plan: Plan, day: date, view: View = View.PLAIN, rule: str = "", part: Period | None = None
    ) -> "Frame":
        key = plan, day, view, rule, part
        if not (frame := self._frames.get(key)):
            is_plain = view is View.PLAIN and not (rule or self.is_looked_back_at or self.bill)
            frame = self._frames[key] = Frame(self, plan, day, view, rule, part, is_plain)
        return frame

    def forget(self) -> None:
        """Drop all that was worked out for it."""
        for frame in self._frames.values():
            frame.steps.clear()
            frame.totals.clear()
        self._frames.clear()

    def weight(self, days: Period) -> Fraction:
        return Fraction(days.days, self.period.days)


@dataclass(slots=True, eq=False)
class Frame:
    """A bill, under the plan and the dated values of one day."""

    cycle: Cycle
    plan: Plan
    day: date
    view: View
    rule: str
    """The `rule` of the line that is being worked out."""
    part: Period | None
    """The stretch, in the PART view."""
    is_plain: bool
    """Whether every term is simply worked out, as on a bill with no change in it."""
    steps: "dict[str, Step]" = field(default_factory=dict, init=False, repr=False)
    totals: "dict[object, tuple[Field, Trail] | None]" = field(default_factory=dict, init=False, repr=False)

    @property
    def on_day(self) -> "Frame":
        return self._in_view(View.DAY)

    @property
    def whole(self) -> "Frame":
        return self._in_view(View.WHOLE)

    def _in_view(self, view: View) -> "Frame":
        return self if self.view in (View.PLAIN, view) else self.cycle.frame(self.plan, self.day, view, self.rule)

    def share_of(self, value: Field) -> Field:
        """A value for the whole bill, as this frame takes it."""
        return value.scaled(self.cycle.weight(self.part)) if self.part else value


@dataclass(slots=True, eq=False)
class Step:
    """A named value, worked out once in one frame."""

    definition: Definition
    period: Period | None
    """The period of its bill; None if it is the same for every bill."""
    field: Field
    trail: "Trail"
    frame: Frame
    """Where it was worked out; for a value that is the same for every bill, where it first was."""
    origin: str = ""
    """Where it was supplied from; empty if it was worked out."""


Trail = list[Step | Diagnostic]
"""The named values that a result really used, and what it must tell its reader."""


@dataclass(slots=True, eq=False)
class Share:
    """What some of a bill's days contribute to a value."""

    period: Period
    weight: Fraction
    """The days' share of the bill; or 1, where `field` covers only those days already."""
    field: Field
    trail: Trail
    applies: Field
    is_number: bool
    frame: Frame
    """Where `field` was worked out."""


def follow(trail: Iterable[Step | Diagnostic]) -> Iterator[tuple[int, Step | Diagnostic, bool]]:
    """All that a trail leads to, in reading order: its depth, itself, and whether it has come up before."""
    seen: set[Step] = set()
    pending = [(0, item) for item in reversed(dict.fromkeys(trail))]
    while pending:
        depth, item = pending.pop()
        yield depth, item, item in seen
        if isinstance(item, Step) and item not in seen:
            seen.add(item)
            pending += zip(repeat(depth + 1), reversed(dict.fromkeys(item.trail)))


def reached(trail: Iterable[Step | Diagnostic]) -> list[Step | Diagnostic]:
    """All that a trail leads to, in reading order, with each step once."""
    items: list[Step | Diagnostic] = []
    seen, pending = set(), [*trail][::-1]
    while pending:
        if isinstance(item := pending.pop(), Step):
            if item in seen:
                continue
            seen.add(item)
            pending += item.trail[::-1]
        items.append(item)
    return items
