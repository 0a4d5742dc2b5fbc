"""What the second release added keeps working. Add to release-2/, but never change or remove what it holds."""

import json
import shutil
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
import yaml

import leafwise
from compatibility.test_format_1 import cut_to
from leafwise.result_types import Part
from web.town import serving

FROZEN = Path(__file__).parent / "release-2"
CALLS = yaml.safe_load((FROZEN / "calls.yaml").read_text(encoding="utf-8"))


def calls_with(key):
    return pytest.mark.parametrize(
        "call", [call for call in CALLS if key in call], ids=lambda call: call["command"][:20]
    )


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    """The books are found in the current folder, and some calls write to them."""
    monkeypatch.chdir(shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True))


@calls_with("command")
def test_commands(call, quick_cli):
    status, printed = quick_cli(f"leafwise {call['command']} --format json")
    assert (status, cut_to(json.loads(printed), call["gives"])) == (call.get("status", 0), call["gives"])


def test_requests():
    with serving(FROZEN) as client:
        for call in (call for call in CALLS if "request" in call):
            request = call["request"]
            files = {name: {"text": Path(name).read_text(encoding="utf-8")} for name in request.get("uploads", ())}
            answer = client.post(request["route"], json=request["body"] | {"files": files})
            wanted = 422 if call.get("status") else 200
            assert (answer.status_code, cut_to(answer.json(), call["gives"])) == (wanted, call["gives"])


@calls_with("python")
def test_methods(call):
    method = getattr(leafwise.load(), call["python"]["method"])
    answer = method(*call["python"]["arguments"], **call["python"].get("keywords", {}))
    assert cut_to(answer.to_json(), call["gives"]) == call["gives"]


def test_python_values():
    library = leafwise.load()
    billing = library.bill("shire/1", {"kWh": 450.5}, month="2025-01")
    [part] = billing.bills[0].lines[3].parts
    assert (type(part), part.quantity, part.rate) == (Part, Fraction("150.5"), Fraction("0.3"))
    assert billing.to_polars()["amount"].sum() == billing.total == Decimal("137.18")
    assert billing.to_pandas("sections")["total"].tolist() == [Decimal("15.50"), Decimal("115.15")]
    assert library.symbolic("shire/1", "Excess").subs({"kWh": 1200}) == 200
