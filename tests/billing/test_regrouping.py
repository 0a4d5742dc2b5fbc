"""Refilings that regroup charges, on a bill with 450 kWh in the 15 days before the change and 150 in the 15 after."""

import pytest

from made_up import amounts, codes

PERIOD = {"start": "2025-04-16", "end": "2025-05-16"}
USAGE = {"q": {"start": "2025-04-16T00:00", "every": "1 day", "values": [30] * 15 + [10] * 15}}
BOOK = "statements:\n  Rate: {unit: cents/kWh, values: {2025-04: 10, 2025-05: 20}}"
SECOND = "revision: 1\nsupersedes: 0\neffective: 2025-05-01\n"


def leaf(formulas, charges=None):
    """Formulas are parted by semicolons, and all are billed unless `charges` says otherwise."""
    lines = formulas.replace("COST", "sum(q) * 0.1 $/kWh").split("; ")
    charges = charges or ", ".join(line.partition(":")[0] for line in lines)
    return "inputs: {q: {unit: kWh, per: day}}\nformulas:\n  " + "\n  ".join(lines) + f"\ncharges: [{charges}]\n"


@pytest.mark.parametrize("formula", ["if sum(q) > 500 kWh then sum(q) * Rate else 0", "sum(q where q > 0) * Rate"])
def test_a_condition_is_explained_on_a_bill_that_straddles(book, formula):
    billing = book(leaf(f"E: {formula}"), book=BOOK).bill("town/1", USAGE, explain=True, **PERIOD)
    [line] = billing.bills[0].lines
    assert str(line.amount) == "75.00"
    worked = [row.substituted for row in line.working if row.formula]
    assert all("600 kWh > 500 kWh" in text for text in worked if text.startswith("if"))
    assert any("450 kWh" in text for text in worked)


def test_a_balance_that_is_renamed_without_was_is_not_paid_twice(book):
    def bank(name):
        return f"""
            inputs: {{Opening: {{unit: $}}}}
            formulas:
              Applied: min(previous({name}), $60)
              {name}: {{formula: previous({name}) - Applied, opening: Opening}}
            charges: [{{name: Applied, credit: yes}}]
        """.replace("\n            ", "\n")

    library = book(bank("Bank"), SECOND + bank("Pot"))
    billing = library.bill("town/1", {"Opening": 100}, start="2025-04-01", end="2025-07-01", monthly=True)
    assert [str(bill.total) for bill in billing.bills] == ["-60.00", "-40.00", "0.00"]


@pytest.mark.parametrize(
    ("formula", "title"),
    [
        ("block(sum(q), 400 kWh) * 1 $/kWh", "Over 400 kWh"),
        ("min(sum(q), 400 kWh) * 1 $/kWh", "First 400 kWh"),
        ("max(sum(q) - max(q), 0) * 1 $/kWh", "E"),
    ],
)
def test_a_lone_block_is_titled_by_its_limits(book, formula, title):
    [line] = book(leaf(f"E: {formula}")).bill("town/1", USAGE, **PERIOD).bills[0].lines
    assert [(part.title, part.key) for part in line.parts] == [(title, "")]


TIERS = "block(sum(q), 0, 500 kWh) * 0.1 $/kWh + block(sum(q), 500 kWh) * 0.2 $/kWh"


@pytest.mark.parametrize("is_reversed", [False, True])
@pytest.mark.parametrize(
    ("one", "other", "total"),
    [
        ("E: max(COST, $50)", "E: COST; M: max($50 - E, 0)", "60.00"),
        ("E: max(COST, $70)", "E: COST; M: max($70 - billed(E), 0)", "70.00"),
        ("E: max(COST, $70); T: 10% * E", "E: COST; M: max($70 - E, 0); T: 10% * (E + M)", "77.00"),
        ("E: max(COST, $70); T: 10% * billed(E)", "E: COST; M: max($70 - E, 0); T: 10% * billed(E, M)", "77.00"),
        ("E: max(sum(q) * Rate, $70)", "E: sum(q) * Rate; M: max($70 - E, 0)", "75.00"),
        ("E: min(COST, $50)", "E: COST; C: -max(E - $50, 0)", "50.00"),
        ("E: if COST < $70 then $70 else COST", "E: COST; M: max($70 - E, 0)", "70.00"),
        ("E: if COST < $50 then $50 else COST", "E: max(COST, $50)", "60.00"),
        ("E: COST; M: if E < $70 then $70 - E else 0", "E: COST; M: max($70 - billed(E), 0)", "70.00"),
        (f"E: {TIERS}", "A: COST; B: block(sum(q), 500 kWh) * 0.1 $/kWh", "70.00"),
        (f"E: {TIERS}", "A: " + TIERS.replace(" + ", "; B: "), "70.00"),
    ],
)
def test_taking_a_limit_apart_moves_no_total(book, one, other, total, is_reversed):
    old, new = (other, one) if is_reversed else (one, other)
    billing = book(leaf(old), SECOND + leaf(new), book=BOOK).bill("town/1", USAGE, explain=True, **PERIOD)
    assert (str(billing.total), codes(billing, "warning")) == (total, [])
    assert "weighted-by-days" in codes(billing)


