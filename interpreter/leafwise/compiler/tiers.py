"""`tiers(...)` as the sum of blocks times prices that it stands for. Each block starts where the last one ended."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

from leafwise import limits
from leafwise.compiler import type_rules
from leafwise.compiler.functions import apply
from leafwise.compiler.polynomials import Expander
from leafwise.compiler.terms import Constant, Site, Term, subterms
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import LeafwiseError, error
from leafwise.syntax.tree import Call, Chain, Expr, Number, Tier, Tiers

_ZERO = Number("0")


@dataclass(frozen=True)
class TierTranslator:
    site: Site
    translate: Callable[[Expr], Term]
    expander: Expander

    def total(self, tiers: Tiers) -> Term:
        """The tiers' sum. The quantity is repeated in each block, so its size counts that many times."""
        products, room = [], limits.FORMULA_CHARACTERS
        for product in self._products(self.translate(tiers.quantity), tiers.tiers):
            products.append(product)
            room -= sum(1 for _ in islice(subterms(product), room))
            if not room:
                message = f"written out as blocks, these tiers have over {limits.FORMULA_CHARACTERS:,} terms"
                raise LeafwiseError(error("limit", message, hint="give the quantity and the sizes names of their own"))
        if not products:
            raise type_rules.call_error(self.site, "no tier has a price", "give a price its unit, as in 0 cents/kWh")
        return apply("+", self.site, *products)

    def _products(self, quantity: Term, tiers: tuple[Tier, ...]) -> Iterator[Term]:
        type_rules.require(quantity, "number")
        if len(tiers) > limits.TIERS:
            message = f"there are more than {limits.TIERS} tiers in a row"
            raise LeafwiseError(error("limit", message, hint="put the limits in a table, and sum their blocks"))
        sizes: list[Term] = []
        start: Term = Constant(Type(any_unit=True), self._at(_ZERO, tiers[0]), Fraction())
        for tier in tiers:
            bounds = [start]
            if tier.word in ("first", "next"):
                sizes.append(self._measure(quantity, tier))
                start = self._end(sizes, tier)
                bounds.append(start)
            elif tier.word == "over":
                self._require_no_gap(self._measure(quantity, tier), sizes)
            written = Call("block", tuple(term.site.expr for term in (quantity, *bounds)))
            block = apply("block", self._at(written, tier), quantity, *bounds)
            if isinstance(tier.price, tuple):
                yield from self._products(block, tier.price)
            elif not (price := self.translate(tier.price)).type.any_unit:
                yield apply("*", self._at(Chain((written, tier.price), ("*",)), tier), block, price)

    def _measure(self, quantity: Term, tier: Tier) -> Term:
        assert tier.size
        size = self.translate(tier.size)
        type_rules.common_type([quantity, size], "compare", "number")
        if isinstance(size, Constant) and isinstance(size.value, Fraction) and size.value <= 0:
            raise type_rules.call_error(size.site, f"a tier of {size.site} holds nothing", "give it a size above zero")
        return size

    def _end(self, sizes: list[Term], tier: Tier) -> Term:
        """A size that works out below zero is an empty tier, so that no later one reaches back into an earlier."""
        held = [size if isinstance(size, Constant) else _at_least_zero(size) for size in sizes]
        if len(held) == 1:
            return held[0]
        written = Chain(tuple(size.site.expr for size in sizes), ("+",) * (len(sizes) - 1))
        end = apply("+", self._at(written, tier), *held)
        return replace(end, addends=tuple(held)) if isinstance(end, Constant) else end

    def _require_no_gap(self, stated: Term, sizes: list[Term]) -> None:
        total = apply("+", stated.site, *sizes)
        if self.expander.expand(total) == self.expander.expand(stated):
            return
        end = " + ".join(str(size.site) for size in sizes)
        if isinstance(total, Constant) and isinstance(total.value, Fraction):
            end = (stated.type.declared_unit or total.type.unit).show(total.value)
        message = f"the last tier is over {stated.site}, but those before it end at {end}"
        hint = "check each against the page: `next` takes a tier's size, not its upper limit. `rest at` needs no limit"
        raise type_rules.call_error(stated.site, message, hint)

    def _at(self, expr: Expr, tier: Tier) -> Site:
        """A formula that is not written anywhere, placed at the tier that gives rise to it."""
        return Site(self.site.formula, replace(expr, start=tier.start, end=tier.end))


def _at_least_zero(size: Term) -> Term:
    return apply("max", size.site, size, Constant(Type(any_unit=True), Site(size.site.formula, _ZERO), Fraction()))
