"""An amount's one value on a bill: the total of what each stretch contributes, under the revision in force then."""

from abc import abstractmethod
from collections.abc import Iterable
from fractions import Fraction

from leafwise.books.model import Input
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.planner import Planner
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import Billed, Ref, Term, subterms
from leafwise.diagnostics import Diagnostic, listed, warning
from leafwise.engine.counterparts import counterparts, key_in_plan
from leafwise.engine.evaluation_frames import Cycle, Frame, Share, Step, Trail, View
from leafwise.engine.inputs import Inputs
from leafwise.engine.line_parts import rounded
from leafwise.engine.straddles import line_of, piece_of, rule_of, versions
from leafwise.engine.stretches import StretchEvaluator, WorkedLine, added, weighted
from leafwise.values.fields import Field
from leafwise.values.periods import Period

_Stretch = tuple[Period, Plan]


class BillEvaluator(StretchEvaluator):
    """Works out what rests on the whole of one bill."""

    def __init__(self, planner: Planner, inputs: Inputs) -> None:
        super().__init__(inputs)
        self.planner = planner

    @abstractmethod
    def as_billed(self, frame: Frame, trail: Trail) -> Cycle:
        """The frame's bill, under the plans that were in force for it."""

    def total(self, term: Term, frame: Frame, trail: Trail) -> Field | None:
        if term not in frame.totals:
            used = Trail()
            field = self._total(term, frame, frame.cycle, used)
            frame.totals[term] = (field, _named(term, frame, field, used)) if field else None
        if not (known := frame.totals[term]):
            return None
        trail += known[1]
        return known[0]

    def _total(self, term: Term, frame: Frame, cycle: Cycle, trail: Trail) -> Field | None:
        plan, rule = frame.plan, "blend" if frame.rule == "blend" else ""
        is_bound = isinstance(term, Ref) and isinstance(plan.definitions[term.key].entry, Input)
        plans = [(days, self._bridge(term, frame, other) if is_bound else other) for days, other in cycle.stretches]
        stretches = [(days, other, _counterpart(term, plan, other)) for days, other in plans]
        if not all(version for _, _, version in stretches):
            if isinstance(term, Ref) and term.key in plan.charges:
                return self._charge_total(plan.charges[term.key], frame, cycle, trail)
            if any(isinstance(part, Ref) and sharing_of(plan).of(part).is_amount for part in subterms(term)):
                return None
        fields = []
        for days, other, version in stretches:
            if version:
                fields.append(_used(self.shares(cycle, other, days, version, rule=rule), trail))
            elif sharing_of(plan).of(term).is_metered and not rule:
                # No other revision has the term, so its own is stretched over their days.
                fields.append(self.term(term, cycle.frame(plan, frame.day, View.PART, part=days), trail))
            else:
                fields.append(self.term(term, frame.on_day, trail).scaled(cycle.weight(days)))
        return added(fields)

    def _bridge(self, term: Term, frame: Frame, other: Plan) -> Plan:
        """The other plan; or, if it lacks the term for want of an optional leaf, its revision with that leaf in force.

        What a revision writes under `with` says which of its charges the leaf would have read.
        """
        if _counterpart(term, frame.plan, other):
            return other
        bridge = self.planner.relinked(other, frame.day, other.scopes)
        return other if bridge.problems or not _counterpart(term, frame.plan, bridge) else bridge

    def unchecked_total(self, definition: Definition, frame: Frame) -> Field:
        fields = []
        for days, other in frame.cycle.stretches:
            twin = definition if other is frame.plan else counterparts(frame.plan, other).definition(definition.key)
            if not twin or not twin.body or twin.is_asked_for:
                return self.step(definition.key, frame.on_day).field
            fields.append(weighted(self.shares(frame.cycle, other, days, twin.body)))
        return added(fields)

    def subtotal(self, term: Term, frame: Frame, trail: Trail) -> Field | None:
        cycle, plan, used = frame.cycle, frame.plan, Trail()
        charges = [plan.charges[part.key] for part in subterms(term) if isinstance(part, Ref)]
        if cycle.bill:
            return self._as_charged(charges[0], frame, cycle.bill, trail) if isinstance(term, Ref) else None
        if not cycle.is_looked_back_at and all(rule_of(cycle, plan, charge) == frame.rule for charge in charges):
            return None
        if cycle.is_looked_back_at or frame.view is View.PLAIN:
            field = self._total(term, frame, self.as_billed(frame, trail), used)
        elif isinstance(term, Ref) and frame.view is not View.WHOLE:
            field = _spread(*self._charge_lines(charges[0], plan, cycle, used), cycle)
        else:
            return None
        if not field:
            return None
        trail += _named(term, frame, field, used)
        return frame.share_of(field)

    def _as_charged(self, charge: PlannedCharge, frame: Frame, bill: Cycle, trail: Trail) -> Field:
        """What a charge's lines took from a balance."""
        total, lacking = self._charge_lines(charge, frame.plan, bill, trail, if_applied=True)
        return total if frame.view is View.PLAIN else frame.share_of(_spread(total, lacking, bill))

    def _charge_lines(
        self, charge: PlannedCharge, plan: Plan, cycle: Cycle, trail: Trail, *, if_applied: bool = False
    ) -> tuple[Field, list[_Stretch]]:
        """A charge's formula over its lines, unrounded; and the stretches whose plans lack it."""
        rule, fields, lacking = rule_of(cycle, plan, charge), [], []
        for days, other, twin in versions(cycle, plan, charge):
            if not twin or not _counterpart(charge.definition.reference, plan, other):
                lacking.append((days, other))
            elif piece := piece_of(cycle, days, other, twin, rule):
                when = twin.when if if_applied else None
                fields.append(_used(self.piece_shares(cycle, piece, twin.definition.reference, when), trail))
        return added(fields), lacking

    def _charge_total(self, charge: PlannedCharge, frame: Frame, cycle: Cycle, trail: Trail) -> Field:
        total, lacking = self._charge_lines(charge, frame.plan, cycle, trail)
        return self._made_whole(total, lacking, charge, frame, cycle, trail, as_line=False)

    def billed(self, term: Billed, frame: Frame, trail: Trail) -> Field:
        """The bill's lines for the charges, under all their names, and for those they were split or merged into."""
        cycle, plan = self.as_billed(frame, trail), frame.plan
        counted: set[WorkedLine] = set()

        def amount(selected: Iterable[tuple[Period, Plan, PlannedCharge]]) -> Field:
            found = (line_of(cycle, days, other, charge) for days, other, charge in selected)
            lines = dict.fromkeys(self.line(cycle, line) for line in found if line)
            uncounted = [line for line in lines if line not in counted]
            counted.update(uncounted)
            trail.extend(item for line in uncounted for share in line.shares for item in share.trail)
            return added(line.amount for line in uncounted)

        others = [(days, other) for days, other in cycle.stretches if other is not plan]
        successors = {other: self._successors(term, frame, other) for _, other in others}
        fields = []
        for charge in plan.selected(term.selectors):
            twins = versions(cycle, plan, charge)
            total = amount((days, other, twin) for days, other, twin in twins if twin)
            lacking = [(days, other) for days, other, twin in twins if not twin and successors[other] is None]
            fields.append(self._made_whole(total, lacking, charge, frame, cycle, trail, as_line=True))
        fields += (amount((days, other, new) for new in successors[other] or ()) for days, other in others)
        return added(fields)

    def _successors(self, term: Billed, frame: Frame, other: Plan) -> list[PlannedCharge] | None:
        """The charges that only the other plan has, and that its own `billed` names. None if it has no such call."""
        is_in_absent_leaf = term.prefix not in other.scopes
        bridge = other if is_in_absent_leaf else self._bridge(term, frame, other)
        calls = [term] if bridge is frame.plan else counterparts(frame.plan, bridge).billed(term)
        if calls is None:
            return None
        charges = (charge for call in calls for charge in bridge.selected(call.selectors))
        keys = (key_in_plan(charge.definition, bridge, other) for charge in charges)
        is_new = counterparts(frame.plan, other).is_new_charge
        return [other.charges[key] for key in keys if key and key in other.charges and is_new(key)]

    def _made_whole(
        self,
        total: Field,
        lacking: list[_Stretch],
        charge: PlannedCharge,
        frame: Frame,
        cycle: Cycle,
        trail: Trail,
        *,
        as_line: bool,
    ) -> Field:
        """A charge's total, with a stand-in for the days on which no revision says what corresponds to it.

        Where charges were regrouped, its own formula is worked for those days. Where it is simply absent, and the
        reader is weighted by days, it is scaled up to a whole bill: the weighting then undoes that.
        """
        if not lacking:
            return total
        plan, absent_days, rule = frame.plan, 0, rule_of(cycle, frame.plan, charge)
        is_by_days = frame.view is not View.PLAIN and not frame.cycle.is_looked_back_at
        terms = (charge.amount, charge.when) if as_line else (charge.definition.reference, None)
        for days, other in lacking:
            change = counterparts(plan, other)
            replaced = change.new_charges_beside(charge.key)
            if replaced:
                trail.append(_unmatched(charge, days, replaced))
            is_needed = (replaced and not is_by_days) or (frame.cycle.is_looked_back_at and not as_line)
            if (change.is_regrouped or is_needed) and (piece := piece_of(cycle, days, plan, charge, rule)):
                stand_in = _used(self.piece_shares(cycle, piece, *terms), trail)
                total = added([total, rounded(stand_in, charge.charge) if as_line else stand_in])
            elif is_by_days and rule not in ("start", "end"):
                absent_days += days.days
        covered = cycle.period.days - absent_days
        return total.scaled(Fraction(cycle.period.days, covered)) if absent_days and covered else total


