"""`at` on a date, `every`, and aggregates over calendar periods."""

import pytest

import leafwise
from made_up import codes

BOOK = """
statements:
  Incentive: {unit: cents/kWh, values: {2017-01-01: 3, 2019-06-15: 2, 2021-01-01: 1}}
  Cost: {unit: $, values: {2024-01: 100, 2024-02: 200, 2024-03: 600, 2024-04: 400, 2024-05: 500}}
windows:
  heating: {months: Nov-Apr}
  evening: {hours: 17:00-21:00}
schedules:
  season: {winter: {months: Nov-Apr}, summer: otherwise}
"""
LEAF = """
inputs:
  enrolled: {type: date}
  Own: {unit: cents/kWh, default: Incentive}
  kWh: {unit: kWh}
  q: {unit: kWh, per: hour}
uses: {prices: {leaf: 2, optional: yes}}
tables: {Seasonal: {unit: cents/kWh, per: season, values: {winter: 7, summer: 9}}}
formulas:
  Double: 2 * Incentive
  Resold: prices.Rate + 1 cents/kWh
  X: %s
  Charge: 100 kWh * X
charges: [Charge]
"""
PRICES = [
    "leaf: 2\neffective: 2018-01-01\nformulas: {Price: 10 cents/kWh}",
    "leaf: 2\nrevision: 1\nsupersedes: 0\neffective: 2019-01-01\nformulas: {Rate: {formula: 20 cents/kWh, was: Price}}",
    "leaf: 2\nrevision: 2\nsupersedes: 1\neffective: 2022-01-01\nformulas: {Rate: 30 cents/kWh + Incentive}",
]


@pytest.fixture
def town(book):
    return lambda formula: book(LEAF % formula, *PRICES, book=BOOK)


@pytest.mark.parametrize(
    ("formula", "inputs", "total"),
    [
        ("Incentive at enrolled", {}, 2),
        ("Incentive at 2019-06-14", {}, 3),
        ("Double at enrolled", {}, 4),
        ("Own at enrolled", {}, 2),
        ("Own at enrolled", {"Own": {"2019-07": 5, "2024-04": 6}}, 5),
        ("Seasonal[season] at enrolled", {}, 9),
        ("Seasonal[season at bill_first_day]", {}, 7),
        ("if heating at bill_read_date then Double else 0", {}, 0),
        ("prices.Rate at enrolled", {}, 20),
        ("prices.Rate at 2018-06-01", {}, 10),
        ("prices.Rate at 2022-06-01", {}, 31),
        ("Resold at enrolled", {}, 21),
        ("prices.Rate at 2017-06-01 otherwise Incentive", {}, 1),
    ],
)
def test_a_value_as_it_stood_on_a_date(town, formula, inputs, total):
    billing = town(formula).bill("town/1", {"enrolled": "2019-07-01"} | inputs, month="2024-04", explain=True)
    assert billing.total == total
    assert "weighted-by-days" not in codes(billing)


def test_each_customer_has_the_value_of_their_own_date(town, tmp_path):
    dates = {"A": "2018-02-01", "B": "2019-03-01", "C": "2019-08-01", "D": "2023-01-01", "E": "2017-05-05"}
    table = tmp_path / "customers.csv"
    table.write_text("customer,enrolled\n" + "".join(f"{name},{day}\n" for name, day in dates.items()))
    batch = town("(prices.Rate + Incentive) at enrolled").batch("town/1", customers=table, month="2024-04")
    assert {line.customer: line.amount for line in batch.lines()} == {"A": 13, "B": 23, "C": 22, "D": 32}
    [failure] = batch.failures
    assert (failure.customer, "2017-05-05" in failure.diagnostics[0].message) == ("E", True)


@pytest.mark.parametrize(
    ("formula", "code"),
    [
        ("Incentive at 2016-01-01", "missing-data"),
        ("if evening at enrolled then Double else 0", "shape-mismatch"),
        ("(Incentive * bill_days / 1 day) at enrolled", "bad-call"),
        ("(sum(q * Incentive) / kWh) at enrolled", "bad-call"),
        ("previous(Incentive) at enrolled", "bad-call"),
        ("{every: month, formula: q * Incentive / kWh}", "shape-mismatch"),
        ("{every: month, formula: previous(X), opening: 1 cents/kWh}", "bad-value"),
        ("{every: quarter, formula: previous(Cost) / 100 kWh}", "blended-input"),
        ("{every: month, formula: Incentive * kWh / 1 kWh}", "missing-data"),
    ],
)
def test_what_has_no_value_on_other_dates_is_refused(town, formula, code):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        town(formula).bill("town/1", {"enrolled": "2019-07-01", "kWh": 5}, month="2024-04")
    assert set(codes(caught, "error")) == {code}


