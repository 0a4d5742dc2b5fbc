"""The inspect command, on made-up files."""

import json

import pytest
import typer
import yaml
from typer.testing import CliRunner

import leafwise
from leafwise.cli.inspect import inspect as command
from leafwise.cli.option_groups import with_groups
from readers.made_up import AUTUMN, JULY, Read, csv_text, hourly

FLAWED = """start,kW
2017-07-13 00:00,4
2017-07-13 00:15,8
2017-07-13 00:15,8
2017-07-13 00:45,
2017-07-13 01:00,1
2017-07-13 01:00,2
2017-07-13 01:15,2
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = typer.Typer()
    app.command()(with_groups(command))

    def run(text, *flags):
        (tmp_path / "a.csv").write_text(text)
        return CliRunner().invoke(app, ["a.csv", *flags], catch_exceptions=False)

    return run


def test_json(run):
    answer = json.loads(run(FLAWED, "--timezone", "-05:00", "--format", "json").stdout)
    expected = {
        "name": "kW",
        "unit": "kWh",
        "step": "15 min",
        "intervals": 3,
        "start": "2017-07-13T00:00:00-05:00",
        "end": "2017-07-13T01:30:00-05:00",
        "total": "3.5",
        "peak": "8",
        "peak_at": "2017-07-13T00:15:00-05:00",
        "gaps": [["2017-07-13T00:30:00-05:00", "2017-07-13T01:00:00-05:00"]],
        "duplicates": 1,
        "conflicts": 2,
        "binding": '{file: a.csv, timezone: "-05:00"}',
    }
    assert {key: answer["series"][0][key] for key in expected} == expected
    assert [(d["code"], d["line"]) for d in answer["diagnostics"]] == [("missing-data", 5), ("conflicting-data", 6)]


def test_text(run):
    lines = [" ".join(line.split()) for line in run(FLAWED).stdout.splitlines()]
    assert {"Total 3.5 kWh", "Peak 8 kW at 2017-07-13 00:15", "Gap 2017-07-13 00:30 to 2017-07-13 01:00"} <= set(lines)
    many = csv_text("start,zone,$/MWh", lambda r: "\n".join(f"{r.start},Z{n},{n}" for n in range(9)))
    assert "Binding for the first: {file: a.csv, location: Z0}" in run(many).stdout


def test_exit_statuses(run):
    assert (run("").exit_code, run(FLAWED, "--stamps", "middle").exit_code) == (1, 2)


def test_with_no_zone_a_repeated_hour_is_not_a_duplicate(tmp_path):
    (tmp_path / "a.csv").write_text(csv_text("start,kWh", lambda r: f"{r.start:%F %H:%M},{r.text}", AUTUMN))
    (one,) = leafwise.load().inspect(tmp_path / "a.csv").series
    assert (one.intervals, one.total, one.conflicts, one.start.tzinfo) == (241, sum(hourly(AUTUMN)), 0, None)


def test_each_binding_reads_its_series(tmp_path):
    text = csv_text('start,meter,"In: kWh, net",Out [kWh]', lambda r: f"{r.start},010,{r.text},1\n{r.start},#2,2,3")
    (tmp_path / "a, b.csv").write_text(text)
    found = leafwise.load().inspect(tmp_path / "a, b.csv")
    totals = [sum(Read(yaml.load(one.binding, yaml.BaseLoader), tmp_path).values) for one in found.series]
    assert totals == [one.total for one in found.series] == [sum(hourly(JULY)), 72, 144, 216]


def test_open_questions_are_left_for_the_user_to_answer(run):
    done = run(csv_text("HE (EST),Usage", lambda r: f"{r.start:%F %H:%M},{r.text}"))
    assert "{file: a.csv, stamps: ..., timezone: ..., unit: ...}" in done.stdout
