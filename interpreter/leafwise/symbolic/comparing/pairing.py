"""Pairs each definition of a new plan with its definition in an old plan."""

from collections.abc import Iterable

from leafwise.books.model import Revision
from leafwise.books.renamings import Renamings
from leafwise.compiler.plan import Definition, Plan


def paired(old: Plan, new: Plan, between: Iterable[Revision] = ()) -> dict[Definition, Definition]:
    """For each new definition, the old one of its name; failing that, one that `was` links it to, in either direction.

    The revisions `between` carry a name through several renamings.
    """
    renamings = {}
    for prefix in new.scopes:
        revisions = [plan.scopes[prefix].revision for plan in (new, old) if prefix in plan.scopes]
        renamings[prefix] = Renamings.across(revisions if prefix else (*revisions, *between))
    unpaired = {key: before for key, before in old.definitions.items() if key not in new.definitions}
    twins = {}
    for key, after in new.definitions.items():
        prefix = after.scope.prefix
        aliases = (prefix + name for name in renamings[prefix].names(after.name, after.scope.revision))
        if before := old.definitions.get(key) or next((unpaired.pop(key) for key in aliases if key in unpaired), None):
            twins[after] = before
    return twins
