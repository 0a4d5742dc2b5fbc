"""Imports one record: reads it, builds its revision, and writes the book."""

from pathlib import Path

from leafwise.authoring.editor_schemas import modeline
from leafwise.authoring.new_files import check_folder_name, write_book
from leafwise.billing.arguments import PathLike
from leafwise.books.registry import BOOK_FILE
from leafwise.diagnostics import Diagnostic, distinct, note
from leafwise.results.files_written import ImportedBook
from leafwise.urdb.billing_demand import BillingDemand
from leafwise.urdb.demand_charges import add_demand
from leafwise.urdb.fixed_charges import add_fixed, add_minimums
from leafwise.urdb.json_file import read_json
from leafwise.urdb.metadata import RecordDates, book_heading, read_dates, report_other_fields, revision_heading
from leafwise.urdb.metering import add_energy
from leafwise.urdb.record import choose_record, record_error
from leafwise.urdb.revision_builder import RevisionBuilder, name_of
from leafwise.urdb.yaml_writer import Inline, Yaml, document
from leafwise.values.periods import parse_zone

_LEAF = "rate"


def import_record(file: PathLike, into: PathLike, book: str, timezone: str, label: str | None = None) -> ImportedBook:
    """Write the book `into/book`, whole or not at all. `label` chooses among several records."""
    check_folder_name(book)
    parse_zone(timezone)
    record, builder = choose_record(read_json(Path(file)), label), RevisionBuilder()
    demand = BillingDemand(record, builder)
    add_fixed(record, builder)
    add_energy(record, builder, demand)
    add_demand(record, builder, demand)
    add_minimums(record, builder)
    if list(builder.charges) == ["Energy_Charge"] and not record.take("energyratestructure"):
        raise record_error(record.root.node, "the record has no charges", "download the rate again, with detail=full")
    demand.report_unused_ratchets()
    dates = read_dates(record, builder)
    book_keys = book_heading(record, book, timezone)
    revision_keys = dates.keys | revision_heading(record)
    report_other_fields(record, builder)
    files = {
        BOOK_FILE: modeline("book") + document(book_keys),
        f"{_LEAF}/rev-0.yaml": modeline("revision") + _revision_text(builder, revision_keys),
    }
    written, ref = write_book(Path(into) / book, files), f"{book}/{_LEAF}"
    return ImportedBook(ref, tuple(written), distinct([*builder.findings, *_in_force_note(dates, ref)]))


def _revision_text(builder: RevisionBuilder, heading: dict[str, Yaml]) -> str:
    lines: list[Yaml] = [{"name": name, **options} if options else name for name, options in builder.charges.items()]
    return document(
        {"leaf": _LEAF, "revision": "0", **heading, "assumed": "\n".join(dict.fromkeys(builder.bill_warnings))},
        {"inputs": {"kWh_h": builder.inputs["kWh_h"]} | builder.inputs},
        {"windows": builder.windows},
        {"schedules": {name: _with_window_names(labels, builder) for name, labels in builder.schedules.items()}},
        {"tables": builder.tables},
        {"formulas": builder.formulas},
        {"charges": lines if any(builder.charges.values()) else Inline(list(builder.charges))},
    )


def _with_window_names(labels: dict[str, Yaml], builder: RevisionBuilder) -> Yaml:
    """A schedule that names a window wherever one has the same hours, as a demand period's often does."""
    return {label: name_of(hours, builder.windows) or hours for label, hours in labels.items()}


def _in_force_note(dates: RecordDates, ref: str) -> list[Diagnostic]:
    ends = [f"{word} {day}" for word, day in (("from", dates.start), ("through", dates.last)) if day]
    message = f"the record is in force {' '.join(ends)}; to bill other dates with it, name {ref}@0"
    return [note("in-force", message)] if ends else []
