"""On random formulas, `proved` and `equivalent` never contradict the evaluator. Set LEAFWISE_SEEDS to try more."""

import json
import os
import re
from random import Random

import pytest

import leafwise
from leafwise.symbolic.checks import assertions
from leafwise.symbolic.counterexamples.search import TrialSearch

SEEDS = range(int(os.environ.get("LEAFWISE_SEEDS", "2")))
COUNT = 30
HEAD = """
inputs: {a: {min: 0}, b: {}, c: {above: 0, max: 2, default: 1}, q: {per: day}, u: {per: day, min: 0}}
windows: {w: {days: Mon-Tue}}
formulas:
  R: {formula: a - b, min: 0}
"""
VALUES = {"a": ("0", "0.5", "1", "3"), "b": ("-2", "-1", "0", "0.5", "1", "2"), "c": ("0.5", "1", "2")}
SERIES = {"q": VALUES["b"], "u": VALUES["a"]}
SHAPES = (
    *("({} + {})", "({} - {})", "({} * {})", "({} / {})", "min({}, {})", "max({}, {})") * 2,
    *("abs({})", "round({}, 1)", 'round({}, 1, "up")', "({})^2", "sqrt(abs({}))", "block({}, 1, 2)"),
    *(
        "(if {} > {} then {} else {})",
        "(if {} = 0 then {} else {})",
        "(if {0} != 0 and {1} / {0} >= 1 then {2} else 0)",
    ),
)
AGGREGATES = (
    *("sum({})", "sum({})", "max({})", "min({})", "mean({})", "first({})", "count({} > 0)", "sum({} where w)"),
    *("sum({} where {} > 0)", "(max({} where {} > 0) otherwise 0)", "mean({} weighted by {})"),
)
# A wrong proof is likeliest between formulas that are nearly the same.
SLIPS = (
    *((" > ", " >= "), ("max", "min"), ("sum", "max"), (" + ", " - "), ("abs", ""), (" where w", ""), ("R", "(a - b)")),
    *(("(a", "(abs(a)"), ("(b", "(abs(b)"), ("(q", "(max(q, 0)"), ("(u", "(max(u, 0)"), ("1)", "c)"), ("mean", "sum")),
)


def formula(draw, depth, *, series=False):
    if not depth or draw.random() < 0.1:
        return draw.choice(
            ["q", "u", "q", "u", "a", "b", "1"] if series else ["a", "b", "c", "a", "b", "R", "0", "1", "2"]
        )
    if not series and draw.random() < 0.3:
        parts = (
            f"({draw.choice('qu')} {draw.choice('*+-')} {formula(draw, depth - 1, series=True)})" for _ in range(2)
        )
        return draw.choice(AGGREGATES).format(*parts)
    return draw.choice(SHAPES).format(*(formula(draw, depth - 1, series=series) for _ in range(4)))


def pair(draw):
    old = formula(draw, draw.choice((1, 2, 2, 3)))
    slips = [slip for slip in SLIPS if slip[0] in old]
    return old, old.replace(*draw.choice(slips), 1) if slips and draw.random() < 0.8 else formula(draw, 1)


def leaf(formulas, tail=""):
    return HEAD + "".join(f"  {name}: {json.dumps(text)}\n" for name, text in formulas.items()) + tail


