"""What is multiplied by what in a term, through named formulas, sums and branches. It serves lints, not arithmetic."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice, product

from leafwise.compiler.plan import Definition, formula_behind
from leafwise.compiler.terms import Apply, Choose, Fallback, Reduce, Term, is_written_zero
from leafwise.syntax.tree import Call

_DEEPEST = 50
_MOST_PRODUCTS = 100
_MOST_FACTORS = 40


@dataclass(frozen=True)
class Factor:
    term: Term
    power: int = 1
    """-1 for a divisor."""
    divisor: Term | None = None
    """What is written after the slash that it is under, which may be a name for several factors."""
    summed_by: Reduce | None = None
    """The innermost sum over intervals that it stands in. Such a sum is a factor too, beside those inside it."""


Product = tuple[Factor, ...]


def interval_sum(term: Term) -> Reduce | None:
    """The term, if it adds values up along time."""
    if isinstance(term, Reduce) and term.aggregate.is_sum and term.bills is None:
        return term if term.value.type.step not in (None, term.type.step) else None
    return None


class Factoring:
    """A term that is too large is looked at in part, so a lint may miss a slip in it but invents none."""

    def __init__(self, definitions: dict[str, Definition]) -> None:
        self._definitions = definitions
        self._products: dict[Term, list[Product]] = {}

    def products(self, term: Term, depth: int = 0) -> list[Product]:
        """Each product that the term adds up, or chooses between."""
        if depth > _DEEPEST:
            return []
        if term not in self._products:
            products = islice(self._split(term, depth + 1), _MOST_PRODUCTS)
            self._products[term] = [factors for factors in products if len(factors) <= _MOST_FACTORS]
        return self._products[term]

    def _split(self, term: Term, depth: int) -> Iterator[Product]:
        if options := self._options(term):
            for option in options:
                yield from self.products(option, depth)
        elif isinstance(term, Apply) and term.function.name == "*" and not isinstance(term.site.expr, Call):
            # `demand(...)` is compiled to a product, but is one factor: a level, and not an amount.
            for parts in product(*(self.products(argument, depth) for argument in term.arguments)):
                yield tuple(chain(*parts))
        elif isinstance(term, Apply) and term.function.name == "invert":
            for factors in self.products(term.arguments[0], depth):
                yield tuple(
                    replace(factor, power=-factor.power, divisor=factor.divisor or term.arguments[0])
                    for factor in factors
                )
        elif total := interval_sum(term):
            for factors in self.products(total.value, depth):
                yield Factor(total), *(replace(factor, summed_by=factor.summed_by or total) for factor in factors)
        elif not is_written_zero(term):
            yield (Factor(term),)

    def _options(self, term: Term) -> tuple[Term, ...]:
        match term:
            case Apply() if term.function.name in ("+", "negate"):
                return term.arguments
            case Apply() if term.function.name in ("round", "abs"):
                return term.arguments[:1]
            case Choose():
                return *(result for _, result in term.arms), term.otherwise
            case Fallback():
                return term.options
            case Reduce() if term.aggregate.is_sum and term.bills is None and not interval_sum(term):
                return (term.value,)
        body = formula_behind(term, self._definitions)
        return (body,) if body else ()
