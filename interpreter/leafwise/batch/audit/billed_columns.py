"""The columns of a table of bills that say what the utility charged."""

import re
from dataclasses import dataclass
from fractions import Fraction

from leafwise.batch.customers.bill_rows import BILLED
from leafwise.batch.customers.table import CustomerTable, Heading
from leafwise.books.registry import BookRegistry
from leafwise.books.renamings import Renamings
from leafwise.compiler.plan import PlannedCharge
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, quoted, suggestion
from leafwise.readers.column_headings import folded
from leafwise.values.units import Unit, parse_amount

_MOST_ERRORS = 20
_FINEST_PLACE = 9
_AMOUNT_HINT = "write an amount such as 1234.50 or -12.00; or leave the cell blank, and it is not audited"


@dataclass(frozen=True, eq=False)
class BilledColumn:
    heading: Heading
    charge: PlannedCharge
    """The charge that the heading names, under the latest revision that bills it so."""
    keys: frozenset[str]
    """The keys of all the charges whose lines it stands for, under any of their names."""


@dataclass(frozen=True, eq=False)
class BilledColumns:
    total: Heading | None
    lines: list[BilledColumn]
    amounts: dict[str, Fraction]
    """The amount that each cell's text spells."""

    @staticmethod
    def of(table: CustomerTable, charges: list[PlannedCharge], registry: BookRegistry, money: Unit) -> "BilledColumns":
        """`charges` are those that the table's bills may have."""
        if not any(map(any, table.billed.values())):
            message = f"{table.file} does not say what was billed"
            example = f"{BILLED}[{charges[0].definition.name}]"
            hint = f"give each bill's total in a column {BILLED}, and any line in one like {example}"
            raise LeafwiseError(error("unknown-layout", message, Span(table.file), hint))
        total = next((heading for heading in table.billed if not heading.labels and not heading.when), None)
        lines = [_column(heading, charges, registry, table.file) for heading in table.billed if heading is not total]
        for position, column in enumerate(lines):
            if twin := next((other for other in lines[:position] if other.keys & column.keys), None):
                message = f"{quoted(twin.heading.text)} and {quoted(column.heading.text)} are for the same charge"
                raise LeafwiseError(error("duplicate-key", message, Span(table.file), "add them up in one column"))
        return BilledColumns(total, lines, _amounts(table, money))


def _column(heading: Heading, charges: list[PlannedCharge], registry: BookRegistry, file: str) -> BilledColumn:
    word = folded(heading.labels[0]) if len(heading.labels) == 1 and not heading.when else ""

    def names(charge: PlannedCharge) -> list[str]:
        revision = charge.revision
        leaf = registry.folder(revision.book.name).leaf(revision.leaf)
        return Renamings.across(leaf.lineage(revision)).names(charge.definition.name, revision)

    named = [charge for charge in charges if word in map(folded, (charge.key, *names(charge)))]
    named = [charge for charge in named if heading.labels[0] in (charge.key, *names(charge))] or named
    named = named or [charge for charge in charges if word == folded(charge.definition.title)]
    if not named:
        hint = suggestion("".join(heading.labels), (charge.definition.name for charge in charges), "charges")
        message = f"the column {quoted(heading.text)} of {file} names no charge of these bills"
        hint = f"{hint.removesuffix('?')}; or leave the column out with --ignore"
        raise LeafwiseError(error("unknown-column", message, Span(file), hint))
    keys = frozenset(charge.definition.scope.prefix + name for charge in named for name in names(charge))
    return BilledColumn(heading, named[-1], keys)


def _amounts(table: CustomerTable, money: Unit) -> dict[str, Fraction]:
    amounts, errors = {}, list[Diagnostic]()
    for heading, texts in table.billed.items():
        for row, text in enumerate(texts):
            try:
                if text and text not in amounts:
                    amounts[text] = _amount(text, money, heading)
            except LeafwiseError as problem:
                cause = problem.diagnostics[0]
                errors.append(error(cause.code, f"in {heading.text}, {cause.message}", table.span(row), _AMOUNT_HINT))
    if errors:
        raise LeafwiseError(*errors[:_MOST_ERRORS])
    return amounts


def _amount(text: str, money: Unit, heading: Heading) -> Fraction:
    """`12.00 CR` is a credit. A spreadsheet's sum, such as 697.7700000000001, loses its last digits."""
    credit = re.fullmatch(r"([^-]*?) ?CR", text, re.IGNORECASE)
    amount = -parse_amount(credit[1], money, heading.text) if credit else parse_amount(text, money, heading.text)
    return round(amount, _FINEST_PLACE)
