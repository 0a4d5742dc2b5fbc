"""The layouts in which customers' intervals come, and the ways in which one customer's can be wrong."""

import random
from datetime import UTC, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter

from batch.made_up import IDS, LEAF, PERIOD, expected, failed, lines, long_rows, readings, starts, write_csv
from leafwise import LeafwiseError
from leafwise.batch.intervals import chunking, data_files
from made_up import codes

HEADER = ("customer", "start", "kWh")


@pytest.fixture
def run(book):
    library = book(LEAF)

    def bill(series, customers=IDS, **options):
        options = {"chunk_size": 3, "workers": 1} | PERIOD | options
        return library.batch("town/1", {"kWh_h": series}, customers=customers, **options)

    return bill


def frame(rows=None, kind=pl.Float64):
    ids, times, values = zip(*(rows or long_rows()), strict=True)
    return pl.DataFrame({"customer": ids, "start": times, "kWh": pl.Series(list(map(str, values))).cast(kind)})


def naive(start):
    return f"{start:%m/%d/%Y %H:%M}"


def shuffled(rows):
    return random.Random(0).sample(rows, len(rows))


def by_time(rows):
    return sorted(rows, key=lambda row: row[1].timestamp())


def wide():
    return pl.DataFrame({"start": starts()} | {each: list(map(float, readings(each))) for each in reversed(IDS)})


ORDERS = {"by customer": list, "backward": lambda rows: rows[::-1], "by time": by_time, "shuffled": shuffled}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("form", ["csv", "streamed csv", "parquet", "parquet in place", "frame"])
def test_long_form_in_any_order(run, tmp_path, monkeypatch, order, form):
    rows, path = ORDERS[order](long_rows()), tmp_path / "usage"
    monkeypatch.setattr(data_files, "BATCH_ROWS", 100)
    if form == "streamed csv":
        monkeypatch.setattr(data_files, "_STREAMED_BYTES", 0)
    if form == "parquet in place":
        monkeypatch.setattr(chunking, "_SHORTEST_RUN", 1)
    write_csv(path, HEADER, *rows) if "csv" in form else frame(rows).write_parquet(path)
    assert lines(run(frame(rows) if form == "frame" else {"file": path})) == expected()


@pytest.mark.parametrize("kind", [pl.Float32, pl.Decimal(12, 4), pl.String])
def test_types_of_number(run, kind):
    assert lines(run(frame(kind=kind))) == expected()


def test_whole_numbers_as_readings_and_as_customers(run):
    rows = [(int(each), start, int(value * 1000)) for each, start, value in long_rows(["7", "8"])]
    result = run({"values": frame(rows, pl.Int32).rename({"kWh": "Wh"})}, ["7", "007", "8"])
    assert lines(result) == expected(["7", "8"])
    assert failed(result) == {"007": ["missing-customer"]}


@pytest.mark.parametrize("by", ["customer", "day"])
def test_partitioned_folder(run, tmp_path, by):
    for (key,), rows in frame().with_columns(day=pl.col("start").dt.day()).partition_by(by, as_dict=True).items():
        path = tmp_path / "usage" / f"{by}={str(key).replace(' ', '%20')}" / "part-0.parquet"
        rows = rows.with_columns(pl.col("kWh").cast(pl.Float32)) if key in (4, "7") else rows
        rows.drop("day", by).write_parquet(path, mkdir=True)
    (tmp_path / "usage" / "_SUCCESS").touch()
    assert lines(run({"file": tmp_path / "usage"})) == expected()


def test_files_of_different_layouts_are_refused(run, tmp_path):
    frame().write_parquet(tmp_path / "a.parquet")
    frame().rename({"kWh": "kW"}).write_parquet(tmp_path / "b.parquet")
    with pytest.raises(LeafwiseError, match=r"b\.parquet is not laid out like"):
        run({"file": tmp_path / "*.parquet"})


