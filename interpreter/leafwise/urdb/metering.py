"""What the metering rule makes of kWh_h: the energy charge, the fuel adjustment and any credit."""

from fractions import Fraction

from leafwise.urdb.billing_demand import Peaks
from leafwise.urdb.calendars import by_month
from leafwise.urdb.draft import Draft
from leafwise.urdb.energy_charges import Pricing, totalled
from leafwise.urdb.export_credits import NET_ENERGY, Exports, Rule
from leafwise.urdb.rate_structures import MONTHS, Structure, read_energy
from leafwise.urdb.record import Record
from leafwise.urdb.yaml_writer import digits

_RULES = {
    "Net Metering": Rule.NET_METERING,
    "Net Billing Hourly": Rule.NET_HOURLY,
    "Net Billing Instantaneous": Rule.NET_INSTANTANEOUS,
    "Buy All Sell All": Rule.SELL_ALL,
}


def add_energy(record: Record, draft: Draft, peaks: Peaks) -> None:
    structure = read_energy(record, draft)
    rule = _rule(record, structure)
    _add_meter(draft, rule)
    netted = rule is not None and rule.nets_the_bill
    bought = "max(kWh_h, 0 kWh)" if rule in (Rule.NET_HOURLY, Rule.NET_INSTANTANEOUS) else "kWh_h"
    if structure is None:
        assumed = draft.assume(record.whole, "the record has no energy rates, so energy is taken to be free")
        draft.charge("Energy_Charge", "sum(kWh_h) * 0 $/kWh", assumed=assumed)
    else:
        energy = totalled(draft, structure, bought)
        energy = f"max({draft.formula(NET_ENERGY, energy)}, 0 kWh)" if netted else energy
        draft.charge("Energy_Charge", Pricing(draft, structure, peaks, "Energy").cost(energy))
    _add_fuel(record, draft, bought, netted=netted)
    if structure and rule:
        Exports(draft, structure, peaks, rule).add()


def _rule(record: Record, structure: Structure | None) -> Rule | None:
    stated, older = record.take("dgrules"), record.take("usenetmetering")
    if structure is None:
        return None
    if stated:
        return stated.choice(_RULES)
    if older and older.truth:
        return Rule.BUY_IS_SELL
    if structure.sells:
        # A record that sells and says it is not net metered can only be selling its exports as they come.
        return Rule.NET_HOURLY if older else Rule.UNSTATED
    return None


def _add_meter(draft: Draft, rule: Rule | None) -> None:
    ruling = f"The record's rule is {rule.value}." if rule else "The record has no rule for exports."
    if rule in (None, Rule.SELL_ALL):
        description = f"Energy used in each hour, with no generation taken off. {ruling}"
        draft.input("kWh_h", unit="kWh", per="hour", min="0", description=description)
    else:
        draft.input("kWh_h", unit="kWh", per="hour", description=f"Energy used in each hour, less exports. {ruling}")


def _add_fuel(record: Record, draft: Draft, bought: str, *, netted: bool) -> None:
    stated = draft.monthly(record.take("fueladjustmentsmonthly"))
    prices = [stated[month].number if month in stated else Fraction(0) for month in MONTHS]
    if any(prices):
        price = f"{digits(prices[0])} $/kWh" if len(set(prices)) == 1 else by_month(draft, "Fuel_Rate", prices, "$/kWh")
        draft.charge("Fuel_Adjustment", f"sum({bought} * {price})", when="sum(kWh_h) > 0 kWh" if netted else "")
