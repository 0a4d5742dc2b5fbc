"""Whether a dated value may run on from the bill for which it was given to the bills after."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import date
from typing import Literal, TypeVar

from leafwise.compiler.value_types import Type
from leafwise.values.dated import Dated
from leafwise.values.periods import Period
from leafwise.values.units import POWER

T = TypeVar("T")

Verdict = Literal["holds", "doubtful", "missing"]


@dataclass(slots=True, eq=False)
class InputUse:
    """What is known of an input, and of the bills, that tells a reading from a standing value."""

    standing: bool | None = None
    """What the input says of itself."""
    is_read_across_bills: bool = False
    reads: tuple[date, ...] = ()
    """The read dates that the caller has listed."""
    has_other_bills: bool = False
    """Whether one undated value would serve several of the bills that are asked for."""


def is_measured(kind: Type) -> bool:
    """Whether it is the sort of value that differs on every bill, so that one bill's says nothing of another's."""
    return kind.kind == "number" and (kind.dimension.accumulates or kind.dimension == POWER)


def verdict(dated: Dated[T], kind: Type, bill: Period, use: InputUse) -> Verdict:
    """Whether the value in force on a bill's first day is that bill's."""
    position = bisect_right(dated.starts, bill.start)
    if dated.by_bill and not use.standing:
        return "holds" if dated.starts[position - 1 : position + 1] == (bill.start, bill.end) else "missing"
    if use.standing or not position or dated.starts[position - 1] == bill.start:
        return "holds"
    if position < len(dated.starts) and dated.starts[position] in bill:
        # The value changes inside the bill, which has a finding of its own.
        return "holds"
    if use.standing is False:
        return "missing"
    if not is_measured(kind):
        return "holds"
    is_like_a_reading = kind.dimension.accumulates or use.is_read_across_bills
    starts = [start for start, value in zip(dated.starts, dated.values, strict=True) if value is not None]
    if _follow_reads(starts, bill, use.reads):
        return "missing" if is_like_a_reading else "doubtful"
    return "doubtful" if is_like_a_reading else "holds"


def _follow_reads(starts: list[date], bill: Period, reads: tuple[date, ...]) -> bool:
    """Whether several values start at listed meter reads, and at least half of the bills that they span have one."""
    listed = [start for start in starts if reads and reads[0] <= start <= reads[-1]]
    if len(listed) < 2 or not set(listed) <= set(reads):
        return False
    bills = bisect_right(reads, max(listed[-1], bill.start)) - bisect_left(reads, listed[0])
    return 2 * len(listed) >= bills
