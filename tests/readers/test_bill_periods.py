"""Made-up histories of bills, bound to an input with no time step."""

from datetime import date

import pytest

from leafwise.books.yaml_reader import from_python
from leafwise.readers import open_dated, open_read_dates
from leafwise.values.series import SeriesSpec
from leafwise.values.units import parse_unit
from readers.made_up import NEW_YORK, held, refused

READS = [date(2024, 1, 15), date(2024, 2, 16), date(2024, 3, 15), date(2024, 4, 17)]
HISTORIES = {
    "read dates": "Read Date,Usage (therms)\n4/17/2024,66\n3/15/2024,112\n2/16/2024,160\n1/15/2024,180",
    "with days": "Meter Reading Date,Number of Days,therms\n2/16/2024,32,160\n3/15/2024,28,112\n4/17/2024,33,66",
    "end dates": "End Date,Days In Bill,Usage (therms)\n2/16/2024,32,160\n3/15/2024,28,112\n4/17/2024,33,66",
    "with times": "Read Date,therms\n1/15/2024 09:12,180\n2/16/2024 14:05,160\n3/15/2024 8:40,112\n4/17/2024 11:00,66",
    "last minutes": "End,therms\n1/14/2024 23:59,180\n2/15/2024 23:59,160\n3/14/2024 23:59,112\n4/16/2024 23:59,66",
    "days alone": "Date,Days,Usage (therms)\n2/16/2024,32,160\n3/15/2024,28,112\n4/17/2024,33,66",
    "with daily means": "Read Date,Usage (therms),Number of Days,Therms per day\n"
    "2/16/2024,160,32,5\n3/15/2024,112,28,4\n4/17/2024,66,33,2",
    "in capitals": "READDATE,THERMS\n1/15/2024,180\n2/16/2024,160\n3/15/2024,112\n4/17/2024,66",
    "last days": "Through,Days,therms\n2/15/2024,32,160\n3/14/2024,28,112\n4/16/2024,33,66",
    "both reads": "Prior Read Date,Current Read Date,Due Date,therms\n1/15/2024,2/16/2024,3/20/2024,160\n"
    "2/16/2024,3/15/2024,4/20/2024,112\n3/15/2024,4/17/2024,5/20/2024,66",
    "first and last days": "TYPE,START DATE,END DATE,USAGE,UNITS,COST\nGas,1/15/2024,2/15/2024,160,therms,$9\n"
    "Gas,2/16/2024,3/14/2024,112,therms,$9\nGas,3/15/2024,4/16/2024,66,therms,$9",
    "ranges": "Service period,therms\n01/15/2024 - 02/16/2024,160\n02/16/2024 - 03/15/2024,112\n"
    "03/15/2024 - 04/17/2024,66",
    "beside the bill's date": "Bill Date,Read Date,Days,therms\n2/19/2024,2/16/2024,32,160\n"
    "3/18/2024,3/15/2024,28,112\n4/19/2024,4/17/2024,33,66",
}
BILL_FEED = """<feed xmlns="http://www.w3.org/2005/Atom"><entry><content><ReadingType xmlns="http://naesb.org/espi">
<uom>169</uom></ReadingType></content></entry><entry><content><IntervalBlock xmlns="http://naesb.org/espi">
<IntervalReading><timePeriod><duration>2764800</duration><start>1705276800</start></timePeriod><value>160</value>
</IntervalReading></IntervalBlock></content></entry></feed>"""


def usage(text, **keys):
    """The therms from each date on, and the warnings."""
    unit = parse_unit("therm")
    binding = from_python({"file": "data", **keys}, "inputs")
    dated, _, findings = open_dated(binding, SeriesSpec("Gas", unit, NEW_YORK), held({"data": text}))
    therms = {day: value and value / unit.factor for day, value in zip(dated.starts, dated.values, strict=True)}
    return therms, " ".join(str(finding) for finding in findings if finding.severity == "warning")


