"""Reads a record's fields under any of their spellings, and tracks which have been read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from leafwise.books.yaml_nodes import Mapping, Node, Scalar, Sequence
from leafwise.diagnostics import LeafwiseError, counted, error, listed, quoted
from leafwise.values.numbers import parse_number, places_needed

T = TypeVar("T")

# A field's name in the bulk download or an older API, and its name in the current API.
_ALIASES = {
    "id": "label",
    "ratename": "name",
    "utilityname": "utility",
    "effectivedate": "startdate",
    "supercedes": "supersedes",
    "sourcereference": "source",
    "demandmin": "mindemand",
    "demandmax": "maxdemand",
    "demandhist": "peakkwcapacityhistory",
    "energymin": "peakkwhusagemin",
    "energymax": "peakkwhusagemax",
    "energyhist": "peakkwhusagehistory",
    "energyratestrux": "energyratestructure",
    "energyweekdaysched": "energyweekdayschedule",
    "energyweekendsched": "energyweekendschedule",
    "energykeyvals": "energyattrs",
    "demandratestrux": "demandratestructure",
    "demandweekdaysched": "demandweekdayschedule",
    "demandweekendsched": "demandweekendschedule",
    "demandrateunits": "demandrateunit",
    "demandlabels": "demandtoulabels",
    "demandkeyvals": "demandattrs",
    "demandreactpwrcharge": "demandreactivepowercharge",
    "flatdemandstrux": "flatdemandstructure",
    "flatdemandunits": "flatdemandunit",
    "coincidentratestrux": "coincidentratestructure",
    "coincidentsched": "coincidentrateschedule",
    "coincidentschedule": "coincidentrateschedule",
    "coincidentrateunits": "coincidentrateunit",
    "fixedkeyvals": "fixedattrs",
}
LABEL_KEYS = ("label", "_id")
SUPERSEDES_KEYS = ("supersedes", "supercedes")
_WRAPPERS = {"$oid", "$date", "$numberInt", "$numberLong", "$numberDouble", "$numberDecimal"}
_MOST_PLACES = 40
_LARGEST = 10**40


def record_error(node: Node, message: str, hint: str) -> LeafwiseError:
    return LeafwiseError(error("bad-record", message, node.span, hint))


@dataclass(frozen=True)
class RecordValue:
    node: Node
    path: str
    """The value's place in the record, for messages: `energyratestructure[0][1].max`."""

    def error(self, problem: str, hint: str) -> LeafwiseError:
        return record_error(self.node, f"{self.path} {problem}", hint)

    @property
    def _unwrapped(self) -> Node:
        """The node without the bulk download's MongoDB wrappers, such as {"$date": {"$numberLong": "..."}}."""
        node = self.node
        while isinstance(node, Mapping) and len(node.entries) == 1 and node.entries.keys() <= _WRAPPERS:
            [node] = node.entries.values()
        return node

    @property
    def is_in_milliseconds(self) -> bool:
        """Whether the value is wrapped as MongoDB wraps a time, which it counts in milliseconds however small."""
        return isinstance(self.node, Mapping) and bool(self.node.entries.keys() & {"$date", "$numberLong"})

    @property
    def is_empty(self) -> bool:
        match self._unwrapped:
            case Sequence(items=items):
                return not items
            case Mapping(entries=entries):
                return not entries
        return not self.text

    @property
    def text(self) -> str:
        if not isinstance(node := self._unwrapped, Scalar):
            raise self.error("holds several values, where one is needed", "give one value alone")
        return node.text.strip()

    @property
    def number(self) -> Fraction:
        text = self.text
        try:
            number = parse_number(text)
        except LeafwiseError:
            raise self.error(f"is {quoted(text) if text else 'empty'}, not a number", "write it like 0.125") from None
        if abs(number) > _LARGEST or (places_needed(number) or 0) > _MOST_PLACES:
            raise self.error("has more digits than any tariff needs", "check the number for a slip")
        return number

    def whole_number(self, most: int, hint: str) -> int:
        if (number := self.number).denominator != 1 or not 0 <= number <= most:
            raise self.error(f"is {self.text}, not a whole number from 0 to {most}", hint)
        return int(number)

    @property
    def boolean(self) -> bool:
        return self.choice({"true": True, "false": False, "1": True, "0": False})

    def choice(self, meanings: dict[str, T]) -> T:
        """The meaning of this value's text, ignoring case, spaces and underscores."""
        for spelling, meaning in meanings.items():
            if _normalised(spelling) == _normalised(self.text):
                return meaning
        raise self.error(f"is {quoted(self.text)}, which is not known", f"write {listed(meanings, 'or')}")

    def items(self, count: int | None = None, per: str = "") -> "list[RecordValue]":
        if not isinstance(self.node, Sequence):
            raise self.error("is not a list", "put its values in [ ]")
        if count is not None and len(self.node.items) != count:
            raise self.error(f"has {counted(len(self.node.items), 'value')}, not {count}", f"give one for each {per}")
        return [RecordValue(item, f"{self.path}[{index}]") for index, item in enumerate(self.node.items)]

    def __str__(self) -> str:
        match self._unwrapped:
            case Sequence(items=items):
                return "; ".join(str(RecordValue(item, self.path)) for item in items)
            case Mapping(entries=entries):
                return ", ".join(f"{key.rstrip(': ')}: {RecordValue(node, key)}" for key, node in entries.items())
        return self.text


