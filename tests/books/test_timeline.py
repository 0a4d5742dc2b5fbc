import csv

import pytest

import leafwise
from made_up import codes


def revision(number, effective, more=""):
    return f"revision: {number}\neffective: {effective}\n{more}\nformulas: {{x: {number}}}\n"


def on(library, day, ref="town/1"):
    result = library.evaluate(ref, "x", date=day)
    return result.values["x"].exact, codes(result)


def test_a_revision_applies_from_its_first_day_and_numbers_may_skip(book):
    library = book(revision(2, "2000-01-01", "supersedes: 1"), revision(10, "2010-01-01", "supersedes: 2"))
    assert [on(library, "2009-12-31"), on(library, "2010-01-01")] == [(2, []), (10, [])]
    assert on(library, "1990-01-01", "town/1@10") == (10, ["pinned"])


def test_a_gap_names_the_dates_that_are_covered(book):
    library = book(revision(0, "2000-01-01", "cancelled: 2005-01-01"), revision(3, "2010-01-01", "supersedes: 2"))
    assert on(library, "2004-12-31") == (0, [])
    with pytest.raises(leafwise.LeafwiseError, match="2000-01-01 through 2004-12-31 and 2010-01-01 onward"):
        on(library, "2005-01-01")


@pytest.mark.parametrize(
    ("first", "second", "codes"),
    [("cancelled: unknown", None, ["end-unknown"]), ("cancelled: unknown", 0, []), ("", 2, ["end-unknown"])],
)
def test_an_end_that_the_book_cannot_show_warns(book, first, second, codes):
    later = [] if second is None else [revision(3, "2010-01-01", f"supersedes: {second}")]
    assert on(book(revision(0, "2000-01-01", first), *later), "2005-01-01") == (0, codes)


def test_a_revision_may_be_superseded_on_its_own_first_day(book):
    library = book(
        revision(0, "2000-01-01"),
        revision(1, "2010-01-01", "supersedes: 0"),
        revision(2, "2010-01-01", "supersedes: 1"),
    )
    assert on(library, "2010-01-01") == (2, [])


@pytest.mark.parametrize(
    "revisions",
    [
        [revision(0, "2000-01-01", "received: 1999-06-01\ncancelled: 1999-01-01")],
        [revision(0, "2000-01-01", "supersedes: 0")],
        [revision(0, "2000-01-01"), revision(1, "2000-01-01")],
        [revision(0, "2000-01-01", "cancelled: 2011-01-01"), revision(1, "2010-01-01", "supersedes: 0")],
        [
            revision(0, "2000-01-01"),
            revision(1, "2005-01-01", "supersedes: 0"),
            revision(2, "2010-01-01", "supersedes: 0"),
        ],
    ],
)
def test_nothing_is_billed_from_a_timeline_that_contradicts_itself(book, revisions):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        on(book(*revisions), "2001-01-01")
    assert codes(caught) == ["timeline"]


@pytest.mark.parametrize("name", ["rev-1.yml", "rev1.yaml", "Rev_01.yaml", "rev-1 copy.yaml"])
def test_a_misnamed_revision_is_not_passed_over(book, tmp_path, name):
    library = book(revision(0, "2000-01-01"), revision(1, "2010-01-01", "supersedes: 0"))
    (tmp_path / "town/1/rev-1.yaml").rename(tmp_path / "town/1" / name)
    with pytest.raises(leafwise.LeafwiseError, match=r"move the file to 1/rev-1\.yaml"):
        on(library, "2020-01-01")


def test_a_broken_formula_in_a_later_revision_does_not_stop_earlier_bills(book):
    library = book(revision(0, "2000-01-01"), "revision: 1\nsupersedes: 0\neffective: 2010-01-01\nformulas: {x: 1 +}")
    assert on(library, "2005-01-01") == (0, [])


OFF_TIMELINE = [
    ("status: proposed", "proposed", "is proposed, and has not taken effect"),
    ("status: suspended", "suspended", "is suspended, and has not taken effect"),
    ("status: suspended\ncancelled: 2009-12-01", "suspended", "was suspended, and never took effect"),
    ("status: withdrawn", "withdrawn", "was withdrawn, and never took effect"),
    ("cancelled: 2010-01-01", "cancelled", "was cancelled on 2010-01-01, and never took effect"),
    ("cancelled: 2009-12-01", "cancelled", "was cancelled on 2009-12-01, and never took effect"),
]


@pytest.mark.parametrize(("stamp", "status", "words"), OFF_TIMELINE)
def test_a_filing_off_the_timeline_applies_only_when_pinned(book, tmp_path, stamp, status, words):
    library = book(revision(0, "2000-01-01"), revision(1, "2010-01-01", f"supersedes: 0\n{stamp}"))
    assert on(library, "2020-01-01") == (0, [])
    assert on(library, "2020-01-01", "town/1@1") == (1, ["never-applied"])
    assert library.evaluate("town/1@1", "x", date="2020-01-01").diagnostics[0].message.endswith(words)
    assert [tenure.status for tenure in library.list("town").books[0].leaves[0].revisions] == [None, status]
    assert library.show("town/1").tenure.revision == 0
    comparison = library.diff("town/1", "town/1@1")
    assert (comparison.old, comparison.new, codes(comparison)) == ("town/1@0", "town/1@1", ["never-applied"])
    assert library.check(tmp_path / "town", strict=True).passed


