"""A line's quantities and rates. Every expected figure is worked by hand from the made-up rates."""

import pickle
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import leafwise
from made_up import codes, write_book

DECLARATIONS = """
inputs:
  kWh_h: {unit: kWh, per: hour}
  LBMP_h: {unit: $/MWh, per: hour}
  kW: {unit: kW}
  Meters: {min: 0}
  Adjustment: {unit: $}
  Lamps: {unit: lamp, per: lamp_type}
  voltage: {choices: [primary, secondary]}
windows:
  peak: {hours: 16:00-21:00}
  summer: {dates: Apr 21 - Sep 30}
schedules:
  period: {on_peak: {hours: 16:00-21:00}, off_peak: otherwise}
  season: {warm: {dates: Apr 21 - Sep 30}, cool: otherwise}
tables:
  Rate: {unit: cents/kWh, per: period, values: {on_peak: 20, off_peak: 10}}
  Seasonal: {unit: cents/kWh, per: season, values: {warm: 12, cool: 9}}
  Fee: {unit: $/month, per: voltage, values: {primary: 90, secondary: 20}}
  Lamp_rate: {unit: $/lamp-month, per: lamp_type, values: {LED: 6, sodium: 9, mercury: 11}}
"""
FORMULAS = """
formulas:
  kWh: sum(kWh_h)
  Base: kWh * 5 cents/kWh
  Hours_use: block(kWh, 0, 100 h * kW)
  Peak_cost: sum(kWh_h where peak) * 20 cents/kWh
  Loss: if voltage = "primary" then 20% else 50%
"""
INPUTS = {
    "kWh_h": {"each": 1},
    "LBMP_h": [40, 60] * 360,
    "kW": 6,
    "Meters": 3,
    "Adjustment": 7,
    "Lamps": {"LED": 10, "sodium": 2, "mercury": 0},
    "voltage": "primary",
}
PERIODS = "on_peak: 150 kWh x 0.2; off_peak: 570 kWh x 0.1"
BLOCKS = "block 1: 500 kWh x 0.1; block 2: 220 kWh x 0.07"
FORMS = {
    "kWh * 9.5 cents/kWh": ": 720 kWh x 0.095",
    "-kWh * 45 $/MWh": ": 720 kWh x -0.045",
    "block(kWh, 0, 500 kWh) * 10 cents/kWh + block(kWh, 500 kWh) * 7 cents/kWh": BLOCKS,
    "min(kWh, 500 kWh) * 10 cents/kWh + max(kWh - 500 kWh, 0) * 7 cents/kWh": BLOCKS,
    "tiers(kWh, first 500 kWh at 10 cents/kWh, next 500 kWh at 7 cents/kWh, rest at 1 cents/kWh)": BLOCKS,
    "block(Hours_use, 0, 100 kWh) * 3 $/kWh + block(Hours_use, 100 kWh) * 2 $/kWh + block(kWh, 100 h * kW) * 1 $/kWh": (
        "block 1.1: 100 kWh x 3; block 1.2: 500 kWh x 2; block 2: 120 kWh x 1"
    ),
    "sum(kWh_h * Rate[period])": PERIODS,
    "sum(sum(kWh_h per period) * Rate)": PERIODS,
    "sum(sum(kWh_h * Rate[period] per day))": PERIODS,
    'sum(kWh_h * (if period = "on_peak" then 20 cents/kWh else 10 cents/kWh))': PERIODS,
    'sum(kWh_h where period = "on_peak") * 20 cents/kWh + sum(kWh_h where period != "on_peak") * 10 cents/kWh': PERIODS,
    "sum(if peak then kWh_h * 2 $/kWh else kWh_h * 1 $/kWh)": "peak: 150 kWh x 2; not peak: 570 kWh x 1",
    "sum(kWh_h * (1 $/kWh + (if peak then 1 $/kWh else 0)))": "peak: 150 kWh x 2; not peak: 570 kWh x 1",
    "sum(kWh_h * (Rate[period] + 4 cents/kWh) / (1 - Loss))": (
        "primary, on_peak: 150 kWh x 0.3; primary, off_peak: 570 kWh x 0.175"
    ),
    "sum(sum(kWh_h per period) * (block(kWh, 0, 360 kWh) * Rate + block(kWh, 360 kWh) * 2 * Rate)) / kWh": (
        "on_peak, block 1: 75 kWh x 0.2; off_peak, block 1: 285 kWh x 0.1; "
        "on_peak, block 2: 75 kWh x 0.4; off_peak, block 2: 285 kWh x 0.2"
    ),
    "block(kWh, 0, 500 kWh) * (if voltage = 'primary' then 1 $/kWh else 3 $/kWh) + block(kWh, 500 kWh) * 2 $/kWh": (
        "primary, block 1: 500 kWh x 1; block 2: 220 kWh x 2"
    ),
    "$40 + block(kW, 4 kW) * 3 $/kW": "fixed: 1 bill x 40; kW: 2 kW x 3",
    "Peak_cost + Base": "Peak cost: 150 kWh x 0.2; Base: 720 kWh x 0.05",
    "kWh * mean(Seasonal[season])": "warm: 240 kWh x 0.12; cool: 480 kWh x 0.09",
    "kWh * last(Seasonal[season])": "warm: 720 kWh x 0.12",
    "share(summer) * kW * 9 $/kW + share(not summer) * kW * 3 $/kW": "summer: 2 kW x 9; not summer: 4 kW x 3",
    "sum(kWh_h * LBMP_h / (1 - Loss))": ": 720 kWh x 0.0625 average",
    "sum(Lamps * Lamp_rate)": "LED: 10 lamp-month x 6; sodium: 2 lamp-month x 9",
    "Fee[voltage]": "primary: 1 month x 90",
    "30 cents/day * bill_days": ": 30 day x 0.3",
    "kW * 12 $/kW-month": ": 6 kW-month x 12",
    "Meters * $5": ": 3  x 5",
    "$21": ": 1 bill x 21",
    "5% * Base": ": 36 $ x 0.05",
    "4% * max(Base - $6, 0)": ": 30 $ x 0.04",
    "kWh * $1000 / 50000 kWh": ": 720 kWh x 0.02",
    "Base - Adjustment": "Base: 720 kWh x 0.05; Adjustment: 7 $ x -1",
    "if kW > 5 kW then kW * 2 $/kW else 0": ": 6 kW x 2",
    "if kW > 5 kW then kW * 2 $/kW else max(Base, $9)": "kW > 5 kW: 6 kW x 2",
    "(max(demand(kWh_h) where peak) * 4 $/kW) otherwise $0": ": 1 kW x 4",
    "if kW > 9 kW then kW * 2 $/kW else max(Base, $9)": "",
    "max(Base, $15)": "",
    "Base + max($50 - Base, 0)": "",
    "round(Base, $1)": "",
    "Adjustment": "",
}


