"""Sections, lines for information, and how a bill is laid out."""

import pytest

import leafwise
from made_up import codes

RATE = """
inputs: {kWh: {unit: kWh}, kW: {unit: kW}}
uses: {tax: {leaf: 2, with: {Base: "billed(Customer, Delivery, Supply)"}}}
formulas:
  Billing_demand: max(kW, 25 kW)
  Bank: {formula: previous(Bank) + $2.50, opening: $0}
  Large: kW > 100 kW
  Customer: 10 $/month
  Supply: kWh * 7 cents/kWh
  Delivery: block(kWh, 0, 500 kWh) * 5 cents/kWh + block(kWh, 500 kWh) * 4 cents/kWh
  Minimum: max($15 - billed(Delivery), 0)
charges:
  - {name: Customer, section: Delivery}
  - {name: Supply, section: Supply}
  - {name: Delivery, section: Delivery}
  - Minimum
  - {name: tax, section: Taxes}
information: [Billing_demand, Bank, {name: Large, when: Large}]
"""
TAX = "leaf: 2\ninputs: {Base: {unit: $}}\nformulas: {Tax: 4% * Base}\ncharges: [Tax]\ninformation: [Base]"
BILL = "leafwise bill town/1 --tariffs town --month 2025-04 --set kWh=1200 --set kW=9"


def test_the_text_has_sections_parts_and_information(book, quick_cli):
    book(RATE, TAX)
    assert quick_cli(BILL)[1].splitlines()[2:-2] == [
        "  Delivery",
        "    Customer  Leaf 1 Rev. 0        1 month  x $10.00           $10.00",
        "    Delivery  Leaf 1 Rev. 0                                    $53.00",
        "      First 500 kWh              500 kWh    x $0.05 = $25.00",
        "      Over 500 kWh               700 kWh    x $0.04 = $28.00",
        "    Subtotal                                                   $63.00",
        "",
        "  Supply",
        "    Supply    Leaf 1 Rev. 0    1,200 kWh    x $0.07            $84.00",
        "    Subtotal                                                   $84.00",
        "",
        "  Minimum     Leaf 1 Rev. 0                                     $0.00",
        "  Taxes",
        "    Tax       Leaf 2 Rev. 0  $147.00        x 4%                $5.88",
        "    Subtotal                                                    $5.88",
        "  -------------------------------------------------------------------",
        "  Total                                                       $152.88",
        "",
        "  For information",
        "    Base            $147.00",
        "    Billing demand    25 kW",
        "    Bank              $2.50",
    ]


def test_information_is_not_among_the_lines(book):
    billing = book(RATE, TAX).bill("town/1", {"kWh": 0, "kW": 200}, start="2025-04-01", end="2025-06-01", monthly=True)
    second = billing.to_json()["bills"][1]
    assert [line["charge"] for line in second["lines"]] == ["Customer", "Supply", "Delivery", "Minimum", "Tax"]
    assert [(line["name"], line["value"]) for line in second["information"][1:]] == [
        ("Billing_demand", "200"),
        ("Bank", "5"),
        ("Large", True),
    ]


def test_csv_has_a_row_for_each_part_only_on_request(book, quick_cli):
    book(RATE, TAX)
    assert quick_cli(f"{BILL} --format csv")[1].splitlines()[3] == "2025-04-01,2025-05-01,Delivery,1,0,53.00"
    rows = [
        row.split(",", 2)[2]
        for row in quick_cli(f"{BILL} --format csv --parts")[1].splitlines()
        if row[:4] == "2025" or row[:5] == "start"
    ]
    assert rows[3:6] == [
        "Delivery,1,0,Delivery,rate,block 1,500,kWh,0.05,25,",
        "Delivery,1,0,Delivery,rate,block 2,700,kWh,0.04,28,",
        "Minimum,1,0,,amount,,,,,0,",
    ]
    assert rows[-2] == "Billing_demand,1,0,,information,,25,kW,,,"


@pytest.mark.parametrize(("subtotal", "wanted"), [("Delivery: 63", []), ("Delivery: 53", ["example-failed"])])
def test_an_example_checks_a_subtotal(book, tmp_path, subtotal, wanted):
    example = f"examples: [{{month: 2025-04, inputs: {{kWh: 1200, kW: 9}}, sections: {{{subtotal}}}}}]"
    assert codes(book(RATE + example, TAX).check(tmp_path / "town"), "error") == wanted


@pytest.mark.parametrize(
    ("name", "code"), [("Absent", "unknown-name"), ("kWh_h", "shape-mismatch"), ("kW", "missing-input")]
)
def test_information_that_cannot_be_shown_is_an_error(book, name, code):
    inputs = "inputs: {kWh_h: {unit: kWh, per: hour}, kW: {unit: kW}}"
    with pytest.raises(leafwise.LeafwiseError) as caught:
        book(f"{inputs}\nformulas: {{C: $1}}\ncharges: [C]\ninformation: [{name}]").bill("town/1", month="2025-04")
    assert codes(caught, "error") == [code]


def test_diff_reports_sections_information_and_split(book):
    refiled = "revision: 1\nsupersedes: 0\neffective: 2030-01-01" + (
        RATE.replace("Customer, section: Delivery", "Customer, section: Supply")
        .replace("[Billing_demand, Bank,", "[Bank,")
        .replace("Delivery, section: Delivery", "Delivery, section: Delivery, split: yes")
    )
    result = book(RATE, refiled, TAX).diff("town/1@0", "town/1@1", {"kWh": 1200, "kW": 9}, month="2025-04")
    changes = {change.name: (change.verdict, *change.details) for change in (*result.formulas, *result.charges)}
    assert changes["Customer"] == ("equivalent", "section: was Delivery, now Supply")
    assert changes["Delivery"] == ("changed", "split: was no, now yes")
    assert changes["Billing_demand"] == ("equivalent", "shown for information: was yes, now no")
    assert [(row.charge, row.difference) for row in result.subtotals] == [
        ("Supply", 10),
        ("Delivery", -10),
        ("Taxes", 0),
    ]
