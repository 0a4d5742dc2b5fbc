"""Eight real bills, each of which is a leaf in real_bills/real and a table in real_bills/tables."""

import csv
from pathlib import Path

import pytest

import leafwise

FOLDER = Path(__file__).with_name("real_bills")
TABLES = sorted((FOLDER / "tables").glob("*.csv"))


@pytest.fixture(scope="module")
def bills():
    library = leafwise.load(FOLDER / "real")
    return {table.stem: library.audit(f"real/{table.stem}", bills=table).bills[0] for table in TABLES}


def test_each_leaf_gives_the_lines_of_its_example():
    assert leafwise.load().check(FOLDER / "real", strict=True).passed


def test_66_of_71_lines_match_and_the_audit_shows_the_other_five(bills):
    lines = {(leaf, line.charge): str(line.difference) for leaf, bill in bills.items() for line in bill.lines}
    assert (len(bills), len(lines)) == (8, 71)
    assert {line: difference for line, difference in lines.items() if difference != "0.00"} == {
        ("bge-gas", "Supplier_State_Tax"): "0.01",
        ("comed", "Supply"): "0.01",
        ("consumers-energy", "Gas_Surcharges"): "0.01",
        ("national-grid-ma", "Off_Peak_Distribution"): "0.02",
        ("national-grid-ma", "Transmission"): "-0.01",
    }


def test_those_five_lines_are_all_that_the_totals_differ_by(bills):
    assert {bill.remainder for bill in bills.values()} == {0}
    assert sum(bill.passed for bill in bills.values()) == 4


def test_the_figures_are_those_of_the_source(bills, shared):
    with (shared / "data/bills/lines.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["basis"] in ("printed", "inferred")]
    for leaf, bill in bills.items():
        expected = [(row["billed"], row["recomputed"]) for row in rows if row["bill"].startswith(leaf)]
        assert [(str(line.billed), str(line.computed)) for line in bill.lines] == expected
