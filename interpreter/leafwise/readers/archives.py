"""Zip archives, opened only as far as the limits allow. A workbook is one too."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter

from leafwise import limits
from leafwise.diagnostics import LeafwiseError, Span, error
from leafwise.readers.files import DataFile, damaged

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
# NYISO's files shrink about 7 times and Green Button XML about 40. Only padding shrinks much further.
_ALWAYS_ALLOWED_BYTES = 10_000_000


def is_zip(file: DataFile) -> bool:
    return file.data.startswith(ZIP_SIGNATURES)


def is_workbook(file: DataFile) -> bool:
    if not is_zip(file):
        return False
    with _opened(file) as archive:
        return "xl/workbook.xml" in archive.namelist()


def unpack(file: DataFile) -> Iterator[DataFile]:
    """The files in a zip, or else the file itself."""
    if not is_zip(file) or is_workbook(file):
        yield file
        return
    bytes_left = limits.EXPANDED_BYTES
    for member in members(file):
        inside = member.name.removeprefix(file.name)
        if "/__MACOSX/" in inside or inside.rpartition("/")[2].startswith("."):
            continue
        if is_zip(member):
            with _opened(member) as archive:
                bytes_left -= sum(entry.file_size for entry in archive.infolist())
            if bytes_left < 0:
                raise _expands_too_far(file)
        yield member


def members(file: DataFile) -> Iterator[DataFile]:
    with _opened(file) as archive:
        entries = sorted((entry for entry in archive.infolist() if not entry.is_dir()), key=attrgetter("filename"))
        size = sum(entry.file_size for entry in entries)
        if (
            size > min(limits.EXPANDED_BYTES, _ALWAYS_ALLOWED_BYTES + limits.EXPANSION_RATIO * len(file.data))
            or len(entries) > limits.ZIP_MEMBERS
        ):
            raise _expands_too_far(file)
        for entry in entries:
            # zipfile stops these two methods at the declared size, and lets the others expand without bound.
            if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                message = f"{file.name} has a password, or is packed in an unusual way"
                raise LeafwiseError(error("unreadable-file", message, Span(file.name), "unpack it first"))
            with archive.open(entry) as stream:
                data = stream.read(entry.file_size + 1)
            yield DataFile(f"{file.name}/{entry.filename}", data)


@contextmanager
def _opened(file: DataFile) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, OSError, ValueError, EOFError, RuntimeError, OverflowError, IndexError):
        raise damaged(file.name, "a zip") from None


def _expands_too_far(file: DataFile) -> LeafwiseError:
    message = (
        f"{file.name} unpacks to more than {limits.EXPANDED_BYTES:,} bytes, {limits.EXPANSION_RATIO} times its size "
        f"or {limits.ZIP_MEMBERS:,} files"
    )
    return LeafwiseError(error("limit", message, Span(file.name), "unpack it, and name only the files that are needed"))
