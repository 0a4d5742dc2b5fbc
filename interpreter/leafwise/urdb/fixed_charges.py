"""Charges that do not vary with use: fixed charges, and minimums by the day, month or year."""

from fractions import Fraction

from leafwise.books.yaml_writer import Inline
from leafwise.urdb.record import Record, RecordValue
from leafwise.urdb.revision_builder import RevisionBuilder
from leafwise.values.numbers import full_text

_TIME_UNITS = {"$/month": "month", "$/day": "day", "$/year": "year"}


def _time_unit(builder: RevisionBuilder, amount: RecordValue, unit: RecordValue | None) -> str:
    if unit:
        return unit.choice(_TIME_UNITS)
    builder.assume_on_every_bill(amount, f"{amount.path} has no unit, so it is taken to be in $/month")
    return "month"


def _for_the_bill(amount: Fraction, time_unit: str) -> str:
    return f"{full_text(amount)} $/{time_unit}" + (" * bill_days" if time_unit == "day" else "")


def add_fixed(record: Record, builder: RevisionBuilder) -> None:
    first_meter, extra_meter = record.amount("fixedchargefirstmeter"), record.amount("fixedchargeeaaddl")
    unit, legacy = record.take("fixedchargeunits"), record.amount("fixedmonthlycharge")
    if first_meter:
        time_unit = _time_unit(builder, first_meter, unit)
        builder.charge("Fixed_Charge", _for_the_bill(first_meter.number, time_unit))
        if legacy and (legacy.number, "month") != (first_meter.number, time_unit):
            builder.leave_out(legacy, f"it is {legacy.text}, and {first_meter.path} replaces it")
    elif legacy:
        builder.charge("Fixed_Charge", _for_the_bill(legacy.number, "month"))
    if extra_meter:
        meters = builder.input("additional_meters", min="0", default="0", description="Meters beyond the first.")
        price = _for_the_bill(extra_meter.number, _time_unit(builder, extra_meter, unit))
        builder.charge("Additional_Meter_Charge", f"{meters} * {price}", when=f"{meters} > 0")


def add_minimums(record: Record, builder: RevisionBuilder) -> None:
    """Add the minimum charges. Call this after all other charges, since a minimum tops up the lines before it."""
    minimum, unit = record.amount("mincharge"), record.take("minchargeunits")
    minimums = {_time_unit(builder, minimum, unit): minimum} if minimum else {}
    for name, time_unit in ("minmonthlycharge", "month"), ("annualmincharge", "year"):
        legacy = record.amount(name)
        if legacy and time_unit not in minimums:
            minimums[time_unit] = legacy
        elif legacy and legacy.number != minimums[time_unit].number:
            builder.leave_out(legacy, f"it is {legacy.text}, and {minimums[time_unit].path} replaces it")
    floors = [f"{full_text(value.number)} $/{per} * bill_{per}s" for per, value in minimums.items() if per != "year"]
    if floors:
        builder.formula("Minimum_Bill", floors[0] if len(floors) == 1 else f"max({', '.join(floors)})")
        builder.formula("Subtotal", f"billed({', '.join(builder.charges)})")
        builder.charge("Minimum_Charge", "Minimum_Bill - Subtotal", when="Subtotal < Minimum_Bill")
    if annual := minimums.get("year"):
        assumption = f"{annual.path} is settled on the bill that holds December 31, over that bill and the 11 before"
        builder.formula("Bill_Total", f"billed({', '.join(builder.charges)})")
        shortfall = f"{full_text(annual.number)} $/year * 1 year - sum(Bill_Total over last 12 bills)"
        builder.formula("Annual_Shortfall", f"max({shortfall}, $0)")
        builder.needs(annual, "a whole year of kWh_h", "the annual minimum is left out")
        builder.charge(
            "Annual_Minimum_Charge",
            "Annual_Shortfall otherwise $0",
            when=f"any({builder.window('year_end', Inline({'dates': 'Dec 31'}))})",
            assumed=builder.assume(annual, assumption),
        )
