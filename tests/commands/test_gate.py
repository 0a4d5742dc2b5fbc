"""`check` as a CI job meets it."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from made_up import write_book

ROOT = Path(__file__).parents[2]
BROKEN = "formulas:\n  x: nowhere\n"
SLY = 'formulas:\n  x:\n    formula: 1\n    reading: "a\\n::error::b 100% [c](d) <e> \\e[2J"\n'


@pytest.fixture
def town(tmp_path):
    return write_book(tmp_path / "books, old" / "town", BROKEN, "leaf: 2\n" + SLY)


def test_github_annotations_keep_text_as_text(quick_cli, town):
    status, printed = quick_cli(f"leafwise check '{town}' --format github")
    error, notice, summary = printed.splitlines()
    assert status == 1
    assert error.startswith(
        "::error file=books%2C old/town/1/rev-0.yaml,line=2,col=6,endColumn=12,title=unknown-name::"
    )
    assert notice.endswith("::x: a%0A::error::b 100%25 [c](d) <e> \ufffd[2J")
    assert summary == "Failed: 3 files, 1 error, 0 warnings."


def test_sarif(quick_cli, town):
    log = json.loads(quick_cli("leafwise check . --format sarif")[1])
    [run] = log["runs"]
    error, note = run["results"]
    assert (log["version"], error["level"], note["level"]) == ("2.1.0", "error", "note")
    rule = run["tool"]["driver"]["rules"][error["ruleIndex"]]
    assert rule["id"] == "unknown-name"
    assert all(0 < len(rule[key]["text"]) <= 1024 for key in ("shortDescription", "fullDescription", "help"))
    assert error["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "books%2C%20old/town/1/rev-0.yaml"},
        "region": {"startLine": 2, "startColumn": 6, "endLine": 2, "endColumn": 13},
    }
    assert r"\[c\](d)" in note["message"]["text"]


def test_sarif_places_every_result_and_doubles_braces(quick_cli, tmp_path, monkeypatch):
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    write_book(tmp_path / "town", "formulas: {x: {formula: 1, reading: 'As {0} says.'}}")
    no_base, reading = json.loads(quick_cli("leafwise check town --base HEAD --format sarif")[1])["runs"][0]["results"]
    place = no_base["locations"][0]["physicalLocation"]
    assert (place["artifactLocation"]["uri"], place["region"]["startLine"]) == ("town/1/rev-0.yaml", 1)
    assert reading["message"]["text"] == "x: As {{0}} says."


def test_a_linked_book_is_checked_and_a_circle_of_links_ends(quick_cli, town):
    Path("tariffs").mkdir()
    Path("tariffs/town").symlink_to(town)
    Path("tariffs/again").symlink_to(".")
    assert "Failed: 3 files, 1 error" in quick_cli("leafwise check tariffs")[1]


def test_junit_has_a_case_for_each_file(quick_cli, town):
    suite = ElementTree.fromstring(quick_cli("leafwise check . --format junit")[1]).find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("3", "1")
    assert [case.get("name") for case in suite if case.find("failure") is not None] == ["books, old/town/1/rev-0.yaml"]


@pytest.mark.parametrize(
    ("path", "status", "files"),
    [
        ("town", 1, 3),
        ("town/book.yaml", 1, 3),
        ("town/1", 1, 2),
        ("town/2", 0, 2),
        ("town/2/rev-0.yaml", 0, 2),
        ("town/3", 1, 0),
        ("rge-psc19/204.6@1", 0, 2),
    ],
)
def test_a_path_checks_what_it_names(quick_cli, town, monkeypatch, path, status, files):
    monkeypatch.chdir(town.parent)
    found, printed = quick_cli(f"leafwise check {path} --format json")
    assert (found, len(json.loads(printed)["files"])) == (status, files)


def test_from_inside_a_leaf(quick_cli, town, monkeypatch):
    monkeypatch.chdir(town / "1")
    assert "../1/rev-0.yaml:2:6" in quick_cli("leafwise check rev-0.yaml")[1]


def test_a_folder_with_nothing_to_check_does_not_pass(quick_cli, town):
    (town / "book.yaml").unlink()
    assert "has no book.yaml" in quick_cli("leafwise check .")[1]
    Path("empty").mkdir()
    assert quick_cli("leafwise check empty")[0] == 1


def test_strict_fails_on_a_warning(quick_cli, tmp_path):
    write_book(tmp_path / "town", "", "revision: 1\neffective: 2010-01-01")
    assert [quick_cli(f"leafwise check town{flag}")[0] for flag in ("", " --strict")] == [0, 1]


def test_the_pre_commit_hook_runs(quick_cli, town):
    [hook] = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    status, printed = quick_cli(hook["entry"])
    assert (status, "nowhere is not defined" in printed) == (1, True)
    assert "pre-commit" in hook["stages"] and "commit-msg" not in hook["stages"]


def test_a_revision_outside_its_leaf_is_named(quick_cli, town):
    (town / "rev-1.yaml").write_text("leaf: 1")
    assert "rev-1.yaml is in no leaf's folder" in quick_cli("leafwise check .")[1]


def test_annotations_give_paths_from_the_top_of_the_repository(quick_cli, town, monkeypatch):
    (town.parent / ".git").mkdir()
    monkeypatch.chdir(town / "1")
    assert quick_cli("leafwise check . --format github")[1].startswith("::error file=town/1/rev-0.yaml,")
