"""Detects readings that are a meter register's running total, and not the use in each interval."""

from dataclasses import replace

import numpy as np

from leafwise.diagnostics import warning
from leafwise.readers.readings import Flag, Readings
from leafwise.values.exact import Exact
from leafwise.values.integers import Mask

_FEWEST_READINGS = 24


def check_for_register(readings: Readings, origin: str) -> Readings:
    """The readings, with a warning if they never fall."""
    usable = np.flatnonzero(~readings.flagged(Flag.UNUSED))
    if len(usable) < _FEWEST_READINGS:
        return readings
    by_customer = readings.numbers.moved(np.atleast_2d)
    # The first few readings clear nearly every customer, at little cost.
    suspects = _rises(by_customer.moved(lambda array: array[:, usable[:_FEWEST_READINGS]]), least_share=0)
    if suspects.any():
        suspects[suspects] = _rises(by_customer.moved(lambda array: array[suspects][:, usable]), least_share=0.25)
    if not suspects.any():
        return readings
    readings.require_one_customer(suspects)
    message = f"the readings in {origin} never fall, like a register's running total, but each is billed in full"
    finding = warning("assumed-column", message, hint="if they are a running total, give the use in each interval")
    return replace(readings, findings=(*readings.findings, finding))


def _rises(numbers: Exact, least_share: float) -> Mask:
    """The rows that never fall. With a `least_share`, they must also rise at more than that share of their steps."""
    rows = numbers.numerators().array
    earlier, later = rows[:, :-1], rows[:, 1:]
    rises = np.asarray((later >= earlier).all(axis=1))
    return rises & ((later > earlier).mean(axis=1) > least_share) if least_share else rises
