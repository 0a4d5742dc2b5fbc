"""`check --base`, on edits that change only the bills which draw on two revisions. The engine confirms each."""

import pytest

import leafwise
from made_up import codes, write_book
from symbolic.test_history import edit, git

NEXT = "revision: 1\nsupersedes: 0\neffective: 2025-04-16\n"
FIRST, SECOND = "1/rev-0.yaml", "1/rev-1.yaml"
ENERGY = "inputs: {q: {unit: kWh, per: day}}\nformulas:\n  Energy: sum(q) * @ cents/kWh\n"
BANK = (
    ENERGY
    + '  Used: min(previous(Bank), $9)\n  Bank: {formula: "previous(Bank) - Used", opening: $12}\ncharges: [Used]'
)
CAP = ENERGY + "  Cap: min(sum(q) * @ cents/kWh, $500)\ncharges: [Energy, Cap]"
PEAK = """
inputs: {q: {unit: kWh, per: day}}
windows: {open: {except: {dates: [2025-01-01]}}}
formulas: {Demand: max(q where open) * @ $/kWh}
charges: [Demand]
"""
LOCKED = """
effective: 2025-01-01
inputs: {on: {type: date}}
uses: {prices: 2}
formulas: {Fee: prices.Rate at on}
charges: [Fee]
"""
PRICES = "leaf: 2\ntables: {Rate: {unit: $, values: {2000-01-01: 5}}}\n"
FUEL = "statements: {Fuel: {unit: $, values: {2000-01-01: 1, 2025-05-01: 2}}}\n"
PARTS = "inputs: {a: {unit: kWh}, b: {unit: kWh}}\nformulas:\n  E: a * 0.5 cents/kWh + b * 0.5 cents/kWh\n"
USAGE = {"start": "2025-03-01T00:00", "every": "1 day", "values": [10] * 50 + [90] + [20] * 41}


def refiled(text, second=None):
    return text.replace("@", "10"), NEXT + (second or text).replace("@", "20")


CASES = {
    "a balance loses its was": (
        refiled(BANK, BANK.replace("Bank", "Fund").replace("$12", "$12, was: Bank")),
        (SECOND, ", was: Bank", ""),
        {"q": USAGE},
    ),
    "an input loses its was": (
        refiled(
            "inputs: {a: {}}\nformulas: {F: a * $@}\ncharges: [F]",
            "inputs: {b: {was: a, default: 1}}\nformulas: {F: b * $@}\ncharges: [F]",
        ),
        (SECOND, "was: a, ", ""),
        {"a": 3},
    ),
    "a total is written so that it no longer matches the next revision's": (
        refiled(CAP),
        (FIRST, "min(sum(q) * 10 cents/kWh,", "min(sum(q * 10 cents/kWh),"),
        {"q": USAGE},
    ),
    "a rule that overruled the revision before is dropped": (
        refiled(
            "formulas: {F: $@}\ncharges: [{name: F, rule: start}]",
            "formulas: {F: $@}\ncharges: [{name: F, rule: prorate}]",
        ),
        (SECOND, ", rule: prorate", ""),
        {},
    ),
    "a window changes just after the revision ends": (
        refiled(PEAK),
        (FIRST, "2025-01-01", "2025-01-01, 2025-04-20"),
        {"q": USAGE},
    ),
    "a later revision looks back at a charge that changes sign": (
        refiled("formulas: {F: -$@}\ncharges: [F]", "formulas: {F: $@, G: previous(F)}\ncharges: [F, G]"),
        (FIRST, "-$10}\ncharges: [F]", "$10}\ncharges: [{name: F, credit: yes}]"),
        {},
    ),
    "at reads a used leaf's old revision": (
        (LOCKED, PRICES, PRICES + "revision: 1\nsupersedes: 0\neffective: 2020-01-01"),
        ("2/rev-0.yaml", ": 5", ": 6"),
        {"on": "2010-01-01"},
    ),
    "at reads a statement after the revision ends": (
        (FUEL + "formulas: {F: Fuel at bill_read_date}\ncharges: [F]", NEXT + "formulas: {F: $1}\ncharges: [F]"),
        (FIRST, "01: 2", "01: 3"),
        {},
    ),
    "at reads a day that is still to come": (
        (FUEL + "formulas: {F: Fuel at (bill_read_date + 150 year)}\ncharges: [F]",),
        (FIRST, "01: 2", "01: 2, 2150-01-01: 9"),
        {},
    ),
    "a formula is worked by quarters": (
        (
            FUEL.replace("unit: $, ", "")
            + "formulas: {Rate: {formula: Fuel, every: month}, F: Rate * $1}\ncharges: [F]",
        ),
        (FIRST, "every: month", "every: quarter"),
        {},
    ),
    "a split charge has other parts": (
        (PARTS + "charges: [{name: E, split: yes}]",),
        (FIRST, "a * 0.5 cents/kWh + b * 0.5 cents/kWh", "max(a + b, a + b) * 0.5 cents/kWh"),
        {"a": 1, "b": 1},
    ),
    "the currency changes": (("formulas: {F: $1}\ncharges: [F]",), ("book.yaml", "", "currency: CAD"), {}),
}


def committed(town, *revisions, **options):
    write_book(town, *revisions, **options)
    for arguments in ["init"], ["add", "."], ["commit", "-m", "Start"]:
        git(town, *arguments)
    return town


@pytest.mark.parametrize("case", CASES)
def test_an_edit_that_changes_a_bill_fails(tmp_path, case):
    revisions, (file, old, new), inputs = CASES[case]
    town = committed(tmp_path / "town", *revisions)

    def bills():
        billing = leafwise.load(town).bill("town/1", inputs, start="2025-04-01", end="2025-06-01", monthly=True)
        return billing.currency, [bill.total for bill in billing.bills]

    before = bills()
    edit(town / file, old, new)
    assert bills() != before
    assert set(codes(leafwise.load().check(town, base="HEAD"), "error")) == {"history-changed"}


@pytest.mark.parametrize(
    ("leaf", "changes"),
    [
        (CAP, [("min(sum(q) * 10 cents/kWh, $500)", "min($500, 0.1 $/kWh * sum(q))")]),
        (BANK, [("Bank", "Fund"), ("$12", "$12, was: Bank")]),
        (
            ENERGY + "  F: $3\n  Cap: min(Energy + F, $70)\ncharges: [Energy, F, Cap]",
            [("min(Energy + F, $70)", "min(Sub, $70)\n  Sub: F + Energy")],
        ),
        (
            ENERGY + "  Tier: block(sum(q), 5 kWh) * @ $/kWh\ncharges: [Tier]",
            [("block(sum(q), 5 kWh)", "max(sum(q) - 5 kWh, 0)")],
        ),
        (FUEL + "formulas: {F: Fuel * @}\ncharges: [F]", [("01: 2", "01: 3")]),
    ],
)
def test_a_rewording_passes(tmp_path, leaf, changes):
    town = committed(tmp_path / "town", *refiled(leaf))
    for old, new in changes:
        edit(town / FIRST, old, new)
    assert codes(leafwise.load().check(town, base="HEAD"), "error") == []
