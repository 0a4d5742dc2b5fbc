"""The difference between two formulas, simplified by SymPy and written as a formula. It proves nothing."""

import math
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy

from leafwise.books.model import Formula
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Apply, Billed, Constant, Reduce, Ref, Site, Term, subterms
from leafwise.symbolic.comparing.equivalence import PlanPair
from leafwise.symbolic.intervals import bits
from leafwise.symbolic.shapes import SINGLE, Shape, shape_of
from leafwise.symbolic.translation.expressions import applied, number
from leafwise.syntax.printer import POWER, precedence, to_text
from leafwise.syntax.tree import Call, Number
from leafwise.values.numbers import exact_text, full_text, places_needed
from leafwise.values.units import PURE, Dimension, Unit

# SymPy's work cannot be counted, so it is given only what is small.
_MOST_PARTS, _MOST_TERMS, _MOST_SYMBOLS, _HIGHEST_DEGREE, _DEEPEST = 150, 200, 14, 8, 30
_MOST_BITS = 400


class _TooLarge(Exception):
    pass


@dataclass(frozen=True)
class _SymbolInfo:
    text: str
    unit: Unit
    shape: Shape


def difference(pair: PlanPair, after: Definition) -> str:
    """The new formula less the old. A name that means the same in both stays a name; `old.X` is X as it was."""
    before = pair.twins[after]
    if after.type.kind != "number" or not before.body or not after.body:
        return ""
    if (before.type.kind, before.type.dimension) != ("number", after.type.dimension) and not before.type.any_unit:
        return ""
    for inline in True, False:
        writer = _DifferenceWriter(pair, inline)
        with suppress(_TooLarge):
            change = writer.to_sympy(pair.new, after.body) - writer.to_sympy(pair.old, before.body)
            return writer.written(change, after.type.unit)
    return f"{after.key} - old.{before.key}"


