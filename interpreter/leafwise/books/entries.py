"""The named entries of a file: inputs, tables, statements, windows, schedules, formulas and uses."""

import re
from collections.abc import Callable
from datetime import tzinfo
from fractions import Fraction
from functools import partial
from typing import cast

from leafwise.books.calendar_reader import Calendar
from leafwise.books.model import (
    BOUNDS,
    BrokenEntry,
    CalendarEntry,
    Declaration,
    Entry,
    Formula,
    Input,
    Kind,
    ParsedFormula,
    Table,
    Use,
)
from leafwise.books.stated_values import read_stated
from leafwise.books.yaml_nodes import Mapping, Node, Scalar, as_list, parse_yes_no, scalar
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, quoted
from leafwise.syntax.parser import RESERVED, parse_formula
from leafwise.syntax.tree import Moment, Number, Prefixed, Truth
from leafwise.values.periods import HOUR, parse_step
from leafwise.values.units import NO_UNIT, Unit, parse_amount, parse_unit
from leafwise.values.vocabulary import Vocabulary

METER_READS = "meter_reads"
"""A key of every inputs file, like `format`, so no entry may have it as its name."""

_NAME = re.compile(r"[^\W\d]\w*")


Unusable = set[tuple[str | int, ...]]
"""The section and name of each entry in which the schema has found a fault already."""


def read_calendar(root: Mapping, book: Mapping | None, zone: tzinfo, unusable: Unusable) -> Calendar:
    windows = dict(book.section("windows").entries) if book else {}
    windows |= {
        name: node for name, node in root.section("windows").entries.items() if ("windows", name) not in unusable
    }
    holidays = next((file.section("holidays") for file in (root, book) if file and "holidays" in file.entries), None)
    if any(path[:1] == ("holidays",) for path in unusable):
        holidays = _no_details(root)
    return Calendar(zone, holidays, windows)


def read_entries(
    root: Mapping, calendar: Calendar, vocabulary: Vocabulary, unusable: Unusable, problems: list[Diagnostic]
) -> dict[str, Entry]:
    readers: dict[str, Callable[[Scalar, Node], Entry]] = {
        "uses": partial(_use, vocabulary),
        "inputs": partial(_input, calendar, vocabulary),
        "tables": partial(_table, calendar, vocabulary),
        "statements": partial(_table, calendar, vocabulary),
        "windows": lambda key, node: CalendarEntry(key, _no_details(node), calendar.named(key.text)),
        "schedules": lambda key, node: CalendarEntry(key, _no_details(node), calendar.schedule(node)),
        "formulas": partial(_formula, vocabulary),
    }
    entries: dict[str, Entry] = {}

    def add(key: Scalar, node: Node, read: Callable[[Scalar, Node], Entry] | None) -> None:
        if first := entries.get(key.text):
            message, hint = f"{key.text} names two things", "rename one of them"
            problems.append(error("duplicate-key", message, key.span, hint, first.span.labelled("first here")))
            return
        entries[key.text] = BrokenEntry(key, _no_details(node))
        try:
            _check_name(key)
            if read:
                entries[key.text] = read(key, node)
        except LeafwiseError as problem:
            problems.extend(problem.at(key.span).diagnostics)

    for section, node in root.entries.items():
        if section == "holidays":
            add(root.keys[section], node, readers["windows"])
        elif section in readers and isinstance(node, Mapping):
            for name, value in node.entries.items():
                add(node.keys[name], value, None if (section, name) in unusable else readers[section])
    return entries


def with_names_of(root: Mapping, vocabulary: Vocabulary) -> Vocabulary:
    """The vocabulary for one file's formulas, in which the names of its entries keep their meaning."""
    sections = ("uses", "inputs", "tables", "statements", "windows", "schedules", "formulas")
    entries = {name: node for section in sections for name, node in root.section(section).entries.items()}
    units = {name: details_of(node).entries.get("unit") for name, node in entries.items()}
    return vocabulary.beside({name: unit.text if isinstance(unit, Scalar) else "" for name, unit in units.items()})


def parsed_formula(node: Node, vocabulary: Vocabulary) -> ParsedFormula:
    text = scalar(node)
    return ParsedFormula(parse_formula(text.text, text.span_of, vocabulary), text)


def details_of(node: Node) -> Mapping:
    return node if isinstance(node, Mapping) else _no_details(node)


def _no_details(node: Node) -> Mapping:
    return Mapping(node.source, node.line, node.column)


def _check_name(key: Scalar) -> None:
    if key.text in RESERVED or key.text in ("format", METER_READS):
        raise LeafwiseError(error("bad-name", f"{key.text} is a word of the language", key.span, "choose another name"))
    if not _NAME.fullmatch(key.text):
        mended = re.sub(r"\W+", "_", key.text).strip("_")
        hint = f"write {mended}" if _NAME.fullmatch(mended) else "start it with a letter"
        message = f"{quoted(key.text)} cannot be a name: a name has only letters, digits and _"
        raise LeafwiseError(error("bad-name", message, key.span, hint))


def _formula(vocabulary: Vocabulary, key: Scalar, node: Node) -> Formula:
    details = details_of(node)
    opening = parsed_formula(details.entries["opening"], vocabulary) if "opening" in details.entries else None
    unit = details.read("unit", lambda text: parse_unit(text, vocabulary))
    bounds = _range(key.text, details, unit or NO_UNIT)
    if opening and "every" in details.entries:
        message = f"{key.text} is carried from bill to bill, so it cannot be worked by calendar periods"
        raise LeafwiseError(error("bad-value", message, details.keys["every"].span, "remove `every` or `opening`"))
    formula = parsed_formula(details.entries.get("formula", node), vocabulary)
    return Formula(key, details, formula, unit or (NO_UNIT if bounds else None), opening, bounds)


