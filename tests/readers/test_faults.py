"""What is wrong with a file, or left open by it, is said."""

from datetime import date, datetime, timedelta
from fractions import Fraction

import pytest

from leafwise.values.periods import DAY, MONTH, Period
from readers.made_up import AUTUMN, JULY, SPRING, Read, csv_text, hourly, plain, read, refused, rows

FIRST_DAY = Period.of_day(JULY.start)


def edited(change, text=None):
    """The plain file, with its row 29, which is 2017-07-14 03:00, replaced by the lines that `change` makes of it."""
    lines = (text or plain()).splitlines()
    return "\n".join([*lines[:28], *change(*lines[28].split(",")), *lines[29:]])


@pytest.mark.parametrize(
    ("change", "kind", "code", "words"),
    [
        (lambda t, v: [], "missing", "missing-data", ["row 28 of data", "fill:"]),
        (lambda t, v: [f"{t},"], "missing", "missing-data", ["row 29 of data is empty"]),
        (lambda t, v: [t], "missing", "missing-data", ["row 29 of data is empty"]),
        (lambda t, v: [f"{t},NaN"], "missing", "missing-data", ["row 29 of data holds 'NaN'"]),
        (lambda t, v: [f"soon,{v}"], "missing", "missing-data", ["row 28 of data"]),
        (lambda t, v: [f"9999-12-31T00:00Z,{v}"], "missing", "missing-data", ["row 28 of data"]),
        (lambda t, v: [f"1900-01-01T00:00Z,{v}"], "missing", "missing-data", ["row 28 of data"]),
        (lambda t, v: [f"{t},#REF!"], "invalid", "bad-cell", ["row 29 of data", "'#REF!'"]),
        (lambda t, v: [f"{t},inf"], "invalid", "bad-cell", ["'inf'"]),
        (lambda t, v: [f"{t},10²"], "invalid", "bad-cell", ["'10²'"]),
        (lambda t, v: [f"{t},5 MWh"], "invalid", "bad-cell", ["'5 MWh'"]),
        (lambda t, v: [f'{t},"12,5"'], "invalid", "bad-cell", ["'12,5'"]),
        (lambda t, v: [f"{t},1,288.4"], "invalid", "bad-cell", ["row 29 of data has more cells"]),
        (lambda t, v: [f"{t},{v}", f"{t},1"], "invalid", "conflicting-data", ["row 29 of data", "'1' at row 30"]),
    ],
)
def test_a_flaw_blocks_only_its_own_hour(change, kind, code, words):
    found = read(edited(change))
    assert found.fault(kind, code, "2017-07-14 03:00", *words) == [27]
    assert found.over(FIRST_DAY).values == hourly(JULY)[:24]


def test_exact_duplicates_count_once():
    found = read(edited(lambda t, v: [f"{t},{v}", f"{t},{v}0", f"{t},"]))
    assert found.values == hourly(JULY)
    assert "1 exact duplicate left out, first at 2017-07-14 03:00" in found.said("warning")
    assert found.over(FIRST_DAY).said("warning") == ""


def test_an_hour_that_lacks_a_quarter_has_no_value():
    text = edited(lambda t, v: [], csv_text("start,kW", lambda r: f"{r.start},{r.text}", minutes=15))
    assert read(text).fault("missing", "missing-data", "from 2017-07-13 06:45 to 2017-07-13 07:00") == [6]


def test_days_outside_the_file():
    found = read(plain()).over(Period(date(2017, 7, 15), date(2017, 7, 17)))
    assert found.fault("missing", "missing-data", "runs from 2017-07-13 00:00 to 2017-07-16 00:00") == [*range(24, 48)]


@pytest.mark.parametrize(("method", "expected"), [("zero", [0, 0]), ("previous", [10, 10]), ("linear", [11, 12])])
def test_filling(method, expected):
    cells = [10, "", None, 13, *[1] * 20]
    lines = [f"2017-07-13 {hour}:00,{cell}" for hour, cell in enumerate(cells) if cell is not None]
    found = read("\n".join(["start,kWh", *lines]), FIRST_DAY, fill=method)
    assert found.values[:4] == [10, *expected, 13]
    assert f"2 intervals estimated by fill: {method}, first at 2017-07-13 01:00" in found.said("warning")
    assert len(found.over(JULY).fault("missing", "missing-data")) == 48


