"""Any tabular file, recognised by its bytes and never by its name."""

from leafwise.books.text_files import decode
from leafwise.diagnostics import LeafwiseError, Span, error
from leafwise.readers.archives import is_workbook, is_zip
from leafwise.readers.files import DataFile
from leafwise.readers.tables.csv_files import read_delimited
from leafwise.readers.tables.frames import read_parquet
from leafwise.readers.tables.table import TextTable
from leafwise.readers.tables.workbooks import read_workbook

_FOREIGN = {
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
    foreign = next((said for mark, said in _FOREIGN.items() if file.data.startswith(mark)), None)
    if is_zip(file):
        foreign = "an archive, and not a table", "unpack it, or save the table as .xlsx or CSV"
    if foreign:
        raise LeafwiseError(error("unknown-layout", f"{file.name} is {foreign[0]}", Span(file.name), foreign[1]))
    return read_delimited(decode(file.data, file.name), file.name, keys)
