"""The plans that apply on given dates, each compiled once."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache

from leafwise.books.model import Revision
from leafwise.books.registry import BookRegistry, LeafReference
from leafwise.compiler.plan import Plan
from leafwise.compiler.plan_builder import PlanBuilder
from leafwise.compiler.scopes import Linked, link
from leafwise.diagnostics import LeafwiseError
from leafwise.values.periods import Period


class Planner:
    def __init__(self, registry: BookRegistry) -> None:
        self.registry = registry
        self._plans: dict[object, Plan] = {}
        self._known_stretches = lru_cache(maxsize=1024)(self._stretches)

    def plans(self, revision: Revision, start: date, end: date | None) -> Iterator[tuple[date, Plan]]:
        """The revision's plan from `start`, and from each later day on which a leaf that it uses changes."""
        day: date | None = start
        while day and (day == start or day < (end or date.max)):
            linked = link(self.registry, revision, day)
            yield day, self._built(linked)
            day = linked.until

    def _built(self, linked: Linked) -> Plan:
        key = *((scope.prefix, scope.revision) for scope in linked.top.tree()), *linked.problems
        if key not in self._plans:
            self._plans[key] = PlanBuilder(linked).build()
        return self._plans[key]

    def relinked(self, plan: Plan, day: date, kept: Iterable[str]) -> Plan:
        """The plan with its used leaves as they stood on a day, but for those whose prefixes are `kept`."""
        revisions = {prefix: plan.scopes[prefix].revision for prefix in kept}
        return self._built(link(self.registry, plan.revision, day, revisions))

    def plan(self, revision: Revision, day: date | None = None) -> Plan:
        """On its effective date, unless another is given. The plan may have problems."""
        return next(self.plans(revision, day or revision.effective, None))[1]

    def stretches(self, reference: LeafReference, period: Period) -> list[tuple[Period, Plan]]:
        """The period, cut wherever the plan changes. Raises unless every day has a sound plan."""
        return self._known_stretches(reference, period)

    def _stretches(self, reference: LeafReference, period: Period) -> list[tuple[Period, Plan]]:
        leaf = reference.leaf
        starts: dict[date, Plan] = {}
        for part in [period] if reference.pinned else period.cut(set(leaf.in_force.starts)):
            starts |= self.plans(reference.pinned or leaf.on(part.start), part.start, part.end)
        if problems := [problem for plan in starts.values() for problem in plan.problems]:
            raise LeafwiseError(*problems)
        return [(part, starts[part.start]) for part in period.cut(set(starts))]


class OnePlanPlanner(Planner):
    """Applies one plan on every day. The plan may be unregistered, or have errors in parts that are not asked for."""

    def __init__(self, registry: BookRegistry, plan: Plan) -> None:
        super().__init__(registry)
        self._plan = plan

    def stretches(self, reference: LeafReference, period: Period) -> list[tuple[Period, Plan]]:
        return [(period, self._plan)]
