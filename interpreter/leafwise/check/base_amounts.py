"""Whether an edited revision still gives the amounts that it gave."""

from collections.abc import Iterator

from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import Ref
from leafwise.diagnostics import Span, listed
from leafwise.diff.revisions import charge_changes, witness_of
from leafwise.results.diff import Change
from leafwise.symbolic.comparing.equivalence import PlanPair
from leafwise.symbolic.dependencies import outputs, unrounded
from leafwise.values.periods import Period


def changed_amounts(old: Plan, new: Plan, past: Period) -> Iterator[tuple[str, Span]]:
    """Each change in words, with its place. What is not proved to be the same counts as a change."""
    if _files(old) == _files(new):
        return
    pair = PlanPair(old, new, past=past)
    for change in charge_changes(pair):
        if change.verdict != "equivalent":
            read = new.reached([unrounded(new.charges[change.new])]) if change.new else []
            causes = listed(f"{data.key} in {data.entry.span.file}" for data in pair.changed_data if data in read)
            yield _described("the charge", change) + (causes and f"; see {causes}"), _place(new, change.new)
    yield from _changed_formulas(pair)
    needed = set(old.reached(outputs(old)))
    for after, before in pair.twins.items():
        was, now, span = before.type.unit, after.type.unit, after.entry.span
        if before in needed and before.is_asked_for and after.is_asked_for and was.factor != now.factor:
            yield f"{after.key} has gone from {was} to {now}, which changes what a bare number means", span
        if before in needed and (day := pair.lost.get(after)):
            yield f"{after.key} has lost a value that it had on {day}", span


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


def _files(plan: Plan) -> list[tuple[str, str, str]]:
    return [(prefix, scope.revision.sha256, scope.revision.book.sha256) for prefix, scope in plan.scopes.items()]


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
