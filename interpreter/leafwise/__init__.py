"""Leafwise: an exact interpreter for utility tariffs. The names in `__all__` are the whole public surface."""

from importlib import import_module
from typing import TYPE_CHECKING

from leafwise.api.library import Library, load
from leafwise.diagnostics import Diagnostic, LeafwiseError, UsageError
from leafwise.results.bills import Bill, Billing, Line
from leafwise.results.evaluation import Evaluation, Value

if TYPE_CHECKING:
    from leafwise.results.audit import Audit
    from leafwise.results.batch import Batch
    from leafwise.results.check import Report
    from leafwise.results.diff import Comparison
    from leafwise.results.evaluation import Evaluation
    from leafwise.results.files_written import FilesWritten, ImportedBook
    from leafwise.results.impact import Impact
    from leafwise.results.inspection import Inspection
    from leafwise.results.listing import Listing
    from leafwise.results.revenue import DeterminantsTemplate, RevenueProof
    from leafwise.results.revision_details import RevisionDetails
    from leafwise.results.typical_bills import TypicalBills

__version__ = "1.0.0"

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

_RESULT_MODULES = (
    "audit",
    "batch",
    "check",
    "diff",
    "evaluation",
    "files_written",
    "impact",
    "inspection",
    "listing",
    "revenue",
    "revision_details",
    "typical_bills",
)


def __getattr__(name: str) -> type:
    """The results of the other commands are imported on first use, so that a bill does not wait for them."""
    if name in __all__:
        for module_name in _RESULT_MODULES:
            result_type: type | None = getattr(import_module(f"leafwise.results.{module_name}"), name, None)
            if result_type:
                return result_type
    raise AttributeError(f"module 'leafwise' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
