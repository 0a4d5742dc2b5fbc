"""Reads a JSON file as nodes, so that numbers stay text and every value has its line and column."""

import json
import re
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate, islice
from pathlib import Path
from typing import Any

from leafwise import limits
from leafwise.books.text_files import decode, read_bytes
from leafwise.books.yaml_nodes import Mapping, Node, Scalar, Sequence, SourceFile
from leafwise.diagnostics import LeafwiseError, error, quoted

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[\]{}]|[^\s\[\]{},:"]+', re.DOTALL)
_RECORD_TO_A_LINE = re.compile(r"\{.*\}\n\{")


@dataclass(frozen=True)
class RepeatedKey:
    """Stands for the values of a key that an object gives twice. Only a record that is imported is refused for it."""

    key: str
    first: Any


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        firsts, counts = dict(reversed(pairs)), Counter(key for key, _ in pairs)
        fields |= {key: RepeatedKey(key, firsts[key]) for key, count in counts.items() if count > 1}
    return fields


# Not strict, so that text may hold the raw line breaks that come with copying from a web page.
DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object, strict=False)


def read_json(path: Path) -> Node | None:
    """The file's root node; None if its records must be read one at a time, being very many or one to a line.

    The YAML reader would refuse escapes and characters that JSON allows in text.
    """
    text = decode(read_bytes(path, limits.YAML_BYTES), str(path))
    is_crowded = next(islice(_TOKEN.finditer(text), limits.YAML_VALUES, None), None)
    if path.is_file() and (is_crowded or _RECORD_TO_A_LINE.match(text)):
        return None
    source = SourceFile(str(path), text.split("\n"))
    try:
        DECODER.decode(text)
    except json.JSONDecodeError as problem:
        cause = problem.msg.removesuffix(" at").removesuffix(" starting") if text.strip() else "the file is empty"
        message = f"this is not JSON: {cause[0].lower()}{cause[1:]}"
        span = source.span(problem.lineno - 1, problem.colno - 1)
        raise LeafwiseError(error("json-syntax", message, span, "download the rate again as JSON")) from None
    except RecursionError:
        pass  # Building the nodes refuses it, and says where.
    return _nodes(text, source)


def nodes_of(value: Any, file: str, depth: int = 0) -> Node:
    """Decoded JSON as nodes, which have a file but no line."""
    source = SourceFile(file)
    if depth > limits.YAML_DEPTH:
        message = f"the record nests values over {limits.YAML_DEPTH} deep"
        raise LeafwiseError(error("limit", message, source.span(None, 0), "download the rate again"))
    if isinstance(value, RepeatedKey):
        message, hint = f"{quoted(value.key)} is given twice", "put the record in a file of its own, and remove one"
        raise LeafwiseError(error("duplicate-key", message, source.span(None, 0), hint))
    if isinstance(value, list):
        sequence = Sequence(source, None, 0)
        sequence.items.extend(nodes_of(item, file, depth + 1) for item in value)
        return sequence
    if isinstance(value, dict):
        mapping = Mapping(source, None, 0)
        mapping.keys.update({key: Scalar(source, None, 0, key) for key in value})
        mapping.entries.update({key: nodes_of(item, file, depth + 1) for key, item in value.items()})
        return mapping
    return Scalar(source, None, 0, json.dumps(value) if isinstance(value, bool) else value or "")


def _nodes(text: str, source: SourceFile) -> Node:
    line_starts = [0, *accumulate(len(line) + 1 for line in source.lines)]
    root = Sequence(source, 0, 0)
    parents: list[Mapping | Sequence] = [root]
    key: Scalar | None = None
    for count, token in enumerate(_TOKEN.finditer(text)):
        if token[0] in ("]", "}"):
            parents.pop()
            continue
        line = bisect_right(line_starts, token.start()) - 1
        node, parent = _node(token[0], source, line, token.start() - line_starts[line]), parents[-1]
        if isinstance(parent, Sequence):
            parent.items.append(node)
        elif key:
            parent.keys[key.text] = key
            parent.entries[key.text] = node
            key = None
        elif isinstance(node, Scalar):
            if first := parent.keys.get(node.text):
                message = f"{quoted(node.text)} is given twice"
                raise LeafwiseError(
                    error("duplicate-key", message, node.span, "remove one", first.span.labelled("first here"))
                )
            key = node
        if not isinstance(node, Scalar):
            parents.append(node)
        if len(parents) > limits.YAML_DEPTH or count > limits.YAML_VALUES:
            message = f"the file has over {limits.YAML_VALUES:,} values, or nests them over {limits.YAML_DEPTH} deep"
            raise LeafwiseError(error("limit", message, node.span, "put the one record in a file of its own"))
    return root.items[0]


def _node(token: str, source: SourceFile, line: int, column: int) -> Scalar | Sequence | Mapping:
    if token in ("[", "{"):
        return Sequence(source, line, column) if token == "[" else Mapping(source, line, column)
    if token.startswith('"'):
        return Scalar(source, line, column, DECODER.decode(token), '"')
    return Scalar(source, line, column, "" if token == "null" else token)
