"""What would give the amount that was billed, where the tariff gives another."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import islice

from leafwise.batch.audit.worked_bills import CustomerBill, holds_for, number_of
from leafwise.books.model import Revision, Single, Table
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import Billed, subterms
from leafwise.diagnostics import listed
from leafwise.engine.evaluation_frames import Step, follow
from leafwise.engine.line_parts import WorkedPart
from leafwise.engine.run import WorkedLine
from leafwise.results.audit import Explanation
from leafwise.results.figures import figure
from leafwise.values.dated import Dated
from leafwise.values.exact import Exact
from leafwise.values.fields import CUSTOMER
from leafwise.values.numbers import decimal_text, places_needed
from leafwise.values.units import MONEY, PURE

_MOST_GUESSES = 3
_ROUNDING_STEPS = 2


def _revision_that_gives(bill: CustomerBill, billed: Fraction, keys: frozenset[str] | None) -> Iterator[Explanation]:
    """The nearest other plan under which these charges, or with no `keys` all charges, come to `billed`."""
    for plan, all_lines in bill.group.other_plans(bill.number):
        lines = [line for line in all_lines if keys is None or line.charge.key in keys]
        is_sound = lines and not any(holds_for(line.amount.faulty, bill.member) for line in lines)
        if is_sound and bill.total(lines) == billed and (revisions := _other_revisions(bill, plan, lines)):
            named = listed(f"Leaf {other.leaf} Rev. {other.number}" for other in revisions)
            yield Explanation("revision", f"fits {named}, applied to the whole bill", revisions[0].ref)
            return


def _other_revisions(bill: CustomerBill, plan: Plan, lines: list[WorkedLine]) -> list[Revision]:
    """The revisions that the lines rest on, but for those that applied to the whole bill in any case."""
    terms = [term for line in lines for term in (line.charge.amount, line.charge.when)]
    revisions = dict.fromkeys(definition.scope.revision for definition in plan.reached(terms))
    stretches = bill.group.run.cycles[bill.number].stretches
    applied = [{scope.revision for scope in stretch.scopes.values()} for _, stretch in stretches]
    return [revision for revision in revisions if not all(revision in in_force for in_force in applied)]


def total_explanations(
    bill: CustomerBill, remainder: Fraction, unaudited: list[WorkedLine], differences: dict[frozenset[str], Fraction]
) -> tuple[Explanation, ...]:
    """The explanations of `remainder`: what is left of a bill's difference after the audited lines' `differences`."""
    billed = bill.total(bill.lines()) + sum(differences.values(), remainder)
    if by_revision := tuple(_revision_that_gives(bill, billed, None)):
        return by_revision
    explanations = []
    for line in unaudited:
        title, amount = line.charge.definition.title, bill.total([line])
        if amount == -remainder:
            explanations.append(Explanation("omitted", f"fits leaving out {title}"))
        elif amount == remainder:
            explanations.append(Explanation("doubled", f"fits charging {title} twice"))
        else:
            differing = DifferingLine(bill, frozenset([line.charge.key]), [line], amount + remainder, differences)
            leads = differing.explanations(is_given=False)
            explanations += (replace(lead, text=f"adds up if {title} {lead.text}") for lead in leads)
    return tuple(explanations[:_MOST_GUESSES])


@dataclass(frozen=True, eq=False)
class DifferingLine:
    bill: CustomerBill
    keys: frozenset[str]
    lines: list[WorkedLine]
    """The lines of those charges: one for each revision on the bill, or none if they do not apply."""
    billed: Fraction
    differences: dict[frozenset[str], Fraction]
    """The difference on each of the bill's audited lines, by the keys of its charges."""

    def explanations(self, *, is_given: bool = True) -> tuple[Explanation, ...]:
        """The explanations of the first sort that fits. Nearly any amount fits a guessed figure, so guesses come last.

        An amount that is not given, but inferred from the bill's total, gets only the sorts that seldom fit by chance.
        """
        by_revision = partial(_revision_that_gives, self.bill, self.billed, self.keys)
        sorts: list[Callable[[], Iterator[Explanation]]] = [by_revision]
        if self.lines and is_given:
            sorts = [self._sign, self._other_lines, self._rounding, by_revision, self._statements, self._named_values]
            sorts += [self._guesses] if self.billed else []
        elif self.lines:
            sorts = [self._other_lines, by_revision, self._statements, self._named_values]
        for sort in sorts:
            if explanations := tuple(islice(sort(), _MOST_GUESSES)):
                return explanations
        return ()

    @cached_property
    def _unrounded(self) -> Fraction:
        return sum((number_of(line.unrounded, self.bill.member) for line in self.lines), Fraction())

    @cached_property
    def _parts(self) -> list[tuple[WorkedPart, Fraction, Fraction]]:
        """The parts of the lines that the customer has, each with its quantity and rate."""
        group, member = self.bill.group, self.bill.member
        parts = (part for line in self.lines for part in group.parts(self.bill.number, line))
        applying = (part for part in parts if holds_for(part.applies.array, member))
        return [(part, number_of(part.quantity, member), number_of(part.rate, member)) for part in applying]

    @cached_property
    def _steps(self) -> list[Step]:
        """The named values that the lines rest on, the nearest first."""
        trail = follow(item for line in self.lines for share in line.shares for item in share.trail)
        return [step for _, step, is_repeat in trail if isinstance(step, Step) and not is_repeat]

    def _fits(self, change: Fraction) -> bool:
        """Whether the line would be as billed if its amount before rounding changed by so much."""
        charge = self.lines[-1].charge.charge
        if (roundings := len(self._parts) if charge.split else len(self.lines)) > 1:
            return bool(change) and 2 * abs(self._unrounded + change - self.billed) <= roundings * charge.step
        steps = Exact.of((self._unrounded + change) / charge.step).rounded(charge.rounding).item()
        return bool(change) and steps * charge.step == self.billed

    def _sign(self) -> Iterator[Explanation]:
        if self.billed == -self.bill.total(self.lines):
            yield Explanation("sign", "has the opposite sign, where a credit is written as a negative amount")

    def _other_lines(self) -> Iterator[Explanation]:
        """A tax differs because the lines that it falls on do."""
        for part, _, rate in self._parts:
            plan, quantity = part.frame.plan, part.planned.quantity
            bodies = [quantity, *filter(None, (definition.body for definition in plan.reached([quantity])))]
            subtotals = [term for body in bodies for term in subterms(body) if isinstance(term, Billed)]
            taxed = {charge.key for term in subtotals for charge in plan.selected(term.selectors)} - self.keys
            change = sum((difference for keys, difference in self.differences.items() if keys & taxed), Fraction())
            if part.planned.unit.dimension == MONEY and self._fits(change * rate):
                yield Explanation("other-lines", "follows from the other lines as they were billed")
                return

    def _rounding(self) -> Iterator[Explanation]:
        if abs(self.billed - self._unrounded) < self.lines[-1].charge.charge.step:
            yield Explanation("rounding", f"fits {decimal_text(self._unrounded)} rounded the other way")

    def _statements(self) -> Iterator[Explanation]:
        """A statement's value for other dates, where that value is the rate or a term of it."""
        for definition in dict.fromkeys(step.definition for step in self._steps):
            if not isinstance(definition.entry, Table) or not isinstance(dated := definition.entry.values, Dated):
                continue
            values = {
                start: stated.value
                for start, stated in zip(dated.starts, dated.values, strict=True)
                if isinstance(stated, Single) and isinstance(stated.value, Fraction)
            }
            # Each part's quantity in base units, with the sign of a credit, and the statement's value on its days.
            priced = [
                (quantity * part.planned.unit.factor * (-1 if self.lines[-1].charge.charge.credit else 1), stated.value)
                for part, quantity, _ in self._parts
                if part.planned.unit.dimension * definition.type.dimension == MONEY
                and isinstance(stated := dated.on(part.frame.day), Single)
                and isinstance(stated.value, Fraction)
            ]
            first_day = self.lines[0].shares[0].period.start
            for start in sorted(values, key=lambda start: abs(start - first_day)):
                if self._fits(sum((quantity * (values[start] - value) for quantity, value in priced), Fraction())):
                    shown = definition.type.unit.show(values[start])
                    yield Explanation("statement", f"fits {definition.name} as it stood from {start}, {shown}")
                    break

    def _named_values(self) -> Iterator[Explanation]:
        """Another of the line's own figures as its quantity, such as the demand before an allowance is taken off."""
        period = self.bill.group.run.cycles[self.bill.number].period
        for part, quantity, rate in self._parts:
            unit = part.planned.unit
            for step in self._steps:
                kind, is_single = step.definition.type, all(axis.name == CUSTOMER for axis in step.field.axes)
                if kind.kind == "number" and kind.dimension == unit.dimension != PURE and is_single:
                    other = number_of(step.field, self.bill.member) / unit.factor
                    is_sound = not holds_for(step.field.faulty, self.bill.member)
                    if is_sound and self._fits((other - quantity) * rate):
                        when = "" if step.period in (None, period) else f" for {step.period}"
                        yield _by_quantity(part, quantity, other, rate, f" (the value of {step.definition.name}{when})")
                        return

    def _guesses(self) -> Iterator[Explanation]:
        """Another quantity or rate, if it has no more decimal places than the tariff's own."""
        charge, gap = self.lines[-1].charge.charge, self.billed - self._unrounded
        if abs(self.billed - self.bill.total(self.lines)) <= _ROUNDING_STEPS * charge.step:
            return
        guesses = [*self._other_quantities(gap), *self._other_rates(gap)]
        # Where one in the last place moves the line by a cent or two, some figure is bound to fit.
        telling = [guess for guess, spacing in guesses if spacing > _ROUNDING_STEPS * charge.step]
        yield from telling or (replace(guess, text=f"roughly {guess.text}") for guess, _ in guesses)

    def _other_quantities(self, gap: Fraction) -> Iterator[tuple[Explanation, Fraction]]:
        """The quantities that fit, each with the amount by which its last digit moves the line."""
        for part, quantity, rate in self._parts:
            # Only the last block's quantity can change by itself.
            if rate and (part.labels or part is self._parts[-1][0]):
                for other, step in self._roundest(quantity, rate, gap, 0):
                    if other >= 0:
                        yield _by_quantity(part, quantity, other, rate, ""), abs(step * rate)

    def _other_rates(self, gap: Fraction) -> Iterator[tuple[Explanation, Fraction]]:
        for part, quantity, rate in self._parts:
            if quantity and not part.is_average:
                for other, step in self._roundest(rate, quantity, gap, 2):
                    yield _by_rate(part, quantity, rate, other), abs(step * quantity)

    def _roundest(
        self, known: Fraction, factor: Fraction, gap: Fraction, least_places: int
    ) -> Iterator[tuple[Fraction, Fraction]]:
        """The roundest number that closes the gap in place of `known`, if one does; and one in its last place."""
        near, places = known + gap / factor, places_needed(known)
        most = min(max(least_places, 3 if places is None else places), 12)
        for count in range(-len(str(abs(math.trunc(near)))), most + 1):
            step = Fraction(10) ** -count
            for candidate in sorted((near // step * step, (near // step + 1) * step), key=lambda x: abs(x - near)):
                if self._fits((candidate - known) * factor):
                    yield candidate, step
                    return


def _by_quantity(part: WorkedPart, quantity: Fraction, other: Fraction, rate: Fraction, aside: str) -> Explanation:
    unit = part.planned.unit
    shown, tariffs = (unit.around(figure(number)) for number in (other, quantity))
    text = f"fits {shown}{aside} in place of {tariffs}{_for_part(part)}"
    return Explanation("quantity", text, quantity=other, rate=rate, unit=unit.text)


def _by_rate(part: WorkedPart, quantity: Fraction, rate: Fraction, other: Fraction) -> Explanation:
    unit, currency = part.planned.unit, part.frame.plan.revision.book.currency

    def show(number: Fraction) -> str:
        if unit.dimension == MONEY:
            return f"{decimal_text(number * 100)}%"
        return currency.before(figure(number, currency.places, 12)) + (f"/{unit.text}" if unit.text else "")

    text = f"fits a rate of {show(other)} in place of {show(rate)}{_for_part(part)}"
    return Explanation("rate", text, quantity=quantity, rate=other, unit=unit.text)


def _for_part(part: WorkedPart) -> str:
    return f" ({part.key})" if part.key else ""
