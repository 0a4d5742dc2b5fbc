"""The words and units that are recognised in a column's heading."""

import re
from functools import lru_cache

from leafwise.diagnostics import LeafwiseError
from leafwise.values.currencies import MONEY_WORDS, SIGNS
from leafwise.values.units import ENERGY, POWER, Unit, parse_unit

START_WORDS = frozenset({"start", "starts", "starting", "begin", "beginning", "from", "hb", "effective"})
END_WORDS = frozenset({"end", "ends", "ending", "ended", "to", "until", "through", "thru", "he", "stop", "closing"})
HOUR_WORDS = frozenset({"hour", "hr", "he", "hb", "hours"})
TIME_WORDS = START_WORDS | END_WORDS | {"date", "time", "timestamp", "datetime", "hour", "day", "month", "period"}
READ_WORDS = frozenset({"read", "reads", "reading"})
BILL_WORDS = frozenset({"bill", "billed", "billing", "statement", "invoice"})
USAGE_WORDS = frozenset(
    {"usage", "use", "consumption", "energy", "load", "value", "quantity", "net", "import", "delivered"}
)
PRICE_WORDS = frozenset({"price", "prices", "rate", "lbmp", "lmp", "tariff"})
COST_WORDS = frozenset({"cost", "costs", "charge", "charges"})
ASIDE_WORDS = COST_WORDS | {"weather", "temperature", "temp", "humidity", "multiplier"}
DELIVERED_WORDS = frozenset({"delivered", "import", "imported", "consumption", "offtake"})
RECEIVED_WORDS = frozenset({"received", "export", "exported", "generation", "injection", "surplus", "returned"})
NOT_USAGE_WORDS = frozenset({"gas", "solar", "pv", "production", "produced", "feed"})
"""With a unit of energy, these head something other than the electricity that was used."""
COMPONENT_WORDS = frozenset({"losses", "congestion"})
"""The parts of a price that NYISO gives beside it."""

_UNIT_NAMES = (
    "W kW MW GW Wh kWh MWh GWh VAR kVAR MVAR VARh kVARh MVARh VA kVA MVA VAh kVAh V kV "
    "therm Dth MMBtu Btu ft3 ccf Mcf m3 gal kgal cents mills ¢ % HCF kBtu HDD CDD"
)
_SPELLINGS = {name.lower(): name for name in (*_UNIT_NAMES.split(), *SIGNS, "GBP", "EUR", "pence")} | {
    "kwhr": "kWh",
    "kwhs": "kWh",
    "mwhr": "MWh",
    "therms": "therm",
    "gallons": "gal",
    "usd": "USD",
    "dollars": "$",
    "cent": "cents",
    "percent": "%",
}
_BEFORE_A_SLASH = {word.lower(): word for word in MONEY_WORDS if word not in ("ALL", "TOP", "CUP")} | {
    "c": "cents",
    "ct": "cents",
}
"""Short words that are money only in a price, as in p/kWh and CAD/MWh."""
_PERIODS = {"month": "month", "mo": "month", "day": "day", "year": "year", "yr": "year"}
_PREFIXES = {"": "", "kilo": "k", "mega": "m"}
_WATTS = re.compile(r"(kilo|mega|)[- ]?watt(?:s|([- ]?hours?))?")
_ONLY_AT_END = frozenset({"w", "v", "va", "var", "gal"})
_WORD_BREAK = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{3})"
    r"|(?i:(?<=gmt|utc)(?=[a-z]{3})|(?<=[a-z]{3})(?=(?:gmt|utc)\b)|(?<=read)(?=date))"
)
_MULTIPLIED = re.compile(r"[x×*] ?10|\b0{3}s?\b|\b10{2,}s?\b|thousand|million|hundred", re.IGNORECASE)


@lru_cache(maxsize=4096)
def words(heading: str) -> frozenset[str]:
    """A heading's words in lower case, split at spaces, punctuation and the humps of `startTime`."""
    return frozenset(re.findall(r"[^\W\d_]+", spaced(heading).lower()))


def spaced(heading: str) -> str:
    """The heading with a space at each hump of `startTime` or `GMTInterval`, and within `UTCTIME` or `READDATE`."""
    return _WORD_BREAK.sub(" ", heading[:300])


def folded(text: str) -> str:
    """A name in the form for comparing: in lower case, with single spaces for underscores and runs of spaces."""
    return re.sub(r"[\s_]+", " ", text).strip().casefold()


