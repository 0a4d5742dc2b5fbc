"""One customer's figures out of a group's bills, under the tariff and under its other revisions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from leafwise.compiler.plan import Plan
from leafwise.compiler.planner import OnePlanPlanner, Planner
from leafwise.diagnostics import LeafwiseError
from leafwise.engine.line_parts import WorkedPart
from leafwise.engine.run import Run, WorkedLine
from leafwise.values.fields import Field
from leafwise.values.integers import Mask
from leafwise.values.periods import Period

_MOST_OTHER_PLANS = 24


def number_of(values: Field, member: int) -> Fraction:
    """One customer's number, from a field that has no other axis."""
    return values.numbers.moved(lambda array: array.reshape(-1)[min(member, array.size - 1) :][:1]).item()


def holds_for(mask: Mask, member: int) -> bool:
    return bool(mask.reshape(-1)[min(member, mask.size - 1)])


@dataclass(eq=False)
class WorkedGroup:
    """A group's run. What explanations ask of it is worked once, for all its customers."""

    planner: Planner
    run: Run
    _parts: dict[tuple[int, object], list[WorkedPart]] = field(default_factory=dict)
    _other_runs: dict[Plan, Run] = field(default_factory=dict)
    _lines: dict[tuple[int, Plan | None], list[WorkedLine]] = field(default_factory=dict)

    def lines(self, bill: int, other: Plan | None = None) -> list[WorkedLine]:
        """The lines of one of the run's bills; or those that it would have if another plan had applied throughout."""
        if (bill, other) not in self._lines:
            run = self._under(other) if other else self.run
            self._lines[bill, other] = run.lines(run.cycles[bill])
        return self._lines[bill, other]

    def parts(self, bill: int, line: WorkedLine) -> list[WorkedPart]:
        if (bill, line) not in self._parts:
            self._parts[bill, line] = self.run.parts(line)
        return self._parts[bill, line]

    def other_plans(self, bill: int) -> Iterator[tuple[Plan, list[WorkedLine]]]:
        """The leaf as it stood at other times, the nearest first, with the lines that it would give."""
        cycle = self.run.cycles[bill]
        applied = cycle.stretches[0][1] if len(cycle.stretches) == 1 else None

        def distance(plan: Plan) -> int:
            days = self._plans[plan]
            return max((days.start - cycle.period.end).days, (cycle.period.start - days.end).days)

        for plan in sorted((plan for plan in self._plans if plan is not applied), key=distance)[:_MOST_OTHER_PLANS]:
            try:
                yield plan, self.lines(bill, plan)
            except LeafwiseError:
                self._lines[bill, plan] = []

    @cached_property
    def _plans(self) -> dict[Plan, Period]:
        """Every sound plan of the leaf, with about the days on which it applied."""
        leaf, plans = self.run.reference.leaf, dict[Plan, Period]()
        for revision in leaf.revisions:
            end = leaf.tenures[revision].end
            starts = list(self.planner.plans(revision, revision.effective, end))
            ends = [*(day for day, _ in starts[1:]), end or starts[-1][0]]
            plans |= {plan: Period(day, until) for (day, plan), until in zip(starts, ends, strict=True)}
        return {plan: days for plan, days in plans.items() if not plan.problems}

    def _under(self, plan: Plan) -> Run:
        if plan not in self._other_runs:
            periods = [cycle.period for cycle in self.run.cycles]
            self._other_runs[plan] = Run(
                OnePlanPlanner(self.planner.registry, plan), self.run.reference, periods, self.run.inputs
            )
        return self._other_runs[plan]


@dataclass(frozen=True, eq=False)
class CustomerBill:
    """One bill of one customer in a group."""

    group: WorkedGroup
    number: int
    """The bill's position in the group's run."""
    member: int
    """The customer's position in the group."""

    def lines(self) -> list[WorkedLine]:
        return [line for line in self.group.lines(self.number) if holds_for(line.applies.array, self.member)]

    def total(self, lines: list[WorkedLine]) -> Fraction:
        return sum((number_of(line.amount, self.member) for line in lines), Fraction())
