"""`"workbook": true`."""

import base64
import io

import pytest

from spreadsheets import named, values_of

BILL = {"leaf": "town/1", "month": "2024-06", "inputs": {"kWh_h": {"each": 2}, "Contract_kW": 10}}


def test_the_answer_has_a_workbook_only_on_request(client):
    assert "workbook" not in client.post("/v1/bill", json=BILL).json()
    answer = client.post("/v1/bill", json=BILL | {"workbook": True}).json()
    workbook = values_of(io.BytesIO(base64.b64decode(answer["workbook"])))
    assert (answer["total"], named(workbook, "Bill_total").value) == ("164.00", pytest.approx(164))


def test_eval_has_no_workbook(client):
    response = client.post("/v1/eval", json=BILL | {"names": ["Energy_Charge"], "workbook": True})
    assert response.status_code == 400
