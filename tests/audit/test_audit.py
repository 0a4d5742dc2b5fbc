"""Billed against computed. The tariff and the bills are made up."""

import csv
import io
import json
import pickle

import pytest

from leafwise import LeafwiseError, UsageError
from made_up import codes

FIRST = """
inputs:
  kWh: {unit: kWh}
  kW: {unit: kW}
uses: {rider: R}
statements:
  Fuel_rate: {unit: cents/kWh, values: {2000-01-01: 2.113, 2024-01-01: 3.057}}
formulas:
  Energy: kWh * 0.10137 $/kWh
  Demand: max(kW - 2 kW, 0) * 10 $/kW
  Fuel: {formula: kWh * Fuel_rate, title: Fuel cost}
  Tax: 10% * billed(Energy, Demand)
charges: [Energy, Demand, Fuel, rider, Tax]
"""
SECOND = FIRST.replace("0.10137", "0.12291") + "revision: 1\nsupersedes: 0\neffective: 2024-01-01\n"
RIDER = "leaf: R\ninputs: {kWh: {unit: kWh}}\nformulas: {Solar: kWh * 0.00411 $/kWh}\ncharges: [Solar]\n"
SECOND_RIDER = RIDER.replace("0.00411", "0.00733") + "revision: 1\nsupersedes: 0\neffective: 2023-06-01\n"
# Energy is $122.91, Demand $100.00, Fuel $30.57, Solar $7.33 and Tax $22.29.
BILL = {"start": "2024-03-01", "end": "2024-04-01", "kWh": 1000, "kW": 12}
TOTAL = "283.10"


@pytest.fixture
def library(book):
    return book(FIRST, SECOND, RIDER, SECOND_RIDER)


@pytest.fixture
def audit(library):
    def run(*rows, **options):
        return library.audit("town/1", bills=[BILL | row for row in rows], **options)

    return run


def test_a_right_bill_passes(audit):
    result = audit({"billed": TOTAL, "billed[Energy]": "$122.91", "Billed [fuel cost]": "30.57"})
    (bill,) = result.bills
    assert (result.passed, str(bill.computed), str(bill.difference), bill.customer) == (True, TOTAL, "0.00", None)
    assert [line.charge for line in bill.lines] == ["Energy", "Fuel"]
    assert [line.charge for line in bill.other_lines] == ["Demand", "Solar", "Tax"]
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


def test_over_and_under_charges_are_added_up_apart(audit):
    result = audit(*({"customer": name, "billed": amount} for name, amount in [("B", 290), ("A", 280), ("C", 284)]))
    assert [(bill.customer, bill.row, str(bill.difference)) for bill in result.bills] == [
        ("B", 1, "6.90"),
        ("A", 2, "-3.10"),
        ("C", 3, "0.90"),
    ]
    assert list(map(str, (result.overcharged, result.undercharged, result.difference))) == ["7.80", "3.10", "4.70"]


def test_within_holds_for_the_total_and_for_each_line(audit):
    assert [audit({"billed": "283.08"}, within=within).passed for within in (0, "0.01", 0.02)] == [False, False, True]
    offsetting = audit({"billed": TOTAL, "billed[Energy]": "132.91", "billed[Demand]": 90}, within=1)
    assert (offsetting.passed, offsetting.difference) == (False, 0)
    for wrong in "-1", "a little", "5%":
        with pytest.raises(UsageError):
            audit({"billed": TOTAL}, within=wrong)