def test_filling_does_not_hide_a_conflict_or_span_a_stray_year():
    assert read(edited(lambda t, v: [f"{t},{v}", f"{t},1"]), fill="zero").fault("invalid", "conflicting-data") == [27]
    found = read(plain() + "1900-01-01T00:00Z,5", fill="linear")
    assert found.values == hourly(JULY)
    assert len(found.over(Period.of_day(date(2017, 7, 1))).fault("missing", "missing-data")) == 24


def test_steps_and_units():
    text = csv_text("start,kWh", lambda r: f"{r.start},{r.text}", AUTUMN, 15)
    hours = hourly(AUTUMN, 15)
    assert read(text, AUTUMN, "MWh", MONTH).values == [sum(hours) / 1000]
    assert read(text, AUTUMN, "kW", DAY).values[:2] == [sum(hours[:24]) / 24, sum(hours[24:49]) / 25]
    assert read(text, AUTUMN, "kW", 900).values == [4 * Fraction(row.text) for row in rows(AUTUMN, 15)]
    assert read(text.replace("kWh", "kW"), AUTUMN).values == [hour / 4 for hour in hours]
    assert read(text.replace("kWh", "cents/kWh"), AUTUMN, "$/MWh").values == [hour / 4 * 10 for hour in hours]
    assert len(read(text, AUTUMN, step=300).fault("invalid", "too-coarse", "each 5 min", "15 min")) == 241 * 12
    refused("unit-mismatch", ["kVARh"], read, text.replace("kWh", "kVARh"))


def test_an_hourly_price_holds_through_its_hour_but_a_daily_one_does_not():
    found = read(plain().replace("kWh", "$/MWh"), wanted="$/MWh", step=1800)
    assert found.values == [price for price in hourly(JULY) for _ in range(2)]
    daily = "date,$/MWh\n2017-07-13,30\n2017-07-14,31\n2017-07-15,32"
    assert read(daily, wanted="$/MWh", step=DAY).values == [30, 31, 32]
    assert len(read(daily, wanted="$/MWh").fault("invalid", "too-coarse")) == 72


@pytest.mark.parametrize("ends", [("2017-10-31", "2017-11-30"), ("2017-11-01", "2017-12-01")])
def test_billing_periods(ends):
    text = f"From,To,kWh\n2017-10-01,{ends[0]},5\n2017-11-01,{ends[1]},7"
    assert read(text, Period(date(2017, 10, 1), date(2017, 12, 1)), step=MONTH).values == [5, 7]


@pytest.mark.parametrize("heading", ["Usage", "kWh/m2", "kWh x 1000", "kg/MWh", "Price kWh", "kW or kWh"])
def test_a_unit_that_is_not_stated(heading):
    text = plain().replace("kWh", heading)
    refused("ambiguous-unit", ["X_h", heading, "unit:"], read, text)
    assert read(text, unit="Wh").values == [number / 1000 for number in hourly(JULY)]


def test_a_unit_key_that_overrules_the_file_is_shown():
    assert "stated to be in kWh, but is read in MWh" in read(plain(), unit="MWh").said("warning")


def test_day_or_month_first():
    day = Period.of_day(date(2017, 7, 3))
    text = csv_text("start,kWh", lambda r: f"{r.start:%d/%m/%Y %H:%M},{r.text}", day)
    refused("ambiguous-date", ["03/07/2017", "date_order"], read, text, day)
    assert read(text, day, date_order="dmy").values == hourly(day)
    assert read(text.replace("start", "start (dd/mm/yyyy)"), day).values == hourly(day)
    days = Period(date(2017, 7, 3), date(2017, 7, 6))
    found = read(csv_text("start,kWh", lambda r: f"{r.start:%d/%m/%Y %H:%M},{r.text}", days), days)
    assert found.values == hourly(days)
    assert "with the day first" in found.said("note")
    refused("ambiguous-date", ["13/07/2017", "07/14/2017"], read, "start,kWh\n13/07/2017 0:00,1\n07/14/2017 0:00,1")


