"""Grids of months and hours to windows and schedules."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from leafwise.urdb.draft import Draft
from leafwise.urdb.period_names import ALL_YEAR, MONTH_NAMES, month_spans, runs, season_name, spelt
from leafwise.urdb.rate_structures import HOURS, WEEKENDS, RatePeriod, Structure
from leafwise.urdb.yaml_writer import Inline, Yaml, digits


def _one_or_list(texts: list[str]) -> str | Inline:
    return texts[0] if len(texts) == 1 else Inline(texts)


def season(draft: Draft, months: frozenset[int], name: str = "") -> str:
    """The name of a window of whole months; empty for the whole year."""
    if months == ALL_YEAR:
        return ""
    name = name or season_name(months)
    window = Inline({"months": _one_or_list(month_spans(months))})
    return draft.window(spelt(months) if name in draft.windows else name, window)


def hours_of(draft: Draft, period: RatePeriod) -> Yaml:
    """A period's hours as a window: a clause for each season and kind of day that has hours of its own."""
    months_by_hours: dict[tuple[tuple[int, ...], ...], set[int]] = {}
    for month in sorted(period.months):
        hours = tuple(tuple(hour for hour in HOURS if (month, weekend, hour) in period.slots) for weekend in WEEKENDS)
        months_by_hours.setdefault(hours, set()).add(month)
    clauses: list[Yaml] = []
    for (weekday, weekend), months in months_by_hours.items():
        part_of_a_season = period.months not in (months, ALL_YEAR)
        during = season(draft, frozenset(months), spelt(frozenset(months)) if part_of_a_season else "")
        for days, chosen in [("", weekday)] if weekday == weekend else [("Mon-Fri", weekday), ("Sat-Sun", weekend)]:
            if chosen:
                spans = _one_or_list([f"{first:02}:00-{last + 1:02}:00" for first, last in runs(chosen)])
                parts = {"during": during, "days": days, "hours": spans if len(chosen) < len(HOURS) else ""}
                stated = {key: part for key, part in parts.items() if part}
                clauses.append(during if list(stated) == ["during"] else Inline(stated))
    return clauses[0] if len(clauses) == 1 else clauses


def window_of(draft: Draft, period: RatePeriod, prefix: str = "") -> str:
    """The name of a window that holds just the period's hours; empty if those are all hours."""
    if not period.name:
        return ""
    hours = hours_of(draft, period)
    return hours if isinstance(hours, str) else draft.window(prefix + period.name, hours)


def add_schedule(draft: Draft, structure: Structure) -> str:
    """A schedule with a label for each period. The period that is longest to spell out is `otherwise`."""
    periods = structure.periods
    seasonal = all(len(each.slots) == len(each.months) * len(WEEKENDS) * len(HOURS) for each in periods)
    rest = None if seasonal else max(periods, key=lambda each: len(str(hours_of(Draft(), each))))
    labels = {period.name: hours_of(draft, period) for period in periods if period is not rest}
    name = "season" if seasonal else "period"
    draft.schedules[name] = labels | ({rest.name: "otherwise"} if rest else {})
    return name


def across_seasons(draft: Draft, name: str, formula: str, periods: Iterable[RatePeriod], assumed: str) -> str:
    """The formula for a charge whose seasons may change inside a bill. Such a bill warns, and no other does."""
    seasons: list[frozenset[int]] = []
    for months in (period.months for period in periods):
        if months != ALL_YEAR and months not in seasons and ALL_YEAR - months not in seasons:
            seasons.append(months)
    if not seasons:
        return formula
    changes = " or ".join(f"0 < share({season(draft, months)}) < 1" for months in seasons)
    plain = formula if formula in draft.formulas else draft.formula(f"Seasonal_{name}", formula)
    doubted = draft.formula(f"{name}_Across_Seasons", plain, assumed=f"the season changes inside the bill. {assumed}")
    return f"if {changes} then {doubted} else {plain}"


def by_month(draft: Draft, name: str, values: Sequence[Fraction], unit: str) -> str:
    """A table of twelve values, as a formula for the one that applies at each time."""
    draft.schedules["calendar_month"] = {month: Inline({"months": month}) for month in MONTH_NAMES}
    table: dict[str, Yaml] = dict(zip(MONTH_NAMES, map(digits, values), strict=True))
    return f"{draft.table(name, unit, 'calendar_month', table)}[calendar_month]"