def test_a_flat_rate_that_becomes_tiers_bills_each_kwh_once(book):
    billing = book(leaf("E: COST"), SECOND + leaf(f"E: {TIERS}")).bill("town/1", USAGE, **PERIOD)
    assert [part.quantity for line in billing.bills[0].lines for part in line.parts] == [300, 250, 50]


def test_a_sum_keeps_its_own_intervals_when_a_block_is_only_added(book):
    new = "E: 2 * COST + block(sum(q), 500 kWh) * 0.1 $/kWh"
    billing = book(leaf("E: COST"), SECOND + leaf(new)).bill("town/1", USAGE, **PERIOD)
    assert amounts(billing) == [("E", 0, "45.00"), ("E", 1, "35.00")]


def test_a_regrouped_charge_needs_its_statement_only_for_its_own_days(book):
    new = leaf("E: sum(q) * New; M: max($70 - E, 0)") + "statements: {New: {unit: $/kWh, values: {2025-05: 0.2}}}"
    billing = book(leaf("E: max(COST, $70)"), SECOND + new).bill("town/1", USAGE, **PERIOD)
    assert amounts(billing) == [("E", 0, "35.00"), ("E", 1, "60.00"), ("M", 1, "0.00")]


@pytest.mark.parametrize(
    ("new_charge", "total", "warnings"), [("F", "15.00", ["assumed"]), ("{name: F, rule: end}", "60.00", [])]
)
def test_a_charge_that_replaces_one_with_another_rule_warns(book, new_charge, total, warnings):
    library = book(leaf("E: COST", "{name: E, rule: end}"), SECOND + leaf("F: COST", new_charge))
    billing = library.bill("town/1", USAGE, **PERIOD)
    assert (str(billing.total), codes(billing, "warning")) == (total, warnings)


@pytest.mark.parametrize(
    ("was", "total", "warnings"), [("", "10.00", ["opening-balance"]), (", was: Bank", "30.00", [])]
)
def test_a_balance_that_may_have_been_renamed_warns(book, was, total, warnings):
    def bank(name, more=""):
        return leaf(f"E: previous({name}); {name}: {{formula: previous({name}) + $10, opening: $0{more}}}", "E")

    library = book(bank("Bank"), SECOND + bank("Pot", was))
    billing = library.bill("town/1", start="2025-04-01", end="2025-07-01", monthly=True)
    assert (str(billing.total), codes(billing, "warning")) == (total, warnings)


def test_tiers_that_periods_share_have_parts_across_a_change(book):
    def shared(price):
        cost = f"block(Total, 0, 500 kWh) * {price} $/kWh + block(Total, 500 kWh) * Upper"
        return leaf(
            f"By_period: sum(q per period); Total: sum(By_period); Cost: {cost}; E: sum(By_period * Cost) / Total", "E"
        ) + (
            "schedules: {period: {april: {months: Apr}, rest: otherwise}}\n"
            "tables: {Upper: {unit: $/kWh, per: period, values: {april: 0.2, rest: 0.4}}}"
        )

    billing = book(shared("0.1"), SECOND + shared("0.2")).bill("town/1", USAGE, **PERIOD)
    # The 100 kWh above the first block cost $25 under either revision: three quarters at 20 cents, and the rest at 40.
    assert amounts(billing) == [("E", 0, "37.50"), ("E", 1, "62.50")]
    assert [sum(part.quantity for part in line.parts) for line in billing.bills[0].lines] == [300, 300]


