"""Users' files to series."""

from leafwise.readers.files import DataFile, DiskFiles, Files, HeldFiles
from leafwise.readers.series.bindings import open_series
from leafwise.readers.series.channel_choice import UnitConflict
from leafwise.readers.series.dated_tables import open_dated, open_read_dates
from leafwise.readers.series.resampling import MeasuredSeries
from leafwise.readers.tables.file_types import read_table
from leafwise.readers.tables.table import Column, TextTable

__all__ = [
    "Column",
    "DataFile",
    "DiskFiles",
    "Files",
    "HeldFiles",
    "MeasuredSeries",
    "TextTable",
    "UnitConflict",
    "open_dated",
    "open_read_dates",
    "open_series",
    "read_table",
]
