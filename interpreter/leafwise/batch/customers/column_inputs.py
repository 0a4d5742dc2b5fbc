"""The columns of the customers table that give one input, as its supply."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, tzinfo
from fractions import Fraction
from typing import Any

import numpy as np

from leafwise.batch.customers.table import CustomerTable, Heading
from leafwise.books.model import Declaration, Single, Stated
from leafwise.books.stated_values import parse_value
from leafwise.books.yaml_nodes import Scalar, SourceFile
from leafwise.compiler.terms import Type
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, quoted
from leafwise.engine.input_sources import InputContext, InputValue, StatedSource, holds_for_any, is_measured, no_history
from leafwise.engine.selection import fault_of, void
from leafwise.values.dated import Dated
from leafwise.values.exact import Exact
from leafwise.values.fields import CUSTOMER, Axis, Field, stack
from leafwise.values.integers import Mask
from leafwise.values.series import Fault, Label
from leafwise.values.units import parse_amount, parse_quantity


class ColumnSource:
    """Single values, which may be by label and by date. `flaws` has the cells that hold no value of the right sort."""

    def __init__(
        self,
        name: str,
        kind: Type,
        declared: Declaration,
        customer_table: CustomerTable,
        headings: list[Heading],
        zone: tzinfo,
    ) -> None:
        self.name, self.type, self.customer_table = name, kind, customer_table
        self.span = Span(customer_table.file, label=headings[0].name)
        self.flaws: list[tuple[int, Diagnostic]] = []
        self._declared, self._zone = declared, zone
        self._fields = {heading: self._field(heading) for heading in headings}
        self._dated = _by_date(headings, self.span) if headings[0].when else None
        # The same dates as one customer would give them. What is doubtful in those is doubtful in these.
        one = Single(Fraction(1), Scalar(SourceFile(customer_table.file), None, 0, "1"))
        stated: Stated = Dated(self._dated.starts, (one,) * len(self._dated.starts)) if self._dated else one
        self._alone = StatedSource(name, kind, stated, self.span, from_caller=True)

    @property
    def changes(self) -> tuple[date, ...]:
        return self._dated.starts if self._dated else ()

    def fetch(self, occasion: InputContext) -> InputValue:
        headings = self._dated.on(occasion.day) if self._dated else list(self._fields)
        if self._dated and not headings:
            message = f"{self.name} has no value for {occasion.day}: its columns cover {self._dated.coverage()}"
            return self._missing(message, occasion)
        if not self._dated and occasion.history and is_measured(self.type):
            return self._missing(no_history(self.name, occasion)[0], occasion)
        alone = self._alone.fetch(occasion)
        field = alone.field if alone.field.faults else self._stacked(headings or [], 0)
        return InputValue(field, self.customer_table.file, self.span, alone.findings)

    def _missing(self, message: str, occasion: InputContext) -> InputValue:
        hint = f"add a column for each month, as in {self.name}[{occasion.day:%Y-%m}]"
        fault = fault_of(error("missing-data", message, self.span, hint), missing=True)
        return InputValue(void(self.type.kind, [fault]), self.customer_table.file, self.span)

    def _stacked(self, headings: list[Heading], depth: int) -> Field:
        if depth == len(self._declared.axes):
            return self._fields[headings[0]]
        labelled: dict[str, list[Heading]] = {}
        for heading in headings:
            labelled.setdefault(heading.labels[depth] if heading.labels else "", []).append(heading)
        axis = Axis.named(self._declared.axes[depth], list(map(Label, labelled)), self.name)
        fields = [self._stacked(own, depth + 1) for own in labelled.values()]
        # Those whose value is zero are billed apart from the rest, so all here are alike.
        return stack(fields, replace(axis, universal=axis.unlabelled and holds_for_any(self.type, fields[0])))

    def _field(self, heading: Heading) -> Field:
        texts, kind = self.customer_table.cells[heading], self._declared.kind
        values: dict[str, Any] = {}
        for text in dict.fromkeys(texts):
            try:
                # A workbook holds a date as a time.
                plain = text.removesuffix(" 00:00:00") if kind == "date" else text
                values[text] = parse_value(plain, self.name, self._declared, self._zone) if text else None
            except LeafwiseError as problem:
                values[text] = problem.diagnostics[0]
        cells = [values[text] for text in texts]
        self.flaws += [(at, cell.at(self.span)) for at, cell in enumerate(cells) if isinstance(cell, Diagnostic)]
        lacking = np.array([cell is None or isinstance(cell, Diagnostic) for cell in cells])
        stand_in = {"text": "", "yes/no": False}.get(kind, Fraction(1))
        sound: list[Any] = [stand_in if lacks else cell for cell, lacks in zip(cells, lacking.tolist(), strict=True)]
        field = Field(
            np.array(sound) if kind in ("text", "yes/no") else Exact.from_fractions(sound), axes_of(self.customer_table)
        )
        empty = error("missing-data", f"the cell for {heading.text} is empty", self.span, "fill it in")

        def explain(customer: int) -> Diagnostic:
            return cells[customer].at(self.span) if cells[customer] else empty

        return field.with_fault(Fault("missing", lacking, explain))


def axes_of(customer_table: CustomerTable) -> tuple[Axis]:
    return (Axis(CUSTOMER, len(customer_table)),)


def filled(customer_table: CustomerTable, headings: list[Heading]) -> Mask:
    """Who has something in any of these columns."""
    return np.asarray(np.any([[bool(text) for text in customer_table.cells[heading]] for heading in headings], axis=0))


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
        for heading in (each for each in headings if each.unit and declared.kind == "number"):
            parse_amount(f"1 {heading.unit}", declared.unit, name)
        _by_date(headings, span)
    except LeafwiseError as problem:
        for found in problem.diagnostics:
            yield replace(found, message=f"in the headings of {name}, {found.message}").at(span)


def _by_date(headings: list[Heading], span: Span) -> Dated[list[Heading]]:
    dates: dict[str, list[Heading]] = {}
    for heading in (each for each in headings if each.when):
        dates.setdefault(heading.when, []).append(heading)
    return Dated.from_entries((when, own, span) for when, own in dates.items())
