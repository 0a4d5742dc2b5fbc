"""`bill`: one customer's bills."""

from collections.abc import Iterable, Iterator

from leafwise.billing.arguments import Given
from leafwise.billing.information import information, information_lines
from leafwise.billing.lines import bill_lines, sections_of
from leafwise.books.registry import LeafReference
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, has_errors
from leafwise.engine.bill_facts import hours_in, odd_length
from leafwise.engine.evaluation_frames import Share
from leafwise.engine.inputs import Inputs
from leafwise.engine.months_together import MonthsTogether
from leafwise.engine.result_warnings import findings_of, revision_findings, without_repeats
from leafwise.engine.run import Run
from leafwise.results.bills import Bill, Billing, InformationLine, Line
from leafwise.results.revisions_used import revisions_used
from leafwise.values.numbers import sum_of, to_money
from leafwise.values.periods import Period


def start_run(planner: Planner, reference: LeafReference, periods: list[Period], given: Given) -> Run:
    whole = Period(periods[0].start, periods[-1].end)
    return Run(planner, reference, periods, Inputs(planner.registry, given, whole, reference.leaf.book.zone))


def bill(run: Run, *, explain: bool = False) -> Billing:
    require_charges(run)
    if not explain:
        run.months_together = MonthsTogether(run.cycles)
    lines_by_bill = [run.lines(cycle) for cycle in run.cycles]
    has_information = any(plan.information for plan in run.plans)
    information_by_bill = [information(run, cycle) if has_information else [] for cycle in run.cycles]
    shares = [share for lines in lines_by_bill for line in lines for share in line.shares]
    shares += [share for values in information_by_bill for value in values for share in value.shares]
    findings = result_findings(run, shares, billing=True)
    bills, subtotals, currency = [], [], run.reference.leaf.book.currency
    for cycle, lines, values in zip(run.cycles, lines_by_bill, information_by_bill, strict=True):
        subtotal = sum_of([line.amount.numbers.item() for line in lines])
        period = cycle.period
        shown: tuple[Line, ...] = ()
        facts: tuple[InformationLine, ...] = ()
        for line in lines:
            shown += tuple(bill_lines(run, line, period, explain=explain))
        for value in values:
            facts += tuple(information_lines(run, value, period, explain=explain))
        hours, money = hours_in(period, run.zone), to_money(subtotal, currency.places)
        bills.append(Bill(period.start, period.end, hours, shown, money, sections_of(shown, currency.places), facts))
        subtotals.append(subtotal)
    total = to_money(sum_of(subtotals), currency.places)
    return Billing(total, tuple(bills), revisions_used(run.plans), findings, currency.code)


def require_charges(run: Run) -> None:
    for plan in run.plans:
        if not plan.revision.charges:
            hint = "list them under `charges`, or ask for a formula's value with `eval`"
            raise LeafwiseError(error("no-charges", f"{plan.revision} has no charges", plan.revision.root.span, hint))


def result_findings(run: Run, shares: Iterable[Share], *, billing: bool) -> tuple[Diagnostic, ...]:
    """The warnings and notes of a result. Raises if anything that it rests on is at fault."""
    shares = list(shares)
    faulty = [share.field for share in shares if share.field.faults]
    findings = [*run.inputs.examine(run.plans), *(finding for field in faulty for finding in field.errors())]
    if has_errors(findings):
        raise LeafwiseError(*without_repeats(findings))
    return without_repeats(
        [*findings_of(item for share in shares for item in share.trail), *run_warnings(run, billing=billing), *findings]
    )


def run_warnings(run: Run, *, billing: bool) -> Iterator[Diagnostic]:
    reported = set()
    for cycle in run.cycles:
        for days, plan in cycle.stretches:
            for scope in plan.scopes.values():
                reference = scope.reference or run.reference
                # Only what is said of a pinned revision depends on the days.
                if reference.pinned or scope not in reported:
                    reported.add(scope)
                    yield from revision_findings(reference, scope.revision, days)
        if billing:
            yield from odd_length(run.reference.leaf.book, cycle.period)
