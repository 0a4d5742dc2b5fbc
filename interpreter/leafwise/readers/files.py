"""Where data files come from. Nothing else in this stage opens a path."""

import glob
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Protocol

from leafwise import limits
from leafwise.books.text_files import read_bytes, too_large
from leafwise.diagnostics import LeafwiseError, Span, error, nearest, quoted, suggestion


@dataclass(frozen=True, slots=True)
class DataFile:
    name: str
    """The name as messages show it."""
    data: bytes


class Files(Protocol):
    def find(self, pattern: str) -> Iterator[DataFile]:
        """The file of this name, or else those that match it as a glob, in order. Finding none is an error."""


@dataclass(frozen=True)
class DiskFiles:
    """Paths and globs, relative to `base`."""

    base: Path

    def find(self, pattern: str) -> Iterator[DataFile]:
        for path in self.paths(pattern):
            if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
                message, hint = f"{path} is a folder", f"name the files in it, as in {Path(pattern) / '*.csv'}"
                raise LeafwiseError(error("unreadable-file", message, hint=hint))
            if not path.is_file():
                raise LeafwiseError(error("unreadable-file", f"{path} is not a plain file", hint="save it to a file"))
            yield DataFile(str(path), read_bytes(path, limits.DATA_FILE_BYTES))

    def paths(self, pattern: str) -> list[Path]:
        # An inputs file that was written on Windows separates folders with backslashes.
        for spelling in dict.fromkeys((pattern, pattern.replace("\\", "/"))):
            try:
                path = Path(spelling).expanduser()
                if (self.base / path).exists():
                    return [self.base / path]
                # Path.glob takes no absolute pattern.
                matches = glob.glob(str(path), root_dir=self.base, recursive=True)  # noqa: PTH207
                if paths := [self.base / match for match in sorted(matches) if (self.base / match).is_file()]:
                    return paths
            except (OSError, ValueError, RuntimeError, re.error):
                continue
        missing = self.base / pattern
        try:
            near = nearest(missing.name, (other.name for other in missing.parent.iterdir()))
        except (OSError, ValueError):
            near = None
        hint = f"did you mean {near}?" if near else "check the path; in an inputs file it is relative to that file"
        raise LeafwiseError(error("unreadable-file", f"no file matches {quoted(str(missing), 300)}", hint=hint))


@dataclass(frozen=True)
class HeldFiles:
    """Files that are already in memory, by name. The disk is never touched."""

    files: Mapping[str, bytes]

    def find(self, pattern: str) -> Iterator[DataFile]:
        if not self.files:
            message = f"{quoted(pattern)} was not uploaded, and files on the server cannot be read"
            hint = "upload the file with the request, or give the series as start, every and values"
            raise LeafwiseError(error("unreadable-file", message, hint=hint))
        matches = (name for name in self.files if fnmatchcase(name, pattern[:500]))
        names = [pattern] if pattern in self.files else sorted(matches)
        if not names:
            hint = suggestion(pattern, self.files, "uploaded files")
            raise LeafwiseError(error("unreadable-file", f"no uploaded file matches {quoted(pattern)}", hint=hint))
        for name in names:
            if len(self.files[name]) > limits.DATA_FILE_BYTES:
                raise too_large(name, limits.DATA_FILE_BYTES)
            yield DataFile(name, self.files[name])


def damaged(file: str, kind: str) -> LeafwiseError:
    message = f"{file} is damaged, or is not {kind} that can be read"
    return LeafwiseError(error("unreadable-file", message, Span(file), "download or save it again"))


def check_count(count: int, what: str, most: int = limits.SERIES_VALUES) -> None:
    """Refuse more values than the limit, before any room is set aside for them."""
    if count > most:
        raise LeafwiseError(error("limit", f"{what} holds more than {most:,} values", hint="use a part of it"))
