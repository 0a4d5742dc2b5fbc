import json
from decimal import Decimal

import pytest

import leafwise
from made_up import codes

NEXT = "revision: 1\nsupersedes: 0\neffective: 2010-01-01\n"
INPUTS = """
inputs:
  k: {unit: kW, min: 0}
  L: {min: 0, below: 1}
  q: {unit: kWh, per: hour}
  p: {unit: $/MWh, per: hour}
  c: {choices: [a, b]}
windows: {day: {hours: 08:00-20:00}}
tables: {t: {per: c, values: {a: 1, b: 2}}}
"""


@pytest.fixture
def diff(book):
    return lambda old, new, **options: book(old, NEXT + new).diff("town/1@0", "town/1", **options)


def named(changes, name):
    [change] = [each for each in changes if each.name == name]
    return change


@pytest.fixture
def formula(diff):
    return lambda *texts: named(diff(*(f"{INPUTS}formulas:\n  F: {text}" for text in texts)).formulas, "F")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("k / (1 - L) - k", "k * L / (1 - L)"),
        ("k * 5 $/kW", "k * 5000 $/MW"),
        ("sum(q * p / (1 - L))", "sum(p * q) / (1 - L)"),
        ("sum(q where day)", "sum(q) - sum(q where not day)"),
        ("sum(q where day)", "sum(if day then q else 0 kWh)"),
        ("sum(max(q, 0 kWh))", "sum(q) - sum(min(q, 0 kWh))"),
        ("max(2 * q)", "2 * max(q)"),
        ("block(k, 5 kW, 9 kW)", "min(k, 9 kW) - min(k, 5 kW)"),
        ("if k > 5 kW then k else 5 kW", "max(5 kW, k)"),
        ("round(max(k, 5 kW), 1 kW)", "round(k + block(5 kW, k), 1 kW)"),
        ("sqrt(L * 4)", "sqrt(2 * L + L + L)"),
        ("2 * k otherwise 1 kW", "k + k otherwise 1000 W"),
        ("previous(2 * k)", "2 * previous(k)"),
        ("t[c]", 'if c = "b" then 2 else 1'),
        ("not (k > 1 kW or L > 0.5)", "L <= 0.5 and k <= 1 kW"),
    ],
)
def test_equivalent(formula, old, new):
    assert formula(old, new).verdict == "equivalent"


@pytest.mark.parametrize(
    ("old", "new", "difference"),
    [
        ("k * 1.18", "k * 1.180000000000000001", "0.000000000000000001 * k"),
        ("k * 5 $/kW + $3", "k * 5.25 $/kW + $3", "0.25 $/kW * k"),
        ("k * 5 $/kW + $3", "k * 5 $/kW + $2", "-$1"),
        ("k * 2 $/kW", "k * 4 $/kW - $10", "2 $/kW * (k - 5 kW)"),
        ("k / (1 - L)", "k * (1 + L)", "-k * L^2 / (1 - L)"),
        ("k", "k * 4 / 3", "k / 3"),
        ("sum(q * p)", "sum(q * (p + 5 $/MWh))", "0.005 $/kWh * sum(q)"),
        ("max(k, 5 kW)", "max(k, 6 kW)", "max(k, 6 kW) - max(k, 5 kW)"),
        ("sum(max(q, 0 kWh))", "max(sum(q), 0 kWh)", "max(sum(q), 0 kWh) - sum(max(q, 0 kWh))"),
        ("k > 5 kW", "k >= 5 kW", ""),
        ("round(k, 1 kW)", 'round(k, 1 kW, "half-even")', None),
        ("previous(k)", "previous(k, 2)", None),
        ("max(k over last 3 bills)", "max(k over previous 3 bills)", None),
        ("k otherwise 1 kW", "k otherwise 2 kW", None),
        ("k otherwise 1 kW", "k + 0 kW * L otherwise 1 kW", None),
        ("max(q)", "max(q where day)", None),
        ("sum(max(q per day))", "max(q)", None),
    ],
)
def test_changed(formula, old, new, difference):
    change = formula(old, new)
    assert change.verdict == "changed"
    assert change.witness.old != change.witness.new
    assert difference in (None, change.difference)


def test_a_difference_marks_what_no_longer_means_the_same(diff):
    leaf = "inputs: {a: {}}\nformulas: {E: 'max(a, @) * $1', Tax: '@% * billed(E)'}\ncharges: [E, Tax]"
    change = named(diff(leaf.replace("@", "5"), leaf.replace("@", "10")).formulas, "Tax")
    assert change.difference == "0.1 * (billed(E) - 0.5 * billed(old.E))"


def test_a_witness_can_be_given_back_as_inputs(book):
    old, new = (f"{INPUTS}formulas:\n  F: if k {sign} 600 kW then 1 else 2" for sign in (">", ">="))
    library = book(old, NEXT + new)
    witness = named(library.diff("town/1@0", "town/1@1").formulas, "F").witness
    assert witness.inputs == {"k": "600 kW"}
    values = [
        library.evaluate(f"town/1@{n}", "F", witness.inputs, date=witness.start).values["F"].exact for n in (0, 1)
    ]
    assert values == [2, 1]


