"""Values as tables, statements and inputs files state them: single, by date, by label, or any nesting of these."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import tzinfo
from fractions import Fraction

from leafwise.books.calendar_reader import Calendar
from leafwise.books.indexed_values import as_stated
from leafwise.books.model import Declaration, Labelled, Single, Stated
from leafwise.books.yaml_nodes import Mapping, Node, Opaque, Scalar, Sequence, parse_yes_no, parsed
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, quoted, suggestion
from leafwise.values.dated import Dated
from leafwise.values.periods import parse_date, parse_instant, step_name
from leafwise.values.units import parse_amount

_LIKE_A_DATE = re.compile(r"[0-9]{4}-[0-9]{1,2}(-[0-9]{1,2})?|[0-9]{1,4}/[0-9]{1,4}(/[0-9]{1,4})?")


def read_stated(node: Node, name: str, declaration: Declaration, calendar: Calendar) -> Stated:
    """Raises with every value that is wrong."""
    if isinstance(node, Scalar) and not declaration.axes:
        try:
            return _single(node, name, declaration, calendar)
        except LeafwiseError as problem:
            raise problem.at(node.span) from None
    problems: list[Diagnostic] = []

    def read(part: Node, axes: tuple[str, ...]) -> Stated:
        try:
            part = as_stated(part, name, declaration.unit.text, has_labels=bool(axes))
            if isinstance(part, Mapping) and any(map(_LIKE_A_DATE.fullmatch, part.entries)):
                ended = {key for key, value in part.entries.items() if _is_none(value, declaration)}
                entries = part.entries.items()
                return Dated.from_entries(
                    [(key, None if key in ended else read(value, axes), part.keys[key].span) for key, value in entries]
                )
            if axes and declaration.kind in ("date", "time") and isinstance(part, Sequence):
                _refuse_repeats(part, name)
            if axes:
                return Labelled(
                    axes[0], {label: read(value, axes[1:]) for label, value in _labels(part, name, axes[0])}, part
                )
            return _single(part, name, declaration, calendar)
        except LeafwiseError as problem:
            problems.extend(problem.at(part.span).diagnostics)
            return Dated((), ())

    stated = read(node, declaration.axes)
    if problems:
        raise LeafwiseError(*problems)
    return stated


def parts(stated: Stated) -> Iterator[Stated]:
    """The value and all that is nested in it."""
    yield stated
    if not isinstance(stated, Single):
        for inner in stated.values.values() if isinstance(stated, Labelled) else stated.values:
            yield from parts(inner) if inner else ()


def _is_none(node: Node, declaration: Declaration) -> bool:
    return isinstance(node, Scalar) and node.text in ("", "none") and node.text not in declaration.choices


def _refuse_repeats(times: Sequence, name: str) -> None:
    first: dict[str, Node] = {}
    for item in (item for item in times.items if isinstance(item, Scalar)):
        if first.setdefault(item.text, item) is not item:
            raise LeafwiseError(error("duplicate-key", f"{name} lists {item.text} twice", item.span, "remove one"))


def _labels(node: Node, name: str, axis: str) -> list[tuple[str, Node]]:
    if isinstance(node, Mapping):
        labelled = list(node.entries.items())
    elif isinstance(node, Sequence):
        labelled = [(str(position), item) for position, item in enumerate(node.items, 1)]
    else:
        labelled = [("", node)]
    if not labelled:
        raise LeafwiseError(error("bad-value", f"{name} is empty", hint=f"give its value for each {axis}"))
    return labelled


def _single(node: Node, name: str, declaration: Declaration, calendar: Calendar) -> Single:
    if declaration.kind in ("window", "schedule"):
        calendar_value = calendar.window(node) if declaration.kind == "window" else calendar.schedule(node)
        if declaration.step and calendar_value.step % declaration.step:
            message = (
                f"{name} changes partway through an interval, and the leaf works by the {step_name(declaration.step)}"
            )
            raise LeafwiseError(error("bad-calendar", message, hint="start and end its hours on those intervals"))
        return Single(calendar_value, node)
    if not isinstance(node, Scalar):
        what = (
            "a series" if isinstance(node, Opaque | Sequence) else f"keys such as {quoted(next(iter(node.keys), ''))}"
        )
        hint = "give one value, or values by date, as in {2017-05-01: 3.15}, or by month, as in {2017-05: 3.15}"
        raise LeafwiseError(error("bad-value", f"{name} takes a single value, not {what}", hint=hint))
    return Single(parsed(node, lambda text: parse_value(text, name, declaration, calendar.zone)), node)


def parse_value(text: str, name: str, declaration: Declaration, zone: tzinfo) -> Fraction | bool | str:
    if not text:
        raise LeafwiseError(error("bad-value", f"{name} has no value here", hint="fill it in, or remove it"))
    if declaration.choices:
        return _parse_choice(text, name, declaration)
    try:
        return _parse_by_kind(text, name, declaration, zone)
    except LeafwiseError as problem:
        finding = problem.diagnostics[0]
        if finding.code == "unit-mismatch":
            raise
        raise LeafwiseError(replace(finding, message=f"{name}: {finding.message}")) from None


def _parse_by_kind(text: str, name: str, declaration: Declaration, zone: tzinfo) -> Fraction | bool | str:
    match declaration.kind:
        case "number":
            return parse_amount(text, declaration.unit, name)
        case "yes/no":
            return parse_yes_no(text)
        case "date":
            return Fraction(parse_date(text).toordinal())
        case "time" if len(text) <= len("2017-07-19"):
            hint = "write it like 2017-07-19T17:00; for whole days, declare the input with `type: window`"
            raise LeafwiseError(error("bad-date", f"{quoted(text)} has no time of day", hint=hint))
        case "time":
            return Fraction(parse_instant(text, zone))
    return text


def _parse_choice(text: str, name: str, declaration: Declaration) -> str:
    if text in declaration.choices:
        return text
    for choice in declaration.choices:
        if choice.casefold() == text.casefold():
            return choice
    hint = suggestion(text, declaration.choices, "choices")
    raise LeafwiseError(error("unknown-choice", f"{quoted(text)} is not one of the choices for {name}", hint=hint))
