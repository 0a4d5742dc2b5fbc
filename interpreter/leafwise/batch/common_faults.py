"""Telling a run that is at fault from customers who are."""

import re
from dataclasses import replace

from leafwise.batch.customers.table import CustomerTable
from leafwise.diagnostics import Diagnostic, quoted
from leafwise.results.batch import Failure

_ROW = re.compile(r"\brows? [0-9,]+( and [0-9,]+)?")
_OF_LAYOUT = ("ambiguous-", "unknown-layout", "unknown-column", "unknown-location", "unknown-key", "unit-mismatch")


def common_faults(failures: list[Failure], customer_table: CustomerTable) -> list[Diagnostic]:
    """What stopped every customer alike. A customer whose row is unusable, or who has no readings, tells nothing."""
    if len(failures) < len(customer_table):
        return []
    tried = [failure for at, failure in enumerate(failures) if at not in customer_table.flaws]
    with_readings = [each for each in tried if all(found.code != "missing-customer" for found in each.diagnostics)]
    return _shared(tried, customer_table) or [
        each for each in _shared(with_readings, customer_table) if _is_of_layout(each)
    ]


def _shared(failures: list[Failure], customer_table: CustomerTable) -> list[Diagnostic]:
    common: dict[object, Diagnostic] | None = None
    for failure in failures:
        own = _impersonal(failure, customer_table, is_alone=len(failures) == 1)
        common = own if common is None else {key: found for key, found in common.items() if key in own}
        if not common:
            break
    return list((common or {}).values())


def _impersonal(failure: Failure, customer_table: CustomerTable, *, is_alone: bool) -> dict[object, Diagnostic]:
    """The errors that are not about this customer's own cells, each under what makes two of them the same."""
    named, kept = f" for customer {quoted(failure.customer)}", dict[object, Diagnostic]()
    for found in failure.diagnostics:
        if found.span and (
            found.span.file == customer_table.file or found.span.file.startswith(f"{customer_table.file}, column ")
        ):
            continue
        if _is_of_layout(found):
            # The message may quote the customer's first row.
            kept[found.code, found.hint] = replace(found, message=found.message.replace(named, ""))
        elif named not in found.message:
            kept[found.code, _ROW.sub("", found.message)] = found
        elif not is_alone:
            likewise = replace(found, message=f"{found.message}; so it is for every customer")
            kept[found.code, _ROW.sub("", found.message.replace(named, ""))] = likewise
    return kept


def _is_of_layout(found: Diagnostic) -> bool:
    return found.code.startswith(_OF_LAYOUT)