@pytest.mark.parametrize("form", ["csv", "parquet", "polars", "pandas", "xlsx"])
def test_a_column_for_each_customer(run, tmp_path, form):
    table, path = wide(), tmp_path / "usage"
    if form == "csv":
        table.rename(lambda name: name if name == "start" else f"{name} (kWh)").write_csv(path)
    elif form == "xlsx":
        with xlsxwriter.Workbook(path) as workbook:
            table.with_columns(pl.col("start").dt.replace_time_zone(None)).write_excel(workbook)
    else:
        table.write_parquet(path)
    index = pd.date_range("2017-11-04", periods=73, freq="h", tz="America/New_York")
    given = {"polars": table, "pandas": pd.DataFrame(table.drop("start").to_dict(as_series=False), index)}
    result = run(given.get(form, {"file": path}), [*IDS[:-1], "new"])
    assert lines(result) == expected(IDS[:-1])
    assert failed(result) == {"new": ["missing-customer"]}
    assert ("assumed-unit" in codes(result)) == (form != "csv")
    assert "unknown-customer" in codes(result, "warning")


def test_a_row_for_each_customer(run, tmp_path):
    rows = [[each, *readings(each)] for each in IDS]
    path = write_csv(tmp_path / "usage.csv", ["customer", *(f"{start:%Y-%m-%d %H:%M}" for start in starts())], *rows)
    assert lines(run({"file": path, "unit": "kWh"})) == expected()


def test_a_row_for_each_customer_and_day(book, tmp_path):
    rows = [[each, f"2017-07-0{day}", *[number] * 24] for number, each in enumerate("ab", 1) for day in (1, 2)]
    path = write_csv(tmp_path / "usage.csv", ["customer", "date", *(f"HE {hour}" for hour in range(1, 25))], *rows)
    inputs = {"kWh_h": {"file": path, "unit": "kWh"}}
    result = book(LEAF).batch("town/1", inputs, customers=["a", "b"], start="2017-07-01", end="2017-07-03")
    assert [str(amount) for _, charge, amount in lines(result) if charge == "Energy"] == ["7.90", "15.81"]


def test_a_matrix(run):
    matrix = np.array([readings(each) for each in IDS], dtype=float)
    assert lines(run(matrix)) == expected()
    assert lines(run({"values": np.rint(matrix * 1000).astype(int), "unit": "Wh"})) == expected()
    matrix[1, 5], matrix[3, 9] = np.nan, np.inf
    result = run(matrix)
    assert lines(result) == expected(["007", "A-1", "zed"])
    assert failed(result) == {"7": ["missing-data"], "b 2": ["missing-data"]}
    with pytest.raises(LeafwiseError, match="4 rows for 5 customers"):
        run(matrix[1:])


def test_a_pandas_frame(run):
    assert lines(run(pd.DataFrame(frame().to_dict(as_series=False)))) == expected()


def test_quarter_hours_in_kilowatts_stamped_at_their_ends_on_the_local_clock(run, tmp_path):
    rows = [
        (
            each,
            f"M{each}",
            naive((start.astimezone(UTC) + timedelta(minutes=15 * part)).astimezone(start.tzinfo)),
            value * share,
        )
        for each, start, value in long_rows()
        for part, share in enumerate(map(Decimal, ("0.5", "1.5", "2", "0")), 1)
    ]
    path = write_csv(tmp_path / "usage.csv", ("Customer ID", "meter", "interval end", "kW"), *rows)
    assert lines(run({"file": path})) == expected()


def test_naive_times_need_their_order_only_in_the_repeated_hour(run, tmp_path):
    rows = [(each, naive(start), value) for each, start, value in by_time(long_rows())]
    assert lines(run({"file": write_csv(tmp_path / "usage.csv", HEADER, *rows)})) == expected()
    path = write_csv(tmp_path / "usage.csv", HEADER, *shuffled(rows))
    with pytest.raises(LeafwiseError, match="2017-11-05 01:00"):
        run({"file": path})
    assert run({"file": path}, start="2017-11-06").billed == len(IDS)