def test_decimal_marks():
    def text(separator, *cells):
        return "\n".join(
            [f"start{separator}kWh", *(f'2017-07-13 {h}:00{separator}"{cells[h % 2]}"' for h in range(24))]
        )

    assert read(text(";", "1,250", "2,500"), FIRST_DAY).values[0] == Fraction("1.25")
    assert read(text(",", "1,250", "980"), FIRST_DAY).values[0] == 1250
    assert read(text(",", "(1.5)", "−2"), FIRST_DAY).values[:2] == [Fraction("-1.5"), -2]
    assert read(text(";", "1\xa0250,5", "3-"), FIRST_DAY).values[:2] == [Fraction("1250.5"), -3]
    for doubtful in text("\t", "1,250", "2,500"), text(";", "1.250", "980"), text(",", "1,250", "2,500"):
        refused("ambiguous-decimal", ["250", "decimal:"], read, doubtful)
    assert read(text(";", "1.250", "980"), FIRST_DAY, decimal="comma").values[0] == 1250


def test_start_or_end():
    header, _, *lines = csv_text("time,kWh", lambda r: f"{r.start:%F %H:%M},{r.text}").splitlines()
    refused("ambiguous-time", ["start or end", "stamps:"], read, "\n".join([header, *lines[:-5]]))
    assert "though nothing says so" in read("\n".join([header, *lines[5:-5]])).said("warning")
    assert read("\n".join([header, *lines]), FIRST_DAY, stamps="end").values == hourly(JULY)[1:25]
    refused("ambiguous-time", ["every:"], read, "start,kWh\n2017-07-13 00:00,5")


def steady(period, value=lambda hour: 1):
    first = datetime(period.start.year, period.start.month, period.start.day)
    return "\n".join(["start,kWh", *(f"{first + timedelta(hours=h)},{value(h)}" for h in range(period.days * 24))])


def test_a_clock_that_never_changes():
    assert read(steady(SPRING), SPRING).fault("invalid", "ambiguous-time", "timezone:") == list(range(26, 71))
    assert read(steady(SPRING), SPRING, timezone="-05:00").values == [1] * 71
    assert read(steady(AUTUMN), AUTUMN).fault("missing", "missing-data", "2017-11-05 01:00 EST", "timezone:") == [26]
    padded = read(steady(SPRING, lambda hour: int(hour != 26)), SPRING)
    assert padded.values == [1] * 71
    assert "has 24 hours on a day when that clock changes" in padded.said("warning")


def test_shuffled_rows_cannot_tell_the_repeated_hours_apart():
    header, *lines = csv_text("start,kWh", lambda r: f"{r.start:%F %H:%M},{r.text}", AUTUMN).splitlines()
    found = read("\n".join([header, *lines[::2], *lines[1::2]]), AUTUMN)
    assert {found.code for found in found.errors} == {"conflicting-data", "missing-data"}
    assert sum(fault.mask for fault in found.sample.faults).nonzero()[0].tolist() == [25, 26]


def test_standard_time_on_every_row_in_summer():
    found = read(csv_text("start,kWh", lambda r: f"{r.start - timedelta(hours=1):%F %H:%M} EST,{r.text}"))
    assert found.values == hourly(JULY)
    assert "says EST in summer" in found.said("warning")


def test_channels_side_by_side():
    text = csv_text("start,Import (kWh),Export (kWh)", lambda r: f"{r.start},{r.text},0")
    refused("ambiguous-column", ["'Import (kWh)' or 'Export (kWh)'", "column:"], read, text)
    refused("ambiguous-column", ["'Usage'"], read, text.replace("Import (kWh)", "Usage"))
    refused("unknown-column", ["did you mean Import (kWh)"], read, text, column="Imports kWh")
    assert read(text, column="import").values == hourly(JULY)
    grouped = text.replace("start,Import (kWh),Export (kWh)", ",Import,Export\nstart,kWh,kWh")
    assert read(grouped, column="Import kWh").values == hourly(JULY)


def test_channels_one_under_another():
    def line(r):
        return f"A,Delivered,{r.start},{r.text},kWh\nA,Received,{r.start},2,kWh\nB,Delivered,{r.start},3,kWh"

    text = csv_text("Meter,Channel,Start,Value,UOM", line)
    refused("ambiguous-location", ["Delivered / A", "Received / A"], read, text)
    assert read(text, location="A", column="Delivered").values == hourly(JULY)
    fuels = csv_text("Type,Start,Usage,Units", lambda r: f"electric,{r.start},{r.text},kWh\ngas,{r.start},2,therms")
    assert read(fuels).values == hourly(JULY)
    assert set(read(fuels, wanted="therm").values) == {2}


