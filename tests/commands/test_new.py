import json
import re
import shutil
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator
from referencing import Registry, Resource

import leafwise
from leafwise.readers.binding_keys import KEYS
from made_up import write_book

ROOT = Path(__file__).parents[2]
OLD = """\
# Typed from the March filing.
leaf: 160.10
revision: 3   # as stamped
effective: 2020-01-01
cancelled: unknown
order: >
  Case 1,

  and Case 2
corrections:
- {date: 2020-02-01, reason: A slip.}
inputs:
  a: {was: b, unit: kW}   # kept
  c: {unit: kW, was: d}
formulas:
  x:
    was: y
    formula: a + c
"""
NEW = """\
# yaml-language-server: $schema=../.schemas/revision.schema.json
# Typed from the March filing.
leaf: 160.10
revision: 4   # as stamped
supersedes: 3
effective: 2025-01-01
inputs:
  a: {unit: kW}   # kept
  c: {unit: kW}
formulas:
  x:
    formula: a + c
"""


def test_a_revision_keeps_its_predecessors_comments_but_not_its_filing(quick_cli, tmp_path):
    town = write_book(tmp_path / "town", OLD)
    assert quick_cli("leafwise new town/160.10 --effective 2025-01-01")[0] == 0
    assert [(town / f"160.10/rev-{n}.yaml").read_text() for n in (3, 4)] == [OLD, NEW]


@pytest.mark.parametrize(
    "flags", ["--effective 2019-01-01", "--effective 2020-01-01", "--effective 2025-01-01 --revision 3"]
)
def test_nothing_is_written_out_of_order(quick_cli, tmp_path, flags):
    town = write_book(tmp_path / "town", OLD)
    assert quick_cli(f"leafwise new town/160.10 {flags}")[0] == 1
    assert {file.name: file.read_text() for file in (town / "160.10").iterdir()} == {"rev-3.yaml": OLD}


def test_a_new_book_passes_strictly_and_bills(quick_cli):
    quick_cli("leafwise new town/7 --tariffs books --effective 2025-01-01 --timezone=-05:00 --title 'A: \"town\"'")
    quick_cli("leafwise new books/town/8 --effective 2025-01-01")
    assert quick_cli("leafwise check books --strict")[0] == 0
    assert "$18.00" in quick_cli("leafwise bill town/8 --tariffs books --month 2025-01 --set kWh=100")[1]


class EditorLoader(yaml.SafeLoader):
    """As the language server reads YAML 1.2: dates and `yes` are text."""


EditorLoader.add_constructor("tag:yaml.org,2002:timestamp", EditorLoader.construct_scalar)


def test_each_file_fits_the_schema_that_its_first_line_names(quick_cli, tmp_path):
    quick_cli("leafwise new town/7 --effective 2025-01-01 --timezone UTC")
    for file in [*tmp_path.glob("town/**/*.yaml"), *ROOT.glob("tariffs/**/*.yaml")]:
        schema = file.parent / re.match(r"# yaml-language-server: \$schema=(\S+)", file.read_text(encoding="utf-8"))[1]
        beside = {each.name: json.loads(each.read_text()) for each in schema.parent.glob("*.schema.json")}
        Draft7Validator.check_schema(beside[schema.name])
        registry = Registry().with_resources((name, Resource.from_contents(each)) for name, each in beside.items())
        Draft7Validator(beside[schema.name], registry=registry).validate(yaml.load(file.read_bytes(), EditorLoader))


def test_the_inputs_schema_offers_every_key_that_a_series_takes():
    schema = json.loads((ROOT / "grammar" / "inputs.schema.json").read_text())
    assert set(schema["definitions"]["value"]["properties"]) == {*KEYS, "file", "start", "values", "each", "total"}


def test_a_revision_in_a_copied_book_points_at_a_schema_that_offers_units(quick_cli, tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "tariffs/rge-psc19", tmp_path / "mine")
    assert quick_cli("leafwise new mine/204.6 --effective 2030-01-01")[0] == 0
    [path] = re.findall(r"\$schema=(.*)", (tmp_path / "mine/204.6/rev-2.yaml").read_text())
    offered = re.findall(r'"(unit|per)": {[^{]*"examples": (\[[^]]*\])', (tmp_path / "mine/204.6" / path).read_text())
    assert {key for key, _ in offered} == {"unit", "per"}
    choices = {(key, choice) for key, listed in offered for choice in json.loads(listed)}
    inputs = {f"x{at}": {key: choice} for at, (key, choice) in enumerate(choices)}
    report = leafwise.load().check(write_book(tmp_path / "town", f"inputs: {json.dumps(inputs)}"))
    assert report.passed
