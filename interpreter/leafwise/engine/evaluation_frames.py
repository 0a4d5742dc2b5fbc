"""The bills, plans and days under which terms are evaluated, and the record of how each value came about."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from fractions import Fraction

from leafwise.compiler.plan import Definition, Plan
from leafwise.diagnostics import Diagnostic
from leafwise.values.fields import Field
from leafwise.values.periods import Period


class Role(Enum):
    """What a frame's values are for."""

    SHARE = auto()
    """The values are weighted by the days on which its rules apply."""
    ENTIRE = auto()
    """The values stand for the entire bill, since a charge asks for the rule at its start or end."""
    EARLIER = auto()
    """A later bill is looking back at this one, under the later bill's rules."""


@dataclass(frozen=True, eq=False)
class Cycle:
    """One bill's period, and the plans in force over it."""

    number: int
    """0 is the first bill asked for. Those before it are history."""
    period: Period
    stretches: list[tuple[Period, Plan]]
    _frames: "dict[object, Frame]" = field(default_factory=dict, init=False, repr=False)
    _over_other_days: "dict[object, Cycle]" = field(default_factory=dict, init=False, repr=False)

    def over_other_days(self, period: Period, plan: Plan) -> "Cycle":
        if period == self.period:
            return self
        return self._over_other_days.setdefault((period, plan), Cycle(self.number, period, [(period, plan)]))

    def frame(self, plan: Plan, day: date, part: Period | None = None, role: Role = Role.SHARE) -> "Frame":
        key = plan, day, part, role
        if key not in self._frames:
            self._frames[key] = Frame(self, plan, day, part, role)
        return self._frames[key]


@dataclass(frozen=True, eq=False)
class Frame:
    """A whole bill, under the rules and dated values of one day."""

    cycle: Cycle
    plan: Plan
    day: date
    part: Period | None
    """If set, sums over intervals take only these days."""
    role: Role
    steps: "dict[str, Step]" = field(default_factory=dict, init=False, repr=False)

    @property
    def whole(self) -> "Frame":
        return self.cycle.frame(self.plan, self.day, role=self.role) if self.part else self

    def moved_to(self, period: Period) -> "Frame":
        """The same rules and values, over other days."""
        return self.cycle.over_other_days(period, self.plan).frame(self.plan, self.day, role=self.role)


@dataclass(frozen=True, eq=False)
class Step:
    """A named value, worked out once in one frame."""

    definition: Definition
    period: Period | None
    """The period of its bill; None if it is the same for every bill."""
    field: Field
    trail: "Trail"
    origin: str = ""
    """Where it was supplied from; empty if it was worked out."""


Trail = list[Step | Diagnostic]
"""The named values that a result really used, and what it must tell its reader."""


@dataclass(frozen=True, eq=False)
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
            pending += [(depth + 1, inner) for inner in reversed(dict.fromkeys(item.trail))]
