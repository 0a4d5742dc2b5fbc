"""A charge's line: its amount rounded once, or with `split`, rounded part by part."""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from functools import reduce

from sympy import Expr

from leafwise.compiler.parts.planned import parts_of
from leafwise.compiler.plan import PlannedCharge
from leafwise.symbolic.algebra import state
from leafwise.symbolic.certificates import has_sign, is_safe, signs_of
from leafwise.symbolic.operators import number
from leafwise.symbolic.polynomials import Condition
from leafwise.symbolic.signs import ZERO, product_signs
from leafwise.symbolic.translation.series import SeriesEvaluator


def rounded_line(evaluator: SeriesEvaluator, charge: PlannedCharge) -> Expr:
    algebra, amount, step = evaluator.algebra, evaluator.of(charge.amount).expr, charge.charge.step
    if not charge.charge.split:
        return algebra.rounded(amount / number(step), charge.charge.rounding) * number(step)
    line = algebra.unknown("split line", (amount, parts_key(evaluator, charge), step, charge.charge.rounding))
    state(line, "parts", lambda: _split_facts(evaluator, charge, line, amount))
    return line


def parts_key(evaluator: SeriesEvaluator, charge: PlannedCharge) -> Hashable:
    """A key that is the same for two charges whose parts are alike."""
    parts = ((part.quantity, part.rate, part.cost, part.when) for part in parts_of(evaluator.plan, charge).parts)
    return tuple(term and (evaluator.of(term).expr, evaluator.of(term).labels) for part in parts for term in part)


def _split_facts(evaluator: SeriesEvaluator, charge: PlannedCharge, line: Expr, amount: Expr) -> Iterator[Condition]:
    """A split line has any sign that all its parts have, and is within one rounding of its amount for each part."""
    parts, signs, has_labels = parts_of(evaluator.plan, charge).parts, ZERO | signs_of(amount), False
    for part in parts:
        factors = [part.quantity, part.rate] if part.rate else [part.cost or part.quantity]
        signs |= reduce(product_signs, (signs_of(evaluator.of(factor).expr) for factor in factors))
        has_labels |= any(term.type.shape for term in (part.quantity, part.rate, part.cost, part.when) if term)
    yield has_sign(line, signs)
    if is_safe(amount) and not has_labels:
        rounding = Fraction(1, 2) if charge.charge.rounding.startswith("half") else 1
        error = max(len(parts), 1) * rounding * charge.charge.step
        yield evaluator.algebra.within(line - amount, {"min": -error, "max": error})
