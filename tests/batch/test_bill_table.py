"""A table of bills. The customers and their readings are made up."""

import random
from datetime import date, timedelta
from itertools import pairwise

import pandas as pd
import polars as pl
import pytest

from batch.made_up import LEAF as HOURLY_LEAF
from batch.made_up import failed, long_rows, read_csv, readings, write_csv
from leafwise import LeafwiseError, UsageError
from leafwise.batch.customers.large_csv import read_large_csv
from leafwise.readers import DataFile, read_table

LEAF = """
inputs:
  kWh: {unit: kWh}
  kW: {unit: kW, min: 0}
  Fee: {unit: $, default: 5}
  Credit: {unit: $, default: 0}
formulas:
  Energy: kWh * 0.1 $/kWh
  Demand: max(kW, 80% * max(kW otherwise 0 kW over previous 2 bills)) * 10 $/kW
  Customer: Fee
  Used: -min(previous(Bank) + Credit, Energy)
  Bank: {formula: previous(Bank) + Credit + Used, opening: $0}
charges: [Energy, Demand, Customer, Used]
"""
HEAD = "customer,start,end,kWh,kW\n"
ROWS = ["A,2024-01-15,2024-02-14,1000,50", "A,2024-02-14,2024-03-16,500,10", "B,2024-01-20,2024-02-19,100,1"]
TOTALS = {("A", "2024-01-15"): "605.00", ("A", "2024-02-14"): "455.00", ("B", "2024-01-20"): "25.00"}


@pytest.fixture
def library(book):
    return book(LEAF)


@pytest.fixture
def run(library, tmp_path):
    def bill(bills, inputs=None, **options):
        if isinstance(bills, str):
            (tmp_path / "bills.csv").write_text(bills, encoding="utf-8")
            bills = tmp_path / "bills.csv"
        return library.batch("town/1", inputs, bills=bills, **options)

    return bill


def totals(result):
    sums = {}
    for line in result.lines():
        sums[line.customer, str(line.start)] = sums.get((line.customer, str(line.start)), 0) + line.amount
    return {bill: str(amount) for bill, amount in sums.items()}


def causes(result):
    return [(cause.code, cause.span.line) for failure in result.failures for cause in failure.diagnostics]


def test_each_customer_has_their_own_dates_and_history_in_any_row_order(run):
    for rows in ROWS, ROWS[::-1], [ROWS[1], ROWS[2], ROWS[0]]:
        assert totals(run(HEAD + "\n".join(rows))) == TOTALS


@pytest.mark.parametrize("options", [{}, {"chunk_size": 3}, {"chunk_size": 4, "workers": 2}])
def test_it_gives_what_bill_gives(library, run, options):
    draw, rows, expected = random.Random(1), [], {}
    for number in range(12):
        first = date(2024, 1, 1 + number % 3)
        reads = [first + timedelta(30 * count + count % 2) for count in range(3 + number % 2 * 3)]
        bills = [
            {"start": start, "end": end, "kWh": str(draw.randrange(90_000) / 100), "kW": draw.randrange(99)}
            | {"Credit": draw.randrange(120), "customer": f"C{number}"}
            for start, end in pairwise(reads)
        ]
        inputs = {name: {str(bill["start"]): bill[name] for bill in bills} for name in ("kWh", "kW", "Credit")}
        billing = library.bill("town/1", inputs | {"meter_reads": reads}, start=reads[0], end=reads[-1])
        expected[f"C{number}"] = [
            (f"C{number}", bill.start, bill.end, line.charge, line.amount)
            for bill in billing.bills
            for line in bill.lines
        ]
        rows += bills
    draw.shuffle(rows)
    result = run(rows, **options)
    in_table_order = [line for name in dict.fromkeys(row["customer"] for row in rows) for line in expected[name]]
    assert [
        (line.customer, line.start, line.end, line.charge, line.amount) for line in result.lines()
    ] == in_table_order
    assert result.total == sum(line[-1] for line in in_table_order)


