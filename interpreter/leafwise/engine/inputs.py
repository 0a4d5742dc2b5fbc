"""Matches the inputs that the revisions declare to the sources that give them, for one customer or for many."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date, tzinfo
from functools import lru_cache
from typing import Protocol

from leafwise.books.entries import METER_READS
from leafwise.books.model import CalendarEntry, Declaration, Input, ParsedFormula, Revision, Single, Table
from leafwise.books.registry import BookRegistry
from leafwise.books.renamings import Renamings
from leafwise.books.schemas import check_format
from leafwise.books.timeline import Leaf
from leafwise.books.yaml_nodes import Mapping, Node, Scalar
from leafwise.compiler.plan import Definition, Plan
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, listed, quoted, suggestion, warning
from leafwise.engine.faults import YES, fault_of, is_everywhere
from leafwise.engine.input_opening import GivenInput as GivenInput
from leafwise.engine.input_opening import InputOpener, renaming_notes
from leafwise.engine.input_sources import InputSource, LayeredSource, StatedSource
from leafwise.readers import Files, HeldFiles
from leafwise.values.fields import Field
from leafwise.values.periods import Period
from leafwise.values.series import Fault


def given_in(root: Node, files: Files) -> dict[str, GivenInput]:
    if not isinstance(root, Mapping):
        hint = "write one input on each line, as name: value"
        raise LeafwiseError(error("bad-value", "the inputs must be names with values", root.span, hint))
    check_format(root)
    return {name: GivenInput(root.keys[name], node, files) for name, node in root.entries.items() if name != "format"}


class InputLayer(Protocol):
    """One place in which inputs are given, such as an inputs file or a table of customers."""

    def sources(self, definition: Definition, name: str, declared: Declaration) -> list[tuple[Field, InputSource]]:
        """What is given under one of the input's names, each source after the customers whom it has a value for."""

    def missing_error(self, definition: Definition) -> Diagnostic | None:
        """The error for an input that no layer gives, if this is the layer to add it to."""


@dataclass(eq=False)
class _SharedLayer:
    """The inputs that hold for every customer. A file is read at most once for each way in which it is declared."""

    given: dict[str, GivenInput]
    opener: InputOpener
    _opened: dict[object, InputSource] = field(default_factory=dict)

    def sources(self, definition: Definition, name: str, declared: Declaration) -> list[tuple[Field, InputSource]]:
        if name not in self.given:
            return []
        calendar = definition.scope.revision.calendar if declared.kind in ("window", "schedule") else None
        key = definition.name, name, declared, calendar
        if not (source := self._opened.get(key)):
            notes = renaming_notes(definition.name, name, self.given[name].key.span)
            source = self._opened[key] = self.opener.open(definition, declared, self.given[name], notes)
        return [(YES, source)]

    def missing_error(self, definition: Definition) -> Diagnostic:
        message = f"{definition.name} is not given"
        return error("missing-input", message, definition.entry.span, _how_to_give(definition))


