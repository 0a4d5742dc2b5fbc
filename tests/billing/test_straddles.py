"""Bills across a change of revision or of a dated value. December 22 to January 21 is 10 days and then 20."""

import pytest

import leafwise
from made_up import amounts, codes, write_book

PERIOD = {"start": "2020-12-22", "end": "2021-01-21"}
SECOND = "revision: 1\nsupersedes: 0\neffective: 2021-01-01\n"
# 2 kWh in each hour of December, and 1 kWh in each hour of January: 480 kWh in each.
USAGE = {"start": "2020-12-22T00:00", "every": "1 h", "values": [2] * 240 + [1] * 480}


def leaf(formula, charge="C"):
    inputs = "inputs:\n  q: {unit: kWh, per: hour}\n  r: {unit: $/kWh}\n"
    return f"{inputs}formulas:\n  C: {formula}\ncharges: [{charge}]\n"


@pytest.mark.parametrize(
    ("formula", "old", "new"),
    [
        ("sum(q * RATE)", "48.00", "96.00"),
        ("sum(q) * RATE", "48.00", "96.00"),
        ("if r > 0 then sum(sum(q per day)) * RATE else 0", "48.00", "96.00"),
        ("sum(max(q per day)) * RATE", "2.00", "4.00"),
        ("bill_days * 1 kWh/day * RATE", "1.00", "4.00"),
        ("max(q) * 300 * RATE", "20.00", "80.00"),
        ("min(sum(q), 900 kWh) * RATE", "30.00", "120.00"),
        ("$3 + sum(q) * RATE", "49.00", "98.00"),
    ],
)
def test_sums_take_their_own_intervals_and_the_rest_is_weighted_by_days(book, formula, old, new):
    revised = book(leaf(formula.replace("RATE", "0.1 $/kWh")), SECOND + leaf(formula.replace("RATE", "0.2 $/kWh")))
    assert amounts(revised.bill("town/1", {"q": USAGE, "r": 1}, **PERIOD)) == [("C", 0, old), ("C", 1, new)]
    dated = book("leaf: 2\n" + leaf(formula.replace("RATE", "r")))
    billing = dated.bill("town/2", {"q": USAGE, "r": {"2020-12": 0.1, "2021-01": 0.2}}, **PERIOD)
    assert amounts(billing) == [("C", 0, f"{int(old[:-3]) + int(new[:-3])}.00")]


def test_a_line_is_rounded_once_however_often_a_value_changes(book):
    library = book(leaf("r * 1 kWh"))
    billing = library.bill("town/1", {"r": {"2020-12": 0.012, "2021-01": 0.006}}, **PERIOD)
    assert amounts(billing) == [("C", 0, "0.01")]


@pytest.mark.parametrize(
    ("old", "new", "wanted"),
    [
        ("start", "start", [("C", 0, "30.00")]),
        ("end", "end", [("C", 1, "60.00")]),
        ("start", "", [("C", 0, "30.00")]),
        ("", "end", [("C", 1, "60.00")]),
        ("start", "end", [("C", 1, "60.00")]),
    ],
)
def test_a_charge_may_take_the_rule_at_one_end(book, old, new, wanted):
    old, new = (f"{{name: C, rule: {rule}}}" if rule else "C" for rule in (old, new))
    library = book(leaf("$30", old), SECOND + leaf("$60", new))
    assert amounts(library.bill("town/1", **PERIOD)) == wanted


def test_a_renamed_charge_is_not_billed_twice(book):
    renamed = "formulas:\n  D: {formula: $60, was: C}\ncharges: [D]\n"
    library = book(leaf("$30", "{name: C, rule: start}"), SECOND + renamed)
    assert amounts(library.bill("town/1", **PERIOD)) == [("C", 0, "30.00")]


def test_the_rule_at_the_end_takes_the_last_days_value(book):
    library = book(leaf("sum(q) * r", "{name: C, rule: end}"))
    assert str(library.bill("town/1", {"q": USAGE, "r": {"2020-12": 0.1, "2021-01": 0.2}}, **PERIOD).total) == "192.00"


