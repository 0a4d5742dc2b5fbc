"""Terms to fields. The same code serves one bill, and a whole chunk of customers at once."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from leafwise.books.model import Formula
from leafwise.books.yaml_nodes import Scalar
from leafwise.compiler.functions import data_of
from leafwise.compiler.plan import Definition
from leafwise.compiler.terms import (
    Apply,
    Billed,
    BillFact,
    Choose,
    Constant,
    Earlier,
    Fallback,
    IsGiven,
    Logic,
    Lookup,
    ReadAt,
    Reduce,
    Ref,
    Term,
    operands,
)
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, note
from leafwise.engine import aggregates, branching, lookups
from leafwise.engine.bill_facts import bill_fact, days_within
from leafwise.engine.evaluation_frames import Frame, Role, Step, Trail
from leafwise.engine.faults import NO, YES, alongside, fault_of, only, reasons, required, reworded, select, void
from leafwise.engine.input_sources import InputContext
from leafwise.engine.inputs import Inputs
from leafwise.engine.ranges import in_range
from leafwise.values.exact import Exact
from leafwise.values.fields import ASIDE, EVERYWHERE, TIME, Axis, Field, align, merged, stack
from leafwise.values.periods import Period, grid
from leafwise.values.series import Fault, Label

T = TypeVar("T")

_DEEPEST = 40


class _Deferred(Exception):
    """Raised in place of going deeper, so that a chain of any length leaves the stack shallow."""

    def __init__(self, key: str, frame: Frame) -> None:
        self.needed = key, frame


class Evaluator(ABC):
    """Evaluates within one frame. What reaches across bills and across charges is left to the subclass."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.zone = inputs.zone
        self._depth = 0
        self._steady: dict[Definition, Step] = {}

    @abstractmethod
    def earlier(self, term: Term, frame: Frame, bills_back: int, trail: Trail) -> Field: ...

    @abstractmethod
    def carried(self, definition: Definition, frame: Frame, trail: Trail) -> tuple[Field, str]: ...

    @abstractmethod
    def billed(self, term: Billed, frame: Frame, trail: Trail) -> Field: ...

    def settled(self, work: Callable[[], T]) -> T:
        """Run work that evaluates terms. It starts again whenever a name that lay too deep has been worked out."""
        pending: dict[tuple[str, Frame], None] = {}
        while True:
            try:
                if not pending:
                    return work()
                self.step(*next(reversed(pending)))
                pending.popitem()
            except _Deferred as deferred:
                key, frame = deferred.needed
                if (key, frame) in pending:
                    message = f"{key} depends on itself across the revisions of this bill"
                    span = frame.plan.definitions[key].entry.span
                    raise LeafwiseError(error("cycle", message, span, "bill each side of the change apart")) from None
                pending[key, frame] = None

    def step(self, key: str, frame: Frame) -> Step:
        if key not in frame.steps:
            definition, trail = frame.plan.definitions[key], Trail()
            if frame.cycle.number >= 0 and definition in self._steady:
                return self._steady[definition]
            if self._depth > _DEEPEST:
                raise _Deferred(key, frame)
            if definition.opening and (frame.role is Role.EARLIER or frame.cycle.number < 0):
                field, origin = self.carried(definition, frame, trail)
            elif isinstance(definition.entry, Formula) and definition.body:
                field, origin = self.term(definition.body, frame, trail), ""
                if definition.entry.range and frame.part:
                    # The range speaks of the whole bill, not of each part.
                    field = alongside(field, only(self.step(key, frame.whole).field, "invalid"))
                elif definition.entry.range:
                    field = in_range(definition, field, None, trail)
            else:
                field, origin = self._supplied(definition, frame, trail)
            steady = frame.cycle.number >= 0 and not field.faults and self._is_steady(definition, trail)
            frame.steps[key] = Step(definition, None if steady else frame.cycle.period, field, trail, origin)
            if steady:
                self._steady[definition] = frame.steps[key]
        return frame.steps[key]

    def _is_steady(self, definition: Definition, trail: Trail) -> bool:
        """Whether a value rests on no date, period or interval, and so need not be worked again for the next bill."""
        if definition.type.step or any(isinstance(item, Step) and item.period for item in trail):
            return False
        if source := self.inputs.source(definition):
            return not source.changes and bool(self.inputs.presence(definition).array.all())
        return definition.is_timeless

    def term(self, term: Term, frame: Frame, trail: Trail) -> Field:
        if frame.part and not term.type.additive:
            frame = frame.whole
        self._depth += 1
        try:
            field = self._term(term, frame, trail)
        except LeafwiseError as problem:
            field = void(term.type.kind, map(fault_of, problem.at(term.site.span).diagnostics))
        finally:
            self._depth -= 1
        return self._on_step(field, term.type, frame) if term.type.step else field

    def _term(self, term: Term, frame: Frame, trail: Trail) -> Field:
        match term:
            case Ref():
                trail.append(step := self.step(term.key, frame))
                return step.field
            case Apply():
                return _apply(term, [self.term(argument, frame, trail) for argument in term.arguments])
            case Constant():
                return Field(data_of(term.value))
            case Reduce():
                return self._reduce(term, frame, trail)
            case Choose():
                return branching.choose(term, lambda part, used: self.term(part, frame, used), trail)
            case Logic():
                return branching.logic(term, lambda part, used: self.term(part, frame, used), trail)
            case Fallback():
                return branching.fall_back(term, lambda part, used: self.term(part, frame, used), trail)
            case Lookup():
                return lookups.look_up(term, self.term(term.table, frame, trail), self.term(term.label, frame, trail))
            case ReadAt():
                times = self.term(term.time, frame, trail)
                series_over = partial(self._over_period, term.series, frame, trail)
                return lookups.read_at(term, times, frame.cycle.period, self.zone, series_over)
        return self._from_bill(term, frame, trail)

    def _over_period(self, term: Term, frame: Frame, trail: Trail, period: Period) -> Field:
        return self.term(term, frame.moved_to(period), trail)

    def _from_bill(self, term: BillFact | IsGiven | Earlier | Billed, frame: Frame, trail: Trail) -> Field:
        """A term that asks about the bill itself: its dates, its inputs, its history or its lines."""
        match term:
            case BillFact():
                return Field(Exact.of(bill_fact(term.name, frame, trail)))
            case IsGiven():
                definition = frame.plan.definitions[term.key]
                if self.inputs.source(definition):
                    return self.inputs.presence(definition, frame.day)
                return NO if definition.is_asked_for else YES
            case Earlier():
                return self.earlier(term.value, frame, term.bills_back, trail)
            case Billed():
                return self.billed(term, frame, trail)

    def _on_step(self, field: Field, value_type: Type, frame: Frame) -> Field:
        """The branch taken may be coarser than the whole expression, but aggregates count on the compiled step."""
        field_grid = field.axes[-1].grid if field.axes else None
        if not value_type.step or (field_grid and field_grid.step == value_type.step):
            return field
        time = Axis.of_time(grid(frame.cycle.period, self.zone, value_type.step))
        return field.on((*(axis for axis in field.axes if axis.name != TIME), time))

    def _supplied(self, definition: Definition, frame: Frame, trail: Trail) -> tuple[Field, str]:
        context = InputContext(frame.cycle.period, self.zone, frame.day, frame.cycle.number < 0)
        span = None
        if source := self.inputs.source(definition):
            supplied = source.fetch(context)
            field, origin, span = supplied.field, supplied.origin, supplied.span
            trail += supplied.findings
            if not (given := self.inputs.presence(definition, frame.day)).array.all():
                field = select(given, field, self._not_given(definition, frame, context, trail)[0])
        else:
            field, origin = self._not_given(definition, frame, context, trail)
        return in_range(definition, self._on_step(field, definition.type, frame), span, trail), origin

    def _not_given(
        self, definition: Definition, frame: Frame, context: InputContext, trail: Trail
    ) -> tuple[Field, str]:
        entry = definition.entry
        if definition.body:
            field, origin = self.term(definition.body, frame, trail), ""
        elif default := self.inputs.default(definition):
            field, origin = default.fetch(context).field, "its default"
        else:
            return void(definition.type.kind, [self.inputs.missing(definition, frame.day)]), ""
        if not definition.is_asked_for:
            return field, origin
        default_node = entry.details.entries["default"]
        shown = f": {' '.join(default_node.text.split())}" if isinstance(default_node, Scalar) else ""
        trail.append(note("default-used", f"{entry.name} is not given, so its default is used{shown}", entry.span))

        def reword(errors: list[Diagnostic], _: int) -> Diagnostic:
            bracketed = f" ({shown.removeprefix(': ')})" if shown else ""
            message = f"{entry.name} is not given, and its default{bracketed} fails: {reasons(errors)}"
            hint = f"give {entry.name}, or what its default needs"
            return error("missing-input", message, entry.span, hint).about(entry.name)

        return reworded(field, reword), origin

    def _reduce(self, term: Reduce, frame: Frame, trail: Trail) -> Field:
        def value_of(part: Term) -> Field:
            if term.bills is None:
                return self.term(part, frame, trail)
            by_bill = [
                self.earlier(part, frame, back, trail) if back else self.term(part, frame, trail) for back in term.bills
            ]
            return stack(by_bill, Axis(ASIDE, len(by_bill)))

        period = frame.cycle.period
        value, weight = value_of(term.value), value_of(term.weight) if term.weight else None
        timed = any(operand.type.step for operand in operands(term))
        filters = [days_within(frame.part, period, self.zone)] if frame.part and timed else []
        filters += [value_of(term.where)] if term.where else []
        filters += [aggregates.membership(group.type.labels_of, value_of(group)) for group in term.groups]
        filters += self._missing_axes(term, [value, *filters, *([weight] if weight else [])], frame)
        coarser = grid(period, self.zone, term.type.step) if term.type.step else None
        result = aggregates.reduce(term, value, filters, weight, coarser, period)
        # A fallback for a window with no hours must not also hide a gap in the readings.
        return required(result) if timed and frame.cycle.number >= 0 else result

    def _missing_axes(self, term: Reduce, fields: list[Field], frame: Frame) -> Iterator[Field]:
        """A filter that passes everything, for each axis that is to be gathered and that none of the fields has."""
        for name in (axis for operand in operands(term) for axis in operand.type.axes if axis not in term.type.axes):
            axes = [axis for field in fields if (axis := field.axis(name))]
            if all(axis.universal for axis in axes) and not any(field.is_void for field in fields):
                yield Field(EVERYWHERE, (self._axis(name, frame.whole, axes[0] if axes else None),))

    def _axis(self, name: str, frame: Frame, unlabelled: Axis | None) -> Axis:
        """An axis along which a value turned out not to vary, from whatever else has its labels."""
        for key, definition in frame.plan.definitions.items():
            if name in definition.type.axes and self.inputs.source(definition):
                if (axis := self.step(key, frame).field.axis(name)) and not axis.universal:
                    return axis
            elif definition.type.labels_of == name and (
                labels := definition.type.choices or self.step(key, frame).field.labels
            ):
                return Axis.named(name, list(map(Label, labels)), name)
        if unlabelled:
            return unlabelled
        message = f"nothing given says what the labels of {name} are"
        raise LeafwiseError(error("missing-input", message, hint=f"give an input that is per {name}"))


def _apply(term: Apply, arguments: list[Field]) -> Field:
    axes, fields = align(arguments)
    values, faults = [field.data for field in fields], [fault for field in fields for fault in field.faults]
    result = Field(term.function.evaluate(*values), axes, merged(faults) if faults else ())
    if (domain := term.function.domain) and (outside := domain.excludes(*values)).any():
        return result.with_fault(Fault("invalid", outside, lambda _: domain.explain(term.arguments)))
    return result
