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