def test_each_revision_needs_its_inputs_only_for_its_own_days(book):
    new = "inputs:\n  z: {unit: kWh, per: hour}\nformulas:\n  C: sum(z) * 1 $/kWh\ncharges: [C]\n"
    library = book(leaf("sum(q) * r"), SECOND + new)
    december = USAGE | {"values": [2] * 240}
    january = {"start": "2021-01-01T00:00", "every": "1 h", "values": [1] * 480}
    billing = library.bill("town/1", {"q": december, "z": january, "r": {"2020-12": 0.5}}, **PERIOD)
    assert amounts(billing) == [("C", 0, "240.00"), ("C", 1, "480.00")]


def test_a_tax_falls_once_on_each_revisions_lines(book):
    def taxed(name, tax):
        return f"formulas:\n  {name}: $300\n  Tax: {tax} * billed({name})\ncharges: [{name}, Tax]\n"

    billing = book(taxed("A", "10%"), SECOND + taxed("B", "20%")).bill("town/1", **PERIOD)
    assert sorted(amounts(billing)) == [
        ("A", 0, "100.00"),
        ("B", 1, "200.00"),
        ("Tax", 0, "10.00"),
        ("Tax", 1, "40.00"),
    ]


def test_an_input_answers_to_its_name_in_another_revision_and_says_so(book):
    new = "inputs:\n  s: {unit: cents/kWh, was: r}\nformulas:\n  C: s * 300 kWh\ncharges: [C]\n"
    library = book(leaf("r * 300 kWh"), SECOND + new)
    for inputs in {"r": 0.1}, {"s": 10}:
        billing = library.bill("town/1", inputs, **PERIOD)
        assert (str(billing.total), set(codes(billing))) == ("30.00", {"weighted-by-days", "renamed-input"})


def test_a_bare_number_cannot_be_in_two_units(book):
    library = book(leaf("r * 300 kWh"), SECOND + leaf("r * 300 kWh").replace("$/kWh", "cents/kWh"))
    assert str(library.bill("town/1", {"r": "10 cents/kWh"}, **PERIOD).total) == "30.00"
    with pytest.raises(leafwise.LeafwiseError, match="write the unit"):
        library.bill("town/1", {"r": 10}, **PERIOD)


def test_a_balance_is_carried_under_each_bills_own_revision(book):
    old = "formulas:\n  Bank: {formula: previous(Bank) + $1, opening: $100}\n"
    new = "formulas:\n  Fund: {formula: previous(Fund) + $10, opening: $0, was: Bank}\n"
    result = book(old, SECOND + new).evaluate("town/1", "Fund", start="2020-10-01", end="2021-03-01", monthly=True)
    assert result.values["Fund"].exact == 123


def test_values_over_a_straddle(book):
    def values(number, text):
        return f"inputs:\n  q: {{unit: kWh, per: hour}}\nformulas:\n  N: {number}\n  T: '\"{text}\"'\n  S: q * N\n"

    library = book(values(3, "a"), SECOND + values(6, "b"))
    result = library.evaluate("town/1", ["N", "S"], {"q": USAGE}, **PERIOD)
    assert (result.values["N"].exact, codes(result)) == (5, ["prorated"])
    assert {each.exact for each in result.values["S"].elements} == {6}
    with pytest.raises(leafwise.LeafwiseError, match="cannot be averaged"):
        library.evaluate("town/1", "T", **PERIOD)


def test_a_tax_under_the_rule_at_the_end_falls_on_every_line_whatever_its_name(book):
    old = "formulas: {A: $300, Tax: 10% * billed(A)}\ncharges: [A, {name: Tax, rule: end}]"
    new = "formulas: {B: {formula: $600, was: A}, Tax: 20% * billed(B)}\ncharges: [B, {name: Tax, rule: end}]"
    billing = book(old, SECOND + new).bill("town/1", **PERIOD)
    assert amounts(billing) == [("A", 0, "100.00"), ("B", 1, "400.00"), ("Tax", 1, "100.00")]


def test_earlier_lines_count_under_their_old_names(book):
    new = "formulas:\n  B: {formula: $7, was: A}\n  Paid: sum(billed(B) over last 3 bills)\ncharges: [B]"
    old = "formulas: {A: $100, Paid: $0}\ncharges: [A]"
    result = book(old, SECOND + new).evaluate("town/1", "Paid", start="2020-11-01", end="2021-02-01", monthly=True)
    assert result.values["Paid"].exact == 207


