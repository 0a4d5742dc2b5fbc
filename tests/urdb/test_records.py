"""Made-up records in each form that they come in, malformed ones, and the command."""

import copy
import json
import random
from datetime import datetime, timedelta
from fractions import Fraction

import pytest
import yaml

import leafwise
from leafwise.urdb import import_record
from made_up import codes

GRID = [[0] * 12 + [1] * 6 + [0] * 6] * 12
RECORD = {
    "label": "abc",
    "name": "Made up",
    "startdate": 1514793600,
    "enddate": 1546243200,
    "fixedchargefirstmeter": 10,
    "fixedchargeunits": "$/month",
    "energyratestructure": [[{"rate": 0.1, "adj": 0.01, "unit": "kWh"}], [{"rate": 0.2}]],
    "energyweekdayschedule": GRID,
    "energyweekendschedule": GRID,
    "flatdemandstructure": [[{"max": 0.5, "rate": 2}, {"rate": 4}]],
    "flatdemandmonths": [0] * 12,
}
BULK = {
    "_id": {"$oid": "abc"},
    "rateName": "Made up",
    "effectiveDate": {"$date": "2018-01-01T08:00:00Z"},
    "endDate": {"$date": {"$numberLong": "1546243200000"}},
    "fixedChargeFirstMeter": "10",
    "fixedChargeUnits": "$/Month",
    "minCharge": None,
    "energyRateStrux": [
        {"energyRateTiers": [{"rate": "0.1", "adj": 1e-2, "max": None}]},
        {"energyRateTiers": [{"rate": 0.2, "max": 1e38}]},
    ],
    "energyWeekdaySched": [[str(period) for period in row] for row in GRID],
    "energyWeekendSched": [[float(period) for period in row] for row in GRID],
    "flatDemandStrux": [{"flatDemandTiers": [{"max": 0.5, "rate": 2}, {"rate": 4, "max": 0}]}],
    "flatDemandUnits": "kW",
    "demandKeyVals": [],
}
JANUARY = {"kWh_h": {"start": "2018-01-01T00:00", "every": "1 h", "values": [1] * 744}}
# $10, 18 hours a day at 11 cents, 6 at 20 cents, and half a kW at each of $2 and $4.
TOTAL = "111.58"
CALL = ("import-urdb", "rate.json", "--into", "books", "--book", "town", "--timezone", "UTC")


@pytest.fixture
def run(tmp_path):
    def go(content, label=None, book="town"):
        data = content if isinstance(content, bytes) else json.dumps(content, indent=1).encode()
        (tmp_path / "rate.json").write_bytes(data)
        return import_record(tmp_path / "rate.json", tmp_path / "books", book, "UTC", label)

    return go


def revision(imported):
    return yaml.load(imported.files[-1].read_text(encoding="utf-8"), yaml.BaseLoader)


@pytest.mark.parametrize(
    ("content", "label"),
    [
        (RECORD, None),
        ({"items": [RECORD]}, None),
        ([BULK], "abc"),
        ({"items": [{"label": "other", "energyratestructure": 5}, RECORD]}, "abc"),
        (json.dumps(RECORD, indent="\t").replace("\n", "\r\n").encode("utf-16"), None),
    ],
    ids=["bare", "reply", "bulk", "chosen", "utf-16"],
)
def test_every_form_gives_the_same_book(run, tmp_path, content, label):
    imported = run(content, label)
    billing = leafwise.load(tmp_path / "books").bill("town/rate", JANUARY, month="2018-01")
    assert (str(billing.total), codes(billing), codes(imported)) == (TOTAL, [], ["in-force"])
    assert (revision(imported)["effective"], revision(imported)["cancelled"]) == ("2018-01-01", "2019-01-01")
    assert "record abc." in imported.files[0].read_text()


def test_numbers_never_pass_through_floats(run, tmp_path):
    run(b'{"energyratestructure": [[{"rate": 0.10000000000000000000001, "adj": 2e-1}]]}')
    values = leafwise.load(tmp_path / "books").evaluate("town/rate", "Energy_Charge", JANUARY, month="2018-01").values
    assert values["Energy_Charge"].exact == 744 * Fraction("0.30000000000000000000001")


@pytest.mark.parametrize(
    ("stamp", "day"),
    [
        (1401580800.0, "2014-06-01"),
        ("1401580800", "2014-06-01"),
        (1401580800000, "2014-06-01"),
        ("2017-01-01 00:00:00", "2017-01-01"),
        (20170131, "2017-01-31"),
        (1727737200, "2024-10-01"),  # 23:00 UTC on September 30, as in SDG&E's AL-TOU
        ("2024-09-30 23:00:00", "2024-10-01"),
        ("2024-09-30 23:59:59", "2024-09-30"),
        ("2024-09-30T23:00:00-07:00", "2024-09-30"),
        (1335880800, "2012-05-01"),  # 14:00 UTC
        (None, "1970-01-01"),
    ],
)
def test_start_dates(run, stamp, day):
    imported = run({**RECORD, "startdate": stamp, "enddate": None})
    assert revision(imported)["effective"] == day
    assert codes(imported) == (["in-force"] if stamp else [])