@pytest.mark.parametrize(("stamp", "status", "words"), OFF_TIMELINE)
def test_a_filing_off_the_timeline_is_checked(book, tmp_path, stamp, status, words):
    library = book(f"{stamp}\neffective: 2010-01-01\ninputs: {{k: {{}}}}\nformulas: {{x: k}}\nasserts: [x > 0]")
    assert not library.check(tmp_path / "town").passed
    assert library.show("town/1").tenure.status == status
    with pytest.raises(leafwise.LeafwiseError, match=words):
        library.evaluate("town/1", "x", {"k": 1}, date="2020-01-01")


@pytest.mark.parametrize("supersedes", [0, 1])
@pytest.mark.parametrize("first", ["", "cancelled: unknown", "cancelled: 2011-01-01"])
def test_a_successor_may_name_either_the_filing_or_what_applied(book, first, supersedes):
    library = book(
        revision(0, "2000-01-01", first),
        revision(1, "2012-01-01", "supersedes: 0\nstatus: suspended"),
        revision(2, "2011-01-01", f"supersedes: {supersedes}"),
    )
    assert [on(library, day) for day in ("2010-12-31", "2011-01-01", "2012-01-01")] == [(0, []), (2, []), (2, [])]


def test_supersedes_is_not_asked_for_after_a_cancelled_filing(book, tmp_path):
    cancelled = revision(1, "2005-01-01", "supersedes: 0\ncancelled: 2005-01-01")
    library = book(revision(0, "2000-01-01"), cancelled, revision(2, "2010-01-01"))
    assert library.check(tmp_path / "town", strict=True).passed


def test_a_proposal_shows_that_the_book_lacks_a_revision(book):
    library = book(revision(0, "2000-01-01"), revision(5, "2010-01-01", "supersedes: 4\nstatus: proposed"))
    assert on(library, "2005-01-01") == (0, ["end-unknown"])


def test_an_interim_revision_may_apply_while_a_lower_number_is_postponed(book):
    postponed = revision(1, "2010-06-01", "supersedes: 0\ninitial_effective: 2010-01-01")
    library = book(
        revision(0, "2000-01-01"), postponed, revision(2, "2010-03-01", "supersedes: 0\ncancelled: 2010-06-01")
    )
    assert [on(library, day)[0] for day in ("2010-02-28", "2010-05-31", "2010-06-01")] == [0, 2, 1]
    library = book(
        revision(0, "2000-01-01"), postponed, revision(2, "2010-03-01", "supersedes: 0\ncancelled: 2010-07-01")
    )
    with pytest.raises(leafwise.LeafwiseError, match="both in force on 2010-06-01"):
        on(library, "2010-02-28")


def test_check_notes_a_cancellation_that_lets_the_predecessor_run_on(book, tmp_path):
    library = book(revision(0, "2000-01-01"), revision(1, "2010-01-01", "supersedes: 0\ncancelled: 2001-01-01"))
    [finding] = library.check(tmp_path / "town").diagnostics
    assert finding.message.endswith("so Revision 0 runs on")


def test_new_copies_what_applied_under_the_next_number(book, tmp_path):
    library = book(revision(0, "2000-01-01"), revision(1, "2012-01-01", "supersedes: 0\nstatus: withdrawn"))
    library.new(tmp_path / "town" / "1", effective="2011-01-01")
    tenure = (library := leafwise.load(tmp_path / "town")).show("town/1").tenure
    assert (tenure.revision, tenure.supersedes, on(library, "2012-01-01")) == (2, 0, (0, []))


@pytest.mark.parametrize(("supersedes", "value"), [(1, 7), (0, 1)])
def test_a_renaming_in_a_dead_filing_counts_only_if_a_successor_follows_it(book, supersedes, value):
    library = book(
        "inputs: {A: {default: 1}}\nformulas: {x: A}",
        "revision: 1\nsupersedes: 0\nstatus: withdrawn\ninputs: {B: {was: A}}\nformulas: {x: B}",
        f"revision: 2\nsupersedes: {supersedes}\neffective: 2010-01-01\ninputs: {{B: {{}}}}\nformulas: {{x: B}}",
    )
    assert library.evaluate("town/1", "x", {"B": 7}, date="2005-01-01").values["x"].exact == value


@pytest.mark.parametrize(
    ("leaf", "conflicts"), [("349", []), ("379", []), ("359", [(10, 12), (18, 17)]), ("371", [(11, 13)])]
)
def test_real_stamps(book, shared, tmp_path, leaf, conflicts):
    """Leaves 359 and 371 each have a page stamped two months before it was received, and 359 has two live at once."""
    with (shared / "data/filings/stamps.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["leaf"] == leaf and row["effective"]]
    keys = ("revision", "supersedes", "received", "initial_effective", "effective", "cancelled")
    library = book(*("".join(f"{key}: {row[key]}\n" for key in keys if row[key]) for row in rows))
    listing = library.list("town")
    assert [finding.message.split(" of ")[0] for finding in listing.diagnostics] == [
        f"Revisions {first} and {second}" for first, second in conflicts
    ]
    applied = [tenure.revision for tenure in listing.books[0].leaves[0].revisions if not tenure.status]
    assert applied == [int(row["revision"]) for row in rows if row["cancelled"] > row["effective"]]
