"""How a bill that straddles a refiling is split: which revision of a charge covers which of its days."""

from dataclasses import dataclass
from datetime import date

from leafwise.books.model import Revision
from leafwise.compiler.plan import Plan, PlannedCharge
from leafwise.engine.evaluation_frames import Cycle
from leafwise.values.periods import Period


@dataclass(frozen=True)
class Piece:
    """The days of a line that one plan covers."""

    period: Period
    plan: Plan
    charge: PlannedCharge
    as_of: date | None = None
    """The one day whose values apply throughout, for a charge that asks for the bill's start or end."""


def pieces(cycle: Cycle, selectors: tuple[str, ...]) -> list[list[Piece]]:
    """For each line, its pieces: one line for each charge and revision, with a charge's lines together."""
    lines: dict[str, dict[Revision, list[Piece]]] = {}
    for period, plan in cycle.stretches:
        for charge in plan.selected(selectors):
            piece = _piece(cycle, period, plan, charge)
            if piece:
                lines.setdefault(charge.key, {}).setdefault(charge.revision, []).append(piece)
    return [line for by_revision in lines.values() for line in by_revision.values()]


def _piece(cycle: Cycle, period: Period, plan: Plan, charge: PlannedCharge) -> Piece | None:
    """Where two revisions disagree about `rule`, the later one's word counts, so that no day is billed twice."""
    plans = [stretch_plan for _, stretch_plan in cycle.stretches]
    match _rule(charge, plans[-1], plans) or _rule(charge, plans[0], plans) or charge.charge.rule:
        case "start":
            return Piece(cycle.period, plan, charge, cycle.period.start) if cycle.period.start in period else None
        case "end":
            return Piece(cycle.period, plan, charge, cycle.period.last) if cycle.period.last in period else None
    return Piece(period, plan, charge)


def _rule(charge: PlannedCharge, plan: Plan, plans: list[Plan]) -> str:
    """The `rule` that the same charge has in `plan`, if it has any."""
    key = plan.key_of(charge.definition, plans)
    return plan.charges[key].charge.rule if key in plan.charges else ""
