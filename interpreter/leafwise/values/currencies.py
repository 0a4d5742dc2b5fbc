"""The currencies of ISO 4217: their signs, small units and decimal places, and amounts of them as text."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from leafwise.diagnostics import LeafwiseError, error, quoted

# The list of 2026-01-01, less its funds and units of account. ANG and BGN are withdrawn, and older tariffs are in them.
_CODES_BY_PLACES = {
    0: "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF",
    2: "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CNY "
    "COP CRC CUP CVE CZK DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GTQ GYD HKD HNL HTG HUF IDR ILS INR "
    "IRR JMD KES KGS KHR KPW KYD KZT LAK LBP LKR LRD LSL MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD "
    "NGN NIO NOK NPR NZD PAB PEN PGK PHP PKR PLN QAR RON RSD RUB SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC "
    "SYP SZL THB TJS TMT TOP TRY TTD TWD TZS UAH USD UYU UZS VED VES WST XCD XCG YER ZAR ZMW ZWG",
    3: "BHD IQD JOD KWD LYD OMR TND",
}
_DOLLARS = "USD AUD BBD BMD BND BSD BZD CAD FJD GYD HKD JMD KYD NAD NZD SBD SGD SRD TTD TWD XCD"
_CODES_BY_SIGN = {
    "$": f"{_DOLLARS} ARS CLP COP CUP DOP MXN UYU",
    "£": "GBP FKP GIP SHP",
    "€": "EUR",
    "¥": "JPY CNY",
    "₹": "INR",
    "₩": "KRW",
    "₪": "ILS",
    "₱": "PHP",
    "₦": "NGN",
    "₺": "TRY",
    "฿": "THB",
    "₫": "VND",
    "₴": "UAH",
}
_NAMED_UNITS = (
    # The spellings, how many of them make one of the currency, and the currencies that have them.
    ("dollar dollars", 1, _DOLLARS),
    ("pound pounds", 1, _CODES_BY_SIGN["£"]),
    ("euro euros", 1, "EUR"),
    ("yen", 1, "JPY"),
    ("kr", 1, "DKK ISK NOK SEK"),
    ("cents cent ¢", 100, f"{_DOLLARS} EUR KES ZAR"),
    ("c", 100, f"{_DOLLARS.removeprefix('USD ')} EUR ZAR"),
    ("ct", 100, "EUR"),
    ("mills mill", 1000, "USD CAD"),
    ("p pence", 100, _CODES_BY_SIGN["£"]),
    ("paise", 100, "INR"),
    ("Rp", 100, "CHF"),
    ("øre öre", 100, "DKK NOK SEK"),
    ("gr", 100, "PLN"),
    ("sen", 100, "JPY MYR"),
    ("centavos", 100, "ARS BRL COP MXN PHP"),
    ("fils", 1000, "BHD IQD JOD KWD"),
    ("baisa", 1000, "OMR"),
    ("millimes", 1000, "TND"),
)


@dataclass(frozen=True, slots=True)
class Currency:
    code: str
    sign: str
    """What stands for one of it in a unit, such as `£`. It is the code, if there is no other."""
    places: int

    @property
    def step(self) -> Fraction:
        """The smallest amount that is paid, to which a line is rounded unless its charge says otherwise."""
        return Fraction(1, 10**self.places)

    def before(self, digits: str) -> str:
        """`£5`, `-$5` or `CHF 5`."""
        minus = "-" if digits.startswith("-") else ""
        space = " " if self.sign == self.code else ""
        return f"{minus}{self.sign}{space}{digits.removeprefix('-')}"


@dataclass(frozen=True, slots=True)
class MoneyWord:
    """One spelling of a unit of money, such as `$`, `GBP` or `p`."""

    factor: Fraction
    codes: frozenset[str]
    """The currencies that it can stand for."""


_SIGN_BY_CODE = {code: sign for sign, codes in _CODES_BY_SIGN.items() for code in codes.split()}
CURRENCIES = {
    code: Currency(code, _SIGN_BY_CODE.get(code, code), places)
    for places, codes in _CODES_BY_PLACES.items()
    for code in codes.split()
}
USD = CURRENCIES["USD"]
SIGNS = "".join(_CODES_BY_SIGN)
MONEY_WORDS = {
    **{code: MoneyWord(Fraction(1), frozenset({code})) for code in CURRENCIES},
    **{sign: MoneyWord(Fraction(1), frozenset(codes.split())) for sign, codes in _CODES_BY_SIGN.items()},
    **{
        word: MoneyWord(Fraction(1, count), frozenset(codes.split()))
        for words, count, codes in _NAMED_UNITS
        for word in words.split()
    },
}


def parse_currency(text: str) -> Currency:
    if text not in CURRENCIES:
        hint = f"write {text.upper()}" if text.upper() in CURRENCIES else "write its ISO code, such as CAD, EUR or GBP"
        raise LeafwiseError(error("bad-value", f"{quoted(text)} is not a currency", hint=hint))
    return CURRENCIES[text]


def money_text(amount: Decimal, code: str, *, signed: bool = False) -> str:
    """An amount of the currency that has this code, as a bill prints it."""
    sign = "-" if amount < 0 else "+" if signed and amount > 0 else ""
    return sign + CURRENCIES[code].before(f"{amount.copy_abs():,f}")
