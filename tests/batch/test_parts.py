"""A batch's table of parts says what each customer's own bill does."""

from decimal import Decimal

import polars as pl
import pytest

from leafwise.results.bill_csv import parts_csv

RATE = """
inputs: {kWh: {unit: kWh, min: 0}, voltage: {choices: [primary, secondary]}}
tables:
  Fee: {unit: $/month, per: voltage, values: {primary: 90, secondary: 20}}
statements:
  Primary_rider: {unit: cents/kWh, values: {2025-01-01: 1, 2025-04-11: 2}}
formulas:
  Customer: Fee[voltage]
  Energy: block(kWh, 0, 500 kWh) * 5.001 cents/kWh + block(kWh, 500 kWh) * 4.003 cents/kWh
  Rider: kWh * (if voltage = "primary" then Primary_rider else 1 cents/kWh)
  Floor: if kWh > 100 kWh then kWh * 1 cents/kWh else max($15 - billed(Energy), 0)
charges: [{name: Customer, section: Fixed}, {name: Energy, split: yes}, Rider, Floor]
information: [kWh, voltage]
"""
CUSTOMERS = {
    "customer": ["A", "B", "bad", "C"],
    "kWh": [700, 40, -1, 0],
    "voltage": ["primary", "secondary", "primary", "primary"],
}
SOUND = [
    (name, {"kWh": kwh, "voltage": voltage}) for name, kwh, voltage in zip(*CUSTOMERS.values(), strict=True) if kwh >= 0
]


@pytest.mark.parametrize("chunk_size", [1, 10])
def test_parts_and_split_lines_are_those_of_each_bill(book, tmp_path, chunk_size):
    library, parts = book(RATE), tmp_path / "parts.csv"
    batch = library.batch("town/1", customers=CUSTOMERS, month="2025-04", parts=parts, chunk_size=chunk_size, workers=1)
    billings = {name: library.bill("town/1", inputs, month="2025-04") for name, inputs in SOUND}
    assert parts.read_text().splitlines()[1:] == [
        f"{name},{row}" for name, billing in billings.items() for row in parts_csv(billing).splitlines()[1:]
    ]
    assert [(line.customer, line.charge, line.amount) for line in batch.lines()] == [
        (name, line.charge, line.amount) for name, billing in billings.items() for line in billing.bills[0].lines
    ]
    assert [(section.title, section.total) for section in batch.sections] == [("Fixed", 200)]


def test_parquet_holds_decimals(book, tmp_path):
    book(RATE).batch("town/1", customers=CUSTOMERS, month="2025-04", parts=tmp_path / "parts.parquet")
    rows = pl.read_parquet(tmp_path / "parts.parquet").filter(customer="A", charge="Energy")
    assert rows.select("part", "quantity", "rate", "amount").rows() == [
        ("block 1", 500, Decimal("0.05001"), Decimal("25.005")),
        ("block 2", 200, Decimal("0.04003"), Decimal("8.006")),
    ]
