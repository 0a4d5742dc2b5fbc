"""The revenue proof, on made-up leaves whose amounts can be worked in the head."""

import csv
import io
from decimal import Decimal

import polars as pl
import pytest

from leafwise import LeafwiseError
from leafwise.results.revenue import revenue_csv
from made_up import codes

PROPOSED = "revision: 1\nsupersedes: 0\nstatus: proposed\neffective: 2027-01-01\n"
INPUTS = "inputs:\n  kWh: {unit: kWh, min: 0}\n  taxed: {type: yes/no}\n"
FLAT = {"Customer": "10 $/month", "Energy": "kWh * 10 cents/kWh"}
BLOCKS = "tiers(kWh, first {} kWh at 0.08 $/kWh, rest at 0.12 $/kWh)"
ROWS = "charge,quantity\nCustomer,100\nEnergy,50000\n"


def leaf(formulas, charges=None, more=""):
    lines = "".join(f"  {name}: {formula}\n" for name, formula in formulas.items())
    return f"{INPUTS}formulas:\n{lines}charges: [{charges or ', '.join(formulas)}]\n{more}"


@pytest.fixture
def prove(book, tmp_path):
    def run(table, old, new=None, **options):
        (tmp_path / "class.csv").write_text(table, encoding="utf-8")
        library = book(old, PROPOSED + new) if new else book(old)
        return library.revenue("town/1@0", new and "town/1@1", determinants=tmp_path / "class.csv", **options)

    return run


def figures(proof):
    return [(line.charge, line.part, line.old, line.new) for line in proof.lines]


def refusal(prove, *arguments, **options):
    with pytest.raises(LeafwiseError) as caught:
        prove(*arguments, **options)
    return [(finding.code, finding.message) for finding in caught.value.diagnostics]


def test_the_total_is_summed_before_rounding(prove):
    proof = prove("charge,quantity\nA,1\nB,1\n", leaf({"A": "kWh * 0.004 $/kWh", "B": "kWh * 0.004 $/kWh"}))
    assert ([line.old for line in proof.lines], proof.total.old, proof.total.new) == ([0, 0], Decimal("0.01"), None)


def test_units_are_converted_and_checked(prove):
    proof = prove("charge,quantity,unit\nCustomer,100.5,Customer-months\nEnergy,50,MWh\n", leaf(FLAT))
    assert proof.total.old == 6005
    assert refusal(prove, "charge,quantity,unit\nCustomer,1,\nEnergy,50,kW\n", leaf(FLAT))[0][0] == "unit-mismatch"


@pytest.mark.parametrize(
    ("tax", "old", "new"),
    [
        ("5% * billed(Customer, Energy, Rebate)", 275, 285),
        ("(Customer * bill_months + Energy - Rebate) * 5%", 275, 285),
        ("Energy * 2.5%", 125, 125),
    ],
)
def test_a_percentage_follows_from_the_other_rows(prove, tax, old, new):
    formulas = FLAT | {"Rebate": "kWh * 1 cents/kWh", "Tax": tax, "Fee": "billed(Tax) * 20%"}
    charges = "Customer, Energy, {name: Rebate, credit: yes}, Tax, Fee"
    proof = prove(
        ROWS + "Rebate,50000\n", leaf(formulas, charges), leaf(formulas | {"Customer": "12 $/month"}, charges)
    )
    assert figures(proof)[2:] == [("Rebate", "", -500, -500), ("Tax", "", old, new), ("Fee", "", old / 5, new / 5)]
    taxed = proof.lines[3]
    assert sum(proof.lines[base.line].unrounded[1] * base.weight for base in taxed.new_base) == taxed.new_quantity


