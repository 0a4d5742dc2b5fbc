"""Reporting the customers who could not be billed, and findings that recur from customer to customer."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from leafwise.batch.customers.table import CustomerTable, name_customers
from leafwise.diagnostics import Code, Diagnostic, counted, error
from leafwise.results.batch import Failure

ERROR_COLUMNS = {
    "customer": "text",
    "code": "text",
    "message": "text",
    "file": "text",
    "line": "whole",
    "hint": "text",
}
_MOST_ALIKE = 10
_LAYOUT_CODES: frozenset[Code] = frozenset({
    "ambiguous-column", "ambiguous-date", "ambiguous-decimal", "ambiguous-location", "ambiguous-sheet",
    "ambiguous-time", "ambiguous-unit", "unit-mismatch", "unknown-column", "unknown-key", "unknown-layout",
    "unknown-location",
})  # fmt: skip


def common_errors(failures: list[Failure], table: CustomerTable) -> list[Diagnostic]:
    """The errors that stopped every customer alike, which are the run's and not any customer's.

    A customer whose row is unusable, or who has no readings, is no evidence either way.
    """
    if len(failures) < len(table):
        return []
    tried = [failure for position, failure in enumerate(failures) if position not in table.row_errors]
    if errors := _in_every(tried, table):
        return errors
    with_readings = [
        failure for failure in tried if all(finding.code != "missing-customer" for finding in failure.diagnostics)
    ]
    return [finding for finding in _in_every(with_readings, table) if finding.code in _LAYOUT_CODES]


def _in_every(failures: list[Failure], table: CustomerTable) -> list[Diagnostic]:
    common: dict[object, Diagnostic] | None = None
    for failure in failures:
        errors = _by_cause(failure, table, is_only_failure=len(failures) == 1)
        common = errors if common is None else {key: finding for key, finding in common.items() if key in errors}
        if not common:
            break
    return list((common or {}).values())


def _by_cause(failure: Failure, table: CustomerTable, *, is_only_failure: bool) -> dict[object, Diagnostic]:
    """The errors that are not about the customer's own cells, each under what makes two of them the same."""
    errors: dict[object, Diagnostic] = {}
    for finding in failure.diagnostics:
        if finding.span and table.holds(finding.span):
            continue
        if finding.code in _LAYOUT_CODES:
            # The message may quote the customer's first row.
            errors[finding.code, finding.hint] = finding
        elif not finding.customer:
            errors[finding.code, finding.cause or finding.message] = finding
        elif not is_only_failure:
            message = f"{finding.message}; so it is for every customer"
            errors[finding.code, finding.cause] = replace(finding, message=message)
    return errors


def write_errors(write: Callable[..., None], failures: list[Failure]) -> None:
    """Adds a row for each cause of each failure to a table that has the `ERROR_COLUMNS`."""
    rows = [
        {"customer": failure.customer, **finding.to_json(), "hint": finding.hint}
        for failure in failures
        for finding in failure.diagnostics
    ]
    write(*([row[name] for row in rows] for name in ERROR_COLUMNS))


def failure_findings(failures: list[Failure], customers: int, errors: Path | None) -> Iterator[Diagnostic]:
    """How many failed, and then the commonest causes."""
    if not failures:
        return
    message = f"{len(failures):,} of {counted(customers, 'customer')} could not be billed, and no total includes them"
    yield error("customers-failed", message, hint=f"{errors} has every cause" if errors else "")
    causes: dict[Diagnostic, dict[str, None]] = defaultdict(dict)
    for failure in failures:
        for finding in failure.diagnostics:
            causes[finding][failure.customer] = None
    for finding in sorted(causes, key=lambda cause: -len(causes[cause]))[:_MOST_ALIKE]:
        yield replace(finding, message=f"{name_customers(causes[finding])}: {finding.message}")


def first_few(findings: Iterable[Diagnostic]) -> Iterator[Diagnostic]:
    """A finding that recurs for customer after customer is shown for the first few, and counted for the rest."""
    alike: dict[object, list[Diagnostic]] = defaultdict(list)
    for finding in findings:
        is_from_book = finding.code in ("assumed", "noted", "default-used")
        alike[finding if is_from_book else (finding.code, finding.hint)].append(finding)
    for similar in alike.values():
        yield from similar[:_MOST_ALIKE]
        if rest := similar[_MOST_ALIKE:]:
            yield replace(rest[0], message=f"{rest[0].message} ({len(similar):,} findings are of this sort)")
