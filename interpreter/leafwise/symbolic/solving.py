"""Rates as expressions in one unknown, and the values of it at which revenue meets a target."""

from collections.abc import Callable, Mapping
from datetime import date
from fractions import Fraction
from typing import Any

import sympy
from sympy import Expr

from leafwise.books.model import Table
from leafwise.books.stated_values import parts
from leafwise.books.yaml_nodes import Node
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Lookup, Ref, Term
from leafwise.diagnostics import LeafwiseError, error
from leafwise.symbolic.formulas import Translation
from leafwise.symbolic.operators import Round, fraction, number
from leafwise.symbolic.table_data import cells
from leafwise.values.numbers import ROOT_DIGITS

UNKNOWN = sympy.Symbol("x", real=True)
_HIGHEST_DEGREE = 6

ValueOf = Callable[[Term, Mapping[str, str]], Fraction | bool | str | None]
"""A term's value at a label of each axis, if it has one that holds for every bill."""


class RateTranslation(Translation):
    """A rate with each of some written numbers replaced by a multiple of the unknown. The engine gives all the rest."""

    def __init__(
        self, plan: Plan, day: date, labels: Mapping[str, str], multiples: Mapping[Node, Fraction], value_of: ValueOf
    ) -> None:
        super().__init__(plan, day=day)
        self._on, self._labels, self._multiples, self._value_of = day, labels, multiples, value_of

    def of(self, term: Term) -> Expr:
        if not any(map(self._holds_unknown, self._plan.reached([term]))):
            value = self._value_of(term, self._labels)
            if isinstance(value, Fraction | bool):
                return number(value) if isinstance(value, Fraction) else sympy.S(value)
        elif isinstance(term, Lookup) and isinstance(label := self._value_of(term.label, self._labels), str):
            labels = {**self._labels, term.axis: label}
            return RateTranslation(self._plan, self._on, labels, self._multiples, self._value_of).of(term.table)
        elif isinstance(term, Ref) and (node := self._node(self._plan.definitions[term.key])) in self._multiples:
            return UNKNOWN * number(self._multiples[node])
        elif isinstance(term, Ref) and node and isinstance(self._plan.definitions[term.key].entry, Table):
            return number(Fraction(self._value_of(term, self._labels) or 0))
        return super().of(term)

    def _holds_unknown(self, definition: Definition) -> bool:
        if isinstance(definition.entry, Table):
            return any(getattr(part, "node", None) in self._multiples for part in parts(definition.entry.values))
        return self._node(definition) in self._multiples

    def _node(self, definition: Definition) -> Any:
        """Where a formula is written, or the cell of a table that the labels choose."""
        if not isinstance(definition.entry, Table):
            return definition.body and definition.body.site.formula.node
        wanted = [self._labels.get(axis) for axis in definition.entry.declaration.axes]
        for labels, cell in cells(definition.entry.values, self._on).items():
            if all(label in ("", chosen) for label, chosen in zip(labels, wanted, strict=True)):
                return cell.node
        return None


def depends_on_unknown(revenue: Expr | Fraction) -> bool:
    return bool(sympy.S(revenue).has(UNKNOWN))


def solutions(revenue: Expr, target: Fraction) -> list[Fraction] | None:
    """Each value of the unknown that meets the target, in order; None if a whole range of them does.

    A formula's own rounding is left out. A root that is no fraction is cut off.
    """
    shortfall = (revenue - number(target)).replace(Round, lambda value, *_: value).doit()
    shortfall = sympy.piecewise_fold(shortfall.rewrite(sympy.Piecewise))
    roots: set[Expr] = set()
    try:
        if shortfall.free_symbols - {UNKNOWN}:
            raise NotImplementedError
        pieces = shortfall.as_expr_set_pairs() if isinstance(shortfall, sympy.Piecewise) else [(shortfall, sympy.Reals)]
        for piece, where in pieces:
            top, bottom = sympy.fraction(sympy.together(piece))
            polynomial = sympy.Poly(top, UNKNOWN, domain="QQ")
            if polynomial.is_zero and not where.is_FiniteSet:
                return None
            if polynomial.degree() > _HIGHEST_DEGREE:
                raise NotImplementedError
            candidates = where if polynomial.is_zero else polynomial.real_roots()
            roots.update(root for root in candidates if root in where and bottom.subs(UNKNOWN, root) != 0)
    except (NotImplementedError, ValueError, TypeError, sympy.polys.polyerrors.BasePolynomialError):
        hint = "solve for a name that is multiplied by a quantity"
        raise LeafwiseError(error("no-solution", "revenue is too intricate in this rate to solve", hint=hint)) from None
    return sorted(
        fraction(root if root.is_Rational else sympy.Rational(str(root.evalf(ROOT_DIGITS)))) for root in roots
    )
