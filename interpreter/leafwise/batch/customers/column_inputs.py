"""The columns of the customers table that give one input, as a source of values."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from leafwise.batch.customers.table import CustomerTable, Heading
from leafwise.books.model import Declaration, Labelled, Stated
from leafwise.books.stated_values import parse_value
from leafwise.books.yaml_nodes import Scalar, SourceFile
from leafwise.compiler.plan import Definition
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, quoted
from leafwise.engine.input_sources import CustomerValues, InputContext, InputValue, StatedSource
from leafwise.values.dated import Dated
from leafwise.values.exact import Exact
from leafwise.values.fields import Field
from leafwise.values.periods import Period
from leafwise.values.series import Fault
from leafwise.values.units import parse_amount, parse_quantity

_PLAIN_DECIMALS = re.compile(r"(?:-?[0-9]{1,10}(?:\.[0-9]{1,8})?\n)++")


class ColumnSource(StatedSource):
    """Stated values that differ by customer. They follow the rules of any others, but messages speak of columns."""

    def _origin_on(self, day: date) -> tuple[str, Span]:
        return self.span.file, self.span

    def _coverage(self, dated: Dated[Stated]) -> str:
        return f"its columns cover {dated.coverage()}"

    def _how_to_add(self, day: date, *, dated: bool) -> str:
        return f"add a column for each month, as in {self.name}[{day:%Y-%m}]"


@dataclass(frozen=True, eq=False)
class BillCellSource(ColumnSource):
    """The cells of one bill in a table of bills. They need no date to be that bill's own."""

    bill: Period | None = None

    def fetch(self, context: InputContext) -> InputValue:
        if context.period == self.bill:
            context = replace(context, history=False, use=replace(context.use, has_other_bills=False))
        return super().fetch(context)

    def _missing(self, lack: str, context: InputContext, *, dated: bool) -> Field:
        if context.history and not dated:
            lack = f"is needed for the earlier bill of {context.period}, which has no row"
        return super()._missing(lack, context, dated=dated)

    def _how_to_add(self, day: date, *, dated: bool) -> str:
        if dated:
            return super()._how_to_add(day, dated=dated)
        return f"give the earlier bills' {self.name} by date in the inputs, or give the formula an `otherwise`"


def column_source(
    definition: Definition,
    declared: Declaration,
    table: CustomerTable,
    headings: list[Heading],
    zone: tzinfo,
    findings: tuple[Diagnostic, ...],
) -> tuple[ColumnSource, list[tuple[int, Diagnostic]]]:
    """The source that one input's columns make, and the error of each customer whose cell holds no fit value."""
    span, node = table.column_span(headings[0].name), Scalar(SourceFile(table.file), None, 0, headings[0].name)
    parse = partial(parse_value, name=definition.name, declaration=declared, zone=zone)
    fields, errors = {}, list[tuple[int, Diagnostic]]()
    for heading in headings:
        if plain := _plain_field(table, heading, declared):
            fields[heading] = plain
            continue
        fields[heading], cell_errors = _column_field(table, heading, declared.kind, parse)
        errors += cell_errors.items()

    def by_label(columns: list[Heading], depth: int = 0) -> Stated:
        if depth == len(declared.axes):
            return CustomerValues("", node, fields[columns[0]])
        labelled: dict[str, list[Heading]] = {}
        for heading in columns:
            labelled.setdefault(heading.labels[depth] if heading.labels else "", []).append(heading)
        values = {label: by_label(inner, depth + 1) for label, inner in labelled.items()}
        return Labelled(declared.axes[depth], values, node)

    stated: Stated
    if headings[0].when:
        dated = _by_date(headings, span)
        stated = Dated(dated.starts, tuple(by_label(columns) if columns else None for columns in dated.values))
    else:
        stated = by_label(headings)
    source = partial(BillCellSource, bill=table.bill) if table.bill else ColumnSource
    return source(definition.name, definition.type, stated, span, from_caller=True, findings=findings), errors


