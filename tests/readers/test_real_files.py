"""Every real price and meter file. Expected figures come from the csv module, or from the files' publishers."""

import csv
import io
import re
import zipfile
from datetime import date
from fractions import Fraction

import numpy as np
import pytest

import leafwise
from leafwise.values.periods import DAY, MONTH, Period
from readers.made_up import Read, refused

YEAR_2017 = Period(date(2017, 1, 1), date(2018, 1, 1))
GENERATORS = "reports/2020_Day-Ahead_Market_Generator_LBMP.csv"


@pytest.fixture
def nyiso(shared):
    return shared / "data" / "nyiso"


@pytest.fixture
def meter(shared):
    return shared / "data" / "meter"


def table(path):
    if path.suffix != ".zip":
        return list(csv.reader(io.StringIO(path.read_text("utf-8-sig"))))
    with zipfile.ZipFile(path) as archive:
        texts = [archive.read(name).decode() for name in sorted(archive.namelist())]
    return [row for text in texts for row in csv.reader(io.StringIO(text))]


def prices(paths, name):
    return [Fraction(row[3]) for path in sorted(paths) for row in table(path) if row[1] == name]


def test_a_year_of_daily_files(nyiso):
    found = Read({"file": "day-ahead-2017/*.csv", "location": 61753}, nyiso, YEAR_2017, "$/MWh")
    assert found.values == prices(nyiso.glob("day-ahead-2017/*.csv"), "GENESE")
    november = found.over(Period.of_month("2017-11")).values
    assert (len(november), sum(november)) == (721, Fraction("16030.27"))
    assert november[97:99] == [Fraction("5.80"), Fraction("5.72")]
    assert found.sample.findings == ()


def test_one_daily_file_has_the_month_first(nyiso):
    name = "day-ahead-2017/20171105damlbmp_zone.csv"
    found = Read({"file": name, "location": "n.y.c."}, nyiso, Period.of_day(date(2017, 11, 5)), "$/MWh")
    assert found.values == prices([nyiso / name], "N.Y.C.")
    refused("ambiguous-location", ["GENESE", "location:"], Read, {"file": name}, nyiso, unit="$/MWh")
    refused("unknown-location", ["did you mean GENESE"], Read, {"file": name, "location": "GENESEE"}, nyiso)
    refused("unit-mismatch", ["kWh", "$/MWh"], Read, {"file": name, "location": "GENESE"}, nyiso)


@pytest.mark.parametrize("market", ["damlbmp", "rtlbmp"])
@pytest.mark.parametrize("month", ["2024-03", "2024-07", "2024-11"])
def test_hourly_zips(nyiso, market, month):
    name = f"zips/{month.replace('-', '')}01{market}_zone_csv.zip"
    found = Read({"file": name, "locations": ["WEST", "GENESE"]}, nyiso, Period.of_month(month), "$/MWh", axis="bus")
    assert [(label.name, label.aliases) for label in found.series.labels] == [
        ("WEST", ("61752",)),
        ("GENESE", ("61753",)),
    ]
    assert found.values == [prices([nyiso / name], "WEST"), prices([nyiso / name], "GENESE")]


@pytest.mark.parametrize("month", ["2024-03", "2024-11"])
def test_five_minute_prices_give_the_published_hourly_ones(nyiso, month):
    stem = f"zips/{month.replace('-', '')}01"
    found = Read({"file": f"{stem}realtime_zone_csv.zip"}, nyiso, Period.of_month(month), "$/MWh", axis="bus")
    published = table(nyiso / f"{stem}rtlbmp_zone_csv.zip")
    expected = [[Fraction(row[3]) for row in published if row[1] == label.name] for label in found.series.labels]
    assert len(expected) == 15
    assert np.abs(np.array(found.values) - np.array(expected)).max() <= Fraction("0.005")


def test_look_ahead_rows_are_not_prices(nyiso):
    spec = {"file": "zips/20250301realtime_zone_csv.zip", "location": "GENESE"}
    found = Read(spec, nyiso, Period(date(2025, 3, 1), date(2025, 3, 5)), "$/MWh")
    assert len(found.values) == 96
    found.over(Period.of_day(date(2025, 3, 5)))
    assert found.fault("missing", "missing-data", "2025-03-05 10:30", "20250305realtime") == list(range(10, 24))


def test_generator_report(nyiso):
    found = Read({"file": GENERATORS, "location": 23603}, nyiso, Period(date(2020, 1, 1), date(2021, 1, 1)), "$/MWh")
    assert found.values == prices([nyiso / GENERATORS], "GINNA____")


def test_a_zones_buses(nyiso):
    spec = {"file": GENERATORS, "in_zone": "CENTRL", "zone_table": "reports/nodes_nyiso.csv"}
    found = Read(spec, nyiso, Period.of_month("2020-11"), "$/MWh", axis="bus")
    assert [label.name for label in found.series.labels] == ["NINE_MILE_1", "NINE_MILE_2"]
    assert "has no prices for" in found.said("warning")
    zonal = {"file": "day-ahead-2017/20170101*", "in_zone": "GENESE"}
    refused("unknown-location", ["no bus"], Read, spec | zonal, nyiso, unit="$/MWh", axis="bus")
    refused("unknown-layout", ["no column of dates"], Read, {"file": "reports/nodes_nyiso.csv"}, nyiso)


def test_a_report_saved_again_by_a_spreadsheet(nyiso):
    (path,) = nyiso.glob("reports/OASIS*")
    found = Read({"file": str(path)}, nyiso, Period(date(2024, 6, 1), date(2024, 9, 1)), "$/MWh")
    assert found.values == [Fraction(row[4]) for row in table(path)[1:]]


