"""Writes values as YAML in the style of a hand-written book, quoting any text that needs it."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import wrap
from typing import TypeAlias

_WIDTH = 116
_PLAIN = re.compile(r"(?:[\w$(./]|-[0-9$])(?:(?!: | #).)*(?<![: ])")
_PLAIN_IN_BRACKETS = re.compile(r"[\w$./][\w$/ .()*-]*(?<! )|[0-9][0-9:-]*")


@dataclass(frozen=True)
class Commented:
    """A value with a comment after it."""

    text: str
    comment: str


@dataclass(frozen=True)
class Inline:
    """A mapping or a list on one line."""

    content: "dict[str, str | Inline] | list[str]"


Yaml: TypeAlias = "str | Commented | Inline | list[Yaml] | dict[str, Yaml]"


def one_line(text: str) -> str:
    """The text without line breaks, or any character that a terminal or an editor would act on."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def document(*sections: dict[str, Yaml]) -> str:
    """A YAML file's text, with a blank line between sections. Empty values and sections are left out."""
    kept = ({key: value for key, value in section.items() if value} for section in sections)
    return "\n\n".join("\n".join(_entries(section, "")) for section in kept if section) + "\n"


def _entries(mapping: dict[str, Yaml], indent: str) -> Iterator[str]:
    for key, value in mapping.items():
        yield from _lines(f"{indent}{key}:", value, indent + "  ")


def _lines(head: str, value: Yaml, indent: str) -> Iterator[str]:
    match value:
        case dict():
            yield head
            yield from _entries(value, indent)
        case list():
            yield head
            for item in value:
                first, *rest = _entries(item, indent + "  ") if isinstance(item, dict) else [_inline(item)]
                yield from (f"{indent}- {first.lstrip()}", *rest)
        case str() if "\n" in value or (len(head) + len(value) > _WIDTH and " " in value):
            yield f"{head} >-"
            for line in value.split("\n"):
                yield from [indent + piece for piece in _wrapped(line, _WIDTH - len(indent))] or [""]
        case str():
            yield f"{head} {scalar_text(one_line(value))}"
        case Commented(text, comment):
            yield f"{head} {text}  # {comment}"
        case Inline():
            yield f"{head} {_inline(value)}"


def _wrapped(text: str, width: int) -> list[str]:
    """The text wrapped into lines, with each number kept on the line of its unit."""
    tied = re.sub(r"(?<=[0-9]) (?=[$k])", "\0", one_line(text))
    return [line.replace("\0", " ") for line in wrap(tied, width, break_long_words=False, break_on_hyphens=False)]


def _inline(value: Yaml) -> str:
    match value:
        case Inline(dict() as entries):
            return "{" + ", ".join(f"{key}: {_inline(entry)}" for key, entry in entries.items()) + "}"
        case Inline(list() as items):
            return "[" + ", ".join(map(_inline, items)) + "]"
    assert isinstance(value, str), "only text and inline values go on one line"
    return scalar_text(one_line(value), in_brackets=True)


def scalar_text(text: str, *, in_brackets: bool = False) -> str:
    """The text as one YAML value, whatever signs it holds. `in_brackets` is for a value inside `{}` or `[]`."""
    text = "".join(letter if letter.isprintable() else "\ufffd" for letter in text)
    is_plain = (_PLAIN_IN_BRACKETS if in_brackets else _PLAIN).fullmatch(text)
    return text if is_plain and text.lower() not in ("null", "true", "false") else json.dumps(text, ensure_ascii=False)
