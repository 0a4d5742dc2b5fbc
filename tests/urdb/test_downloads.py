"""Chains of records, and OpenEI's whole download. The records are made up, but for those of the last test."""

import csv
import gzip
import io
import json
import re
import tracemalloc
from datetime import UTC, datetime

import pytest

import leafwise
from leafwise import limits
from made_up import codes

MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def record(label, fee, start=None, end=None, supersedes=None):
    days = {"startdate": start, "enddate": end}
    stamps = {key: int(datetime.fromisoformat(f"{day}T08:00Z").timestamp()) for key, day in days.items() if day}
    return {
        "label": label,
        "fixedchargefirstmeter": fee,
        "fixedchargeunits": "$/month",
        "energyratestructure": [[{"rate": 0.1}]],
        "supersedes": supersedes,
    } | stamps


CHAIN = [
    record("c", 30, "2020-01-01", supersedes="b"),
    record("a", 10, "2018-01-01", "2019-01-01", supersedes="lost"),
    record("b", 20, "2019-01-01", supersedes="a"),
]
OTHER = record("other", 99, "2018-01-01")


def in_mongo(fields):
    fields = dict(fields)
    dates = {
        key: {"$date": {"$numberLong": str(fields[key] * 1000)}} for key in ("startdate", "enddate") if key in fields
    }
    return {"_id": {"$oid": fields.pop("label")}, "supercedes": fields.pop("supersedes"), **fields, **dates}


def as_csv(records):
    rows = [{} for _ in records]
    for row, fields in zip(rows, records, strict=True):
        for key, value in fields.items():
            if key.endswith("structure") and value:
                for period, tiers in enumerate(value):
                    for number, tier in enumerate(tiers):
                        row |= {f"{key}/period{period}/tier{number}{name}": cell for name, cell in tier.items()}
            elif key == "flatdemandmonths" and value:
                row |= {f"flatDemandMonth_{month}": float(cell) for month, cell in zip(MONTHS, value, strict=True)}
            elif key in ("startdate", "enddate") and isinstance(value, int):
                row[key] = f"{datetime.fromtimestamp(value, UTC):%Y-%m-%d %H:%M:%S}"
            else:
                row[key] = value
    writer = csv.DictWriter(text := io.StringIO(), list({name: None for row in rows for name in row}))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


LAYOUTS = {
    "list": lambda records: json.dumps(list(map(in_mongo, records)), indent=1),
    "lines": lambda records: "\n".join(json.dumps(in_mongo(fields)) for fields in records),
    "reply": lambda records: json.dumps({"items": records}),
    "csv": as_csv,
}


@pytest.fixture
def run(tmp_path):
    def go(content, zipped=False, book="town", **options):
        data = (
            content
            if isinstance(content, bytes)
            else (content if isinstance(content, str) else json.dumps(content)).encode()
        )
        (tmp_path / "rates").write_bytes(gzip.compress(data) if zipped else data)
        imported = leafwise.load().import_urdb(tmp_path / "rates", into=tmp_path, book=book, timezone="UTC", **options)
        return imported, leafwise.load(tmp_path / book)

    return go


def timeline(library):
    """Each revision's number, first day, end and monthly fee."""
    [leaf] = library.list("town").books[0].leaves
    return [
        (
            tenure.revision,
            str(tenure.effective),
            tenure.status or (tenure.end and str(tenure.end)),
            fee(library, tenure.ref),
        )
        for tenure in leaf.revisions
    ]


def fee(library, ref, month="2018-06"):
    return library.bill(ref, {"kWh_h": {"each": 0}}, month=month).total


WHOLE = [(0, "2018-01-01", "2019-01-01", 10), (1, "2019-01-01", "2020-01-01", 20), (2, "2020-01-01", None, 30)]


def test_a_file_that_is_one_chain_is_one_timeline(run, tmp_path):
    imported, library = run(CHAIN)
    assert (timeline(library), codes(imported, "warning")) == (WHOLE, [])
    assert [fee(library, "town/rate", month) for month in ("2018-12", "2019-01", "2024-01")] == [10, 20, 30]
    assert library.check(tmp_path / "town", strict=True).passed


@pytest.mark.parametrize("label", "abc")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_label_brings_its_chain_from_a_download(run, layout, label):
    imported, library = run(LAYOUTS[layout]([OTHER, *CHAIN]), zipped=True, label=label)
    assert timeline(library) == WHOLE
    assert imported.diagnostics[-1].message.endswith(f"{label} is town/rate@{'abc'.index(label)}")


