"""Determinants under two made-up revisions that charge by different units."""

import pytest

from leafwise import LeafwiseError

PROPOSED = "revision: 1\nsupersedes: 0\nstatus: proposed\neffective: 2027-01-01\n"
LEAF = """inputs:
  use: {unit: kWh}
formulas:
  Customer: 9 $/month
  Energy: use * 0.10 $/kWh
charges: [Customer, Energy]
"""
IN_MWH = LEAF.replace("unit: kWh", "unit: MWh")
BY_THE_DAY = LEAF.replace("9 $/month", "0.30 $/day * bill_days")


def prove(book, tmp_path, new, rows):
    (tmp_path / "class.csv").write_text("charge,quantity,unit,new_quantity\n" + rows, encoding="utf-8")
    return book(LEAF, PROPOSED + new).revenue("town/1@0", "town/1@1", determinants=tmp_path / "class.csv")


@pytest.mark.parametrize("new", [IN_MWH, BY_THE_DAY])
def test_a_quantity_with_no_unit_is_never_read_in_two(book, tmp_path, new):
    with pytest.raises(LeafwiseError) as caught:
        prove(book, tmp_path, new, "Customer,100,,\nEnergy,50000,,\n")
    assert [finding.code for finding in caught.value.diagnostics] == ["ambiguous-unit"]


@pytest.mark.parametrize(
    ("new", "rows", "total"),
    [
        (IN_MWH, "Customer,100,,\nEnergy,50000,kWh,\n", 5900),
        (BY_THE_DAY, "Customer,100,,3100\nEnergy,50000,,\n", 5930),
    ],
)
def test_a_unit_or_a_proposed_quantity_settles_it(book, tmp_path, new, rows, total):
    proof = prove(book, tmp_path, new, rows)
    assert (proof.old, proof.new, proof.total.old, proof.total.new) == ("town/1@0", "town/1@1", 5900, total)
