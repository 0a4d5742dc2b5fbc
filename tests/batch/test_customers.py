"""The table of customers."""

from datetime import date
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest

from batch.made_up import failed, lines
from leafwise import LeafwiseError
from made_up import codes

LEAF = """
inputs:
  Size: {unit: kW, min: 0, default: 1}
  green: {type: yes/no, default: no}
  joined: {type: date, default: "2000-01-01"}
formulas:
  Charge: Size * 1 $/kW + (if green then $1000 else $0) + (year(joined) - 2000) * 1 cents
charges: [Charge]
"""


@pytest.fixture
def run(book, tmp_path):
    library = book(LEAF)

    def bill(customers, inputs=None, **options):
        if isinstance(customers, str):
            (tmp_path / "customers.csv").write_text(customers, encoding="utf-8")
            customers = tmp_path / "customers.csv"
        return library.batch("town/1", inputs, customers=customers, month="2017-11", **options)

    return bill


def totals(result):
    return {customer: str(amount) for customer, _, amount in lines(result)}


@pytest.mark.parametrize(
    "text",
    [
        "customer,Size\n007,1250.5\n7,2 MW\n",
        "customer,Size (MW)\n007,1250.5 kW\n7,2\n",
        "SIZE [W],Customer\n1250500,007\n2000000,7\n",
        "customer,Size\n,MW\n007,1.2505\n7,2\n",
        'Made-up customers\n\ncustomer,Size\n007,"1,250.5"\n\n7,"2,000"\n',
        "customer;Size\n007;1.250,5\n7;2.000\n",
        "\ufeffcustomer\tSize\t\r\n 007 \t1250,5 kW\t\r\n7\t2000\t\r\n",
    ],
)
def test_spellings(run, text):
    assert totals(run(text)) == {"007": "1250.50", "7": "2000.00"}


def test_rows_with_no_numbers_are_customers_and_not_headings(run):
    assert totals(run("customer,green,Size\nA,yes,\nB,no,5\nC,,6\n")) == {"A": "1001.00", "B": "5.00", "C": "6.00"}


def test_a_blank_cell_takes_the_shared_value_and_then_the_default(run):
    assert totals(run("customer,Size\nA,3\nB,\n", {"Size": 2})) == {"A": "3.00", "B": "2.00"}
    result = run("customer,Size\nA,3\nB,\n")
    assert totals(result) == {"A": "3.00", "B": "1.00"}
    assert any("Size is not given" in found.message for found in result.diagnostics)


@pytest.mark.parametrize("form", ["xlsx", "parquet", "polars", "pandas", "columns", "rows"])
def test_forms(run, tmp_path, form):
    columns = {"customer": ["007", "7"], "Size": [0.1, None], "green": [True, False], "joined": [date(2003, 5, 1)] * 2}
    frame = pl.DataFrame(columns)
    frame.write_excel(tmp_path / "xlsx")
    frame.write_parquet(tmp_path / "parquet")
    given = {"xlsx": tmp_path / "xlsx.xlsx", "parquet": tmp_path / "parquet", "polars": frame, "columns": columns}
    given |= {"pandas": pd.DataFrame(columns), "rows": frame.to_dicts()}
    assert totals(run(given[form])) == {"007": "1000.13", "7": "1.03"}


def test_a_bad_row_fails_alone_and_is_cited(run):
    rows = ["A,1", "B,-1", "C,n/a", "D,3 V", "E,2", "E,2", ",4", "F,1,5", "G,1e5000", "H,1e900", "I,2.5", "Total,9"]
    result = run("\n".join(["customer,Size", *rows]))
    assert totals(result) == {"A": "1.00", "I": "2.50"}
    assert [(f.customer, f.diagnostics[0].code) for f in result.failures] == [
        ("B", "out-of-range"),
        ("C", "bad-value"),
        ("D", "unit-mismatch"),
        ("E", "duplicate-customer"),
        ("E", "duplicate-customer"),
        ("", "bad-cell"),
        ("F", "bad-cell"),
        ("G", "limit"),
        ("H", "limit"),
    ]
    assert [f.diagnostics[0].span.line for f in result.failures[:-1]] == list(range(3, 11))


def test_a_number_that_could_mean_two_is_not_guessed(run):
    result = run("customer;Size\nA;1.250\nB;7\n")
    assert (totals(result), failed(result)) == ({"B": "7.00"}, {"A": ["ambiguous-decimal"]})


def test_too_many_digits_for_one_customer_do_not_fail_the_others(book):
    library = book("inputs: {x: {}}\nformulas: {C: 'min(x^900, 3) * $1'}\ncharges: [C]")
    result = library.batch("town/1", customers={"customer": list("abcde"), "x": [1, 2, 1e300, 0, 1]}, month="2017-11")
    assert totals(result) == {"a": "1.00", "b": "3.00", "d": "0.00", "e": "1.00"}
    assert failed(result) == {"c": ["limit"]}


@pytest.mark.parametrize(
    ("header", "code", "said"),
    [
        ("customer,Sise,x", "unknown-column", "did you mean Size"),
        ("customer,Size,Size", "duplicate-key", "two columns"),
        ("customer,Size (V),green", "unit-mismatch", "Size is in kW"),
        ("customer,Size[peak],green", "bad-value", "labels"),
        ("customer,Size,Size[2017-11]", "bad-value", "one form"),
        ("customer,Size[2017-13],green", "bad-date", "2017-13"),
        ("account,Size,green", "unknown-layout", "named customer"),
    ],
)
def test_a_bad_heading_stops_the_run(run, header, code, said):
    with pytest.raises(LeafwiseError, match=said) as caught:
        run(f"{header}\nA,1,no\n")
    assert code in codes(caught, "error")


