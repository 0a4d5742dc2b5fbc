"""The working that `--explain` shows, drawn as a tree."""

from collections.abc import Iterator

from leafwise.cli.output import table
from leafwise.results.bills import Working

_DEEPEST_SHOWN = 40


def tree_lines(rows: tuple[Working, ...]) -> Iterator[str]:
    has_sibling, open_depths = [], set[int]()
    for row in reversed(rows):
        has_sibling.append(row.depth in open_depths)
        open_depths = {depth for depth in open_depths if depth < row.depth} | {row.depth}
    bars: list[str] = []
    for position, (row, more) in enumerate(zip(rows, reversed(has_sibling), strict=True)):
        del bars[max(0, row.depth - 1) :]
        lead = "".join(bars[-_DEEPEST_SHOWN:]) + (("├─ " if more else "└─ ") if row.depth else "")
        bars += ["│  " if more else "   "] if row.depth else []
        has_parts = position + 1 < len(rows) and rows[position + 1].depth > row.depth
        under = "".join(bars[-_DEEPEST_SHOWN - 1 :]) + ("│ " if has_parts else "  ")
        yield f"{lead}{row.name} = {row.value}" + (f"   [{row.source}]" if row.source else "")
        yield from (f"{under}= {text}" for text in (row.formula, row.substituted) if text)
        yield from table([list(item) for item in row.items], "<>", under + "  ").splitlines()
