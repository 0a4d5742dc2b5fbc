"""No request can take more than its share."""

import asyncio
import json
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial
from http.client import HTTPConnection
from pathlib import Path

import pytest

from leafwise.api.snapshots import Snapshot
from leafwise.web import limits
from leafwise.web.pool import Pool
from leafwise.web.replies import Refusal
from leafwise.web.requests import RequestBody
from leafwise.web.routes import ROUTES
from web.town import JUNE, refusal

ROOT = Path(__file__).resolve().parents[2]


def test_a_large_body_is_refused_whether_or_not_it_declares_its_length(client, monkeypatch):
    monkeypatch.setattr(limits, "BODY_BYTES", 1000)
    for content in b" " * 1001, iter([b" " * 600] * 2):
        response = client.post("/v1/bill", content=content, headers={"Content-Type": "application/json"})
        assert refusal(response) == (413, "limit")


def test_too_many_values_are_refused_but_not_the_commas_of_an_upload(client):
    many = JUNE | {"inputs": {"kWh_h": [0] * limits.BODY_VALUES}}
    assert "holds more than" in client.post("/v1/bill", json=many).text
    commas = JUNE | {"files": {"unused.csv": {"text": '",' * limits.BODY_VALUES}}}
    assert client.post("/v1/bill", json=commas).json()["total"] == "164.00"


def test_a_body_that_never_arrives_is_given_up(client, monkeypatch):
    monkeypatch.setattr(limits, "WAIT_SECONDS", 0.05)
    with closing(HTTPConnection(client.base_url.host, client.base_url.port)) as connection:
        connection.request("POST", "/v1/bill", b"{", {"Content-Type": "application/json", "Content-Length": "2"})
        assert connection.getresponse().status == 408


def test_a_large_answer_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "ANSWER_BYTES", 10)
    reply = ROUTES[0].reply(b"{}", (), Snapshot().opened())
    assert (reply.status, json.loads(reply.body)["diagnostics"][0]["code"]) == (422, "limit")


def test_a_bug_is_told_as_one_with_its_details_kept_for_the_log(capsys):
    def read_missing_file(library: object, request: RequestBody) -> str:
        return Path("no-such-file").read_text()

    broken = replace(ROUTES[0], operation=read_missing_file)
    reply = broken.reply(b"{}", (), Snapshot().opened())
    assert (reply.status, json.loads(reply.body)["diagnostics"][0]["code"]) == (500, "internal")
    assert b"no-such-file" not in reply.body
    assert "no-such-file" in capsys.readouterr().err


def test_a_long_period_and_a_huge_number_are_refused(client):
    decades = {"leaf": "town/1", "from": "2020-01-01", "to": "2090-01-01"}
    assert refusal(client.post("/v1/bill", json=decades)) == (422, "limit")
    huge = JUNE | {"inputs": JUNE["inputs"] | {"Contract_kW": "1e999999999"}}
    assert refusal(client.post("/v1/bill", json=huge)) == (422, "limit")


def test_too_many_requests_are_told_to_come_back(client, monkeypatch):
    monkeypatch.setattr(limits, "REQUESTS", 0)
    response = client.post("/v1/bill", json=JUNE)
    assert (*refusal(response), response.headers["Retry-After"]) == (429, "busy", "1")
    assert client.get("/v1/health").is_success


def test_a_draft_that_would_work_for_minutes_is_stopped(client, monkeypatch):
    steps = "".join(f"  F{n + 1}: mean(abs(x - F{n})) / 7 + {n}\n" for n in range(1500))
    text = "leaf: 2\nrevision: 0\neffective: 2020-01-01\ninputs: {x: {per: 5 min}}\nformulas:\n  F0: 1\n" + steps
    body = {
        "leaf": "town/2",
        "names": ["F1500"],
        "from": "2020-01-01",
        "to": "2030-01-01",
        "inputs": {"x": {"each": 1}},
    }
    with monkeypatch.context() as patch:
        patch.setattr(limits, "WORK_SECONDS", 1)
        response = client.post("/v1/eval", json=body | {"drafts": {"town/2/rev-0.yaml": text}})
    assert refusal(response) == (422, "limit")
    assert "longer than" in response.text
    assert client.post("/v1/bill", json=JUNE).json()["total"] == "164.00"


def test_requests_at_once_each_get_their_own_amount(client):
    def total(kw):
        return client.post("/v1/bill", json=JUNE | {"inputs": JUNE["inputs"] | {"Contract_kW": kw}}).json()["total"]

    with ThreadPoolExecutor(16) as clients:
        assert list(clients.map(total, range(100))) == [f"{144 + 2 * kw}.00" for kw in range(100)]


def wait_for(file, _books):
    while not file.exists():
        time.sleep(0.01)
    return "slow"


def hoard(_books):
    return len(bytes(limits.WORK_BYTES))


@pytest.fixture
def in_pool(monkeypatch):
    """Run `scenario(run)`, where the workers can import this file's jobs."""
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests"), prepend=os.pathsep)
    for job in wait_for, hoard:
        monkeypatch.setattr(job, "__module__", "web.test_effort")
    monkeypatch.setitem(sys.modules, "web.test_effort", sys.modules[__name__])

    async def play(scenario):
        pool = Pool()
        try:
            await scenario(partial(pool.run, Snapshot(), seconds=100))
        finally:
            await pool.close()

    return lambda scenario: asyncio.run(play(scenario))


def test_slow_work_holds_up_no_other_until_every_worker_is_taken(in_pool, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WORKERS", 2)

    async def scenario(run):
        first = asyncio.create_task(run(partial(wait_for, tmp_path / "go")))
        await asyncio.sleep(0)
        assert await run(bool) is True
        second = asyncio.create_task(run(partial(wait_for, tmp_path / "go")))
        await asyncio.sleep(0)
        monkeypatch.setattr(limits, "WAIT_SECONDS", 0.1)
        with pytest.raises(Refusal) as refused:
            await run(bool)
        assert refused.value.reason.code == "busy"
        (tmp_path / "go").touch()
        assert [await first, await second] == ["slow", "slow"]

    in_pool(scenario)


@pytest.mark.skipif(sys.platform != "linux", reason="memory is capped on Linux only")
def test_work_that_wants_too_much_memory_is_stopped(in_pool):
    async def scenario(run):
        with pytest.raises(Refusal) as refused:
            await run(hoard)
        assert refused.value.reason.code == "limit"
        assert await run(bool) is True

    in_pool(scenario)
