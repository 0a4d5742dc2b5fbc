"""A rough value for a normal form at a made-up point. It only tells which questions are not worth asking."""

from fractions import Fraction

from leafwise.symbolic.effort import Effort
from leafwise.symbolic.forms import (
    Atom,
    Bracket,
    Branch,
    Condition,
    Every,
    Greater,
    Linear,
    NotEvery,
    OpaqueCall,
    Poly,
    Selection,
    Sign,
    Unknown,
)
from leafwise.symbolic.intervals import MOST_BITS, Interval, bits

_Node = Atom | Poly | Condition
_SMALL, _LARGE = Fraction(3, 7), Fraction(7_000_003, 7)


def seems_to_matter(name: str, value: Poly, effort: Effort) -> bool:
    """Whether the value changes with an input, with the others small or large, and given or left to their defaults."""
    return any(
        len({_probe(value, name, own, others, given, effort) for own in (_SMALL, _LARGE)}) > 1
        for others, given in ((_SMALL, True), (_LARGE, True), (_SMALL, False))
    )


def _probe(root: Poly, name: str, own: Fraction, others: Fraction, given: bool, effort: Effort) -> Fraction:
    known: dict[_Node, Fraction] = {}
    pending: list[_Node] = [root]
    while pending:
        node = pending.pop()
        parts = _parts(node)
        effort.spend(2 + 2 * len(parts))
        if missing := [part for part in parts if part not in known]:
            pending += (node, *missing)
        elif isinstance(node, Atom) and isinstance(form := node.form, Unknown):
            is_own = form.name == name or (isinstance(form.name, tuple) and form.name[0] == name)
            if form.role in ("given", "absent", "lacking"):
                known[node] = Fraction((given or is_own) == (form.role == "given"))
            else:
                known[node] = _inside(node.interval, own if is_own else others + Fraction(node.number, 1009))
        else:
            value = _combined(node, [known[part] for part in parts])
            known[node] = value if bits(value) < MOST_BITS // 10 else Fraction(value.numerator % 1009 + 1)
    return known[root]


def _inside(interval: Interval, size: Fraction) -> Fraction:
    low, high = interval.low, interval.high
    if low.infinite or high.infinite:
        return low.value + size if high.infinite else high.value - size
    return low.value + (high.value - low.value) * size / (1 + size)


def _parts(node: _Node) -> list[_Node]:
    match node.form if isinstance(node, Atom) else node:
        case Poly(atoms=parts) | Every(parts) | OpaqueCall(_, parts):
            return list(parts)
        case Sign(inner) | NotEvery(inner) | Bracket(inner) | Linear(_, inner) | Selection(_, _, inner):
            return [inner]
        case Branch(test, yes, no):
            return [test, yes, no]
        case Greater(a, b):
            return [a, b]
    return []


def _combined(node: _Node, values: list[Fraction]) -> Fraction:
    match node.form if isinstance(node, Atom) else node:
        case Poly() as poly:
            at, total = dict(zip(poly.atoms, values, strict=True)), Fraction()
            for monomial, term in poly.terms.items():
                for atom, power in monomial:
                    term *= at[atom] ** power if at[atom] else 0
                total += term
            return total
        case Sign(_, signs):
            return Fraction(bool(Interval.at(values[0]).signs & signs))
        case Every():
            return Fraction(all(values))
        case NotEvery():
            return 1 - values[0]
        case Branch():
            return values[1] if values[0] else values[2]
        case Greater():
            return max(values)
    return sum(values, Fraction())
