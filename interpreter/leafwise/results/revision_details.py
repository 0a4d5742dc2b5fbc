"""What `show` gives back, with its text."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any

from leafwise.diagnostics import Diagnostic
from leafwise.results.json_forms import InJson, Result
from leafwise.results.listing import TenureDetails, tenure_text
from leafwise.results.text_layout import one_line, table, wrapped

_WIDTH = 100
_FILING_KEYS = ("received", "initial_effective", "order", "issuer", "source", "description", "reading", "assumed")


@dataclass(frozen=True)
class UseDetails(Result):
    name: str
    leaf: str
    optional: bool


@dataclass(frozen=True)
class InputDetails(Result):
    name: str
    title: str | None
    description: str | None
    was: str | None
    type: str
    unit: str
    per: tuple[str, ...]
    series: bool
    choices: tuple[str, ...]
    range: str | None
    default: Any


@dataclass(frozen=True)
class InputList(Result):
    inputs: tuple[InputDetails, ...]
    diagnostics: tuple[Diagnostic, ...] = ()


@dataclass(frozen=True)
class TableDetails(Result):
    name: str
    title: str | None
    description: str | None
    source: str | None
    unit: str
    values: Any


@dataclass(frozen=True)
class CalendarDetails(Result):
    name: str
    values: Any


@dataclass(frozen=True)
class FormulaDetails(Result):
    name: str
    title: str | None
    description: str | None
    was: str | None
    printed: str | None
    reading: str | None
    assumed: str | None
    note: str | None
    opening: str | None
    formula: str
    type: str
    unit: str
    range: str | None
    per: tuple[str, ...]
    every: str | None = None


@dataclass(frozen=True)
class ChargeDetails(Result):
    charge: str
    leaf: str
    credit: bool
    when: str | None
    split: bool = False
    section: str | None = None


@dataclass(frozen=True)
class RevisionDetails(Result):
    book: str
    leaf: str
    tenure: Annotated[TenureDetails, InJson(inline=True)]
    title: str | None
    description: str | None
    received: str | None
    initial_effective: str | None
    order: str | None
    issuer: str | None
    source: str | None
    reading: str | None
    assumed: str | None
    uses: tuple[UseDetails, ...]
    inputs: tuple[InputDetails, ...]
    tables: tuple[TableDetails, ...]
    calendars: tuple[CalendarDetails, ...]
    formulas: tuple[FormulaDetails, ...]
    charges: tuple[ChargeDetails, ...]
    asserts: tuple[str, ...]
    examples: tuple[dict[str, Any], ...]
    diagnostics: tuple[Diagnostic, ...] = ()
    template: Annotated[str | None, InJson(only_with="template")] = None
    """An inputs file to fill in, if one was asked for."""
    information: tuple[str, ...] = ()

    _tables = "inputs", "formulas", "charges"


def revision_text(revision: RevisionDetails) -> str:
    tenure = revision.tenure
    lines = [
        f"{tenure.ref}: {revision.title}" if revision.title else tenure.ref,
        f"  {tenure_text(tenure)}" if tenure.status else f"  in force: {tenure_text(tenure)}",
        *_key_lines(tenure, ["supersedes"], 2),
        *_key_lines(revision, _FILING_KEYS, 2),
    ]
    sections = {
        "Uses": [f"  {use.name}: {use.leaf}{', optional' if use.optional else ''}" for use in revision.uses],
        "Inputs": list(map(_input_text, revision.inputs)),
        "Tables and calendars": [*map(_table_text, revision.tables), *map(_calendar_text, revision.calendars)],
        "Formulas": list(map(_formula_text, revision.formulas)),
        "Charges": [_charge_text(charge, revision.leaf) for charge in revision.charges],
        "For information": [f"  {name}" for name in revision.information],
        "Asserts": [_paragraph(claim, 2) for claim in revision.asserts],
        "Examples": [_paragraph(example.get("name") or "(no name)", 2) for example in revision.examples],
    }
    for heading, entries in sections.items():
        if entries:
            lines += ["", heading, *entries]
    return "\n".join(lines)


def _input_text(details: InputDetails) -> str:
    heading = f"  {details.name} ({_shape_text(details, details.choices)})"
    return "\n".join([heading, *_key_lines(details, ["description", "default", "was"])])


def _table_text(details: TableDetails) -> str:
    heading = f"  {details.name} ({details.unit})" if details.unit else f"  {details.name}"
    grid = _grid(dict(_cells(details.values)))
    return "\n".join([heading, *_key_lines(details, ["description"]), grid, *_key_lines(details, ["source"])])


def _cells(values: object, *labels: str) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each single value, under the labels and dates that lead to it. A list's items are labelled from 1."""
    if isinstance(values, dict | list):
        for label, inner in values.items() if isinstance(values, dict) else enumerate(values, 1):
            yield from _cells(inner, *labels, one_line(str(label)))
    else:
        yield labels, one_line(str(values or "none"))