@pytest.mark.parametrize(
    ("leaf", "old", "new", "section"),
    [
        (
            "inputs: {c: {choices: [a, b]}}\ntables: {X: {per: c, values: {a: 1, b: @}}}\nformulas: {F: 'X[c]'}",
            2,
            3,
            "tables",
        ),
        ("statements: {X: {values: {2000-01-01: 1, @: 2}}}\nformulas: {F: X}", "2031-05-01", "2031-05-02", "tables"),
        (
            "windows: {X: {hours: @}}\ninputs: {q: {per: hour}}\nformulas: {F: sum(q where X)}",
            "07:00-21:00",
            "08:00-22:00",
            "calendars",
        ),
        ("windows: {X: {except: {dates: @ before Easter}}}\nformulas: {F: count(X)}", "1 day", "2 days", "calendars"),
        (
            "schedules: {X: {a: {months: @}, b: otherwise}}\nformulas: {F: count(X = 'a')}",
            "Jun-Sep",
            "Jun-Oct",
            "calendars",
        ),
        ("inputs: {X: {default: @}}\nformulas: {F: 2 * X}", 5, 6, "inputs"),
        ("inputs: {a: {}, X: {default: a * @}}\nformulas: {F: 2 * X}", 5, 6, "inputs"),
        ("inputs: {X: {per: hour, default: {each: @}}}\nformulas: {F: sum(X)}", 5, 6, "inputs"),
        ("formulas: {X: {formula: previous(X) + $1, opening: $@}, F: 2 * X}", 5, 6, "formulas"),
    ],
)
def test_changed_data_changes_what_reads_it(diff, leaf, old, new, section):
    result = diff(leaf.replace("@", str(old)), leaf.replace("@", str(new)))
    assert named(result.sections[section], "X").verdict == "changed"
    assert named(result.formulas, "F").verdict == "changed"


def test_a_window_is_compared_by_the_times_that_it_covers(diff):
    leaf = "windows: {X: {days: @}}\nformulas: {F: count(X)}"
    result = diff(leaf.replace("@", "Mon-Fri"), leaf.replace("@", "[Mon-Wed, Thu, Fri]"))
    assert [change.verdict for change in (*result.calendars, *result.formulas)] == ["equivalent", "equivalent"]


def test_a_carried_value_that_is_only_reworded(diff):
    leaf = "inputs: {a: {unit: $}}\nformulas: {B: {formula: '@', opening: $0}}"
    result = diff(leaf.replace("@", "max(previous(B) + a, $0)"), leaf.replace("@", "-min(-a - previous(B), $0)"))
    assert named(result.formulas, "B").verdict == "equivalent"


def test_ranges_that_do_not_meet_prove_nothing(diff):
    result = diff("inputs: {a: {max: -1}}\nformulas: {F: a}", "inputs: {a: {min: 1}}\nformulas: {F: abs(a)}")
    assert named(result.formulas, "F").verdict == "undecided"
    assert named(result.inputs, "a").details == ("range: was at most -1, now at least 1",)
    assert codes(result) == ["undecided"]


@pytest.mark.parametrize(
    ("terms", "detail"),
    [
        ("credit: yes", "credit: was no, now yes"),
        ("round: $1", "round: was $0.01, now $1"),
        ("rounding: down", "rounding: was half-up, now down"),
        ("when: k > 5 kW", "when: was none, now k > 5 kW"),
    ],
)
def test_a_charge_changes_with_its_terms(diff, terms, detail):
    leaf = INPUTS + "formulas: {F: k * 2 $/kW}\ncharges: [{name: F, @}]"
    [change] = diff(leaf.replace(", @", ""), leaf.replace("@", terms)).charges
    assert (change.verdict, change.details) == ("changed", (detail,))


def test_renames_are_followed_either_way_and_through_revisions(book):
    library = book(
        "inputs: {a: {}}\nformulas: {F: 2 * a}",
        NEXT + "inputs: {b: {was: a}}\nformulas: {G: {formula: b + b, was: F}}",
        "revision: 2\nsupersedes: 1\neffective: 2020-01-01\ninputs: {c: {was: b}}\nformulas: {G: c * 2}",
    )
    for old, new, names in ("0", "2", ("F", "G")), ("2", "0", ("G", "F")):
        [change] = library.diff(f"town/1@{old}", f"town/1@{new}").formulas
        assert (change.old, change.new, change.verdict) == (*names, "equivalent")


def test_a_likely_rename_gets_a_hint(diff):
    result = diff(
        "inputs: {a: {}, Load: {unit: kW}}\nformulas: {F: 2 * a}",
        "inputs: {a: {}, Demand: {unit: kW}}\nformulas: {Twice: a + a}",
    )
    assert {found.message.partition(";")[0] for found in result.diagnostics} == {
        "Demand may be Load renamed",
        "Twice may be F renamed",
    }


