"""Charges on demand: flat, by time of use, coincident and reactive."""

from dataclasses import replace
from fractions import Fraction

from leafwise.urdb.billing_demand import BillingDemand
from leafwise.urdb.calendars import across_seasons, period_window, season
from leafwise.urdb.rate_structures import RatePeriod, RateStructure, RateTier, Slot, name_periods, read_demand
from leafwise.urdb.record import Record
from leafwise.urdb.revision_builder import RevisionBuilder
from leafwise.urdb.tiers import TierPricer, bracketed, price_in
from leafwise.values.numbers import full_text


def add_demand(record: Record, builder: RevisionBuilder, demand: BillingDemand) -> None:
    if flat := read_demand(record, builder, "flatdemandstructure", ("flatdemandmonths",), "flatdemandunit"):
        _flat(builder, flat, demand)
    schedules = ("demandweekdayschedule", "demandweekendschedule")
    if timed := read_demand(record, builder, "demandratestructure", schedules, "demandrateunit"):
        _time_of_use(builder, timed, demand)
    schedule = ("coincidentrateschedule",)
    if coincident := read_demand(record, builder, "coincidentratestructure", schedule, "coincidentrateunit"):
        _coincident(builder, coincident, demand)
    _reactive(record, builder, demand)


def _priced_periods(structure: RateStructure) -> list[RatePeriod]:
    return [period for period in structure.periods if not period.is_free]


def _cost(builder: RevisionBuilder, structure: RateStructure, period: RatePeriod, kind: str, amount: str) -> str:
    power = structure.unit.power
    price = price_in(f"$/{power}-{'day' if structure.unit.daily else 'month'}")
    name = f"{period.name.title()}_{kind}".strip("_")

    def limit(tier: RateTier) -> str:
        return f"{full_text(tier.limit or Fraction())} {power}"

    return TierPricer(builder, name, amount, power, limit, price).cost(period.tiers)


def _for_the_bill(builder: RevisionBuilder, structure: RateStructure, cost: str) -> tuple[str, str]:
    """The formula for a whole bill's cost, and the text of its `assumed`, which is empty unless the price is daily."""
    if not structure.unit.daily:
        return cost, ""
    assumption = (
        f"{structure.value.path} is priced daily, which is read as the bill's demand for each of the bill's days"
    )
    return f"{bracketed(cost)} * bill_days", builder.assume(structure.value, assumption)


def _add_seasonal(
    builder: RevisionBuilder, name: str, structure: RateStructure, costs: dict[RatePeriod, str], straddle_warning: str
) -> None:
    terms = []
    for period, cost in costs.items():
        window = season(builder, period.months)
        terms.append(f"share({window}) * {bracketed(cost)}" if window else cost)
    formula, assumed = _for_the_bill(builder, structure, "\n+ ".join(terms))
    builder.charge(f"{name}_Charge", across_seasons(builder, name, formula, costs, straddle_warning), assumed=assumed)


def _flat(builder: RevisionBuilder, structure: RateStructure, demand: BillingDemand) -> None:
    slots_by_tiers: dict[tuple[RateTier, ...], frozenset[Slot]] = {}
    for period in structure.periods:
        slots_by_tiers[period.tiers] = slots_by_tiers.get(period.tiers, frozenset()) | period.slots
    structure = replace(structure, periods=name_periods(list(slots_by_tiers.items())))
    amount = demand.billed(structure.unit.power, structure.value)
    costs = {period: _cost(builder, structure, period, "Demand", amount) for period in _priced_periods(structure)}
    straddle_warning = "The whole bill's peak is priced in each season, and the amounts are weighted by days."
    _add_seasonal(builder, "Demand", structure, costs, straddle_warning)


def _time_of_use(builder: RevisionBuilder, structure: RateStructure, demand: BillingDemand) -> None:
    costs = {}
    for period in _priced_periods(structure):
        stem = period.name.title() or "Peak"
        amount = demand.billed(structure.unit.power, structure.value, period_window(builder, period), stem)
        costs[period] = _cost(builder, structure, period, "TOU_Demand", amount)
    straddle_warning = "Each season's periods have peaks of their own, and the amounts are weighted by days."
    _add_seasonal(builder, "TOU_Demand", structure, costs, straddle_warning)


def _coincident(builder: RevisionBuilder, structure: RateStructure, demand: BillingDemand) -> None:
    description = "When the utility's system peaked, as in {2018-07: 2018-07-17T16:00}. Optional."
    peak_time = builder.input("system_peak", type="time", description=description)
    load = demand.load(structure.unit.power, structure.value)
    amount = builder.formula("Coincident_Demand", f"max({load} at {peak_time}, 0 kW)")
    terms = []
    zero_cost = f"0 $/{'day' if structure.unit.daily else 'month'}"
    for period in _priced_periods(structure):
        cost = _cost(builder, structure, period, "Coincident_Demand", amount)
        window = period_window(builder, period, "coincident_")
        terms.append(f"(if {window} at {peak_time} then {cost} else {zero_cost})" if window else cost)
    formula, assumed = _for_the_bill(builder, structure, "\n+ ".join(terms))
    priced = builder.formula("Coincident_Cost", formula, assumed=assumed)
    effect = "the coincident demand charge is left out"
    builder.needs(structure.value, f"the input {peak_time}", effect)
    zero_charge = "$0" if structure.unit.daily else zero_cost
    formula = builder.given_or(peak_time, priced, "No_Coincident_Charge", zero_charge, f"{effect}.")
    builder.charge("Coincident_Charge", formula)


def _reactive(record: Record, builder: RevisionBuilder, demand: BillingDemand) -> None:
    if not (price := record.amount("demandreactivepowercharge")):
        return
    meter = demand.meter("kVARh", "Reactive energy. Optional.")
    effect = f"the reactive power charge of {full_text(price.number)} $/kVAR is left out"
    builder.needs(price, f"the input {meter}", effect)
    assumed = "all of the highest kVAR is billed. The record does not say how much is free, as some often is."
    highest = builder.formula("Peak_kVAR", f"max(max(demand({meter})), 0 kVAR)", assumed=assumed)
    builder.formula("Reactive_Demand", builder.given_or(meter, highest, "No_Reactive_Demand", "0 kVAR", f"{effect}."))
    builder.charge("Reactive_Charge", f"Reactive_Demand * {full_text(price.number)} $/kVAR-month")
