"""Finds the errors that stopped every customer alike, which are the run's and not any customer's."""

from dataclasses import replace

from leafwise.batch.customers.table import CustomerTable
from leafwise.diagnostics import Code, Diagnostic
from leafwise.results.batch import Failure

_LAYOUT_CODES: frozenset[Code] = frozenset({
    "ambiguous-column", "ambiguous-date", "ambiguous-decimal", "ambiguous-location", "ambiguous-sheet",
    "ambiguous-time", "ambiguous-unit", "unit-mismatch", "unknown-column", "unknown-key", "unknown-layout",
    "unknown-location",
})  # fmt: skip


def common_errors(failures: list[Failure], table: CustomerTable) -> list[Diagnostic]:
    """A customer whose row is unusable, or who has no readings, is no evidence either way."""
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