def revision(formula, charge="C", header=""):
    return f"{header}{DECLARATIONS}{FORMULAS}  C: >\n    {formula}\ncharges: [{charge}]\n"


def described(line):
    return "; ".join(
        f"{part.key}: {part.to_json()['quantity']} {part.unit} x {part.to_json()['rate']}" + " average" * part.average
        for part in line.parts
    )


def lines(library, inputs=INPUTS, **period):
    return library.bill("town/1", inputs, **(period or {"month": "2025-04"})).bills[0].lines


@pytest.mark.parametrize("formula", FORMS)
def test_the_parts_of_a_formula(book, formula):
    [line] = lines(book(revision(formula), book="units: [lamp]"))
    assert described(line) == FORMS[formula]


def test_titles_give_the_limits_on_this_bill(book):
    formula = "tiers(kWh, first 10 kWh/day * bill_days at 1 $/kWh, next 400 kWh at 2 $/kWh, rest at 3 $/kWh)"
    [line] = lines(book(revision(formula), book="units: [lamp]"))
    assert [part.title for part in line.parts] == ["First 300 kWh", "300 to 700 kWh", "Over 700 kWh"]


def test_a_credit_has_a_negative_rate(book):
    [line] = lines(book(revision("Base", "{name: C, credit: yes}"), book="units: [lamp]"))
    assert (described(line), line.amount) == (": 720 kWh x -0.05", -36)


def test_a_rate_that_changes_within_the_bill_gives_a_part_for_each(book):
    library = book("""
        inputs: {kWh: {unit: kWh}}
        statements:
          Rider: {unit: cents/kWh, values: {2025-01-01: 3, 2025-04-11: 6}}
          Other: {unit: cents/kWh, values: {2025-01-01: 1, 2025-04-21: 1}}
        formulas: {C: kWh * (Rider + Other)}
        charges: [C]
    """)
    [line] = lines(library, {"kWh": 900})
    assert described(line) == ": 300 kWh x 0.04; : 600 kWh x 0.07"
    assert [(part.start.day, part.end.day) for part in line.parts] == [(1, 11), (11, 1)]


def test_a_blended_line_has_one_part_at_the_day_weighted_rate(book):
    library = book("""
        inputs: {kWh: {unit: kWh}}
        statements: {Rider: {unit: cents/kWh, values: {2025-01-01: 3, 2025-04-11: 6}}}
        formulas: {C: kWh * Rider}
        charges: [{name: C, rule: blend}]
    """)
    assert described(lines(library, {"kWh": 900})[0]) == ": 900 kWh x 0.05"


def test_an_average_over_no_net_quantity_has_no_rate(book):
    [line] = lines(book(revision("sum(kWh_h * LBMP_h)"), book="units: [lamp]"), INPUTS | {"kWh_h": [-1, 1] * 360})
    assert [(part.quantity, part.rate, part.amount) for part in line.parts] == [(0, None, Fraction("7.2"))]


def test_a_line_with_no_usage_still_shows_its_rate(book):
    [line] = lines(book(revision(next(iter(FORMS))), book="units: [lamp]"), INPUTS | {"kWh_h": {"each": 0}})
    assert described(line) == ": 0 kWh x 0.095"


