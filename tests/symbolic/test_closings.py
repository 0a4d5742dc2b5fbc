"""A charge takes nothing from a balance unless its `when` holds, so a balance need not close at its formula's value."""

import json

import pytest

from made_up import codes

LEAF = """
inputs: {{e: {{unit: kWh, min: 0}}}}
formulas:
  Draw: $5
  Fund: {{formula: previous(Fund) + $5 - {drawn}, opening: $0}}
  Interest: 10% * previous(Fund)
charges: [Interest, {{name: Draw, when: e > 100 kWh}}]
"""
DRAWN, WRITTEN_OUT = LEAF.format(drawn="Draw"), LEAF.format(drawn="$5")
NEXT = "revision: 1\nsupersedes: 0\neffective: 2010-01-01\n"


def test_the_fund_grows_on_a_bill_that_lacks_the_charge(book):
    billing = book(DRAWN).bill("town/1", {"e": 50}, start="2005-01-01", end="2005-03-01", monthly=True)
    assert [str(bill.total) for bill in billing.bills] == ["0.00", "0.50"]


@pytest.mark.parametrize(
    ("claim", "is_true"),
    [
        ("previous(Fund) >= 0", True),
        ("Fund >= previous(Fund)", True),
        ("previous(Fund) <= 0", False),
        ("Fund = previous(Fund)", False),
        ("Fund rises with e", False),
        ("Interest rises with e", False),
    ],
)
def test_a_proof_speaks_of_the_closing_balance(book, tmp_path, claim, is_true):
    report = book(f"{DRAWN}asserts: {json.dumps([claim])}").check(tmp_path / "town")
    assert ("proved" in codes(report)) == is_true


@pytest.mark.parametrize(("new", "is_same"), [(DRAWN, True), (WRITTEN_OUT, False), (DRAWN.replace("100", "99"), False)])
def test_balances_are_equivalent_only_if_they_close_alike(book, new, is_same):
    changes = book(DRAWN, NEXT + new).diff("town/1@0", "town/1").formulas
    verdicts = {change.name: change.verdict == "equivalent" for change in changes}
    assert verdicts == {"Draw": True, "Fund": is_same, "Interest": is_same}
