"""The working shows what a customer would dispute."""

import pytest

DECLARATIONS = """
inputs:
  kWh_h: {unit: kWh, per: hour}
  Peaks: {type: time, per: event}
  Lamps: {per: lamp_type}
  size: {choices: [small, large]}
windows:
  peak: {hours: 16:00-21:00}
  called: {dates: Apr 2, hours: 17:00-19:00}
schedules:
  period: {on_peak: {hours: 16:00-21:00}, winter: {months: Jan}, off_peak: otherwise}
tables:
  Rate: {unit: cents/kWh, per: period, values: {on_peak: 20, winter: 77, off_peak: 10}}
  Fee: {unit: $, per: size, values: {small: 20, large: 77}}
  Lamp_rate: {unit: $, per: lamp_type, values: {LED: 6, mercury: 77}}
"""
HOURS = [1] * 768
HOURS[24 + 17], HOURS[24 + 18], HOURS[100] = 5, 4, 9
INPUTS = {
    "kWh_h": HOURS,
    "Peaks": {"first": "2025-04-02T17:00", "second": "2025-04-03T12:00"},
    "Lamps": {"LED": 10, "mercury": 0},
    "size": "small",
}


def working(book, formula):
    text = f"{DECLARATIONS}formulas:\n  A: $1.004\n  B: $2.004\n  C: >\n    {formula}\ncharges: [A, B, C]"
    library = book(text, book="billing_month: {days: 30}")
    [bill] = library.bill("town/1", INPUTS, start="2025-04-01", end="2025-05-03", explain=True).bills
    rows = bill.lines[-1].working
    cells = ((row.name, row.value, row.note or row.substituted, *map(": ".join, row.items)) for row in rows)
    return "\n".join(" | ".join(row) for row in cells)


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        ("sum(kWh_h where peak) * 1 $/kWh", "sum(kWh_h where peak) | 167 kWh | over 160 hours"),
        ("sum(kWh_h * Rate[period])", "over 768 hours, in which kWh_h adds up to 783 kWh"),
        ("sum(kWh_h * Rate[period])", "on_peak, 160 hours: 20 cents/kWh | off_peak, 608 hours: 10 cents/kWh"),
        ("max(demand(kWh_h) where peak) * 1 $/kW", "5 kW | the highest of 160 hours, at 2025-04-02 17:00"),
        ("sum(max(demand(kWh_h) per period) * 0 $/kW otherwise $0)", "off_peak: 9 kW at 2025-04-05 04:00"),
        ("mean(demand(kWh_h) where called) * 1 $/kW", "2025-04-02 17:00: 5 kW | 2025-04-02 18:00: 4 kW"),
        ("mean_of_highest(demand(kWh_h), 2) * 1 $/kW", "2025-04-05 04:00: 9 kW | 2025-04-02 17:00: 5 kW"),
        ("mean(demand(kWh_h) at Peaks) * 1 $/kW", "2025-04-02 17:00: 5 kW | 2025-04-03 12:00: 1 kW"),
        ("5% * billed(A, B)", "billed(A, B) | $3 | the lines as rounded | A: $1 | B: $2"),
        ("30 $/month", "bill_months | 1.06667 month | 32/30 of a month"),
        ("$30 * bill_days / 30 days", "$30 * 32 day / 30 days"),
        ("round(sum(kWh_h), 10 kWh) * 1 $/kWh", "780 kWh * 1 $/kWh"),
        ("tiers(sum(kWh_h), first 9 kWh at 1 $/kWh, rest at 2 $/kWh)", "tiers(783 kWh, first 9 kWh"),
        ("Fee[size] * 2", "$20 * 2"),
        ("sum(Lamps * Lamp_rate)", "LED: 10 * $6"),
    ],
)
def test_it_shows(book, formula, shown):
    assert shown in working(book, formula)


@pytest.mark.parametrize("formula", ["sum(kWh_h * Rate[period])", "Fee[size]", "sum(Lamps * Lamp_rate)"])
def test_it_lists_no_value_of_a_table_that_the_bill_did_not_use(book, formula):
    assert ": 77" not in working(book, formula).replace("$", "")


def test_a_branch_that_is_not_taken_is_not_worked(book):
    assert "highest" not in working(book, 'if size = "small" then $1 else max(demand(kWh_h)) * 1 $/kW')


def test_a_remark_is_not_written_as_an_equation(book, quick_cli):
    book("inputs: {q: {unit: kWh, per: hour}}\nformulas: {E: sum(q * 0.1 $/kWh)}\ncharges: [E]")
    _, printed = quick_cli("leafwise bill town/1 --month 2025-01 --set 'q={each: 1}' --explain")
    assert "│   over 744 hours, in which q adds up to 744 kWh" in printed
    assert "= over" not in printed
