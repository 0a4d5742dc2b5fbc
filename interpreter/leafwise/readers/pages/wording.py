"""The wording of a page, as a row of words and figures."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from leafwise.values.currencies import MONEY_WORDS, USD, Currency
from leafwise.values.units import MONEY, Unit, parse_unit
from leafwise.values.vocabulary import Vocabulary, unit_names

_TOKEN = r"""(?P<figure>(?P<minus>(?<![\w.])[-−](?=SIGN|\.|\d+\.\d))?(?P<open>\((?=SIGN?\ ?[\d.,]+\)))?
        (?:(?P<sign>SIGN\ ?)(?P<inner_minus>[-−])?(?P<inner_open>(?<!\ )\()?)?
        (?P<digits>\d+(?:,\d{3,}|,\d\d(?![\d,]))*(?:\.\d+)*|(?<![\w.])\.\d+)(?:\ ?(?P<fraction>[¼½¾]))?
        (?:\ ?(?P<suffix>%|(?i:percent)\b|SMALL_UNIT|WHOLE_UNIT))?(?(open)\)))
    |[^\W\d]+|\S"""
_UNIT_AFTER = re.compile(r" ?(?P<per>/ ?|per )?(?:or (?:less|more) )?(?P<name>[A-Za-z]+)")
_WELL_FORMED = re.compile(r"([1-9]\d{0,2}(,\d{3}){1,6}|\d{0,20})(\.\d{1,20})?")
_FRACTIONS = {"¼": Fraction(1, 4), "½": Fraction(1, 2), "¾": Fraction(3, 4)}
_SIGNS_THAT_MATTER = frozenset("+*/=<>≤≥×÷^")


@dataclass(frozen=True, eq=False)
class Word:
    text: str
    line: int
    start: int
    """Its offset in the page's wording."""

    @property
    def key(self) -> str:
        """What is compared from page to page."""
        return self.text.casefold()

    @property
    def mask(self) -> str:
        """The key, with the value of a figure left out."""
        return self.key


@dataclass(frozen=True, eq=False)
class Figure(Word):
    digits: str
    number: Fraction | None
    """Without its sign. None for a misprint such as 1,1455.10, or a rule's number such as 46.1.2."""
    is_negative: bool
    unit: Unit | None
    per: Unit | None
    """The unit that follows it after `per` or a slash."""

    @property
    def is_money(self) -> bool:
        return self.unit is not None and self.unit.dimension == MONEY

    @property
    def amount(self) -> Fraction | None:
        """In base units."""
        return self.number * self.unit.factor if self.unit and self.number is not None else self.number

    @property
    def key(self) -> str:
        value = self.digits if self.amount is None else self.amount
        return f"<{'-' * self.is_negative}{'$' * self.is_money}{value}>"

    @property
    def mask(self) -> str:
        # A bare whole number is more often part of a label, as in Tier 2 or June 1.
        return "<$>" if self.is_money else "<#>" if self.unit or "." in self.digits else self.key

    def __str__(self) -> str:
        return re.sub(r"\$ ", "$", self.text)


@cache
def money_words(currency: Currency) -> dict[str, str]:
    """The spellings of a currency and of its small units, by their lower case."""
    return {name.casefold(): name for name, word in MONEY_WORDS.items() if currency.code in word.codes}


@cache
def _tokens(currency: Currency) -> re.Pattern[str]:
    def any_of(names: list[str]) -> str:
        # The p of 5 p.m. is no penny.
        words = [rf"(?i:{name})\b(?!\.[Mm]\b)" if name.isalpha() else re.escape(name) for name in names]
        return "|".join(words) or "(?!)"

    names = list(money_words(currency).values())
    small_units = [name for name in names if MONEY_WORDS[name].factor < 1]
    before = [currency.sign] if currency == USD else [currency.sign, currency.code, *({"kr"} & {*names})]
    pattern = _TOKEN.replace("SIGN", f"(?:{'|'.join(map(re.escape, before))})")
    # A sign between two numbers belongs to the second, and a dollar sign never follows its own.
    whole_units = "(?!)" if currency.sign == "$" else rf"(?:{any_of(names)})(?!\ ?[-−(.]?\d)"
    return re.compile(pattern.replace("SMALL_UNIT", any_of(small_units)).replace("WHOLE_UNIT", whole_units), re.VERBOSE)


def words_of(wording: str, currency: Currency = USD) -> tuple[Word, ...]:
    """The words, figures and signs of arithmetic. Other punctuation is left out, since each copy spells it its way."""
    words: list[Word] = []
    units = {name.casefold(): name for name in sorted(unit_names(), reverse=True)}
    line = end = 0
    for token in _tokens(currency).finditer(wording):
        line, end = line + wording.count("\n", end, token.start()), token.end()
        if token["figure"]:
            words.append(_figure(token, line, units, currency))
        elif token[0][0].isalpha() or token[0] in _SIGNS_THAT_MATTER or _is_arithmetic(token):
            words.append(Word(token[0], line, token.start()))
    return tuple(words)


def _is_arithmetic(token: re.Match[str]) -> bool:
    """Brackets and minus signs count on a line that holds a formula."""
    if token[0] not in "()-":
        return False
    before = token.string[max(token.start() - 200, 0) : token.start()]
    return "=" in before.rpartition("\n")[2]


def _figure(token: re.Match[str], line: int, units: dict[str, str], currency: Currency) -> Figure:
    digits, suffix = token["digits"], (token["suffix"] or "").lower()
    number = None
    if _WELL_FORMED.fullmatch(digits):
        number = Fraction(digits.replace(",", "")) + _FRACTIONS.get(token["fraction"], 0)
    unit = None
    if suffix in ("%", "percent"):
        unit = parse_unit("%")
    elif suffix or token["sign"]:
        unit = parse_unit(money_words(currency).get(suffix, currency.sign), Vocabulary(currency))
    per = None
    if (after := _UNIT_AFTER.match(token.string, token.end())) and (name := units.get(after["name"].casefold())):
        if after["per"]:
            per = parse_unit(name)
        elif unit is None:
            unit = parse_unit(name)
    # Brackets round a whole number mark a footnote or an item, and round an amount they mark a credit.
    in_brackets = bool(token["open"] or token["inner_open"]) and "." in digits
    is_negative = bool(token["minus"] or token["inner_minus"]) or in_brackets
    return Figure(token[0], line, token.start(), digits, number, is_negative, unit, per)
