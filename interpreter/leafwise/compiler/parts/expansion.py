"""Multiplying an amount of money out into a sum of quantities times rates."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

from leafwise.compiler.parts.conditions import arms_of, holding
from leafwise.compiler.parts.products import (
    NoParts,
    Product,
    all_of,
    body_of,
    is_zero,
    multiplied,
    multiplied_out,
    possible,
    resolved,
)
from leafwise.compiler.parts.rates import Rates
from leafwise.compiler.plan import Plan, PlannedCharge
from leafwise.compiler.terms import (
    Apply,
    Choose,
    Constant,
    Fallback,
    Reduce,
    Ref,
    Term,
    is_call,
    is_written_zero,
    operands,
)
from leafwise.compiler.value_types import Type
from leafwise.syntax.tree import Number
from leafwise.values.units import DAYS, MONEY, MONTHS, PURE

_TIMES = (MONTHS, DAYS, MONTHS**-1, DAYS**-1)


class Expansion:
    """Raises NoParts for an amount that has no such form."""

    def __init__(self, plan: Plan, charge: PlannedCharge) -> None:
        self._plan, self.rates = plan, Rates(plan)
        self._other_charges = plan.charges.keys() - {charge.key}
        self.of = cache(self._expand)
        self.is_complete = True
        """False once some branch of an `if` has been left out for having no such form."""

    def _expand(self, amount: Term) -> list[Product]:
        is_filed = self.rates.is_filed(amount)
        if isinstance(amount, Ref) and amount.key in self._other_charges and not is_filed:
            raise NoParts
        value = resolved(amount, self._plan)
        is_per_period = amount.type.dimension != MONEY and isinstance(value, Ref)
        if (is_filed or is_per_period) and not isinstance(value, Choose):
            return self.rates.cases(amount)
        match amount:
            case Ref() if body := body_of(amount, self._plan):
                return self.of(body)
            case Choose() | Fallback():
                return self._branches(amount)
            case Reduce(bills=None) if amount.aggregate.is_sum:
                return [_summed(amount, product) for product in self.of(amount.value)]
            case Apply() if is_call(amount, "+"):
                return self._sum(amount)
            case Apply() if is_call(amount, "*"):
                return self._product(_factors(amount))
            case Apply(arguments=(negated,)) if is_call(amount, "negate"):
                return multiplied_out(self.of(negated), [Product(rates=(_number(amount, -1),))])
        raise NoParts

    def _branches(self, amount: Choose | Fallback) -> list[Product]:
        products = []
        for conditions, result in arms_of(amount, self._plan):
            try:
                if not is_zero(result, self._plan):
                    products += [product.under(*conditions) for product in self.of(result)]
            except NoParts:
                self.is_complete = False
        if not products:
            raise NoParts
        return possible(products)

    def _sum(self, amount: Apply) -> list[Product]:
        """An input in money is passed through, at a rate of one, if something beside it has a price."""
        products, is_priced = [], False
        for summand in amount.arguments:
            unsigned = operands(summand)[0] if is_call(summand, "negate") else summand
            name = (title_of(unsigned, self._plan),) if isinstance(unsigned, Ref) else ()
            if self._is_money_input(unsigned):
                sign = _number(summand, 1 if unsigned is summand else -1)
                products.append(Product((unsigned,), (sign,), names=name))
            elif not is_written_zero(summand):
                products += [replace(product, names=name + product.names) for product in self.of(summand)]
                is_priced = True
        if not is_priced:
            raise NoParts
        return possible(products)

    def _is_money_input(self, term: Term) -> bool:
        term = resolved(term, self._plan)
        return isinstance(term, Ref) and term.type.dimension == MONEY and self._plan.definitions[term.key].is_asked_for

    def _product(self, factors: list[Term]) -> list[Product]:
        priced = [factor for factor in factors if factor.type.dimension.powers[0]]
        if len(priced) != 1:
            raise NoParts
        [money] = priced
        others = [factor for factor in factors if factor is not money]
        if _is_price(money):
            multipliers = [factor for factor in others if self._is_multiplier(factor)]
            return self._scaled([Product()], [money, *multipliers], others)
        products = self._unless_subtotal(money, others)
        is_flat = all(quantity.type.dimension in _TIMES for product in products for quantity in product.quantities)
        if products and not is_flat:
            return self._scaled(products, [factor for factor in others if self._is_multiplier(factor)], others)
        rates = [factor for factor in others if self._is_multiplier(factor) or _is_divisor(factor)]
        if products:
            is_counted = all(factor.type.dimension in (PURE, *_TIMES) for factor in others)
            return self._scaled(products, [rate for rate in rates if not (is_counted and self._is_count(rate))], others)
        if not rates:
            raise NoParts
        return self._scaled([Product((money,), measures=(money,))], rates, others)

    def _unless_subtotal(self, money: Term, others: list[Term]) -> list[Product]:
        """The products of an amount that is being multiplied; none if it is rather the base of a percentage."""
        if isinstance(money, Ref) and any(map(self._is_percentage, others)):
            return []
        was_complete = self.is_complete
        try:
            return self.of(money)
        except NoParts:
            self.is_complete = was_complete
            return []

    def _scaled(self, products: list[Product], rates: list[Term], factors: list[Term]) -> list[Product]:
        """The products times the rates, and times those of the factors that are not rates."""
        quantities = tuple(factor for factor in factors if factor not in rates)
        products = multiplied_out(products, [Product(quantities, measures=quantities)])
        return multiplied_out(products, self.rates.cases(multiplied(rates))) if rates else products

    def _is_multiplier(self, factor: Term) -> bool:
        """Whether a factor scales the rate, as a loss factor does. A count or a share of time scales the quantity."""
        term = resolved(factor, self._plan)
        is_tally = isinstance(term, Reduce) and term.value.type.kind == "yes/no"
        return factor.type.dimension == PURE and not is_tally

    def _is_percentage(self, factor: Term) -> bool:
        """Whether a factor is written or declared as one. `1 - 2%` is not."""
        term = resolved(factor, self._plan)
        if isinstance(term, Choose):
            return any(self._is_percentage(result) for result in (*(result for _, result in term.arms), term.otherwise))
        is_written = isinstance(term.site.expr, Number) and term.site.expr.unit == "%"
        return is_written or (factor.type.unit.text == "%" and not is_call(term, "+"))

    def _is_count(self, factor: Term) -> bool:
        return not self.rates.is_filed(factor) and not self._is_percentage(factor) and not is_call(factor, "invert")


def title_of(name: Ref, plan: Plan) -> str:
    """A name with a subscript, as in `S_h`, is left as written."""
    definition = plan.definitions[name.key]
    is_symbol = any(len(word) == 1 and word.isalpha() for word in definition.name.split("_"))
    return definition.entry.details.text("title") or (definition.name if is_symbol else definition.title)


def _factors(term: Term) -> list[Term]:
    """A product's factors, with brackets opened, and each minus sign as a factor of its own."""
    if is_call(term, "*"):
        return [factor for argument in operands(term) for factor in _factors(argument)]
    if is_call(term, "negate"):
        return [_number(term, -1), *_factors(operands(term)[0])]
    return [term]


