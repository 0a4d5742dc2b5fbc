"""Reads Green Button (NAESB ESPI) feeds, following the links from each reading to its type and usage point."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import tzinfo
from fractions import Fraction
from functools import partial

import numpy as np

from leafwise.diagnostics import LeafwiseError, Span, error
from leafwise.readers.layouts.green_button_xml import ESTIMATES, Resource, parse_feed, whole_number
from leafwise.readers.numbers import parse_numerals
from leafwise.readers.readings import Channel, DataSource, Flag, ReadingOrigin, Readings, flag_where
from leafwise.readers.times.stamps import INSTANTS
from leafwise.readers.times.time_zones import zone_with_standard_offset
from leafwise.values.exact import Exact
from leafwise.values.periods import DAY, parse_zone
from leafwise.values.series import Label
from leafwise.values.units import parse_unit

# ESPI's UnitSymbolKind, FlowDirectionKind, AccumulationKind and DataQualifierKind.
_UNITS = {38: "W", 42: "m3", 61: "VA", 63: "VAR", 71: "VAh", 72: "Wh", 73: "VARh", 119: "ft3", 128: "gal"}
_UNITS |= {132: "Btu", 169: "therm", 29: "V"}
_FLOWS = {0: "usage", 1: "delivered", 4: "net", 19: "received", 20: "total"}
_REGISTERS = {1, 2, 3, 9}
_MAXIMUM = "8"


def _linked_blocks(feed: dict[str, list[Resource]], file: str) -> Iterator[tuple[Label | None, Resource, Resource]]:
    """The usage point's label, the reading type and the block, for each block of readings."""
    meters = _by_address(feed["MeterReading"])
    types = _by_address(feed["ReadingType"])
    points = _by_address(feed["UsagePoint"])
    for meter in feed["MeterReading"]:
        meters |= {address: meter for address in meter.entry.links["related"] if "IntervalBlock" in address}
    for usage_point in feed["UsagePoint"]:
        points |= {address: usage_point for address in usage_point.entry.links["related"] if "MeterReading" in address}
    type_of_meter = {
        _linked(meters, [*reading_type.entry.links["related"], reading_type.address]): reading_type
        for reading_type in feed["ReadingType"]
    }

    for block in (block for block in feed["IntervalBlock"] if block.readings):
        addresses = [*block.entry.links["up"], block.address]
        owner = _linked(meters, addresses) or _only(feed["MeterReading"])
        related = [*(owner.entry.links["related"] if owner else ()), *block.entry.links["related"]]
        reading_type = next((types[address] for address in related if address in types), None)
        reading_type = reading_type or (type_of_meter.get(owner) if owner else None) or _only(feed["ReadingType"])
        if reading_type is None:
            message = f"the readings at line {block.line} of {file} are linked to no reading type, so have no unit"
            raise LeafwiseError(error("unknown-layout", message, Span(file, block.line), "download the whole feed"))
        addresses += [*owner.entry.links["up"], owner.address] if owner else []
        point = _linked(points, addresses)
        yield _label(point, addresses), reading_type, block


def _label(point: Resource | None, addresses: list[str]) -> Label | None:
    """The usage point's id and title. With no usage point, the id is looked for in the block's addresses."""
    paths = [point.address] if point else addresses
    name = next((match[1] for path in paths if (match := re.search(r"UsagePoint/([^/]+)", path))), "")
    if point and point.address:
        return Label(name or point.address, (point.entry.title,) if point.entry.title else ())
    return Label(name, ()) if name else None


def green_button_source(text: str, file: str) -> DataSource:
    feed = parse_feed(text, file)
    # Some feeds repeat one reading type for each day's block, so types are told apart by what they say.
    series: dict[tuple[Label | None, str, int | None, int | None], list[tuple[Resource, Resource]]] = defaultdict(list)
    for label, kind, block in _linked_blocks(feed, file):
        direction = kind.number("flowDirection", file) or 0
        flow = _FLOWS.get(direction, f"flow {direction}")
        if kind.fields.get("dataQualifier") == _MAXIMUM:
            flow = f"peak {flow}"
        series[label, flow, kind.number("uom", file), kind.number("intervalLength", file)].append((kind, block))
    if not series:
        message = f"{file} is XML, but holds no Green Button interval readings"
        raise LeafwiseError(error("unknown-layout", message, Span(file), "download the usage data, by interval"))

    flows, units = Counter(key[:2] for key in series), Counter(key[:3] for key in series)
    zone = _zone(feed["LocalTimeParameters"], file)
    channels = []
    for (label, flow, uom, length), blocks in series.items():
        unit = parse_unit(_UNITS[uom]) if uom in _UNITS else None
        column = f"{flow} {unit or f'unit {uom}'}" if flows[label, flow] > 1 else flow
        column += f" every {length} s" if units[label, flow, uom] > 1 else ""
        channels.append(Channel(column, unit, partial(_readings, blocks, file, zone), label, (flow,)))
    return DataSource(file, "Green Button XML", tuple(channels))


