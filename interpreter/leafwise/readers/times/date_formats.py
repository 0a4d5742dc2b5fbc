"""The accepted spellings of one date or time of day."""

import re
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from leafwise.readers.times.time_zones import fixed_offset
from leafwise.values.periods import DAY, HOUR

MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
YEARS = range(1900, 2200)


_MAX_LENGTH = 70
_TIME = r"[0-9]{1,2}(?::[0-9]{2}|\s?[ap]\.?m\b)"
_DATE = r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}"
# Each spelling, with how its groups make a date and a time of day. The first is by far the commonest.
_STAMPS = [
    (re.compile(spelling, re.IGNORECASE), day, clock)
    for spelling, day, clock in (
        (rf"({_DATE})[T\s]+({_TIME}.*)", "{0}", "{1}"),
        (rf"([0-9]{{1,2}}[a-z]{{3}}[0-9]{{2,4}}):({_TIME}.*)", "{0}", "{1}"),  # 13JUL2017:05:00:00
        (rf"(\w{{3}} \w{{3}} +[0-9]{{1,2}}) ({_TIME}.*) ([0-9]{{4}})", "{0} {2}", "{1}"),  # Thu Jul 13 05:00:00 2017
        (rf"({_TIME}.*?),? ({_DATE})", "{1}", "{0}"),
        (rf"({_TIME}.*)", "", "{0}"),
        (rf"({_DATE}) +(?:he|hour)? ?([0-9]{{1,2}})(?:[.h]([0-9]{{2}})|[*x])?", "{0}", "{1}:{2}"),  # 7/13/17 5, or 5.00
        (r"([0-9]{4}-?[0-9]{2}-?[0-9]{2})[T _]([0-9]{2})([0-9]{2})?([0-9]{2})?", "{0}", "{1}:{2}:{3}"),
        (r"([0-9]{8})T([0-9]{2})([0-9]{2})([0-9]{2})?(Z|[-+][0-9:]{2,5})", "{0}", "{1}:{2}:{3}{4}"),
        (rf"([^:]*?)(?:,? at |[-T\s,_@]+)({_TIME}.*)", "{0}", "{1}"),
    )
]
_CLOCK = re.compile(
    r"([0-9]{1,2})(?::([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9])[0-9]*)?)?)?\s*(?:([ap])\.?m\b\.?)?\s*(.*)", re.IGNORECASE
)
_NUMERIC = re.compile(r"([0-9]{1,4})([-/. ]) ?([0-9]{1,4})(?:\2 ?([0-9]{1,4}))?\.?")
_HOUR = re.compile(
    r"(?:(?:he|hb|hr|h|hour)[ _.]*(?:ending|beginning)?[ _]*)?([0-9]{1,2})(?:\.0+| ?(?:[*x]|\(?dst\)?))?"
)
_RANGE = re.compile(r"(?i)(.*?:[0-9]{2}.*?)(?:\s+(?:to|[-–])\s+(.*:.*)|[-–]([0-9]{1,2}:[0-9:]{2,5}(?: ?[ap]m)?))")
_DAY_RANGE = re.compile(r"(?i)(.{6,20}?)(?: (?:to|through|thru|[-–]) |(?<=/[0-9]{4})[-–])(.{6,20})")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


class PartialDate(NamedTuple):
    """A date. Some files give no year, and some no day."""

    year: int | None
    month: int
    day: int | None


class TimeOfDay(NamedTuple):
    seconds: int
    """Seconds after midnight, which may pass 24:00."""
    offset: int | None
    """Seconds east of UTC, if the text says."""


def split_stamp(text: str) -> tuple[str, str]:
    """The date, and the time of day with any zone. Either may be empty."""
    if len(text) > _MAX_LENGTH:
        return "", ""
    for spelling, day, clock in _STAMPS:
        if match := spelling.fullmatch(text):
            return day.format(*match.groups("")), clock.format(*match.groups("00"))
    return text, ""


@lru_cache(maxsize=4096)
def parse_clock(text: str) -> TimeOfDay | None:
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hour, minute, second, tenths = (int(part or 0) for part in match.group(1, 2, 3, 4))
    # A mark on the repeated hour is no zone. The order of the rows places that hour.
    am_or_pm, zone = match[5], "" if match[6].lower() in ("dst", "x", "*") else match[6]
    offset = fixed_offset(zone) if zone else None
    if (zone and offset is None) or hour > (12 if am_or_pm else 25) or minute > 59 or second > 59:
        return None
    if am_or_pm:
        hour = hour % 12 + (12 if am_or_pm.lower() == "p" else 0)
    if tenths >= 5:
        second += 1
    return TimeOfDay(hour * HOUR + minute * 60 + second, offset)


def name_number(word: str, names: tuple[str, ...]) -> int | None:
    """The position of the name that `word` is, or shortens to three letters or more."""
    word = word.lower().rstrip(".")
    return next((position for position, name in enumerate(names) if len(word) > 2 and name.startswith(word)), None)


@lru_cache(maxsize=4096)
def parse_day(text: str, order: str) -> PartialDate | None:
    """The date that `text` spells. `order` (mdy, dmy or ymd) matters only where the spelling leaves it open."""
    first_word = re.match(r"([A-Za-z]+)\.?,? +", text)
    if first_word and name_number(first_word[1], DAY_NAMES) is not None:
        text = text[first_word.end() :]
    parts = _numeric_parts(text, order) or _named_parts(text, order)
    if not parts or len(parts[0]) not in (0, 2, 4):
        return None
    year, month, day = (int(part) if part else None for part in parts)
    if year is not None and len(parts[0]) == 2:
        year += 2000 if year < 70 else 1900
    try:
        date(year or 2000, month or 0, 1 if day is None else day)
    except ValueError:
        return None
    return PartialDate(year, month or 0, day) if year is None or year in YEARS else None