def _spread(total: Field, lacking: list[_Stretch], cycle: Cycle) -> Field:
    """A charge's total, laid evenly over the days on which the bill's revisions have it."""
    covered = cycle.period.days - sum(period.days for period, _ in lacking)
    return total.scaled(Fraction(cycle.period.days, covered)) if covered else total


def _unmatched(charge: PlannedCharge, days: Period, replaced: list[str]) -> Diagnostic:
    name = charge.definition.name
    message = f"assumed: {name} is estimated for {days}, when the bill has {listed(replaced)} in its place"
    hint = "if one charge was renamed, say so with `was`; or else bill each side of the change apart"
    return warning("assumed", message, charge.definition.entry.span, hint)


def _counterpart(term: Term, plan: Plan, other: Plan) -> Term | None:
    if other is plan:
        return term
    change = counterparts(plan, other)
    if (paired := change.term(term)) or not isinstance(term, Ref):
        return paired
    twin = change.definition(term.key)
    return twin.reference if twin else None


def _used(shares: list[Share], trail: Trail) -> Field:
    trail += (item for share in shares for item in share.trail)
    return weighted(shares)


def _named(term: Term, frame: Frame, field: Field, used: Trail) -> Trail:
    """The working behind a total. That of a name is one step, which a formula's working can quote."""
    if not isinstance(term, Ref):
        return used
    return [Step(frame.plan.definitions[term.key], frame.cycle.period, field, used, frame, "for the whole bill")]
