"""The options that every job over many customers takes."""

from collections import abc
from collections.abc import Callable, Collection
from typing import Any, TypeAlias

from leafwise.billing.arguments import PathLike, PeriodOptions, has_dates, requested_periods
from leafwise.diagnostics import usage
from leafwise.values.periods import Period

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


def batch_periods(customers: CustomersLike, options: BatchOptions) -> list[Period] | None:
    """The bills of a table of customers. None for a table of bills, which has its own."""
    has_bills = options.get("bills") is not None
    if (customers is not None) == has_bills:
        raise usage("a batch takes a table of customers, or else a table of bills", "give one of the two")
    if has_bills and (has_dates(options) or options.get("monthly")):
        raise usage("a table of bills has its own read dates, and takes no period", "leave the period out")
    return None if has_bills else requested_periods(options)


def check_execution(options: BatchOptions) -> None:
    workers, scheduler = options.get("workers"), options.get("scheduler")
    if any(count is not None and count < 1 for count in (workers, options.get("chunk_size"))):
        raise usage("the workers and the chunk size must each be at least 1", "leave them out to have them chosen")
    if scheduler is not None and (not scheduler or workers):
        raise usage("a scheduler needs an address, and has its own workers", "give it alone, like tcp://HOST:8786")
