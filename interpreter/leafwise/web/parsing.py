"""Reading a request's JSON, with no number passing through a float."""

import json
import re
from decimal import Decimal
from typing import NoReturn, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, UsageError, error, quoted, suggestion
from leafwise.web import limits
from leafwise.web.requests import RequestBody, Upload

BodyT = TypeVar("BodyT", bound=RequestBody)
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"')
_EXPECTED = {
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "list_type": "a list",
    "too_short": "a list that is not empty",
    "dict_type": "an object",
    "model_type": "an object",
}


def read_body(model: type[BodyT], data: bytes) -> BodyT:
    try:
        return model.model_validate(_parsed(data))
    except ValidationError as problem:
        raise UsageError(*(_in_plain_words(model, fault) for fault in problem.errors()[:20])) from None


def _parsed(data: bytes) -> object:
    try:
        text = data.decode("utf-8-sig")
        _check_count(text)
        value = json.loads(
            text, parse_float=Decimal, parse_int=Decimal, parse_constant=_no_constant, object_pairs_hook=_object
        )
        if re.search(r"\\u[dD]", text):
            # Half of a surrogate pair is no character, and cannot be encoded.
            json.dumps(value, ensure_ascii=False, default=str).encode()
    except json.JSONDecodeError as problem:
        cause = problem.msg.lower().removesuffix(" at")
        _malformed(cause, "send one JSON object", Span("request", problem.lineno, problem.colno))
    except UnicodeError:
        _malformed("it holds something that is not a character", "send it as UTF-8")
    except RecursionError:
        _malformed("it is nested too deep", "look for brackets that are never closed")
    except ArithmeticError:
        _malformed("a number has too large an exponent", "check the numbers")
    return value


def _check_count(text: str) -> None:
    """By the commas outside strings, which is far quicker than reading the values."""
    if text.count(",") >= limits.BODY_VALUES and _STRING.sub("", text).count(",") >= limits.BODY_VALUES:
        message = f"the request holds more than {limits.BODY_VALUES:,} values"
        raise LeafwiseError(error("limit", message, hint="upload long series as files"))


def _malformed(cause: str, hint: str, span: Span | None = None) -> NoReturn:
    raise UsageError(error("json-syntax", f"the request is not JSON: {cause}", span, hint)) from None


def _no_constant(text: str) -> NoReturn:
    _malformed(f"{text} is not a number", "write null for a missing reading")


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members: dict[str, object] = {}
    for key, value in pairs:
        if key in members:
            raise UsageError(error("duplicate-key", f"{quoted(key)} is given twice", hint="remove one of them"))
        members[key] = value
    return members


def _in_plain_words(model: type[RequestBody], fault: ErrorDetails) -> Diagnostic:
    path = [str(part) for part in fault["loc"]]
    span = Span(".".join(path)[:200] or "request")
    if fault["type"] == "extra_forbidden":
        fields = (Upload if len(path) > 1 else model).model_fields
        hint = suggestion(path[-1], (field.alias or name for name, field in fields.items()), "keys")
        return error("unknown-key", f"{quoted(path[-1])} is not a key here", span, hint)
    if fault["type"] == "missing":
        return error("missing-key", f"the request has no {quoted(path[-1])}", span, "add it")
    hint = f"write {_EXPECTED.get(fault['type'], 'it as /v1/openapi.json says')}"
    return error("bad-value", f"{quoted(span.file)} holds the wrong sort of value", span, hint)
