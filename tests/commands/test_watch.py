"""`check --watch`."""

import re

import pytest

from made_up import write_book

RATE = "formulas: {Fee: $12}\ncharges: [Fee]\nexamples: [{month: 2024-01, total: 12}]"


@pytest.mark.parametrize("arguments", ["", "town/1/rev-0.yaml", "--tariffs town"])
def test_each_save_is_checked_once(tmp_path, quick_cli, monkeypatch, arguments):
    book = write_book(tmp_path / "town", RATE)
    idle = [lambda: None] * 3
    steps = [
        lambda: write_book(book, RATE.replace("$12", "$130")),
        *idle,
        lambda: (book / "report.txt").write_text("Not a file of the book"),
        *idle,
        lambda: (book / "1" / "rev-0.yaml").unlink(),
        *idle,
        lambda: write_book(book, RATE),
        *idle,
    ]

    def sleep(_):
        if not steps:
            raise KeyboardInterrupt
        steps.pop(0)()

    monkeypatch.setattr("leafwise.api.watching.sleep", sleep)
    status, printed = quick_cli(f"leafwise check --watch {arguments}")
    assert re.findall("^(Passed|Failed):", printed, re.MULTILINE) == ["Passed", "Failed", "Failed", "Passed"]
    assert (status, "$130.00" in printed) == (0, True)


def test_watch_is_for_text(quick_cli):
    assert quick_cli("leafwise check --watch --format json")[0] == 2
