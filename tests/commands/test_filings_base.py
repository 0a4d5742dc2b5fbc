"""`check --base`, on filings that never applied."""

import subprocess

import pytest

import leafwise
from made_up import codes, write_book

PROPOSED, CANCELLED = "status: proposed", "cancelled: 2010-01-01"


def filing(stamp, fee=2):
    return f"revision: 1\nsupersedes: 0\neffective: 2010-01-01\n{stamp}\nformulas: {{Fee: ${fee}}}\ncharges: [Fee]"


def errors_after(town, before, after, used="1"):
    """Leaf 2 uses Leaf 1, whose Revision 1 goes from `before` to `after`, or is deleted."""
    write_book(town, "formulas: {Fee: $1}\ncharges: [Fee]", before, f"leaf: 2\nuses: {{one: {used}}}\ncharges: [one]")
    identity = ["-c", "user.name=A", "-c", "user.email=a@example.com", "-c", "commit.gpgsign=false"]
    for arguments in ["init"], ["add", "."], ["commit", "-m", "Start"]:
        subprocess.run(["git", *identity, *arguments], cwd=town, check=True, capture_output=True)
    if after:
        write_book(town, after)
    else:
        (town / "1/rev-1.yaml").unlink()
    return set(codes(leafwise.load().check(town, base="HEAD"), "error"))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (PROPOSED, filing(PROPOSED, 3).replace("2010", "2011")),
        (PROPOSED, None),
        (PROPOSED, filing("status: withdrawn")),
        (PROPOSED, filing("", 3)),
        ("status: suspended", filing("")),
        (CANCELLED, filing(CANCELLED, 3)),
        (CANCELLED, None),
    ],
)
def test_a_filing_that_never_applied_may_be_edited_approved_or_deleted(tmp_path, before, after):
    assert errors_after(tmp_path / "town", filing(before), after) == set()


@pytest.mark.parametrize(
    ("before", "after"), [("", PROPOSED), ("", "status: withdrawn"), ("", CANCELLED), (CANCELLED, "")]
)
def test_the_past_cannot_gain_or_lose_a_revision_unexplained(tmp_path, before, after):
    assert errors_after(tmp_path / "one/town", filing(before), filing(after)) == {"history-changed"}
    corrected = filing(f"{after}\ncorrections: [{{date: 2020-01-01, reason: The stamp was misread.}}]")
    assert errors_after(tmp_path / "two/town", filing(before), corrected) == set()


def test_a_proposal_that_a_leaf_in_force_pins_is_part_of_its_past(tmp_path):
    assert errors_after(tmp_path / "town", filing(PROPOSED), filing(PROPOSED, 3), used="1@1") == {"history-changed"}
