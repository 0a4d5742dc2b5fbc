"""Reads Green Button (NAESB ESPI) feeds: a channel for each kind of reading at each usage point."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import tzinfo
from fractions import Fraction
from functools import partial

import numpy as np

from leafwise.diagnostics import LeafwiseError, Span, counted, error, warning
from leafwise.readers.column_headings import exact_unit
from leafwise.readers.layouts.green_button_links import LinkedBlock, interval_blocks, labels_of, summary_blocks
from leafwise.readers.layouts.green_button_xml import (
    ESTIMATES,
    WEATHER_NORMALISED,
    IntervalReading,
    Resource,
    parse_feed,
    whole_number,
)
from leafwise.readers.numbers import parse_numerals
from leafwise.readers.readings import Channel, DataSource, Flag, ReadingOrigin, Readings, flag_where
from leafwise.readers.times.bill_periods import SHORTEST_CYCLE
from leafwise.readers.times.stamps import INSTANTS
from leafwise.readers.times.time_zones import zone_with_standard_offset
from leafwise.values.exact import Exact
from leafwise.values.periods import DAY, parse_zone
from leafwise.values.units import ENERGY, POWER, parse_unit

# ESPI's codes for units, flows, accumulations, qualifiers, commodities, services and currencies.
_UNITS = {38: "W", 42: "m3", 61: "VA", 63: "VAR", 71: "VAh", 72: "Wh", 73: "VARh", 119: "ft3", 128: "gal"}
_UNITS |= {132: "Btu", 169: "therm", 29: "V"}
_FLOWS = {0: "usage", 1: "delivered", 4: "net", 19: "received", 20: "total"}
_REGISTERS = {1, 2, 3, 9}
_MAXIMUM = "8"
_COMMODITIES = {"7": "gas", "8": "gas", "9": "water", "10": "heat", "12": "heat", "13": "cooling"}
_SERVICES = {"1": "gas", "GAS": "gas", "2": "water", "4": "heat", "5": "heat"}
_CURRENCIES = {36: "AUD", 124: "CAD", 756: "CHF", 826: "GBP", 978: "EUR"}
_COST_POWER = -5
_NOT_USE = {"received": "energy received from the customer", "total": "delivered plus received energy"}


@dataclass(frozen=True)
class _Kind:
    """What a series holds. Some feeds repeat one reading type for each day's block, so this tells series apart."""

    address: str
    flow: str
    commodity: str
    """What is measured, if that is not electricity and yet is in the same units."""
    unit: str
    length: int | None
    is_register: bool


def green_button_source(text: str, file: str, by_bill: bool = False) -> DataSource:
    """`by_bill` asks for the summaries of bills, where the feed's readings are shorter than a bill."""
    feed = parse_feed(text, file)
    blocks = list(interval_blocks(feed, file))
    if not blocks or (by_bill and not any(_covers_bills(linked, file) for linked in blocks)):
        blocks = list(summary_blocks(feed)) or blocks
    if not blocks:
        message = f"{file} is XML, but holds no Green Button interval readings"
        raise LeafwiseError(error("unknown-layout", message, Span(file), "download the usage data, by interval"))
    series: dict[_Kind, list[LinkedBlock]] = defaultdict(list)
    for linked in blocks:
        series[_kind(linked, file)].append(linked)

    labels, zone = labels_of(blocks), _zone(feed["LocalTimeParameters"], file)
    costed = {kind for kind in series if any(row.cost for linked in series[kind] for row in linked.block.readings)}
    costs_at = Counter(kind.address for kind in costed)
    channels = []
    for kind, column in _column_names(list(series)).items():
        unit, label = exact_unit(kind.unit), labels.get(kind.address)
        read = partial(_readings, series[kind], file, zone)
        holds = f"{kind.commodity}, and not electricity" if kind.commodity else _NOT_USE.get(kind.flow, "")
        tags = (kind.flow, kind.commodity) if kind.commodity else (kind.flow,)
        customer = match[1] if (match := re.search(r"(?:RetailCustomer|User)/([^/]+)", kind.address)) else ""
        channel = Channel(column, unit, read, label, tags, holds=holds, customer=customer)
        channels.append(replace(channel, is_register=kind.is_register))
        if kind in costed:
            currency = parse_unit(_CURRENCIES.get(series[kind][0].reading_type.number("currency", file) or 0, "$"))
            name = "cost" if costs_at[kind.address] == 1 else f"cost of {column}"
            channels.append(Channel(name, currency, partial(read, costs=True), label))
    return DataSource(file, "Green Button XML", tuple(channels))


def _covers_bills(linked: LinkedBlock, file: str) -> bool:
    start, end = _period(linked, linked.block.readings[0], linked.block.fields.get("start", ""), file)
    return end - start >= SHORTEST_CYCLE * DAY


