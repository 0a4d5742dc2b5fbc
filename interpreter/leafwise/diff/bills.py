"""One customer's bills under two revisions, line by line."""

from dataclasses import replace
from fractions import Fraction

from leafwise.billing.arguments import Given
from leafwise.billing.bills import bill, start_run
from leafwise.billing.lines import subtotals_of
from leafwise.billing.shared_inputs import require_one_meaning
from leafwise.books.model import Input
from leafwise.books.registry import LeafReference
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import distinct
from leafwise.engine.run import Run
from leafwise.results.diff import Amounts, Comparison
from leafwise.symbolic.dependencies import asked_for
from leafwise.values.numbers import to_money
from leafwise.values.periods import Period

_NamePairs = list[tuple[str | None, str | None]]


def with_bills(
    planner: Planner, result: Comparison, old: LeafReference, new: LeafReference, periods: list[Period], given: Given
) -> Comparison:
    inputs = [(change.old, change.new) for change in result.inputs]
    swapped = [(change.new, change.old) for change in result.inputs]
    runs = [_suited_run(planner, old, periods, given, inputs), _suited_run(planner, new, periods, given, swapped)]
    require_one_meaning(runs[0].inputs.given | runs[1].inputs.given, runs)
    old_billing, new_billing = map(bill, runs)
    before, after = map(_lines, runs)
    renames = {change.old: change.new for change in result.charges if change.new}
    before = {renames.get(key, key): amount for key, amount in before.items()}
    places = new.leaf.book.currency.places
    lines = tuple(_amounts(key, before.get(key), after.get(key), places) for key in after | before)
    total = _amounts("Total", sum(before.values(), Fraction()), sum(after.values(), Fraction()), places)
    was, now = subtotals_of(old_billing), subtotals_of(new_billing)
    subtotals = tuple(_amounts(title, was.get(title), now.get(title), places) for title in now | was)
    findings = distinct([*result.diagnostics, *old_billing.diagnostics, *new_billing.diagnostics])
    return replace(result, lines=lines, total=total, subtotals=subtotals, diagnostics=findings)


def _suited_run(
    planner: Planner, reference: LeafReference, periods: list[Period], given: Given, names: _NamePairs
) -> Run:
    """A run without the inputs that only the other revision has. `names` pairs each input's key here and there."""
    pairs = [(ours and ours.rpartition(".")[2], theirs and theirs.rpartition(".")[2]) for ours, theirs in names]
    # The engine follows a renaming within a leaf by itself, and then reads each name in that name's own unit.
    known = _spellings(start_run(planner, reference, periods, {}))
    foreign = {theirs for _, theirs in pairs} - {ours for ours, _ in pairs} - known
    borrowed = {ours: given[theirs] for ours, theirs in pairs if ours and theirs in given and theirs not in known}
    kept = {name: value for name, value in given.items() if name not in foreign}
    return start_run(planner, reference, periods, borrowed | kept)


def _spellings(run: Run) -> set[str]:
    definitions = (definition for plan in run.plans for definition in plan.definitions.values())
    asked = (definition for definition in asked_for(definitions) if isinstance(definition.entry, Input))
    return {name for definition in asked for name, _ in run.inputs.spellings(definition)}


def _lines(run: Run) -> dict[str, Fraction]:
    amounts: dict[str, Fraction] = {}
    for line in (line for cycle in run.cycles for line in run.lines(cycle) if line.applies.array.all()):
        amounts[line.charge.key] = amounts.get(line.charge.key, Fraction()) + line.amount.numbers.item()
    return amounts


def _amounts(charge: str, old: Fraction | None, new: Fraction | None, places: int) -> Amounts:
    before, after = (None if amount is None else to_money(amount, places) for amount in (old, new))
    return Amounts(charge, before, after, to_money((new or Fraction()) - (old or Fraction()), places))