def _number(beside: Term, number: int) -> Term:
    return Constant(Type(), beside.site, Fraction(number))


def _is_price(money: Term) -> bool:
    """Whether it is money for each of something other than days or months."""
    return min((money.type.dimension * MONTHS * DAYS).exponents) < 0


def _is_divisor(factor: Term) -> bool:
    """Whether a factor turns a lump sum into a price, as the class's sales do."""
    dimension = factor.type.dimension
    return dimension not in (PURE, *_TIMES) and max(dimension.exponents) <= 0


def _summed(total: Reduce, product: Product) -> Product:
    """One product's share of a sum. Time is added up, and labels are kept apart."""
    if total.where:
        where = holding(total.where)
        product = product.under(where if where.title else replace(where, words=""))
    gathered = {axis for operand in operands(total) for axis in operand.type.axes} - set(total.type.axes)
    if not gathered <= product.open_axes:
        raise NoParts
    product = replace(product, summed_axes=product.summed_axes | gathered)
    steps = [operand.type.step for operand in operands(total) if operand.type.step]
    return _summed_over_time(total, product, min(steps)) if steps else product


def _summed_over_time(total: Reduce, product: Product, step: int) -> Product:
    timed = [condition for condition in product.conditions if condition.term.type.step]
    where = all_of(timed)
    schedules = {schedule.type.labels_of: schedule for schedule in (*total.groups, *product.schedules)}

    def added_up(factors: tuple[Term, ...]) -> Term:
        value = multiplied([*factors, _number(total, 1)])
        axes = tuple(dict.fromkeys((*value.type.axes, *(where.type.axes if where else ()), *schedules)))
        result = replace(value.type, step=total.type.step, axes=axes, additive=total.type.additive)
        in_each_interval = replace(value, type=replace(value.type, step=step, additive=False))
        return replace(total, type=result, value=in_each_interval, where=where, groups=tuple(schedules.values()))

    cost = None
    if product.cost or any(rate.type.step for rate in product.rates):
        cost = added_up((product.cost,) if product.cost else product.quantities + product.rates)
    return replace(
        product,
        quantities=(added_up(product.quantities),),
        rates=() if cost else product.rates,
        cost=cost,
        conditions=tuple(condition for condition in product.conditions if condition not in timed),
        outcomes=(*timed, *product.outcomes),
        schedules=(),
        summed_axes=product.summed_axes | (schedules.keys() - set(total.type.axes)),
    )
