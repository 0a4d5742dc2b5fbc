"""No verdict rests on our own interval arithmetic or elimination, and none is given without SymPy."""

import json
import sys
from fractions import Fraction
from unittest.mock import Mock

import pytest
import sympy

from leafwise.symbolic import certificates, elimination, estimates, intervals
from leafwise.symbolic.checks import assertions
from leafwise.symbolic.counterexamples.search import TrialSearch
from leafwise.symbolic.intervals import Endpoint, Interval
from leafwise.symbolic.signs import POSITIVE
from made_up import codes

INPUTS = "inputs: {a: {min: 0}, b: {}, c: {min: 1, max: 2}, q: {per: day}}\n"
TRUE = ["a * c >= a", "max(a, b) >= min(a, b)", "a + c > 0", "a - a = 0", "a / c <= a", "c + a rises with a"]
FALSE = [
    *("a + b >= 0", "a * b >= 0", "a > 0", "c <= 1.5", "a * c <= a", "max(a, b) <= a", "1 / c >= 1", "c * c <= 3"),
    *("a - c >= 0", "sum(q * q) <= 1", "round(c, 1) = 1", "abs(b) > 0", "a * b rises with a", "a - b != 7"),
    *("a > b where a >= b", "a + b <= 0 where a <= c and b <= c", "(a + 1) * (b + 1) = a * b + 1"),
]
OLD = {"A": "max(a, b)", "B": "abs(a - c)", "C": "min(a * c, 3)", "D": "if a > 0 then 1 else 0", "E": "max(b * c, 0)"}
NEW = {"A": "a", "B": "a - c", "C": "a * c", "D": "1", "E": "b * c"}


def forget():
    """SymPy's confirmations and our estimates are remembered, and must not pass from one test to another."""
    for name, module in list(sys.modules.items()):
        for function in vars(module).values() if name.startswith("leafwise.symbolic") else ():
            if hasattr(function, "cache_clear"):
                function.cache_clear()


@pytest.fixture(autouse=True)
def without_counterexamples(monkeypatch):
    """The search would add nothing: a false proof is given before it starts."""
    monkeypatch.setattr(TrialSearch, "trials", lambda *_: [])
    monkeypatch.setattr(assertions, "PROOF_STEPS", 20_000)
    forget()
    yield
    forget()


def verdicts(book, tmp_path, claims, old, new):
    """How many claims are proved, and how many formulas are equivalent."""
    leaves = (f"{INPUTS}leaf: {number}\nformulas: {json.dumps(formulas)}" for number, formulas in ((2, old), (3, new)))
    library = book(f"{INPUTS}asserts: {json.dumps(claims)}", *leaves)
    changes = library.diff("town/2", "town/3").formulas
    proofs = codes(library.check(tmp_path / "town" / "1")).count("proved")
    return proofs, [change.verdict for change in changes].count("equivalent")


def wrong_terms(change):
    """A normal form that is misread: `change` alters its coefficients."""
    return lambda real: lambda expr: change(dict(real(expr)))


def nudged(real):
    def plus(a, b):
        end = real(a, b)
        return end._replace(value=end.value + 1)

    return plus


def every_row(real):
    return lambda system: [
        (Fraction(1), row.origin) for row in all_rows(system) if not isinstance(row.origin[0], tuple)
    ]


def all_rows(system):
    return [row for _, rows in system._eliminated for row in rows.values()]


def invented_premise(real):
    """A certificate that adds up, from a condition that nobody assumed."""

    def by_limits(sign, box):
        return [(Fraction(side), (part,)) for side, part in ((1, sign), (-1, ~sign))] if sign.signs & POSITIVE else None

    return by_limits


