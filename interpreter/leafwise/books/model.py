"""What a book and a revision say, with the places where they say it."""

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, tzinfo
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from leafwise.books.calendar_reader import Calendar
from leafwise.books.yaml_nodes import Mapping, Node, Scalar, parse_yes_no
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error
from leafwise.syntax.tree import Assertion, Expr
from leafwise.values.calendars import Schedule, Window
from leafwise.values.currencies import Currency
from leafwise.values.dated import Dated
from leafwise.values.units import NO_UNIT, Unit, money_unit
from leafwise.values.vocabulary import Vocabulary

Kind = Literal["number", "text", "yes/no", "date", "time", "window", "schedule"]

BOUNDS: dict[str, tuple[Callable[[Any, Any], Any], str]] = {
    "min": (operator.ge, "at least"),
    "above": (operator.gt, "above"),
    "max": (operator.le, "at most"),
    "below": (operator.lt, "below"),
}
"""For each key of a range, the test that a value must pass, and the words for it."""


@dataclass(frozen=True, eq=False)
class ParsedFormula:
    """A formula, and the text that it was parsed from."""

    expr: Expr
    node: Scalar

    def span(self, part: Expr | None = None) -> Span:
        part = part or self.expr
        return self.node.span_of(part.start, part.end)


@dataclass(frozen=True)
class Declaration:
    """What sort of value an input or a table holds."""

    kind: Kind = "number"
    unit: Unit = field(default=NO_UNIT, hash=False)
    step: int | None = None
    axes: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()

    @property
    def is_series(self) -> bool:
        return self.kind == "number" and self.step is not None


@dataclass(frozen=True, eq=False)
class Single:
    value: Fraction | bool | str | Window | Schedule
    """A number is in base units, a date is its ordinal, and a time is its instant."""
    node: Node


@dataclass(frozen=True, eq=False)
class Labelled:
    axis: str
    values: "dict[str, Stated]"
    """An empty label holds a value that was given with none."""
    node: Node


Stated: TypeAlias = "Single | Labelled | Dated[Stated]"


@dataclass(frozen=True, eq=False)
class _Named:
    key: Scalar
    details: Mapping
    """The entry's keys as written. Some are only text: title, description, printed, reading, assumed, note and was."""

    @property
    def name(self) -> str:
        return self.key.text

    @property
    def span(self) -> Span:
        return self.key.span

    @property
    def was(self) -> str:
        return self.details.text("was")


@dataclass(frozen=True, eq=False)
class Input(_Named):
    declaration: Declaration
    range: dict[str, Fraction]
    """The bounds, in base units, under the keys of BOUNDS."""
    plausible: dict[str, Fraction]
    default: ParsedFormula | Node | None
    """A formula, or a value written as in an inputs file."""

    @property
    def unlisted_is_zero(self) -> bool:
        """Whether a label that is left out of its value counts as zero."""
        return "unlisted" in self.details.entries

    @property
    def standing(self) -> bool | None:
        """Whether a value holds until it is changed, or is one bill's reading; None if the input does not say."""
        return self.details.read("standing", parse_yes_no)


@dataclass(frozen=True, eq=False)
class Table(_Named):
    """A lookup table or a statement."""

    declaration: Declaration
    values: Stated


@dataclass(frozen=True, eq=False)
class CalendarEntry(_Named):
    """A window or a schedule."""

    value: Window | Schedule


@dataclass(frozen=True, eq=False)
class Formula(_Named):
    parsed: ParsedFormula
    unit: Unit | None
    opening: ParsedFormula | None
    range: dict[str, Fraction]
    """A result outside this range is an error, so whatever uses the formula can count on the range."""

    @property
    def every(self) -> str:
        """`month`, `quarter` or `year`; empty if it is worked for each bill."""
        return self.details.text("every")


@dataclass(frozen=True, eq=False)
class Use(_Named):
    leaf: Scalar
    optional: bool
    bindings: dict[str, Formula]


@dataclass(frozen=True, eq=False)
class BrokenEntry(_Named):
    """Stands in for an entry that has an error, so that its uses draw no further errors."""


Entry = Input | Table | CalendarEntry | Formula | Use | BrokenEntry


