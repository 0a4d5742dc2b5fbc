"""A slip of typing draws a hint that, followed to the letter, mends it."""

import pytest

from leafwise import LeafwiseError


def hints(library, **inputs):
    with pytest.raises(LeafwiseError) as caught:
        library.bill("town/1", inputs, month="2025-01")
    return [finding.hint for finding in caught.value.diagnostics]


def test_a_tax_on_a_monthly_charge_is_pointed_to_billed(book):
    leaf = "formulas: {Basic: 20 $/month, Fee: $5, Tax: 4%% * (%s + Fee)}\ncharges: [Basic, Fee, Tax]"
    assert "billed(Basic)" in hints(book(leaf % "Basic"))[0]
    assert book(leaf % "billed(Basic)").bill("town/1", month="2025-01").total == 26


def test_a_name_with_a_space_is_never_offered_as_a_mend(book):
    offered = hints(book("formulas: {Basic Charge: $5}\ncharges: [Basic_Charge]"))
    assert "rename 'Basic Charge' to Basic_Charge" in offered


@pytest.mark.parametrize(
    ("typed", "shown"), [("12,400", "'12400'"), ("1,250.5 MWh", "'1250.5 MWh'"), ("1,5", "3000.5")]
)
def test_a_number_with_commas_is_shown_without_them_only_if_they_group_thousands(book, typed, shown):
    library = book("inputs: {kWh: {unit: kWh}}\nformulas: {Energy: kWh * 1 $/kWh}\ncharges: [Energy]")
    assert shown in hints(library, kWh=typed)[0]


ENERGY = "inputs: {kWh: {unit: kWh}}\nformulas: {Energy: kWh * 7.215 cents/kWh}\ncharges: [Energy]"


def test_typical_usages_that_were_split_at_thousands_separators_are_refused(book):
    library = book(ENERGY)
    with pytest.raises(LeafwiseError, match="thousands separators"):
        library.compare(["town/1", "town/1@0"], vary={"kWh": ["500", "1", "500", "2", "500"]}, month="2025-01")
    assert len(library.compare(["town/1", "town/1@0"], vary={"kWh": [500, 50, 250]}, month="2025-01").rows) == 3


def test_solving_for_a_charge_shows_how_to_name_its_own_rate(book, tmp_path):
    (tmp_path / "class.csv").write_text("charge,quantity\nEnergy,1000\n")
    with pytest.raises(LeafwiseError) as caught:
        book(ENERGY).revenue("town/1@0", determinants=tmp_path / "class.csv", solve="Energy", target="80")
    assert "`Energy_rate: 7.215 cents/kWh`" in caught.value.diagnostics[0].hint
