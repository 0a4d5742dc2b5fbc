"""Monthly bills whose aggregates are worked together are those that `explain` works one by one."""

import gc
from datetime import datetime, timedelta

import numpy as np
import pytest

import leafwise
from leafwise.engine.evaluator import Evaluator

BOOK = """
windows:
  evening: {hours: 17:00-21:00}
  april: {months: Apr}
schedules:
  period: {peak: {hours: 17:00-21:00}, off: otherwise}
tables:
  Rate: {unit: cents/kWh, per: period, values: {peak: 31, off: 7}}
statements:
  Adder: {unit: cents/kWh, values: {2020-01-01: 1, 2024-03-01: 2, 2024-04-10: 5}}
"""
LEAF = """
inputs:
  q: {unit: kWh, per: hour, plausible: {max: 500}}
  p: {unit: $/MWh, per: hour, default: 40 $/MWh}
  high: {type: yes/no, default: yes}
formulas:
  Loss: {formula: if high then 4%% else 6%%, assumed: the page has none.}
  Spring: {formula: 2 * q, assumed: April is doubled.}
  Charge: %s
charges: [Charge]
"""
TOGETHER = [
    "sum(q * p / (1 - Loss))",
    "sum(q * Rate[period])",
    "max(demand(q) where evening) * 3 $/kW",
    "mean(p weighted by q) * 1 MWh",
    "mean(max(q per day)) * 3 $/kWh",
    "(first(q) - last(q) + mean_of_highest(q, 3)) * 3 $/kWh",
    "count(q > 50 kWh) * $1 + share(evening) * $10",
    "sum(p * 1 MWh / (1 + q / 1 kWh) where q > 98 kWh)",
]
APART = [
    "sum(q * Adder)",
    "sum(q * bill_days) * 1 $/kWh-day",
    "sum(max(q - mean(q), 0 kWh)) * 1 $/kWh",
    "(max(q where april) otherwise 0 kWh) * 1 $/kWh",
    "max(rolling_mean(q, 3 h)) * 1 $/kWh",
    "if share(april) > 0 then $0 else sum(if april then Spring else q) * 1 $/kWh",
]
PERIOD = {"start": "2024-01-20", "end": "2024-06-03", "monthly": True}
USAGE = np.random.default_rng(0).integers(0, 10**5, 135 * 24 - 1) / 1000


def outcome(library, usage, *, explain):
    try:
        answer = library.bill("town/1", {"q": usage}, explain=explain, **PERIOD).to_json()
    except leafwise.LeafwiseError as problem:
        return problem.diagnostics
    for bill in answer["bills"]:
        for line in bill["lines"]:
            line.pop("working", None)
    return answer


@pytest.mark.parametrize("formula", [*TOGETHER, "sum(sum(q per period) * Rate)", *APART])
def test_amounts_parts_and_findings_are_the_same(book, formula):
    library = book(LEAF % formula, book=BOOK)
    together = outcome(library, USAGE, explain=False)
    assert len(together["bills"]) == 6
    assert together == outcome(library, USAGE, explain=True)


@pytest.mark.parametrize("odd", [900.0, float("nan")])
def test_what_is_wrong_in_some_months_is_said_of_each(book, odd):
    library, usage = book(LEAF % TOGETHER[0], book=BOOK), USAGE.copy()
    usage[[700, 1500]] = odd
    together = outcome(library, usage, explain=False)
    assert "2024-02-18" in str(together)
    assert "2024-03-22" in str(together)
    assert together == outcome(library, usage, explain=True)


def test_a_repeated_row_is_reported_on_its_own_bill(book, tmp_path):
    starts = [datetime(2024, 1, 20, 5) + timedelta(hours=hour) for hour in range(len(USAGE))]
    rows = [f"{start:%Y-%m-%dT%H:%M}Z,{kwh}\n" for start, kwh in zip(starts, USAGE, strict=True)]
    (tmp_path / "q.csv").write_text("start,kWh\n" + "".join([*rows, rows[700], rows[1500]]))
    library, usage = book(LEAF % TOGETHER[0], book=BOOK), {"file": tmp_path / "q.csv"}
    together = outcome(library, usage, explain=False)
    assert [finding["code"] for finding in together["diagnostics"]].count("duplicate-data") == 2
    assert together == outcome(library, usage, explain=True)


@pytest.mark.parametrize("formula", TOGETHER[:4])
def test_an_aggregate_is_worked_once_for_all_the_months(book, formula, monkeypatch):
    periods, reduce = [], Evaluator._reduce
    monkeypatch.setattr(Evaluator, "_reduce", lambda *call: periods.append(call[2].cycle.period) or reduce(*call))
    book(LEAF % formula, book=BOOK).bill("town/1", {"q": USAGE}, **PERIOD)
    assert [period.days for period in periods] == [135]


FIXED = """
inputs:
  q: {unit: kWh, per: hour}
  fee: {unit: $/month, default: 31 $/month}
  dated: {unit: $/month, default: {2020-01-01: 10, 2024-03-01: 20, %s: 30}}
formulas:
  Energy: sum(q) * 0.1 $/kWh
  Fee: {formula: fee / 3, assumed: the page has none.}
  Daily: bill_days * 1 $/day
  Dated: dated
  Tax: billed(Energy, Fee) * 7%%
charges: [Energy, Fee, Daily, Dated, Tax]
"""


@pytest.mark.parametrize("change", ["2024-05-01", "2024-05-10"])
@pytest.mark.parametrize("rule", ["", "billing_month: {days: 30, min_days: 25}", "billing_month: {days: 30}"])
def test_a_fixed_charge_is_repeated_only_where_the_dates_make_no_difference(book, change, rule):
    library = book(FIXED % change, book=rule)
    together = outcome(library, USAGE, explain=False)
    assert len(together["bills"]) == 6
    assert together == outcome(library, USAGE, explain=True)


def test_a_second_call_takes_its_own_numbers_and_readings(book):
    library, usage = book(FIXED % "2024-05-01"), np.ones(len(USAGE))
    first = library.bill("town/1", {"q": usage, "fee": 30}, **PERIOD).bills[1]
    usage *= 2
    second = library.bill("town/1", {"q": usage, "fee": 60}, **PERIOD).bills[1]
    assert [str(line.amount) for line in first.lines[:2]] == ["69.60", "10.00"]
    assert [str(line.amount) for line in second.lines[:2]] == ["139.20", "20.00"]
    assert first.lines[0].parts[0].quantity == 29 * 24


def test_a_result_that_is_dropped_leaves_nothing_for_the_garbage_collector(book):
    library = book(LEAF % TOGETHER[0], book=BOOK)
    library.bill("town/1", {"q": USAGE}, **PERIOD)
    while gc.collect():  # What a finalizer frees waits for the next pass.
        pass
    gc.disable()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        library.bill("town/1", {"q": USAGE}, **PERIOD)
        gc.collect()
        # Other tests' threads may leave garbage of their own.
        assert [type(item) for item in gc.garbage if type(item).__module__.startswith("leafwise")] == []
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
        gc.enable()
