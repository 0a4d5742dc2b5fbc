"""Finds the reading type and the usage point of each block of a Green Button feed, by its links or its place."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from operator import attrgetter

from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, note, warning
from leafwise.readers.layouts.green_button_xml import SUMMARIES, IntervalReading, Resource
from leafwise.values.series import Label

Feed = dict[str, list[Resource]]
_POSITION = attrgetter("position")


@dataclass(frozen=True, eq=False)
class LinkedBlock:
    block: Resource
    reading_type: Resource
    point: Resource | None
    address: str
    """The usage point's address, or else something that stands for it. Empty if nothing does."""
    findings: tuple[Diagnostic, ...] = ()


def interval_blocks(feed: Feed, file: str) -> Iterator[LinkedBlock]:
    meters, types, points = _by_address(feed["MeterReading"]), _by_address(feed["ReadingType"]), _points(feed)
    for meter in feed["MeterReading"]:
        meters |= {address: meter for address in meter.entry.links["related"] if "IntervalBlock" in address}
    type_of_meter = {
        _linked(meters, [*reading_type.entry.links["related"], reading_type.address]): reading_type
        for reading_type in feed["ReadingType"]
    }
    blocks = [block for block in feed["IntervalBlock"] if block.readings]
    by_place, place_findings = _types_by_place(feed, blocks, file)
    for block in blocks:
        addresses = [*block.entry.links["up"], block.address]
        owner = _linked(meters, addresses) or _only(feed["MeterReading"])
        related = [*(owner.entry.links["related"] if owner else ()), *block.entry.links["related"]]
        reading_type = next((types[address] for address in related if address in types), None)
        reading_type = reading_type or (type_of_meter.get(owner) if owner else None) or _only(feed["ReadingType"])
        findings: tuple[Diagnostic, ...] = ()
        if reading_type is None and block.fields.keys() & {"unitOfMeasure", "secondsPerInterval"}:
            reading_type = block
        elif reading_type is None:
            reading_type, findings = by_place.get(block), place_findings
        if reading_type is None:
            message = f"the readings at line {block.line} of {file} are linked to no reading type, so have no unit"
            raise LeafwiseError(error("unknown-layout", message, Span(file, block.line), "download the whole feed"))
        addresses += [*owner.entry.links["up"], owner.address] if owner else []
        yield LinkedBlock(block, reading_type, *_usage_point(feed, points, block, addresses), findings)


def summary_blocks(feed: Feed) -> Iterator[LinkedBlock]:
    """Each summary of a bill's usage, as a block of one reading that is its own reading type."""
    points = _points(feed)
    for summary in (summary for kind in SUMMARIES for summary in feed[kind]):
        usage = {
            key.partition("/")[2]: text
            for key, text in summary.fields.items()
            if key.startswith("overallConsumptionLastPeriod/")
        }
        start, duration = (summary.fields.get(f"billingPeriod/{key}", "") for key in ("start", "duration"))
        if start and duration and "value" in usage:
            quality, cost = (summary.fields.get(key, "") for key in ("qualityOfReading", "billLastPeriod"))
            reading = IntervalReading(summary.line, start, duration, usage["value"], quality, cost)
            usage |= {key: summary.fields.get(key, "") for key in ("currency", "commodity")}
            block = replace(summary, fields=usage, readings=[reading])
            addresses = [*summary.entry.links["up"], summary.address]
            yield LinkedBlock(block, block, *_usage_point(feed, points, summary, addresses))


def labels_of(blocks: list[LinkedBlock]) -> dict[str, Label]:
    """A label for each address: the usage point's id, or its whole address if another has that id too."""
    titles = {linked.address: linked.point.entry.title if linked.point else "" for linked in blocks if linked.address}
    by_id = defaultdict(list)
    for address in titles:
        by_id[match[1] if (match := re.search(r"UsagePoint/([^/]+)", address)) else address].append(address)
    labels = {}
    for name, addresses in by_id.items():
        for address in addresses:
            title = (titles[address],) if titles[address] else ()
            labels[address] = Label(address, (name, *title)) if len(addresses) > 1 else Label(name, title)
    return labels


def _points(feed: Feed) -> dict[str, Resource]:
    points = _by_address(feed["UsagePoint"])
    for point in feed["UsagePoint"]:
        points |= {address: point for address in point.entry.links["related"] if "MeterReading" in address}
    return points


def _usage_point(
    feed: Feed, points: dict[str, Resource], block: Resource, addresses: list[str]
) -> tuple[Resource | None, str]:
    """The block's usage point and its address: by the links, by the block's own address, or as the one before it."""
    point = _linked(points, addresses)
    if point and point.address:
        return point, point.address
    if match := next(filter(None, (re.match(r".*?UsagePoint/[^/]+", address[:1000]) for address in addresses)), None):
        return point or _only(feed["UsagePoint"]), match[0]
    if len(feed["UsagePoint"]) < 2:
        return _only(feed["UsagePoint"]), block.fields.get("servicePointId", "")
    number = max(bisect(feed["UsagePoint"], block.position, key=_POSITION), 1)
    point = feed["UsagePoint"][number - 1]
    return point, point.address or str(number)


def _types_by_place(
    feed: Feed, blocks: list[Resource], file: str
) -> tuple[dict[Resource, Resource], tuple[Diagnostic, ...]]:
    """Each block's reading type where no link leads to it, if the feed's order leaves one way to pair them."""
    types, meters = feed["ReadingType"], feed["MeterReading"]
    types_before = [bisect(types, block.position, key=_POSITION) for block in blocks]
    for first, side in ((1, "before"), (0, "after")):
        if set(types_before) == set(range(first, first + len(types))):
            message = f"no link leads to the reading types in {file}, so each block takes the one {side} it"
            pairs = zip(blocks, types_before, strict=True)
            return {block: types[count - first] for block, count in pairs}, (note("assumed-unit", message),)
    # The types may be listed together, in the order of the meter readings that head the blocks, or of the blocks.
    meters_before = [bisect(meters, block.position, key=_POSITION) for block in blocks]
    for numbers in (meters_before, list(range(1, len(blocks) + 1))):
        if set(numbers) == set(range(1, len(types) + 1)):
            message = f"no link leads to the reading types in {file}, so they are paired with the readings in order"
            pairs = zip(blocks, numbers, strict=True)
            doubt = warning("assumed-unit", message, hint="check each series' total with inspect")
            return {block: types[number - 1] for block, number in pairs}, (doubt,)
    return {}, ()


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
