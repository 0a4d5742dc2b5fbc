"""Writes the cost of a period's tiers as a sum of blocks at their prices."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from leafwise.urdb.rate_structures import RateTier, TierUnit
from leafwise.urdb.revision_builder import RevisionBuilder
from leafwise.values.numbers import full_text


@dataclass(frozen=True)
class _TierBlock:
    tier: RateTier
    formula: str
    warns: bool = False


@dataclass(frozen=True)
class TierPricer:
    """Writes the cost of `amount` under a set of tiers. `limit` and `price` give the formulas for one tier."""

    builder: RevisionBuilder
    name: str
    """The stem for the names of any formulas that it needs."""
    amount: str
    unit: str
    limit: Callable[[RateTier], str]
    price: Callable[[RateTier], str]
    is_free: Callable[[RateTier], bool] = lambda tier: not tier.price

    def cost(self, tiers: Sequence[RateTier]) -> str:
        """The formula for the cost. Free tiers are left out, unless they have a warning to give."""
        blocks = list(self._blocks(tiers))
        kept = [block for block in blocks if block.warns or not self.is_free(block.tier)]
        return "\n+ ".join(f"{block.formula} * {self.price(block.tier)}" for block in kept or blocks)

    def _blocks(self, tiers: Sequence[RateTier]) -> Iterator[_TierBlock]:
        groups = _nested_groups(tiers)
        outer = self._split(self.amount, [tier for tier, _ in groups], self.name)
        for count, ((_, inner), block) in enumerate(zip(groups, outer, strict=True), 1):
            if inner:
                name = self.builder.formula(f"{self.name}_Block_{count}", block.formula)
                yield from self._split(name, inner, name)
            else:
                yield block

    def _split(self, amount: str, tiers: Sequence[RateTier], name: str) -> Iterator[_TierBlock]:
        """A block for each tier. Limits in different units may fall in any order, so each starts at the highest yet."""
        highest: dict[TierUnit, RateTier] = {}
        for tier in tiers:
            start = self._greatest(highest.values())
            if tier.limit is None:
                if tier is not tiers[-1]:
                    raise tier.value.error("has no max, yet another tier follows it", "add its upper limit")
                yield _TierBlock(tier, f"block({amount}, {start})" if highest else amount)
                continue
            if (earlier := highest.get(tier.unit)) and tier.limit <= (earlier.limit or 0):
                hint = "each max is a running total, and not the size of its tier"
                raise tier.value.error(f"has a max that is no higher than that of {earlier.value.path}", hint)
            highest[tier.unit] = tier
            block = _TierBlock(tier, f"block({amount}, {start}, {self.limit(tier)})")
            yield self._uncapped(amount, block, self._greatest(highest.values()), name) if tier is tiers[-1] else block

    def _greatest(self, tiers: Iterable[RateTier]) -> str:
        limits = list(map(self.limit, tiers)) or [f"0 {self.unit}"]
        return f"max({', '.join(limits)})" if len(limits) > 1 else limits[0]

    def _uncapped(self, amount: str, block: _TierBlock, end: str, name: str) -> _TierBlock:
        """The last block, extended past its limit, with a warning on any bill that goes that far."""
        assumption = f"the record has no price above {end}, so the last tier's price goes on"
        assumed = self.builder.assume(block.tier.value, assumption)
        beyond = self.builder.formula(f"{name}_Past_Last_Tier", f"block({amount}, {end})", assumed=assumed)
        formula = f"({block.formula} + (if {amount} > {end} then {beyond} else 0 {self.unit}))"
        return _TierBlock(block.tier, formula, warns=True)


def _nested_groups(tiers: Sequence[RateTier]) -> list[tuple[RateTier, list[RateTier]]]:
    """Each outer tier with the tiers nested in it. As in SAM, a free kWh/kW tier holds the kWh tiers after it."""
    groups: list[tuple[RateTier, list[RateTier]]] = []
    for tier in tiers:
        head, inner = groups[-1] if groups else (tier, [])
        can_nest = head.unit.power and not head.price and not tier.unit.power
        # An inner tier with no limit ends its group, and cannot start one.
        is_open = (inner[-1] if inner else tier).limit is not None
        if can_nest and is_open:
            inner.append(tier)
        else:
            groups.append((tier, []))
    return groups


def is_nested(tiers: Sequence[RateTier]) -> bool:
    return any(inner for _, inner in _nested_groups(tiers))


def price_in(unit: str) -> Callable[[RateTier], str]:
    """A tier's price written out, with the rate and the adjustment apart, as the record has them."""

    def price(tier: RateTier) -> str:
        if not tier.rate or not tier.adjustment:
            return f"{full_text(tier.price)} {unit}"
        sign = "-" if tier.adjustment < 0 else "+"
        return f"({full_text(tier.rate)} {unit} {sign} {full_text(abs(tier.adjustment))} {unit})"

    return price


def bracketed(cost: str) -> str:
    return f"({cost})" if "\n" in cost else cost
