"""Made-up NEM12 files. Market time is 14 hours ahead of New York's summer time."""

from datetime import date

import pytest

from leafwise.values.periods import Period
from readers.made_up import read, refused

DAY = Period.of_day(date(2017, 7, 13))


def stream(suffix, minutes, value, quality="A", events=""):
    days = (
        f"300,201707{day},{','.join(value(day, n) for n in range(1440 // minutes))},{quality},,,20170720000000,{events}"
        for day in (13, 14)
    )
    return "\n".join([f"200,1000000001,E1B1,1,{suffix},N1,M1,KWH,{minutes},", *days])


def nem12(*streams):
    return "\n".join(["100,NEM12,201707200900,MDP,RETAILER", *streams, "900", ""])


USE = stream("E1", 30, lambda day, n: str(100 * day + n // 2))
BY_HOUR = [2 * number for number in (*range(1314, 1324), *range(1400, 1414))]


def test_each_suffix_is_a_channel_in_market_time():
    text = nem12(USE, stream("B1", 5, lambda *_: "0.5"))
    assert read(text, DAY, column="E1").values == read(USE, DAY).values == BY_HOUR
    assert read(text, DAY, less="received").values == [use - 6 for use in BY_HOUR]
    refused("ambiguous-column", ["E1 (delivered)", "B1 (received)"], read, text, DAY)


def test_exports_alone_draw_a_warning():
    text = nem12(stream("B1", 30, lambda *_: "1"))
    assert "received" in read(text, DAY).said("warning")
    assert read(text, DAY, column="B1").said("warning") == ""


def test_null_readings_are_missing_and_substitutes_are_estimates():
    used = read(nem12(stream("E1", 30, lambda *_: "0", "V", "\n400,1,2,N,,\n400,3,4,S14,1,\n400,5,48,A,,")), DAY)
    assert used.fault("missing", "missing-data", "line 7") == [10]
    assert "2 readings as estimated" in used.said("warning")


@pytest.mark.parametrize(
    ("old", "new", "word"),
    [
        (",30,", ",15,", "96 readings"),
        (",30,", ",7,", "minutes"),
        ("20170713", "20171313", "date"),
        ("\n900", "\n400,9,99,A", "intervals"),
    ],
)
def test_broken_records_name_their_line(old, new, word):
    refused("bad-cell", ["line", word], read, nem12(USE).replace(old, new), DAY)


def test_saved_again_by_a_spreadsheet_with_semicolons():
    text = nem12(stream("E1", 30, lambda *_: "1.25")).replace(",", ";").replace(".", ",")
    assert set(read(text, DAY).values) == {2.5}
