"""Results as an analyst meets them: at the prompt, in a notebook, and as DataFrames."""

import pickle
import sys
from datetime import date, datetime
from decimal import Decimal
from html.parser import HTMLParser

import pandas as pd
import polars as pl
import pytest

import leafwise
from leafwise.results.rows import table_paths

RATE = """
    title: <script>alert(1)</script>
    revision: {revision}
    effective: {effective}
    inputs:
      kWh: {{unit: kWh}}
    formulas:
      Customer: {{formula: $10, title: <img src=x> & $5}}
      Energy: kWh * {price} $/kWh
      Large: kWh > 100 kWh
      Read: bill_read_date
    charges: [Customer, Energy]
"""
HOURLY = """
    leaf: 2
    inputs:
      kWh_h: {unit: kWh, per: hour}
    formulas:
      Cost_h: kWh_h * 0.125 $/kWh
      Energy: sum(Cost_h)
    charges: [Energy]
"""


@pytest.fixture
def library(book):
    old = RATE.format(revision=0, effective="2000-01-01", price="0.10")
    new = RATE.format(revision=1, effective="2030-01-01", price="0.12") + "    supersedes: 0\n"
    return book(old, new, HOURLY)


@pytest.fixture
def results(library, tmp_path):
    customers = pd.DataFrame({"customer": ["a", "<b>"], "kWh": ["100", "many"]})
    bills = pd.DataFrame({"start": ["2024-01-01"], "end": ["2024-02-01"], "kWh": [100], "billed": ["21.00"]})
    determinants = pd.DataFrame({"charge": ["Customer", "Energy"], "quantity": [12, 1000]})
    (tmp_path / "use.csv").write_text("time,kWh\n2024-01-01T00:00-05:00,1\n2024-01-01T01:00-05:00,2.5\n")
    return {
        "bill": library.bill("town/1", {"kWh": 100}, month="2024-01", explain=True),
        "evaluate": library.evaluate("town/1", ["Energy", "Large", "Read"], {"kWh": 100}, month="2024-01"),
        "check": library.check(tmp_path / "town"),
        "diff": library.diff("town/1@0", "town/1@1", {"kWh": 100}, month="2024-01"),
        "batch": library.batch("town/1", customers=customers, month="2024-01"),
        "impact": library.impact("town/1@0", "town/1@1", customers=customers, month="2024-01"),
        "audit": library.audit("town/1", bills=bills),
        "revenue": library.revenue("town/1@0", "town/1@1", determinants=determinants),
        "template": library.determinants_template("town/1@0"),
        "compare": library.compare(["town/1@0", "town/1@1"], vary={"kWh": [250, 1000]}, month="2024-01"),
        "list": library.list(),
        "show": library.show("town/1", template=True),
        "inspect": library.inspect(tmp_path / "use.csv"),
        "new": library.new("town/3", into=tmp_path, effective="2024-01-01"),
    }


class Tags(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, _):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_every_result_is_short_at_the_prompt_and_has_all_its_tables(results):
    for result in results.values():
        assert repr(result).startswith(f"<{type(result).__name__} ")
        assert len(repr(result)) < 350
        assert not Tags(result._repr_html_()).tags & {"script", "img"}
        for table in None, *table_paths(type(result)):
            in_pandas, in_polars = result.to_pandas(table), result.to_polars(table)
            assert in_polars.columns
            assert (list(in_pandas.columns), len(in_pandas)) == (in_polars.columns, len(in_polars))


def test_a_notebook_shows_users_text_as_text_and_never_hides_a_failure(results):
    assert "<img src=x> & $5" in Tags(results["bill"]._repr_html_()).text
    assert "failed: customer <b>" in Tags(results["batch"]._repr_html_()).text
    assert "1 failure" in repr(results["batch"])
    assert "1 failure" in repr(results["impact"])


def test_each_result_names_its_rows(results):
    def column(name, heading, table=None):
        return results[name].to_polars(table)[heading].to_list()

    assert column("bill", "amount") == [10, 10]
    assert column("bill", "rate", "parts") == [10, Decimal("0.1")]
    assert column("batch", "customer") == ["a", "a"]
    assert column("batch", "customer", "failures") == ["<b>"]
    assert column("audit", "difference") == [1]
    assert column("revenue", "new") == [120, 120]
    assert column("compare", "kWh") == [250, 250, 1000, 1000]
    assert column("compare", "total") == [35, 40, 110, 130]
    assert dict(zip(column("diff", "new"), column("diff", "verdict"), strict=True))["Energy"] == "changed"
    assert column("inspect", "total") == [Decimal("3.5")]


