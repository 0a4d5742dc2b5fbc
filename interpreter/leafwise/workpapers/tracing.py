"""Terms to cell formulas.

The tracer is the engine's own run, with formulas in place of numbers. So a workbook follows the engine's rules for
straddles, earlier bills and balances without restating them. Unlike the engine, it takes every branch.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import partial

from leafwise.books.model import Revision
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import (
    Apply,
    BillFact,
    Choose,
    Constant,
    Fallback,
    Logic,
    Lookup,
    Reduce,
    Term,
    operands,
)
from leafwise.compiler.value_types import Type
from leafwise.engine.bill_facts import bill_fact
from leafwise.engine.evaluation_frames import Cycle, Frame, Share, Trail, View
from leafwise.engine.run import Run
from leafwise.syntax.printer import to_text
from leafwise.values.fields import ASIDE, Axis, Field, align
from leafwise.values.periods import Period, grid
from leafwise.values.series import Label
from leafwise.workpapers.aggregates import Gathering, gather, stacked
from leafwise.workpapers.cells import CellError, Inexpressible, Node, call, node
from leafwise.workpapers.formula_fields import (
    Formulas,
    constant,
    constants,
    elementwise,
    field_of,
    is_void,
    nodes_of,
    where,
)
from leafwise.workpapers.functions import BY_KIND, FORMULAS
from leafwise.workpapers.workings import Caption, Workings

_LARGEST, _DEEPEST = 120, 24
"""A formula with more nodes or levels gets a cell of its own, which keeps it well within what Excel takes."""
_MOST_SERIES = 24
"""Of a file with more series than this, a workbook holds only those that the present inputs pick."""
# AND and OR would fail on an operand that the answer does not need.
_LOGIC: dict[str, Callable[[Node, Node], Node]] = {
    "or": lambda test, rest: call("IF", test, True, rest),
    "and": lambda test, rest: call("IF", test, rest, False),
}


def source_of(revision: Revision) -> str:
    return f"Leaf {revision.leaf} Rev. {revision.number}"


class TermTracer(Run):
    def __init__(self, run: Run, workings: Workings, title: str = "") -> None:
        super().__init__(run.planner, run.reference, [run.cycles[0].period], run.inputs)
        # The run's bills are cut already, and must not be cut again.
        self.cycles, self.plans, self._reads = [replace(cycle) for cycle in run.cycles], run.plans, run._reads
        self.workings, self.title = workings, title
        self.column_names: dict[Term, str] = {}
        """For the aggregates that no formula spells out, the name of what they gather."""

    def caption(self, name: str, kind: Type, frame: Frame, source: str = "", text: str = "") -> Caption:
        cycle = frame.cycle
        dates = {View.PART: f"share of {frame.part}", View.DAY: f"whole bill, at the figures of {frame.day}"}
        group = ", ".join(filter(None, (self.title, str(cycle.period))))
        return Caption("Formulas", name, kind, source, text, dates.get(frame.view, ""), group)

    def term(self, term: Term, frame: Frame, trail: Trail) -> Field:
        field = super().term(term, frame, trail)
        if not isinstance(field.data, Formulas):
            return constants(field, term.type.kind)
        return self._kept_short(field, term, frame)

    def _kept_short(self, field: Field, term: Term, frame: Frame) -> Field:
        if any(part.size > _LARGEST or part.depth > _DEEPEST for part in nodes_of(field).flat):
            return self.workings.put(self.caption(f"Part of {term.site}", term.type, frame), field)
        return field

    def shares(
        self,
        cycle: Cycle,
        plan: Plan,
        days: Period,
        term: Term,
        when: Term | None = None,
        *,
        as_of: date | None = None,
        rule: str = "",
    ) -> list[Share]:
        shares = []
        for period in [days] if as_of else self.cut(days, plan, term, when):
            [share] = super().shares(cycle, plan, period, term, as_of=as_of, rule=rule)
            if when:
                applies = self.term(when, share.frame.whole, share.trail)
                share = replace(share, applies=applies, field=where(applies, share.field, field_of(0)))
            shares.append(share)
        return shares

    def _term(self, term: Term, frame: Frame, trail: Trail) -> Field:
        def value_of(operand: Term) -> Field:
            return self._operand(term, frame, operand, trail)

        match term:
            case Constant():
                return field_of(constant(term.value, term.type.kind))
            case BillFact():
                return field_of(constant(Fraction(bill_fact(term, frame, trail)), term.type.kind))
            case Apply():
                name, kind = term.function.name, term.arguments[0].type.kind
                formula = BY_KIND.get((kind, name)) or FORMULAS.get(name)
                if not formula:
                    raise Inexpressible(name)
                return elementwise(formula, *map(value_of, term.arguments))
            case Choose():
                arms = [(value_of(test), value_of(result)) for test, result in term.arms]
                return self.first_that_holds(arms, value_of(term.otherwise), term, frame)
            case Logic():
                return self._folded(_LOGIC[term.operator], list(map(value_of, term.operands)), term, frame)
            case Fallback():
                return self._folded(partial(call, "IFNA"), list(map(value_of, term.options)), term, frame)
            case Lookup():
                return self._looked_up(term, value_of(term.table), value_of(term.label), frame)
        return super()._term(term, frame, trail)

    def _folded(self, join: Callable[[Node, Node], Node], fields: list[Field], term: Term, frame: Frame) -> Field:
        *earlier, last = fields
        for field in reversed(earlier):
            last = self._kept_short(elementwise(join, field, last), term, frame)
        return last

    def first_that_holds(self, arms: Sequence[tuple[Field, Field]], rest: Field, term: Term, frame: Frame) -> Field:
        for test, result in reversed(arms):
            rest = self._kept_short(where(test, result, rest), term, frame)
        return rest

    def _looked_up(self, term: Lookup, table: Field, key: Field, frame: Frame) -> Field:
        axis = table.axis(term.axis)
        if axis is None:
            return elementwise(lambda value, label: label if label.is_error else value, table, key)
        at = table.axes.index(axis)
        others = (*table.axes[:at], *table.axes[at + 1 :])
        columns = [field_of(nodes_of(table).take([position], at), others) for position in range(axis.size)]
        if axis.universal:
            return elementwise(lambda value, label: label if label.is_error else value, columns[0], key)
        present = list(dict.fromkeys(part.value for part in nodes_of(key).flat if isinstance(part.value, str)))
        labelled, rest = list(zip(axis.labels, columns, strict=True)), CellError.MISSING
        if term.table.type.step and (axis.unlabelled or axis.size > _MOST_SERIES):
            # The series stands for the present label alone, so any other must fail, and `otherwise` must not hide it.
            rest = CellError.INVALID
            labelled = [
                (Label(text), column)
                for text in present
                for label, column in labelled
                if axis.unlabelled or label.matches(text)
            ]

        def is_named(label: Label, text: Node) -> Node:
            tests = [call("=", text, spelling) for spelling in (label.name, *label.aliases)]
            return call("OR", *tests) if label.aliases else tests[0]

        arms = [(elementwise(partial(is_named, label), key), column) for label, column in labelled]
        return self.first_that_holds(arms, field_of(rest), term, frame)

    def _reduce(self, term: Reduce, frame: Frame, trail: Trail) -> Field:
        def value_of(part: Term) -> Field:
            if term.bills is None:
                is_spliced = frame.view is not View.PLAIN and term.aggregate.adds_up and not (frame.part or frame.rule)
                if is_spliced and part.type.step and part not in term.groups:
                    return self.spliced(part, frame, trail)
                return self._operand(term, frame, part, trail)
            by_bill = [
                self.earlier(part, frame, back, trail) if back else self._operand(term, frame, part, trail)
                for back in term.bills
            ]
            labels = [Label(f"{back} back" if back else "this one") for back in term.bills]
            return stacked(by_bill, Axis.named(ASIDE, labels, ""))

        value, weight = value_of(term.value), value_of(term.weight) if term.weight else None
        filters = [value_of(term.where)] if term.where else []
        filters += [_membership(group.type.labels_of, value_of(group)) for group in term.groups]
        fields = [value, *filters, *([weight] if weight else [])]
        spread = [] if any(map(is_void, fields)) else list(self._missing_axes(term, fields, frame))
        is_timed = any(operand.type.step for operand in operands(term))
        coarser = grid(frame.cycle.period, self.zone, term.type.step) if term.type.step else None
        name = to_text(term.value.site.expr) + (f" where {term.where.site}" if term.where else "")
        caption = self.caption(self.column_names.get(term, name[:120]), term.value.type, frame)
        axes = align([*fields, *spread])[0]
        gathering = Gathering(self.workings, caption, term, axes, filters, frame.part if is_timed else None, coarser)
        result = gather(gathering, value, weight)
        return elementwise(_required, result) if is_timed and frame.cycle.number >= 0 else result


def _membership(name: str, schedule: Field) -> Field:
    if not schedule.labels:
        return field_of(CellError.MISSING)
    axis = Axis.named(name, list(map(Label, schedule.labels)), name)
    return elementwise(partial(call, "="), schedule, field_of(list(map(node, schedule.labels)), (axis,)))


def _required(result: Node) -> Node:
    """A fallback for a window with no hours must not also hide a gap in the readings."""
    if result.value is CellError.MISSING:
        return call("IFNA", result, CellError.INVALID)
    return result
