"""Which revision of a leaf is in force on which days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise, takewhile

from leafwise.books.model import Book, Revision
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, note, warning
from leafwise.values.dated import Dated
from leafwise.values.periods import ONE_DAY, Period


@dataclass(frozen=True)
class Tenure:
    """A revision's days in force, from its effective date. One that never applied ends on that date."""

    revision: Revision
    end: date | None
    """The first day on which the revision no longer applies, as far as the book shows."""
    why_end_unknown: str = ""
    """Why the revision may have ended sooner than `end`; empty if it did not."""

    @property
    def status(self) -> str:
        """Why the revision has no day in force; empty if it has some."""
        return self.revision.status or ("superseded" if self.end == self.revision.effective else "")

    @property
    def is_pending(self) -> bool:
        """Whether the revision is off the timeline, and may yet take effect."""
        return self.status in ("proposed", "suspended") and self.revision.cancelled is None

    @property
    def checked_until(self) -> date | None:
        """The end of the days on which the revision must be sound. One that never applied has its effective date."""
        if self.is_pending:
            return None
        return self.revision.effective + ONE_DAY if self.status else self.end

    @property
    def why_not_in_force(self) -> str:
        """The status in words that follow the revision's name."""
        cancelled = self.revision.cancelled
        if self.is_pending:
            return f"is {self.status}, and has not taken effect"
        if self.status == "superseded":
            return "was superseded on its first day, and never took effect"
        if self.status == "cancelled":
            return f"was cancelled on {cancelled}, and never took effect"
        return f"was {self.status}, and never took effect"