@pytest.mark.parametrize("rule", ["", "rule: blend"])
@pytest.mark.parametrize("old", ["max(kWh * 0.1 $/kWh, $70)", "if Cost < $70 then $70 else Cost"])
@pytest.mark.parametrize(
    "minimum",
    [
        "  M: max($70 - E, 0)\ncharges: [E, M]",
        "  M: max($70 - billed(E), 0)\ncharges: [E, M]",
        "uses: {r: {leaf: 9, with: {Owed: billed(E)}}}\ncharges: [E, r]",
    ],
)
def test_a_minimum_that_is_split_off_a_reading_moves_no_total(book, old, minimum, rule):
    head = "inputs: {kWh: {unit: kWh}}\nformulas:\n  Cost: kWh * 0.1 $/kWh\n"
    rider = "leaf: 9\ninputs: {Owed: {unit: $}}\nformulas:\n  M: max($70 - Owed, 0)\ncharges: [M]"
    library = book(f"{head}  E: {old}\ncharges: [E]", f"{SECOND}{head}  E: Cost\n{minimum}", rider, book=rule)
    assert str(library.bill("town/1", {"kWh": 600}, **PERIOD).total) == "70.00"


HALVES = "S: 60% * COST; D: 40% * COST"


@pytest.mark.parametrize("is_reversed", [False, True])
@pytest.mark.parametrize(
    ("one", "other", "total"),
    [
        ("E: COST; T: 10% * billed(E)", f"{HALVES}; T: 10% * (billed(S) + billed(D))", "66.00"),
        (
            "E: COST; C: $10; T: 10% * billed(C, E)",
            f"{HALVES}; C: $10; T: 10% * (billed(S) + billed(C) + billed(D))",
            "77.00",
        ),
        ("E: COST; C: $10; T: 10% * (billed(C) + billed(E))", f"{HALVES}; C: $10; T: 10% * billed(C, S, D)", "77.00"),
        ("E: COST; M: max($70 - billed(E), 0)", f"{HALVES}; M: max($70 - (billed(S) + billed(D)), 0)", "70.00"),
        ("E: COST; T: 10% * billed(E)", "E: 60% * COST; D: 40% * COST; T: 10% * (billed(E) + billed(D))", "66.00"),
    ],
)
def test_calls_of_billed_that_are_added_show_what_replaces_what(book, one, other, total, is_reversed):
    old, new = (other, one) if is_reversed else (one, other)
    billing = book(leaf(old), SECOND + leaf(new)).bill("town/1", USAGE, explain=True, **PERIOD)
    assert (str(billing.total), codes(billing, "warning")) == (total, [])


def test_added_calls_of_billed_take_the_lines_as_billed_when_the_price_changes_too(book):
    new = leaf("S: COST; D: COST; T: 10% * (billed(S) + billed(D))", "S, D, {name: T, rule: end}")
    billing = book(leaf("E: COST; T: 10% * billed(E)"), SECOND + new).bill("town/1", USAGE, **PERIOD)
    # 10% of 45 + 15 + 15
    assert (("T", 1, "7.50") in amounts(billing), codes(billing, "warning")) == (True, [])


@pytest.mark.parametrize("is_reversed", [False, True])
@pytest.mark.parametrize(
    ("formulas", "charges", "warns"),
    [
        ("E: 60% * COST; D: 40% * COST", "{name: E, rule: end}, D", True),
        ("E: 60% * COST; D: 40% * COST", "{name: E, rule: start}, D", True),
        ("E: 60% * COST; D: 40% * COST", "E, {name: D, rule: RULE}", True),
        ("E: 60% * COST; D: 40% * COST", "{name: E, rule: end}, {name: D, rule: end}", False),
        ("E: COST; D: 40% * COST", "{name: E, rule: end}, D", False),
        ("E: 60% * COST; D: $5", "{name: E, rule: end}, D", False),
    ],
)
def test_a_split_whose_halves_have_different_rules_warns(book, formulas, charges, warns, is_reversed):
    whole, split = leaf("E: COST"), leaf(formulas, charges.replace("RULE", "start" if is_reversed else "end"))
    old, new = (split, whole) if is_reversed else (whole, split)
    billing = book(old, SECOND + new).bill("town/1", USAGE, **PERIOD)
    assert set(codes(billing, "warning")) == ({"assumed"} if warns else set())
