"""One small case for each mistake, with its whole output stored. UPDATE=1 rewrites the outputs, to review as a diff.

A case is a command line, then files that each start with `-- PATH`, then `-- output`. Where a case does not say,
town/book.yaml is supplied, and a revision file ends with its leaf, its number and an effective date in 2000.
"""

import ast
import os
import re
from pathlib import Path

import pytest

from leafwise.diagnostics.codes import meanings

ROOT = Path(__file__).parents[2]
CASES = sorted((Path(__file__).parent / "cases").glob("*.txt"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_message(case, quick_cli, tmp_path):
    setting, _, stored = case.read_text(encoding="utf-8").partition("-- output\n")
    command, *parts = re.split(r"^-- (\S+)\n", setting, flags=re.MULTILINE)
    files = {"town/book.yaml": "title: Made up\ntimezone: America/New_York\n"} | dict(
        zip(parts[::2], parts[1::2], strict=True)
    )
    for name, text in files.items():
        if revision := re.fullmatch(r"town/(.+)/rev-(\d+)\.yaml", name):
            header = {"leaf": revision[1], "revision": revision[2], "effective": "2000-01-01"}
            text += "".join(f"{key}: {value}\n" for key, value in header.items() if f"\n{key}:" not in f"\n{text}")
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    status, printed = quick_cli(command.removeprefix("$ "))
    printed = f"{printed.rstrip()}\nexit status {status}\n"
    if os.environ.get("UPDATE"):
        case.write_text(f"{setting}-- output\n{printed}", encoding="utf-8")
    else:
        assert printed == stored
    code = case.stem.partition(".")[0]
    if f"[{code}]" not in printed and "--format json" not in command:
        printed = quick_cli(command.removeprefix("$ ") + " --format json")[1]
    assert f"[{code}]" in printed or f'"code": "{code}"' in printed


def codes_in_source():
    for file in (ROOT / "interpreter").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("error", "warning", "note"):
                yield from (part.value for part in ast.walk(node.args[0]) if isinstance(part, ast.Constant))


def test_every_code_in_the_catalogue_is_given_somewhere():
    assert set(meanings()) == set(codes_in_source())


def test_every_code_has_a_case():
    """A code that no single command can bring about, such as a server's, is named by some other test."""
    stored = {case.stem.partition(".")[0] for case in CASES}
    others = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "tests").rglob("test_*.py"))
    assert {code for code in set(codes_in_source()) - stored if not re.search(rf'["\[]{code}["\]]', others)} == set()
