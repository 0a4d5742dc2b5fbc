"""Reads a JSON file as nodes, so that numbers stay text and every value has its line and column."""

import json
import re
from bisect import bisect_right
from itertools import accumulate
from pathlib import Path

from leafwise import limits
from leafwise.books.text_files import decode, read_bytes
from leafwise.books.yaml_nodes import Mapping, Node, Scalar, Sequence, SourceFile
from leafwise.diagnostics import LeafwiseError, error, quoted

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[\]{}]|[^\s\[\]{},:"]+', re.DOTALL)
# Not strict, so that text may hold the raw line breaks that come with copying from a web page.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, strict=False)


def read_json(path: Path) -> Node:
    """The file's root node. The YAML reader would refuse escapes and characters that JSON allows in text."""
    text = decode(read_bytes(path, limits.YAML_BYTES), str(path))
    source = SourceFile(str(path), text.split("\n"))
    try:
        _DECODER.decode(text)
    except json.JSONDecodeError as problem:
        cause = problem.msg.removesuffix(" at").removesuffix(" starting") if text.strip() else "the file is empty"
        message = f"this is not JSON: {cause[0].lower()}{cause[1:]}"
        span = source.span(problem.lineno - 1, problem.colno - 1)
        raise LeafwiseError(error("json-syntax", message, span, "download the rate again as JSON")) from None
    except RecursionError:
        pass  # Building the nodes refuses it, and says where.
    return _nodes(text, source)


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
        return Scalar(source, line, column, _DECODER.decode(token), '"')
    return Scalar(source, line, column, "" if token == "null" else token)
