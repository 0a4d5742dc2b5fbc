"""What changed from one plan to another."""

from collections.abc import Iterator

from leafwise.billing.arguments import Given
from leafwise.books.model import Formula, Input, Revision, Table
from leafwise.books.registry import LeafReference
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, distinct, nearest, note, warning
from leafwise.diff.bills import with_bills
from leafwise.diff.declarations import (
    billing_terms,
    book_terms,
    changed_values,
    contrasted,
    declaration,
    listing,
    written,
)
from leafwise.results.bills import revisions_used
from leafwise.results.diff import Change, Comparison, Witness
from leafwise.symbolic.comparing.difference import difference
from leafwise.symbolic.comparing.equivalence import Pair, Ruling
from leafwise.symbolic.dependencies import reference, unrounded
from leafwise.values.periods import Period

_MOST_HINTS = 20


def diff(planner: Planner, old: str, new: str, periods: list[Period], given: Given) -> Comparison:
    """With periods, the two are also billed."""
    found = [planner.registry.find(ref) for ref in (old, new)]
    before, after = (each.pinned or each.leaf.revisions[-1] for each in found)
    day = periods[0].start if periods else None
    result = compare(planner, planner.plan(before, day), planner.plan(after, day))
    pinned = LeafReference(found[0].leaf, before), LeafReference(found[1].leaf, after)
    return with_bills(planner, result, *pinned, periods, given) if periods else result


def compare(planner: Planner, old: Plan, new: Plan) -> Comparison:
    """Neither plan need be on the planner's shelf. Raises if either has errors."""
    if old.problems or new.problems:
        raise LeafwiseError(*old.problems, *new.problems)
    pair = Pair(old, new, _between(planner, old.revision, new.revision))
    sections: dict[str, list[Change]] = {"inputs": [], "tables": [], "calendars": [], "formulas": []}
    kept = set(pair.twins.values())
    for after in _in_written_order(new):
        sections[_section(after)].append(
            _change(pair, after) if after in pair.twins else Change(None, after.key, "added")
        )
    for before in (each for each in _in_written_order(old) if each not in kept):
        sections[_section(before)].append(Change(before.key, None, "removed"))
    books = contrasted(book_terms(old.revision.book), book_terms(new.revision.book))
    sections["calendars"] += [Change("book.yaml", "book.yaml", "changed", tuple(books))] if books else []
    inputs, tables, calendars, formulas = map(tuple, sections.values())
    charges = tuple(charge_changes(pair))
    findings = [*_likely_renames(pair), *_undecided(new, (*inputs, *formulas, *charges))]
    changes = inputs, tables, calendars, formulas, charges
    return Comparison(old.revision.ref, new.revision.ref, *changes, revisions_used([old, new]), distinct(findings))


def _between(planner: Planner, old: Revision, new: Revision) -> list[Revision]:
    folder = planner.registry.folders.get(new.book.name)
    if not folder or (old.book.name, old.leaf) != (new.book.name, new.leaf) or new.leaf not in folder.leaf_files:
        return []
    first, last = sorted((old.number, new.number))
    return [each for each in folder.leaf(new.leaf).revisions if first < each.number < last]


def _in_written_order(plan: Plan) -> list[Definition]:
    keys = (scope.prefix + name for scope in plan.scopes.values() for name in scope.names())
    return [plan.definitions[key] for key in keys if key in plan.definitions]


def _section(definition: Definition) -> str:
    """An input that `with` sets is as good as a formula."""
    if definition.body and not definition.is_asked_for:
        return "formulas"
    return {Input: "inputs", Table: "tables"}.get(type(definition.entry), "calendars")


def _change(pair: Pair, after: Definition) -> Change:
    before = pair.twins[after]
    details = contrasted(declaration(before), declaration(after))
    if _section(before) != _section(after):
        details.append(f"was among the {_section(before)}")
    if _section(after) in ("tables", "calendars"):
        details += changed_values(before, after)
        return Change(before.key, after.key, "changed" if details else "equivalent", tuple(details))
    ruling = pair.of_twins(after)
    verdict = "changed" if details and after.is_asked_for else ruling.verdict
    added = difference(pair, after) if ruling.verdict != "equivalent" and not after.is_asked_for else ""
    if ruling.verdict != "equivalent":
        keys = ("default", "opening") if added else ("default", "opening", "formula")
        details += contrasted(*({key: written(each, key) for key in keys} for each in (before, after)))
    return Change(before.key, after.key, verdict, tuple(details), added, witness_of(ruling))


def witness_of(ruling: Ruling) -> Witness | None:
    if (trial := ruling.trial) is None:
        return None
    return Witness(trial.inputs(), trial.period.start, trial.period.end, *ruling.values, str(trial))


def charge_changes(pair: Pair) -> Iterator[Change]:
    """The lines of the two bills."""
    spare = {charge.definition: charge for charge in pair.old.selected([""])}
    for after in pair.new.selected([""]):
        twin = pair.twins.get(after.definition)
        before = spare.pop(twin, None) if twin else None
        yield _charge_change(pair, before, after) if before else Change(None, after.key, "added")
    yield from (Change(before.key, None, "removed") for before in spare.values())


def _charge_change(pair: Pair, before: PlannedCharge, after: PlannedCharge) -> Change:
    a, b = unrounded(before), unrounded(after)
    terms, ruling = contrasted(billing_terms(before), billing_terms(after)), pair.of_terms(a, b)
    verdict, details = "changed" if terms else ruling.verdict, list(terms)
    if ruling.verdict != "equivalent":
        details += contrasted(listing(before), listing(after))
    elif not pair.agree_in_parts(a, b):
        verdict = "changed" if terms else "undecided"
        details.append("it is shared out in another way when a revision or a dated value changes within a bill")
    return Change(before.key, after.key, verdict, tuple(details), witness=witness_of(ruling))


def _undecided(plan: Plan, changes: tuple[Change, ...]) -> Iterator[Diagnostic]:
    for name in dict.fromkeys(change.name for change in changes if change.verdict == "undecided"):
        message = f"{name} may have changed: it was not proved equivalent, and no difference was found"
        yield warning("undecided", message, plan.definitions[name].entry.span, "compare them by hand")


def _likely_renames(pair: Pair) -> Iterator[Diagnostic]:
    """A name that came and one that went, of one kind and unit."""
    kept = set(pair.twins.values())
    gone = [each for each in pair.old.definitions.values() if each not in kept and each.scope is pair.old.top]
    come = [each for each in pair.new.definitions.values() if each not in pair.twins and each.scope is pair.new.top]

    def sort(definition: Definition) -> object:
        kind = definition.type
        return _section(definition), kind.kind, kind.dimension, kind.shape

    for after in come[:_MOST_HINTS]:
        like = {each.name: each for each in gone if sort(each) == sort(after)}
        if isinstance(after.entry, Formula):
            same = (
                name
                for name, each in list(like.items())[:_MOST_HINTS]
                if pair.agree_in_parts(reference(each), reference(after))
            )
            name = next(same, None) or nearest(after.name, like)
        else:
            alone = len(like) == 1 and sum(sort(each) == sort(after) for each in come) == 1
            name = next(iter(like)) if alone else nearest(after.name, like)
        if name:
            gone.remove(like[name])
            # `was` goes in the later revision, whichever way round the two are compared.
            first, second = sorted((like[name], after), key=lambda each: each.scope.revision.effective)
            message = f"{second.name} may be {first.name} renamed; if so, give it `was: {first.name}`"
            yield note("likely-rename", message, second.entry.span)
