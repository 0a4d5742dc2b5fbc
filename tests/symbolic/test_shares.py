"""A charge is equivalent only if it is so on a bill within which a dated value changes. The engine is the judge."""

import pytest

HEAD = """
inputs: {q: {unit: kWh, per: day, min: 0}, e: {unit: kWh, min: 0}}
statements: {Rate: {unit: $/kWh, values: {2000-01-01: 0.10, 2024-01-03: 0.30}}}
charges: [Charge]
"""
INPUTS = {"q": {"start": "2024-01-01T00:00", "every": "day", "values": [10, 10, 10, 170]}, "e": 200}


def compared(book, old, new):
    """The verdict on the charge, and whether the two bills are the same across the change of rate."""
    library = book(*(f"{HEAD}leaf: {leaf}\nformulas:\n  Charge: {text}" for leaf, text in ((1, old), (2, new))))
    totals = {library.bill(f"town/{leaf}", INPUTS, start="2024-01-01", end="2024-01-05").total for leaf in (1, 2)}
    return library.diff("town/1", "town/2").charges[0].verdict, len(totals) == 1


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("sum(q) * Rate + $3", "$3 + sum(q * Rate)"),
        ("min(sum(q * Rate), $30)", "-max(-Rate * sum(q), -$30)"),
        ("max(e * Rate, $30)", "$30 + max(Rate * e - $30, $0)"),
        ("block(sum(q), 50 kWh) * Rate", "Rate * max(sum(q) - 50 kWh, 0 kWh)"),
        ("max(q) * Rate", "max(q * 2) * Rate / 2"),
    ],
)
def test_a_rewording_that_is_shared_out_alike_is_equivalent(book, old, new):
    assert compared(book, old, new) == ("equivalent", True)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("sum(q) * Rate", "(min(sum(q), 50 kWh) + block(sum(q), 50 kWh)) * Rate"),
        ("min(e * Rate, $30)", "Rate * min(e, $30 / Rate)"),
        ("sum(q) * Rate", "max(sum(q), 0 kWh) * Rate"),
        ("sum(q) * Rate", "mean(q) * bill_days / 1 day * Rate"),
    ],
)
def test_one_that_is_shared_out_in_another_way_is_not(book, old, new):
    assert compared(book, old, new) == ("undecided", False)


def test_a_formula_whose_one_dated_value_starts_later_has_changed(book):
    leaf = "leaf: {}\nstatements: {{Fee: {{unit: $, values: {{{}: 5}}}}}}\nformulas: {{Twice: 2 * Fee}}"
    [change] = book(leaf.format(1, "2000-01-01"), leaf.format(2, "2000-06-01")).diff("town/1", "town/2").formulas
    assert (change.verdict, change.witness.new) == ("changed", "no value")
