"""Divisions by zero, dead branches and idle inputs; and the sound tariffs that must draw no warning."""

import pytest

from made_up import codes


@pytest.fixture
def found(book, tmp_path):
    """The code and message of each warning and error."""

    def check(*revisions, **options):
        report = book(*revisions, **options).check(tmp_path / "town")
        return [(each.code, each.message) for each in report.diagnostics if each.severity != "note"]

    return check


SERIES = "inputs: {q: {unit: kWh, per: hour}}\n"
SALES = "inputs: {cost: {unit: $}, sold: {unit: kWh, min: 0}}\n"


@pytest.mark.parametrize(
    ("leaf", "words"),
    [
        ("inputs: {Loss: {min: 0, max: 100%}}\nformulas: {F: 1 / (1 - Loss)}", "Loss = 1"),
        ("inputs: {a: {min: 7}, b: {max: 7}}\nformulas: {F: 1 / (a - b)}", "a = 7 and b = 7"),
        ("inputs: {a: {}}\nformulas: {F: 1 / (a^2 - 169)}", "13"),
        ("inputs: {a: {}}\nformulas: {F: (a - 0.37)^-2}", "a = 0.37"),
        ("inputs: {a: {}}\nformulas: {F: a / a + a}", "a = 0"),
        ("inputs: {a: {}, b: {}}\nformulas: {Gap: 3 * a - 1, F: b / Gap}", "a = 1/3"),
        ("inputs: {a: {}}\nformulas: {F: if a >= 0 then 1 / a else 0}", "a = 0"),
        ("inputs: {a: {}}\nformulas: {F: 1 / a > 2 and a != 0}", "a = 0"),
        ("inputs: {a: {min: 0.1}}\nformulas: {F: '1 / round(a, 1)'}", "a = 0.1"),
        ("inputs: {a: {}, b: {default: 1 / a}}\nformulas: {F: b}", "the default of b"),
        (SERIES + "formulas: {F: $5 / sum(q)}", "q = 0 kWh"),
        (SERIES + "formulas: {F: if q > 0 kWh then sum(1 kWh / q) else 0}", "q = "),
        (SALES + "formulas: {R: cost / sold, A: if sold > 0 kWh then R else 0, B: 2 * R}", "sold = 0 kWh"),
        (
            "inputs: {c: {choices: [a, b]}}\ntables: {t: {per: c, values: {a: 2, b: 0}}}\nformulas: {F: '1 / t[c]'}",
            "c = b",
        ),
    ],
)
def test_a_division_by_zero_comes_with_values(found, leaf, words):
    [(code, message)] = found(leaf)
    assert code == "division-by-zero"
    assert words in message


@pytest.mark.parametrize(
    "leaf",
    [
        "inputs: {Loss: {min: 0, below: 100%}}\nformulas: {F: 1 / (1 - Loss)}",
        "inputs: {a: {}}\nformulas: {F: 1 / (1 + a^2)}",
        "inputs: {a: {}}\nformulas: {F: if a = 0 then 0 else 1 / a}",
        "inputs: {a: {}}\nformulas: {F: a != 0 and 1 / a > 2}",
        "inputs: {a: {}}\nformulas: {F: a = 0 or 1 / a > 2}",
        "inputs: {a: {}}\nformulas: {F: '1 / max(a, 0.01)'}",
        "inputs: {a: {}}\nformulas: {G: {formula: a - 1, above: 0}, F: 1 / G}",
        "inputs: {kW: {above: 0}, kVAR: {}}\nformulas: {F: kW / sqrt(kW^2 + kVAR^2)}",
        "inputs: {a: {}, b: {}}\nformulas: {F: if a > 0 then a / sqrt(a^2 + b^2) else 1}",
        SERIES + "formulas: {F: sum(1 kWh / q where q > 0 kWh)}",
        SERIES + "formulas: {F: if sum(q) > 0 kWh then $5 / sum(q) else 0}",
        SERIES + "formulas: {F: sum(q) / bill_days, G: sum(q) / bill_hours}",
        SALES + "formulas: {R: cost / sold, F: if sold > 0 kWh then R else 0}",
        SALES + "formulas: {F: cost / sold * 5 kWh}\ncharges: [{name: F, when: sold > 0 kWh}]",
        # A rate of zero, or a statement that has never yet been negative, is no mistake.
        "inputs: {e: {unit: kWh}}\nformulas: {F: e * 0 $/kWh}",
        "inputs: {e: {unit: kWh}}\nformulas: {Rate: 0 $/kWh, F: e * Rate}",
        "inputs: {e: {min: 0}}\nstatements: {s: {values: {2000-01-01: 0}}}\nformulas: {F: if s * e < 0 then 1 else 2}",
        "inputs: {e: {unit: kWh, above: 0}, r: {unit: $/kWh}}\nformulas: {C: e * r, Average: C / e}\ncharges: [C]",
        "inputs: {class: {choices: [a, b]}, e: {per: class}}\nformulas: {F: sum(e)}",
        "inputs: {a: {}}\nformulas: {F: if given(a) then 1 else 2}",
        "inputs: {a: {}, b: {default: a}}\nformulas: {F: b + b}",
        "inputs: {a: {type: yes/no}}\nformulas: {F: $5}\ncharges: [{name: F, when: a}]",
        "inputs: {a: {unit: $}}\nformulas: {B: {formula: previous(B) + $1, opening: a}}",
    ],
)
def test_a_sound_leaf_draws_nothing(book, tmp_path, leaf):
    assert codes(book(leaf).check(tmp_path / "town")) == []


