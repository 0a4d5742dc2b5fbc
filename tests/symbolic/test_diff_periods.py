"""`diff` of a formula whose calendar period is changed."""

import pytest


@pytest.mark.parametrize("formula", ["2 * Price", "previous(Price)"])
@pytest.mark.parametrize(("old", "new"), [("month", "quarter"), ("quarter", "year")])
def test_a_changed_period_has_a_witness_with_two_values(book, old, new, formula):
    def leaf(every):
        return f"inputs: {{Price: {{unit: $/kWh}}}}\nformulas:\n  Factor: {{every: {every}, formula: {formula}}}\n"

    library = book(leaf(old), "revision: 1\nsupersedes: 0\neffective: 2021-01-01\n" + leaf(new))
    [change] = library.diff("town/1@0", "town/1@1").formulas
    assert change.verdict == "changed"
    witness = change.witness
    before, after = (
        library.evaluate(ref, "Factor", witness.inputs, start=witness.start, end=witness.end).values["Factor"].exact
        for ref in ("town/1@0", "town/1@1")
    )
    assert before != after
