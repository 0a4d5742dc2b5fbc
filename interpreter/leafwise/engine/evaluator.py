"""Terms to fields. The same code serves one bill, and a whole chunk of customers at once."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from leafwise.books.model import Formula, Input
from leafwise.books.yaml_nodes import Scalar
from leafwise.compiler.functions import data_of
from leafwise.compiler.plan import Definition
from leafwise.compiler.sharing import is_subtotal, sharing_of
from leafwise.compiler.terms import (
    Apply,
    AsOf,
    Billed,
    BillFact,
    Choose,
    Constant,
    Earlier,
    Fallback,
    IsGiven,
    Logic,
    Lookup,
    Periodic,
    ReadAt,
    Reduce,
    Ref,
    Term,
    operands,
)
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, note
from leafwise.engine import aggregates, branching, lookups
from leafwise.engine.bill_facts import bill_fact, days_within
from leafwise.engine.evaluation_frames import Cycle, Frame, Step, Trail, View
from leafwise.engine.faults import (
    NO,
    YES,
    alongside,
    fault_of,
    is_everywhere,
    only,
    reasons,
    required,
    reworded,
    select,
    void,
)
from leafwise.engine.input_sources import InputContext
from leafwise.engine.inputs import Inputs
from leafwise.engine.ranges import in_range
from leafwise.engine.unlisted_labels import with_zeros
from leafwise.values.exact import Exact
from leafwise.values.fields import ASIDE, EVERYWHERE, TIME, Axis, Field, aligned_data, combine, stack
from leafwise.values.integers import any_of
from leafwise.values.periods import grid
from leafwise.values.series import Fault, Label

T = TypeVar("T")

_DEEPEST = 40


class _Deferred(Exception):
    """Raised in place of going deeper, so that a chain of any length leaves the stack shallow."""

    def __init__(self, key: str, frame: Frame) -> None:
        self.needed = key, frame


class Evaluator(ABC):
    """Evaluates within one frame. What reaches across stretches, charges and bills is left to the subclasses."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.zone = inputs.zone
        self._depth = 0
        self._steady: dict[Definition, Step] = {}
        self._worked_cycles: set[Cycle] = set()

    def __del__(self) -> None:
        # Cycles, frames and steps refer to one another, so their arrays would otherwise wait for the garbage collector.
        for cycle in self._worked_cycles:
            cycle.forget()

    @abstractmethod
    def earlier(self, term: Term, frame: Frame, bills_back: int, trail: Trail) -> Field: ...

    @abstractmethod
    def carried(self, definition: Definition, frame: Frame, trail: Trail) -> tuple[Field, str]: ...

    @abstractmethod
    def closing_frame(self, balance: Definition, frame: Frame) -> Frame:
        """The frame in which a balance has the value that it closes at; usually the same one."""

    @abstractmethod
    def billed(self, term: Billed, frame: Frame, trail: Trail) -> Field: ...

    @abstractmethod
    def total(self, term: Term, frame: Frame, trail: Trail) -> Field | None:
        """An amount's one value on the bill; None if it must be put together from its operands' values."""

    @abstractmethod
    def unchecked_total(self, definition: Definition, frame: Frame) -> Field:
        """The total of a name's formula, for its range to be checked on."""

    @abstractmethod
    def subtotal(self, term: Term, frame: Frame, trail: Trail) -> Field | None:
        """Charges that the bill works by another rule than the frame's; None if there are none in the term."""

    @abstractmethod
    def spliced(self, series: Term, frame: Frame, trail: Trail) -> Field:
        """A series with each interval at the dated values in force then."""

    @abstractmethod
    def on_other_dates(self, term: ReadAt | AsOf | Periodic, frame: Frame, trail: Trail) -> Field: ...

    @abstractmethod
    def context(self, definition: Definition, frame: Frame) -> InputContext: ...

    def short_cut(self, term: Reduce, frame: Frame, trail: Trail) -> Field | None:
        """An aggregate's value, if there is a quicker way to it than within the frame."""
        return None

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
        if key in frame.steps:
            return frame.steps[key]
        definition, cycle = frame.plan.definitions[key], frame.cycle
        if definition.opening and (closing := self.closing_frame(definition, frame)) is not frame:
            return self.step(key, closing)
        self._worked_cycles.add(cycle)
        may_be_steady = cycle.number >= 0 and (frame.is_plain or not _is_customers(definition, frame))
        if may_be_steady and definition in self._steady:
            return self._steady[definition]
        if self._depth > _DEEPEST:
            raise _Deferred(key, frame)
        trail: Trail = []
        field, origin = self._defined(definition, frame, trail)
        steady = may_be_steady and not field.faults and self._is_steady(definition, trail)
        step = frame.steps[key] = Step(definition, None if steady else cycle.period, field, trail, frame, origin)
        if steady:
            self._steady[definition] = step
        return step

    def _defined(self, definition: Definition, frame: Frame, trail: Trail) -> tuple[Field, str]:
        """A name's value, and where it was supplied from."""
        entry = definition.entry
        if definition.opening and (frame.cycle.is_looked_back_at or frame.cycle.number < 0):
            field, origin = self.carried(definition, frame, trail)
            return frame.share_of(field), origin
        if isinstance(entry, Formula) and definition.body:
            field, origin, span = self.term(definition.body, frame, trail), "", None
        else:
            field, origin, span = self._supplied(definition, frame, trail)
        if frame.part and isinstance(entry, Formula | Input) and entry.range:
            # The range speaks of the whole bill, not of each part.
            whole = self.unchecked_total(definition, frame)
            return alongside(field, only(in_range(definition, whole, span, []), "invalid")), origin
        return field if frame.part else in_range(definition, field, span, trail), origin

    def _is_steady(self, definition: Definition, trail: Trail) -> bool:
        """Whether a value rests on no date, period or interval, and so need not be worked again for the next bill."""
        if definition.type.step:
            return False
        for item in trail:
            if isinstance(item, Step) and item.period:
                return False
        if source := self.inputs.source(definition):
            return not source.changes and is_everywhere(self.inputs.presence(definition))
        return definition.is_timeless

    def term(self, term: Term, frame: Frame, trail: Trail) -> Field:
        self._depth += 1
        try:
            field = self._term(term, frame, trail) if frame.is_plain else self._in_view(term, frame, trail)
        except LeafwiseError as problem:
            field = void(term.type.kind, map(fault_of, problem.at(term.site.span).diagnostics))
        finally:
            self._depth -= 1
        return self._on_step(field, term.type, frame) if term.type.step else field

    def _in_view(self, term: Term, frame: Frame, trail: Trail) -> Field:
        """A term on a bill within which something changes, or which a later bill looks back at."""
        traits = sharing_of(frame.plan).of(term)
        if is_subtotal(term, frame.plan.charges) and (lines := self.subtotal(term, frame, trail)):
            return lines
        if frame.view is View.PART and not traits.is_metered:
            return frame.share_of(self._term(term, frame.on_day, trail))
        if frame.view is View.WHOLE and traits.is_amount:
            return self.total(term, frame, trail) or self._term(term, frame, trail)
        if frame.view is View.WHOLE and not traits.is_metered:
            return self._term(term, frame.on_day, trail)
        if frame.view is View.PART and traits.adjusted:
            return self._adjusted_share(term, traits.adjusted, frame, trail)
        return self._term(term, frame, trail)

    def _adjusted_share(self, term: Term, exact: Term, frame: Frame, trail: Trail) -> Field:
        added = combine(operator.sub, [self._term(term, frame.whole, trail), self.term(exact, frame.whole, trail)])
        return combine(operator.add, [self.term(exact, frame, trail), frame.share_of(added)])

    def _operand(self, term: Term, frame: Frame, operand: Term, trail: Trail) -> Field:
        """An operand's value, in the view in which its term takes it."""
        if not frame.is_plain and frame.view is not View.PLAIN:
            traits = sharing_of(frame.plan).of(term)
            if operand in traits.factors:
                frame = frame.on_day if frame.view is View.PART else frame
            elif operand not in traits.shared:
                frame = frame.whole
        return self.term(operand, frame, trail)

    def _term(self, term: Term, frame: Frame, trail: Trail) -> Field:
        match term:
            case Ref():
                trail.append(step := self.step(term.key, frame))
                return step.field
            case Apply():
                return _apply(term, [self._operand(term, frame, argument, trail) for argument in term.arguments])
            case BillFact():
                return Field(Exact.of(bill_fact(term, frame, trail)))
            case Constant():
                return Field(data_of(term.value))
            case Reduce():
                return self.short_cut(term, frame, trail) or self._reduce(term, frame, trail)
            case Choose():
                return branching.choose(term, partial(self._operand, term, frame), trail)
            case Logic():
                return branching.logic(term, partial(self._operand, term, frame), trail)
            case Fallback():
                return branching.fall_back(term, partial(self._operand, term, frame), trail)
            case Lookup():
                table, label = (self._operand(term, frame, operand, trail) for operand in (term.table, term.label))
                return lookups.look_up(term, table, label)
        return self._from_bill(term, frame, trail)

    def _from_bill(
        self, term: IsGiven | Earlier | Billed | ReadAt | AsOf | Periodic, frame: Frame, trail: Trail
    ) -> Field:
        """A term that asks about the bill itself: its inputs, its history or its lines."""
        match term:
            case IsGiven():
                definition = frame.plan.definitions[term.key]
                if self.inputs.source(definition):
                    return self.inputs.presence(definition, frame.day)
                return NO if definition.is_asked_for else YES
            case Earlier():
                return self.earlier(term.value, frame, term.bills_back, trail)
            case Billed():
                return self.billed(term, frame, trail)
            case ReadAt() | AsOf() | Periodic():
                return self.on_other_dates(term, frame, trail)

    def _on_step(self, field: Field, value_type: Type, frame: Frame) -> Field:
        """The branch taken may be coarser than the whole expression, but aggregates count on the compiled step."""
        field_grid = field.axes[-1].grid if field.axes else None
        if not value_type.step or (field_grid and field_grid.step == value_type.step):
            return field
        time = Axis.of_time(grid(frame.cycle.period, self.zone, value_type.step))
        return field.on((*(axis for axis in field.axes if axis.name != TIME), time))

    def _supplied(self, definition: Definition, frame: Frame, trail: Trail) -> tuple[Field, str, Span | None]:
        context = self.context(definition, frame)
        span = None
        if source := self.inputs.source(definition):
            supplied = source.fetch(context)
            field, origin, span = frame.share_of(supplied.field), supplied.origin, supplied.span
            field = self._with_all_labels(definition, field, frame)
            trail += supplied.findings
            if not is_everywhere(given := self.inputs.presence(definition, frame.day)):
                field = select(given, field, self._not_given(definition, frame, context, trail)[0])
        else:
            field, origin = self._not_given(definition, frame, context, trail)
        return self._on_step(field, definition.type, frame), origin, span

    def _with_all_labels(self, definition: Definition, field: Field, frame: Frame) -> Field:
        for name in definition.type.axes if _may_omit_labels(definition) else ():
            if given := field.axis(name):
                field = with_zeros(field, given, self._axis(name, frame.whole, given))
        return field

    def _not_given(
        self, definition: Definition, frame: Frame, context: InputContext, trail: Trail
    ) -> tuple[Field, str]:
        entry = definition.entry
        if definition.body:
            field, origin = self.term(definition.body, frame, trail), ""
        elif default := self.inputs.default(definition):
            field, origin = self._with_all_labels(definition, default.fetch(context).field, frame), "its default"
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
                is_spliced = (
                    frame.view is not View.PLAIN and term.aggregate.adds_up and not frame.part and not frame.rule
                )
                if is_spliced and part.type.step and part not in term.groups:
                    return self.spliced(part, frame, trail)
                return self._operand(term, frame, part, trail)
            by_bill = [
                self.earlier(part, frame, back, trail) if back else self._operand(term, frame, part, trail)
                for back in term.bills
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
                yield Field(EVERYWHERE, (self._axis(name, frame.on_day, axes[0] if axes else None),))

    def _axis(self, name: str, frame: Frame, unlabelled: Axis | None) -> Axis:
        """An axis along which a value turned out not to vary, from whatever else has its labels."""
        for key, definition in frame.plan.definitions.items():
            if name in definition.type.axes and self.inputs.source(definition) and not _may_omit_labels(definition):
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


def _is_customers(definition: Definition, frame: Frame) -> bool:
    """Whether a formula may read the amounts of other revisions, and so differ from one bill to the next."""
    return bool(definition.body and sharing_of(frame.plan).of(definition.body).is_customers)


def _may_omit_labels(definition: Definition) -> bool:
    return isinstance(definition.entry, Input) and definition.entry.unlisted_is_zero


def _apply(term: Apply, arguments: list[Field]) -> Field:
    axes, values, faults = aligned_data(arguments)
    result = Field(term.function.evaluate(*values), axes, faults)
    if (domain := term.function.domain) and any_of(outside := domain.excludes(*values)):
        return result.with_fault(Fault("invalid", outside, lambda _: domain.explain(term.arguments)))
    return result
