"""Leafwise: an exact interpreter for utility tariffs.

The public surface is the names in `__all__`, and the types that results hold, in `leafwise.result_types`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from leafwise.api.library import Library, load
    from leafwise.diagnostics import Diagnostic, LeafwiseError, UsageError
    from leafwise.results.audit import Audit
    from leafwise.results.batch import Batch
    from leafwise.results.bills import Bill, Billing, Line
    from leafwise.results.check import Report
    from leafwise.results.diff import Comparison
    from leafwise.results.evaluation import Evaluation, Value
    from leafwise.results.files_written import FilesWritten, ImportedBook
    from leafwise.results.impact import Impact
    from leafwise.results.inspection import Inspection
    from leafwise.results.listing import Listing
    from leafwise.results.revenue import DeterminantsTemplate, RevenueProof
    from leafwise.results.revision_details import RevisionDetails
    from leafwise.results.typical_bills import TypicalBills

__version__ = "1.1.0"

__all__ = [
    "Audit",
    "Batch",
    "Bill",
    "Billing",
    "Comparison",
    "DeterminantsTemplate",
    "Diagnostic",
    "Evaluation",
    "FilesWritten",
    "Impact",
    "ImportedBook",
    "Inspection",
    "LeafwiseError",
    "Library",
    "Line",
    "Listing",
    "Report",
    "RevenueProof",
    "RevisionDetails",
    "TypicalBills",
    "UsageError",
    "Value",
    "load",
]

_MODULES = (
    "diagnostics",
    "api.library",
    "results.bills",
    "results.evaluation",
    "results.audit",
    "results.batch",
    "results.check",
    "results.diff",
    "results.files_written",
    "results.impact",
    "results.inspection",
    "results.listing",
    "results.revenue",
    "results.revision_details",
    "results.typical_bills",
)


def __getattr__(name: str) -> object:
    """Each name is imported on first use, so that a program waits only for what it calls."""
    if name in __all__:
        for module_name in _MODULES:
            if value := getattr(import_module(f"leafwise.{module_name}"), name, None):
                globals()[name] = value
                return value
    raise AttributeError(f"module 'leafwise' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