def test_with_only_lines_the_difference_is_theirs(audit):
    (bill,) = audit({"billed[Demand]": 105}).bills
    assert (bill.billed, str(bill.computed), str(bill.difference)) == (None, TOTAL, "5.00")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"billed[Energy]": "101.37"}, [("revision", "fits Leaf 1 Rev. 0, applied to the whole bill")]),
        ({"billed[Solar]": "4.11"}, [("revision", "fits Leaf R Rev. 0, applied to the whole bill")]),
        ({"billed[Fuel]": "21.13"}, [("statement", "fits Fuel_rate as it stood from 2000-01-01, 2.113 cents/kWh")]),
        ({"billed[Demand]": "120"}, [("quantity", "fits 12 kW (the value of kW) in place of 10 kW")]),
        ({"billed[Demand]": "104.20"}, [("rate", "fits a rate of $10.42/kW in place of $10.00/kW")]),
        (
            {"billed[Energy]": "135.20"},
            [
                ("quantity", "fits 1,100 kWh in place of 1,000 kWh"),
                ("rate", "fits a rate of $0.1352/kWh in place of $0.12291/kWh"),
            ],
        ),
        ({"billed[Tax]": "24.29", "billed[Demand]": 120}, [("other-lines", "follows from the other lines")]),
        ({"billed[Tax]": "22.30"}, [("rounding", "fits 22.291 rounded the other way")]),
        ({"billed[Demand]": "(100.00)"}, [("sign", "has the opposite sign")]),
        ({"billed[Demand]": "100.00 CR"}, [("sign", "has the opposite sign")]),
        ({"billed[Demand]": "100.02"}, []),
        ({"billed[Energy]": "151.67"}, [("quantity", "fits 1,234 kWh in place of 1,000 kWh")]),
        (
            {"billed[Solar]": "9.07"},
            [("quantity", "roughly fits 1,237 kWh"), ("rate", "roughly fits a rate of $0.00907")],
        ),
    ],
)
def test_what_would_explain_a_line(audit, cells, expected):
    explanations = audit(cells).bills[0].lines[0].explanations
    assert [lead.kind for lead in explanations] == [kind for kind, _ in expected]
    assert all(lead.text.startswith(text) for lead, (_, text) in zip(explanations, expected, strict=True))


@pytest.mark.parametrize(
    ("cells", "text"),
    [
        ({"billed": "259.41"}, "fits Leaf 1 Rev. 0, applied to the whole bill"),
        ({"billed": "275.77"}, "fits leaving out Solar"),
        ({"billed": "313.67"}, "fits charging Fuel cost twice"),
        ({"billed": "273.66"}, "adds up if Fuel cost fits Fuel_rate as it stood from 2000-01-01, 2.113 cents/kWh"),
        (
            {"billed": "305.10", "billed[Demand]": 120},
            "adds up if Tax follows from the other lines as they were billed",
        ),
    ],
)
def test_what_would_explain_a_total(audit, cells, text):
    assert [lead.text for lead in audit(cells).bills[0].explanations] == [text]


def test_a_straddling_charge_is_the_sum_of_its_lines(audit):
    # 15 days at each of the two rates: $50.69 and $61.46.
    (line,) = audit({"start": "2023-12-17", "end": "2024-01-16", "billed[Energy]": "122.91"}).bills[0].lines
    assert (str(line.computed), line.explanations[0].ref) == ("112.15", "town/1@1")


def test_a_renamed_charge_goes_by_either_name(book):
    second = (
        "revision: 1\nsupersedes: 0\neffective: 2024-01-01\nformulas: {New: {formula: $7, was: Old}}\ncharges: [New]"
    )
    library = book("formulas: {Old: $5}\ncharges: [Old]", second)
    dates = {"start": ["2023-12-01", "2024-01-01"], "end": ["2024-01-01", "2024-02-01"]}
    assert library.audit("town/1", bills=dates | {"billed[New]": [5, 7]}).passed
    with pytest.raises(LeafwiseError, match="for the same charge"):
        library.audit("town/1", bills=dates | {"billed[New]": [5, 7], "billed[Old]": [5, 7]})


def test_a_row_with_nothing_billed_is_only_history(book):
    library = book("inputs: {kW: {unit: kW}}\nformulas: {C: previous(kW) * 1 $/kW}\ncharges: [C]")
    dates = {"start": ["2023-12-01", "2024-01-01"], "end": ["2024-01-01", "2024-02-01"]}
    result = library.audit("town/1", bills=dates | {"kW": [8, 3], "billed": [None, 8]})
    assert (result.passed, [bill.row for bill in result.bills]) == (True, [2])