def test_a_line_can_be_pickled_before_its_parts_are_read(book):
    [line] = pickle.loads(pickle.dumps(lines(book(revision("Base"), book="units: [lamp]"))))
    assert described(line) == ": 720 kWh x 0.05"


def test_a_long_chain_of_names_is_billed_without_parts(book):
    chain = "".join(f"  F{at + 1}: F{at} + F{at}\n" for at in range(600))
    [line] = lines(book(f"formulas:\n  F0: bill_days * 0 $/day\n{chain}charges: [F600]"), {})
    assert (line.amount, line.parts) == (0, ())


def test_split_rounds_each_part_and_a_tax_sees_that(book):
    text = revision("sum(kWh_h * Rate[period])", "{name: C, split: yes}, Tax").replace(
        "  C: >", "  Tax: 100% * billed(C)\n  C: >"
    )
    billed = lines(book(text, book="units: [lamp]"), INPUTS | {"kWh_h": {"each": "1.00015"}})
    # 150.0225 kWh at 20 cents is $30.0045, and 570.0855 kWh at 10 cents is $57.00855.
    assert [(line.charge, line.title, str(line.amount)) for line in billed] == [
        ("C", "C: On peak", "30.00"),
        ("C", "C: Off peak", "57.01"),
        ("Tax", "Tax", "87.01"),
    ]


def test_split_can_differ_from_rounding_once(book):
    formula = "block(kWh, 0, 500 kWh) * 0.000008 $/kWh + block(kWh, 500 kWh) * 0.00002 $/kWh"
    totals = [
        sum(line.amount for line in lines(book(revision(formula, charge), book="units: [lamp]")))
        for charge in ("C", "{name: C, split: yes}")
    ]
    assert totals == [Decimal("0.01"), 0]


def test_split_says_when_a_bill_has_no_parts_to_round(book):
    leaf = revision("Base + (if kWh > 0 then max(Base, $15) else Base)", "{name: C, split: yes}")
    billing = book(leaf, book="units: [lamp]").bill("town/1", INPUTS, month="2025-04")
    assert [line.parts for line in billing.bills[0].lines] == [()]
    assert "assumed" in codes(billing, "warning")


def test_a_charge_with_no_parts_cannot_be_split(book):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        lines(book(revision("max(Base, $15)", "{name: C, split: yes}"), book="units: [lamp]"))
    assert codes(caught) == ["bad-value"]


# A sum of money over a sum of kWh is one figure for the whole bill, so on a straddling bill it has no parts.
PRICED = [formula for formula, parts in FORMS.items() if parts and "max(Base, $9)" not in formula]
IN_MONEY = [formula for formula in PRICED if "month" not in FORMS[formula] and not formula.endswith("/ kWh")]


@settings(max_examples=60, deadline=None, phases=[Phase.generate])
@given(
    formulas=st.lists(st.sampled_from(IN_MONEY), min_size=1, max_size=3),
    readings=st.lists(st.integers(-3, 40), min_size=1, max_size=30),
    refiled=st.integers(2, 30),
    repriced=st.integers(2, 30),
    rule=st.sampled_from(["", ", rule: start", ", rule: end", ", rule: blend"]),
)
def test_parts_add_up_exactly_on_a_bill_that_straddles_changes(
    tmp_path_factory, formulas, readings, refiled, repriced, rule
):
    """Lines are rounded to 30 places, so the amount stands for the unrounded line."""
    charge = f"{{name: C, round: 0.{'0' * 29}1{rule}}}"
    statement = f"statements:\n  Factor: {{values: {{2025-01-01: 1, 2025-04-{repriced:02}: 1.25}}}}"
    formula = " + ".join(f"({formula})" for formula in formulas)
    old = revision(f"({formula}) * Factor", charge, statement)
    new = f"revision: 1\nsupersedes: 0\neffective: 2025-04-{refiled:02}\n" + old.replace("on_peak: 20", "on_peak: 23")
    folder = write_book(tmp_path_factory.mktemp("book") / "town", old, new, book="units: [lamp]")
    for line in lines(leafwise.load(folder), INPUTS | {"kWh_h": (readings * 720)[:720]}):
        assert abs(sum(part.amount for part in line.parts) - Fraction(line.amount)) <= Fraction(1, 10**30)
        assert all(part.quantity * part.rate == part.amount for part in line.parts if part.rate is not None)


def test_parts_for_some_of_a_lines_days_show_their_dates(book, quick_cli):
    rate = "statements: {Rate: {unit: cents/kWh, values: {2025-06: 10, 2025-07: 12}}}"
    book("inputs: {kWh_d: {unit: kWh, per: day}}\nformulas: {E: $21 + sum(kWh_d) * Rate}\ncharges: [E]", book=rate)
    _, printed = quick_cli("leafwise bill town/1 --from 2025-06-16 --to 2025-07-16 --set 'kWh_d={each: 10}'")
    rows = [" ".join(row.split()) for row in printed.splitlines()]
    assert "kWh_d, 2025-06-16 through 2025-06-30 15 days 150 kWh x $0.10 = $15.00" in rows
    assert "kWh_d, 2025-07-01 through 2025-07-15 15 days 150 kWh x $0.12 = $18.00" in rows
