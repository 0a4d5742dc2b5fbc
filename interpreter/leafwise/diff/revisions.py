"""Compares two revisions: pairs their names, and gives each pair a verdict."""

from collections.abc import Iterator
from dataclasses import replace

from leafwise.billing.arguments import Given
from leafwise.books.model import Formula, Input, Revision, Table, require_one_currency
from leafwise.books.registry import LeafReference
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, distinct, nearest, note, warning
from leafwise.diff.bills import with_bills
from leafwise.diff.change_details import (
    billing_terms,
    book_terms,
    changed_values,
    declaration,
    listing,
    was_and_now,
    written_text,
)
from leafwise.diff.prices import price_changes
from leafwise.results.diff import Change, Comparison, Witness
from leafwise.results.revisions_used import revisions_used
from leafwise.symbolic.comparing.difference import difference
from leafwise.symbolic.comparing.equivalence import Equivalence, PlanPair, line_term
from leafwise.symbolic.dependencies import top_level, unrounded
from leafwise.values.periods import Period

_MOST_HINTS = 20


def diff(planner: Planner, old: str, new: str, periods: list[Period], given: Given) -> Comparison:
    """The comparison of two revisions. With periods, both are also billed."""
    references = [planner.registry.find(ref) for ref in (old, new)]
    before, after = (ref.pinned or ref.leaf.latest for ref in references)
    day = periods[0].start if periods else None
    result = compare(planner, planner.plan(before, day), planner.plan(after, day))
    pinned = LeafReference(references[0].leaf, before), LeafReference(references[1].leaf, after)
    if periods:
        return with_bills(planner, result, *pinned, periods, given)
    tenures = references[0].leaf.tenures[before], references[1].leaf.tenures[after]
    notes = [
        note("never-applied", f"{tenure.revision} {tenure.why_not_in_force}") for tenure in tenures if tenure.status
    ]
    return replace(result, diagnostics=distinct([*result.diagnostics, *notes]))


def compare(planner: Planner, old: Plan, new: Plan) -> Comparison:
    """The comparison of two plans, which need not be in the planner's registry. Raises if either has errors."""
    if old.problems or new.problems:
        raise LeafwiseError(*old.problems, *new.problems)
    currency = require_one_currency([old.revision.book, new.revision.book])
    pair = PlanPair(old, new, _between(planner, old.revision, new.revision))
    sections: dict[str, list[Change]] = {"inputs": [], "tables": [], "calendars": [], "formulas": []}
    kept = set(pair.twins.values())
    for after in _in_written_order(new):
        change = _change(pair, after) if after in pair.twins else Change(None, after.key, "added")
        if after in pair.twins:
            shown = was_and_now(_as_information(old, pair.twins[after]), _as_information(new, after))
            change = replace(change, details=(*change.details, *shown))
        sections[_section(after)].append(change)
    for before in _in_written_order(old):
        if before not in kept:
            sections[_section(before)].append(Change(before.key, None, "removed"))
    books = was_and_now(book_terms(old.revision.book), book_terms(new.revision.book))
    sections["calendars"] += [Change("book.yaml", "book.yaml", "changed", tuple(books))] if books else []
    inputs, tables, calendars, formulas = map(tuple, sections.values())
    charges = tuple(charge_changes(pair))
    findings = [*_likely_renames(pair), *_undecided(new, (*inputs, *formulas, *charges))]
    changes = inputs, tables, calendars, formulas, charges
    refs, used, prices = (old.revision.ref, new.revision.ref), revisions_used([old, new]), price_changes(pair, charges)
    return Comparison(*refs, *changes, used, distinct(findings), currency.code, prices=tuple(prices))


def _as_information(plan: Plan, definition: Definition) -> dict[str, str]:
    listing = next((planned for planned in plan.information if planned.definition is definition), None)
    shown = f"when {listing.when.site}" if listing and listing.when else "yes" if listing else "no"
    return {"shown for information": shown}


def _between(planner: Planner, old: Revision, new: Revision) -> list[Revision]:
    folder = planner.registry.folders.get(new.book.name)
    if not folder or (old.book.name, old.leaf) != (new.book.name, new.leaf) or new.leaf not in folder.leaf_files:
        return []
    first, last = sorted((old.number, new.number))
    return [revision for revision in folder.leaf(new.leaf).lineage(old, new) if first < revision.number < last]


def _in_written_order(plan: Plan) -> list[Definition]:
    keys = (scope.prefix + name for scope in plan.scopes.values() for name in scope.revision.visible_entries)
    return [plan.definitions[key] for key in keys if key in plan.definitions]


