"""A run of consecutive bills, and the values that reach from one bill to another."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from leafwise import limits
from leafwise.books.model import Input, Table
from leafwise.books.registry import LeafReference
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.planner import Planner
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import Periodic, Reduce, Term
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, listed, note, warning
from leafwise.engine.billing_cycles import billing_cycles, earlier_cycle, read_dates
from leafwise.engine.counterparts import key_in_plan
from leafwise.engine.evaluation_frames import Cycle, Frame, Share, Trail
from leafwise.engine.input_sources import InputContext
from leafwise.engine.inputs import Inputs
from leafwise.engine.months_together import MonthsTogether
from leafwise.engine.other_dates import DateEvaluator
from leafwise.engine.ranges import in_range
from leafwise.engine.result_warnings import findings_of
from leafwise.engine.standing_values import InputUse
from leafwise.engine.straddles import rule_of, ruling_day
from leafwise.engine.stretches import WorkedLine as WorkedLine
from leafwise.engine.stretches import weighted as weighted
from leafwise.values.fields import Field
from leafwise.values.periods import Period, add_months


class Run(DateEvaluator):
    def __init__(self, planner: Planner, reference: LeafReference, periods: list[Period], inputs: Inputs) -> None:
        """Raises unless every day of the periods has a plan with no errors."""
        super().__init__(planner, inputs)
        self.reference = reference
        self._reads = tuple(read_dates(inputs, periods, partial(planner.stretches, reference)))
        periods = billing_cycles(periods, list(self._reads))
        self.cycles = [Cycle(at, period, planner.stretches(reference, period)) for at, period in enumerate(periods)]
        self.plans = list(dict.fromkeys(plan for cycle in self.cycles for _, plan in cycle.stretches))
        self._looked_back_at: dict[tuple[int, Plan], Cycle] = {}
        self._history: dict[int, Cycle | None] = {}
        self._closings: dict[Cycle, Cycle] = {}
        self._unfiled: dict[Cycle, Cycle] = {}
        self.months_together: MonthsTogether | None = None
        """May be set where no working is to be shown."""

    def short_cut(self, term: Reduce, frame: Frame, trail: Trail) -> Field | None:
        return self.months_together.value(self, term, frame, trail) if self.months_together else None

    def lines(self, cycle: Cycle) -> list[WorkedLine]:
        return (self.months_together and self.months_together.lines(self, cycle)) or super().lines(cycle)

    def context(self, definition: Definition, frame: Frame) -> InputContext:
        cycle, source, entry = frame.cycle, self.inputs.source(definition), definition.entry
        standing = True if cycle.is_one_date else entry.standing if isinstance(entry, Input) else None
        if source and source.changes:
            is_read_across_bills = bool(cycle.months) or definition in sharing_of(frame.plan).read_across_bills
            use = InputUse(standing, is_read_across_bills, () if cycle.months else self._reads)
        else:
            use = InputUse(standing, has_other_bills=len(self.cycles) > 1)
        return InputContext(cycle.period, self.zone, frame.day, cycle.number < 0, use)

    def earlier(self, term: Term, frame: Frame, bills_back: int, trail: Trail) -> Field:
        """An earlier bill's dated values and readings, under the formulas of the bill that asks."""
        if months := frame.cycle.months:
            start = add_months(frame.cycle.period.start, -months * bills_back)
            return self.for_period(term, frame.plan, start, months, trail)
        cycle = self._earlier_cycle(frame.cycle.number - bills_back, frame.plan)
        shares = self.shares(cycle, frame.plan, cycle.period, term)
        trail += (item for share in shares for item in share.trail)
        if len(shares) > 1:
            trail += self._averaged_statements(term, frame.plan, cycle.period)
        return weighted(shares)

    def _averaged_statements(self, term: Term, plan: Plan, period: Period) -> Iterator[Diagnostic]:
        """A warning, if the utility's own figures are taken for a customer's earlier bill within which they change."""
        sharing = sharing_of(plan)
        is_customers = sharing.of(term).is_customers
        names = [
            definition.name
            for definition in sharing.in_force(term)
            if _is_utilitys(definition) and definition.key not in plan.charges
            if definition.type.dimension.accumulates or not is_customers
            if len(self.cut(period, plan, definition.reference)) > 1
        ]
        if names:
            message = f"{listed(sorted(names))}: the utility's figures are averaged over the earlier bill of {period}"
            hint = "put `every: month` on the formula, so that it is worked by calendar months"
            yield warning("averaged-statement", message, term.site.span, hint)

    def _earlier_cycle(self, number: int, plan: Plan) -> Cycle:
        if -number > limits.EARLIER_BILLS:
            message = f"this reaches back more than {limits.EARLIER_BILLS} bills"
            raise LeafwiseError(error("limit", message, hint="carry the value forward with `opening` instead"))
        if (number, plan) not in self._looked_back_at:
            first = self.cycles[0].period.start
            period = self.cycles[number].period if number >= 0 else earlier_cycle(first, -number, list(self._reads))
            self._looked_back_at[number, plan] = Cycle(number, period, [(period, plan)], is_looked_back_at=True)
        return self._looked_back_at[number, plan]

    def as_billed(self, frame: Frame, trail: Trail) -> Cycle:
        cycle, number = frame.cycle, frame.cycle.number
        if not cycle.is_looked_back_at:
            return cycle.bill or cycle
        if number >= 0:
            return self.cycles[number]
        if number not in self._history:
            self._history[number] = self._as_filed(number, cycle.period)
        if filed := self._history[number]:
            return filed
        revision = frame.plan.revision
        message = f"assumed: the earlier bill of {cycle.period} was worked as under {revision}"
        trail.append(
            warning("assumed", f"{message}, since the book lacks what applied then", revision.span("effective"))
        )
        return self._unfiled.setdefault(cycle, Cycle(number, cycle.period, cycle.stretches))

    def _as_filed(self, number: int, period: Period) -> Cycle | None:
        try:
            return Cycle(number, period, self.planner.stretches(self.reference, period))
        except LeafwiseError as problem:
            if any(finding.code != "no-revision" for finding in problem.diagnostics):
                raise
            return None

    def carried(self, definition: Definition, frame: Frame, trail: Trail) -> tuple[Field, str]:
        """A balance, as an earlier bill left it under that bill's own rules."""
        for cycle in reversed(self.cycles[: max(frame.cycle.number + 1, 0)]):
            if shares := self.closing_shares(cycle, frame.plan, definition):
                # Only its warnings are passed on: the working of that bill is on that bill.
                trail += findings_of(item for share in shares for item in share.trail)
                return in_range(definition, weighted(shares), None, trail), "carried forward"
        assert definition.opening
        first = self.cycles[0]
        trail += self._opening_findings(definition, frame.plan)
        trail += self._dropped_balances(definition, frame)
        return self.term(definition.opening, first.frame(frame.plan, first.period.start), trail), "its opening value"

    def closing_frame(self, balance: Definition, frame: Frame) -> Frame:
        cycle = frame.cycle
        if cycle.bill or cycle.is_looked_back_at or cycle.number < 0:
            return frame
        conditions = sharing_of(frame.plan).charge_conditions(balance)
        # A condition that reads the balance cannot wait for it to close.
        if not conditions or balance in sharing_of(frame.plan).in_force(*conditions):
            return frame
        return self._closing(cycle).frame(frame.plan, frame.day, frame.view, frame.rule, frame.part)

    def _closing(self, cycle: Cycle) -> Cycle:
        return self._closings.setdefault(cycle, replace(cycle, bill=cycle))

    def closing_shares(self, cycle: Cycle, plan: Plan, balance: Definition) -> list[Share]:
        """What a bill leaves of a balance, which stands still on days that lack it. Empty if all the days do."""
        stretches = [(days, other, _carried_as(balance, plan, other)) for days, other in cycle.stretches]
        active = [(days, other, twin) for days, other, twin in stretches if twin]
        idle = [days for days, _, twin in stretches if not twin and active and balance.type.kind == "number"]
        if any(sharing_of(other).charge_conditions(twin) for _, other, twin in active):
            cycle = self._closing(cycle)
        for days, other, twin in active if idle else ():
            # Lines that are billed whole, for a leaf that covers part of the bill, draw on the whole balance.
            rule = _rule_of_readers(cycle, other, twin)
            if (as_of := ruling_day(cycle, rule)) and as_of in days:
                return self.shares(cycle, other, cycle.period, twin.reference, as_of=as_of, rule=rule)
        shares = [share for days, other, twin in active for share in self.shares(cycle, other, days, twin.reference)]
        for days in idle:
            before = self._earlier_cycle(cycle.number - 1, plan)
            [opening] = self.shares(before, plan, before.period, balance.reference, as_of=before.period.start)
            shares.append(replace(opening, period=days, weight=cycle.weight(days)))
        return sorted(shares, key=lambda share: share.period)

    def _dropped_balances(self, balance: Definition, frame: Frame) -> Iterator[Diagnostic]:
        """A warning, if a balance opens just as a refiling drops one that it may be the same as."""
        for _, other in (stretch for cycle in self.cycles[: frame.cycle.number + 2] for stretch in cycle.stretches):
            if other is frame.plan:
                return
            for old in other.definitions.values():
                is_alike = old.opening and old.scope.revision.leaf == balance.scope.revision.leaf
                if (
                    is_alike
                    and old.type.dimension == balance.type.dimension
                    and not key_in_plan(old, other, frame.plan)
                ):
                    message = f"{balance.name} starts from its opening value, and what {old.name} held is dropped"
                    hint = f"if it is the same balance, write `was: {old.name}`"
                    yield warning("opening-balance", message, balance.entry.span, hint)

    def _opening_findings(self, balance: Definition, plan: Plan) -> Iterator[Diagnostic]:
        """What earlier bills left is not known, unless the opening value is dated by the first bill."""
        start = self.cycles[0].period.start
        asked = (named for named in sharing_of(plan).in_force(balance.opening) if named.is_asked_for)
        sources = filter(None, map(self.inputs.source, asked))
        changes = {day for source in sources for day in source.changes}
        if start in changes:
            return
        opening = balance.opening.site if balance.opening else ""
        message = f"{balance.name} starts on {start} from its opening value, {opening}, whatever earlier bills left"
        hint = "start the period at the first bill, or give the opening value as of that day"
        if any(day < start for day in (*self._reads, *changes)):
            yield warning("opening-balance", message, balance.entry.span, hint)
        else:
            yield note("opening-balance", message, balance.entry.span, hint)


