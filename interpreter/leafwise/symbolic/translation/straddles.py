"""Terms on one stretch of a bill within which a revision or a dated value changes.

It follows the engine's views of such a bill, as `compiler.sharing` routes them. Any input or table may be dated, so
nothing but a number is taken to be the same in every stretch.
"""

from dataclasses import replace
from fractions import Fraction

from sympy import Expr

from leafwise.compiler.plan import PlannedCharge
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import (
    Apply,
    BillFact,
    Choose,
    Constant,
    Fallback,
    IsGiven,
    Logic,
    Lookup,
    Reduce,
    Ref,
    Term,
    operands,
)
from leafwise.engine.evaluation_frames import View
from leafwise.symbolic.certificates import range_of
from leafwise.symbolic.dependencies import unrounded
from leafwise.symbolic.operators import number
from leafwise.symbolic.polynomials import ONE, Condition, atoms, expanded, terms
from leafwise.symbolic.shapes import SINGLE, Reduction, Shape, shape_of
from leafwise.symbolic.translation.aggregates import reduction_of
from leafwise.symbolic.translation.evaluator import SymbolicEvaluator, SymbolicPlan
from leafwise.symbolic.translation.lines import parts_key
from leafwise.symbolic.translation.values import SymbolicValue, opaque
from leafwise.values.periods import DAY, HOUR

STRETCH_VIEWS = (View.DAY, View.WHOLE, View.PART)
_ELEMENTWISE = Constant | Apply | Logic | Choose | Fallback | Lookup | IsGiven | BillFact


class StraddledPlan:
    def __init__(self, symbolic: SymbolicPlan) -> None:
        self.symbolic, self.sharing = symbolic, sharing_of(symbolic.plan)
        self._evaluators: dict[tuple[View, bool], StraddleEvaluator] = {}
        self._plain_names = set[str]()
        self._plain: dict[Term, bool] = {}
        for key, definition in symbolic.plan.definitions.items():
            if not definition.opening and (not definition.body or self.is_plain(definition.body)):
                self._plain_names.add(key)

    def evaluator(self, view: View, *, earlier: bool = False) -> "StraddleEvaluator":
        if (view, earlier) not in self._evaluators:
            self._evaluators[view, earlier] = StraddleEvaluator(self, view, earlier)
        return self._evaluators[view, earlier]

    def is_plain(self, term: Term) -> bool:
        """Whether a term is worked from one day's figures alone, as it is on any bill."""
        if term not in self._plain:
            traits = self.sharing.of(term)
            is_plain = term.key in self._plain_names if isinstance(term, Ref) else isinstance(term, _ELEMENTWISE)
            is_figure = not traits.is_amount and not traits.is_metered
            self._plain[term] = is_plain and is_figure and all(map(self.is_plain, operands(term)))
        return self._plain[term]


class StraddleEvaluator(SymbolicEvaluator):
    def __init__(self, straddled: StraddledPlan, view: View, earlier: bool) -> None:
        super().__init__(straddled.symbolic, earlier)
        self._straddled, self._view = straddled, view
        self._weight = self.algebra.unknown("weight", "", SINGLE, {"above": Fraction(0), "max": Fraction(1)})

    def _in(self, view: View) -> "StraddleEvaluator":
        return self._straddled.evaluator(view, earlier=self._earlier)

    def _worked(self, term: Term) -> SymbolicValue:
        traits, view = self._straddled.sharing.of(term), self._view
        if self._earlier and isinstance(term, Ref) and term.key in self.plan.charges:
            # An earlier bill's charge is as that bill had it, which its formula here need not give.
            return opaque(self.algebra, "as billed", (view, self._in(View.PART).named(term.key).expr), term.type)
        if view is View.PART and not traits.is_metered:
            value = self._in(View.DAY).of(term)
            return replace(value, expr=self.algebra.times(value.expr, self._weight))
        if view is View.WHOLE and traits.is_amount:
            share = self._in(View.PART).of(term)
            return replace(share, expr=self._total(share.expr, "stretches", shape_of(term.type)))
        if view is View.WHOLE and not traits.is_metered:
            return self._in(View.DAY).of(term)
        if self._straddled.is_plain(term):
            return self.symbolic.evaluator(earlier=self._earlier).of(term)
        if view is View.PART and isinstance(term, Apply) and (exact := self._straddled.sharing.of(term).adjusted):
            whole, share = self._in(View.WHOLE), self.of(exact)
            added = whole._compound(term).expr - whole.of(exact).expr
            return replace(share, expr=share.expr + self.algebra.times(added, self._weight))
        return super()._worked(term)

    def _total(self, share: Expr, key: object, shape: Shape) -> Expr:
        """The sum of the stretches' shares. Their weights add up to one."""
        constant = number(terms(share).get(self._weight, 0))
        over = Reduction(key, None, Fraction(1))
        return constant + self.algebra.linear_aggregate(over, shape, share - constant * self._weight)

    def _operand(self, term: Term, operand: Term) -> SymbolicValue:
        traits = self._straddled.sharing.of(term)
        if operand in traits.factors:
            return self._in(View.DAY if self._view is View.PART else self._view).of(operand)
        if operand in traits.shared:
            return self.of(operand)
        return self._in(View.WHOLE).of(operand)

    def _elements(self, term: Reduce, operand: Term) -> SymbolicValue:
        """In a sum over the whole bill, each interval has the single values of its own day."""
        value = self._operand(term, operand)
        if self._view is View.PART or not term.aggregate.adds_up or not any(part.type.step for part in operands(term)):
            return value
        day = self.algebra.unknown("day", "", Shape(DAY))
        singles = (atom for atom in atoms(value.expr) if not atom.shape.step)
        daily = {atom: self.algebra.call("on a day", atom, day, bounds=range_of(atom)) for atom in singles}
        return replace(value, expr=expanded(value.expr.xreplace(daily)))

    def _on_days(self) -> Condition | None:
        return self.algebra.boolean("part", "", Shape(DAY)) if self._view is View.PART else None

    def _looked_back_at(self, term: Term) -> SymbolicValue:
        view = View.PART if term.type.kind == "number" and not term.type.step else View.DAY
        return self._straddled.evaluator(view, earlier=True).of(term)

    def _past(self, term: Term, back: int | range, shape: Shape) -> SymbolicValue:
        if term.type.kind != "number" or term.type.step:
            return super()._past(term, back, shape)
        share = self._looked_back_at(term)
        moved = self._moved(share, Reduction(("earlier", back), None, Fraction(1)), shape)
        return replace(moved, expr=self._total(share.expr, ("earlier", back), shape))

    def _line(self, charge: PlannedCharge) -> SymbolicValue:
        """Each revision's line is rounded by itself, so their total is known only to follow from the shares."""
        share = self._in(View.PART).of(unrounded(charge))
        rounding = charge.charge.step, charge.charge.rounding, charge.charge.split and parts_key(self, charge)
        return replace(share, expr=self.algebra.unknown("lines", (share.expr, *rounding)))

    def _fact(self, term: BillFact) -> Expr:
        if term.name != "bill_hours" or not (on_days := self._on_days()):
            return super()._fact(term)
        over = reduction_of(self.algebra, Shape(HOUR), SINGLE, self._zone)
        return self.algebra.linear_aggregate(over, SINGLE, ONE, on_days)
