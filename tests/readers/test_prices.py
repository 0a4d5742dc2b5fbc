"""Made-up prices in NYISO's layouts, class profiles, and values by date."""

from datetime import date, datetime, timedelta
from fractions import Fraction

import pytest

from leafwise.books.yaml_reader import from_python
from leafwise.readers import open_dated
from leafwise.values.periods import DAY, Period
from leafwise.values.series import Label, SeriesSpec
from leafwise.values.units import parse_unit
from readers.made_up import AUTUMN, JULY, NEW_YORK, Read, csv_text, held, hourly, read, refused, rows

HEADER = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWH"
FIRST_DAY = Period.of_day(JULY.start)


def buses(r):
    names = {"NORTH_DAM" if r.start.day < 15 else "NORTH_HYDRO": (1, r.text), "MILL": (2, 7), "FAR": (3, 8)}
    return "\n".join(f"{r.start:%m/%d/%Y %H:%M},{name},{ptid},{price},0.1,0" for name, (ptid, price) in names.items())


def test_a_renamed_bus_keeps_its_ptid():
    found = read(csv_text(HEADER, buses), wanted="$/MWh", axis="bus")
    assert found.series.labels[0] == Label("NORTH_HYDRO", ("1", "NORTH_DAM"))
    assert found.values == [hourly(JULY), [7] * 72, [8] * 72]


def test_a_gap_at_one_bus_is_that_buss_alone():
    text = csv_text(HEADER, buses).replace("07/13/2017 05:00,MILL,2,7,0.1,0\n", "")
    found = read(text, wanted="$/MWh", axis="bus")
    assert found.fault("missing", "missing-data", "X_h at MILL", "2017-07-13 05:00") == [5]
    assert found.sample.faults[0].mask.any(axis=1).tolist() == [False, True, False]


def test_a_zone_table():
    zones = "Generator Name,Generator PTID,Subzone,Zone\nOLD NAME,1,X,UP\nMILL,2,X,UP\nFAR,3,UP,DOWN\nUP,9,X,UP"
    files = {"prices": csv_text(HEADER, buses), "zones": zones}
    spec = {"file": "prices", "in_zone": "up", "zone_table": "zones"}
    found = Read(spec, files, unit="$/MWh", axis="bus")
    assert [label.name for label in found.series.labels] == ["NORTH_HYDRO", "MILL"]
    assert found.sample.findings == ()
    refused("unknown-location", ["DOWN and UP"], Read, spec | {"in_zone": "SIDEWAYS"}, files, unit="$/MWh", axis="bus")
    refused("bad-value", ["go together"], Read, {"file": "prices", "in_zone": "UP"}, files)


def test_a_column_for_each_location():
    text = csv_text("start,EAST ($/MWh),WEST ($/MWh)", lambda r: f"{r.start},1,{r.text}")
    refused("ambiguous-column", ["locations"], read, text, wanted="$/MWh", axis="bus")
    assert read(text, wanted="$/MWh", axis="bus", locations=["WEST", "EAST"]).values == [hourly(JULY), [1] * 72]
    assert read(text, wanted="$/MWh", axis="bus", column="WEST").series.labels == (Label(""),)


def dispatch(header, change):
    """A day at $10 every five minutes, with other prices, or none, at some seconds after midnight."""
    prices = sorted((dict.fromkeys(range(300, DAY + 1, 300), 10) | change).items())
    lines = [f"{datetime(2017, 7, 13) + timedelta(seconds=s):%m/%d/%Y %T},Z,1,{p}" for s, p in prices if p is not None]
    return read("\n".join([header, *lines]), FIRST_DAY, "$/MWh")


@pytest.mark.parametrize(
    "header", ["Time Stamp,Name,PTID,LBMP", "RTD End Time Stamp,Zone Name,Zone PTID,RTD Zonal LBMP"]
)
def test_dispatch_intervals_are_weighted_by_their_seconds(header):
    assert dispatch(header, {36: 110}).values[:2] == [11, 10]
    stretched = dispatch(header, {3300: None, 3600: 70})
    assert stretched.values[0] == 20
    assert "ten minutes from 2017-07-13 00:50" in stretched.said("warning")
    assert dispatch(header, {3900: None, 4200: None}).fault("missing", "missing-data", "01:00 to 2017-07-13 01:10") == [
        1
    ]


def test_hourly_and_five_minute_files_together():
    def day(number, minutes, side):
        lines = [
            f"{getattr(r, side):%m/%d/%Y %T},Z,1,{number},0,0"
            for r in rows(Period.of_day(date(2017, 7, number)), minutes)
        ]
        return "\n".join([HEADER, *lines])

    files = {"a": day(13, 60, "start"), "b": day(14, 5, "end"), "c": day(15, 60, "start")}
    assert Read({"file": "*"}, files, unit="$/MWh").values == [13] * 24 + [14] * 24 + [15] * 24


