"""The working that `--explain` shows, and its drawing as a tree."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from leafwise.results.json_forms import InJson, Result
from leafwise.results.text_layout import table

_DEEPEST_SHOWN = 40


@dataclass(frozen=True)
class Working(Result):
    """One row of an explanation. A row's parts follow it, one deeper. The texts are for people, and may change."""

    depth: int
    name: str
    value: str
    formula: str = ""
    substituted: str = ""
    """The formula with the values put in."""
    source: str = ""
    items: tuple[tuple[str, str], ...] = ()
    """Labels and values, for a short series or a table."""
    note: str = ""
    """A remark in words, such as the hours that a sum covers."""


WorkingRows = Annotated[tuple[Working, ...], InJson(only_with="working")]


def tree_lines(rows: tuple[Working, ...]) -> Iterator[str]:
    bars: list[str] = []
    for position, (row, has_sibling) in enumerate(zip(rows, _have_later_siblings(rows), strict=True)):
        del bars[max(0, row.depth - 1) :]
        lead = "".join(bars[-_DEEPEST_SHOWN:])
        if row.depth:
            lead += "├─ " if has_sibling else "└─ "
            bars.append("│  " if has_sibling else "   ")
        has_parts = position + 1 < len(rows) and rows[position + 1].depth > row.depth
        indent = "".join(bars[-_DEEPEST_SHOWN - 1 :]) + ("│ " if has_parts else "  ")
        yield f"{lead}{row.name} = {row.value}" + (f"   [{row.source}]" if row.source else "")
        yield from (f"{indent}= {text}" for text in (row.formula, row.substituted) if text)
        if row.note:
            yield f"{indent}  {row.note}"
        yield from table([list(item) for item in row.items], "<>", indent + "  ").splitlines()


def _have_later_siblings(rows: tuple[Working, ...]) -> list[bool]:
    """For each row, whether another follows it under the same parent."""
    answers, open_depths = [], set[int]()
    for row in reversed(rows):
        answers.append(row.depth in open_depths)
        open_depths = {depth for depth in open_depths if depth < row.depth} | {row.depth}
    return answers[::-1]
