"""`audit`: a batch over a table of bills, with each bill held against what the utility charged."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

from leafwise.batch.audit.billed_columns import BilledColumns
from leafwise.batch.audit.explanations import DifferingLine, total_explanations
from leafwise.batch.audit.worked_bills import CustomerBill, WorkedGroup
from leafwise.batch.batch_run import BatchRun
from leafwise.batch.customers.bill_table import BillTable
from leafwise.batch.customers.table import CustomerTable
from leafwise.batch.options import BatchOptions
from leafwise.billing.arguments import InputsLike
from leafwise.billing.output_paths import guard_inputs
from leafwise.books.model import Book
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, quoted, usage
from leafwise.engine.run import Run, WorkedLine
from leafwise.results.audit import Audit, AuditedBill, AuditedLine, UnauditedLine
from leafwise.values.integers import Mask
from leafwise.values.numbers import to_money
from leafwise.values.units import parse_amount


@dataclass(frozen=True)
class BillOrigin:
    """Where an audited bill was worked out."""

    run: Run
    number: int
    member: int
    keys: list[frozenset[str]]
    """For each of its `lines`, the keys of the charges that it stands for."""


def audit_bills(
    planner: Planner,
    ref: str,
    inputs: InputsLike,
    within: object,
    options: BatchOptions,
    origins: dict[int, BillOrigin] | None = None,
    workbook: Path | None = None,
) -> Audit:
    """The work of `Library.audit`. For a workbook, it fills `origins`, by each bill's row in the table."""
    book = planner.registry.find(ref).leaf.book
    allowed = _allowed(within, book)
    with BatchRun(planner, [(ref, None)], inputs, None, options) as run:
        table, charges = run.plan.customer_table, list(dict.fromkeys(piece.charge for _, piece in run.lines[0]))
        auditor = BillAuditor(planner, BilledColumns.of(table, charges, planner.registry, book.money), book, allowed)
        auditor.origins = origins
        guard_inputs([workbook] if workbook else [], None, [], run.cells_naming_files())
        deque(run.billed_chunks(auditor), maxlen=0)
        outcome = run.conclude()
    assert isinstance(table, BillTable)
    customers = (table.ids[position] for position in np.argsort(table.listed))
    bills = tuple(bill for customer in customers for bill in auditor.bills.get(customer, ()))
    differences = [Fraction(bill.difference) for bill in bills]
    over = sum((difference for difference in differences if difference > 0), Fraction())
    under = -sum((difference for difference in differences if difference < 0), Fraction())
    return Audit(
        ref,
        passed=not outcome["failures"] and all(bill.passed for bill in bills),
        within=auditor.money(allowed),
        overcharged=auditor.money(over),
        undercharged=auditor.money(under),
        difference=auditor.money(over - under),
        bills=bills,
        diagnostics=(*_verdict(bills, table.file), *outcome["diagnostics"]),
        **{name: outcome[name] for name in ("failures", "revisions", "currency")},
    )


def _verdict(bills: tuple[AuditedBill, ...], file: str) -> Iterator[Diagnostic]:
    if rows := sorted(bill.row for bill in bills if not bill.passed):
        message = f"what was billed differs from the tariff in row{'s' * (len(rows) > 1)} {listed(rows, most=10)}"
        yield error("billed-differs", message, Span(file, rows[0]), "to let small differences pass, use --within")


def _allowed(within: object, book: Book) -> Fraction:
    try:
        allowed = parse_amount(str(within), book.money, "within")
    except LeafwiseError:
        allowed = None
    if allowed is None or allowed < 0:
        raise usage(f"{quoted(str(within))} is no amount for a difference to be within", "write it like 0.02")
    return allowed


class BillAuditor:
    """Gathers each customer's audited bills as the batch works them out."""

    def __init__(self, planner: Planner, columns: BilledColumns, book: Book, allowed: Fraction) -> None:
        self._planner, self._columns, self._allowed = planner, columns, allowed
        self.money: partial[Decimal] = partial(to_money, places=book.currency.places)
        self.bills: dict[str, list[AuditedBill]] = {}
        self.origins: dict[int, BillOrigin] | None = None

    def wanted(self, bills: CustomerTable) -> Mask:
        return np.asarray(np.any([list(map(bool, texts)) for texts in bills.billed.values()], axis=0))

    def examine(self, run: Run, tables: list[CustomerTable], members: list[int]) -> None:
        group, wanted = WorkedGroup(self._planner, run), list(map(self.wanted, tables))
        for member in members:
            self.bills[tables[0].ids[member]] = [
                self._audited(CustomerBill(group, number, member), table)
                for number, table in enumerate(tables)
                if wanted[number][member]
            ]

    def _audited(self, bill: CustomerBill, table: CustomerTable) -> AuditedBill:
        columns, money, worked = self._columns, self.money, bill.lines()
        cells = {heading: columns.amounts.get(texts[bill.member]) for heading, texts in table.billed.items()}
        given = [
            (column, amount, [line for line in worked if line.charge.key in column.keys])
            for column in columns.lines
            if (amount := cells[column.heading]) is not None
        ]
        differences = {column.keys: amount - bill.total(lines) for column, amount, lines in given}
        others = [line for line in worked if not any(line.charge.key in keys for keys in differences)]
        billed, computed = cells[columns.total] if columns.total else None, bill.total(worked)
        in_lines = sum(differences.values(), Fraction())
        difference = in_lines if billed is None else billed - computed
        remainder = difference - in_lines
        # Where the total shows that a line was left out, a tax on that line may be short by its share.
        omitted = [line for line in others if remainder and bill.total([line]) == -remainder][:1]
        known = differences | {frozenset([line.charge.key]): remainder for line in omitted}
        audited = []
        for column, amount, lines in given:
            charge, gap = lines[-1].charge if lines else column.charge, differences[column.keys]
            leads = DifferingLine(bill, column.keys, lines, amount, known).explanations() if gap else ()
            figures = money(amount), money(amount - gap), money(gap)
            audited.append(AuditedLine(charge.definition.name, charge.definition.title, *figures, leads))
        assert table.bill
        if self.origins is not None:
            origin = BillOrigin(bill.group.run, bill.number, bill.member, [column.keys for column, _, _ in given])
            self.origins[int(table.lines[bill.member])] = origin
        return AuditedBill(
            customer=table.ids[bill.member] or None,
            row=int(table.lines[bill.member]),
            start=table.bill.start,
            end=table.bill.end,
            billed=None if billed is None else money(billed),
            computed=money(computed),
            difference=money(difference),
            passed=all(abs(amount) <= self._allowed for amount in (difference, *differences.values())),
            lines=tuple(audited),
            other_lines=self._unaudited(bill, others),
            explanations=total_explanations(bill, remainder, others, differences) if remainder else (),
        )

    def _unaudited(self, bill: CustomerBill, lines: list[WorkedLine]) -> tuple[UnauditedLine, ...]:
        by_key: dict[str, list[WorkedLine]] = {}
        for line in lines:
            by_key.setdefault(line.charge.key, []).append(line)
        return tuple(
            UnauditedLine(
                alike[-1].charge.definition.name, alike[-1].charge.definition.title, self.money(bill.total(alike))
            )
            for alike in by_key.values()
        )
