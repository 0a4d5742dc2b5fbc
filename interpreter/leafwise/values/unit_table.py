"""The units that every book has, read from units.txt.

The file is in Pint's format, and a test holds this reading to Pint's own. Pint itself takes longer to import than all
the rest of a bill.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple


class UnitDefinition(NamedTuple):
    name: str
    """The first of the unit's spellings."""
    factor: Fraction
    powers: dict[str, int]
    """A power of each base dimension, such as `time`."""


@cache
def unit_table() -> dict[str, UnitDefinition]:
    """Each unit's definition under each of its spellings, in order of spelling."""
    table: dict[str, UnitDefinition] = {}
    for line in Path(__file__).with_name("units.txt").read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#"):
            name, product, *aliases = line.split(" = ")
            table |= dict.fromkeys({name, *aliases} - {"_"}, UnitDefinition(name, *_multiplied(product, table)))
    return dict(sorted(table.items()))


def _multiplied(product: str, table: dict[str, UnitDefinition]) -> tuple[Fraction, dict[str, int]]:
    """The factor and powers of a definition such as `[volume]` or `231 * ft3 / 1728`."""
    factor, powers, words = Fraction(1), Counter[str](), ["*", *product.split()]
    for operator, word in zip(words[::2], words[1::2], strict=True):
        exponent = {"*": 1, "/": -1}[operator]
        if word.startswith("["):
            powers[word.strip("[]")] += exponent
        elif word in table:
            factor *= table[word].factor ** exponent
            powers.update({base: power * exponent for base, power in table[word].powers.items()})
        else:
            factor *= Fraction(word) ** exponent
    return factor, dict(powers)
