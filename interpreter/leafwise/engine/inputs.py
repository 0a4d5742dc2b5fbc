"""Matching what a caller gave to what the revisions declare."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import partial

from leafwise.books.entries import METER_READS
from leafwise.books.model import CalendarEntry, Declaration, Input, ParsedFormula, Revision, Single, Stated, Table
from leafwise.books.registry import BookRegistry
from leafwise.books.schemas import check_format
from leafwise.books.stated_values import read_stated
from leafwise.books.yaml_nodes import Mapping, Node, Opaque, Scalar, Sequence
from leafwise.compiler.plan import Definition, Plan
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, listed, note, quoted, suggestion, warning
from leafwise.engine.input_sources import BrokenSource, InputSource, SeriesSource, StatedSource
from leafwise.engine.selection import YES, fault_of
from leafwise.readers import Files, HeldFiles, UnitConflict, open_dated, open_series
from leafwise.values.dated import Dated
from leafwise.values.fields import Field
from leafwise.values.numbers import NUMBER
from leafwise.values.periods import Period
from leafwise.values.series import Fault, Series, SeriesSpec
from leafwise.values.units import ENERGY, POWER, Unit


@dataclass(frozen=True, eq=False)
class GivenInput:
    key: Scalar
    value: Node
    files: Files
    """Where a `file` in the value is looked for."""


def given_in(root: Node, files: Files) -> dict[str, GivenInput]:
    if not isinstance(root, Mapping):
        hint = "write one input on each line, as name: value"
        raise LeafwiseError(error("bad-value", "the inputs must be names with values", root.span, hint))
    check_format(root)
    return {name: GivenInput(root.keys[name], node, files) for name, node in root.entries.items() if name != "format"}


class Inputs:
    """One caller's inputs for one period. Each file is read at most once for each way in which it is declared."""

    def __init__(self, registry: BookRegistry, given: dict[str, GivenInput], period: Period, zone: tzinfo) -> None:
        self.registry, self.given, self.period, self.zone = registry, given, period, zone
        self.problems: list[Diagnostic] = []
        self.unopened: list[Diagnostic] = []
        """What is wrong with the binding or the layout of each series that was needed."""
        self.units: dict[str, Unit] = {}
        """The unit in which each name was first read."""
        self._supplies: dict[Definition, InputSource | None] = {}
        self._defaults: dict[Definition, InputSource] = {}
        self._shared: dict[object, InputSource] = {}
        self._missing: dict[str, Fault] = {}

    def supply(self, definition: Definition) -> InputSource | None:
        """None for a formula, and for an input that is not given."""
        if definition not in self._supplies:
            self._supplies[definition] = self._find(definition)
        return self._supplies[definition]

    def default(self, definition: Definition) -> InputSource | None:
        """An input's default, where that is a plain value."""
        entry = definition.entry
        if not isinstance(entry, Input) or entry.default is None or isinstance(entry.default, ParsedFormula):
            return None
        if definition not in self._defaults:
            stated = GivenInput(entry.key, entry.default, HeldFiles({}))
            self._defaults[definition] = self._open(definition, entry.declared, stated, from_caller=False)
        return self._defaults[definition]

    def presence(self, definition: Definition) -> Field:
        """For which customers an input that has a supply is given."""
        return YES

    def missing(self, definition: Definition) -> Fault:
        if definition.name not in self._missing:
            found = error(
                "missing-input", f"{definition.name} is not given", definition.entry.span, _how_to_give(definition)
            )
            self._missing[definition.name] = fault_of(found, missing=True)
        return self._missing[definition.name]

    def examine(self, plans: list[Plan]) -> list[Diagnostic]:
        """What is wrong with the names and plain values given, whether or not a result needs them."""
        scopes = [scope for plan in plans for scope in plan.scopes.values()]
        for plan in plans:
            for definition in plan.definitions.values():
                self.supply(definition)
        return [*self.problems, *self.strangers([scope.revision for scope in scopes])]

    def _find(self, definition: Definition) -> InputSource | None:
        entry = definition.entry
        if isinstance(entry, Table):
            return StatedSource(entry.name, definition.type, entry.values, entry.span)
        if isinstance(entry, CalendarEntry):
            return StatedSource(entry.name, definition.type, Single(entry.value, entry.key), entry.span)
        if not isinstance(entry, Input) or not definition.is_asked_for:
            return None
        for name, declared in self.spellings(definition):
            if name in self.given:
                calendar = definition.scope.revision.calendar if declared.kind in ("window", "schedule") else None
                key = entry.name, name, declared, calendar
                if key not in self._shared:
                    self._shared[key] = self._open(definition, declared, self.given[name], from_caller=True)
                return self._shared[key]
        return None

    def spellings(self, definition: Definition) -> Iterator[tuple[str, Declaration]]:
        """An input's own name, then those that it has in the leaf's other revisions, each as it is declared there."""
        entry, revision = definition.entry, definition.scope.revision
        assert isinstance(entry, Input)
        yield entry.name, entry.declared
        others = _inputs(self._siblings(revision))
        names = [entry.name]
        for name in names:
            for other in others:
                twin = other.was if other.name == name else other.name if other.was == name else ""
                if twin and twin not in names and not revision.entry(twin):
                    names.append(twin)
                    unit = next((each.declared.unit for each in others if each.name == twin), entry.declared.unit)
                    if unit.accepts(entry.declared.unit):
                        yield twin, replace(entry.declared, unit=unit)

    def _siblings(self, revision: Revision) -> tuple[Revision, ...]:
        return self.registry.folder(revision.book.name).leaf(revision.leaf).revisions

    def _open(
        self, definition: Definition, declared: Declaration, given: GivenInput, *, from_caller: bool
    ) -> InputSource:
        name, node, span = definition.name, given.value, given.key.span
        findings: tuple[Diagnostic, ...] = ()
        if given.key.text != name:
            message = f"{name} is not given, so {given.key.text}, its name in another revision, is used"
            findings = (note("renamed-input", message, span),)
        wanted = SeriesSpec(name, declared.unit, self.zone, declared.step, next(iter(declared.axes), None), self.period)
        try:
            if from_caller:
                self.check_bare_numbers(given, declared.unit)
                wanted = self.disputed(given.key.text, wanted)
            if declared.is_series:
                return SeriesSource(name, definition.type, self._opener(given, wanted), span, findings)
            stated: Stated
            origin = ""
            if isinstance(node, Mapping) and "file" in node.entries and declared.kind == "number" and not declared.axes:
                dated, origin, said = open_dated(node, wanted, given.files)
                stated = Dated(
                    dated.starts, tuple(None if each is None else Single(each, node) for each in dated.values)
                )
                findings += said
            else:
                stated = read_stated(node, name, declared, definition.scope.revision.calendar)
            return StatedSource(name, definition.type, stated, span, from_caller, findings, origin)
        except LeafwiseError as problem:
            placed = problem.at(span)
            self.problems += placed.diagnostics
            return BrokenSource(definition.type, placed)

    def _opener(self, given: GivenInput, wanted: SeriesSpec) -> Callable[[], Series]:
        """Only a file's content shows whether it states its unit, so where that matters it is opened at once."""
        if isinstance(wanted, UnitConflict):
            try:
                series = open_series(given.value, wanted, given.files)
            except LeafwiseError as problem:
                if any(found.code == "unit-mismatch" for found in problem.diagnostics):
                    raise
            else:
                return lambda: series
        return partial(self._series_of, given, wanted)

    def _series_of(self, given: GivenInput, wanted: SeriesSpec) -> Series:
        try:
            return open_series(given.value, wanted, given.files)
        except LeafwiseError as problem:
            self.unopened += problem.at(given.key.span).diagnostics
            raise

    def _rival(self, name: str, unit: Unit) -> Unit | None:
        """The unit in which the name has already been read, if a number means something else in that."""
        other = self.units.setdefault(name, unit)
        return other if other.factor != unit.factor or {other.dimension, unit.dimension} == {ENERGY, POWER} else None

    def disputed(self, name: str, wanted: SeriesSpec) -> SeriesSpec:
        """What to ask a reader for, so that it refuses a column with no unit that would be read in two."""
        return wanted if (rival := self._rival(name, wanted.unit)) is None else UnitConflict.of(wanted, rival)

    def check_bare_numbers(self, given: GivenInput, unit: Unit) -> None:
        """Refuses a number with no unit that would be read in two."""
        if (other := self._rival(given.key.text, unit)) is not None and _has_bare_number(given.value):
            message = f"{given.key.text} is declared in {other} in one revision and in {unit} in another"
            raise LeafwiseError(error("unit-mismatch", message, hint="write the unit after each number"))

    def strangers(self, revisions: list[Revision]) -> Iterator[Diagnostic]:
        top = revisions[0]
        inputs = _inputs(sibling for revision in dict.fromkeys(revisions) for sibling in self._siblings(revision))
        known = {METER_READS} | {name for entry in inputs for name in (entry.name, entry.was) if name}
        folder = self.registry.folder(top.book.name)
        spare = []
        for name in (name for name in self.given if name not in known):
            elsewhere = (entry for leaf in folder.leaf_files for entry in _inputs(folder.leaf(leaf).revisions))
            hint = suggestion(name, (entry.name for entry in inputs), "inputs")
            if top.entry(name):
                hint = "the leaf sets this itself, so it cannot be given"
            elif any(entry.name == name for entry in elsewhere):
                spare.append(name)
                continue
            yield error(
                "unknown-input", f"Leaf {top.leaf} has no input {quoted(name)}", self.given[name].key.span, hint
            )
        if spare:
            message = f"Leaf {top.leaf} does not use {listed(spare)}, which other leaves of the book do"
            hint = suggestion(spare[0], (entry.name for entry in inputs), "inputs")
            yield warning("unknown-input", message, self.given[spare[0]].key.span, hint)


def _how_to_give(definition: Definition) -> str:
    kind, name = definition.type, definition.name
    if kind.step and kind.kind == "number":
        return f"it is {kind} {kind.shape}: add {name}: {{file: ...}} to the inputs"
    what = f"one of {listed(kind.choices, 'or')}" if kind.choices and not kind.step else f"{kind} {kind.shape}".rstrip()
    return f"it is {what}: add {name} to the inputs"


def _inputs(revisions: Iterable[Revision]) -> list[Input]:
    return [entry for revision in revisions for entry in revision.entries.values() if isinstance(entry, Input)]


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
