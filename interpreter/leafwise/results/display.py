"""A result at Python's prompt, and in a notebook."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import fields, is_dataclass
from decimal import Decimal
from fractions import Fraction
from html import escape
from typing import Any

from leafwise.diagnostics import counted
from leafwise.results.rows import FrameColumn, columns_of
from leafwise.values.numbers import decimal_text

_REPR_CHARACTERS = 240
_VALUE_CHARACTERS = 40
_CELL_CHARACTERS = 300
_MOST_ROWS = 60
_MOST_FINDINGS = 10


def short_repr(result: Any) -> str:
    """The fields that are set, as far as they fit. Failures and warnings are always counted."""
    values = {field.name: getattr(result, field.name) for field in fields(result) if not field.name.startswith("_")}
    failures, findings = values.pop("failures", ()), values.pop("diagnostics", ())
    shown: list[str] = []
    for name, value in values.items():
        if value in ((), "", {}, None):
            continue
        shown.append(f"{name}={_short(value)}")
        if len(", ".join(shown)) > _REPR_CHARACTERS:
            shown[-1] = "..."
            break
    counts = Counter(["failure"] * len(failures) + [finding.severity for finding in findings])
    shown += (counted(count, noun) for noun, count in counts.items())
    return f"<{type(result).__name__} {', '.join(shown)}>"


def _short(value: Any) -> str:
    if isinstance(value, tuple | list):
        is_brief = all(isinstance(item, str) for item in value) and len(repr(value)) <= _VALUE_CHARACTERS
        return repr(value) if is_brief else f"[{counted(len(value), 'item')}]"
    if isinstance(value, dict):
        entries = ", ".join(f"{key!r}: {_short(item)}" for key, item in value.items())
        return f"{{{_cut(entries, _REPR_CHARACTERS // 2)}}}"
    if is_dataclass(value):
        return _cut(repr(value), _REPR_CHARACTERS // 2)
    if isinstance(value, str):
        return repr(_cut(value, _VALUE_CHARACTERS))
    return _cut(decimal_text(value) if isinstance(value, Fraction) else str(value), _VALUE_CHARACTERS)


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 3]}..."


def notebook_html(result: Any, tables: Sequence[str]) -> str:
    """The result's own figures, the tables that have rows, and what went wrong or was assumed."""
    figures = (
        f'<span style="margin-left:1em">{escape(name)}: <b>{_cell_text(column.cells[0])}</b></span>'
        for name, column in columns_of(result, None).items()
        if column.cells[0] not in (None, "") and not name.endswith(("sha256", "template"))
    )
    blocks = [f"<p><b>{type(result).__name__}</b> {' '.join(figures)}</p>"]
    blocks += (_table_html(name, columns_of(result, name)) for name in tables)
    if template := getattr(result, "template", None):
        blocks.append(f"<pre>{escape(template)}</pre>")
    findings = [
        f"failed: customer {failure.customer}: {finding.message}"
        for failure in getattr(result, "failures", ())
        for finding in failure.diagnostics[:1]
    ]
    blocks.append(_findings_html(findings, "failures"))
    for severity in "error", "warning", "note":
        findings = [str(finding) for finding in getattr(result, "diagnostics", ()) if finding.severity == severity]
        blocks.append(_findings_html(findings, "diagnostics"))
    # Without these classes, Jupyter typesets whatever stands between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(blocks)}</div>'


def _table_html(name: str, columns: dict[str, FrameColumn]) -> str:
    filled = {
        heading: column
        for heading, column in columns.items()
        if any(cell not in (None, "") for cell in column.cells) and heading != "sha256"
    }
    if not filled:
        return ""
    sides = ["right" if column.cell_type in (Decimal, int) else "left" for column in filled.values()]

    def row(tag: str, cells: Iterable[object]) -> str:
        pairs = zip(cells, sides, strict=True)
        tagged = (f'<{tag} style="text-align:{side}">{_cell_text(cell)}</{tag}>' for cell, side in pairs)
        return f"<tr>{''.join(tagged)}</tr>"

    rows = list(zip(*(column.cells for column in filled.values()), strict=True))
    caption = name if len(rows) <= _MOST_ROWS else f"{name}: the first {_MOST_ROWS} of {len(rows):,}"
    body = "".join(row("td", cells) for cells in rows[:_MOST_ROWS])
    return (
        f'<table class="dataframe"><caption style="text-align:left;caption-side:top">{caption}</caption>'
        f"<thead>{row('th', filled)}</thead><tbody>{body}</tbody></table>"
    )


def _findings_html(findings: list[str], field: str) -> str:
    items = findings[:_MOST_FINDINGS]
    if len(findings) > _MOST_FINDINGS:
        items.append(f"{len(findings) - _MOST_FINDINGS:,} more are in .{field}")
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>" if items else ""


def _cell_text(cell: object) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, Decimal):
        return f"{cell:,f}"
    return "" if cell is None else escape(_cut(str(cell), _CELL_CHARACTERS))
