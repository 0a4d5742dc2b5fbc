"""Names for seasons and periods, which a record only numbers."""

from collections.abc import Iterable, Sequence

from leafwise.urdb.revision_builder import unique_name

MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
ALL_YEAR = frozenset(range(12))

_JANUARY, _JULY = 0, 6
_FOUR_RANKS = ("super_off_peak", "off_peak", "mid_peak", "on_peak")


def runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive numbers."""
    spans: list[tuple[int, int]] = []
    for number in sorted(numbers):
        if spans and spans[-1][1] == number - 1:
            spans[-1] = (spans[-1][0], number)
        else:
            spans.append((number, number))
    return spans


def month_spans(months: frozenset[int]) -> list[str]:
    """The months as spans such as Jun-Sep. A span may cross the new year, as Nov-Feb does."""
    spans = runs(months)
    if len(spans) > 1 and {0, 11} <= months:
        spans = [*spans[1:-1], (spans[-1][0], spans[0][1])]
    return [MONTH_NAMES[first] + (f"-{MONTH_NAMES[last]}" if last != first else "") for first, last in spans]


def months_name(months: frozenset[int]) -> str:
    return "_".join(month_spans(months)).replace("-", "_").lower()


def season_name(months: frozenset[int]) -> str:
    """A name for a set of months, such as summer or mar_apr; empty for the whole year."""
    if len(months) > 1 and (_JANUARY in months) != (_JULY in months):
        return "winter" if _JANUARY in months else "summer"
    if len(runs(months)) == 2 and not months & {_JANUARY, _JULY}:
        return "shoulder"
    return "" if months == ALL_YEAR else months_name(months)


def period_names(seasons: Sequence[frozenset[int]]) -> list[str]:
    """Name each period by its season and the rank of its price. `seasons` has their months, cheapest period first."""
    periods_in = {month: [index for index, months in enumerate(seasons) if month in months] for month in ALL_YEAR}
    names: list[str] = []
    for index, months in enumerate(seasons):
        # A period is ranked in the month that it shares with the most periods.
        peers = max((periods_in[month] for month in sorted(months)), key=len)
        words = season_name(months), _rank_name(peers.index(index), len(peers))
        names.append(unique_name("_".join(word for word in words if word), names))
    return names


def _rank_name(rank: int, count: int) -> str:
    if count == 1:
        return ""
    ranks = _FOUR_RANKS if count == 4 else ("off_peak", *["mid_peak"] * (count - 2), "on_peak")
    return ranks[rank]
