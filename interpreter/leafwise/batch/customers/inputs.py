"""The inputs of several customers: each one's own, over those that they share."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from leafwise.batch.customers.column_inputs import ColumnSource, axes_of, filled
from leafwise.batch.customers.table import CustomerTable, Heading, is_bare
from leafwise.books.entries import METER_READS
from leafwise.books.model import Declaration, Input
from leafwise.books.yaml_nodes import Node, Scalar, SourceFile
from leafwise.books.yaml_reader import read_yaml
from leafwise.compiler.plan import Definition, Plan
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, note
from leafwise.engine.input_sources import BrokenSource, InputContext, InputSource, InputValue, SeriesSource
from leafwise.engine.inputs import GivenInput, Inputs
from leafwise.engine.selection import YES, fault_of, select
from leafwise.readers import Files
from leafwise.values.fields import EVERYWHERE, Axis, Field
from leafwise.values.integers import Mask
from leafwise.values.series import Fault, Series, SeriesSpec
from leafwise.values.units import Unit

OwnSeries = dict[str, tuple[Span, Callable[[SeriesSpec], Series]]]
"""For the name of each series that the customers have of their own, where it is bound and how to open it."""


def is_written_out(text: str, declared: Declaration) -> bool:
    """Whether a cell is more than a single value. Only customers whose such cells are alike are billed together."""
    return bool(text) and (text[0] in "{[" or declared.is_series or declared.kind in ("window", "schedule"))


def cell_node(text: str, file: str, name: str) -> Node:
    source = SourceFile(f"{file}, column {name}")
    return read_yaml(text, source.file) if text[0] in "{[" else Scalar(source, None, 0, text)


@dataclass(frozen=True, eq=False)
class _Layered:
    """For each customer, the first supply that is given for them."""

    layers: list[tuple[Mask, InputSource]]
    axes: tuple[Axis]
    changes: set[date]
    findings: tuple[Diagnostic, ...]

    def fetch(self, occasion: InputContext) -> InputValue:
        supplied = [supply.fetch(occasion) for _, supply in self.layers]
        field = supplied[-1].field
        for (mask, _), own in zip(self.layers[-2::-1], supplied[-2::-1], strict=True):
            field = select(Field(mask, self.axes), own.field, field)
        findings = (*self.findings, *(found for each in supplied for found in each.findings))
        return replace(supplied[0], field=field, findings=findings)


@dataclass(frozen=True, eq=False)
class _ForEach:
    """A series whose samples have a leading axis for the customer."""

    supply: SeriesSource
    axes: tuple[Axis]
    changes = ()

    def fetch(self, occasion: InputContext) -> InputValue:
        supplied = self.supply.fetch(occasion)
        field = supplied.field
        return replace(supplied, field=replace(field, axes=(*self.axes, *field.axes))) if field.axes else supplied


class GroupInputs(Inputs):
    """`shared` outlives this, so what everyone shares is read once.

    `units` has the unit in which each column was first read. Both sides of a comparison fill in the same one, so that
    a bare number cannot mean one thing on each.
    """

    def __init__(
        self, shared: Inputs, customer_table: CustomerTable, series: OwnSeries, files: Files, units: dict[str, Unit]
    ) -> None:
        reads = {name: each for name, each in shared.given.items() if name == METER_READS}
        super().__init__(shared.registry, reads, shared.period, shared.zone)
        self._everyone, self._customer_table, self._series, self._files = shared, customer_table, series, files
        self.units = units
        self._headings: dict[str, list[Heading]] = defaultdict(list)
        for heading in customer_table.cells:
            self._headings[heading.name].append(heading)
        self._presence: dict[Definition, Field] = {}
        self._own: dict[object, tuple[Mask, InputSource] | None] = {}
        self._flaws: list[tuple[int, Diagnostic]] = []

    def default(self, definition: Definition) -> InputSource | None:
        return self._everyone.default(definition)

    def presence(self, definition: Definition) -> Field:
        return self._presence.get(definition, YES)

    def missing(self, definition: Definition) -> Fault:
        if definition.name in self._headings and definition.name not in self._missing:
            message = f"{definition.name} is not given: its cell is empty, and there is no shared value"
            span = Span(self._customer_table.file, label=definition.name)
            found = error("missing-input", message, span, f"fill it in, or add {definition.name} to the inputs")
            self._missing[definition.name] = fault_of(found, missing=True)
        return super().missing(definition)

    def flaws(self, plans: list[Plan]) -> list[tuple[int, Diagnostic]]:
        """What is wrong with each customer's cells, whether or not a bill needs them."""
        for definition in (each for plan in plans for each in plan.definitions.values()):
            self.supply(definition)
        return [*self._flaws, *((at, found) for at in range(len(self._customer_table)) for found in self.problems)]

    def placed(self, found: Diagnostic, customer: int) -> Diagnostic:
        """An error about a column, at the customer's row; or at the shared value, if their cell is blank."""
        if not found.span or found.span != Span(self._customer_table.file, label=(name := found.span.label)):
            return found
        blank = not any(self._customer_table.cells[heading][customer] for heading in self._headings[name])
        given = self._everyone.given.get(name) if blank else None
        return replace(found, span=given.key.span if given else self._customer_table.span(customer))

    def _find(self, definition: Definition) -> InputSource | None:
        shared = self._everyone.supply(definition)
        if not isinstance(definition.entry, Input) or not definition.is_asked_for:
            return shared
        layers: list[tuple[Mask, InputSource]] = []
        covered, findings = np.zeros(len(self._customer_table), dtype=bool), []
        for name, declared in self.spellings(definition):
            for kind in self._in_cells, self._in_series:
                key = kind, definition.name, name, declared, declared.is_series or definition.scope.revision
                if key not in self._own:
                    self._own[key] = kind(definition, name, declared)
                if (layer := self._own[key]) and (layer[0] & ~covered).any():
                    layers.append(layer)
                    covered = covered | layer[0]
                    if name != definition.name:
                        message = f"{definition.name} is not given, so {name}, its name in another revision, is used"
                        findings.append(note("renamed-input", message, Span(self._customer_table.file)))
            if name in self._everyone.given:
                break
        if not layers:
            return shared
        behind = None if covered.all() else shared or self.default(definition)
        if shared and behind:
            layers.append((EVERYWHERE, shared))
        elif not covered.all():
            self._presence[definition] = Field(covered, axes_of(self._customer_table))
        changes = {day for supply in (*(supply for _, supply in layers), behind) if supply for day in supply.changes}
        return _Layered(layers, axes_of(self._customer_table), changes, tuple(findings))

    def _in_series(self, definition: Definition, name: str, declared: Declaration) -> tuple[Mask, InputSource] | None:
        if name not in self._series:
            return None
        span, opened = self._series[name]
        axis = next(iter(declared.axes), None)
        wanted = SeriesSpec(definition.name, declared.unit, self.zone, declared.step, axis, self.period)
        supply = SeriesSource(definition.name, definition.type, partial(opened, self.disputed(name, wanted)), span)
        return EVERYWHERE, _ForEach(supply, axes_of(self._customer_table))

    def _in_cells(self, definition: Definition, name: str, declared: Declaration) -> tuple[Mask, InputSource] | None:
        customer_table, headings = self._customer_table, self._headings.get(name, [])
        if not headings or not (mask := filled(customer_table, headings)).any():
            return None
        key = Scalar(SourceFile(f"{customer_table.file}, column {name}"), None, 0, definition.name)
        first, text = headings[0], customer_table.cells[headings[0]][0]
        if not (first.labels or first.when) and is_written_out(text, declared):
            try:
                given = GivenInput(key, cell_node(text, customer_table.file, name), self._files)
            except LeafwiseError as problem:
                self.problems += problem.diagnostics
                return EVERYWHERE, BrokenSource(definition.type, problem)
            return EVERYWHERE, self._open(definition, declared, given, from_caller=True)
        if any(axis in self._headings for axis in declared.axes):
            # Where customers have labels of their own, a label that is left blank is not one of theirs.
            used = {heading.labels for heading in headings if any(customer_table.cells[heading])}
            headings = [heading for heading in headings if heading.labels in used]
        supply = ColumnSource(definition.name, definition.type, declared, customer_table, headings, self.zone)
        self._flaws += supply.flaws
        try:
            self.check_bare_numbers(
                GivenInput(replace(key, text=name), replace(key, text="1"), self._files), declared.unit
            )
        except LeafwiseError as problem:
            bare = (
                at for heading in headings for at, text in enumerate(customer_table.cells[heading]) if is_bare(text)
            )
            self._flaws += [(at, problem.diagnostics[0].at(supply.span)) for at in bare]
        return mask, supply