def side_of(heading: str) -> str:
    """`start` or `end`, if the heading says that its times are one of them."""
    heading_words = words(heading)
    starts = bool(
        heading_words & START_WORDS or re.search(r"(?i)start(time|date)|(hour|interval)(begin|start)", heading)
    )
    ends = bool(heading_words & END_WORDS or re.search(r"(?i)end(time|date)|(hour|interval)end", heading))
    if starts == ends:
        return ""
    return "start" if starts else "end"


def date_order_in(heading: str) -> str:
    """`mdy` or `dmy`, if the heading shows a pattern such as `dd/mm/yyyy`."""
    if pattern := re.search(r"(?i)\b(?:(mm?\Wdd?)|dd?\Wmm?)\Wyy", heading):
        return "mdy" if pattern[1] else "dmy"
    return ""


def exact_unit(text: str) -> Unit | None:
    """The unit that is all of `text`, in any letter case."""
    tokens = _tokens(text.strip("()[] ")) if len(text) < 40 else []
    unit, used = _unit_at(tokens, 0) if tokens else (None, 0)
    return unit if used == len(tokens) else None


@lru_cache(maxsize=4096)
def unit_in(heading: str) -> Unit | None:
    """The one unit that a heading states, as in `Usage (kWh)`, `net_kwh` or `LBMP ($/MWHr)`."""
    heading = heading[:300]
    if _MULTIPLIED.search(heading):
        return None
    bracketed = {exact_unit(inside) for inside in re.findall(r"[(\[]([^()\[\]]*)", heading)} - {None}
    units = bracketed or _units_among(_tokens(heading))
    unit = units.pop() if len(units) == 1 else None
    # `Price kWh` is a price for each kWh, in a currency that it does not give.
    priced = words(heading) & (PRICE_WORDS | COST_WORDS)
    return None if unit and priced and unit.dimension in (ENERGY, POWER) else unit


def _tokens(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{3})(?=[kM][WV]|K[Ww])", " ", text).lower().replace("³", "3")
    text = _WATTS.sub(lambda match: " " + _PREFIXES[match[1]] + ("wh" if match[2] else "w"), text)
    # A space must not cost a unit its prefix or its hours: `k Wh` is not Wh, and `kW h` is not kW.
    text = re.sub(r"(?<![^\W_])([kmg])[-_ .]+(?=w|v)", r"\1", text)
    text = re.sub(r"(?<![^\W_])([kmg]?(?:w|var|va))[-_·* .]+(?:h|hrs?|hours?)(?![^\W_])", r"\1h", text)
    return ["/" if token == "per" else token for token in re.findall(rf"[^\W_]+|[{SIGNS}¢%/]", text)]


def _units_among(tokens: list[str]) -> set[Unit | None]:
    units, position = set(), 0
    while position < len(tokens):
        unit, used = _unit_at(tokens, position)
        if unit and (tokens[position] not in _ONLY_AT_END or position == len(tokens) - 1):
            # Part of a longer unit that is not known, such as kg/MWh or kWh/m2, is no unit.
            divided = "/" in (_token(tokens, position - 1), _token(tokens, position + used))
            units.add(None if divided else unit)
        position += max(used, 1)
    return units


def _unit_at(tokens: list[str], position: int) -> tuple[Unit | None, int]:
    """The unit that begins at this position, and how many tokens it takes."""
    text, end = _SPELLINGS.get(tokens[position], ""), position + 1
    if not text and _token(tokens, end) == "/" and _token(tokens, end + 1) in _SPELLINGS | _PERIODS:
        text = _BEFORE_A_SLASH.get(tokens[position], "")
    if text in MONEY_WORDS:
        # A price may go on to a quantity and then to a period, as in $/kW-month, with or without slashes.
        for joiner, names in (("/", _SPELLINGS | _PERIODS), ("-", _PERIODS)):
            following = end + 1 if _token(tokens, end) == "/" else end
            if not (name := names.get(_token(tokens, following))):
                break
            text, end = text + joiner + name, following + 1
    try:
        return (parse_unit(text), end - position) if text else (None, 0)
    except LeafwiseError:
        return None, 0


def _token(tokens: list[str], position: int) -> str:
    return tokens[position] if 0 <= position < len(tokens) else ""
