"""The part of JSON Schema (draft 7) that the grammar's schemas use.

A test holds it to the jsonschema package, which is too slow to import and to run for every command.
"""

import json
import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

from leafwise.resources import bundled

KeyPath = tuple[str | int, ...]

_TYPES = {dict: "object", list: "array", str: "string", type(None): "null"}
_ANNOTATIONS = frozenset({"$schema", "title", "description", "examples", "patternErrorMessage", "definitions"})
_FAILS: dict[str, Callable[[Any, Any], bool]] = {
    "type": lambda value, types: _TYPES[type(value)] not in types,
    "enum": lambda value, options: value not in options,
    "pattern": lambda value, pattern: isinstance(value, str) and not re.search(pattern, value),
    "maxLength": lambda value, most: isinstance(value, str) and len(value) > most,
    "minItems": lambda value, least: isinstance(value, list) and len(value) < least,
    "maxItems": lambda value, most: isinstance(value, list) and len(value) > most,
    "required": lambda value, keys: isinstance(value, dict) and any(key not in value for key in keys),
}


class SchemaFailure(NamedTuple):
    path: KeyPath
    keyword: str
    schema: dict[str, Any]


@cache
def schema_at(reference: str) -> Any:
    """What a `$ref` or a file's name points to. Only the revision's schema has definitions."""
    file, _, pointer = reference.partition("#")
    if not pointer:
        return json.loads((bundled("grammar") / file).read_bytes())
    return schema_at("revision.schema.json")["definitions"][pointer.removeprefix("/definitions/")]


def failures(value: Any, schema: dict[str, Any], path: KeyPath = ()) -> Iterator[SchemaFailure]:
    """Where a value made of dicts, lists, text and None breaks a schema, in the order of the schema's keywords."""
    schema = schema_at(schema["$ref"]) if "$ref" in schema else schema
    for keyword, rule in schema.items():
        if keyword in _FAILS:
            if _FAILS[keyword](value, rule):
                yield SchemaFailure(path, keyword, schema)
        elif keyword == "additionalProperties" and rule is False:
            if isinstance(value, dict) and value.keys() - schema["properties"]:
                yield SchemaFailure(path, keyword, schema)
        elif keyword == "allOf":
            for part in rule:
                yield from failures(value, part, path)
        elif keyword not in _ANNOTATIONS:
            for key, part in _children(value, schema, keyword):
                yield from failures(value[key], part, (*path, key))


def _children(value: Any, schema: dict[str, Any], keyword: str) -> list[tuple[Any, dict[str, Any]]]:
    """The keys or positions in the value that a keyword governs, each with its schema."""
    rule, keys = schema[keyword], value if isinstance(value, dict) else {}
    match keyword:
        case "properties":
            return [(key, part) for key, part in rule.items() if key in keys]
        case "additionalProperties":
            return [(key, rule) for key in keys if key not in schema.get("properties", ())]
        case "items":
            return [(position, rule) for position in range(len(value))] if isinstance(value, list) else []
    raise NotImplementedError(f"the schema keyword {keyword}")
