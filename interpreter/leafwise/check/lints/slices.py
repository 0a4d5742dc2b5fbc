"""The slices of a quantity that a term adds up, whether they are written with `block`, or with `min` and `max`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from leafwise.books.model import Table
from leafwise.compiler.functions import apply
from leafwise.compiler.plan import Plan, behind_names, formula_behind
from leafwise.compiler.terms import (
    Apply,
    Choose,
    Constant,
    Fallback,
    Lookup,
    Reduce,
    Ref,
    Term,
    is_call,
    is_written_zero,
)
from leafwise.syntax.tree import Tiers
from leafwise.values.units import PURE

_MOST_TERMS = 2_000

Branches = frozenset[tuple[object, object]]
"""Each `if` or filter that a term is under, with the way that it went."""


@dataclass(frozen=True)
class Slice:
    term: Term
    quantity: Term
    start: tuple[Term, ...]
    end: tuple[Term, ...] | None
    """Each limit is the sum of its terms."""
    is_subtracted: bool = False
    branches: Branches = frozenset()

    @property
    def is_block(self) -> bool:
        return is_call(self.term, "block")

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.quantity, *self.start, *(self.end or ())

    def can_meet(self, other: "Slice") -> bool:
        ways = dict(self.branches)
        return all(ways.get(choice, way) == way for choice, way in other.branches)


def slices_in(root: Term, plan: Plan) -> Iterator[Slice]:
    """Those that `tiers` made are left out, since they are right by their making."""
    pending: list[tuple[Term, bool, Branches]] = [(root, False, frozenset())]
    seen = set(pending)
    while pending and len(seen) < _MOST_TERMS:
        term, is_subtracted, branches = pending.pop()
        if isinstance(term.site.expr, Tiers):
            continue
        if piece := slice_of(term, plan):
            yield replace(piece, is_subtracted=is_subtracted, branches=branches)
        for inner, flips, branch in [(piece.quantity, False, None)] if piece else _parts(term, plan):
            visit = inner, is_subtracted != flips, branches | {branch} if branch else branches
            if visit not in seen:
                seen.add(visit)
                pending.append(visit)


def _parts(term: Term, plan: Plan) -> list[tuple[Term, bool, tuple[object, object] | None]]:
    """The terms that make up this one: each with whether its sign is turned, and the branch that it is on."""
    match term:
        case Apply() if term.function.name in ("+", "*", "negate", "round", "min", "max"):
            negatives = sum(_is_negative(behind_names(argument, plan.definitions)) for argument in term.arguments)
            flips = is_call(term, "negate") or (is_call(term, "*") and negatives % 2 == 1)
            is_choice = term.function.name in ("min", "max")
            return [(part, flips, (term, part) if is_choice else None) for part in term.arguments]
        case Choose():
            return [(part, False, (term, part)) for part in (*(result for _, result in term.arms), term.otherwise)]
        case Fallback():
            return [(part, False, (term, part)) for part in term.options]
        case Reduce():
            return [(term.value, False, (Reduce, str(term.where.site)) if term.where else None)]
    body = formula_behind(term, plan.definitions)
    return [(body, False, None)] if body else []


def slice_of(term: Term, plan: Plan, *, may_nest: bool = True) -> Slice | None:
    piece = _written_slice(term, plan)
    if not piece or not may_nest:
        return piece
    inner = slice_of(behind_names(piece.quantity, plan.definitions), plan, may_nest=False)
    if not inner:
        return piece
    if inner.end is None:
        end = (*inner.start, *piece.end) if piece.end else None
        return Slice(term, inner.quantity, (*inner.start, *piece.start), end)
    if not inner.start and piece.end is None:
        return Slice(term, inner.quantity, piece.start, inner.end)
    return piece


def _written_slice(term: Term, plan: Plan) -> Slice | None:
    match term:
        case Apply(arguments=(quantity, start, *end)) if is_call(term, "block"):
            return Slice(term, quantity, (start,), tuple(end) or None)
        case Apply(arguments=(a, b)) if term.type.kind == "number" and not term.type.dimension.power_of("money"):
            if is_call(term, "min"):
                return Slice(term, b, (), (a,)) if _is_limit(a, plan) else Slice(term, a, (), (b,))
            if is_call(term, "max") and (is_written_zero(a) or is_written_zero(b)):
                return _excess(term, behind_names(b if is_written_zero(a) else a, plan.definitions))
    return None


def _excess(term: Term, difference: Term) -> Slice | None:
    if not isinstance(difference, Apply) or not is_call(difference, "+"):
        return None
    quantity, *rest = difference.arguments
    if not all(is_call(part, "negate") or _is_negative(part) for part in rest):
        return None
    return Slice(term, quantity, tuple(apply("negate", part.site, part) for part in rest), None)


def _is_limit(term: Term, plan: Plan) -> bool:
    """Whether it is a figure of the tariff's, or a multiple of one, as a metered quantity seldom is."""
    written = behind_names(term, plan.definitions)
    factors = written.arguments if isinstance(written, Apply) and is_call(written, "*") else (written,)
    for factor in (behind_names(factor, plan.definitions) for factor in factors):
        is_table = isinstance(factor, Ref) and isinstance(plan.definitions[factor.key].entry, Table)
        if is_table or (isinstance(factor, Constant | Lookup) and factor.type.dimension != PURE):
            return True
    return False


def _is_negative(term: Term) -> bool:
    return isinstance(term, Constant) and isinstance(term.value, Fraction) and term.value < 0
