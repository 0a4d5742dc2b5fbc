"""Each command is a method of Library, and prints that method's result."""

import inspect
import json
import pickle
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

import leafwise
from leafwise.cli.app import COMMANDS

PERIOD = {"month": None, "start": None, "end": None, "through": None, "monthly": False}
RATE = {"label": "a", "name": "A made-up rate", "fixedchargefirstmeter": 10, "fixedchargeunits": "$/month"}


def test_every_command_has_a_method_whose_result_is_exported():
    for command in COMMANDS.keys() - {"serve"}:
        method = getattr(leafwise.Library, "evaluate" if command == "eval" else command.replace("-", "_"))
        exported = {name: getattr(leafwise, name) for name in leafwise.__all__}
        returned = inspect.signature(method).return_annotation
        assert exported.get(returned, returned) in exported.values()


@pytest.mark.parametrize("name", ["bill", "evaluate", "diff", "batch", "impact"])
def test_the_period_keywords_are_in_the_signature(name):
    parameters = inspect.signature(getattr(leafwise.Library, name)).parameters
    assert {key: parameters[key].default for key in PERIOD} == PERIOD
    assert all(parameter.kind != parameter.VAR_KEYWORD for parameter in parameters.values())


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="unexpected keyword argument 'montly'"):
        leafwise.load().bill("rge-psc19/204.6", month="2010-01", montly=True)


def test_new_then_list_and_show(quick_cli):
    library = leafwise.load()
    library.new("town/7", into="books", effective=date(2025, 1, 1), timezone="America/Chicago")
    assert library.new("town/7", into="books", effective="2025-06-01").files == (Path("books/town/7/rev-1.yaml"),)

    library = leafwise.load("books")
    listing, revision = library.list("town"), library.show("town/7", date="2025-02-01", template=True)
    first, second = listing.books[0].leaves[0].revisions
    assert (first.end, second.end, revision.tenure) == (date(2025, 6, 1), None, first)
    assert [details.name for details in revision.inputs] == ["kWh"]
    assert pickle.loads(pickle.dumps(revision)) == revision
    for command, result in ("list town", listing), ("show town/7 --date 2025-02-01 --template", revision):
        assert json.loads(quick_cli(f"leafwise {command} --tariffs books --format json")[1]) == result.to_json()


@pytest.mark.parametrize("number", [-1, 1.5, "2"])
def test_new_refuses_a_number_that_is_no_revision(tmp_path, number):
    with pytest.raises(leafwise.UsageError, match="cannot number a revision"):
        leafwise.load().new("town/7", into=tmp_path, effective="2025-01-01", timezone="UTC", revision=number)
    assert list(tmp_path.iterdir()) == []


def test_import_urdb(tmp_path):
    (tmp_path / "rate.json").write_text(json.dumps(RATE))
    imported = leafwise.load().import_urdb(tmp_path / "rate.json", into=tmp_path, book="town", timezone="UTC")
    assert leafwise.load(tmp_path).bill(f"{imported.ref}@0", {"kWh_h": {"each": 1}}, month="2025-01").total == 10


def test_inspect_takes_one_location_and_a_year_as_a_number(tmp_path):
    rows = "".join(f"07/13 0{hour}:00,{zone},{price}\n" for hour in range(3) for zone, price in (("A", 10), ("B", 20)))
    (tmp_path / "a.csv").write_text(f"start,zone,$/MWh\n{rows}")
    (series,) = leafwise.load().inspect(tmp_path / "a.csv", location="B", year=2017).series
    assert (series.mean, series.start.year) == (20, 2017)


def test_a_bill_and_its_json_need_no_heavy_library():
    program = (
        "import sys, leafwise.cli.bill;"
        "inputs = 'tariffs/rge-psc19/samples/204.6.yaml';"
        "leafwise.load().bill('rge-psc19/204.6', inputs, month='2010-01').to_json();"
        "print(*{'pydantic', 'sympy', 'polars'} & sys.modules.keys())"
    )
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == ""
