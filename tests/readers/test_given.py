"""Series that are given in place."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

from leafwise.values.periods import DAY, MONTH, Period
from leafwise.values.series import Label
from readers.made_up import AUTUMN, JULY, Read, hourly, plain, refused, rows

FLOATS = [float(row.text) for row in rows(AUTUMN)]
INDEX = pd.date_range("2017-11-04", periods=len(FLOATS), freq="h", tz="America/New_York")
START = {"start": "2017-11-04T00:00", "every": "1 h"}


@pytest.mark.parametrize(
    "values",
    [
        FLOATS,
        tuple(Decimal(row.text) for row in rows(AUTUMN)),
        [f"{Decimal(row.text) / 1000} MWh" for row in rows(AUTUMN)],
        hourly(AUTUMN),
        np.array(FLOATS),
        np.array(FLOATS, dtype=np.float32),
        pd.Series(FLOATS),
        pd.Series(FLOATS, dtype="Float64"),
        pl.Series(FLOATS),
    ],
    ids=lambda values: type(values).__name__,
)
def test_values_in_a_row(values):
    assert Read(START | {"values": values}, period=AUTUMN).values == hourly(AUTUMN)
    bare = Read(values, period=AUTUMN)
    assert bare.values == hourly(AUTUMN)
    assert "241 values are taken to fill 2017-11-04 through 2017-11-13" in bare.said("note")
    refused("ambiguous-time", ["240 values", "241 intervals", "start:"], Read, values[1:], period=AUTUMN)


@pytest.mark.parametrize(
    "values",
    [
        pd.Series(FLOATS, INDEX),
        pd.Series(FLOATS, INDEX.tz_convert("UTC"), dtype="float32"),
        pd.Series(FLOATS, INDEX.tz_localize(None)),
        pd.Series(FLOATS, INDEX).iloc[::-1],
        pd.Series(FLOATS, INDEX.astype(str)),
        pd.Series(FLOATS, (INDEX + pd.Timedelta("1h")).rename("end")),
        pd.Series([Decimal(row.text) * 1000 for row in rows(AUTUMN)], INDEX, name="Wh"),
        pd.DataFrame({"kWh": np.float32(FLOATS), "temperature": 5}, INDEX),
        pd.DataFrame({"start": INDEX, "kW": FLOATS}),
        pl.DataFrame({"start": INDEX.to_pydatetime().tolist(), "kWh": FLOATS}),
        pl.LazyFrame({"start": [str(moment) for moment in INDEX], "kWh": FLOATS}),
    ],
    ids=lambda values: type(values).__name__,
)
def test_values_with_their_times(values):
    assert Read(values, period=AUTUMN).values == hourly(AUTUMN)
    assert Read({"values": values, "fill": "zero"}, period=AUTUMN).values == hourly(AUTUMN)


@pytest.mark.parametrize(
    "make",
    [
        list,
        np.array,
        pl.Series,
        lambda v: pd.Series(v, INDEX),
        lambda v: pd.Series(v, dtype="Int64"),
        np.ma.masked_invalid,
    ],
)
def test_a_missing_value(make):
    values = [1.0] * 241
    values[3] = float("nan")
    found = Read(make(values), period=AUTUMN)
    assert found.fault("missing", "missing-data", "2017-11-04 03:00", "value 4 of those given") == [3]


def test_the_checks_on_files_hold_for_pandas():
    series = pd.Series(FLOATS, INDEX)
    assert Read(series.drop(INDEX[5]), period=AUTUMN).fault("missing", "missing-data", "2017-11-04 05:00") == [5]
    doubled = pd.concat([series, series.iloc[[7]] + 1])
    assert Read(doubled, period=AUTUMN).fault("invalid", "conflicting-data", "2017-11-04 07:00") == [7]
    refused("unit-mismatch", ["kVARh"], Read, series.rename("kVARh"))
    refused("unknown-key", ["'start'"], Read, START | {"values": series})


def test_floats_mean_their_shortest_decimals_and_arrays_are_not_kept():
    day = Period.of_day(JULY.start)
    assert Read(np.array([0.1 + 0.2, 1e-300] * 12), period=day).values[:2] == [
        Fraction("0.30000000000000004"),
        Fraction("1e-300"),
    ]
    array = np.full(24, 2**62)
    found = Read(array, period=day, step=3600)
    array[:] = 0
    assert found.over(day).values == [2**62] * 24
    assert Read({"every": "1 h", "values": np.full(24, 2**62)}, period=day, step=DAY).values == [24 * 2**62]


def test_other_steps_and_units():
    quarters = {"start": "2017-07-13", "every": "15 min", "values": [4] * 288, "unit": "MW"}
    assert Read(quarters).values == [4000] * 72
    assert Read({"start": "2017-11-04", "every": "day", "values": [*range(10)]}, period=AUTUMN, step=DAY).values == [
        *range(10)
    ]
    months = {"start": "2017-10-01", "every": "month", "values": [1, "1/3"]}
    assert Read(months, period=Period.of_month("2017-11"), step=MONTH).values == [Fraction(1, 3)]
    assert len(Read(quarters | {"values": []}).fault("missing", "missing-data")) == 72


def test_each_and_total_say_nothing_outside_the_period():
    assert Read({"each": "2 MWh"}).values == [2000] * 72
    total = Read({"total": "125.40"}, period=AUTUMN, unit="$")
    assert total.values == [Fraction("125.40") / 241] * 241
    assert total.over(Period.of_day(date(2017, 11, 5))).values == [Fraction("125.40") / 241] * 25
    total.over(Period(date(2017, 11, 13), date(2017, 11, 15)))
    assert total.fault("missing", "missing-data", "2017-11-14 00:00") == list(range(24, 48))


def test_each_and_total_by_month():
    spec, period = {"2017-11": {"total": 721}, "2017-12": {"each": 5}}, Period(date(2017, 11, 30), date(2017, 12, 2))
    assert Read(spec, period=period).values == [1] * 24 + [5] * 24
    assert Read(spec, period=period, step=MONTH).values == [Fraction(721, 30), 5]
    assert Read({"2017-11": 3, "2017-12": 4}, period=period, step=MONTH).values == [3, 4]


def test_a_form_for_each_label():
    found = Read({"A": {"each": 1}, "B": {"file": "b"}, "C": [2] * 72}, {"b": plain()}, axis="bus")
    assert found.series.labels == (Label("A"), Label("B"), Label("C"))
    assert found.values == [[1] * 72, hourly(JULY), [2] * 72]
    unnamed = Read({"each": 1}, axis="bus")
    assert (unnamed.series.labels, unnamed.values) == ((Label(""),), [[1] * 72])


@pytest.mark.parametrize(
    ("spec", "code", "word"),
    [
        (700, "bad-value", "{each: 700} if it holds in every hour, or {total: 700}"),
        ("usage.csv", "bad-value", "{file: usage.csv}"),
        ({}, "bad-value", "not given as a series"),
        ({"2017-07": 5}, "bad-value", "for each interval or a total"),
        ({"each": 1, "total": 2}, "bad-value", "each or total"),
        ({"each": "1 kW"}, "unit-mismatch", "kW"),
        ({"fiel": "x"}, "unknown-key", "did you mean file"),
        ({"file": "x", "colum": "y"}, "unknown-key", "did you mean column"),
        ({"file": "x", "stamps": "middle"}, "bad-value", "start or end"),
        ({"file": "x", "location": "A", "locations": ["B"]}, "bad-value", "keep one"),
        ({"file": []}, "bad-value", "no file"),
        ({"start": "2017-07-13", "values": [1]}, "ambiguous-time", "every:"),
        (START | {"every": "7 min", "values": [1]}, "bad-value", "15 min"),
        (START | {"values": [1, "two"]}, "bad-value", "'two'"),
        (START | {"values": [True] * 60}, "bad-value", "not a number"),
        (START | {"values": 5}, "bad-value", "not a series of numbers"),
        (START | {"values": np.ones((2, 3))}, "bad-value", "one axis"),
        (START | {"every": "month", "values": [1] * 3000}, "bad-date", "2199"),
        (object(), "bad-value", "not a series of numbers"),
    ],
)
def test_bindings_that_are_refused(spec, code, word):
    refused(code, ["X_h", word], Read, spec)


def test_a_price_has_no_total():
    refused("bad-value", ["does not add up"], Read, {"total": 5}, unit="$/MWh")
