"""Energy at a structure's prices, by period and by tier."""

from dataclasses import dataclass, replace
from itertools import combinations

from leafwise.urdb.billing_demand import Peaks
from leafwise.urdb.calendars import across_seasons, add_schedule
from leafwise.urdb.draft import Draft
from leafwise.urdb.rate_structures import RatePeriod, Structure, Tier
from leafwise.urdb.tiers import Ladder, is_nested, price_in
from leafwise.urdb.yaml_writer import Remarked, Yaml, digits


def totalled(draft: Draft, structure: Structure, series: str) -> str:
    """The formula for a series' sum in each period."""
    return f"sum({series} per {add_schedule(draft, structure)})" if len(structure.periods) > 1 else f"sum({series})"


@dataclass(frozen=True)
class Pricing:
    draft: Draft
    structure: Structure
    peaks: Peaks
    name: str
    """The stem of the names that it adds, such as Energy."""

    def cost(self, energy: str) -> str:
        """`energy` is a formula with a value for each period, none of them negative."""
        draft, periods, name = self.draft, self.structure.periods, self.name
        self._doubt_mixed_units()
        if len(periods) == 1:
            return self._ladder(name, draft.formula(name, energy)).cost(periods[0].tiers)
        each = draft.formula(f"Period_{name}", energy)
        if all(period.limits == (None,) for period in periods):
            return f"sum({each} * {self._table(f'{name}_Rate', 0)})"
        if any(a.months & b.months and a.limits != b.limits for a, b in combinations(periods, 2)):
            formula = self._on_own_energy(each)
            straddling = "Each season's periods get their tiers in full."
        else:
            formula = self._on_total_energy(each)
            straddling = "Each season's tiers are scaled by its share of the bill's kWh, and not of its days."
        return across_seasons(draft, f"{name}_Cost", formula, periods, straddling)

    def _on_total_energy(self, each: str) -> str:
        draft, periods = self.draft, self.structure.periods
        total = draft.formula(self.name, f"sum({each})")
        if len({period.limits for period in periods}) == 1 and not any(is_nested(one.tiers) for one in periods):
            tiers = periods[0].tiers
            tables = {tier.value: self._table(f"{self.name}_Rate_{at + 1}", at) for at, tier in enumerate(tiers)}
            ladder = self._ladder(self.name, total)
            cost = replace(ladder, price=lambda tier: tables[tier.value], is_free=lambda _: False).cost(tiers)
            shared = f"sum({each} * {draft.formula(f'{self.name}_At_Period_Rates', cost)})"
        else:
            terms = (f'{each}["{period.name}"] * {self._period_cost(period, total)}' for period in periods)
            shared = "(" + "\n+ ".join(terms) + ")"
        reading = "Tiers apply to the bill's total kWh, and each period takes its share of every tier, as in SAM."
        return draft.formula(
            f"Tiered_{self.name}", f"if {total} > 0 kWh\nthen {shared} / {total}\nelse $0", reading=reading
        )

    def _on_own_energy(self, each: str) -> str:
        value = self.structure.value
        costs = [self._period_cost(period, f'{each}["{period.name}"]') for period in self.structure.periods]
        reading = f"the periods of {value.path} differ in their tier limits, so each applies them to its own kWh"
        return self.draft.formula(f"Tiered_{self.name}", " + ".join(costs), assumed=self.draft.assume(value, reading))

    def _period_cost(self, period: RatePeriod, amount: str) -> str:
        name = f"{period.name.title()}_{self.name}"
        return self.draft.formula(f"{name}_Cost", self._ladder(name, amount).cost(period.tiers))

    def _ladder(self, name: str, amount: str) -> Ladder:
        return Ladder(self.draft, name, amount, "kWh", self._limit, price_in("$/kWh"))

    def _limit(self, tier: Tier) -> str:
        power, daily = tier.unit.power, tier.unit.daily
        per = "-".join(filter(None, (power, "day" if daily else "")))
        factors = (
            f"{digits(tier.limit or 0)} kWh{per and f'/{per}'}",
            power and self.peaks.billed(power, self.structure.value),
            "bill_days" if daily else "",
        )
        return " * ".join(filter(None, factors))

    def _table(self, name: str, at: int) -> str:
        """One tier's price in every period."""
        values = {period.name: _price(period.tiers[at]) for period in self.structure.periods}
        return self.draft.table(name, "$/kWh", add_schedule(self.draft, self.structure), values)

    def _doubt_mixed_units(self) -> None:
        value = self.structure.value
        for period in self.structure.periods:
            if is_nested(period.tiers):
                how = "the kWh tiers after a free kWh/kW tier divide that block, and count from its start"
            elif len({limit[1] for limit in period.limits if limit}) > 1:
                how = "each tier runs from the highest limit before it up to its own"
            else:
                continue
            self.draft.caveat(value, f"{value.path} mixes the units of its limits: {how}")


def _price(tier: Tier) -> Yaml:
    if not tier.adjustment:
        return digits(tier.price)
    return Remarked(digits(tier.price), f"rate {digits(tier.rate)}, adjustment {digits(tier.adjustment)}")
