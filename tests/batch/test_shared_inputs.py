"""What customers share, what they must not, and the faults that stop a run."""

import pickle
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from batch.made_up import IDS, LEAF, PERIOD, expected, failed, lines, long_rows, readings, starts, write_csv
from leafwise import LeafwiseError, UsageError
from made_up import codes

FLAT = "inputs: {Fee: {unit: $, default: 30}}\nformulas: {C: Fee}\ncharges: [C]"
READS = {"meter_reads": ["2020-11-20", "2020-12-22", "2021-01-21"]}
TWO_BILLS = {"start": "2020-11-20", "end": "2021-01-21"}


def later(number):
    return f"revision: {number}\nsupersedes: {number - 1}\neffective: 203{number}-01-01\n"


@pytest.fixture
def run(book):
    library = book(LEAF)
    return lambda series, customers=IDS, **options: library.batch(
        "town/1", {"kWh_h": series}, customers=customers, **PERIOD, **options
    )


def usage(owner="customer", ids=IDS):
    return pd.DataFrame(
        [(each, start, float(kWh)) for each, start, kWh in long_rows(ids)], None, [owner, "start", "kWh"]
    )


def test_meter_reads_cut_both_sides_or_one(book):
    library = book(FLAT)
    both = library.impact("town/1", "town/1", READS, new_inputs={"Fee": 31}, customers=["A"], **TWO_BILLS)
    assert (both.revenue.old, both.revenue.new) == (60, 62)
    one = library.impact("town/1", "town/1", new_inputs=READS, customers=["A"], **TWO_BILLS)
    assert (one.revenue.old, one.revenue.new) == (30, 60)


@pytest.mark.parametrize("heading", ["meter_reads", "Meter reads"])
def test_customers_cannot_have_their_own_reads(book, heading):
    with pytest.raises(LeafwiseError, match="give a table of bills"):
        book(FLAT).batch("town/1", customers={"customer": ["A"], heading: ["[2020-12-22]"]}, **TWO_BILLS)


@pytest.mark.parametrize("value", [1, {"file": "absent.csv"}, np.ones((1, 3))])
def test_a_shared_name_that_is_no_input_is_refused(book, value):
    with pytest.raises(LeafwiseError, match="unknown-input"):
        book(FLAT).batch("town/1", {"Fe": value}, customers=["A"], month="2020-11")


def test_an_input_for_a_side_that_does_not_read_it_draws_a_warning(book):
    library = book("formulas: {C: $30}\ncharges: [C]", later(1) + FLAT)
    result = library.impact("town/1@0", "town/1@1", old_inputs={"Fee": 1}, customers=["A"], month="2020-11")
    assert codes(result, "warning") == ["unknown-input"]


@pytest.mark.parametrize(
    ("shared", "column", "name"), [({}, "Due", "Due"), ({}, "Due", "Fee"), ({"Due": 2}, None, "Fee")]
)
def test_an_input_for_one_side_is_never_overridden(book, shared, column, name):
    library = book(FLAT, later(1) + "inputs: {Due: {unit: $, was: Fee}}\nformulas: {C: Due}\ncharges: [C]")
    customers = {"customer": ["A"]} | ({column: [1]} if column else {})
    with pytest.raises(LeafwiseError, match="set for one side"):
        library.impact("town/1@0", "town/1@1", shared, new_inputs={name: 9}, customers=customers, month="2020-11")


def test_a_charge_is_followed_through_two_renamings(book):
    renamed = "formulas: {%s: {formula: $%d, was: %s}}\ncharges: [%s]"
    library = book(FLAT, later(1) + renamed % ("B", 31, "C", "B"), later(2) + renamed % ("A", 32, "B", "A"))
    for old, new, amounts in ("town/1@0", "town/1@2", (30, 32)), ("town/1@2", "town/1@0", (32, 30)):
        result = library.impact(old, new, customers=["x"], month="2020-11")
        assert [(each.name, each.old, each.new) for each in result.charges] == [("A", *amounts)]


