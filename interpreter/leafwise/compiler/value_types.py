"""The type of a value in a formula: its kind, its unit and its shape."""

from dataclasses import dataclass
from typing import Literal

from leafwise.books.model import Declaration
from leafwise.diagnostics import listed
from leafwise.values.periods import step_name
from leafwise.values.units import PURE, Dimension, Unit

Kind = Literal["number", "yes/no", "text", "date", "time"]

ORDERED: tuple[Kind, ...] = ("number", "date", "time")


@dataclass(frozen=True, slots=True)
class Type:
    kind: Kind = "number"
    dimension: Dimension = PURE
    step: int | None = None
    axes: tuple[str, ...] = ()
    declared_unit: Unit | None = None
    """The unit that a declaration gave it, to show it in."""
    choices: tuple[str, ...] = ()
    """All that a text can be, if that is known."""
    labels_of: str = ""
    """The axis whose labels a text takes: it is a choice or a schedule of that name."""
    is_schedule: bool = False
    any_unit: bool = False
    """A bare 0 is zero in every unit."""
    additive: bool = False
    """Whether it is a sum over the bill already. Only hints ask, since they come before there is a plan to share."""
    starts_late: bool = False
    """Whether it rests on a rolling span, and so has no value for the first intervals of a bill."""

    @staticmethod
    def of(name: str, declaration: Declaration) -> "Type":
        kind: Kind = (
            "yes/no" if declaration.kind == "window" else "text" if declaration.kind == "schedule" else declaration.kind
        )
        return Type(
            kind,
            declaration.unit.dimension,
            declaration.step,
            declaration.axes,
            declaration.unit if declaration.unit.text else None,
            declaration.choices,
            labels_of=name if kind == "text" else "",
            is_schedule=declaration.kind == "schedule",
        )

    @property
    def unit(self) -> Unit:
        return self.declared_unit or Unit.natural(self.dimension)

    @property
    def shape(self) -> str:
        """`per hour and bus`; empty for a single value."""
        words = (*([step_name(self.step)] if self.step else []), *self.axes)
        return f"per {listed(words)}" if words else ""

    def __str__(self) -> str:
        if self.kind == "number":
            return f"in {self.unit}" if self.dimension != PURE else "a pure number"
        return {"yes/no": "yes or no", "text": "text"}.get(self.kind, f"a {self.kind}")
