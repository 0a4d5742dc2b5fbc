"""The credit for energy that is exported or sold, under each metering rule."""

from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction

from leafwise.urdb.billing_demand import BillingDemand
from leafwise.urdb.energy_charges import EnergyPricer, sum_by_period
from leafwise.urdb.rate_structures import RatePeriod, RateStructure, RateTier
from leafwise.urdb.revision_builder import RevisionBuilder

NET_ENERGY = "Net_Energy"

_HAS_EXPORTS = "min(kWh_h) < 0 kWh"
_NETTED = "exports offset the bill's use within each period"


class MeteringRule(Enum):
    """How a record treats exported energy. Each value is the book's description of the rule."""

    NET_METERING = "net metering"
    BUY_IS_SELL = "net metering, with energy sold at the price at which it is bought"
    UNSTATED = "not stated, though it has sell rates, so net metering is assumed"
    NET_HOURLY = "hourly net billing"
    NET_INSTANTANEOUS = "instantaneous net billing"
    SELL_ALL = "buy all, sell all"

    @property
    def nets_the_bill(self) -> bool:
        return self in (MeteringRule.NET_METERING, MeteringRule.BUY_IS_SELL, MeteringRule.UNSTATED)


@dataclass(frozen=True)
class ExportCredit:
    builder: RevisionBuilder
    structure: RateStructure
    demand: BillingDemand
    rule: MeteringRule

    def add(self) -> None:
        if self.rule.nets_the_bill:
            self._credit_surplus()
        elif self.structure.sells:
            self._credit_sales()
        elif self.rule is not MeteringRule.SELL_ALL:
            self._credit("$0", _HAS_EXPORTS, "the record has no sell rate, so exports earn nothing.")

    def _credit(self, formula: str, when: str, assumed: str) -> None:
        self.builder.charge("Export_Credit", formula, credit=True, when=when, assumed=assumed.strip())

    def _value(self, name: str, energy: str) -> str:
        """The formula for the energy's worth at the sell rates, or at the retail prices if the record has none."""
        reprice = _at_sell_rates if self.structure.sells else _at_first_price
        periods = tuple(reprice(period) for period in self.structure.periods)
        return EnergyPricer(self.builder, replace(self.structure, periods=periods), self.demand, name).cost(energy)

    @property
    def _unsold_note(self) -> str:
        unsold = any(tier.sell is None for period in self.structure.periods for tier in period.tiers)
        return "Exports earn nothing where the record has no sell rate." if unsold else ""

    def _credit_surplus(self) -> None:
        value = self._value("Surplus", f"max(-{NET_ENERGY}, 0 kWh)")
        if self.structure.sells:
            why = "the record has no metering rule, so " if self.rule is MeteringRule.UNSTATED else ""
            self._credit(
                value, _HAS_EXPORTS, f"{why}{_NETTED}, and a surplus is paid at the sell rate. {self._unsold_note}"
            )
        elif self.rule is MeteringRule.BUY_IS_SELL:
            self._credit(value, _HAS_EXPORTS, f"{_NETTED}, and a surplus is paid at the period's first price.")
        else:
            self.builder.formula("Credit_Available", f"previous(Credit_Bank) + {value}")
            self._credit(
                "min(Credit_Available, max(billed(Energy_Charge), $0))",
                f"{_HAS_EXPORTS} or previous(Credit_Bank) > $0",
                f"{_NETTED}. The record has no sell rate, so a surplus is valued at the period's first price and "
                "offsets energy charges alone. The rest is banked for good, from $0 at the first bill asked for.",
            )
            self.builder.formula("Credit_Bank", "Credit_Available + billed(Export_Credit)", opening="$0")

    def _credit_sales(self) -> None:
        builder, sold, when = self.builder, "max(-kWh_h, 0 kWh)", _HAS_EXPORTS
        if self.rule is MeteringRule.SELL_ALL:
            sold = self._meter("generated_kWh_h", "All energy generated. Leave it out if there is no generator.")
            when = f"given({sold})"
        elif self.rule is MeteringRule.NET_INSTANTANEOUS:
            meter = self._meter("exported_kWh_h", "The export channel, if kWh_h is the import channel. Optional.")
            netted = builder.formula("Net_Exports", sold)
            effect = "imports and exports are netted by the hour, where the record's rule nets them at each instant."
            formula = builder.given_or(meter, f"{meter} + {netted}", "Hourly_Exports", netted, effect)
            sold, when = builder.formula("Exports", formula), f"given({meter}) or {when}"
        self._credit(self._value("Sold_Energy", sum_by_period(builder, self.structure, sold)), when, self._unsold_note)

    def _meter(self, name: str, description: str) -> str:
        return self.builder.input(name, unit="kWh", per="hour", min="0", description=description)


def _at_sell_rates(period: RatePeriod) -> RatePeriod:
    tiers = tuple(replace(tier, rate=tier.sell or Fraction(0), adjustment=Fraction(0)) for tier in period.tiers)
    return _untiered(period, tiers[0]) if len({tier.rate for tier in tiers}) == 1 else replace(period, tiers=tiers)


def _at_first_price(period: RatePeriod) -> RatePeriod:
    return _untiered(period, next((tier for tier in period.tiers if tier.price), period.tiers[0]))


def _untiered(period: RatePeriod, tier: RateTier) -> RatePeriod:
    return replace(period, tiers=(replace(tier, limit=None),))
