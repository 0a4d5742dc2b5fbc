"""Names for seasons and periods, which a record only numbers."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from leafwise.urdb.draft import unused

MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
ALL_YEAR = frozenset(range(12))

_JANUARY, _JULY = 0, 6
_FOUR_RANKS = ("super_off_peak", "off_peak", "mid_peak", "on_peak")


def runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive numbers."""
    groups = ([number for _, number in run] for _, run in groupby(enumerate(sorted(numbers)), lambda at: at[1] - at[0]))
    return [(group[0], group[-1]) for group in groups]


def month_spans(months: frozenset[int]) -> list[str]:
    spans = runs(months)
    if len(spans) > 1 and {0, 11} <= months:
        spans = [*spans[1:-1], (spans[-1][0], spans[0][1])]
    return ["-".join(MONTH_NAMES[month] for month in dict.fromkeys(span)) for span in spans]


def spelt(months: frozenset[int]) -> str:
    return "_".join(month_spans(months)).replace("-", "_").lower()


def season_name(months: frozenset[int]) -> str:
    """Empty for the whole year."""
    if len(months) > 1 and (_JANUARY in months) != (_JULY in months):
        return "winter" if _JANUARY in months else "summer"
    if len(runs(months)) == 2 and not months & {_JANUARY, _JULY}:
        return "shoulder"
    return "" if months == ALL_YEAR else spelt(months)


def period_names(seasons: Sequence[frozenset[int]]) -> list[str]:
    """For the months of each period, cheapest first: its season, and how its price ranks then."""
    by_month = {month: [at for at, months in enumerate(seasons) if month in months] for month in ALL_YEAR}
    names: list[str] = []
    for at, months in enumerate(seasons):
        rivals = by_month[max(sorted(months), key=lambda month: len(by_month[month]))]
        ranks = _FOUR_RANKS if len(rivals) == 4 else ("off_peak", *["mid_peak"] * (len(rivals) - 2), "on_peak")
        words = season_name(months), ranks[rivals.index(at)] if len(rivals) > 1 else ""
        names.append(unused("_".join(filter(None, words)), names))
    return names
