"""A cell for each named value: inputs, tables, statements, calendars, formulas, and the figures written in them."""

from dataclasses import dataclass, replace
from fractions import Fraction

from leafwise.books.model import CalendarEntry, Formula, Input
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Apply, Constant, IsGiven, Term, subterms
from leafwise.engine.evaluation_frames import Frame, Trail
from leafwise.engine.input_sources import InputSource
from leafwise.engine.run import Run
from leafwise.engine.standing_values import is_measured
from leafwise.syntax.printer import to_text
from leafwise.syntax.tree import Number
from leafwise.values.fields import CUSTOMER, Field
from leafwise.values.units import PURE
from leafwise.workpapers.cells import CellError, Node, all_of, call, times
from leafwise.workpapers.checks import within
from leafwise.workpapers.formula_fields import constant, constants, elementwise, field_of, is_void, only_node, where
from leafwise.workpapers.functions import FORMULAS
from leafwise.workpapers.tracing import TermTracer, source_of
from leafwise.workpapers.workings import Caption, Workings


@dataclass(frozen=True)
class Owner:
    """A row of typical bills, or a customer, that has some inputs to itself and shares the rest."""

    title: str = ""
    names: frozenset[str] | None = frozenset()
    """Its own inputs; None for those of its rows in a table of bills."""
    member: int = 0
    """Its position among the customers of the run."""

    def name_of(self, name: str) -> str:
        return f"{name} for {self.title}" if self.title else name

    def part_of(self, values: Field) -> Field:
        if not values.axis(CUSTOMER):
            return values
        own = values.moved(lambda array: array[min(self.member, len(array) - 1), ...], values.axes[1:])
        return replace(own, faults=tuple(fault for fault in own.faults if fault.mask.any()))


