"""A run of consecutive bills: their lines, and the values that reach from one bill to another."""

from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from functools import partial, reduce
from operator import add

import numpy as np

from leafwise import limits
from leafwise.books.registry import LeafReference
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.planner import Planner
from leafwise.compiler.terms import Billed, Term
from leafwise.diagnostics import LeafwiseError, error
from leafwise.engine.billing_cycles import billing_cycles, earlier_cycle, meter_reads
from leafwise.engine.evaluation_frames import Cycle, Frame, Role, Share, Trail
from leafwise.engine.evaluator import Evaluator
from leafwise.engine.faults import YES, alongside, select
from leafwise.engine.inputs import Inputs
from leafwise.engine.line_parts import WorkedPart, line_parts, rounded, rounded_apart
from leafwise.engine.result_warnings import findings_of
from leafwise.engine.straddles import Piece, pieces
from leafwise.values.exact import Exact
from leafwise.values.fields import Field, combine
from leafwise.values.periods import Period

_NOTHING = Field(Exact.of(0))


@dataclass(frozen=True, eq=False)
class WorkedLine:
    charge: PlannedCharge
    shares: list[Share]
    unrounded: Field
    amount: Field
    """Rounded, and zero where the line does not apply. It holds the faults of `applies` too."""
    applies: Field

    @property
    def days(self) -> int:
        return sum(share.period.days for share in self.shares)


