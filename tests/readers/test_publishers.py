"""Made-up files in the layouts of markets and utilities, across both changes of the clocks."""

from datetime import UTC, date
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest

from leafwise.values.periods import Period
from readers.made_up import AUTUMN, JULY, SPRING, Read, csv_text, hourly, read, refused, rows

CHICAGO, BERLIN = ZoneInfo("America/Chicago"), ZoneInfo("Europe/Berlin")
PERIODS = pytest.mark.parametrize("period", [JULY, AUTUMN, SPRING], ids=["july", "autumn", "spring"])


def utc(moment):
    return moment.astimezone(UTC)


def ercot_quarters(r):
    local = r.start.astimezone(CHICAGO)
    when, flag = f"{local:%m/%d/%Y},{local.hour + 1},{local.minute // 15 + 1}", "NY"[local.fold]
    return f"{when},LZ_A,LZ,{r.text},{flag}\n{when},LZ_A,LZEW,1,{flag}\n{when},HB_B,HU,2,{flag}"


def ercot_hours(r):
    local = r.start.astimezone(CHICAGO)
    when, flag = f"{local:%m/%d/%Y},{local.hour + 1:02}:00", "NY"[local.fold]
    return f"{when},LZ_A, {r.text},{flag}\n{when},HB_B, 2,{flag}"


def caiso(r):
    when = f"{utc(r.start):%FT%T}-00:00,{utc(r.end):%FT%T}-00:00,{r.start:%F},{r.start.hour + 1},0"
    prices = [("A", "MCC", 1), ("A", "LMP", r.text), ("B", "LMP", 2), ("B", "MCC", 3)]
    return "\n".join(f"{when},{n},{n},{n},DAM,{kind},{kind}_PRC,{n},ALL,0,{price},1" for n, kind, price in prices)


def spp(r):
    when = f"{r.end.astimezone(CHICAGO):%m/%d/%Y %T},{utc(r.end):%m/%d/%Y %T}"
    return f"{when},A,A_LA,{r.text},1,2,3\n{when},B,B_LA,4,1,2,3"


def pjm(r):
    when = f"{utc(r.start):%m/%d/%Y %I:%M:%S %p},{r.start:%m/%d/%Y %I:%M:%S %p}"
    nodes = [(11, "MILL", r.text), (12, "MILL", 2), (13, "FAR", 3)]
    return "\n".join(f"{when},{n},{name},138 KV,T1,LOAD,AEP,5,{price},1,2,True,1" for n, name, price in nodes)


def new_england(r):
    when = f'"D","{r.start:%m/%d/%Y}","{r.start.hour + 1:02}{"X" * r.start.fold}"'
    return f'{when},"4000",".H.HUB","HUB",{r.text},1,2,3\n{when},"4001",".Z.A","LOAD ZONE",4,1,2,3'


PRICES = {
    "ERCOT real time": (
        "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,SettlementPointPrice,DSTFlag",
        ercot_quarters,
        15,
        "LZ_A",
    ),
    "ERCOT day ahead": (
        "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag",
        ercot_hours,
        60,
        "LZ_A",
    ),
    "CAISO": (
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,NODE_ID_XML,NODE_ID,NODE,MARKET_RUN_ID,"
        "LMP_TYPE,XML_DATA_ITEM,PNODE_RESMRID,GRP_TYPE,POS,MW,GROUP",
        caiso,
        60,
        "A",
    ),
    "SPP": ("Interval,GMTIntervalEnd,Settlement Location,Pnode,LMP,MLC,MCC,MEC", spp, 60, "A"),
    "PJM": (
        "datetime_beginning_utc,datetime_beginning_ept,pnode_id,pnode_name,voltage,equipment,type,zone,"
        "system_energy_price_da,total_lmp_da,congestion_price_da,marginal_loss_price_da,row_is_current,version_nbr",
        pjm,
        60,
        "11",
    ),
    "ISO New England": (
        '"C","Made-up report"\n"C","Report generated: 03/16/2017 13:07:54 EDT"\n'
        '"H","Date","Hour Ending","Location ID","Location Name","Location Type","Locational Marginal Price",'
        '"Energy Component","Congestion Component","Marginal Loss Component"\n'
        '"H","Date","HE","String","String","String","Number","Number","Number","Number"',
        new_england,
        60,
        ".H.HUB",
    ),
    "SPP in capitals": ("INTERVAL,GMTINTERVALEND,SETTLEMENT_LOCATION,PNODE,LMP,MLC,MCC,MEC", spp, 60, "A"),
    "NYISO reserves": (
        "Time Stamp,Time Zone,Name,PTID,10 Min Spinning Reserve ($/MWHr)",
        lambda r: f"{r.end:%m/%d/%Y %T,%Z},WEST,1,{r.text}",
        5,
        "WEST",
    ),
}


