"""What `check` gives back, with its text."""

import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from leafwise.diagnostics import Diagnostic, counted
from leafwise.results.json_forms import Result


@dataclass(frozen=True)
class Report(Result):
    """What `check` found."""

    passed: bool
    files: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...]

    _frame = "diagnostics"


def note_lines(report: Report) -> Iterator[str]:
    """The notes, each under the name of its file."""
    file = None
    for finding in report.diagnostics:
        if finding.severity != "note":
            continue
        if finding.span and finding.span.file != file:
            file = finding.span.file
            yield file
        line = finding.span and finding.span.line
        yield textwrap.fill(f"{line or '':>5} note[{finding.code}]: {finding.message}", 110, subsequent_indent=" " * 8)
    if file:
        yield ""


def summary_line(report: Report) -> str:
    counts = Counter(finding.severity for finding in report.diagnostics)
    faults = ", ".join(counted(counts[severity], severity) for severity in ("error", "warning"))
    return f"{'Passed' if report.passed else 'Failed'}: {counted(len(report.files), 'file')}, {faults}."