class Record:
    """The fields of a rate or a tier. Null and empty fields count as absent, and those never taken get reported."""

    def __init__(self, root: RecordValue) -> None:
        if not isinstance(root.node, Mapping):
            raise root.error("is not an object", 'write it like {"rate": 0.125}')
        self.root = root
        self._values: dict[str, RecordValue] = {}
        self._conflicts: dict[str, RecordValue] = {}
        self._taken: set[str] = set()
        for key, node in root.node.entries.items():
            value = RecordValue(node, f"{root.path}.{key}" if root.path else key)
            name = _ALIASES.get(_normalised(key), _normalised(key))
            if value.is_empty:
                continue
            if name not in self._values:
                self._values[name] = value
            elif _normalised(str(self._values[name])) != _normalised(str(value)):
                self._conflicts[name] = value

    def take(self, name: str) -> RecordValue | None:
        if conflict := self._conflicts.get(name):
            problem = f"disagrees with {self._values[name].path}, which is the same field"
            raise conflict.error(problem, "remove one of them")
        self._taken.add(name)
        return self._values.get(name)

    def text(self, name: str) -> str:
        """The text of a descriptive field. If two of its spellings differ, both are given, where `take` refuses."""
        self._taken.add(name)
        return " ".join(str(value) for value in (self._values.get(name), self._conflicts.get(name)) if value)

    def amount(self, name: str) -> RecordValue | None:
        """A numeric field, or None if it is absent or zero."""
        return value if (value := self.take(name)) and value.number else None

    def unread_fields(self) -> Iterator[RecordValue]:
        return (value for name, value in self._values.items() if name not in self._taken)


def _normalised(text: str) -> str:
    return re.sub(r"[\s_]", "", text).casefold()


def record_nodes(document: Node) -> list[Mapping]:
    """The records in a file that holds a bare one, a list of them, or a reply of the API."""
    if isinstance(document, Mapping) and "items" in document.entries:
        document = document.entries["items"]
    elif isinstance(document, Mapping) and (failure := document.entries.get("error")):
        message = f"this is an error from the API, not a rate: {quoted(str(RecordValue(failure, 'error')), 200)}"
        raise record_error(failure, message, "correct the request, and download the rate again")
    nodes = document.items if isinstance(document, Sequence) else [document]
    non_records: list[Node] = [node for node in nodes if not isinstance(node, Mapping)] if nodes else [document]
    if non_records:
        raise record_error(non_records[0], "there is no rate record here", "download a rate as JSON, with detail=full")
    return [node for node in nodes if isinstance(node, Mapping)]


def text_under(record: Mapping, keys: tuple[str, ...]) -> str:
    """The value of the first of `keys` that the record has."""
    return next((str(RecordValue(record.entries[key], key)) for key in keys if key in record.entries), "")
