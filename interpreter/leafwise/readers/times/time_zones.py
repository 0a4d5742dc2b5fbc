"""The names and abbreviations of time zones in files, and the UTC offsets of wall times."""

import re
from datetime import datetime, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from leafwise.diagnostics import LeafwiseError
from leafwise.readers.column_headings import spaced
from leafwise.values.integers import Array
from leafwise.values.periods import DAY, HOUR, parse_zone

_REGIONS = {
    "eastern": ("e", -5, "America/New_York"),
    "central": ("c", -6, "America/Chicago"),
    "mountain": ("m", -7, "America/Denver"),
    "pacific": ("p", -8, "America/Los_Angeles"),
}
_ELSEWHERE = {
    r"ces?t|mes?z|central europe(an)?": "CET",
    r"ees?t|eastern europe(an)?": "EET",
    r"wet(?=/west|\)|\])|western europe(an)?": "WET",
    r"bst|uk time": "Europe/London",
    r"aedt": "Australia/Sydney",
    r"aest|australian eastern standard|nem time": "+10:00",
    r"australian eastern": "Australia/Sydney",
    r"acdt": "Australia/Adelaide",
    r"acst|australian central standard": "+09:30",
    r"awst": "+08:00",
    r"nz[sd]?t": "Pacific/Auckland",
    r"ak[sd]?t|alaska": "America/Anchorage",
    r"hst|hawaii": "-10:00",
    r"adt|(?<!mid-)atlantic(?= time|\))": "America/Halifax",
    r"jst|kst": "+09:00",
}
_OFFSETS = (
    {"0": 0, "z": 0, "utc": 0, "gmt": 0, "akst": -9, "akdt": -8, "hst": -10, "nzst": 12, "nzdt": 13}
    | {"wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "aest": 10, "aedt": 11}
    | {f"{letter}st": hours for letter, hours, _ in _REGIONS.values()}
    | {f"{letter}dt": hours + 1 for letter, hours, _ in _REGIONS.values()}
    | {f"{region} standard time": hours for region, (_, hours, _) in _REGIONS.items()}
    | {f"{region} daylight time": hours + 1 for region, (_, hours, _) in _REGIONS.items()}
)
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+])([01][0-9]|[0-9](?![0-9]))(?::?([0-5][0-9]))?(?: ?\[.*\]| [a-z]{3,4})?")


class NamedZone(NamedTuple):
    zone: tzinfo | None
    doubt: str = ""
    """Words that leave the clock in doubt: people write EST both for standard time and for the local clock."""


def fixed_offset(text: str) -> int | None:
    """The seconds east of UTC that `-05:00`, `EDT` or `Z` stands for."""
    text = text.strip("() ").lower()
    if match := _OFFSET.fullmatch(text):
        seconds = int(match[2]) * HOUR + int(match[3] or 0) * 60
        return -seconds if match[1] == "-" else seconds
    return _OFFSETS[text] * HOUR if text in _OFFSETS else None


def zone_in(text: str) -> NamedZone | None:
    """The zone that a heading, a title or a cell names."""
    text = text[:300]
    for name in re.findall(r"\b[A-Z][A-Za-z]+/[A-Z][A-Za-z_]+(?:/[A-Za-z_]+)?", text):
        try:
            return NamedZone(parse_zone(name))
        except LeafwiseError:
            continue
    lower = spaced(text).lower().replace("_", " ")
    standard = re.search(r"\b((?:[ecmpl]|ak|nz)st|standard time|no dst)\b", lower)
    doubt = text[slice(*standard.span())] if standard and not re.search(r"\b([ecmp]|ak|nz)dt\b|daylight", lower) else ""
    for spelling, name in _ELSEWHERE.items():
        if re.search(rf"\b({spelling})\b", lower):
            return NamedZone(parse_zone(name), "" if fixed_offset(name) else doubt)
    by_region = next((name for region, (_, _, name) in _REGIONS.items() if re.search(rf"\b{region}\b", lower)), None)
    # Windows calls the local clock `(UTC-05:00) Eastern Time`.
    offset = re.search(r"(?:utc|gmt) ?([-+][01]?[0-9](?::?[0-5][0-9])?)|[( ]([-+][01][0-9]:[0-5][0-9])", lower)
    if offset and (doubt or not by_region):
        return NamedZone(parse_zone(offset[1] or offset[2]))
    by_letters = next(
        (name for letter, _, name in _REGIONS.values() if re.search(rf"\b{letter}[sdp]?t\b", lower)), None
    )
    if zone_name := by_region or by_letters:
        return NamedZone(parse_zone(zone_name), doubt)
    if re.search(r"\b(utc|gmt|zulu)\b", lower):
        return NamedZone(parse_zone("UTC"), doubt)
    return NamedZone(None, doubt) if doubt else None


def zone_with_standard_offset(seconds: int) -> tzinfo | None:
    return next((parse_zone(name) for _, hours, name in _REGIONS.values() if hours * HOUR == seconds), None)


def standard_offset_text(zone: tzinfo, year: int) -> str:
    """The zone's offset outside summer time, as the timezone key takes it."""
    seconds = min(datetime(year, month, 1, tzinfo=zone).utcoffset() or timedelta() for month in (1, 7)).total_seconds()
    return f'"{"-" if seconds < 0 else "+"}{int(abs(seconds)) // HOUR:02}:{int(abs(seconds)) // 60 % 60:02}"'


def offsets(wall_times: Array, zone: tzinfo) -> tuple[Array, Array]:
    """The offset from UTC at each clock time: before a change of the clocks, and after it.

    The first is the greater where the clock shows that time twice, and the lesser where it skips it.
    """
    days, positions = np.unique(wall_times // DAY, return_inverse=True)
    bounds = np.array([day_offsets(day, zone) for day in days.tolist()], dtype=np.int64).reshape(-1, 2)
    before, after = bounds[positions, 0], bounds[positions, 1]
    changing = np.flatnonzero(before != after)
    times, positions = np.unique(wall_times[changing], return_inverse=True)
    for fold, array in enumerate((before, after)):
        array[changing] = np.array([_offset(wall, zone, fold) for wall in times.tolist()], dtype=np.int64)[positions]
    return before, after


@lru_cache(maxsize=8192)
def day_offsets(day: int, zone: tzinfo) -> tuple[int, int]:
    """The offsets with which a day, counted from 1970, begins and ends."""
    return _offset(day * DAY, zone, 0), _offset((day + 1) * DAY - 1, zone, 1)


def _offset(wall: int, zone: tzinfo, fold: int) -> int:
    moment = (datetime(1970, 1, 1) + timedelta(seconds=wall)).replace(tzinfo=zone, fold=fold)
    return int((moment.utcoffset() or timedelta()).total_seconds())


def daylight_saving(wall_times: Array, zone: tzinfo) -> Array:
    """A mask of the wall times in summer time, which is when the offset is above the least of its year."""
    years = wall_times.astype("datetime64[s]").astype("datetime64[Y]").astype("datetime64[s]").astype(np.int64)
    standard = np.minimum(offsets(years, zone)[0], offsets(years + 182 * DAY, zone)[0])
    return np.asarray(offsets(wall_times, zone)[0] > standard)
