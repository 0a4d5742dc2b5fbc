"""What a filing needs of `diff`: prices as they were and are, in few words."""

from fractions import Fraction

import pytest

import leafwise
from leafwise.results.diff_text import markdown_lines, text_lines

NEXT = "revision: 1\nsupersedes: 0\neffective: 2010-01-01\n"
LEAF = """
inputs:
  kWh: {unit: kWh, min: 0}
  volts: {unit: V, min: 0}
  q: {unit: kWh, per: hour, default: {each: 1}}
windows: {summer: {months: Jun-Sep}}
formulas:
  Customer: 10 $/month
  Energy: block(kWh, 0, 500 kWh) * 30 cents/kWh + block(kWh, 500 kWh) * 0.40 $/kWh
  Cooling: sum(q where summer) * 1 cents/kWh
  Discount: if volts > 0 V then 2% else 0
  Tax: 4% * billed(Customer)
  Spare: 3 $/kW-month
charges: [Customer, Energy, Cooling, Tax]
examples: [{month: 2010-01, inputs: {kWh: 800, volts: 4.16 kV}}]
"""


@pytest.fixture
def diff(book):
    return lambda old, new: book(LEAF, NEXT + LEAF.replace(old, new)).diff("town/1@0", "town/1@1")


def rows(comparison):
    return [(price.name, price.title, price.was, price.now) for price in comparison.prices]


@pytest.mark.parametrize(
    ("old", "new", "wanted"),
    [
        ("0.40", "0.42", [("Energy", "over 500 kWh", "$0.40/kWh", "$0.42/kWh")]),
        ("10 $/month", "12.5 $/month", [("Customer", "", "$10.00/month", "$12.50/month")]),
        ("4%", "4.5%", [("Tax", "", "4%", "4.5%")]),
        ("3 $/kW-month", "3500 $/MW-month", [("Spare", "", "$3.00/kW-month", "$3.50/kW-month")]),
        ("Cooling, Tax]", "Tax]", [("Cooling", "", "$0.01/kWh", "none")]),
        ("30 cents/kWh", "300 $/MWh", []),
        (
            "500 kWh",
            "600 kWh",
            [
                ("Energy", "block 1", "$0.30/kWh (first 500 kWh)", "$0.30/kWh (first 600 kWh)"),
                ("Energy", "block 2", "$0.40/kWh (over 500 kWh)", "$0.40/kWh (over 600 kWh)"),
            ],
        ),
    ],
)
def test_only_the_prices_that_differ_are_listed(diff, old, new, wanted):
    assert rows(diff(old, new)) == wanted


def test_prices_come_first_in_every_format_and_a_charge_does_not_repeat_its_formula(diff):
    comparison = diff("0.40", "0.42")
    text, markdown = "\n".join(text_lines(comparison)), "\n".join(markdown_lines(comparison))
    assert text.split("\n\n")[1].startswith("Prices\n")
    assert "| `Energy: over 500 kWh` | `$0.40/kWh` | `$0.42/kWh` |" in markdown.split("####")[1]
    assert (text.count("with kWh = 800 kWh"), "changed, as above: Energy" in text) == (1, True)
    [price] = comparison.to_json()["prices"]
    assert (price["part"], price["unit"], Fraction(price["new"])) == ("block 2", "kWh", Fraction("0.42"))


def test_long_algebra_gives_way_to_the_formulas_and_the_witness_is_the_examples(diff):
    text = "\n".join(text_lines(diff("2%", "3%")))
    assert "formula: was if volts > 0 V then 2% else 0, now if volts > 0 V then 3% else 0" in text
    assert "adds" not in text
    assert "with volts = 4160 V" in text


def test_a_season_is_given_as_it_was_and_is(diff):
    [season] = diff("Jun-Sep", "Jun-Oct").calendars
    assert season.details == ("months: was Jun-Sep, now Jun-Oct",)


def test_a_minimum_that_changed_is_among_the_prices(book):
    leaf = "inputs: {kWh: {unit: kWh}}\nformulas:\n  Energy: kWh * 0.1 $/kWh\n  Minimum: max($%s - billed(Energy), 0)\n"
    leaf += "charges: [Energy, Minimum]\n"
    library = book(leaf % 45, leaf % 50 + "revision: 1\nsupersedes: 0\neffective: 2030-01-01")
    [price] = library.diff("town/1@0", "town/1@1").to_json()["prices"]
    assert (Fraction(price["old"]), Fraction(price["new"])) == (45, 50)


@pytest.mark.parametrize(
    ("wires", "wanted"),
    [
        ("kWh * 0.1 $/kWh", []),
        ("kWh * 0.2 $/kWh", [("$0.10/kWh", "$0.20/kWh")]),
    ],
)
def test_a_renamed_part_is_no_change_of_price(book, wires, wanted):
    inputs = "inputs: {kWh: {unit: kWh}, kW: {unit: kW}, Spot: {unit: $/kWh}}\ncharges: [E]\nformulas:\n"
    old = "  Wires: kWh * 0.1 $/kWh\n  Market: kWh * Spot\n  Demand: kW * 4 $/kW\n  E: Wires + Market + Demand"
    new = (
        f"  Grid: {{was: Wires, formula: {wires}}}\n  Supply: {{was: Market, formula: kWh * Spot}}\n"
        "  Demand: kW * 5 $/kW\n  E: Grid + Supply + Demand"
    )
    comparison = book(inputs + old, NEXT + inputs + new).diff("town/1@0", "town/1@1")
    assert [(price.was, price.now) for price in comparison.prices] == [*wanted, ("$4.00/kW", "$5.00/kW")]


def test_parts_with_no_stated_rate_are_not_listed_as_they_come_and_go():
    assert leafwise.load().diff("rge-psc19/204.6@0", "rge-psc19/204.6@1").prices == ()


def test_prices_that_differ_only_by_a_condition_are_told_apart(book):
    leaf = "inputs: {kWh: {unit: kWh}, volts: {unit: V}}\ncharges: [E]\n"
    leaf += "formulas:\n  E: kWh * (if volts > 600 V then %s cents/kWh else %s cents/kWh)\n"
    comparison = book(leaf % (1, 2), NEXT + leaf % (3, 4)).diff("town/1@0", "town/1@1")
    assert rows(comparison) == [
        ("E", "volts > 600 V", "$0.01/kWh", "$0.03/kWh"),
        ("E", "volts <= 600 V", "$0.02/kWh", "$0.04/kWh"),
    ]