def sound_pairs(book, draw):
    """Without those that do not compile, such as 1 / 0."""
    pairs = [pair(draw) for _ in range(COUNT)]
    library = book(leaf({f"F{at}_{side}": text for at, texts in enumerate(pairs) for side, text in enumerate(texts)}))
    try:
        library.evaluate("town/1", "c", date="2024-01-01")
    except leafwise.LeafwiseError as problem:
        broken = {(found.span.line - HEAD.count("\n") - 1) // 2 for found in problem.diagnostics}
        return [texts for at, texts in enumerate(pairs) if at not in broken]
    return pairs


def point(draw):
    days = {name: [draw.choice(values) for _ in range(3)] for name, values in SERIES.items()}
    series = {name: {"start": "2024-01-01T00:00", "every": "day", "values": values} for name, values in days.items()}
    return {name: draw.choice(values) for name, values in VALUES.items()} | series


def raised(draw, inputs, name):
    if name in VALUES:
        return inputs | {name: draw.choice(VALUES[name][VALUES[name].index(inputs[name]) :])}
    values, at = list(inputs[name]["values"]), draw.randrange(3)
    values[at] = draw.choice(SERIES[name][SERIES[name].index(values[at]) :])
    return inputs | {name: inputs[name] | {"values": values}}


def value(library, ref, name, inputs):
    try:
        return library.evaluate(ref, name, inputs, start="2024-01-01", end="2024-01-04").values[name].exact
    except leafwise.LeafwiseError:
        return None


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_equivalent_has_one_value(book, seed):
    draw = Random(seed)
    pairs = sound_pairs(book, draw)
    old, new = ({f"F{at}": texts[side] for at, texts in enumerate(pairs)} for side in (0, 1))
    library = book(leaf(old), leaf(new, "leaf: 2\n"))
    same = [each.name for each in library.diff("town/1", "town/2").formulas if each.verdict == "equivalent"]
    assert len(same) > 2
    for name in same:
        for inputs in (point(draw) for _ in range(8)):
            values = {value(library, ref, name, inputs) for ref in ("town/1", "town/2")}
            assert len(values - {None}) < 2, (old[name], new[name], inputs)


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_proved_holds(book, tmp_path, seed):
    draw = Random(seed)
    formulas, claims = {}, []
    for at, (old, new) in enumerate(sound_pairs(book, draw)):
        varied = draw.choice(
            [None, *(name for name in "abqu" if re.search(rf"\b{name}\b", old))][: draw.choice((1, 5))]
        )
        formulas[f"F{at}"] = old if varied else f"{old} {draw.choice(['>=', '<=', '>'])} {new}"
        claims.append((f"F{at}", varied, f"F{at} rises with {varied}" if varied else f"F{at}"))
    library = book(leaf(formulas, f"asserts: {json.dumps([text for _, _, text in claims])}\n"))
    messages = {found.message for found in library.check(tmp_path / "town").diagnostics}
    proved = [(name, varied) for name, varied, text in claims if f"proved: {text}" in messages]
    assert len(proved) > 2
    for name, varied in proved:
        for inputs in (point(draw) for _ in range(8)):
            before = value(library, "town/1", name, inputs)
            if varied:
                after = value(library, "town/1", name, raised(draw, inputs, varied))
                assert None in (before, after) or after >= before, (formulas[name], varied, inputs)
            else:
                assert before is not False, (formulas[name], inputs)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_a_difference_is_the_new_value_less_the_old(book, seed):
    draw = Random(f"difference {seed}")
    pairs = sound_pairs(book, draw)
    old, new = ({f"F{at}": texts[side] for at, texts in enumerate(pairs)} for side in (0, 1))
    changes = book(leaf(old), leaf(new, "leaf: 2\n")).diff("town/1", "town/2").formulas
    added = {each.name: each.difference for each in changes if each.difference and "old." not in each.difference}
    library = book(leaf(added, "leaf: 3\n"))
    assert len(added) > 2
    assert value(library, "town/3", "c", {}) == 1, "each difference must compile"
    for name in added:
        for inputs in (point(draw) for _ in range(3)):
            before, after, difference = (value(library, f"town/{number}", name, inputs) for number in (1, 2, 3))
            assert None in (before, after) or difference in (after - before, None), (old[name], new[name], added[name])


# Claims that compare two values of one family, so that the facts about calendars, bills and roundings all come to bear.
CALENDAR = """
windows:
  early: {hours: 00:00-09:00}
  late: {hours: 20:00-02:00}
  start: {days: Mon-Tue}
  noon: {days: Tue-Fri, hours: 11:00-14:00}
  february: {dates: February 28 - March 1}
  spring: {months: Mar-May}
schedules: {period: {a: early, b: noon, c: otherwise}}
"""
FACTS_HEAD = """
inputs: {h: {per: hour, min: 0}, g: {per: hour}, k: {min: 0}, m: {}}
tables: {Rate: {per: period, values: {a: 1, b: 3, c: 2}}}
formulas:
  Bank: {formula: "max(previous(Bank) + m, 0)", opening: k}
  Debt: {formula: previous(Debt) + m, opening: k}
"""
WINDOWS = ("early", "late", "start", "noon", "february", "spring", "not early", 'period = "a"', 'period = "c"')
FAMILIES = (
    ("sum(h where {w})", "sum(h where {w}) + sum(h where {v})", "sum(h)", "sum(h where {w} and {v})", "0"),
    ("sum(sum(h per period))", "sum(h)", "sum(sum(h per period) * Rate)", "sum(h * Rate[period])", "3 * sum(h)"),
    ("sum(g)", "max(g) * bill_hours / 1 h", "min(g) * bill_hours / 1 h", "max(g) * count({w})", "sum(g where {w})"),
    ("max(g)", "mean(g)", "mean_of_highest(g, 3)", "max(rolling_mean(g, 2 h))", "max(g + h)", "max(g) + max(h)"),
    ("max(sum(h per day))", "max(sum(g per period))", "sum(h)", "sum(g)", "min(max(g per day))", "max(g)"),
    ("sqrt(k^2 + m^2)", "k", "abs(m)", "sqrt(k^2 + 2 * m^2)", "sqrt(k)"),
    ("k", "previous(k)", "previous(k, 2)", "max(k over last 2 bills)", "max(k over previous 2 bills)"),
    (
        "m + previous(m)",
        "sum(m over last 2 bills)",
        "2 * min(m over last 3 bills)",
        "2 * mean(m over previous 2 bills)",
    ),
    ("0", "k", "Bank", "previous(Bank)", "previous(Debt)", "previous(Bank) + m"),
    ("round(m, 1)", "round(m + k, 1)", "round(round(m, 0.5), 1)", "round(m, 1) + round(k, 1)", 'round(m, 1, "up")'),
)


def related_claim(draw):
    sides = draw.sample(draw.choice(FAMILIES), 2)
    a, b = (side.format(w=draw.choice(WINDOWS), v=draw.choice(WINDOWS)) for side in sides)
    return f"{a} {draw.choice(['<=', '<=', '>=', '='])} {b}"


def history(draw):
    """Inputs for three monthly bills. Each hourly series is zero but for a few runs of hours, or is so throughout."""

    def hourly(choices):
        values = [draw.choice(choices) if draw.random() < 0.5 else 0] * 24 * 92
        for start in draw.sample(range(len(values) - 30), 12):
            values[start : start + 20] = [draw.choice(choices) for _ in range(20)]
        return {"start": "2024-01-01T00:00", "every": "hour", "values": values}

    def monthly(choices):
        return {
            f"{month}-01": draw.choice(choices) for month in ("2023-11", "2023-12", "2024-01", "2024-02", "2024-03")
        }

    amounts = ("0", "0.4", "0.5", "3")
    return {
        "h": hourly((0, 1, 7)),
        "g": hourly((-5, 0, 2)),
        "k": monthly(amounts),
        "m": monthly((*amounts, "-0.5", "-4")),
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_proved_from_facts_holds(book, tmp_path, monkeypatch, seed):
    monkeypatch.setattr(TrialSearch, "trials", lambda *_: [])
    monkeypatch.setattr(assertions, "PROOF_STEPS", 50_000)
    draw = Random(f"facts {seed}")
    claims = {f"F{at}": related_claim(draw) for at in range(COUNT)}
    formulas = "".join(f"  {name}: {json.dumps(text)}\n" for name, text in claims.items())
    library = book(f"{FACTS_HEAD}{formulas}asserts: {json.dumps([*claims])}\n", book=CALENDAR)
    findings = library.check(tmp_path / "town").diagnostics
    proved = [finding.message.split()[1] for finding in findings if finding.code == "proved"]
    assert len(proved) > 2
    for end in ("2024-02-01", "2024-03-01", "2024-04-01") * 2:
        values = library.evaluate("town/1", proved, history(draw), start="2024-01-01", end=end, monthly=True).values
        assert [claims[name] for name in proved if not values[name].exact] == []
