"""The OpenAPI document. Bodies are read in the workers and not by FastAPI, so it is built from the table of routes."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from leafwise import __version__
from leafwise.results.json_forms import Result
from leafwise.web.replies import Answer, Health
from leafwise.web.requests import WorkbookRequest
from leafwise.web.routes import ROUTES, Route
from leafwise.web.schemas import model_of

DOCUMENT_PATH = "/v1/openapi.json"
HEALTH_PATH = "/v1/health"

_SCHEMAS = "#/components/schemas/"
_WORKBOOK = {"type": "string", "contentEncoding": "base64", "description": "An xlsx file, if it was asked for."}

# The examples bring their own made-up book, so that they work whatever the server holds.
_BOOK = "title: A made-up town\ntimezone: America/New_York\n"
_REVISION = """\
leaf: 1
{heading}
inputs:
  kWh_h: {{unit: kWh, per: hour}}
formulas:
  Energy_Charge: sum(kWh_h) * {price} cents/kWh
charges: [Energy_Charge]
"""
_DRAFTS = {
    "drafts": {
        "town/book.yaml": _BOOK,
        "town/1/rev-0.yaml": _REVISION.format(heading="revision: 0\neffective: 2024-01-01", price=8),
        "town/1/rev-1.yaml": _REVISION.format(heading="revision: 1\nsupersedes: 0\neffective: 2025-01-01", price=9),
    }
}
_ONE_DAY = {"leaf": "town/1", "from": "2024-06-03", "through": "2024-06-03"}
_TWO_REVISIONS = {"old": "town/1@0", "new": "town/1@1"}
_METER_FILE = "start,kWh\n" + "".join(f"2024-06-03 {hour:02}:00,2.5\n" for hour in range(24))
_EXAMPLES: dict[str, dict[str, dict[str, Any]]] = {
    "inputs": {"month": {"leaf": "town/1", "month": "2024-06"}},
    "bill": {
        "month": {"leaf": "town/1", "month": "2024-06", "inputs": {"kWh_h": {"total": 500}}, "explain": True},
        "inline": _ONE_DAY | {"inputs": {"kWh_h": {"start": "2024-06-03T00:00", "every": "1 h", "values": [2] * 24}}},
        "upload": _ONE_DAY
        | {"inputs": {"kWh_h": {"file": "usage.csv"}}, "files": {"usage.csv": {"text": _METER_FILE}}},
    },
    "evaluate": {
        "day": {"leaf": "town/1", "names": ["Energy_Charge"], "date": "2024-06-03", "inputs": {"kWh_h": {"each": 2}}}
    },
    "audit": {
        "upload": {
            "leaf": "town/1",
            "bills": "bills.csv",
            "files": {"bills.csv": {"text": "start,end,kWh_h,billed\n2024-06-03,2024-07-02,{total: 500},40.00\n"}},
        }
    },
    "revenue": {
        "upload": _TWO_REVISIONS
        | {"determinants": "class.csv", "files": {"class.csv": {"text": "charge,quantity\nEnergy_Charge,6000000\n"}}}
    },
    "determinants_template": {"revisions": _TWO_REVISIONS},
    "compare": {
        "month": {"refs": list(_TWO_REVISIONS.values()), "month": "2024-06", "inputs": {"kWh_h": {"total": 500}}}
    },
    "check": {"drafts": {"strict": True}},
    "diff": {
        "revisions": _TWO_REVISIONS,
        "dollars": _TWO_REVISIONS | {"month": "2024-06", "inputs": {"kWh_h": {"total": 500}}},
    },
}
_PARAMETERS: dict[str, dict[str, Any]] = {
    "book": {"in": "path", "required": True, "schema": {"type": "string"}},
    "leaf": {"in": "path", "required": True, "schema": {"type": "string"}, "description": "`LEAF` or `LEAF@REVISION`."},
    "date": {"in": "query", "schema": {"type": "string", "format": "date"}},
}


def document() -> dict[str, Any]:
    public = [route for route in ROUTES if route.summary]
    models = [model_of(result_type) for result_type in (Answer, Health, *(route.result_type for route in public))]
    models += (route.request_type for route in public if route.method == "POST")
    _, schemas = models_json_schema([(model, "validation") for model in models], ref_template=_SCHEMAS + "{model}")
    for route in public:
        if issubclass(route.request_type, WorkbookRequest):
            schemas["$defs"][model_of(route.result_type).__name__]["properties"]["workbook"] = _WORKBOOK
    health = {"operationId": "health", "summary": "Whether every book is sound", **_responses(Health)}
    return {
        "openapi": "3.1.0",
        "info": {"title": "Leafwise", "version": __version__, "description": "Utility tariffs, exact to the cent."},
        "paths": {HEALTH_PATH: {"get": health}}
        | {route.path: {route.method.lower(): _operation(route)} for route in public},
        "components": {"schemas": schemas["$defs"], "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
        "security": [{}, {"token": []}],
    }


def _operation(route: Route[Any]) -> dict[str, Any]:
    operation = {"operationId": route.name, "summary": route.summary, **_responses(route.result_type)}
    if route.method == "POST":
        examples = {name: {"value": body | _DRAFTS} for name, body in _EXAMPLES[route.name].items()}
        return operation | {"requestBody": {"required": True, **_content(route.request_type, examples=examples)}}
    names = (name for name in _PARAMETERS if f"{{{name}}}" in route.path or name in route.query)
    return operation | {"parameters": [{"name": name, **_PARAMETERS[name]} for name in names]}


def _responses(result_type: type[Result]) -> dict[str, Any]:
    refusal = {"description": "The request, an input or a tariff is at fault.", **_content(model_of(Answer))}
    return {"responses": {"200": {"description": "The answer.", **_content(model_of(result_type))}, "4XX": refusal}}


def _content(model: type[BaseModel], **more: object) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": {"$ref": _SCHEMAS + model.__name__}, **more}}}