def test_a_balance_is_carried_from_row_to_row(run):
    result = run("start,end,kWh,kW,Credit\n2024-01-15,2024-02-14,100,0,25\n2024-02-14,2024-03-16,400,0,\n")
    assert [str(line.amount) for line in result.lines() if line.charge == "Used"] == ["-10.00", "-15.00"]


def test_a_blank_cell_takes_the_shared_value_and_then_the_default_on_that_bill_alone(run):
    table = "start,end,kWh,kW,Fee\n2024-01-15,2024-02-14,0,0,9\n2024-02-14,2024-03-16,0,0,\n"
    assert list(totals(run(table)).values()) == ["9.00", "5.00"]
    assert list(totals(run(table, {"Fee": 7})).values()) == ["9.00", "7.00"]


def test_given_goes_by_the_row(book):
    library = book("inputs: {x: {default: 0}}\nformulas: {C: if given(x) then $1 else $2}\ncharges: [C]")
    bills = {"start": ["2024-01-01", "2024-02-01"], "end": ["2024-02-01", "2024-03-01"], "x": [None, 3]}
    assert list(totals(library.batch("town/1", bills=bills)).values()) == ["2.00", "1.00"]


def test_usage_never_runs_on_into_a_blank_cell(run):
    result = run(HEAD + "\n".join([ROWS[0], "A,2024-02-14,2024-03-16,,10", ROWS[2]]))
    assert (list(totals(result)), causes(result)) == ([("B", "2024-01-20")], [("missing-input", 3)])


def test_history_before_the_first_row_comes_from_dated_inputs(run):
    result = run(HEAD + ROWS[2], {"kW": {"2023-12-20": 100}})
    assert totals(result) == {("B", "2024-01-20"): "815.00"}


def test_missing_history_is_an_error(book):
    library = book("inputs: {kW: {unit: kW}}\nformulas: {C: previous(kW) * 1 $/kW}\ncharges: [C]")
    with pytest.raises(LeafwiseError, match="earlier bill of 2023-12-01 through 2023-12-31, which has no row"):
        library.batch("town/1", bills=[{"start": "2024-01-01", "end": "2024-02-01", "kW": 1}])


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("A,2024-03-20,2024-04-15,1,1", "bill-gap"),
        ("A,2024-03-10,2024-04-15,1,1", "bill-overlap"),
        ("A,2024-02-14,2024-03-16,1,1", "duplicate-bill"),
        ("A,2024-03-16,2024-03-16,1,1", "bad-date"),
        ("A,2024-03-16,soon,1,1", "bad-date"),
        ("A,2024-03-16,,1,1", "bad-date"),
        ("A,2024-03-16,2024-04-15,1,-1", "out-of-range"),
        ("A,2024-03-16,2024-04-15,many,1", "bad-value"),
        ("A,1990-01-01,1990-02-01,1,1", "bill-gap"),
    ],
)
def test_a_bad_row_is_named_and_fails_its_customer_alone(run, row, code):
    result = run(HEAD + "\n".join([*ROWS, row]))
    assert list(totals(result)) == [("B", "2024-01-20")]
    assert causes(result) == [(code, 2 if "1990" in row else 5)]


def test_a_bill_that_no_revision_covers_fails_its_customer_alone(run):
    result = run(HEAD + "\n".join([*ROWS, "C,1950-01-01,1950-02-01,1,1"]))
    assert (totals(result), causes(result)) == (TOTALS, [("no-revision", 5)])


def test_last_days_need_the_heading_through(run):
    rows = "2024-01-01,2024-01-31,0,0\n2024-02-01,2024-02-29,0,0\n2024-03-01,2024-03-31,0,0\n"
    with pytest.raises(LeafwiseError, match="a day after") as raised:
        run("start,end,kWh,kW\n" + rows)
    assert "through" in raised.value.diagnostics[0].hint
    ends = {str(line.end) for line in run("start,through,kWh,kW\n" + rows).lines()}
    assert ends == {"2024-02-01", "2024-03-01", "2024-04-01"}


