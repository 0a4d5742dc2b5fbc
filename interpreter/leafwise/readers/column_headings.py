"""What the words of a column's heading say: its unit, and which end of an interval it marks."""

import re
from functools import lru_cache

from leafwise.diagnostics import LeafwiseError
from leafwise.values.units import ENERGY, POWER, Unit, parse_unit

START_WORDS = frozenset({"start", "starts", "starting", "begin", "beginning", "from", "hb", "effective"})
END_WORDS = frozenset({"end", "ends", "ending", "ended", "to", "until", "through", "thru", "he", "stop"})
HOUR_WORDS = frozenset({"hour", "hr", "he", "hb", "hours"})
TIME_WORDS = START_WORDS | END_WORDS | {"date", "time", "timestamp", "datetime", "hour", "day", "month", "period"}
USAGE_WORDS = frozenset(
    {"usage", "use", "consumption", "energy", "load", "value", "quantity", "net", "import", "delivered"}
)
PRICE_WORDS = frozenset({"price", "prices", "rate", "lbmp", "lmp", "tariff"})
COST_WORDS = frozenset({"cost", "costs", "charge", "charges"})
ASIDE_WORDS = COST_WORDS | {"weather", "temperature", "temp", "humidity", "multiplier"}
COMPONENT_WORDS = frozenset({"losses", "congestion"})
"""The parts of a price that NYISO gives beside it."""

_NAMES = (
    "W kW MW GW Wh kWh MWh GWh VAR kVAR MVAR VARh kVARh MVARh VA kVA MVA VAh kVAh V kV "
    "therm Dth MMBtu Btu ft3 ccf Mcf m3 gal kgal cents mills $ ¢ %"
)
_SPELLINGS = {name.lower(): name for name in _NAMES.split()} | {
    "kwhr": "kWh",
    "kwhs": "kWh",
    "mwhr": "MWh",
    "therms": "therm",
    "gallons": "gal",
    "usd": "$",
    "dollars": "$",
    "cent": "cents",
    "percent": "%",
}
_PERIODS = {"month": "month", "mo": "month", "day": "day", "year": "year", "yr": "year"}
_PREFIXES = {"": "", "kilo": "k", "mega": "m"}
_SHORT = frozenset({"w", "v", "va", "var", "gal"})
_MULTIPLIED = re.compile(r"[x×*] ?10|\b0{3}s?\b|\b10{2,}s?\b|thousand|million|hundred", re.IGNORECASE)


@lru_cache(maxsize=4096)
def words(heading: str) -> frozenset[str]:
    """In lower case, split at spaces, punctuation and the humps of `startTime`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading[:300])
    return frozenset(re.findall(r"[^\W\d_]+", spaced.lower()))


def folded(text: str) -> str:
    """A name without the differences of case, spacing and punctuation that do not make it another name."""
    return re.sub(r"[\s_]+", " ", text).strip().casefold()


def side_of(heading: str) -> str:
    """`start` or `end`, if the heading says that its times are one of them."""
    found = words(heading)
    starts = bool(found & START_WORDS or re.search(r"(?i)start(time|date)|(hour|interval)(begin|start)", heading))
    ends = bool(found & END_WORDS or re.search(r"(?i)end(time|date)|(hour|interval)end", heading))
    return "" if starts == ends else "start" if starts else "end"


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
    found = bracketed or _units_among(_tokens(heading))
    unit = found.pop() if len(found) == 1 else None
    # `Price kWh` is a price for each kWh, in a currency that it does not give.
    priced = words(heading) & (PRICE_WORDS | COST_WORDS)
    return None if unit and priced and unit.dimension in (ENERGY, POWER) else unit


def _tokens(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{3})(?=[kM][WV]|K[Ww])", " ", text).lower().replace("³", "3")
    text = re.sub(
        r"(kilo|mega|)[- ]?watt(?:s|([- ]?hours?))?", lambda m: f" {_PREFIXES[m[1]]}w{'h' * bool(m[2])}", text
    )
    # A space must not cost a unit its prefix or its hours: `k Wh` is not Wh, and `kW h` is not kW.
    text = re.sub(r"(?<![^\W_])([kmg])[-_ .]+(?=w|v)", r"\1", text)
    text = re.sub(r"(?<![^\W_])([kmg]?(?:w|var|va))[-_·* .]+(?:h|hrs?|hours?)(?![^\W_])", r"\1h", text)
    return ["/" if token == "per" else token for token in re.findall(r"[^\W_]+|[$¢%/€£]", text)]


def _units_among(tokens: list[str]) -> set[Unit | None]:
    found, position = set(), 0
    while position < len(tokens):
        unit, used = _unit_at(tokens, position)
        if unit and (tokens[position] not in _SHORT or position == len(tokens) - 1):
            # Part of a longer unit that is not known, such as EUR/MWh or kWh/m2, is no unit.
            divided = "/" in (*tokens[max(position - 1, 0) : position], *tokens[position + used : position + used + 1])
            found.add(None if divided else unit)
        position += max(used, 1)
    return found


def _unit_at(tokens: list[str], position: int) -> tuple[Unit | None, int]:
    """The unit that begins here, and how many tokens it takes."""
    first, *rest = tokens[position : position + 5]
    text, used = _SPELLINGS.get(first, ""), 1
    if text in ("$", "¢", "cents", "mills") or (first in ("c", "ct") and rest[:1] == ["/"]):
        text = text or "cents"
        slash = int(rest[:1] == ["/"])
        if below := (_SPELLINGS | _PERIODS).get("".join(rest[slash : slash + 1])):
            text, used, rest = f"{text}/{below}", 2 + slash, rest[slash + 1 :]
            slash = int(rest[:1] == ["/"])
            if period := _PERIODS.get("".join(rest[slash : slash + 1])):
                text, used = f"{text}-{period}", used + 1 + slash
    try:
        return (parse_unit(text), used) if text else (None, 0)
    except LeafwiseError:
        return None, 0
