"""Which dated values run on from one bill to the next."""

import pytest

import leafwise
from made_up import codes

READS = ["2025-01-15", "2025-02-14", "2025-03-16", "2025-04-15", "2025-05-15", "2025-06-14", "2025-07-15"]
MAY = {"start": "2025-05-15", "end": "2025-06-14"}


def leaf(declared):
    return f"inputs:\n  x: {{{declared}}}\nformulas:\n  C: if x > 0 then $1 else $0\ncharges: [C]"


@pytest.mark.parametrize(
    ("declared", "starts", "outcome"),
    [
        ("unit: kWh", ["2025-04-15", "2025-06-14"], "missing-data"),
        ("unit: therm", ["2025-03-16", "2025-04-15"], "missing-data"),
        ("unit: kWh, standing: yes", ["2025-04-15", "2025-06-14"], None),
        ("unit: kWh", ["2025-04-15"], "runs-on"),
        ("unit: kWh", ["2025-01-15", "2025-06-14"], "runs-on"),
        ("unit: kW", ["2025-04-15", "2025-06-14"], "runs-on"),
        ("unit: kW", ["2024-05-01", "2025-05-01"], None),
        ("unit: kW, standing: no", ["2025-05-01"], "missing-data"),
        ("standing: no", ["2025-04-15"], "missing-data"),
        ("unit: $/kWh", ["2025-04-15", "2025-06-14"], None),
    ],
)
def test_a_value_from_an_earlier_bill(book, declared, starts, outcome):
    library, inputs = book(leaf(declared)), {"x": dict.fromkeys(starts, 5), "meter_reads": READS}
    if outcome == "missing-data":
        with pytest.raises(leafwise.LeafwiseError, match="x has no value for the bill of 2025-05-15"):
            library.bill("town/1", inputs, **MAY)
    else:
        assert codes(library.bill("town/1", inputs, **MAY)) == [outcome] * bool(outcome)


def test_one_undated_reading_serves_one_bill(book):
    library = book(leaf("unit: kWh, standing: no"))
    assert library.bill("town/1", {"x": 5}, **MAY).total == 1
    with pytest.raises(leafwise.LeafwiseError, match="is a reading of one bill"):
        library.bill("town/1", {"x": 5}, start="2025-01-01", end="2025-03-01", monthly=True)


def test_one_undated_standing_value_holds_for_earlier_bills(book):
    library = book("inputs: {x: {unit: kW, standing: yes}}\nformulas: {Y: sum(x over last 3 bills)}")
    assert library.evaluate("town/1", "Y", {"x": 5}, **MAY).values["Y"].exact == 15


def test_usage_by_billing_period_serves_only_those_periods(book, tmp_path):
    (tmp_path / "bills.csv").write_text("Start,End,Usage (kWh)\n2025-04-15,2025-05-15,400\n2025-05-15,2025-06-14,500\n")
    library, inputs = book(leaf("unit: kWh")), {"x": {"file": str(tmp_path / "bills.csv")}}
    assert library.bill("town/1", inputs, **MAY).total == 1
    with pytest.raises(leafwise.LeafwiseError, match="x has no value for the bill"):
        library.bill("town/1", inputs, start="2025-05-15", end="2025-05-25")


def test_an_opening_value_that_is_dated_by_an_earlier_bill_draws_a_warning(book):
    library = book("inputs: {Start: {unit: $}}\nformulas: {Bank: {formula: previous(Bank) + $1, opening: Start}}")
    assert codes(library.evaluate("town/1", "Bank", {"Start": {"2025-05-15": 5}}, **MAY)) == []
    assert "opening-balance" in codes(
        library.evaluate("town/1", "Bank", {"Start": {"2025-04-15": 5}}, **MAY), "warning"
    )
