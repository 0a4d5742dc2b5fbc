"""Phrases that many messages share."""

from collections.abc import Iterable
from difflib import get_close_matches

_LONGEST_NAME = 200  # difflib is quadratic, and nothing longer is a slip of the pen.


def nearest(word: str, candidates: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The candidate that `word` is most likely a misspelling of."""
    folded = {candidate.casefold(): candidate for candidate in candidates if len(candidate) <= _LONGEST_NAME}
    matches = get_close_matches(word.casefold()[:_LONGEST_NAME], folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def suggestion(word: str, candidates: Iterable[str], plural: str) -> str:
    """A hint that names the nearest candidate, or else lists them."""
    known = list(dict.fromkeys(candidates))
    if match := nearest(word, known):
        return f"did you mean {match}?"
    return f"the {plural} are {listed(known)}" if known else f"there are no {plural}"


def listed(words: Iterable[object], last: str = "and", most: int = 20) -> str:
    """`a, b and c`, cut short after `most` words."""
    texts = [str(word) for word in words]
    if len(texts) > most:
        return f"{', '.join(texts[:most])} {last} {len(texts) - most:,} more"
    return f"{', '.join(texts[:-1])} {last} {texts[-1]}" if len(texts) > 1 else "".join(texts)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: str, most: int = 60) -> str:
    """A user's text as a message shows it: on one line, in quotes, and cut short."""
    line = " ".join(text[: 10 * most].split())
    return f"'{line}'" if len(line) <= most else f"'{line[:most]}...'"
