"""The rates that can be solved for, where a tariff writes them, and its text with other figures in their place."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from leafwise.authoring.text_edits import is_spelt, with_edits
from leafwise.books.model import Table
from leafwise.books.yaml_nodes import Scalar
from leafwise.compiler.plan import Definition
from leafwise.compiler.terms import Constant, subterms
from leafwise.diagnostics import LeafwiseError, error, quoted, suggestion
from leafwise.exhibits.prices import PriceList
from leafwise.symbolic.table_data import cells
from leafwise.values.units import Unit, parse_quantity

_PLAIN = re.compile(r"[-+]?\s*(?P<sign>[^\d\s.(+-]{0,3}\s?)[-+]?(?P<digits>\d*\.?\d+)(?P<unit>\s*[^\d*+(),.]*)")


@dataclass(frozen=True, eq=False)
class WrittenRate:
    name: str
    definition: Definition
    node: Scalar
    amount: Fraction
    """In base units."""

    @property
    def unit(self) -> Unit:
        """The one that it is written in."""
        if _PLAIN.fullmatch(self.node.text.strip()):
            with suppress(LeafwiseError):
                number, unit = parse_quantity(self.node.text, self.definition.scope.revision.book.vocabulary)
                if unit and number * unit.factor == self.amount:
                    return unit
        return self.definition.type.unit

    @property
    def _plain(self) -> re.Match[str] | None:
        """Its text, if that is one number."""
        match = _PLAIN.fullmatch(self.node.text.strip())
        return match if match and Fraction(match["digits"]) * self.unit.factor == abs(self.amount) else None

    @property
    def places(self) -> int:
        return len(self._plain["digits"].partition(".")[2]) if self._plain else 0

    def spelt(self, value: Decimal) -> str:
        """The value as this rate is spelt, with any sign of money and unit where they stand."""
        if not (plain := self._plain):
            return self.unit.around(f"{value:f}")
        return f"{'-' if value < 0 else ''}{plain['sign']}{abs(value):f}{plain['unit']}"


def written_rates(prices: PriceList, name: str) -> list[WrittenRate]:
    """A named formula, one cell of a table, as in `Rate[peak]`, or all of a table's cells."""
    rates = {rate.name: rate for definition in prices.plan.definitions.values() for rate in _rates(prices, definition)}
    key, bracket, labels = name.strip().partition("[")
    cell = ", ".join(label.strip(' "') for label in labels.removesuffix("]").split(","))
    wanted = f"{key}[{cell}]" if bracket else key
    if matches := [rate for rate in rates.values() if wanted in (rate.name, rate.definition.key)]:
        return matches
    if not bracket and (definition := prices.plan.definitions.get(key)):
        message = f"{key} cannot be solved for, since it is not one number that the tariff states"
        example = f"{definition.name}_rate: {_first_price(definition) or '0.05 $/kWh'}"
        hint = f"give each rate in it a formula of its own, as in `{example}`, use that name here, and solve for it"
        raise LeafwiseError(error("no-solution", message, definition.entry.span, hint))
    message = f"{prices.plan.revision} has no rate {quoted(name)}"
    raise LeafwiseError(error("unknown-name", message, hint=suggestion(wanted, rates, "rates")))


def _first_price(definition: Definition) -> str:
    """The first sum of money or price that a formula spells out, if there is one."""
    terms = subterms(definition.body) if definition.body else ()
    prices = [term for term in terms if isinstance(term, Constant) and term.type.dimension.power_of("money") == 1]
    return str(min(prices, key=lambda price: price.site.expr.start).site) if prices else ""


def _rates(prices: PriceList, definition: Definition) -> Iterator[WrittenRate]:
    if definition.type.kind != "number" or definition.is_asked_for:
        return
    if isinstance(definition.entry, Table):
        for labels, cell in cells(definition.entry.values, prices.day_of(definition.reference)).items():
            if isinstance(cell.value, Fraction) and isinstance(cell.node, Scalar):
                name = f"{definition.key}[{', '.join(labels)}]" if any(labels) else definition.key
                yield WrittenRate(name, definition, cell.node, cell.value)
    elif definition.body and not any(named.is_asked_for for named in prices.plan.reached([definition.body])):
        amount = prices.number(definition.reference)
        if amount is not None:
            yield WrittenRate(definition.key, definition, definition.body.site.formula.node, amount)


def edited_lines(values: Mapping[WrittenRate, Decimal]) -> list[str]:
    """The lines of the one file that holds these rates, with the values in their places."""
    for rate in values:
        if not is_spelt(span := rate.node.span, rate.node.text.strip()):
            message = f"{rate.name} is not written in a way that can be replaced"
            raise LeafwiseError(error("no-solution", message, span, "write it on one line, with no anchor"))
    edits = {rate.node.span: rate.spelt(value) for rate, value in values.items()}
    return with_edits(next(iter(values)).node.source.lines, edits)
