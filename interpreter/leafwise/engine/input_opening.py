"""Opens what a caller wrote for one input as a source of values, and refuses a number that two units could claim."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import lru_cache, partial

from leafwise.books.model import Declaration, Single, Stated
from leafwise.books.stated_values import read_stated
from leafwise.books.yaml_nodes import Mapping, Node, Opaque, Scalar, Sequence
from leafwise.books.yaml_reader import from_python
from leafwise.compiler.plan import Definition
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, note
from leafwise.engine.input_sources import BrokenSource, InputSource, SeriesSource, StatedSource
from leafwise.readers import Files, UnitConflict, open_dated, open_series
from leafwise.values.dated import Dated
from leafwise.values.numbers import NUMBER
from leafwise.values.periods import Period
from leafwise.values.series import Series, SeriesSpec
from leafwise.values.units import ENERGY, POWER, Unit


@dataclass(slots=True, eq=False)
class GivenInput:
    key: Scalar
    value: Node
    files: Files
    """Where a `file` in the value is looked for."""


@dataclass(eq=False)
class InputOpener:
    period: Period
    zone: tzinfo
    units: dict[str, Unit] = field(default_factory=dict)
    """The unit in which each name was first read."""
    errors: list[Diagnostic] = field(default_factory=list)
    """What is wrong with the values that were opened."""
    series_errors: list[Diagnostic] = field(default_factory=list)
    """What is wrong with the binding or the layout of each series that was needed."""

    def open(
        self,
        definition: Definition,
        declared: Declaration,
        given: GivenInput,
        findings: tuple[Diagnostic, ...] = (),
        *,
        from_caller: bool = True,
    ) -> InputSource:
        """`findings` are carried by any result that uses the value."""
        name, node, span = definition.name, given.value, given.key.span
        try:
            unit_error = self.bare_number_error(given.key.text, declared.unit) if from_caller else None
            if unit_error and _has_bare_number(node):
                raise LeafwiseError(unit_error)
            if isinstance(node, Scalar) and span.line is None and node.line is None and _is_plain(declared):
                return _programs_value(definition, declared, node.text, node.source.file, span, from_caller, findings)
            spec = self.series_spec(name, declared, given.key.text if from_caller else None)
            if declared.is_series:
                return SeriesSource(name, definition.type, self._series_opener(given, spec), span, findings)
            stated: Stated
            origin = ""
            if isinstance(node, Mapping) and "file" in node.entries and declared.kind == "number" and not declared.axes:
                dated, origin, assumptions = open_dated(node, spec, given.files)
                values = tuple(None if value is None else Single(value, node) for value in dated.values)
                stated, findings = Dated(dated.starts, values, dated.by_bill), findings + assumptions
            else:
                stated = read_stated(node, name, declared, definition.scope.revision.calendar)
            return StatedSource(name, definition.type, stated, span, from_caller, findings, origin)
        except LeafwiseError as problem:
            return self.broken(definition, problem.at(span))

    def broken(self, definition: Definition, problem: LeafwiseError) -> InputSource:
        self.errors += problem.diagnostics
        return BrokenSource(definition.type, problem)

    def series_spec(self, name: str, declared: Declaration, given_name: str | None) -> SeriesSpec:
        """What to ask a reader for. If `given_name` is also read in another unit, the data must state its own."""
        spec = SeriesSpec(name, declared.unit, self.zone, declared.step, next(iter(declared.axes), None), self.period)
        other_unit = None if given_name is None else self._other_unit(given_name, declared.unit)
        return spec if other_unit is None else UnitConflict.of(spec, other_unit)

    def bare_number_error(self, name: str, unit: Unit) -> Diagnostic | None:
        """The error that a number with no unit draws, if the name is also read in another unit."""
        if (other_unit := self._other_unit(name, unit)) is None:
            return None
        message = f"{name} is declared in {other_unit} in one revision and in {unit} in another"
        return error("unit-mismatch", message, hint="write the unit after each number").about(name)

    def _other_unit(self, name: str, unit: Unit) -> Unit | None:
        """The unit in which the name has already been read, if a number means something else in that."""
        if (first := self.units.setdefault(name, unit)) is unit:
            return None
        return first if first.factor != unit.factor or {first.dimension, unit.dimension} == {ENERGY, POWER} else None

    def _series_opener(self, given: GivenInput, spec: SeriesSpec) -> Callable[[], Series]:
        """Only a file's content shows whether it states its unit, so where that matters it is opened at once."""
        if isinstance(spec, UnitConflict):
            try:
                series = open_series(given.value, spec, given.files)
            except LeafwiseError as problem:
                if any(finding.code == "unit-mismatch" for finding in problem.diagnostics):
                    raise
            else:
                return lambda: series
        return partial(self._open_series, given, spec)

    def _open_series(self, given: GivenInput, spec: SeriesSpec) -> Series:
        try:
            return open_series(given.value, spec, given.files)
        except LeafwiseError as problem:
            self.series_errors += problem.at(given.key.span).diagnostics
            raise


def _is_plain(declared: Declaration) -> bool:
    return declared.kind == "number" and not declared.is_series


@lru_cache(maxsize=256)
def _programs_value(
    definition: Definition,
    declared: Declaration,
    text: str,
    origin: str,
    span: Span,
    from_caller: bool,
    findings: tuple[Diagnostic, ...],
) -> StatedSource:
    """One number from a program, which is apt to give most of them again in its next call."""
    stated = read_stated(from_python(text, origin), definition.name, declared, definition.scope.revision.calendar)
    return StatedSource(definition.name, definition.type, stated, span, from_caller, findings)


def renaming_notes(name: str, given_name: str, span: Span) -> tuple[Diagnostic, ...]:
    if given_name == name:
        return ()
    message = f"{name} is not given, so {given_name}, its name in another revision, is used"
    return (note("renamed-input", message, span).about(name, given_name),)


def _has_bare_number(node: Node) -> bool:
    match node:
        case Scalar():
            return bool(re.fullmatch(rf"[-+]?{NUMBER}", node.text))
        case Sequence():
            return any(map(_has_bare_number, node.items))
        case Mapping():
            return not node.entries.keys() & {"file", "unit"} and any(map(_has_bare_number, node.entries.values()))
        case Opaque():
            return True
