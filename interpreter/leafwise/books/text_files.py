"""Files as text, however an editor or a spreadsheet saved them."""

import codecs
from pathlib import Path

from leafwise.diagnostics import LeafwiseError, Span, error

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def too_large(file: str, limit: int) -> LeafwiseError:
    return LeafwiseError(error("limit", f"{file} is larger than {limit:,} bytes", Span(file), "split it into parts"))


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.stat().st_size > limit:
            raise too_large(str(path), limit)
        with path.open("rb") as file:
            # A pipe or a device has no size, and read(limit) would set aside that much memory at once.
            data = bytearray()
            while len(data) <= limit and (block := file.read(1 << 20)):
                data += block
    except (OSError, ValueError) as problem:
        reason = getattr(problem, "strerror", None) or "the name is not valid"
        message = f"cannot read {path}: {reason.lower()}"
        raise LeafwiseError(error("unreadable-file", message, Span(str(path)), "check the path")) from None
    if len(data) > limit:
        raise too_large(str(path), limit)
    return bytes(data)


def decode(data: bytes, file: str) -> str:
    """UTF-8, UTF-16 or UTF-32 by its mark or its zero bytes, and otherwise code page 1252. Lines end in `\\n`."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1] or ["utf-8", "cp1252"]
    head = data[:400]
    if len(encodings) > 1 and head.count(0) > len(head) // 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    raise LeafwiseError(error("bad-encoding", f"{file} is not text", Span(file), "save it as UTF-8 text"))
