"""Replacing figures in a file's text, with its comments and layout kept."""

from leafwise.diagnostics import Span


def is_spelt(span: Span, text: str) -> bool:
    """Whether the file has exactly `text` at this place. An escape, an anchor or a line break can hide it."""
    start = (span.column or 1) - 1
    return (span.text or "")[start : start + span.length] == text


def with_edits(old_lines: list[str], edits: dict[Span, str]) -> list[str]:
    lines = list(old_lines)
    for span in sorted(edits, key=lambda span: span.column or 0, reverse=True):
        line, column = (span.line or 1) - 1, (span.column or 1) - 1
        lines[line] = lines[line][:column] + edits[span] + lines[line][column + span.length :]
    return lines
