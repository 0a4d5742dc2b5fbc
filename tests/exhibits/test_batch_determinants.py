"""For a class that `batch` billed, the proof equals its total to within the rounding of lines."""

import csv
import random
from decimal import Decimal

import pytest

from made_up import codes

LEAF = """\
inputs:
  kWh: {unit: kWh, min: 0}
  kWh_h: {unit: kWh, per: hour}
  kWh_p: {unit: kWh, per: season}
  kW: {unit: kW, min: 0}
  Price: {unit: $/kWh, per: hour}
  Own_price: {unit: $/kWh, default: 0.02}
  voltage: {choices: [primary, secondary]}
  taxed: {type: yes/no}
windows:
  summer: {months: Jun-Sep}
schedules:
  period: {peak: {days: Mon-Fri, hours: 14:00-19:00}, off_peak: otherwise}
tables:
  TOU_rate: {unit: $/kWh, per: period, values: {peak: 0.21347, off_peak: 0.06113}}
  Demand_rate: {unit: $/kW-month, per: voltage, values: {primary: 7.131, secondary: 9.417}}
statements:
  Fuel_rate: {unit: $/kWh, values: {2000-01-01: 0.01117, 2026-05-20: 0.02371, 2026-06-20: 0.01117}}
  Tax_rate: {unit: "%", values: {2000-01-01: 4.1, 2026-06-01: 5.3}}
formulas:
  Customer: 10.17 $/month
  Daily: 0.313 $/day * bill_days
  Blocks: tiers(kWh, first 500 kWh at 0.08123 $/kWh, next 500 kWh at 0.09417 $/kWh, rest at 0.11991 $/kWh)
  TOU: sum(kWh_h * TOU_rate[period])
  Labelled: sum(kWh_p * 0.01313 $/kWh)
  Seasonal: kWh * mean(if summer then 0.0313 $/kWh else 0.0171 $/kWh)
  Demand: kW * Demand_rate[voltage]
  Fuel: kWh * Fuel_rate
  Supply: sum(kWh_h * Price)
  Own: kWh * Own_price
  Capped: if kWh > 700 kWh then min(Blocks, $80) else kWh * 0.01 $/kWh
  Rebate: kWh * 0.00417 $/kWh
  Minimum: max($60 - billed(Customer, Blocks), $0)
  Tax: 6.35% * billed(Customer, Blocks, Minimum, Rebate)
  Town_tax: 2% * billed(Blocks, Tax)
  State_tax: Tax_rate * billed(Blocks, Customer)
charges: [Customer, Daily, Blocks, TOU, Labelled, Seasonal, Demand, Fuel, Supply, Own, Capped,
  {name: Rebate, credit: yes}, Minimum, Tax, {name: Town_tax, when: taxed}, State_tax]
"""
REFILED = (
    LEAF.replace("10.17", "12.31")
    .replace("0.09417", "0.10007")
    .replace("first 500", "first 400")
    .replace("0.21347", "0.25")
    .replace("Daily: 0.313 $/day * bill_days", "Per_day: {formula: 0.4 $/day * bill_days, was: Daily}")
    .replace("Daily,", "Per_day,")
    + "revision: 1\nsupersedes: 0\neffective: 2026-05-11\n"
)
PERIODS = {
    "one month": {"month": "2026-03"},
    "a straddle": {"start": "2026-04-28", "end": "2026-05-31"},
    "months with changes": {"start": "2026-04-01", "end": "2026-08-01", "monthly": True},
}


def customers(count):
    draw = random.Random(count)
    return [
        {
            "customer": f"C{number}",
            "kWh": draw.randrange(1500),
            "kWh_h": f"{{each: {draw.randrange(1, 300) / 100}}}",
            "kWh_p[dry]": draw.randrange(500),
            "kWh_p[wet]": draw.randrange(500),
            "kW": draw.randrange(900) / 10,
            "voltage": draw.choice(["primary", "secondary"]),
            "taxed": draw.choice(["yes", "no"]),
            "Own_price": draw.choice(["", "0.05"]),
        }
        for number in range(count)
    ]


def billed_class(library, table, count=12, **options):
    inputs = {"Price": {"each": "0.0437"}}
    batch = library.batch("town/1", inputs, customers=customers(count), determinants=table, workers=1, **options)
    assert not batch.failures
    return batch


@pytest.mark.parametrize("count", [1, 12])
@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("rule", ["", "rule: blend"])
def test_the_proof_equals_the_batch(book, tmp_path, period, count, rule):
    library, table = book(LEAF, REFILED, book=rule), tmp_path / "class.csv"
    batch = billed_class(library, table, count, chunk_size=5, **PERIODS[period])
    proof, lines = library.revenue("town/1", determinants=table), list(batch.lines())
    assert abs(proof.total.old - batch.total) <= Decimal("0.005") * len(lines)
    for charge in {line.charge for line in lines}:
        names = {"Daily", "Per_day"} if charge in ("Daily", "Per_day") else {charge}
        amounts = [line.amount for line in lines if line.charge in names]
        proved = sum(line.unrounded[0] for line in proof.lines if line.charge in names)
        assert abs(float(proved) - float(sum(amounts))) <= 0.0065 * len(amounts), charge
    carried = {line.charge for line in proof.lines if line.old_basis == "carried"}
    assert {"Supply"} <= carried <= {"Supply", "Own", "Capped", "Minimum"}


def test_its_taxes_follow_and_its_rates_are_the_tariffs(book, tmp_path):
    proposed = LEAF.replace("10.17", "11.17") + "revision: 1\nsupersedes: 0\nstatus: proposed\neffective: 2027-01-01"
    library, table = book(LEAF, proposed), tmp_path / "class.csv"
    billed_class(library, table, month="2026-03")
    rows = {row["charge"]: row for row in csv.DictReader(table.read_text().splitlines())}
    assert (rows["Customer"]["quantity"], rows["Tax"]["quantity"], bool(rows["Town_tax"]["quantity"])) == (
        "12",
        "",
        True,
    )
    proof = library.revenue("town/1@0", "town/1@1", determinants=table)
    changes = {line.charge: str(line.change) for line in proof.lines if line.change and line.charge != "Town_tax"}
    assert changes == {"Customer": "12.00", "Tax": "0.76", "State_tax": "0.49"}
    assert codes(proof, "warning") == ["carried-amount"] * 2  # Own is not at its default price, and Minimum changes.


def test_a_table_of_bills(book, tmp_path):
    library, table = book(LEAF, REFILED), tmp_path / "class.csv"
    bills = [
        customer | {"start": f"2026-0{month}-{10 + number}", "end": f"2026-0{month + 1}-{10 + number}"}
        for number, customer in enumerate(customers(4))
        for month in (4, 5)
    ]
    batch = library.batch("town/1", {"Price": {"each": "0.0437"}}, bills=bills, determinants=table, workers=1)
    proof = library.revenue("town/1", determinants=table)
    assert batch.billed == 4
    assert abs(proof.total.old - batch.total) <= Decimal("0.005") * len(list(batch.lines()))