def test_a_range_changes_no_amount_and_speaks_of_the_whole_bill(book):
    rates = {"2020-12": 0.1, "2021-01": 0.2}
    library = book(leaf("{formula: sum(q) * r, unit: $, min: 90, max: 200}"))
    assert library.bill("town/1", {"q": USAGE, "r": rates}, **PERIOD).total == 144
    with pytest.raises(leafwise.LeafwiseError, match=r"C is \$240, but"):
        library.bill("town/1", {"q": USAGE, "r": rates | {"2021-01": 0.4}}, **PERIOD)


@pytest.mark.parametrize("extra", ["max($100 - billed(C), 0)", "-min(50% * billed(C), $100)", "10% * billed(C)"])
def test_a_refiling_that_changes_nothing_changes_no_total(book, extra):
    text = leaf(f"sum(q) * r\n  Extra: {extra}", "C, Extra")
    library = book(text, SECOND + text)
    inputs = {"q": USAGE | {"values": [0] * 240 + [1] * 480}, "r": 0.375}
    assert library.bill("town/1", inputs, **PERIOD).total == library.bill("town/1@1", inputs, **PERIOD).total


def test_a_tax_falls_on_all_of_a_charge_that_only_one_revision_has(book):
    old = "formulas: {A: $300, Tax: 10% * billed(A)}\ncharges: [A, Tax]"
    new = "formulas:\n  A: $300\n  R: $90\n  Tax: 10% * billed(A, R)\ncharges: [A, R, Tax]"
    billing = book(old, SECOND + new).bill("town/1", **PERIOD)
    assert sum(line.amount for line in billing.bills[0].lines if line.charge == "Tax") == 36


def test_meter_reads_cut_a_period_into_bills(book):
    library, reads = book(leaf("$30")), {"meter_reads": ["2020-11-20", "2020-12-22", "2021-01-21"]}
    billing = library.bill("town/1", reads, start="2020-11-20", end="2021-01-21")
    assert [bill.days for bill in billing.bills] == [32, 30]
    assert library.batch("town/1", reads, customers=["A"], start="2020-11-20", end="2021-01-21").total == 60
    with pytest.raises(leafwise.UsageError):
        library.bill("town/1", reads, start="2020-11-20", end="2021-01-21", monthly=True)


def test_a_charge_renamed_twice_in_one_bill_is_billed_once(book):
    second = "formulas:\n  D: {formula: $60, was: C}\ncharges: [D]\n"
    third = "revision: 2\nsupersedes: 1\neffective: 2021-01-10\nformulas:\n  E: {formula: $90, was: D}\n"
    library = book(leaf("$30"), SECOND + second, third + "charges: [{name: E, rule: end}]")
    assert amounts(library.bill("town/1", **PERIOD)) == [("E", 2, "90.00")]


RATES = {"2020-12": 0.1, "2021-01": 0.2}


@pytest.mark.parametrize(
    ("formula", "total"),
    [
        # By intervals, sum(q) * r is $144. At the day-weighted rate it would be $160.
        ("min(sum(q) * r, $150)", 144),
        ("max(sum(q * r), $150)", 150),
        ("if sum(q * r) > $150 then $1 else $2", 2),
        ("round(sum(q * r), $10)", 140),
        ("r * round(sum(q), 1 kWh)", 144),
        ("r * sum(q) * sum(2 * q) / sum(2 * q)", 144),
        ("sum(q * r) / sum(q) * 960 kWh", 144),
        ("sum(max(sum(q * r per month), $50))", 146),
        ("max(sum(q * r per day))", 4.8),
        ("block(sum(q), 900 kWh) * r", 10),
    ],
)
def test_what_is_wrapped_around_a_sum_sees_its_total(book, formula, total):
    assert float(book(leaf(formula)).bill("town/1", {"q": USAGE, "r": RATES}, **PERIOD).total) == total


def test_a_bill_says_which_lines_were_weighted_by_days(book):
    library = book(leaf("sum(q) * r\n  Flat: 100 kWh * r\n  Fee: $5", "C, Flat, Fee"))
    [note] = library.bill("town/1", {"q": USAGE, "r": RATES}, **PERIOD).diagnostics
    assert (note.code, note.message.split()[0]) == ("weighted-by-days", "Flat")


