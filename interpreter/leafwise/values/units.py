"""Units, resolved once to a dimension and an exact factor. The engine works in base units throughout."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache

from leafwise.diagnostics import Diagnostic, LeafwiseError, error, listed, quoted
from leafwise.values.currencies import CURRENCIES, MONEY_WORDS, SIGNS, USD, Currency
from leafwise.values.numbers import NUMBER, decimal_text, parse_number
from leafwise.values.unit_table import unit_table
from leafwise.values.vocabulary import ANY_BOOK, Vocabulary, respelt_unit, unit_names

_BASE_UNITS = {
    "money": "$",
    "power": "kW",
    "time": "h",
    "voltage": "V",
    "heat": "therm",
    "volume": "ft3",
    "temperature": "degree",
    "day": "day",
    "month": "month",
}
_ONE_CURRENCY = "no currency is converted to another"
_BARE_NUMBER = re.compile(NUMBER)
_QUANTITY = re.compile(
    rf"([-+]?)\s*([{SIGNS}]?|[A-Z]{{3}})\s*([-+]?)({NUMBER})(?:/([1-9][0-9]{{0,99}}))?\s*(.*)", re.DOTALL
)


@dataclass(frozen=True, slots=True)
class Dimension:
    """A power of each base unit."""

    powers: tuple[int, ...] = (0,) * len(_BASE_UNITS)
    counts: tuple[tuple[str, int], ...] = ()
    """A power of each of the book's own units, in order of name."""
    currency: Currency = field(default=USD, compare=False)
    """What its money is shown in. A plan has only one currency, so money is one dimension."""

    @staticmethod
    def of(**powers: int) -> "Dimension":
        return Dimension(tuple(powers.get(base, 0) for base in _BASE_UNITS))

    def __mul__(self, other: "Dimension") -> "Dimension":
        powers = tuple(a + b for a, b in zip(self.powers, other.powers, strict=True))
        counts = Counter(dict(self.counts))
        counts.update(dict(other.counts))
        currency = self.currency if self.powers[0] else other.currency
        return Dimension(powers, tuple(sorted(count for count in counts.items() if count[1])), currency)

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return self * other**-1

    def __pow__(self, exponent: int | Fraction) -> "Dimension":
        """A fractional exponent must divide all the `exponents`."""
        counts = tuple((name, int(power * exponent)) for name, power in self.counts if exponent)
        return Dimension(tuple(int(power * exponent) for power in self.powers), counts, self.currency)

    def power_of(self, base: str) -> int:
        return self.powers[list(_BASE_UNITS).index(base)]

    @property
    def exponents(self) -> tuple[int, ...]:
        return (*self.powers, *(power for _, power in self.counts))

    @property
    def accumulates(self) -> bool:
        """Whether an hour's value is the sum of its quarters' values, as for energy, and not their mean."""
        return self in (ENERGY, MONEY, HOURS, _HEAT, _VOLUME, _DEGREE_DAYS)

    @property
    def is_price(self) -> bool:
        return self.powers[0] > 0 and not self.accumulates

    def __str__(self) -> str:
        """The natural unit, such as `$/kW-month`; empty for a pure number."""
        powers = dict(zip(_BASE_UNITS.values(), self.powers, strict=True))
        kw, hours = powers["kW"], powers["h"]
        energy = min(kw, hours, key=abs) if kw * hours > 0 else 0
        leading = {self.currency.sign: powers.pop("$"), **dict(self.counts), "kWh": energy}
        powers = leading | powers | {"kW": kw - energy, "h": hours - energy}

        def side(sign: int) -> str:
            return "-".join(name + (f"^{n * sign}" if abs(n) > 1 else "") for name, n in powers.items() if n * sign > 0)

        return f"{side(1) or '1'}/{side(-1)}" if side(-1) else side(1)


PURE = Dimension()
MONEY = Dimension.of(money=1)
POWER = Dimension.of(power=1)
HOURS = Dimension.of(time=1)
DAYS = Dimension.of(day=1)
MONTHS = Dimension.of(month=1)
ENERGY = POWER * HOURS
_HEAT = Dimension.of(heat=1)
_VOLUME = Dimension.of(volume=1)
_DEGREE_DAYS = Dimension.of(temperature=1, day=1)


@dataclass(frozen=True, slots=True)
class Unit:
    text: str
    dimension: Dimension
    factor: Fraction = field(default=Fraction(1), hash=False)
    """How many base units make one of these."""
    currencies: frozenset[str] = field(default=frozenset(), compare=False)
    """The codes of the currencies that its money can be in: several for a data file's `$`, and one within a book."""

    @staticmethod
    def natural(dimension: Dimension) -> "Unit":
        currencies = [dimension.currency.code] if dimension.powers[0] else []
        return Unit(str(dimension), dimension, currencies=frozenset(currencies))

    @property
    def power_kind(self) -> str:
        """Formulas may combine the three kinds of power, but a value given in one never stands for another."""
        text = "".join(re.findall(r"\b[KM]?VAR?H?\b", self.text.upper()))
        return "reactive" if "VAR" in text else "apparent" if "VA" in text else "real"

    def accepts(self, given: "Unit") -> bool:
        return self.dimension == given.dimension and self.power_kind == given.power_kind and self.shares_currency(given)

    def shares_currency(self, other: "Unit") -> bool:
        """False only if both hold money, and it cannot be of one currency."""
        return not (self.currencies and other.currencies and self.currencies.isdisjoint(other.currencies))

    def show(self, base_amount: Fraction) -> str:
        return self.around(decimal_text(base_amount / self.factor))

    def around(self, number: str) -> str:
        """The digits of a number with this unit, as in `£5`, `5%` and `5 kWh`."""
        if self.text == self.dimension.currency.sign and self.text in SIGNS:
            return self.dimension.currency.before(number)
        return f"{number}%" if self.text == "%" else f"{number} {self.text}".rstrip()

    def __str__(self) -> str:
        return self.text or "no unit"


