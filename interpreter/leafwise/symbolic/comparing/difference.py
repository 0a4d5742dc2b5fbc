"""The difference between two formulas, simplified by SymPy and written as a formula. It proves nothing."""

from contextlib import suppress
from fractions import Fraction

from sympy import Expr

from leafwise.books.model import Formula
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Apply, Billed, Constant, Reduce, Ref, Site, Term, subterms
from leafwise.symbolic.comparing.equivalence import PlanPair
from leafwise.symbolic.comparing.formula_text import HIGHEST_DEGREE, FormulaWriter, TooLarge
from leafwise.symbolic.formulas import Translation
from leafwise.symbolic.intervals import bits
from leafwise.symbolic.shapes import shape_of
from leafwise.syntax.printer import POWER, precedence, to_text
from leafwise.syntax.tree import Call

_MOST_PARTS, _MOST_BITS = 100, 400


def difference(pair: PlanPair, after: Definition) -> str:
    """The new formula less the old. A name that means the same in both stays a name; `old.X` is X as it was."""
    before = pair.twins[after]
    if after.type.kind != "number" or not before.body or not after.body:
        return ""
    if (before.type.kind, before.type.dimension) != ("number", after.type.dimension) and not before.type.any_unit:
        return ""
    for inline in True, False:
        writer = FormulaWriter()
        new, old = (_SideTranslation(pair, plan, writer, inline) for plan in (pair.new, pair.old))
        with suppress(TooLarge):
            return writer.written(new.of(after.body) - old.of(before.body), after.type.unit)
    return f"{after.key} - old.{before.key}"


class _SideTranslation(Translation):
    """One revision's arithmetic. Any other term is a symbol, named as it is written.

    With `inline`, the name of a formula that has changed gives way to its arithmetic.
    """

    def __init__(self, pair: PlanPair, plan: Plan, writer: FormulaWriter, inline: bool) -> None:
        super().__init__(plan)
        self._pair, self._writer, self._inline = pair, writer, inline
        self._renamed = {before: after for after, before in pair.twins.items()}
        self._parts = 0

    def of(self, term: Term) -> Expr:
        self._parts += 1
        is_long_number = (
            isinstance(term, Constant) and isinstance(term.value, Fraction) and bits(term.value) > _MOST_BITS
        )
        if self._parts > _MOST_PARTS or is_long_number:
            raise TooLarge
        if not _is_arithmetic(term) or (isinstance(term, Ref) and not self._is_inlined(term)):
            return self._as_written(term)
        value = super().of(term)
        return self._as_written(term) if value.is_Pow and value.base == 0 else value

    def _aggregate(self, term: Reduce) -> Expr:
        total = self._writer.sum_of(self.of(term.value), shape_of(term.value.type))
        return self._as_written(term) if total is None else total

    def _is_inlined(self, term: Ref) -> bool:
        named = self._plan.definitions[term.key]
        body = named.body if self._inline and isinstance(named.entry, Formula) else None
        return bool(body and not self._is_kept(named) and _is_arithmetic(body))

    def _is_kept(self, definition: Definition) -> bool:
        after = definition if self._plan is self._pair.new else self._renamed.get(definition)
        return bool(after and self._pair.agrees(after))

    def _name(self, key: str) -> str:
        definition = self._plan.definitions.get(key)
        if definition is None or self._plan is self._pair.new:
            return key
        if self._is_kept(definition):
            return self._renamed[definition].key
        return f"old.{key}" if definition in self._renamed or not definition.is_asked_for else key

    def _as_written(self, term: Term) -> Expr:
        names = {part.site.expr: self._name(part.key) for part in subterms(term) if isinstance(part, Ref)}
        old_parts = subterms(term) if self._plan is self._pair.old else ()
        for part in old_parts:
            call = part.site.expr
            if isinstance(part, Billed) and isinstance(call, Call) and not self._pair.agree_in_parts(part, part):
                names |= {name: f"old.{to_text(name)}" for name in call.arguments}
            if isinstance(part, Reduce) and any(names[group.site.expr] != str(group.site) for group in part.groups):
                raise TooLarge
        text = to_text(term.site.expr, names.get)
        bracketed = text if precedence(term.site.expr) > POWER else f"({text})"
        return self._writer.symbol(bracketed, term.type.unit, shape_of(term.type))


def _is_arithmetic(term: Term) -> bool:
    match term:
        case Apply(arguments=[_, Constant(value=Fraction() as exponent)]) if term.function.name == "^":
            return abs(exponent) <= HIGHEST_DEGREE and term.arguments[0].site is not term.site
        case Apply():
            name = term.function.name
            return name in ("+", "negate", "invert") or (name == "*" and not isinstance(term.site.expr, Call))
        case Reduce(site=Site(expr=call), aggregate=aggregate):
            return aggregate.is_sum and isinstance(call, Call) and call == Call(aggregate.name, call.arguments)
    return isinstance(term, Constant | Ref) and term.type.kind in ("number", "date", "time")
