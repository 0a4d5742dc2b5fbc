"""A bill's lines and their parts, as cell formulas."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from leafwise.billing.information import WorkedInformation
from leafwise.compiler.parts.planned import PlannedPart, parts_of
from leafwise.compiler.plan import Plan, PlannedCharge
from leafwise.compiler.terms import subterms
from leafwise.compiler.value_types import Type
from leafwise.engine.counterparts import key_in_plan
from leafwise.engine.evaluation_frames import Cycle, Share
from leafwise.engine.faults import YES
from leafwise.engine.straddles import Piece
from leafwise.engine.stretches import WorkedLine, weighted
from leafwise.values.fields import Field, by_label
from leafwise.values.periods import Period
from leafwise.values.units import MONEY
from leafwise.workpapers import sheets
from leafwise.workpapers.cells import Cell, Node, all_of, call, minus, node, plus, times, total
from leafwise.workpapers.formula_fields import field_of, only_node, where
from leafwise.workpapers.functions import compared, rounded
from leafwise.workpapers.other_dates import DateTracer
from leafwise.workpapers.tracing import source_of


@dataclass(frozen=True)
class PartCells:
    key: str
    unit: str
    period: Period
    quantity: Node
    rate: Node
    amount: Node
    is_average: bool


class BillTracer(DateTracer):
    rounds_lines = True

    def line(self, cycle: Cycle, line: list[Piece]) -> WorkedLine:
        planned = line[-1].charge
        if (cycle, planned) not in self._lines:
            shares = self.line_shares(cycle, line)
            unrounded, charge = weighted(shares), planned.charge
            caption = self.caption(planned.key, Type(dimension=MONEY), shares[0].frame, source_of(planned.revision))
            caption = replace(caption, dates="", type=replace(caption.type, declared_unit=planned.revision.book.money))
            if len(shares) > 1:
                unrounded = self.workings.put(replace(caption, text="Its stretches, added up"), unrounded)
            worked = WorkedLine(planned, shares, unrounded, unrounded, YES)
            amount = only_node(unrounded)
            if self.rounds_lines:
                amount = rounded(amount, charge.step, charge.rounding)
                if charge.split and (parts := self.parts_of(worked)):
                    apart = total(_rounded_parts(parts, planned))
                    amount = call("IF", adds_up(parts, worked), apart, amount)
            cell = self.workings.cells(
                replace(caption, text="Its line on the bill"), field_of(amount), (cycle, planned)
            )
            self._lines[cycle, planned] = replace(worked, amount=cell)
        return self._lines[cycle, planned]

    def parts_of(self, line: WorkedLine) -> list[PartCells]:
        """Every part that the line can have, with those that are empty for the present inputs."""
        parts: dict[object, PartCells] = {}
        for share in line.shares:
            plan = share.frame.plan
            key = key_in_plan(line.charge.definition, line.shares[-1].frame.plan, plan) or line.charge.key
            for planned in parts_of(plan, plan.charges[key]).parts:
                self._name_columns(planned, plan.charges[key], plan)
                for part in self.settled(partial(self._on_share, planned, share)):
                    is_merged = part.is_average or share.frame.rule == "blend"
                    identity = part.key, part.unit, None if is_merged else part.rate
                    parts[identity] = _merged(parts[identity], part) if identity in parts else part
        return [self._in_cells(part, line) for part in parts.values()]

    def _name_columns(self, planned: PlannedPart, charge: PlannedCharge, plan: Plan) -> None:
        bodies = filter(None, (definition.body for definition in plan.reached([charge.amount])))
        written = {term for body in bodies for term in subterms(body)}
        for what, root in (("quantity", planned.quantity), ("cost", planned.cost)):
            name = ", ".join(filter(None, (charge.key, planned.key(), what)))
            self.column_names |= {term: name for term in (subterms(root) if root else ()) if term not in written}

    def information(self, worked: WorkedInformation, cycle: Cycle) -> Field:
        """The value of a line for information, over the same stretches as the engine took."""
        if worked.definition.opening:
            return weighted(self.closing_shares(cycle, cycle.stretches[-1][1], worked.definition))
        shares = []
        for share in worked.shares:
            frame, last_plan = share.frame, cycle.stretches[-1][1]
            twin = frame.plan.definitions[key_in_plan(worked.definition, last_plan, frame.plan) or ""]
            traced = cycle.frame(frame.plan, frame.day, frame.view, frame.rule, frame.part)
            shares.append(replace(share, field=self.term(twin.reference, traced, [])))
        return weighted(shares)

    def _on_share(self, planned: PlannedPart, share: Share) -> list[PartCells]:
        applies = share.applies
        if planned.when:
            applies = where(applies, self.term(planned.when, share.frame.whole, []), field_of(False))
        quantity = self.term(planned.quantity, share.frame, []).scaled(share.weight / planned.unit.factor)
        if planned.rate:
            price = self.term(planned.rate, share.frame.on_day, []).scaled(planned.unit.factor)
        else:
            assert planned.cost
            price = self.term(planned.cost, share.frame, []).scaled(share.weight)
        parts = []
        for labels, fields in by_label([applies, quantity, price]):
            holds, units, money = map(only_node, fields)
            if holds == node(False) or money.is_error or units.is_error:
                continue
            units = _zero_if_lacking(call("IF", holds, units, 0))
            if planned.rate:
                rate = _zero_if_lacking(money)
                amount = times(units, rate)
            else:
                amount = _zero_if_lacking(call("IF", holds, money, 0))
                rate = _average(amount, units)
            key, unit = planned.key(labels), planned.unit.text
            parts.append(PartCells(key, unit, share.period, units, rate, amount, planned.is_average))
        return parts

    def _in_cells(self, part: PartCells, line: WorkedLine) -> PartCells:
        def cell(what: str, formula: Node) -> Node:
            name = ", ".join(filter(None, (line.charge.key, part.key, what)))
            caption = self.caption(name, Type(), line.shares[0].frame, source_of(line.charge.revision))
            return only_node(self.workings.cells(caption, field_of(formula), (line.shares[0], name, part.period)))

        quantity = cell("quantity", part.quantity)
        if part.amount == times(part.quantity, part.rate):
            rate = cell("rate", part.rate)
            return replace(part, quantity=quantity, rate=rate, amount=cell("amount", times(quantity, rate)))
        amount = cell("amount", part.amount)
        return replace(part, quantity=quantity, rate=cell("rate", _average(amount, quantity)), amount=amount)


def adds_up(parts: list[PartCells], line: WorkedLine) -> Node:
    difference = minus(total(part.amount for part in parts), only_node(line.unrounded))
    return call("=", call("ROUND", difference, 6), 0)


def shown(cell: Node, number_format: str = sheets.QUANTITY) -> Cell:
    """A cell of the workings, to be shown on the exhibit itself."""
    assert isinstance(cell, Cell)
    cell.number_format = number_format
    return cell


def _zero_if_lacking(figure: Node) -> Node:
    """A table need not price a period that the bill has none of."""
    return figure if isinstance(figure.value, Fraction) else call("IFERROR", figure, 0)


def _average(amount: Node, quantity: Node) -> Node:
    return call("IF", call("=", quantity, 0), 0, call("/", amount, quantity))


def _merged(earlier: PartCells, later: PartCells) -> PartCells:
    quantity, period = plus(earlier.quantity, later.quantity), Period(earlier.period.start, later.period.end)
    if earlier.rate == later.rate and not earlier.is_average:
        return replace(earlier, period=period, quantity=quantity, amount=times(quantity, earlier.rate))
    amount = plus(earlier.amount, later.amount)
    return replace(
        earlier, period=period, quantity=quantity, rate=_average(amount, quantity), amount=amount, is_average=True
    )


def _rounded_parts(parts: list[PartCells], planned: PlannedCharge) -> list[Node]:
    """The stretches in which a part has the same rate are rounded together."""
    amounts = []
    for at, part in enumerate(parts):
        alike = [
            (position, other)
            for position, other in enumerate(parts)
            if (other.key, other.unit) == (part.key, part.unit)
        ]
        is_first = all_of(compared("<>", other.rate, part.rate) for position, other in alike if position < at)
        later = (
            call("IF", compared("=", other.rate, part.rate), other.amount, 0)
            for position, other in alike
            if position > at
        )
        amount = rounded(total([part.amount, *later]), planned.charge.step, planned.charge.rounding)
        amounts.append(call("IF", is_first, amount, 0))
    return amounts
