"""What a record says about itself: its names, dates and remarks, and whatever no charge has read."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

from leafwise.books.yaml_nodes import Sequence
from leafwise.diagnostics import note, quoted
from leafwise.urdb.draft import Draft
from leafwise.urdb.record import Record, RecordValue
from leafwise.urdb.yaml_writer import Yaml, one_line
from leafwise.values.numbers import NUMBER

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Beyond the year 5000, so a greater stamp is in milliseconds, as in the bulk download.
_MOST_SECONDS = 10**11
_YEARS = range(1900, 9999)
_REMARKS = {
    "description": "",
    "basicinformationcomments": "Comments: ",
    "energycomments": "On energy: ",
    "demandcomments": "On demand: ",
}
_APPLICABILITY = {
    "sector": "sector",
    "servicetype": "service",
    "peakkwcapacitymin": "least demand",
    "mindemand": "least demand",
    "peakkwcapacitymax": "greatest demand",
    "maxdemand": "greatest demand",
    "peakkwcapacityhistory": "months of demand history",
    "peakkwhusagemin": "least kWh",
    "peakkwhusagemax": "greatest kWh",
    "peakkwhusagehistory": "months of kWh history",
    "voltagecategory": "voltage",
    "voltageminimum": "least volts",
    "voltagemaximum": "greatest volts",
    "servicemin": "least service",
    "servicemax": "greatest service",
    "phasewiring": "wiring",
}
_CLERICAL = (
    *("approved", "isdefault", "eiaid", "revisions", "latestupdate", "supersedes", "demandunits"),
    *("energytoulabels", "demandtoulabels"),
)
_PARTIAL_SERVICES = {"delivery": "supply", "energy": "delivery"}


@dataclass(frozen=True)
class Dates:
    start: date | None
    last: date | None
    """The last day in force, if the record gives one that can be right."""
    keys: dict[str, Yaml]


def read_dates(record: Record, draft: Draft) -> Dates:
    opening, closing = record.take("startdate"), record.take("enddate")
    start, last = _day(opening) if opening else None, _day(closing) if closing else None
    keys: dict[str, Yaml] = {"effective": str(start or _EPOCH.date())}
    readings = [] if start else [f"The record has no start date, so it is in force from {_EPOCH.date()}."]
    if closing and last and last < (start or _EPOCH.date()):
        reading = f"the record ends on {last}, before it starts, so its end is taken to be unknown"
        readings.append(draft.assume(closing, reading, "correct `cancelled` in the revision").capitalize())
        keys["cancelled"], last = "unknown", None
    elif last:
        keys["cancelled"] = str(last + timedelta(days=1))
    return Dates(start, last, keys | {"reading": " ".join(readings)})


def _day(value: RecordValue) -> date:
    """Stamps fall at or soon after midnight somewhere in the United States, so the date in UTC is the one meant."""
    text = value.text
    try:
        if re.fullmatch(rf"(?!(19|20)[0-9]{{6}}$)-?{NUMBER}", text):
            in_milliseconds = abs(value.number) > _MOST_SECONDS
            day = (_EPOCH + timedelta(seconds=value.number // (1000 if in_milliseconds else 1))).date()
        else:
            day = datetime.fromisoformat(text).date()
    except (ValueError, OverflowError):
        day = date.min
    if day.year not in _YEARS:
        raise value.bad(
            f"is {quoted(text)}, which is not a date", "write seconds since 1970, or a date like 2018-01-31"
        )
    return day


def book_heading(record: Record, name: str, timezone: str) -> dict[str, Yaml]:
    label = one_line(record.text("label"))
    return {
        "title": one_line(record.text("name")) or name,
        "utility": one_line(record.text("utility")),
        "timezone": timezone,
        "description": f"Imported from OpenEI's Utility Rate Database{label and f', record {label}'}.",
        "source": one_line(record.text("uri")),
    }


def revision_heading(record: Record) -> dict[str, Yaml]:
    paragraphs = [lead + text for name, lead in _REMARKS.items() if (text := one_line(record.text(name)))]
    terms = dict.fromkeys(f"{words} {text}" for name, words in _APPLICABILITY.items() if (text := record.text(name)))
    if terms:
        paragraphs.append(one_line(f"Applies to (a bill does not check this): {'; '.join(terms)}."))
    return {
        "title": one_line(record.text("name")),
        "source": one_line(f"{record.text('source')} {record.text('sourceparent')}"),
        "description": "\n\n".join(paragraphs),
    }


def report_the_rest(record: Record, draft: Draft) -> None:
    """Last, once everything else has taken its fields."""
    for name in _CLERICAL:
        record.text(name)
    if (country := record.take("country")) and str(country).upper() not in ("USA", "US", "UNITED STATES"):
        reading = f"the record is for {quoted(str(country))} and names no currency, so its amounts are shown as $"
        draft.caveat(country, reading)
    if (service := record.take("servicetype")) and (other := _PARTIAL_SERVICES.get(str(service).lower())):
        message = f"the record is for {str(service).lower()} service, so {other} may be billed apart"
        draft.findings.append(note("noted", message, service.node.span))
    for name in "fixedattrs", "energyattrs", "demandattrs":
        if (value := record.take(name)) and (terms := _attributes(value)):
            draft.leave_out(value, f"it is free text: {quoted('; '.join(terms), 400)}")
    for value in record.left_over():
        draft.leave_out(value, f"it is not a known field, and holds {quoted(str(value))}")


def _attributes(value: RecordValue) -> list[str]:
    items = value.items() if isinstance(value.node, Sequence) else [value]
    texts = (str(item).removeprefix("key: ").replace(", val: ", ": ") for item in items if not item.is_empty)
    # One such as {"TOU-summer:On-Peak": "3"} only names a period.
    return [text for text in texts if not re.fullmatch(r"TOU-[^,]*: [0-9]{1,2}", text)]
