"""The base of a percentage, as a sum of the bill's other lines."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import prod

from leafwise.compiler.parts.products import body_of
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import Apply, Billed, BillFact, Constant, Ref, Term, is_call
from leafwise.limits import PARTS
from leafwise.values.units import MONEY, MONTHS

NumberOf = Callable[[Term], Fraction | None]
"""A factor's value, if it is the same on every bill."""


class _NotOfLines(Exception):
    """The base holds something that the class's totals do not give, such as a cap on each bill."""


def base_weights(plan: Plan, base: Term, number_of: NumberOf) -> dict[str, Fraction] | None:
    """The weight of each charge in the base; None if it is no sum of them."""
    weights: dict[str, Fraction] = {}
    try:
        for count, (key, weight) in enumerate(_summands(plan, base, 0, number_of)):
            if count > PARTS:
                return None
            weights[key] = weights.get(key, Fraction()) + weight
    except (_NotOfLines, RecursionError):
        return None
    return {key: weight for key, weight in weights.items() if weight}


def _summands(plan: Plan, term: Term, months: int, number_of: NumberOf) -> Iterator[tuple[str, Fraction]]:
    """`months` is how often the term has been multiplied by the bill's months, as a monthly charge's line is."""
    lines = plan.listed[""]
    match term:
        case Ref() if term.key in lines:
            charge = plan.charges[term.key]
            if charge.when or term.type.dimension * MONTHS**months != MONEY:
                raise _NotOfLines
            yield term.key, Fraction(-1 if charge.charge.credit else 1)
        case Ref() if body := body_of(term, plan):
            yield from _summands(plan, body, months, number_of)
        case Billed() if not months and all(charge.key in lines for charge in plan.selected(term.selectors)):
            yield from ((charge.key, Fraction(1)) for charge in plan.selected(term.selectors))
        case Constant(value=0):
            yield "", Fraction()
        case Apply() if is_call(term, "+", "negate"):
            sign = 1 if is_call(term, "+") else -1
            summands = (summand for inner in term.arguments for summand in _summands(plan, inner, months, number_of))
            yield from ((key, sign * weight) for key, weight in summands)
        case Apply() if is_call(term, "*"):
            yield from _product(plan, term, months, number_of)
        case _:
            raise _NotOfLines


def _product(plan: Plan, term: Apply, months: int, number_of: NumberOf) -> Iterator[tuple[str, Fraction]]:
    factors = [
        factor for factor in term.arguments if not (isinstance(factor, BillFact) and factor.name == "bill_months")
    ]
    money = [factor for factor in factors if factor.type.dimension.powers[0]]
    numbers = [number_of(factor) for factor in factors if factor not in money]
    if len(money) != 1 or None in numbers:
        raise _NotOfLines
    scale = prod(number for number in numbers if number is not None)
    for key, weight in _summands(plan, money[0], months + len(term.arguments) - len(factors), number_of):
        yield key, weight * scale
