"""Customers who are billed together, and their inputs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from leafwise.batch.customers.bill_inputs import BillInputs
from leafwise.batch.customers.column_inputs import is_zero
from leafwise.batch.customers.input_layer import CustomerLayer, SeriesOpeners, has_compound, is_compound
from leafwise.batch.customers.table import CustomerTable
from leafwise.books.model import Declaration
from leafwise.diagnostics import Diagnostic, Span
from leafwise.engine.input_opening import InputOpener
from leafwise.engine.inputs import Inputs
from leafwise.readers import Files
from leafwise.values.integers import Array
from leafwise.values.units import Unit


def alike_in_form(tables: list[CustomerTable], declared: dict[str, Declaration]) -> list[Array]:
    """Customers are billed together unless their cells differ in form: in their labels, say, or their schedules."""
    groups = defaultdict(list)
    forms = (form for table in tables for form in _forms(table, declared))
    for position, *form in zip(range(len(tables[0])), *forms, strict=True):
        groups[tuple(form)].append(position)
    return list(map(np.array, groups.values()))


def _forms(table: CustomerTable, declarations: dict[str, Declaration]) -> Iterator[list[str] | list[bool]]:
    labelled = defaultdict(list)
    for heading, texts in table.cells.items():
        if declared := declarations.get(heading.name):
            if has_compound(texts, declared):
                compound = {text for text in set(texts) if is_compound(text, declared)}
                yield [text if text in compound else "" for text in texts]
            if declared.axes:
                labelled[heading.name, heading.labels].append(heading)
            if declared.axes and not heading.labels and declared.kind == "number":
                # A zero holds for any label, where another amount does not.
                zeros = set(filter(is_zero, set(texts)))
                yield [text in zeros for text in texts]
    yield from (table.filled(headings).tolist() for headings in labelled.values())


class GroupInputs:
    """A group's own inputs over the shared ones. It has one table of cells, or else one for each of its bills."""

    def __init__(
        self, shared: Inputs, tables: list[CustomerTable], series: SeriesOpeners, files: Files, units: dict[str, Unit]
    ) -> None:
        self._given, self.tables = shared.given, tables
        self.bills = [table.bill for table in tables if table.bill]
        common_table = replace(tables[0], cells={}) if self.bills else tables[0]
        self._layers = [CustomerLayer(common_table, series, files, InputOpener(shared.period, shared.zone, units))]
        self.inputs = shared.with_layer(self._layers[0])
        if self.bills:
            rows = {}
            for table, bill in zip(tables, self.bills, strict=True):
                self._layers.append(CustomerLayer(table, {}, files, InputOpener(bill, shared.zone, units)))
                rows[bill.start] = self.inputs.with_layer(self._layers[-1])
            self.inputs = BillInputs(self.inputs, rows, set(tables[0].headings))

    def errors(self) -> list[tuple[int, Diagnostic]]:
        """What is wrong with the cells that have been opened, after the position of each customer."""
        return [fault for layer in self._layers for fault in layer.errors()]

    def locate(self, finding: Diagnostic, customer: int, bill: int | None) -> Diagnostic:
        """Moves an error about a column to its row. Any other error of one bill points to that bill's row too."""
        for layer in self._layers:
            if located := layer.locate(finding, customer, self._given):
                return located
        if bill is None or not self.bills:
            return finding
        return replace(
            finding, related=(*finding.related, replace(self.tables[bill].span(customer), label="this bill"))
        )

    def for_all(self, finding: Diagnostic) -> Diagnostic:
        """A warning about a column is for the whole column, and not for each bill's part of it."""
        if self.bills and finding.span and finding.span.file == self.tables[0].file:
            return replace(finding, span=Span(finding.span.file))
        return finding