@pytest.mark.parametrize(
    ("formula", "total"),
    [
        # The bill has 10 days of April and 20 of May.
        ("{every: month, formula: previous(Cost) / 100 kWh}", (600 * 10 + 400 * 20) / 30),
        ("{every: month, formula: 'previous(Cost, 2) / 100 kWh'}", (200 * 10 + 600 * 20) / 30),
        ("{every: month, formula: sum(Cost over previous 3 months) / 100 kWh}", (900 * 10 + 1200 * 20) / 30),
        ("sum(Cost over last 2 months) / 100 kWh", (1000 * 10 + 900 * 20) / 30),
        ("{every: quarter, formula: sum(Cost over previous 3 months) / 100 kWh}", 900),
        ("{every: year, formula: bill_days * 0.01 $/kWh / 1 day}", 366),
        ("(sum(Cost over previous 2 months) / 100 kWh) at 2024-03-31", 300),
    ],
)
def test_a_formula_by_calendar_periods_acts_like_a_statement(town, formula, total):
    billing = town(formula).bill("town/1", start="2024-04-21", end="2024-05-21", explain=True)
    assert (float(billing.total), codes(billing, "warning")) == (round(total, 2), [])


def test_a_rate_that_changes_within_the_period_draws_a_warning(town):
    billing = town("{every: year, formula: Incentive}").bill("town/1", month="2019-09")
    assert (billing.total, codes(billing, "warning")) == (3, ["blended-input"])


def test_a_series_is_read_at_the_values_in_force_at_that_time(town):
    library = town("(q * Incentive) at 2019-06-20T12:00 / 1 kWh")
    assert library.bill("town/1", {"q": {"each": 1}}, month="2019-06").total == 2


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Incentive at enrolled", "Incentive"),
        ("{every: month, formula: previous(Incentive)}", "previous(Incentive)"),
        ("{every: month, formula: Incentive}", "{every: year, formula: Incentive}"),
    ],
)
def test_diff_sees_a_change_of_date(book, old, new):
    refiled = "revision: 1\nsupersedes: 0\neffective: 2024-01-01\n" + LEAF % new
    library = book("effective: 2020-01-01\n" + LEAF % old, refiled, *PRICES, book=BOOK)
    changes = {change.name: change.verdict for change in library.diff("town/1@0", "town/1@1").formulas}
    assert changes["X"] in ("changed", "undecided")


def test_a_value_on_another_date_is_not_proved_equal_to_todays(book, tmp_path):
    leaf = "effective: 2020-01-01\n" + LEAF % "Own at enrolled" + "asserts: [X = Own]"
    assert not book(leaf, *PRICES, book=BOOK).check(tmp_path / "town", strict=True).passed


RATCHET = """
inputs: {kW: {unit: kW%s}}
formulas: {Demand: "max(kW, 60%% * max(kW otherwise 0 kW over previous 11 %s)) * 1 $/kW"}
charges: [Demand]
"""
PEAKS = {"kW": {"2025-01-14": 42, "2025-02-12": 20}, "meter_reads": ["2025-01-14", "2025-02-12", "2025-03-14"]}
SECOND_BILL = {"start": "2025-02-12", "end": "2025-03-14"}


def test_a_ratchet_by_calendar_months_does_not_pass_over_a_bill_read_in_mid_month(book):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        book(RATCHET % ("", "months")).bill("town/1", PEAKS, **SECOND_BILL)
    [finding] = [finding for finding in caught.value.diagnostics if finding.severity == "error"]
    assert (finding.code, "over previous 11 bills" in finding.hint) == ("blended-input", True)


def test_the_ratchet_by_bills_sees_that_peak(book):
    assert str(book(RATCHET % ("", "bills")).bill("town/1", PEAKS, **SECOND_BILL).total) == "25.20"


def test_a_standing_demand_that_changes_within_a_month_draws_only_a_warning(book):
    billing = book(RATCHET % (", standing: yes", "months")).bill("town/1", PEAKS, **SECOND_BILL)
    assert "blended-input" in codes(billing, "warning")
