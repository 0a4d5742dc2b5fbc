"""A book.yaml to a Book. The keys that it may have are in grammar/book.schema.json."""

from hashlib import sha256

from leafwise.books.entries import read_calendar, read_entries
from leafwise.books.model import BillingMonth, Book
from leafwise.books.schemas import violations
from leafwise.books.yaml_nodes import Mapping, parsed
from leafwise.books.yaml_reader import read_yaml
from leafwise.diagnostics import Diagnostic, LeafwiseError, error
from leafwise.values.periods import parse_zone


def load_book(name: str, data: bytes, file: str) -> Book:
    problems: list[Diagnostic] = []
    root = read_yaml(data, file, problems)
    schema_errors = violations(root, "book")
    problems += [finding for _, finding in schema_errors]
    unusable = {path[:2] for path, _ in schema_errors}
    if not isinstance(root, Mapping) or ("timezone",) in unusable:
        raise LeafwiseError(*problems)
    zone = parsed(root.entries["timezone"], parse_zone)
    entries = read_entries(root, read_calendar(root, None, zone, unusable), unusable, problems)
    if problems:
        raise LeafwiseError(*problems)
    rule = root.section("billing_month")
    days = rule.read("days", int)
    if days == 0:
        raise LeafwiseError(error("bad-value", "a month cannot have 0 days", rule.entries["days"].span, "write 30"))
    bounds = rule.read("min_days", int), rule.read("max_days", int)
    month = BillingMonth(days, *bounds, rule.text("assumed"), rule.span) if days else None
    return Book(name, root, sha256(data).hexdigest(), zone, month, entries)
