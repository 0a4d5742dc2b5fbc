"""One bill, cut into stretches wherever a revision or a dated value changes: what each contributes to a line."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from functools import reduce
from operator import add, eq

import numpy as np

from leafwise.compiler.plan import Plan, PlannedCharge
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import Term
from leafwise.diagnostics import note
from leafwise.engine.bill_facts import days_within
from leafwise.engine.evaluation_frames import Cycle, Frame, Share, Trail, View
from leafwise.engine.evaluator import Evaluator
from leafwise.engine.faults import YES, alongside, select, void
from leafwise.engine.inputs import Inputs
from leafwise.engine.line_parts import WorkedPart, line_parts, rounded, rounded_apart
from leafwise.engine.regrouping import WHOLE_BILLS
from leafwise.engine.straddles import Piece, clashing_rules, pieces, rule_of, ruling_day
from leafwise.values.exact import Exact
from leafwise.values.fields import Field, combine
from leafwise.values.integers import any_of
from leafwise.values.periods import MONTH, Period

NOTHING = Field(Exact.of(0))
_ONE = Fraction(1)


@dataclass(slots=True, eq=False)
class WorkedLine:
    charge: PlannedCharge
    shares: list[Share]
    unrounded: Field
    amount: Field
    """Rounded, and zero where the line does not apply. It holds the faults of `applies` too."""
    applies: Field


class StretchEvaluator(Evaluator):
    """Works terms out stretch by stretch."""

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs)
        self._lines: dict[tuple[Cycle, PlannedCharge], WorkedLine] = {}
        self._whole_bills: dict[tuple[Cycle, Plan], Cycle] = {}
        self._changes: dict[tuple[Plan, Term, Term | None], set[date]] = {}

    def lines(self, cycle: Cycle) -> list[WorkedLine]:
        lines = pieces(cycle)
        return self.settled(lambda: [self.line(cycle, line) for line in lines])

    def parts(self, line: WorkedLine) -> list[WorkedPart]:
        return line_parts(self, line.charge, line.shares, line.unrounded)

    def changes(self, plan: Plan, term: Term, when: Term | None = None) -> set[date]:
        """The days on which a dated value that the terms read changes."""
        if (plan, term, when) not in self._changes:
            reached = sharing_of(plan).in_force(term, when)
            sources = filter(None, (self.inputs.source(named) or self.inputs.default(named) for named in reached))
            self._changes[plan, term, when] = {day for source in sources for day in source.changes}
        return self._changes[plan, term, when]

    def cut(self, days: Period, plan: Plan, term: Term, when: Term | None = None) -> list[Period]:
        """The days, cut wherever a dated value or a calendar period that the terms read changes."""
        changes = self.changes(plan, term, when)
        if lengths := sharing_of(plan).calendar_months(term, when):
            starts = (month.start for month in days.months())
            changes = changes | {
                start for start in starts if any((start.month - 1) % months == 0 for months in lengths)
            }
        for day in changes:
            if days.start < day < days.end:
                return days.cut(changes)
        return [days]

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
        """What each stretch of `days` contributes to a value for the bill. With `as_of`, they are one stretch."""
        shares = []
        for period in [days] if as_of else self.cut(days, plan, term, when):
            weight = _ONE
            if as_of:
                frame = cycle.frame(plan, as_of, rule=rule)
            elif (period is cycle.period or period == cycle.period) and cycle.stretches[0][1] is plan:
                frame = cycle.frame(plan, period.start)
            elif not rule and sharing_of(plan).of(term).is_metered:
                frame = cycle.frame(plan, period.start, View.PART, part=period)
            else:
                frame, weight = cycle.frame(plan, period.start, View.DAY, rule), cycle.weight(period)
            trail: Trail = []
            applies = self.term(when, frame.whole, trail) if when else YES
            if applies is YES:
                field = self.term(term, frame, trail)
            else:
                blank = NOTHING if term.type.kind == "number" else void(term.type.kind, ())
                needed = any_of(applies.array & ~applies.faulty)
                field = select(applies, self.term(term, frame, trail) if needed else blank, blank)
            shares.append(Share(period, weight, field, trail, applies, term.type.kind == "number", frame))
        return shares

    def piece_shares(self, cycle: Cycle, piece: Piece, term: Term, when: Term | None = None) -> list[Share]:
        if piece.rule == WHOLE_BILLS:
            return self._shares_of_whole_bill(cycle, piece, term, when)
        return self.shares(cycle, piece.plan, piece.period, term, when, as_of=piece.as_of, rule=piece.rule)

    def _shares_of_whole_bill(self, cycle: Cycle, piece: Piece, term: Term, when: Term | None) -> list[Share]:
        """The piece's days' share of the bill that its plan would give alone."""
        plan, days = piece.plan, piece.period
        alone = self._whole_bills.setdefault((cycle, plan), replace(cycle, stretches=[(cycle.period, plan)]))
        rule = rule_of(alone, plan, piece.charge)
        shares = self.shares(alone, plan, cycle.period, term, when, as_of=ruling_day(alone, rule), rule=rule)
        if not any(share.field.faulty.all() for share in shares):
            return [replace(share, period=days, weight=share.weight * cycle.weight(days)) for share in shares]
        # A revision's statements may have no value for the other days.
        return [
            replace(share, weight=cycle.weight(period))
            for period in self.cut(days, plan, term, when)
            for share in self.shares(alone, plan, period, term, when, as_of=period.start, rule=rule)
        ]

    def line_shares(self, cycle: Cycle, line: list[Piece]) -> list[Share]:
        return [
            share for piece in line for share in self.piece_shares(cycle, piece, piece.charge.amount, piece.charge.when)
        ]

    def line(self, cycle: Cycle, line: list[Piece]) -> WorkedLine:
        planned = line[-1].charge
        if (cycle, planned) not in self._lines:
            shares = self.line_shares(cycle, line)
            total = weighted(shares)
            amount = rounded(total, planned.charge)
            if planned.charge.split:
                amount = rounded_apart(line_parts(self, planned, shares, total), amount, planned.charge)
            applies = shares[0].applies
            for share in shares[1:]:
                applies = combine(np.logical_or, [applies, share.applies])
            if shares[0].period != cycle.period and applies.array.any() and _is_weighted(cycle, line, shares):
                message = f"{planned.definition.name} is weighted by days, since a revision or a dated value changes"
                shares[0].trail.append(
                    note("weighted-by-days", f"{message} within {cycle.period}", planned.definition.entry.span)
                )
            if len(cycle.stretches) > 1:
                shares[0].trail.extend(clashing_rules(cycle, line[0]))
            self._lines[cycle, planned] = WorkedLine(planned, shares, total, amount, applies)
        return self._lines[cycle, planned]

    def spliced(self, series: Term, frame: Frame, trail: Trail) -> Field:
        cycle, plan = frame.cycle, frame.plan
        field = self.term(series, frame.on_day, trail)
        own_days = [days for days, other in cycle.stretches if other is plan]
        if series.type.step == MONTH or len(self.cut(cycle.period, plan, series)) == 1:
            return field
        for period in (period for days in own_days for period in self.cut(days, plan, series)):
            then = self.term(series, cycle.frame(plan, period.start, View.DAY), trail)
            field = select(days_within(period, cycle.period, self.zone), then, field)
        return field


def weighted(shares: list[Share]) -> Field:
    """Numbers are added by their weights. For anything else, the last days decide."""
    last = shares[-1].field
    if len(shares) == 1 and (shares[0].weight is _ONE or shares[0].weight == 1):
        return last
    if not shares[-1].is_number:
        return reduce(alongside, (share.field for share in shares[:-1]), last)
    return added(share.field.scaled(share.weight) for share in shares)


def added(fields: Iterable[Field]) -> Field:
    return combine(lambda *numbers: reduce(add, numbers), list(fields) or [NOTHING])


def _is_weighted(cycle: Cycle, line: list[Piece], shares: list[Share]) -> bool:
    """Whether some of a line goes by days, and that makes a difference to it."""
    if line[0].rule == WHOLE_BILLS:
        return True
    if not line[0].rule and all(sharing_of(piece.plan).of(piece.charge.amount).is_all_metered for piece in line):
        return False
    if sum(share.period.days for share in shares) < cycle.period.days or any(share.frame.part for share in shares):
        return True
    comparisons = (combine(lambda a, b: a.compared(b, eq), [shares[0].field, share.field]) for share in shares[1:])
    return not all(same.array.all() for same in comparisons)