@dataclass(frozen=True, eq=False)
class Charge(_Named):
    credit: bool
    when: ParsedFormula | None
    step: Fraction
    rounding: str
    rule: str
    """`start`, `end`, `blend` or `prorate`; empty if the charge does not say."""
    split: bool = False
    """Whether each of its parts is a line, and is rounded by itself."""


@dataclass(frozen=True, eq=False)
class Information(_Named):
    """A value that a bill shows and does not charge."""

    when: ParsedFormula | None


@dataclass(frozen=True, eq=False)
class Claim:
    assertion: Assertion
    node: Scalar


@dataclass(frozen=True)
class BillingMonth:
    days: int
    min_days: int | None
    max_days: int | None
    assumed: str
    span: Span = field(compare=False)

    def prorates(self, days: int) -> bool:
        if self.min_days is None and self.max_days is None:
            return True
        return days < (self.min_days or 0) or days > (self.max_days or days)


@dataclass(frozen=True, eq=False)
class Book:
    name: str
    root: Mapping
    sha256: str
    zone: tzinfo
    billing_month: BillingMonth | None
    entries: dict[str, Entry]
    """The tables, statements, windows and schedules that all its leaves share."""
    currency: Currency
    vocabulary: Vocabulary

    @property
    def money(self) -> Unit:
        """The unit of a bill's lines."""
        return money_unit(self.currency)

    @property
    def title(self) -> str:
        return self.root.text("title")

    @property
    def rule(self) -> str:
        """The `rule` of the charges that state none."""
        return self.root.text("rule")


@dataclass(frozen=True, eq=False)
class Revision:
    book: Book
    root: Mapping
    sha256: str
    leaf: str
    number: int
    supersedes: int | None
    effective: date
    cancelled: date | Literal["unknown"] | None
    entries: dict[str, Entry]
    """Everything that the revision names, in the order written. These hide the book's entries of the same name."""
    calendar: Calendar
    charges: tuple[Charge, ...]
    information: tuple[Information, ...]
    claims: tuple[Claim, ...]
    examples: tuple[Mapping, ...]
    problems: tuple[Diagnostic, ...]
    """Errors in the file that leave its place on the timeline clear."""

    @property
    def status(self) -> str:
        """Why the revision is off the timeline: its `status` key, or `cancelled`. Empty if it is on it."""
        never_began = isinstance(self.cancelled, date) and self.cancelled <= self.effective
        return self.root.text("status") or ("cancelled" if never_began else "")

    @property
    def ref(self) -> str:
        return f"{self.book.name}/{self.leaf}@{self.number}"

    @property
    def file(self) -> str:
        return revision_file(self.leaf, self.number)

    @property
    def title(self) -> str:
        return self.root.text("title")

    def span(self, key: str) -> Span:
        """The place of a top-level key's value, or else the top of the file."""
        return self.root.entries.get(key, self.root).span

    @property
    def visible_entries(self) -> dict[str, Entry]:
        """The book's entries and the revision's."""
        return self.book.entries | self.entries

    def entry(self, name: str) -> Entry | None:
        return self.entries.get(name) or self.book.entries.get(name)

    def calendar_node(self, name: str) -> Node | None:
        """The YAML of a window, a schedule or the holidays, in this file or else in the book's."""
        root = self.root if name in self.entries else self.book.root
        holders = root.section("windows"), root.section("schedules"), root
        return next((holder.entries[name] for holder in holders if name in holder.entries), None)

    def __str__(self) -> str:
        return f"Leaf {self.leaf} Revision {self.number}"


def require_one_currency(books: Iterable[Book]) -> Currency:
    """The currency of books whose amounts are to be added or compared."""
    first, *others = books
    for book in others:
        if book.currency != first.currency:
            message = f"{first.name} is in {first.currency.code}, and {book.name} is in {book.currency.code}"
            hint = "amounts in two currencies are never added or compared; check `currency` in each book.yaml"
            raise LeafwiseError(error("currency-mismatch", message, hint=hint))
    return first.currency


def revision_file(leaf: str, number: int) -> str:
    """Where a revision belongs, within its book."""
    return f"{leaf}/rev-{number}.yaml"
