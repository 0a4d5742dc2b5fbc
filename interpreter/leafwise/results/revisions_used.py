"""The files that a result rests on."""

from collections.abc import Iterable
from dataclasses import dataclass

from leafwise.compiler.plan import Plan
from leafwise.results.json_forms import Result


@dataclass(frozen=True)
class RevisionUsed(Result):
    """The SHA-256 of a revision's file and of its book.yaml, so that a figure can be reproduced."""

    book: str
    leaf: str
    revision: int
    sha256: str
    book_sha256: str


def revisions_used(plans: Iterable[Plan]) -> tuple[RevisionUsed, ...]:
    revisions = (scope.revision for plan in plans for scope in plan.scopes.values())
    used = (
        RevisionUsed(revision.book.name, revision.leaf, revision.number, revision.sha256, revision.book.sha256)
        for revision in revisions
    )
    return tuple(dict.fromkeys(used))
