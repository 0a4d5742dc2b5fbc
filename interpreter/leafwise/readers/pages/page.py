"""A filed page, from a PDF or from text."""

import os
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from leafwise import limits
from leafwise.books.text_files import decode, read_bytes
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, warning
from leafwise.readers.files import DataFile, damaged
from leafwise.readers.pages.header import PageHeader, has_header, read_header
from leafwise.readers.pages.pdf_text import SCAN_HINT, is_pdf, past_limit, pdf_text
from leafwise.readers.pages.wording import Figure, Word, money_words, words_of
from leafwise.values.currencies import MONEY_WORDS, USD, Currency
from leafwise.values.units import Unit, parse_unit
from leafwise.values.vocabulary import Vocabulary, unit_names

_FORM_WORDS = "leaf revision superseding initial effective date received status cancelled suspended statement type"
_SPLIT_WORD = re.compile(rf"\b({'|'.join(' ?'.join(word) for word in _FORM_WORDS.split())})\b", re.IGNORECASE)
"""A PDF's letter spacing can put a space inside a word."""


@dataclass(frozen=True, eq=False)
class Page:
    file: str
    header: PageHeader
    wording: str
    """The text, without the header, the stamps and the footer."""
    findings: tuple[Diagnostic, ...]
    """What could not be read, or is in doubt."""
    currency: Currency = USD
    """The money that its figures are read in. That is its book's, since `$` and `c` are in many."""

    def read_in(self, currency: Currency) -> "Page":
        return replace(self, currency=currency)

    @cached_property
    def words(self) -> tuple[Word, ...]:
        return words_of(self.wording, self.currency)

    @cached_property
    def figures(self) -> tuple[Figure, ...]:
        return tuple(word for word in self.words if isinstance(word, Figure))

    @cached_property
    def units(self) -> tuple[Unit, ...]:
        """The units that the page names anywhere, as in the heading of a column."""
        names = set(re.findall(r"[A-Za-z]{2,}|¢", self.wording.casefold()))
        names |= set(re.findall(r"\b([pc]|[øö]re) ?(?:/|per\b)", self.wording.casefold()))  # As in p/kWh
        vocabulary = Vocabulary(self.currency)
        spellings = [*money_words(self.currency).values(), *(name for name in unit_names() if name not in MONEY_WORDS)]
        return tuple(parse_unit(name, vocabulary) for name in spellings if name.casefold() in names)


def open_page(path: Path) -> Page:
    if os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        if not path.is_file():
            message, hint = f"{path} is not a plain file", "name the page's PDF or text file"
            raise LeafwiseError(error("unreadable-file", message, Span(str(path)), hint))
        _check_size(str(path), path.stat().st_size)
    return read_page(DataFile(str(path), read_bytes(path, limits.PAGE_BYTES)))


def read_page(file: DataFile) -> Page:
    _check_size(file.name, len(file.data))
    if file.name.lower().endswith(".pdf") and not is_pdf(file.data):
        raise damaged(file.name, "a PDF")
    text = _tidied(pdf_text(file) if is_pdf(file.data) else decode(file.data, file.name))
    if len(text) > limits.PAGE_CHARACTERS:
        raise past_limit(file.name, f"more than {limits.PAGE_CHARACTERS:,} characters")
    if len(re.findall(r"\d[\d.,]*", text)) > limits.PAGE_FIGURES:
        raise past_limit(file.name, f"more than {limits.PAGE_FIGURES:,} figures")
    if not has_header(text):
        message = f"{file.name} is not a filed page of a form that can be read: it has no leaf's header, and no stamps"
        hint = "a header reads like `Leaf: 7  Revision: 1  Initial Effective Date: July 1, 2025`"
        raise LeafwiseError(error("not-a-page", message, Span(file.name), hint))
    header, wording, findings = read_header(text, file.name)
    if not re.search(r"\w", wording):
        message = f"{file.name} has a header or stamps, and no other text: the rest may be a scan"
        findings.append(warning("page-unclear", message, Span(file.name), SCAN_HINT))
    return Page(file.name, header, wording, tuple(findings))


def is_page(path: Path) -> bool:
    """Whether a file is meant as a filed page, and not as data."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(limits.PAGE_CHARACTERS)
        return path.suffix.lower() == ".pdf" or is_pdf(start) or has_header(_tidied(decode(start, str(path))))
    except (OSError, ValueError, LeafwiseError):
        return False


def _check_size(file: str, size: int) -> None:
    if size > limits.PAGE_BYTES:
        raise past_limit(file, f"more than {limits.PAGE_BYTES:,} bytes")


def _tidied(text: str) -> str:
    """With single spaces, no blank lines, and none of the marks that a conversion to Markdown or LaTeX leaves."""
    text = re.sub("[ﬀ-ﬆ]", lambda ligature: unicodedata.normalize("NFKC", ligature[0]), text)
    text = re.sub("\\*\\*|[\u00ad\u200b\ufeff]", "", text).replace("\\$", "$").replace("|", " ")
    text = re.sub(r"\\text\b|\\(?= )|[{}]", "", text)
    text = "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())
    return _SPLIT_WORD.sub(lambda word: word[0].replace(" ", ""), text)
