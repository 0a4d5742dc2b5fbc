"""What `batch` gives back, with its text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Annotated, ClassVar

from leafwise.diagnostics import Diagnostic, counted
from leafwise.results.bills import Section
from leafwise.results.json_forms import CurrencyCode, EndDate, InJson, Money, Result
from leafwise.results.revisions_used import RevisionUsed
from leafwise.results.text_layout import one_line, table_with_total
from leafwise.values.currencies import USD, money_text


@dataclass(frozen=True)
class Failure(Result):
    """A customer who was not billed, and why."""

    customer: str
    diagnostics: tuple[Diagnostic, ...]

    _row_keys = ("customer",)


@dataclass(frozen=True)
class BatchLine(Result):
    """A row of the output."""

    customer: str
    start: date
    end: EndDate
    charge: str
    leaf: str
    revision: int
    amount: Money


@dataclass(frozen=True)
class ChargeTotal(Result):
    charge: str
    leaf: str
    revision: int
    amount: Money


@dataclass(frozen=True)
class Batch(Result):
    """Every amount is that of the customers who were billed. Look at `failures` before relying on a total."""

    billed: int
    total: Money
    charges: tuple[ChargeTotal, ...]
    failures: tuple[Failure, ...]
    out: Path | None
    errors: Path | None
    """The error table, if one was written."""
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]
    _lines: Callable[[], Iterator[BatchLine]] = field(repr=False, compare=False)
    currency: CurrencyCode = USD.code
    sections: Annotated[tuple[Section, ...], InJson(only_with="sections")] = ()

    _first_keys = "total", "charges"
    _tables = "charges", "sections"
    _frame = "lines"
    _row_methods: ClassVar = {"lines": "lines"}

    def lines(self) -> Iterator[BatchLine]:
        """Every line, customer by customer. With `out` they are in that file alone, and this raises UsageError."""
        return self._lines()


def batch_text(batch: Batch, ref: str) -> str:
    rows = [
        [total.charge, f"Leaf {total.leaf} Rev. {total.revision}", money_text(total.amount, batch.currency)]
        for total in batch.charges
    ]
    rows += (
        [f"Subtotal, {one_line(section.title)}", "", money_text(section.total, batch.currency)]
        for section in batch.sections
    )
    rows.append(["Total", "", money_text(batch.total, batch.currency)])
    heading = f"{ref}: {counted(batch.billed, 'customer')} billed, in {batch.out}"
    return "\n".join([heading, "", table_with_total(rows, "<<>")])
