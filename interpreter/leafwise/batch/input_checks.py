"""Checks of a batch's inputs and column headings, made once before any customer is billed."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from leafwise.batch.customers.bill_rows import BILLED
from leafwise.batch.customers.bill_table import BillTable
from leafwise.batch.customers.column_inputs import heading_errors
from leafwise.batch.customers.table import CustomerTable
from leafwise.batch.intervals.shared_data_checks import owner_findings
from leafwise.batch.job import declarations, spellings_in
from leafwise.books.entries import METER_READS
from leafwise.books.yaml_nodes import Scalar, SourceFile
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, note, warning
from leafwise.engine.inputs import GivenInput
from leafwise.engine.run import Run
from leafwise.readers.column_headings import folded
from leafwise.readers.readings import is_amount

_TOTAL_WORDS = {"total", "amount", "charges", "charged", "cost"}
_FILLER_WORDS = {"bill", "billed", "invoice", "current", "due"}


def check_inputs(
    runs: list[Run], overrides: list[dict[str, GivenInput]], series_keys: list[Scalar], table: CustomerTable
) -> list[Diagnostic]:
    """`overrides` has the inputs set for each run alone, and `series_keys` names each customer's own series."""
    per_customer = {*(key.text for key in series_keys), *table.headings}
    for run, overridden in zip(runs, overrides, strict=True):
        if errors := list(_hidden_overrides(run, overridden, per_customer)):
            raise LeafwiseError(*errors)
    findings = [finding for run in runs for finding in run.inputs.open_all(run.plans)]
    findings += _unknown_names(runs, series_keys, table)
    declared = declarations(runs)
    for name, headings in table.headings.items():
        for declaration in declared.get(name, ()):
            findings += heading_errors(headings, declaration, table.file)
    for run, overridden in zip(runs, overrides, strict=True):
        reported = {name for finding in findings if finding.code == "unknown-input" for name in finding.inputs}
        findings += _unused_overrides(run, overridden, reported)
    return [*findings, *_shared_usage(runs, table)]


def _hidden_overrides(run: Run, overridden: Collection[str], per_customer: Collection[str]) -> Iterator[Diagnostic]:
    """An input that is set for one side must be the one that is read there, under any of its names."""
    given = run.inputs.given
    for spellings in spellings_in(run):
        names = [name for name, _ in spellings]
        if override := next((name for name in names if name in overridden), None):
            read = next(name for name in names if name in per_customer or name in given)
            if read in per_customer:
                message = f"each customer has their own {read}, so {override} cannot be set for one side"
                hint = "run a batch for each side instead, or leave the customers' column out with --ignore"
                yield error("bad-value", message, given[override].key.span, hint)
            elif read != override:
                message = f"{override} is set for one side, which would read the shared {read} instead"
                yield error("bad-value", message, given[override].key.span, f"set {read}")


def _unused_overrides(run: Run, overridden: dict[str, GivenInput], reported: set[str]) -> Iterator[Diagnostic]:
    """A shared input may be meant for another revision, but one that is set for a side is meant for that side."""
    read = {METER_READS, *declarations([run])}
    for name, given in overridden.items():
        if name not in read and name not in reported:
            message = f"{name} is set for the side of {run.plans[0].revision}, which does not read it"
            hint = "set it for the other side, or leave it out"
            yield warning("unknown-input", message, given.key.span, hint).about(name)


def _unknown_names(runs: list[Run], series_keys: list[Scalar], table: CustomerTable) -> Iterator[Diagnostic]:
    """Where two leaves are compared, a name is unknown only if neither has it."""
    column_keys = [Scalar(SourceFile(table.file), None, 0, name) for name in table.headings]
    by_key: dict[Scalar, list[Diagnostic | None]] = defaultdict(list)
    for run in runs:
        for key in (*(given.key for given in run.inputs.given.values()), *series_keys, *column_keys):
            by_key[key].append(next(run.inputs.unknown_inputs([key], run.plans), None))
    for key, findings in by_key.items():
        if not all(findings):
            continue
        mildest = max(filter(None, findings), key=lambda finding: finding.severity == "warning")
        if mildest.span == Span(table.file) and mildest.severity == "error":
            message = f"{mildest.message}, which {table.file} has a column for"
            mend = _billed_heading_hint(key.text, runs) if isinstance(table, BillTable) else ""
            hint = f"{mend or mildest.hint.removesuffix('?')}; or leave the column out with --ignore"
            mildest = error("unknown-column", message, mildest.span, hint).about(*mildest.inputs)
        yield mildest


def _billed_heading_hint(heading: str, runs: list[Run]) -> str:
    """How to head a column of a table of bills that seems to say what the utility charged."""
    for charge in (charge for run in runs for plan in run.plans for charge in plan.charges.values()):
        if folded(heading) in (folded(charge.definition.name), folded(charge.definition.title)):
            return f"if it is what the utility charged for that line, head it {BILLED}[{charge.definition.name}]"
    words = set(folded(heading).split())
    if words & _TOTAL_WORDS and words <= _TOTAL_WORDS | _FILLER_WORDS:
        return f"if it is the total that the utility charged, head it {BILLED}"
    return ""


def _shared_usage(runs: list[Run], table: CustomerTable) -> Iterator[Diagnostic]:
    """One customer's usage is easily given to all by mistake."""
    ids, usage_names = frozenset(table.ids), dict[str, None]()
    if len(ids) < 2:
        return
    shared_numbers = {
        run.inputs.given[name]: declared[0]
        for run in runs
        for name, declared in declarations([run]).items()
        if name in run.inputs.given and declared[0].kind == "number"
    }
    for given, declaration in shared_numbers.items():
        name = given.key.text
        if name in table.headings and table.filled(table.headings[name]).all():
            continue
        is_usage = declaration.is_series and is_amount(declaration.unit)
        if is_usage:
            usage_names[f"{name} (where its cell is blank)" if name in table.headings else name] = None
        yield from owner_findings(name, given.value, given.files, ids, is_usage=is_usage)
    if usage_names:
        hint = "for each customer's own, give the data a column headed customer"
        yield note("noted", f"all {len(ids):,} customers share the same {listed(usage_names)}", hint=hint)
