"""A table of customers or of bills, from a file or from what a program hands over."""

import os
from collections import abc
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from leafwise import limits
from leafwise.batch.customers.large_csv import read_large_csv
from leafwise.batch.customers.table import CUSTOMER_HEADINGS
from leafwise.books.text_files import read_bytes
from leafwise.books.yaml_nodes import Scalar
from leafwise.books.yaml_reader import from_python
from leafwise.diagnostics import usage
from leafwise.readers import Column, DataFile, DiskFiles, Files, TextTable, read_table
from leafwise.readers.tables.frames import collected, frame_table, is_frame


@dataclass(frozen=True)
class HeldTable:
    """A table that is held in memory, with the files that its cells may name."""

    file: DataFile
    files: Files


def load_table(customers: Any, subject: str, keys: tuple[str, ...]) -> tuple[TextTable, Files]:
    """The table, and where the files that its cells name are looked for. `keys` are headings that mark its header."""
    origin = f"the {subject} given"
    if isinstance(customers, HeldTable):
        return read_table(customers.file, keys=keys), customers.files
    if isinstance(customers, str | os.PathLike):
        path = Path(customers)
        file = DataFile(str(path), read_bytes(path, limits.DATA_FILE_BYTES))
        return read_large_csv(file, keys) or read_table(file, keys=keys), DiskFiles(path.parent)
    if is_frame(customers):
        return frame_table(collected(customers), origin), DiskFiles(Path())
    if isinstance(customers, abc.Iterable) and not isinstance(customers, abc.Mapping):
        rows = [row if isinstance(row, abc.Mapping) else {CUSTOMER_HEADINGS[0]: row} for row in customers]
        names = dict.fromkeys(name for row in rows for name in row) or CUSTOMER_HEADINGS[:1]
        customers = {name: [row.get(name) for row in rows] for name in names}
    columns: list[Any] = list(customers.values()) if isinstance(customers, abc.Mapping) else [None]
    if (
        any(isinstance(column, str) or not isinstance(column, abc.Sized) for column in columns)
        or len(set(map(len, columns))) > 1
    ):
        raise usage(
            f"the {subject} are not a table", "pass a file, a frame, a list, or a dict of columns of one length"
        )
    table = TextTable.of(origin, [Column.of(str(name), map(_cell, cells)) for name, cells in customers.items()])
    return table, DiskFiles(Path())


def _cell(value: object) -> str:
    if isinstance(value, str) or (type(value) in (int, float) and value == value):
        return str(value).strip()
    if not isinstance(node := from_python(value, "the table given"), Scalar):
        raise usage("a cell of the table is not a single value", "give each label and month a column of its own")
    return node.text
