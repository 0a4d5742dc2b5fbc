"""Whether an edited revision still gives the amounts that it gave."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from leafwise.books.model import BOUNDS, Formula, Input
from leafwise.books.timeline import Leaf
from leafwise.books.yaml_nodes import as_written
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.scopes import Scope
from leafwise.compiler.terms import Billed, Ref, Term, subterms
from leafwise.diagnostics import Span, listed
from leafwise.diff.change_details import billing_terms, declaration, was_and_now
from leafwise.diff.revisions import charge_changes, witness_of
from leafwise.engine.inputs import Inputs
from leafwise.results.diff import Change
from leafwise.symbolic.comparing.equivalence import PlanPair
from leafwise.symbolic.comparing.past_days import PastDays
from leafwise.symbolic.dependencies import outputs, unrounded
from leafwise.symbolic.table_data import differences
from leafwise.symbolic.translation.symbols import stated_by
from leafwise.values.periods import Period

_BOOK_WORDS_AND_DATA = (
    "title",
    "description",
    "corrections",
    "tables",
    "statements",
    "holidays",
    "windows",
    "schedules",
)


@dataclass(frozen=True, eq=False)
class Versions:
    """The plan for some past days, as it was at the base and as it is."""

    old: Plan
    new: Plan
    past: PastDays
    _agreed: dict[tuple[Term, Term], bool] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def is_edited(self) -> bool:
        """False if nothing differs but words in book.yaml, or values there that no past bill reads."""
        if _sources(self.old) != _sources(self.new):
            return True
        if _book_hashes(self.old) == _book_hashes(self.new):
            return False
        if self.old.definitions.keys() != self.new.definitions.keys():
            return True
        read = self.past.read_by(self.old)
        return any(_differs(before, self.new.definitions[before.key], *days) for before, days in read.items())

    @cached_property
    def pair(self) -> PlanPair:
        return PlanPair(self.old, self.new, past=self.past)

    def is_same(self, before: Definition | Term | None, after: Definition | Term | None) -> bool:
        """Whether two definitions are twins, or two terms are proved to agree on every bill."""
        if before is None or after is None:
            return before is after
        if isinstance(before, Definition) or isinstance(after, Definition):
            if not (isinstance(before, Definition) and isinstance(after, Definition)):
                return False
            return self.pair.twins.get(after) is before if self.is_edited else before.key == after.key
        if not self.is_edited and _position(before) == _position(after):
            return True
        if (before, after) not in self._agreed:
            self._agreed[before, after] = self.pair.agree_in_parts(before, after)
        return self._agreed[before, after]


def changed_amounts(versions: Versions) -> Iterator[tuple[str, Span]]:
    """Each change in words, with its place. What is not proved to be the same counts as a change."""
    if not versions.is_edited:
        return
    old, new, pair = versions.old, versions.new, versions.pair
    if (was := old.revision.book.currency.code) != (now := new.revision.book.currency.code):
        book = new.revision.book.root
        yield f"its currency has gone from {was} to {now}", book.entries.get("currency", book).span
        return
    for change in charge_changes(pair):
        if change.verdict != "equivalent":
            read = new.reached([unrounded(new.charges[change.new])]) if change.new else []
            causes = listed(f"{data.key} in {data.entry.span.file}" for data in pair.changed_data if data in read)
            yield _described("the charge", change) + (causes and f"; see {causes}"), _place(new, change.new)
    yield from _changed_formulas(pair)
    needed = set(old.reached(outputs(old)))
    for after, before in pair.twins.items():
        if before in needed:
            changes = _changed_terms(versions, before, after)
            yield from ((f"{after.key} {change}", after.entry.span) for change in changes)


def _changed_terms(versions: Versions, before: Definition, after: Definition) -> Iterator[str]:
    """The changes to how a value is read or billed, which no comparison of formulas shows."""
    old, new = versions.old, versions.new
    if day := versions.pair.lost.get(after):
        yield f"has lost a value that it had on {day}"
    if before.key in old.charges and after.key in new.charges and after.key not in new.listed[""]:
        for change in was_and_now(billing_terms(old.charges[before.key]), billing_terms(new.charges[after.key])):
            yield f"is billed in another way ({change})"
    if _is_narrowed(before, after):
        keys = ({key: declaration(twin).get(key, "") for key in ("range", "choices")} for twin in (before, after))
        yield f"refuses values that a past bill may have had ({'; '.join(was_and_now(*keys))})"
    if not (before.is_asked_for and after.is_asked_for):
        return
    if before.type.unit.factor != after.type.unit.factor:
        yield f"has gone from {before.type.unit} to {after.type.unit}, which changes what a bare number means"
    keys = ({key: declaration(twin)[key] for key in ("standing", "unlisted")} for twin in (before, after))
    for change in was_and_now(*keys):
        yield f"is read in another way ({change})"
    known, was, now = _input_names(_leaf_of(before.scope), versions.past.today), _names(before), _names(after)
    if lost := sorted((was - now) & known):
        yield f"is no longer read from inputs that call it {listed(lost, 'or')}: see `was`"
    if gained := sorted((now - was) & known):
        yield f"is now also read from inputs named {listed(gained, 'or')}: see `was`"


def _is_narrowed(before: Definition, after: Definition) -> bool:
    """Whether an input's or a formula's range, or an input's choices, leave out a value that they allowed."""
    old, new = (twin.entry.range if isinstance(twin.entry, Input | Formula) else {} for twin in (before, after))
    for key, bound in new.items():
        passes = BOUNDS[key][0]
        same_side = ("min", "above") if key in ("min", "above") else ("max", "below")
        old_bounds = ((name, old[name]) for name in same_side if name in old)
        # `above: 0` lies within any lower bound of zero, though zero itself may not pass that bound.
        if not any(
            passes(limit, bound) or (limit == bound and name in ("above", "below")) for name, limit in old_bounds
        ):
            return True
    was, now = set(before.type.choices), set(after.type.choices)
    return isinstance(after.entry, Input) and bool(now) and not (was and was <= now)