@pytest.mark.parametrize("name", ["site_1.csv", "site_2.csv"])
def test_a_heading_that_contradicts_its_rows(meter, name):
    refused("ambiguous-time", ["HE (EST)", "stamps: start", "timezone:"], Read, {"file": name}, meter)
    spec = {"file": name, "stamps": "start", "timezone": "America/New_York"}
    found = Read(spec, meter, Period(date(2017, 5, 1), date(2017, 6, 21)))
    quarters = [Fraction(row[1]) for row in table(meter / name)[1:]]
    assert found.values == [sum(quarters[n : n + 4]) for n in range(0, len(quarters), 4)]


def test_inclusive_end_times(meter):
    found = Read({"file": "PGE_test1.csv"}, meter, Period(date(2025, 1, 15), date(2025, 2, 17)))
    assert sum(found.values) == Fraction("1502.30")


def test_an_export_that_muddles_the_clock_changes(meter):
    found = Read({"file": "PGE_test2.csv"}, meter, Period.of_month("2024-03"))
    assert found.values == [Fraction(row[4]) for row in table(meter / "PGE_test2.csv") if re.match("3/.*/24", row[1])]
    assert "is read as 2024-03-10 03:00" in found.said("warning")
    assert found.over(Period.of_month("2024-11")).fault("missing", "missing-data", "2024-11-03 01:00 EST") == [50]
    assert "1 reading as estimated, first at 2025-01-07 15:00" in found.over(Period.of_month("2025-01")).said("warning")


def test_several_channels_newest_first_in_another_zone(meter):
    refused("ambiguous-column", ["fwd_kWh", "rev_kWh", "column:"], Read, {"file": "UA_Sample_1.csv"}, meter)
    found = Read({"file": "UA_Sample_1.csv", "column": "fwd_kwh"}, meter, Period.of_day(date(2025, 8, 25)))
    by_start = {row[7]: Fraction(row[10]) for row in table(meter / "UA_Sample_1.csv")[1:]}
    assert found.sample.numbers.fractions()[3:20].tolist() == [by_start[f"8/25/25 {hour}:00"] for hour in range(17)]


def test_a_simulation_with_no_year_and_no_daylight_saving(meter):
    (path,) = meter.glob("RefBldg*")
    expected = [Fraction(row[1]) for row in table(path)[1:]]
    refused("ambiguous-date", ["no year", "year:"], Read, {"file": path.name}, meter)
    assert Read({"file": path.name, "year": 2017, "timezone": "-05:00"}, meter, YEAR_2017).values == expected
    unsettled = Read({"file": path.name, "year": 2017}, meter, Period.of_month("2017-01"))
    assert unsettled.values == expected[:744]
    assert len(unsettled.over(Period.of_month("2017-07")).fault("invalid", "ambiguous-time", "timezone:")) == 744


def test_hour_numbers_and_a_row_of_units(meter):
    found = Read({"file": "106.csv"}, meter, Period.of_month("2022-07"))
    assert found.values == [Fraction(row[3]) for row in table(meter / "106.csv")[2:]]
    assert "taken to end their intervals" in found.said("warning")


@pytest.mark.parametrize(
    ("name", "intervals", "total"),
    [
        ("hourlyForMonthNov.xml", 721, "2213.81"),
        ("15minLP_15Days.xml", 1340, "1397.734"),
        ("TestGBDataOneYearDailyBinnedMonthly.xml", 444, "9917.817"),
        ("intervals_APUC000000_electric.xml", 300, "248.53"),
    ],
)
def test_green_button_totals(meter, name, intervals, total):
    one, *_ = leafwise.load().inspect(meter / "green-button" / name).series
    assert (one.intervals, one.total, one.unit, one.gap_count) == (intervals, Fraction(total), "kWh", 0)


def xml_values(path):
    return [int(value) for value in re.findall(r"</timePeriod>\s*<value>(\d+)", path.read_text())]


def test_green_button_usage_points_and_directions(meter):
    path = meter / "green-button" / "BatchFeedThreeUsagePoints_M.xml"
    values = xml_values(path)
    assert {one.name: one.total * 1000 for one in leafwise.load().inspect(path).series} == {
        "4284792: delivered": sum(values[:96]),
        "4284792: received": sum(values[96:192]),
        "4284793: delivered": sum(values[192:288]),
        "4284794: received": sum(values[288:]),
    }
    refused("ambiguous-column", ["'delivered' or 'received'"], Read, {"file": str(path)}, meter)
    refused("ambiguous-location", ["4284792 and 4284793"], Read, {"file": str(path), "column": "delivered"}, meter)


def test_green_button_gas(meter):
    spec, may = {"file": "green-button/Gas.xml"}, Period.of_month("2011-05")
    refused("unit-mismatch", ["therm"], Read, spec, meter, may)
    assert Read(spec, meter, may, "therm", MONTH).values == [Fraction(xml_values(meter / spec["file"])[1], 1000)]


def test_daily_readings_are_too_coarse_for_hours(meter):
    spec, march = {"file": "green-button/TestGBDataOneYearDailyBinnedMonthly.xml"}, Period.of_month("2013-03")
    assert len(Read(spec, meter, march).fault("invalid", "too-coarse", "1 day", "2013-03-01 00:00")) == 743
    assert Read(spec, meter, march, "Wh", DAY).values == xml_values(meter / spec["file"])[59:90]
