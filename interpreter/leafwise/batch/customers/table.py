"""The table of customers: who is billed, and the inputs that each has of their own."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from leafwise.books.yaml_nodes import Node, Scalar, SourceFile
from leafwise.books.yaml_reader import read_yaml
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, quoted
from leafwise.readers.column_headings import exact_unit, folded
from leafwise.readers.numbers import parse_numerals
from leafwise.readers.tables.table import Column, TextTable
from leafwise.values.fields import CUSTOMER, Axis
from leafwise.values.integers import Array, Mask
from leafwise.values.numbers import NUMBER, full_text

CUSTOMER_HEADINGS = ("customer", "customer id", "customerid")
"""The headings, once folded, of the column that names the customer."""

_HEADING = re.compile(r"(?P<name>\w+(?: \w+)*)(?P<keys>(?: ?\[[^\[\]]+\])*) ?(?:\((?P<unit>[^()]+)\))?")
_WHEN = re.compile(r"[0-9]{4}-[0-9]{2}(-[0-9]{2})?")
_BARE = re.compile(rf"[-+]?{NUMBER}")
_FIGURE = re.compile(r"([-+($ \u2212]{0,3}[0-9.,][0-9.,'\u2019\s]{0,30}(?<!\s)\)?)(\s*[A-Za-z%$¢].*)?")
_AMBIGUOUS = re.compile(r"[^0-9]*[1-9][0-9]{0,2}[.,][0-9]{3}\)?")


@dataclass(frozen=True)
class Heading:
    """`kWh[on_peak][2017-11] (MWh)`: an input, and then any labels, month or date, and unit."""

    text: str
    name: str
    labels: tuple[str, ...] = ()
    when: str = ""
    unit: str = ""

    @staticmethod
    def of(text: str) -> "Heading":
        if not (match := _HEADING.fullmatch(text)):
            return Heading(text, text)
        keys, unit = [key.strip() for key in re.findall(r"\[(.*?)\]", match["keys"])], match["unit"] or ""
        if keys and not unit and match["keys"].endswith(f" [{keys[-1]}]") and exact_unit(keys[-1]):
            unit = keys.pop()
        when = next(filter(_WHEN.fullmatch, keys), "")
        labels = tuple(key for key in keys if key != when)
        return Heading(text, match["name"], labels, when, str(exact_unit(unit) or unit.strip()))


@dataclass(frozen=True, eq=False)
class CustomerTable:
    file: str
    ids: list[str]
    lines: Array
    cells: dict[Heading, list[str]]
    """An empty text is a cell that was left blank."""
    row_errors: dict[int, Diagnostic]
    """By position, the rows that cannot be billed whatever the tariff."""
    findings: tuple[Diagnostic, ...] = ()

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def headings(self) -> dict[str, list[Heading]]:
        """The columns of each input."""
        by_name: dict[str, list[Heading]] = {}
        for heading in self.cells:
            by_name.setdefault(heading.name, []).append(heading)
        return by_name

    @property
    def axes(self) -> tuple[Axis]:
        return (Axis(CUSTOMER, len(self)),)

    def filled(self, headings: list[Heading]) -> Mask:
        """The customers who have something in any of these columns."""
        return np.asarray(np.any([list(map(bool, self.cells[heading])) for heading in headings], axis=0))

    def column_span(self, name: str) -> Span:
        """The place of an error about an input's columns, until it is known whose row it is about."""
        return Span(self.file, label=name)

    def cell_source(self, name: str) -> SourceFile:
        """What a message calls the YAML in a cell of this input."""
        return SourceFile(f"{self.file}, column {name}")

    def cell_node(self, text: str, name: str) -> Node:
        source = self.cell_source(name)
        return read_yaml(text, source.file) if text[0] in "{[" else Scalar(source, None, 0, text)

    def holds(self, span: Span) -> bool:
        """Whether the place is in this table, or inside one of its cells."""
        return span.file == self.file or any(span.file == self.cell_source(name).file for name in self.headings)

    def span(self, position: int) -> Span:
        return Span(self.file, int(self.lines[position]))

    def taken(self, positions: Array) -> "CustomerTable":
        kept = positions.tolist()
        cells = {heading: [texts[at] for at in kept] for heading, texts in self.cells.items()}
        row_errors = {new: self.row_errors[at] for new, at in enumerate(kept) if at in self.row_errors}
        return CustomerTable(self.file, [self.ids[at] for at in kept], self.lines[positions], cells, row_errors)


