"""Parses Green Button XML into its resources, each with the links of the Atom entry that holds it."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.sax import SAXException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from leafwise import limits
from leafwise.diagnostics import LeafwiseError, Span, error, quoted

# ESPI's QualityOfReading: edited, estimated in two ways, questionable, projected and mixed. Duke Energy uses a word.
ESTIMATES = {"7", "8", "9", "10", "12", "13", "ESTIMATED"}
WEATHER_NORMALISED = "15"
SUMMARIES = ("UsageSummary", "ElectricPowerUsageSummary")
_RESOURCES = ("UsagePoint", "MeterReading", "ReadingType", "IntervalBlock", "LocalTimeParameters", *SUMMARIES)
_WHOLE = re.compile(r"[-+]?[0-9]{1,15}(\.0*)?")


class IntervalReading(NamedTuple):
    line: int
    start: str
    duration: str
    value: str
    quality: str
    cost: str


@dataclass(eq=False)
class AtomEntry:
    links: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    title: str = ""


@dataclass(eq=False)
class Resource:
    entry: AtomEntry
    line: int
    position: int
    """How many resources come before it in the feed."""
    fields: dict[str, str] = field(default_factory=dict)
    """The text of the first element of each name, and also under `parent/name`."""
    readings: list[IntervalReading] = field(default_factory=list)

    @property
    def address(self) -> str:
        return next(iter(self.entry.links["self"]), "")

    def number(self, name: str, file: str) -> int | None:
        return whole_number(self.fields[name], name, file, self.line) if self.fields.get(name) else None


class _FeedHandler(ContentHandler):
    def __init__(self, parser: DefusedExpatParser) -> None:
        super().__init__()
        self.parser = parser
        self.resources: dict[str, list[Resource]] = {kind: [] for kind in _RESOURCES}
        self.entry = AtomEntry()
        self.open: list[Resource] = []
        self.reading: dict[str, str] | None = None
        self.text: list[str] = []
        self.path: list[str] = []
        self.line = self.count = 0

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        name = name.rpartition(":")[2]
        self.text.clear()
        self.path.append(name)
        if len(self.path) > limits.XML_DEPTH:
            raise SAXException(f"elements are nested more than {limits.XML_DEPTH} deep")
        if name == "IntervalReading":
            self.reading, self.line = {}, self.parser.getLineNumber() or 1
        elif name in self.resources:
            self.open.append(Resource(self.entry, self.parser.getLineNumber() or 1, self.count))
            self.count += 1
            self.resources[name].append(self.open[-1])
        elif name == "entry":
            self.entry = AtomEntry()
        elif name == "link":
            # Feeds mix absolute and relative addresses for the same resource.
            address = attrs.get("href", "").strip().rpartition("/resource/")[2].strip("/")
            self.entry.links[attrs.get("rel", "")].append(address)

    def characters(self, content: str) -> None:
        self.text.append(content)

    def endElement(self, name: str) -> None:
        name = self.path.pop()
        if name == "IntervalReading":
            if self.open and self.reading is not None:
                texts = [self.reading.get(key, "") for key in ("start", "duration", "value", "quality", "cost")]
                self.open[-1].readings.append(IntervalReading(self.line, *texts))
            self.reading = None
        elif name in self.resources:
            self.open.pop()
        elif self.reading is not None:
            name = "quality" if name == "readingQuality" else name
            if name != "quality" or self.reading.get(name) not in (*ESTIMATES, WEATHER_NORMALISED):
                self.reading[name] = "".join(self.text).strip()
        elif self.open:
            for key in (name, f"{self.path[-1]}/{name}"):
                self.open[-1].fields.setdefault(key, "".join(self.text).strip())
        elif name == "title":
            self.entry.title = "".join(self.text).strip()


def parse_feed(text: str, file: str) -> dict[str, list[Resource]]:
    parser = DefusedExpatParser(forbid_dtd=True)
    feed = _FeedHandler(parser)
    parser.setContentHandler(feed)
    try:
        parser.feed(text.lstrip())
        parser.close()
    except DefusedXmlException:
        message = f"{file} declares a document type or entities, which are never read"
        hint = "Green Button XML has none: download it again, or remove the DOCTYPE"
        raise LeafwiseError(error("unreadable-file", message, Span(file), hint)) from None
    except SAXException as problem:
        span = Span(file, parser.getLineNumber())
        message = f"{file} is not well-formed XML: {problem.getMessage()}"
        raise LeafwiseError(error("unreadable-file", message, span, "download it again")) from None
    return feed.resources


def whole_number(text: str, what: str, file: str, line: int) -> int:
    if not _WHOLE.fullmatch(text):
        message = f"the {what} at line {line} of {file} is {quoted(text)}, which is not a whole number"
        raise LeafwiseError(error("bad-cell", message, Span(file, line), "download the file again"))
    return int(text.partition(".")[0])
