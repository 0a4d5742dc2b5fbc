"""A YAML document as written: every scalar is text, and everything knows its place.

Nothing is retyped on the way in, so `23:00`, `010`, `no` and `160.10` reach their readers as the analyst spelt them.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeVar

from leafwise.diagnostics import LeafwiseError, Span, error, quoted, suggestion

T = TypeVar("T")

_YES_NO = {"yes": True, "true": True, "on": True, "no": False, "false": False, "off": False}
_ESCAPED_SPACE = re.compile(r"\\([ntr _]|(x|u00)(20|[aA]0))")
_ESCAPE_LENGTHS = {"x": 4, "u": 6, "U": 10}


_whole_file = lru_cache(maxsize=16)(Span)


@dataclass(frozen=True, slots=True, eq=False)
class SourceFile:
    file: str
    lines: list[str] = field(default_factory=list)

    def span(self, line: int | None, column: int, length: int = 1) -> Span:
        """`line` and `column` count from 0 here, as PyYAML's do."""
        if line is None:
            return _whole_file(self.file)
        return Span(self.file, line + 1, column + 1, length, self.lines[line] if line < len(self.lines) else None)


@dataclass(frozen=True, slots=True, eq=False)
class _YamlNode:
    source: SourceFile
    line: int | None
    column: int

    @property
    def span(self) -> Span:
        return self.source.span(self.line, self.column)


@dataclass(frozen=True, slots=True, eq=False)
class Scalar(_YamlNode):
    text: str
    style: str = ""
    """The quote or block sign that introduces it, if any."""

    @property
    def span(self) -> Span:
        line, text = self.line, self.text
        is_one_word = line is None or (not self.style and text.isidentifier())
        return self.source.span(line, self.column, len(text)) if is_one_word else self.span_of(0, len(text))

    def span_of(self, start: int, end: int) -> Span:
        """Where `text[start:end]` stands in the file, through any quoting and folding."""
        if self.line is None:
            return self.source.span(None, 0)
        places = list(zip(range(end), self._places(), strict=False))[start:]
        marks = [place for offset, place in places if not self.text[offset].isspace()]
        if not marks:
            if before := self.text[:start].rstrip():
                last = self.span_of(len(before) - 1, len(before))
                return self.source.span((last.line or 1) - 1, last.column or 0)
            return self.source.span(self.line, self.column)
        line, column = marks[0]
        return self.source.span(line, column, max(c for n, c in marks if n == line) - column + 1)

    def _places(self) -> Iterator[tuple[int, int]]:
        """The line and column of each character. Folding only changes white space, so the rest match in order."""
        lines = self.source.lines
        line, column = self.line or 0, self.column + len(self.style)
        if self.style in ("|", ">"):
            line, column = line + 1, 0
        for character in self.text:
            while not character.isspace() and line < len(lines):
                here = lines[line][column : column + 2]
                if not here or (here == "\\" and self.style == '"'):
                    line, column = line + 1, 0
                elif self.style == '"' and (space := _ESCAPED_SPACE.match(lines[line], column)):
                    column = space.end()
                elif here[0].isspace():
                    column += 1
                else:
                    break
            yield line, column
            if not character.isspace() and line < len(lines):
                here = lines[line][column : column + 2]
                column += self._width(here)

    def _width(self, here: str) -> int:
        """How many columns spell the character that starts with these two: more than one, if it is escaped."""
        if self.style == '"' and here.startswith("\\"):
            return _ESCAPE_LENGTHS.get(here[1:], 2)
        return 2 if self.style == "'" and here == "''" else 1


@dataclass(frozen=True, slots=True, eq=False)
class Sequence(_YamlNode):
    items: "list[Node]" = field(default_factory=list)


@dataclass(frozen=True, slots=True, eq=False)
class Mapping(_YamlNode):
    entries: "dict[str, Node]" = field(default_factory=dict)
    keys: dict[str, Scalar] = field(default_factory=dict)

    def text(self, key: str) -> str:
        """The single value under `key`; empty if the key is absent."""
        return scalar(self.entries[key]).text.strip() if key in self.entries else ""

    def read(self, key: str, parse: Callable[[str], T]) -> T | None:
        """The single value under `key`, parsed, with any error placed at it; None if the key is absent."""
        return parsed(self.entries[key], parse) if key in self.entries else None

    def section(self, key: str) -> "Mapping":
        """The mapping under `key`; an empty one if the key is absent or has nothing after it."""
        node = self.entries.get(key)
        return node if isinstance(node, Mapping) else Mapping(self.source, self.line, self.column)

    def allow(self, *keys: str) -> None:
        """Refuse any other key."""
        unknown = [
            error("unknown-key", f"{quoted(key)} is not a key here", self.keys[key].span, suggestion(key, keys, "keys"))
            for key in self.entries
            if key not in keys
        ]
        if unknown:
            raise LeafwiseError(*unknown)


@dataclass(frozen=True, slots=True, eq=False)
class Opaque(_YamlNode):
    """What a program handed over that is not text: a list of numbers, or a NumPy, pandas or Polars object."""

    value: object


Node = Scalar | Sequence | Mapping | Opaque


def scalar(node: Node) -> Scalar:
    if not isinstance(node, Scalar):
        raise LeafwiseError(error("bad-value", "a single value is needed here", node.span, "give one value alone"))
    return node


def parsed(node: Node, parse: Callable[[str], T]) -> T:
    try:
        return parse(scalar(node).text.strip())
    except LeafwiseError as problem:
        raise problem.at(node.span) from None


def as_list(node: Node | None) -> list[Node]:
    """The items of a list; or a lone value as a list of one, and nothing as an empty list."""
    if node is None or (isinstance(node, Scalar) and not node.text):
        return []
    return node.items if isinstance(node, Sequence) else [node]


def as_written(node: Node | None) -> str:
    """A YAML value as text on one line, without its comments."""
    match node:
        case Scalar():
            return " ".join(node.text.split())
        case Sequence():
            return f"[{', '.join(map(as_written, node.items))}]"
        case Mapping():
            return f"{{{', '.join(f'{key}: {as_written(value)}' for key, value in node.entries.items())}}}"
    return ""


def parse_yes_no(text: str) -> bool:
    if text.lower() not in _YES_NO:
        raise LeafwiseError(error("bad-value", f"{quoted(text)} is neither yes nor no", hint="write yes or no"))
    return _YES_NO[text.lower()]
