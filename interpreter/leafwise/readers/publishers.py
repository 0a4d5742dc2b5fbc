"""Publishers whose files are recognised by their headings, and what those files leave unsaid."""

import numpy as np

from leafwise.readers.column_headings import words
from leafwise.readers.tables.table import TextTable
from leafwise.values.integers import Array
from leafwise.values.periods import DAY

# NYISO dispatches every five minutes, and an interval lasts up to ten when a run is missed.
DISPATCH = 300
LONGEST_DISPATCH = 600


def is_nyiso(table: TextTable) -> bool:
    """Whether the table is NYISO's: no one else has an LBMP by PTID or Time Stamp. It states no zone and no unit."""
    header_words = frozenset().union(*map(words, table.header))
    return "lbmp" in header_words and bool(header_words & {"ptid", "stamp"})


def dispatch_starts(ends: Array, wall_times: Array) -> Array:
    """The starts of NYISO's real-time prices. Each holds from the stamp before, or for five minutes after a gap."""
    distinct = np.unique(ends)
    before = np.append(distinct[0] - DAY, distinct)[np.searchsorted(distinct, ends)]
    since = np.minimum(ends - before, (wall_times - 1) % DAY + 1)
    return np.asarray(ends - np.where(since <= LONGEST_DISPATCH, since, DISPATCH))
