"""Numbers whose unit is not written beside them, and percentages in workbooks."""

from datetime import date

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

from leafwise import LeafwiseError
from made_up import codes

ENERGY = "inputs: {E: {unit: %s, per: hour}}\nformulas: {C: sum(E) * 1 $/kWh}\ncharges: [C]"
SHARE = "inputs: {R: {%s}}\nformulas: {C: R * $1000}\ncharges: [C]"
SECOND = "revision: 1\nsupersedes: 0\neffective: 2021-01-16\n"
HOURS = pd.date_range("2021-01-01", periods=744, freq="h", tz="America/New_York")


@pytest.mark.parametrize("form", ["times", "texts", "no index", "polars"])
@pytest.mark.parametrize("name", ["GJ", "usageWh", "kg/MWh", "demand", None, "E", "kWh"])
def test_a_series_whose_name_is_no_unit_draws_a_warning(book, name, form):
    index = {"times": HOURS, "texts": HOURS.astype(str)}.get(form)
    series = pl.Series(name, [1.0] * 744) if form == "polars" else pd.Series([1.0] * 744, index, name=name)
    billing = book(ENERGY % "kWh").bill("town/1", {"E": series}, month="2021-01")
    assert (billing.total, "assumed-unit" in codes(billing)) == (744, name not in (None, "E", "kWh"))


def test_a_key_that_is_no_single_value_is_named(book):
    with pytest.raises(LeafwiseError, match="every takes a single value"):
        book(ENERGY % "kWh").bill("town/1", {"E": {"values": [1], "every": object()}}, month="2021-01")


@pytest.fixture
def usage(tmp_path):
    (tmp_path / "e.csv").write_text("start,E\n" + "".join(f"{hour.isoformat()},1\n" for hour in HOURS))
    return {"file": tmp_path / "e.csv"}


def test_a_column_named_after_its_input_draws_a_warning(book, usage):
    billing = book(ENERGY % "kWh").bill("town/1", {"E": usage}, month="2021-01")
    assert (billing.total, codes(billing, "warning")) == (744, ["assumed-unit"])


def test_a_column_is_not_read_in_two_units(book, usage):
    library = book(ENERGY % "kWh", SECOND + ENERGY % "MWh")
    with pytest.raises(LeafwiseError, match="declared in kWh in one revision and MWh in another"):
        library.bill("town/1", {"E": usage}, month="2021-01")
    with pytest.raises(LeafwiseError, match="unit-mismatch"):
        library.diff("town/1@0", "town/1@1", {"E": usage}, month="2021-01")
    assert library.bill("town/1", {"E": usage | {"unit": "kWh"}}, month="2021-01").total == 744


def test_nor_is_a_table_of_values_by_date(book, tmp_path):
    (tmp_path / "r.csv").write_text("month,share\n2021-01,18\n")
    library, inputs = book(SHARE % "unit: '%'", SECOND + SHARE % ""), {"R": {"file": tmp_path / "r.csv"}}
    with pytest.raises(LeafwiseError, match="unit-mismatch"):
        library.bill("town/1", inputs, month="2021-01")
    billing = library.bill("town/1@0", inputs, month="2021-01")
    assert (billing.total, codes(billing, "warning")) == (180, ["assumed-unit"])


def workbook(path, headings, *rows):
    """The table starts at B2, and each row is a key, a number and the number's format."""
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as written:
        sheet = written.add_worksheet()
        sheet.write_row(1, 1, headings)
        for row, (key, number, shown) in enumerate(rows, 2):
            sheet.write(row, 1, key)
            style = written.add_format({"num_format": shown})
            if isinstance(number, tuple):
                sheet.write_formula(row, 2, number[0], style, number[1])
            else:
                sheet.write_number(row, 2, number, style)
    return path


@pytest.mark.parametrize("declared", ["unit: '%'", ""])
@pytest.mark.parametrize("heading", ["R", "R (%)"])
@pytest.mark.parametrize(
    ("number", "shown"),
    [(0.184, "0%"), (0.184, 10), (0.184, "0.0%;[Red]-0.0%"), (18.4, '0"%"'), (("=0.092*2", 0.184), 9)],
)
def test_a_cell_shown_as_a_percentage_is_one(book, tmp_path, declared, heading, number, shown):
    library = book(SHARE % declared)
    customers = workbook(tmp_path / "c.xlsx", ["customer", heading], ("a", number, shown))
    assert library.batch("town/1", customers=customers, month="2021-01").total == 184
    dated = workbook(tmp_path / "r.xlsx", ["month", heading], (date(2021, 1, 1), number, shown))
    assert library.bill("town/1", {"R": {"file": dated}}, month="2021-01").total == 184


def test_percentages_do_not_lend_their_sign_to_a_plain_cell(book, tmp_path):
    rows = [(date(2021, month, 1), 0.18, "0%" if month > 1 else "0.00") for month in (1, 2, 3)]
    library, inputs = book(SHARE % ""), {"R": {"file": workbook(tmp_path / "r.xlsx", ["month", "R"], *rows)}}
    assert library.bill("town/1", inputs, month="2021-01").total == 180
    with pytest.raises(LeafwiseError, match="missing-data"):
        library.bill("town/1", inputs, month="2021-02")
