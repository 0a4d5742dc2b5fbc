"""What `diff` gives back, as text and as Markdown."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from leafwise.results.diff import Change, Comparison
from leafwise.results.text_layout import one_line, table, wrapped
from leafwise.values.currencies import USD, money_text

_WIDTH = 116


def _sections(comparison: Comparison) -> Iterator[tuple[str, list[Change], dict[str, list[str]]]]:
    """Each heading, with the changes to describe under it, and the names that are only listed, by what is said."""
    formulas = {(change.old, change.new, change.verdict) for change in comparison.formulas}
    for name, changes in comparison.sections.items():
        described, named = [], dict[str, list[str]]()
        for change in changes:
            if _is_unchanged(change):
                named.setdefault("equivalent", []).append(change.name)
            elif name == "charges" and not change.details and (change.old, change.new, change.verdict) in formulas:
                named.setdefault(f"{change.verdict}, as above", []).append(change.name)
            else:
                described.append(change)
        if changes:
            yield name.capitalize(), described, named


def _price_rows(comparison: Comparison) -> Iterator[list[str]]:
    for price in comparison.prices:
        yield list(map(one_line, (f"{price.name}: {price.title}" if price.title else price.name, price.was, price.now)))


def _is_unchanged(change: Change) -> bool:
    return change.verdict == "equivalent" and not change.renamed and not change.details


def _verdict_text(change: Change, code: Callable[[str], str]) -> str:
    if not change.renamed:
        return change.verdict
    verdict = "otherwise equivalent" if change.verdict == "equivalent" else change.verdict
    return f"renamed from {code(change.old or '')}, and {verdict}"


def _remarks(change: Change, comparison: Comparison, code: Callable[[str], str]) -> Iterator[str]:
    yield from map(code, change.details)
    if change.difference and change.is_difference_short:
        leaves, number = (
            {ref.rpartition("@")[0] for ref in (comparison.old, comparison.new)},
            comparison.new.rpartition("@")[2],
        )
        subject = f"Revision {number}" if len(leaves) == 1 else code(comparison.new)
        yield f"{subject} adds {code(change.difference)}"
    if witness := change.witness:
        yield f"was {code(witness.old)}, now {code(witness.new)}, {code(witness.text)}"


def _amounts_heading(comparison: Comparison) -> str:
    return "In dollars" if comparison.currency == USD.code else f"In {comparison.currency}"


def _amount_rows(comparison: Comparison) -> Iterator[list[str]]:
    subtotals = (replace(section, charge=f"Subtotal, {one_line(section.charge)}") for section in comparison.subtotals)
    for line in (*comparison.lines, *subtotals, comparison.total):
        if line:
            old, new = (
                "" if amount is None else money_text(amount, comparison.currency) for amount in (line.old, line.new)
            )
            yield [line.charge, old, new, money_text(line.difference, comparison.currency, signed=True)]


def text_lines(comparison: Comparison) -> Iterator[str]:
    yield f"From {comparison.old} to {comparison.new}"
    if comparison.prices:
        yield "\nPrices"
        yield table([["", "Was", "Now"], *_price_rows(comparison)], "<>>", "  ")
    for heading, changes, named in _sections(comparison):
        yield f"\n{heading}"
        for change in changes:
            yield f"  {change.name}: {_verdict_text(change, str)}"
            yield from (wrapped(remark, 6, _WIDTH) for remark in _remarks(change, comparison, str))
        yield from (wrapped(f"{verdict}: {', '.join(names)}", 2, _WIDTH) for verdict, names in named.items())
    if comparison.total:
        yield f"\n{_amounts_heading(comparison)}"
        yield table([["", "Old", "New", "Difference"], *_amount_rows(comparison)], "<>>>", "  ")


def _code(text: str) -> str:
    """A code span, in which a user's text can be neither a link, a mention nor HTML."""
    text = one_line(text)
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if "`" in text else f"`{text}`"


def markdown_lines(comparison: Comparison) -> Iterator[str]:
    yield f"### From {_code(comparison.old)} to {_code(comparison.new)}"
    if comparison.prices:
        yield "\n#### Prices\n\n| Price | Was | Now |\n|---|--:|--:|"
        for row in _price_rows(comparison):
            yield "| " + " | ".join(_code(cell).replace("|", r"\|") for cell in row) + " |"
    for heading, changes, named in _sections(comparison):
        yield f"\n#### {heading}\n"
        for change in changes:
            yield f"- {_code(change.name)}: {_verdict_text(change, _code)}"
            yield from (f"  - {remark}" for remark in _remarks(change, comparison, _code))
        yield from (f"- {verdict}: {', '.join(map(_code, names))}" for verdict, names in named.items())
    if comparison.total:
        yield f"\n#### {_amounts_heading(comparison)}\n\n| Charge | Old | New | Difference |\n|---|--:|--:|--:|"
        for charge, *amounts in _amount_rows(comparison):
            yield f"| {_code(charge)} | {' | '.join(amounts)} |".replace("$", r"\$")
    if comparison.diagnostics:
        yield "\n#### Findings\n"
        yield from dict.fromkeys(
            f"- {finding.severity}: {_code(finding.message)}" for finding in comparison.diagnostics
        )
