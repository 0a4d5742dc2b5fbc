"""The lines of a bill that straddles a refiling: which revision of a charge covers which of its days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from leafwise.compiler.plan import Plan, PlannedCharge
from leafwise.diagnostics import Diagnostic, warning
from leafwise.engine.counterparts import counterparts
from leafwise.engine.evaluation_frames import Cycle
from leafwise.engine.regrouping import WHOLE_BILLS, regrouped
from leafwise.values.periods import Period


@dataclass(slots=True, eq=False)
class Piece:
    """The days of a line that one plan covers."""

    period: Period
    plan: Plan
    charge: PlannedCharge
    rule: str
    as_of: date | None = None
    """The one day whose values apply throughout, for a charge that asks for the bill's start or end."""


def pieces(cycle: Cycle) -> list[list[Piece]]:
    """For each line of the bill, its pieces, with a charge's lines together."""
    if len(cycle.stretches) == 1:
        [(days, plan)] = cycle.stretches
        return [line_of(cycle, days, plan, plan.charges[key]) for key in plan.listed[""]]
    lines: dict[str, dict[object, list[Piece]]] = {}
    for days, plan in cycle.stretches:
        for key in plan.listed[""]:
            line = line_of(cycle, days, plan, plan.charges[key])
            if line and line[0].plan is plan:
                lines.setdefault(key, {}).setdefault(line[0].period, line)
    return [line for by_start in lines.values() for line in by_start.values()]


def line_of(cycle: Cycle, days: Period, plan: Plan, charge: PlannedCharge) -> list[Piece]:
    """The pieces of the line that bills a charge for those days: one revision's; or, if it is blended, all."""
    rule = rule_of(cycle, plan, charge)
    piece = piece_of(cycle, days, plan, charge, rule)
    if not piece or piece.as_of or len(cycle.stretches) == 1:
        return [piece] if piece else []
    is_listed = charge.key in plan.listed[""]
    return [
        Piece(period, other, twin, rule)
        for period, other, twin in versions(cycle, plan, charge)
        if twin and (twin.key in other.listed[""]) == is_listed
        if rule == "blend" or (twin.revision is charge.revision and twin.key == charge.key)
    ]


def piece_of(cycle: Cycle, days: Period, plan: Plan, charge: PlannedCharge, rule: str) -> Piece | None:
    as_of = ruling_day(cycle, rule)
    if as_of is None:
        return Piece(days, plan, charge, rule)
    return Piece(cycle.period, plan, charge, rule, as_of) if as_of in days else None


def clashing_rules(cycle: Cycle, piece: Piece) -> Iterator[Diagnostic]:
    """A warning, if a charge may have taken the place of one that is billed by another end of the bill, or by none."""
    for _, other, twin in versions(cycle, piece.plan, piece.charge):
        for key in () if twin else counterparts(piece.plan, other).new_charges_beside(piece.charge.key):
            if ruling_day(cycle, rule_of(cycle, other, other.charges[key])) != piece.as_of:
                message = f"assumed: {piece.charge.key} and {key} are unrelated, so each is billed by its own `rule`"
                hint = "if one replaces the other, give both the same rule, or some days are billed twice or not at all"
                yield warning("assumed", message, piece.charge.charge.span, hint)


def ruling_day(cycle: Cycle, rule: str) -> date | None:
    return cycle.period.start if rule == "start" else cycle.period.last if rule == "end" else None


def versions(cycle: Cycle, plan: Plan, charge: PlannedCharge) -> list[tuple[Period, Plan, PlannedCharge | None]]:
    """The same charge in each of the bill's plans, whatever it is called there."""
    return [
        (days, other, charge if other is plan else other.charges.get(counterparts(plan, other).key(charge.key) or ""))
        for days, other in cycle.stretches
    ]


def rule_of(cycle: Cycle, plan: Plan, charge: PlannedCharge) -> str:
    """One rule holds for the whole bill, so that no day is lost or billed twice: the latest that a revision states."""
    rule = charge.charge.rule or charge.revision.book.rule
    if cycle.stretches[0][1] is not plan or len(cycle.stretches) > 1:
        stated = (twin.charge.rule for _, _, twin in reversed(versions(cycle, plan, charge)) if twin)
        rule = next(filter(None, stated), rule)
        plans = tuple(dict.fromkeys(other for _, other in cycle.stretches))
        if rule not in ("start", "end") and len(plans) > 1 and charge in regrouped(plans):
            return WHOLE_BILLS
    return "" if rule == "prorate" else rule