def _use(vocabulary: Vocabulary, key: Scalar, node: Node) -> Use:
    details = details_of(node)
    given = details.section("with")
    bindings = {name: _formula(vocabulary, given.keys[name], value) for name, value in given.entries.items()}
    return Use(
        key, details, scalar(details.entries.get("leaf", node)), bool(details.read("optional", parse_yes_no)), bindings
    )


def _table(calendar: Calendar, vocabulary: Vocabulary, key: Scalar, node: Node) -> Table:
    details = details_of(node)
    declaration = _declaration(key.text, details, vocabulary)
    if declaration.step:
        hint = "give it per the labels of a schedule, or by date"
        raise LeafwiseError(error("bad-value", f"{key.text} cannot be a series", details.entries["per"].span, hint))
    return Table(key, details, declaration, read_stated(details.entries["values"], key.text, declaration, calendar))


def _input(calendar: Calendar, vocabulary: Vocabulary, key: Scalar, node: Node) -> Input:
    details = details_of(node)
    declaration = _declaration(key.text, details, vocabulary)
    allowed, plausible = (_range(key.text, part, declaration.unit) for part in (details, details.section("plausible")))
    if "unlisted" in details.entries and (declaration.kind != "number" or declaration.step or not declaration.axes):
        message = f"{key.text} is not a number for each label, so it has no `unlisted`"
        raise LeafwiseError(error("bad-value", message, details.keys["unlisted"].span, "remove it"))
    if "standing" in details.entries and declaration.step:
        message = f"{key.text} has a value for each interval, so it is neither standing nor one bill's reading"
        raise LeafwiseError(error("bad-value", message, details.keys["standing"].span, "remove `standing`"))
    default = _default(details.entries.get("default"), declaration, vocabulary)
    if default and not isinstance(default, ParsedFormula) and not declaration.is_series:
        read_stated(default, key.text, declaration, calendar)
    return Input(key, details, declaration, allowed, plausible, default)


def _declaration(name: str, details: Mapping, vocabulary: Vocabulary) -> Declaration:
    def refuse(key: str, message: str, hint: str) -> LeafwiseError:
        return LeafwiseError(error("bad-value", message, details.entries[key].span, hint))

    choices = tuple(scalar(choice).text for choice in as_list(details.entries.get("choices")))
    kind = cast(Kind, details.text("type") or ("text" if choices else "number"))
    if choices and kind != "text":
        raise refuse("type", f"{name} has choices, so it is text", "remove `type`")
    for key in ("unit", *BOUNDS, "plausible"):
        if key in details.entries and kind != "number":
            raise refuse(key, f"{name} is not a number, so it has no `{key}`", "remove it")
    steps, axes = [], []
    for word in (scalar(item).text.strip() for item in as_list(details.entries.get("per"))):
        if step := parse_step(word):
            steps.append(step)
        elif _NAME.fullmatch(word) and word not in axes:
            axes.append(word)
        else:
            hint = "use day, hour, or minutes that divide an hour, such as 15 min; or the name of an axis"
            raise refuse("per", f"{name} cannot be per {quoted(word)}", hint)
    is_calendar = kind in ("window", "schedule")
    if len(steps) > 1 or (steps and len(axes) > 1) or (is_calendar and axes):
        raise refuse("per", f"{name} varies by too many things", "a series has one step and at most one named axis")
    if steps and kind != "number" and not is_calendar:
        raise refuse("per", f"{name} is not a number, so it cannot be a series", "use `type: window` for yes or no")
    step = steps[0] if steps else HOUR if is_calendar else None
    return Declaration(
        kind, details.read("unit", lambda text: parse_unit(text, vocabulary)) or NO_UNIT, step, tuple(axes), choices
    )


def _range(name: str, details: Mapping, unit: Unit) -> dict[str, Fraction]:
    amounts = {key: details.read(key, lambda text: parse_amount(text, unit, name)) for key in BOUNDS}
    bounds = {key: bound for key, bound in amounts.items() if bound is not None}
    for low in {"min", "above"} & bounds.keys():
        for high in {"max", "below"} & bounds.keys():
            if bounds[low] > bounds[high] or (bounds[low] == bounds[high] and (low, high) != ("min", "max")):
                message = f"no value of {name} fits both its `{low}` and its `{high}`"
                raise LeafwiseError(error("bad-value", message, details.entries[high].span, "widen the range"))
    return bounds


def _default(node: Node | None, declaration: Declaration, vocabulary: Vocabulary) -> ParsedFormula | Node | None:
    """A plain value is read as an inputs file's would be, so that a bare number is in the declared unit."""
    if not isinstance(node, Scalar) or node.text in declaration.choices or declaration.kind in ("window", "schedule"):
        return node
    if declaration.kind == "text" and not declaration.choices and not re.search("[\"'\\[]", node.text):
        return node
    formula = parsed_formula(node, vocabulary)
    bare = formula.expr.operand if isinstance(formula.expr, Prefixed) and formula.expr.operator == "-" else formula.expr
    return node if isinstance(bare, Number | Moment | Truth) and not declaration.is_series else formula