def test_a_column_can_be_ignored(run):
    assert totals(run("customer,Full name,Size,Peak (kW)\nA,Ann,4,9\n", ignore=["full name", "Peak"])) == {"A": "4.00"}


def test_history_by_month_sets_a_ratchet(book):
    library = book("inputs: {Peak: {unit: kW}}\nformulas: {C: max(Peak over last 2 bills) * 1 $/kW}\ncharges: [C]")
    customers = {"customer": list("abc"), "Peak[2017-10]": [9, 1, None], "Peak[2017-11] (W)": [2000, 3000, 4000]}
    result = library.batch("town/1", customers=customers, month="2017-11")
    assert lines(result) == [("a", "C", Decimal(9)), ("b", "C", Decimal(3))]
    assert failed(result) == {"c": ["missing-data"]}
    assert library.batch("town/1", customers={"customer": ["a"], "Peak": [1]}, month="2017-11").billed == 0


def test_a_missing_shared_input_is_told_once(book):
    library = book("inputs: {x: {unit: $}}\nformulas: {C: x}\ncharges: [C]")
    with pytest.raises(LeafwiseError) as caught:
        library.batch("town/1", customers=range(30), month="2017-11", chunk_size=7, workers=1)
    assert codes(caught, "error") == ["missing-input"]


@pytest.mark.parametrize(
    "foot",
    [
        "Total,5",
        "TOTAL:,",
        "Grand total,5\nAverage,2.5",
        "Total (2 customers),5",
        ",5",
        "Source: the billing system",
        "Exported on 1 December 2017, by Ann",
        "\nAll figures are made up",
        "Page 1 of 1",
        "2 rows",
        "* estimated",
        "Confidential",
        "END",
        "Report 12/1/2017",
        "```",
        "Total,5\n\nThese customers are made up\nDo not forward",
    ],
)
def test_a_total_or_a_footer_is_left_out_and_said_to_be(run, foot):
    result = run(f"customer,Size\nA1,2\nB2,3\n{foot}\n", {"Size": 7})
    assert (totals(result), result.failures) == ({"A1": "2.00", "B2": "3.00"}, ())
    assert codes(result).count("skipped-data") == len([row for row in foot.split("\n") if row])


@pytest.mark.parametrize(
    "names",
    [
        ["A1", "B2", "C3"],
        ["Acme Corp", "Bolt Ltd", "Total Wine"],
        ["Acme Corp", "Bolt Ltd", "Data Systems"],
        ["Acme Corp", "Bolt", "Page Street Bakery"],
        ["Acme Corp", "Bolt", "First National Bank"],
        ["#1", "#2", "#3"],
    ],
)
def test_a_last_customer_is_no_footer(run, names):
    for cell in "4", "":
        result = run(f"customer,Size\n{names[0]},2\n{names[1]},3\n{names[2]},{cell}\n", {"Size": 4})
        assert totals(result)[names[2]] == "4.00"


@pytest.mark.parametrize("units", [",MW", ",(MW)", "-,[MW]", "units,MW", "ID,MW"])
def test_a_row_of_units(run, units):
    assert totals(run(f"customer,Size\n{units}\nA,2\n")) == {"A": "2000.00"}


def test_a_row_of_dashes_gives_no_units_and_one_of_other_words_is_not_dropped(run):
    assert totals(run("customer,Size\n,-\nA,2\n")) == {"A": "2.00"}
    assert failed(run("customer,Size\n,thousands\nA,2\n")) == {"": ["bad-cell"]}


def test_an_empty_column_is_passed_over(run):
    assert totals(run("customer,,Notes,Size\nA,,,2\n")) == {"A": "2.00"}


def test_a_date_cell_may_be_spelt_in_any_plain_way(run):
    assert totals(run("customer,joined\nA,5/13/2003\nB,1 May 2004\n")) == {"A": "1.03", "B": "1.04"}


def test_a_column_of_plain_decimals_is_read_as_one_with_other_cells_is(book):
    library = book("inputs: {x: {unit: kW}}\nformulas: {C: x * 100000000 $/kW}\ncharges: [C]")
    cells = ["010", "-0.5", "0.00000001", "9999999.9", "-0", "2.50"]
    amounts = ["1000000000.00", "-50000000.00", "1.00", "999999990000000.00", "0.00", "250000000.00"]
    for other in "1", "1/1":
        result = library.batch("town/1", customers={"customer": list("abcdefg"), "x": [*cells, other]}, month="2017-11")
        assert list(totals(result).values())[:-1] == amounts


def test_above_the_foot_a_total_is_known_by_its_figures(run):
    assert totals(run("customer,Size\nTotal,5\nA,2\nB,3\n")) == {"A": "2.00", "B": "3.00"}
    assert totals(run("customer,Size\nA,2\nB,3\nTotal,5\nC,1\n")) == {"A": "2.00", "B": "3.00", "C": "1.00"}
    assert totals(run("customer,Size\nA,2\nTotal,9\nB,3\n")) == {"A": "2.00", "Total": "9.00", "B": "3.00"}
