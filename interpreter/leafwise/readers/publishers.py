"""Publishers whose files are recognised by their headings, and what those files leave unsaid.

Each pattern is matched against a whole heading, in lower case and with only its letters and digits.
"""

import re
from dataclasses import dataclass, replace
from functools import lru_cache


@dataclass(frozen=True)
class Publisher:
    layout: str
    """What `inspect` calls the file."""
    signature: tuple[str, ...] = ()
    """The headings that a file must have."""
    zone: str = ""
    """The clock of times whose heading names none."""
    date_order: str = ""
    side: str = ""
    """`start` or `end`, where the heading does not say which a time marks."""
    units: tuple[tuple[str, str], ...] = ()
    """The unit of the columns that each pattern matches, where they state none."""
    misnamed: str = ""
    """The columns whose headings name a unit that is not theirs."""
    location: str = ""
    """The column that names the location."""
    identifier: str = ""
    """The column that numbers the location."""
    measure: str = ""
    """The column that says what each row's number is, where one column holds several things."""
    components: str = ""
    """The columns, or the cells under `measure`, that give a part or a variant of the price."""
    ignored: str = ""
    """The columns that restate others, or are the publisher's bookkeeping."""
    repeated_hour: str = ""
    """The column that has Y in the second pass of the repeated autumn hour."""
    parts_of_hour: int = 0
    """How many numbered intervals make up each hour, which is numbered by its end."""
    dispatch: str = ""
    """`start` or `end`: stamps less than an hour apart mark that side of intervals of uneven length."""

    def unit_of(self, heading: str) -> str:
        return next((unit for pattern, unit in self.units if is_headed(heading, pattern)), "")


UNKNOWN = Publisher("interval table")

_NYISO = Publisher("NYISO report", zone="America/New_York", date_order="mdy", dispatch="end")
_NYISO_PRICES = replace(_NYISO, layout="NYISO prices", units=((".*(lbmp|losses|congestion).*", "$/MWh"),))
_ERCOT = Publisher(
    "ERCOT report",
    zone="America/Chicago",
    date_order="mdy",
    units=(("settlementpointprice|lmp|mcpc|.*systemlambda", "$/MWh"),),
    location="settlementpoint(name)?|busname|electricalbus",
    measure="settlementpointtype",
    components="lz(dc)?ew",
    repeated_hour="dstflag|repeatedhourflag",
)
_CAISO = Publisher(
    "CAISO report",
    zone="America/Los_Angeles",
    misnamed="mw",
    location="node|tacareaname|ancregion",
    ignored="opr(dt|hr|interval)|pos|group|grptype|loadtype",
)

