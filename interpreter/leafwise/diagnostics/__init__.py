"""Findings as data, and their renderings."""

from leafwise.diagnostics.findings import (
    Code,
    Diagnostic,
    LeafwiseError,
    Severity,
    Span,
    UsageError,
    distinct,
    error,
    has_errors,
    note,
    usage,
    warning,
)
from leafwise.diagnostics.wording import counted, listed, nearest, quoted, suggestion

__all__ = [
    "Code",
    "Diagnostic",
    "LeafwiseError",
    "Severity",
    "Span",
    "UsageError",
    "counted",
    "distinct",
    "error",
    "has_errors",
    "listed",
    "nearest",
    "note",
    "quoted",
    "suggestion",
    "usage",
    "warning",
]