@pytest.mark.parametrize(
    "text",
    [
        'Start,End,kWh,kW,Fee\n1/15/2024,2/14/24,"1,234.5",0,"$1,234.50"\n',
        "From;To;kWh;kW;Fee\n15.01.2024;14.02.2024;1.234,5;0;1.234,50 $\n",
        "Made-up bills\n\nstart date,end date,kWh,kW,Fee\n,,MWh,kW,$\n15 Jan 2024,Feb 14 2024,1.2345,0,1234.5\n",
        "start,end,kWh,kW,Fee,billed,Notes\n45306,45336,1234.5,0,1234.5,7,\nTotal,,1234.5,0,,7,\nMade up\n",
    ],
)
def test_spellings(run, text):
    assert totals(run(text)) == {("", "2024-01-15"): "1357.95"}


def test_brackets_are_a_credit(run):
    assert list(totals(run("start,end,kWh,kW,Fee\n2024-01-15,2024-02-14,0,0,($12.00)\n")).values()) == ["-12.00"]


def test_the_lengths_of_the_bills_settle_whether_the_day_comes_first(run):
    result = run("start,end,kWh,kW\n05/01/2024,05/02/2024,0,0\n")
    assert list(totals(result)) == [("", "2024-01-05")]
    assert any(finding.code == "assumed-time" for finding in result.diagnostics)
    with pytest.raises(LeafwiseError, match="month or the day first"):
        run("start,end,kWh,kW\n01/01/2024,02/02/2024,0,0\n02/02/2024,03/04/2024,0,0\n")


@pytest.mark.parametrize("form", ["xlsx", "parquet", "polars", "pandas"])
def test_forms(run, tmp_path, form):
    frame = pl.read_csv((HEAD + "\n".join(ROWS)).encode(), try_parse_dates=True)
    frame.write_excel(tmp_path / "b.xlsx")
    frame.write_parquet(tmp_path / "b.parquet")
    in_pandas = pd.DataFrame(frame.to_dict(as_series=False)).astype({"start": "datetime64[ns]"})
    given = {"xlsx": tmp_path / "b.xlsx", "parquet": tmp_path / "b.parquet", "polars": frame, "pandas": in_pandas}
    assert totals(run(given[form])) == TOTALS


def test_each_customers_intervals_are_cut_at_their_own_reads(book, tmp_path):
    library = book(HOURLY_LEAF)
    usage = write_csv(tmp_path / "usage.csv", ["customer", "start", "kWh"], *long_rows(["007", "7"]))
    reads = {"007": ["2017-11-04", "2017-11-05", "2017-11-07"], "7": ["2017-11-05", "2017-11-06"]}
    bills = [{"customer": name, "start": start, "end": end} for name in reads for start, end in pairwise(reads[name])]
    result = library.batch("town/1", {"kWh_h": {"file": str(usage)}}, bills=bills)
    for bill in bills:
        series = {"values": readings(bill["customer"]), "start": "2017-11-04T00:00", "every": "1 h"}
        alone = library.bill("town/1", {"kWh_h": series}, start=bill["start"], end=bill["end"])
        assert totals(result)[bill["customer"], bill["start"]] == str(alone.total)


def test_a_total_in_a_cell_is_spread_over_its_own_bill(book):
    library = book("inputs: {kWh_h: {unit: kWh, per: hour}}\nformulas: {C: sum(kWh_h) * 1 $/kWh}\ncharges: [C]")
    dates = {"start": ["2024-01-01", "2024-02-01"], "end": ["2024-02-01", "2024-03-01"]}
    result = library.batch("town/1", bills=dates | {"kWh_h": ["{total: 5}", "{total: 8}"]})
    assert list(totals(result).values()) == ["5.00", "8.00"]
    with pytest.raises(LeafwiseError, match="has one total"):
        library.batch("town/1", {"kWh_h": {"total": 5}}, bills=dates)


@pytest.mark.parametrize("options", [{"month": "2024-01"}, {"monthly": True}, {"customers": ["A"]}])
def test_it_takes_no_period_and_no_customers(run, options):
    with pytest.raises(UsageError):
        run(HEAD + ROWS[0], **options)


