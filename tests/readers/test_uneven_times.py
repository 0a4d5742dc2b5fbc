"""Made-up files whose times drift, change their step, or repeat in step with a sample of rows."""

import io
from datetime import date, datetime, timedelta

import pandas as pd
import pytest
import xlsxwriter

from leafwise.readers.tables.table import Column
from leafwise.values.periods import Period
from readers.made_up import AUTUMN, JULY, Read, csv_text, hourly, read, refused, rows


@pytest.mark.parametrize("shortfall", [lambda _: 0.001, lambda n: n * 0.3, lambda n: -(n % 3)])
def test_times_a_hair_off_the_hour(shortfall):
    times = [r.start.replace(tzinfo=None) - timedelta(seconds=shortfall(n)) for n, r in enumerate(rows(JULY))]
    lines = [f"{time},{r.text}" for time, r in zip(times, rows(JULY), strict=True)]
    assert read("\n".join(["Date,Time,kWh", *lines]).replace(" ", ",")).values == hourly(JULY)
    assert read("\n".join(["Timestamp,kWh", *lines])).values == hourly(JULY)
    assert Read({"values": pd.Series([r.text for r in rows(JULY)], pd.DatetimeIndex(times))}).values == hourly(JULY)


def test_a_workbook_that_counts_from_1904():
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"date_1904": True, "in_memory": True}) as book:
        sheet, day, clock = book.add_worksheet(), *(book.add_format({"num_format": f}) for f in ("m/d/yy", "h:mm"))
        sheet.write_row(0, 0, ["date", "end time", "kWh"])
        for line, r in enumerate(rows(JULY), 1):
            sheet.write_datetime(line, 0, datetime(2017, 7, r.start.day), day)
            sheet.write_number(line, 1, (r.start.hour + 1) / 24, clock)
            sheet.write_number(line, 2, float(r.text))
    assert read(buffer.getvalue()).values == hourly(JULY)


def changing(header, line, first, second):
    """The autumn's rows, by one step until 07:00 on the 8th and by another after. Each holds its minutes."""
    parts = [
        [r for r in rows(AUTUMN, step) if ((r.start.day, r.start.hour) < (8, 7)) == (step == first)]
        for step in (first, second)
    ]
    return "\n".join(
        [header, *(f"{line(r)},{step}" for step, part in zip((first, second), parts, strict=True) for r in part)]
    )


@pytest.mark.parametrize(("first", "second"), [(60, 15), (15, 60), (30, 5)])
@pytest.mark.parametrize(
    ("heading", "line"),
    [
        ("start", lambda r: f"{r.start:%F %H:%M}"),
        ("end", lambda r: f"{r.end:%F %H:%M}"),
        ("time", lambda r: r.end.isoformat()),
        ("start,end", lambda r: f"{r.start:%F %H:%M},{r.end:%F %H:%M}"),
    ],
)
def test_the_step_changes_within_a_file(heading, line, first, second):
    assert set(read(changing(f"{heading},kWh", line, first, second), AUTUMN, fill="previous").values) == {60}
    assert set(read(changing(f"{heading},$/kWh", line, first, second), AUTUMN, "$/kWh").values) == {first, second}


def test_every_says_that_rows_were_lost():
    text = changing("start,kWh", lambda r: r.start, 60, 15)
    assert "from one hour to one 15 min at 2017-11-08 07:00" in read(text, AUTUMN).said("note")
    assert len(read(text, AUTUMN, every="15 min").fault("missing", "missing-data")) == 4 * 24 + 8


def test_a_short_stretch_of_longer_steps_is_not_filled():
    kept = [r for r in rows(JULY, 15) if r.start.day != 14 or r.start.hour > 9 or not r.start.minute]
    text = "\n".join(["start,kWh", *(f"{r.start},1" for r in kept)])
    refused("ambiguous-time", ["every: 15 min"], read, text, fill="previous")
    assert set(read(text, fill="previous", every="15 min").values) == {4}


@pytest.mark.parametrize("days", [23, 24, 47, 48])
def test_a_layout_does_not_depend_on_the_count_of_rows(days):
    period = Period(date(2017, 7, 1), date(2017, 7, 1) + timedelta(days))
    text = csv_text(
        "Date,Time,kWh", lambda r: f"{r.start:%F},{r.start.hour * 100 + r.start.minute},{r.text}", period, 15
    )
    assert read(text, period).values == hourly(period, 15)


@pytest.mark.parametrize("stride", [2, 3, 4, 24, 96])
def test_mostly_counts_every_row(stride):
    for size in (*range(24 * stride - 30, 24 * stride + 30), 267, 356, 534, 699, 932, 2796):
        column = Column.of("", (f"x{row}" if row % stride else str(row) for row in range(size)))
        assert column.mostly(str.isdigit) == (stride == 2)


def test_hints_give_the_offset_of_the_file_s_zone():
    text = csv_text("start (CST),kWh", lambda r: f"{r.start:%F %H:%M},1")
    refused("ambiguous-time", ["America/Chicago", '"-06:00"'], read, text)


@pytest.mark.parametrize("duration", [15, 900])
def test_rows_that_were_lost_do_not_pass_for_longer_intervals(duration):
    def line(r):
        return "" if r.start.day == 14 and r.start.minute else f"{r.start:%F,%H:%M},{duration},{r.text}"

    text = csv_text("Date,Start Time,Duration,kWh", line, JULY, 15)
    assert read(text).fault("missing", "missing-data") == list(range(24, 48))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("shortfall", [lambda _: 0.001, lambda day: day - 12])
def test_times_that_fall_short_beside_sound_dates(shortfall, order):
    lines = [f"{r.start:%F},{r.start - timedelta(seconds=shortfall(r.start.day)):%T.%f},{r.text}" for r in rows(JULY)]
    assert read("\n".join(["Date,Time,kWh", *lines[::order]])).values == hourly(JULY)


def test_the_minutes_of_hours_that_are_numbered_by_their_ends():
    def line(r):
        return f"{r.start:%F},{r.start.hour + 1},{r.start.minute + 15},{r.text}"

    assert read(csv_text("Date,Hour Ending,Minute,kWh", line, JULY, 15)).values == hourly(JULY, 15)
