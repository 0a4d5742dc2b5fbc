"""Each fact that the prover knows, with true claims that need it and false neighbours. All were worked on paper."""

import json

import pytest

import leafwise
from made_up import codes, write_book

BOOK = """
holidays:
  Midsummer: {date: June 24, observed: nearest-weekday}
windows:
  busy: {days: Mon-Fri, hours: 14:00-19:00, except: holidays}
  afternoon: {hours: 12:00-19:00}
  evening: {hours: 18:00-23:30}
  night: {hours: 23:00-06:00}
  weekend: {days: Sat-Sun}
  summer: {months: Jun-Sep}
  winter: {months: Oct-May}
  high_summer: {dates: June 15 - September 30}
  late_spring: {dates: May 1 - June 15}
schedules:
  period: {peak: {during: busy}, low: {during: night}, middle: otherwise}
"""
LEAF = """
inputs:
  u: {unit: kWh, per: hour, min: 0}
  v: {unit: kWh, per: hour, min: 0}
  q: {unit: kWh, per: hour}
  fine: {unit: kWh, per: 15 min, min: 0}
  daily: {unit: kWh, per: day, min: 0}
  sites: {unit: kWh, per: [hour, meter], min: 0}
  e: {unit: kWh, min: 0}
  k: {unit: kW, min: 0}
  kVAR: {unit: kVAR, min: 0}
  x: {unit: $, min: 0}
  y: {unit: $, min: 0}
  Start: {unit: $, min: 0}
  price: {unit: $/kWh, per: hour}
  enrolled: {type: date}
statements:
  Fuel: {unit: cents/kWh, values: {2000-01: 2, 2001-07: -1, 2001-08: 4}}
tables:
  Rate: {unit: cents/kWh, per: period, values: {peak: 28, middle: 12, low: 6}}
formulas:
  By_period: sum(u per period)
  Peak: max(demand(u))
  Ratchet: max(k, 75% * max(k over previous 11 bills))
  Hours_use: block(e, 0, 200 h * Ratchet) * 7 cents/kWh + block(e, 200 h * Ratchet) * 4 cents/kWh
  Factor: if k > 0 then k / sqrt(k^2 + kVAR^2) else 1
  Adjusted: if k > 0 and Factor < 0.9 then k * 0.9 / Factor else k
  Gated: max(u where x > 0)
  Fee: x
  Used: min(previous(Bank) + y, billed(Fee))
  Bank: {formula: previous(Bank) + y - Used, opening: Start}
  Debt: {formula: previous(Debt) + y - x, opening: Start}
  Held: {formula: previous(Held) + y - x, opening: Start, unit: $, min: 0}
  Owed: {formula: "max(previous(Owed) + x, $0)", opening: Start - y, unit: $, min: 0}
  Capped: {formula: "min(previous(Capped) + y, $500)", opening: $0}
  Rolling: rolling_mean(u, 3 h)
  Tiered: tiers(e, first 500 kWh at 9.13 cents/kWh, next 500 kWh at 8.17 cents/kWh, rest at 7.19 cents/kWh)
  Spot: sum(u * price)
charges: [Fee, {name: Used, credit: yes}, {name: Tiered, split: yes}, {name: Spot, split: yes}]
"""

