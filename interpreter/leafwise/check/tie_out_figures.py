"""Tying a revision's prices and percentages out against the figures on its filed page."""

from collections.abc import Iterator

from leafwise.books.model import Revision
from leafwise.diagnostics import Diagnostic, listed, note, warning
from leafwise.readers.pages.page import Page
from leafwise.readers.pages.wording import Figure, words_of
from leafwise.readers.pages.written_numbers import WrittenNumber, amounts_quoted, written_numbers
from leafwise.values.currencies import Currency


def figure_findings(revision: Revision, page: Page, before: Revision | None) -> Iterator[Diagnostic]:
    """`before` is the revision that this one supersedes."""
    numbers = written_numbers(revision)
    matches = {number: number.figures_on(page) for number in numbers}
    # A page may spell a share out, as one-half, so a percentage is held only to a page that prints some.
    has_percentages = any(figure.unit and figure.unit.text == "%" for figure in page.figures)
    strays = [
        number
        for number in numbers
        if number.is_price or (number.unit.text == "%" and has_percentages)
        if number.is_filed and number.number and not number.is_arithmetic and not matches[number]
    ]
    for number in strays:
        nearest = _nearest(number, page)
        message = f"{number.text} is not on the page" + (f": the nearest figure there is {nearest}" if nearest else "")
        is_alone = all(other.name != number.name or other.amount == number.amount for other in strays)
        if _is_quoted(revision, number) or (is_alone and _is_explained(number, nearest, before, page.currency)):
            yield note("not-on-page", f"{message}; the reading says why", number.span)
        else:
            hint = f"correct it; or if it is right, give {number.name} a `reading` that quotes it and says why"
            yield warning("not-on-page", message, number.span, hint)

    used = {figure for figures in matches.values() for figure in figures}
    entries = [revision.root, *(entry.details for entry in revision.entries.values())]
    explained = {key for details in entries for key in amounts_quoted(details.text("reading"), page.currency)}
    unused = [
        str(figure)
        for figure in page.figures
        if figure.is_money and figure.number != 0 and figure not in used and figure.key not in explained
    ]
    if unused:
        message = f"the page has amounts that the file does not use: {listed(dict.fromkeys(unused))}"
        yield note("unused-amount", message, revision.span("page"))


def _nearest(number: WrittenNumber, page: Page) -> Figure | None:
    """The figure that the number is likeliest to be a slip for: the same digits in any order, or else the closest."""
    slips = {}
    for figure in page.figures:
        for scale in number.scales(figure, page):
            amount = (figure.number or 0) * scale
            has_same_digits = _significant_digits(figure.digits) == _significant_digits(number.text)
            distance = abs(amount - number.amount) / (amount + number.amount)
            slips[figure.unit is None, not has_same_digits, distance] = figure
    return slips[min(slips)] if slips else None


def _significant_digits(text: str) -> list[str]:
    return sorted(_digits_only(text).strip("0"))


def _is_quoted(revision: Revision, number: WrittenNumber) -> bool:
    """Whether the `reading` of the number's entry, or of the revision, quotes the number or a misprint of it."""
    for word in words_of(f"{number.details.text('reading')}\n{revision.root.text('reading')}", revision.book.currency):
        if isinstance(word, Figure) and (word.unit or "." in word.digits):
            is_misprint = word.number is None and _differs_by_a_digit(word.digits, number)
            if is_misprint or word.number == number.number or word.amount == number.amount:
                return True
    return False


def _is_explained(number: WrittenNumber, nearest: Figure | None, before: Revision | None, currency: Currency) -> bool:
    """Whether the number's entry has a `reading` that can be about the number, without quoting it."""
    interpretation = number.details.text("reading")
    if not interpretation or not amounts_quoted(interpretation, currency) <= ({nearest.key} if nearest else set()):
        return False
    # A `reading` that was copied from the revision before says nothing of a figure that has changed since.
    earlier = written_numbers(before) if before else []
    copied = [old for old in earlier if old.details.text("reading") == interpretation]
    return not copied or any(old.amount == number.amount for old in copied)


def _differs_by_a_digit(misprint: str, number: WrittenNumber) -> bool:
    digits, meant = (_digits_only(text) for text in (misprint, number.text))
    return any((digits[:at] + digits[at + 1 :]).strip("0") == meant.strip("0") for at in range(len(digits[:30]) + 1))


def _digits_only(text: str) -> str:
    return "".join(filter(str.isdigit, text))
