"""Charges that do not vary with use: fixed charges, and minimums by the day, month or year."""

from fractions import Fraction

from leafwise.urdb.draft import Draft
from leafwise.urdb.record import Record, RecordValue
from leafwise.urdb.yaml_writer import Inline, digits

_SPANS = {"$/month": "month", "$/day": "day", "$/year": "year"}


def _span(draft: Draft, amount: RecordValue, unit: RecordValue | None) -> str:
    if unit:
        return unit.choice(_SPANS)
    draft.caveat(amount, f"{amount.path} has no unit, so it is taken to be in $/month")
    return "month"


def _for_the_bill(amount: Fraction, span: str) -> str:
    return f"{digits(amount)} $/{span}" + (" * bill_days" if span == "day" else "")


def add_fixed(record: Record, draft: Draft) -> None:
    first, further = record.amount("fixedchargefirstmeter"), record.amount("fixedchargeeaaddl")
    unit, older = record.take("fixedchargeunits"), record.amount("fixedmonthlycharge")
    if first:
        span = _span(draft, first, unit)
        draft.charge("Fixed_Charge", _for_the_bill(first.number, span))
        if older and (older.number, "month") != (first.number, span):
            draft.leave_out(older, f"it is {older.text}, and {first.path} replaces it")
    elif older:
        draft.charge("Fixed_Charge", _for_the_bill(older.number, "month"))
    if further:
        meters = draft.input("additional_meters", min="0", default="0", description="Meters beyond the first.")
        price = _for_the_bill(further.number, _span(draft, further, unit))
        draft.charge("Additional_Meter_Charge", f"{meters} * {price}", when=f"{meters} > 0")


def add_minimums(record: Record, draft: Draft) -> None:
    """Last, since a minimum tops up all the lines before it."""
    stated, unit = record.amount("mincharge"), record.take("minchargeunits")
    minimums = {_span(draft, stated, unit): stated} if stated else {}
    for name, span in ("minmonthlycharge", "month"), ("annualmincharge", "year"):
        if (older := record.amount(name)) and minimums.setdefault(span, older).number != older.number:
            draft.leave_out(older, f"it is {older.text}, and {minimums[span].path} replaces it")
    floors = [f"{digits(value.number)} $/{span} * bill_{span}s" for span, value in minimums.items() if span != "year"]
    if floors:
        draft.formula("Minimum_Bill", floors[0] if len(floors) == 1 else f"max({', '.join(floors)})")
        draft.formula("Subtotal", f"billed({', '.join(draft.charges)})")
        draft.charge("Minimum_Charge", "Minimum_Bill - Subtotal", when="Subtotal < Minimum_Bill")
    if annual := minimums.get("year"):
        reading = f"{annual.path} is settled on the bill that holds December 31, over that bill and the 11 before"
        draft.formula("Bill_Total", f"billed({', '.join(draft.charges)})")
        draft.formula(
            "Annual_Shortfall", f"max({digits(annual.number)} $/year * 1 year - sum(Bill_Total over last 12 bills), $0)"
        )
        draft.needs(annual, "a whole year of kWh_h", "the annual minimum is left out")
        draft.charge(
            "Annual_Minimum_Charge",
            "Annual_Shortfall otherwise $0",
            when=f"any({draft.window('year_end', Inline({'dates': 'Dec 31'}))})",
            assumed=draft.assume(annual, reading),
        )
