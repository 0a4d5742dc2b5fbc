"""A book.yaml to a Book. The keys that it may have are in grammar/book.schema.json."""

import re
from hashlib import sha256

from leafwise.books.entries import read_calendar, read_entries, with_names_of
from leafwise.books.model import BillingMonth, Book
from leafwise.books.schemas import violations
from leafwise.books.yaml_nodes import Mapping, as_list, parsed, scalar
from leafwise.books.yaml_reader import read_yaml
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, quoted
from leafwise.syntax.syntax_errors import KEYWORDS
from leafwise.values.currencies import USD, Currency, parse_currency
from leafwise.values.periods import parse_zone
from leafwise.values.vocabulary import Vocabulary, unit_names


def load_book(name: str, data: bytes, file: str) -> Book:
    problems: list[Diagnostic] = []
    root = read_yaml(data, file, problems)
    schema_errors = violations(root, "book")
    problems += [finding for _, finding in schema_errors]
    unusable = {path[:2] for path, _ in schema_errors}
    if not isinstance(root, Mapping) or ("timezone",) in unusable:
        raise LeafwiseError(*problems)
    zone = parsed(root.entries["timezone"], parse_zone)
    if any(path[0] in ("currency", "units") for path in unusable):
        raise LeafwiseError(*problems)
    currency = root.read("currency", parse_currency) or USD
    vocabulary = with_names_of(root, Vocabulary(currency, _counted_units(root, currency)))
    entries = read_entries(root, read_calendar(root, None, zone, unusable), vocabulary, unusable, problems)
    if problems:
        raise LeafwiseError(*problems)
    rule = root.section("billing_month")
    days = rule.read("days", int)
    if days == 0:
        raise LeafwiseError(error("bad-value", "a month cannot have 0 days", rule.entries["days"].span, "write 30"))
    bounds = rule.read("min_days", int), rule.read("max_days", int)
    month = BillingMonth(days, *bounds, rule.text("assumed"), rule.span) if days else None
    return Book(name, root, sha256(data).hexdigest(), zone, month, entries, currency, vocabulary)


def _counted_units(root: Mapping, currency: Currency) -> tuple[str, ...]:
    taken = {*unit_names(), *Vocabulary(currency).added_names()}
    names = [scalar(node) for node in as_list(root.entries.get("units"))]
    for name in names:
        spellings = set(Vocabulary(counted=(name.text,)).added_names())
        if not re.fullmatch(r"[^\W\d]\w*", name.text) or spellings & KEYWORDS:
            hint = "use one word of letters, digits and _ that is not a word of the language, such as lamp"
            raise LeafwiseError(error("bad-name", f"{quoted(name.text)} cannot be a unit", name.span, hint))
        if repeated := spellings & taken:
            raise LeafwiseError(error("duplicate-key", f"{min(repeated)} is a unit already", name.span, "remove it"))
        taken |= spellings
    return tuple(name.text for name in names)