def test_a_division_that_cannot_be_settled_is_only_a_note(book, tmp_path):
    report = book("inputs: {a: {}}\nformulas: {F: 1 / (a^2 - 2)}").check(tmp_path / "town", strict=True)
    assert report.passed
    assert codes(report) == ["undecided"]


def test_a_value_handed_to_a_used_leaf_can_be_its_zero(found):
    used = "leaf: 2\ninputs: {d: {}}\nformulas: {F: if d > 0 then 1 / (d - 4) else 0}"
    user = "uses: {other: {leaf: 2, with: {d: 2 * a}}}\ninputs: {a: {}}\nformulas: {G: other.F}"
    assert sorted(message[-5:] for _, message in found(used, user)) == ["a = 2", "d = 4"]


@pytest.mark.parametrize(
    ("formula", "branch"),
    [
        ("if v > 600 V then 4 else if v > 2 kV then 3 else 6", "3"),
        ("if v < 0 V then 4 else 6", "4"),
        ("if v >= 0 V then 4 else 6", "6"),
        ("if v > 5 V then (if v < 5 V then (if v > 1 V then 1 else 2) else 3) else 6", "if v > 1 V then 1 else 2"),
    ],
)
def test_a_dead_branch_names_its_formula_and_input(found, formula, branch):
    [(code, message)] = found(f"inputs: {{v: {{unit: V, min: 0}}}}\nformulas: {{Loss: {formula}}}")
    assert code == "dead-branch"
    assert message.startswith(f"in Loss, the branch to {branch} is never taken")
    assert message.endswith("value of v")


def test_a_charge_that_never_applies(found):
    leaf = "inputs: {v: {min: 0}}\nformulas: {Fee: $5}\ncharges: [{name: Fee, when: v < 0}]"
    assert [code for code, _ in found(leaf)] == ["dead-branch"]


@pytest.mark.parametrize(
    "formulas",
    [
        "{Gross: Load * (1 + Growth) - Load * Growth}",
        "{Gross: Load * (1 + Growth) / (2 + 2 * Growth)}",
        "{Gross: Load + Growth - Growth, Other: 2 * Growth}",
        "{Grown: Load * Growth, Gross: Grown / Growth}",
        "{Gross: 'Load * min(1, 1 + Growth)'}",
        "{Gross: Load + 0 * Growth}",
    ],
)
def test_an_input_that_cancels(found, formulas):
    [(code, message)] = found(f"inputs: {{Load: {{}}, Growth: {{above: 0}}}}\nformulas: {formulas}")
    assert code == "cancelling-input"
    assert "Growth cancels out of Gross" in message


@pytest.mark.parametrize(
    ("formula", "cancels"),
    [
        ("sum(q * Rate) / sum(q)", False),
        ("sum(q * 0.1 $/kWh) / sum(q)", True),
        ("(sum(q * Rate) - sum(q) * Rate) / 1 kWh + Rate", True),
    ],
)
def test_usage_that_weights_a_dated_rate_does_not_cancel(found, formula, cancels):
    rate = "statements: {Rate: {unit: $/kWh, values: {2025-06: 0.1, 2025-07: 0.2}}}"
    findings = found(f"inputs: {{q: {{unit: kWh, per: hour, above: 0}}}}\n{rate}\nformulas: {{Mean: {formula}}}")
    assert ("cancelling-input" in dict(findings)) == cancels


def test_an_unused_input_is_found_beside_a_broken_formula(found):
    findings = found("inputs: {a: {}, b: {}, spare: {}}\nformulas: {F: a, G: (b + }")
    assert [message for code, message in findings if code == "unused-input"] == [
        "the input spare is not used by any formula or charge"
    ]


@pytest.mark.parametrize(("months", "expected"), [("{min: 0}", ["division-by-zero"]), ("{above: 0}", [])])
def test_a_division_in_an_opening_is_checked(book, tmp_path, months, expected):
    library = book(f"""
        inputs: {{Deposit: {{unit: $, min: 0}}, Months: {months}}}
        formulas:
          Held: {{formula: previous(Held) + $1, opening: Deposit / Months}}
        charges: [Held]
    """)
    assert codes(library.check(tmp_path / "town")) == expected