def test_values_of_different_kinds_go_in_different_columns(results):
    rows = results["evaluate"].to_polars().select("value", "value_yes", "value_date").rows()
    assert rows == [(10, None, None), (None, False, None), (None, None, date(2024, 2, 1))]


def test_a_year_of_hours_from_pandas_comes_back_as_dates_and_decimals(library):
    hours = pd.date_range("2023-01-01", "2024-01-01", freq="h", inclusive="left", tz="America/New_York")
    usage = {"kWh_h": pd.Series(0.1, hours)}
    billing = library.bill("town/2", usage, start=hours[0], end=date(2024, 1, 1), monthly=True, explain=True)
    lines = billing.to_pandas()
    assert len(repr(billing)) < 120
    assert "total" not in lines, "a bill's total on each of its lines would be added up twice"
    assert lines.groupby(lines.bill_start.dt.month).amount.sum()[2] == Decimal("8.40")  # 672 hours at 1.25 cents
    assert lines.amount.sum() == billing.total
    schema = billing.to_polars("bills").schema
    assert (schema["start"], schema["total"], schema["days"]) == (pl.Date, pl.Decimal(38, 2), pl.Int64)

    november = pickle.loads(pickle.dumps(library.evaluate("town/2", "Cost_h", usage, month="2023-11")))
    costs = november.to_pandas().set_index("hour").value
    assert costs.index.tolist() == hours[hours.month == 11].tolist(), "the hour that is repeated stays two hours"
    assert str(costs.index.tz) == "America/New_York"
    assert set(costs) == {Decimal("0.0125")}
    assert november.to_polars()["hour"].n_unique() == 721
    assert "the first 60 of 721" in november._repr_html_()


def test_an_empty_table_keeps_its_columns(results):
    assert results["bill"].to_polars("sections").schema["total"] == pl.Decimal(38, 0)


@pytest.mark.parametrize(
    "month", [date(2024, 2, 1), datetime(2024, 2, 29, 23), pd.Timestamp("2024-02-10"), pd.Period("2024-02")]
)
def test_month_takes_a_date(library, month):
    [bill] = library.bill("town/1", {"kWh": 1}, month=month).bills
    assert (bill.start, bill.end) == (date(2024, 2, 1), date(2024, 3, 1))


def test_a_wrong_table_and_a_missing_pandas_are_clear_errors(library, monkeypatch):
    billing = library.bill("town/1", {"kWh": 1}, month="2024-01")
    with pytest.raises(leafwise.UsageError, match=r"no table.*lines"):
        billing.to_polars("line")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(leafwise.LeafwiseError, match="pip install pandas"):
        billing.to_pandas()


MONTHS = pd.date_range("2024-01-01", periods=3, freq="MS")


@pytest.mark.parametrize(
    "usage",
    [
        pd.Series([100, 200.5, 300], MONTHS),
        pd.Series([100, 200.5, 300], MONTHS.tz_localize("America/New_York"), name="kWh", dtype="float32"),
        pd.Series([100, 200.5, 300], MONTHS.to_period("M")),
        pd.Series([100, 200.5, 300], MONTHS).to_dict(),
    ],
)
def test_monthly_usage_may_come_from_pandas(library, usage):
    billing = library.bill("town/1", {"kWh": usage}, start="2024-01-01", end="2024-04-01", monthly=True)
    assert [bill.total for bill in billing.bills] == [20, Decimal("30.05"), 40]


@pytest.mark.parametrize(
    "usage",
    [
        pd.Series(1, pd.date_range("2024-01-01", periods=60)),
        pd.Series(1, pd.date_range("2023-12-31", periods=3, freq="ME")),
        pd.Series(1, MONTHS, name="MWh"),
        pd.Series([1, 2], MONTHS[[0, 0]]),
        pd.Series([None, 2, 3], MONTHS),
        pd.Series([1, 2, 3]),
    ],
)
def test_a_series_that_could_be_misread_as_monthly_usage_is_refused(library, usage):
    with pytest.raises(leafwise.LeafwiseError, match="kWh"):
        library.bill("town/1", {"kWh": usage}, month="2024-01")


def test_values_by_label_may_come_from_pandas(book):
    library = book('inputs: {kWh: {unit: kWh, per: period}}\nformulas:\n  Peak: kWh["peak"]')
    usage = {"kWh": pd.Series({"peak": 5, "night": 7})}
    assert library.evaluate("town/1", "Peak", usage, month="2024-01").values["Peak"].exact == 5