def _section(definition: Definition) -> str:
    """The section of the comparison that lists a definition. An input that `with` sets counts as a formula."""
    if definition.body and not definition.is_asked_for:
        return "formulas"
    return {Input: "inputs", Table: "tables"}.get(type(definition.entry), "calendars")


def _change(pair: PlanPair, after: Definition) -> Change:
    before = pair.twins[after]
    details = was_and_now(declaration(before), declaration(after))
    if _section(before) != _section(after):
        details.append(f"was among the {_section(before)}")
    if _section(after) in ("tables", "calendars"):
        details += changed_values(before, after)
        return Change(before.key, after.key, "changed" if details else "equivalent", tuple(details))
    equivalence = pair.of_twins(after)
    has_other_period = declaration(before).get("every", "") != declaration(after).get("every", "")
    verdict = "changed" if has_other_period or (details and after.is_asked_for) else equivalence.verdict
    added = difference(pair, after) if equivalence.verdict != "equivalent" and not after.is_asked_for else ""
    is_short = len(added) < sum(len(written_text(twin, "formula")) for twin in (before, after)) or not added
    if equivalence.verdict != "equivalent":
        keys = ("default", "opening") if added and is_short else ("default", "opening", "formula")
        details += was_and_now(*({key: written_text(twin, key) for key in keys} for twin in (before, after)))
    return Change(before.key, after.key, verdict, tuple(details), added, witness_of(equivalence), is_short)


def witness_of(equivalence: Equivalence) -> Witness | None:
    if (trial := equivalence.trial) is None:
        return None
    return Witness(trial.inputs(), trial.period.start, trial.period.end, *equivalence.values, str(trial))


def charge_changes(pair: PlanPair) -> Iterator[Change]:
    """A verdict on each charge of the two plans."""
    unpaired = {charge.definition: charge for charge in pair.old.selected([""])}
    for after in pair.new.selected([""]):
        twin = pair.twins.get(after.definition)
        before = unpaired.pop(twin, None) if twin else None
        yield _charge_change(pair, before, after) if before else Change(None, after.key, "added")
    yield from (Change(before.key, None, "removed") for before in unpaired.values())


def _charge_change(pair: PlanPair, before: PlannedCharge, after: PlannedCharge) -> Change:
    a, b = unrounded(before), unrounded(after)
    terms, equivalence = was_and_now(billing_terms(before), billing_terms(after)), pair.of_terms(a, b)
    verdict, details = "changed" if terms else equivalence.verdict, list(terms)
    if equivalence.verdict != "equivalent":
        details += was_and_now(listing(before), listing(after))
    elif not pair.agree_in_parts(a, b):
        verdict = "changed" if terms else "undecided"
        details.append("it is shared out in another way when a revision or a dated value changes within a bill")
    elif after.charge.split and not terms and not pair.agree_in_parts(line_term(before), line_term(after)):
        verdict = "undecided"
        details.append("it is split into other parts, each of which is rounded by itself")
    details += was_and_now({"section": before.section}, {"section": after.section})
    return Change(before.key, after.key, verdict, tuple(details), witness=witness_of(equivalence))


def _undecided(plan: Plan, changes: tuple[Change, ...]) -> Iterator[Diagnostic]:
    for name in dict.fromkeys(change.name for change in changes if change.verdict == "undecided"):
        message = f"{name} may have changed: it was not proved equivalent, and no difference was found"
        yield warning("undecided", message, plan.definitions[name].entry.span, "compare them by hand")


def _likely_renames(pair: PlanPair) -> Iterator[Diagnostic]:
    """A note for each added name that looks like a removed one: of one kind and unit, and equal or spelt alike."""
    kept = set(pair.twins.values())
    removed = [before for before in top_level(pair.old) if before not in kept]
    added = [after for after in top_level(pair.new) if after not in pair.twins]

    def signature(definition: Definition) -> object:
        return _section(definition), definition.type.kind, definition.type.dimension, definition.type.shape

    for after in added[:_MOST_HINTS]:
        candidates = {before.name: before for before in removed if signature(before) == signature(after)}
        certain = None
        if isinstance(after.entry, Formula):
            tried = list(candidates.values())[:_MOST_HINTS]
            certain = next((old.name for old in tried if pair.agree_in_parts(old.reference, after.reference)), None)
        elif len(candidates) == 1 and list(map(signature, added)).count(signature(after)) == 1:
            [certain] = candidates
        if name := certain or nearest(after.name, candidates):
            removed.remove(candidates[name])
            # `was` goes in the later revision, whichever way round the two are compared.
            first, second = sorted((candidates[name], after), key=lambda named: named.scope.revision.effective)
            message = f"{second.name} may be {first.name} renamed; if so, give it `was: {first.name}`"
            yield note("likely-rename", message, second.entry.span)