def test_a_measured_column_cannot_change_inside_an_earlier_bill(book):
    library = book("inputs: {Peak: {unit: kW}}\nformulas: {C: max(Peak over previous 1 bills) * 1 $/kW}\ncharges: [C]")
    customers = {"customer": ["a", "b"], "Peak[2017-09]": [9, None], "Peak[2017-10]": [1, None]}
    result = library.batch(
        "town/1", {"Peak": {"2017-09-15": 4}}, customers=customers, start="2017-10-15", end="2017-11-15"
    )
    assert (failed(result), lines(result)) == ({"a": ["blended-input"]}, [("b", "C", 4)])


def test_an_amount_that_changes_inside_the_bill_draws_a_warning(book):
    library = book("inputs: {E: {unit: kWh}}\nformulas: {C: E * 1 $/kWh}\ncharges: [C]")
    customers = {"customer": ["a"], "E[2017-09]": [100], "E[2017-10]": [400]}
    result = library.batch("town/1", customers=customers, start="2017-09-21", end="2017-10-21")
    assert (result.total, codes(result, "warning")) == (300, ["blended-input"])


def test_one_price_or_one_zero_holds_for_every_label_and_one_amount_does_not(book):
    inputs = "inputs: {E: {unit: kWh, per: period}, P: {unit: $/kWh, per: period}}\n"
    library = book(inputs + "formulas: {C: sum(E * P)}\ncharges: [C]")
    shared = {"E": {"day": 10, "night": 20}, "P": {"day": 2, "night": 1}}
    customers = {"customer": ["price", "zero", "amount"], "P": [3, None, None], "E": [None, 0, 30]}
    result = library.batch("town/1", shared, customers=customers, month="2017-11")
    assert lines(result) == [("price", "C", 90), ("zero", "C", 0)]
    assert failed(result) == {"amount": ["label-mismatch"]}


def test_a_series_with_an_index_level_for_the_customer(run):
    result = run(usage(ids=IDS[:2]).set_index(["customer", "start"])["kWh"], IDS[:3])
    assert (lines(result), failed(result)) == (expected(IDS[:2]), {"A-1": ["missing-customer"]})
    assert lines(run(usage().set_index(["start", "customer"])["kWh"].rename(None))) == expected()


@pytest.mark.parametrize("form", ["pandas", "polars", "series", "csv"])
@pytest.mark.parametrize("owner", ["account", "Account Number", "meter", "id", "cust"])
def test_one_customers_usage_is_not_billed_to_all(run, tmp_path, owner, form):
    table = usage(owner, ["A-1"])
    given = {
        "pandas": table,
        "polars": pl.DataFrame({owner: "A-1", "start": starts(), "kWh": table["kWh"].to_numpy()}),
        "series": table.set_index([owner, "start"])["kWh"],
        "csv": {"file": write_csv(tmp_path / "usage.csv", table.columns, *long_rows(["A-1"]))},
    }[form]
    with pytest.raises(LeafwiseError, match=r"shared by all customers, but .* names customer 'A-1'"):
        run(given)
    assert lines(run(given, ["A-1"])) == expected(["A-1"])


def test_usage_that_is_shared_is_said_to_be(run):
    result = run({"values": usage("account", ["A-1"]), "location": "A-1"})
    assert result.total == 5 * sum(amount for _, _, amount in expected(["A-1"]))
    assert "all 5 customers share the same kWh_h" in [found.message for found in result.diagnostics]
    assert "noted" not in codes(run(usage()))