class _DifferenceWriter:
    def __init__(self, pair: PlanPair, inline: bool) -> None:
        self._pair, self._inline = pair, inline
        self._symbols: dict[Any, _SymbolInfo] = {}
        self._renamed = {before: after for after, before in pair.twins.items()}
        self._parts = 0

    def _is_kept(self, plan: Plan, definition: Definition) -> bool:
        after = definition if plan is self._pair.new else self._renamed.get(definition)
        return bool(after and self._pair.agrees(after))

    def _name(self, plan: Plan, key: str) -> str:
        definition = plan.definitions.get(key)
        if definition is None or plan is self._pair.new:
            return key
        if self._is_kept(plan, definition):
            return self._renamed[definition].key
        return f"old.{key}" if definition in self._renamed or not definition.is_asked_for else key

    def _symbol(self, text: str, unit: Unit, shape: Shape = SINGLE) -> Any:
        symbol = sympy.Symbol(text)
        self._symbols.setdefault(symbol, _SymbolInfo(text, unit, shape))
        return symbol

    def to_sympy(self, plan: Plan, term: Term, depth: int = 0) -> Any:
        self._parts += 1
        if self._parts > _MOST_PARTS or depth > _DEEPEST:
            raise _TooLarge
        expression = self._arithmetic(plan, term, depth + 1) if _is_arithmetic(term) else None
        if expression is None:
            return self._symbol(self._as_written(plan, term), term.type.unit, shape_of(term.type))
        return expression

    def _arithmetic(self, plan: Plan, term: Term, depth: int) -> Any:
        """The term as SymPy's arithmetic on its operands; None if it must stay one symbol."""
        match term:
            case Constant(value=Fraction() as value):
                if bits(value) > _MOST_BITS:
                    raise _TooLarge
                return number(value)
            case Ref() if self._inline:
                named = plan.definitions[term.key]
                body = named.body if isinstance(named.entry, Formula) else None
                if body and not self._is_kept(plan, named) and _is_arithmetic(body):
                    return self.to_sympy(plan, body, depth)
            case Apply():
                operands = [self.to_sympy(plan, part, depth) for part in term.arguments]
                is_power_of_zero = term.function.name in ("invert", "^") and operands[0] == 0
                return None if is_power_of_zero else applied(term, operands)
            case Reduce():
                return self._sum(self.to_sympy(plan, term.value, depth), shape_of(term.value.type))
        return None

    def _as_written(self, plan: Plan, term: Term) -> str:
        names = {part.site.expr: self._name(plan, part.key) for part in subterms(term) if isinstance(part, Ref)}
        old_parts = subterms(term) if plan is self._pair.old else ()
        for part in old_parts:
            call = part.site.expr
            if isinstance(part, Billed) and isinstance(call, Call) and not self._pair.agree_in_parts(part, part):
                names |= {name: f"old.{to_text(name)}" for name in call.arguments}
            if isinstance(part, Reduce) and any(names[group.site.expr] != str(group.site) for group in part.groups):
                raise _TooLarge
        text = to_text(term.site.expr, names.get)
        return text if precedence(term.site.expr) > POWER else f"({text})"

    def _sum(self, body: Any, shape: Shape) -> Any:
        """A sum, taken term by term; None if some term alone would be added up over other elements."""
        _check_size(body)
        series = [symbol for symbol, info in self._symbols.items() if info.shape != SINGLE]
        total = sympy.Integer(0)
        for part in sympy.Add.make_args(sympy.expand(body, deep=False)):
            outside, inside = part.as_independent(*series, as_Add=False)
            if not any(self._symbols[symbol].shape == shape for symbol in inside.free_symbols):
                return None
            unit = Unit.natural(self._dimension(inside))
            total += outside * self._symbol(f"sum({self._text(inside, unit)})", unit)
        return total

    def written(self, value: Any, unit: Unit) -> str:
        if value == 0:
            return ""
        _check_size(value)
        if len(value.free_symbols) > _MOST_SYMBOLS:
            return self._text(value, unit)
        factored = sympy.factor(value)
        if factored.has(sympy.zoo, sympy.nan):
            raise _TooLarge
        if factored == 0:
            return ""
        # Taking out a factor can leave fractions that neither formula has.
        text, plain = self._text(factored, unit), self._text(value, unit)
        return plain if text.count(" / ") > plain.count(" / ") else text

    def _sort_key(self, value: Any) -> list[int]:
        """A key that keeps names in the order in which they were written, and puts a number first."""
        return [position for position, symbol in enumerate(self._symbols) if symbol in value.free_symbols]

    def _dimension(self, value: Any) -> Dimension:
        """A sum is taken to have the unit of its last term, which gives each number in it a unit."""
        if value.is_Add:
            return self._dimension(max(value.args, key=self._sort_key))
        if value.is_Pow:
            return self._dimension(value.base) ** int(value.exp)
        result = self._symbols[value].unit.dimension if value.is_Symbol else PURE
        for factor in value.args:
            result *= self._dimension(factor)
        return result

    def _text(self, value: Any, unit: Unit) -> str:
        if value.is_Add:
            terms = sorted(value.args, key=lambda term: (term.could_extract_minus_sign(), self._sort_key(term)))
            texts = [self._text(term, unit) for term in terms]
            return texts[0] + "".join(f" - {text[1:]}" if text.startswith("-") else f" + {text}" for text in texts[1:])
        return self._product_text(value, unit)

    def _product_text(self, value: Any, unit: Unit) -> str:
        coefficient, numerator, denominator, dimension = sympy.Integer(1), list[str](), list[str](), PURE
        for factor in sorted(sympy.Mul.make_args(value), key=self._sort_key):
            if factor.is_Rational:
                coefficient *= factor
                continue
            base, power = factor.as_base_exp()
            measure = self._dimension(base)
            if base.is_Add:
                lead = min(base.args, key=lambda term: (measure != PURE and term.is_number, self._sort_key(term)))
                scale = lead.as_coeff_Mul()[0]
                coefficient, base = coefficient * scale**power, sympy.Add(*(term / scale for term in base.args))
            text = f"({self._text(base, Unit.natural(measure))})" if base.is_Add else self._symbols[base].text
            side = numerator if power > 0 else denominator
            side.append(text if abs(power) == 1 else f"{text}^{abs(power)}")
            dimension *= measure ** int(power)
        rest = unit if dimension == PURE and not numerator else Unit.natural(unit.dimension / dimension)
        size = abs(Fraction(coefficient.p, coefficient.q)) / rest.factor
        if places_needed(size) is None:
            size, denominator = Fraction(size.numerator), [*denominator, exact_text(Fraction(size.denominator))]
        if size != 1 or rest.text or not numerator:
            numerator.insert(0, _literal(full_text(size), rest))
        return ("-" if coefficient < 0 else "") + " / ".join([" * ".join(numerator), *denominator])


def _literal(digits: str, unit: Unit) -> str:
    if unit.text.startswith("1/"):
        return f"{digits} / (1 {unit.text[2:]})"
    return to_text(Number(digits, unit.text))


def _is_arithmetic(term: Term) -> bool:
    match term:
        case Apply(arguments=[_, Constant(value=Fraction() as exponent)]) if term.function.name == "^":
            return abs(exponent) <= _HIGHEST_DEGREE and term.arguments[0].site is not term.site
        case Apply():
            name = term.function.name
            return name in ("+", "negate", "invert") or (name == "*" and not isinstance(term.site.expr, Call))
        case Reduce(site=Site(expr=call), aggregate=aggregate):
            return aggregate.is_sum and isinstance(call, Call) and call == Call(aggregate.name, call.arguments)
    return isinstance(term, Constant | Ref)


def _check_size(value: Any) -> tuple[int, int]:
    """Bounds on the number of terms and the degree of an expression, multiplied out. Raises if either is too large."""
    sizes = [_check_size(part) for part in value.args]
    counts, degrees = [count for count, _ in sizes], [degree for _, degree in sizes]
    if value.is_Pow:
        terms, degree = counts[0] ** min(abs(int(value.exp)), 9), degrees[0] * abs(int(value.exp))
    elif value.is_Mul:
        terms, degree = math.prod(counts), sum(degrees)
    elif value.is_Add:
        divisor_counts = [_check_size(divisor)[0] for divisor in dict.fromkeys(map(sympy.denom, value.args))]
        terms, degree = sum(counts) * math.prod(divisor_counts[1:]), max(degrees)
    else:
        terms, degree = 1, int(value.is_Symbol)
    if terms > _MOST_TERMS or degree > _HIGHEST_DEGREE:
        raise _TooLarge
    return terms, degree
