"""The options that every job over many customers takes."""

from collections import abc
from collections.abc import Callable, Collection
from typing import Any, TypeAlias

from leafwise.billing.arguments import PathLike, PeriodOptions

CustomersLike: TypeAlias = "PathLike | abc.Mapping[str, Any] | abc.Sequence[Any] | Any"
"""A CSV, xlsx or Parquet file; a pandas or Polars frame; a mapping of columns; or a list of customers, or of rows."""


class BatchOptions(PeriodOptions, total=False):
    bills: CustomersLike
    """A table with a row for each bill, in place of the customers and the period."""
    out: PathLike | None
    """The CSV or Parquet file to write."""
    errors: PathLike | None
    """The table in which to list the customers who could not be billed."""
    ignore: Collection[str]
    """Columns of the customers table that are not inputs."""
    workers: int | None
    """The most processes to use on this machine."""
    scheduler: str | None
    """The address of a Dask cluster to use instead."""
    chunk_size: int | None
    """How many customers are billed at once."""
    progress: Callable[[str, int, int], None] | None
    """Called with the name of a stage, how much of it is done, and how much there is."""
