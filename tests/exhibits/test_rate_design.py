"""`revenue --solve`."""

from decimal import Decimal
from fractions import Fraction

import pytest

import leafwise
from leafwise import LeafwiseError, UsageError
from made_up import codes

LEAF = """\
inputs:
  kWh: {unit: kWh, min: 0}
  use: {unit: kWh, per: period}
  voltage: {choices: [high, low], default: low}
tables:
  Rates: {unit: cents/kWh, per: period, values: {peak: 20.0, off_peak: 0.05 $/kWh}}  # by period
  Fee: {unit: $/month, per: voltage, values: {high: 30, low: 10}}
formulas:
  Customer: Fee[voltage]
  Rate: 0.1000 $/kWh
  Energy: kWh * Rate
  Timed: sum(use * Rates)
  Tax: 10% * billed(Customer, Energy, Timed)
charges: [Customer, Energy, Timed, Tax]
examples:
  - {name: none, month: 2026-01, inputs: {kWh: 0, use: {peak: 0, off_peak: 0}}, total: $11.00}
  - {name: some, month: 2026-01, inputs: {kWh: 100, use: {peak: 0, off_peak: 0}}, total: $22.00}
"""
# At present: 300 + 1000 + 3000 + 2000 + 1000 is 7300, and 8030 with tax.
ROWS = [
    {"charge": charge, "part": part, "quantity": quantity}
    for charge, part, quantity in [
        ("Customer", "high", 10),
        ("Customer", "low", 100),
        ("Energy", "", 30_000),
        ("Timed", "peak", 10_000),
        ("Timed", "off_peak", 20_000),
    ]
]


@pytest.fixture
def solve(book):
    def run(names, target, text=LEAF, **options):
        return book(text).revenue("town/1@0", determinants=ROWS, solve=names, target=target, **options)

    return run


def values(proof):
    return {rate.name: f"{rate.value} {rate.unit}" for rate in proof.solved}


def test_a_target_for_all_charges_takes_in_the_tax(solve):
    proof = solve("Rate", "$9130")
    assert (proof.solved[0].exact, values(proof)) == (Fraction(2, 15), {"Rate": "0.1333 $/kWh"})
    assert (proof.residual, proof.total.old, proof.total.new) == (Decimal("-1.10"), 8030, Decimal("9128.90"))


@pytest.mark.parametrize(
    ("names", "target", "over", "wanted"),
    [
        ("Rates[peak]", 3500, "Timed", {"Rates[peak]": "25.00 cents/kWh"}),
        ("Rates", 3300, "Timed", {"Rates[peak]": "22.00 cents/kWh", "Rates[off_peak]": "0.0550 $/kWh"}),
        ("Fee[low]", 1500, "Customer", {"Fee[low]": "12.00 $/month"}),
        (["Rate", "Fee[high]"], 7600, ["Customer", "Energy"], {"Rate": "0.2000 $/kWh", "Fee[high]": "60.00 $/month"}),
    ],
)
def test_cells_and_several_rates(solve, names, target, over, wanted):
    proof = solve(names, target, over=over)
    assert (values(proof), proof.residual) == (wanted, 0)


def test_a_rate_that_is_zero_a_step_with_a_unit_and_a_change_of_sign(solve):
    proof = solve("Rate", -1000, LEAF.replace("0.1000 $", "0 $"), over="Energy", step="0.05 cents/kWh")
    assert (values(proof), proof.residual, codes(proof, "warning")) == ({"Rate": "-0.0335 $/kWh"}, -5, ["implausible"])


@pytest.mark.parametrize(
    ("energy", "target", "rate"),
    [
        ("kWh * round(Rate * 1.25, 0.001 $/kWh)", 6000, "0.1600"),
        ("kWh * min(Rate, 0.25 $/kWh)", 6000, "0.2000"),
        ("kWh * 0.06 $/kWh / (1 - Rate / (1 $/kWh))", 3000, "0.4000"),
    ],
)
def test_a_rate_inside_a_formula(solve, energy, target, rate):
    proof = solve("Rate", target, LEAF.replace("kWh * Rate\n", f"{energy}\n"), over="Energy")
    assert (str(proof.solved[0].value), proof.residual) == (rate, 0)


@pytest.mark.parametrize(
    ("energy", "target", "words"),
    [
        ("kWh * min(Rate, 0.25 $/kWh)", 9000, "there is no solution"),
        ("kWh * min(Rate, 0.25 $/kWh)", 7500, "a whole range"),
        ("kWh * Square\n  Square: Rate * Rate / (1 $/kWh)", 1200, "-0.2 and 0.2 $/kWh"),
        ("kWh * 0.1 $/kWh", 1200, "no value meets"),
    ],
)
def test_no_solution_or_several(solve, energy, target, words):
    with pytest.raises(LeafwiseError) as caught:
        solve("Rate", target, LEAF.replace("kWh * Rate\n", f"{energy}\n"), over="Energy")
    assert (codes(caught), words in caught.value.diagnostics[0].message) == (["no-solution"], True)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"names": "Rat"}, "unknown-name"),
        ({"names": "Energy"}, "no-solution"),
        ({"over": "Enrgy"}, "unknown-name"),
        ({"step": 0}, "usage"),
        ({"target": None}, "usage"),
        ({"target": "lots"}, "bad-value"),
    ],
)
def test_a_wrong_call(solve, options, code):
    with pytest.raises(LeafwiseError) as caught:
        solve(**{"names": "Rate", "target": 9000} | options)
    assert codes(caught) == [code]


def test_the_revision_that_is_written_passes_check_and_proves_the_target(solve, tmp_path):
    with pytest.raises(UsageError):
        solve("Rate", 9000, write=True)
    proof = solve(["Rate", "Rates"], 6600, over=["Energy", "Timed"], write=True, effective="2027-01-01")
    text, library = proof.written.read_text(), leafwise.load(tmp_path / "town")
    assert "{peak: 22.00, off_peak: 0.0550 $/kWh}}  # by period" in text
    assert ("\n  - {name: none" in text, "# - {name: some" in text) == (True, True)
    assert library.check(tmp_path / "town").passed
    assert library.revenue("town/1", "town/1@1", determinants=ROWS).total.change == 660


def test_a_revision_that_would_fail_check_is_not_written(solve, tmp_path):
    with pytest.raises(LeafwiseError) as caught:
        solve("Rate", 99_000, LEAF + "asserts: [Rate < 0.5 $/kWh]", write=True, effective="2027-01-01")
    assert (codes(caught), (tmp_path / "town/1/rev-1.yaml").exists()) == (["refuted"], False)


def test_a_rate_and_the_tax_on_it_are_scaled_together(solve):
    taxed = LEAF.replace("Tax: 10% * billed(Customer, Energy, Timed)", "Share: 10%\n  Tax: Share * billed(Energy)")
    proof = solve(["Rate", "Share"], 7200, taxed, over=["Energy", "Tax"])
    assert values(proof) == {"Rate": "0.2000 $/kWh", "Share": "20.00 %"}


def test_a_book_in_the_current_folder_is_written_to_by_its_short_path(book, quick_cli, tmp_path):
    book("inputs: {q: {unit: kWh}}\nformulas: {Rate: 0.1 $/kWh, E: q * Rate}\ncharges: [E]")
    (tmp_path / "class.csv").write_text("charge,quantity\nE,1000\n")
    design = "--solve Rate --target 200 --write --effective 2027-01-01"
    status, printed = quick_cli(f"leafwise revenue town/1 --determinants class.csv {design}")
    assert (status, "town/1/rev-1.yaml" in printed, str(tmp_path) in printed) == (0, True, False)
