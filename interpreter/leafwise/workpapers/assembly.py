"""What every workbook has behind its exhibit: the workings, the checks on its inputs, and its sources."""

from collections import Counter
from collections.abc import Iterable, Sequence

from leafwise.diagnostics import Diagnostic
from leafwise.results.revisions_used import RevisionUsed
from leafwise.results.text_layout import one_line
from leafwise.workpapers.cells import Cell, CellError, Inexpressible, Node, all_of, call, minus
from leafwise.workpapers.checks import given_sheets
from leafwise.workpapers.sheets import PERCENT, Row, Sheet, SheetColumn, Workbook
from leafwise.workpapers.workings import Entry, Workings, formulas_sheet

LEGEND = "Blue figures on yellow may be changed. Figures in italics are fixed values. All others are live formulas."
FIXED_DATES = "The dates are fixed, and so are the days, hours and calendars that follow from them."
_INVALID = "An input or a rate is blank, of the wrong kind, or out of its range: see the column Valid on their sheets."
_LONGEST_LIST = 255


class Backing:
    """The sheets that an exhibit's cells rest on."""

    def __init__(self, workings: Workings, shown: Sequence[Cell], subtitle: str) -> None:
        self._entries = workings.in_use(shown)
        given, verdicts = given_sheets(self._entries, subtitle)
        self.is_valid = all_of(verdicts)
        self.sheets = [
            *given,
            *formulas_sheet(self._entries, subtitle),
            *workings.interval_sheets(self._entries, subtitle),
        ]

    def guard(self, cell: Cell) -> None:
        """Makes a total an error while an input is invalid, since a spreadsheet would take a blank for zero."""
        cell.content = call("IF", self.is_valid, cell.content, CellError.INVALID)

    @property
    def alert(self) -> Row:
        return alert(self.is_valid, _INVALID)

    def workbook(self, exhibits: Sequence[Sheet], sources: Sheet, names: dict[str, Cell]) -> Workbook:
        inputs = [entry for entry in self._entries if entry.caption.sheet == "Inputs"]
        counts = Counter(entry.caption.name for entry in inputs)
        single = {entry.caption.name: entry.cell for entry in inputs if entry.cell and counts[entry.caption.name] == 1}
        choices = {entry.cell: entry.caption.type.choices for entry in inputs if entry.cell and _has_list(entry)}
        return Workbook([*exhibits, *self.sheets, sources], {**names, **single, **names}, dict(choices))


def values_legend(problem: Inexpressible) -> str:
    return f"What the tariff gives is here as fixed values, since this workbook cannot hold the formulas for {problem}."


def change_cells(old: Cell | None, new: Cell | None, money: str) -> tuple[Cell, Cell]:
    """The change, and the same as a percentage. There is none from nothing."""
    change = Cell(minus(new or 0, old or 0), money)
    share = call("IF", call("=", old or 0, 0), "", call("/", change, call("ABS", old or 0)))
    return change, Cell(share, PERCENT)


def alert(is_well: Node, message: str) -> Row:
    """A row that is empty while all is well."""
    return Row([Cell(call("IF", call("IFERROR", is_well, False), "", message))], "alert")


def _has_list(entry: Entry) -> bool:
    choices = entry.caption.type.choices
    is_plain = all(choice[:1].isalpha() and not set(choice) & set(',"') for choice in choices)
    return bool(choices) and is_plain and len(",".join(choices)) <= _LONGEST_LIST


def notes(*texts: str) -> list[Row]:
    return [Row([text], "note") for text in texts if text]


def finding_notes(findings: Iterable[Diagnostic]) -> list[Row]:
    lines = dict.fromkeys(f"{finding.severity.capitalize()}: {one_line(finding.message)}" for finding in findings)
    return notes(*(["For the figures as they were written:"] if lines else []), *lines)


def source_note(revisions: Iterable[RevisionUsed]) -> str:
    by_book: dict[str, list[str]] = {}
    for used in revisions:
        by_book.setdefault(used.book, []).append(f"Leaf {used.leaf} Rev. {used.revision}")
    return "Source: " + "; ".join(f"{book}, {', '.join(leaves)}" for book, leaves in by_book.items()) + "."


def sources_sheet(revisions: Sequence[RevisionUsed], subtitle: str) -> Sheet:
    rows = [Row([used.book, used.leaf, str(used.revision), used.sha256]) for used in revisions]
    rows += (Row([book, "book.yaml", "", sha]) for book, sha in {(u.book, u.book_sha256): None for u in revisions})
    columns = [
        SheetColumn("Book", 20),
        SheetColumn("Leaf", 20),
        SheetColumn("Revision", 11),
        SheetColumn("SHA-256 of the file", 74),
    ]
    return Sheet("Sources", "Sources", [subtitle], columns, rows)
