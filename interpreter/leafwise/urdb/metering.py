"""Adds the input kWh_h under the record's metering rule, with the energy charge, fuel adjustment and any credit."""

from fractions import Fraction

from leafwise.urdb.billing_demand import BillingDemand
from leafwise.urdb.calendars import by_month
from leafwise.urdb.energy_charges import EnergyPricer, sum_by_period
from leafwise.urdb.export_credits import NET_ENERGY, ExportCredit, MeteringRule
from leafwise.urdb.rate_structures import MONTHS, RateStructure, read_energy
from leafwise.urdb.record import Record
from leafwise.urdb.revision_builder import RevisionBuilder
from leafwise.values.numbers import full_text

_RULES = {
    "Net Metering": MeteringRule.NET_METERING,
    "Net Billing Hourly": MeteringRule.NET_HOURLY,
    "Net Billing Instantaneous": MeteringRule.NET_INSTANTANEOUS,
    "Buy All Sell All": MeteringRule.SELL_ALL,
}


def add_energy(record: Record, builder: RevisionBuilder, demand: BillingDemand) -> None:
    structure = read_energy(record, builder)
    rule = _rule(record, structure)
    _add_meter(builder, rule)
    netted = rule is not None and rule.nets_the_bill
    bought = "max(kWh_h, 0 kWh)" if rule in (MeteringRule.NET_HOURLY, MeteringRule.NET_INSTANTANEOUS) else "kWh_h"
    if structure is None:
        assumed = builder.assume(record.root, "the record has no energy rates, so energy is taken to be free")
        builder.charge("Energy_Charge", "sum(kWh_h) * 0 $/kWh", assumed=assumed)
    else:
        energy = sum_by_period(builder, structure, bought)
        if netted:
            energy = f"max({builder.formula(NET_ENERGY, energy)}, 0 kWh)"
        builder.charge("Energy_Charge", EnergyPricer(builder, structure, demand, "Energy").cost(energy))
    _add_fuel(record, builder, bought, netted=netted)
    if structure and rule:
        ExportCredit(builder, structure, demand, rule).add()


def _rule(record: Record, structure: RateStructure | None) -> MeteringRule | None:
    rule_field, legacy_flag = record.take("dgrules"), record.take("usenetmetering")
    if structure is None:
        return None
    if rule_field:
        return rule_field.choice(_RULES)
    if legacy_flag and legacy_flag.boolean:
        return MeteringRule.BUY_IS_SELL
    if structure.sells:
        # A record that sells and says it is not net metered can only be selling its exports as they come.
        return MeteringRule.NET_HOURLY if legacy_flag else MeteringRule.UNSTATED
    return None


def _add_meter(builder: RevisionBuilder, rule: MeteringRule | None) -> None:
    rule_note = f"The record's rule is {rule.value}." if rule else "The record has no rule for exports."
    if rule in (None, MeteringRule.SELL_ALL):
        description = f"Energy used in each hour, with no generation taken off. {rule_note}"
        builder.input("kWh_h", unit="kWh", per="hour", min="0", description=description)
    else:
        description = f"Energy used in each hour, less exports. {rule_note}"
        builder.input("kWh_h", unit="kWh", per="hour", description=description)


def _add_fuel(record: Record, builder: RevisionBuilder, bought: str, *, netted: bool) -> None:
    entries = builder.monthly(record.take("fueladjustmentsmonthly"))
    prices = [entries[month].number if month in entries else Fraction(0) for month in MONTHS]
    if any(prices):
        is_constant = len(set(prices)) == 1
        price = f"{full_text(prices[0])} $/kWh" if is_constant else by_month(builder, "Fuel_Rate", prices, "$/kWh")
        builder.charge("Fuel_Adjustment", f"sum({bought} * {price})", when="sum(kWh_h) > 0 kWh" if netted else "")