def test_impact_adds_up_each_customers_bills(library, tmp_path):
    (tmp_path / "bills.csv").write_text(HEAD + "\n".join([*ROWS, "C,2024-01-15,2024-02-14,1,-1"]))
    sides = {"old_inputs": {"Fee": 5}, "new_inputs": {"Fee": 8}}
    result = library.impact("town/1", "town/1", bills=tmp_path / "bills.csv", out=tmp_path / "out.csv", **sides)
    assert (str(result.start), str(result.end), failed(result)) == ("2024-01-15", "2024-03-16", {"C": ["out-of-range"]})
    rows = [list(row.values()) for row in read_csv(tmp_path / "out.csv")]
    assert rows == [["A", "1060.00", "1066.00", "6.00"], ["B", "25.00", "28.00", "3.00"]]


def test_a_large_table_is_billed_by_cycle_and_each_customer_keeps_their_own_readings(book):
    library = book("inputs: {kWh_d: {unit: kWh, per: day}}\nformulas: {C: sum(kWh_d) * 1 $/kWh}\ncharges: [C]")
    numbers = range(1200)
    bills = [{"customer": f"C{n}", "start": "2024-01-01", "end": f"2024-01-0{4 - n % 3}"} for n in numbers]
    series = {"values": [[n] * 3 for n in numbers], "start": "2024-01-01T00:00", "every": "day"}
    result = library.batch("town/1", {"kWh_d": series}, bills=bills, chunk_size=500)
    assert {line.customer: line.amount for line in result.lines()} == {f"C{n}": n * (3 - n % 3) for n in numbers}
    assert [line.end.day for line in result.lines()] == [2] * 400 + [3] * 400 + [4] * 400


def test_an_account_is_a_customer(run):
    assert totals(run(HEAD.replace("customer", "Account Number") + "\n".join(ROWS))) == TOTALS


@pytest.mark.parametrize(
    ("last", "is_plain"),
    [("Z , 1,2\r\n", True), ("Z,1", True), ("\nZ,1,2", False), (",,\n", False), ("START,b,c\n", False),
     ("Z,1,2,3\n", False), ('"Z",1,2\n', False), ("Z\udcfc,1,2\n", False)],
)  # fmt: skip
def test_the_short_cut_for_a_large_file_gives_the_same_table_or_none(last, is_plain):
    text = "\ufeffstart, b,c\n" + "".join(f"2024-01-15,{number},\n" for number in range(40_000)) + last
    file = DataFile("large.csv", text.encode(errors="surrogateescape"))
    quick = read_large_csv(file, ("start",))
    assert (quick is not None) == is_plain
    if quick:
        usual = read_table(file, keys=("start",))
        assert (quick.header, quick.separator, quick.lines.tolist()) == (usual.header, ",", usual.lines.tolist())
        assert [quick.cells(row) for row in (0, 777, -1)] == [usual.cells(row) for row in (0, 777, -1)]


MONTHS = {"start": ["2024-01-01", "2024-02-01", "2024-03-01"], "end": ["2024-02-01", "2024-03-01", "2024-04-01"]}


def test_a_standing_value_holds_until_the_customers_next(book):
    library = book("inputs: {x: {unit: $, standing: yes, default: 1}}\nformulas: {C: x}\ncharges: [C]")
    bills = {name: cells * 2 for name, cells in MONTHS.items()} | {"customer": list("AAABBB")}
    result = library.batch("town/1", bills=bills | {"x": [5, None, 7, None, 3, None]})
    assert [int(line.amount) for line in result.lines()] == [5, 5, 7, 1, 3, 3]


def test_a_row_is_its_own_bills_reading(book):
    library = book("inputs: {x: {unit: $, standing: no}}\nformulas: {C: x}\ncharges: [C]")
    result = library.batch("town/1", bills=MONTHS | {"x": [5, 6, 7]})
    assert ([int(line.amount) for line in result.lines()], result.diagnostics) == ([5, 6, 7], ())


def test_a_formula_for_each_month_reads_that_months_row(book):
    library = book("inputs: {x: {unit: $}}\nformulas: {M: {formula: x * 2, every: month}, C: M}\ncharges: [C]")
    assert [int(line.amount) for line in library.batch("town/1", bills=MONTHS | {"x": [5, 6, 7]}).lines()] == [
        10,
        12,
        14,
    ]
