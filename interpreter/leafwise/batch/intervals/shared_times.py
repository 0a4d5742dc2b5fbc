"""Times that many customers of one table have in common, so that they are read only once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from leafwise.diagnostics import Diagnostic
from leafwise.readers.readings import Channel, Readings
from leafwise.readers.times.interval_lengths import even_runs
from leafwise.values.integers import Array


def time_keys(frame: pl.DataFrame, names: tuple[str, ...]) -> pl.Series:
    """A whole number for each row, which differs where the cells of these columns do."""
    first = frame[names[0]]
    if len(names) == 1 and (first.dtype.is_temporal() or first.dtype.is_integer()) and not first.has_nulls():
        return first.to_physical()
    return pl.DataFrame([frame[name] for name in names]).hash_rows()


@dataclass(frozen=True, eq=False)
class SharedTimes:
    """The times of one customer's rows, each of which is one reading."""

    keys: Array
    """The `time_keys` of the rows."""
    rows: Array | slice
    """The row of each reading."""
    readings: Readings
    """In time order. Each customer's own numbers take the place of these."""
    channel: Channel
    findings: tuple[Diagnostic, ...]
    """What was assumed in choosing the channel."""

    @cached_property
    def _key_order(self) -> Array | None:
        """What sorts the keys. None if some repeat, as the autumn's local times do: only order tells those apart."""
        order = np.argsort(self.keys)
        return None if (np.diff(self.keys[order]) == 0).any() else order

    def rows_of(self, keys: Array) -> Array | slice | None:
        """For each reading, its row among another customer's, or -1 for a gap. None if their times differ."""
        if np.array_equal(keys, self.keys):
            return self.rows
        # With a quarter of the rows gone, the usual step between them might no longer be the same.
        if self._key_order is None or not 3 * len(self.keys) < 4 * len(keys) <= 4 * len(self.keys):
            return None
        order, rows = np.argsort(keys), np.full(len(self.keys), -1)
        matches = self._key_order[np.searchsorted(self.keys, keys[order], sorter=self._key_order) % len(self.keys)]
        rows[matches] = order
        if not np.array_equal(self.keys[matches], keys[order]) or (rows >= 0).sum() < len(keys):
            return None
        rows = rows[self.rows]
        # Gaps that recur evenly may be longer intervals.
        _, _, steps = even_runs(self.readings.starts[rows >= 0])
        if len(steps) and steps.min() != steps.max():
            return None
        # What is assumed of the times rests on the first and the last of them.
        assumed = any(finding.code == "assumed-time" for finding in (*self.findings, *self.readings.findings))
        return None if assumed and min(rows[0], rows[-1]) < 0 else rows
