"""Reads OpenEI's whole download, as JSON or CSV and gzipped or not, one record at a time."""

import codecs
import csv
import gzip
import json
import re
import zlib
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import IO, Any

from leafwise import limits
from leafwise.diagnostics import LeafwiseError, Span, error
from leafwise.urdb.json_file import DECODER

_GZIP_MARK = b"\x1f\x8b"
_AGAIN = "download the file again"
_LIST_OPENING = re.compile(r'\s*(\{\s*"items"\s*:\s*)?\[')
_SEPARATORS = re.compile(r"[\s,]*")
_CSV_HEADER = re.compile(r'(?:[\w/" ]*([,;\t]))*?[" ]*label[" ]*(?:([,;\t])|[\r\n])', re.IGNORECASE)
_HEAD = 1 << 16
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_TIER_COLUMN = re.compile(r"(\w+)/period([0-9]{1,2})/tier([0-9]{1,2})([a-z]+)", re.IGNORECASE)
_MONTH_COLUMN = re.compile(rf"(\w+)_({'|'.join(_MONTHS)})", re.IGNORECASE)
_PYTHON_TOKEN = re.compile(r""""(?:[^"\\]|\\.)*+"|u?'((?:[^'\\]|\\.)*+)'|(?<=[0-9])L|True|False|None""")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_JSON_WORDS = {"L": "", "True": "true", "False": "false", "None": "null"}


def is_download(path: Path) -> bool:
    """Whether a file is gzipped, is CSV, or is too large to be read whole. One that cannot be opened is not."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(_HEAD)
        return head.startswith(_GZIP_MARK) or bool(_delimiter(head)) or path.stat().st_size > limits.YAML_BYTES
    except (OSError, ValueError):
        return False


def _encoding(head: bytes) -> str:
    return "utf-16" if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"


def _delimiter(head: bytes) -> str | None:
    """What parts the cells, if the file starts with a row of headings of which one is `label`."""
    header = _CSV_HEADER.match(head.decode(_encoding(head), errors="replace"))
    return header[2] or header[1] if header else None


def download_records(path: Path) -> Iterator[dict[str, Any]]:
    """Each record's fields, with numbers as text. A CSV row stays flat until `nested` is called on it."""
    try:
        with path.open("rb") as file:
            opener = gzip.open if file.read(2) == _GZIP_MARK else open
        with opener(path, "rb") as file:
            head = file.read(_HEAD)
        delimiter = _delimiter(head)
        with opener(path, "rt", encoding=_encoding(head), errors="replace", newline="") as file:
            text = _LimitedText(file, str(path))
            for count, record in enumerate(_csv_rows(text, delimiter) if delimiter else _json_objects(text), 1):
                if count > limits.URDB_RECORDS:
                    raise text.too_large(f"over {limits.URDB_RECORDS:,} records")
                yield record
    except (OSError, EOFError, zlib.error, csv.Error) as problem:
        message = f"cannot read {path}, which is damaged or cut short: {problem}"
        raise LeafwiseError(error("bad-encoding", message, Span(str(path)), _AGAIN)) from None


class _LimitedText:
    """An open file that refuses to give more text than the limits allow."""

    def __init__(self, file: IO[str], name: str) -> None:
        self._file, self.name, self._characters = file, name, 0

    def read(self, *, line: bool = False) -> str:
        text = self._file.readline(limits.URDB_RECORD_CHARACTERS + 1) if line else self._file.read(1 << 20)
        self._characters += len(text)
        if self._characters > limits.URDB_CHARACTERS:
            raise self.too_large(f"over {limits.URDB_CHARACTERS:,} characters")
        return text

    def too_large(self, what: str) -> LeafwiseError:
        hint = "put the records that you need in a file of their own"
        return LeafwiseError(error("limit", f"{self.name} has {what}", Span(self.name), hint))

    def not_records(self, number: int, cause: str) -> LeafwiseError:
        message = f"record {number:,} of {self.name} {cause}"
        return LeafwiseError(error("bad-record", message, Span(self.name), _AGAIN))


