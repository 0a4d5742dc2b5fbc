"""Which inputs a bill reads on earlier bills, as a ratchet does."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import AsOf, Billed, Earlier, Fallback, Periodic, Reduce, Ref, Term, operands


@dataclass(frozen=True)
class Lookback:
    """One way in which an input is read."""

    bills: int = 0
    """How many bills back, at the furthest."""
    unless: str = ""
    """The input in whose default it is read, so that giving that input does away with it."""
    has_fallback: bool = False
    """Whether an `otherwise` stands in for a bill that has no value."""


def lookbacks(plan: Plan) -> dict[str, list[Lookback]]:
    """For each input that is read on earlier bills, the furthest reading of each kind."""
    roots = [term for charge in plan.selected([""]) for term in (charge.amount, charge.when) if term]
    roots += (planned.value for planned in plan.information)
    if not roots:
        roots = [definition.reference for definition in plan.definitions.values()]
    furthest: dict[tuple[Term, Lookback], int] = {}
    by_input: dict[str, dict[Lookback, int]] = {}
    pending: list[tuple[Term, Lookback, frozenset[str]]] = [(root, Lookback(), frozenset()) for root in roots]
    while pending:
        term, lookback, within = pending.pop()
        kind = replace(lookback, bills=0)
        if furthest.get((term, kind), -1) >= lookback.bills:
            continue
        furthest[term, kind] = lookback.bills
        if not isinstance(term, Ref):
            pending += ((inner, reach, within) for inner, reach in _read_by(term, lookback, plan))
            continue
        definition = plan.definitions.get(term.key)
        # A balance starts from its opening value, and so needs no earlier bill.
        if not definition or term.key in within or (definition.opening and lookback.bills):
            continue
        if definition.is_asked_for and lookback.bills:
            bills_by_kind = by_input.setdefault(definition.name, {})
            bills_by_kind[kind] = max(lookback.bills, bills_by_kind.get(kind, 0))
        if definition.is_asked_for:
            lookback = replace(lookback, unless=lookback.unless or definition.name)
        if definition.body:
            pending.append((definition.body, lookback, within | {term.key}))
    return {name: [replace(kind, bills=bills) for kind, bills in kinds.items()] for name, kinds in by_input.items()}


def _read_by(term: Term, lookback: Lookback, plan: Plan) -> Iterator[tuple[Term, Lookback]]:
    match term:
        case AsOf() | Periodic():
            return  # These go by the calendar, and not by bills.
        case Earlier():
            lookback = replace(lookback, bills=lookback.bills + term.bills_back)
        case Reduce(bills=range() as bills) if bills:
            lookback = replace(lookback, bills=lookback.bills + max(bills))
        case Fallback(options=(*preferred, last)):
            yield from ((option, replace(lookback, has_fallback=True)) for option in preferred)
            yield last, lookback
            return
        case Billed():
            for charge in plan.selected(term.selectors):
                yield from ((inner, lookback) for inner in (charge.amount, charge.when) if inner)
    yield from ((inner, lookback) for inner in operands(term))