@pytest.mark.parametrize("name", HISTORIES)
def test_each_bill_has_its_own_usage(name):
    therms, _ = usage(HISTORIES[name])
    assert therms == dict(zip(READS, [160, 112, 66, None], strict=True))
    assert open_read_dates(from_python({"file": "data"}, "inputs"), NEW_YORK, held({"data": HISTORIES[name]})) == READS


def test_green_button_bills_stamped_at_midnight_in_utc():
    assert usage(BILL_FEED) == ({READS[0]: 160, READS[1]: None}, "")
    refused("unknown-layout", ["time step"], usage, BILL_FEED.replace("2764800", "3600"))


def test_a_count_of_days_shows_a_missing_bill():
    therms, _ = usage("Read Date,Days,therms\n2/16/2024,32,160\n4/17/2024,33,66")
    assert therms == dict(zip(READS, [160, None, 66, None], strict=True))


def test_a_long_bill_may_hide_a_missing_one():
    _, warned = usage(HISTORIES["read dates"] + "\n11/14/2023,5\n10/15/2023,4")
    assert "2024-01-15 in data is taken to cover 62 days" in warned


def test_ends_of_months_close_whole_months():
    therms, _ = usage("Period ending,therms\n2024-01-31,9\n2024-02-29,8")
    assert therms == {date(2024, 1, 1): 9, date(2024, 2, 1): 8, date(2024, 3, 1): None}


def test_dates_of_no_stated_side_draw_a_warning_that_a_key_settles():
    text = HISTORIES["read dates"].replace("Read Date", "Date")
    assert "stamps: end" in usage(text)[1]
    assert usage(text, stamps="end") == usage(HISTORIES["read dates"])
    assert usage(text, stamps="start") == (dict(zip(READS, [180, 160, 112, 66], strict=True)), "")


def test_the_register_at_each_read_gives_each_bill_s_usage():
    text = "Read Date,Meter Reading\n1/15/2024,9800\n2/16/2024,9960\n3/15/2024,0072\n4/17/2024,0138"
    assert usage(text, unit="therm", running_total="yes") == (dict(zip(READS, [160, 112, 66, None], strict=True)), "")
    unrolled = text.replace(",00", ",100").replace(",01", ",101") + "\n5/16/2024,10170"
    assert "running total" in usage(unrolled, unit="therm")[1]


def test_daily_reads_are_no_bills():
    refused("unknown-layout", ["time step"], usage, "Read Date,therms\n2024-01-01,3\n2024-01-02,4\n2024-01-03,5")


GAS = "inputs: {Gas: {unit: therm}}\nformulas: {Supply: Gas * 1 $/therm}\ncharges: [Supply]"


@pytest.mark.parametrize("name", ["read dates", "first and last days"])
def test_the_file_s_dates_cut_the_period_into_its_bills(name, book, tmp_path):
    (tmp_path / "bills.csv").write_text(HISTORIES[name])
    binding, library = {"file": str(tmp_path / "bills.csv")}, book(GAS)

    def totals(**inputs):
        billing = library.bill("town/1", start=READS[0], end=READS[-1], inputs=inputs)
        return [(bill.start, bill.total) for bill in billing.bills]

    assert totals(Gas=binding) == list(zip(READS, [160, 112, 66], strict=False))
    by_hand = {str(day): 5 for day in READS}
    assert totals(Gas=by_hand, meter_reads=binding) == [(day, 5) for day in READS[:-1]]


def test_one_column_of_dates_shows_the_order_of_another():
    text = "START DATE,END DATE,therms\n25/11/15,7/12/15,18\n8/12/15,7/1/16,272"
    assert usage(text) == ({date(2015, 11, 25): 18, date(2015, 12, 8): 272, date(2016, 1, 8): None}, "")


def test_a_register_that_is_read_for_each_bill_is_not_its_usage():
    lines = [f"2024-{month:02}-15,{5000 + 90 * month + month**2}" for month in range(1, 13)]
    assert "running total" in usage("\n".join(["Read Date,Reading (therms)", *lines[:4]]))[1]
    refused("unknown-layout", ["Gas", "running_total: yes"], usage, "\n".join(["Read Date,Reading (therms)", *lines]))
