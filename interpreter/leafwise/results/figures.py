"""Quantities, rates and percentages, as every result shows them."""

from decimal import Decimal
from fractions import Fraction

from leafwise.values.currencies import Currency
from leafwise.values.numbers import decimal_text, places_needed, to_decimal

_PLACES = 4


def figure(number: Fraction, least_places: int = 0, most_places: int = _PLACES) -> str:
    """With thousands separators: in full if it is short, and otherwise as `decimal_text` cuts what never ends."""
    places = places_needed(number)
    if places is None or places > most_places:
        places = max(_PLACES, 5 - Decimal(decimal_text(number)).adjusted()) if abs(number) < 1 else 4
    return f"{to_decimal(number, max(places, least_places)):,f}"


def rate_text(rate: Fraction, currency: Currency, most_places: int, *, is_percentage: bool) -> str:
    """Money for each of some unit; or, for a share of money, the percentage."""
    if is_percentage:
        return f"{figure(rate * 100, 0, most_places)}%"
    return currency.before(figure(rate, currency.places, most_places))


def percent_change(old: Fraction | None, new: Fraction | None) -> Decimal | None:
    """To two places, with the sign of the change. There is none from nothing."""
    return to_decimal(((new or 0) - old) / abs(old) * 100, 2) if old else None


def percent_text(percent: Decimal | None) -> str:
    return "" if percent is None else f"{percent:+,f}%" if percent else "0.00%"
