"""The header that a utility prints on a page, and the stamps that New York's regulator adds to it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, note, quoted, warning
from leafwise.readers.pages.pdf_text import ONE_LEAF
from leafwise.readers.times.date_formats import parse_day

_STAMPED_DATE = r"\d\d? ?/ ?\d\d? ?/ ?\d{4}(?!\d)"
_DATE = rf"{_STAMPED_DATE}|\d{{4}}-\d\d-\d\d|[a-z]{{3,9}}\.? ?\d\d?(?:st|nd|rd|th)? ?,? ?\d{{4}}|\d\d?/\d\d?/\d\d\b"
_NUMBER_SIGN = r"(?: ?(?:no|number)\b)?[ .:#]*"
_LEAF = r"\d+(?:[.-]\d+)*(?:[.-]?[a-z]\b)?"

_LABELS = re.compile(
    r"\bP\.? ?S\.? ?C\.? ?No[ .:]*(?P<tariff>\d+)(?:[ –—-]*(?:electric(?:ity)?|gas|water|steam)\b)?"
    rf"|\binitial\seffective\sdate[ :]*\s?(?P<initial_effective>{_DATE}|)"
    rf"|\bsupersed(?:ing|es)\srevision{_NUMBER_SIGN}(?P<supersedes>\d{{1,9}}\b|)"
    rf"|\brevision{_NUMBER_SIGN}(?P<revision>\d{{1,9}})\b"
    rf"|\bleaf{_NUMBER_SIGN}(?P<leaf>{_LEAF})"
    r"|\bstatement type[ :]*(?P<statement>\w+)"
    r"|\bstatement no[ .:]*(?P<statement_number>\d{1,9})\b",
    re.IGNORECASE,
)
_LABEL_GAP = 80
"""How many characters may part two labels of one header: enough for the utility's name."""

_STAMPS = {
    "received": rf"(?i:\breceived ?: ?({_STAMPED_DATE}))",
    "status": r"(?i:\bstatus) ?: ?([A-Z]{4,20}|(?i:effective|cancell?ed|pending|suspended|withdrawn|rejected))\b",
    "effective": rf"(?i:(?<!initial\s)\beffective\sdate ?: ?({_STAMPED_DATE}))",
    "cancelled": rf"C(?i:ancell?ed\s(?:by\s[^/\n]{{1,60}}?\s?)?effective:?\s?({_STAMPED_DATE})\.?)",
    "suspended_to": rf"S(?i:uspended (?:to|until|through) ({_STAMPED_DATE}))(?:(?!Issued by|Cancel).)*",
    "postponed_to": rf"E(?i:ffective date postponed (?:to|until) ({_STAMPED_DATE}))(?:(?!Issued by|Cancel).)*",
    "authority": rf"E(?i:ffective ({_STAMPED_DATE}) under authority of)(?:(?!Issued by|Cancel).)*",
    "order": r"(?:\bSTAMP\w? ?: ?)?I(?i:ssued in compliance with)(.*(?:(?<= in)\n.*|\n\d\d?, \d{4}.*)?)",
    "issuer": r"I(?i:ssued by) ?:? ?([A-Z].*)",
    "remark": r"(?m:^STAMP\w? ?:($))",
}
"""In the order in which they are lifted off the page, so that one which runs into another is parted from it."""


@dataclass(frozen=True)
class PageHeader:
    """What a page's header and stamps say. Whatever they do not say is None, or empty."""

    leaf: str | None
    revision: int | None
    """For a statement, its number."""
    supersedes: int | None
    received: date | None
    initial_effective: date | None
    effective: date | None
    """The stamped date. It does not show that the revision ever applied."""
    cancelled: date | None
    stamped_status: str | None
    """The word in the status stamp, such as `effective` or `cancelled`."""
    suspended_to: tuple[date, ...]
    postponed_to: tuple[date, ...]
    statement: str | None
    """The type of a statement, such as SBC. A statement is no leaf."""
    order: str | None
    """The cases under whose orders it was filed."""
    issuer: str | None

    def may_be(self, leaf: str, revision: int) -> bool:
        """Whether nothing in the header rules out that it is this revision's."""
        return not self.statement and self.leaf in (None, leaf) and self.revision in (None, revision)

    @property
    def status(self) -> str | None:
        """The `status` key of the revision that the page files."""
        if self.stamped_status in ("withdrawn", "rejected"):
            return "withdrawn"
        if self.stamped_status in ("pending", "proposed"):
            return "suspended" if self.suspended_to else "proposed"
        if self.stamped_status == "suspended":
            return "suspended"
        if self.suspended_to and self.cancelled and self.cancelled <= max(self.suspended_to):
            return "suspended"
        return "suspended" if self.suspended_to and not self.stamped_status and not self.cancelled else None


def has_header(text: str) -> bool:
    """Whether a text has the header of a filed page, or else three stamps: a data file's title may have two."""
    stamps = (key for key in ("received", "status", "effective", "cancelled") if re.search(_STAMPS[key], text))
    return any(_headers(text)) or len(list(stamps)) > 2


