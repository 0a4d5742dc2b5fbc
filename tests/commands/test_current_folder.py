"""Books that are found without `--tariffs`."""

import json
import shutil

import pytest

import leafwise
from leafwise.resources import bundled
from made_up import write_book

RATE = "formulas: {Fee: $12}\ncharges: [Fee]"
LOSSES = "eval rge-psc19/204.6@0 L_d --date 2008-01-01 --set service_voltage=601 --format json"


@pytest.mark.parametrize("folder", [".", "town", "town/1", "village"])
def test_a_book_is_found_from_beside_it_and_from_inside_it(tmp_path, monkeypatch, folder):
    write_book(tmp_path / "town", RATE)
    write_book(tmp_path / "village", RATE)
    monkeypatch.chdir(tmp_path / folder)
    library = leafwise.load()
    monkeypatch.chdir(tmp_path.parent)
    assert library.bill("town/1", month="2024-01").total == 12
    assert library.check("town/1@0").passed


def test_with_tariffs_the_current_folder_is_not_looked_at(tmp_path, quick_cli):
    write_book(tmp_path / "town", RATE)
    write_book(tmp_path / "proposed" / "village", RATE)
    assert quick_cli("leafwise bill town/1 --month 2024-01")[0] == 0
    status, printed = quick_cli("leafwise bill town/1 --month 2024-01 --tariffs proposed")
    assert (status, "no-book" in printed) == (1, True)


def test_a_copy_never_stands_in_for_a_bundled_book_and_one_that_differs_is_warned_of(tmp_path, cli):
    copy = shutil.copytree(bundled("tariffs") / "rge-psc19", tmp_path / "rge-psc19")
    assert cli(*LOSSES.split()).stderr == ""
    for file in copy.rglob("*.yaml"):
        file.write_text(file.read_text(encoding="utf-8").replace("4.68", "9.99"), encoding="utf-8")
    for folder, mend in (tmp_path, "--tariffs rge-psc19"), (copy, "--tariffs ."):
        done = cli(*LOSSES.split(), cwd=folder)
        assert json.loads(done.stdout)["values"]["L_d"]["value"] == "0.0468"
        assert done.stderr.count(mend) == 1
    done = cli(*LOSSES.split(), "--tariffs", "rge-psc19")
    assert (json.loads(done.stdout)["values"]["L_d"]["value"], done.stderr) == ("0.0999", "")


def test_a_broken_book_in_the_folder_fails_only_what_names_it(tmp_path, quick_cli):
    write_book(tmp_path / "town", RATE)
    write_book(tmp_path / "broken", RATE, book="[")
    assert quick_cli(f"leafwise {LOSSES}")[0] == 0
    assert quick_cli("leafwise check town")[0] == 0
    status, printed = quick_cli("leafwise list --format json")
    listing = json.loads(printed)
    assert (status, listing["books"][0]["book"], listing["books"][-1]["book"]) == (0, "rge-psc19", "town")
    assert [finding["severity"] for finding in listing["diagnostics"]] == ["warning"]
    assert quick_cli("leafwise list broken")[0] == 1


def test_check_with_no_paths_leaves_the_current_folder_alone(tmp_path, monkeypatch):
    write_book(tmp_path / "broken", RATE, book="[")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("leafwise.check.checking.check", lambda targets, *_, **__: targets)
    assert [target.folder.name for target in leafwise.load().check()] == ["rge-psc19", "nimo-psc220"]


def test_a_current_folder_that_is_gone_holds_no_books(tmp_path, monkeypatch):
    (tmp_path / "gone").mkdir()
    monkeypatch.chdir(tmp_path / "gone")
    (tmp_path / "gone").rmdir()
    assert leafwise.load().show("rge-psc19/204.6").leaf == "204.6"
