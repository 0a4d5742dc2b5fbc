"""Slips that compile, each in several spellings; and right tariffs that look like them."""

import pytest

from made_up import codes

LEAF = """
inputs:
  kWh: {unit: kWh, min: 0}
  kW: {unit: kW, min: 0}
  kWh_h: {unit: kWh, per: hour, min: 0}
  Price_h: {unit: $/MWh, per: hour}
  Shape_h: {per: hour}
  size: {choices: [small, large]}
windows:
  summer: {months: Jun-Sep}
  evening: {hours: 16:00-21:00}
schedules:
  season: {summer: {months: Jun-Sep}, winter: otherwise}
  period: {peak: {hours: 16:00-21:00}, other: otherwise}
tables:
  Limit: {unit: kWh, per: size, values: {small: 500, large: 1500}}
  Lifeline: {unit: MWh, per: size, values: {small: 0.3, large: 0}}
  From: {unit: kWh, per: tier, values: [0, 500, 1000]}
  To: {unit: kWh, per: tier, values: [500, 1000, 9999999]}
  Slipped: {unit: kWh, per: tier, values: [0, 400, 1000]}
  Tier_rate: {unit: cents/kWh, per: tier, values: [9, 8, 7]}
  By_season: {unit: kWh/day, per: season, values: {summer: 13, winter: 11}}
  By_period: {unit: kWh/day, per: period, values: {peak: 13, other: 11}}
  Rate: {unit: cents/kWh, per: period, values: {peak: 20, other: 8}}
  Season_rate: {unit: cents/kWh, per: season, values: {summer: 20, winter: 8}}
  Daily: {unit: $/kW-day, per: season, values: {summer: 0.5, winter: 0.3}}
statements:
  Cap: {unit: kWh, values: {2000-01-01: 500, 2020-01-01: 600}}
formulas:
  a: 9 cents/kWh
  b: 7 cents/kWh
"""
LINTS = ("doubtful-block", "doubtful-formula", "unbilled-money")