def read_header(text: str, file: str) -> tuple[PageHeader, str, list[Diagnostic]]:
    """The header, the text that is left without it and the stamps, and whatever could not be read."""
    findings: list[Diagnostic] = []
    cancelled_leaves = set(re.findall(rf"Cancell?ed by \d+ Rev\. Leaf No\. ({_LEAF})", text))
    stamps: dict[str, list[str]] = {}
    for key, pattern in _STAMPS.items():
        stamps[key] = list(dict.fromkeys(value.strip() for value in re.findall(pattern, text)))
        text = re.sub(pattern, "\n", text)
    labels, text = _lift_labels(text, file)

    def dates(key: str, texts: list[str]) -> tuple[date, ...]:
        days = {written: _date(written) for written in texts if written}
        for written in (written for written, day in days.items() if day is None):
            message = f"{quoted(written)}, the page's {key.replace('_', ' ')} date, is not a date with a full year"
            findings.append(warning("page-unclear", message, Span(file), "read it from the page yourself"))
        return tuple(sorted({day for day in days.values() if day}))

    def one_date(key: str, texts: list[str]) -> date | None:
        days = dates(key, texts)
        if len(days) > 1:
            message = f"the page has more than one {key} date: {listed(days)}"
            findings.append(warning("page-unclear", message, Span(file), "settle which of them holds"))
        return days[0] if len(days) == 1 else None

    if "leaf" not in labels and len(cancelled_leaves) == 1:
        labels["leaf"] = cancelled_leaves.pop()
        findings.append(note("page-unclear", "the leaf's number is read from its cancellation stamp", Span(file)))
    number = labels.get("revision") or labels.get("statement_number")
    cases = dict.fromkeys(re.findall(r"\b\d\d-[A-Z]-\d{4}\b", " ".join(stamps["order"])))
    header = PageHeader(
        leaf=labels.get("leaf"),
        revision=int(number) if number else None,
        supersedes=int(labels["supersedes"]) if labels.get("supersedes") else None,
        received=one_date("received", stamps["received"]),
        initial_effective=one_date("initial effective", [labels.get("initial_effective", "")]),
        effective=one_date("effective", stamps["effective"]),
        cancelled=one_date("cancelled", stamps["cancelled"]),
        stamped_status=stamps["status"][0].lower().replace("canceled", "cancelled") if stamps["status"] else None,
        suspended_to=dates("suspension", stamps["suspended_to"]),
        postponed_to=dates("postponement", stamps["postponed_to"]),
        statement=labels.get("statement"),
        order=f"Case{'s' if len(cases) > 1 else ''} {listed(cases)}" if cases else None,
        issuer=stamps["issuer"][0] if stamps["issuer"] else None,
    )
    return header, text, [*findings, *_doubts(header, text, Span(file))]


def _doubts(header: PageHeader, rest: str, span: Span) -> Iterator[Diagnostic]:
    """`rest` is the text from which every stamp that could be read has been lifted."""
    for stamp in re.findall(r"(?m)^(?:Cancell?ed|Suspended|Withdrawn|Rejected|Received ?:|Effective Date ?:).*", rest):
        hint = "read it from the page yourself; if it overprints other text, the PDF reads better than a text copy"
        yield warning("page-unclear", f"a stamp cannot be read: {quoted(stamp, 100)}", span, hint)
    if header.stamped_status not in (None, "effective", "cancelled") and not header.status:
        message = f"the page's status, {header.stamped_status}, is not one that is known"
        yield warning("page-unclear", message, span, "settle whether the revision applied")
    if header.effective and header.received and header.effective < header.received:
        message = f"the page is stamped effective {header.effective}, before it was received on {header.received}"
        yield warning("page-unclear", message, span, "compare the stamp with the initial effective date")
    if header.stamped_status == "cancelled" and not header.cancelled:
        yield note("page-unclear", "the page is stamped as cancelled, and does not say when", span)


def _headers(text: str) -> Iterator[list[re.Match[str]]]:
    """Each run of labels that makes a header. A mention of another leaf in a sentence does not."""
    runs: list[list[re.Match[str]]] = []
    for label in _LABELS.finditer(text):
        run = runs[-1] if runs else []
        key = label.lastgroup or ""
        contradicts = any(other[key] not in (None, label[key]) for other in run[-10:])
        if run and label.start() - run[-1].end() <= _LABEL_GAP and not contradicts:
            run.append(label)
        else:
            runs.append([label])
    for run in runs:
        keys = {label.lastgroup for label in run}
        has_revision_label = any(label["revision"] and ":" in label[0] for label in run)
        if len(keys) > 1 and (has_revision_label or keys & {"initial_effective", "supersedes"}):
            yield run


def _lift_labels(text: str, file: str) -> tuple[dict[str, str], str]:
    """The header's values by label, and the text without the header."""
    labels: dict[str, str] = {}
    for run in reversed(list(_headers(text))):
        for label in run:
            key = label.lastgroup or ""
            if labels.setdefault(key, label[key]) != label[key]:
                message = f"{file} holds more than one filed page: its headers differ at {quoted(label[0])}"
                raise LeafwiseError(error("not-a-page", message, Span(file), ONE_LEAF))
        text = f"{text[: run[0].start()]}\n{text[run[-1].end() :]}"
    return labels, text


def _date(text: str) -> date | None:
    """The regulator writes the month first. A year of two digits is not guessed at."""
    text = re.sub(r"(?<=^[a-z]{3})[a-z]+| (?=/)|(?<=/) ", "", text.lower())  # A misspelt Febuary is still feb.
    day = parse_day(text, "mdy") if re.search(r"\d{4}", text) else None
    return date(day.year, day.month, day.day) if day and day.year and day.day else None
