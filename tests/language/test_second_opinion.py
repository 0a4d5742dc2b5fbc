"""Random formulas in the engine, in a plain Fraction loop and in SymPy; and laws that every bill must obey."""

import math
import operator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest
import sympy
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import leafwise
from leafwise.api.library import Library
from leafwise.books.registry import BookFolder, BookRegistry
from leafwise.syntax import tree
from leafwise.syntax.parser import parse_formula
from leafwise.syntax.printer import to_text
from made_up import codes

seeded = settings(
    derandomize=True, deadline=None, database=None, max_examples=200, suppress_health_check=list(HealthCheck)
)
ZONE = ZoneInfo("America/New_York")
LEAF = """
leaf: 1
revision: 0
effective: 2000-01-01
inputs: {a: {}, b: {}, k: {unit: kWh}, r: {unit: $/MWh}, q: {unit: kWh, per: hour}, p: {unit: $/MWh, per: hour}}
windows: {night: {hours: 22:00-02:00}}
formulas:
  X: >
    %s
"""
# A dimension is the powers of dollars and of kWh.
PURE, ENERGY, PRICE, MONEY = (0, 0), (0, 1), (1, -1), (1, 0)
UNITS = {
    PURE: {"": 1, "%": Fraction(1, 100)},
    ENERGY: {"kWh": 1, "MWh": 1000, "Wh": Fraction(1, 1000)},
    PRICE: {"$/kWh": 1, "cents/kWh": Fraction(1, 100), "$/MWh": Fraction(1, 1000)},
    MONEY: {"$": 1, "cents": Fraction(1, 100)},
}
SCALARS, SERIES = {PURE: ["a", "b"], ENERGY: ["k"], PRICE: ["r"], MONEY: []}, {ENERGY: "q", PRICE: "p"}
DIMENSIONS = {"a": PURE, "b": PURE, "k": ENERGY, "r": PRICE, "q": ENERGY, "p": PRICE}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
TESTS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "!=": operator.ne, ">": operator.gt}


@dataclass(frozen=True)
class Plain:
    """Python's own arithmetic."""

    number = Fraction
    least, greatest, floor = min, max, math.floor


@dataclass(frozen=True)
class Symbolic:
    number = staticmethod(sympy.Rational)
    least, greatest, floor = sympy.Min, sympy.Max, sympy.floor


def library(formula):
    files = {"book.yaml": b"title: Made up\ntimezone: America/New_York", "1/rev-0.yaml": (LEAF % formula).encode()}
    return Library(BookRegistry([BookFolder("town", files, "town")]))


