"""`compare`: the same inputs billed under several revisions or leaves, with some of them varied."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import product

from leafwise.batch.job import declarations
from leafwise.billing.arguments import Given
from leafwise.billing.bills import require_charges, result_findings, start_run
from leafwise.billing.shared_inputs import inputs_by_side
from leafwise.books.model import Declaration, require_one_currency
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, note, quoted, usage
from leafwise.engine.evaluation_frames import Cycle
from leafwise.engine.result_warnings import without_repeats
from leafwise.engine.run import Run, WorkedLine
from leafwise.engine.straddles import Piece
from leafwise.exhibits.break_even import Crossing, crossings
from leafwise.exhibits.varied_inputs import NumberLine, number_line, varied_inputs, varied_values
from leafwise.results.figures import figure, percent_change
from leafwise.results.revisions_used import revisions_used
from leafwise.results.typical_bills import BreakEven, TypicalBill, TypicalBills, TypicalRow
from leafwise.values.numbers import to_decimal
from leafwise.values.periods import Period
from leafwise.values.units import Unit


class _UnroundedRun(Run):
    """A run in which no line is rounded, so that a tax too is on the exact amounts."""

    @cached_property
    def _unrounded(self) -> dict[WorkedLine, WorkedLine]:
        return {}

    def line(self, cycle: Cycle, line: list[Piece]) -> WorkedLine:
        worked = super().line(cycle, line)
        return self._unrounded.setdefault(worked, replace(worked, amount=worked.unrounded))


class _Comparer:
    """Bills every ref at any values of the varied inputs. The other inputs' files are read once."""

    def __init__(
        self, planner: Planner, refs: Sequence[str], periods: list[Period], given: Given, first: dict[str, str]
    ) -> None:
        self._planner, self._periods = planner, periods
        bare = [start_run(planner, planner.registry.find(ref), periods, {}) for ref in refs]
        self.currency = require_one_currency(run.reference.leaf.book for run in bare)
        for run in bare:
            require_charges(run)
        sides = zip(bare, inputs_by_side(given | varied_inputs(first), bare), strict=True)
        self.runs = [start_run(planner, run.reference, periods, known) for run, known in sides]

    def totals(self, varied: dict[str, str], findings: list[Diagnostic], *, unrounded: bool) -> list[Fraction]:
        """Each ref's total for the period. Adds to the findings."""
        totals = []
        for shared in self.runs:
            known = {name: text for name, text in varied.items() if name in shared.inputs.given}
            inputs = shared.inputs.overridden(varied_inputs(known))
            run = (_UnroundedRun if unrounded else Run)(self._planner, shared.reference, self._periods, inputs)
            lines = [line for cycle in run.cycles for line in run.lines(cycle)]
            findings += result_findings(run, (share for line in lines for share in line.shares), billing=True)
            totals.append(sum((line.amount.numbers.item() for line in lines), Fraction()))
        return totals

    def totals_along(self, line: NumberLine, others: dict[str, str], value: Fraction) -> list[Fraction]:
        return self.totals(others | {line.name: line.spelt(value)}, [], unrounded=True)


def compare(
    planner: Planner,
    refs: Sequence[str],
    periods: list[Period],
    given: Given,
    vary: Mapping[str, Iterable[object]],
    *,
    unrounded: bool,
) -> TypicalBills:
    if not refs or len(set(refs)) < len(refs):
        raise usage("a ref is given twice" if refs else "there is nothing to compare", "name each ref once")
    values = varied_values(vary, len(refs))
    comparer = _Comparer(planner, refs, periods, given, {name: texts[0] for name, texts in values.items()})
    declared, places = declarations(comparer.runs), comparer.currency.places
    if unread := next((name for name in values if name not in declared), None):
        raise usage(f"none of these revisions has the input {quoted(unread)}", "vary one that `leafwise show` lists")
    rows, findings = [], list[Diagnostic]()
    for combination in product(*values.values()):
        varied = dict(zip(values, combination, strict=True))
        try:
            totals = comparer.totals(varied, findings, unrounded=unrounded)
        except LeafwiseError as problem:
            at = "".join(f"with {name} {text}, " for name, text in varied.items())
            raise LeafwiseError(
                *(replace(fault, message=at + fault.message) for fault in problem.diagnostics)
            ) from None
        rows.append(_row(refs, varied, totals, places))
    points = [
        point for name in values for point in _break_evens(comparer, refs, name, declared[name][0], rows, findings)
    ]
    return TypicalBills(
        refs=tuple(refs),
        titles=tuple(run.plans[-1].revision.title for run in comparer.runs),
        start=periods[0].start,
        end=periods[-1].end,
        unrounded=unrounded,
        units={name: declared[name][0].unit.text for name in values},
        rows=tuple(rows),
        break_evens=tuple(points),
        revisions=revisions_used(plan for run in comparer.runs for plan in run.plans),
        diagnostics=without_repeats(findings),
        currency=comparer.currency.code,
    )


def _row(refs: Sequence[str], varied: dict[str, str], totals: list[Fraction], places: int) -> TypicalRow:
    first = totals[0]
    bills = [
        TypicalBill(
            ref, to_decimal(total, places), to_decimal(total - first, places), percent_change(first, total), total
        )
        for ref, total in zip(refs, totals, strict=True)
    ]
    lowest = min(bill.total for bill in bills)
    return TypicalRow(varied, tuple(bills), tuple(bill.ref for bill in bills if bill.total == lowest))


def _break_evens(
    comparer: _Comparer,
    refs: Sequence[str],
    name: str,
    declaration: Declaration,
    rows: list[TypicalRow],
    findings: list[Diagnostic],
) -> Iterator[BreakEven]:
    """Along one input, at each combination of the others. Adds a note for each flip that is only a jump."""
    if declaration.kind != "number":
        return
    unit, series = declaration.unit, dict[tuple[tuple[str, str], ...], list[TypicalRow]]()
    for row in rows:
        series.setdefault(tuple(item for item in row.varied.items() if item[0] != name), []).append(row)
    for others, along in series.items():
        if len({row.cheapest for row in along}) == 1:
            continue

        if not (line := number_line(name, [row.varied[name] for row in along], unit)):
            continue
        totals_at = partial(comparer.totals_along, line, dict(others))
        for crossing in crossings(totals_at, line.points, comparer.currency.step):
            below, above = refs[crossing.below], refs[crossing.above]
            if crossing.kind in ("jump", "unknown"):
                findings.append(_no_break_even(crossing, name, unit, dict(others), below, above))
                continue
            total = to_decimal(crossing.total, comparer.currency.places)
            yield BreakEven(
                name, crossing.value, unit.text, crossing.kind == "exact", below, above, total, dict(others)
            )


def _no_break_even(
    crossing: Crossing, name: str, unit: Unit, others: dict[str, str], below: str, above: str
) -> Diagnostic:
    where = "".join(f"with {other} {text}, " for other, text in others.items())
    cause = "a bill jumps there" if crossing.kind == "jump" else "a bill cannot be worked out there"
    message = (
        f"{where}the cheapest changes from {below} to {above} at {name} of about {unit.around(figure(crossing.value))}"
    )
    return note("noted", f"{message}, with no break-even: {cause}")