FAULTS = {
    "normal form drops the constant": (
        [estimates, elimination],
        "terms",
        wrong_terms(lambda terms: {monomial: factor for monomial, factor in terms.items() if monomial != 1}),
    ),
    "normal form loses signs": (
        [estimates, elimination],
        "terms",
        wrong_terms(lambda terms: {monomial: abs(factor) for monomial, factor in terms.items()}),
    ),
    "normal form drops a term": (
        [estimates, elimination],
        "terms",
        wrong_terms(lambda terms: dict([*terms.items()][:1])),
    ),
    "normal form of a product is its first factor": (
        [elimination],
        "terms_of",
        lambda real: lambda rows: real(rows[:1]),
    ),
    "a product is never negative": ([Interval], "__mul__", lambda real: lambda a, b: intervals.NOT_NEGATIVE),
    "a power is its base": ([Interval], "__pow__", lambda real: lambda a, n: a),
    "a sum is too high": ([Endpoint], "plus", nudged),
    "a sum is its first term": ([Interval], "__add__", lambda real: lambda a, b: a),
    "every end is open": (
        [Interval],
        "beside",
        lambda real: staticmethod(lambda end, signs: real(end, signs & 5 or 2)),
    ),
    "a maximum is its first value": ([Interval], "maximum", lambda real: lambda a, b: a),
    "a hull is a point": ([Interval], "around", lambda real: staticmethod(lambda parts: Interval.at(Fraction(1)))),
    "everything is positive": ([Interval], "signs", lambda real: property(lambda interval: POSITIVE)),
    "every interval is empty": ([Interval], "is_empty", lambda real: property(lambda interval: True)),
    "elimination makes every row strict": (
        [elimination.LinearSystem],
        "_add",
        lambda real: lambda system, factors, constant, strict, *rest: real(system, factors, constant, True, *rest),
    ),
    "elimination loses the constant's sign": (
        [elimination.LinearSystem],
        "_add",
        lambda real: lambda system, factors, constant, *rest: real(system, factors, -abs(constant), *rest),
    ),
    "elimination always succeeds": ([elimination.LinearSystem], "certificate", every_row),
    "a certificate invents a premise": ([certificates], "by_limits", invented_premise),
}


def plant(monkeypatch, fault):
    owners, name, make = FAULTS[fault]
    for owner in owners:
        monkeypatch.setattr(owner, name, make(getattr(owner, name)))


def test_without_a_fault_the_true_is_proved(book, tmp_path):
    assert verdicts(book, tmp_path, TRUE, OLD, OLD) == (len(TRUE), len(OLD))


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_our_algebra_gives_no_false_proof(book, tmp_path, monkeypatch, fault):
    plant(monkeypatch, fault)
    assert verdicts(book, tmp_path, FALSE, OLD, NEW) == (0, 0)


@pytest.mark.parametrize("fault", ["normal form loses signs", "a sum is its first term", "elimination always succeeds"])
def test_it_is_sympy_that_stops_the_fault(book, tmp_path, monkeypatch, fault):
    plant(monkeypatch, fault)
    monkeypatch.setattr(certificates, "is_contradiction", lambda certificate: True)
    assert verdicts(book, tmp_path, FALSE, OLD, NEW) != (0, 0)


def test_what_sympy_does_not_confirm_is_undecided(book, tmp_path, monkeypatch):
    monkeypatch.setattr(certificates, "sympy", Mock(wraps=sympy, expand=lambda *_, **__: sympy.nan))
    assert verdicts(book, tmp_path, [*TRUE, "b > 0 or not b > 0", "a >= b where a >= b"], OLD, OLD) == (0, 0)


def test_with_sympy_disabled_there_is_no_verdict(book, tmp_path, monkeypatch):
    monkeypatch.setattr(sympy, "expand", Mock(side_effect=NotImplementedError))
    library = book(f"{INPUTS}formulas: {{Same: b}}\nasserts: [b = b]")
    with pytest.raises(NotImplementedError):
        library.check(tmp_path / "town")
    with pytest.raises(NotImplementedError):
        library.diff("town/1", "town/1")
