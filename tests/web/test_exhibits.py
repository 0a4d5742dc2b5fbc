"""`/v1/revenue` and `/v1/compare`."""

from web.town import refusal

REVISIONS = {"old": "town/1@0", "new": "town/1@1"}
TABLE = "charge,quantity\nEnergy_Charge,1000\nDemand_Charge,10\n"


def test_a_proof_from_an_upload(client):
    template = client.post("/v1/revenue/template", json=REVISIONS).json()["template"]
    assert template.splitlines()[1:] == ["Energy_Charge,,,kWh,,", "Demand_Charge,,,kW-month,,"]
    request = REVISIONS | {"determinants": "class.csv", "files": {"class.csv": {"text": TABLE}}}
    total = client.post("/v1/revenue", json=request).json()["total"]
    assert (total["old"], total["new"], total["percent"]) == ("120.00", "140.00", "16.67")


def test_a_request_reads_only_uploads_and_writes_nothing(client, books):
    private = str(books / "town/private.csv")
    assert refusal(client.post("/v1/revenue", json=REVISIONS | {"determinants": private})) == (400, "usage")
    request = REVISIONS | {"determinants": "class.csv", "files": {"class.csv": {"text": TABLE}}, "write": True}
    assert refusal(client.post("/v1/revenue", json=request)) == (400, "unknown-key")
    vary = {"kWh_h": [f"{{file: {private}}}"], "Contract_kW": [1]}
    response = client.post("/v1/compare", json={"refs": ["town/1"], "month": "2024-06", "vary": vary})
    assert (response.status_code, "rows" in response.json()) == (422, False)


def test_typical_bills(client):
    request = {"refs": [*REVISIONS.values()], "month": "2024-06", "inputs": {"kWh_h": {"each": 1}}}
    rows = client.post("/v1/compare", json=request | {"vary": {"Contract_kW": [0.5, "10"]}}).json()["rows"]
    assert [[bill["total"] for bill in row["bills"]] for row in rows] == [["73.00", "87.40"], ["92.00", "106.40"]]
