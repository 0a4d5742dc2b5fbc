"""`bill`: one customer's bills."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from leafwise.billing.arguments import Given
from leafwise.billing.working import line_working
from leafwise.books.registry import LeafReference
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, has_errors
from leafwise.engine.bill_facts import hours_in, odd_length
from leafwise.engine.evaluation_frames import Share
from leafwise.engine.inputs import Inputs
from leafwise.engine.result_warnings import findings_of, revision_findings, without_repeats
from leafwise.engine.run import Run, WorkedLine
from leafwise.results.bills import Bill, Billing, Line
from leafwise.results.revisions_used import revisions_used
from leafwise.values.numbers import to_money
from leafwise.values.periods import Period


def start_run(planner: Planner, reference: LeafReference, periods: list[Period], given: Given) -> Run:
    whole = Period(periods[0].start, periods[-1].end)
    return Run(planner, reference, periods, Inputs(planner.registry, given, whole, reference.leaf.book.zone))


def bill(run: Run, *, explain: bool = False) -> Billing:
    require_charges(run)
    lines_by_bill = [run.lines(cycle) for cycle in run.cycles]
    findings = result_findings(
        run, [share for lines in lines_by_bill for line in lines for share in line.shares], billing=True
    )
    bills, total, currency = [], Fraction(), run.reference.leaf.book.currency
    for cycle, lines in zip(run.cycles, lines_by_bill, strict=True):
        subtotal = sum((line.amount.numbers.item() for line in lines), Fraction())
        period = cycle.period
        bill_lines = tuple(_line(line, period, explain=explain) for line in lines if line.applies.array.all())
        hours = hours_in(period, run.zone)
        bills.append(Bill(period.start, period.end, hours, bill_lines, to_money(subtotal, currency.places)))
        total += subtotal
    return Billing(to_money(total, currency.places), tuple(bills), revisions_used(run.plans), findings, currency.code)


def require_charges(run: Run) -> None:
    for plan in run.plans:
        if not plan.revision.charges:
            hint = "list them under `charges`, or ask for a formula's value with `eval`"
            raise LeafwiseError(error("no-charges", f"{plan.revision} has no charges", plan.revision.root.span, hint))


def result_findings(run: Run, shares: Iterable[Share], *, billing: bool) -> tuple[Diagnostic, ...]:
    """The warnings and notes of a result. Raises if anything that it rests on is at fault."""
    shares = list(shares)
    findings = [*run.inputs.examine(run.plans), *(finding for share in shares for finding in share.field.errors())]
    if has_errors(findings):
        raise LeafwiseError(*without_repeats(findings))
    return without_repeats(
        [*findings_of(item for share in shares for item in share.trail), *run_warnings(run, billing=billing), *findings]
    )


def run_warnings(run: Run, *, billing: bool) -> Iterator[Diagnostic]:
    for cycle in run.cycles:
        for days, plan in cycle.stretches:
            for scope in plan.scopes.values():
                yield from revision_findings(scope.reference or run.reference, scope.revision, days)
        if billing:
            yield from odd_length(run.reference.leaf.book, cycle.period)


def _line(line: WorkedLine, period: Period, *, explain: bool) -> Line:
    definition = line.charge.definition
    return Line(
        definition.name,
        definition.entry.details.text("title") or definition.name.replace("_", " "),
        line.charge.revision.leaf,
        line.charge.revision.number,
        to_money(line.amount.numbers.item(), line.charge.revision.book.currency.places),
        line.shares[0].period.start,
        line.shares[-1].period.end,
        line_working(line, period) if explain else (),
    )
