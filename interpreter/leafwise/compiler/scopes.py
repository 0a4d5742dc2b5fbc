"""A revision, with the revisions of the leaves that it uses on one day."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from leafwise import limits
from leafwise.books.model import Formula, Revision, Use, require_one_currency
from leafwise.books.registry import BookRegistry, LeafReference
from leafwise.diagnostics import Diagnostic, LeafwiseError, error


@dataclass(frozen=True, eq=False)
class Scope:
    prefix: str
    """What the keys of its names start with: empty at the top, `supply.` for the leaf that is used as `supply`."""
    revision: Revision
    registry: BookRegistry
    reference: LeafReference | None = None
    parent: "Scope | None" = None
    use: Use | None = None
    used: "dict[str, Scope | None]" = field(default_factory=dict)
    """None is an optional leaf that is not in force. A leaf that could not be loaded is left out."""

    def binding(self, name: str) -> Formula | None:
        """The formula, written in the parent, that stands for one of this leaf's inputs."""
        return self.use.bindings.get(name) if self.use else None

    def tree(self) -> "Iterator[Scope]":
        yield self
        for scope in self.used.values():
            yield from scope.tree() if scope else ()


@dataclass
class Linked:
    top: Scope
    until: date | None = None
    """The next day on which some used leaf changes."""
    problems: list[Diagnostic] = field(default_factory=list)


def link(registry: BookRegistry, revision: Revision, day: date, kept: dict[str, Revision] | None = None) -> Linked:
    """`kept` has, by prefix, the revisions to use whatever the day."""
    linked = Linked(Scope("", revision, registry))
    pending = [linked.top]
    for scope in pending:
        for use in (entry for entry in scope.revision.entries.values() if isinstance(entry, Use)):
            try:
                if len(pending) > limits.USED_LEAVES:
                    message = f"{revision} uses more than {limits.USED_LEAVES} leaves, counting those that they use"
                    raise LeafwiseError(error("limit", message, hint="use each leaf once, from the top"))
                scope.used[use.name] = used = _follow(scope, use, day, linked, kept or {})
                pending += [used] if used else []
            except LeafwiseError as problem:
                linked.problems += problem.at(use.leaf.span).diagnostics
    return linked


def _follow(scope: Scope, use: Use, day: date, linked: Linked, kept: dict[str, Revision]) -> Scope | None:
    registry, book, ref = scope.registry, scope.revision.book, use.leaf.text
    reference = registry.find(ref if "/" in ref else f"{book.name}/{ref}")
    leaf = reference.leaf
    if leaf.book.zone != book.zone:
        message = f"{leaf.book.name} keeps time in {leaf.book.zone}, and {book.name} in {book.zone}"
        raise LeafwiseError(error("bad-timezone", message, hint="one bill has one time zone"))
    require_one_currency([book, leaf.book])
    user: Scope | None = scope
    while user:
        if (user.revision.book.name, user.revision.leaf) == (leaf.book.name, leaf.name):
            through = "" if user is scope else f", through Leaf {scope.revision.leaf}"
            message = f"Leaf {leaf.name} uses itself{through}"
            raise LeafwiseError(error("cycle", message, hint="pass values down with `with` instead"))
        user = user.parent
    revision = kept.get(f"{scope.prefix}{use.name}.", reference.pinned)
    if revision is None:
        starts = leaf.in_force.starts
        if (position := bisect_right(starts, day)) < len(starts):
            linked.until = min(linked.until or date.max, starts[position])
        revision = leaf.in_force.on(day)
    if revision:
        return Scope(f"{scope.prefix}{use.name}.", revision, registry, reference, scope, use)
    if use.optional:
        return None
    message = f"{scope.revision} uses Leaf {leaf.name}, which has no revision for {day}"
    hint = f"{leaf.coverage}; add the revision, or mark the use `optional: yes`"
    raise LeafwiseError(error("no-revision", message, hint=hint))
