"""`/v1/audit`."""

import base64
import io

import polars as pl

from web.town import meter_file, refusal

HEAD = "start,end,Contract_kW,billed\n"


def request(table, **more):
    files = {"bills": table if isinstance(table, dict) else {"text": table}, "june.csv": {"text": meter_file(2)}}
    return {"leaf": "town/1", "bills": "bills", "files": files, "inputs": {"kWh_h": {"file": "june.csv"}}} | more


def test_a_difference_is_a_failed_check_with_its_answer(client):
    table = HEAD + "2024-06-01,2024-07-01,10,192.80\n"
    response = client.post("/v1/audit", json=request(table))
    (bill,) = response.json()["bills"]
    assert (response.status_code, bill["difference"], bill["explanations"][0]["ref"]) == (422, "28.80", "town/1@1")
    for within in 28.8, "28.80":
        assert client.post("/v1/audit", json=request(table, within=within)).status_code == 200


def test_a_workbook(client):
    workbook = io.BytesIO()
    pl.read_csv(f"{HEAD}2024-06-01,2024-07-01,10,164\n".encode(), try_parse_dates=True).write_excel(workbook)
    response = client.post("/v1/audit", json=request({"base64": base64.b64encode(workbook.getvalue()).decode()}))
    assert (response.status_code, response.json()["bills"][0]["computed"]) == (200, "164.00")


def test_only_uploads_are_read(client, books):
    private = books / "town/private.csv"
    assert refusal(client.post("/v1/audit", json=request("", bills=str(private)))) == (400, "usage")
    table = f"start,end,Contract_kW,kWh_h,billed\n2024-06-01,2024-07-01,10,{{file: {private}}},1\n"
    response = client.post("/v1/audit", json=request(table))
    assert (response.status_code, "bills" in response.json()) == (422, False)


def test_one_upload_of_readings_is_not_mixed_between_customers(client):
    rows = [f"{name},{row}" for name, kwh in [("A", 2), ("B", 3)] for row in meter_file(kwh).split("\n")[1:-1]]
    body = request(f"customer,{HEAD}A,2024-06-01,2024-07-01,10,164\nB,2024-06-01,2024-07-01,10,236\n")
    body["files"]["june.csv"] = {"text": "\n".join(["customer,start,kWh", *rows])}
    response = client.post("/v1/audit", json=body)
    assert (response.status_code, "bills" in response.json()) == (422, False)