def test_dollars_line_by_line(diff):
    old = "inputs: {e: {unit: kWh}}\nformulas: {Energy: e * 0.1 $/kWh, Fee: $4}\ncharges: [Energy, Fee]"
    new = """
inputs: {used: {unit: kWh, was: e}, k: {unit: kW}}
formulas: {Supply: {formula: used * 0.12 $/kWh, was: Energy}, Demand: k * 3 $/kW}
charges: [Supply, Demand]"""
    result = diff(old, new, inputs={"e": 500, "k": 2}, month="2015-01")
    assert [(line.charge, line.old, line.new, line.difference) for line in (*result.lines, result.total)] == [
        ("Supply", 50, 60, 10),
        ("Demand", None, 6, 6),
        ("Fee", 4, None, -4),
        ("Total", 54, 66, Decimal("12.00")),
    ]


def test_a_revision_with_errors_is_not_compared(diff):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        diff("formulas: {F: 1}", "formulas: {F: nowhere}")
    assert codes(caught) == ["unknown-name"]


def test_what_revision_1_of_204_6_changed(cli):
    text = cli("diff", "rge-psc19/204.6@0", "rge-psc19/204.6").stdout
    assert "UCAP_Charge: changed\n      Revision 1 adds UCAP_req * Price_monthlyauc / (1 - L_d)\n" in text
    assert "Demand_Curve_Reserve_Charge: renamed from Additional_UCAP_Charge, and otherwise equivalent" in text
    answer = json.loads(cli("diff", "rge-psc19/204.6@1", "rge-psc19/246.4", "--format", "json").stdout)
    assert {each["verdict"] for each in answer["formulas"]} == {"equivalent"}


def test_markdown_keeps_a_users_text_as_text(book, cli):
    book("formulas: {F: '\"a\"'}", NEXT + "formulas: {F: '\"` <b>@all</b>\"'}")
    lines = cli("diff", "town/1@0", "town/1@1", "--tariffs", "town", "--format", "markdown").stdout.splitlines()
    assert '  - `` formula: was "a", now "` <b>@all</b>" ``' in lines


def priced(name, unit, more=""):
    return f"inputs: {{{name}: {{unit: {unit}{more}}}}}\nformulas: {{C: {name} * 1000 kWh}}\ncharges: [C]"


@pytest.mark.parametrize("inputs", [{"P": 50}, {"Q": 0.05}, {"Q": "50 $/MWh"}])
def test_a_renamed_input_is_read_in_the_unit_of_the_name_given(diff, inputs):
    total = diff(priced("P", "$/MWh"), priced("Q", "$/kWh", ", was: P"), inputs=inputs, month="2015-01").total
    assert (total.old, total.new) == (50, 50)


def test_a_bare_number_is_refused_where_the_revisions_differ_in_its_unit(diff):
    revisions = priced("P", "$/MWh"), priced("P", "$/kWh")
    with pytest.raises(leafwise.LeafwiseError) as caught:
        diff(*revisions, inputs={"P": 50}, month="2015-01")
    assert codes(caught) == ["unit-mismatch"]
    assert diff(*revisions, inputs={"P": "50 $/MWh"}, month="2015-01").total.difference == 0


def test_a_name_borrowed_from_another_leaf_needs_its_unit(book):
    library = book(priced("P", "$/MWh"), "leaf: 2\n" + priced("Q", "$/kWh", ", was: P"))
    with pytest.raises(leafwise.LeafwiseError) as caught:
        library.diff("town/1", "town/2", {"Q": 0.05}, month="2015-01")
    assert codes(caught) == ["unit-mismatch"]
    assert library.diff("town/1", "town/2", {"Q": "0.05 $/kWh"}, month="2015-01").total.difference == 0


def test_a_formula_whose_table_loses_a_date_has_changed(diff):
    text = "tables: {{t: {{values: {{{}: 2, 2020-01-01: 5}}}}}}\nformulas: {{F: 3 * t}}"
    change = named(diff(text.format("2000-01-01"), text.format("2015-01-01")).formulas, "F")
    assert (change.verdict, change.witness.old, change.witness.new) == ("changed", "6", "no value")
    assert 2010 <= change.witness.start.year < 2015


@pytest.mark.parametrize("starts", [("2000-01-01", "2015-01-01"), ("2015-01-01", "2000-01-01")])
@pytest.mark.parametrize("text", ["3 * t", "t", "t * a"])
def test_so_has_one_whose_tables_only_value_starts_on_another_day(diff, starts, text):
    leaf = "inputs: {{a: {{}}}}\ntables: {{t: {{values: {{{}: 2}}}}}}\nformulas: {{F: {}, G: F + 1}}"
    formulas = diff(*(leaf.format(start, text) for start in starts)).formulas
    assert [change.verdict for change in formulas] == ["changed", "changed"]


def test_a_formula_that_is_worked_by_other_periods_has_changed(diff):
    leaf = "inputs: {a: {}}\nformulas: {F: {formula: previous(a), every: @}}"
    [change] = diff(leaf.replace("@", "month"), leaf.replace("@", "quarter")).formulas
    assert (change.verdict, change.details) == ("changed", ("every: was month, now quarter",))
