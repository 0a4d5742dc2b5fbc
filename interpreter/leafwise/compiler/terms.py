"""Formulas once their names are resolved and their units and shapes are known."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from leafwise.books.model import BillingMonth, ParsedFormula
from leafwise.compiler.aggregates import Aggregate
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Diagnostic, Span
from leafwise.syntax.printer import to_text
from leafwise.syntax.tree import Expr
from leafwise.values.fields import Data
from leafwise.values.integers import Mask


@dataclass(frozen=True, slots=True, eq=False)
class Site:
    """The part of a written formula that a term stands for."""

    formula: ParsedFormula
    expr: Expr

    @property
    def span(self) -> Span:
        return self.formula.span(self.expr)

    def __str__(self) -> str:
        text = to_text(self.expr)
        return text if len(text) <= 80 else f"{text[:77]}..."


@dataclass(frozen=True)
class Domain:
    """Where a function has no value."""

    excludes: Callable[..., Mask]
    explain: "Callable[[Sequence[Term]], Diagnostic]"


@dataclass(frozen=True, eq=False)
class Function:
    """An operator or a function. functions.py lists them all."""

    name: str
    rule: "Callable[[Sequence[Term]], Type]"
    """The result's type; raises if the arguments do not fit."""
    evaluate: Callable[..., Data]
    """On aligned arrays. Outside the domain it gives an arbitrary value."""
    arity: tuple[int, int] = (1, 1)
    signature: str = ""
    """Empty for an operator."""
    doc: str = ""
    domain: Domain | None = None


@dataclass(frozen=True, slots=True, eq=False)
class _Term:
    type: Type
    site: Site


@dataclass(frozen=True, slots=True, eq=False)
class Constant(_Term):
    value: Fraction | bool | str
    """A number is in base units, a date is its ordinal, and a time is its instant."""
    addends: "tuple[Term, ...]" = ()
    """For the end of a tier, the sizes that add up to it. A workbook gives each of them a cell."""


@dataclass(frozen=True, slots=True, eq=False)
class Ref(_Term):
    key: str
    """A key of the plan's definitions."""


@dataclass(frozen=True, slots=True, eq=False)
class Apply(_Term):
    """A function or an operator, applied element by element.

    `+` and `*` take any number of arguments; `a - b` adds `negate(b)`, and `a / b` multiplies by `invert(b)`.
    """

    function: Function
    arguments: "tuple[Term, ...]"


@dataclass(frozen=True, slots=True, eq=False)
class Logic(_Term):
    """`and` or `or`, worked from left to right, and only as far as it takes to settle the answer."""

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

    aggregate: Aggregate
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
class AsOf(_Term):
    """A value as it stood on a date."""

    value: "Term"
    date: "Term"
    prefix: str
    """The prefix of the scope in which it is written, whose own formulas are kept."""


@dataclass(frozen=True, slots=True, eq=False)
class Periodic(_Term):
    """A value worked once for each calendar month, quarter or year. Inside it, those periods stand for bills."""

    value: "Term"
    months: int


@dataclass(frozen=True, slots=True, eq=False)
class IsGiven(_Term):
    key: str


@dataclass(frozen=True, slots=True, eq=False)
class Billed(_Term):
    """The sum of rounded lines, with their signs as on the bill."""

    selectors: tuple[str, ...]
    """Each is a charge's key, or a used leaf's prefix for all the lines that it lists."""
    prefix: str
    """The prefix of the scope in which `billed` is written."""


@dataclass(frozen=True, slots=True, eq=False)
class BillFact(_Term):
    name: str
    billing_month: BillingMonth | None = None
    """That of the book in which it is written."""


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
    | AsOf
    | Periodic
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
        case Earlier() | Periodic():
            return (term.value,)
        case Lookup():
            return term.table, term.label
        case ReadAt():
            return term.series, term.time
        case AsOf():
            return term.value, term.date
    return ()


def subterms(term: Term) -> Iterator[Term]:
    """The term and all inside it, without following names."""
    pending = [term]
    while pending:
        subterm = pending.pop()
        yield subterm
        pending += reversed(operands(subterm))


def is_call(term: Term, *names: str) -> bool:
    """Whether the term applies one of these functions or operators."""
    return isinstance(term, Apply) and term.function.name in names


def is_written_zero(term: Term) -> bool:
    return isinstance(term, Constant) and term.value == 0