def _json_objects(text: _LimitedText) -> Iterator[dict[str, Any]]:
    """The objects of a list, of a reply of the API, or of a file that has one after another."""
    buffer, count = text.read(), 0
    opening = _LIST_OPENING.match(buffer)
    position = opening.end() if opening else 0
    while True:
        position = _SEPARATORS.match(buffer, position).end()  # type: ignore[union-attr]
        if opening and buffer.startswith("]", position):
            # gzip compares its checksum only at the end of the file.
            while text.read():
                pass
            return
        try:
            record, position = DECODER.raw_decode(buffer, position)
        except (json.JSONDecodeError, RecursionError):
            buffer, position = buffer[position:], 0
            if len(buffer) > limits.URDB_RECORD_CHARACTERS:
                cause = f"is not JSON, or has over {limits.URDB_RECORD_CHARACTERS:,} characters"
                raise text.not_records(count + 1, cause) from None
            if not (more := text.read()):
                if buffer or opening:
                    raise text.not_records(count + 1, "is not JSON, or is cut short") from None
                return
            buffer += more
            continue
        count += 1
        if not isinstance(record, dict):
            raise text.not_records(count, "is not a rate")
        yield record


def _csv_rows(text: _LimitedText, delimiter: str) -> Iterator[dict[str, Any]]:
    row_length = 0

    def lines() -> Iterator[str]:
        nonlocal row_length
        while line := text.read(line=True):
            row_length += len(line)
            if row_length > limits.URDB_RECORD_CHARACTERS:
                raise text.too_large(f"a row of over {limits.URDB_RECORD_CHARACTERS:,} characters")
            yield line

    cells = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows = (row for row in cells if any(map(str.strip, row)))
    header, seen = list[str](), set[str]()
    for name in (cell.strip().lower() for cell in next(rows)):
        # A record takes `rate_` for another spelling of `rate`, and so reports two such columns that disagree.
        header.append(f"{name}_" if name and name in seen else name)
        seen.add(name)
    for number, row in enumerate(rows, 1):
        row_length = 0
        if len(row) != len(header):
            raise text.not_records(number, f"has {len(row):,} cells, under {len(header):,} headings")
        yield {name: cell for name, cell in zip(header, row, strict=True) if cell and name}


def nested(record: dict[str, Any]) -> dict[str, Any]:
    """A record as the API shapes it. The CSV has a column for each field of a tier, and for each month of a list."""
    structures: dict[str, list[list[dict[str, Any]]]] = {}
    by_month: dict[str, list[Any]] = {}
    plain = {}
    for name, value in record.items():
        if column := _TIER_COLUMN.fullmatch(name):
            periods, period, tier = structures.setdefault(column[1], []), int(column[2]), int(column[3])
            periods += [[] for _ in range(len(periods), period + 1)]
            periods[period] += [{} for _ in range(len(periods[period]), tier + 1)]
            periods[period][tier][column[4]] = value
        elif column := _MONTH_COLUMN.fullmatch(name):
            plural = re.sub("(?i)month$", "months", column[1])
            by_month.setdefault(plural, [None] * 12)[_MONTHS.index(column[2].lower())] = value
        else:
            plain[name] = _cell_value(name, value)
    return plain | by_month | structures


def _cell_value(name: str, cell: Any) -> Any:
    """A list is written as Python prints it, and a spreadsheet may have saved a date as its count of days."""
    if name in ("startdate", "enddate") and re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", str(cell)):
        return str(_SPREADSHEET_EPOCH + timedelta(days=int(cell[:5])))
    if not isinstance(cell, str) or not cell.startswith("["):
        return cell

    def in_json(token: re.Match[str]) -> str:
        return _JSON_WORDS.get(token[0], token[0]) if token[1] is None else json.dumps(token[1])

    try:
        return DECODER.decode(_PYTHON_TOKEN.sub(in_json, cell))
    except (json.JSONDecodeError, RecursionError):
        return cell
