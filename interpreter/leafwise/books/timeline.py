"""Which revision of a leaf is in force on which days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise

from leafwise.books.model import Book, Revision
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, listed, note, warning
from leafwise.values.dated import Dated
from leafwise.values.periods import Period


@dataclass(frozen=True)
class Tenure:
    """A revision's days in force, from its effective date."""

    revision: Revision
    end: date | None
    """The first day on which the revision no longer applies, as far as the book shows."""
    why_end_unknown: str = ""
    """Why the revision may have ended sooner than `end`; empty if it did not."""


@dataclass(frozen=True, eq=False)
class Leaf:
    book: Book
    name: str
    revisions: tuple[Revision, ...]
    """In order of effective date, then of number."""
    unplaced: tuple[Diagnostic, ...] = ()
    """Errors in the files that could not be put on the timeline."""

    @property
    def ref(self) -> str:
        return f"{self.book.name}/{self.name}"

    @cached_property
    def tenures(self) -> dict[Revision, Tenure]:
        tenures = {}
        for revision, successor in zip(self.revisions, (*self.revisions[1:], None), strict=False):
            if isinstance(revision.cancelled, date):
                tenures[revision] = Tenure(revision, revision.cancelled)
                continue
            reason = "was cancelled on a date that is not known" if revision.cancelled else ""
            if successor and successor.supersedes == revision.number:
                reason = ""
            elif successor and (successor.supersedes or 0) > revision.number:
                reason = (
                    f"gave way on a date that is not known to Revision {successor.supersedes}, which the book lacks"
                )
            tenures[revision] = Tenure(revision, successor.effective if successor else None, reason)
        return tenures

    @cached_property
    def in_force(self) -> Dated[Revision]:
        starts: dict[date, Revision | None] = {}
        for revision, tenure in self.tenures.items():
            starts[revision.effective] = revision
            if tenure.end:
                starts[tenure.end] = None
        return Dated(tuple(sorted(starts)), tuple(starts[day] for day in sorted(starts)))

    def on(self, day: date) -> Revision:
        if revision := self.in_force.on(day):
            return revision
        nearest = next((earlier for earlier in reversed(self.revisions) if earlier.effective <= day), self.revisions[0])
        message = f"Leaf {self.name} has no revision for {day}: the book covers {self.in_force.coverage()}"
        hint = f"add the revision that applied, or name {nearest.ref} to use that one whatever the dates"
        span = nearest.span("cancelled" if nearest.effective <= day else "effective")
        raise LeafwiseError(error("no-revision", message, span, hint))

    def numbered(self, number: int) -> Revision:
        for revision in self.revisions:
            if revision.number == number:
                return revision
        hint = f"the book holds {listed(f'{self.ref}@{revision.number}' for revision in self.revisions)}"
        raise LeafwiseError(error("no-revision", f"Leaf {self.name} has no Revision {number}", hint=hint))

    @cached_property
    def findings(self) -> tuple[Diagnostic, ...]:
        """What is wrong or worth knowing about the timeline. While it holds an error, nothing is billed."""
        pairs = (finding for pair in pairwise(self.revisions) for finding in _check_succession(*pair))
        return (
            *self.unplaced,
            *(finding for revision in self.revisions for finding in self._check_revision(revision)),
            *pairs,
        )

    def _check_revision(self, revision: Revision) -> Iterator[Diagnostic]:
        if isinstance(revision.cancelled, date) and revision.cancelled < revision.effective:
            message = f"{revision} is cancelled on {revision.cancelled}, before it takes effect on {revision.effective}"
            yield error("timeline", message, revision.span("cancelled"), "correct one of the dates")
        if revision.supersedes is not None and revision.supersedes >= revision.number:
            message = f"{revision} cannot supersede Revision {revision.supersedes}"
            yield error("timeline", message, revision.span("supersedes"), "name a revision with a lower number")
        if reason := self.tenures[revision].why_end_unknown:
            yield note("end-unknown", f"{revision} {reason}", revision.span("cancelled"))


def _check_succession(earlier: Revision, later: Revision) -> Iterator[Diagnostic]:
    earlier_span = earlier.span("effective").labelled(f"Revision {earlier.number}")
    if later.number < earlier.number:
        message = f"{earlier} takes effect on {earlier.effective}, before Revision {later.number} on {later.effective}"
        later_span = later.span("effective").labelled(f"Revision {later.number}")
        yield error(
            "timeline", message, earlier.span("effective"), "a higher number cannot take effect sooner", later_span
        )
        return
    skipped = later.supersedes is not None and later.supersedes < earlier.number
    if isinstance(earlier.cancelled, date):
        overlap = earlier.cancelled > later.effective
        if earlier.cancelled < later.effective:
            message = f"Leaf {later.leaf} has no revision for {Period(earlier.cancelled, later.effective)}"
            yield note("timeline-gap", message, earlier.span("cancelled"))
    else:
        overlap = skipped or (later.supersedes is None and later.effective == earlier.effective)
        if later.supersedes is None and not overlap:
            message = f"{later} does not say what it supersedes, so it is taken to replace Revision {earlier.number}"
            yield warning("timeline", message, later.span("revision"), f"add supersedes: {earlier.number}")
    if overlap:
        message = (
            f"Revisions {earlier.number} and {later.number} of Leaf {later.leaf} are both in force on {later.effective}"
        )
        hint = f"have Revision {later.number} supersede {earlier.number}, and cancel {earlier.number} by that day"
        yield error("timeline", message, later.span("effective"), hint, earlier_span)
