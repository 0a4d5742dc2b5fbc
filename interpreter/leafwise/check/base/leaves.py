"""Whether a leaf's past bills are as they were: under each revision, and across its refilings."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from itertools import permutations

from leafwise.books.model import Revision
from leafwise.books.timeline import Leaf
from leafwise.check.base.amounts import Versions, changed_amounts
from leafwise.check.base.neighbours import changed_across, changed_on_dates
from leafwise.compiler.plan import Plan
from leafwise.compiler.planner import Planner
from leafwise.compiler.terms import AsOf
from leafwise.diagnostics import LeafwiseError, Span
from leafwise.symbolic.comparing.past_days import LONGEST_BILL, PastDays, looks_back
from leafwise.symbolic.dependencies import all_terms
from leafwise.symbolic.table_data import FIRST_DAY
from leafwise.values.periods import ONE_DAY, Period


@dataclass(frozen=True)
class Planners:
    accepted: Planner
    """Of the old books, with the files that are new or corrected."""
    original: Planner
    current: Planner


class LeafHistory:
    def __init__(self, leaf: Leaf, planners: Planners, today: date) -> None:
        self._leaf, self._planners, self._today = leaf, planners, today
        self.unsound: list[Revision] = []
        """The revisions that had errors at the base, and so cannot be compared."""
        self._stretches = [versions for revision in leaf.timeline for versions in self._versions(revision)]

    def changes(self) -> Iterator[tuple[Revision, str, Span]]:
        """The first cause found for each revision. Those within one plan come first, as they are the plainest."""
        changed: set[Revision] = set()
        for versions in self._stretches:
            revision = versions.new.revision
            if revision not in changed and (causes := list(changed_amounts(versions)) or list(self._dated(versions))):
                changed.add(revision)
                yield from ((revision, *cause) for cause in causes)
        for ours, theirs in self._neighbours():
            revision = ours.new.revision
            if changed.isdisjoint((revision, theirs.new.revision)) and (causes := list(changed_across(ours, theirs))):
                changed.add(revision)
                yield from ((revision, *cause) for cause in causes)

    def _versions(self, new: Revision) -> Iterator[Versions]:
        planners, tenure, today = self._planners, self._leaf.tenures[new], self._today
        bases = [(planner, _namesake(planner, new)) for planner in (planners.accepted, planners.original)]
        old = bases[0][1]
        # A change of status, dates or time zone is reported as such.
        if not old or old.status or tenure.status or max(old.effective, new.effective) > today:
            return
        if str(old.book.zone) != str(new.book.zone):
            return
        past = Period(new.effective, max(min(tenure.end or today, today), new.effective + ONE_DAY))
        dated = *bases[0][0].plans(old, past.start, past.end), *planners.current.plans(new, past.start, past.end)
        for days in past.cut({day for day, _ in dated}):
            plans = (planner.plan(revision, days.start) for planner, revision in bases if revision)
            before, after = (
                next((plan for plan in plans if not plan.problems), None),
                planners.current.plan(new, days.start),
            )
            if before is None:
                self.unsound.append(new)
            elif not after.problems:
                yield Versions(before, after, PastDays(days, self._billed_with(days), today))

    def _billed_with(self, days: Period) -> Period:
        first = max(days.start - LONGEST_BILL, self._leaf.timeline[0].effective)
        leaf_end = min(self._leaf.tenures[self._leaf.timeline[-1]].end or self._today, self._today)
        return Period(first, max(days.end, min(days.end + LONGEST_BILL, leaf_end)))

    def _neighbours(self) -> Iterator[tuple[Versions, Versions]]:
        """Each plan, with each that its bills can draw on, where either has been edited."""
        looking_back = {ours for ours in self._stretches if any(map(looks_back, all_terms(ours.new)))}
        for ours, theirs in permutations(self._stretches, 2):
            days, billed = theirs.past.in_force, ours.past.billed
            is_near = days.start < billed.end and (days.end > billed.start or ours in looking_back)
            if is_near and (ours.is_edited or theirs.is_edited):
                yield ours, theirs
                if ours.new.scopes.keys() - theirs.new.scopes.keys():
                    # What the other revision writes under `with` counts even on days when that leaf is not in force.
                    bridge = self._relinked(theirs, ours.past.in_force.start, list(theirs.new.scopes))
                    if not bridge.old.problems and not bridge.new.problems:
                        yield ours, bridge

    def _dated(self, ours: Versions) -> Iterator[tuple[str, Span]]:
        """The changes to used leaves' other revisions, where `at` reads them."""
        plan, end = ours.new, self._today + ONE_DAY
        for prefix in sorted({term.prefix for term in all_terms(plan) if isinstance(term, AsOf)}):
            kept = [outer for outer in plan.scopes if prefix.startswith(outer)]
            starts = {day for day, _ in self._planners.current.plans(plan.revision, FIRST_DAY, end)}
            for days in Period(FIRST_DAY, end).cut(starts) if len(kept) < len(plan.scopes) else ():
                then = replace(self._relinked(ours, days.start, kept), past=PastDays(days, days, self._today))
                if ours.is_edited or then.is_edited:
                    yield from changed_on_dates(ours, then, prefix)

    def _relinked(self, versions: Versions, day: date, kept: list[str]) -> Versions:
        def relinked(plan: Plan) -> Plan:
            planners = self._planners.accepted, self._planners.original, self._planners.current
            planner = next(planner for planner in planners if planner.registry is plan.top.registry)
            return planner.relinked(plan, day, [prefix for prefix in kept if prefix in plan.scopes])

        return Versions(relinked(versions.old), relinked(versions.new), versions.past)


def _namesake(planner: Planner, revision: Revision) -> Revision | None:
    with suppress(LeafwiseError):
        return planner.registry.folder(revision.book.name).leaf(revision.leaf).numbered(revision.number)
    return None