def _names(definition: Definition) -> set[str]:
    """The names under which an input may be given."""
    scope = definition.scope
    inputs = Inputs(scope.registry, {}, Period.of_day(scope.revision.effective), scope.revision.book.zone)
    return {name for name, _ in inputs.spellings(definition)}


def _input_names(leaf: Leaf, today: date) -> set[str]:
    """The names that past inputs files could have."""
    entries = (entry for past in leaf.timeline if past.effective <= today for entry in past.entries.values())
    return {name for entry in entries if isinstance(entry, Input) for name in (entry.name, entry.was)}


def _changed_formulas(pair: PlanPair) -> Iterator[tuple[str, Span]]:
    """The changes to formulas that are outputs and not charges."""
    charged = {charge.key for charge in pair.old.selected([""])}
    successors = {before: after for after, before in pair.twins.items()}
    for key in (term.key for term in outputs(pair.old) if isinstance(term, Ref) and term.key not in charged):
        if after := successors.get(pair.old.definitions[key]):
            equivalence = pair.of_twins(after)
            if equivalence.verdict != "equivalent":
                change = Change(key, after.key, equivalence.verdict, witness=witness_of(equivalence))
                yield _described("the formula", change), after.entry.span
        elif not charged:
            yield _described("the formula", Change(key, None, "removed")), _place(pair.new, None)


def _leaf_of(scope: Scope) -> Leaf:
    return scope.registry.folder(scope.revision.book.name).leaf(scope.revision.leaf)


def _sources(plan: Plan) -> list[object]:
    """A plan's revisions, their books' settings, and the renamings in the other revisions of their leaves."""
    sources: list[object] = []
    for prefix, scope in plan.scopes.items():
        entries = ((other, entry) for other in _leaf_of(scope).revisions for entry in other.entries.values())
        renamings = [(other.number, entry.name, entry.was) for other, entry in entries if entry.was]
        keys = scope.revision.book.root.entries.items()
        settings = {key: as_written(value) for key, value in keys if key not in _BOOK_WORDS_AND_DATA}
        sources.append((prefix, scope.revision.sha256, settings, renamings))
    return sources


def _book_hashes(plan: Plan) -> list[str]:
    return [scope.revision.book.sha256 for scope in plan.scopes.values()]


def _differs(before: Definition, after: Definition, first: date, last: date) -> bool:
    old, new = stated_by(before), stated_by(after)
    if before.type != after.type or (old is None) != (new is None):
        return True
    return bool(old and new and differences(old, new, first, last))


def _position(term: Term) -> object:
    """What tells a term from the others in its plan, and is the same when that is compiled again."""
    keys = [part.key for part in subterms(term) if isinstance(part, Ref)]
    selectors = [part.selectors for part in subterms(term) if isinstance(part, Billed)]
    return type(term), term.site.expr, keys, selectors


def _place(plan: Plan, key: str | None) -> Span:
    """The place of a charge, or of the `uses` entry that brings it, in the revision's own file."""
    if key is None:
        return plan.revision.span("charges" if plan.revision.charges else "revision")
    return plan.revision.entries.get(key.partition(".")[0], plan.definitions[key].entry).span


def _described(kind: str, change: Change) -> str:
    unproved = "may have changed, since it was not proved to give the same amounts"
    happened = {"changed": "has changed", "undecided": unproved}
    remarks = list(change.details)
    if witness := change.witness:
        remarks.append(f"it was {witness.old} and is now {witness.new}, {witness.text}")
    sentence = f"{kind} {change.name} {happened.get(change.verdict, f'has been {change.verdict}')}"
    return f"{sentence}: {'; '.join(remarks)}" if remarks else sentence