class Run(Evaluator):
    def __init__(self, planner: Planner, reference: LeafReference, periods: list[Period], inputs: Inputs) -> None:
        """Raises unless every day of the periods has a plan with no errors."""
        super().__init__(inputs)
        self.reference = reference
        self._reads = meter_reads(inputs.given)
        periods = billing_cycles(periods, self._reads)
        self.cycles = [Cycle(at, period, planner.stretches(reference, period)) for at, period in enumerate(periods)]
        self.plans = list(dict.fromkeys(plan for cycle in self.cycles for _, plan in cycle.stretches))
        self._history: dict[tuple[int, Plan], Cycle] = {}
        self._lines: dict[tuple[Cycle, PlannedCharge], WorkedLine] = {}

    def lines(self, cycle: Cycle) -> list[WorkedLine]:
        return [self.settled(partial(self._line, cycle, line)) for line in pieces(cycle, ("",))]

    def parts(self, line: WorkedLine) -> list[WorkedPart]:
        return line_parts(self, line.charge, line.shares, line.unrounded)

    def shares(
        self,
        cycle: Cycle,
        plan: Plan,
        days: Period,
        term: Term,
        when: Term | None = None,
        *,
        as_of: date | None = None,
        earlier: bool = False,
    ) -> list[Share]:
        """What `days` contribute to a value for the bill, cut wherever something that it depends on changes.

        A sum over intervals takes just those days. Anything else is worked for the whole bill and weighted by days.
        """
        reached = plan.reached((term, when))
        sources = filter(None, (self.inputs.source(named) or self.inputs.default(named) for named in reached))
        role = Role.EARLIER if earlier else Role.ENTIRE if as_of else Role.SHARE
        shares = []
        for period in [days] if as_of else days.cut({day for source in sources for day in source.changes}):
            part = period if term.type.additive and period != cycle.period else None
            frame, trail = cycle.frame(plan, as_of or period.start, part, role), Trail()
            applies = self.term(when, frame, trail) if when else YES
            needed = applies is YES or (applies.array & ~applies.faulty).any()
            field = self.term(term, frame, trail) if needed else _NOTHING
            weight = Fraction(1) if part else Fraction(period.days, cycle.period.days)
            field = field if applies is YES else select(applies, field, _NOTHING)
            shares.append(Share(period, weight, field, trail, applies, term.type.kind == "number", frame))
        return shares

    def _line(self, cycle: Cycle, line: list[Piece]) -> WorkedLine:
        planned = line[0].charge
        if (cycle, planned) not in self._lines:
            shares = [
                share
                for piece in line
                for share in self.shares(
                    cycle, piece.plan, piece.period, piece.charge.amount, piece.charge.when, as_of=piece.as_of
                )
            ]
            total = weighted(shares)
            amount = rounded(total, planned.charge)
            if planned.charge.split:
                amount = rounded_apart(line_parts(self, planned, shares, total), amount, planned.charge)
            applies = reduce(lambda a, b: combine(np.logical_or, [a, b]), (share.applies for share in shares))
            self._lines[cycle, planned] = WorkedLine(planned, shares, total, amount, applies)
        return self._lines[cycle, planned]

    def billed(self, term: Billed, frame: Frame, trail: Trail) -> Field:
        """The whole bill's lines, under all their revisions and names.

        A charge that some other revision on the bill lacks is scaled up to a whole bill. Weighting by days then undoes
        that, so a tax still falls on all of it.
        """
        cycle, asker = frame.cycle, frame.plan.scopes[term.prefix].revision
        total, counted = _NOTHING, set[PlannedCharge]()
        for selector in term.selectors:
            names = self._selectors(selector)
            days = sum(
                period.days
                for period, plan in cycle.stretches
                if frame.role is not Role.SHARE
                or any(name in plan.listed or name in plan.charges for name in names)
                or any(scope.revision is asker for scope in plan.scopes.values())
            )
            for line in (
                self._line(cycle, line_pieces)
                for line_pieces in pieces(cycle, names)
                if line_pieces[0].charge not in counted
            ):
                counted.add(line.charge)
                scale = Fraction(cycle.period.days, max(days, line.days))
                total = combine(add, [total, line.amount.scaled(scale)])
                trail += (item for share in line.shares for item in share.trail)
        return total

    def _selectors(self, selector: str) -> tuple[str, ...]:
        """The selector, and the keys that its charge has under the run's other revisions."""
        charge = next((plan.charges[selector] for plan in self.plans if selector in plan.charges), None)
        keys = [plan.key_of(charge.definition, self.plans) for plan in self.plans] if charge else []
        return tuple(dict.fromkeys((selector, *filter(None, keys))))

    def earlier(self, term: Term, frame: Frame, bills_back: int, trail: Trail) -> Field:
        """An earlier bill's dated values and readings, under the rules of the bill that asks."""
        cycle = self._cycle(frame.cycle.number - bills_back, frame.plan)
        shares = self.shares(cycle, frame.plan, cycle.period, term, earlier=True)
        trail += (item for share in shares for item in share.trail)
        return weighted(shares)

    def carried(self, definition: Definition, frame: Frame, trail: Trail) -> tuple[Field, str]:
        """A balance, as an earlier bill left it under that bill's own rules."""
        shares = []
        for days, plan in frame.cycle.stretches if frame.cycle.number >= 0 else ():
            if (key := plan.key_of(definition, self.plans)) and (body := plan.definitions[key].body):
                same = body.type.kind == definition.type.kind and body.type.dimension == definition.type.dimension
                if not same and not body.type.any_unit:
                    message = f"{definition.name} was {body.type} under {plan.revision}, so it cannot be carried here"
                    raise LeafwiseError(error("unit-mismatch", message, definition.entry.span, "give it a new name"))
                shares += self.shares(frame.cycle, plan, days, body)
        if shares:
            # Only its warnings are passed on: the working of that bill is on that bill.
            trail += findings_of(item for share in shares for item in share.trail)
            covered = Fraction(sum(share.period.days for share in shares), frame.cycle.period.days)
            whole = [replace(share, weight=share.weight / covered) if share.weight != 1 else share for share in shares]
            return weighted(whole), "carried forward"
        assert definition.opening
        first = self.cycles[0]
        return self.term(definition.opening, first.frame(frame.plan, first.period.start), trail), "its opening value"

    def _cycle(self, number: int, plan: Plan) -> Cycle:
        if number >= 0:
            return self.cycles[number]
        if -number > limits.EARLIER_BILLS:
            message = f"this reaches back more than {limits.EARLIER_BILLS} bills"
            raise LeafwiseError(error("limit", message, hint="carry the value forward with `opening` instead"))
        if (number, plan) not in self._history:
            period = earlier_cycle(self.cycles[0].period.start, -number, self._reads)
            self._history[number, plan] = Cycle(number, period, [(period, plan)])
        return self._history[number, plan]


def weighted(shares: list[Share]) -> Field:
    """Numbers are added by their weights. For anything else, the last days decide."""
    last = shares[-1].field
    if len(shares) == 1 and shares[0].weight == 1:
        return last
    if not shares[-1].is_number:
        return reduce(alongside, (share.field for share in shares[:-1]), last)
    parts = [share.field.scaled(share.weight) for share in shares]
    return combine(lambda *numbers: reduce(add, numbers), parts)
