"""The table of customers: who is billed, and the inputs that each has of their own."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from leafwise.batch.customers.margins import without_margins
from leafwise.books.yaml_nodes import Node, Scalar, SourceFile
from leafwise.books.yaml_reader import read_yaml
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, listed, quoted
from leafwise.readers.column_headings import exact_unit, folded
from leafwise.readers.numbers import Numerals, parse_numerals
from leafwise.readers.tables.table import Column, TextTable
from leafwise.readers.times.date_formats import respelt_number
from leafwise.readers.times.stamps import ABSENT, parse_stamps
from leafwise.values.currencies import SIGNS
from leafwise.values.fields import CUSTOMER, Axis
from leafwise.values.integers import Array, Mask
from leafwise.values.numbers import NUMBER, full_text
from leafwise.values.periods import Period

CUSTOMER_HEADINGS = ("customer", "customer id", "customerid")
"""The headings, once folded, of the column that names the customer."""

_HEADING = re.compile(r"(?P<name>\w+(?: \w+)*)(?P<keys>(?: ?\[[^\[\]]+\])*) ?(?:\((?P<unit>[^()]+)\))?")
_WHEN = re.compile(r"[0-9]{4}-[0-9]{2}(-[0-9]{2})?")
_BARE = re.compile(rf"[-+]?{NUMBER}")
_FIGURE = re.compile(
    rf"([-+({SIGNS} \u2212]{{0,4}}[0-9.,][0-9.,'\u2019\s]{{0,30}}(?<!\s)[)-]?)(\s*[A-Za-z%¢{SIGNS}].*)?"
)
_NO_SIGNS = str.maketrans("", "", SIGNS)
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
    row_errors: dict[int, tuple[Diagnostic, ...]]
    """By position, the customers who cannot be billed whatever the tariff."""
    findings: tuple[Diagnostic, ...] = ()
    _: KW_ONLY
    bill: Period | None = None
    """The one bill that the cells are for, where they are rows of a table of bills."""
    billed: dict[Heading, list[str]] = field(default_factory=dict)
    """The cells of a table of bills that say what the utility charged."""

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
        if all(self.cells[headings[0]]):
            return np.ones(len(self.lines), dtype=bool)
        return np.asarray(np.any([list(map(bool, self.cells[heading])) for heading in headings], axis=0))

    def column_span(self, name: str) -> Span:
        """The place of an error about an input's columns, until it is known whose row it is about."""
        return Span(self.file, label=f"{name}, {self.bill}" if self.bill else name)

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
        return self._of_customers(positions, positions)

    def cycles(self) -> Iterator[tuple[Array, list["CustomerTable"]]]:
        """The customers who have the same bills, which here is all who can be billed, with the table of their cells."""
        if len(positions := np.delete(np.arange(len(self)), list(self.row_errors))):
            yield positions, [self.taken(positions) if self.row_errors else self]

    def _of_customers(self, positions: Array, rows: Array) -> "CustomerTable":
        kept, kept_rows = positions.tolist(), rows.tolist()
        cells, billed = (
            {heading: [texts[at] for at in kept_rows] for heading, texts in columns.items()}
            for columns in (self.cells, self.billed)
        )
        errors = self.row_errors and {new: self.row_errors[at] for new, at in enumerate(kept) if at in self.row_errors}
        ids = [self.ids[at] for at in kept]
        return CustomerTable(self.file, ids, self.lines[rows], cells, errors, bill=self.bill, billed=billed)


def read_customer_table(text: TextTable, kinds: dict[str, str], ignored: Collection[str]) -> CustomerTable:
    """`kinds` has the kind of each input."""
    whole = Span(text.files[0])
    keys = [position for position, column in enumerate(text.columns) if folded(column.name) in CUSTOMER_HEADINGS]
    if len(keys) != 1:
        has = f"its columns are {listed(map(quoted, text.header), most=12)}" if text.columns else "it is empty"
        message = f"{text.name} needs one column named customer, and {has}"
        raise LeafwiseError(error("unknown-layout", message, whole, "head the column of account numbers with customer"))
    table, findings = without_margins(text, keys)
    if not len(table):
        raise LeafwiseError(error("unknown-layout", f"{table.name} lists no customers", whole, "add a row for each"))
    names = table.columns[keys[0]]
    ids = _cells(names)
    columns, cell_errors, assumptions = read_cells(table, [names], kinds, ignored)
    errors = cell_errors | dict(unnamed_rows(table, [names])) | dict(_repeated_rows(table, ids))
    cells = {heading: _cells(column) for heading, column in columns.items()}
    row_errors: dict[int, tuple[Diagnostic, ...]] = {row: (finding,) for row, finding in errors.items()}
    return CustomerTable(table.files[0], ids, table.lines, cells, row_errors, (*findings, *assumptions))


