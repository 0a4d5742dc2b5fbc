"""The key that one plan's definition has in another, where it or its used leaf may have been renamed."""

from itertools import pairwise

from leafwise.books.model import Revision
from leafwise.books.renamings import Renamings
from leafwise.compiler.plan import Definition
from leafwise.compiler.scopes import Scope
from leafwise.compiler.terms import Ref


def key_in(source: dict[str, Definition], key: str, top: Scope, target: dict[str, Definition]) -> str | None:
    """`top` and `target` are the other plan's top scope and definitions."""
    definition = source[key]
    if renamed := _renamed(definition, top, target):
        return renamed
    if definition.opening and (balance := _same_balance(source, definition, top, target)):
        return balance
    # A formula may have moved, under its name, between a leaf and one that it uses.
    prefix = definition.scope.prefix
    namesakes = [
        other.key
        for other in target.values()
        if other.name == definition.name and other.key not in source and _is_nested(prefix, other.scope.prefix)
    ]
    taken = {_renamed(other, top, target) for other in source.values()} if namesakes else set()
    return namesakes[0] if len(namesakes) == 1 and namesakes[0] not in taken else None


def _same_balance(
    source: dict[str, Definition], balance: Definition, top: Scope, target: dict[str, Definition]
) -> str | None:
    """A balance that was renamed without `was` is known by its opening value, if that leaves no choice."""

    def opening(named: Definition) -> object:
        return named.opening and (str(named.opening.site), named.type.dimension, named.type.axes)

    scope = _scope_in(top, balance.scope)
    alike = (named for named in source.values() if named.scope is balance.scope and opening(named) == opening(balance))
    kept = [_renamed(named, top, target) for named in alike]
    heirs = [
        named.key
        for named in target.values()
        if named.scope is scope and opening(named) == opening(balance) and named.key not in kept
    ]
    return heirs[0] if len(heirs) == 1 == kept.count(None) and isinstance(balance.opening, Ref) else None


def _is_nested(prefix: str, other: str) -> bool:
    return prefix != other and (prefix.startswith(other) or other.startswith(prefix))


def _renamed(definition: Definition, top: Scope, target: dict[str, Definition]) -> str | None:
    scope = _scope_in(top, definition.scope)
    if scope is None:
        return None
    revisions, name = _lineage(definition.scope, scope.revision), definition.name
    for revision, neighbour in pairwise(revisions):
        name = (
            _name_after(revision, neighbour, name)
            if neighbour.number > revision.number
            else _name_before(revision, neighbour, name)
        )
    if not name:
        return None
    # A `was` may also name an entry of a revision further back, or of one that the book lacks.
    names = [name, *Renamings.across(revisions).names(definition.name, definition.scope.revision)[1:]]
    return next((scope.prefix + name for name in names if scope.prefix + name in target), None)


def _lineage(scope: Scope, last: Revision) -> list[Revision]:
    """The leaf's revisions from one to the other, in that order."""
    first = scope.revision
    if first is last or _leaf(first) != _leaf(last):
        return list(dict.fromkeys((first, last)))
    low, high = sorted((first.number, last.number))
    held = scope.registry.folder(first.book.name).leaf(first.leaf).lineage(first, last)
    between = [revision for revision in held if low < revision.number < high]
    return [first, *sorted(between, key=lambda revision: abs(revision.number - first.number)), last]


def _name_after(earlier: Revision, later: Revision, name: str) -> str:
    heirs = [new for new, old in _renamings(earlier, later).items() if old == name]
    return heirs[0] if len(heirs) == 1 else name


def _name_before(later: Revision, earlier: Revision, name: str) -> str:
    """Empty for a new entry under a name that another has given up."""
    renamings = _renamings(earlier, later)
    return renamings.get(name, "" if name in renamings.values() else name)


def _renamings(earlier: Revision, later: Revision) -> dict[str, str]:
    """From new names to old. A `was` that is only copied from the earlier revision tells of a renaming before it."""
    entries = earlier.visible_entries
    return {
        name: entry.was
        for name, entry in later.entries.items()
        if entry.was in entries and not (name in entries and entries[name].was == entry.was)
    }


def _scope_in(top: Scope, scope: Scope) -> Scope | None:
    """A used leaf is known by its name; or, if that has changed, by `was` or by which leaf it is."""
    if not scope.parent or not scope.use:
        return top
    parent = _scope_in(top, scope.parent)
    if parent is None:
        return None
    alias, mine, theirs = scope.use.name, _aliases(scope.parent, scope), _aliases(parent, scope)
    if alias in theirs:
        return parent.used[alias]
    uses = (used.use for used in parent.used.values() if used and used.use)
    by_was = [use.name for use in uses if use.was == alias or use.name == scope.use.was]
    position = [name for name in mine if name not in theirs].index(alias)
    in_order = [name for name in theirs if name not in mine][position : position + 1]
    return next(filter(None, map(parent.used.get, (*by_was, *in_order, alias))), None)


def _aliases(user: Scope, scope: Scope) -> list[str]:
    """The names under which `user` uses the leaf of `scope`."""
    return [name for name, used in user.used.items() if used and _leaf(used.revision) == _leaf(scope.revision)]


def _leaf(revision: Revision) -> tuple[str, str]:
    return revision.book.name, revision.leaf