_PUBLISHERS = (
    replace(_NYISO_PRICES, signature=(".*lbmp.*", ".*(ptid|timestamp).*")),
    replace(_NYISO, signature=("timestamp", "ptid", "(integrated)?load"), units=((".*load", "MW"),), dispatch="start"),
    replace(_NYISO, signature=("timestamp", "capitl", "longil", "nyiso"), units=((".*", "MW"),)),
    replace(
        _NYISO,
        signature=("timestamp", "interfacename", "pointid"),
        units=((".*", "MW"),),
        misnamed=".*mwh",
        dispatch="start",
    ),
    replace(
        _NYISO,
        signature=("(rt[cd]end)?timestamp", "fuelcategory|.*(reserve|regulation).*mwhr"),
        units=(("genmwh", "MW"),),
        misnamed="genmwh",
    ),
    replace(_NYISO, signature=("rtdendtimestamp", "rtdactualload"), units=((".*load", "MW"),)),
    replace(_NYISO, signature=("timestamp", "zonename", "mwvalue")),
    replace(_ERCOT, signature=("deliveryhour", "deliveryinterval", "settlementpoint.*"), parts_of_hour=4),
    replace(_ERCOT, signature=("scedtimestamp", "repeatedhourflag"), dispatch="start"),
    replace(_ERCOT, signature=("hourend(ing)?", "coast|houston", "f(ar)?west|south"), units=((".*", "MW"),)),
    replace(_ERCOT, signature=("deliverydate|operday", "hourending", "dstflag|repeatedhourflag")),
    replace(
        _CAISO,
        signature=("intervalstarttimegmt", "lmptype"),
        units=(("mw|value|prc|lmpprc", "$/MWh"),),
        location="node|nodeid|nodeidxml",
        measure="lmptype",
        components="mcc|mce|mcl|mghg",
        ignored=f"{_CAISO.ignored}|xmldataitem|pnoderesmrid",
    ),
    replace(_CAISO, signature=("intervalstarttimegmt", "anctype"), units=(("mw|value|prc", "$/MWh"),)),
    replace(_CAISO, signature=("intervalstarttimegmt", "oprdt")),
    Publisher(
        "MISO prices",
        ("node", "type", "value", "hourend"),
        zone="-05:00",
        date_order="mdy",
        units=(("value", "$/MWh"),),
        location="node",
        measure="value",
        components="mcc|mlc",
    ),
    Publisher(
        "MISO prices",
        ("mkthourest", "pnodename", "lmp"),
        zone="-05:00",
        date_order="mdy",
        units=((".*lmp", "$/MWh"),),
        location="pnodename",
        components="(con|congestion|loss|energy)lmp",
    ),
    Publisher(
        "SPP report",
        ("gmtintervalend",),
        zone="UTC",
        date_order="mdy",
        units=(("lmp|mlc|mcc|mec", "$/MWh"), ("mtlf|averagedactual", "MW")),
        location="settlementlocation",
        components="mlc|mcc|mec",
        ignored="interval",
    ),
    Publisher(
        "PJM report",
        ("datetimebeginning(utc|ept)",),
        zone="America/New_York",
        date_order="mdy",
        units=(
            ("(totallmp|(systemenergy|congestion|marginalloss)price)(da|rt)?", "$/MWh"),
            ("instantaneousload", "MW"),
        ),
        location="pnodename|(load)?area",
        identifier="pnodeid",
        components="(systemenergy|congestion|marginalloss)price(da|rt)?",
        ignored="voltage|versionnbr|rowiscurrent",
    ),
    Publisher(
        "ISO New England report",
        ("h", "hourending|localtime"),
        zone="America/New_York",
        date_order="mdy",
        units=(("locationalmarginalprice|lmp|.*component", "$/MWh"),),
        misnamed="locationalmarginalprice|lmp|.*component",
        location="location(name)?",
        identifier="locationid",
        components=".*component",
    ),
    Publisher(
        "ISO New England report",
        ("hrend", "dalmp", "dacc"),
        zone="America/New_York",
        date_order="mdy",
        units=(("(da|rt)(lmp|ec|cc|mlc)", "$/MWh"), ("(da|rt)demand|systemload", "MW")),
        components="(da|rt)(ec|cc|mlc)",
    ),
    Publisher("IESO report", ("date", "hour", "ontariodemand", "zonetotal"), zone="-05:00", units=((".*", "MW"),)),
    Publisher("IESO report", ("date", "hour", "ontariodemand|hoep"), zone="-05:00", units=((".*demand", "MW"),)),
    Publisher(
        "AESO report",
        ("datehe", "30ravg"),
        zone="America/Edmonton",
        date_order="mdy",
        units=(("price|30ravg", "CAD/MWh"),),
        misnamed="price|30ravg",
        components="30ravg",
    ),
    Publisher(
        "AEMO report",
        ("region", "settlementdate", "rrp"),
        zone="+10:00",
        side="end",
        date_order="dmy",
        units=(("rrp", "AUD/MWh"), ("totaldemand", "MW")),
    ),
    Publisher(
        "ENTSO-E report", ("mtu(utc|[cew]et.*)|time[cew]et[cew]est",), date_order="dmy", ignored="intradayperiod.*"
    ),
    Publisher(
        "SCE usage",
        ("energyconsumptiontimeperiodstart", "delivered", "received"),
        date_order="mdy",
        units=(("delivered|received", "kWh"),),
    ),
    Publisher("Smart Meter Texas usage", ("esiid", "usagedate", "usagekwh"), date_order="mdy"),
)


@lru_cache(maxsize=64)
def publisher_of(headings: tuple[str, ...]) -> Publisher:
    """The first publisher whose signature these headings have, or else UNKNOWN."""
    for publisher in _PUBLISHERS:
        if all(any(is_headed(heading, pattern) for heading in headings) for pattern in publisher.signature):
            return publisher
    return UNKNOWN


def is_headed(heading: str, pattern: str) -> bool:
    """Whether the heading matches the pattern. An empty pattern matches none."""
    return bool(pattern and re.fullmatch(pattern, _letters_and_digits(heading)))


@lru_cache(maxsize=4096)
def _letters_and_digits(heading: str) -> str:
    return re.sub(r"[^a-z0-9]", "", heading[:300].lower())
