"""`check --base`, on repositories made here."""

import shutil
import subprocess
from datetime import date, timedelta
from pathlib import Path

import pytest

import leafwise
from made_up import codes, write_book

BOOK = """
billing_month: {days: 30, min_days: 25, max_days: 35}
holidays: {New_Year: January 1}
statements: {fuel: {unit: $/kWh, values: {2000-01-01: 0.01, 2005-01-01: 0.02, 2006-01-01: none}}}
"""
OLD = """
description: The first.
inputs:
  q: {unit: kWh, per: hour}
  k: {unit: kW, min: 0, default: 3}
windows: {peak: {hours: 08:00-20:00, except: holidays}}
uses: {rider: 2}
formulas:
  Energy: sum(q * fuel where peak)
  Demand: k * 4 $/kW-month
charges: [Energy, Demand, rider]
"""
RIDER = "leaf: 2\nformulas: {Fee: $2}\ncharges: [Fee]"
FUTURE = "leaf: 3\neffective: 2150-01-01\nformulas: {Fee: $2}\ncharges: [Fee]"
CORRECTION = "corrections: [{date: 2020-01-01, reason: The page says so.}]\n"
REVISION, USED = "1/rev-0.yaml", "2/rev-0.yaml"


def git(folder, *arguments):
    identity = ["-c", "user.name=A", "-c", "user.email=a@example.com", "-c", "commit.gpgsign=false"]
    subprocess.run(["git", *identity, *arguments], cwd=folder, check=True, capture_output=True)


@pytest.fixture(scope="module")
def committed(tmp_path_factory):
    root = tmp_path_factory.mktemp("repository")
    write_book(root / "books/town", OLD, RIDER, FUTURE, book=BOOK)
    write_book(root / "books/village", "formulas: {Rate: 5%}")
    git(root, "init")
    git(root, "add", ".")
    git(root, "commit", "-m", "Start")
    return root


@pytest.fixture
def town(committed, tmp_path):
    return shutil.copytree(committed, tmp_path / "clone") / "books/town"


def edit(path, old, new):
    """With no old text, the new is added."""
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new) if old else f"{text}\n{new}")


def failures(town):
    return set(codes(leafwise.load().check(town.parent, base="HEAD"), "error"))


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        (REVISION, "The first.", "Reworded."),
        (REVISION, "min: 0,", "above: -1,"),
        (REVISION, "min: 0,", ""),
        (REVISION, "min: 0,", "min: 0, plausible: {max: 9},"),
        (REVISION, "k * 4 $/kW-month", "4000 $/MW-month * k"),
        (REVISION, "sum(q * fuel where peak)", "fuel * (sum(q) - sum(q where not peak))"),
        (REVISION, "  Demand: k * 4 $/kW-month", "  Rate: 4 $/kW-month\n  Demand: k * Rate"),
        (REVISION, "08:00-20:00", "[08:00-12:00, 12:00-20:00]"),
        (REVISION, "", f"cancelled: {date.today() + timedelta(2)}"),
        (REVISION, "", "cancelled: unknown"),
        (REVISION, "[Energy,", "[{name: Energy, rule: prorate},"),
        ("book.yaml", "", "units: [lamp]"),
        ("3/rev-0.yaml", "$2", "$3"),
        ("book.yaml", "2006-01-01: none", "2006-01-01: none, 2150-01-01: 0.5"),
        ("book.yaml", "2006-01-01: none", "2006-01-01: 0.03"),
        ("book.yaml", "January 1}", "January 1, Jubilee: 2150-06-03}"),
    ],
)
def test_an_edit_that_changes_no_past_bill_passes(town, file, old, new):
    edit(town / file, old, new)
    assert failures(town) == set()


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        (REVISION, "4 $/kW", "4.0001 $/kW"),
        (REVISION, "default: 3", "default: 4"),
        (REVISION, ", default: 3", ""),
        (REVISION, "q: {unit: kWh", "q: {unit: MWh"),
        (REVISION, "08:00-20:00", "09:00-21:00"),
        (REVISION, "[Energy,", "[{name: Energy, credit: yes},"),
        (REVISION, "[Energy,", "[{name: Energy, rounding: down},"),
        (REVISION, "[Energy,", "[{name: Energy, rule: end},"),
        (REVISION, "[Energy,", "[{name: Energy, when: k > 1 kW},"),
        (REVISION, ", rider]", "]"),
        (REVISION, "[Energy,", "[{name: Energy, split: yes},"),
        (REVISION, "min: 0,", "min: 0, standing: no,"),
        (REVISION, "min: 0,", "above: 0,"),
        (REVISION, "min: 0,", "min: 0, max: 9,"),
        (REVISION, "k * 4 $/kW-month", "{formula: k * 4 $/kW-month, unit: $/month, max: 90}"),
        ("book.yaml", "", "rule: blend\n"),
        (REVISION, "sum(q * fuel where peak)", "max(sum(q * fuel where peak), sum(q * fuel where peak))"),
        (REVISION, "effective: 2000-01-01", "effective: 2000-01-02"),
        (REVISION, "effective: 2000-01-01", "effective: 2150-01-01"),
        (REVISION, "", "cancelled: 2010-01-01"),
        (USED, "$2", "$3"),
        ("../village/1/rev-0.yaml", "5%", "6%"),
        ("book.yaml", "America/New_York", "America/Chicago"),
        ("book.yaml", "min_days: 25", "min_days: 26"),
        ("book.yaml", "0.02", "0.03"),
        ("book.yaml", "$/kWh", "cents/kWh"),
        ("book.yaml", "2006-01-01", "2005-06-01"),
        ("book.yaml", "January 1}", "January 1, Independence: July 4}"),
    ],
)
def test_an_edit_that_changes_one_fails_until_it_is_declared(town, file, old, new):
    edit(town / file, old, new)
    assert failures(town) == {"history-changed"}
    edit(town / file, "", CORRECTION)
    assert failures(town) == set()


