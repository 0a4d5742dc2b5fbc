"""A price as a list of cases, each of which is one rate: a period's, a season's, or that of one kind of customer."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

from leafwise.books.model import Table
from leafwise.compiler.functions import apply
from leafwise.compiler.parts.conditions import arms_of, has_label, holding, label_term
from leafwise.compiler.parts.products import NoParts, Product, all_of, body_of, multiplied_out, possible
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import Apply, Choose, Constant, Lookup, Reduce, Ref, Term, is_call, subterms
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import LeafwiseError


class Rates:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.cases = cache(self._cases)
        self.is_filed = cache(self._is_filed)

    def _is_filed(self, term: Term) -> bool:
        """Whether the tariff states the value. The customer may decide which of several it is."""
        match term:
            case Constant():
                return True
            case Ref() if body := body_of(term, self._plan):
                return self.is_filed(body)
            case Ref():
                return isinstance(self._plan.definitions[term.key].entry, Table)
            case Apply():
                return all(map(self.is_filed, term.arguments))
            case Choose():
                return self.is_filed(term.otherwise) and all(self.is_filed(result) for _, result in term.arms)
            case Lookup():
                return self.is_filed(term.table)
            case Reduce():
                return not term.aggregate.adds_up and self.is_filed(term.value)
        return False

    def is_average(self, rate: Term) -> bool:
        """Whether a rate is worked out as the mean of prices that change with time."""
        bodies = (rate, *(definition.body for definition in self._plan.reached([rate]) if definition.body))
        sums = (term for body in bodies for term in subterms(body) if isinstance(term, Reduce))
        return any(
            term.aggregate.name in ("mean", "sum") and term.value.type.step and term.value.type.dimension.powers[0]
            for term in sums
        )

    def _cases(self, price: Term) -> list[Product]:
        """Each case has one term in `rates`. A price that changes with time within a case is left whole."""
        try:
            cases = self._split(price)
        except (NoParts, LeafwiseError):
            cases = []
        is_split = any(case.conditions or case.schedules or case.quantities for case in cases)
        if is_split and not any(case.rates[0].type.step for case in cases):
            return cases
        return [Product(rates=(price,))]

    def _split(self, price: Term) -> list[Product]:
        match price:
            case Ref() if body := body_of(price, self._plan):
                return self.cases(body)
            case Choose():
                arms = arms_of(price, self._plan, keeps_zeros=True)
                return possible(case.under(*conditions) for conditions, result in arms for case in self.cases(result))
            case Lookup() if not isinstance(price.label, Constant):
                return self._by_label(price)
            case Apply():
                return self._combined(price)
            case Reduce(where=None, groups=(), bills=None) if price.value.type.step and not price.type.shape:
                return [self._over_time(price, case) for case in self.cases(price.value)]
        return []

    def _by_label(self, price: Lookup) -> list[Product]:
        key = price.label
        if not key.type.choices:
            is_own_axis = key.type.is_schedule and key.type.labels_of == price.axis
            return [Product(rates=(price.table,), schedules=(key,))] if is_own_axis else []
        cases = []
        for case in self.cases(price.table):
            [table] = case.rates
            rate_type = replace(table.type, axes=tuple(axis for axis in table.type.axes if axis != price.axis))
            for label in key.type.choices:
                rate = Lookup(rate_type, price.site, table, price.axis, label_term(key, label))
                cases.append(replace(case, rates=(rate,), conditions=(*case.conditions, has_label(key, label))))
        return possible(cases)

    def _combined(self, price: Apply) -> list[Product]:
        """A function of prices has a case for each combination of theirs."""
        combinations = [Product()]
        for argument in price.arguments:
            cases = self.cases(argument)
            if any(case.quantities for case in cases) and not is_call(price, "+", "*", "negate"):
                # A function of a weighted mean is not the weighted mean of the function.
                cases = [Product(rates=(argument,))]
            combinations = multiplied_out(combinations, cases)
        return [replace(case, rates=(apply(price.function.name, price.site, *case.rates),)) for case in combinations]

    def _over_time(self, price: Reduce, case: Product) -> Product:
        """One case of the mean, the first or the last of a price that changes by season or period."""
        timed = [condition for condition in case.conditions if condition.term.type.step]
        applies = all_of(timed)
        if not applies or case.schedules or price.value.type.axes:
            raise NoParts
        others = tuple(condition for condition in case.conditions if condition not in timed)
        case = replace(case, conditions=others, outcomes=(*timed, *case.outcomes))
        if price.aggregate.name == "mean":
            one, zero = (Constant(Type(), price.site, Fraction(number)) for number in (1, 0))
            indicator = Choose(Type(step=price.value.type.step), price.site, ((applies, one),), zero)
            return replace(case, quantities=(*case.quantities, replace(price, type=Type(), value=indicator)))
        if price.aggregate.name in ("first", "last"):
            at_that_end = holding(replace(price, type=Type("yes/no"), value=applies))
            return case.under(replace(at_that_end, words="", title=""))
        raise NoParts