def _kind(linked: LinkedBlock, file: str) -> _Kind:
    kind, fields = linked.reading_type, linked.reading_type.fields
    direction, uom = kind.number("flowDirection", file) or 0, kind.number("uom", file)
    flow = _FLOWS.get(direction, f"flow {direction}")
    if fields.get("dataQualifier") == _MAXIMUM:
        flow = f"peak {flow}"
    unit = exact_unit(fields.get("unitOfMeasure") or _UNITS.get(uom or 0, ""))
    service = fields.get("serviceType") or (linked.point.fields.get("kind", "") if linked.point else "")
    commodity = _COMMODITIES.get(fields.get("commodity", ""))
    if fields.get("commodity") not in ("1", "2"):
        commodity = commodity or _SERVICES.get(service.upper())
    if not commodity or not unit or unit.dimension not in (ENERGY, POWER):
        commodity = ""
    length = kind.number("intervalLength", file) or kind.number("secondsPerInterval", file)
    is_register = kind.number("accumulationBehaviour", file) in _REGISTERS
    return _Kind(linked.address, flow, commodity, unit.text if unit else f"unit {uom}", length, is_register)


def _column_names(kinds: list[_Kind]) -> dict[_Kind, str]:
    """Each series is named by its flow, and by as much more as tells it from the others at its usage point."""
    names = {kind: f"{kind.commodity} {kind.flow}".strip() for kind in kinds}
    for detail in ("{0.unit}", "every {0.length} s", "register"):
        uses = Counter((kind.address, name) for kind, name in names.items())
        for kind in kinds:
            if uses[kind.address, names[kind]] > 1 and (detail != "register" or kind.is_register):
                names[kind] += f" {detail.format(kind)}"
    return names


def _zone(parameters: list[Resource], file: str) -> tzinfo | None:
    """The feed's zone, which is used only to show times: the readings are stamped in UTC."""
    offset = parameters[0].number("tzOffset", file) if parameters else None
    if offset is None or abs(offset) > DAY * 14 // 24:
        return None
    named = zone_with_standard_offset(offset) if parameters[0].number("dstOffset", file) else None
    return named or parse_zone(f"{'-' if offset < 0 else '+'}{abs(offset) // 3600:02}:{abs(offset) // 60 % 60:02}")


def _period(linked: LinkedBlock, row: IntervalReading, following: str, file: str) -> tuple[int, int]:
    """A reading with no period of its own follows the one before, and lasts as long as its type says."""
    fields = linked.reading_type.fields
    duration = row.duration or fields.get("intervalLength") or fields.get("secondsPerInterval", "")
    first = whole_number(row.start or following, "start", file, row.line)
    seconds = whole_number(duration, "duration", file, row.line)
    if seconds <= 0 or first not in INSTANTS or first + seconds not in INSTANTS:
        message = f"the reading at line {row.line} of {file} starts at {first} and lasts {seconds} seconds"
        raise LeafwiseError(error("bad-cell", f"{message}, which cannot be", Span(file, row.line), "remove it"))
    return first, first + seconds


def _readings(blocks: list[LinkedBlock], file: str, zone: tzinfo | None, costs: bool = False) -> Readings:
    periods, powers, qualities = [], [], []
    for linked in blocks:
        kind, following = linked.reading_type, linked.block.fields.get("start", "")
        power = _COST_POWER if costs else kind.number("powerOfTenMultiplier", file) or 0
        if abs(power) > 18:
            message = f"the power of ten at line {kind.line} of {file} is {power}, which no meter has"
            raise LeafwiseError(error("bad-cell", message, Span(file, kind.line), "download the file again"))
        for row in linked.block.readings:
            periods.append(_period(linked, row, following, file))
            following = str(periods[-1][1])
            powers.append(power)
            qualities.append(row.quality or kind.fields.get("defaultQuality"))
    rows = [row for linked in blocks for row in linked.block.readings]
    texts = [row.cost if costs else row.value for row in rows]
    cells = parse_numerals(texts, file, "point")
    least = min(powers)
    shifts = Exact.from_integers(10 ** (np.array(powers, dtype=object) - least), Fraction(10) ** least)
    numbers = (cells.numbers * shifts).multiplied_out()

    def origin(position: int) -> ReadingOrigin:
        line = rows[position].line
        return ReadingOrigin(f"line {line} of {file}", Span(file, line), texts[position])

    findings = list(dict.fromkeys(finding for linked in blocks for finding in linked.findings))
    if count := qualities.count(WEATHER_NORMALISED):
        first = origin(qualities.index(WEATHER_NORMALISED))
        message = f"{file} has {counted(count, 'weather-normalised reading')}, which the meter did not record"
        findings.append(warning("estimated-data", message, first.span, "download the metered usage"))
    flags = cells.flags | flag_where(np.array([quality in ESTIMATES for quality in qualities]), Flag.ESTIMATED)
    starts, ends = np.array(periods).T.copy()
    return Readings(starts, ends, numbers, flags, origin, tuple(findings), zone)
