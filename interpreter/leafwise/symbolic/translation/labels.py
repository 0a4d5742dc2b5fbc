"""A value that is per some axis, rewritten for one of its labels."""

from dataclasses import replace

from leafwise.books.model import Formula
from leafwise.compiler.functions import apply
from leafwise.compiler.operators import logic
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import Apply, Constant, Lookup, Reduce, Ref, Term
from leafwise.compiler.value_types import Type

_DEEPEST = 6


def at_label(plan: Plan, term: Term, axis: str, label: str, depth: int = _DEEPEST) -> Term:
    """`sum(x per period)` for `peak` is `sum(x where period = "peak")`. What cannot be rewritten is looked up."""
    if axis not in term.type.axes:
        return term
    kind = replace(term.type, axes=tuple(other for other in term.type.axes if other != axis))
    text = Constant(Type("text", choices=(label,)), term.site, label)
    match term:
        case Ref() if depth and (named := plan.definitions.get(term.key)) and isinstance(named.entry, Formula):
            if named.body and not named.opening and axis in named.body.type.axes:
                return at_label(plan, named.body, axis, label, depth - 1)
        case Apply() if depth:
            arguments = tuple(at_label(plan, argument, axis, label, depth - 1) for argument in term.arguments)
            return replace(term, type=kind, arguments=arguments)
        case Reduce(groups=[schedule], weight=None) if schedule.type.labels_of == axis:
            filters = [*filter(None, [term.where]), apply("=", term.site, schedule, text)]
            if not any(axis in part.type.axes for part in (term.value, *filters)):
                return replace(term, type=kind, where=logic("and", term.site, filters), groups=())
    return Lookup(kind, term.site, term, axis, text)
