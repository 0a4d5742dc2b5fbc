"""YAML or JSON text, and Python objects, to nodes."""

import math
import re
from collections import abc
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Number
from pathlib import PurePath
from typing import NoReturn

import numpy as np
import yaml

from leafwise import limits
from leafwise.books.text_files import decode, too_large
from leafwise.books.yaml_nodes import Mapping, Node, Opaque, Scalar, Sequence, SourceFile
from leafwise.diagnostics import Code, Diagnostic, LeafwiseError, Span, error, quoted
from leafwise.values.numbers import full_text

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_UNPRINTABLE = re.compile("[^\t\n\x20-\x7e\xa0-\u2027\u202a-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def read_yaml(data: bytes | str, file: str, problems: list[Diagnostic] | None = None) -> Node:
    """Raises where the text is not YAML. Duplicate keys go to `problems` if it is given, so that reading can go on."""
    if len(data) > limits.YAML_BYTES:
        raise too_large(file, limits.YAML_BYTES)
    text = decode(data.encode(errors="replace") if isinstance(data, str) else data, file)
    text = text.replace("\xa0", " ")  # Text pasted from a PDF is full of non-breaking spaces, which YAML does not see.
    source = SourceFile(file, text.split("\n"))
    if odd := _UNPRINTABLE.search(text):
        line = text.count("\n", 0, odd.start())
        span = source.span(line, odd.start() - text.rfind("\n", 0, odd.start()) - 1)
        raise LeafwiseError(error("yaml-syntax", f"U+{ord(odd[0]):04X} is an invisible character", span, "delete it"))
    builder = _Builder(source)
    try:
        for event in yaml.parse(text, _LOADER):
            builder.take(event)
    except yaml.MarkedYAMLError as problem:
        raise LeafwiseError(_syntax_error(problem, source)) from None
    if problems is not None:
        problems += builder.duplicates
    elif builder.duplicates:
        raise LeafwiseError(*builder.duplicates)
    return builder.root or Mapping(source, 0, 0)


class _Builder:
    """Builds nodes from PyYAML's events, which, unlike its composer, come without recursion."""

    def __init__(self, source: SourceFile) -> None:
        self.source = source
        self.root: Node | None = None
        self.duplicates: list[Diagnostic] = []
        self.open: list[tuple[Mapping | Sequence, str | None, int]] = []
        self.pending_keys: list[Scalar | None] = []
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.count = self.aliased = 0

    def take(self, event: yaml.Event) -> None:
        line, column = (event.start_mark.line, event.start_mark.column) if event.start_mark else (0, 0)
        if isinstance(event, yaml.CollectionEndEvent):
            node, anchor, count_before = self.open.pop()
            self.pending_keys.pop()
            self._finish(node, anchor, self.count - count_before)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                hint = "put the text in quotes if it is meant to start with *"
                self._refuse("yaml-syntax", f"*{event.anchor} refers to nothing above it", line, column, hint)
            target, size = self.anchors[str(event.anchor)]
            self.count, self.aliased = self.count + size, self.aliased + size
            if self.aliased > limits.YAML_ALIASED_VALUES:
                message = f"aliases repeat more than {limits.YAML_ALIASED_VALUES:,} values"
                self._refuse("limit", message, line, column, "name a shared value in a formula instead")
            self._check_depth(_depth(target), line, column)
            self._finish(target, None, size)
        elif isinstance(event, yaml.ScalarEvent | yaml.CollectionStartEvent):
            self._start(event, line, column)
        elif isinstance(event, yaml.DocumentStartEvent) and self.root is not None:
            self._refuse("yaml-syntax", "a second document starts here", line, column, "remove the --- line")

    def _start(self, event: yaml.ScalarEvent | yaml.CollectionStartEvent, line: int, column: int) -> None:
        self.count += 1
        if self.count > limits.YAML_VALUES:
            message = f"the file holds more than {limits.YAML_VALUES:,} values"
            self._refuse("limit", message, line, column, "keep long series in a data file")
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            self._refuse("yaml-syntax", "tags are not used here", line, column, "remove it, or put the text in quotes")
        if isinstance(event, yaml.ScalarEvent):
            text = "" if not event.style and event.value in ("~", "null") else event.value
            if event.anchor or event.tag:
                prefix = re.match(r"([&!]\S+\s*)*", self.source.lines[line][column:])
                column += prefix.end() if prefix else 0
            self._finish(Scalar(self.source, line, column, text, event.style or ""), event.anchor, 1)
            return
        self._check_depth(1, line, column)
        kind = Mapping if isinstance(event, yaml.MappingStartEvent) else Sequence
        self.open.append((kind(self.source, line, column), event.anchor, self.count - 1))
        self.pending_keys.append(None)

    def _finish(self, node: Node, anchor: str | None, size: int) -> None:
        if anchor:
            self.anchors[anchor] = node, size
        if not self.open:
            self.root = node
            return
        parent, key = self.open[-1][0], self.pending_keys[-1]
        if isinstance(parent, Sequence):
            parent.items.append(node)
        elif key is None:
            if not isinstance(node, Scalar):
                self._refuse("yaml-syntax", "a key must be plain text", node.line or 0, node.column, "put it in quotes")
            self.pending_keys[-1] = node
        else:
            self.pending_keys[-1] = None
            if first := parent.keys.get(key.text):
                message, hint = f"{quoted(key.text)} is given twice", "remove or rename one of them"
                self.duplicates.append(
                    error("duplicate-key", message, key.span, hint, first.span.labelled("first here"))
                )
            else:
                parent.keys[key.text], parent.entries[key.text] = key, node

    def _check_depth(self, more: int, line: int, column: int) -> None:
        if len(self.open) + more > limits.YAML_DEPTH:
            message = f"values are nested more than {limits.YAML_DEPTH} deep"
            self._refuse("limit", message, line, column, "look for brackets that are never closed")

    def _refuse(self, code: Code, message: str, line: int, column: int, hint: str) -> NoReturn:
        raise LeafwiseError(error(code, message, self.source.span(line, column), hint))


def _depth(node: Node) -> int:
    if isinstance(node, Mapping | Sequence):
        return 1 + max(map(_depth, node.items if isinstance(node, Sequence) else node.entries.values()), default=0)
    return 0


def _syntax_error(problem: yaml.MarkedYAMLError, source: SourceFile) -> Diagnostic:
    """PyYAML's complaint, in an analyst's words."""
    complaint = f"{problem.context} {problem.problem}"
    mark = problem.problem_mark
    line = source.lines[mark.line] if mark and mark.line < len(source.lines) else ""
    if "\t" in line[: len(line) - len(line.lstrip())] or "tab character" in complaint:
        cause, hint = "this line is indented with a tab", "indent with spaces"
    elif "quoted scalar" in complaint and "escape" in complaint:
        cause, hint = "a backslash in double quotes starts an escape", "use single quotes, or / in a path"
    elif "quoted scalar" in complaint:
        mark, cause, hint = problem.context_mark, "this quote is never closed", "add the closing quote"
    elif "flow" in complaint:
        mark = problem.context_mark or mark
        cause, hint = (
            "this bracket is not closed as it should be",
            "close it, and put quotes around any value inside it that holds , [ ] { } or :",
        )
    elif "mapping values" in complaint:
        cause, hint = (
            "a colon stands where no key can",
            "line the key up with its neighbours, or put the text in quotes",
        )
    elif "simple key" in complaint:
        mark, cause, hint = (
            problem.context_mark,
            "this line has no key",
            "write key: value, with a space after the colon",
        )
    elif "block" in complaint:
        cause = "this does not fit with the lines above"
        hint = "line it up with its neighbours; a value that starts with a quote or a bracket must end with it"
    else:
        cause, hint = "a value cannot start like this", "put the text in quotes"
    span = source.span(mark.line, mark.column) if mark else Span(source.file)
    return error("yaml-syntax", cause, span, hint)


def from_python(value: object, origin: str, depth: int = 0) -> Node:
    """The node that a program's own value stands for. A float means its shortest decimal form."""
    source = _unwritten(origin)
    if depth > limits.YAML_DEPTH:
        raise LeafwiseError(error("limit", f"values are nested more than {limits.YAML_DEPTH} deep", Span(origin)))
    if type(value) is np.ndarray:
        return Opaque(source, None, 0, value)
    if (text := _text(value)) is not None:
        return Scalar(source, None, 0, text)
    if isinstance(value, Node):
        return value
    if isinstance(value, abc.Mapping):
        keys = {key.text: key for key in [_key(source, _text(key) or str(key)) for key in value]}
        if len(keys) < len(value):
            raise LeafwiseError(error("duplicate-key", "two keys are spelt alike", Span(origin), "remove one of them"))
        children = [from_python(child, origin, depth + 1) for child in value.values()]
        return Mapping(source, None, 0, dict(zip(keys, children, strict=True)), keys)
    if isinstance(value, list | tuple):
        if len(value) > 50 and all(item is None or isinstance(item, Number) for item in value):
            return Opaque(source, None, 0, value)
        return Sequence(source, None, 0, [from_python(item, origin, depth + 1) for item in value])
    return Opaque(source, None, 0, value)


@lru_cache(maxsize=16)
def _unwritten(origin: str) -> SourceFile:
    return SourceFile(origin)


@lru_cache(maxsize=256)
def _key(source: SourceFile, text: str) -> Scalar:
    return Scalar(source, None, 0, text)


def _text(value: object) -> str | None:
    if type(value) is str:
        return value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if type(value) is float or (type(value) is int and value.bit_length() < 64):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value.days} day" if value.days and not value.seconds else f"{value / timedelta(minutes=1):g} min"
    if isinstance(value, int | Fraction):
        return full_text(Fraction(value))
    if isinstance(value, str | float | Decimal | np.number | np.datetime64 | PurePath):
        return str(value)
    return None
