"""Made-up Green Button feeds."""

import re
from datetime import date
from fractions import Fraction

import pytest

from leafwise.values.periods import Period
from readers.made_up import JULY, Read, hourly, read, refused, rows
from readers.test_bill_periods import usage


def entry(address, body, *related):
    links = "".join(f'<link rel="related" href="{link}"/>' for link in related)
    return f'<entry><content>{body}</content><link rel="self" href="https://x.test/resource/{address}"/>{links}</entry>'


def block(value, quality=lambda row: 0):
    readings = "\n".join(
        f"<e:IntervalReading><e:ReadingQuality><e:quality>{quality(row)}</e:quality></e:ReadingQuality>"
        f"<e:timePeriod><e:duration>3600</e:duration><e:start>{int(row.start.timestamp())}</e:start></e:timePeriod>"
        f"<e:value>{value(row)}</e:value></e:IntervalReading>"
        for row in reversed(rows(JULY))
    )
    return f"<e:IntervalBlock>{readings}</e:IntervalBlock>"


def channel(number, body, flow=1, uom=72, power=1, accumulation=4):
    kind = (
        f"<e:ReadingType><e:accumulationBehaviour>{accumulation}</e:accumulationBehaviour><e:uom>{uom}</e:uom>"
        f"<e:flowDirection>{flow}</e:flowDirection><e:powerOfTenMultiplier>{power}</e:powerOfTenMultiplier></e:ReadingType>"
    )
    return [
        entry(f"UsagePoint/7/MeterReading/{number}/IntervalBlock/1", body),
        entry(f"ReadingType/{9 - number}", kind),
        entry(f"UsagePoint/7/MeterReading/{number}", "<e:MeterReading/>", f"/espi/resource/ReadingType/{9 - number}"),
    ]


def feed(*entries):
    return f'<?xml version="1.0" encoding="UTF-16"?><feed xmlns:e="http://naesb.org/espi">{"".join(entries)}</feed>'


USAGE = channel(1, block(lambda row: row.text.replace(".", "")))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_links_lead_to_each_reading_type(order, encoding):
    entries = [*USAGE, *channel(2, block(lambda _: 5), flow=19, power=-3), *channel(3, block(lambda _: 9), uom=73)]
    data = feed(*entries[::order]).encode(encoding)
    refused("ambiguous-column", ["'delivered Wh'", "'received'"], read, data)
    assert read(data, column="delivered").values == hourly(JULY)
    assert set(read(data, column="received").values) == {Fraction(5, 10**6)}
    assert set(read(data, wanted="VARh").values) == {90}


def test_estimated_and_empty_readings():
    found = read(feed(*channel(1, block(lambda row: 1, lambda row: 8 if row.start.hour == 2 else 19))))
    assert "3 readings as estimated, first at 2017-07-13 02:00 (line 70 of data)" in found.said("warning")
    found = read(feed(*channel(1, block(lambda row: "" if row.start.hour == 2 else 1))))
    assert found.fault("missing", "missing-data", "line 70 of data is empty") == [2, 26, 50]