SLIPS = {
    "holds nothing": [
        "X: block(kWh, 1000 kWh, 800 kWh) * a",
        "X: block(kWh, 500 kWh, 0.5 MWh) * a",
        "X: block(kWh, L, U) * a; L: 1 MWh; U: 80% * L",
        "X: block(kWh, 200 h * kW, kW * 100 h) * a",
        "X: block(kWh, Base, 30% * Base) * a; Base: sum(By_season[season]) * 1 day",
        "X: block(kWh, Limit[size], 1000 kWh) * a",
        "X: block(kWh, Cap, 550 kWh) * a",
        "X: block(kWh, 700 kWh, if last(summer) then 600 kWh else 1000 kWh) * a",
        "X: block(First, 600 kWh) * a; First: block(kWh, 0, 500 kWh)",
        "X: sum(block(kWh, To, From) * Tier_rate)",
        "X: tiers(kWh, first 500 kWh of which (first 600 kWh at a, rest at b), rest at b)",
    ],
    "overlaps": [
        "X: block(kWh, 0, 500 kWh) * a + block(kWh, 400 kWh) * b",
        "X: block(kWh, 0, 500 kWh) * a + b * block(kWh, 0.4 MWh)",
        "X: A + B; A: Low * a; B: High * b; Low: block(kWh, 0, 500 kWh); High: block(kWh, 400 kWh)",
        "X: block(kWh, 0, 500 kWh) * a; X2: block(kWh, 400 kWh) * b",
        "X: min(kWh, 500 kWh) * a + max(kWh - 400 kWh, 0) * b",
        "X: block(kWh, 0, 500 kWh) * a + block(kWh, 500 kWh, 1000 kWh) * b + block(kWh, 500 kWh) * b",
        "X: block(kWh, 0, 500 kWh) * a + block(kWh, 0, 1000 kWh) * b + block(kWh, 1000 kWh) * b",
        "X: block(kWh, 0, 500 kWh) * a + block(kWh, 500 kWh) * b + block(kWh, 1000 kWh) * b",
        "X: block(kWh, 0, 12 kWh/day * bill_days) * a + block(kWh, bill_days * 10 kWh/day) * b",
        "X: block(kWh, 0, Limit[size]) * a + block(kWh, 500 kWh) * b",
        "X: block(kWh, 0, Cap) * a + block(kWh, 500 kWh) * b",
        "X: block(sum(kWh_h), 0, 500 kWh) * a + block(Use, 400 kWh) * b; Use: sum(kWh_h)",
        "X: if last(summer) then kWh * a else block(kWh, 0, 500 kWh) * a + block(kWh, 400 kWh) * b",
        "X: sum(block(kWh, Slipped, To) * Tier_rate)",
    ],
    "leaves a gap": ["X: block(kWh, 0, 500 kWh) * a + block(kWh, 501 kWh) * b"],
    "is money": [
        "X: kWh * a; Fuel: kWh * b",
        "X: kWh * a; Customer: 10 $/month",
        "X: kWh * a; Standing: 50 cents/day",
        "X: kWh * a; Tax: 5% * billed(X)",
        "X: kWh * a; Fuel: kWh * b; Total: X + Fuel",
    ],
    "is per day": [
        "X: block(kWh, sum(By_period[period]) * 1 day) * a",
        "X: block(kWh, sum(Each)) * a; Each: By_period[period] * 1 day",
        "X: sum(if evening then 1 $/day else 2 $/day) * 1 day",
        "X: sum(demand(kWh_h) * Daily[season]) * 1 day",
    ],
    "is per month": ["X: sum(Fee); Fee: if summer then 20 $/month else 8 $/month"],
    "is a price": [
        "X: kWh * sum(Rate[period])",
        "X: kWh * Price; Price: sum(Season_rate[season])",
        "X: sum(kWh_h) * sum(Price_h)",
        "X: 2% * block(kWh, 0, 500 kWh) * sum(Price_h where evening)",
    ],
    "counted twice": [
        "X: block(kWh, sum(By_season[season]) * bill_days) * a",
        "X: block(kWh, All * bill_days) * a; All: sum(By_season[season])",
        "X: block(kWh, sum(By_season[season] * bill_days)) * a",
        "X: sum(max(demand(kWh_h) per day) * Daily[season]) * bill_days",
        "X: Standing * bill_days / 30 day; Standing: 50 cents/day * bill_days",
        "X: 50 cents/day * count(summer) * bill_days",
    ],
    "divides by the value": [
        "X: block(kWh, 0, 500 kWh) * 9.5 cents / kWh",
        "X: kWh * $0.095 / kWh",
        "X: -2 mills/ kWh * sum(kWh_h)",
        "X: kWh * Price; Price: 9.5 cents / kWh",
        "X: block(kW, 10 kW) * 12 $ / kW",
        "X: block(MWh, 1 MWh) * 95 $ / MWh; MWh: kW * 200 h",
        "X: tiers(kWh, first 500 kWh at 9 cents / kWh, rest at 7 cents / kWh)",
    ],
}
RIGHT = [
    "X: block(kWh, 0, 500 kWh) * a + block(kWh, 0.5 MWh, 1000 kWh) * b + block(kWh, 1 MWh) * b",
    "X: tiers(kWh, first 500 kWh at a, next 100 kWh at 0, rest at b) + tiers(kWh, first 300 kWh at a, rest at b)",
    "X: kWh * a + block(kWh, 500 kWh) * b + block(kWh, 1000 kWh) * b",
    "X: block(kWh, 0, 500 kWh) * a + block(kWh, 500 kWh) * b - block(kWh, 0, 300 kWh) * b",
    "X: Base + block(kWh, 2000 kWh) * b; Base: block(kWh, 0, 500 kWh) * a + block(kWh, 500 kWh) * b",
    "X: block(kWh, 0, 500 kWh) * a; X2: block(kWh, 500 kWh) * b; X3: block(kWh, 0, 2000 kWh) * b",
    "X: block(kWh, 0, 300 kWh) * a; X2: block(kWh, 1000 kWh) * b",
    "X: if last(summer) then block(kWh, 0, 600 kWh) * a else block(kWh, 400 kWh) * b",
    "X: block(kWh, 0, Limit[size]) * a + block(kWh, Limit[size]) * b",
    "X: block(kWh, 0, Lifeline[size]) * a + block(kWh, Lifeline[size]) * b",
    "X: block(kWh, 0, 3000 kWh) * a + block(kWh, 3000 kWh, 200 h * kW) * b + block(kWh, 200 h * kW) * b",
    "X: min(kWh, 500 kWh) * a + min(max(kWh - 500 kWh, 0), 500 kWh) * b + max(kWh - 1000 kWh, 0) * b",
    "X: min(kWh, 500 kWh) * a + (min(kWh, 1000 kWh) - min(kWh, 500 kWh)) * b + block(kWh, 1000 kWh) * b",
    "X: block(kWh, 0, 500 kWh) * a + block(kWh - 500 kWh, 0, 500 kWh) * b + block(kWh, 1000 kWh) * b",
    "X: block(Low, 0, 100 kWh) * a + block(Low, 100 kWh) * b + block(kWh, 500 kWh) * b; Low: block(kWh, 0, 500 kWh)",
    "X: sum(block(kWh, From, To) * Tier_rate)",
    "X: kWh * a; X2: kWh * b; Total: X + X2; Shown: billed(X, X2)",
    "X: block(kWh, sum(By_season[season]) * 1 day) * a",
    "X: block(kWh, mean(By_period[period]) * bill_days) * a",
    "X: block(kWh, sum(By_period[period]) / 24 * 1 day) * a",
    "X: block(kWh, All * bill_days / bill_hours * 1 h) * a; All: sum(By_period[period])",
    "X: kWh * All / count(Price_h = Price_h); All: sum(Price_h)",
    "X: kWh * sum(Price_h * Shape_h)",
    "X: sum(kWh_h * Rate[period]) + sum(Price_h) * kW * 1 h + sum(Price_h) * 100 kWh",
    "X: sum(max(demand(kWh_h) per day) * Daily[season]) * 1 day",
    "X: sum(if summer then 20 $/month else 8 $/month) * 1 day / bill_days",
    "X: sum(block(sum(kWh_h per day), 0, By_season[season] * 1 day) * Season_rate[season])",
    "X: sum(kWh_h) * a * bill_days / 30 day",
    "X: kWh * a; Average: $100 / kWh",
    "X: block(kWh, 0, 500 kWh) * $100 / (kWh)",
]


