"""The numbers that a revision's file writes, and the figures on a page that they stand for."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from leafwise.books.model import Entry, Formula, Input, ParsedFormula, Revision, Table, Use
from leafwise.books.yaml_nodes import Mapping, Node, Scalar, Sequence
from leafwise.diagnostics import LeafwiseError, Span
from leafwise.readers.pages.page import Page
from leafwise.readers.pages.wording import Figure, words_of
from leafwise.syntax.tree import Number, walk
from leafwise.values.currencies import Currency
from leafwise.values.numbers import parse_number
from leafwise.values.units import DAYS, MONEY, MONTHS, POWER, PURE, Unit, parse_quantity, parse_unit
from leafwise.values.vocabulary import Vocabulary

_AMOUNTS_OF_MONEY = (MONEY, MONEY / MONTHS, MONEY / DAYS)
_MONTHLY = (MONEY / MONTHS, MONEY / POWER / MONTHS)


@dataclass(frozen=True, eq=False)
class WrittenNumber:
    name: str
    """The entry or charge that holds it."""
    details: Mapping
    node: Scalar
    start: int
    end: int
    """Its offsets in the node's text, with any sign of money and unit."""
    number: Fraction
    """Without its sign."""
    unit: Unit
    labels: tuple[str, ...]
    """Its place in a table."""
    is_filed: bool
    """False for a statement's value, the book's, and one that is assumed: those come from elsewhere than the page."""

    @property
    def subject(self) -> str:
        return f"{self.name}[{', '.join(self.labels)}]" if self.labels else self.name

    @property
    def text(self) -> str:
        return self.node.text[self.start : self.end]

    @property
    def span(self) -> Span:
        return self.node.span_of(self.start, self.end)

    @property
    def amount(self) -> Fraction:
        """In base units."""
        return self.number * self.unit.factor

    @property
    def is_price(self) -> bool:
        return self.unit.dimension.powers[0] > 0

    @property
    def is_arithmetic(self) -> bool:
        """A plain 0 or 1, as in `max(x, 0 kW)`, `x * 1 $/kWh` or `100% - x`, is no figure of the page's."""
        return "." not in self.text and (self.amount if self.unit.text == "%" else self.number) in (0, 1)

    def scales(self, figure: Figure, page: Page) -> list[Fraction]:
        """What the figure's digits may be multiplied by, to give an amount of this kind in base units."""
        if self.is_price:
            return [money / per for money in _money_scales(figure, page) for per in self._per_scales(figure, page)]
        if figure.unit:
            return [figure.unit.factor] if figure.unit.dimension == self.unit.dimension else []
        return [Fraction(1)] if self.unit.dimension == PURE and "." in figure.digits else []

    def _per_scales(self, figure: Figure, page: Page) -> list[Fraction]:
        """The size of each unit that a price on the page may be for: 1,000 for a MWh, and 12 for a year."""

        def sizes(fits: Callable[[Unit], bool]) -> set[Fraction]:
            units = [figure.per] if figure.per and fits(figure.per) else page.units
            return {unit.factor for unit in units if fits(unit)}

        dimension = self.unit.dimension
        quantities = sizes(lambda unit: unit.dimension != MONTHS and dimension * unit.dimension in _AMOUNTS_OF_MONEY)
        periods = sizes(lambda unit: unit.dimension == MONTHS and dimension in _MONTHLY)
        if not figure.per or figure.per.dimension != MONTHS:
            # The month often goes without saying, and a year may be called annual.
            periods |= {Fraction(1), Fraction(12)} if re.search("year|yr", self.unit.text) else {Fraction(1)}
        return [
            quantity * period
            for quantity in sorted(quantities or {Fraction(1)})
            for period in sorted(periods or {Fraction(1)})
        ]

    def figures_on(self, page: Page) -> dict[Figure, Fraction]:
        """The figures that print this number in any unit, each with its scale."""
        return {
            figure: scale
            for figure in page.figures
            if figure.number is not None
            for scale in self.scales(figure, page)
            if figure.number * scale == self.amount
        }


def amounts_quoted(text: str, currency: Currency) -> set[str]:
    """The keys of the amounts of money that a text, such as a `reading`, quotes."""
    return {word.key for word in words_of(text, currency) if isinstance(word, Figure) and word.is_money}


def _money_scales(figure: Figure, page: Page) -> list[Fraction]:
    if figure.unit:
        return [figure.unit.factor] if figure.is_money else []
    if "." not in figure.digits:
        return []
    # A table may have its sign of money in a heading.
    return list(dict.fromkeys([Fraction(1), *(unit.factor for unit in page.units if unit.dimension == MONEY)]))


def written_numbers(revision: Revision) -> list[WrittenNumber]:
    """Every number in the formulas, tables, defaults and conditions that the revision can see."""
    numbers, vocabulary = [], revision.book.vocabulary
    statements = revision.root.section("statements").entries
    for name, entry in revision.visible_entries.items():
        is_filed = name in revision.entries and name not in statements and "assumed" not in entry.details.entries
        numbers += [WrittenNumber(name, entry.details, *place, is_filed) for place in _in_entry(entry, vocabulary)]
    for charge in revision.charges:
        places = _in_formula(charge.when, vocabulary)
        numbers += [WrittenNumber(charge.name, charge.details, *place, True) for place in places]
    # A YAML alias repeats a value that is written once.
    return list({(number.node, number.start): number for number in reversed(numbers)}.values())[::-1]


_Place = tuple[Scalar, int, int, Fraction, Unit, tuple[str, ...]]


def _in_entry(entry: Entry, vocabulary: Vocabulary) -> Iterator[_Place]:
    match entry:
        case Formula():
            yield from _in_formula(entry.parsed, vocabulary)
            yield from _in_formula(entry.opening, vocabulary)
        case Use():
            for binding in entry.bindings.values():
                yield from _in_formula(binding.parsed, vocabulary)
        case Input(default=ParsedFormula() as default):
            yield from _in_formula(default, vocabulary)
        case Input() if entry.declaration.kind == "number":
            yield from _in_values(entry.details.entries.get("default"), entry.declaration.unit, vocabulary)
        case Table() if entry.declaration.kind == "number":
            yield from _in_values(entry.details.entries["values"], entry.declaration.unit, vocabulary)


def _in_formula(formula: ParsedFormula | None, vocabulary: Vocabulary) -> Iterator[_Place]:
    if formula is None:
        return
    for expr in (expr for expr, _ in walk(formula.expr) if isinstance(expr, Number)):
        with suppress(LeafwiseError):  # The compiler reports it.
            yield formula.node, expr.start, expr.end, parse_number(expr.digits), parse_unit(expr.unit, vocabulary), ()


def _in_values(node: Node | None, declared: Unit, vocabulary: Vocabulary, *labels: str) -> Iterator[_Place]:
    if isinstance(node, Mapping | Sequence):
        for label, inner in node.entries.items() if isinstance(node, Mapping) else enumerate(node.items, 1):
            yield from _in_values(inner, declared, vocabulary, *labels, str(label))
    elif isinstance(node, Scalar):
        try:
            number, unit = parse_quantity(node.text, vocabulary)
        except LeafwiseError:
            return  # `none`, which ends a dated value.
        yield node, 0, len(node.text), abs(number), unit or declared, labels