@pytest.mark.parametrize(
    ("text", "code", "word"),
    [
        (feed(*USAGE)[:900], "unreadable-file", "not well-formed"),
        (feed(USAGE[0]), "unknown-layout", "no reading type"),
        (feed(*USAGE).replace("<e:uom>72", "<e:uom>999"), "ambiguous-unit", "unit:"),
        (feed(*USAGE).replace("Multiplier>1<", "Multiplier>999999999<"), "bad-cell", "power of ten"),
        (feed(*USAGE).replace(">3600<", ">0<"), "bad-cell", "lasts 0 seconds"),
        (feed(*USAGE).replace("<e:start>", "<e:start>9"), "bad-cell", "cannot be"),
        (
            feed(*channel(1, block(lambda row: int(row.start.timestamp())), accumulation=1)),
            "unknown-layout",
            "running total",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_feeds_that_are_refused(text, code, word):
    refused(code, [word], read, text)


@pytest.mark.parametrize(
    ("text", "column", "word"),
    [
        (feed(*channel(1, block(lambda _: 5), flow=19)), "received", "received from the customer"),
        (feed(*channel(1, block(lambda _: 5), flow=20)), "total", "delivered plus received"),
        (feed(*USAGE).replace("<e:uom>", "<e:commodity>7</e:commodity><e:uom>"), "gas", "gas, and not"),
        (feed(entry("UsagePoint/7", "<UsagePoint><kind>1</kind></UsagePoint>"), *USAGE), "gas delivered", "gas"),
    ],
    ids=lambda value: value[:9],
)
def test_what_is_not_electricity_used_must_be_asked_for(text, column, word):
    assert word in read(text).said("warning")
    for name in ("kWh_h", "Total_usage"):
        refused("ambiguous-column", [word, "set column"], Read, {"file": "a"}, {"a": text}, name=name)
        assert Read({"file": "a", "column": column}, {"a": text}, name=name).said("warning") == ""


def test_weather_normalised_readings():
    text = feed(*channel(1, block(lambda _: 1, lambda row: 15 if row.start.hour == 2 else 19)))
    assert "3 weather-normalised readings" in read(text).said("warning")


def test_two_customers_with_one_number_for_their_usage_points():
    houses = [
        part.replace("UsagePoint/7", f"User/{name}/UsagePoint/7")
        for name, value in (("A", 100), ("B", 200))
        for part in (entry("UsagePoint/7", "<UsagePoint/>"), *channel(1, block(lambda _, value=value: value)))
    ]
    refused("ambiguous-location", ["User/A/UsagePoint/7", "User/B"], read, feed(*houses), location="7")
    assert set(read(feed(*houses), location="User/B/UsagePoint/7").values) == {2}
    in_two_files = Read({"file": "*.xml"}, {"a.xml": feed(*houses[:4]), "b.xml": feed(*houses[4:])})
    assert "customers A and B" in in_two_files.said("warning")


@pytest.mark.parametrize(("order", "severity"), [("102435", "note"), ("201534", "note"), ("142053", "warning")])
def test_reading_types_by_their_place(order, severity):
    entries = [*USAGE, *channel(2, block(lambda _: 500), flow=19)]
    text = re.sub("<link[^>]*>", "", feed(*(entries[int(position)] for position in order)))
    assert read(text, column="delivered").values == hourly(JULY)
    assert set(read(text, column="received").values) == {5}
    assert "no link" in read(text, column="received").said(severity)


def test_the_unit_in_the_block():
    head = "<e:unitOfMeasure>kWH</e:unitOfMeasure><e:secondsPerInterval>3600</e:secondsPerInterval>"
    body = block(lambda row: row.text).replace("<e:duration>3600</e:duration>", "")
    assert read(feed(entry("x", body.replace("Block>", f"Block>{head}", 1)))).values == hourly(JULY)


def test_costs_are_in_hundred_thousandths():
    text = feed(*USAGE).replace("<e:value>", "<e:cost>12345</e:cost><e:value>")
    assert set(read(text, wanted="$").values) == {Fraction("0.12345")}
    assert read(text).values == hourly(JULY)


def test_a_net_register_is_refused_until_the_key_takes_its_differences():
    first = rows(JULY)[0].start.timestamp()
    text = feed(
        *channel(1, block(lambda row: 10**6 - abs(int(row.start.timestamp() - first) // 36 - 3000)), 4, accumulation=1)
    )
    refused("unknown-layout", ["running_total: net"], read, text)
    used = read(text, Period(date(2017, 7, 14), date(2017, 7, 16)), running_total="net")
    assert used.values == [1] * 7 + [-1] * 41


def test_the_summaries_of_bills_give_usage_by_bill():
    summary = (
        "<e:UsageSummary><e:billingPeriod><e:duration>2764800</e:duration><e:start>1705294800</e:start></e:billingPeriod>"
        "<e:currentBillingPeriodOverAllConsumption><e:uom>72</e:uom><e:value>9</e:value>"
        "</e:currentBillingPeriodOverAllConsumption><e:overallConsumptionLastPeriod><e:uom>169</e:uom>"
        "<e:powerOfTenMultiplier>-1</e:powerOfTenMultiplier><e:value>1600</e:value></e:overallConsumptionLastPeriod>"
        "</e:UsageSummary>"
    )
    for others in ([], USAGE):
        text = feed(*others, entry("UsagePoint/7/UsageSummary/1", summary))
        assert usage(text) == ({date(2024, 1, 15): 160, date(2024, 2, 16): None}, "")