@pytest.fixture
def lints(book, tmp_path):
    def check(formulas, **options):
        """Formulas whose names start with X are the charges."""
        pairs = [formula.split(": ") for formula in formulas.split("; ")]
        charges = ", ".join(name for name, _ in pairs if name.startswith("X"))
        text = LEAF + "".join(f"  {name}: {formula}\n" for name, formula in pairs) + f"charges: [{charges}]"
        report = book(text, **options).check(tmp_path / "town")
        assert codes(report, "error") == []
        return [finding for finding in report.diagnostics if finding.code in LINTS]

    return check


@pytest.mark.parametrize(("words", "formulas"), [(words, slip) for words, slips in SLIPS.items() for slip in slips])
def test_a_slip_draws_a_warning(lints, words, formulas):
    findings = lints(formulas)
    assert findings
    assert all(words in finding.message and finding.severity == "warning" for finding in findings)


@pytest.mark.parametrize("formulas", RIGHT)
def test_a_right_tariff_draws_none(lints, formulas):
    assert lints(formulas) == []


def test_a_monthly_fee_that_is_prorated_by_the_formula_and_by_the_book(lints):
    formulas = "X: 10 $/month * bill_days / 30 day"
    assert lints(formulas) == []
    [finding] = lints(formulas, book="billing_month: {days: 30}")
    assert "bill_months" in finding.message


RIDER = "leaf: rider\nformulas: {Fee: $2, Cap: $9}\ncharges: [Fee]"


@pytest.mark.parametrize(
    ("formula", "charges", "unbilled"),
    [("r.Cap", "X, r", []), ("r.Cap", "X", []), ("$1", "X, r", ["Cap"]), ("$1", "X", ["as r", "Cap"])],
)
def test_money_in_a_used_leaf(book, tmp_path, formula, charges, unbilled):
    library = book(RIDER, f"uses: {{r: rider}}\nformulas: {{X: {formula}}}\ncharges: [{charges}]")
    findings = library.check(tmp_path / "town").diagnostics
    assert [finding.code for finding in findings] == ["unbilled-money"] * len(unbilled)
    assert all(words in finding.message for words, finding in zip(unbilled, findings, strict=True))


def test_money_that_is_shown_draws_none(book, tmp_path):
    library = book("formulas: {X: $1, Saving: $2}\ncharges: [X]\ninformation: [Saving]")
    assert library.check(tmp_path / "town").diagnostics == ()


@pytest.mark.parametrize(("old_charges", "wanted"), [("X", []), ("X, Saving", ["unbilled-money"])])
def test_money_that_only_an_earlier_revisions_claim_reads(book, tmp_path, old_charges, wanted):
    formulas = "formulas: {X: $1, Saving: $2}\n"
    library = book(
        f"{formulas}charges: [{old_charges}]\nasserts: [Saving > X]",
        f"revision: 1\nsupersedes: 0\neffective: 2021-01-01\n{formulas}charges: [X]",
    )
    findings = library.check(tmp_path / "town").diagnostics
    assert [finding.code for finding in findings if finding.severity != "note"] == wanted
