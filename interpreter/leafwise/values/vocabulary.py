"""The names of units: those that every book has, and those that one book adds."""

from dataclasses import dataclass, replace
from functools import cache

from leafwise.values.currencies import MONEY_WORDS, Currency
from leafwise.values.unit_table import unit_table

_FORMAT_1_MONEY = ("$", "¢", "USD", "dollar", "dollars", "cent", "cents", "mill", "mills")
YIELDING = frozenset(
    {"HCF", "hcf", "Hcf", "kBtu", "kBTU", "degree", "degrees", "degree_day", "degree_days", "HDD", "CDD"}
)
"""Units that a format 1 book may have as names of its own. In `2 $/HDD`, such a name is still the book's value."""
_AMBIGUOUS_PREFIX = "m"


@cache
def unit_names() -> tuple[str, ...]:
    """Every spelling of a single unit that a formula can hold in any book."""
    return (*_FORMAT_1_MONEY, *unit_table())


@dataclass(frozen=True, slots=True)
class Vocabulary:
    """The units that one book's text may use, beside the standard ones."""

    currency: Currency | None = None
    """None is for text that belongs to no book, such as a data file's heading, which may name any currency."""
    counted: tuple[str, ...] = ()
    """The book's own units."""
    hidden: frozenset[str] = frozenset()
    """Units whose names stand for the file's own values after a slash or a hyphen."""

    def added_names(self) -> list[str]:
        """The spellings that are not among `unit_names`."""
        code = self.currency.code if self.currency else ""
        money = [name for name, word in MONEY_WORDS.items() if code in word.codes and name not in _FORMAT_1_MONEY]
        return [*money, *(spelling for name in self.counted for spelling in _with_plurals(name))]

    def counted_unit(self, spelling: str) -> str | None:
        """The book's own unit that this spells, in the singular or the plural."""
        if spelling in self.counted:
            return spelling
        return next((name for name in self.counted if spelling in _with_plurals(name)), None)

    def beside(self, units_by_name: dict[str, str]) -> "Vocabulary":
        """For a file with these names, each with the text of its declared unit. `HDD: {unit: HDD}` hides nothing."""
        hidden = {name for name, unit in units_by_name.items() if name in YIELDING and unit not in YIELDING}
        return replace(self, hidden=self.hidden | hidden)


ANY_BOOK = Vocabulary()


def _with_plurals(name: str) -> tuple[str, str]:
    if name.endswith("y") and name[-2:-1] not in "aeiou":
        return name, f"{name[:-1]}ies"
    return name, f"{name}es" if name.endswith(("s", "x", "ch", "sh")) else f"{name}s"


def respelt_unit(text: str) -> str | None:
    """The unit that differs from `text` only in letter case or a plural s.

    A merely similar name is never offered: MMcf and Mcf are a letter and a factor of a thousand apart. Nor is one
    where the case of its m would decide between milli and mega.
    """
    for name in unit_names():
        is_respelt = name.casefold() in (text.casefold(), text.casefold().removesuffix("s"))
        if is_respelt and (name[0] == text[0] or name[0].casefold() != _AMBIGUOUS_PREFIX):
            return name if name in _FORMAT_1_MONEY else _usual_case(name)
    return None


def _usual_case(name: str) -> str:
    symbol = unit_table()[name].name
    return symbol if symbol.casefold() == name.casefold() else name