def read_customer_table(table: TextTable, kinds: dict[str, str], ignored: Collection[str]) -> CustomerTable:
    """`kinds` has the kind of each input. Names and numbers come out as an inputs file would spell them."""
    whole = Span(table.files[0])
    keys = [column for column in table.columns if folded(column.name) in CUSTOMER_HEADINGS]
    if len(keys) != 1:
        has = f"its columns are {listed(map(quoted, table.header), most=12)}" if table.columns else "it is empty"
        message = f"{table.name} needs one column named customer, and {has}"
        raise LeafwiseError(error("unknown-layout", message, whole, "head the column of account numbers with customer"))
    if not len(table):
        raise LeafwiseError(error("unknown-layout", f"{table.name} lists no customers", whole, "add a row for each"))
    ids = _cells(keys[0])
    row_errors = dict(_bad_rows(table, ids))
    cells, findings, seen = {}, list[Diagnostic](), set()
    left_out = {folded(name) for name in ignored}
    for column in table.columns:
        unnamed = re.fullmatch(r"column [0-9]+", column.name) and not any(column.texts)
        heading = Heading.of(column.heading)
        if column is keys[0] or unnamed or not left_out.isdisjoint(map(folded, (heading.name, heading.text))):
            continue
        if len(alike := [name for name in kinds if folded(name) == folded(heading.name)]) == 1:
            heading = replace(heading, name=alike[0])
        identity = heading.name, tuple(map(str.casefold, heading.labels)), heading.when
        if identity in seen:
            message = f"{table.name} has two columns for {quoted(column.name.partition(' (')[0])}"
            raise LeafwiseError(error("duplicate-key", message, whole, "remove one of them"))
        seen.add(identity)
        if kinds.get(heading.name) == "number":
            column, ambiguous, assumptions = _plain_numbers(column, table)
            column = column.mapped(lambda text, unit=heading.unit: _with_unit(text, unit))  # type: ignore[misc]
            row_errors = ambiguous | row_errors
            findings += assumptions
        cells[heading] = _cells(column)
    return CustomerTable(table.files[0], ids, table.lines, cells, row_errors, tuple(findings))


def name_customers(customers: Iterable[str]) -> str:
    names = list(map(quoted, customers))
    return f"customer{'s' * (len(names) > 1)} {listed(names, most=3)}"


def is_bare_number(text: str) -> bool:
    """Whether it is a number with no unit."""
    return bool(_BARE.fullmatch(text))


def _cells(column: Column) -> list[str]:
    return [column.texts[code] for code in column.codes.tolist()]


def _with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if unit and re.fullmatch(rf"[-+]?{NUMBER}(/[0-9]+)?", text) else text


def _bad_rows(table: TextTable, ids: list[str]) -> Iterator[tuple[int, Diagnostic]]:
    for row in np.flatnonzero(table.overfull).tolist():
        message = f"{table.where(row)} has more cells than there are headings"
        yield row, error("bad-cell", message, table.span(row), "put quotes around a cell that has a separator in it")
    if re.fullmatch(r"(grand )?totals?:?|sum", folded(ids[-1])):
        row, message = len(ids) - 1, f"{table.where(len(ids) - 1)} looks like a total, and not a customer"
        yield row, error("bad-cell", message, table.span(row), "remove the row, or move it up if it is a customer")
    if len(distinct := set(ids)) == len(ids) and "" not in distinct:
        return
    rows = defaultdict(list)
    for row, customer in enumerate(ids):
        rows[customer].append(row)
    for row in rows.pop("", ()):
        yield row, error("bad-cell", f"{table.where(row)} names no customer", table.span(row), "fill in the customer")
    for customer, repeated in rows.items():
        if len(repeated) > 1:
            message = f"customer {quoted(customer)} is in rows {listed(table.lines[repeated], most=5)} of {table.name}"
            for row in repeated:
                yield row, error("duplicate-customer", message, table.span(row), "keep one row for each customer")


def _plain_numbers(column: Column, table: TextTable) -> tuple[Column, dict[int, Diagnostic], tuple[Diagnostic, ...]]:
    """Without thousands separators or decimal commas. A cell that could mean two numbers fails its own row."""
    if table.separator in ("", ",") and all(map(is_bare_number, filter(None, column.texts))):
        return column, {}, ()
    parts = {text: match for text in column.texts if (match := _FIGURE.fullmatch(text))}
    parts = {text: match for text, match in parts.items() if not re.match(r"[eE][-+0-9]", match[2] or "")}
    where, ambiguous = f"column {quoted(column.name)} of {table.name}", set[str]()
    hint = "write it with a point for decimals and no thousands separator, in every row"
    try:
        read = parse_numerals([match[1] for match in parts.values()], where, separator=table.separator)
    except LeafwiseError:
        ambiguous = {text for text, match in parts.items() if _AMBIGUOUS.fullmatch(match[1])}
        ambiguous = {text for text in ambiguous if "," in text or table.separator not in ("", ",")}
        parts = {text: match for text, match in parts.items() if text not in ambiguous}
        read = parse_numerals([match[1] for match in parts.values()], where, separator=table.separator)
    plain = {}
    for (text, match), number, mark in zip(parts.items(), read.numbers.fractions(), read.flags, strict=True):
        if not mark:
            sign = "$" if "$" in match[1] else ""
            plain[text] = f"{sign}{full_text(number)}{match[2] or ''}"
    row_errors = {
        row: error(
            "ambiguous-decimal", f"in {where}, {quoted(column[row])} could mean two numbers", table.span(row), hint
        )
        for row in np.flatnonzero(column.where(ambiguous.__contains__)).tolist()
    }
    assumptions = tuple(replace(finding, hint=f"if that is wrong, {hint}") for finding in read.findings)
    return column.mapped(lambda text: plain.get(text, text)), row_errors, assumptions