@pytest.mark.parametrize("layout", ["lines", "csv"])
def test_a_download_need_not_be_zipped(run, layout):
    assert timeline(run("\ufeff" + LAYOUTS[layout]([OTHER, *CHAIN]), label="c")[1]) == WHOLE


def test_a_label_in_a_file_of_json_is_one_record_unless_its_history_is_asked_for(run):
    imported, library = run(CHAIN, label="b")
    assert timeline(library) == [(0, "2019-01-01", None, 20)]
    assert "2 more records of this rate; --history" in imported.diagnostics[0].message
    assert len(run(CHAIN, book="all", label="b", history=True)[0].files) == len(imported.files) + 2
    assert len(run(CHAIN, zipped=True, book="one", label="b", history=False)[0].files) == len(imported.files)


def test_labels_that_nothing_links_go_by_date(run):
    library = run([record("new", 2, "2019-01-01"), OTHER, record("old", 1, "2015-01-01")], label=["new", "old"])[1]
    assert timeline(library) == [(0, "2015-01-01", "2019-01-01", 1), (1, "2019-01-01", None, 2)]


@pytest.mark.parametrize(
    ("first", "second_start", "expected", "warnings"),
    [
        (("2018-01-01", "2018-06-30"), "2019-01-01", ("2018-07-01", "2019-01-01"), []),
        (("2018-01-01", "2019-06-30"), "2019-01-01", ("2019-01-01", "2019-01-01"), ["assumed"]),
        (("2018-01-01", "2018-06-30"), None, ("2018-07-01", "2018-07-01"), []),
        (("2018-01-01", None), "2018-01-01", ("cancelled", "2018-01-01"), ["assumed"]),
        (("2018-01-01", None), "2017-01-01", ("cancelled", "2017-01-01"), ["assumed"]),
        (("2018-01-01", None), None, ("cancelled", "1970-01-01"), ["assumed"]),
    ],
)
def test_dates_that_leave_a_gap_or_overlap(run, tmp_path, first, second_start, expected, warnings):
    imported, library = run([record("a", 1, *first), record("b", 2, second_start, supersedes="a")])
    (_, _, end, _), (_, start, _, _) = timeline(library)
    assert ((end, start), codes(imported, "warning")) == (expected, warnings)
    assert library.check(tmp_path / "town", strict=True).passed


def test_a_chain_stops_at_a_fork_and_at_a_loop(run):
    imported, library = run([*CHAIN, record("d", 40, "2021-01-01", supersedes="b")], zipped=True, label="a")
    assert [row[3] for row in timeline(library)] == [10, 20]
    assert "stops at record b, which c and d all supersede" in imported.diagnostics[0].message
    loop = [record("a", 1, "2018-01-01", supersedes="b"), record("b", 2, "2019-01-01", supersedes="a")]
    assert fee(run(loop, zipped=True, book="loop", label="b")[1], "loop/rate") == 1


def test_a_predecessor_that_cannot_be_imported_leaves_a_gap(run):
    records = [CHAIN[0], CHAIN[1], CHAIN[2] | {"fixedchargefirstmeter": "ask"}]
    imported, library = run(records, zipped=True, label="c")
    assert (timeline(library), codes(imported, "warning")) == ([WHOLE[0], WHOLE[2]], ["not-modelled"])
    with pytest.raises(leafwise.LeafwiseError, match="not a number"):
        run(records, zipped=True, book="named", label="b")


@pytest.mark.parametrize(
    ("count", "day"), [("86400000", "1970-01-02"), ("20180131", "1970-01-01"), ("-86400000", "1969-12-31")]
)
def test_a_number_long_is_milliseconds_however_small(run, count, day):
    assert timeline(run(OTHER | {"startdate": {"$date": {"$numberLong": count}}})[1])[0][1] == day


@pytest.mark.parametrize("delimiter", [";", "\t", ", "])
def test_a_csv_that_a_spreadsheet_saved_again(run, delimiter):
    rows = ["StartDate,FixedChargeFirstMeter,FixedChargeUnits,Label", " ", "43101.33,5,$/month,a"]
    library = run("\r\n".join(rows).replace(",", delimiter).encode("utf-16"), label="a")[1]
    assert timeline(library) == [(0, "2018-01-01", None, 5)]


