"""Checking a file's keys against its JSON Schema, and saying what is wrong without the schema's jargon."""

from collections.abc import Iterator
from typing import Literal

from leafwise.books.schema_checks import SchemaFailure, failures, schema_at
from leafwise.books.yaml_nodes import Mapping, Node, Scalar, Sequence
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, quoted, suggestion

FORMAT = 1
"""The newest version of the file formats that this release reads."""

_SHAPES = {"string": "a single value", "array": "a list, as in [a, b]", "object": "keys and values, as in {key: value}"}


def check_format(root: Mapping) -> None:
    version = root.text("format") or "1"
    if version != str(FORMAT):
        message = f"this file is in format {quoted(version)}, and this release of Leafwise reads format {FORMAT}"
        hint = "upgrade Leafwise" if version.isdigit() and version != "0" else f"write format: {FORMAT}"
        raise LeafwiseError(error("unknown-format", message, root.entries["format"].span, hint))


def violations(root: Node, kind: Literal["book", "revision"]) -> list[tuple[tuple[str | int, ...], Diagnostic]]:
    """Each finding, with the keys that lead to the part of the file that it makes unusable."""
    if isinstance(root, Mapping):
        check_format(root)
    schema = schema_at(f"{kind}.schema.json")
    return [finding for failure in failures(_plain(root), schema) for finding in _findings(failure, root)]


def _plain(node: Node) -> object:
    if isinstance(node, Mapping):
        return {key: _plain(value) for key, value in node.entries.items()}
    if isinstance(node, Sequence):
        return [_plain(item) for item in node.items]
    return (node.text.strip() or None) if isinstance(node, Scalar) else None


def _follow(root: Node, path: tuple[str | int, ...]) -> tuple[Node, Span, str]:
    """The node at the end of a path, with the place and the name by which a message points to it."""
    node, place, name = root, root.span, "the file"
    for step in path:
        if isinstance(node, Mapping):
            place, name = node.keys[str(step)].span, str(step)
            node = node.entries[name]
        elif isinstance(node, Sequence):
            node = node.items[int(step)]
            place, name = node.span, f"an entry of {name}"
    return node, place, name


def _findings(failure: SchemaFailure, root: Node) -> Iterator[tuple[tuple[str | int, ...], Diagnostic]]:
    path, keyword, schema = failure
    node, place, name = _follow(root, path)
    given = f", not {quoted(node.text)}" if isinstance(node, Scalar) and node.text else ""
    if isinstance(node, Mapping) and keyword == "additionalProperties":
        for key in (key for key in node.entries if key not in schema["properties"]):
            hint = suggestion(key, schema["properties"], "keys")
            if _plain(node.entries[key]) is None and node.keys[key].line == node.line and len(node.keys) > 1:
                hint = "inside { }, a comma ends a value: put the value in quotes, or several values in [ ]"
            yield (*path, key), error("unknown-key", f"{quoted(key)} is not a key of {name}", node.keys[key].span, hint)
    elif isinstance(node, Mapping) and keyword == "required":
        for key in (key for key in schema["required"] if key not in node.entries):
            hint = f"add `{key}:` {schema['properties'][key]['description']}"
            yield (*path, key), error("missing-key", f"{name} has no `{key}`", place, hint)
    else:
        if "enum" in schema:
            expected = listed([option for option in schema["enum"] if isinstance(option, str)], "or")
        else:
            shapes = (words for shape, words in _SHAPES.items() if shape in schema.get("type", ()))
            expected = schema.get("patternErrorMessage") or " or ".join(shapes)
        hint = schema.get("description", "see the reference for this key")
        if not isinstance(node, Scalar) and "string" in schema.get("type", ()):
            hint = "put text in quotes if it starts with a bracket, or holds a colon and a space"
        span = node.span if given else place
        yield path, error("bad-value", f"{name} must be {expected}{given}", span, hint)
