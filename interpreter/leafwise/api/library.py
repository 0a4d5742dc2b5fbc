"""`Library`, with a method for each command.

A method imports its job's folder when it is called, so that a bill waits for no other job's code.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from os import fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from leafwise.api.keywords import with_keywords
from leafwise.api.workbooks import WorkbookOut, workbook_path, write_workbook
from leafwise.batch.options import BatchOptions, CustomersLike
from leafwise.billing import bills
from leafwise.billing.arguments import (
    DateLike,
    InputsLike,
    PathLike,
    PeriodOptions,
    day_of,
    gather,
    has_dates,
    requested_periods,
)
from leafwise.books.current_folder import with_nearby_books
from leafwise.books.registry import BookRegistry
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, usage
from leafwise.results.bills import Billing
from leafwise.values.periods import Period

if TYPE_CHECKING:
    from leafwise.results.audit import Audit
    from leafwise.results.batch import Batch
    from leafwise.results.check import Report
    from leafwise.results.diff import Comparison
    from leafwise.results.evaluation import Evaluation
    from leafwise.results.files_written import FilesWritten, ImportedBook
    from leafwise.results.impact import Impact
    from leafwise.results.inspection import Inspection
    from leafwise.results.listing import Listing
    from leafwise.results.revenue import DeterminantsTemplate, RevenueProof
    from leafwise.results.revision_details import RevisionDetails
    from leafwise.results.typical_bills import TypicalBills


def load(*tariffs: PathLike) -> "Library":
    """The bundled books, and those in the folders given, which hide bundled ones of the same name.

    With no folder given, the books in the current folder are added. They never hide a bundled one.
    """
    folders = _paths(tariffs)
    registry = BookRegistry.open(folders)
    return Library(registry if folders else with_nearby_books(registry), tuple(folders))


def _paths(paths: Iterable[PathLike]) -> list[Path]:
    try:
        return [Path(path) for path in paths]
    except TypeError:
        raise usage("each argument must be one path", "spread a list out, as in load(*folders)") from None


class Library:
    """Get one from `load`. Each file is read and compiled once, when first needed; load again to see later edits.

    `ref` is `BOOK/LEAF`, or `BOOK/LEAF@REVISION` to pin a revision. A period is a `month`, or a `start` with either
    an `end` (the day on which it has ended) or `through` (its last day). Every fault raises LeafwiseError.
    """

    def __init__(self, registry: BookRegistry, folders: tuple[Path, ...] = ()) -> None:
        self._planner, self._folders = Planner(registry), folders

    @with_keywords
    def bill(
        self,
        ref: str,
        inputs: InputsLike = None,
        *,
        explain: bool = False,
        out: WorkbookOut = None,
        **period: Unpack[PeriodOptions],
    ) -> Billing:
        """One bill for the period, or with `monthly` one for each calendar month of it.

        `out`, here and in `audit`, `revenue` and `compare`, is an .xlsx file or a binary stream for a workbook.
        """
        periods, reference, given = requested_periods(period), self._planner.registry.find(ref), gather(inputs)
        workbook_path(out, given)
        run = bills.start_run(self._planner, reference, periods, given)
        billing = bills.bill(run, explain=explain)
        if out is not None:
            from leafwise.workpapers.bill import bill_workbook

            write_workbook(bill_workbook(run, billing), out)
        return billing

    @with_keywords
    def evaluate(
        self,
        ref: str,
        names: str | Iterable[str],
        inputs: InputsLike = None,
        *,
        date: DateLike = None,
        explain: bool = False,
        **period: Unpack[PeriodOptions],
    ) -> "Evaluation":
        """Unrounded values on a date or over a period. With `monthly`, they are those of the period's last bill."""
        from leafwise.billing.evaluation import evaluate

        if (date is not None) == has_dates(period):
            raise usage("a value is asked for on a date, or else over a period", "give one of the two")
        periods = [Period.of_day(day_of(date))] if date is not None else requested_periods(period)
        run = bills.start_run(self._planner, self._planner.registry.find(ref), periods, gather(inputs))
        return evaluate(run, [names] if isinstance(names, str) else names, explain=explain)

    def check(self, *paths: PathLike, strict: bool = False, base: str | None = None) -> "Report":
        """Books, leaves or files; with no paths, the books bundled or loaded. Findings are reported, not raised.

        With `base`, a git ref, whatever had taken effect must be as it was there. The paths then default to the
        folders that were loaded, or else to the current folder.
        """
        from leafwise.check import checking
        from leafwise.check.base.rule import history_findings
        from leafwise.check.targets import Target, find_targets

        registry, problems = self._planner.registry, list[Diagnostic]()
        roots = _paths(paths)
        if not roots or base is not None:
            registry = registry.without_nearby()
        if not roots and base is not None:
            roots = list(self._folders) or [Path()]
        if roots:
            targets = find_targets(registry, roots, problems)
        else:
            targets = [Target(registry, folder) for folder in registry.folders.values()]
        if base is not None:
            problems += history_findings(targets, roots, base)
        return checking.check(targets, problems, strict=strict)

    @with_keywords
    def diff(
        self,
        old: str,
        new: str,
        inputs: InputsLike = None,
        **period: Unpack[PeriodOptions],
    ) -> "Comparison":
        """What changed, by algebra; and with a period, in dollars. A ref with no revision means the latest."""
        from leafwise.diff import revisions

        given = gather(inputs)
        in_dollars = given or period.get("monthly") or has_dates(period)
        periods = requested_periods(period) if in_dollars else []
        return revisions.diff(self._planner, old, new, periods, given)

    @with_keywords
    def batch(
        self,
        ref: str,
        inputs: InputsLike = None,
        *,
        customers: CustomersLike = None,
        parts: PathLike | None = None,
        determinants: PathLike | None = None,
        **options: Unpack[BatchOptions],
    ) -> "Batch":
        """Bill every customer, to a CSV or Parquet file `out`, or else into memory.

        Give `customers` and a period, or else `bills`: a table with a row for each bill, on its own read dates.
        A customer who cannot be billed is among the result's `failures`, and in the table `errors`. A fault in the
        call, the tariff or the layout of a file raises, and so does one that is the same for every customer.
        `parts` is a further table to write, of every quantity and rate, and of the lines for information.
        `determinants` is a CSV file to write the class's totals to, for `revenue`.
        `ignore` names columns of the table that are not inputs.
        `workers` caps the processes used here; `scheduler` is the address of a Dask cluster to use instead.
        `progress` is called with the name of a stage, how much of it is done, and how much there is.
        """
        from leafwise.batch.bills import bill_customers
        from leafwise.exhibits.determinant_tables import class_determinants

        tabulate = partial(class_determinants, self._planner, ref)
        return bill_customers(self._planner, ref, inputs, customers, options, parts, determinants, tabulate)

    @with_keywords
    def impact(
        self,
        old: str,
        new: str,
        inputs: InputsLike = None,
        *,
        customers: CustomersLike = None,
        old_inputs: InputsLike = None,
        new_inputs: InputsLike = None,
        report: PathLike | None = None,
        **options: Unpack[BatchOptions],
    ) -> "Impact":
        """Bill the same customers and period under two leaves or revisions, and compare.

        `old_inputs` and `new_inputs` override the shared `inputs` on one side.
        `out` is a CSV or Parquet table of each customer's two totals, and `report` an HTML page. Otherwise see `batch`.
        """
        from leafwise.batch.impact import measure_impact

        return measure_impact(self._planner, [(old, old_inputs), (new, new_inputs)], inputs, customers, report, options)

    def audit(
        self,
        ref: str,
        inputs: InputsLike = None,
        *,
        bills: CustomersLike,
        within: Decimal | int | float | str = 0,
        ignore: Collection[str] = (),
        out: WorkbookOut = None,
    ) -> "Audit":
        """Hold a table of bills, with its columns `billed` and `billed[Charge]`, against the tariff.

        A difference is reported, not raised: the result has `passed` unless a bill or a line differs by more than
        `within`, or a customer is among its `failures`.
        """
        from leafwise.batch.audit.auditing import BillOrigin, audit_bills

        options: BatchOptions = {"bills": bills, "ignore": ignore}
        if out is None:
            return audit_bills(self._planner, ref, inputs, within, options)
        from leafwise.workpapers.audit import audit_workbook

        path, origins = workbook_path(out, gather(inputs), bills), dict[int, BillOrigin]()
        audit = audit_bills(self._planner, ref, inputs, within, options, origins, path)
        write_workbook(audit_workbook(audit, origins), out)
        return audit

    def revenue(
        self,
        old: str,
        new: str | None = None,
        inputs: InputsLike = None,
        *,
        determinants: CustomersLike,
        date: DateLike = None,
        solve: str | Sequence[str] = (),
        target: Decimal | int | float | str | None = None,
        over: str | Sequence[str] = (),
        step: Decimal | int | float | str | None = None,
        write: bool = False,
        effective: DateLike = None,
        out: WorkbookOut = None,
    ) -> "RevenueProof":
        """A class's determinants times the rates of one ref, or of two. `date` chooses among dated values.

        `solve` names the rates, of the last ref, that are to raise `target` from the charges in `over`, or from all.
        They are rounded to `step`. With `write` they become a proposed revision, which takes effect on `effective`.
        """
        from leafwise.exhibits.revenue import revenue_proof, start_proof

        names, charges = ([words] if isinstance(words, str) else [*words] for words in (solve, over))
        if bool(names) != (target is not None) or (not names and (charges or step is not None or write)):
            raise usage("rate design needs both a rate to solve for and a target", "give --solve and --target")
        if effective is not None and not write:
            raise usage("--effective is the first day of the revision that --write writes", "add --write")
        refs = [old, new or old] if new or names else [old]
        given = gather(inputs)
        workbook_path(out, given, determinants)
        proof = start_proof(self._planner, refs, determinants, given, None if date is None else day_of(date))
        if names:
            from leafwise.exhibits.rate_design import design_rates

            step_text, first_day = None if step is None else str(step), None if effective is None else day_of(effective)
            result = design_rates(proof, names, str(target), charges, step_text, write, first_day)
        else:
            result = revenue_proof(proof)
        if out is not None:
            from leafwise.workpapers.revenue import revenue_workbook

            write_workbook(revenue_workbook(result), out)
        return result

    def determinants_template(
        self, old: str, new: str | None = None, inputs: InputsLike = None, *, date: DateLike = None
    ) -> "DeterminantsTemplate":
        """An empty table of the determinants that `revenue` needs for these refs."""
        from leafwise.exhibits.determinant_tables import template

        day = None if date is None else day_of(date)
        return template(self._planner, [old, new] if new else [old], gather(inputs), day)

    @with_keywords
    def compare(
        self,
        refs: str | Sequence[str],
        inputs: InputsLike = None,
        *,
        vary: Mapping[str, Iterable[object]] | None = None,
        unrounded: bool = False,
        out: WorkbookOut = None,
        **period: Unpack[PeriodOptions],
    ) -> "TypicalBills":
        """The period's total under each ref, at each combination of values in `vary`. `unrounded` rounds no line."""
        from leafwise.exhibits.typical_bills import compare

        every_ref, periods = [refs] if isinstance(refs, str) else [*refs], requested_periods(period)
        given = gather(inputs)
        workbook_path(out, given)
        result = compare(self._planner, every_ref, periods, given, vary or {}, unrounded=unrounded)
        if out is not None:
            from leafwise.workpapers.typical_bills import typical_bills_workbook

            write_workbook(typical_bills_workbook(self._planner, periods, given, result), out)
        return result

    def list(self, book: str | None = None) -> "Listing":
        """Every book, or the one named, with its leaves and their timelines. Broken files are reported, not raised."""
        from leafwise.describe.listing import list_books

        registry = self._planner.registry
        return list_books(map(registry.folder, [book] if book else registry.folders), is_named=bool(book))

    def show(self, ref: str, *, date: DateLike = None, template: bool = False) -> "RevisionDetails":
        """The pinned revision, the one in force on `date`, or else the latest. `template` adds an inputs file."""
        from leafwise.describe.inputs_template import inputs_template
        from leafwise.describe.revision import plan_of, revision_details

        reference = self._planner.registry.find(ref)
        plan = plan_of(self._planner, reference, None if date is None else day_of(date))
        details = revision_details(reference.leaf, plan)
        return replace(details, template=inputs_template(plan)) if template else details

    def symbolic(self, ref: str, name: str, *, keep: str | Iterable[str] = (), date: DateLike = None) -> Any:
        """A named value as a SymPy expression, in which each symbol is a number in its declared unit.

        Inputs are symbols, and so are the names and table cells in `keep`. So are dated values, unless `date` is given.
        """
        from leafwise.describe.revision import plan_of
        from leafwise.symbolic.formulas import expression_of

        day = None if date is None else day_of(date)
        plan = plan_of(self._planner, self._planner.registry.find(ref), day)
        return expression_of(plan, name, [keep] if isinstance(keep, str) else [*keep], day)

    def inspect(
        self,
        file: PathLike,
        *,
        column: str | None = None,
        location: str | Sequence[str] | None = None,
        unit: str | None = None,
        stamps: str | None = None,
        every: str | None = None,
        timezone: str | None = None,
        year: int | str | None = None,
        sheet: str | None = None,
        date_order: str | None = None,
        decimal: str | None = None,
        running_total: str | None = None,
    ) -> "Inspection":
        """Read a data file, a zip or a glob as a bill would. The keywords are those of a binding in an inputs file.

        For a filed page, as PDF or text, the result has `page` and no series.
        """
        from leafwise.describe.data_file import inspect_file
        from leafwise.describe.page import inspect_page
        from leafwise.readers.pages.page import is_page

        if is_page(Path(file)):
            return inspect_page(Path(file))
        binding_keys = {
            "column": column,
            "locations": [location] if isinstance(location, str) else location,
            "unit": unit,
            "stamps": stamps,
            "every": every,
            "timezone": timezone,
            "year": year,
            "sheet": sheet,
            "date_order": date_order,
            "decimal": decimal,
            "running_total": running_total,
        }
        return inspect_file(fspath(file), binding_keys)

    def new(
        self,
        ref: PathLike,
        *,
        into: PathLike = ".",
        effective: DateLike = None,
        revision: int | None = None,
        timezone: str | None = None,
        title: str | None = None,
        schemas: bool = False,
        page: PathLike | Iterable[PathLike] | None = None,
    ) -> "FilesWritten":
        """Start the next revision of `BOOK/LEAF` in the folder `into`, and the leaf and the book if they are new.

        A new book needs `timezone`, and may have a `title`. With `schemas`, only the book's editor schemas are written.
        With `page`, one filed page or several, `ref` may be just the book: each page names the revision to draft.
        """
        from leafwise.authoring.editor_schemas import refresh_schemas
        from leafwise.authoring.from_pages import draft_from_pages
        from leafwise.authoring.new_files import start_revision
        from leafwise.results.files_written import FilesWritten

        if page is not None:
            pages = _paths(page if isinstance(page, Iterable) and not isinstance(page, str) else [page])
            if schemas or not pages:
                raise usage("there is no revision to draft", "give at least one page, and leave out --schemas")
            return draft_from_pages(Path(ref), Path(into), pages, effective, revision, timezone, title)
        if schemas:
            return FilesWritten(tuple(refresh_schemas(Path(into) / ref)))
        return FilesWritten(tuple(start_revision(Path(ref), Path(into), effective, revision, timezone, title)))

    def import_urdb(
        self,
        file: PathLike,
        *,
        into: PathLike,
        book: str,
        timezone: str,
        label: str | Sequence[str] | None = None,
        history: bool | None = None,
    ) -> "ImportedBook":
        """Write a URDB rate as the book `into/book`, whole or not at all. `label` chooses among several records.

        `history` adds the records that `supersedes` links to those. It is the default for OpenEI's whole download.
        """
        from leafwise.urdb import import_record

        return import_record(file, into, book, timezone, label, history)