def _plain_field(table: CustomerTable, heading: Heading, declared: Declaration) -> Field | None:
    """A short cut for a column of plain decimals, which gives the numbers that `_column_field` would."""
    if declared.kind != "number" or declared.choices:
        return None
    text = "\n".join(table.cells[heading]) + "\n"
    # Every bare number was given the heading's unit when the table was read.
    text = text.replace(f" {heading.unit}\n", "\n") if heading.unit else text
    if not _PLAIN_DECIMALS.fullmatch(text) or text.count("\n") != len(table):
        return None
    characters = np.frombuffer(text.encode(), dtype=np.uint8)
    ends, points = np.flatnonzero(characters == ord("\n")), np.flatnonzero(characters == ord("."))
    places, with_points = np.zeros(len(ends), dtype=np.int64), np.searchsorted(ends, points)
    places[with_points] = ends[with_points] - points - 1
    numerators = np.fromstring(text.replace(".", ""), dtype=np.int64, sep="\n") * 10 ** (places.max() - places)
    step = parse_amount(f"1 {heading.unit}", declared.unit, heading.name) / 10 ** int(places.max())
    return Field(Exact.from_integers(numerators, step), table.axes)


def _column_field(
    table: CustomerTable, heading: Heading, kind: str, parse: Callable[[str], Any]
) -> tuple[Field, dict[int, Diagnostic]]:
    texts, span = table.cells[heading], table.column_span(heading.name)
    values, refused = {}, {}
    for text in filter(None, dict.fromkeys(texts)):
        try:
            # A workbook holds a date as a time.
            values[text] = parse(text.removesuffix(" 00:00:00") if kind == "date" else text)
        except LeafwiseError as problem:
            refused[text] = problem.diagnostics[0].at(span)
    errors = {customer: refused[text] for customer, text in enumerate(texts) if text in refused}
    placeholder = {"text": "", "yes/no": False}.get(kind, Fraction(1))
    cells: list[Any] = [values.get(text, placeholder) for text in texts]
    field = Field(np.array(cells) if kind in ("text", "yes/no") else Exact.from_fractions(cells), table.axes)
    empty = error("missing-data", f"the cell for {heading.text} is empty", span, "fill it in")
    lacking = np.array([text not in values for text in texts])
    return field.with_fault(Fault("missing", lacking, lambda customer: errors.get(customer, empty))), errors


def is_zero(text: str) -> bool:
    try:
        return parse_quantity(text)[0] == 0
    except LeafwiseError:
        return False


def heading_errors(headings: list[Heading], declared: Declaration, file: str) -> Iterator[Diagnostic]:
    """What is wrong with the headings of one input's columns."""
    name, span = headings[0].name, Span(file)
    for heading in headings:
        if heading.labels and (declared.step or len(heading.labels) != len(declared.axes)):
            plain = declared.axes and not declared.step
            hint = f"write {name}{''.join(f'[{axis}]' for axis in declared.axes if plain)}, and any month as [2017-11]"
            yield error("bad-value", f"the heading {quoted(heading.text)} has labels that {name} does not", span, hint)
        elif heading.when and (declared.step or declared.kind in ("window", "schedule")):
            message = f"{name} cannot be given by date in columns, as {quoted(heading.text)} does"
            yield error("bad-value", message, span, "give it in one cell, as an inputs file would, between braces")
        elif heading.unit and (declared.kind != "number" or declared.step):
            yield error("unit-mismatch", f"the heading {quoted(heading.text)} takes no unit", span, f"write {name}")
    if len({(bool(heading.when), len(heading.labels)) for heading in headings}) > 1:
        message = f"the columns {listed((quoted(heading.text) for heading in headings), most=4)} are not of one form"
        yield error("bad-value", message, span, "give each of them a month, or none of them; and likewise labels")
    try:
        for heading in headings:
            if heading.unit and declared.kind == "number":
                parse_amount(f"1 {heading.unit}", declared.unit, name)
        _by_date(headings, span)
    except LeafwiseError as problem:
        for finding in problem.diagnostics:
            yield replace(finding, message=f"in the headings of {name}, {finding.message}").at(span)


def _by_date(headings: list[Heading], span: Span) -> Dated[list[Heading]]:
    dates: dict[str, list[Heading]] = {}
    for heading in headings:
        if heading.when:
            dates.setdefault(heading.when, []).append(heading)
    return Dated.from_entries((when, columns, span) for when, columns in dates.items())
