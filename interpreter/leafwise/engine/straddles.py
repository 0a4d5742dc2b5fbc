"""The lines of a bill that straddles a refiling: which revision of a charge covers which of its days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from leafwise.books.yaml_nodes import as_written
from leafwise.compiler.plan import Plan, PlannedCharge
from leafwise.compiler.terms import Billed, subterms
from leafwise.diagnostics import Diagnostic, warning
from leafwise.engine.counterparts import counterparts
from leafwise.engine.evaluation_frames import Cycle
from leafwise.engine.regrouping import WHOLE_BILLS, regrouped
from leafwise.syntax.printer import to_text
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
    """A warning, if a charge and one that may replace all or part of it go by different ends of the bill."""
    for _, other, twin in versions(cycle, piece.plan, piece.charge):
        for plan, relative in _relatives(piece.plan, piece.charge, other, twin) if other is not piece.plan else ():
            if ruling_day(cycle, rule_of(cycle, plan, relative)) != piece.as_of:
                names = f"{piece.charge.key} and {relative.key}"
                message = f"assumed: {names} are unrelated, so each is billed by its own `rule`"
                hint = (
                    "if one replaces all or part of the other, give both the same rule, "
                    "or some days are billed twice or not at all"
                )
                yield warning("assumed", message, piece.charge.charge.span, hint)


def _relatives(
    plan: Plan, charge: PlannedCharge, other: Plan, twin: PlannedCharge | None
) -> Iterator[tuple[Plan, PlannedCharge]]:
    """The charges, each in only one of the plans, that may have replaced a charge or been split from it."""
    if not twin:
        yield from ((other, other.charges[key]) for key in counterparts(plan, other).new_charges_beside(charge.key))
        return
    for whole_plan, whole, split_plan, half in (plan, charge, other, twin), (other, twin, plan, charge):
        change = counterparts(whole_plan, split_plan)
        for new in (split_plan.charges[key] for key in change.new_charges_beside(whole.key)):
            was_read, is_read = set(map(change.key, _sources(whole_plan, whole))), _sources(split_plan, new)
            is_alike = (was_read | {half.key}) & is_read or not (was_read or is_read)
            if is_alike and _wording(whole_plan, whole) != _wording(split_plan, half):
                yield split_plan, new


def _sources(plan: Plan, charge: PlannedCharge) -> set[str]:
    """The other charges that a charge reads; or, if there are none, its inputs."""
    reached = plan.reached([charge.amount])
    billed = (term for named in reached if named.body for term in subterms(named.body) if isinstance(term, Billed))
    charges = {other.key for term in billed for other in plan.selected(term.selectors)}
    charges |= {named.key for named in reached if named.key in plan.charges} - {charge.key}
    return charges or {named.key for named in reached if named.is_asked_for}


def _wording(plan: Plan, charge: PlannedCharge) -> list[str]:
    """The formulas and the tables behind a charge, as they are written."""
    return [
        to_text(named.body.site.expr) if named.body else as_written(named.entry.details.entries.get("values"))
        for named in plan.reached([charge.amount])
    ]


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
