import decimal
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import leafwise
from made_up import amounts, codes

MONTHLY = "formulas:\n  Fee: 30 $/month\ncharges: [Fee]"


def test_a_total_is_the_sum_of_rounded_lines(book):
    library = book("""
        formulas: {A: $1.005, B: $1.005, C: $1.005, D: $4.90, E: $0.1234}
        charges:
          - A
          - {name: B, credit: yes}
          - {name: C, rounding: half-even}
          - {name: D, round: $1, rounding: down}
          - {name: E, round: 0.1 cents}
    """)
    billing = library.bill("town/1", month="2024-01")
    assert [amount for *_, amount in amounts(billing)] == ["1.01", "-1.01", "1.00", "4.00", "0.123"]
    assert billing.total == Decimal("5.123")


def test_the_callers_decimal_context_changes_nothing(book):
    library = book("formulas: {A: $68212201, B: $0.01}\ncharges: [A, B]")
    with decimal.localcontext(prec=3):
        assert library.bill("town/1", month="2024-01").to_json()["total"] == "68212201.01"


@pytest.mark.parametrize(
    ("rule", "end", "total", "said"),
    [
        ("", "2024-01-11", "30.00", ["odd-period"]),
        ("", "2024-02-05", "30.00", []),
        ("billing_month: {days: 30}", "2024-02-01", "31.00", ["prorated"]),
        ("billing_month: {days: 30, min_days: 25, max_days: 35}", "2024-01-26", "30.00", []),
        ("billing_month: {days: 30, min_days: 25, max_days: 35, assumed: why}", "2024-02-06", "36.00", ["assumed"]),
    ],
)
def test_how_many_months_a_bill_is(book, rule, end, total, said):
    billing = book(MONTHLY, book=rule).bill("town/1", start="2024-01-01", end=end)
    assert (str(billing.total), codes(billing)) == (total, said)


def test_monthly_cuts_at_the_first_of_each_month(book):
    billing = book(MONTHLY).bill("town/1", start=date(2024, 1, 5), through="2024-03-31", monthly=True)
    assert [(bill.days, bill.hours) for bill in billing.bills] == [(27, 648), (29, 696), (31, 743)]
    assert billing.total == 90


@pytest.mark.parametrize(
    "period",
    [
        {},
        {"start": "2024-01-01"},
        {"month": "2024-13"},
        {"month": "2024-01", "end": "2024-02-01"},
        {"start": "2024-02-01", "end": "2024-02-01"},
    ],
)
def test_a_wrong_period_is_a_wrong_call(book, period):
    with pytest.raises(leafwise.UsageError):
        book(MONTHLY).bill("town/1", **period)


def test_every_missing_input_is_listed_and_no_other(book):
    library = book("""
        inputs: {a: {unit: $}, b: {unit: $}, c: {unit: $}, d: {unit: $}, e: {unit: $}, flag: {type: yes/no}}
        formulas: {A: a + b, B: if flag then c + d else c, E: e}
        charges: [A, B, {name: E, when: no}]
    """)
    with pytest.raises(leafwise.LeafwiseError) as caught:
        library.bill("town/1", month="2024-01")
    assert sorted(found.message.split()[0] for found in caught.value.diagnostics) == ["a", "b", "c", "flag"]


def test_defaults_and_assumptions_are_told_only_when_used(book):
    library = book("""
        inputs: {a: {unit: MW, default: 2}, flag: {type: yes/no, default: no}}
        formulas:
          Guess: {formula: 5 kW, assumed: nobody knows}
          A: if flag then Guess else a
    """)
    plain = library.evaluate("town/1", "A", date="2024-01-01")
    assert (plain.values["A"].exact, codes(plain)) == (2, ["default-used", "default-used"])
    assert codes(library.evaluate("town/1", "A", {"flag": True}, date="2024-01-01")) == ["assumed"]