def test_semicolons_and_decimal_commas(run, tmp_path):
    rows = [(each, start, str(value).replace(".", ",") + "0") for each, start, value in long_rows()]
    assert lines(run({"file": write_csv(tmp_path / "usage.csv", HEADER, *rows, delimiter=";")})) == expected()


FLAWS = {
    "gap": (lambda row: [], "missing-data"),
    "blank": (lambda row: [(*row[:2], "")], "missing-data"),
    "nan": (lambda row: [(*row[:2], "NaN")], "missing-data"),
    "word": (lambda row: [(*row[:2], "broken")], "bad-cell"),
    "negative": (lambda row: [(*row[:2], "-1")], "out-of-range"),
    "huge": (lambda row: [(*row[:2], "1e300")], "limit"),
    "absurd": (lambda row: [(*row[:2], "1e99999")], "limit"),
    "repeat": (lambda row: [row, row], "duplicate-data"),
    "conflict": (lambda row: [row, (*row[:2], "1")], "conflicting-data"),
    "split cell": (lambda row: [(*row[:2], "1", "234.5")], "bad-cell"),
    "bad time": (lambda row: [(row[0], "soon", row[2])], "missing-data"),
}


@pytest.mark.parametrize("streamed", [False, True])
@pytest.mark.parametrize("flaw", FLAWS)
def test_one_customers_flaw_fails_that_customer_alone(run, tmp_path, monkeypatch, flaw, streamed):
    (change, code), rows = FLAWS[flaw], long_rows()
    rows[100:101] = change(rows[100])
    monkeypatch.setattr(data_files, "_STREAMED_BYTES", 0 if streamed else 10**6)
    result = run({"file": write_csv(tmp_path / "usage.csv", HEADER, *rows)}, chunk_size=5)
    assert failed(result) == {"7": [code]}
    assert lines(result) == expected(["007", *IDS[2:]])
    assert codes(result, "error") == ["customers-failed", code]


def test_a_gap_that_many_share_is_cited_at_each_customers_own_row(run, tmp_path):
    rows = [row for number, row in enumerate(long_rows()) if number % 73 != 10 or row[0] == "zed"]
    path = write_csv(tmp_path / "usage.csv", HEADER, *rows)
    assert [failure.diagnostics[0].span.line for failure in run({"file": path}).failures] == [11, 83, 155, 227]
    assert run({"file": path}, start="2017-11-05").billed == len(IDS)


@pytest.mark.parametrize("kind", [pl.Float64, pl.Decimal(9, 3), pl.String])
def test_gaps_are_filled_only_when_asked_and_matter_only_where_billed(run, kind):
    table = frame(kind=kind).with_row_index().filter(pl.col("index") != 73 + 4)
    table = table.with_columns(pl.when(pl.col("index") != 2 * 73 + 4).then("kWh")).drop("index")
    assert failed(run(table, chunk_size=5)) == {"7": ["missing-data"], "A-1": ["missing-data"]}
    assert [each.diagnostics[0].span.line for each in run(table, chunk_size=5).failures] == [77, 150]
    assert run(table, chunk_size=5, start="2017-11-05").billed == len(IDS)
    result = run({"values": table, "fill": "zero"}, chunk_size=5)
    assert codes(result, "warning").count("filled-data") == 2
    for each in "7", "A-1":
        use = readings(each)
        energy = (sum(use) - use[4]) * Decimal("0.123") + use[1] + use[25] + use[26] + use[50]
        assert (each, "Energy", round(energy, 2)) in lines(result)