# A true claim, and after the bar a false one that is nearly the same.
PAIRS = """
sum(By_period) = sum(u) | sum(By_period) = sum(u where not busy)
sum(By_period * Rate) = sum(u * Rate[period]) | sum(By_period * Rate) = sum(u) * 12 cents/kWh
sum(By_period * Rate) <= sum(u) * 28 cents/kWh | sum(By_period * Rate) <= sum(u) * 27 cents/kWh
By_period["peak"] = sum(u where busy) | By_period["peak"] = sum(u where afternoon)
By_period["peak"] + By_period["low"] <= sum(u) | By_period["peak"] + By_period["low"] = sum(u)
sum(u where busy) + sum(u where night) <= sum(u) | sum(fine where evening) + sum(fine where night) <= sum(fine)
sum(u where busy) <= sum(u where afternoon) | sum(u where afternoon) <= sum(u where busy)
sum(u where busy and weekend) = 0 kWh | sum(u where night and weekend) = 0 kWh
sum(u where summer) + sum(u where winter) = sum(u) | sum(u where high_summer) + sum(u where winter) = sum(u)
sum(u where high_summer) <= sum(u where summer) | sum(u where high_summer and late_spring) = 0 kWh
max(u where busy) <= max(u where afternoon) | max(u where night) <= max(u where afternoon)
sum(u) <= Peak * bill_hours | sum(u) < Peak * bill_hours
sum(fine) <= max(demand(fine)) * bill_hours | sum(fine) <= max(fine) / 1 h * bill_hours
sum(daily) <= max(daily) * bill_days / 1 day | sum(daily) <= max(daily) * 31
sum(q) >= min(demand(q)) * bill_hours | sum(u) <= Peak * bill_days * 24 h/day
sum(u where busy) <= Peak * duration(busy) | sum(u) <= Peak * duration(busy)
sum(u * Rate[period]) >= 6 cents/kWh * sum(u) | sum(q * Rate[period]) >= 6 cents/kWh * sum(q)
mean_of_highest(q, 3) <= max(q) | mean_of_highest(q, 3) < max(q)
mean_of_highest(q, 3) >= mean(q) | mean_of_highest(q, 3) <= max(q where night)
max(rolling_mean(q, 3 h)) <= max(q) | max(rolling_mean(q, 3 h)) >= max(q)
max(u + v) <= max(u) + max(v) | max(u + v) >= max(u) + max(v)
max(sum(sites over meter)) <= sum(max(sites over time)) | max(sum(sites over meter)) >= sum(max(sites over time))
Ratchet >= 75% * previous(k, 11) | Ratchet >= 75% * previous(k, 12)
max(k over previous 3 bills) <= max(k over last 12 bills) | max(k over previous 3 bills) <= max(k over last 3 bills)
min(k over previous 3 bills) <= previous(k) | min(k over previous 3 bills) <= k
sum(e over last 3 bills) >= e + previous(e) | sum(e over previous 3 bills) >= e
sum(e over last 4 bills) <= 4 * max(e over last 4 bills) | sum(e over last 4 bills) <= 3 * max(e over last 4 bills)
max(Peak over previous 11 bills) >= previous(Peak) | max(Peak over previous 11 bills) >= Peak
Used >= 0 | previous(Debt) >= 0
previous(Held) >= 0 | previous(Owed) >= 0
previous(Capped) <= $500 | previous(Capped) <= $499
billed(Fee, Used) >= 0 | billed(Fee) >= x
round(x, $0.01) <= round(x + y, $0.01) | round(x, $0.01) < round(x + y, $0.01) where y > 0
round(round(x, $1), $0.01) = round(x, $1) | round(round(x, $0.01), $1) = round(x, $1)
Hours_use rises with k | Hours_use falls with k
Hours_use + Ratchet * 9 $/kW rises with e | Hours_use - Ratchet * 1 $/kW rises with k
max(Peak over last 12 bills) rises with u | Peak - previous(Peak) rises with u
Factor falls with kVAR | Factor rises with kVAR
Adjusted rises with kVAR | Adjusted falls with kVAR
Factor <= 1 | Factor < 1 where k > 0
sqrt(k^2 + kVAR^2) >= kVAR | sqrt(k^2 + kVAR^2) >= k + kVAR
max(By_period) <= sum(u) | max(sum(q per period)) <= sum(q)
max(sum(u per day)) <= sum(u) | max(sum(u per day)) >= sum(u)
max(max(q per day)) <= max(q) | min(max(q per day)) = max(q)
Ratchet <= max(k over last 12 bills) | Ratchet <= max(k over last 11 bills)
Adjusted >= k | Adjusted <= 2 * k
(if x > 0 then Gated else sum(u)) rises with u | (if x > 0 then Gated else -sum(u)) rises with u
max(Gated over last 2 bills) >= 0 | max(Gated over last 2 bills) = 0 where x = 0
mean_of_highest(q, 3) rises with q | previous(Debt) rises with x
max(k over previous 35 bills) <= max(k over last 36 bills) | max(k over previous 36 bills) <= max(k over last 36 bills)
sum(v where busy) <= sum(u) where sum(u) = sum(v) | sum(v where busy) <= sum(u where busy) where sum(u) = sum(v)
max(u where Rolling >= 0) <= max(u) | max(u where Rolling >= 0) = max(u)
max(Rolling) rises with u | count(Rolling >= 0) = count(rolling_mean(u, 2 h) >= 0)
u at peak(u) >= 0 | peak(u where Rolling >= 0) = peak(u)
sum(u * price) <= sum(u) * max(price) | sum(q * price) <= sum(q) * max(price)
Spot rises with u where price >= 0 | Spot rises with u
(max(u where busy) otherwise 0 kWh) <= max(u) | (max(u where busy) otherwise 5 kWh) <= max(u)
billed(Tiered) >= 0 | billed(Spot) >= 0
billed(Tiered) <= Tiered + $0.015 | billed(Tiered) <= Tiered + $0.005
Fuel at enrolled <= 4 cents/kWh | Fuel at enrolled >= 0
enrolled + 1 month >= enrolled + 28 day | enrolled + 1 month >= enrolled + 29 day
enrolled - 1 year < enrolled | enrolled + 1 month - 1 month = enrolled
"""
TRUE, FALSE = zip(*(line.split(" | ") for line in PAIRS.strip().splitlines()), strict=True)


