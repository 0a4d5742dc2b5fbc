"""Refilings that regroup charges, on a bill with 450 kWh in the 15 days before the change and 150 in the 15 after."""

import pytest

PERIOD = {"start": "2025-04-16", "end": "2025-05-16"}
USAGE = {"q": {"start": "2025-04-16T00:00", "every": "1 day", "values": [30] * 15 + [10] * 15}}
BOOK = "statements:\n  Rate: {unit: cents/kWh, values: {2025-04: 10, 2025-05: 20}}"
SECOND = "revision: 1\nsupersedes: 0\neffective: 2025-05-01\n"


def leaf(formulas, charges=None):
    """Formulas are parted by semicolons, and all are billed unless `charges` says otherwise."""
    lines = formulas.replace("COST", "sum(q) * 0.1 $/kWh").split("; ")
    charges = charges or ", ".join(line.partition(":")[0] for line in lines)
    return "inputs: {q: {unit: kWh, per: day}}\nformulas:\n  " + "\n  ".join(lines) + f"\ncharges: [{charges}]\n"


@pytest.mark.parametrize("formula", ["if sum(q) > 500 kWh then sum(q) * Rate else 0", "sum(q where q > 0) * Rate"])
def test_a_condition_is_explained_on_a_bill_that_straddles(book, formula):
    billing = book(leaf(f"E: {formula}"), book=BOOK).bill("town/1", USAGE, explain=True, **PERIOD)
    [line] = billing.bills[0].lines
    assert str(line.amount) == "75.00"
    worked = [row.substituted for row in line.working if row.formula]
    assert all("600 kWh > 500 kWh" in text for text in worked if text.startswith("if"))
    assert any("450 kWh" in text for text in worked)


def test_a_balance_that_is_renamed_without_was_is_not_paid_twice(book):
    def bank(name):
        return f"""
            inputs: {{Opening: {{unit: $}}}}
            formulas:
              Applied: min(previous({name}), $60)
              {name}: {{formula: previous({name}) - Applied, opening: Opening}}
            charges: [{{name: Applied, credit: yes}}]
        """.replace("\n            ", "\n")

    library = book(bank("Bank"), SECOND + bank("Pot"))
    billing = library.bill("town/1", {"Opening": 100}, start="2025-04-01", end="2025-07-01", monthly=True)
    assert [str(bill.total) for bill in billing.bills] == ["-60.00", "-40.00", "0.00"]


@pytest.mark.parametrize(
    ("formula", "title"),
    [
        ("block(sum(q), 400 kWh) * 1 $/kWh", "Over 400 kWh"),
        ("min(sum(q), 400 kWh) * 1 $/kWh", "First 400 kWh"),
        ("max(sum(q) - max(q), 0) * 1 $/kWh", "E"),
    ],
)
def test_a_lone_block_is_titled_by_its_limits(book, formula, title):
    [line] = book(leaf(f"E: {formula}")).bill("town/1", USAGE, **PERIOD).bills[0].lines
    assert [(part.title, part.key) for part in line.parts] == [(title, "")]
