"""Leafwise: an exact interpreter for utility tariffs. The names in `__all__` are the whole public surface."""

from leafwise.api.library import Library, load
from leafwise.diagnostics import Diagnostic, LeafwiseError, UsageError
from leafwise.results.batch import Batch, Impact
from leafwise.results.bills import Bill, Billing, Evaluation, Line, Report, Value
from leafwise.results.diff import Comparison

__version__ = "1.0.0"

__all__ = [
    "Batch",
    "Bill",
    "Billing",
    "Comparison",
    "Diagnostic",
    "Evaluation",
    "Impact",
    "LeafwiseError",
    "Library",
    "Line",
    "Report",
    "UsageError",
    "Value",
    "load",
]