def test_doubtful_files_warn():
    swapped = csv_text("Meter,start,kWh", lambda r: f"{r.start.day // 15},{r.start},{r.text}")
    assert "Meter 0 and 1, which are read as one" in read(swapped).said("warning")
    assert "running total" in read(steady(JULY, lambda hour: 1000 + hour)).said("warning")
    multiplied = csv_text("start,kWh,Multiplier", lambda r: f"{r.start},{r.text},40")
    assert "'Multiplier' of data is not applied" in read(multiplied).said("warning")
    flagged = csv_text(
        "start,kWh,Read Type", lambda r: f"{r.start},{r.text},{'Estimated' if r.start.hour == 3 else 'A'}"
    )
    assert "3 readings as estimated" in read(flagged).said("warning")


@pytest.mark.parametrize(
    ("data", "code", "word"),
    [
        ("", "unknown-layout", "is empty"),
        ("start,kWh\n", "unknown-layout", "no rows"),
        ("name,kWh\nx,5\n", "unknown-layout", "no column of dates"),
        ("start,note\n2017-07-13 00:00,x\n", "unknown-layout", "no column of numbers"),
        ("<html><body>Sign in</body></html>", "unknown-layout", "no Green Button"),
        (b"%PDF-1.7", "unknown-layout", "a PDF"),
        (b"\xd0\xcf\x11\xe0\0\0", "unknown-layout", ".xlsx"),
        (b"\x89PNG\r\n\0\0\0\x81", "bad-encoding", "not text"),
        (b"PK\x03\x04 cut short", "unreadable-file", "damaged"),
        (b"PAR1 cut short", "unreadable-file", "damaged"),
    ],
)
def test_files_that_are_not_data(data, code, word):
    refused(code, ["X_h", "data", word], read, data)


def test_finding_files(tmp_path):
    (tmp_path / "May [1]").mkdir()
    (tmp_path / "May [1]" / "usage.csv").write_text(plain())
    for name in "May [1]/usage.csv", "May [1]\\usage.csv", "**/*.csv":
        assert Read({"file": name}, tmp_path).values == hourly(JULY)
    refused("unreadable-file", ["did you mean usage.csv"], Read, {"file": "May [1]/usag.csv"}, tmp_path)
    refused("unreadable-file", ["is a folder"], Read, {"file": "May [1]"}, tmp_path)
    refused("unreadable-file", ["no file matches"], Read, {"file": "a\0b" + "c" * 5000}, tmp_path)
    on_disk = {"file": str(tmp_path / "May [1]" / "usage.csv")}
    refused("unreadable-file", ["was not uploaded"], Read, on_disk, {})
    refused("unreadable-file", ["no uploaded file", "other.csv"], Read, on_disk, {"other.csv": ""})


def test_an_empty_first_cell_is_not_a_row_of_units():
    assert read(plain().replace(",500.00", ",", 1)).fault("missing", "missing-data", "row 2 of data is empty") == [0]


@pytest.mark.parametrize("heading", ["start (EST)", "Start (Local Standard Time)"])
def test_standard_time_in_a_heading_in_summer(heading):
    refused("ambiguous-time", ["an hour out", "timezone:"], read, steady(JULY).replace("start", heading))


def test_an_offset_in_minutes_is_not_taken_for_hours():
    text = csv_text("start,offset,kWh", lambda r: f"{r.start:%F %H:%M},-240,{r.text}")
    refused("bad-timezone", ["'offset'", "timezone:"], read, text)


def test_a_second_column_of_dates_is_mentioned():
    text = csv_text("Date,Read,Hour,kWh", lambda r: f"{r.start:%F},{r.start + timedelta(1):%F},{r.start.hour},{r.text}")
    assert "dated by its column 'Date', and not by 'Read'" in read(text).said("warning")


def test_a_heading_and_a_column_that_give_different_units():
    refused("ambiguous-unit", ["unit:"], read, csv_text("start,Usage (kWh),Units", lambda r: f"{r.start},{r.text},MWh"))
    mixed = csv_text("start,Usage,Demand kW,Units", lambda r: f"{r.start},1,{r.text},{'kM'[r.start.day // 15]}Wh")
    assert read(mixed, column="Demand kW").values == hourly(JULY)
    refused("ambiguous-column", ["'kWh' or 'MWh'"], read, mixed, column="Usage")