def test_hours_among_quarter_hours_are_not_taken_for_gaps(run):
    quarters = [
        (each, start, readings(each)[at // 4] / 4) for each in IDS[1:] for at, start in enumerate(starts(minutes=15))
    ]
    assert lines(run(frame(long_rows(IDS[:1]) + quarters), chunk_size=5)) == expected()


def test_a_file_for_each_customer_named_in_the_table(run, tmp_path):
    for number, each in enumerate(IDS[:2]):
        write_csv(tmp_path / f"{number}.csv", HEADER[1:], *(row[1:] for row in long_rows([each])))
    rows = [(each, f"{{file: {number}.csv}}") for number, each in enumerate(IDS[:3])]
    result = run({"each": 1}, write_csv(tmp_path / "customers.csv", ("customer", "kWh_h"), *rows))
    assert (lines(result), failed(result)) == (expected(IDS[:2]), {"A-1": ["unreadable-file"]})


def test_a_running_total_is_warned_of_by_customer(run):
    rows = [(each, start, Decimal(at) if each == "7" else value) for at, (each, start, value) in enumerate(long_rows())]
    [doubt] = [found for found in run(frame(rows)).diagnostics if found.code == "assumed-column"]
    assert "customer '7'" in doubt.message


def test_each_customers_own_prices_are_averaged_and_never_added(book):
    library = book("inputs: {P: {unit: $/kWh, per: hour}}\nformulas: {C: sum(P * 1 kWh)}\ncharges: [C]")
    times = starts(minutes=30)
    rows = [(each, start, price + at % 2) for each, price in (("a", 1), ("b", 2)) for at, start in enumerate(times)]
    result = library.batch("town/1", {"P": frame(rows).rename({"kWh": "$/kWh"})}, customers=["a", "b"], **PERIOD)
    assert lines(result) == [("a", "C", Decimal("109.50")), ("b", "C", Decimal("182.50"))]


def test_a_running_total_is_noticed_among_customers_who_are_read_together(run):
    rows = [(name, start, hour if name == "A-1" else value) for hour, (name, start, value) in enumerate(long_rows())]
    result = run(frame(rows), chunk_size=5)
    [finding] = [finding for finding in result.diagnostics if finding.code == "assumed-column"]
    assert "for customer 'A-1', kWh never fall" in finding.message
    assert [line for line in lines(result) if line[0] != "A-1"] == expected(["007", "7", "b 2", "zed"])


def test_data_that_ends_early_for_everyone_is_one_error_whatever_the_order_of_their_rows(run):
    rows = long_rows(IDS[:-1]) + long_rows(IDS[-1:])[:5] + long_rows(IDS[-1:])[6:] + long_rows(IDS[-1:])[5:6]
    with pytest.raises(LeafwiseError) as raised:
        run(frame(rows), end="2017-11-08", chunk_size=1)
    [finding] = raised.value.diagnostics
    assert (finding.code, finding.customer, finding.inputs) == ("missing-data", "007", ("kWh_h",))
    assert finding.message.endswith("so it is for every customer")


@pytest.mark.parametrize("minutes", [15, 60])
def test_prices_of_another_step_are_resampled_for_all_customers_at_once(book, minutes):
    library = book("inputs:\n  Price: {unit: $/kWh, per: day}\nformulas:\n  Peak: max(Price) * 1 kWh\ncharges: [Peak]")
    per_day = 24 * 60 // minutes
    # Over each day the prices alternate, so their means are 2 and 4 for one customer, and 20 and 10 for the other.
    matrix = np.array(
        [np.repeat([[1, 3], [3, 5]], per_day // 2, axis=0), np.repeat([[10, 30], [5, 15]], per_day // 2, axis=0)]
    )
    prices = {"values": matrix.reshape(2, -1), "start": "2017-07-01T00:00", "every": f"{minutes} min"}
    result = library.batch("town/1", {"Price": prices}, customers=["a", "b"], start="2017-07-01", end="2017-07-03")
    assert lines(result) == [("a", "Peak", 4), ("b", "Peak", 20)]
