"""Starting a book, a leaf, or a revision that supersedes another. Nothing is ever overwritten."""

import json
import re
from datetime import date
from fractions import Fraction
from pathlib import Path

from leafwise.authoring.editor_schemas import copy_schemas, modeline
from leafwise.authoring.superseding import superseding_text
from leafwise.billing.arguments import DateLike, day_of
from leafwise.books.model import Revision, revision_file
from leafwise.books.registry import BOOK_FILE, BookFolder, BookRegistry
from leafwise.diagnostics import LeafwiseError, error, quoted, usage
from leafwise.results.output_files import written_whole
from leafwise.values.currencies import USD, Currency
from leafwise.values.numbers import to_money
from leafwise.values.periods import parse_zone

_STARTER = """\
leaf: {leaf}
revision: {number}
effective: {effective}
title: A made-up rate, to be replaced with the leaf's own

inputs:
  kWh: {{unit: kWh, min: 0, description: Energy used in the bill.}}

formulas:
  Customer_Charge: 10 {sign}/month
  Energy_Charge: kWh * {price}/kWh

charges: [Customer_Charge, Energy_Charge]

asserts:
  - Energy_Charge rises with kWh

examples:
  - name: 500 kWh
    month: {effective:%Y-%m}
    inputs: {{kWh: 500}}
    total: {total}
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


def add_to_book(book: Path, texts: dict[str, str]) -> list[Path]:
    """Further files in a book that exists, with its schemas: all of the files, or none."""
    written: list[Path] = []
    try:
        for name, text in texts.items():
            with written_whole(book / name, overwrite=False) as scratch:
                scratch.write_text(text, encoding="utf-8")
            written.append(book / name)
        copy_schemas(book)
    except LeafwiseError:
        for file in written:
            file.unlink()
        raise
    return written


def start_revision(
    ref: Path, into: Path, effective: DateLike, number: int | None, timezone: str | None, title: str | None
) -> list[Path]:
    """Write the next revision of the leaf `into/ref`, starting the leaf and the book if need be."""
    path = into / ref
    book, leaf = path.parent, path.name
    is_book = (book / BOOK_FILE).exists()
    if (len(path.parts) < 2 and not is_book) or (path / BOOK_FILE).exists():
        raise usage(f"{ref} does not name a leaf", f"write BOOK/LEAF, as in {ref}/1")
    if effective is None:
        raise usage("a revision needs its first day", "add --effective, as in --effective 2025-01-01")
    check_number(number)
    day = day_of(effective)
    check_folder_name(leaf)
    if book_text := new_book_text(book, timezone, title):
        first = number or 0
        return write_book(book, {BOOK_FILE: book_text, revision_file(leaf, first): _starter(leaf, first, day)})
    return _add_revision(book, leaf, day, number)


def check_number(number: int | None) -> None:
    if number is not None and (type(number) is not int or not 0 <= number <= 999_999_999):
        raise usage(f"{quoted(str(number))} cannot number a revision", "give a whole number, from 0")


def new_book_text(book: Path, timezone: str | None, title: str | None) -> str | None:
    """The book.yaml to start a book with; None if there is a book there already."""
    if (book / BOOK_FILE).exists():
        if timezone or title:
            hint = f"leave them out, or edit {BOOK_FILE}"
            raise usage(f"{book} is a book already, with its own title and time zone", hint)
        return None
    bundled_book = BookRegistry.open().folders.get(book.name)
    if bundled_book and not book.exists() and not timezone:
        hint = f"copy {bundled_book.path} to {book}, and revise that"
        raise usage(f"{book.name} is bundled, and bundled books are not edited", hint)
    if not timezone:
        hint = "add --timezone America/New_York"
        raise usage(f"there is no book at {book} yet, and a new one needs a time zone", hint)
    parse_zone(timezone)
    name = json.dumps(title or check_folder_name(book.resolve().name), ensure_ascii=False)
    return f"{modeline('book')}title: {name}\ntimezone: {json.dumps(timezone, ensure_ascii=False)}\n"


def _add_revision(book: Path, leaf: str, effective: date, number: int | None) -> list[Path]:
    folder = BookFolder.on_disk(book)
    if leaf in folder.leaf_files:
        held = BookRegistry([folder]).find(f"{folder.name}/{leaf}").leaf
        latest, number = held.latest, held.next_number if number is None else number
        _check_order(latest, number, effective)
        text = superseding_text(latest, number, effective)
    else:
        number = number or 0
        text = _starter(leaf, number, effective, folder.book.currency)
    return add_to_book(book, {revision_file(leaf, number): text})


def _starter(leaf: str, number: int, effective: date, currency: Currency = USD) -> str:
    price = "8 cents" if currency == USD else f"0.08 {currency.sign}"
    money = {
        "sign": currency.sign,
        "price": price,
        "total": currency.before(str(to_money(Fraction(50), currency.places))),
    }
    return modeline("revision") + _STARTER.format(leaf=leaf, number=number, effective=effective, **money)


def _check_order(latest: Revision, number: int, effective: date) -> None:
    if number <= latest.number:
        message = f"Revision {number} cannot supersede Revision {latest.number}"
        raise LeafwiseError(error("timeline", message, latest.span("revision"), "choose a higher number"))
    if latest.status:
        return
    earliest = latest.cancelled if isinstance(latest.cancelled, date) else latest.effective
    if effective < earliest or effective == latest.effective:
        message = f"a revision that takes effect on {effective} cannot follow {latest}"
        span = latest.span("cancelled" if earliest != latest.effective else "effective")
        raise LeafwiseError(error("timeline", message, span, "choose a later date"))