@pytest.fixture(scope="module")
def verdict(tmp_path_factory):
    def check(claim):
        folder = tmp_path_factory.mktemp("facts") / "town"
        report = leafwise.load().check(write_book(folder, f"{LEAF}asserts: {json.dumps([claim])}", book=BOOK))
        assert set(codes(report, "error")) <= {"refuted"}, report.diagnostics
        [finding] = [finding for finding in report.diagnostics if finding.span.line == LEAF.count("\n") + 1]
        return finding

    return check


@pytest.mark.parametrize("claim", TRUE)
def test_a_true_claim_is_proved(verdict, claim):
    assert verdict(claim).code == "proved"


@pytest.mark.parametrize("claim", FALSE)
def test_its_false_neighbour_is_not(verdict, claim):
    assert verdict(claim).code in ("refuted", "undecided")


def test_a_proof_says_which_bills_it_speaks_of(book, tmp_path):
    library = book("""
        inputs: {e: {unit: kWh, min: 0}}
        statements: {Fuel: {unit: $/kWh, values: {2000-01-01: 0.01, 2001-01-01: 0.02}}}
        formulas: {Monthly: {formula: Fuel, every: month}}
        asserts: [e >= 0, e * Fuel >= 0, previous(e) >= 0, Monthly >= 0]
    """)
    assert [finding.message for finding in library.check(tmp_path / "town").diagnostics] == [
        "proved: e >= 0",
        "proved: e * Fuel >= 0 (on bills within which Fuel does not change)",
        "proved: previous(e) >= 0 (on bills whose earlier bills are under this revision too)",
        "proved: Monthly >= 0 (on bills within which Monthly or Fuel does not change)",
    ]


def test_the_claims_about_ordinary_rates_are_proved(shared):
    assert codes(leafwise.load().check(shared / "claims")).count("proved") == 25


def test_a_value_on_another_date_is_not_taken_for_todays(book, tmp_path):
    library = book("""
        inputs: {since: {type: date}}
        statements: {K: {values: {1990-01-01: 1, 2000-06-15: 3}}}
        formulas:
          Monthly: {formula: K * K, every: month}
        asserts: [(K at since) = (K at since), Monthly >= 1, (K at since) = K, Monthly = K * K]
    """)
    proofs = [finding.message for finding in library.check(tmp_path / "town").diagnostics if finding.code == "proved"]
    assert [proof.partition(" (on bills")[0] for proof in proofs] == [
        "proved: (K at since) = (K at since)",
        "proved: Monthly >= 1",
    ]
