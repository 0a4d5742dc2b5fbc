"""Starting a book, a leaf, or a revision that supersedes another. Nothing is ever overwritten."""

import json
import re
from datetime import date
from pathlib import Path

from leafwise.authoring.editor_schemas import copy_schemas, modeline
from leafwise.authoring.superseding import superseding_text
from leafwise.books.model import Revision, revision_file
from leafwise.books.registry import BOOK_FILE, BookFolder, BookRegistry
from leafwise.diagnostics import LeafwiseError, error, quoted, usage
from leafwise.results.output_files import written_whole
from leafwise.values.periods import parse_zone

_STARTER = """\
leaf: {leaf}
revision: {number}
effective: {effective}
title: A made-up rate, to be replaced with the leaf's own

inputs:
  kWh: {{unit: kWh, min: 0, description: Energy used in the bill.}}

formulas:
  Customer_Charge: 10 $/month
  Energy_Charge: kWh * 8 cents/kWh

charges: [Customer_Charge, Energy_Charge]

asserts:
  - Energy_Charge rises with kWh

examples:
  - name: 500 kWh
    month: {effective:%Y-%m}
    inputs: {{kWh: 500}}
    total: $50.00
"""


def check_folder_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w.-]{0,99}", name) or name.endswith("."):
        raise usage(f"{quoted(name)} cannot name a book or a leaf", "use letters, digits, points and hyphens")
    return name


def write_book(path: Path, files: dict[str, str]) -> list[Path]:
    """A new book with its schemas, whole or not at all."""
    with written_whole(path, overwrite=False) as scratch:
        for name, text in files.items():
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).write_text(text, encoding="utf-8")
        copy_schemas(scratch)
    return [path / name for name in files]


def start(
    path: Path, leaf: str, effective: date, number: int | None, timezone: str | None, title: str | None
) -> list[Path]:
    """The next revision of a leaf of the book at `path`, starting the leaf and the book if need be."""
    check_folder_name(leaf)
    if not (path / BOOK_FILE).exists():
        if not timezone:
            raise usage(
                f"there is no book at {path} yet, and a new one needs a time zone", "add --timezone America/New_York"
            )
        parse_zone(timezone)
        name = json.dumps(title or check_folder_name(path.resolve().name), ensure_ascii=False)
        heading = f"title: {name}\ntimezone: {json.dumps(timezone, ensure_ascii=False)}\n"
        first = _STARTER.format(leaf=leaf, number=number or 0, effective=effective)
        return write_book(
            path,
            {BOOK_FILE: modeline("book") + heading, revision_file(leaf, number or 0): modeline("revision") + first},
        )
    if timezone or title:
        raise usage(
            f"{path} is a book already, with its own title and time zone", f"leave them out, or edit {BOOK_FILE}"
        )
    folder = BookFolder.on_disk(path)
    if leaf in folder.leaf_files:
        latest = BookRegistry([folder]).find(f"{folder.name}/{leaf}").leaf.revisions[-1]
        number = latest.number + 1 if number is None else number
        _check_order(latest, number, effective)
        text = superseding_text(latest, number, effective)
    else:
        text = modeline("revision") + _STARTER.format(leaf=leaf, number=number or 0, effective=effective)
    file = path / revision_file(leaf, number or 0)
    with written_whole(file, overwrite=False) as scratch:
        scratch.write_text(text, encoding="utf-8")
    copy_schemas(path)
    return [file]


def _check_order(latest: Revision, number: int, effective: date) -> None:
    if number <= latest.number:
        message = f"Revision {number} cannot supersede Revision {latest.number}"
        raise LeafwiseError(error("timeline", message, latest.span("revision"), "choose a higher number"))
    earliest = latest.cancelled if isinstance(latest.cancelled, date) else latest.effective
    if effective < earliest or effective == latest.effective:
        message = f"a revision that takes effect on {effective} cannot follow {latest}"
        span = latest.span("cancelled" if earliest != latest.effective else "effective")
        raise LeafwiseError(error("timeline", message, span, "choose a later date"))