def test_a_title_or_a_series_that_names_a_customer_draws_a_warning(run, tmp_path):
    rows = [row[1:] for row in long_rows(["zed"])]
    path = write_csv(tmp_path / "usage.csv", ["Account: zed"], [], ["start", "kWh"], *rows)
    assert "assumed-column" in codes(run({"file": path}), "warning")
    assert "assumed-column" in codes(run(usage(ids=["zed"]).set_index("start")["kWh"].rename("zed")), "warning")


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([("a", "b"), (1, 2)], "unknown-layout"),
        ([("start", "kWh"), *(row[1:] for row in long_rows(["7"])[:30])], "missing-data"),
        ([("customer", "start", "kWh"), *(row for row in long_rows() if row[1].day < 6)], "missing-data"),
        ([("customer", "start", "kWh"), *long_rows(["stranger"])], "missing-customer"),
        ([("customer", "a", "b"), ("7", 1, 2), ("007", 1, 2)], "unknown-layout"),
        ([("customer", "start", "therms"), *long_rows(IDS[1:])], "unit-mismatch"),
    ],
)
def test_a_fault_that_is_everyones_stops_the_run_and_spares_the_old_output(run, tmp_path, rows, code, workers):
    path, out = write_csv(tmp_path / "usage.csv", *rows), write_csv(tmp_path / "out.csv", ["earlier"])
    with pytest.raises(LeafwiseError) as caught:
        run({"file": path}, out=out, workers=workers, chunk_size=2)
    assert codes(caught, "error") == [code]
    assert (out.read_text(), (tmp_path / "out.errors.csv").exists()) == ("earlier\n", False)


def test_a_broken_shared_file_stops_the_run_though_some_do_without_it(run, tmp_path):
    path = write_csv(tmp_path / "usage.csv", ("a", "b"), (1, 2))
    with pytest.raises(LeafwiseError, match="unknown-layout"):
        run({"file": path}, {"customer": ["a", "b"], "kWh_h": ["{each: 1}", ""]})


def test_a_result_can_be_pickled_and_its_json_has_its_names(run, tmp_path):
    result = pickle.loads(pickle.dumps(run(usage(), [*IDS, "new"])))
    assert lines(result) == expected()
    answer = result.to_json()
    assert list(answer) == [
        "total",
        "charges",
        "billed",
        "failures",
        "out",
        "errors",
        "revisions",
        "diagnostics",
        "currency",
    ]
    assert [(f["customer"], f["diagnostics"][0]["code"]) for f in answer["failures"]] == [("new", "missing-customer")]
    with pytest.raises(UsageError, match="written to"):
        pickle.loads(pickle.dumps(run(usage(), out=tmp_path / "out.csv"))).lines()


@pytest.mark.parametrize(
    "row", [list, lambda r: list(map(float, r)), lambda r: np.array(r, np.float32), lambda r: list(map(str, r))]
)
def test_a_list_of_rows_is_a_matrix(run, row):
    matrix = [row(readings(each)) for each in IDS]
    assert lines(run(matrix)) == expected()
    assert lines(run({"values": matrix, "start": "2017-11-04T00:00", "every": timedelta(hours=1)})) == expected()
    matrix[1] = [None, *matrix[1][1:]]
    result = run(matrix)
    assert (failed(result), lines(result)) == ({"7": ["missing-data"]}, expected(["007", *IDS[2:]]))
    with pytest.raises(LeafwiseError, match="row 2 of the matrix has 72 values"):
        run([matrix[0], matrix[1][1:]], IDS[:2])


@pytest.mark.parametrize("owner", [["customer"], []])
def test_a_column_with_no_unit_cannot_mean_one_thing_on_each_side(book, tmp_path, owner):
    leaf = "inputs: {E: {unit: %s, per: hour}}\nformulas: {C: sum(E) * 1 $/kWh}\ncharges: [C]"
    library = book(leaf % "kWh", "leaf: 2\n" + leaf % "MWh")

    def impact(heading):
        rows = [["a"] * len(owner) + [start, 1] for start in starts()]
        path = write_csv(tmp_path / "usage.csv", [*owner, "start", heading], *rows)
        return library.impact("town/1", "town/2", {"E": {"file": path}}, customers=["a"], **PERIOD)

    with pytest.raises(LeafwiseError, match="declared in kWh in one revision and MWh in another"):
        impact("E")
    assert (impact("E (kWh)").revenue.old, impact("E (kWh)").revenue.new) == (Decimal(73), Decimal(73))
