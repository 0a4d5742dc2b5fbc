"""Tables that come in blocks, each headed by its direction of flow, as one table with a column of those headings."""

from dataclasses import replace

import numpy as np

from leafwise.readers.column_headings import DELIVERED_WORDS, RECEIVED_WORDS, TIME_WORDS, words
from leafwise.readers.tables.table import Column, TextTable
from leafwise.values.integers import Array

BLOCK_HEADING = "heading of the block"
_DIRECTIONS = DELIVERED_WORDS | RECEIVED_WORDS


def with_block_headings(table: TextTable, repeats: Array) -> TextTable:
    """`repeats` are the lines at which the first headings came again. A table of one block is returned as it is."""
    times, *others = table.columns
    if not words(times.name) & TIME_WORDS or not words(" ".join(table.header)) & _DIRECTIONS:
        return table
    is_heading = times.where(lambda text: text[:1].isalpha() and words(text) & TIME_WORDS)
    is_heading &= np.any([column.where(str.strip) for column in others], axis=0) if is_heading.any() else False
    rows = np.flatnonzero(is_heading).tolist()
    changed = [column for column in others if any(column[row].split() != column.name.split() for row in rows)]
    if len(changed) != 1:
        return table
    values = changed[0]
    headings = [values.heading] * (1 + len(repeats)) + [" ".join(values[row].split()) for row in rows]
    if not all(words(heading) & _DIRECTIONS for heading in headings):
        return table
    lines = np.concatenate([[0], repeats, table.lines[rows]])
    order = np.argsort(lines, kind="stable")
    blocks = Column.of(BLOCK_HEADING, headings)
    blocks = replace(blocks, codes=blocks.codes[order][np.searchsorted(lines[order], table.lines, side="right") - 1])
    columns = (replace(column, name="value", detail="") if column is values else column for column in table.columns)
    return replace(table, columns=(*columns, blocks)).taken(np.flatnonzero(~is_heading))
