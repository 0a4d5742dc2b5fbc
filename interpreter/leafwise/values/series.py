"""What the engine asks of interval data, wherever it comes from."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal, Protocol

from leafwise.diagnostics import Diagnostic, quoted
from leafwise.values.exact import Exact
from leafwise.values.integers import Mask
from leafwise.values.periods import Grid, Period
from leafwise.values.units import Unit


@dataclass(frozen=True, slots=True, eq=False)
class Fault:
    """Elements of an array that hold no true number. It becomes an error only if a result depends on one of them."""

    kind: Literal["missing", "empty", "required", "invalid"]
    """`otherwise` answers for missing data, and for an aggregate of nothing. It never answers for what is invalid, or
    for what is required: data that is missing from the very intervals that are being billed."""
    mask: Mask
    """Has no axes, or all the axes of the array, any of which may have length 1."""
    explain: Callable[[int], Diagnostic]
    """The error, for the customer at this position (0 where there is only one)."""
    is_left_out: bool = False
    """Whether every aggregate passes over these elements, as it does a rolling span that starts before the bill."""


@dataclass(frozen=True, slots=True)
class Label:
    """One position along a named axis. A bus has its name, and its PTID as an alias.

    Data that holds one series and does not say whose it is has one label, with an empty name.
    """

    name: str
    aliases: tuple[str, ...] = ()

    def matches(self, text: str) -> bool:
        return text.casefold() in (spelling.casefold() for spelling in (self.name, *self.aliases))


@dataclass(frozen=True)
class SeriesSpec:
    """An input as a revision declares it, for the reader that has to supply it."""

    name: str
    unit: Unit
    zone: tzinfo
    step: int | None = None
    axis: str | None = None
    """The named axis, such as `bus`, along which it also varies."""
    period: Period | None = None
    """All that is being billed: what a `total` is spread over."""
    customer: str = ""
    """In a batch, the customer whose rows are being read."""

    def name_data(self, name: str) -> str:
        """What a message calls the data of this name."""
        return f"{name} for customer {quoted(self.customer)}" if self.customer else name


@dataclass(slots=True, eq=False)
class Sample:
    """A series on a grid, in base units. Its axes are customer (if any), the named axis (if any), and time."""

    numbers: Exact
    faults: tuple[Fault, ...] = ()
    findings: tuple[Diagnostic, ...] = ()
    """Warnings and notes that a result which uses this sample must carry."""


class Series(Protocol):
    @property
    def origin(self) -> str:
        """Where the values come from, as an explanation shows it."""

    @property
    def labels(self) -> tuple[Label, ...] | None:
        """The positions along the named axis; None if there is no such axis."""

    def sample(self, grid: Grid) -> Sample:
        """The values on `grid`, which has the input's step, and may lie outside the billed period."""