def read_cells(
    table: TextTable, not_inputs: Sequence[Column], kinds: dict[str, str], ignored: Collection[str]
) -> tuple[dict[Heading, Column], dict[int, Diagnostic], list[Diagnostic]]:
    """The columns as an inputs file would spell their names and values; the rows at fault; and what was assumed."""
    columns, row_errors, findings, seen = {}, dict(_overfull_rows(table)), list[Diagnostic](), set()
    left_out = {folded(name) for name in ignored}
    for column in (column for column in table.columns if column not in not_inputs):
        heading = Heading.of(column.heading)
        if not left_out.isdisjoint(map(folded, (heading.name, heading.text))):
            continue
        if len(alike := [name for name in kinds if folded(name) == folded(heading.name)]) == 1:
            heading = replace(heading, name=alike[0])
        if heading.name not in kinds and not any(column.texts):
            continue
        identity = heading.name, tuple(map(str.casefold, heading.labels)), heading.when
        if identity in seen:
            message = f"{table.name} has two columns for {quoted(column.name.partition(' (')[0])}"
            raise LeafwiseError(error("duplicate-key", message, Span(table.files[0]), "remove one of them"))
        seen.add(identity)
        if kinds.get(heading.name) == "number":
            column, ambiguous, assumptions = _plain_numbers(column, table)
            column = column.mapped(partial(_with_unit, unit=heading.unit)) if heading.unit else column
            row_errors = ambiguous | row_errors
            findings += assumptions
        columns[heading] = _plain_dates(column) if kinds.get(heading.name) == "date" else column
    return columns, row_errors, findings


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


def _overfull_rows(table: TextTable) -> Iterator[tuple[int, Diagnostic]]:
    for row in np.flatnonzero(table.overfull).tolist():
        message = f"{table.where(row)} has more cells than there are headings"
        yield row, error("bad-cell", message, table.span(row), "put quotes around a cell that has a separator in it")


def unnamed_rows(table: TextTable, name_columns: Sequence[Column]) -> Iterator[tuple[int, Diagnostic]]:
    for names in (column for column in name_columns if "" in column.texts):
        for row in np.flatnonzero(names.codes == names.texts.index("")).tolist():
            message = f"{table.where(row)} names no customer"
            yield row, error("bad-cell", message, table.span(row), "fill in the customer")


def _repeated_rows(table: TextTable, ids: list[str]) -> Iterator[tuple[int, Diagnostic]]:
    if len(set(ids)) == len(ids):
        return
    rows = defaultdict(list)
    for row, customer in enumerate(ids):
        rows[customer].append(row)
    for customer, repeated in rows.items():
        if customer and len(repeated) > 1:
            message = f"customer {quoted(customer)} is in rows {listed(table.lines[repeated], most=5)} of {table.name}"
            for row in repeated:
                yield row, error("duplicate-customer", message, table.span(row), "keep one row for each customer")


def _plain_dates(column: Column) -> Column:
    """As year-month-day. A cell that is no plain date, or whose day may be its month, is left to fail as it is."""
    try:
        stamps = parse_stamps([respelt_number(text) for text in column.texts], column.name)
    except LeafwiseError:
        return column
    is_day = (stamps.days != ABSENT) & (stamps.clocks <= 0) & (not stamps.monthly)
    days = zip(column.texts, stamps.days.astype("datetime64[D]"), is_day, strict=True)
    return column.mapped({text: str(day) if is_plain else text for text, day, is_plain in days}.__getitem__)


def _plain_numbers(column: Column, table: TextTable) -> tuple[Column, dict[int, Diagnostic], tuple[Diagnostic, ...]]:
    """Without thousands separators or decimal commas. A cell that could mean two numbers fails its own row."""
    if table.separator in ("", ",") and all(map(is_bare_number, filter(None, column.texts))):
        return column, {}, ()
    parts = {text: match for text in column.texts if (match := _FIGURE.fullmatch(text))}
    parts = {text: match for text, match in parts.items() if not re.match(r"[eE][-+0-9]", match[2] or "")}
    where, ambiguous = f"column {quoted(column.name)} of {table.name}", set[str]()
    hint = "write it with a point for decimals and no thousands separator, in every row"
    try:
        read = _numerals(parts.values(), where, table.separator)
    except LeafwiseError:
        ambiguous = {text for text, match in parts.items() if _AMBIGUOUS.fullmatch(match[1])}
        ambiguous = {text for text in ambiguous if "," in text or table.separator not in ("", ",")}
        parts = {text: match for text, match in parts.items() if text not in ambiguous}
        read = _numerals(parts.values(), where, table.separator)
    plain = {}
    for (text, match), number, mark in zip(parts.items(), read.numbers.fractions(), read.flags, strict=True):
        if not mark:
            sign = next((character for character in match[1] if character in SIGNS), "")
            plain[text] = f"{sign}{full_text(number)}{match[2] or ''}"
    row_errors = {
        row: error(
            "ambiguous-decimal", f"in {where}, {quoted(column[row])} could mean two numbers", table.span(row), hint
        )
        for row in np.flatnonzero(column.where(ambiguous.__contains__)).tolist()
    }
    assumptions = tuple(replace(finding, hint=f"if that is wrong, {hint}") for finding in read.findings)
    return column.mapped(lambda text: plain.get(text, text)), row_errors, assumptions


def _numerals(figures: Iterable[re.Match[str]], where: str, separator: str) -> Numerals:
    texts = [figure[1].translate(_NO_SIGNS).strip() for figure in figures]
    return parse_numerals(texts, where, separator=separator)
