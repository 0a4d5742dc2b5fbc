"""One record to one book on disk."""

from dataclasses import dataclass
from pathlib import Path

from leafwise.authoring.editor_schemas import modeline
from leafwise.authoring.new_files import check_folder_name, write_book
from leafwise.billing.arguments import PathLike
from leafwise.books.registry import BOOK_FILE
from leafwise.diagnostics import Diagnostic, distinct, note
from leafwise.urdb.billing_demand import Peaks
from leafwise.urdb.demand_charges import add_demand
from leafwise.urdb.draft import Draft, name_of
from leafwise.urdb.fixed_charges import add_fixed, add_minimums
from leafwise.urdb.json_file import read_json
from leafwise.urdb.metadata import Dates, book_heading, read_dates, report_the_rest, revision_heading
from leafwise.urdb.metering import add_energy
from leafwise.urdb.record import choose_record, malformed
from leafwise.urdb.yaml_writer import Inline, Yaml, document
from leafwise.values.periods import parse_zone

_LEAF = "rate"


@dataclass(frozen=True)
class Imported:
    ref: str
    files: tuple[Path, ...]
    diagnostics: tuple[Diagnostic, ...]


def import_record(file: PathLike, into: PathLike, book: str, timezone: str, label: str | None = None) -> Imported:
    """Write the book `into/book`, whole or not at all. `label` chooses among several records."""
    check_folder_name(book)
    parse_zone(timezone)
    record, draft = choose_record(read_json(Path(file)), label), Draft()
    peaks = Peaks(record, draft)
    add_fixed(record, draft)
    add_energy(record, draft, peaks)
    add_demand(record, draft, peaks)
    add_minimums(record, draft)
    if list(draft.charges) == ["Energy_Charge"] and not record.take("energyratestructure"):
        raise malformed(record.whole.node, "the record has no charges", "download the rate again, with detail=full")
    peaks.report_idle()
    dates, cover, heading = read_dates(record, draft), book_heading(record, book, timezone), revision_heading(record)
    report_the_rest(record, draft)
    files = {
        BOOK_FILE: modeline("book") + document(cover),
        f"{_LEAF}/rev-0.yaml": modeline("revision") + _revision(draft, dates.keys | heading),
    }
    written, ref = write_book(Path(into) / book, files), f"{book}/{_LEAF}"
    return Imported(ref, tuple(written), distinct([*draft.findings, *_in_force(dates, ref)]))


def _revision(draft: Draft, heading: dict[str, Yaml]) -> str:
    lines: list[Yaml] = [{"name": name, **terms} if terms else name for name, terms in draft.charges.items()]
    return document(
        {"leaf": _LEAF, "revision": "0", **heading, "assumed": "\n".join(dict.fromkeys(draft.caveats))},
        {"inputs": {"kWh_h": draft.inputs["kWh_h"]} | draft.inputs},
        {"windows": draft.windows},
        {"schedules": {name: _by_name(labels, draft) for name, labels in draft.schedules.items()}},
        {"tables": draft.tables},
        {"formulas": draft.formulas},
        {"charges": lines if any(draft.charges.values()) else Inline(list(draft.charges))},
    )


def _by_name(labels: dict[str, Yaml], draft: Draft) -> Yaml:
    """Energy and demand often share their hours, which are then spelt out only once."""
    return {label: name_of(hours, draft.windows) or hours for label, hours in labels.items()}


def _in_force(dates: Dates, ref: str) -> list[Diagnostic]:
    ends = [f"{word} {day}" for word, day in (("from", dates.start), ("through", dates.last)) if day]
    message = f"the record is in force {' '.join(ends)}; to bill other dates with it, name {ref}@0"
    return [note("in-force", message)] if ends else []
