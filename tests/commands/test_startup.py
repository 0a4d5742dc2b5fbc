import os
import subprocess
import sys
from pathlib import Path

import pytest

BILL = "bill rge-psc19/204.6 --month 2010-01 --inputs tariffs/rge-psc19/samples/204.6.yaml"
COMPLETION = {"_LEAFWISE_COMPLETE": "complete_bash", "COMP_WORDS": "leafwise bill --mon", "COMP_CWORD": "2"}


def imported_by(arguments, environment=None):
    command = [sys.executable, "-X", "importtime", "-m", "leafwise", *arguments.split()]
    root = Path(__file__).parents[2]
    done = subprocess.run(command, cwd=root, env=os.environ | (environment or {}), capture_output=True, text=True)
    assert done.returncode == 0
    return done.stdout, {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


@pytest.mark.parametrize(
    ("arguments", "environment", "answer"),
    [("--help", {}, "import-urdb"), ("--version", {}, "leafwise"), ("", COMPLETION, "--monthly")],
)
def test_help_and_completion_import_no_engine(arguments, environment, answer):
    output, modules = imported_by(arguments, environment)
    assert answer in output
    assert "typer" in modules
    assert not modules & {"numpy", "yaml", "lark", "leafwise.api", "leafwise.values"}


def test_a_bill_imports_nothing_that_it_does_not_use():
    _, modules = imported_by(BILL)
    assert "numpy" in modules
    assert not modules & {"pint", "jsonschema", "rich", "sympy", "polars", "leafwise.diagnostics.codes"}
