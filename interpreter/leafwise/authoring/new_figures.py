"""Carrying a new page's figures into the text of the revision that it supersedes."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from leafwise.authoring.text_edits import is_spelt
from leafwise.books.model import Revision
from leafwise.books.yaml_nodes import Scalar
from leafwise.diagnostics import Span, listed
from leafwise.readers.pages.comparison import paired_figures, redline
from leafwise.readers.pages.page import Page
from leafwise.readers.pages.wording import Figure, words_of
from leafwise.readers.pages.written_numbers import WrittenNumber, amounts_quoted, written_numbers
from leafwise.values.numbers import NUMBER, full_text, parse_number, places_needed


@dataclass
class Carrying:
    """The edits that a new page calls for in the file of the old page, and what is left for an analyst to review."""

    edits: dict[Span, str] = field(default_factory=dict)
    """The digits to write at each place."""
    carried: list[int] = field(default_factory=list)
    """The numbers that change, by their position among the file's `written_numbers`."""
    unused: list[str] = field(default_factory=list)
    redline: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


class _UnsureError(Exception):
    """A figure cannot be carried, for the reason in the message."""


def carry(before: Revision, old: Page, new: Page) -> Carrying:
    old, new = (page.read_in(before.book.currency) for page in (old, new))
    carrying, pairs, numbers = Carrying(), paired_figures(old, new), written_numbers(before)
    changed = [figure for figure, successor in pairs.items() if figure.key != successor.key]
    used: set[Figure] = set()
    for position, number in enumerate(numbers):
        if not number.is_filed or number.is_arithmetic:
            continue
        figures = number.figures_on(old)
        if number.is_price and not figures and changed:
            carrying.doubts.append(f"{number.subject} still has {number.text}, which the old page does not print")
        used.update(figures)
        try:
            if digits := _new_digits(number, figures, pairs):
                carrying.edits |= {_place_of_digits(number): digits, **_printed_edits(number, figures, pairs)}
                carrying.carried.append(position)
        except _UnsureError as doubt:
            carrying.doubts.append(f"{number.subject} still has {number.text}: {doubt}")

    # An amount that was nil, or that the book holds in some way that cannot be carried, may matter after all.
    in_book = {value for number in numbers for value in (number.number, number.amount)} | {Fraction(0), None}
    unused = [
        figure
        for figure in changed
        if figure not in used and figure.is_money and not {figure.amount, figure.number} & in_book
    ]
    carrying.unused = [f"{_label(figure, old)} [-{figure}-] {{+{pairs[figure]}+}}".strip() for figure in unused]
    settled = [pair for pair in pairs.items() if pair[0] in unused or (pair[0] in used and pair[0] in changed)]
    carrying.redline = list(redline(old, new, settled))
    carrying.doubts = list(dict.fromkeys([*carrying.doubts, *_stale_interpretations(before, old, new)]))
    return carrying


def _new_digits(number: WrittenNumber, figures: dict[Figure, Fraction], pairs: dict[Figure, Figure]) -> str | None:
    """What takes the number's place, in its own unit; None if it stands. `figures` are those that printed it."""
    if not figures:
        return None
    if lost := [figure for figure in figures if figure not in pairs]:
        if not number.is_price and len(lost) < len(figures) and _all_stand(figures, pairs):
            return None
        raise _UnsureError(f"no figure on the new page clearly takes the place of {lost[0]}")
    if _all_stand(figures, pairs):
        return None
    spellings = {_respelt(number, figure, pairs[figure], scale) for figure, scale in figures.items()}
    if len({parse_number(digits) for digits in spellings}) > 1:
        options = listed(dict.fromkeys(str(pairs[figure]) for figure in figures))
        raise _UnsureError(f"the old page printed it in {len(figures)} places, where the new page has {options}")
    if not number.unit.text and not all(figure.unit for figure in figures):
        figure = next(iter(figures))
        raise _UnsureError(f"{figure} has become {pairs[figure]}, and with no unit it may be some other number")
    return min(spellings)


def _all_stand(figures: dict[Figure, Fraction], pairs: dict[Figure, Figure]) -> bool:
    return all(pairs[figure].key == figure.key for figure in figures if figure in pairs)


def _respelt(number: WrittenNumber, figure: Figure, successor: Figure, scale: Fraction) -> str:
    if successor.number is None:
        raise _UnsureError(f"the new page has {successor} in its place, which is not a number")
    if successor.is_negative != figure.is_negative:
        raise _UnsureError(f"{figure} has become {successor}, which has the other sign")
    if (figure.unit, figure.per) != (successor.unit, successor.per):
        raise _UnsureError(f"{figure} has become {successor}, in another unit")
    if scale == number.unit.factor and parse_number(digits := successor.digits.replace(",", "")) == successor.number:
        return f"0{digits}" if digits.startswith(".") else digits
    value = successor.number * scale / number.unit.factor
    if places_needed(value) is None:
        raise _UnsureError(f"{figure} has become {successor}, which is no exact decimal in {number.unit}")
    return full_text(value)


def _place_of_digits(number: WrittenNumber) -> Span:
    digits = re.search(NUMBER, number.text)
    if digits and parse_number(digits[0]) == number.number and (span := _place(number.node, number.start, digits)):
        return span
    raise _UnsureError("the page has changed it, and it is not written in a way that can be replaced")


def _place(node: Scalar, offset: int, digits: re.Match[str]) -> Span | None:
    """Where some digits stand in the file; None if an escape or an anchor hides that."""
    span = node.span_of(offset + digits.start(), offset + digits.end())
    return span if is_spelt(span, digits[0]) else None


def _printed_edits(
    number: WrittenNumber, figures: dict[Figure, Fraction], pairs: dict[Figure, Figure]
) -> dict[Span, str]:
    """The entry's `printed` quotes the page, so its figures change too. Each keeps the unit that it is quoted in."""
    printed, edits = number.details.entries.get("printed"), {}
    if not isinstance(printed, Scalar):
        return {}
    by_key = {figure.key: figure for figure in figures}
    for word in words_of(printed.text, number.unit.dimension.currency):
        if isinstance(word, Figure) and (figure := by_key.get(word.key)):
            digits, successor = re.search(re.escape(word.digits), word.text), pairs[figure]
            if digits and (span := _place(printed, word.start, digits)):
                edits[span] = successor.digits
                if word.unit and word.unit != successor.unit and successor.amount is not None:
                    edits[span] = full_text(successor.amount / word.unit.factor)
    return edits


def _label(figure: Figure, page: Page) -> str:
    """The words that begin the figure's line."""
    line_start = page.wording.rfind("\n", 0, figure.start) + 1
    return page.wording[line_start : figure.start].partition(page.currency.sign)[0][-60:].strip()


def _stale_interpretations(before: Revision, old: Page, new: Page) -> list[str]:
    gone = {figure.key for figure in old.figures} - {figure.key for figure in new.figures}
    subjects = {"the revision": before.root} | {name: entry.details for name, entry in before.entries.items()}
    return [
        f"the reading of {name} quotes an amount that is not on the new page"
        for name, details in subjects.items()
        if amounts_quoted(details.text("reading"), old.currency) & gone
    ]