def test_a_default_does_not_fill_a_missing_month(book):
    library = book("inputs: {a: {default: 0}}")
    with pytest.raises(leafwise.LeafwiseError, match="no value for 2024-02-01"):
        library.evaluate("town/1", "a", {"a": {"2024-01": 1}}, date="2024-02-01")


@pytest.mark.parametrize("value", [0.1, np.float32(0.1), np.float64(0.1), Decimal("0.10"), Fraction(1, 10), "10%"])
def test_a_tenth_in_any_form(book, value):
    result = book("inputs: {a: {}}").evaluate("town/1", "a", {"a": value}, date="2024-01-01")
    assert result.values["a"].exact == Fraction(1, 10)


@pytest.mark.parametrize(
    "value", [float("nan"), float("inf"), None, True, [1, 2], object(), {"x": 1}, pytest.param(10**30000, id="huge")]
)
def test_what_is_not_a_number(book, value):
    with pytest.raises(leafwise.LeafwiseError):
        book("inputs: {a: {}}").evaluate("town/1", "a", {"a": value}, date="2024-01-01")


def test_a_series_out_of_range_names_its_hour(book):
    library = book("inputs: {q: {unit: kWh, per: hour, min: 0}}\nformulas: {T: sum(q)}")
    usage = {"start": "2024-01-01T00:00", "every": "1 h", "values": [1] * 5 + [-3] + [1] * 18}
    with pytest.raises(leafwise.LeafwiseError, match="q is -3 kWh at 2024-01-01 05:00, but it must be at least 0 kWh"):
        library.evaluate("town/1", "T", {"q": usage}, date="2024-01-01")


def test_one_run_leaves_nothing_behind_for_the_next():
    library = leafwise.load(Path(__file__).parents[2] / "docs" / "cookbook")
    period = {"start": "2024-04-01", "end": "2024-06-01", "monthly": True}
    plain = {"Imported": 300, "Exported": 0, "Opening_bank": 0}
    assert library.bill("cookbook/net-billing", plain | {"Exported": 5000}, **period).total == 20
    assert library.bill("cookbook/net-billing", plain, **period).total == 80


def test_a_series_may_be_timed_with_pythons_own_types(book):
    library = book("inputs: {q: {unit: kWh, per: hour}}\nformulas: {T: sum(q)}")
    usage = {"start": datetime(2024, 1, 1), "every": timedelta(minutes=15), "values": [0.5] * 96}
    assert library.evaluate("town/1", "T", {"q": usage}, date="2024-01-01").values["T"].exact == 48


def test_bills_in_one_run_share_only_what_cannot_differ(book):
    library = book("""
        inputs: {fixed: {unit: $}, dated: {unit: $}, maybe: {unit: $, default: dated}, flag: {type: yes/no}}
        formulas:
          A: 2 * fixed
          B: if flag then maybe else A
          C: fixed * month(bill_first_day)
          D: dated otherwise fixed
        charges: [A, B, C, D]
    """)
    inputs = {
        "fixed": 1,
        "dated": {"2024-01": 10, "2024-02": 20},
        "flag": {"2024-01": False, "2024-02": True, "2024-03": False},
    }
    billing = library.bill("town/1", inputs, start="2024-01-01", end="2024-04-01", monthly=True)
    assert [[line.amount for line in bill.lines] for bill in billing.bills] == [
        [2, 2, 1, 10],
        [2, 20, 2, 20],
        [2, 2, 3, 1],
    ]


def test_a_line_of_one_part_takes_one_row(book, quick_cli):
    book("inputs: {kW: {unit: kW}}\nformulas:\n  Demand: block(kW, 2 kW) * 9.36 $/kW\ncharges: [Demand]")
    _, printed = quick_cli("leafwise bill town/1 --month 2024-01 --set kW=29")
    assert "  Demand: Over 2 kW  Leaf 1 Rev. 0  27 kW  x $9.36  $252.72\n" in printed