def test_a_correction_covers_only_its_own_file_and_only_once(town):
    edit(town / "book.yaml", "", CORRECTION)
    edit(town / USED, "$2", "$3")
    assert failures(town) == {"history-changed"}
    edit(town / USED, "", CORRECTION)
    assert "corrected" in codes(leafwise.load().check(town, base="HEAD"), "note")
    git(town, "commit", "-am", "Correct")
    edit(town / USED, "$3", "$4")
    edit(town / USED, "says so", "says otherwise")
    assert failures(town) == {"history-changed"}


def test_a_change_that_comes_from_the_book_says_so(town):
    edit(town / "book.yaml", "0.02", "0.03")
    [found] = [each for each in leafwise.load().check(town, base="HEAD").diagnostics if each.severity == "error"]
    assert found.message.endswith(f"see fuel in {(town / 'book.yaml').as_posix()}")


def test_a_successor_may_be_filed_late(town):
    (town / "2/rev-1.yaml").write_text(
        f"{RIDER.replace('$2', '$3')}\nrevision: 1\nsupersedes: 0\neffective: 2003-01-01"
    )
    edit(town / USED, "", "cancelled: 2003-01-01")
    assert findings(town) == ["back-dated"]
    edit(town / "2/rev-1.yaml", "", "received: 2002-12-01")
    assert findings(town) == []


def findings(town):
    return codes(leafwise.load().check(town.parent, base="HEAD"), "error", "warning")


def test_a_date_moved_into_the_past_warns_but_a_leaf_that_is_new_does_not(town):
    write_book(town, "leaf: 9\nformulas: {Fee: $1}\ncharges: [Fee]", book=BOOK)
    (town / "2/rev-1.yaml").write_text(f"{RIDER}\nrevision: 1\nsupersedes: 0\neffective: 2150-01-01")
    assert findings(town) == []
    git(town, "add", ".")
    git(town, "commit", "-m", "File ahead")
    edit(town / "2/rev-1.yaml", "2150", "2015")
    assert findings(town) == ["back-dated"]


@pytest.mark.parametrize("path", [REVISION, "1", "../village"])
def test_deleting_what_took_effect_fails(town, path):
    (shutil.rmtree if (town / path).is_dir() else Path.unlink)(town / path)
    assert failures(town) == {"history-deleted"}


def test_what_may_be_deleted_or_moved(town):
    shutil.rmtree(town / "3")
    shutil.rmtree(town / "1")
    edit(town / "book.yaml", "", "corrections: [{date: 2020-01-01, reason: 1/rev-0.yaml was never filed.}]")
    (town.parent / "more").mkdir()
    (town.parent / "village").rename(town.parent / "more/village")
    assert failures(town) == set()


def test_the_command_checks_the_current_folder(town, cli):
    edit(town / USED, "$2", "$3")
    done = cli("check", "--base", "HEAD", cwd=town.parents[1])
    assert done.returncode == 1
    assert "the charge Fee has changed: it was $2 and is now $3" in done.stdout


def test_a_base_that_cannot_be_read_is_an_error(town, tmp_path, monkeypatch):
    library = leafwise.load()
    [found] = [each for each in library.check(town, base="nowhere").diagnostics if each.severity == "error"]
    assert (found.code, "shallow" in found.hint) == ("no-base", True)
    with pytest.raises(leafwise.UsageError):
        library.check(town, base="--output=x")
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path))
    assert "no-base" in codes(library.check(write_book(tmp_path / "loose", RIDER), base="HEAD"), "error")
    monkeypatch.setenv("PATH", "")
    assert "no-base" in codes(library.check(town, base="HEAD"), "error")


def test_a_branch_that_is_behind_has_deleted_nothing(town):
    git(town, "checkout", "-b", "ahead")
    write_book(town, "leaf: 9\nformulas: {Fee: $1}", book=BOOK)
    git(town, "add", ".")
    git(town, "commit", "-m", "Add a leaf")
    git(town, "checkout", "-")
    assert not (town / "9").exists()
    assert leafwise.load().check(town, base="ahead").passed
