"""What differs between two revisions of a page: which figure took the place of which, and the rest as a redline."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import groupby

from leafwise.readers.pages.page import Page
from leafwise.readers.pages.wording import Figure, Word

_LABEL_WORDS = 6
_MOST_CONTEXT = 80
_WORDS_AROUND = 4
_LONG_PAGE = 3_000
"""Past this many words, difflib may pass over the commonest ones, or else it takes too long."""


@dataclass(frozen=True, eq=False)
class _FigureRow:
    """Figures of one kind that stand side by side."""

    figures: tuple[Figure, ...]
    before: tuple[str, ...]
    """The masks of the words before it, from the nearest."""
    after: tuple[str, ...]
    label_length: int
    """How many of the words before it are on its line, and so are its label."""


def paired_figures(old: Page, new: Page) -> dict[Figure, Figure]:
    """The figure that took each old one's place. An old figure is left out unless its place is beyond doubt."""
    if _letters(old) == _letters(new):
        return dict(zip(old.figures, new.figures, strict=True))
    old_rows, new_rows = _rows(old), _rows(new)
    successors = {row: best for row in old_rows if (best := _best(row, new_rows)) and _best(best, old_rows) is row}
    added = [row for row in new_rows if row not in successors.values()]
    pairs: dict[Figure, Figure] = {}
    for row, successor in successors.items():
        # Where a row has become two, as for summer and winter, only the words after it can tell which is the old one.
        rivals = [rival for rival in added if _likeness(row, rival)]
        is_told_apart = row.after == successor.after and all(rival.after != row.after for rival in rivals)
        is_unchanged = [figure.key for figure in row.figures] == [figure.key for figure in successor.figures]
        if not rivals or is_told_apart or is_unchanged:
            pairs |= zip(row.figures, successor.figures, strict=True)
    return pairs


def _letters(page: Page) -> str:
    """The wording without its figures' values, or its spaces, which a PDF may put inside a word."""
    return "".join(word.mask for word in page.words)


def _rows(page: Page) -> list[_FigureRow]:
    words, rows, start = page.words, [], 0
    masks = [word.mask for word in words]
    for _, group in groupby(words, key=lambda word: word.mask):
        run = list(group)
        end = start + len(run)
        if figures := tuple(word for word in run if isinstance(word, Figure)):
            before = tuple(reversed(masks[max(start - _MOST_CONTEXT, 0) : start]))
            label = [word for word in words[max(start - _LABEL_WORDS, 0) : start] if word.line == run[0].line]
            rows.append(_FigureRow(figures, before, tuple(masks[end : end + _WORDS_AROUND]), len(label)))
        start = end
    return rows


def _likeness(row: _FigureRow, other: _FigureRow) -> int:
    """How many words before two rows are the same; 0 unless the rows have one label and one shape."""
    if len(row.figures) != len(other.figures) or row.figures[0].mask != other.figures[0].mask:
        return 0
    differences = (place for place, (a, b) in enumerate(zip(row.before, other.before, strict=False)) if a != b)
    common = next(differences, min(len(row.before), len(other.before)))
    return common if common >= max(row.label_length, other.label_length, 2) else 0


def _best(row: _FigureRow, others: list[_FigureRow]) -> _FigureRow | None:
    scores = {other: _likeness(row, other) for other in others}
    top = max(scores.values(), default=0)
    leaders = [other for other, score in scores.items() if score == top]
    return leaders[0] if top and len(leaders) == 1 else None


def redline(old: Page, new: Page, settled: Collection[tuple[Figure, Figure]]) -> Iterator[str]:
    """Each change, as `words before [-old-] {+new+} words after`. The pairs that are `settled` are no change."""
    settled_keys: dict[Word, str] = {figure: f"<pair {n}>" for n, pair in enumerate(settled) for figure in pair}
    old_keys, new_keys = ([settled_keys.get(word, word.key) for word in page.words] for page in (old, new))
    matcher = SequenceMatcher(None, old_keys, new_keys, autojunk=len(new_keys) > _LONG_PAGE)
    for group in matcher.get_grouped_opcodes(_WORDS_AROUND):
        old_words, new_words = old_keys[group[0][1] : group[-1][2]], new_keys[group[0][3] : group[-1][4]]
        if "".join(old_words) == "".join(new_words):
            continue
        parts = []
        for tag, old_start, old_end, new_start, new_end in group:
            struck, added = _excerpt(old, old_start, old_end), _excerpt(new, new_start, new_end)
            parts += [added] if tag == "equal" else [struck and f"[-{struck}-]", added and f"{{+{added}+}}"]
        yield " ".join(filter(None, parts))


def _excerpt(page: Page, start: int, end: int) -> str:
    """The page's words from `start` to before `end`, with their punctuation."""
    if start == end:
        return ""
    last = page.words[end - 1]
    first_offset, last_offset = page.words[start].start, last.start + len(last.text)
    if page.wording.endswith("(", 0, first_offset) and page.words[start - 1].text != "(":
        first_offset -= 1
    if page.wording.startswith(")", last_offset) and [word.text for word in page.words[end : end + 1]] != [")"]:
        last_offset += 1
    return " ".join(page.wording[first_offset:last_offset].split())