def profile(header, line, kinds=("Weekday", "Saturday", "Sunday")):
    cells = [
        (m, kind, h, m * 1000 + k * 100 + h) for m in range(1, 13) for k, kind in enumerate(kinds) for h in range(24)
    ]
    return "\n".join([header, *(line(*cell) for cell in cells)])


def weights(period, kind=lambda weekday: max(weekday - 4, 0)):
    return [r.start.month * 1000 + kind(r.start.weekday()) * 100 + r.start.hour for r in rows(period)]


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("month,day_type,hour,kW", lambda m, k, h, v: f"{m},{k},{h},{v}"),
        ("Day Type;Month;Hour Ending;kWh", lambda m, k, h, v: f"{k.upper()};{date(2000, m, 1):%b};{h + 1};{v}"),
        ("month,day,time,kW", lambda m, k, h, v: f"{date(2000, m, 1):%B},{k[:3].replace('Wee', 'Mon-Fri')},{h}:00,{v}"),
    ],
)
def test_a_profile_follows_the_local_clock(header, line):
    found = read(profile(header, line), AUTUMN, "kW")
    assert found.values == weights(AUTUMN)
    assert found.over(JULY).values == weights(JULY)


def test_a_profile_with_a_column_for_each_hour():
    lines = [
        f"{m},{k},{','.join(str(m * 1000 + n * 100 + h) for h in range(24))}"
        for m in (7, 8)
        for n, k in enumerate(("WD", "WE"))
    ]
    text = "\n".join([f"Month,Day Type,{','.join(map(str, range(1, 25)))}", *lines])
    assert read(text, unit="kW").values == weights(JULY, lambda weekday: weekday > 4)


def test_profile_strata_gaps_and_conflicts():
    text = profile(
        "stratum,month,hour,daytype,kW",
        lambda m, k, h, v: f"1,{m},{h + 1},{k},{v}\n2,{m},{h + 1},{k},1",
        ("WKDAY", "WKEND"),
    )
    refused("ambiguous-location", ["1 and 2"], read, text)
    assert read(text, location=1).values == weights(JULY, lambda weekday: weekday > 4)
    lacking = read(text.replace("1,7,4,WKEND,7103\n", ""), location=1)
    assert lacking.fault("missing", "missing-data", "2017-07-15 03:00") == [51]
    assert read(text + "\n1,7,4,Saturday,5", location=1).fault("invalid", "conflicting-data", "'7103'", "'5'") == [51]
    refused("bad-cell", ["'Someday'"], read, text + "\n1,7,4,Someday,5", location=1)


def dated(text, **keys):
    wanted = SeriesSpec("Price", parse_unit("$/kW-month"), NEW_YORK)
    values, _, findings = open_dated(from_python({"file": "data", **keys}, "inputs"), wanted, held({"data": text}))
    return [values.on(date(2017, month, 20)) for month in (4, 5, 6, 7)], " ".join(found.message for found in findings)


@pytest.mark.parametrize(
    "text",
    [
        "month,$/kW-month\n2017-05,3.15\n2017-06,2.41",
        "Month,Price ($/kW-mo)\nJun-17,$2.41\nMay-17,$3.15",
        "Month,$/MW-month\n5/1/2017,3150\n6/1/2017,2410",
        "Year;Month;USD per kW month\n2017;May;3,15\n2017;June;2,41",
        "date,$/kW-month\n2017-05-01,3.15\n2017-06-01,2.41",
        "from,through,$/kW-month\n2017-05-01,2017-05-31,3.15\n2017-06-01,2017-06-30,2.41",
        "effective,$/kW-month\n2017-05-01,3.15\n2017-06-15,2.41\n2017-07-01,",
    ],
)
def test_values_by_month(text):
    assert dated(text)[0] == [None, Fraction("3.15"), Fraction("2.41"), None]


def test_values_from_a_date_on():
    assert dated("Effective,$/kW-month\n2017-05-01,3\n2017-06-01,2") == ([None, 3, 2, 2], "")


def test_dated_columns_locations_and_flaws():
    text = (
        "month,zone,monthly,spot\n2017-05,NYCA,3,1\n2017-06,NYCA,2,x\n2017-05,NYC,9,8\n2017-06,NYC,9,8\n2017-06,NYC,7,8"
    )
    refused("ambiguous-column", ["'monthly' or 'spot'"], dated, text)
    values, said = dated(text, column="spot", location="NYCA")
    assert values == [None, 1, None, None]
    assert "states no unit" in said
    assert "'x' at row 3" in said
    assert dated(text, column="monthly", location="NYC", unit="$/kW-month")[0] == [None, 9, None, None]
    refused("unit-mismatch", ["$/MWh"], dated, "month,$/MWh\n2017-05,3")
    refused("unknown-layout", ["months"], dated, csv_text("start,$/kW-month", lambda r: f"{r.start},1"))


def test_one_end_among_open_ones():
    text = (
        "from,through,$/kW-month\n2017-01-01,,1\n2017-02-01,,1\n2017-03-01,,1\n2017-04-01,,2\n2017-05-01,2017-05-31,3"
    )
    assert dated(text)[0] == [2, 3, None, None]
