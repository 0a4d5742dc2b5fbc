"""What a revision charges for each part of each of its charges, with no customer's bill to work from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import cached_property, partial

from leafwise.billing.arguments import Given
from leafwise.billing.bills import require_charges, run_warnings
from leafwise.billing.lines import part_title
from leafwise.books.registry import LeafReference
from leafwise.compiler.parts.planned import PlannedPart, parts_of
from leafwise.compiler.plan import PlannedCharge
from leafwise.compiler.planner import Planner
from leafwise.compiler.terms import Billed, BillFact, Earlier, IsGiven, ReadAt, Reduce, Term, operands, subterms
from leafwise.diagnostics import Diagnostic, LeafwiseError, has_errors
from leafwise.engine.evaluation_frames import Cycle, Frame, Trail
from leafwise.engine.inputs import Inputs
from leafwise.engine.result_warnings import findings_of
from leafwise.engine.run import Run
from leafwise.exhibits.percentages import base_weights
from leafwise.exhibits.signatures import names_of
from leafwise.values.fields import Field, by_label
from leafwise.values.periods import ONE_DAY, Period
from leafwise.values.units import MONEY, Unit

OTHER_BILLS = "other bills"
"""The part that holds a charge's amount on the bills where its formula is no quantity times a rate."""

Labels = Mapping[str, str]
"""A label for each axis."""


@dataclass(frozen=True, eq=False)
class Price:
    """One part of a charge; or, with no `planned` part, as much of the charge as is only an amount."""

    prices: "PriceList"
    charge: PlannedCharge
    key: str
    unit: Unit
    planned: PlannedPart | None = None
    labels: Labels = field(default_factory=dict)
    rate: Fraction | None = None
    """Money for each of the unit, where the tariff and the inputs given settle it."""
    why_no_rate: str = "it is not a quantity times a rate"
    applies: bool | None = None
    """Whether it is on every bill, or on none. None if that depends on the bill."""
    rests_on_default: bool = False
    trail: Trail = field(default_factory=list)

    @property
    def identity(self) -> tuple[str, str, object]:
        """What it has in common with the same part on another day."""
        return self.charge.key, self.key, self.planned and self.unit.dimension

    @property
    def takes_labels(self) -> bool:
        """Whether a bill has this part once for each label of an input, all at one rate."""
        return bool(self.planned and set(self.planned.quantity.type.axes) - self.labels.keys())

    @cached_property
    def base(self) -> dict[str, Fraction] | None:
        """For a percentage of other lines, the weight of each one's charge."""
        if not self.planned or self.unit.dimension != MONEY:
            return None
        return base_weights(self.prices.plan, self.planned.quantity, self.prices.number)

    @property
    def follows(self) -> bool:
        """Whether it is a percentage that needs no determinant."""
        return self.base is not None and self.rate is not None and bool(self.applies)

    @property
    def needs_row(self) -> bool:
        is_ruled_out = self.applies is False and not self.rests_on_default
        return not self.follows and not is_ruled_out

    @cached_property
    def title(self) -> str:
        """As a bill has it, unless the limits of its block differ from bill to bill."""
        if not self.planned:
            return self.key
        limits = [limit for block in self.planned.name.blocks for limit in (block.start, block.end) if limit]
        if any(self.prices.value(limit, self.labels, [], in_a_month=True) is None for limit in limits):
            return self.key
        return part_title(self.prices.run, self.planned, tuple(self.labels.values()), self.prices.frame) or self.key


