"""The credit for energy that is exported or sold, under each metering rule."""

from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction

from leafwise.urdb.billing_demand import Peaks
from leafwise.urdb.draft import Draft
from leafwise.urdb.energy_charges import Pricing, totalled
from leafwise.urdb.rate_structures import RatePeriod, Structure, Tier

NET_ENERGY = "Net_Energy"

_EXPORTS = "min(kWh_h) < 0 kWh"
_NETTED = "exports offset the bill's use within each period"


class Rule(Enum):
    """Each value is how the book describes the rule."""

    NET_METERING = "net metering"
    BUY_IS_SELL = "net metering, with energy sold at the price at which it is bought"
    UNSTATED = "not stated, though it has sell rates, so net metering is assumed"
    NET_HOURLY = "hourly net billing"
    NET_INSTANTANEOUS = "instantaneous net billing"
    SELL_ALL = "buy all, sell all"

    @property
    def nets_the_bill(self) -> bool:
        return self in (Rule.NET_METERING, Rule.BUY_IS_SELL, Rule.UNSTATED)


@dataclass(frozen=True)
class Exports:
    draft: Draft
    structure: Structure
    peaks: Peaks
    rule: Rule

    def add(self) -> None:
        if self.rule.nets_the_bill:
            self._surplus()
        elif self.structure.sells:
            self._sales()
        elif self.rule is not Rule.SELL_ALL:
            self._credit("$0", _EXPORTS, "the record has no sell rate, so exports earn nothing.")

    def _credit(self, formula: str, when: str, assumed: str) -> None:
        self.draft.charge("Export_Credit", formula, credit=True, when=when, assumed=assumed.strip())

    def _value(self, name: str, energy: str) -> str:
        """At the sell rates, or at the retail prices if the record has none."""
        periods = tuple(map(_at_sell_rates if self.structure.sells else _at_first_price, self.structure.periods))
        return Pricing(self.draft, replace(self.structure, periods=periods), self.peaks, name).cost(energy)

    @property
    def _gaps(self) -> str:
        unsold = any(tier.sell is None for period in self.structure.periods for tier in period.tiers)
        return "Exports earn nothing where the record has no sell rate." if unsold else ""

    def _surplus(self) -> None:
        value = self._value("Surplus", f"max(-{NET_ENERGY}, 0 kWh)")
        if self.structure.sells:
            why = "the record has no metering rule, so " if self.rule is Rule.UNSTATED else ""
            self._credit(value, _EXPORTS, f"{why}{_NETTED}, and a surplus is paid at the sell rate. {self._gaps}")
        elif self.rule is Rule.BUY_IS_SELL:
            self._credit(value, _EXPORTS, f"{_NETTED}, and a surplus is paid at the period's first price.")
        else:
            self.draft.formula("Credit_Available", f"previous(Credit_Bank) + {value}")
            self._credit(
                "min(Credit_Available, max(billed(Energy_Charge), $0))",
                f"{_EXPORTS} or previous(Credit_Bank) > $0",
                f"{_NETTED}. The record has no sell rate, so a surplus is valued at the period's first price and "
                "offsets energy charges alone. The rest is banked for good, from $0 at the first bill asked for.",
            )
            self.draft.formula("Credit_Bank", "Credit_Available + billed(Export_Credit)", opening="$0")

    def _sales(self) -> None:
        draft, sold, when = self.draft, "max(-kWh_h, 0 kWh)", _EXPORTS
        if self.rule is Rule.SELL_ALL:
            sold = self._meter("generated_kWh_h", "All energy generated. Leave it out if there is no generator.")
            when = f"given({sold})"
        elif self.rule is Rule.NET_INSTANTANEOUS:
            meter = self._meter("exported_kWh_h", "The export channel, if kWh_h is the import channel. Optional.")
            netted = draft.formula("Net_Exports", sold)
            lacking = "imports and exports are netted by the hour, where the record's rule nets them at each instant."
            either = draft.given_or(meter, f"{meter} + {netted}", "Hourly_Exports", netted, lacking)
            sold, when = draft.formula("Exports", either), f"given({meter}) or {when}"
        self._credit(self._value("Sold_Energy", totalled(draft, self.structure, sold)), when, self._gaps)

    def _meter(self, name: str, description: str) -> str:
        return self.draft.input(name, unit="kWh", per="hour", min="0", description=description)


def _at_sell_rates(period: RatePeriod) -> RatePeriod:
    tiers = tuple(replace(tier, rate=tier.sell or Fraction(0), adjustment=Fraction(0)) for tier in period.tiers)
    return _untiered(period, tiers[0]) if len({tier.rate for tier in tiers}) == 1 else replace(period, tiers=tiers)


def _at_first_price(period: RatePeriod) -> RatePeriod:
    return _untiered(period, next((tier for tier in period.tiers if tier.price), period.tiers[0]))


def _untiered(period: RatePeriod, tier: Tier) -> RatePeriod:
    return replace(period, tiers=(replace(tier, limit=None),))
