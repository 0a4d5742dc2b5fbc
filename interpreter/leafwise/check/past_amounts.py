"""Whether an edited revision still gives the amounts that it gave."""

from collections.abc import Iterator

from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import Ref
from leafwise.diagnostics import Span, listed
from leafwise.diff.revisions import charge_changes, witness_of
from leafwise.results.diff import Change
from leafwise.symbolic.comparing.equivalence import Pair
from leafwise.symbolic.dependencies import results, unrounded
from leafwise.values.periods import Period


def changed_amounts(old: Plan, new: Plan, past: Period) -> Iterator[tuple[str, Span]]:
    """Each change in words, with its place. What is not proved to be the same counts as a change."""
    if _files(old) == _files(new):
        return
    pair = Pair(old, new, past=past)
    for change in charge_changes(pair):
        if change.verdict != "equivalent":
            read = new.reached([unrounded(new.charges[change.new])]) if change.new else []
            causes = listed(f"{each.key} in {each.entry.span.file}" for each in pair.unlike_data if each in read)
            yield _told("the charge", change) + (causes and f"; see {causes}"), _place(new, change.new)
    charged = {charge.key for charge in old.selected([""])}
    successors = {before: after for after, before in pair.twins.items()}
    for term in results(old):
        if isinstance(term, Ref) and term.key not in charged:
            if after := successors.get(old.definitions[term.key]):
                ruling = pair.of_twins(after)
                if ruling.verdict != "equivalent":
                    change = Change(term.key, after.key, ruling.verdict, witness=witness_of(ruling))
                    yield _told("the formula", change), after.entry.span
            elif not charged:
                yield _told("the formula", Change(term.key, None, "removed")), _place(new, None)
    needed = set(old.reached(results(old)))
    for after, before in pair.twins.items():
        units = before.type.unit, after.type.unit
        if before in needed and before.is_asked_for and after.is_asked_for and units[0].factor != units[1].factor:
            yield (
                f"{after.key} has gone from {units[0]} to {units[1]}, which changes what a bare number means",
                after.entry.span,
            )
        if before in needed and (day := pair.lost.get(after)):
            yield f"{after.key} has lost a value that it had on {day}", after.entry.span


def _files(plan: Plan) -> list[tuple[str, str, str]]:
    return [(prefix, scope.revision.sha256, scope.revision.book.sha256) for prefix, scope in plan.scopes.items()]


def _place(plan: Plan, key: str | None) -> Span:
    """In the revision's own file."""
    if key is None:
        return plan.revision.span("charges" if plan.revision.charges else "revision")
    return plan.revision.entries.get(key.partition(".")[0], plan.definitions[key].entry).span


def _told(kind: str, change: Change) -> str:
    happened = {
        "changed": "has changed",
        "undecided": "may have changed, since it was not proved to give the same amounts",
    }
    remarks = list(change.details)
    if witness := change.witness:
        remarks.append(f"it was {witness.old} and is now {witness.new}, {witness.text}")
    told = f"{kind} {change.name} {happened.get(change.verdict, f'has been {change.verdict}')}"
    return f"{told}: {'; '.join(remarks)}" if remarks else told