def test_other_dates_need_the_pin_that_the_import_names(run, tmp_path):
    [found] = run({**RECORD, "startdate": "2018-06-01"}).diagnostics
    assert "from 2018-06-01 through 2018-12-31" in found.message
    library = leafwise.load(tmp_path / "books")
    assert str(library.bill(found.message.split()[-1], JANUARY, month="2018-01").total) == TOTAL
    with pytest.raises(leafwise.LeafwiseError, match="no revision for 2018-01-01"):
        library.bill("town/rate", JANUARY, month="2018-01")


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        *((text, text) for text in ("null", "~", "a: b # c", "*x &y !z", "- [a] {b}", '"q" \\ \'r', "ends:", "☀️ é 😀")),
        ("x\ncharges: []\n---\n", "x charges: [] ---"),
        ("a\x1b[2J\x00\u2028\u202e\ud800\xa0b", "a [2J b"),
        ("# long: " * 40, ("# long: " * 40).strip()),
    ],
)
def test_record_text_stays_text(run, tmp_path, text, kept):
    imported = run({**RECORD, "name": text, "utility": text, "description": text, text: text})
    assert (revision(imported)["title"], revision(imported)["description"]) == (kept, kept)
    assert str(leafwise.load(tmp_path / "books").bill("town/rate", JANUARY, month="2018-01").total) == TOTAL


def tiers(*listed):
    return {"flatdemandstructure": [list(listed)]}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"fixedchargefirstmeter": "$1,000"}, "fixedchargefirstmeter is '$1,000', not a number"),
        ({"fixedchargefirstmeter": float("nan")}, "not a number"),
        ({"fixedchargefirstmeter": 1e300}, "more digits"),
        ({"fixedchargefirstmeter": [1, 2]}, "several values"),
        ({"fixedChargeFirstMeter": 11}, "disagrees with fixedchargefirstmeter"),
        ({"fixedchargeunits": "$/week"}, "not known"),
        ({"dgrules": "Barter"}, "not known"),
        ({"energyweekendschedule": None}, "no energyweekendschedule"),
        ({"energyweekdayschedule": GRID[:11]}, "has 11 values, not 12"),
        ({"energyweekdayschedule": [[0] * 23] * 12}, "energyweekdayschedule[0] has 23 values"),
        ({"flatdemandmonths": [0] * 11 + [1]}, "flatdemandmonths[11] is 1"),
        ({"flatdemandmonths": [-1] * 12}, "flatdemandmonths[0] is -1"),
        ({"flatdemandstructure": "cheap"}, "not a list"),
        (tiers(), "has 0 tiers"),
        (tiers(5), "not an object"),
        (tiers({"rate": 1}, {"rate": 2}), "another tier follows"),
        (tiers({"rate": 1, "max": 9}, {"rate": 2, "max": 4}, {"rate": 3}), "no higher than"),
        (tiers({"rate": 1, "max": -9}), "negative"),
        (tiers({"rate": 1, "unit": "kVA"}), "not the unit of its structure"),
        ({"lookbackpercent": 120}, "not a share"),
        ({"lookbackpercent": 0.5, "lookbackrange": 500}, "from 0 to 120"),
        ({"startdate": "01/02/2018"}, "not a date"),
        ({"enddate": 1e30}, "not a date"),
    ],
)
def test_a_malformed_record_gets_a_located_error_and_no_book(run, tmp_path, change, words):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        run(RECORD | change)
    [found] = caught.value.diagnostics
    assert (found.code, words in found.message, found.span.line > 1, bool(found.hint)) == ("bad-record", *[True] * 3)
    assert not (tmp_path / "books").exists()


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "json-syntax"),
        (b"<html>", "json-syntax"),
        (b'{"name": "cut', "json-syntax"),
        (b'{"mincharge": 1, "mincharge": 2}', "duplicate-key"),
        (b"[" * 100_000, "limit"),
        (b"\x1f\x8b\x08\x00\x81\x8d", "bad-encoding"),
        (b"5", "bad-record"),
        ({"items": []}, "bad-record"),
        ({"error": {"code": "API_KEY_MISSING"}}, "bad-record"),
        ({"items": [{"label": "abc", "name": "Asked for with detail=minimal"}]}, "bad-record"),
    ],
    ids=range(10),
)
def test_a_file_with_no_rate_in_it(run, content, code):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        run(content)
    assert (codes(caught), caught.value.diagnostics[0].span.file.endswith("rate.json")) == ([code], True)