def hours(first, days):
    start, end = (
        datetime.combine(day, datetime.min.time(), ZONE).astimezone(UTC) for day in (first, first + timedelta(days))
    )
    return [(start + timedelta(hours=n)).astimezone(ZONE) for n in range((end - start) // timedelta(hours=1))]


def divide(a, b):
    if b == 0:
        raise ZeroDivisionError
    return a / b


def leaf(draw, dimension, hourly):
    names = [*SCALARS[dimension], *([SERIES[dimension]] * 3 if hourly and dimension in SERIES else [])]
    if name := draw(st.sampled_from([*names, None])):
        return name, lambda m, v, h: m.number(v[name][h] if name in "qp" else v[name])
    digits, unit = (
        draw(st.sampled_from(["0", "1", "2.5", "0.07", "123456789.123"])),
        draw(st.sampled_from(list(UNITS[dimension]))),
    )
    return f"{digits} {unit}", lambda m, v, h: m.number(Fraction(digits) * UNITS[dimension][unit])


def aggregate(draw, x, f):
    name, nightly = draw(st.sampled_from(["sum", "max", "min", "mean"])), draw(st.booleans())

    def gathered(m, v, _):
        values = [f(m, v, at) for at, time in enumerate(v["times"]) if not nightly or not 2 <= time.hour < 22]
        return {"sum": sum, "mean": lambda terms: sum(terms) / len(terms), "max": max, "min": min}[name](values)

    return f"{name}(({x}) * (1 + q / 1 kWh - q / 1 kWh){' where night' * nightly})", gathered


@st.composite
def formulas(draw, dimension, depth, hourly=False):
    """A well-typed formula's text, and a function of (arithmetic, values, hour) that means the same."""

    def part(wanted=dimension, series=hourly):
        return draw(formulas(wanted, depth - 1, series))

    kinds = ["leaf", "sum", "product", "ratio", "if", "extreme", "abs", "round", "block", "aggregate", "aggregate"]
    kind = draw(st.sampled_from(kinds)) if depth else "leaf"
    if kind == "leaf":
        return leaf(draw, dimension, hourly)
    if kind in ("sum", "product"):
        sign = draw(st.sampled_from("+-")) if kind == "sum" else "*"
        sides = (
            (ENERGY, PRICE) if sign == "*" and dimension == MONEY else (dimension, PURE if sign == "*" else dimension)
        )
        (x, f), (y, g) = part(sides[0]), part(sides[1])
        return f"({x}) {sign} ({y})", lambda *at: ARITHMETIC[sign](f(*at), g(*at))
    if kind == "ratio":
        top, bottom = {PURE: (ENERGY, ENERGY), PRICE: (MONEY, ENERGY)}.get(dimension, (dimension, PURE))
        (x, f), (y, g) = part(top), part(bottom)
        return f"({x}) / ({y})", lambda *at: divide(f(*at), g(*at))
    (x, f), (y, g) = part(series=hourly or kind == "aggregate"), part()
    if kind == "if":
        sign, (c, left), (d, right) = draw(st.sampled_from(list(TESTS))), part(ENERGY), part(ENERGY)
        return f"if ({c}) {sign} ({d}) then {x} else {y}", lambda *at: (f if TESTS[sign](left(*at), right(*at)) else g)(
            *at
        )
    if kind == "extreme":
        name, which = draw(st.sampled_from([("min", "least"), ("max", "greatest")]))
        return f"{name}({x}, {y})", lambda m, *at: getattr(m, which)(f(m, *at), g(m, *at))
    if kind == "abs":
        return f"abs({x})", lambda *at: abs(f(*at))
    if kind == "block":
        return f"block({x}, {y})", lambda m, *at: m.greatest(f(m, *at) - g(m, *at), m.number(0))
    if kind == "round":
        step = f"0.25 {next(iter(UNITS[dimension]))}"
        return f'round({x}, {step}, "floor")', lambda m, *at: m.number(m.floor(f(m, *at) * 4)) / 4
    return aggregate(draw, x, f)


@st.composite
def customers(draw, days=1):
    """Values in base units, on days that take in a clock change or lead up to one."""
    first = draw(st.sampled_from([date(2024, 3, 10), date(2024, 11, 3), date(2024, 2, 29)])) - timedelta(days // 2)
    times, chance = hours(first, days), draw(st.randoms(use_true_random=False))
    size, places = draw(st.sampled_from([(3, 1), (10**6, 1000), (10**15, 10**9)]))
    values = {name: draw(st.fractions(-3, 3, max_denominator=4)) for name in "abkr"}
    seed = chance.randrange(1000)
    values |= {
        name: [Fraction((seed + n) ** power * 7919 % size - size // 3, places) for n in range(len(times))]
        for name, power in (("q", 9), ("p", 7))
    }
    return values | {"times": times, "first": first}


def as_inputs(values, pick=0):
    inputs = {}
    for name, dimension in DIMENSIONS.items():
        unit, factor = list(UNITS[dimension].items())[pick % len(UNITS[dimension])]
        if name in "qp":
            inputs[name] = {
                "start": values["times"][0],
                "every": "1 h",
                "unit": unit,
                "values": [value / factor for value in values[name]],
            }
        else:
            inputs[name] = f"{values[name] / factor} {unit}"
    return inputs


def engine(formula, inputs, first, days=1):
    value = library(formula).evaluate("town/1", "X", inputs, start=first, end=first + timedelta(days)).values["X"]
    return value.exact * {"$/MWh": Fraction(1, 1000)}.get(value.unit, 1)


@seeded
@given(st.sampled_from(list(UNITS)).flatmap(lambda dimension: formulas(dimension, 3)), customers(), st.integers(0, 2))
def test_the_engine_agrees_with_fractions_and_sympy_in_any_units(formula, values, pick):
    text, meaning = formula
    try:
        wanted = meaning(Plain, values, None)
    except ZeroDivisionError:
        with pytest.raises(leafwise.LeafwiseError) as caught:
            engine(text, as_inputs(values, pick), values["first"])
        assert set(codes(caught)) == {"division-by-zero"}
        return
    assert sympy.Rational(wanted) == meaning(Symbolic, values, None)
    try:
        assert engine(text, as_inputs(values, pick), values["first"]) == wanted
    except leafwise.LeafwiseError as problem:
        # A constant that is divided by a constant zero is refused even in a branch that is never taken.
        assert "division-by-zero" in codes(library(text).check(), "error"), problem


@settings(seeded, max_examples=40)
@given(
    customers(days=5),
    st.integers(1, 4),
    st.sampled_from(
        ["sum(q * p / 3)", "sum(max(q, k) where night)", "sum(max(q per day)) * r", "duration(night) + bill_hours"]
    ),
)
def test_a_sum_over_a_period_is_the_sum_over_its_parts(values, cut, formula):
    inputs, first = as_inputs(values), values["first"]
    parts = engine(formula, inputs, first, cut) + engine(formula, inputs, first + timedelta(cut), 5 - cut)
    assert engine(formula, inputs, first, 5) == parts


names = st.sampled_from(["a", "kWh", "last", "per", "supply.L_d", "min", "été"]).map(tree.Name)
leaves = st.one_of(
    names,
    st.builds(
        tree.Number,
        st.sampled_from(["0", "010", "2.50", "1e-3"]),
        st.sampled_from(["", "%", "$", "kW", "$/kW-month", "kW^2", "min"]),
    ),
    st.builds(tree.Text, st.sampled_from(["", "a b", "it's", 'say "so"', "× –"])),
    st.builds(tree.Moment, st.sampled_from(["2024-01-01", "2024-01-01T08:00"])),
    st.builds(tree.Truth, st.booleans()),
)


def compound(inner):
    several = st.lists(inner, min_size=1, max_size=3).map(tuple)
    levels = [["+", "-"], ["*", "/"], ["<", "=", "!=", ">="], ["and"], ["or"], ["otherwise"]]
    chains = st.tuples(
        inner,
        st.sampled_from(levels).flatmap(
            lambda signs: st.lists(st.tuples(st.sampled_from(signs), inner), min_size=1, max_size=3)
        ),
    )
    groups = st.lists(st.sampled_from([tree.Name("day"), tree.Number("15", "min")]), max_size=2).map(tuple)
    return st.one_of(
        chains.map(
            lambda chain: tree.Chain(
                (chain[0], *(operand for _, operand in chain[1])), tuple(sign for sign, _ in chain[1])
            )
        ),
        st.builds(tree.Prefixed, st.sampled_from(["-", "+", "not"]), inner),
        st.builds(tree.Power, inner, inner),
        # The parser gathers `else if` into one node, so no tree of its making ends in another.
        st.builds(
            tree.If,
            st.lists(st.tuples(inner, inner), min_size=1, max_size=2).map(tuple),
            inner.filter(lambda node: not isinstance(node, tree.If)),
        ),
        st.builds(tree.In, inner, several, st.booleans()),
        st.builds(tree.Index, inner, several),
        st.builds(tree.At, inner, inner),
        st.builds(
            tree.Call,
            st.just("sum"),
            several,
            st.none() | inner,
            st.none() | inner,
            groups,
            groups,
            st.sampled_from([None, ("last", "12", "bill")]),
        ),
    )


@settings(seeded, max_examples=400)
@given(st.recursive(leaves, compound, max_leaves=12))
def test_print_then_parse_is_the_identity(expr):
    assert parse_formula(to_text(expr)) == expr