class PriceList:
    """The prices of one ref on one day. A pinned revision that is not ready by that day is taken on its first."""

    def __init__(self, planner: Planner, reference: LeafReference, given: Given, day: date) -> None:
        first_day = reference.pinned.effective if reference.pinned else day
        if reference.pinned and day < first_day and planner.plan(reference.pinned, day).problems:
            day = first_day
        inputs = Inputs(planner.registry, given, _month_from(day), reference.leaf.book.zone)
        self.run = Run(planner, reference, [Period.of_day(day)], inputs)
        require_charges(self.run)
        [self.plan] = self.run.plans
        self.findings = inputs.examine([self.plan])
        if has_errors(self.findings):
            raise LeafwiseError(*self.findings)
        self._frames = [self._frame(day) for day in dict.fromkeys((day, max(day, first_day)))]
        self.frame = self._frames[0]
        charges = [self.plan.charges[key] for key in self.plan.listed[""]]
        self.names = {charge: names_of(charge.definition, planner.registry) for charge in charges}
        self.prices = [price for charge in charges for price in self._prices(charge)]

    def _frame(self, day: date) -> Frame:
        return Cycle(0, _month_from(day), [(_month_from(day), self.plan)]).frame(self.plan, day)

    def value(self, term: Term, labels: Labels, trail: Trail, *, in_a_month: bool = False) -> Field | None:
        """A term's one value at these labels, if it is the same on every bill; or on every bill of one month."""
        if self._reads_the_bill(term, in_a_month):
            return None
        whole = self._field(term, trail)
        cells = (cell for at, cell in _cells(whole) if all(labels.get(axis) == at[axis] for axis in at))
        return next((cell for cell in cells if not cell.faulty.any()), None)

    def number(self, term: Term, labels: Labels | None = None) -> Fraction | None:
        value = self.value(term, labels or {}, [])
        return value.numbers.item() if value else None

    def day_of(self, term: Term) -> date:
        """The day whose dated values a term takes."""
        return self._frame_for(term).day

    def _frame_for(self, term: Term) -> Frame:
        sound = (frame for frame in self._frames if not self._worked(term, frame, []).faulty.all())
        return next(sound, self.frame)

    def _worked(self, term: Term, frame: Frame, trail: Trail) -> Field:
        return self.run.settled(partial(self.run.term, term, frame, trail))

    def _field(self, term: Term, trail: Trail) -> Field:
        return self._worked(term, self._frame_for(term), trail)

    def _reads_the_bill(self, term: Term, in_a_month: bool = False) -> bool:
        reached = self.plan.reached([term])
        bodies = [term, *(definition.body for definition in reached if definition.body)]
        for inner in (inner for body in bodies for inner in subterms(body)):
            if isinstance(inner, BillFact) and in_a_month and inner.name == "bill_months":
                continue
            if isinstance(inner, IsGiven) and not self.run.inputs.source(self.plan.definitions[inner.key]):
                return True
            if isinstance(inner, BillFact | Billed | Earlier | ReadAt) or inner.type.step:
                return True
            if isinstance(inner, Reduce) and (inner.bills or any(operand.type.step for operand in operands(inner))):
                return True
        return any(definition.opening for definition in reached)

    def _prices(self, charge: PlannedCharge) -> Iterator[Price]:
        parts = parts_of(self.plan, charge)
        for planned in parts.parts:
            rates = None if not planned.rate or self._reads_the_bill(planned.rate) else self._field(planned.rate, [])
            for labels, rate in _cells(rates) if rates else [({}, None)]:
                yield self._price(charge, planned, labels, rate)
        applies, rests_on_default = self._applies([charge.when], {}, [])
        if parts.parts and parts.is_complete:
            applies, rests_on_default = False, False
        key, money = OTHER_BILLS if parts.parts else "", charge.revision.book.money
        yield Price(self, charge, key, money, applies=applies, rests_on_default=rests_on_default)

    def _price(self, charge: PlannedCharge, planned: PlannedPart, labels: Labels, rate: Field | None) -> Price:
        trail, number, why = Trail(), None, "its rate differs from bill to bill"
        if rate and rate.faulty.any():
            why = f"its rate cannot be worked out ({next(iter(rate.errors())).message})"
        elif rate and planned.rate:
            number = rate.numbers.item() * planned.unit.factor
            self._field(planned.rate, trail)
        key, conditions = planned.key(tuple(labels.values())), [charge.when, planned.when]
        # Only a percentage is billed on the strength of its conditions. Any other part has a determinant.
        applies = self._applies(conditions, labels, trail if planned.unit.dimension == MONEY else [])
        return Price(self, charge, key, planned.unit, planned, labels, number, why, *applies, trail)

    def _applies(self, conditions: list[Term | None], labels: Labels, trail: Trail) -> tuple[bool | None, bool]:
        """Whether the conditions hold on every bill or on none, and whether that rests on an input's default."""
        steps = Trail()
        values = [self.value(condition, labels, steps) for condition in conditions if condition]
        trail += steps
        answers = {bool(value.array.all()) if value else None for value in values}
        applies = False if False in answers else None if None in answers else True
        return applies, any(finding.code == "default-used" for finding in findings_of(steps))


class Pricing:
    """One side of a revenue proof: a ref's price list for any day."""

    def __init__(self, planner: Planner, reference: LeafReference, given: Given) -> None:
        self.planner, self.reference, self.given = planner, reference, given
        self.lists: dict[date, PriceList] = {}

    def on(self, day: date) -> PriceList:
        if day not in self.lists:
            self.lists[day] = PriceList(self.planner, self.reference, self.given, day)
        return self.lists[day]

    @property
    def findings(self) -> list[Diagnostic]:
        """Those on the inputs and the revisions. A proof applies revisions outside their dates on purpose."""
        findings: list[Diagnostic] = []
        for prices in self.lists.values():
            findings += (*prices.findings, *run_warnings(prices.run, billing=False))
        return [finding for finding in findings if finding.code not in ("pinned", "never-applied")]


def _month_from(day: date) -> Period:
    """A bill that counts as one month under any book."""
    return Period(day, day + 30 * ONE_DAY)


def _cells(whole: Field) -> Iterator[tuple[dict[str, str], Field]]:
    """A value at each of its labels. One that was given for any label has none."""
    for labels, [cell] in by_label([whole]):
        yield {axis.name: label for axis, label in zip(whole.axes, labels, strict=True) if label}, cell