class NameTracer(TermTracer):
    def __init__(self, run: Run, workings: Workings, title: str = "", owner: Owner | None = None) -> None:
        super().__init__(run, workings, title)
        self._owner = owner or Owner()
        self._figures: dict[Plan, dict[object, tuple[Definition, Constant]]] = {}

    def place_inputs(self) -> None:
        """Gives a cell to each single input that is given, even if no line reads it."""
        cycle = self.cycles[0]
        days, plan = cycle.stretches[0]
        placed = {entry.caption.name for entry in self.workings.entries if entry.caption.sheet == "Inputs"}
        for definition in plan.definitions.values():
            is_single = definition.is_asked_for and not definition.type.shape and definition.name not in placed
            if is_single and (source := self.inputs.source(definition)):
                self._from_source(definition, source, cycle.frame(plan, days.start))

    def _defined(self, definition: Definition, frame: Frame, trail: Trail) -> tuple[Field, str]:
        entry, body = definition.entry, definition.body
        text = to_text(body.site.formula.expr) if body else ""
        if definition.opening and (frame.cycle.is_looked_back_at or frame.cycle.number < 0):
            field, origin = self.carried(definition, frame, trail)
            caption = self.caption(definition.key, definition.type, frame, _filed_in(definition), origin.capitalize())
            return frame.share_of(self.workings.put(replace(caption, dates=""), field)), origin
        if definition.is_asked_for or not body:
            field = self._given(definition, frame, trail)
            if self._source(definition, frame):
                return self._on_step(field, definition.type, frame), ""
            text = f"As given, or else {text or 'its default'}" if body or self.inputs.default(definition) else ""
            field = self._on_step(field, definition.type, frame)
        else:
            field = self.term(body, frame, trail)
        has_cell = isinstance(entry, Formula) and isinstance(body, Constant) and not only_node(field).is_constant
        if has_cell or is_void(field) or not text:
            return field, ""
        caption = self.caption(definition.key, definition.type, frame, _filed_in(definition), text)
        field = self.workings.put(caption, field)
        if isinstance(entry, Formula | Input) and entry.range:
            whole = self.unchecked_total(definition, frame) if frame.part else field
            field = self._in_range(replace(caption, bounds=tuple(entry.range.items())), field, whole)
        return field, ""

    def _in_range(self, caption: Caption, field: Field, whole: Field) -> Field:
        def checked(value: Node, total: Node) -> Node:
            shown = caption.shown(total)
            return call("IF", all_of(within(caption, shown, shown)), value, CellError.INVALID)

        return self.workings.put(
            replace(caption, text="The same, if it is in its range"), elementwise(checked, field, whole)
        )

    def _source(self, definition: Definition, frame: Frame) -> InputSource | None:
        source = self.inputs.source(definition)
        return source if source and self._owner.part_of(self.inputs.presence(definition, frame.day)).array else None

    def _given(self, definition: Definition, frame: Frame, trail: Trail) -> Field:
        if source := self._source(definition, frame):
            return frame.share_of(self._from_source(definition, source, frame))
        if definition.body:
            default = self.term(definition.body, frame, trail)
        elif source := self.inputs.default(definition):
            default = self._from_source(definition, source, frame, is_default=True)
        else:
            default = field_of(CellError.MISSING)
        if not (blank := self._blank(definition, frame)):
            return default
        typed = frame.share_of(field_of(_caption(definition).read(blank)))
        return where(field_of(call("ISBLANK", blank)), default, typed)

    def _blank(self, definition: Definition, frame: Frame) -> Node | None:
        """The empty cell of an input that is not given. One undated reading never stands for an earlier bill's."""
        if definition.type.shape or (frame.cycle.number < 0 and is_measured(definition.type)):
            return None
        name = self._owner.name_of(definition.name) if self.inputs.source(definition) else definition.name
        caption = replace(_caption(definition), name=name, source="Not given")
        since = frame.cycle.period.start if self.inputs.source(definition) else ""
        caption = replace(caption, dates=str(since))
        return only_node(self.workings.cells(caption, field_of(None), (name, definition.type.unit, since)))

    def _from_source(
        self, definition: Definition, source: InputSource, frame: Frame, *, is_default: bool = False
    ) -> Field:
        supplied = source.fetch(self.context(definition, frame))
        given = self._with_all_labels(definition, self._owner.part_of(supplied.field), frame)
        values = constants(given, definition.type.kind)
        if is_void(values):
            return values
        caption, identity = _caption(definition), tuple[object, ...]([definition.entry])
        since = max((day for day in source.changes if day <= frame.day), default=None)
        if is_default:
            caption = replace(caption, sheet="Rates", name=f"{definition.name}, by default")
        elif definition.is_asked_for:
            spellings = (name for name, _ in self.inputs.spellings(definition) if name in self.inputs.given)
            name = next(spellings, definition.name)
            origin, names = supplied.origin.removesuffix(f", from {since}"), self._owner.names
            if names is None and (source.changes or supplied.field.axis(CUSTOMER) or name not in self.inputs.given):
                name, origin = self._owner.name_of(name), origin if not self._owner.title else ""
            elif names and name in names:
                name, origin = self._owner.name_of(name), "Varied"
            caption, identity = replace(caption, name=name, source=origin), (name, definition.type.dimension)
        if values.axes and values.axes[-1].grid and not source.changes:
            return self.workings.put(caption, values, identity)
        return self.workings.put(replace(caption, dates=str(since or "")), values, (*identity, since))

    def _term(self, term: Term, frame: Frame, trail: Trail) -> Field:
        if isinstance(term, IsGiven):
            definition = frame.plan.definitions[term.key]
            if self._source(definition, frame) or not definition.is_asked_for:
                return field_of(True)
            blank = self._blank(definition, frame)
            return field_of(call("NOT", call("ISBLANK", blank)) if blank else False)
        if isinstance(term, Constant) and term.addends:
            return elementwise(FORMULAS["+"], *(self._term(addend, frame, trail) for addend in term.addends))
        if isinstance(term, Constant) and isinstance(term.value, Fraction) and term.type.kind == "number":
            figures = self._written_figures(frame.plan)
            if holding := figures.get((_place(term), term.value)) or figures.get(_place(term)):
                holder, written = holding
                if isinstance(written.value, Fraction) and written.type.dimension == term.type.dimension:
                    # A line's parts hold the figure with its sign changed, or times a number.
                    return field_of(times(self._figure(holder, written), term.value / written.value))
        return super()._term(term, frame, trail)

    def _figure(self, definition: Definition, figure: Constant) -> Node:
        is_whole = figure is definition.body
        name = definition.key if is_whole else f"Figure in {definition.key}"
        kind = definition.type if is_whole else figure.type
        caption = Caption("Rates", name, kind, _filed_in(definition), f"Written as {figure.site}")
        return only_node(self.workings.put(caption, field_of(constant(figure.value, "number")), _place(figure)))

    def _written_figures(self, plan: Plan) -> dict[object, tuple[Definition, Constant]]:
        """The prices, limits and percentages that the plan's formulas spell out."""
        if plan not in self._figures:
            figures = self._figures[plan] = {}
            for definition in plan.definitions.values():
                terms = list(subterms(definition.body)) if definition.body else []
                terms += [addend for term in terms if isinstance(term, Constant) for addend in term.addends]
                steps = [
                    term.arguments[1] for term in terms if isinstance(term, Apply) and term.function.name == "round"
                ]
                for term in terms:
                    if isinstance(term, Constant) and term not in steps and _is_figure(term, definition):
                        figures.setdefault(_place(term), (definition, _as_written(term)))
                        figures.setdefault((_place(term), term.value), (definition, _as_written(term)))
        return self._figures[plan]


def _place(term: Constant) -> object:
    return term.site.formula, term.site.expr.start, term.site.expr.end


def _as_written(figure: Constant) -> Constant:
    """A figure that is subtracted, as in `kW - 5 kW`, is compiled as a negative one."""
    if isinstance(figure.site.expr, Number) and isinstance(figure.value, Fraction) and figure.value < 0:
        return replace(figure, value=-figure.value)
    return figure


def _is_figure(term: Constant, definition: Definition) -> bool:
    if term.type.kind != "number" or term is definition.body:
        return term.type.kind == "number" and term.value != 0
    is_measure = isinstance(term.site.expr, Number) and (term.type.dimension != PURE or "%" in str(term.site))
    return term.value != 0 and (is_measure or bool(term.type.dimension.powers[0]))


def _filed_in(definition: Definition) -> str:
    scope = definition.scope.parent if definition.scope.binding(definition.name) else definition.scope
    revision = (scope or definition.scope).revision
    if definition.scope.revision.entries.get(definition.name) is definition.entry:
        return source_of(revision)
    return f"{revision.book.name}/book.yaml"


def _caption(definition: Definition) -> Caption:
    entry = definition.entry
    text = entry.details.text("title") or " ".join(entry.details.text("description").split())
    if isinstance(entry, CalendarEntry):
        text = f"from the calendar of {_filed_in(definition)}"
    bounds = tuple(entry.range.items()) if isinstance(entry, Input) else ()
    sheet = "Inputs" if definition.is_asked_for else "Rates"
    return Caption(sheet, definition.name, definition.type, _filed_in(definition), text, bounds=bounds)  # type: ignore[arg-type]
