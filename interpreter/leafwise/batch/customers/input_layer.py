"""The inputs that customers have of their own, as a layer over those that they share."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from leafwise.batch.customers.cells import is_bare_number
from leafwise.batch.customers.column_inputs import column_source
from leafwise.batch.customers.table import CustomerTable, Heading
from leafwise.books.model import Declaration
from leafwise.books.yaml_nodes import Scalar
from leafwise.compiler.plan import Definition
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error
from leafwise.engine.faults import YES
from leafwise.engine.input_opening import GivenInput, InputOpener, renaming_notes
from leafwise.engine.input_sources import InputSource, SeriesSource
from leafwise.readers import Files
from leafwise.values.fields import Field
from leafwise.values.series import Series, SeriesSpec

SeriesOpeners = dict[str, tuple[Span, Callable[[SeriesSpec], Series]]]
"""For the name of each series that the customers have of their own, where it is bound and how to open it."""


def is_compound(text: str, declared: Declaration) -> bool:
    """Whether a cell is more than a single value. Customers are billed together only if such cells are the same."""
    return bool(text) and (text[0] in "{[" or declared.is_series or declared.kind in ("window", "schedule"))


def has_compound(texts: list[str], declared: Declaration) -> bool:
    """Whether any of the cells may be compound. It is far quicker than asking of each."""
    joined = "".join(texts)
    return "{" in joined or "[" in joined or is_compound(joined, declared)


class CustomerLayer:
    """The cells and the series of customers who are billed together. A cell prevails over a series."""

    def __init__(self, table: CustomerTable, series: SeriesOpeners, files: Files, opener: InputOpener) -> None:
        self._table, self._series, self._files, self._opener = table, series, files, opener
        self._opened: dict[object, list[tuple[Field, InputSource]]] = {}
        self._cell_errors: list[tuple[int, Diagnostic]] = []

    def sources(self, definition: Definition, name: str, declared: Declaration) -> list[tuple[Field, InputSource]]:
        calendar = definition.scope.revision.calendar if declared.kind in ("window", "schedule") else None
        key = definition.name, name, declared, calendar
        if key not in self._opened:
            notes = renaming_notes(definition.name, name, Span(self._table.file))
            self._opened[key] = self._from_cells(definition, name, declared, notes)
            if name in self._series:
                span, open_series = self._series[name]
                opener = partial(open_series, self._opener.series_spec(definition.name, declared, name))
                source = SeriesSource(definition.name, definition.type, opener, span, notes, self._table.axes)
                self._opened[key].append((YES, source))
        return self._opened[key]

    def missing_error(self, definition: Definition) -> Diagnostic | None:
        name = definition.name
        if name not in self._table.headings:
            return None
        message = f"{name} is not given: its cell is empty, and there is no shared value"
        return error(
            "missing-input", message, self._table.column_span(name), f"fill it in, or add {name} to the inputs"
        )

    def errors(self) -> list[tuple[int, Diagnostic]]:
        """What is wrong with the cells that have been opened, after the position of each customer."""
        everyone = [(customer, finding) for customer in range(len(self._table)) for finding in self._opener.errors]
        return self._cell_errors + everyone

    def locate(self, finding: Diagnostic, customer: int, shared: dict[str, GivenInput]) -> Diagnostic | None:
        """An error about a column, moved to the customer's row, or to the shared value if their cell is blank."""
        table = self._table
        if not (name := self._names_by_span.get(finding.span)):
            return None
        is_blank = not any(table.cells[heading][customer] for heading in table.headings[name])
        return replace(finding, span=shared[name].key.span if is_blank and name in shared else table.span(customer))

    @cached_property
    def _names_by_span(self) -> dict[Span | None, str]:
        return {self._table.column_span(name): name for name in self._table.headings}

    def _from_cells(
        self, definition: Definition, name: str, declared: Declaration, notes: tuple[Diagnostic, ...]
    ) -> list[tuple[Field, InputSource]]:
        table, headings = self._table, self._table.headings.get(name, [])
        if not headings or not (has_cell := table.filled(headings)).any():
            return []
        first, text = headings[0], table.cells[headings[0]][0]
        if not (first.labels or first.when) and is_compound(text, declared):
            key = Scalar(table.cell_source(name), None, 0, definition.name)
            try:
                given = GivenInput(key, table.cell_node(text, name), self._files)
            except LeafwiseError as problem:
                return [(YES, self._opener.broken(definition, problem))]
            return [(YES, self._opener.open(definition, declared, given, notes))]
        if any(axis in table.headings for axis in declared.axes):
            # Where customers have labels of their own, a label that is left blank is not one of theirs.
            used = {heading.labels for heading in headings if any(table.cells[heading])}
            headings = [heading for heading in headings if heading.labels in used]
        source, errors = column_source(definition, declared, table, headings, self._opener.zone, notes)
        self._cell_errors += errors
        if unit_error := self._opener.bare_number_error(name, declared.unit):
            self._cell_errors += [(customer, unit_error.at(source.span)) for customer in self._with_no_unit(headings)]
        return [(Field(has_cell, table.axes), source)]

    def _with_no_unit(self, headings: list[Heading]) -> list[int]:
        columns = (self._table.cells[heading] for heading in headings)
        return [customer for texts in columns for customer, text in enumerate(texts) if is_bare_number(text)]
