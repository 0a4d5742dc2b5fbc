"""Cells that a workbook shows as percentages. One that shows 18% holds 0.18, and calamine gives only that."""

import io
import re
import zipfile
from decimal import Decimal
from functools import partial

from defusedxml.ElementTree import fromstring

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_LITERAL = re.compile(r'"[^"]*"|\\.')
_UNSHOWN = re.compile(r"[_*].|\[[^\[\]]*\]")
_NUMBER_CELL = re.compile(
    rb"(?P<open><(?P<ns>(?:\w{1,20}:)?)c)(?P<attributes>\s[^<>]*+)(?<!/)>\s*+"
    rb"(?:<(?P=ns)f\b[^<>]*+>(?:[^<]*+</(?P=ns)f>)?\s*+)?"
    rb"<(?P=ns)v>\s*+(?P<number>[-+]?[0-9]{0,40}\.?[0-9]{1,40}(?:[eE][-+]?[0-9]{1,3})?)\s*+(?=<)"
)
_STYLE = re.compile(rb"""\ss\s*=\s*["']([0-9]{1,9})["']""")
_TYPE = re.compile(rb"""\st\s*=\s*["'](\w*)["']""")


def with_percent_signs(data: bytes) -> bytes:
    """The workbook with its percentages as text, like `18%`, to full precision. Check its size first."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        styles = next((name for name in archive.namelist() if name.lower().endswith("xl/styles.xml")), None)
        if not styles or not (shifts := _percent_styles(archive.read(styles))):
            return data
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as written:
            for name in dict.fromkeys(archive.namelist()):
                part = archive.read(name)
                is_sheet = b"sheetData" in part
                written.writestr(name, _NUMBER_CELL.sub(partial(_as_shown, shifts), part) if is_sheet else part)
    return copy.getvalue()


def _percent_styles(styles: bytes) -> dict[int, int]:
    """For each style that shows a percent sign, how many places it moves the point. A quoted sign moves it none."""
    root, shifts = fromstring(styles), {}
    codes = _BUILT_IN | {entry.get("numFmtId"): entry.get("formatCode", "") for entry in root.iterfind("{*}numFmts/*")}
    for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(style.get("numFmtId"), "")
        if "%" in _UNSHOWN.sub("", _LITERAL.sub("", code)):
            shifts[number] = 2
        elif any(literal.strip('"\\ ') == "%" for literal in _LITERAL.findall(code)):
            shifts[number] = 0
    return shifts


def _as_shown(shifts: dict[int, int], cell: re.Match[bytes]) -> bytes:
    style, kind = _STYLE.search(cell["attributes"]), _TYPE.search(cell["attributes"])
    shift = shifts.get(int(style[1]) if style else 0)
    if shift is None or (kind and kind[1] != b"n"):
        return cell[0]
    text = f"{Decimal(repr(float(cell['number']))).scaleb(shift):f}%".encode()
    return b'%s%s t="str"><%sv>%s' % (cell["open"], _TYPE.sub(b"", cell["attributes"]), cell["ns"], text)
