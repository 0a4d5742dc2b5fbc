"""The base of a percentage, as a sum of the bill's other lines."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import prod

from leafwise.compiler.parts.products import body_of, is_call
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import Apply, Billed, BillFact, Constant, Ref, Term
from leafwise.limits import PARTS
from leafwise.values.units import MONEY, MONTHS


class _NotOfLines(Exception):
    """The base holds something that the class's totals do not give, such as a cap on each bill."""


def base_weights(plan: Plan, base: Term, number_of: Callable[[Term], Fraction | None]) -> dict[str, Fraction] | None:
    """The weight of each charge in the base; or None. `number_of` gives a factor that is the same on every bill."""
    lines, weights = plan.listed[""], dict[str, Fraction]()

    def summands(term: Term, weight: Fraction, months: int) -> Iterator[tuple[str, Fraction]]:
        """`months` is how often the term has been multiplied by the bill's months, as a monthly charge's line is."""
        match term:
            case Ref() if term.key in lines:
                charge = plan.charges[term.key]
                if charge.when or term.type.dimension * MONTHS**months != MONEY:
                    raise _NotOfLines
                yield term.key, -weight if charge.charge.credit else weight
            case Ref() if body := body_of(term, plan):
                yield from summands(body, weight, months)
            case Billed() if not months and all(charge.key in lines for charge in plan.selected(term.selectors)):
                yield from ((charge.key, weight) for charge in plan.selected(term.selectors))
            case Constant(value=0):
                yield "", Fraction()
            case Apply() if is_call(term, "+", "negate"):
                for summand in term.arguments:
                    yield from summands(summand, weight if is_call(term, "+") else -weight, months)
            case Apply() if is_call(term, "*"):
                factors = [factor for factor in term.arguments if not _is_months(factor)]
                money = [factor for factor in factors if factor.type.dimension.powers[0]]
                numbers = [number_of(factor) for factor in factors if factor not in money]
                if len(money) != 1 or None in numbers:
                    raise _NotOfLines
                scale = prod(number for number in numbers if number is not None)
                yield from summands(money[0], weight * scale, months + len(term.arguments) - len(factors))
            case _:
                raise _NotOfLines

    try:
        for count, (key, weight) in enumerate(summands(base, Fraction(1), 0)):
            if count > PARTS:
                return None
            weights[key] = weights.get(key, Fraction()) + weight
    except (_NotOfLines, RecursionError):
        return None
    return {key: weight for key, weight in weights.items() if weight}


def _is_months(term: Term) -> bool:
    return isinstance(term, BillFact) and term.name == "bill_months"
