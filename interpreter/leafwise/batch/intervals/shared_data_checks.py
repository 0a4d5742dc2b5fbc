"""Data that all customers would share, though it says that it is one customer's."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import Any

from leafwise.batch.intervals.data_files import LINE, data_paths, first_rows, frame_part
from leafwise.batch.intervals.layouts import owner_and_unit
from leafwise.books.yaml_nodes import Mapping, Node, Opaque
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, quoted, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import words
from leafwise.readers.files import DiskFiles, Files
from leafwise.readers.series.arrays import ORIGIN, as_values
from leafwise.readers.series.from_files import file_patterns
from leafwise.readers.tables.frames import frame_table, is_frame, is_pandas, python_values, series_name
from leafwise.readers.tables.table import TextTable

_OWNER = re.compile(r"(account|acct|cust|customer|client|meter|site|premise|service|mpan|nmi|esi|)(id|no|number|s)?")
_HEAD_ROWS = 60


def owner_findings(
    name: str, node: Node, files: Files, customers: Collection[str], *, is_usage: bool
) -> Iterator[Diagnostic]:
    """Usage that a column gives to a listed customer is refused. Any other mention of one draws a warning."""
    binding = as_values(node) if isinstance(node, Opaque) else node
    if not isinstance(binding, Mapping):
        return
    if not binding.entries.keys() & {"file", "values"}:
        for inner in binding.entries.values():
            yield from owner_findings(name, inner, files, customers, is_usage=is_usage)
        return
    data = python_values(binding)
    # The ordinary readers say what is wrong with data that cannot be opened.
    with suppress(LeafwiseError):
        if (settings := BindingKeys.of(binding)).locations:
            return
        for where, customer, is_sure in _mentions(_head(binding, data, files, settings), data, customers):
            message = f"{name} is shared by all customers, but {where} names customer {quoted(customer)}"
            hint = "for each customer's own data, give it a column headed customer, as a shared input"
            if is_sure and is_usage:
                hint += f"; to bill everyone on this, drop the column or set location: {customer}"
                yield error("ambiguous-location", message, binding.span, hint)
            else:
                yield warning("assumed-column", message, binding.span, hint)


def _head(binding: Mapping, data: Any, files: Files, settings: BindingKeys) -> TextTable | None:
    if "file" in binding.entries and isinstance(files, DiskFiles):
        return first_rows(data_paths(file_patterns(binding), files)[0], settings.sheet)
    if is_pandas(data):
        head = data.iloc[:_HEAD_ROWS]
        return frame_table(head if head.ndim == 2 else head.to_frame(), ORIGIN)
    if is_frame(data):
        return frame_table(frame_part(data.head(_HEAD_ROWS), ORIGIN).rows.drop(LINE).collect(), ORIGIN)
    return None


def _mentions(head: TextTable | None, data: Any, customers: Collection[str]) -> Iterator[tuple[str, str, bool]]:
    """Where the data names a customer, whom, and whether that is sure. A column of row numbers may do so by chance."""
    owner, _ = owner_and_unit(series_name(data), customers)
    if owner and owner in customers:
        yield "the series", owner, False
    if head is None:
        return
    for column in head.columns:
        texts = [text for text in column.texts if text]
        if _is_about_owners(column.name) and (named := [text for text in texts if text in customers]):
            yield f"column {quoted(column.name)} of {head.name}", named[0], 2 * len(texts) <= len(head)
    for line in filter(_is_about_owners, head.title):
        if named := [text for text in re.split(r"[\s:,;#]+", line) if text and text in customers]:
            yield f"the title of {head.name}", named[0], False


def _is_about_owners(heading: str) -> bool:
    return any(map(_OWNER.fullmatch, words(heading) - {"s"}))
