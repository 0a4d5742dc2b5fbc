"""Formulas once their names are resolved and their units and shapes are known."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from leafwise.books.model import Declaration, ParsedFormula
from leafwise.diagnostics import Span, listed
from leafwise.syntax.printer import to_text
from leafwise.syntax.tree import Expr
from leafwise.values.periods import step_name
from leafwise.values.units import PURE, Dimension, Unit

if TYPE_CHECKING:
    from leafwise.compiler.aggregates import Aggregate
    from leafwise.compiler.functions import Function

Kind = Literal["number", "yes/no", "text", "date", "time"]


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
    """Whether it is a sum over a bill's intervals, so that its value for the bill is the sum of its parts' values."""

    @staticmethod
    def of(name: str, declared: Declaration) -> "Type":
        kind: Kind = "yes/no" if declared.kind == "window" else "text" if declared.kind == "schedule" else declared.kind
        return Type(
            kind,
            declared.unit.dimension,
            declared.step,
            declared.axes,
            declared.unit if declared.unit.text else None,
            declared.choices,
            labels_of=name if kind == "text" else "",
            is_schedule=declared.kind == "schedule",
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


@dataclass(frozen=True, slots=True, eq=False)
class Site:
    """The part of a written formula that a term stands for."""

    written: ParsedFormula
    expr: Expr

    @property
    def span(self) -> Span:
        return self.written.span(self.expr)

    def __str__(self) -> str:
        text = to_text(self.expr)
        return text if len(text) <= 80 else f"{text[:77]}..."


@dataclass(frozen=True, slots=True, eq=False)
class _Term:
    type: Type
    site: Site


@dataclass(frozen=True, slots=True, eq=False)
class Constant(_Term):
    value: Fraction | bool | str
    """A number is in base units, a date is its ordinal, and a time is its instant."""


@dataclass(frozen=True, slots=True, eq=False)
class Ref(_Term):
    key: str
    """In the plan's definitions."""


@dataclass(frozen=True, slots=True, eq=False)
class Apply(_Term):
    """Element by element. `+` and `*` take any number of arguments; `a - b` adds `negate(b)`, and `a / b` multiplies
    by `invert(b)`."""

    function: "Function"
    arguments: "tuple[Term, ...]"


@dataclass(frozen=True, slots=True, eq=False)
class Logic(_Term):
    """From left to right, and only as far as it takes to settle the answer."""

    operator: Literal["and", "or"]
    operands: "tuple[Term, ...]"


@dataclass(frozen=True, slots=True, eq=False)
class Choose(_Term):
    arms: "tuple[tuple[Term, Term], ...]"
    otherwise: "Term"


@dataclass(frozen=True, slots=True, eq=False)
class Fallback(_Term):
    """The first option whose data is neither missing nor empty."""

    options: "tuple[Term, ...]"


@dataclass(frozen=True, slots=True, eq=False)
class Reduce(_Term):
    """An aggregate. It keeps the axes and the step of its type, and gathers up the rest."""

    aggregate: "Aggregate"
    value: "Term"
    where: "Term | None" = None
    weight: "Term | None" = None
    groups: "tuple[Term, ...]" = ()
    """Schedules, each of which adds the axis of its labels."""
    bills: range | None = None
    """Gather over the bills so many back (0 is this one), and over nothing else."""


@dataclass(frozen=True, slots=True, eq=False)
class Earlier(_Term):
    value: "Term"
    bills_back: int


@dataclass(frozen=True, slots=True, eq=False)
class Lookup(_Term):
    table: "Term"
    axis: str
    label: "Term"


@dataclass(frozen=True, slots=True, eq=False)
class ReadAt(_Term):
    series: "Term"
    time: "Term"


@dataclass(frozen=True, slots=True, eq=False)
class IsGiven(_Term):
    key: str


@dataclass(frozen=True, slots=True, eq=False)
class Billed(_Term):
    """The sum of rounded lines, with their signs as on the bill."""

    selectors: tuple[str, ...]
    """Each is a charge's key, or a used leaf's prefix for all the lines that it lists."""
    prefix: str
    """That of the scope in which it is written."""


@dataclass(frozen=True, slots=True, eq=False)
class BillFact(_Term):
    name: str


Term = (
    Constant
    | Ref
    | Apply
    | Logic
    | Choose
    | Fallback
    | Reduce
    | Earlier
    | Lookup
    | ReadAt
    | IsGiven
    | Billed
    | BillFact
)


def operands(term: Term) -> tuple[Term, ...]:
    match term:
        case Apply():
            return term.arguments
        case Logic():
            return term.operands
        case Choose():
            return (*(part for arm in term.arms for part in arm), term.otherwise)
        case Fallback():
            return term.options
        case Reduce():
            return (term.value, *filter(None, (term.where, term.weight)), *term.groups)
        case Earlier():
            return (term.value,)
        case Lookup():
            return term.table, term.label
        case ReadAt():
            return term.series, term.time
    return ()


def subterms(term: Term) -> Iterator[Term]:
    """The term and all inside it, without following names."""
    pending = [term]
    while pending:
        yield (found := pending.pop())
        pending += reversed(operands(found))
