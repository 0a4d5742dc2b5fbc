"""The inputs of customers who share their read dates, where each bill has a row of its own."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from leafwise.books.model import Input
from leafwise.compiler.plan import Definition
from leafwise.engine.faults import NO, absences, select, void
from leafwise.engine.input_sources import InputContext, InputSource, InputValue
from leafwise.engine.inputs import Inputs
from leafwise.values.fields import Field
from leafwise.values.series import Fault


class BillInputs(Inputs):
    """The inputs that all the bills have in common, with each bill's own row laid over them on that bill's days."""

    def __init__(self, common: Inputs, rows: dict[date, Inputs], columns: set[str]) -> None:
        """`rows` go by each bill's first day, and `columns` names the inputs that they may give."""
        vars(self).update(vars(common))
        self.common, self.starts, self._rows, self._columns = common, list(rows), list(rows.values()), columns
        self._row_sources: dict[Definition, InputSource | None] = {}

    def on(self, day: date | None) -> Inputs:
        """A day before the table has the first bill's inputs. Their sources know what may stand for earlier bills."""
        return self._rows[max(bisect_right(self.starts, day or date.min) - 1, 0)]

    def source(self, definition: Definition) -> InputSource | None:
        if definition not in self._row_sources:
            is_asked_for = isinstance(definition.entry, Input) and definition.is_asked_for
            if is_asked_for and any(name in self._columns for name, _ in self.spellings(definition)):
                sources = list(filter(None, (row.source(definition) for row in self._rows)))
                self._row_sources[definition] = RowSource(self, definition, sources) if sources else None
            else:
                self._row_sources[definition] = self.common.source(definition)
        return self._row_sources[definition]

    def presence(self, definition: Definition, day: date | None = None) -> Field:
        inputs = self.on(day) if isinstance(self.source(definition), RowSource) else self.common
        return inputs.presence(definition) if inputs.source(definition) else NO

    def missing(self, definition: Definition, day: date | None = None) -> Fault:
        return self.on(day).missing(definition)


@dataclass(frozen=True, eq=False)
class RowSource:
    """An input that has a column: on each day, its value in the row of that day's bill."""

    inputs: BillInputs
    definition: Definition
    sources: list[InputSource]

    @cached_property
    def changes(self) -> set[date]:
        default = self.inputs.default(self.definition)
        sources = [*self.sources, *([default] if default else [])]
        return {*self.inputs.starts, *(day for source in sources for day in source.changes)}

    def fetch(self, context: InputContext) -> InputValue:
        source = self.inputs.on(context.day).source(self.definition)
        if source is None:
            return InputValue(void(self.definition.type.kind, []), "")
        value = source.fetch(context)
        if context.history and (shared := self.inputs.common.source(self.definition)) and shared.changes:
            earlier = shared.fetch(context)
            field = select(replace(absences(value.field), faults=()), earlier.field, value.field)
            return replace(value, field=field, findings=value.findings + earlier.findings)
        return value
