"""Made-up tables whose series are told apart by blocks, units, bands of the day or direction."""

import pytest

from readers.made_up import JULY, Read, csv_text, hourly, read, refused, rows
from readers.test_layouts import workbook

BOTH_WAYS = {
    "columns": csv_text("start,Import kWh,Export kWh", lambda r: f"{r.start},{r.text},2"),
    "rows": csv_text("start,Flow,kWh", lambda r: f"{r.start},Consumption,{r.text}\n{r.start},Surplus Generation,2"),
    "bands": csv_text(
        "start,Register,Volume,Unit",
        lambda r: "\n".join(
            f"{r.start},{flow} {'Day' if 7 <= r.start.hour < 22 else 'Night'},{amount},kWh"
            for flow, amount in (("Offtake", r.text), ("Injection", 2))
        ),
    ),
    "blocks": "Made-up download\n"
    + "\n".join(
        f"\nData for period starting: 2017-07-{day} 00:00:00  for 24 hours\n"
        f"Energy  {flow} time period,Usage {flow}(Real energy in kilowatt-hours),Reading quality\n"
        + "\n".join(
            f"{r.start:%F %T}\xa0to {r.end:%F %T},{r.text if flow == 'Delivered' else 2},"
            for r in rows(JULY)
            if r.start.day == day
        )
        for day in (13, 14, 15)
        for flow in ("Delivered", "Received")
    ),
}


@pytest.mark.parametrize("name", BOTH_WAYS)
def test_delivered_less_received(name):
    text, net = BOTH_WAYS[name], [amount - 2 for amount in hourly(JULY)]
    assert read(text, column="delivered").values == hourly(JULY)
    assert read(text, column="delivered", less="received").values == read(text, less="received").values == net
    with pytest.raises(Exception, match="less: received"):
        read(text)


def test_less_stays_at_the_chosen_meter():
    text = csv_text("start,meter,In kWh,Out kWh", lambda r: f"{r.start},A,9,1\n{r.start},B,7,2")
    assert set(read(text, location="B", column="In kWh", less="Out kWh").values) == {5}
    assert set(read(text, location="A", column="In kWh", less="B").values) == {2}
    refused("unknown-column", ["Ot kWh", "Out kWh"], read, text, less="Ot kWh")


def test_a_gap_in_either_side_is_a_gap_in_the_net():
    text = BOTH_WAYS["columns"].replace(",2\n", ",\n", 1)
    assert read(text, less="received").fault("missing", "missing-data", "row 2") == [0]


def test_negative_exports_are_not_taken_away():
    refused("bad-value", ["negative"], read, BOTH_WAYS["columns"].replace(",2\n", ",-2\n"), less="received")


def test_day_and_night_are_one_meter_and_can_be_read_apart():
    text = BOTH_WAYS["bands"]
    assert read(text, location="Offtake").values == hourly(JULY)
    assert read(text, location=["Offtake Day", "Offtake Night"]).values == hourly(JULY)
    assert sum(read(text, location="Injection Day", fill="zero", stamps="start").values) == 2 * 15 * 3
    refused("ambiguous-location", ["same times"], read, text, location=["Offtake Day", "Injection Day"])


def test_rows_told_apart_by_their_unit():
    text = csv_text("start,Volume,Unit,Caloric value", lambda r: f"{r.start},0.1,m³,\n{r.start},{r.text},kWh,")
    assert read(text).values == hourly(JULY)


def test_each_column_has_its_own_column_of_units():
    def line(r):
        return f"{r.start},{'-,-' if r.start.minute else '3,MWh'},{r.text},kwh"

    text = csv_text("start,Usage,Units,Usage,Units", line, JULY, 15)
    assert read(text, column="Usage (2)").values == hourly(JULY, 15)
    assert set(read(text, column="Usage").values) == {3000}


def test_each_row_saved_as_one_cell():
    lines = ["Made-up export", *csv_text("start;kWh", lambda r: f"{r.start:%F %H:%M};{r.text}").splitlines()]
    quoted = "\n".join(f'"{line}"'.replace(";", ",") for line in lines)
    assert read(quoted).values == read(workbook(Sheet=[[line] for line in lines])).values == hourly(JULY)


@pytest.mark.parametrize(("header", "label"), [("start,Export kWh,Note", ""), ("start,kWh,Direction", "Received")])
def test_a_table_of_exports_alone_is_doubted_as_usage(header, label):
    files = {"a": csv_text(header, lambda r: f"{r.start},{r.text},{label}")}
    assert "exports" in Read({"file": "a"}, files, name="kWh_h").said("warning")
    assert Read({"file": "a"}, files, name="Credited_h").said("warning") == ""
    assert Read({"file": "a", "column": "received"}, files, name="kWh_h").said("warning") == ""


@pytest.mark.parametrize("heading", ["Gas (kWh)", "Solar kWh", "Feed-in kWh"])
def test_a_lone_column_of_other_energy_is_doubted_as_usage(heading):
    files = {"a": csv_text(f"start,{heading}", lambda r: f"{r.start},{r.text}")}
    assert "electricity used" in Read({"file": "a"}, files, name="kWh_h").said("warning")
    assert Read({"file": "a"}, files, name="Solar_h").said("warning") == ""
    assert Read({"file": "a", "column": heading}, files, name="kWh_h").said("warning") == ""


def test_a_meter_that_has_only_a_few_rows_can_be_left_out():
    text = csv_text("start,Meter,kWh", lambda r: f"{r.start},A,{r.text}") + f"{rows(JULY)[-1].start},B,1"
    assert read(text, location="A").values == hourly(JULY)