def test_a_tax_on_some_customers_is_asked_for_and_keeps_its_share(prove):
    formulas, charges = FLAT | {"Tax": "5% * billed(Customer, Energy)"}, "Customer, Energy, {name: Tax, when: taxed}"
    old, new = leaf(formulas, charges), leaf(formulas | {"Customer": "16 $/month"}, charges)
    assert refusal(prove, ROWS, old, new)[0][1].endswith("no determinant for Tax")
    assert figures(prove(ROWS + "Tax,3000\n", old, new))[2] == ("Tax", "", 150, 165)
    assert figures(prove(ROWS, old, new, inputs={"taxed": True}))[2] == ("Tax", "", 300, 330)


def test_every_missing_determinant_is_asked_for_at_once(prove):
    old = leaf(FLAT | {"Minimum": "max($20 - Energy, $0)"})
    errors = refusal(
        prove, "charge,quantity\nCustomer,100\nEnergy,\n", old, leaf(FLAT | {"Rider": "kWh * 1 cents/kWh"})
    )
    assert [message.partition("class.csv ")[2] or message for _, message in errors] == [
        "Minimum needs an amount, since it is not a quantity times a rate",
        "has no determinant for Rider",
    ]
    assert refusal(prove, "charge,quantity\nCustomer,100\nEnergy,\n", leaf(FLAT))[0][0] == "missing-input"


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("Enrgy,,5\n", "unknown-name"),
        ("Energy,peak,5\n", "unknown-label"),
        ("Energy,,5\n", "duplicate-key"),
        ("energy,,5\n", "duplicate-key"),
        ("Energy,,five\n", "bad-cell"),
        ("Energy,,5,000\n", "bad-cell"),
    ],
)
def test_no_row_is_passed_over(prove, rows, code):
    table = f"charge,part,quantity\nCustomer,,100\n{rows}Energy,,50000\n"
    assert code in dict(refusal(prove, table, leaf(FLAT)))


def test_an_amount_is_carried_and_a_change_in_its_formula_is_said(prove):
    old, new = (leaf(FLAT | {"Minimum": f"max(${least} - Energy, $0)", "Tax": "10% * Minimum"}) for least in (20, 25))
    table = "charge,quantity,amount,new_amount\nCustomer,100,,\nEnergy,50000,,\nMinimum,,70,"
    proof = prove(table, old, new)
    assert (figures(proof)[2:], codes(proof, "warning")) == (
        [("Minimum", "", 70, 70), ("Tax", "", 7, 7)],
        ["carried-amount"],
    )
    proof = prove(table + "90", old, new)
    assert (figures(proof)[2:], codes(proof, "warning")) == ([("Minimum", "", 70, 90), ("Tax", "", 7, 9)], [])
    assert codes(prove(table, old, old), "warning") == []


def test_a_column_of_present_revenue_does_not_hide_the_change(prove):
    table = "charge,quantity,amount\nCustomer,100,$1000.00\nEnergy,50000,{}\n"
    new = leaf(FLAT | {"Energy": "kWh * 11 cents/kWh"})
    assert prove(table.format(5000), leaf(FLAT), new).total.new == 6500
    assert codes(prove(table.format(4900), leaf(FLAT), new), "warning") == ["carried-amount"] * 2


@pytest.mark.parametrize("name", ["Energy", "Delivery"])
def test_charges_added_removed_and_renamed(prove, name):
    new = leaf({"Delivery": "{formula: kWh * 11 cents/kWh, was: Energy}", "Rider": "kWh * 1 cents/kWh"})
    proof = prove(f"charge,quantity\nCustomer,100\n{name},50000\nRider,50000\n", leaf(FLAT), new)
    assert figures(proof) == [("Delivery", "", 5000, 5500), ("Rider", "", None, 500), ("Customer", "", 1000, None)]
    assert [line.percent for line in proof.lines] == [10, None, -100]


def test_a_name_that_is_used_again_is_not_counted_twice(prove):
    new = leaf({"Delivery": "{formula: kWh * 11 cents/kWh, was: Energy}", "Energy": "kWh * 1 cents/kWh"})
    proof = prove("charge,quantity\nDelivery,100\nEnergy,100\n", leaf({"Energy": FLAT["Energy"]}), new)
    assert (proof.total.old, proof.total.new) == (10, 12)


