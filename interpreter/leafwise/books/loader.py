"""One book.yaml or revision file to its model. The keys that each may have are in the schemas in `grammar/`."""

from collections.abc import Callable
from datetime import date
from fractions import Fraction
from hashlib import sha256
from typing import Literal, TypeVar

from leafwise.books.entries import details_of, parsed_formula, read_calendar, read_entries
from leafwise.books.model import BillingMonth, Book, Charge, Claim, Revision
from leafwise.books.schemas import violations
from leafwise.books.yaml_nodes import Mapping, Node, each, parse_yes_no, parsed, scalar
from leafwise.books.yaml_reader import read_yaml
from leafwise.diagnostics import Diagnostic, LeafwiseError, error
from leafwise.syntax.parser import parse_assertion
from leafwise.values.numbers import places_needed
from leafwise.values.periods import parse_date, parse_zone
from leafwise.values.units import parse_amount, parse_unit

T = TypeVar("T")

_TIMELINE_KEYS = ("leaf", "revision", "supersedes", "effective", "cancelled")
_CENT = Fraction(1, 100)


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


def load_revision(book: Book, data: bytes, file: str) -> Revision:
    """Raises only if the revision cannot be placed on a timeline. Other errors are in its `problems`."""
    problems: list[Diagnostic] = []
    root = read_yaml(data, file, problems)
    schema_errors = violations(root, "revision")
    problems += [finding for _, finding in schema_errors]
    unusable = {path[:2] for path, _ in schema_errors}
    if not isinstance(root, Mapping):
        raise LeafwiseError(*problems)

    def items(section: str, read: Callable[[Node], T]) -> tuple[T, ...]:
        parsed_items = []
        for position, node in enumerate(each(root.entries.get(section))):
            try:
                if (section,) not in unusable and (section, position) not in unusable:
                    parsed_items.append(read(node))
            except LeafwiseError as problem:
                problems.extend(problem.diagnostics)
        return tuple(parsed_items)

    calendar = read_calendar(root, book.root, book.zone, unusable)
    entries = read_entries(root, calendar, unusable, problems)
    charges, claims, examples = items("charges", _charge), items("asserts", _claim), items("examples", details_of)
    if any(path[0] in _TIMELINE_KEYS for path in unusable):
        raise LeafwiseError(*problems)
    try:
        effective = parsed(root.entries["effective"], parse_date)
        cancelled = root.read("cancelled", _cancellation)
    except LeafwiseError as problem:
        raise LeafwiseError(*problem.diagnostics, *problems) from None
    header = root.text("leaf"), int(root.text("revision")), root.read("supersedes", int), effective, cancelled
    return Revision(
        book, root, sha256(data).hexdigest(), *header, entries, calendar, charges, claims, examples, tuple(problems)
    )


def _cancellation(text: str) -> date | Literal["unknown"]:
    return "unknown" if text == "unknown" else parse_date(text)


def _charge(node: Node) -> Charge:
    details = details_of(node)
    step = details.read("round", lambda text: parse_amount(text, parse_unit("$"), "`round`"))
    if step is not None and (step <= 0 or places_needed(step) is None):
        span = details.entries["round"].span
        raise LeafwiseError(
            error("bad-value", "`round` must be a decimal amount above zero", span, "write $1 or $0.05")
        )
    return Charge(
        scalar(details.entries.get("name", node)),
        details,
        credit=bool(details.read("credit", parse_yes_no)),
        when=parsed_formula(details.entries["when"]) if "when" in details.entries else None,
        step=step or _CENT,
        rounding=details.text("rounding") or "half-up",
        rule=details.text("rule"),
    )


def _claim(node: Node) -> Claim:
    text = scalar(node)
    return Claim(parse_assertion(text.text, text.span_of), text)