@dataclass(frozen=True, eq=False)
class Leaf:
    book: Book
    name: str
    revisions: tuple[Revision, ...]
    """All that the book holds, whether or not they applied, in order of effective date, then of number."""
    unplaced: tuple[Diagnostic, ...] = ()
    """Errors in the files that could not be put on the timeline."""

    @property
    def ref(self) -> str:
        return f"{self.book.name}/{self.name}"

    @cached_property
    def timeline(self) -> tuple[Revision, ...]:
        """The revisions that have no status to keep them off the timeline."""
        return tuple(revision for revision in self.revisions if not revision.status)

    @property
    def latest(self) -> Revision:
        """The last revision on the timeline. A leaf with none there gives its highest number."""
        return self.timeline[-1] if self.timeline else self._by_number[self.next_number - 1]

    @property
    def next_number(self) -> int:
        """The number for a further filing. Those that never applied have used theirs up."""
        return max(self._by_number, default=-1) + 1

    @cached_property
    def _by_number(self) -> dict[int, Revision]:
        return {revision.number: revision for revision in self.revisions}

    def superseded_by(self, revision: Revision) -> Iterator[Revision]:
        """The revision that this one supersedes, then its predecessors in turn, as far as the book has them."""
        while revision.supersedes in self._by_number and revision.supersedes < revision.number:
            revision = self._by_number[revision.supersedes]
            yield revision

    def lineage(self, *pinned: Revision) -> list[Revision]:
        """The revisions whose renamings count: those on the timeline, those `pinned`, and all that they supersede.

        A filing that came to nothing, and that nothing was drafted from, is left out.
        """
        numbers = {revision.number for revision in (*self.timeline, *pinned)}
        for number, revision in sorted(self._by_number.items(), reverse=True):
            if number in numbers and revision.supersedes is not None:
                numbers.add(revision.supersedes)
        return [revision for revision in self.revisions if revision.number in numbers]

    def _replaced_number(self, revision: Revision) -> int | None:
        """The number that a revision supersedes, looking through revisions that are off the timeline."""
        for earlier in takewhile(lambda earlier: earlier.status, self.superseded_by(revision)):
            revision = earlier
        return revision.supersedes

    @cached_property
    def tenures(self) -> dict[Revision, Tenure]:
        successors = dict(pairwise(self.timeline))
        return {revision: self._tenure(revision, successors.get(revision)) for revision in self.revisions}

    def _tenure(self, revision: Revision, successor: Revision | None) -> Tenure:
        if revision.status:
            return Tenure(revision, revision.effective)
        if isinstance(revision.cancelled, date):
            return Tenure(revision, revision.cancelled)
        reason = "was cancelled on a date that is not known" if revision.cancelled else ""
        if successor and self._replaced_number(successor) == revision.number:
            reason = ""
        # With no successor, a filing that never applied may still show that the book lacks one.
        for later in [successor] if successor else self.revisions:
            if (lacking := self._replaced_number(later) or 0) > revision.number and lacking not in self._by_number:
                reason = f"gave way on a date that is not known to Revision {lacking}, which the book lacks"
        return Tenure(revision, successor.effective if successor else None, reason)

    @cached_property
    def in_force(self) -> Dated[Revision]:
        starts: dict[date, Revision | None] = {}
        for revision in self.timeline:
            starts[revision.effective] = revision
            if end := self.tenures[revision].end:
                starts[end] = None
        return Dated(tuple(sorted(starts)), tuple(starts[day] for day in sorted(starts)))

    @property
    def coverage(self) -> str:
        """The days that have a revision, in words."""
        if self.timeline:
            return f"the book covers {self.in_force.coverage()}"
        return f"Revision {self.latest.number} {self.tenures[self.latest].why_not_in_force}"

    def on(self, day: date) -> Revision:
        if revision := self.in_force.on(day):
            return revision
        candidates = self.timeline or (self.latest,)
        nearest = next((earlier for earlier in reversed(candidates) if earlier.effective <= day), candidates[0])
        message = f"Leaf {self.name} has no revision for {day}: {self.coverage}"
        hint = f"add the revision that applied, or name {nearest.ref} to use that one whatever the dates"
        key = "cancelled" if nearest.effective <= day else "effective"
        span = nearest.span("status" if "status" in nearest.root.entries else key)
        raise LeafwiseError(error("no-revision", message, span, hint))

    def numbered(self, number: int) -> Revision:
        if number in self._by_number:
            return self._by_number[number]
        hint = f"the revisions in the book are {listed(sorted(self._by_number), most=100)}"
        raise LeafwiseError(error("no-revision", f"Leaf {self.name} has no Revision {number}", hint=hint))

    @cached_property
    def findings(self) -> tuple[Diagnostic, ...]:
        """What is wrong or worth knowing about the timeline. While it holds an error, nothing is billed."""
        pairs = (finding for pair in pairwise(self.timeline) for finding in self._check_succession(*pair))
        return (
            *self.unplaced,
            *(finding for revision in self.revisions for finding in self._check_revision(revision)),
            *pairs,
        )

    def _check_revision(self, revision: Revision) -> Iterator[Diagnostic]:
        if revision.status == "cancelled":
            yield from self._check_early_cancellation(revision)
        if revision.supersedes is not None and revision.supersedes >= revision.number:
            message = f"{revision} cannot supersede Revision {revision.supersedes}"
            yield error("timeline", message, revision.span("supersedes"), "name a revision with a lower number")
        if reason := self.tenures[revision].why_end_unknown:
            yield note("end-unknown", f"{revision} {reason}", revision.span("cancelled"))

    def _check_early_cancellation(self, revision: Revision) -> Iterator[Diagnostic]:
        """A mistyped `cancelled` takes a revision off the timeline, so this says where that changes what applies."""
        cancelled, received = str(revision.cancelled), revision.root.text("received")
        if cancelled < received and revision.cancelled != revision.effective:
            message = f"{revision} is cancelled on {cancelled}, before it was received on {received}"
            yield error("timeline", message, revision.span("cancelled"), "correct one of the dates")
            return
        standing = self.in_force.on(revision.effective)
        if standing and standing.effective < revision.effective and standing.cancelled is None:
            message = f"{revision} {self.tenures[revision].why_not_in_force}, so Revision {standing.number} runs on"
            yield note("never-applied", message, revision.span("cancelled"))

    def _check_succession(self, earlier: Revision, later: Revision) -> Iterator[Diagnostic]:
        if later.number < earlier.number and not _was_overtaken(later, earlier):
            message = (
                f"{earlier} takes effect on {earlier.effective}, before Revision {later.number} on {later.effective}"
            )
            hint = "a higher number cannot take effect sooner"
            yield error("timeline", message, earlier.span("effective"), hint, _start_of(later))
            return
        if isinstance(earlier.cancelled, date):
            overlap = earlier.cancelled > later.effective
            if earlier.cancelled < later.effective:
                message = f"Leaf {later.leaf} has no revision for {Period(earlier.cancelled, later.effective)}"
                yield note("timeline-gap", message, earlier.span("cancelled"))
        elif later.supersedes is not None:
            overlap = later.supersedes < earlier.number
        elif any(
            other.status == "cancelled" and earlier.number < other.number < later.number for other in self.revisions
        ):
            # The filing between them would have ended the earlier one, so no `supersedes` is needed to settle that.
            overlap = False
        else:
            overlap = later.effective == earlier.effective
            if not overlap:
                message = (
                    f"{later} does not say what it supersedes, so it is taken to replace Revision {earlier.number}"
                )
                yield warning("timeline", message, later.span("revision"), f"add supersedes: {earlier.number}")
        if overlap:
            both = f"Revisions {earlier.number} and {later.number} of Leaf {later.leaf}"
            message = f"{both} are both in force on {later.effective}"
            hint = (
                f"have Revision {later.number} supersede {earlier.number}, and cancel {earlier.number} by that day; "
                "or give a `status` to the one that did not take effect"
            )
            yield error("timeline", message, later.span("effective"), hint, _start_of(earlier))


def _was_overtaken(postponed: Revision, interim: Revision) -> bool:
    """Whether a higher number applied, until a stamped date, beside a filing that was waiting to take effect."""
    supersedes_an_older = interim.supersedes is not None and interim.supersedes < postponed.number
    return supersedes_an_older and isinstance(interim.cancelled, date)


def _start_of(revision: Revision) -> Span:
    return revision.span("effective").labelled(f"Revision {revision.number}")
