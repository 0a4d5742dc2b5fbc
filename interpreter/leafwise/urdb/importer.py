"""Imports a rate: chooses its records, builds a revision from each, and writes the book."""

from collections.abc import Sequence
from pathlib import Path

from leafwise.authoring.editor_schemas import modeline
from leafwise.authoring.new_files import check_folder_name, write_book
from leafwise.billing.arguments import PathLike
from leafwise.books.model import revision_file
from leafwise.books.registry import BOOK_FILE
from leafwise.books.yaml_writer import Inline, Yaml, document
from leafwise.diagnostics import Diagnostic, LeafwiseError, distinct, listed, note, warning
from leafwise.results.files_written import ImportedBook
from leafwise.urdb.billing_demand import BillingDemand
from leafwise.urdb.chain_dates import dates_in_chain, oldest_first
from leafwise.urdb.demand_charges import add_demand
from leafwise.urdb.fixed_charges import add_fixed, add_minimums
from leafwise.urdb.metadata import RecordDates, book_heading, report_other_fields, revision_heading
from leafwise.urdb.metering import add_energy
from leafwise.urdb.record import Record, record_error
from leafwise.urdb.revision_builder import RevisionBuilder, name_of
from leafwise.urdb.selection import ChosenRecord, choose_records
from leafwise.values.periods import parse_zone

_LEAF = "rate"


def import_record(
    file: PathLike,
    into: PathLike,
    book: str,
    timezone: str,
    label: str | Sequence[str] | None = None,
    history: bool | None = None,
) -> ImportedBook:
    """Write the book `into/book`, whole or not at all. `label` and `history` choose among several records."""
    check_folder_name(book)
    parse_zone(timezone)
    records, findings = choose_records(Path(file), [label] if isinstance(label, str) else label or [], history)
    records = oldest_first(records)
    builders = [RevisionBuilder() for _ in records]
    dates = dates_in_chain(records, builders)
    ref, files = f"{book}/{_LEAF}", {}
    for number, (chosen, builder) in enumerate(zip(records, builders, strict=True)):
        try:
            _add_charges(chosen.record, builder)
        except LeafwiseError as problem:
            if chosen.is_named:
                raise
            findings += (_left_out(chosen.label, finding) for finding in problem.diagnostics)
            continue
        numbers = {"revision": str(number), "supersedes": str(number - 1) if number else ""}
        heading = numbers | dates[number].keys | revision_heading(chosen.record, chosen.label if records[1:] else "")
        # The book is named after the last record that is written.
        files[BOOK_FILE] = modeline("book") + document(book_heading(chosen.record, book, timezone))
        report_other_fields(chosen.record, builder)
        files[revision_file(_LEAF, number)] = modeline("revision") + _revision_text(builder, heading)
        findings += builder.findings
    findings += _timeline_notes(records, ref) if records[1:] else _in_force_note(dates[0], ref)
    return ImportedBook(ref, tuple(write_book(Path(into) / book, files)), distinct(findings))


def _add_charges(record: Record, builder: RevisionBuilder) -> None:
    demand = BillingDemand(record, builder)
    add_fixed(record, builder)
    add_energy(record, builder, demand)
    add_demand(record, builder, demand)
    add_minimums(record, builder)
    if list(builder.charges) == ["Energy_Charge"] and not record.take("energyratestructure"):
        raise record_error(record.root.node, "the record has no charges", "download the rate again, with detail=full")
    demand.report_unused_ratchets()


def _left_out(label: str, problem: Diagnostic) -> Diagnostic:
    message = f"record {label} is left out, so its days have no revision: {problem.message}"
    return warning("not-modelled", message, problem.span, problem.hint)


def _revision_text(builder: RevisionBuilder, heading: dict[str, Yaml]) -> str:
    lines: list[Yaml] = [{"name": name, **options} if options else name for name, options in builder.charges.items()]
    return document(
        {"leaf": _LEAF, **heading, "assumed": "\n".join(dict.fromkeys(builder.bill_warnings))},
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


def _timeline_notes(records: list[ChosenRecord], ref: str) -> list[Diagnostic]:
    named = [f"{chosen.label} is {ref}@{number}" for number, chosen in enumerate(records) if chosen.is_named]
    return [note("in-force", f"{len(records)} records make the timeline of {ref}; {listed(named)}")]


def _in_force_note(dates: RecordDates, ref: str) -> list[Diagnostic]:
    ends = [f"{word} {day}" for word, day in (("from", dates.start), ("through", dates.last)) if day]
    message = f"the record is in force {' '.join(ends)}; to bill other dates with it, name {ref}@0"
    return [note("in-force", message)] if ends else []
