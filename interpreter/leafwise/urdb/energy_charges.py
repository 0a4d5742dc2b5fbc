"""Formulas for the cost of energy at a rate structure's prices, by period and by tier."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from leafwise.books.yaml_writer import Commented, Yaml
from leafwise.urdb.billing_demand import BillingDemand
from leafwise.urdb.calendars import across_seasons, add_schedule
from leafwise.urdb.rate_structures import RatePeriod, RateStructure, RateTier
from leafwise.urdb.revision_builder import RevisionBuilder
from leafwise.urdb.tiers import TierPricer, is_nested, price_in
from leafwise.values.numbers import full_text


def sum_by_period(builder: RevisionBuilder, structure: RateStructure, series: str) -> str:
    """The formula for a series' sum in each period."""
    return f"sum({series} per {add_schedule(builder, structure)})" if len(structure.periods) > 1 else f"sum({series})"


@dataclass(frozen=True)
class EnergyPricer:
    builder: RevisionBuilder
    structure: RateStructure
    demand: BillingDemand
    name: str
    """The stem of the names of the formulas and tables, such as Energy."""

    def cost(self, energy: str) -> str:
        """The formula for the cost of `energy`, which has a value for each period, none of them negative."""
        builder, periods, name = self.builder, self.structure.periods, self.name
        self._warn_of_mixed_units()
        if len(periods) == 1:
            return self._tier_pricer(name, builder.formula(name, energy)).cost(periods[0].tiers)
        by_period = builder.formula(f"Period_{name}", energy)
        if all(period.limits == (None,) for period in periods):
            return f"sum({by_period} * {self._table(f'{name}_Rate', 0)})"
        if any(one.months & other.months and one.limits != other.limits for one, other in combinations(periods, 2)):
            formula = self._tiers_on_period_energy(by_period)
            straddle_warning = "Each season's periods get their tiers in full."
        else:
            formula = self._tiers_on_total_energy(by_period)
            straddle_warning = "Each season's tiers are scaled by its share of the bill's kWh, and not of its days."
        return across_seasons(builder, f"{name}_Cost", formula, periods, straddle_warning)

    def _tiers_on_total_energy(self, by_period: str) -> str:
        builder, periods = self.builder, self.structure.periods
        total = builder.formula(self.name, f"sum({by_period})")
        if len({period.limits for period in periods}) == 1 and not any(is_nested(period.tiers) for period in periods):
            tiers = periods[0].tiers
            tables = {tier.value: self._table(f"{self.name}_Rate_{i + 1}", i) for i, tier in enumerate(tiers)}
            pricer = self._tier_pricer(self.name, total)
            cost = replace(pricer, price=lambda tier: tables[tier.value], is_free=lambda _: False).cost(tiers)
            weighted_cost = f"sum({by_period} * {builder.formula(f'{self.name}_At_Period_Rates', cost)})"
        else:
            terms = (f'{by_period}["{period.name}"] * {self._period_cost(period, total)}' for period in periods)
            weighted_cost = "(" + "\n+ ".join(terms) + ")"
        formula = f"if {total} > 0 kWh\nthen {weighted_cost} / {total}\nelse $0"
        method = "Tiers apply to the bill's total kWh, and each period takes its share of every tier, as in SAM."
        return builder.formula(f"Tiered_{self.name}", formula, reading=method)

    def _tiers_on_period_energy(self, by_period: str) -> str:
        value = self.structure.value
        costs = [self._period_cost(period, f'{by_period}["{period.name}"]') for period in self.structure.periods]
        assumption = f"the periods of {value.path} differ in their tier limits, so each applies them to its own kWh"
        assumed = self.builder.assume(value, assumption)
        return self.builder.formula(f"Tiered_{self.name}", " + ".join(costs), assumed=assumed)

    def _period_cost(self, period: RatePeriod, amount: str) -> str:
        name = f"{period.name.title()}_{self.name}"
        return self.builder.formula(f"{name}_Cost", self._tier_pricer(name, amount).cost(period.tiers))

    def _tier_pricer(self, name: str, amount: str) -> TierPricer:
        return TierPricer(self.builder, name, amount, "kWh", self._limit, price_in("$/kWh"))

    def _limit(self, tier: RateTier) -> str:
        """The formula for a tier's upper limit in kWh."""
        number, power = full_text(tier.limit or Fraction()), tier.unit.power
        if not power:
            return f"{number} kWh/day * bill_days" if tier.unit.daily else f"{number} kWh"
        peak = self.demand.billed(power, self.structure.value)
        return f"{number} kWh/{power}-day * {peak} * bill_days" if tier.unit.daily else f"{number} kWh/{power} * {peak}"

    def _table(self, name: str, index: int) -> str:
        """Add a table of one tier's price in every period, and return its name."""
        values = {period.name: _price(period.tiers[index]) for period in self.structure.periods}
        return self.builder.table(name, "$/kWh", add_schedule(self.builder, self.structure), values)

    def _warn_of_mixed_units(self) -> None:
        value = self.structure.value
        for period in self.structure.periods:
            if is_nested(period.tiers):
                how = "the kWh tiers after a free kWh/kW tier divide that block, and count from its start"
            elif len({limit[1] for limit in period.limits if limit}) > 1:
                how = "each tier runs from the highest limit before it up to its own"
            else:
                continue
            self.builder.assume_on_every_bill(value, f"{value.path} mixes the units of its limits: {how}")


def _price(tier: RateTier) -> Yaml:
    if not tier.adjustment:
        return full_text(tier.price)
    return Commented(full_text(tier.price), f"rate {full_text(tier.rate)}, adjustment {full_text(tier.adjustment)}")
