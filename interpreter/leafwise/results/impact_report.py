"""An impact as one page of HTML, which needs no other file and runs no script."""

import math
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from html import escape
from pathlib import Path
from string import Template

from leafwise.diagnostics import counted
from leafwise.results.figures import percent_text
from leafwise.results.impact import AmountChange, Bin, Impact, change_cells, percentile_cells
from leafwise.values.currencies import money_text
from leafwise.values.periods import Period

_WIDTH, _HEIGHT, _MARGIN = 820, 220, 40
_MOST_TICKS = 9
_RANK_NAMES = {0: "Lowest", 50: "Median", 100: "Highest"}


def report_html(impact: Impact) -> str:
    revenue, currency = impact.revenue, impact.currency
    figures = [("Change in revenue", money_text(revenue.change, currency, signed=True), percent_text(revenue.percent))]
    for title, count in ("Pay more", impact.pay_more), ("Pay less", impact.pay_less), ("No change", impact.unchanged):
        figures.append((title, f"{count:,}", f"{_share(count, impact.billed)} of customers"))
    errors = [finding.message for finding in impact.diagnostics if finding.severity == "error"]
    notes = [
        f"{finding.severity.title()}: {finding.message}"
        for finding in impact.diagnostics
        if finding.severity != "error"
    ]
    return Template(Path(__file__).with_suffix(".html").read_text(encoding="utf-8")).substitute(
        old=escape(impact.old),
        new=escape(impact.new),
        period=Period(impact.start, impact.end),
        customers=counted(impact.billed, "customer"),
        errors=f'<div class="errors"><p>{escape(errors[0])}.</p>{_list(errors[1:])}</div>' if errors else "",
        figures="".join(
            f"<div><dt>{title}</dt><dd>{figure}</dd><dd>{aside}</dd></div>" for title, figure, aside in figures
        ),
        charges=_changes("Charge", currency, impact.charges, revenue),
        histogram=_histogram(impact),
        percentiles=_table(
            ["Percentile", "Change", "Change in percent"],
            (percentile_cells(percentile, _RANK_NAMES, currency) for percentile in impact.percentiles),
        ),
        increases=_changes("Customer", currency, impact.increases)
        if impact.increases
        else "<p>No customer pays more.</p>",
        decreases=_changes("Customer", currency, impact.decreases)
        if impact.decreases
        else "<p>No customer pays less.</p>",
        notes=f"<h2>What the figures rest on</h2>{_list(dict.fromkeys(notes))}" if notes else "",
        revisions=_list(
            f"{used.book}, Leaf {used.leaf}, Revision {used.revision}: SHA-256 {used.sha256}"
            for used in impact.revisions
        ),
    )


def _share(part: int, whole: int) -> str:
    tenths = (2000 * part + whole) // (2 * whole) if whole else 0
    return f"{tenths // 10}.{tenths % 10}%"


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def _row(cells: list[str], tag: str = "td") -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>\n"


def _table(headings: list[str], rows: Iterable[list[str]], total: list[str] | None = None) -> str:
    foot = f"<tfoot>{_row(total)}</tfoot>" if total else ""
    return f"<table><thead>{_row(headings, 'th')}</thead><tbody>{''.join(map(_row, rows))}</tbody>{foot}</table>"


def _changes(subject: str, currency: str, changes: Iterable[AmountChange], total: AmountChange | None = None) -> str:
    headings = [subject, "Old", "New", "Change", "Percent"]
    return _table(
        headings,
        (change_cells(change, currency) for change in changes),
        change_cells(total, currency) if total else None,
    )


def _histogram(impact: Impact) -> str:
    if not impact.histogram:
        return "<p>No customer's bills change.</p>"
    caption = "Customers, by the change in what they pay over the period."
    caption += f" Not shown: {counted(impact.unchanged, 'customer')} with no change." if impact.unchanged else ""
    return (
        f'<figure><svg viewBox="0 0 {_WIDTH} {_HEIGHT + 60}" role="img" aria-label="{caption}">'
        f"{''.join(_bars(impact.histogram, impact.currency))}</svg><figcaption>{caption}</figcaption></figure>"
    )


def _bars(bins: tuple[Bin, ...], currency: str) -> Iterator[str]:
    pitch = min((_WIDTH - 2 * _MARGIN) // len(bins), 90)
    left, floor, tallest = (_WIDTH - pitch * len(bins)) // 2, _HEIGHT + 20, max(bar.customers for bar in bins)
    for position, bar in enumerate(bins):
        if not bar.customers:
            continue
        x, height = left + position * pitch, max(_HEIGHT * bar.customers // tallest, 1)
        bounds = [
            f"{word} {_edge(edge, currency)}"
            for word, edge in (("from", bar.low), ("below", bar.high))
            if edge is not None
        ]
        title = f"<title>{counted(bar.customers, 'customer')}: {', '.join(bounds)}</title>"
        box = f'x="{x + 1}" y="{floor - height}" width="{pitch - 2}" height="{height}"'
        yield f'<rect class="{_side(bar)}" {box}>{title}</rect>'
        yield f'<text class="count" x="{x + pitch // 2}" y="{floor - height - 5}">{bar.customers:,}</text>'
    yield from _axis(bins, left, pitch, floor, currency)


def _axis(bins: tuple[Bin, ...], left: int, pitch: int, floor: int, currency: str) -> Iterator[str]:
    yield f'<path d="M{left} {floor}h{pitch * len(bins)}"/>'
    for word, position, edge in ("lower", 0, bins[0].low), ("higher", len(bins) - 1, bins[-1].high):
        if edge is None:
            yield f'<text class="count" x="{left + position * pitch + pitch // 2}" y="{floor + 34}">any {word}</text>'
    edges = [*(bar.low for bar in bins), bins[-1].high]
    stride = math.ceil(len(edges) / _MOST_TICKS)
    first = edges.index(Decimal(0)) % stride if 0 in edges else 0
    for position in range(first, len(edges), stride):
        if (edge := edges[position]) is not None:
            x = left + position * pitch
            yield f'<path d="M{x} {floor}v5"/><text x="{x}" y="{floor + 20}">{_edge(edge, currency)}</text>'


def _side(bar: Bin) -> str:
    if bar.high is not None and bar.high <= 0:
        return "less"
    return "more" if bar.low is not None and bar.low >= 0 else "both"


def _edge(amount: Decimal, currency: str) -> str:
    return re.sub(r"\.0+$", "", money_text(amount, currency, signed=True))