def _numeric_parts(text: str, order: str) -> tuple[str, str, str] | None:
    """The year, month and day of a date that is all in digits."""
    if len(text) == 8 and text.isascii() and text.isdigit():
        return text[:4], text[4:6], text[6:]
    if not (match := _NUMERIC.fullmatch(text)):
        return None
    first, second, third = match[1], match[3], match[4] or ""
    if not third and match[2] in ". ":
        return None
    if len(first) == 4 or (third and order == "ymd"):
        return first, second, third
    if len(second) == 4:
        return None if third else (second, first, "")
    return (third, second, first) if order == "dmy" else (third, first, second)


def _named_parts(text: str, order: str) -> tuple[str, str, str] | None:
    """The year, month and day of a date that names its month."""
    tokens = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?<=[0-9])(?:st|nd|rd|th)\b", "", text))
    numbers = [token for token in tokens if token.isascii() and token.isdigit() and len(token) < 5]
    names = [name_number(token, MONTH_NAMES) for token in tokens if token not in numbers]
    if len(names) != 1 or names[0] is None or len(numbers) not in (1, 2):
        return None
    month = str(names[0] + 1)
    if len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 or order == "ymd" else numbers[::-1]
        return year, month, day
    # A spreadsheet shows a month as May-17, and a day with no year as 17-May.
    is_year = len(numbers[0]) == 4 or re.fullmatch(r"[A-Za-z]+[-'][0-9]{2}", text)
    return (numbers[0], month, "") if is_year else ("", month, numbers[0])


def is_day(text: str) -> bool:
    return any(parse_day(text, order) for order in ("mdy", "dmy", "ymd"))


@lru_cache(maxsize=1024)
def is_time(text: str) -> bool:
    """Whether `text` is plainly a date, a time of day, both, or a range of them. A bare number never is."""
    if text.isdigit() or not (ends := split_range(text)):
        return False
    day, clock = split_stamp(ends[0])
    return bool(day or clock) and (not day or is_day(day)) and (not clock or parse_clock(clock) is not None)


def has_clock(text: str) -> bool:
    """Whether `text` has a time of day other than midnight."""
    clock = parse_clock(split_stamp(text)[1])
    return bool(clock and clock.seconds)


def split_range(text: str) -> tuple[str, ...]:
    """The two ends of `00:00-00:15` or `A to B`, or else the text alone."""
    if len(text) > 2 * _MAX_LENGTH:
        return ()
    if ":" not in text and (days := _DAY_RANGE.fullmatch(text)) and all(map(is_day, days.groups())):
        return days.groups()
    match = _RANGE.fullmatch(text) if text.count(":") > 1 else None
    # After a date, -05:00 is an offset.
    if not match or (match[3] and split_stamp(text)[0]):
        return (text,)
    return match[1], match[2] or match[3]


def hour_number(text: str) -> int | None:
    """The hour that `7`, `HE07` or `2*` numbers."""
    match = _HOUR.fullmatch(text[:_MAX_LENGTH].lower())
    return int(match[1]) if match and int(match[1]) <= 25 else None


def hour_heading(text: str) -> int | None:
    """The seconds after midnight that a column's heading names, in a table with a column for each time of day."""
    text = without_unit(text)
    if (hour := hour_number(text)) is not None:
        return hour * HOUR
    day, clock = split_stamp(next(iter(split_range(text)), ""))
    time = parse_clock(clock) if clock and not day else None
    return time.seconds if time else None


def without_unit(heading: str) -> str:
    """A heading such as `HE 1 (kWh)`, with only its time left."""
    return re.sub(r"(?i)\([^)]*\)|\[[^]]*]|[km]wh?", "", heading[:_MAX_LENGTH]).strip(" _")


def respelt_number(text: str) -> str:
    """A date that is written as a number, in ISO form: compact digits, Unix time or a spreadsheet's serial."""
    if re.fullmatch(r"(19|20|21)[0-9]{2}(0[1-9]|1[0-2])([0-3][0-9]([0-2][0-9]([0-5][0-9]){0,2})?)?", text):
        day = "-".join(filter(None, (text[:4], text[4:6], text[6:8])))
        return f"{day} {text[8:10]}:{text[10:12] or '00'}:{text[12:] or '00'}" if text[8:] else day
    if re.fullmatch(r"[0-9]{9,10}(000|\.0+)?", text):
        digits = text.partition(".")[0]
        return f"{datetime(1970, 1, 1) + timedelta(seconds=int(digits[:-3] if len(digits) > 10 else digits))}Z"
    if match := re.fullmatch(r"([2-7][0-9]{4}|0|1)(?:[.,]([0-9]{1,20}))?", text):
        # Five or six decimals of a day do not reach the second.
        grain = 60 if len(match[2] or "") < 7 else 1
        seconds = round(Fraction(f"{match[1]}.{match[2] or 0}") * DAY / grain) * grain
        if len(match[1]) == 1:
            return f"{seconds // HOUR}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return str(_SPREADSHEET_EPOCH + timedelta(seconds=seconds))
    return text
