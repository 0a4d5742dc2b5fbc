"""What was released keeps working. Add to format-1/ and surface.txt, but never change or remove what they hold."""

import dataclasses
import inspect
import json
import shutil
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
import typer
import yaml

import leafwise
from leafwise import result_types
from leafwise.cli.app import build
from leafwise.compiler.aggregates import AGGREGATES
from leafwise.compiler.bill_facts import BILL_FACTS
from leafwise.compiler.functions import FUNCTIONS
from leafwise.compiler.translator import FORMS
from leafwise.readers.binding_keys import KEYS
from leafwise.values.currencies import _CODES_BY_SIGN, _NAMED_UNITS, CURRENCIES
from leafwise.values.units import unit_names
from leafwise.web.routes import ROUTES
from web.town import serving

HERE = Path(__file__).parent
FROZEN = HERE / "format-1"
CALLS = yaml.safe_load((FROZEN / "calls.yaml").read_text(encoding="utf-8"))


def cut_to(answer, wanted):
    """The answer without the fields that later releases have added."""
    if isinstance(answer, dict) and isinstance(wanted, dict):
        return {key: cut_to(value, wanted[key]) for key, value in answer.items() if key in wanted}
    if isinstance(answer, list) and isinstance(wanted, list) and len(answer) == len(wanted):
        return list(map(cut_to, answer, wanted))
    return answer


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call["command"][:20])
def test_commands(call, quick_cli, tmp_path):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    status, printed = quick_cli(f"leafwise {call['command']} --tariffs town --format json")
    assert (status, cut_to(json.loads(printed), call["gives"])) == (call.get("status", 0), call["gives"])


def test_requests():
    with serving(FROZEN / "town") as client:
        for call in (call for call in CALLS if "request" in call):
            answer = client.post(call["request"]["route"], json=call["request"]["body"])
            wanted = 422 if call.get("status") else 200
            assert (answer.status_code, cut_to(answer.json(), call["gives"])) == (wanted, call["gives"])


def test_python():
    library = leafwise.load(FROZEN)
    inputs = {"kWh_h": [1.0] * 744}
    billing = library.bill("town/1", inputs, start="2024-07-01", through="2024-07-31", monthly=True, explain=True)
    assert (billing.total, billing.bills[0].lines[0].amount) == (Decimal("147.72"), Decimal("106.88"))
    assert library.evaluate("town/3", ["Price"], FROZEN / "inputs.yaml", date="2024-07-01").values[
        "Price"
    ].exact == Fraction(81, 4)
    assert library.check(FROZEN, strict=True).passed
    assert library.diff("town/1@0", "town/1@2").to_json()["new"] == "town/1@2"
    assert library.batch("town/1", inputs, customers=FROZEN / "customers.csv", month="2024-07").total == Decimal(
        "358.44"
    )
    impact = library.impact(
        "town/2", "town/2", {"Taxable": 100}, new_inputs={"Taxable": 200}, customers=["A"], month="2024-07"
    )
    assert (impact.revenue.change, impact.pay_more) == (5, 1)
    with pytest.raises(leafwise.LeafwiseError) as caught:
        library.bill("town/2", month="2024-07")
    assert [(found.code, found.span.line) for found in caught.value.diagnostics] == [("missing-input", 5)]


def public_names(result_type):
    """Its fields, properties and methods."""
    names = [*(field.name for field in dataclasses.fields(result_type)), *dir(result_type)]
    return [name for name in dict.fromkeys(names) if not name.startswith("_")]


def surface():
    """One line for each command, Python name and part of the language, with the words that go with it."""
    for name, command in typer.main.get_command(build([])).commands.items():
        flags = (flag for option in command.params for flag in (*option.opts, *option.secondary_opts))
        yield f"command {name}", [flag for flag in flags if flag.startswith("--")]
    for name in leafwise.__all__:
        public = getattr(leafwise, name)
        fields = [field.name for field in dataclasses.fields(public)] if dataclasses.is_dataclass(public) else []
        yield f"python {name}", [each for each in fields if not each.startswith("_")]
    for name, method in inspect.getmembers(leafwise.Library, inspect.isfunction):
        if not name.startswith("_"):
            yield f"method {name}", list(inspect.signature(method).parameters)[1:]
    yield "functions", [*(name for name, each in FUNCTIONS.items() if each.signature), *AGGREGATES, *FORMS, *BILL_FACTS]
    yield "units", unit_names()
    for name in result_types.__all__:
        yield f"type {name}", public_names(getattr(result_types, name))
    for name in leafwise.__all__:
        if dataclasses.is_dataclass(public := getattr(leafwise, name)):
            yield f"type {name}", public_names(public)
    for route in (route for route in ROUTES if route.path.startswith("/v1/")):
        fields = route.request_type.model_fields.items() if route.method == "POST" else ()
        yield f"route {route.method} {route.path}", [*route.query, *(field.alias or key for key, field in fields)]
    yield "binding keys", KEYS
    yield "currencies", list(CURRENCIES)
    yield "money units", [word for spellings, _, _ in _NAMED_UNITS for word in spellings.split()] + list(_CODES_BY_SIGN)
    page = (HERE.parents[1] / "docs" / "diagnostics.md").read_text(encoding="utf-8")
    yield "codes", [line.split("`")[1] for line in page.splitlines() if line.startswith("| `")]


def test_nothing_released_has_gone():
    present = {f"{subject}: {word}" for subject, words in surface() for word in ("", *words)}
    lines = (line.partition(":") for line in (HERE / "surface.txt").read_text(encoding="utf-8").splitlines())
    assert {f"{subject}: {word}" for subject, _, words in lines for word in ("", *words.split())} - present == set()


def test_released_fields_keep_their_places():
    released = {}
    for line in (HERE / "surface.txt").read_text(encoding="utf-8").splitlines():
        subject, _, words = line.partition(":")
        if subject.startswith("python ") and words:
            released.setdefault(subject.removeprefix("python "), []).extend(words.split())
    for name, fields in released.items():
        parameters = inspect.signature(getattr(leafwise, name)).parameters
        assert [field for field in parameters if field in fields] == [field for field in fields if field in parameters]