@pytest.mark.parametrize(("label", "words"), [(None, "--label: abc or abd"), ("abcd", "did you mean")])
def test_several_records_need_a_label(run, label, words):
    with pytest.raises(leafwise.UsageError, match=words):
        run({"items": [RECORD, RECORD | {"label": "abd"}]}, label)


def test_a_damaged_record_is_refused_or_else_bills(run, tmp_path):
    chance, outcomes = random.Random(1), set()
    whole = RECORD | {"lookbackpercent": 0.5, "lookbackrange": 1, "dgrules": "Net Metering", "mincharge": 5}
    for count in range(60):
        parent = record = copy.deepcopy(whole)
        key = chance.choice(list(record))
        while isinstance(parent[key], list | dict) and chance.random() < 0.8:
            parent = parent[key]
            key = chance.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        parent[key] = chance.choice([None, "", "x", -1, 0, 1, 0.5, True, [], {}, [[]], [None], {"a": {}}, 1e20])
        try:
            imported = run(record, book=f"b{count}")
        except leafwise.LeafwiseError as problem:
            outcomes |= set(codes(problem))
        else:
            library = leafwise.load(tmp_path / "books" / f"b{count}")
            outcomes.add(len(library.bill(f"{imported.ref}@0", JANUARY, month="2018-01").bills))
    assert outcomes == {"bad-record", 1}


@pytest.mark.parametrize("seed", range(4))
def test_any_grid_gives_what_a_loop_over_the_hours_gives(rate, seed):
    chance = random.Random(seed)
    rows = [[chance.randrange(5) for _ in range(8)] for _ in range(3)]
    rows = [[period for period in row for _ in range(3)] for row in rows] + [[5] * 24]
    weekday, weekend = ([chance.choice(rows) for _ in range(12)] for _ in range(2))
    prices = {use: chance.sample(range(1, 100), 6) for use in ("energy", "sell", "demand")}
    imported = rate(
        dgrules="Net Billing Hourly",
        energyratestructure=[
            [{"rate": buy, "sell": sell}] for buy, sell in zip(prices["energy"], prices["sell"], strict=True)
        ],
        demandratestructure=[[{"rate": price}] for price in prices["demand"]],
        **{f"{kind}weekdayschedule": weekday for kind in ("energy", "demand")},
        **{f"{kind}weekendschedule": weekend for kind in ("energy", "demand")},
    )
    hours = [chance.randrange(-200, 1000) for _ in range(8760)]
    energy, peaks = [0] * 12, [[0] * 6 for _ in range(12)]
    for at, kWh in enumerate(hours):
        time = datetime(2018, 1, 1) + timedelta(hours=at)
        month = time.month - 1
        period = (weekend if time.weekday() > 4 else weekday)[month][time.hour]
        energy[month] += kWh * prices["energy" if kWh > 0 else "sell"][period]
        peaks[month][period] = max(peaks[month][period], kWh * prices["demand"][period])
    bills = imported.bill(hours, end="2019-01-01", monthly=True).bills
    assert [bill.total for bill in bills] == [cost + sum(each) for cost, each in zip(energy, peaks, strict=True)]


def test_a_period_that_no_hour_uses_is_noted(run):
    assert "unused-period" in codes(run(RECORD | {"flatdemandstructure": [[{"rate": 1}], [{"rate": 2}]]}), "note")


def test_the_command_writes_once_and_never_overwrites(cli, tmp_path):
    (tmp_path / "rate.json").write_text(json.dumps(RECORD))
    first = cli(*CALL)
    assert (first.returncode, "name town/rate@0" in first.stdout) == (0, True)
    (edited := tmp_path / "books/town/rate/rev-0.yaml").write_text("edited")
    again = cli(*CALL, "--format", "json")
    assert (again.returncode, json.loads(again.stdout)["diagnostics"][0]["code"]) == (1, "already-exists")
    assert edited.read_text() == "edited"


def test_the_command_answers_in_json(cli, tmp_path):
    (tmp_path / "rate.json").write_text(json.dumps(RECORD | {"surcharge": 1}))
    answer = json.loads(cli(*CALL, "--format", "json").stdout)
    assert (answer["ref"], [(tmp_path / file).is_file() for file in answer["files"]]) == ("town/rate", [True, True])
    assert [found["code"] for found in answer["diagnostics"]] == ["not-modelled", "in-force"]


@pytest.mark.parametrize(("book", "zone", "code"), [("../up", "UTC", "usage"), ("town", "Eastern", "bad-timezone")])
def test_a_bad_name_or_zone_writes_nothing(tmp_path, book, zone, code):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        import_record(tmp_path / "rate.json", tmp_path / "books", book, zone)
    assert (codes(caught), list(tmp_path.iterdir())) == ([code], [])