def test_a_flat_rate_that_becomes_blocks(prove):
    old, new = leaf({"Energy": FLAT["Energy"]}), leaf({"Energy": BLOCKS.format(500)})
    table = "charge,part,quantity\nEnergy,,1000\nEnergy,First 500 kWh,600\n"
    assert refusal(prove, table, old, new)[0][1].endswith("Energy (block 2)")
    proof = prove(table + "Energy,block 2,400\n", old, new)
    assert (proof.total.old, proof.total.new) == (100, 96)


def test_a_limit_that_moves_needs_its_own_quantities(prove):
    old, new = (leaf({"Energy": BLOCKS.format(limit)}) for limit in (500, 600))
    table = "charge,part,quantity,new_quantity\nEnergy,block 1,600,{}\nEnergy,block 2,400,{}\n"
    assert codes(prove(table.format("", ""), old, new), "warning") == ["assumed"] * 2
    proof = prove(table.format(700, 300), old, new)
    assert (proof.total.new, codes(proof, "warning")) == (92, [])


def test_quantities_in_units_that_do_not_convert_each_keep_their_own(prove):
    old, new = leaf({"Customer": "30 $/month"}), leaf({"Customer": "bill_days * 1 $/day"})
    [line] = prove("charge,quantity,new_quantity\nCustomer,100,3100\n", old, new).lines
    assert (line.quantity, line.new_quantity, line.unit, line.old, line.new) == (100, 3100, "month / day", 3000, 3100)


def test_one_row_serves_parts_that_have_one_quantity(prove):
    old = leaf({"A": "0.01 $/kWh", "B": "0.02 $/kWh", "Riders": "kWh * A + kWh * B"}, "Riders")
    assert prove("charge,quantity\nRiders,1000\n", old).total.old == 30


def test_statements_are_taken_on_one_day_for_both_sides(prove):
    statement = "statements:\n  Fuel: {unit: $/kWh, values: {2000-01-01: 0.01, 2026-01-01: 0.03}}\n"
    both, table = leaf({"Energy": "kWh * Fuel"}, more=statement), "charge,quantity\nEnergy,100\n"
    proof = prove(table, both, both)
    assert (proof.total.old, proof.total.new, codes(proof)) == (3, 3, ["assumed"])
    assert prove(table, both, both, date="2020-01-01").total.new == 1


def test_a_rate_that_is_an_input(prove):
    old = "inputs: {kWh: {unit: kWh}, Price: {unit: $/kWh}}\nformulas: {Energy: kWh * Price}\ncharges: [Energy]"
    table = "charge,quantity\nEnergy,100\n"
    assert "Price is not given" in refusal(prove, table, old)[0][1]
    assert prove(table, old, inputs={"Price": "0.07"}).total.old == 7


def test_the_template_when_filled_in_is_enough(book, prove):
    old = leaf(FLAT | {"Minimum": "max($20 - Energy, $0)", "Tax": "10% * billed(Energy)"})
    new = leaf({"Basic": "{formula: 11 $/month, was: Customer}", "Energy": BLOCKS.format(500)})
    rows = list(
        csv.DictReader(io.StringIO(book(old, PROPOSED + new).determinants_template("town/1@0", "town/1@1").template))
    )
    assert [(row["charge"], row["part"], row["unit"]) for row in rows] == [
        ("Customer", "", "month"),
        ("Energy", "", "kWh"),
        ("Minimum", "", "$"),
        ("Energy", "block 1", "kWh"),
        ("Energy", "block 2", "kWh"),
    ]
    proof = prove(pl.DataFrame([row | {"quantity": "100"} for row in rows]).write_csv(), old, new)
    assert (proof.total.old, proof.total.new) == (1111, 1120)


