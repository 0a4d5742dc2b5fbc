"""Where a workbook goes. The code that builds one is imported only when it is asked for."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TypeAlias

from leafwise.billing.arguments import Given, PathLike
from leafwise.billing.output_paths import guard_inputs, output_path
from leafwise.diagnostics import usage

if TYPE_CHECKING:
    from leafwise.workpapers.sheets import Workbook

WorkbookOut: TypeAlias = "PathLike | BinaryIO | None"
"""A file whose name ends in .xlsx, or a binary stream."""


def workbook_path(out: WorkbookOut, given: Given, table: object = None) -> Path | None:
    """The file, if `out` is one. Raises before any work is done, if it is no place for a workbook."""
    if out is None or hasattr(out, "write"):
        return None
    if not isinstance(out, str | os.PathLike):
        raise usage("`out` is neither a file's name nor a binary stream", "pass a path that ends in .xlsx")
    path = output_path(out, (".xlsx",))
    assert path
    guard_inputs([path], table, list(given.values()))
    return path


def write_workbook(workbook: "Workbook", out: "PathLike | BinaryIO") -> None:
    from leafwise.results.output_files import written_whole
    from leafwise.workpapers.xlsx import xlsx_bytes

    data = xlsx_bytes(workbook)
    if isinstance(out, str | os.PathLike):
        with written_whole(Path(out), overwrite=True) as scratch:
            scratch.write_bytes(data)
    else:
        out.write(data)
