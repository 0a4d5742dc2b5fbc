"""Writes windows and schedules for a record's grids of months and hours."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from leafwise.books.yaml_writer import Inline, Yaml
from leafwise.urdb.period_names import ALL_YEAR, MONTH_NAMES, month_spans, months_name, runs, season_name
from leafwise.urdb.rate_structures import HOURS, WEEKENDS, RatePeriod, RateStructure
from leafwise.urdb.revision_builder import RevisionBuilder
from leafwise.values.numbers import full_text


def _one_or_list(texts: list[str]) -> str | Inline:
    return texts[0] if len(texts) == 1 else Inline(texts)


def season(builder: RevisionBuilder, months: frozenset[int], name: str = "") -> str:
    """The name of a window of whole months; empty for the whole year."""
    if months == ALL_YEAR:
        return ""
    name = name or season_name(months)
    window = Inline({"months": _one_or_list(month_spans(months))})
    return builder.window(months_name(months) if name in builder.windows else name, window)


def period_hours(builder: RevisionBuilder, period: RatePeriod) -> Yaml:
    """A period's hours as a window: a clause for each season and kind of day that has hours of its own."""
    months_by_hours: dict[tuple[tuple[int, ...], ...], frozenset[int]] = {}
    for month in sorted(period.months):
        hours = tuple(tuple(hour for hour in HOURS if (month, weekend, hour) in period.slots) for weekend in WEEKENDS)
        months_by_hours[hours] = months_by_hours.get(hours, frozenset()) | {month}
    clauses: list[Yaml] = []
    for (weekday, weekend), months in months_by_hours.items():
        is_part_of_season = period.months not in (months, ALL_YEAR)
        during = season(builder, months, months_name(months) if is_part_of_season else "")
        hours_by_days = {"": weekday} if weekday == weekend else {"Mon-Fri": weekday, "Sat-Sun": weekend}
        clauses += [_clause(during, days, hours) for days, hours in hours_by_days.items() if hours]
    return clauses[0] if len(clauses) == 1 else clauses


def _clause(during: str, days: str, hours: tuple[int, ...]) -> Yaml:
    """One clause of a window. An empty `during` means all year, and an empty `days` means every day."""
    spans = [f"{first:02}:00-{last + 1:02}:00" for first, last in runs(hours)]
    parts = {"during": during, "days": days, "hours": _one_or_list(spans) if len(hours) < len(HOURS) else ""}
    parts = {key: part for key, part in parts.items() if part}
    return during if list(parts) == ["during"] else Inline(parts)


def period_window(builder: RevisionBuilder, period: RatePeriod, prefix: str = "") -> str:
    """The name of a window that holds just the period's hours; empty if those are all hours."""
    if not period.name:
        return ""
    hours = period_hours(builder, period)
    return hours if isinstance(hours, str) else builder.window(prefix + period.name, hours)


def add_schedule(builder: RevisionBuilder, structure: RateStructure) -> str:
    """Add a schedule with a label for each period, and return its name. The longest to write is `otherwise`."""
    periods = structure.periods
    seasonal = all(len(period.slots) == len(period.months) * len(WEEKENDS) * len(HOURS) for period in periods)
    # The lengths are measured on a spare builder, so that the longest period's windows are not written.
    longest = None if seasonal else max(periods, key=lambda period: len(str(period_hours(RevisionBuilder(), period))))
    labels = {period.name: period_hours(builder, period) for period in periods if period is not longest}
    if longest:
        labels[longest.name] = "otherwise"
    name = "season" if seasonal else "period"
    builder.schedules[name] = labels
    return name


def across_seasons(
    builder: RevisionBuilder, name: str, formula: str, periods: Iterable[RatePeriod], assumed: str
) -> str:
    """The formula for a charge whose seasons may change inside a bill. Such a bill warns, and no other does."""
    seasons: list[frozenset[int]] = []
    for months in (period.months for period in periods):
        if months != ALL_YEAR and months not in seasons and ALL_YEAR - months not in seasons:
            seasons.append(months)
    if not seasons:
        return formula
    changes = " or ".join(f"0 < share({season(builder, months)}) < 1" for months in seasons)
    plain = formula if formula in builder.formulas else builder.formula(f"Seasonal_{name}", formula)
    assumed = f"the season changes inside the bill. {assumed}"
    with_warning = builder.formula(f"{name}_Across_Seasons", plain, assumed=assumed)
    return f"if {changes} then {with_warning} else {plain}"


def by_month(builder: RevisionBuilder, name: str, values: Sequence[Fraction], unit: str) -> str:
    """Add a table of twelve monthly values, and return the formula that picks the current month's."""
    builder.schedules["calendar_month"] = {month: Inline({"months": month}) for month in MONTH_NAMES}
    table: dict[str, Yaml] = dict(zip(MONTH_NAMES, map(full_text, values), strict=True))
    return f"{builder.table(name, unit, 'calendar_month', table)}[calendar_month]"