def _grid(cells: dict[tuple[str, ...], str]) -> str:
    """The innermost labels run across, if every row has the same and they fit. Otherwise each value has a row."""
    depth, indent = max(map(len, cells), default=0), " " * 6
    rows = dict.fromkeys(labels[:-1] for labels in cells)
    columns = dict.fromkeys(labels[-1] for labels in cells if labels)
    if depth > 1 and all(len(labels) == depth for labels in cells) and len(rows) * len(columns) == len(cells):
        body = [[*row, *(cells[*row, column] for column in columns)] for row in rows]
        text = table([[*[""] * (depth - 1), *columns], *body], "<" * (depth - 1) + ">" * len(columns), indent)
        if max(map(len, text.splitlines())) <= _WIDTH:
            return text
    body = [[*labels, *[""] * (depth - len(labels)), value] for labels, value in cells.items()]
    return table(body, "<" * depth + ">", indent)


def _calendar_text(calendar: CalendarDetails) -> str:
    """A line for each label of a schedule, or each condition of a window."""
    if isinstance(calendar.values, dict):
        lines = [f"{key}: {_inline_yaml(value)}" for key, value in calendar.values.items()]
    else:
        lines = [_inline_yaml(calendar.values)]
    return "\n".join([f"  {calendar.name}", *(_paragraph(line, 6) for line in lines)])


def _formula_text(formula: FormulaDetails) -> str:
    remarks = _key_lines(formula, ["description", "every", "opening", "printed", "reading", "assumed", "note", "was"])
    return "\n".join([f"  {formula.name} ({_shape_text(formula)})", _paragraph(f"= {formula.formula}", 4), *remarks])


def _charge_text(charge: ChargeDetails, leaf: str) -> str:
    text = f"  {charge.charge}"
    if charge.leaf != leaf:
        text += f", from Leaf {charge.leaf}"
    if charge.credit:
        text += ", a credit"
    if charge.split:
        text += ", split into its parts"
    if charge.section:
        text += f", under {charge.section}"
    if charge.when:
        text += f", when {charge.when}"
    return text


def _shape_text(details: InputDetails | FormulaDetails, choices: tuple[str, ...] = ()) -> str:
    kind = " | ".join(choices) or details.unit or details.type
    axes = f"per {' and '.join(details.per)}" if details.per else ""
    return ", ".join(part for part in (kind, axes, details.range) if part)


def _key_lines(details: Result, keys: Iterable[str], indent: int = 6) -> list[str]:
    """`key: value` for each of the fields that is set. A description goes without its key."""
    lines = []
    for key in keys:
        value = getattr(details, key)
        if value is not None:
            label = "" if key == "description" else f"{key.replace('_', ' ')}: "
            lines.append(_paragraph(label + _inline_yaml(value), indent))
    return lines


def _inline_yaml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_inline_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline_yaml, value))}]"
    return str(value)


def _paragraph(text: str, indent: int) -> str:
    return wrapped(one_line(text), indent, _WIDTH)
