"""Findings as plain text, with the line at fault underlined."""

import re

from leafwise.diagnostics.findings import Diagnostic, Span

_WIDTH = 110
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """`text` without the control characters through which a file could drive a terminal."""
    return _CONTROLS.sub("\ufffd", text)


def render(finding: Diagnostic) -> str:
    lines = [f"{finding.severity}[{finding.code}]: {' '.join(finding.message.splitlines())}"]
    shown: Span | None = None
    for span in filter(None, (finding.span, *finding.related)):
        same_line = shown is not None and (shown.file, shown.line, shown.text) == (span.file, span.line, span.text)
        excerpt = _excerpt(span)
        if same_line and excerpt and len(span.text or "") <= _WIDTH:
            lines.append(excerpt[1])
        else:
            lines += [f"  {span}" + (f": {span.label}" if span.label and not excerpt else ""), *excerpt]
        shown = span
    if finding.hint:
        lines.append(f"  hint: {' '.join(finding.hint.splitlines())}")
    if finding.table:
        lines += ["", finding.table]
    return printable("\n".join(lines))


def _excerpt(span: Span) -> list[str]:
    if span.text is None or span.column is None:
        return []
    text = span.text.replace("\t", " ").rstrip()
    at = span.column - 1
    indent = len(text) - len(text.lstrip())
    start = min(indent, at) if len(text) <= _WIDTH else max(min(indent, at), at - _WIDTH // 2)
    shown = text[start : start + _WIDTH]
    marks = "^" * max(1, min(span.length, len(shown) - (at - start)))
    return [f"     {shown}", f"     {' ' * (at - start)}{marks} {span.label}".rstrip()]
