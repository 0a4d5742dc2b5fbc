"""Units, resolved once to a dimension and an exact factor. The engine works in base units throughout."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from leafwise.diagnostics import LeafwiseError, error, nearest, quoted
from leafwise.values.numbers import NUMBER, decimal_text, parse_number

_BASE_UNITS = {
    "money": "$",
    "power": "kW",
    "time": "h",
    "voltage": "V",
    "heat": "therm",
    "volume": "ft3",
    "day": "day",
    "month": "month",
}
_SIGNS = {"$": "USD", "¢": "cent"}
_QUANTITY = re.compile(rf"([-+]?)\s*(\$?)\s*([-+]?)({NUMBER})(?:/([1-9][0-9]{{0,99}}))?\s*(.*)", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Dimension:
    """A power of each base unit."""

    powers: tuple[int, ...] = (0,) * len(_BASE_UNITS)

    @staticmethod
    def of(**powers: int) -> "Dimension":
        return Dimension(tuple(powers.get(base, 0) for base in _BASE_UNITS))

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(tuple(a + b for a, b in zip(self.powers, other.powers, strict=True)))

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return self * other**-1

    def __pow__(self, exponent: int) -> "Dimension":
        return Dimension(tuple(power * exponent for power in self.powers))

    @property
    def accumulates(self) -> bool:
        """Whether an hour's value is the sum of its quarters' values, as for energy, and not their mean."""
        return self in (ENERGY, MONEY, HOURS, Dimension.of(heat=1), Dimension.of(volume=1))

    @property
    def is_price(self) -> bool:
        return self.powers[0] > 0 and not self.accumulates

    def __str__(self) -> str:
        """The natural unit, such as `$/kW-month`; empty for a pure number."""
        powers = dict(zip(_BASE_UNITS.values(), self.powers, strict=True))
        kw, hours = powers["kW"], powers["h"]
        energy = min(kw, hours, key=abs) if kw * hours > 0 else 0
        powers = {"$": 0, "kWh": energy} | powers | {"kW": kw - energy, "h": hours - energy}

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


@dataclass(frozen=True, slots=True)
class Unit:
    text: str
    dimension: Dimension
    factor: Fraction = Fraction(1)
    """How many base units make one of these."""

    @staticmethod
    def natural(dimension: Dimension) -> "Unit":
        return Unit(str(dimension), dimension)

    @property
    def power_kind(self) -> str:
        """Formulas may combine the three kinds of power, but a value given in one never stands for another."""
        text = self.text.upper()
        return "reactive" if "VAR" in text else "apparent" if "VA" in text else "real"

    def accepts(self, given: "Unit") -> bool:
        return self.dimension == given.dimension and self.power_kind == given.power_kind

    def show(self, base_amount: Fraction) -> str:
        number = decimal_text(base_amount / self.factor)
        if self.text == "$":
            return f"-${number[1:]}" if number.startswith("-") else f"${number}"
        return f"{number}%" if self.text == "%" else f"{number} {self.text}".rstrip()

    def __str__(self) -> str:
        return self.text or "no unit"


NO_UNIT = Unit.natural(PURE)


@cache
def _registry() -> Any:
    import pint  # Slow to import, and not needed until a unit is read.

    return pint.UnitRegistry(str(Path(__file__).with_name("units.txt")), non_int_type=Fraction)


def unit_names() -> list[str]:
    """Every spelling of a single unit."""
    return [*_SIGNS, *_registry()]


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """A hyphen multiplies, and all that follows a slash divides: `$/kW-month` is dollars per kW per month."""
    text = text.strip()
    if text in ("", "%"):
        return Unit(text, PURE, Fraction(1, 100) if text else Fraction(1))
    dimension, factor = PURE, Fraction(1)
    for position, group in enumerate(re.split(r"\s*/\s*|\s+per\s+", text, maxsplit=5)):
        for word in re.split(r"\s*[-*·]\s*", group, maxsplit=5):
            if word == "1" and position == 0:
                continue
            name, exponent = (word[:-2], int(word[-1])) if re.search(r"\^[1-9]$", word) else (word, 1)
            if name not in unit_names():
                near = nearest(name, unit_names())
                hint = f"did you mean {near}?" if near else "units look like kWh, kW, V, $/MWh, cents/kWh or $/kW-month"
                raise LeafwiseError(error("unknown-unit", f"{quoted(name or text)} is not a unit", hint=hint))
            base = _registry().Quantity(Fraction(1), _SIGNS.get(name, name)).to_root_units()
            powers = {key.strip("[]"): int(power) for key, power in base.dimensionality.items()}
            exponent = -exponent if position else exponent
            dimension *= Dimension.of(**powers) ** exponent
            factor *= Fraction(base.magnitude) ** exponent
    return Unit(text, dimension, factor)


def parse_quantity(text: str) -> tuple[Fraction, Unit | None]:
    """The number and unit of `13.2 kV`, `18%`, `1/3`, `-$5` or `$2.09/kW-month`. A bare number has no unit."""
    match = _QUANTITY.fullmatch(text.replace("\u2212", "-").strip())
    if not match or (match[1] and match[3]) or re.match(r"[,.0-9_]", match[6]):
        hint = "write it like 1250, 18% or 13.2 kV"
        if re.search(r"[0-9],[0-9]", text):
            hint = "leave out thousands separators, and use a point for decimals, as in 3000.5"
        raise LeafwiseError(error("bad-value", f"{quoted(text)} is not a number", hint=hint))
    number = parse_number(match[1] + match[3] + match[4]) / int(match[5] or 1)
    unit = f"{match[2]} {match[6]}".replace(" /", "/").strip()
    return number, parse_unit(unit) if unit else None


def parse_amount(text: str, unit: Unit, name: str) -> Fraction:
    """The value of `name`, which is declared in `unit`, in base units. A bare number is in the declared unit."""
    number, given = parse_quantity(text)
    if given is not None and not unit.accepts(given):
        expected = f"is in {unit}" if unit.text else "is a pure number"
        hint = f"give it in {unit}, or in a unit that converts to it" if unit.text else "leave the unit out"
        raise LeafwiseError(error("unit-mismatch", f"{name} {expected}, but {quoted(text)} is in {given}", hint=hint))
    return number * (given or unit).factor
