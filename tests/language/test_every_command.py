"""Tiers, date arithmetic and rolling means, beyond `eval`: in bills, batches, workings, proofs and diffs."""

import random
from fractions import Fraction

import pytest

from made_up import amounts, codes

INPUTS = "inputs:\n  kWh: {unit: kWh, min: 0}\n  kW: {unit: kW, min: 0}\n"
BLOCKS = "block(kWh, 0, 100 h * kW) * 9 cents/kWh + block(kWh, 100 h * kW) * 7 cents/kWh"
TIERS = "tiers(kWh, first 100 h * kW at 9 cents/kWh, over 100 h * kW at 7 cents/kWh)"
LATER = "\nrevision: 1\nsupersedes: 0\neffective: 2024-01-02"


def leaf(formula, inputs=INPUTS):
    return f"{inputs}formulas:\n  X: {formula}\ncharges: [X]"


def test_tiers_have_parts_and_a_working_as_written(book):
    [line] = book(leaf(TIERS)).bill("town/1", {"kWh": 800, "kW": 5}, month="2024-01", explain=True).bills[0].lines
    assert [(part.quantity, part.amount) for part in line.parts] == [(500, 45), (300, 21)]
    assert TIERS in [row.formula for row in line.working]


@pytest.mark.parametrize(("new", "verdict"), [(TIERS, "equivalent"), (TIERS.replace("7 cents", "8 cents"), "changed")])
def test_blocks_refiled_as_tiers(book, new, verdict):
    [change] = book(leaf(BLOCKS), leaf(new) + LATER).diff("town/1@0", "town/1@1").formulas
    assert change.verdict == verdict


def test_claims_about_tiers_and_dates(book, tmp_path):
    claims = "\nasserts: [X rises with kWh, X <= kWh * 9 cents/kWh, bill_read_date - bill_first_day = bill_days]"
    assert codes(book(leaf(TIERS) + claims).check(tmp_path / "town", strict=True)) == ["proved"] * 3


def test_a_term_that_is_lengthened_is_a_change(book):
    inputs, formula = "inputs: {enrolled: {type: date}}\n", "if bill_read_date <= enrolled + 10 year then $5 else 0"
    same, longer = (leaf(formula.replace("10 year", term), inputs) + LATER for term in ("120 month", "11 year"))
    assert book(leaf(formula, inputs), same).diff("town/1@0", "town/1@1").formulas[0].verdict == "equivalent"
    assert book(leaf(formula, inputs), longer).diff("town/1@0", "town/1@1").formulas[0].verdict != "equivalent"


def test_each_customer_has_their_own_dates_and_tiers(book, tmp_path):
    (tmp_path / "c.csv").write_text(
        "customer,kWh,kW,enrolled\nA,800,5,2020-02-29\nB,800,1,2020-03-01\nC,8,1,2019-01-01\n"
    )
    formula = f"if bill_last_day < enrolled + 5 year then {TIERS} else 0"
    library = book(leaf(formula, f"{INPUTS}  enrolled: {{type: date}}\n"))
    batch = library.batch("town/1", customers=tmp_path / "c.csv", month="2025-02")
    assert [line.amount for line in batch.lines()] == [0, 58, 0]


ROLLING = leaf("max(rolling_mean(demand(q), 75 min)) * 10 $/kW", "inputs: {q: {unit: kWh, per: 15 min}}\n")
TWO_DAYS = {"start": "2024-01-01", "end": "2024-01-03"}


def highest_mean(readings):
    return max(Fraction(sum(readings[at : at + 5]) * 4, 5) for at in range(len(readings) - 4))


def test_a_rolling_demand_in_a_batch(book, tmp_path):
    numbers = random.Random(1)
    loads = {name: [numbers.randrange(100) for _ in range(192)] for name in "AB"}
    times = [f"2024-01-{1 + at // 96:02}T{at // 4 % 24:02}:{at % 4 * 15:02}" for at in range(192)]
    rows = [f"{name},{time},{kWh}" for name, load in loads.items() for time, kWh in zip(times, load, strict=True)]
    (tmp_path / "q.csv").write_text("\n".join(["customer,start,kWh", *rows]))
    batch = book(ROLLING).batch("town/1", {"q": {"file": str(tmp_path / "q.csv")}}, customers=["A", "B"], **TWO_DAYS)
    assert [line.amount for line in batch.lines()] == [10 * highest_mean(load) for load in loads.values()]


def test_a_span_runs_across_a_change_of_revision(book):
    library = book(ROLLING, ROLLING.replace("10 $", "20 $") + LATER)
    billing = library.bill("town/1", {"q": [0] * 94 + [10] * 5 + [0] * 93}, explain=True, **TWO_DAYS)
    assert amounts(billing) == [("X", 0, "200.00"), ("X", 1, "400.00")]


def test_two_spans_are_never_taken_for_one(book):
    library = book(ROLLING, ROLLING.replace("75 min", "60 min") + LATER)
    assert library.diff("town/1@0", "town/1@1").formulas[0].verdict != "equivalent"


@pytest.mark.parametrize(
    "formula",
    [
        f"tiers(kWh, first 1 kWh at 0, {'next 1 kWh at 0, ' * 99}rest at 1 $/kWh)",
        f"{'tiers(' * 25}kWh{', first 1 kWh at 1, rest at 2)' * 25} * 1 $/kWh",
        f"tiers(kWh, {'first 1 kWh at 0, rest of which (' * 400}first 1 kWh at 0, rest at 1 $/kWh{')' * 401}",
    ],
    ids=["long", "doubling", "deep"],
)
def test_tiers_have_limits(book, tmp_path, formula):
    assert codes(book(leaf(formula)).check(tmp_path / "town"), "error") == ["limit"]