def price_file(name, period=JULY):
    header, line, minutes, _ = PRICES[name]
    return csv_text(header, line, period, minutes) + ('"T","9 lines"\n' if header.startswith('"C"') else "")


@PERIODS
@pytest.mark.parametrize("name", PRICES)
def test_a_market_s_prices_need_only_a_location(name, period):
    _, _, minutes, location = PRICES[name]
    prices = read(price_file(name, period), period, "$/MWh", location=location)
    assert prices.values == [total * minutes / 60 for total in hourly(period, minutes)]
    assert prices.said("warning") == ""


def test_a_part_of_the_price_is_read_where_it_is_named():
    assert set(read(price_file("CAISO"), JULY, "$/MWh", location="B", column="MCC").values) == {3}
    assert set(read(price_file("ERCOT real time"), JULY, "$/MWh", location="LZ_A", column="LZEW").values) == {1}


def test_two_nodes_of_one_name_are_not_joined():
    refused("ambiguous-location", ["MILL / 11", "MILL / 12"], read, price_file("PJM"), JULY, "$/MWh", location="MILL")


def test_the_flag_places_the_repeated_hour_in_any_order_of_rows():
    header, *lines = price_file("ERCOT real time", AUTUMN).splitlines()
    prices = read("\n".join([header, *sorted(lines, key=lambda line: line[::-1])]), AUTUMN, "$/MWh", location="LZ_A")
    assert prices.values == [total / 4 for total in hourly(AUTUMN, 15)]


def miso_day(day):
    hours = ",".join(f"HE {hour}" for hour in range(1, 25))
    title = f"Made-up LMPs\n07/{day:02}/2017\n\n,,,All Hours-Ending are Eastern Standard Time (EST)"
    prices = ",".join(str(100 * day + hour) for hour in range(24))
    return f"{title}\nNode,Type,Value,{hours}\nA,Hub,LMP,{prices}\nA,Hub,MCC{',1' * 24}\nB,Hub,LMP{',2' * 24}\n"


def test_daily_files_dated_by_their_titles_keep_standard_time():
    files = {f"{day}.csv": miso_day(day) for day in (4, 5)}
    prices = Read({"file": "*.csv", "location": "A"}, files, Period.of_day(date(2017, 7, 5)), "$/MWh")
    assert prices.values == [423, *range(500, 523)]


@pytest.mark.parametrize("period", [JULY, Period(date(2017, 10, 28), date(2017, 10, 31))])
@pytest.mark.parametrize("spelling", ["%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M:%S (%Z)"])
def test_the_heading_of_a_range_names_its_zone(period, spelling):
    def line(r):
        return f"{r.start.astimezone(BERLIN):{spelling}} - {r.end.astimezone(BERLIN):{spelling}},{r.text}"

    for heading in ("MTU (CET/CEST)", "Delivery period from - to (CET)"):
        assert read(csv_text(f"{heading},Load [MWh]", line, period), period, "MWh").values == hourly(period)


def test_loads_at_uneven_times_hold_until_the_next():
    def line(r):
        extra = f"\n{r.start:%m/%d/%Y %H:%M}:30,EDT,WEST,1,240" if r.start.minute == 10 else ""
        return f"{r.start:%m/%d/%Y %T},EDT,WEST,1,120{extra}"

    loads = read(csv_text("Time Stamp,Time Zone,Name,PTID,Load", line, JULY, 5), JULY, "MWh")
    assert set(loads.values) == {120 + Fraction(120 * 270, 3600)}


def test_dispatch_runs_that_start_some_seconds_late():
    def line(r):
        local = r.start.astimezone(CHICAGO)
        return f"{local:%m/%d/%Y %H:%M}:{12 + local.minute % 3},N,A,{local.hour}"

    text = csv_text("SCEDTimestamp,RepeatedHourFlag,SettlementPoint,LMP", line, JULY, 5)
    prices = read(text, Period.of_day(date(2017, 7, 14)), "$/MWh")
    assert prices.values[5] == Fraction(3 * 12 + 4 * 3588, 3600)