def test_a_cap_sees_a_charge_under_that_charges_own_rule(book):
    library = book(leaf("sum(q) * r\n  Cap: min($500, C)\n  Tax: 10% * C", "{name: C, rule: end}, Cap, Tax"))
    billing = library.bill("town/1", {"q": USAGE, "r": RATES}, **PERIOD)
    assert amounts(billing) == [("C", 0, "192.00"), ("Cap", 0, "192.00"), ("Tax", 0, "19.20")]


def test_a_cap_on_a_charge_that_starts_in_mid_bill_never_exceeds_it(book):
    new = leaf("$3\n  Rider: sum(q) * r\n  Cap: min($500, Rider)", "C, Rider, Cap")
    billing = book(leaf("$3"), SECOND + new).bill("town/1", {"q": USAGE, "r": 0.1}, **PERIOD)
    assert amounts(billing)[2:] == [("Rider", 1, "48.00"), ("Cap", 1, "48.00")]


def test_a_refiling_that_turns_a_cap_around_is_not_mismatched(book):
    old, new = (leaf(f"sum(q) * r\n  Cap: {cap}", "C, Cap") for cap in ("min(C, $90)", "C - max(C - $90, 0)"))
    billing = book(old, SECOND + new).bill("town/1", {"q": {"each": 2}, "r": 0.1}, **PERIOD)
    assert sum(line.amount for line in billing.bills[0].lines if line.charge == "Cap") == 90


def test_two_charges_may_both_say_what_they_were(book):
    old = "formulas: {A: $90, Cap: 'min(A, $500)'}\ncharges: [A, Cap]"
    halves = "B: {formula: $60, was: A}, C: {formula: $30, was: A}"
    new = f"formulas: {{{halves}, Cap: 'min(B + C, $500)'}}\ncharges: [B, C, Cap]"
    assert book(old, SECOND + new).bill("town/1", **PERIOD).total == 180


def test_a_new_tax_on_a_split_charge_says_what_it_assumes(book):
    new = "formulas: {B: $60, C: $30, Tax: '10% * billed(B, C)'}\ncharges: [B, C, {name: Tax, rule: end}]"
    billing = book("formulas: {A: $90}\ncharges: [A]", SECOND + new).bill("town/1", **PERIOD)
    assert (billing.total, set(codes(billing, "warning"))) == (99, {"assumed"})


@pytest.mark.parametrize(
    ("charge", "rule", "wanted"),
    [
        ("{name: C, rule: blend}", "", [("C", 1, "160.00")]),
        ("C", "rule: blend", [("C", 1, "160.00")]),
        ("{name: C, rule: prorate}", "rule: blend", [("C", 0, "48.00"), ("C", 1, "96.00")]),
        ("{name: C, rule: end}", "rule: blend", [("C", 1, "192.00")]),
    ],
)
def test_a_blended_charge_is_one_line_at_the_day_weighted_rate(book, charge, rule, wanted):
    library = book(leaf("sum(q) * 0.1 $/kWh", charge), SECOND + leaf("sum(q) * 0.2 $/kWh", charge), book=rule)
    assert amounts(library.bill("town/1", {"q": USAGE}, **PERIOD, explain=True)) == wanted
    batch = library.batch("town/1", {"q": USAGE}, customers=["A"], **PERIOD)
    assert [(line.charge, line.revision, str(line.amount)) for line in batch.lines()] == wanted


def test_a_blended_charge_is_one_line_under_its_latest_name(book):
    old = "formulas: {A: $30, Cap: 'min(A, $45)'}\ncharges: [A, Cap]"
    new = "formulas: {B: {formula: $60, was: A}, Cap: 'min(B, $45)'}\ncharges: [B, Cap]"
    billing = book(old, SECOND + new, book="rule: blend").bill("town/1", **PERIOD)
    assert amounts(billing) == [("B", 1, "50.00"), ("Cap", 1, "45.00")]


def test_a_balance_is_carried_through_a_name_that_is_used_again(book):
    first = "formulas:\n  A: {formula: previous(A) + $1, opening: $100}\n  Paid: A\ncharges: [Paid]"
    second = "revision: 1\nsupersedes: 0\neffective: 2020-12-10\nformulas:\n"
    second += "  B: {formula: previous(B) + $1, opening: $0, was: A}\n  Paid: B\ncharges: [Paid]"
    third = "revision: 2\nsupersedes: 1\neffective: 2021-01-01\nformulas:\n"
    third += "  C: {formula: previous(C) + $1, opening: $0, was: B}\n  B: {formula: previous(B), opening: $7000}\n"
    library = book(first, second, third + "  Paid: B + C\ncharges: [Paid]")
    billing = library.bill("town/1", start="2020-11-01", end="2021-02-01", monthly=True)
    assert [bill.total for bill in billing.bills] == [101, 102, 7103]


