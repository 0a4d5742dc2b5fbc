"""Charges on demand: flat, by time of use, coincident and reactive."""

from dataclasses import replace

from leafwise.urdb.billing_demand import Peaks
from leafwise.urdb.calendars import across_seasons, season, window_of
from leafwise.urdb.draft import Draft
from leafwise.urdb.rate_structures import RatePeriod, Slot, Structure, Tier, named, read_demand
from leafwise.urdb.record import Record
from leafwise.urdb.tiers import Ladder, bracketed, price_in
from leafwise.urdb.yaml_writer import digits


def add_demand(record: Record, draft: Draft, peaks: Peaks) -> None:
    if flat := read_demand(record, draft, "flatdemandstructure", ("flatdemandmonths",), "flatdemandunit"):
        _flat(draft, flat, peaks)
    schedules = ("demandweekdayschedule", "demandweekendschedule")
    if timed := read_demand(record, draft, "demandratestructure", schedules, "demandrateunit"):
        _time_of_use(draft, timed, peaks)
    if shared := read_demand(
        record, draft, "coincidentratestructure", ("coincidentrateschedule",), "coincidentrateunit"
    ):
        _coincident(draft, shared, peaks)
    _reactive(record, draft, peaks)


def _priced(structure: Structure) -> list[RatePeriod]:
    return [period for period in structure.periods if not period.is_free]


def _cost(draft: Draft, structure: Structure, period: RatePeriod, kind: str, amount: str) -> str:
    power = structure.unit.power
    price = price_in(f"$/{power}-{'day' if structure.unit.daily else 'month'}")
    name = f"{period.name.title()}_{kind}".strip("_")
    ladder = Ladder(draft, name, amount, power, lambda tier: f"{digits(tier.limit or 0)} {power}", price)
    return ladder.cost(period.tiers)


def _for_the_bill(draft: Draft, structure: Structure, cost: str) -> tuple[str, str]:
    """The formula, and what it assumes."""
    if not structure.unit.daily:
        return cost, ""
    reading = f"{structure.value.path} is priced daily, which is read as the bill's demand for each of the bill's days"
    return f"{bracketed(cost)} * bill_days", draft.assume(structure.value, reading)


def _add_seasonal(draft: Draft, name: str, structure: Structure, costs: dict[RatePeriod, str], straddling: str) -> None:
    seasons = {period: season(draft, period.months) for period in costs}
    terms = (f"share({seasons[each]}) * {bracketed(cost)}" if seasons[each] else cost for each, cost in costs.items())
    formula, assumed = _for_the_bill(draft, structure, "\n+ ".join(terms))
    draft.charge(f"{name}_Charge", across_seasons(draft, name, formula, costs, straddling), assumed=assumed)


def _flat(draft: Draft, structure: Structure, peaks: Peaks) -> None:
    alike: dict[tuple[Tier, ...], frozenset[Slot]] = {}
    for period in structure.periods:
        alike[period.tiers] = alike.get(period.tiers, frozenset()) | period.slots
    structure = replace(structure, periods=named(list(alike.items())))
    amount = peaks.billed(structure.unit.power, structure.value)
    costs = {period: _cost(draft, structure, period, "Demand", amount) for period in _priced(structure)}
    straddling = "The whole bill's peak is priced in each season, and the amounts are weighted by days."
    _add_seasonal(draft, "Demand", structure, costs, straddling)


def _time_of_use(draft: Draft, structure: Structure, peaks: Peaks) -> None:
    costs = {}
    for period in _priced(structure):
        stem = period.name.title() or "Peak"
        amount = peaks.billed(structure.unit.power, structure.value, window_of(draft, period), stem)
        costs[period] = _cost(draft, structure, period, "TOU_Demand", amount)
    straddling = "Each season's periods have peaks of their own, and the amounts are weighted by days."
    _add_seasonal(draft, "TOU_Demand", structure, costs, straddling)


def _coincident(draft: Draft, structure: Structure, peaks: Peaks) -> None:
    description = "When the utility's system peaked, as in {2018-07: 2018-07-17T16:00}. Optional."
    moment = draft.input("system_peak", type="time", description=description)
    load = peaks.load(structure.unit.power, structure.value)
    amount = draft.formula("Coincident_Demand", f"max({load} at {moment}, 0 kW)")
    terms, free = [], f"0 $/{'day' if structure.unit.daily else 'month'}"
    for period in _priced(structure):
        cost = _cost(draft, structure, period, "Coincident_Demand", amount)
        window = window_of(draft, period, "coincident_")
        terms.append(f"(if {window} at {moment} then {cost} else {free})" if window else cost)
    formula, assumed = _for_the_bill(draft, structure, "\n+ ".join(terms))
    priced = draft.formula("Coincident_Cost", formula, assumed=assumed)
    lacking = "the coincident demand charge is left out"
    draft.needs(structure.value, f"the input {moment}", lacking)
    nothing = "$0" if structure.unit.daily else free
    draft.charge("Coincident_Charge", draft.given_or(moment, priced, "No_Coincident_Charge", nothing, f"{lacking}."))


def _reactive(record: Record, draft: Draft, peaks: Peaks) -> None:
    if not (price := record.amount("demandreactivepowercharge")):
        return
    meter = peaks.meter("kVARh", "Reactive energy. Optional.")
    lacking = f"the reactive power charge of {digits(price.number)} $/kVAR is left out"
    draft.needs(price, f"the input {meter}", lacking)
    assumed = "all of the highest kVAR is billed. The record does not say how much is free, as some often is."
    highest = draft.formula("Peak_kVAR", f"max(max(demand({meter})), 0 kVAR)", assumed=assumed)
    draft.formula("Reactive_Demand", draft.given_or(meter, highest, "No_Reactive_Demand", "0 kVAR", f"{lacking}."))
    draft.charge("Reactive_Charge", f"Reactive_Demand * {digits(price.number)} $/kVAR-month")