def test_a_schedule_as_python_2_printed_it(run):
    schedule = re.sub("([01])", r"\1L", str([[0] * 12 + [1] * 12] * 12))
    fields = {"energyweekdayschedule": schedule, "energyweekendschedule": schedule}
    library = run(as_csv([OTHER | fields | {"energyratestructure": [[{"rate": 1}], [{"rate": 2}]]}]))[1]
    assert library.bill("town/rate", {"kWh_h": {"each": 1}}, month="2018-06").total == 99 + 30 * (12 + 24)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (gzip.compress(json.dumps(CHAIN).encode())[:-12], "damaged or cut short"),
        (gzip.compress(json.dumps(CHAIN).encode()[:-1]), "record 4 of .* cut short"),
        (gzip.compress(b"[1, 2]"), "record 1 of .* is not a rate"),
        (gzip.compress(b"[" * 100_000), "not JSON"),
        (gzip.compress(b'[{"label": "c", "name": "' + b"x" * 4_000_000), "over 2,000,000 characters"),
        (gzip.compress(b""), "0 rates"),
        (b"label,name\nc,one,two\n", "3 cells, under 2 headings"),
        (b"label,name\n" + b"," * 3_000_000, "a row of over"),
    ],
    ids=range(8),
)
def test_a_damaged_download_is_refused(run, tmp_path, content, words):
    with pytest.raises(leafwise.LeafwiseError, match=words):
        run(content, label="c")
    assert not (tmp_path / "town").exists()


@pytest.mark.parametrize("limit", ["URDB_RECORDS", "URDB_CHARACTERS"])
def test_a_download_has_limits(run, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(leafwise.LeafwiseError, match="has over 2"):
        run(CHAIN, zipped=True, label="c")


@pytest.mark.parametrize("layout", ["list", "csv"])
def test_a_download_is_never_held_whole(tmp_path, layout):
    filler = [OTHER | {"label": f"{number}", "description": "words " * 5_000} for number in range(1_000)]
    (tmp_path / "rates").write_text(LAYOUTS[layout]([CHAIN[0], *filler, *CHAIN[1:]]))
    tracemalloc.start()
    leafwise.load().import_urdb(tmp_path / "rates", into=tmp_path, book="town", timezone="UTC", label="c")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < (tmp_path / "rates").stat().st_size / 3
    assert timeline(leafwise.load(tmp_path / "town")) == WHOLE


def test_real_records_give_the_same_revisions_from_csv(run, shared, tmp_path):
    files = sorted((shared / "data/urdb/records").glob("*.json"))
    assert files
    for file in files:
        document = json.loads(file.read_text(encoding="utf-8"), strict=False)
        [fields] = document.get("items", [document])
        forms = {"json": fields, "csv": as_csv([{"label": file.stem} | fields])}
        texts = [run(content, book=file.stem + form)[0].files[-1].read_text() for form, content in forms.items()]
        assert texts[0].partition("\ninputs:")[2] == texts[1].partition("\ninputs:")[2], file.name


def test_two_columns_of_one_name_must_agree(run):
    table = "label,fixedmonthlycharge,FixedMonthlyCharge\na,10,{}\n"
    assert fee(run(table.format(10))[1], "town/rate") == 10
    with pytest.raises(leafwise.LeafwiseError, match="disagrees with fixedmonthlycharge"):
        run(table.format(20), book="other")


def test_a_field_with_columns_both_by_month_and_by_tier_is_refused(run):
    columns = "flatdemandstructure/period0/tier0rate,flatdemandmonth_jan,flatdemandmonths/period0/tier0rate"
    with pytest.raises(leafwise.LeafwiseError, match="flatdemandmonths has 1 value, not 12"):
        run(f"label,{columns}\na,5,0,1\n")


@pytest.mark.parametrize(
    ("once", "again"),
    [
        ('"fixedchargefirstmeter": 10', '"fixedchargefirstmeter": 11'),
        ('"rate": 0.1', '"rate": 0.2'),
        ('"label": "a"', '"label": "z"'),
    ],
)
def test_a_repeated_key_is_refused_in_the_record_that_is_imported(run, once, again):
    faulty = json.dumps(record("a", 10, "2018-01-01")).replace(once, f"{once}, {again}")
    download = f"[{faulty}, {json.dumps(OTHER)}]"
    with pytest.raises(leafwise.LeafwiseError, match="is given twice") as caught:
        run(download, zipped=True, label="a")
    assert codes(caught) == ["duplicate-key"]
    assert timeline(run(download, zipped=True, label="other")[1]) == [(0, "2018-01-01", None, 99)]
