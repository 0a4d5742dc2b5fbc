"""No hint, if it is followed, leads to a wrong amount."""

import pytest

import leafwise

LEAF = """
inputs:
  kWh: {unit: kWh}
  kW_q: {unit: kW, per: 15 min}
schedules:
  season: {summer: {months: Jun-Sep}, winter: otherwise}
tables:
  Baseline: {unit: kWh/day, per: season, values: {summer: 13, winter: 11}}
  Fee: {unit: $/month, per: season, values: {summer: 20, winter: 8}}
  Rate_1: {unit: $/kWh, per: size, values: {small: 0.1, large: 0.2}}
charges: [X]
formulas:
  Offpeak_rate: 5 cents/kWh
"""


def hint_for(book, text, **options):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        book(text, **options).bill("town/1", month="2024-01")
    [finding] = caught.value.diagnostics
    return finding.hint


@pytest.mark.parametrize(
    ("formula", "right", "wrong"),
    [
        ("block(kWh, sum(Baseline[season])) * 5 cents/kWh", "1 day", "bill_days"),
        ("sum(block(kWh, Baseline[season])) * 5 cents/kWh", "1 day", "bill_days"),
        ("block(kWh, mean(Baseline[season])) * 5 cents/kWh", "bill_days", "1 day"),
        ("$5 + sum(Fee[season])", "mean(", "per month by bill_months"),
        ("sum(kW_q) * 5 cents/kWh", "interval's length", "200 h"),
        ("kWh * 5 $/kW", "max(demand(", "sum("),
        ("kWh * max(Offpeak_rate, 9.5)", "page", "9.5 $/kWh"),
        ("kWh * round(Offpeak_rate, 5)", "0.00001 $/kWh", "0.01 "),
        ("round(kWh, 1) * Offpeak_rate", " 1 kWh", "0.01 "),
        ("kWh * Rate_1", "Rate[size]", "did you mean"),
        ("kWh * Rate_2", "declare", "Rate_1"),
        ("kWh * Onpeak_rate", "declare", "Offpeak_rate"),
    ],
)
def test_a_hint_in_a_formula(book, formula, right, wrong):
    hint = hint_for(book, f"{LEAF}  X: {formula}")
    assert right in hint
    assert wrong not in hint


@pytest.mark.parametrize("unit", ["MMcf", "mcf", "MBtu", "mW", "mWh", "kcf", "Mgal", "dtherm", "kVh", "week", "TWh"])
def test_a_unit_of_another_size_is_never_offered(book, unit):
    assert "did you mean" not in hint_for(book, f"inputs: {{x: {{unit: {unit}}}}}")


@pytest.mark.parametrize(("unit", "meant"), [("Kwh", "kWh"), ("Therm", "therm"), ("kWhs", "kWh"), ("Mwh", "MWh")])
def test_another_spelling_of_the_same_unit_is(book, unit, meant):
    assert hint_for(book, f"inputs: {{x: {{unit: {unit}}}}}") == f"did you mean {meant}?"


@pytest.mark.parametrize(
    ("zone", "hint"), [("America/Indiana", "use a name"), ("America/NewYork", "America/New_York?")]
)
def test_a_zone_is_offered_only_for_a_misspelling(book, zone, hint):
    assert hint in hint_for(book, "formulas: {X: $1}", timezone=zone)
