"""A result's table as a pandas or Polars DataFrame. Exact numbers stay decimals in both."""

from datetime import date, datetime, time
from decimal import Decimal
from importlib import import_module
from typing import Any

from leafwise.diagnostics import LeafwiseError, error
from leafwise.results.rows import FrameColumn, columns_of

_POLARS_DIGITS = 38


def pandas_frame(result: object, table: str | None) -> Any:
    try:
        pandas = import_module("pandas")
    except ImportError:
        hint = "run pip install pandas, or call to_polars(), which needs nothing more"
        raise LeafwiseError(error("missing-extra", "to_pandas() needs pandas", hint=hint)) from None

    def series(column: FrameColumn) -> Any:
        if column.cell_type in (date, datetime):
            zone = next((getattr(cell, "tzinfo", None) for cell in column.cells if cell), None)
            return pandas.Series(column.cells, dtype=pandas.DatetimeTZDtype("us", zone) if zone else "datetime64[us]")
        dtypes: dict[type, str] = {int: "Int64", bool: "boolean", str: "string"}
        return pandas.Series(column.cells, dtype=dtypes.get(column.cell_type, object))

    return pandas.DataFrame({name: series(column) for name, column in columns_of(result, table).items()})


def polars_frame(result: object, table: str | None) -> Any:
    import polars as pl  # Slow to import, and a notebook's user may want only pandas.

    def series(name: str, column: FrameColumn) -> pl.Series:
        present = [cell for cell in column.cells if cell is not None]
        if column.cell_type is Decimal:
            places = max([0, *(-cell.as_tuple().exponent for cell in present)])
            if any(cell.adjusted() + 1 + places > _POLARS_DIGITS for cell in present):
                message = f"the column {name} needs more than the {_POLARS_DIGITS} digits of a Polars decimal"
                raise LeafwiseError(error("limit", message, hint="call to_pandas(), or to_json()"))
            return pl.Series(name, column.cells, pl.Decimal(_POLARS_DIGITS, places))
        if column.cell_type is datetime:
            return pl.Series(name, column.cells, None if present else pl.Datetime)
        dtypes: dict[type, Any] = {int: pl.Int64, bool: pl.Boolean, str: pl.String, date: pl.Date, time: pl.Time}
        return pl.Series(name, column.cells, dtypes[column.cell_type])

    return pl.DataFrame([series(name, column) for name, column in columns_of(result, table).items()])
