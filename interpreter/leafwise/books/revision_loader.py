"""A revision file to a Revision. The keys that it may have are in grammar/revision.schema.json."""

from collections.abc import Callable
from datetime import date
from hashlib import sha256
from typing import Literal, TypeVar

from leafwise.books.entries import details_of, parsed_formula, read_calendar, read_entries, with_names_of
from leafwise.books.model import Book, Charge, Claim, Information, Revision
from leafwise.books.schemas import violations
from leafwise.books.yaml_nodes import Mapping, Node, as_list, parse_yes_no, parsed, scalar
from leafwise.books.yaml_reader import read_yaml
from leafwise.diagnostics import Diagnostic, LeafwiseError, error
from leafwise.syntax.parser import parse_assertion
from leafwise.values.numbers import places_needed
from leafwise.values.periods import parse_date
from leafwise.values.units import parse_amount
from leafwise.values.vocabulary import Vocabulary

T = TypeVar("T")

_TIMELINE_KEYS = ("leaf", "revision", "supersedes", "effective", "cancelled", "status")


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
        for position, node in enumerate(as_list(root.entries.get(section))):
            try:
                if (section,) not in unusable and (section, position) not in unusable:
                    parsed_items.append(read(node))
            except LeafwiseError as problem:
                problems.extend(problem.diagnostics)
        return tuple(parsed_items)

    calendar = read_calendar(root, book.root, book.zone, unusable)
    vocabulary = with_names_of(root, book.vocabulary)
    entries = read_entries(root, calendar, vocabulary, unusable, problems)
    charges = items("charges", lambda node: _charge(node, book, vocabulary))
    information = items("information", lambda node: _information(node, vocabulary))
    claims = items("asserts", lambda node: _claim(node, vocabulary))
    examples = items("examples", details_of)
    if any(path[0] in _TIMELINE_KEYS for path in unusable):
        raise LeafwiseError(*problems)
    try:
        effective = parsed(root.entries["effective"], parse_date)
        cancelled = root.read("cancelled", _cancellation)
    except LeafwiseError as problem:
        raise LeafwiseError(*problem.diagnostics, *problems) from None
    header = root.text("leaf"), int(root.text("revision")), root.read("supersedes", int), effective, cancelled
    lists = charges, information, claims, examples
    return Revision(book, root, sha256(data).hexdigest(), *header, entries, calendar, *lists, tuple(problems))


def _cancellation(text: str) -> date | Literal["unknown"]:
    return "unknown" if text == "unknown" else parse_date(text)


def _charge(node: Node, book: Book, vocabulary: Vocabulary) -> Charge:
    details = details_of(node)
    step = details.read("round", lambda text: parse_amount(text, book.money, "`round`"))
    if step is not None and (step <= 0 or places_needed(step) is None):
        span = details.entries["round"].span
        raise LeafwiseError(
            error(
                "bad-value",
                "`round` must be a decimal amount above zero",
                span,
                f"write {book.money.around('1')} or {book.money.around('0.05')}",
            )
        )
    return Charge(
        scalar(details.entries.get("name", node)),
        details,
        credit=bool(details.read("credit", parse_yes_no)),
        when=parsed_formula(details.entries["when"], vocabulary) if "when" in details.entries else None,
        step=step or book.currency.step,
        rounding=details.text("rounding") or "half-up",
        rule=details.text("rule"),
        split=bool(details.read("split", parse_yes_no)),
    )


def _information(node: Node, vocabulary: Vocabulary) -> Information:
    details = details_of(node)
    when = parsed_formula(details.entries["when"], vocabulary) if "when" in details.entries else None
    return Information(scalar(details.entries.get("name", node)), details, when)


def _claim(node: Node, vocabulary: Vocabulary) -> Claim:
    text = scalar(node)
    return Claim(parse_assertion(text.text, text.span_of, vocabulary), text)