def test_a_customer_who_cannot_be_billed_fails_the_audit(audit):
    result = audit({"customer": "A", "billed": TOTAL}, {"customer": "B", "billed": TOTAL, "kW": "lots"})
    assert (result.passed, len(result.bills), result.failures[0].customer) == (False, 1, "B")


@pytest.mark.parametrize(
    ("cells", "code"),
    [({}, "unknown-layout"), ({"billed[Enrgy]": 1}, "unknown-column"), ({"billed": "paid"}, "bad-value"),
     ({"billed": "£5"}, "currency-mismatch"), ({"billed[Energy][peak]": 1}, "unknown-column")],
)  # fmt: skip
def test_what_is_refused(audit, cells, code):
    with pytest.raises(LeafwiseError) as raised:
        audit(cells)
    assert codes(raised) == [code]


def test_the_command(library, quick_cli, tmp_path):
    rows = ["customer,start,end,kWh,kW,billed,billed[Demand]", "=1+1,2024-03-01,2024-04-01,1000,12,305.10,120"]
    (tmp_path / "bills.csv").write_text("\n".join(rows))
    command = "leafwise audit town/1 --tariffs town --bills bills.csv"
    status, text = quick_cli(command)
    assert (status, text.count("+$22.00"), "Demand fits 12 kW" in text) == (1, 2, True)
    status, text = quick_cli(f"{command} --within 22 --format json")
    assert (status, json.loads(text)["bills"][0]["lines"][0]["difference"]) == (0, "20.00")
    status, text = quick_cli(f"{command} --format csv")
    first, *_, total = csv.DictReader(io.StringIO(text.partition("error[billed-differs]")[0]))
    assert (status, first["customer"], first["difference"], total["difference"]) == (1, "'=1+1", "20.00", "22.00")


def test_a_blended_line(book):
    leaf = (
        "inputs: {kWh: {unit: kWh}, kW: {unit: kW}}\nformulas: {C: kWh * %s $/kWh}\ncharges: [{name: C, rule: blend}]\n"
    )
    library = book(leaf % "0.1", leaf % "0.2" + "revision: 1\nsupersedes: 0\neffective: 2024-01-01")
    bill = BILL | {"start": "2023-12-17", "end": "2024-01-16", "billed[C]": 100}
    (line,) = library.audit("town/1", bills=[bill]).bills[0].lines
    assert (str(line.computed), line.explanations[0].ref) == ("150.00", "town/1@0")


@pytest.mark.parametrize(
    ("heading", "mend"),
    [
        ("Fuel Cost", "head it billed[Fuel];"),
        ("Tax", "head it billed[Tax];"),
        ("Total Billed", "head it billed;"),
        ("Total Days", "the inputs are"),
    ],
)
def test_a_column_of_amounts_under_the_utilitys_heading_is_told_its_own(audit, heading, mend):
    with pytest.raises(LeafwiseError) as caught:
        audit({heading: "30.57"})
    assert mend in caught.value.diagnostics[0].hint


def test_a_billing_systems_headings_name_the_account_and_the_reads(library):
    row = {"Account No.": "0041", "Read From": "3/1/2024", "Read To": "4/1/2024", "kWh": 1000, "kW": 12}
    [bill] = library.audit("town/1", bills=[row | {"billed": TOTAL}]).bills
    assert (bill.customer, bill.passed) == ("0041", True)


def test_a_tax_that_is_short_by_an_omitted_line_follows_from_it(audit):
    # With no Demand, Tax is 10% of $122.91, and the total is $110.00 less.
    [bill] = audit({"billed": "173.10", "billed[Tax]": "12.29"}).bills
    assert [lead.kind for lead in (*bill.lines[0].explanations, *bill.explanations)] == ["other-lines", "omitted"]