def _carried_as(balance: Definition, plan: Plan, other: Plan) -> Definition | None:
    twin = other.definitions.get(key_in_plan(balance, plan, other) or "")
    if not twin or not twin.body:
        return None
    if (twin.type.kind, twin.type.dimension) != (balance.type.kind, balance.type.dimension) and not twin.type.any_unit:
        message = f"{balance.name} was {twin.type} under {other.revision}, so it cannot be carried here"
        raise LeafwiseError(error("unit-mismatch", message, balance.entry.span, "give it a new name"))
    return twin


def _is_utilitys(definition: Definition) -> bool:
    """Whether it is a statement, a formula that acts like one, or a price that the caller gives in place of one."""
    is_price = definition.is_asked_for and definition.type.dimension.is_price and not definition.body
    return isinstance(definition.entry, Table) or isinstance(definition.body, Periodic) or is_price


def _rule_of_readers(cycle: Cycle, plan: Plan, balance: Definition) -> str:
    """The rule that all the charges which draw on a balance have, if they have one."""
    readers = (charge for charge in plan.charges.values() if balance in plan.reached([charge.amount]))
    rules = {rule_of(cycle, plan, charge) for charge in readers if charge.definition.scope is balance.scope}
    return rules.pop() if len(rules) == 1 else ""
