"""Typical bills, the cheapest rate, and break-even points."""

from decimal import Decimal
from fractions import Fraction

import pytest

from leafwise import LeafwiseError
from leafwise.results.typical_bills import typical_bills_csv
from made_up import codes


@pytest.fixture
def compare(book):
    def run(amounts, inputs=None, **options):
        leaves = []
        for number, amount in enumerate(amounts):
            declared = "kWh: {unit: kWh, min: 0}" + (", kW: {unit: kW}" if "kW " in amount else "")
            formulas = f"formulas:\n  Energy: {amount}\n  Tax: 10% * billed(Energy)\n"
            leaves.append(f"leaf: {number}\ninputs: {{{declared}}}\n{formulas}charges: [Energy, Tax]")
        refs = [f"town/{number}" for number in range(len(amounts))]
        return book(*leaves).compare(refs, inputs, month="2026-01", **options)

    return run


FLAT = "kWh * 0.10 $/kWh"


def points(result):
    return [(point.value, point.is_exact, point.below[-1], point.above[-1]) for point in result.break_evens]


def test_the_cheapest_where_each_leaf_takes_the_inputs_that_it_knows(compare):
    [row] = compare([FLAT, "kW * 5 $/kW"], {"kWh": 1000, "kW": 10}).rows
    assert [(bill.total, bill.change, bill.percent) for bill in row.bills] == [(110, 0, 0), (55, -55, -50)]
    assert row.cheapest == ("town/1",)


def test_unrounded_rounds_no_line_even_under_a_tax(compare):
    amounts, vary = ["kWh * 0.004 $/kWh"], {"kWh": [11]}
    assert compare(amounts, vary=vary).rows[0].bills[0].exact == Fraction(4, 100)
    assert compare(amounts, vary=vary, unrounded=True).rows[0].bills[0].exact == Fraction(484, 10_000)


def test_a_grid_has_break_evens_along_each_input(compare):
    result = compare([FLAT, "kW * 5 $/kW"], vary={"kW": [10, 30], "kWh": ["1 MWh", 100]})
    assert [(*row.varied.values(), row.bills[1].total) for row in result.rows] == [
        ("10", "1 MWh", 55),
        ("10", "100", 55),
        ("30", "1 MWh", 165),
        ("30", "100", 165),
    ]
    assert [(point.name, point.value, point.varied) for point in result.break_evens] == [
        ("kW", 20, {"kWh": "1 MWh"}),
        ("kWh", 500, {"kW": "10"}),
    ]
    assert typical_bills_csv(result).splitlines()[2] == "10,1 MWh,town/1,55.00,-55.00,-50.00,yes"


@pytest.mark.parametrize(
    ("other", "value"),
    [
        ("$10 + kWh * 0.07 $/kWh", Fraction(1000, 3)),
        ("tiers(kWh, first 300 kWh at 0.12 $/kWh, rest at 0.03 $/kWh)", Fraction(2700, 7)),
        ("if kWh < 700 kWh then $70 else $35 + kWh * 0.05 $/kWh", 700),
        ("$50", 500),
    ],
)
def test_a_break_even_is_exact(compare, other, value):
    assert points(compare([FLAT, other], vary={"kWh": [100, 500, 1111]})) == [(value, True, "0", "1")]


def test_one_that_is_no_fraction_is_approximate(compare):
    [point] = compare(["kWh * kWh / (1 kWh) * 0.01 $/kWh", "$200"], vary={"kWh": [100, 200]}).break_evens
    assert (point.is_exact, round(float(point.value), 4), point.total) == (False, 141.4214, Decimal(220))


def test_a_jump_is_no_break_even(compare):
    result = compare([FLAT, "kWh * 0.09 $/kWh + (if kWh > 600 kWh then $50 else $0)"], vary={"kWh": [100, 1000]})
    [note] = result.diagnostics
    assert (result.break_evens, "about 600 kWh" in note.message) == ((), True)


def test_a_third_rate_that_is_cheapest_between_two_rows(compare):
    result = compare([FLAT, "$10 + kWh * 0.05 $/kWh", "$40"], vary={"kWh": [0, 1000]})
    assert points(result) == [(200, True, "0", "1"), (600, True, "1", "2")]


@pytest.mark.parametrize(
    ("vary", "code"),
    [
        ({"kwh": [1]}, "unknown-input"),
        ({"kWh": [1, -1]}, "out-of-range"),
        ({"kWh": [1, "lots"]}, "bad-value"),
        ({"kWh": "100"}, "usage"),
        ({"kWh": range(3000)}, "limit"),
        ({}, "missing-input"),
    ],
)
def test_a_wrong_call(compare, vary, code):
    with pytest.raises(LeafwiseError) as caught:
        compare([FLAT, "$5"], vary=vary)
    assert code in codes(caught)


def test_thousands_separators_are_refused(quick_cli):
    status, printed = quick_cli("leafwise compare town/0 --month 2026-01 --vary kWh=500,1,000")
    assert (status, "thousands" in printed) == (2, True)


def test_a_series_is_varied_by_its_total(book, quick_cli):
    hourly = "leaf: {}\ninputs: {{kWh_h: {{unit: kWh, per: hour}}}}\nformulas:\n  Energy: {}\ncharges: [Energy]"
    book(hourly.format(0, "sum(kWh_h) * 0.10 $/kWh"), hourly.format(1, "$12 + sum(kWh_h) * 0.07 $/kWh"))
    vary = "--vary 'kWh_h={total: 100},{total: 900}'"
    status, printed = quick_cli(f"leafwise compare town/0 town/1 --tariffs town --month 2026-01 {vary}")
    assert (status, "kWh_h of 400 kWh, at $40.00" in printed) == (0, True)
