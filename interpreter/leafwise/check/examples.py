"""Running a revision's worked examples."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from leafwise.billing import bills, evaluation
from leafwise.billing.arguments import PeriodOptions, requested_periods
from leafwise.books.model import Revision
from leafwise.books.registry import LeafReference
from leafwise.books.yaml_nodes import Mapping, Node, parse_yes_no, parsed, scalar
from leafwise.check.example_bills import MEND, bill_mismatches
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, quoted
from leafwise.engine.example_inputs import example_inputs
from leafwise.results.evaluation import Value
from leafwise.values.numbers import to_decimal
from leafwise.values.periods import Period, local_time, parse_date, parse_instant
from leafwise.values.units import parse_amount, parse_unit

_PERIOD_KEYS = ("month", "from", "to", "through")


def example_findings(planner: Planner, revision: Revision, examples: Iterable[Mapping]) -> Iterator[Diagnostic]:
    for position, example in enumerate(examples, 1):
        title = f"example {quoted(example.text('name'))}" if example.text("name") else f"example {position}"
        try:
            findings = list(_mismatches(planner, revision, example))
        except LeafwiseError as problem:
            findings = [
                replace(finding, span=example.span) if finding.code == "missing-input" else finding.at(example.span)
                for finding in problem.diagnostics
                if finding.severity == "error"
            ]
        yield from (replace(finding, message=f"in {title}, {finding.message}") for finding in findings)


def example_periods(revision: Revision, example: Mapping) -> list[Period]:
    month, start, end, through = (example.text(key) or None for key in _PERIOD_KEYS)
    if not example.entries.keys() & _PERIOD_KEYS:
        return [Period.of_day(example.read("date", parse_date) or revision.effective)]
    if "date" in example.entries:
        raise LeafwiseError(error("bad-value", "there is both a date and a period", hint="remove one of them"))
    return requested_periods(
        PeriodOptions(
            month=month, start=start, end=end, through=through, monthly=bool(example.read("monthly", parse_yes_no))
        )
    )


def _mismatches(planner: Planner, revision: Revision, example: Mapping) -> Iterator[Diagnostic]:
    folder = planner.registry.folder(revision.book.name)
    reference = LeafReference(folder.leaf(revision.leaf), revision)
    periods, given = example_periods(revision, example), example_inputs(folder, revision, example)
    run = bills.start_run(planner, reference, periods, given)
    expected, lines = example.section("expect"), example.section("lines")
    is_billed = bool(lines.entries or example.section("sections").entries) or "total" in example.entries
    if not expected.entries and not is_billed:
        raise LeafwiseError(error("missing-key", "nothing is expected", hint="add `expect`, `lines` or `total`"))
    if is_billed and not example.entries.keys() & _PERIOD_KEYS:
        raise LeafwiseError(error("missing-key", "a bill has no period", hint="add `month`, or `from` and `to`"))
    for name, node in expected.entries.items():
        try:
            value = evaluation.evaluate(run, [name]).values[name]
        except LeafwiseError as problem:
            span, causes = expected.keys[name].span, problem.diagnostics
            placed = (replace(cause, span=span) if cause.code == "unknown-name" else cause for cause in causes)
            raise LeafwiseError(*placed) from None
        yield from _value_mismatches(revision, name, value, node, example)
    if is_billed:
        yield from bill_mismatches(bills.bill(run), example, revision.book)


def _value_mismatches(
    revision: Revision, name: str, value: Value, node: Node, example: Mapping
) -> Iterator[Diagnostic]:
    text, got = scalar(node).text.strip(), value.exact
    hint = MEND
    if got is None:
        raise LeafwiseError(error("shape-mismatch", f"{name} is not one value", node.span, "expect a formula that is"))
    if isinstance(got, Fraction):
        unit = parse_unit(value.unit, revision.book.vocabulary)
        wanted = parsed(node, lambda text: parse_amount(text, unit, name))
        within = example.read("within", lambda text: parse_amount(text, unit, name)) or 0
        sign, places = revision.book.currency.sign, revision.book.currency.places
        is_as_billed = value.unit in (sign, f"{sign}/month") and _places_written(text) == places
        holds = abs(got * unit.factor - wanted) <= within or (
            is_as_billed and Fraction(to_decimal(got, places)) == wanted
        )
        shown = unit.show(got * unit.factor)
        hint += "; `within` allows for rounding"
    elif isinstance(got, bool):
        holds, shown = got == parsed(node, parse_yes_no), "yes" if got else "no"
    else:
        if re.match(r"[0-9-]{10}T", got):
            zone = revision.book.zone
            text = local_time(parsed(node, lambda text: parse_instant(text, zone)), zone).isoformat()
        holds, shown = got == text, got
    if not holds:
        yield error("example-failed", f"{name} is {shown}, not {text}", node.span, hint)


def _places_written(text: str) -> int | None:
    """The decimal places of the plain decimal in `text`; None for a fraction, or a number with an exponent."""
    number = re.search(r"[0-9]*\.([0-9]*)|[0-9]+", text)
    if not number or re.match(r"[eE][-+0-9]|/[0-9]", text[number.end() :]):
        return None
    return len(number[1] or "")
