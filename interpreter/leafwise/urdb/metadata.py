"""A record's names, dates and remarks, and the report of any field that no charge has read."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from leafwise.books.yaml_nodes import Sequence
from leafwise.books.yaml_writer import Yaml, one_line
from leafwise.diagnostics import note, quoted
from leafwise.urdb.record import Record, RecordValue
from leafwise.urdb.revision_builder import RevisionBuilder
from leafwise.values.numbers import NUMBER

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_EUROPEAN_MIDNIGHTS = time(21), time(22), time(23)
# Beyond the year 5000, so a greater timestamp is in milliseconds, as in the bulk download.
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
_IGNORED_FIELDS = (
    *("approved", "isdefault", "eiaid", "revisions", "latestupdate", "supersedes", "demandunits"),
    *("energytoulabels", "demandtoulabels"),
)
_PARTIAL_SERVICES = {"delivery": "supply", "energy": "delivery"}


@dataclass(frozen=True)
class RecordDates:
    start: date | None
    last: date | None
    """The last day in force, if the record gives one that can be right."""
    keys: dict[str, Yaml]
    """The revision's keys that state these dates."""

    @property
    def effective(self) -> date:
        return self.start or _EPOCH.date()


def read_dates(record: Record, builder: RevisionBuilder, predecessor_end: date | None = None) -> RecordDates:
    start_field, end_field = record.take("startdate"), record.take("enddate")
    start = _day(start_field) if start_field else predecessor_end
    last = _day(end_field) if end_field else None
    effective = start or _EPOCH.date()
    keys: dict[str, Yaml] = {"effective": str(effective)}
    interpretations = [] if start_field else [f"The record has no start date, so it is in force from {effective}."]
    if end_field and last and last < effective:
        assumption = f"the record ends on {last}, before it starts, so its end is taken to be unknown"
        sentence = builder.assume(end_field, assumption, "correct `cancelled` in the revision")
        interpretations.append(sentence.capitalize())
        keys["cancelled"], last = "unknown", None
    elif last:
        keys["cancelled"] = str(last + timedelta(days=1))
    return RecordDates(start, last, keys | {"reading": " ".join(interpretations)})


def _day(value: RecordValue) -> date:
    """A date, or the day that a timestamp stands for."""
    text = value.text
    try:
        is_compact_date = re.fullmatch("(19|20)[0-9]{6}", text)
        if re.fullmatch(f"-?{NUMBER}", text) and (value.is_in_milliseconds or not is_compact_date):
            in_milliseconds = value.is_in_milliseconds or abs(value.number) > _MOST_SECONDS
            moment = _EPOCH + timedelta(seconds=value.number // (1000 if in_milliseconds else 1))
        else:
            moment = datetime.fromisoformat(text)
        # A stamp is a midnight on its editor's clock. In America that is on the same date in UTC, and in Europe, late
        # on the day before.
        is_next_midnight = not moment.utcoffset() and moment.time() in _EUROPEAN_MIDNIGHTS
        day = moment.date() + timedelta(days=is_next_midnight)
    except (ValueError, OverflowError):
        day = date.min
    if day.year not in _YEARS:
        raise value.error(
            f"is {quoted(text)}, which is not a date", "write seconds since 1970, or a date like 2018-01-31"
        )
    return day


def book_heading(record: Record, name: str, timezone: str) -> dict[str, Yaml]:
    label = one_line(record.text("label"))
    origin = "Imported from OpenEI's Utility Rate Database"
    return {
        "title": one_line(record.text("name")) or name,
        "utility": one_line(record.text("utility")),
        "timezone": timezone,
        "description": f"{origin}, record {label}." if label else f"{origin}.",
        "source": one_line(record.text("uri")),
    }


def revision_heading(record: Record, label: str = "") -> dict[str, Yaml]:
    """The revision's descriptive keys. `label` is given where the book holds several records."""
    paragraphs = [f"OpenEI record {one_line(label)}."] if label else []
    paragraphs += [lead + text for name, lead in _REMARKS.items() if (text := one_line(record.text(name)))]
    terms = dict.fromkeys(f"{words} {text}" for name, words in _APPLICABILITY.items() if (text := record.text(name)))
    if terms:
        paragraphs.append(one_line(f"Applies to (a bill does not check this): {'; '.join(terms)}."))
    return {
        "title": one_line(record.text("name")),
        "source": one_line(f"{record.text('source')} {record.text('sourceparent')}"),
        "description": "\n\n".join(paragraphs),
    }


def report_other_fields(record: Record, builder: RevisionBuilder) -> None:
    """Report the fields that bear on a bill but are in no formula. Call this after all other fields are taken."""
    for name in _IGNORED_FIELDS:
        record.text(name)
    if (country := record.take("country")) and str(country).upper() not in ("USA", "US", "UNITED STATES"):
        assumption = f"the record is for {quoted(str(country))} and names no currency, so its amounts are shown as $"
        builder.assume_on_every_bill(country, assumption)
    if (service := record.take("servicetype")) and (other := _PARTIAL_SERVICES.get(str(service).lower())):
        message = f"the record is for {str(service).lower()} service, so {other} may be billed apart"
        builder.findings.append(note("noted", message, service.node.span))
    for name in "fixedattrs", "energyattrs", "demandattrs":
        if (value := record.take(name)) and (terms := _attributes(value)):
            builder.leave_out(value, f"it is free text: {quoted('; '.join(terms), 400)}")
    for value in record.unread_fields():
        builder.leave_out(value, f"it is not a known field, and holds {quoted(str(value))}")


def _attributes(value: RecordValue) -> list[str]:
    items = value.items() if isinstance(value.node, Sequence) else [value]
    texts = (str(item).removeprefix("key: ").replace(", val: ", ": ") for item in items if not item.is_empty)
    # One such as {"TOU-summer:On-Peak": "3"} only names a period.
    return [text for text in texts if not re.fullmatch(r"TOU-[^,]*: [0-9]{1,2}", text)]
