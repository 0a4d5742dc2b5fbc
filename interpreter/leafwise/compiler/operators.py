"""The terms that operators and `if` make of their operands."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Literal

from leafwise.compiler import type_rules
from leafwise.compiler.dates import date_sum
from leafwise.compiler.functions import apply
from leafwise.compiler.terms import Choose, Constant, Fallback, Logic, Site, Term
from leafwise.compiler.value_types import Type


def logic(operator: Literal["and", "or"], site: Site, terms: list[Term]) -> Term:
    for term in terms:
        type_rules.require(term, "yes/no")
    if len(terms) == 1:
        return terms[0]
    return Logic(type_rules.with_shape_of(Type("yes/no"), terms), site, operator, tuple(terms))


def chained(site: Site, terms: list[Term], operators: tuple[str, ...]) -> Term:
    match operators[0]:
        case "and" | "or" as operator:
            return logic(operator, site, terms)
        case "otherwise":
            result = type_rules.with_shape_of(type_rules.common_type(terms, "choose between"), terms, spreads=terms)
            return Fallback(replace(result, additive=type_rules.all_additive(terms)), site, tuple(terms))
        case "+" | "-" if any(term.type.kind in ("date", "time") for term in terms):
            return date_sum(site, terms, operators)
        case "+" | "-" | "*" | "/":
            inverses = {"-": "negate", "/": "invert"}
            pairs = zip(operators, terms[1:], strict=True)
            rest = [apply(inverses[sign], term.site, term) if sign in inverses else term for sign, term in pairs]
            return apply("+" if operators[0] in "+-" else "*", site, terms[0], *rest)
    return logic(
        "and", site, [compared(sign, site, *pair) for sign, pair in zip(operators, pairwise(terms), strict=True)]
    )


def compared(sign: str, site: Site, a: Term, b: Term) -> Term:
    if "text" in (a.type.kind, b.type.kind):
        a, b = type_rules.as_label(a), type_rules.as_label(b)
    return apply(sign, site, a, b)


def raised(site: Site, base: Term, exponent: Term) -> Term:
    if isinstance(exponent, Constant) and isinstance(exponent.value, Fraction) and exponent.value.denominator == 2:
        base, exponent = apply("sqrt", site, base), replace(exponent, value=exponent.value * 2)
    return apply("^", site, base, exponent)


def choice(site: Site, terms: list[Term]) -> Term:
    conditions, results = terms[:-1:2], [*terms[1::2], terms[-1]]
    for condition in conditions:
        type_rules.require(condition, "yes/no")
    result = type_rules.with_shape_of(type_rules.common_type(results, "choose between"), terms, spreads=results)
    result = replace(result, additive=not result.step and type_rules.all_additive(results))
    return Choose(result, site, tuple(zip(conditions, results, strict=False)), terms[-1])