@PERIODS
def test_a_start_on_the_clock_that_has_just_gone_back(period):
    def line(r):
        start = "02:00" if r.start.fold and not r.start.minute else f"{r.start:%H:%M}"
        return f"'1,{r.start:%m/%d/%Y},12/01/2017 09:00:00,{start},{r.label_end:%H:%M},{r.text},A,Consumption"

    header = "ESIID,USAGE_DATE,REVISION_DATE,USAGE_START_TIME,USAGE_END_TIME,USAGE_KWH,ESTIMATED_ACTUAL,KIND"
    assert read(csv_text(header, line, period, 15), period).values == hourly(period, 15)


def test_one_instant_on_two_clocks_is_no_interval():
    text = csv_text("Local time,UTC end,kWh", lambda r: f"{r.end:%F %H:%M},{utc(r.end):%F %H:%M},{r.text}")
    assert read(text).values == hourly(JULY)


@pytest.mark.parametrize(("minutes", "first_hour"), [(15, 1), (15, 0), (5, 1)])
def test_an_hour_and_its_numbered_part(minutes, first_hour):
    def line(r):
        return f"{r.start:%F},{r.start.hour + first_hour},{r.start.minute // minutes + 1},{r.text}"

    assert read(csv_text("Date,Hour,Interval,kWh", line, JULY, minutes)).values == hourly(JULY, minutes)


def test_hours_that_may_be_starts_or_ends_are_refused():
    lines = [f"{r.start:%F},{r.start.hour},{r.start.minute // 15 + 1},1" for r in rows(JULY, 15)[8:40]]
    refused("ambiguous-time", ["stamps"], read, "\n".join(["Date,Hour,Interval,kWh", *lines]))


def test_numbered_periods_of_the_day_are_no_parts_of_hours():
    text = csv_text("Date,Hour,Period,kWh", lambda r: f"{r.start:%F},{r.start.hour},{r.start.hour // 12 + 1},{r.text}")
    assert read(text).values == hourly(JULY)


@PERIODS
def test_alberta_s_hours_are_on_its_own_clock(period):
    def line(r):
        local = r.start.astimezone(ZoneInfo("America/Edmonton"))
        return f'"{local:%m/%d/%Y} {local.hour + 1:02}{"*" * local.fold}","{r.text}","2","3"'

    text = csv_text("Pool Price\n\nDate (HE),Price ($),30Ravg ($),AIL Demand (MW)", line, period)
    assert read(text, period, "CAD/MWh").values == hourly(period)


@pytest.mark.parametrize(
    ("heading", "zone"),
    [
        ("UTCTIME", "UTC"),
        ("timegmt", "UTC"),
        ("Time (NZST/NZDT)", "Pacific/Auckland"),
        ("Time (HST)", "Pacific/Honolulu"),
        ("Time (MEZ/MESZ)", "Europe/Berlin"),
        ("Time (Australian Eastern Standard Time)", "Australia/Brisbane"),
    ],
)
def test_zones_in_headings(heading, zone):
    text = csv_text(f"{heading},kWh", lambda r: f"{r.start.astimezone(ZoneInfo(zone)):%F %H:%M},{r.text}")
    assert read(text).values == hourly(JULY)


def test_a_zone_that_is_not_known_draws_a_warning():
    text = csv_text("Time (IST),kWh", lambda r: f"{r.start:%F %H:%M},{r.text}")
    assert "'IST'" in read(text).said("warning")
    assert read(text, timezone="America/New_York").said("warning") == ""


def test_a_price_that_a_report_leaves_empty_is_no_rival():
    text = csv_text("start,Day-ahead Price (EUR/MWh),Intraday Price (EUR/MWh)", lambda r: f"{r.start},{r.text},")
    assert read(text, JULY, "EUR/MWh").values == hourly(JULY)


@pytest.mark.parametrize("quarters", [("Q1", "Q2", "Q3", "Q4"), "0123"])
def test_other_names_for_the_quarters_of_an_hour(quarters):
    def line(r):
        return f"{r.start:%F},{r.start.hour + 1},{quarters[r.start.minute // 15]},{r.text}"

    assert read(csv_text("Date,Hour,Qtr,kWh", line, JULY, 15)).values == hourly(JULY, 15)
