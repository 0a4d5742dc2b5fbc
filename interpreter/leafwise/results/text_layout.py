"""Tables and paragraphs in plain text."""

import textwrap


def table(rows: list[list[str]], align: str, indent: str = "") -> str:
    """Rows in columns; `align` has a `<` or `>` for each."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    cells = ([f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)] for row in rows)
    return "\n".join((indent + "  ".join(row)).rstrip() for row in cells)


def table_with_total(rows: list[list[str]], align: str, totals: int = 1) -> str:
    """An indented table, with a rule above so many of its last rows."""
    lines = table(rows, align, "  ").split("\n")
    lines.insert(-totals, "  " + "-" * (max(map(len, lines)) - 2))
    return "\n".join(lines)


def wrapped(text: str, indent: int, width: int) -> str:
    """A paragraph with a hanging indent. No name or formula is broken in the middle of a word."""
    pad = " " * indent
    return textwrap.fill(
        text, width, initial_indent=pad, subsequent_indent=pad + "  ", break_on_hyphens=False, break_long_words=False
    )


def one_line(text: str) -> str:
    return " ".join(text.split())
