"""Pydantic models of the results' JSON, derived from their dataclasses. They serve only the OpenAPI document."""

import ast
import inspect
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from operator import or_
from pathlib import Path
from types import GenericAlias, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel, Field, create_model

from leafwise.diagnostics import Diagnostic, Severity
from leafwise.results.json_forms import Result, json_fields, rule_of

_PLACE = create_model(
    "Place",
    message=(str, ...),
    file=(
        str | None,
        Field(description="A tariff file, an uploaded file, or a key of the request such as `inputs.kWh_h`."),
    ),
    line=(int | None, ...),
    column=(int | None, ...),
)
_DIAGNOSTIC = create_model(
    "Diagnostic",
    __base__=_PLACE,
    severity=(Severity, ...),
    code=(str, Field(description="Stable between releases, as the wording is not.")),
    hint=(str | None, ...),
    related=(list[_PLACE], ...),  # type: ignore[valid-type]
)
_JSON_TYPES: dict[object, object] = {Decimal: str, Fraction: str, Path: str, Diagnostic: _DIAGNOSTIC}
_models: dict[type[Result], type[BaseModel]] = {}


def model_of(result_type: type[Result]) -> type[BaseModel]:
    """The model, under the name that its schema has in the API: `BookDetails` is `Book` there."""
    if result_type not in _models:
        name = "Inputs" if result_type.__name__ == "InputList" else result_type.__name__.removesuffix("Details")
        description = ast.get_docstring(_source_of(result_type))
        _models[result_type] = create_model(name, __doc__=description, **_model_fields(result_type))
    return _models[result_type]


def _model_fields(result_type: type) -> dict[str, Any]:
    descriptions, model_fields = _field_docstrings(result_type), {}
    for name, annotation, rule in json_fields(result_type):
        if rule.convert:
            annotation = get_type_hints(rule.convert)["return"]
        if rule.inline:
            model_fields.update(_model_fields(annotation if rule.convert else get_args(annotation)[0]))
            continue
        settings: dict[str, Any] = {}
        if name in descriptions:
            settings["description"] = descriptions[name]
        if rule.only_with:
            settings["default_factory"] = list  # Marks the key as optional, with no default shown.
        model_fields[name] = _json_type(annotation), Field(**settings)
    return model_fields


def _json_type(annotation: Any) -> Any:
    """The type of what `json_form` makes of a value of this type."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        rule = rule_of(annotation)
        return Annotated[_json_type(arguments[0]), Field(description=rule.description, pattern=rule.pattern)]
    if origin in (Union, UnionType):
        return reduce(or_, map(_json_type, arguments))
    if origin is tuple:
        return GenericAlias(list, _json_type(arguments[0]))
    if origin is dict:
        return GenericAlias(dict, (str, _json_type(arguments[1])))
    if isinstance(annotation, type) and issubclass(annotation, Result):
        return model_of(annotation)
    return _JSON_TYPES.get(annotation, annotation)


def _field_docstrings(result_type: type) -> dict[str, str]:
    """The string under each field, which Python does not keep."""
    docstrings = {}
    for statements in pairwise(_source_of(result_type).body):
        match statements:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                docstrings[name] = inspect.cleandoc(text)
    return docstrings


def _source_of(result_type: type) -> ast.ClassDef:
    (definition,) = ast.parse(inspect.getsource(result_type)).body
    assert isinstance(definition, ast.ClassDef)
    return definition
