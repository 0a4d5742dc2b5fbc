"""A quick numeric test of whether an input affects a value. It proves nothing, and only saves calls to the prover."""

from fractions import Fraction
from typing import TypeAlias

from sympy import Expr

from leafwise.symbolic.budget import Budget
from leafwise.symbolic.intervals import MOST_BITS, Interval, bits
from leafwise.symbolic.polynomials import (
    And,
    Atom,
    Branch,
    Condition,
    LinearAggregate,
    Max,
    NotAnd,
    OpaqueCall,
    SelectedElement,
    Sign,
    Unexpanded,
    Unknown,
    atoms,
    powers,
    terms,
)
from leafwise.symbolic.signs import sign_of

_Node: TypeAlias = "Expr | Condition"
_SMALL, _LARGE = Fraction(3, 7), Fraction(7_000_003, 7)


def seems_to_matter(name: str, value: Expr, budget: Budget) -> bool:
    """Whether the value changes with an input, with the others small or large, and given or left to their defaults."""
    return any(
        len({_probe(value, name, size, others, given, budget) for size in (_SMALL, _LARGE)}) > 1
        for others, given in ((_SMALL, True), (_LARGE, True), (_SMALL, False))
    )


def _probe(root: Expr, name: str, size: Fraction, others: Fraction, given: bool, budget: Budget) -> Fraction:
    values: dict[_Node, Fraction] = {}
    pending: list[_Node] = [root]
    while pending:
        node = pending.pop()
        parts = _parts(node)
        budget.spend(2 + 2 * len(parts))
        if missing := [part for part in parts if part not in values]:
            pending += (node, *missing)
        elif isinstance(node, Atom) and isinstance(form := node.form, Unknown):
            is_varied = form.short_name == name
            if form.role in ("given", "absent", "lacking"):
                values[node] = Fraction((given or is_varied) == (form.role == "given"))
            else:
                values[node] = _inside(node.estimate, size if is_varied else others + Fraction(node.serial, 1009))
        else:
            value = _combined(node, [values[part] for part in parts])
            values[node] = value if bits(value) < MOST_BITS // 10 else Fraction(value.numerator % 1009 + 1)
    return values[root]


def _inside(interval: Interval, size: Fraction) -> Fraction:
    low, high = interval.low, interval.high
    if low.infinite or high.infinite:
        return low.value + size if high.infinite else high.value - size
    return low.value + (high.value - low.value) * size / (1 + size)


def _parts(node: _Node) -> list[_Node]:
    match node.form if isinstance(node, Atom) else node:
        case Expr() as expr:
            return list(atoms(expr))
        case And(parts) | OpaqueCall(_, parts):
            return list(parts)
        case Sign(inner) | NotAnd(inner) | Unexpanded(inner) | LinearAggregate(_, inner) | SelectedElement(_, _, inner):
            return [inner]
        case Branch(test, yes, no):
            return [test, yes, no]
        case Max(a, b):
            return [a, b]
    return []


def _combined(node: _Node, values: list[Fraction]) -> Fraction:
    match node.form if isinstance(node, Atom) else node:
        case Expr() as expr:
            value_of, total = dict(zip(atoms(expr), values, strict=True)), Fraction()
            for monomial, term in terms(expr).items():
                for atom, power in powers(monomial):
                    term *= value_of[atom] ** power if value_of[atom] else 0
                total += term
            return total
        case Sign(_, signs):
            return Fraction(bool(sign_of(values[0]) & signs))
        case And():
            return Fraction(all(values))
        case NotAnd():
            return 1 - values[0]
        case Branch():
            return values[1] if values[0] else values[2]
        case Max():
            return max(values)
    return sum(values, Fraction())
