"""Chooses the reader for a tabular file, by its bytes and never by its name."""

from leafwise.books.text_files import decode
from leafwise.diagnostics import LeafwiseError, Span, error
from leafwise.readers.archives import ZIP_SIGNATURES, is_workbook
from leafwise.readers.files import DataFile
from leafwise.readers.tables.csv_files import read_csv
from leafwise.readers.tables.frames import read_parquet
from leafwise.readers.tables.table import TextTable
from leafwise.readers.tables.workbooks import read_workbook

_UNSUPPORTED: dict[bytes | tuple[bytes, ...], tuple[str, str]] = {
    ZIP_SIGNATURES: ("an archive, and not a table", "unpack it, or save the table as .xlsx or CSV"),
    b"\xd0\xcf\x11\xe0": ("an old Excel workbook, or one with a password", "save it as .xlsx or CSV, with no password"),
    b"%PDF": ("a PDF", "ask for the data as CSV, xlsx or Green Button XML"),
    b"\x1f\x8b": ("packed with gzip", "unpack it first"),
}


def read_table(file: DataFile, sheet: str = "", keys: tuple[str, ...] = ()) -> TextTable:
    """The headings and cells of a CSV, TSV, xlsx or Parquet file. `keys` are headings that mark the header."""
    if is_workbook(file):
        return read_workbook(file, sheet, keys)
    if file.data.startswith(b"PAR1"):
        return read_parquet(file)
    for signature, (kind, hint) in _UNSUPPORTED.items():
        if file.data.startswith(signature):
            raise LeafwiseError(error("unknown-layout", f"{file.name} is {kind}", Span(file.name), hint))
    return read_csv(decode(file.data, file.name), file.name, keys)