NO_UNIT = Unit.natural(PURE)


def money_unit(currency: Currency) -> Unit:
    return Unit.natural(replace(MONEY, currency=currency))


@lru_cache(maxsize=1024)
def parse_unit(text: str, vocabulary: Vocabulary = ANY_BOOK) -> Unit:
    """A hyphen multiplies, and all that follows a slash divides: `$/kW-month` is dollars per kW per month."""
    text = text.strip()
    if text in ("", "%"):
        return Unit(text, PURE, Fraction(1, 100) if text else Fraction(1))
    dimension, factor, currencies = PURE, Fraction(1), frozenset[str]()
    for position, group in enumerate(re.split(r"\s*/\s*|\s+per\s+", text, maxsplit=5)):
        for word in re.split(r"\s*[-*·]\s*", group, maxsplit=5):
            if word == "1" and position == 0:
                continue
            name, exponent = (word[:-2], int(word[-1])) if re.search(r"\^[1-9]$", word) else (word, 1)
            single = _single_unit(name or text, vocabulary)
            if currencies and single.currencies and currencies.isdisjoint(single.currencies):
                raise LeafwiseError(
                    error("currency-mismatch", f"{quoted(text)} has two currencies", hint=_ONE_CURRENCY)
                )
            exponent = -exponent if position else exponent
            dimension *= single.dimension**exponent
            factor *= single.factor**exponent
            currencies = currencies or single.currencies
    return Unit(text, dimension, factor, currencies)


def _single_unit(name: str, vocabulary: Vocabulary) -> Unit:
    if counted := vocabulary.counted_unit(name):
        return Unit(name, Dimension(counts=((counted, 1),)))
    if word := MONEY_WORDS.get(name):
        currency = vocabulary.currency or (USD if USD.code in word.codes else CURRENCIES[min(word.codes)])
        if currency.code not in word.codes:
            message = f"{name} is not a unit of {currency.code}, which is the book's currency"
            hint = f"give amounts in {currency.sign}, or correct `currency` in book.yaml"
            raise LeafwiseError(error("currency-mismatch", message, hint=hint))
        codes = frozenset({currency.code}) if vocabulary.currency else word.codes
        return Unit(name, replace(MONEY, currency=currency), word.factor, codes)
    if name not in unit_names():
        raise LeafwiseError(_unknown_unit(name, vocabulary))
    definition = unit_table()[name]
    return Unit(name, Dimension.of(**definition.powers), definition.factor)


def _unknown_unit(name: str, vocabulary: Vocabulary) -> Diagnostic:
    sign = (vocabulary.currency or USD).sign
    examples = listed([*vocabulary.counted, "kWh", "kW", "therm", "ccf", f"{sign}/MWh", f"{sign}/kW-month"], "or")
    hint = f"units look like {examples}; list a thing that is counted under `units` in book.yaml"
    if near := respelt_unit(name):
        hint = f"did you mean {near}?"
    return error("unknown-unit", f"{quoted(name)} is not a unit", hint=hint)


def parse_quantity(text: str, vocabulary: Vocabulary = ANY_BOOK) -> tuple[Fraction, Unit | None]:
    """The number and unit of `13.2 kV`, `18%`, `1/3`, `-$5` or `$2.09/kW-month`. A bare number has no unit."""
    match = _QUANTITY.fullmatch(text.replace("\u2212", "-").strip())
    if not match or (match[1] and match[3]) or re.match(r"[,.0-9_]", match[6]):
        hint = "write it like 1250, 18% or 13.2 kV"
        if re.search(r"[0-9],[0-9]", text):
            hint = "leave out thousands separators, and use a point for decimals, as in 3000.5"
        if re.fullmatch(r"[^0-9,.]*[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?([^0-9,.].*)?", text):
            hint = f"leave out thousands separators, as in {quoted(text.replace(',', ''))}; a decimal takes a point"
        raise LeafwiseError(error("bad-value", f"{quoted(text)} is not a number", hint=hint))
    number = parse_number(match[1] + match[3] + match[4]) / int(match[5] or 1)
    unit = f"{match[2]} {match[6]}".replace(" /", "/").strip()
    return number, parse_unit(unit, vocabulary) if unit else None


def parse_amount(text: str, unit: Unit, name: str) -> Fraction:
    """The value of `name`, which is declared in `unit`, in base units. A bare number is in the declared unit."""
    if _BARE_NUMBER.fullmatch(text):
        return parse_number(text) * unit.factor
    number, given = parse_quantity(text, Vocabulary(counted=tuple(counted for counted, _ in unit.dimension.counts)))
    if given is not None and not unit.shares_currency(given):
        message = f"{name} is in {unit.dimension.currency.code}, and {quoted(text)} is in another currency"
        raise LeafwiseError(error("currency-mismatch", message, hint=f"{_ONE_CURRENCY}: give it in {unit}"))
    if given is not None and not unit.accepts(given):
        expected = f"is in {unit}" if unit.text else "is a pure number"
        hint = f"give it in {unit}, or in a unit that converts to it" if unit.text else "give a number or a percentage"
        hint = f"check that this is the right figure, and {hint}"
        raise LeafwiseError(error("unit-mismatch", f"{name} {expected}, but {quoted(text)} is in {given}", hint=hint))
    return number * (given or unit).factor
