"""Leafwise: an exact interpreter for utility tariffs. The names in `__all__` are the whole public surface."""

from leafwise.api.library import Library, load
from leafwise.diagnostics import Diagnostic, LeafwiseError, UsageError
from leafwise.results.batch import Batch
from leafwise.results.bills import Bill, Billing, Line
from leafwise.results.check import Report
from leafwise.results.diff import Comparison
from leafwise.results.evaluation import Evaluation, Value
from leafwise.results.files_written import FilesWritten, ImportedBook
from leafwise.results.impact import Impact
from leafwise.results.inspection import Inspection
from leafwise.results.listing import Listing
from leafwise.results.revision_details import RevisionDetails

__version__ = "1.0.0"

__all__ = [
    "Batch",
    "Bill",
    "Billing",
    "Comparison",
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
    "RevisionDetails",
    "UsageError",
    "Value",
    "load",
]