@pytest.mark.parametrize(
    "table",
    [
        "charge,quantity,date\nCustomer,100,3/14/2026\nEnergy,50000,3/14/2026\n",
        "Billing determinants, 2027\n\nCharge;Quantity;Unit\nCustomer;100,0;bills\nEnergy;50.000,0;kWh\nTotal;;\n",
        '\ufeffcharge,quantity,note\r\ncustomer,100,forecast\r\n\r\nEnergy,"50,000.0",\r\n',
    ],
)
def test_a_table_as_a_spreadsheet_saves_it(prove, table):
    assert prove(table, leaf(FLAT)).total.old == 6000


def test_a_list_of_rows_and_csv(book):
    rows = [{"charge": "Customer", "quantity": 1.5}, {"charge": "Energy", "quantity": 10}]
    lines = list(csv.DictReader(io.StringIO(revenue_csv(book(leaf(FLAT)).revenue("town/1", determinants=rows)))))
    assert [(line["charge"], line["old"]) for line in lines] == [
        ("Customer", "15.00"),
        ("Energy", "1.00"),
        ("Total", "16.00"),
    ]


def test_a_draft_that_is_not_reviewed_is_said_to_be(prove):
    assert codes(prove(ROWS, leaf(FLAT), leaf(FLAT, more="review: [a figure]"))) == ["unreviewed"]


def test_a_row_of_units_gives_the_units_of_its_columns(prove):
    table = "charge,quantity,unit,amount\n,MWh,,cents\nCustomer,100,month,\nEnergy,50,,\nFee,,,25000\n"
    proof = prove(table, leaf(FLAT | {"Fee": "max(kWh * 1 cents/kWh, $1)"}))
    assert [line.old for line in proof.lines] == [1000, 5000, 250]
    table = "charge,quantity,new_quantity\n,MWh,kWh\nEnergy,50,50000\n"
    assert refusal(prove, table, leaf(FLAT))[0][0] == "unit-mismatch"


MEASURED = """inputs:
  kWh: {unit: kWh}
  kW: {unit: kW, per: %(step)s}
  heated: {type: yes/no}
  elderly: {type: yes/no}
  allowance: {unit: kWh, default: %(allowance)s}
formulas:
  Peak: {formula: max(kW), every: %(every)s}
  Demand: Peak * 2 $/kW
  Excess: max(kWh - allowance, 0 kWh) * 0.10 $/kWh
  Heating: kWh * 0.01 $/kWh
charges: [Demand, Excess, {name: Heating, when: heated %(joined)s elderly}]
"""
PRESENT_MEASURES = {"step": "30 min", "allowance": "100 kWh", "every": "month", "joined": "and"}


@pytest.mark.parametrize(
    ("change", "doubted"),
    [
        ({}, []),
        ({"joined": "or"}, ["Heating"]),
        ({"step": "15 min"}, ["Demand"]),
        ({"every": "year"}, ["Demand"]),
        ({"allowance": "200 kWh"}, ["Excess"]),
    ],
)
def test_a_quantity_that_is_measured_differently_is_doubted(prove, change, doubted):
    rows = "charge,quantity\nDemand,10\nExcess,1000\nHeating,500\n"
    proof = prove(rows, MEASURED % PRESENT_MEASURES, MEASURED % (PRESENT_MEASURES | change))
    assert [finding.message.split()[0] for finding in proof.diagnostics if finding.code == "assumed"] == doubted


def test_a_block_is_named_with_or_without_a_thousands_separator_and_a_wrong_name_is_shown_the_titles(prove):
    blocks = leaf({"Energy": BLOCKS.format(1500)})
    table = "charge,part,quantity\nEnergy,First 1500 kWh,100\nEnergy,%s,50\n"
    assert prove(table % "over 1500 kWh", blocks).total.old == 14
    with pytest.raises(LeafwiseError) as caught:
        prove(table % "The rest", blocks)
    assert "block 2 (Over 1,500 kWh)" in caught.value.diagnostics[0].hint
