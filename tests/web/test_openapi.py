"""The OpenAPI document and the manual tell the truth."""

import json
import re
import subprocess
import sys
from pathlib import Path

import jsonschema

from web.town import JUNE

MANUAL = Path(__file__).resolve().parents[2] / "docs/http-api.md"


def conforms(document, content, value):
    jsonschema.validate(value, content["application/json"]["schema"] | {"components": document["components"]})
    return True


def test_every_example_works_and_has_the_shape_that_is_promised(client):
    document, totals = client.get("/v1/openapi.json").json(), {}
    posts = {path: item["post"] for path, item in document["paths"].items() if "post" in item}
    assert len(posts) == 9
    for path, operation in posts.items():
        content = operation["requestBody"]["content"]
        for name, example in content["application/json"]["examples"].items():
            response = client.post(path, json=example["value"])
            assert response.status_code == 200, response.text
            assert conforms(document, content, example["value"])
            assert conforms(document, operation["responses"]["200"]["content"], response.json())
            totals |= {name: response.json()["total"]} if path == "/v1/bill" else {}
    # 500, 48 and 60 kWh at 8 cents.
    assert totals == {"month": "40.00", "inline": "3.84", "upload": "4.80"}


def test_real_answers_have_the_shapes_that_are_promised(client):
    document = client.get("/v1/openapi.json").json()
    leaves = client.get("/v1/books").json()["books"][0]["leaves"]
    answers = [
        ("/v1/health", client.get("/v1/health")),
        ("/v1/books", client.get("/v1/books")),
        *(("/v1/books/{book}/{leaf}", client.get(f"/v1/books/{leaf['revisions'][0]['ref']}")) for leaf in leaves),
        ("/v1/eval", client.post("/v1/eval", json=JUNE | {"names": ["kWh_h", "Demand_Charge"], "explain": True})),
        ("/v1/diff", client.post("/v1/diff", json={"old": "rge-psc19/204.6@0", "new": "rge-psc19/204.6@1"})),
    ]
    for path, response in answers:
        (operation,) = document["paths"][path].values()
        assert conforms(document, operation["responses"]["200"]["content"], response.json())


def test_a_schema_has_its_results_keys_and_descriptions(client):
    schemas = client.get("/v1/openapi.json").json()["components"]["schemas"]
    assert {"Book", "Leaf", "Tenure", "Revision", "Input", "Inputs", "Formula", "Charge", "Use", "Table"} < set(schemas)
    assert list(schemas["Value"]["properties"]) == ["value", "exact", "unit", "revision", "per", "elements", "working"]
    assert schemas["Value"]["required"] == ["value", "exact", "unit", "revision"]
    assert schemas["Line"]["properties"]["end"]["description"] == "The first day that is not covered."
    assert schemas["Working"]["properties"]["substituted"]["description"] == "The formula with the values put in."
    (finding,) = client.post("/v1/bill", json={}).json()["diagnostics"]
    assert set(finding) == set(schemas["Diagnostic"]["properties"])


def test_the_manual_lists_the_routes_and_its_requests_work(client):
    text, paths = MANUAL.read_text(encoding="utf-8"), client.get("/v1/openapi.json").json()["paths"]
    routes = {f"{method.upper()} {path}" for path, item in paths.items() for method in item}
    assert set(re.findall(r"^\| `([A-Z]+ /\S+)`", text, re.MULTILINE)) == routes | {"GET /v1/openapi.json"}
    requests = re.findall(r"curl \S+(/v1/\w+) --json '(.*?)'\n```\n\n```json\n(.*?)```", text, re.DOTALL)
    assert len(requests) == text.count("--json '") > 0
    for path, body, shown in requests:
        answer = client.post(path, content=body, headers={"Content-Type": "application/json"}).json()
        assert json.loads(shown).items() <= answer.items()


def test_schemathesis_finds_no_server_error(client, tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    command = [Path(sys.executable).with_name("schemathesis"), "run", client.base_url.join("/v1/openapi.json")]
    options = ["--checks", checks, "--phases", "examples,fuzzing", "--max-examples", 15, "--seed", 1]
    options += ["--suppress-health-check", "all", "--no-color"]
    done = subprocess.run(list(map(str, command + options)), cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