def _by_address(resources: list[Resource]) -> dict[str, Resource]:
    return {resource.address: resource for resource in resources if resource.address}


def _linked(resources: dict[str, Resource], addresses: Iterable[str]) -> Resource | None:
    """The resource at one of these addresses, or at the nearest address above."""
    for address in addresses:
        address = address[:1000]
        while address and address not in resources:
            address = address.rpartition("/")[0]
        if address:
            return resources[address]
    return None


def _only(resources: list[Resource]) -> Resource | None:
    return resources[0] if len(resources) == 1 else None


def _zone(parameters: list[Resource], file: str) -> tzinfo | None:
    """The feed's zone, which is used only to show times: the readings are stamped in UTC."""
    offset = parameters[0].number("tzOffset", file) if parameters else None
    if offset is None or abs(offset) > DAY * 14 // 24:
        return None
    named = zone_with_standard_offset(offset) if parameters[0].number("dstOffset", file) else None
    return named or parse_zone(f"{'-' if offset < 0 else '+'}{abs(offset) // 3600:02}:{abs(offset) // 60 % 60:02}")


def _readings(blocks: list[tuple[Resource, Resource]], file: str, zone: tzinfo | None) -> Readings:
    starts, ends, powers, estimated = [], [], [], []
    for kind, block in blocks:
        power, following = kind.number("powerOfTenMultiplier", file) or 0, block.fields.get("start", "")
        if abs(power) > 18:
            message = f"the power of ten at line {kind.line} of {file} is {power}, which no meter has"
            raise LeafwiseError(error("bad-cell", message, Span(file, kind.line), "download the file again"))
        for line, start, duration, _, quality in block.readings:
            # A reading with no period of its own follows the one before, and lasts as long as its type says.
            first = whole_number(start or following, "start", file, line)
            seconds = whole_number(duration or kind.fields.get("intervalLength", ""), "duration", file, line)
            if seconds <= 0 or first not in INSTANTS or first + seconds not in INSTANTS:
                message = f"the reading at line {line} of {file} starts at {first} and lasts {seconds} seconds"
                raise LeafwiseError(error("bad-cell", f"{message}, which cannot be", Span(file, line), "remove it"))
            following = str(first + seconds)
            starts.append(first)
            ends.append(first + seconds)
            powers.append(power)
            estimated.append((quality or kind.fields.get("defaultQuality")) in ESTIMATES)
    rows = [row for _, block in blocks for row in block.readings]
    cells = parse_numerals([row.value for row in rows], file, "point")
    least = min(powers)
    shifts = Exact.from_integers(10 ** (np.array(powers, dtype=object) - least), Fraction(10) ** least)
    numbers = (cells.numbers * shifts).multiplied_out()

    # Many feeds call plain interval data cumulative, so the readings must bear the claim out.
    first_type, changes = blocks[0][0], np.diff(numbers.numerators().array[np.argsort(starts)])
    only_rises = len(changes) > 5 and changes.min() >= 0 and changes.max() > 0
    if first_type.number("accumulationBehaviour", file) in _REGISTERS and only_rises:
        message = f"{file} holds a register's running total, and not the use in each interval"
        raise LeafwiseError(error("unknown-layout", message, Span(file, first_type.line), "download interval usage"))

    def origin(position: int) -> ReadingOrigin:
        row = rows[position]
        return ReadingOrigin(f"line {row.line} of {file}", Span(file, row.line), row.value)

    flags = cells.flags | flag_where(np.array(estimated), Flag.ESTIMATED)
    return Readings(np.array(starts), np.array(ends), numbers, flags, origin, zone=zone)