class Inputs:
    """The inputs for one period, in layers. One customer has one layer, and a batch puts its customers' own on top."""

    def __init__(self, registry: BookRegistry, given: dict[str, GivenInput], period: Period, zone: tzinfo) -> None:
        self.registry, self.given, self.period, self.zone = registry, given, period, zone
        self.opener = InputOpener(period, zone)
        self._layers: list[InputLayer] = [_SharedLayer(given, self.opener)]
        self._defaults: dict[Definition, InputSource] = {}
        self._sources: dict[Definition, InputSource | None] = {}
        self._presence: dict[Definition, Field] = {}
        self._missing: dict[str, Fault] = {}

    def with_layer(self, layer: InputLayer) -> "Inputs":
        """These inputs, with a layer that prevails over them. What they have already read is not read again."""
        layered = copy(self)
        layered._layers = [layer, *self._layers]
        layered._sources, layered._presence, layered._missing = {}, {}, {}
        return layered

    def overridden(self, given: dict[str, GivenInput]) -> "Inputs":
        """These inputs, with some of them given other values."""
        layered = self.with_layer(_SharedLayer(given, self.opener))
        layered.given = self.given | given
        return layered

    def source(self, definition: Definition) -> InputSource | None:
        """Where the value comes from. None for a formula, and for an input that is not given."""
        if definition not in self._sources:
            is_asked_for = definition.is_asked_for
            self._sources[definition] = self._from_layers(definition) if is_asked_for else _book_source(definition)
        return self._sources[definition]

    def default(self, definition: Definition) -> InputSource | None:
        """An input's default, where that is a plain value."""
        entry = definition.entry
        if not isinstance(entry, Input) or entry.default is None or isinstance(entry.default, ParsedFormula):
            return None
        if definition not in self._defaults:
            stated = GivenInput(entry.key, entry.default, HeldFiles({}))
            self._defaults[definition] = self.opener.open(definition, entry.declaration, stated, from_caller=False)
        return self._defaults[definition]

    def presence(self, definition: Definition, day: date | None = None) -> Field:
        """The customers for whom an input that has a source is given. Only in a table of bills does the day matter."""
        return self._presence.get(definition, YES)

    def missing(self, definition: Definition, day: date | None = None) -> Fault:
        if definition.name not in self._missing:
            finding = next(filter(None, (layer.missing_error(definition) for layer in self._layers)))
            self._missing[definition.name] = fault_of(finding.about(definition.name), missing=True)
        return self._missing[definition.name]

    def open_all(self, plans: Iterable[Plan]) -> list[Diagnostic]:
        """Opens every plain value, whether or not a result needs it, and gives the errors of the shared ones."""
        for plan in plans:
            for definition in plan.definitions.values():
                self.source(definition)
        return self.opener.errors

    def examine(self, plans: list[Plan]) -> list[Diagnostic]:
        """What is wrong with the names and plain values given."""
        return [*self.open_all(plans), *self.unknown_inputs([given.key for given in self.given.values()], plans)]

    def spellings(self, definition: Definition) -> Iterator[tuple[str, Declaration]]:
        """An input's own name, then those that it has in the leaf's other revisions, each as it is declared there."""
        entry, revision = definition.entry, definition.scope.revision
        assert isinstance(entry, Input)
        yield entry.name, entry.declaration
        yield from _other_spellings(entry, revision, self.registry.folder(revision.book.name).leaf(revision.leaf))

    def unknown_inputs(self, keys: Iterable[Scalar], plans: list[Plan]) -> Iterator[Diagnostic]:
        """The findings for those keys that name no input in any revision of the plans' leaves."""
        keys = [key for key in keys if not isinstance(plans[0].revision.entries.get(key.text), Input)]
        if not keys:
            return
        revisions = list(dict.fromkeys(scope.revision for plan in plans for scope in plan.scopes.values()))
        top = revisions[0]
        entries = _input_entries(sibling for revision in revisions for sibling in self._leaf_revisions(revision))
        names = [entry.name for entry in entries]
        known = {METER_READS, *names, *(entry.was for entry in entries if entry.was)}
        folder = self.registry.folder(top.book.name)
        unused = []
        for key in (key for key in keys if key.text not in known):
            in_book = (entry for leaf in folder.leaf_files for entry in _input_entries(folder.leaf(leaf).revisions))
            hint = suggestion(key.text, names, "inputs")
            if top.entry(key.text):
                hint = "the leaf sets this itself, so it cannot be given"
            elif any(entry.name == key.text for entry in in_book):
                unused.append(key)
                continue
            message = f"Leaf {top.leaf} has no input {quoted(key.text)}"
            yield error("unknown-input", message, key.span, hint).about(key.text)
        if unused:
            texts = [key.text for key in unused]
            message = f"Leaf {top.leaf} does not use {listed(texts)}, which other leaves of the book do"
            yield warning("unknown-input", message, unused[0].span, suggestion(texts[0], names, "inputs")).about(*texts)

    def _from_layers(self, definition: Definition) -> InputSource | None:
        layers: list[tuple[Field, InputSource]] = []
        covered: Field | None = None
        for name, declared in self.spellings(definition):
            for layer in self._layers:
                for customers, source in layer.sources(definition, name, declared):
                    if covered is None or (customers.array & ~covered.array).any():
                        layers.append((customers, source))
                        covered = (
                            customers if covered is None else replace(covered, data=covered.array | customers.array)
                        )
            if name in self.given:
                break
        if covered is None:
            return None
        sources = [source for _, source in layers]
        if covered is not YES and not is_everywhere(covered):
            self._presence[definition] = covered
            sources += filter(None, [self.default(definition)])
        elif len(sources) == 1:
            return sources[0]
        return LayeredSource(layers, {day for source in sources for day in source.changes})

    def _leaf_revisions(self, revision: Revision) -> tuple[Revision, ...]:
        return self.registry.folder(revision.book.name).leaf(revision.leaf).revisions


@lru_cache(maxsize=256)
def _other_spellings(entry: Input, revision: Revision, leaf: Leaf) -> list[tuple[str, Declaration]]:
    others = _input_entries(leaf.lineage(revision))
    # A filing off the timeline may lend a name, but cannot change what a name on it means.
    taken = {other.name for other in others}
    others += [other for other in _input_entries(leaf.revisions) if other.name not in taken]
    spellings = []
    for name in Renamings(others).names(entry.name, revision)[1:]:
        unit = next((other.declaration.unit for other in others if other.name == name), entry.declaration.unit)
        if unit.accepts(entry.declaration.unit):
            spellings.append((name, replace(entry.declaration, unit=unit)))
    return spellings


@lru_cache(maxsize=1024)
def _book_source(definition: Definition) -> InputSource | None:
    entry = definition.entry
    if isinstance(entry, Table):
        return StatedSource(entry.name, definition.type, entry.values, entry.span)
    if isinstance(entry, CalendarEntry):
        return StatedSource(entry.name, definition.type, Single(entry.value, entry.key), entry.span)
    return None


def _how_to_give(definition: Definition) -> str:
    kind, name = definition.type, definition.name
    if kind.step and kind.kind == "number":
        return f"it is {kind} {kind.shape}: add {name}: {{file: ...}} to the inputs"
    what = f"one of {listed(kind.choices, 'or')}" if kind.choices and not kind.step else f"{kind} {kind.shape}".rstrip()
    return f"it is {what}: add {name} to the inputs"


def _input_entries(revisions: Iterable[Revision]) -> list[Input]:
    return [entry for revision in revisions for entry in revision.entries.values() if isinstance(entry, Input)]
