"""`inspect` on a filed page."""

import csv
import subprocess
import sys
from datetime import date

import pytest

import leafwise
from leafwise import LeafwiseError, limits
from made_up import codes
from pages.made_up import page_text, pdf

FIELDS = ("leaf", "revision", "supersedes", "received", "initial_effective", "effective", "cancelled")
CANCELLED = "Cancelled by 3 Rev. Leaf No. 1 Effective 02/03/2023"


@pytest.fixture
def inspect(tmp_path):
    def run(content, name="page.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return leafwise.load().inspect(tmp_path / name)

    return run


def fields(inspection):
    return [inspection.to_json()["page"][field] for field in FIELDS]


def test_a_stamp_that_overprints_the_footer_is_read_whole(inspect):
    inspection = inspect(pdf(page_text(2, status="CANCELLED"), overprint=CANCELLED), "page.pdf")
    assert fields(inspection) == ["1", 2, 1, "2021-12-01", "2022-01-01", "2022-01-01", "2023-02-03"]
    assert inspection.page.issuer == "A. Nobody, President, Nowhere, NY"
    assert inspection.page.amounts == ("$12.00", "$0.09500", "$12.00")


@pytest.mark.parametrize(
    "stamp",
    [CANCELLED, "Cancelled by supplement No. 9 effective 02/03/2023", "Canceled effective 2/3/2023."],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_each_wording_of_a_cancellation(inspect, stamp, encoding):
    text = page_text(2, status="CANCELLED", stamps=stamp).replace("\n", "\r\n")
    assert str(inspect(text.encode(encoding)).page.cancelled) == "2023-02-03"


def test_a_space_inside_a_word_of_the_form(inspect):
    text = page_text(2, stamps=CANCELLED).replace("SUPERSEDING", "SUPERSE DING").replace("Effective", "Ef fective")
    assert fields(inspect(text)) == ["1", 2, 1, "2021-12-01", "2022-01-01", "2022-01-01", "2023-02-03"]


def test_what_is_not_on_the_page_is_not_taken_from_its_sentences(inspect):
    text = (
        "PSC No: 1 - Electricity\nMade-Up Power\nInitial Effective Date: Sept. 5, 2007\n\nLeaf No. 20.10\n"
        "Revision: 0\nSuperseding Revision:\n13. See Leaf No. 5, Revision 2, until canceled effective 01/02/2009.\n"
    )
    assert fields(inspect(text)) == ["20.10", 0, None, None, "2007-09-05", None, None]


@pytest.mark.parametrize(
    "stamps",
    [
        "Cancelled by supplement No. 9 by A.02/03/2023 effective Nobody",
        "Cancelled effective 02/30/2023",
        f"{CANCELLED}\nCancelled effective 04/05/2023",
    ],
)
def test_a_cancellation_that_is_in_doubt_is_not_guessed(inspect, stamps):
    inspection = inspect(page_text(2, status="CANCELLED", stamps=stamps))
    assert inspection.page.cancelled is None
    assert codes(inspection, "warning") == ["page-unclear"]


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        (pdf(""), "not-a-page", "scan"),
        (pdf(page_text(), password="secret"), "unreadable-file", "encrypted"),
        (pdf("Schedule E-1, Sheet 2. Energy: $0.30"), "not-a-page", "no leaf's header"),
        (pdf(page_text(0), page_text(1)), "not-a-page", "more than one"),
        (pdf(*[page_text()] * 11), "limit", "11 sheets"),
        (pdf(page_text(body="$1 " * 2001)), "limit", "figures"),
        (pdf(page_text(body="word " * 10_001)), "limit", "characters"),
        (pdf(page_text())[:400], "unreadable-file", "damaged"),
        (b"<html>Not found</html>", "unreadable-file", "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_pdf_that_cannot_be_read(inspect, content, code, words):
    with pytest.raises(LeafwiseError) as caught:
        inspect(content, "page.pdf")
    assert codes(caught) == [code]
    assert words in caught.value.diagnostics[0].message.partition("page.pdf")[2]


@pytest.mark.parametrize("limit", ["PAGE_BYTES", "PDF_DRAWING_BYTES", "PDF_STEPS"])
def test_the_limits_on_a_pdf(inspect, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(LeafwiseError) as caught:
        inspect(pdf(page_text()), "page.pdf")
    assert codes(caught) == ["limit"]


def test_a_pdf_that_opens_without_a_password_is_read(inspect):
    assert inspect(pdf(page_text(4), password=""), "page.pdf").page.revision == 4


def test_a_data_file_whose_title_looks_like_stamps_is_still_data(inspect):
    rows = "".join(f"2024-06-01 {hour:02}:00,1\n" for hour in range(24))
    inspection = inspect(f"Status: ACTIVE\nEffective Date: 01/01/2024\nstart,kWh\n{rows}", "usage.csv")
    assert (inspection.page, inspection.series[0].total) == (None, 24)


def test_only_a_pdf_imports_its_library(tmp_path):
    (tmp_path / "page.txt").write_text(page_text())
    script = "import sys, leafwise; leafwise.load().inspect('page.txt'); sys.exit('pypdf' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_every_real_pdf(shared):
    folder, library = shared / "data/filings", leafwise.load()
    rows = list(csv.DictReader((folder / "stamps.csv").read_text().splitlines()))
    assert len(rows) == 140
    for row in rows:
        page = library.inspect(folder / row.pop("file")).to_json()["page"]
        page["leaf"] = page["leaf"] or f"Statement {page['statement']}"
        assert {field: "" if page[field] is None else str(page[field]) for field in FIELDS} == row


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("160.26.2-rev-10", ["160.26.2", 10, 9, None, "2017-11-01", None, None]),
        ("180-rev-2", ["180", 2, 0, "2010-09-24", "2010-09-26", "2010-09-26", None]),
        ("204.6-rev-0", ["204.6", 0, None, None, "2007-01-01", None, None]),
        ("204.6-rev-1", ["204.6", 1, 0, "2009-07-01", "2010-01-01", "2010-01-01", None]),
        ("246.4-rev-1", ["246.4", None, None, "2009-07-01", None, "2010-01-01", "2011-08-01"]),
    ],
)
def test_the_real_texts(shared, name, expected):
    assert fields(leafwise.load().inspect(shared / f"leaves/{name}.txt")) == expected


@pytest.mark.parametrize(
    ("printed", "day"),
    [
        ("Febuary 1st, 2020", date(2020, 2, 1)),
        ("2 / 1 / 2020", date(2020, 2, 1)),
        ("JUNE 12020", None),
        ("2/1/20", None),
    ],
)
def test_an_initial_date_is_read_or_else_doubted(tmp_path, printed, day):
    (tmp_path / "page.txt").write_text(page_text().replace("JANUARY 1, 2020", printed))
    inspection = leafwise.load().inspect(tmp_path / "page.txt")
    assert inspection.page.initial_effective == day
    assert [finding.code for finding in inspection.diagnostics] == ([] if day else ["page-unclear"])