@pytest.mark.parametrize(("rule", "closing"), [("prorate", 20), ("end", 0)])
def test_a_bank_loses_only_what_its_lines_used(book, rule, closing):
    rider = f"""
        leaf: 9
        effective: 2021-01-01
        formulas:
          Used: min(previous(Bank), $500)
          Bank: {{formula: "max(previous(Bank) - Used, 0)", opening: $60}}
        charges: [{{name: Used, rule: {rule}}}]
        information: [Bank]
    """
    library = book("uses: {r: {leaf: 9, optional: yes}}\ncharges: [r]", rider)
    assert library.evaluate("town/1", "r.Bank", **PERIOD).values["r.Bank"].exact == closing
    [bill] = library.bill("town/1", **PERIOD).bills
    assert (bill.total, bill.information[0].value) == (60 - closing, closing)


def test_an_earlier_bill_that_the_book_lacks_is_assumed_and_said(book):
    library = book("effective: 2021-01-01\nformulas: {A: $10, B: previous(billed(A))}\ncharges: [A, B]")
    billing = library.bill("town/1", month="2021-01")
    assert (billing.total, codes(billing)) == (20, ["assumed"])


def test_a_used_leaf_keeps_its_own_books_billing_month(book, tmp_path):
    write_book(tmp_path / "state", "formulas: {Fee: 30 $/month}\ncharges: [Fee]", book="billing_month: {days: 30}")
    book("uses: {state: state/1}\nformulas: {Own: 30 $/month}\ncharges: [Own, state]")
    billing = leafwise.load(tmp_path).bill("town/1", month="2021-01")
    assert amounts(billing) == [("Own", 0, "30.00"), ("Fee", 0, "31.00")]


@pytest.mark.parametrize(
    ("enrolled", "totals"), [("2020-12-22", [60, 0]), ("2021-01-01", [40, 20]), ("2021-01-21", [0, 60])]
)
def test_a_bank_is_not_drawn_on_days_when_its_line_does_not_apply(book, enrolled, totals):
    library = book("""
        inputs: {enrolled: {type: yes/no}}
        formulas:
          Used: min(previous(Bank), $500)
          Left: previous(Bank) - Used
          Bank: {formula: "max(Left, 0)", opening: $60}
        charges: [{name: Used, when: enrolled}]
    """)
    inputs = {"enrolled": {"2020-01-01": False, enrolled: True}, "meter_reads": ["2021-01-21"]}
    assert [bill.total for bill in library.bill("town/1", inputs, start="2020-12-22", end="2021-02-20").bills] == totals


@pytest.mark.parametrize(
    ("when", "enrolled", "payout"),
    [("enrolled", False, 100), ("enrolled", True, 70), ("enrolled and Bank > $0", True, 70)],
)
def test_a_formula_sees_the_balance_that_the_bill_closes_at(book, when, enrolled, payout):
    library = book(f"""
        inputs: {{enrolled: {{type: yes/no}}}}
        formulas:
          Used: min(previous(Bank), $30)
          Bank: {{formula: previous(Bank) - Used, opening: $100}}
          Payout: Bank
        charges: [{{name: Used, when: {when}}}, Payout]
    """)
    assert amounts(library.bill("town/1", {"enrolled": enrolled}, **PERIOD))[-1] == ("Payout", 0, f"{payout}.00")


@pytest.mark.parametrize("rule", ["start", "end", "prorate"])
def test_a_tax_may_be_split_along_with_its_charge(book, rule):
    old = f"formulas: {{A: $90, T: 10% * billed(A)}}\ncharges: [A, {{name: T, rule: {rule}}}]"
    new = "formulas: {B: $60, C: $30, T: 10% * billed(B), U: 10% * billed(C)}\n"
    new += f"charges: [B, C, {{name: T, rule: {rule}}}, {{name: U, rule: {rule}}}]"
    assert book(old, SECOND + new).bill("town/1", **PERIOD).total == 99
