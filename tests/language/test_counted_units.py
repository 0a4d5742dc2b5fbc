"""Things that a book counts, and labels that a count leaves out."""

from decimal import Decimal

import pytest

import leafwise
from made_up import amounts, codes

LAMPS = """
inputs:
  Lamps: {unit: lamp, per: kind, min: 0, unlisted: 0}
  Poles: {unit: pole, default: 2 poles}
tables:
  Rate: {unit: $/lamp-month, per: kind, values: {led: 8, sodium: 11, mercury: 14}}
formulas:
  Lighting: sum(Lamps * Rate)
  Rental: Poles * 3 $/pole-month
charges: [Lighting, Rental]
"""


@pytest.mark.parametrize(
    ("lamps", "amount"), [({"sodium": "10 lamps"}, "110.00"), ({"mercury": 1, "LED": 2}, "30.00"), (0, "0.00")]
)
def test_a_label_that_is_left_out_is_zero(book, lamps, amount):
    billing = book(LAMPS, book="units: [lamp, pole]").bill("town/1", {"Lamps": lamps}, month="2025-04")
    assert amounts(billing) == [("Lighting", 0, amount), ("Rental", 0, "6.00")]


def test_so_it_is_in_a_batch(book, tmp_path):
    (tmp_path / "towns.csv").write_text("customer,Lamps[led],Lamps[mercury]\nA,2,1\nB,10,0\n")
    batch = book(LAMPS, book="units: [lamp, pole]").batch("town/1", customers=tmp_path / "towns.csv", month="2025-04")
    assert batch.total == Decimal(30 + 80 + 12)


@pytest.mark.parametrize(
    ("leaf", "lamps", "code"),
    [
        (LAMPS, {"sodum": 10}, "label-mismatch"),
        (LAMPS, 10, "label-mismatch"),
        (LAMPS.replace(", unlisted: 0", ""), {"sodium": 10}, "label-mismatch"),
        (LAMPS.replace("Poles * 3 $/pole", "Poles * 3 $/lamp"), {"led": 1}, "not-money"),
        (LAMPS.replace("default: 2 poles", "unlisted: 0"), {"led": 1}, "bad-value"),
    ],
)
def test_a_slip_in_a_count_is_still_an_error(book, leaf, lamps, code):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        book(leaf, book="units: [lamp, pole]").bill("town/1", {"Lamps": lamps}, month="2025-04")
    assert codes(caught, "error") == [code]
